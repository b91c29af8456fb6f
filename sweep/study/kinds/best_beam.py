"""The search for the best beam. It is exact, and assumes nothing about the model.

Where a candidate's cost is known before it is checked, the candidates are tried in the order of their cost, a batch
at a time against all the loads that are still open. A load is closed once a beam qualifies and every cheaper or equal
one has been tried. Where the cost needs results, every candidate is tried. Either way memory holds a few numbers
for each candidate, and one batch.

The kernel sees four axes: one of length 1 for what is the same throughout a group of points, the points, the rows at
all of which a beam must qualify, and the candidates.
"""

import ast
import threading
from collections import OrderedDict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...equations.declaration import UNLOADED, Model
from ...equations.expressions import TRUTH, Expression, parse
from ...kernels.compute import Grid, compute
from ..dimensions import Dimension
from ..inputs import FieldsOnly
from ..names import Names
from ..study import Study
from .goal import Goal

GROUP, POINT, ROW, CANDIDATE = 1, 2, 4, 8  # a bit for each axis
_PAIRS_AT_ONCE = 1 << 20
# The most that one call of the kernel takes on each axis: without `for_all`, and with it.
_BLOCK, _BLOCK_WITH_ROWS = (1, 1024, 1, 8192), (1, 256, 32, 1024)
_FIRST_BATCH = 256
_RANKINGS_KEPT = 2
_caching = threading.Lock()


def _rounded(values: Array, bits: int) -> Array:
    """Keeps so many bits of each number, so that the noise of arithmetic cannot decide a tie."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.round(fraction * 2.0**bits), exponent - bits)


def _in_parts(items: Array, length: int) -> list[Array]:
    return np.split(items, range(length, len(items), length))


def _terms(condition: str | None) -> list[str]:
    """The parts of a condition that are joined by `and`."""
    if condition is None:
        return []
    tree = parse(condition)
    parts = tree.values if isinstance(tree, ast.BoolOp) and isinstance(tree.op, ast.And) else [tree]
    return [ast.unparse(part) for part in parts]


class Best(NamedTuple):
    """For each point, the best candidate so far. Its place in the grid is -1 while none has qualified."""

    cost: Array  # the objective, or minus it where that is maximised
    utilisation: Array
    place: Array
    row: Array  # the row that governs

    @classmethod
    def none(cls, count: int) -> "Best":
        return cls(np.full(count, np.inf), np.full(count, np.inf), np.full(count, -1), np.zeros(count, np.intp))

    def improve(self, points: Array, rivals: "Best") -> None:
        """Take in, for some points, a row of rivals each. One that does not qualify has an infinite cost."""
        every = [np.column_stack([own[points], rival]) for own, rival in zip(self, rivals, strict=True)]
        cost, utilisation, place, _ = every
        leading = np.isfinite(cost)
        for key, bits in ((cost, 40), (utilisation, 24), (place, 53)):
            key = np.where(leading, _rounded(key, bits), np.inf)
            leading &= key == key.min(axis=1, keepdims=True)
        winner = leading.argmax(axis=1)
        for own, column in zip(self, every, strict=True):
            own[points] = column[np.arange(len(points)), winner]


class Ranking(NamedTuple):
    """The candidates of one group of points, in the order in which they are tried."""

    places: Array  # in the grid of candidates. Those that fail a condition on the beam alone are left out
    least_cost: Array | None  # of each, rounded as ties are, if it is known beforehand
    values: dict[str, Array]  # of the names that vary with the candidate, each over just its own axes


@dataclass(frozen=True, eq=False)
class Search(FieldsOnly):
    study: Study  # with all its dimensions
    goal: Goal
    over: tuple[Dimension, ...]
    for_all: tuple[Dimension, ...]
    of_members: frozenset[str] = frozenset()  # the columns of the table that belong to a member, and not to a row

    @cached_property
    def names(self) -> Names:
        return Names(self.study)

    @cached_property
    def objective(self) -> Expression:
        return self.names.expression(self.goal.objective)

    @cached_property
    def conditions(self) -> list[Expression]:
        return [self.names.expression(term, TRUTH) for term in _terms(self.goal.subject_to)]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the grid of candidates."""
        return tuple(map(len, self.over))

    @property
    def block(self) -> tuple[int, ...]:
        """The largest shape that the kernel is given."""
        return _BLOCK_WITH_ROWS if self.for_all else _BLOCK

    @cached_property
    def _axes_of_columns(self) -> dict[str, int]:
        axes = {
            name: ROW for each in self.for_all for name in (each.name, *each.columns) if name not in self.of_members
        }
        return axes | {name: CANDIDATE for each in self.over for name in (each.name, *each.columns)}

    def _inputs_of(self, names: Collection[str]) -> set[str]:
        return set[str]().union(*map(self.study.inputs_of, names))

    def inner_axes(self, names: Collection[str]) -> int:
        """Whether these names vary with the row, the candidate or both."""
        return sum({self._axes_of_columns.get(name, 0) for name in self._inputs_of(names)})

    @cached_property
    def _used(self) -> set[str]:
        """Every input that the search needs."""
        questions = [self.objective, *self.conditions, *filter(None, [self.study.condition])]
        names = {*self.study.kernel_model.inputs, *(name for each in questions for name in each.names)}
        return self._inputs_of(names) & {
            *self.study.units,
            *self._axes_of_columns,
            *self.study.dims,
            *self.names.labels,
        }

    @cached_property
    def taken(self) -> list[str]:
        """The names whose values are those of the point, whatever the candidate and the row."""
        found, units = self.study.found_names[1:], self.study.units
        return sorted(
            name for name in self._used if name in units and name not in found and not self.inner_axes([name])
        )

    @cached_property
    def _of_loads(self) -> set[str]:
        """The taken names that change only the loads. Points that differ just in these are searched together."""
        of_beam = self._inputs_of([each.name for each in self.study.model.parameters if not each.grows])
        loads = self._inputs_of(self.study.model.growing) - of_beam
        constant = {
            name for name in loads if not self.study.depends_on.get(name) and name not in self.study.model.growing
        }
        return set(self.study.following(loads - constant)) - of_beam

    def _is_known_beforehand(self, expression: Expression) -> bool:
        """Whether it follows from the candidate and the group alone."""
        names = expression.names
        is_of_inputs = not self.names.results_needed_for(names) and not names & self.names.labels.keys()
        return is_of_inputs and not self._inputs_of(names) & self._of_loads and not self.inner_axes(names) & ROW

    @cached_property
    def _later_conditions(self) -> list[Expression]:
        return [each for each in self.conditions if not self._is_known_beforehand(each)]

    @cached_property
    def _rankings(self) -> OrderedDict[Any, Ranking]:
        return OrderedDict()

    def _ranking(self, of_group: Mapping[str, float]) -> Ranking:
        """It is kept, since the blocks of a study mostly share it."""
        key = tuple(of_group.items())
        with _caching:
            if key not in self._rankings:
                self._rankings[key] = self._ranked(of_group)
                if len(self._rankings) > _RANKINGS_KEPT:
                    self._rankings.popitem(last=False)
            return self._rankings[key]

    def _ranked(self, of_group: Mapping[str, float]) -> Ranking:
        study, columns = self.study, dict[str, Array]()
        for axis, dimension in enumerate(self.over):
            shape = [-1 if other == axis else 1 for other in range(len(self.over))]
            columns |= {
                name: each.reshape(shape) for name, each in dimension.columns.items() if name in study.given_units
            }
        values = study.resolve({**dict.fromkeys(self._of_loads, np.nan), **of_group, **columns})
        kept = np.ones(self.shape, bool)
        for condition in (*self.conditions, *filter(None, [study.condition])):
            if self._is_known_beforehand(condition):
                kept &= condition(values | self.names.derive(condition.names, values, {}))
        places, least_cost = np.flatnonzero(kept), None
        if self._is_known_beforehand(self.objective):
            cost = np.broadcast_to(self._cost(values, {}), self.shape).ravel()[places]
            order = np.argsort(cost, kind="stable")[: np.count_nonzero(cost < np.inf)]
            places, least_cost = places[order], _rounded(cost[order], 40)
        own = [name for name in self._used & values.keys() if self.inner_axes([name]) == CANDIDATE]
        own = [name for name in own if name not in study.found_names and not self._inputs_of([name]) & self._of_loads]
        return Ranking(places, least_cost, {name: np.asarray(values[name]) for name in own})

    def _cost(self, values: Mapping[str, Any], results: Mapping[str, Array]) -> Array:
        objective = self.objective(self.names.derive(self.objective.names, values, results))
        return np.where(np.isfinite(objective), -objective if self.goal.maximises else objective, np.inf)

    def columns_at(self, dimensions: Sequence[Dimension], places: Array) -> dict[str, Array]:
        """The columns of some dimensions, at flat places in their grid. Texts are given as their codes."""
        found = {}
        positions = np.unravel_index(places, [len(each) for each in dimensions]) if dimensions else ()
        for dimension, position in zip(dimensions, positions, strict=True):
            for name in {dimension.name, *dimension.columns} - self.of_members:
                if name in self.study.given_units:
                    found[name] = np.asarray(dimension.columns[name][position])
                elif name in self._used:
                    found[name] = self.names.codes_of(name)[position]
        return found

    def _candidates(self, ranking: Ranking, places: Array, names: Collection[str]) -> dict[str, Array]:
        positions = np.unravel_index(places, self.shape)
        found = {
            name: self.columns_at(self.over, places)[name]
            for name in names
            if name in self.names.labels and self.inner_axes([name]) == CANDIDATE
        }
        for name, array in ranking.values.items():
            if name in names:
                found[name] = array[
                    tuple(at if size > 1 else 0 for at, size in zip(positions, array.shape, strict=True))
                ]
        return {name: np.broadcast_to(column, places.shape).reshape(1, 1, 1, -1) for name, column in found.items()}

    def _resolved(self, given: Mapping[str, Any], needed: Collection[str]) -> dict[str, Any]:
        """The named values that are needed. Any other formula is spared."""
        spared = {
            name: np.nan for name in self.study.expressions if name not in needed and name not in self.study.found_names
        }
        return self.study.resolve(spared | dict(given))

    def _needed_for(self, names: Collection[str], ranking: Ranking) -> set[str]:
        """These names, and those from which they follow, as far back as what the ranking holds."""
        needed = set(names)
        for name, expression in reversed(self.study.expressions.items()):
            if name in needed and name not in ranking.values and name not in self.taken:
                needed |= expression.names
        return needed

    @cached_property
    def screen(self) -> Model | None:
        """The cheap check that every qualifying beam passes, if there is one. It needs no search for λ."""
        model = replace(self.study, pass_or_fail=True).kernel_model
        return model if self.goal.utilisation <= 1 and not self.study.results.found else None

    @cached_property
    def results_needed(self) -> set[str]:
        """The results on which a candidate is judged."""
        names = {name for each in (self.objective, *self.conditions) for name in each.names}
        needed = {*self.names.results_needed_for(names), *self.study.results.ranked_by, "mode"}
        return needed | {"flags"} if self._limit_mask else needed

    @property
    def _limit_mask(self) -> int:
        return self.study.results.flag_mask("out_of_range") if self.goal.limits else 0

    def search(
        self, of_points: Mapping[str, Any], varying: Collection[str], count: int, rows: Array, points_in_job: int
    ) -> Best:
        """The best candidate at each of some points that differ only in their loads.

        `of_points` has the taken names, as one value or one for each point. Those in `varying` take other values
        elsewhere in the job, so they are not built into the kernel. `rows` are places in the grid of `for_all`.
        """
        of_group = {name: float(of_points[name]) for name in self.taken if name not in self._of_loads}
        trial = _Trial(self, self._ranking(of_group), of_points, self._kernel_axes(varying), rows, points_in_job)
        best = Best.none(count)
        for points in _in_parts(np.arange(count), self.block[1]):
            trial.improve(best, points)
        return best

    def _kernel_axes(self, varying: Collection[str]) -> dict[str, int]:
        axes = {}
        for name in self.study.kernel_model.inputs:
            outer = self._inputs_of([name]) & set(varying)
            axes[name] = (
                self.inner_axes([name])
                | (POINT if outer & self._of_loads else 0)
                | (GROUP if outer - self._of_loads else 0)
            )
        return axes

    def of_beam(self, names: Collection[str]) -> list[str]:
        """Those of the taken names that part the points into groups."""
        return [name for name in names if name not in self._of_loads]


@dataclass(frozen=True)
class _Trial:
    """Tries the candidates of one group of points."""

    search: Search
    ranking: Ranking
    of_points: Mapping[str, Any]
    axes: Mapping[str, int]
    rows: Array
    points_in_job: int

    @cached_property
    def _row_columns(self) -> list[tuple[Array, dict[str, Array]]]:
        """The rows, a bounded number at a time, with their columns."""
        parts = _in_parts(self.rows, self.search.block[2])
        columns = (self.search.columns_at(self.search.for_all, rows) for rows in parts)
        return [
            (rows, {name: each.reshape(1, 1, -1, 1) for name, each in own.items()})
            for rows, own in zip(parts, columns, strict=True)
        ]

    @cached_property
    def _for_screen(self) -> set[str]:
        study = self.search.study
        where = study.condition.names if study.condition else ()
        return self.search._needed_for({*study.kernel_model.inputs, *where}, self.ranking)

    @cached_property
    def _for_judging(self) -> set[str]:
        questions = (self.search.objective, *self.search._later_conditions)
        return self._for_screen | self.search._needed_for(
            {name for each in questions for name in each.names}, self.ranking
        )

    def _slabs(
        self, model: Model, outputs: Collection[str], needed: set[str], points: Array, places: Array
    ) -> Iterator[tuple[Array, dict[str, Any], dict[str, Array], Array]]:
        """For each part of the rows: those rows, the named values, the results, and where `where` excludes."""
        search = self.search
        given = {
            name: each[points].reshape(1, -1, 1, 1) if np.ndim(each) else each for name, each in self.of_points.items()
        }
        given |= search._candidates(self.ranking, places, needed)
        for rows, columns in self._row_columns:
            values, shape = search._resolved(given | columns, needed), (1, len(points), len(rows), len(places))
            results = compute(
                model,
                values,
                shape,
                outputs,
                "float64",
                Grid(search.block, self.axes),
                self.points_in_job,
                with_mode="mode" in outputs,
            )
            condition = search.study.condition
            yield rows, values, results, np.logical_not(condition(values) if condition else True)

    def _passing(self, points: Array, places: Array) -> Array:
        """Which of these points and candidates are worth judging."""
        search, passing = self.search, np.ones((len(points), len(places)), bool)
        if search.screen is not None:
            for _, _, results, excluded in self._slabs(search.screen, (), self._for_screen, points, places):
                passes = results["utilisation"] <= 1
                passes = passes | excluded if excluded.any() else passes
                passing &= passes[0, :, 0] if passes.shape[2] == 1 else np.all(passes, axis=(0, 2))
        return passing

    def _judged(self, points: Array, places: Array) -> Best:
        """Every one of these candidates at every one of these points."""
        search, table, shape = self.search, self.search.study.results, (len(points), len(places))
        qualifies, row = np.ones(shape, bool), np.zeros(shape, np.intp)
        cost, worst, utilisation = (np.full(shape, -np.inf) for _ in range(3))
        slabs = self._slabs(search.study.kernel_model, search.results_needed, self._for_judging, points, places)
        for rows, values, results, excluded in slabs:
            passes = results["utilisation"] <= search.goal.utilisation
            if search._limit_mask:
                passes &= results["flags"] & search._limit_mask == 0
            for found in table.of_found_inputs:
                passes &= ~np.isnan(results[found])
            for condition in search._later_conditions:
                named = search.names.derive(condition.names, values, results)
                if "ductile" in named:  # a beam with no load on it does not fail in a brittle way
                    named["ductile"] = named["ductile"] | (results["mode"] == UNLOADED)
                passes &= condition(named)
            qualifies &= np.all(passes | excluded, axis=(0, 2))

            def counted(array: Array, excluded: Array = excluded, like: Array = passes) -> Array:
                return np.where(excluded, -np.inf, np.broadcast_to(array, like.shape))[0]

            cost = np.maximum(cost, counted(search._cost(values, results)).max(axis=1))
            utilisation = np.maximum(utilisation, counted(results["utilisation"]).max(axis=1))
            severity = counted(table.severity(results))
            row = np.where(severity.max(axis=1) > worst, rows[severity.argmax(axis=1)], row)
            worst = np.maximum(worst, severity.max(axis=1))
        qualifies &= worst > -np.inf  # some row must count
        return Best(np.where(qualifies, cost, np.inf), utilisation, np.broadcast_to(places, shape), row)

    def improve(self, best: Best, points: Array) -> None:
        """Try batches of candidates on these points, until each has its best or none are left."""
        ranking, start, batch = self.ranking, 0, _FIRST_BATCH
        _, _, most_rows, most_candidates = self.search.block
        rows_at_once = min(len(self.rows), most_rows)
        while start < len(ranking.places):
            if ranking.least_cost is not None:
                points = points[_rounded(best.cost[points], 40) >= ranking.least_cost[start]]
            if not len(points):
                return
            room = max(_PAIRS_AT_ONCE // (len(points) * rows_at_once), 16)
            places = ranking.places[start : start + min(batch, room, most_candidates)]
            start, batch = start + len(places), min(2 * batch, most_candidates)
            passing = self._passing(points, places)
            if (hopeful := passing.any(axis=1)).any():
                best.improve(points[hopeful], self._judged(points[hopeful], places[passing.any(axis=0)]))
