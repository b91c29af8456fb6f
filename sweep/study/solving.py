"""`solve`: the key of a config, and the model that searches for a parameter's value at every point."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from math import inf, nan
from typing import Any, NamedTuple

from ..equations import Model, Parameter, Term, where
from ..equations.operations import floor
from ..equations.search import first_passing
from ..errors import InputError, about, shown
from ..kernels.tracing import Results
from ..notation.numbers import convert
from ..notation.spelling import read_choice, read_keys
from ..notation.units import with_unit
from .expressions import read_expression

Formulas = tuple[tuple[str, str], ...]  # names and texts, each after those that it uses


class Solve(NamedTuple):
    name: str
    start: float
    end: float
    limit: float = 1.0

    def as_config(self) -> dict[str, Any]:
        return {"for": self.name, "within": [self.start, self.end], "utilisation": self.limit}


def read_solve(model: Model, given: Any) -> Solve:
    keys = read_keys(given, ("for", "within", "utilisation"), ("for", "within"))
    with about("for"):
        parameter = model.inputs[read_choice(keys["for"], model.inputs)]
    with about("within"):
        if not isinstance(ends := keys["within"], list | tuple) or len(ends) != 2:
            raise InputError(f"{shown(ends)} must be two ends, the preferred one first, as in [0, 400].")
        start, end = (convert(each, parameter.unit, name=parameter.name) for each in ends)
        if start == end:
            raise InputError("the two ends are equal. Give a range.")
        # The search may start at a bound that is itself no beam, such as a height of 0.
        for value in (end, *([] if start == parameter.low else [start])):
            if not parameter.admits(value):
                raise InputError(f"{with_unit(value, parameter.unit)} is out of range. Give {parameter.range_text}.")
    with about("utilisation"):
        if (limit := convert(keys.get("utilisation", 1), "1")) <= 0:
            raise InputError(f"{limit:g} is not a utilisation to stay within. Give a number above 0, such as 1.")
    return Solve(parameter.name, start, end, limit)


@lru_cache(maxsize=64)
def with_required(model: Model, name: str) -> Model:
    return replace(model, solved=model.inputs[name])


@lru_cache(maxsize=64)
def searching(model: Model, solve: Solve, formulas: Formulas, units: tuple[tuple[str, str], ...]) -> Model:
    """`formulas` follow from the solved parameter, and so are worked out again at each value that is tried."""
    unit_of = dict(units)
    expressions = {name: read_expression(text, unit_of, unit_of[name] or None) for name, text in formulas}
    used = {name for each in expressions.values() for name in each.names} - model.inputs.keys() - expressions.keys()
    own = [Parameter(name, unit_of[name], name, low=-inf) for name in sorted(used)]

    def search(given: Mapping[str, Term], results_of: Callable[..., Results], own: bool) -> Results:
        def at(value: Term, own: bool = False) -> Results:
            values = {**given, solve.name: value}
            for name, expression in expressions.items():
                values[name] = expression(values)
            return results_of(values, own)

        value = first_passing(lambda value: at(value)["utilisation", None], solve.start, solve.end, solve.limit)
        if model.inputs[solve.name].whole:  # onward, to the next that can be built
            value = -floor(1e-5 - value) if solve.end > solve.start else floor(value + 1e-5)
        results = at(value, own)
        return {**results, ("required", None): where(results["utilisation", None] <= solve.limit, value, nan)}

    return replace(model, parameters=(*model.parameters, *own), search=search)
