"""`solve`: the value of one parameter is found at every point, so that the beam just passes or just reaches a β."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...equations import Model, Parameter, Term, where
from ...equations.expressions import read_expression
from ...equations.operations import floor, smaller
from ...equations.search import first_passing
from ...errors import InputError, about, shown
from ...kernels.graph_cache import made_by
from ...kernels.tracing import RAISED, Results, at_given_loads, results_of
from ...notation.numbers import convert, own_unit
from ...notation.spelling import read_choice, read_keys
from ...notation.units import BARE, with_unit
from ...theories.model_lookup import known_parameters
from .. import results as table
from ..dimensions import Dimension
from ..draft import Draft
from ..labels import LABEL_KEYS, label_of
from ..masses import mass_formulas
from ..parameters import Entries, reserved_names
from ..study import Kind, Request, Study, Wrapper
from .random_beams import TARGET_BETA, RandomBeams, at_rows

Formulas = tuple[tuple[str, str], ...]  # names and texts, each after those that it uses
_ROUNDING = 1e-12  # as in the comparisons of an expression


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

    def in_words(self, quantity: Callable[[float], str]) -> str:
        text = f"sought from {quantity(self.start)} to {quantity(self.end)}, for a {self.aim} of {self.limit:g}"
        return f"{text} and the code's limits" if self.limits else text

    @classmethod
    def from_config(cls, stored: Mapping[str, Any]) -> "Solve":
        aim = "beta" if "beta" in stored else "utilisation"
        return cls(
            stored["for"], stored["within"][0], stored["within"][1], stored[aim], aim, bool(stored.get("limits"))
        )


def read_solve(parameters: Mapping[str, Parameter], given: Any, aim: str = "utilisation") -> tuple[Solve, str]:
    """Read the key, and give the unit of its ends too.

    Among the `parameters` that it may be for, a user's own variable has no unit yet.
    """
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
def _searching(model: Model, solve: Solve, formulas: Formulas, units: tuple[tuple[str, str], ...]) -> Model:
    """The model that does the search. `formulas` follow from the parameter, and are worked out at each value tried."""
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

        def settled(results: Results) -> Term:
            """The utilisation, taken as the limit where only rounding puts it above that.

            Other steel may be exactly enough, and its mode is then at the limit for every value that is tried.
            """
            utilisation = results["utilisation", None]
            return where(utilisation <= solve.limit * (1 + _ROUNDING), smaller(utilisation, solve.limit), utilisation)

        def judged(results: Results) -> Term:
            """The utilisation, or one that fails where a limit is broken."""
            utilisation = settled(results)
            for bit in bits:
                utilisation = where(results[RAISED, bit], utilisation + 2 * solve.limit, utilisation)
            return utilisation

        value = first_passing(
            lambda value: judged(results_of(tried, inputs_at(value))), solve.start, solve.end, solve.limit
        )
        if solve.name in model.inputs and model.inputs[solve.name].whole:  # onward, to the next that can be built
            value = -floor(1e-5 - value) if solve.end > solve.start else floor(value + 1e-5)
        results = results_at(inputs_at(value), own)
        required = where(judged(results) <= solve.limit, value, nan)
        return {**results, ("utilisation", None): settled(results), ("required", None): required}

    solving = replace(model, parameters=(*model.parameters, *own), search=search)
    return made_by(solving, repr((solve, formulas, units)), model)


def _by_what_is_required(solve: Solve, unsolved: Callable[[table.Values], Array], values: table.Values) -> Array:
    """Points that are solved all lie at the limit, so the most that is required is the worst. All are below 0."""
    share = (values["required"] - solve.start) / (solve.end - solve.start)
    return np.where(np.isnan(share), unsolved(values), share - 1)


@dataclass(frozen=True, eq=False)
class Solved(Wrapper):
    """Finds the value at which each beam just passes. The search is part of the kernel."""

    solve: Solve
    unit: str = ""  # of the parameter, as the config gave it

    def declare(self, model: Model, entries: Entries) -> list[Dimension]:
        """Add the solved parameter to the constants, with the value at the end of its range."""
        entries[self.solve.name] = (self.solve.end, self.unit)
        return self.inner.declare(model, entries)

    def _following(self, study: Study) -> tuple[str, ...]:
        return study.following([self.solve.name])

    def check(self, study: Study) -> None:
        name, model = self.solve.name, study.model
        if not model.inputs.keys() & set(self._following(study)):
            raise InputError(
                f"solve: no parameter of {model.name} follows from {name}. Use it in an expression for one."
            )
        if self.solve.limits and not limit_bits(model, self._following(study)):
            raise InputError(
                f"solve: limits: {model.name} has no least or greatest value for {name}. Leave `limits` out."
            )

    def as_config(self, study: Study) -> dict[str, Any]:
        return self.inner.as_config(study) | {
            "solve": {**self.solve.as_config(), **study.labels.get(self.solve.name, {})}
        }

    def format_version(self, study: Study) -> int:
        return 3 if self.solve.limits or self.solve.name not in study.model.inputs else 1

    def results(self, study: Study) -> table.Results:
        solve, inner = self.solve, self.inner.results(study)
        required = table.Result(
            "required",
            study.parameter(solve.name).unit,
            f"{solve.name} required",
            safe_side=1 if solve.end > solve.start else -1,
            always_stored=True,
        )
        return replace(
            inner.adding(required),
            answer="required",
            aim=solve.limit,
            found={
                **inner.found,
                solve.name: table.Found("required", solve.name, (solve.start, solve.end), solve.end, solve.in_words),
            },
            not_a_check=inner.not_a_check
            or "this study solves for another beam at each load. Query `required`, or use a study without `solve`.",
            ranked_by=(*inner.ranked_by, "required"),
            severity=partial(_by_what_is_required, solve, inner.severity),
        )

    def kernel_model(self, study: Study) -> Model:
        needed = {name for each in study.model.inputs for name in study.inputs_of(each)}
        formulas = tuple((name, study.expressions[name].text) for name in self._following(study)[1:] if name in needed)
        return _searching(study.model, self.solve, formulas, tuple(study.units.items()))

    def with_limits(self, study: Study) -> tuple[Study, int]:
        if self.solve.limits:
            return study, 0
        mask = sum(1 << bit for bit in limit_bits(study.model, self._following(study)))
        return replace(study, kind=replace(self, solve=self.solve._replace(limits=True))), mask


@dataclass(frozen=True, eq=False)
class SolvedForBeta(Solved):
    """Finds the value at which each beam just reaches a β. Each step of the search is a whole analysis."""

    inner: RandomBeams
    _COST_OF_SEARCH = 10

    def check(self, study: Study) -> None:
        self.inner.check(study)

    def format_version(self, study: Study) -> int:
        return self.inner.format_version(study)

    def results(self, study: Study) -> table.Results:
        results = super().results(study)
        # `required` is the solved value here, so a size that a code gives takes another name.
        if sized := results.found.get("required"):
            size, required = (each for each in results.table if each.name == "required")
            designed = replace(size, name="designed", description=f"{sized.parameter} as designed")
            others = [each for each in results.table if each.name != "required"]
            found = {**results.found, "required": sized._replace(result="designed")}
            results = replace(results, table=(*others, required, designed), found=found)
        return replace(results, limit=results.limit.at(self.solve.limit), cost=results.cost * self._COST_OF_SEARCH)

    def kernel_model(self, study: Study) -> Model:
        return study.model

    def with_limits(self, study: Study) -> tuple[Study, int]:
        return study, 0

    def _solved(self, study: Study, columns: Mapping[str, Any], count: int) -> dict[str, Array]:
        from ...chance.aiming import first_reaching

        solve = self.solve

        def assessed(rows: Array, value: Array) -> dict[str, Array]:
            return self.inner.assess(study, at_rows(columns, rows) | {solve.name: value}, len(rows))

        def excess(rows: Array, value: Array) -> Array:
            return self.inner.beta_or_infinity(assessed(rows, value)) - solve.limit

        required = first_reaching(excess, count, solve.start, solve.end, study.parameter(solve.name).whole)
        return assessed(np.arange(count), np.nan_to_num(required, nan=solve.end)) | {"required": required}

    def compute(
        self, study: Study, given: Mapping[str, Any], values: Mapping[str, Any], request: Request
    ) -> dict[str, Array]:
        return self.inner.in_batches(study, given, values, request, self._solved)


def read_solved(draft: Draft, inner: Kind) -> Kind:
    """Read the key `solve`."""
    model, used, given = draft.chosen.model, draft.used, draft.config["solve"]
    for_beta = isinstance(inner, RandomBeams)
    if isinstance(inner, Wrapper) and not for_beta:
        raise InputError("beside `designed_by` it can only aim at a β. Add `reliability`, or keep one of the two.")
    # Any name that an expression uses will do, such as a reinforcement ratio or a partial factor.
    own = {
        name: Parameter(name, BARE, name, low=-inf)
        for name in sorted(used - {"required", *mass_formulas(model.inputs)} - reserved_names(model))
    }
    sisters = {name: each for name, each in known_parameters(model).items() if for_beta or name in used}
    solve, unit = read_solve(own | sisters | model.inputs, given, "beta" if for_beta else "utilisation")
    if solve.name not in (*used, *model.inputs):
        raise InputError(f"for: nothing in this study uses {solve.name}. Choose another.")
    for name in draft.entries.keys() & {solve.name, "required"}:
        raise InputError(f"{name} is also under `parameters`. Remove it there: its value is what is found.")
    if label := label_of(given):
        draft.labels[solve.name] = label
    return SolvedForBeta(inner, solve, unit) if isinstance(inner, RandomBeams) else Solved(inner, solve, unit)
