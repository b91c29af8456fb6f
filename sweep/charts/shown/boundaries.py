"""The regions of a map, with the exact lines on which one gives way to another."""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import contourpy
import numpy as np

from ...arrays import Array

RASTER = 280  # cells along each side; a region narrower than one of them can be missed
# Each turn cuts the doubt about a boundary to an eighth of what it was. On a screen, one leaves less than a pixel.
_CUTS, TURNS = 8, 8
SCREEN_RASTER, SCREEN_TURNS = 100, 1


def subdivide(values: Array, log: bool, count: int) -> Array:
    """Give at least `count` rising values that include the given ones, unless those are far more than needed."""
    ordered = np.sort(np.log(values) if log else values)
    if len(ordered) > 2 * count:
        return np.sort(values)[np.linspace(0, len(values) - 1, 2 * count).round().astype(int)]
    steps = np.maximum(np.ceil(np.diff(ordered) / (ordered[-1] - ordered[0]) * (count - 1) - 1e-9), 1).astype(int)
    ends, space = np.sort(values), np.geomspace if log else np.linspace
    parts = [space(low, high, n, endpoint=False) for low, high, n in zip(ends, ends[1:], steps, strict=False)]
    return np.concatenate([*parts, ends[-1:]])


class Boundary(NamedTuple):
    first: int
    second: int
    points: Array


class Regions:
    """Areas of equal code. Outlines are traced on a raster, and each vertex is then found by bisection."""

    def __init__(
        self, classify: Callable[[Array, Array], Array], xs: Array, ys: Array, codes: Array, turns: int
    ) -> None:
        """`codes` are those of the raster."""
        self.classify, self.xs, self.ys, self.codes, self.turns = classify, xs, ys, codes, turns

    def _cells(self, vertices: Array, code: int) -> tuple[Array, Array]:
        """For vertices midway along raster edges, the (column, row) inside the region and the one outside."""
        low, high = np.floor(vertices + 0.25).astype(int), np.ceil(vertices - 0.25).astype(int)
        low_inside = (self.codes[low[:, 1], low[:, 0]] == code)[:, None]
        return np.where(low_inside, low, high), np.where(low_inside, high, low)

    @cached_property
    def _crossings(self) -> Array:
        """For each raster edge across and up, by its lower cell: the point on it where the code changes."""
        across = np.argwhere(self.codes[:, 1:] != self.codes[:, :-1])
        up = np.argwhere(self.codes[1:] != self.codes[:-1])
        rows, columns = np.concatenate([across, up]).T
        upward = np.repeat([0, 1], [len(across), len(up)])
        start = np.array([self.xs[columns], self.ys[rows]])
        span = np.array([self.xs[columns + 1 - upward], self.ys[rows + upward]]) - start
        # All edges at once, and several cuts a turn: each call of the equations has a fixed cost.
        for _ in range(self.turns if len(rows) else 0):
            span /= _CUTS
            trials = start[:, None] + span[:, None] * np.arange(1, _CUTS)[:, None]
            same = self.classify(*trials.reshape(2, -1)).reshape(_CUTS - 1, -1) == self.codes[rows, columns]
            start += span * same.cumprod(axis=0).sum(axis=0)
        found = np.empty((2, *self.codes.shape, 2))
        found[upward, rows, columns] = (start + span / 2).T
        return found

    def _exact(self, lines: list[Array], code: int) -> list[Array]:
        def moved(vertices: Array) -> Array:
            inside, outside = self._cells(vertices, code)
            column, row = np.minimum(inside, outside).T
            on_frame = (inside == outside).all(axis=1)[:, None]
            crossing = self._crossings[(inside[:, 1] != outside[:, 1]).astype(int), row, column]
            return np.where(on_frame, np.column_stack([self.xs[column], self.ys[row]]), crossing)

        return list(map(moved, lines))

    def _tracer(self, code: int) -> Any:
        return contourpy.contour_generator(z=self.codes == code, fill_type="OuterOffset", line_type="Separate")

    @property
    def present(self) -> list[int]:
        """The codes that occur, in rising order."""
        return np.unique(self.codes).astype(int).tolist()

    @property
    def with_area(self) -> list[int]:
        """The codes that hold somewhere else than along the frame."""
        return np.unique(self.codes[1:-1, 1:-1]).astype(int).tolist()

    def lines_between(self, codes: Collection[int]) -> list[Array]:
        """Trace the lines that part the regions of these codes."""
        return [each.points for each in self.boundaries() if each.first in codes and each.second in codes]

    def rings(self, code: int) -> list[Array]:
        """Trace the closed outlines of one code's region. Holes run the other way round."""
        points, offsets = self._tracer(code).filled(0.5, 2)
        rings = [ring for each, cuts in zip(points, offsets, strict=True) for ring in np.split(each, cuts[1:-1])]
        return self._exact(rings, code)

    def boundaries(self) -> Iterator[Boundary]:
        """Trace each line between two regions, once."""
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
