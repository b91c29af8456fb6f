"""Puts the candidates of one group of points in the order in which they are tried."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ...qualifying import comparable
from .problem import CANDIDATE, Problem


class Ranking(NamedTuple):
    """The candidates in order. A candidate's *rank* is its position here."""

    shape: tuple[int, ...]  # of the grid of candidates
    places: Array  # in that grid. Those that fail a condition on the beam alone are left out
    costs: Array | None  # rising, and rounded as ties are. It is None unless they are known beforehand
    values: dict[str, Array]  # of the names that vary with the candidate alone, each over just its own axes

    def values_at(self, ranks: Array, names: Collection[str]) -> dict[str, Array]:
        """Give the values of these candidates, for those of the names that the ranking holds."""
        positions = _positions(self.places[ranks], self.shape)
        arrays = {name: self.values[name] for name in self.values.keys() & names}
        own_places = {shape: _places(positions, shape) for shape in {array.shape for array in arrays.values()}}
        return {name: array.take(own_places[array.shape]) for name, array in arrays.items()}


def _positions(places: Array, shape: Sequence[int]) -> list[Array]:
    """Do as `np.unravel_index` does, several times as fast."""
    positions = []
    for size in reversed(shape):
        outer = places // size
        positions.append(places - outer * size)
        places = outer
    return positions[::-1]


def _places(positions: Sequence[Array], shape: Sequence[int]) -> Array:
    """Give the flat places of these positions in an array that has only some of their axes."""
    own_axes = [axis for axis, size in enumerate(shape) if size > 1]
    places = positions[own_axes[0]] if own_axes else np.zeros_like(positions[0])
    for axis in own_axes[1:]:
        places = places * shape[axis] + positions[axis]
    return places


def _crossed_columns(problem: Problem) -> dict[str, Array]:
    """Give the columns of the chosen dimensions, each along its own axis of the grid of candidates."""
    columns = {}
    for axis, dimension in enumerate(problem.over):
        shape = [-1 if other == axis else 1 for other in range(len(problem.over))]
        for name, column in problem.columns_at([dimension], np.arange(len(dimension))).items():
            columns[name] = column.reshape(shape)
    return columns


def _is_of_the_candidate_alone(problem: Problem, name: str) -> bool:
    if name in problem.study.found_names or problem.follows_loads([name]):
        return False
    return problem.inner_axes([name]) == CANDIDATE


def ranked(problem: Problem, of_group: Mapping[str, float]) -> Ranking:
    """Rank the candidates of the group that has these values."""
    unknown_loads = dict.fromkeys(problem.loads, np.nan)
    values = problem.study.resolve({**unknown_loads, **of_group, **_crossed_columns(problem)})

    allowed = np.ones(problem.shape, bool)
    for condition in filter(problem.is_known_beforehand, [*problem.conditions, *problem.where]):
        allowed &= condition(problem.names.derive(condition.names, values, {}))
    places, costs = np.flatnonzero(allowed), None

    if problem.is_known_beforehand(problem.objective):
        costs = np.broadcast_to(problem.cost(values, {}), problem.shape)[allowed]
        order = np.argsort(costs)[: np.count_nonzero(costs < np.inf)]
        places, costs = places[order], comparable(costs[order])

    own_names = [name for name in problem.used & values.keys() if _is_of_the_candidate_alone(problem, name)]
    return Ranking(problem.shape, places, costs, {name: np.ascontiguousarray(values[name]) for name in own_names})
