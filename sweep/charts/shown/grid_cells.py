"""The regions of a map whose values hold only at the grid's points. Each point fills the cell around it."""

import numpy as np

from ...arrays import Array

_GAP = [np.nan, np.nan]


def edges_between(values: Array, log: bool) -> Array:
    """Give the edges of the cells around rising values. The first and the last are those values themselves."""
    middles = np.sqrt(values[1:] * values[:-1]) if log else (values[1:] + values[:-1]) / 2
    return np.concatenate([values[:1], middles, values[-1:]])


def rings_of_cells(chosen: Array, xs: Array, ys: Array) -> list[Array]:
    """Give a ring for each upright run of chosen cells. `chosen` has a row for each x, and `xs` and `ys` are edges."""
    steps = np.diff(np.pad(chosen, ((0, 0), (1, 1))).astype(int), axis=1)
    (columns, starts), (_, stops) = np.nonzero(steps == 1), np.nonzero(steps == -1)
    left, right, low, high = xs[columns], xs[columns + 1], ys[starts], ys[stops]
    return list(np.array([[left, low], [right, low], [right, high], [left, high]]).transpose(2, 0, 1))


def outline_of_cells(codes: Array, xs: Array, ys: Array) -> Array:
    """Give the edges between cells of different codes, as one line with gaps. `codes` has a row for each x."""
    upright = [[[xs[i + 1], ys[j]], [xs[i + 1], ys[j + 1]], _GAP] for i, j in np.argwhere(np.diff(codes, axis=0))]
    level = [[[xs[i], ys[j + 1]], [xs[i + 1], ys[j + 1]], _GAP] for i, j in np.argwhere(np.diff(codes, axis=1))]
    return np.array(upright + level).reshape(-1, 2)
