"""`designed_by`: at each point a code first sizes the beam, and expressions call that size `required`.

The code sees the study's own parameters, with those of its entry in their place. So a formula for the moment is worked
out again from design loads, and a distribution stands at its characteristic value.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Array
from ..equations.expressions import Expression, names_in
from ..errors import InputError, about, collect_notices, listed, notify
from ..theories.model_lookup import known_parameters, refused_features
from . import checks
from .solving import Solve
from .study import Dimension, Study

CODE, CODE_NUMBER = "code", "code.number"
_BLOCK = (1024,)


def code_dimension(entries: Sequence[Mapping[str, Any]]) -> Dimension:
    names = [entry["name"] for entry in entries]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{repeated[0]} is there twice. Give each entry a `name` of its own.")
    return Dimension(CODE, np.array(names, dtype=object), {CODE_NUMBER: np.arange(len(names), dtype=float)})


def _own_values(study: Study, entry: Mapping[str, Any], replaced: set[str]) -> dict[str, float | str]:
    """All that the code cannot take from the study as it stands. Text is a formula."""
    given = {name: spec.get("expr", spec.get("value")) for name, spec in entry["parameters"].items()}
    solved, formulas = entry["solve"]["for"], {**study.implied, **study.formulas}
    nominal = {name: each.nominal for name, each in study.distributions.items()}
    changed = study.following([*given, *nominal, *replaced, "required"])
    own = {name: formulas[name] for name in changed if name in formulas} | nominal | {"required": solved} | given
    return {name: value for name, value in own.items() if name not in replaced}


def _refused(study: Study, code: Study) -> list[str]:
    """What the code must find to be zero, if the study gives it."""
    known = known_parameters(code.beam_model).keys() - study.defaults.keys()
    return [name for name in refused_features(code.beam_model) if name in known]


def _designer(study: Study, entry: Mapping[str, Any]) -> tuple[Study, list[str]]:
    """The code's own study, of the grid's first point, and the names whose values it takes from this one."""
    solve = Solve.from_config(entry["solve"])
    code = Study(entry["model"], entry["options"], {}, {}, (), {}, solve=solve, theory=entry.get("theory", ""))
    # A cube strength stands in place of the cylinder strength, and so on.
    alternatives = {
        code.model.inputs[name].alternative for name in {solve.name, *entry["parameters"]} & {*code.model.inputs}
    }
    own = _own_values(study, entry, replaced := {solve.name, *alternatives} - entry["parameters"].keys())
    units = study.units | {name: spec["unit"] for name, spec in entry["parameters"].items() if "unit" in spec}
    left_to_code = (study.defaults.keys() - study.implied.keys()) & code.model.inputs.keys()
    shared = study.units.keys() - left_to_code - replaced
    needed = [name for name in (*code.model.inputs, *_refused(study, code)) if name in own or name in shared]
    for name in needed:  # it grows on the way
        used = names_in(own[name], [*units, *own]) if isinstance(own.get(name), str) else set()
        needed += sorted(used & {*shared, *own} - {*needed, solve.name})
    if idle := [name for name in entry["parameters"] if name not in needed]:
        raise InputError(
            f"parameters: {code.model_name} does not use {listed(idle)}. Check the spelling, or remove it."
        )
    taken = [name for name in needed if name not in own]
    formulas = {name: text for name in needed if isinstance(text := own.get(name), str)}
    constants = {name: float(own[name]) for name in needed if name in own and name not in formulas}
    numbers = {name: units.get(name, "") for name in (*taken, *constants)} | {solve.name: study.units["required"]}
    at_first = study.resolve(study.columns_at([slice(1)] * len(study.dims)))
    constants |= {name: float(np.ravel(at_first[name])[0]) for name in taken}
    constants[solve.name] = solve.end
    return replace(code, constants=constants, formulas=formulas, given_units=numbers), taken


@lru_cache(maxsize=64)
def _over_points(code: Study, varying: tuple[str, ...]) -> Study:
    return replace(code, dimensions=(Dimension("point", np.arange(1), dict.fromkeys(varying, np.zeros(1))),))


@dataclass(frozen=True)
class Sizing:
    codes: tuple[Study, ...]
    taken: tuple[list[str], ...]
    among: int

    def results(self, values: Mapping[str, Any]) -> tuple[Array, Array]:
        """The size, NaN where none in the range passes; and whether it breaks the code's least or most."""
        number = values.get(CODE_NUMBER, 0)
        shape = np.broadcast_shapes(np.shape(number), *(np.shape(values[name]) for each in self.taken for name in each))
        required, breaks_limit = np.full(shape, np.nan), np.zeros(shape, bool)
        for at, (code, names) in enumerate(zip(self.codes, self.taken, strict=True)):
            if count := int((chosen := np.broadcast_to(number == at, shape)).sum()):
                given = {name: values[name] for name in names}
                columns = {name: np.broadcast_to(v, shape)[chosen] for name, v in given.items() if np.ndim(v)}
                found = _over_points(code, tuple(columns)).compute(
                    given | columns, ["required", "flags"], (count,), block=_BLOCK, among=self.among
                )
                required[chosen] = found["required"]
                limits = [code.model.solved and code.model.solved.name in flag.limits for flag in code.model.flags]
                breaks_limit[chosen] = found["flags"] & sum(1 << bit for bit, on in enumerate(limits) if on) != 0
        return required, breaks_limit

    def __call__(self, values: Mapping[str, Any]) -> Array:
        return self.results(values)[0]


def _check(study: Study, entry: Mapping[str, Any], code: Study, taken: list[str]) -> None:
    checks.check_required(code)
    checks.check_solve(code)
    for name in set(taken) & set(_refused(study, code)):
        checks.refuse_feature(code, name, checks.values_of(study, name))
    with collect_notices():  # the study has had its say on these values
        checks.check_study(code, code.formula_names, None)
    drawn = {name: each for name, each in study.distributions.items() if name in code.units}
    given = {*entry["parameters"], entry["solve"]["for"]}
    if means := [name for name, each in drawn.items() if name not in given and "characteristic" not in each.terms]:
        notify(
            f"designed_by: {code.model_name} takes {listed(means)} at the mean. Where it should take a characteristic "
            "or design value, give that under `designed_by.parameters`."
        )


def with_designs(study: Study, check: bool = False) -> Study:
    """From a study in which `required` is still a constant."""
    if not study.designed_by:
        return study
    designers = []
    for entry in study.designed_by:
        with about(f"designed_by {entry['name']}"):
            designers.append(_designer(study, entry))
            if check:
                _check(study, entry, *designers[-1])
    codes, taken = zip(*designers, strict=True)
    names = frozenset[str]().union(*taken, [CODE_NUMBER] * (CODE in study.dims))
    sizing = Expression(
        f"sized by {listed(each['name'] for each in study.designed_by)}",
        names,
        study.units["required"],
        Sizing(codes, taken, study.size),
    )
    constants = {name: value for name, value in study.constants.items() if name != "required"}
    return replace(study, constants=constants, sizing=sizing)
