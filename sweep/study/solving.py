"""`solve`: the key of a config, and the model that searches for a parameter's value at every point."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from math import inf, nan
from typing import Any, NamedTuple

from ..equations import Model, Parameter, Term, where
from ..equations.expressions import read_expression
from ..equations.operations import floor
from ..equations.search import first_passing
from ..errors import InputError, about, shown
from ..kernels.graph_cache import made_by
from ..kernels.tracing import RAISED, Results, at_given_loads, results_of
from ..notation.numbers import convert, own_unit
from ..notation.spelling import read_choice, read_keys
from ..notation.units import with_unit
from .labels import LABEL_KEYS

Formulas = tuple[tuple[str, str], ...]  # names and texts, each after those that it uses
TARGET_BETA = 3.8  # EN 1990, for 50 years


class Solve(NamedTuple):
    name: str
    start: float
    end: float
    limit: float = 1.0
    aim: str = "utilisation"  # which stays within the limit; or beta, which reaches it
    limits: bool = False  # the value must also meet the code's least steel and greatest spacing

    def as_config(self) -> dict[str, Any]:
        entries = {"for": self.name, "within": [self.start, self.end], self.aim: self.limit}
        return entries | ({"limits": True} if self.limits else {})

    @classmethod
    def from_config(cls, stored: Mapping[str, Any]) -> "Solve":
        aim = "beta" if "beta" in stored else "utilisation"
        return cls(
            stored["for"], stored["within"][0], stored["within"][1], stored[aim], aim, bool(stored.get("limits"))
        )


def read_solve(parameters: Mapping[str, Parameter], given: Any, aim: str = "utilisation") -> tuple[Solve, str]:
    """With the unit of its ends. Among the `parameters` that it may be for, a user's own variable has no unit yet."""
    keys = read_keys(given, ("for", "within", "utilisation", "beta", "limits", *LABEL_KEYS), ("for", "within"))
    if aim == "beta" and "utilisation" in keys:
        raise InputError("with `reliability` it aims at a `beta`. To size by utilisation first, use `designed_by`.")
    if aim != "beta" and "beta" in keys:
        raise InputError("only the study's own `solve` can aim at a `beta`, and it needs the key `reliability`.")
    with about("for"):
        parameter = parameters[read_choice(keys["for"], parameters)]
    with about("within"):
        if not isinstance(ends := keys["within"], list | tuple) or len(ends) != 2:
            raise InputError(f"{shown(ends)} must be two ends, the preferred one first, as in [0, 400].")
        unit = parameter.unit or own_unit(ends)
        start, end = (convert(each, unit, name=parameter.name) for each in ends)
        if start == end:
            raise InputError("the two ends are equal. Give a range.")
        # The search may start at a bound that is itself no beam, such as a height of 0.
        for value in (end, *([] if start == parameter.low else [start])):
            if not parameter.admits(value):
                raise InputError(f"{with_unit(value, parameter.unit)} is out of range. Give {parameter.range_text}.")
    with about(aim):
        if (limit := convert(keys.get(aim, TARGET_BETA if aim == "beta" else 1), "1")) <= 0:
            example = TARGET_BETA if aim == "beta" else 1
            raise InputError(f"{limit:g} is not a {aim} to aim at. Give a number above 0, such as {example}.")
    with about("limits"):
        limits = read_choice(keys.get("limits", False), ("true", "false", "yes", "no")) in ("true", "yes")
        if limits and aim == "beta":
            raise InputError("they are a code's, and this `solve` aims at a β. Give them under `designed_by`.")
    return Solve(parameter.name, start, end, limit, aim, limits), unit


def limit_bits(model: Model, names: Collection[str]) -> list[int]:
    """The flags by which a code puts a least or a greatest value on any of these parameters."""
    return [bit for bit, flag in enumerate(model.flags) if set(flag.limits) & set(names)]


@lru_cache(maxsize=64)
def with_results(model: Model, required: Parameter | None, designed: Parameter | None = None) -> Model:
    if not required:
        return model
    return made_by(replace(model, solved=required, designed=designed), repr((required, designed)), model)


@lru_cache(maxsize=64)
def searching(model: Model, solve: Solve, formulas: Formulas, units: tuple[tuple[str, str], ...]) -> Model:
    """`formulas` follow from the solved parameter, and so are worked out again at each value that is tried."""
    unit_of = dict(units)
    expressions = {name: read_expression(text, unit_of, unit_of[name] or None) for name, text in formulas}
    used = {name for each in expressions.values() for name in each.names} - model.inputs.keys() - expressions.keys()
    own = [Parameter(name, unit_of[name], name, low=-inf) for name in sorted(used)]

    bits = limit_bits(model, [solve.name, *expressions]) if solve.limits else []

    # Whether a beam passes shows at the given loads, with no search for its load factor.
    tried = at_given_loads(model) if solve.limit == 1 else model

    def search(given: Mapping[str, Term], results_at: Callable[..., Results], own: bool) -> Results:
        def inputs_at(value: Term) -> dict[str, Term]:
            values = {**given, solve.name: value}
            for name, expression in expressions.items():
                values[name] = expression(values)
            return values

        def judged(results: Results) -> Term:
            """The utilisation, or one that fails where a limit is broken."""
            utilisation = results["utilisation", None]
            for bit in bits:
                utilisation = where(results[RAISED, bit], utilisation + 2 * solve.limit, utilisation)
            return utilisation

        value = first_passing(
            lambda value: judged(results_of(tried, inputs_at(value))), solve.start, solve.end, solve.limit
        )
        if solve.name in model.inputs and model.inputs[solve.name].whole:  # onward, to the next that can be built
            value = -floor(1e-5 - value) if solve.end > solve.start else floor(value + 1e-5)
        results = results_at(inputs_at(value), own)
        return {**results, ("required", None): where(judged(results) <= solve.limit, value, nan)}

    solving = replace(model, parameters=(*model.parameters, *own), search=search)
    return made_by(solving, repr((solve, formulas, units)), model)
