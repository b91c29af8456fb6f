"""A plane through a study, and the exact lines on it where the governing mode changes."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import contourpy
import numpy as np

from ..kernels.compute import Array
from .source import Source

RASTER = 280  # cells along each side; a region narrower than one of them can be missed
_HALVINGS = 30


def subdivide(values: Array, log: bool, count: int) -> Array:
    """At least `count` rising values that include the given ones, unless those are far more than needed."""
    ordered = np.sort(np.log(values) if log else values)
    if len(ordered) > 2 * count:
        return np.sort(values)[np.linspace(0, len(values) - 1, 2 * count).round().astype(int)]
    steps = np.maximum(np.ceil(np.diff(ordered) / (ordered[-1] - ordered[0]) * (count - 1) - 1e-9), 1).astype(int)
    ends, space = np.sort(values), np.geomspace if log else np.linspace
    parts = [space(low, high, n, endpoint=False) for low, high, n in zip(ends, ends[1:], steps, strict=False)]
    return np.concatenate([*parts, ends[-1:]])


@dataclass(frozen=True)
class Plane:
    source: Source
    fixed: Mapping[str, Any]
    x: str
    y: str

    def at(self, names: Collection[str], x: Array, y: Array) -> dict[str, Array]:
        values = self.source.at(names, {**self.fixed, self.x: x, self.y: y})
        return {name: np.broadcast_to(value, np.broadcast_shapes(x.shape, y.shape)) for name, value in values.items()}


class Boundary(NamedTuple):
    first: int
    second: int
    points: Array


class Regions:
    """Areas of equal code. Outlines are traced on a raster, and each vertex is then found by bisection."""

    def __init__(self, classify: Callable[[Array, Array], Array], xs: Array, ys: Array) -> None:
        self.classify, self.xs, self.ys = classify, xs, ys
        self.codes = classify(xs[None, :], ys[:, None])

    def _cells(self, vertices: Array, code: int) -> tuple[Array, Array]:
        """For vertices midway along raster edges, the (column, row) inside the region and the one outside."""
        low, high = np.floor(vertices + 0.25).astype(int), np.ceil(vertices - 0.25).astype(int)
        low_inside = (self.codes[low[:, 1], low[:, 0]] == code)[:, None]
        return np.where(low_inside, low, high), np.where(low_inside, high, low)

    def _exact(self, lines: list[Array], code: int) -> list[Array]:
        if not lines:
            return []
        cells = self._cells(np.concatenate(lines), code)
        inside, outside = (np.column_stack([self.xs[each[:, 0]], self.ys[each[:, 1]]]) for each in cells)
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            within = (self.classify(middle[:, 0], middle[:, 1]) == code)[:, None]
            inside, outside = np.where(within, middle, inside), np.where(within, outside, middle)
        return np.split((inside + outside) / 2, np.cumsum([len(line) for line in lines])[:-1])

    def _tracer(self, code: int) -> Any:
        return contourpy.contour_generator(z=self.codes == code, fill_type="OuterOffset", line_type="Separate")

    @property
    def present(self) -> list[int]:
        return np.unique(self.codes).astype(int).tolist()

    def rings(self, code: int) -> list[Array]:
        """Closed outlines; holes run the other way round."""
        points, offsets = self._tracer(code).filled(0.5, 2)
        rings = [ring for each, cuts in zip(points, offsets, strict=True) for ring in np.split(each, cuts[1:-1])]
        return self._exact(rings, code)

    def boundaries(self) -> Iterator[Boundary]:
        for code in self.present[:-1]:
            lines = self._tracer(code).lines(0.5)
            for line, exact in zip(lines, self._exact(lines, code), strict=True):
                beyond = self._cells(line, code)[1]
                start = 0
                for other, run in groupby(self.codes[beyond[:, 1], beyond[:, 0]].tolist()):
                    end = start + len(list(run))
                    if other > code:
                        yield Boundary(code, int(other), exact[start:end])
                    start = end
