"""A source for charts of β, which is too costly to work out at each pixel: it interpolates between grid points."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import Any

import numpy as np

from ..arrays import Array
from ..queries.source import Source
from ..study.dimensions import Dimension

Corner = tuple[Any, Any]  # places within the chart's positions along a dimension, and their weights


def _corners(dimension: Dimension, positions: Array, given: Mapping[str, Any]) -> list[Corner]:
    if len(positions) == 1:
        return [(0, 1.0)]
    if not dimension.is_axis:  # rows with the same numbers have the same results
        numbers = [(column[positions], given[name]) for name, column in dimension.columns.items() if name in given]
        alike = [np.isclose(np.asarray(value)[..., None], column, 0, 0, equal_nan=True) for column, value in numbers]
        return [(np.logical_and.reduce(alike).argmax(-1) if alike else 0, 1.0)]
    scale = np.log if dimension.scale == "log" else np.asarray
    order = np.argsort(labels := dimension.labels[positions])
    place = np.interp(scale(given[dimension.name]), scale(labels[order]), np.arange(len(order)))
    below = np.minimum(place.astype(int), len(order) - 2)
    return [(order[below], 1 - (place - below)), (order[below + 1], place - below)]


@dataclass(frozen=True)
class Tabulated(Source):
    index: list[Array] = field(default_factory=list)
    tables: dict[str, Array] = field(default_factory=dict)

    def _between(self, name: str, corners: list[tuple[tuple[Any, ...], Any]]) -> Array:
        values = [self.tables[name][(..., *places)] for places, _ in corners]
        weights = [weight for _, weight in corners]
        if name not in ("mode", "flags"):
            return np.asarray(
                sum(np.where(weight > 0, value, 0) * weight for value, weight in zip(values, weights, strict=True))
            )
        # Each corner votes for its code, which gives smooth boundaries.
        votes = [sum(weight * (value == own) for value, weight in zip(values, weights, strict=True)) for own in values]
        return np.choose(np.argmax(np.broadcast_arrays(*votes), axis=0), values)

    def own_at(self, names: Collection[str], given: Mapping[str, Any]) -> dict[str, Any]:
        study, needed = self.study, self.results_behind(names)
        if missing := needed - self.tables.keys():
            self.tables.update(
                self.fetch(
                    {*missing, *(name for name, each in study.results.items() if each.always_stored)}, self.index
                )
            )
        sides = [_corners(dimension, part, given) for dimension, part in zip(study.dimensions, self.index, strict=True)]
        corners = [(tuple(at for at, _ in each), prod(weight for _, weight in each)) for each in product(*sides)]
        inputs = study.resolve(given) if set(names) & study.units.keys() - needed else {}
        return self.derive(names, inputs, {name: self._between(name, corners) for name in needed})
