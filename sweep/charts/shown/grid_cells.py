"""The regions of a map whose values hold only at the grid's points. Each point fills the cell around it."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import contourpy
import numpy as np

from ...arrays import Array
from .scene import Label

_GAP = [np.nan, np.nan]


def edges_between(values: Array, log: bool) -> Array:
    """Give the edges of the cells around rising values. The first and the last are those values themselves."""
    middles = np.sqrt(values[1:] * values[:-1]) if log else (values[1:] + values[:-1]) / 2
    return np.concatenate([values[:1], middles, values[-1:]])


def edges_around(values: Array, log: bool) -> Array:
    """Give the edges of the cells around values, with whole cells at the ends too."""
    edges = edges_between(values, log)
    ends, inner = values[[0, -1]], edges[[1, -2]]
    edges[[0, -1]] = ends**2 / inner if log else 2 * ends - inner
    return edges


def rings_of_cells(chosen: Array, xs: Array, ys: Array) -> list[Array]:
    """Trace the closed outlines of the chosen cells. `chosen` has a row for each x, and `xs` and `ys` are edges."""
    # With a point at each corner of each cell, the contour between two cells falls on their common edge.
    corners = np.repeat(np.repeat(chosen.T, 2, axis=0), 2, axis=1)
    tracer: Any = contourpy.contour_generator(z=corners, fill_type="OuterOffset")
    points, offsets = tracer.filled(0.5, 2)
    rings = [ring for each, cuts in zip(points, offsets, strict=True) for ring in np.split(each, cuts[1:-1])]
    numbers = [((ring + 1) // 2).astype(int) for ring in rings]
    distinct = [ring[np.append(True, np.diff(ring, axis=0).any(axis=1))] for ring in numbers]
    return [np.column_stack([xs[ring[:, 0]], ys[ring[:, 1]]]) for ring in distinct]


def outline_of_cells(codes: Array, xs: Array, ys: Array) -> Array:
    """Give the edges between cells of different codes, as one line with gaps. `codes` has a row for each x."""
    upright = [[[xs[i + 1], ys[j]], [xs[i + 1], ys[j + 1]], _GAP] for i, j in np.argwhere(np.diff(codes, axis=0))]
    level = [[[xs[i], ys[j + 1]], [xs[i + 1], ys[j + 1]], _GAP] for i, j in np.argwhere(np.diff(codes, axis=1))]
    return np.array(upright + level).reshape(-1, 2)


def _boxes_within(chosen: Array, xs: Array, ys: Array) -> Array:
    """Give the widest box of chosen cells for each height, as pairs of corners. `chosen` has a row for each x."""
    corners, height, starts_a_column = [], 1, chosen
    while starts_a_column.any():
        steps = np.diff(np.pad(starts_a_column.T, ((0, 0), (1, 1))).astype(int), axis=1)
        (rows, starts), (_, stops) = np.nonzero(steps == 1), np.nonzero(steps == -1)
        widest = np.abs(xs[stops] - xs[starts]).argmax()
        corners += [[xs[starts[widest]], ys[rows[widest]]], [xs[stops[widest]], ys[rows[widest] + height]]]
        starts_a_column, height = starts_a_column[:, :-1] & starts_a_column[:, 1:], height + 1
    return np.array(corners)


def labels_of_patches(chosen: Array, xs: Array, ys: Array, like: Label) -> list[Label]:
    """Give such a label for each unbroken patch of chosen cells. `chosen` has a row for each x."""
    from scipy import ndimage

    patches, count = ndimage.label(chosen)
    return [replace(like, points=_boxes_within(patches == patch, xs, ys)) for patch in range(1, count + 1)]


class GridCells(NamedTuple):
    """Stands in for `Regions` where nothing is known between the grid's points."""

    xs: Array  # the edges of the cells
    ys: Array
    codes: Array  # a row for each y

    @property
    def present(self) -> list[int]:
        """The codes that occur, in rising order."""
        return np.unique(self.codes).astype(int).tolist()

    @property
    def with_area(self) -> list[int]:
        """The codes whose regions have an area, which every cell has."""
        return self.present

    def rings(self, code: int) -> list[Array]:
        """Give the closed outlines of one code's cells."""
        return rings_of_cells(self.codes.T == code, self.xs, self.ys)

    def lines_between(self, codes: Collection[int]) -> list[Array]:
        """Give the lines that part the regions."""
        return [outline_of_cells(self.codes.T, self.xs, self.ys)]
