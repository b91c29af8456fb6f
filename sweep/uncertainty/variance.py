"""Exact variance indices over a grid, with every grid value equally likely."""

import math
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..queries.named_values import Source, stream

_WAITING_LINES = 4_000_000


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


class _Sums(NamedTuple):
    """Of the values less a shift near their mean."""

    gaps: int
    low: float
    high: float
    squares: float
    line_squares: dict[int, float]  # for an axis, Σ (the sum along each whole line)²
    marginals: list[tuple[int, Array, Array]]  # an axis, positions on it, and the sums over all other axes


def _sum_along(values: Array, axis: int) -> Array:
    lines = values.reshape(math.prod(values.shape[:axis]), values.shape[axis], -1)
    return np.einsum("ij->i", lines[..., 0]) if lines.shape[2] == 1 else np.einsum("ijk->ik", lines).ravel()


def _square(values: Array) -> float:
    return float(np.einsum("i,i", values, values))


@np.errstate(all="ignore")
def _slab(source: Source, output: str, shift: float, axes: list[int], first: bool, runs: list[list[Array]]) -> _Sums:
    """Over blocks that hold whole lines along each of the axes. The first pass also takes the plain sums."""
    gaps, low, high, squares = 0, math.inf, -math.inf, 0.0
    line_squares, marginals, begun = dict.fromkeys(axes, 0.0), [], dict[Any, Array]()
    for place in product(*(range(len(each)) for each in runs)):
        part = [each[at] for each, at in zip(runs, place, strict=True)]
        values = np.subtract(_values(source, output, part), shift, order="C")
        for axis in axes:
            key = (axis, *place[:axis], *place[axis + 1 :])
            lines = _sum_along(values, axis)
            lines += begun.pop(key, 0.0)
            if place[axis] < len(runs[axis]) - 1:
                begun[key] = lines
            else:
                line_squares[axis] += _square(lines)
        if first:
            squares += _square(values.ravel())
            gaps += 0 if math.isfinite(squares) else int(np.count_nonzero(~np.isfinite(values)))
            low, high = min(low, float(values.min())), max(high, float(values.max()))
            for axis, positions in enumerate(part):
                marginals.append((axis, positions, values.reshape(len(positions), -1).sum(axis=1)))
                values = values.sum(axis=0)
    return _Sums(gaps, low + shift, high + shift, squares, line_squares, marginals)


def _passes(runs: list[list[Array]]) -> list[list[int]]:
    """The axes whose lines each pass sums: as many together as leave few lines unfinished, and slabs to share out."""
    block, blocks = math.prod(max(map(len, each)) for each in runs), math.prod(map(len, runs))
    passes: list[list[int]] = [[axis for axis, each in enumerate(runs) if len(each) == 1]]
    split: list[int] = []
    for axis in reversed([axis for axis, each in enumerate(runs) if len(each) > 1]):
        slab = math.prod(len(runs[each]) for each in split)
        waiting = block * slab // len(runs[axis][0])
        if split and (waiting > _WAITING_LINES or blocks < 4 * slab * len(runs[axis])):
            passes.append([])
            split = []
        split.append(axis)
        passes[-1].append(axis)
    return passes


def grid_indices(source: Source, index: list[Array], output: str, client: Any = None) -> dict[str, dict[str, float]]:
    """A total index needs the sum along every line of its axis. A few passes give them all in bounded memory."""
    runs, points = source.runs(index), math.prod(map(len, index))
    shift = float(np.nan_to_num(_values(source, output, [each[0] for each in runs]).flat[0], posinf=0, neginf=0))
    totals, line_squares = [np.zeros(size) for size in source.study.shape], np.zeros(len(runs))
    gaps, low, high, squares = 0, math.inf, -math.inf, 0.0
    for number, axes in enumerate(_passes(runs)):
        slabs = product(*([each] if axis in axes else [[run] for run in each] for axis, each in enumerate(runs)))
        for sums in stream(partial(_slab, source, output, shift, axes, number == 0), map(list, slabs), client):
            gaps, low, high, squares = (
                gaps + sums.gaps,
                min(low, sums.low),
                max(high, sums.high),
                squares + sums.squares,
            )
            line_squares[axes] += list(sums.line_squares.values())
            for axis, positions, marginal in sums.marginals:
                totals[axis][positions] += marginal
        refuse_gaps(output, gaps, points)
        refuse_constant(output, low, high)

    mean = totals[0].sum() / points
    variance, indices = squares / points - mean**2, {}
    for axis, name in enumerate(source.study.dims):
        if (size := len(index[axis])) > 1:
            first = np.mean((totals[axis][index[axis]] * size / points - mean) ** 2)
            total = max(squares - line_squares[axis] / size, 0.0) / points
            indices[name] = {"first": float(first / variance), "total": float(total / variance)}
    return indices
