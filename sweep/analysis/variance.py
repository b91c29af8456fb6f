"""Exact variance indices over a grid, with every grid value equally likely."""

import math
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels.compute import Array
from .source import Source, stream


def refuse_gaps(output: str, gaps: int, points: int) -> None:
    if gaps:
        raise InputError(
            f"{output} is not a finite number at {gaps:,} of {points:,} points (invalid, excluded or without bound). "
            "Dropping them would falsify the indices: narrow the ranges until every point has a value."
        )


def refuse_constant(output: str, low: float, high: float) -> None:
    if high - low <= 1e-12 * max(abs(low), abs(high)):
        raise InputError(f"{output} is constant, at {high:g}, so nothing influences it. Vary a parameter that it uses.")


def _values(source: Source, output: str, part: Any) -> Array:
    expression = source.expression(output)
    return np.broadcast_to(expression(source.fetch(expression.names, part)), [len(side) for side in part])


def _sums(source: Source, output: str, part: Any) -> tuple[int, float, float, list[Array]]:
    """The gaps, the range, and for each axis the sums over all the other axes."""
    values = _values(source, output, part)
    sums, rest = [], values
    for axis in range(values.ndim):
        sums.append(rest.reshape(values.shape[axis], -1).sum(axis=1))
        rest = rest.sum(axis=0)
    return int(values.size - np.count_nonzero(np.isfinite(values))), float(values.min()), float(values.max()), sums


def _pencil(source: Source, output: str, mean: float, axis: int, along: list[Array], part: Any) -> tuple[float, float]:
    """Over a row of blocks along one axis: the sum of squares, and that of the sums along the axis."""
    squares, line_sums = 0.0, np.float64(0)
    for run in along:
        centred = _values(source, output, (*part[:axis], run, *part[axis + 1 :])) - mean
        squares += float(np.einsum("i,i", centred.ravel(), centred.ravel()))
        line_sums = line_sums + centred.sum(axis=axis)
    return squares, float(np.sum(line_sums**2))


def grid_indices(source: Source, index: list[Array], output: str, client: Any = None) -> dict[str, dict[str, float]]:
    """One pass gives the first-order indices; each total index takes another, which keeps memory bounded."""
    runs, points = source.runs(index), math.prod(map(len, index))
    totals = [np.zeros(size) for size in source.study.shape]
    gaps, low, high = 0, math.inf, -math.inf
    results = stream(partial(_sums, source, output), product(*runs), client)
    for part, (missing, least, most, sums) in zip(product(*runs), results, strict=True):
        gaps, low, high = gaps + missing, min(low, least), max(high, most)
        for total, positions, each in zip(totals, part, sums, strict=True):
            total[positions] += each
    refuse_gaps(output, gaps, points)
    refuse_constant(output, low, high)
    mean = totals[0].sum() / points

    indices = {}
    for axis, name in enumerate(source.study.dims):
        if (size := len(index[axis])) == 1:
            continue
        across = product(*runs[:axis], [None], *runs[axis + 1 :])
        pencils = stream(partial(_pencil, source, output, mean, axis, runs[axis]), across, client)
        squares, between = map(sum, zip(*pencils, strict=True))
        means = totals[axis][index[axis]] * size / points
        first = float(np.mean((means - mean) ** 2) * points / squares)
        indices[name] = {"first": first, "total": max(1 - between / size / squares, 0.0)}
    return indices
