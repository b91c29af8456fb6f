"""sweep.laws: tries the laws on a model, and finds the smallest beam that breaks each."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..equations import Departure, Model
from ..equations.expressions import read_expression
from ..errors import about
from ..notation.numbers import convert, whole_number
from ..notation.spelling import read_choice
from ..results import Record
from ..theories.loading import load_model, read_model
from .seeded_beams import Beams, seeded_beams
from .trials import LAWS, STRENGTHS, Subject, Trial

_ROUNDS = 40


def _excused(departure: Departure, trial: Trial, changed: Array) -> Array:
    of_input = np.isin(changed, departure.inputs) if departure.inputs else True
    return (
        trial.tried & trial.broken & of_input & (departure.when(trial.before, trial.after) if departure.when else True)
    )


def _unexcused(model: Model, law: str, trial: Trial, changed: Array) -> Array:
    excuses = [_excused(each, trial, changed) for each in model.departures if each.law == law]
    return trial.tried & trial.broken & ~np.any([np.zeros(len(changed), bool), *excuses], axis=0)


def _defaults(model: Model, beam: Mapping[str, float]) -> dict[str, float]:
    units = {name: each.unit for name, each in model.inputs.items()}
    given = {
        name: each.default for name, each in model.inputs.items() if each.default is not None and not each.alternative
    }
    return {
        name: float(read_expression(value, units, units[name])(beam) if isinstance(value, str) else value)
        for name, value in given.items()
    }


def _simpler(model: Model, beam: dict[str, float], held: Mapping[str, float]) -> list[dict[str, float]]:
    """The boldest first: whole groups back at their defaults, then single inputs, then rounder numbers."""
    defaults = {name: value for name, value in _defaults(model, beam).items() if name not in held}
    groups = [
        [name for name in defaults if model.inputs[name].group == group]
        for group in ("factors", "prestress", "section")
    ]
    found = [beam | {name: defaults[name] for name in names} for names in (*groups, *([name] for name in defaults))]
    for name in (name for name in beam if name not in held and name != "fcu" and beam[name] != defaults.get(name)):
        for value in (float(f"{beam[name]:.{digits}g}") for digits in (1, 2, 3)):
            found.append(beam | {name: value} | ({"fcu": value / 0.8} if name == "fc" and "fcu" in beam else {}))
    return [each for each in found if each != beam]


def _smallest(
    model: Model, beam: dict[str, float], held: Mapping[str, float], breaks: Callable[[Beams], Array]
) -> dict[str, float]:
    for _ in range(_ROUNDS):
        tries = _simpler(model, beam, held)
        still: Any = (
            np.flatnonzero(breaks({name: np.array([each[name] for each in tries]) for name in beam})) if tries else []
        )
        if not len(still):
            break
        # All the changes that serve by themselves, if they serve together.
        merged = beam | {
            name: value for at in reversed(still) for name, value in tries[at].items() if value != beam[name]
        }
        beam = merged if breaks({name: np.full(2, value) for name, value in merged.items()})[0] else tries[still[0]]
    return beam


def _try(subject: Subject, law: str, beams: Beams, held: Mapping[str, float], seed: int) -> dict[str, Any]:
    model, generator, count = subject.model, np.random.default_rng(seed), len(next(iter(beams.values())))
    free = [name for name, each in model.inputs.items() if name not in held and (name != "fcu" or "fc" not in beams)]
    names = [name for name in free if name in STRENGTHS] if law == "stronger" else [n for n in free if beams[n].any()]
    changed, size = generator.choice(names or [""], count), generator.uniform(0.02, 1, count)
    trial = LAWS[law](subject, beams, changed, size)
    broken, example = _unexcused(model, law, trial, changed), None
    if broken.any():
        at = int(broken.argmax())

        def again(tries: Beams) -> tuple[Trial, Array]:
            each = np.zeros(len(next(iter(tries.values()))), int) + at
            return LAWS[law](subject, tries, changed[each], size[each]), changed[each]

        beam = {name: float(column[at]) for name, column in beams.items()}
        if law != "alone or in a grid":
            beam = _smallest(model, beam, held, lambda tries: _unexcused(model, law, *again(tries)))
            trial_of_one = again({name: np.full(2, value) for name, value in beam.items()})[0]
            beam, finding = {name: float(trial_of_one.before[name][0]) for name in beam}, trial_of_one.finding(0)
        else:
            finding = trial.finding(at)
        defaults = _defaults(model, beam) | ({"fcu": beam["fcu"]} if {"fc", "fcu"} <= beam.keys() else {})
        example = {
            "beam": {name: value for name, value in beam.items() if value != defaults.get(name)},
            "finding": finding,
        }
    exceptions = [
        {"clause": each.clause, "reason": each.reason, "trials": int(_excused(each, trial, changed).sum())}
        for each in model.departures
        if each.law == law
    ]
    result = "BROKEN" if broken.any() else "does not apply" if not trial.tried.any() else "holds"
    return {
        "law": law,
        "statement": LAWS[law].__doc__,
        "holds": not broken.any(),
        "result": "holds, but for its exceptions" if result == "holds" and exceptions else result,
        "tried": int(trial.tried.sum()),
        "broken": int(broken.sum()),
        "example": example,
        "exceptions": exceptions,
    }


def laws(model: Any, *, count: int = 2000, seed: int = 1, **settings: Any) -> dict[str, Any]:
    """Try the laws of mechanics on a model, with seeded beams.

    Parameters
    ----------
    model : str or theory
        A name from `list_models`, the file of a theory, or a function under `@sweep.theory`.
    count : int
        How many beams to try each law on.
    seed : int
        Of those beams.
    **settings
        Options, and values that all the beams share.

    Returns
    -------
    dict
        Whether the model `holds`; and under `laws`, each law with the smallest beam that breaks it.

    Examples
    --------
    >>> sweep.laws("space_truss", count=100)["holds"]
    True
    """
    declared = load_model(model)
    options = {each.name: settings.pop(each.name) for each in declared.options if each.name in settings}
    found, held = read_model({"model": declared, "options": options}, Path(), confined=False).model, {}
    for key, value in settings.items():
        with about(key):
            name = read_choice(key, found.inputs)
            held[name] = convert(value, found.inputs[name].unit, name=name)
    with about("count"):
        count = whole_number(count, 10, 1_000_000)
    with about("seed"):
        seed = whole_number(seed, 0, 2**53)
    beams, subject = seeded_beams(found, count, seed, held), Subject(found)
    with np.errstate(all="ignore"):
        results = [_try(subject, law, beams, held, seed) for law in LAWS]
    return Record({"model": found.name, "holds": all(each["holds"] for each in results), "laws": results}, "laws")
