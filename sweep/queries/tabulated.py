"""A source for the charts of a study that is too costly to work out at each pixel, such as one of β."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..study.dimensions import Dimension
from .interpolation import Cells, blend, corner_positions, find_cells, results_to_blend
from .source import Source


def _cells(dimension: Dimension, positions: Array, given: Mapping[str, Any]) -> Cells:
    """The cells of the given points, among these positions of the dimension."""
    if len(positions) == 1:
        return Cells.at(np.zeros((), int))
    if dimension.is_axis:
        return find_cells(replace(dimension, labels=dimension.labels[positions]), given[dimension.name])
    is_alike = np.ones(len(positions), bool)  # rows with the same numbers have the same results
    for name in dimension.columns.keys() & given.keys():
        value, column = np.asarray(given[name])[..., None], dimension.columns[name][positions]
        is_alike = is_alike & np.isclose(value, column, rtol=0, atol=0, equal_nan=True)
    return Cells.at(is_alike.argmax(-1))


@dataclass(frozen=True)
class Tabulated(Source):
    """Holds the results at the positions `index` of a source's grid, and interpolates between them."""

    grid: Source = field(kw_only=True)
    index: list[Array] = field(kw_only=True)
    tables: dict[str, Array] = field(default_factory=dict, kw_only=True)

    def _fetch(self, names: Collection[str]) -> None:
        """Hold these results as a cube does. `fetch` gives a chosen text as a code, and the last code means none."""
        for name, values in self.grid.fetch(names, self.index).items():
            if name in self.study.results.texts:
                values = np.where(values < len(self.study.results.texts[name][1]), values, np.nan)
            self.tables[name] = values

    def own_at(self, names: Collection[str], given: Mapping[str, Any]) -> dict[str, Any]:
        study, needed, results = self.study, self.results_needed_for(names), {}
        if needed:
            blended = results_to_blend(study, needed, study.results)
            if missing := set(blended) - self.tables.keys():
                always_stored = {name for name, each in study.results.items() if each.always_stored}
                self._fetch(missing | always_stored)
            cells = [_cells(each, part, given) for each, part in zip(study.dimensions, self.index, strict=True)]
            positions: Any = (..., *corner_positions(cells))
            corners = {name: self.tables[name][positions] for name in blended}
            results = blend(study, corners, cells)
        inputs = study.resolve(given) if set(names) & study.units.keys() - needed else {}
        return self.derive(names, inputs, results)
