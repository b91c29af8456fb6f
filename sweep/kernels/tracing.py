"""Calls a model's equations on symbolic inputs, and adds what all models share: units, validity and mode codes."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache, partial, reduce
from math import inf, nan
from operator import and_, or_
from types import SimpleNamespace
from typing import Any

from ..equations import Governing, Term, Value, Verdict, leading, positive, smaller, where
from ..equations.declaration import FIRST_MODE, INVALID, UNLOADED, Model, Parameter
from ..equations.failure import failure_point, load_factor
from ..equations.governing import margin
from ..equations.operations import tolerant
from ..equations.terms import apply, term_of, without_repeats
from ..notation.units import parse_unit
from .disk_cache import digest
from .graph_cache import as_data, from_data, made_by, remembered

# A result's name, and for utilisation_by_mode the mode's position.
Key = tuple[str, int | None]
Results = Mapping[Key, Term]
UTILISATION, MODE = ("utilisation", None), ("mode", None)
RAISED = "raised"  # with a bit, the key of that one flag as a condition. Only a search reads these
IN_RANGE = ("in range", None)  # the key of the condition that the beam can be built, and that its loads are possible


def in_range(value: Term, parameter: Parameter) -> Term:
    # Finite bounds also catch the infinities and NaN that an expression can give.
    low, high = max(parameter.low, -1e100), min(parameter.high, 1e100)
    inside = (value > low if parameter.positive else value >= low) & (value <= high)
    return inside | (value == 0) if parameter.or_zero else inside


def _check_names(model: Model, given: Iterable[str], declared: Iterable[str]) -> None:
    if odd := set(given) ^ set(declared):
        raise TypeError(f"The equations and the declaration of {model.name} differ in {sorted(odd)}.")


def verdict_of(model: Model, inputs: Mapping[str, Value]) -> Verdict:
    """From inputs in N, mm and radians. It always says which mode governs."""
    verdict = model.equations(SimpleNamespace(**inputs, **model.settings))
    _check_names(model, verdict.modes, model.failure_modes)
    _check_names(model, verdict.flags, (flag.name for flag in model.flags))
    return replace(verdict, governing=verdict.governing or leading(verdict.modes[name] for name in model.failure_modes))


def _at_failure(model: Model, inputs: Mapping[str, Term], loaded: Term) -> tuple[Governing, list[Term]]:
    """Of a model that is written as a check at given loads."""
    with load_factor() as factor:
        verdict = verdict_of(model, {**inputs, **{name: factor * inputs[name] for name in model.growing}})
    assert verdict.governing
    (highest, first), ratios = verdict.governing, [verdict.modes[name] for name in model.failure_modes]
    if model.load_factor == "each":
        modes = [failure_point(factor, loaded, ratio)[0] for ratio in ratios]
        return leading(modes), modes
    utilisation, *modes, code = failure_point(factor, loaded, highest, ratios, [first])
    return Governing(utilisation, code), modes


def results_of(model: Model, given: Mapping[str, Term], own: bool = False) -> Results:
    """The results that all models have, and with `own` this one's outputs too. All is in the usual units."""
    inputs = {name: given[name] * parse_unit(each.unit).factor for name, each in model.inputs.items()}
    verdict, loaded = verdict_of(model, inputs), reduce(or_, [given[name] != 0 for name in model.load_names])
    assert verdict.governing
    governing, modes = verdict.governing, [verdict.modes[name] for name in model.failure_modes]
    if model.load_factor != "given":
        governing, modes = _at_failure(model, inputs, loaded)

    fits = [in_range(given[parameter.name], parameter) for parameter in model.parameters]
    finite = [in_range(given[load.name], load) for load in model.loads]
    # Limits, apart for the beam and the loads: at each point they are cheaper than joining conditions.
    built, possible = reduce(and_, fits, term_of(verdict.valid)), reduce(and_, finite)
    ceiling = where(built, 0.0, nan) + where(possible, where(loaded, inf, 0.0), nan)
    last_code = smaller(where(built, inf, INVALID), where(possible, where(loaded, inf, UNLOADED), INVALID))
    answered = apply("all_sound", *modes) | ~loaded
    utilisation, valid = where(answered, smaller(governing.utilisation, ceiling), nan), built & possible & answered

    found: dict[Key, Value] = {("margin", None): where(loaded, margin(modes, governing), 0.0)}
    found |= {("utilisation_by_mode", at): where(loaded, positive(value), 0.0) for at, value in enumerate(modes)}
    for name in model.load_names:
        found[f"{name}_capacity", None] = where(given[name] != 0, given[name] / utilisation, 0.0)
    if own:
        _check_names(model, outputs := verdict.all_outputs(), (output.name for output in model.outputs))
        for output in model.outputs:
            value = outputs[output.name] / parse_unit(output.unit).factor
            found[output.name, None] = where(loaded, value * utilisation, 0.0) if output.of_utilisation else value
    raised = [term_of(tolerant(verdict.flags[flag.name])) for flag in model.flags]
    flags = sum(where(each, 2.0**bit, 0.0) for bit, each in enumerate(raised))
    results: dict[Key, Term] = {key: where(valid, value, nan) for key, value in found.items()}
    results.update(((RAISED, bit), each) for bit, each in enumerate(raised))
    return results | {
        IN_RANGE: built & possible,
        UTILISATION: utilisation,
        MODE: where(answered, smaller(governing.mode + FIRST_MODE, last_code), INVALID),
        ("flags", None): term_of(where(valid, flags, 0.0)),
    }


@lru_cache(maxsize=64)
def at_given_loads(model: Model) -> Model:
    """Without the search for λ. Its utilisation is above 1 exactly where the model's own is."""
    if model.load_factor == "given":
        return model
    return made_by(replace(model, load_factor="given"), "at given loads", model)


def wants_own(model: Model, outputs: Collection[str]) -> bool:
    return any(output.name in outputs for output in model.outputs)


def _traced_as_data(model: Model, own: bool) -> list[Any]:
    given = {name: Term("input", detail=name, axes=1) for name in model.inputs}
    results = partial(results_of, model)
    found = model.search(given, results, own) if model.search else results(given, own)
    keys = [key for key in found if key[0] != RAISED]
    return [keys, as_data(without_repeats([found[key] for key in keys]))]


@lru_cache(maxsize=64)
def trace(model: Model, own: bool) -> Results:
    """The graph of every study of this model, with its own outputs if they are wanted."""
    keys, graph = remembered(model, ("trace", own), lambda: _traced_as_data(model, own))
    return dict(zip(map(tuple, keys), from_data(graph), strict=True))


@lru_cache(maxsize=64)
def fingerprint(model: Model, outputs: tuple[str, ...] = ()) -> str:
    """Changes with any operation or number in the equations of these outputs."""
    own = wants_own(model, outputs)
    return str(remembered(model, ("fingerprint", own), lambda: digest(repr(as_data(list(trace(model, own).values()))))))
