"""Exact variance indices over a grid, with every grid value equally likely."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..cube import layout
from ..errors import InputError
from ..kernels.sums import add_lines, margins
from ..queries.named_values import Source, in_runs, stream

Runs = list[list[Array]]
_Pass = tuple[Source, list[int], Runs]  # what to read, the axes whose lines it sums, and the parts of each axis
_WAITING_LINES = 3_000_000


def refuse_gaps(output: str, gaps: int, points: int) -> None:
    if gaps:
        raise InputError(
            f"{output} is not a finite number at {gaps:,} of {points:,} points (invalid, excluded or without bound). "
            "Dropping them would falsify the indices: narrow the ranges until every point has a value."
        )


def refuse_constant(source: Source, output: str, mean: float, spread: float) -> None:
    """`spread` is the standard deviation. A search, or a float32 cube, leaves noise in the last digits."""
    is_rough = source.study.solve or (source.cube and source.study.precision == "float32")
    if spread <= (1e-5 if is_rough else 1e-8) * abs(mean):
        raise InputError(f"{output} is constant, at {mean:g}, so nothing influences it. Vary a parameter that it uses.")


def _values(source: Source, output: str, part: Any) -> Array:
    expression = source.expression(output)
    values = expression(source.fetch(expression.names, part))
    return np.ascontiguousarray(np.broadcast_to(values, [len(side) for side in part]))


class _Sums(NamedTuple):
    """Of the values less a shift, which is one of them."""

    gaps: int
    squares: float
    line_squares: dict[int, float]  # for an axis, Σ (the sum along each whole line)²
    marginals: list[tuple[int, Array, Array]]  # an axis, positions on it, and the sums over all other axes


@np.errstate(all="ignore")
def _slab(source: Source, output: str, shift: float, axes: list[int], first: bool, runs: Runs) -> _Sums:
    """Over blocks that hold whole lines along each of the axes. The first pass also takes the plain sums."""
    gaps, squares, line_squares = 0, 0.0, dict.fromkeys(axes, 0.0)
    marginals, begun = list[tuple[int, Array, Array]](), dict[Any, Array]()
    for place in product(*(range(len(each)) for each in runs)):
        part = [each[at] for each, at in zip(runs, place, strict=True)]
        values = _values(source, output, part)
        for axis in axes:
            key = (axis, *place[:axis], *place[axis + 1 :])
            if not place[axis]:
                begun[key] = np.full(values.size // values.shape[axis], -shift * sum(map(len, runs[axis])))
            add_lines(values, axis, begun[key], source.points)
            if place[axis] == len(runs[axis]) - 1:
                line_squares[axis] += float(np.einsum("i,i", begun[key], begun.pop(key)))
        if first:
            own, sums = margins(values, shift, source.points)
            gaps += 0 if math.isfinite(own) else int(np.count_nonzero(~np.isfinite(values)))
            squares += own
            marginals += zip(range(len(part)), part, sums, strict=True)
    return _Sums(gaps, squares, line_squares, marginals)


def _stored_passes(source: Source, index: list[Array]) -> Iterator[_Pass]:
    """As many axes together as leave few lines unfinished, and slabs to share out."""
    runs = source.runs(index)
    block, blocks = math.prod(max(map(len, each)) for each in runs), math.prod(map(len, runs))
    axes, split = [axis for axis, each in enumerate(runs) if len(each) == 1 < len(index[axis])], list[int]()
    for axis in reversed([axis for axis, each in enumerate(runs) if len(each) > 1]):
        slab = math.prod(len(runs[each]) for each in split)
        waiting = block * slab // len(runs[axis][0])
        if split and (waiting > _WAITING_LINES or blocks < 4 * slab * len(runs[axis])):
            yield source, axes + split, runs
            axes, split = [], []
        split.append(axis)
    yield source, axes + split, runs


def _computed_passes(source: Source, index: list[Array]) -> Iterator[_Pass]:
    """Blocks are ours to shape. Each pass holds whole as many axes as fit, so two serve up to about 10¹¹ points."""
    shape = [len(part) for part in index]
    left = [axis for axis in reversed(range(len(shape))) if shape[axis] > 1]
    while left:
        axes, room = list[int](), layout.BLOCK_POINTS
        for axis in left:
            if shape[axis] <= room or not axes:
                axes, room = [*axes, axis], max(room // shape[axis], 1)
        others = layout.pieces([1 if axis in axes else size for axis, size in enumerate(shape)], room).chunks
        block = tuple(min(shape[axis], layout.BLOCK_POINTS) if axis in axes else n for axis, n in enumerate(others))
        yield replace(source, block=block), axes, list(map(in_runs, index, block))
        left = [axis for axis in left if axis not in axes]


def grid_indices(source: Source, index: list[Array], output: str, client: Any = None) -> dict[str, dict[str, float]]:
    """A total index needs the sum along every line of its axis. A few passes give them all in bounded memory."""
    points, corner = math.prod(map(len, index)), [part[:1] for part in index]
    passes = list((_stored_passes if source.cube else _computed_passes)(source, index))
    shift = float(np.nan_to_num(_values(passes[0][0], output, corner).flat[0], posinf=0, neginf=0))
    totals, line_squares, gaps, squares = [np.zeros(size) for size in source.study.shape], np.zeros(len(index)), 0, 0.0
    for number, (reader, axes, runs) in enumerate(passes):
        slabs = product(*([each] if axis in axes else [[run] for run in each] for axis, each in enumerate(runs)))
        for sums in stream(partial(_slab, reader, output, shift, axes, number == 0), map(list, slabs), client):
            gaps, squares = gaps + sums.gaps, squares + sums.squares
            line_squares[axes] += list(sums.line_squares.values())
            for axis, positions, marginal in sums.marginals:
                totals[axis][positions] += marginal
        refuse_gaps(output, gaps, points)
        refuse_constant(source, output, shift, math.sqrt(squares / points))

    mean = totals[0].sum() / points
    variance, indices = squares / points - mean**2, {}
    for axis, name in enumerate(source.study.dims):
        if (size := len(index[axis])) > 1:
            first = np.mean((totals[axis][index[axis]] * size / points - mean) ** 2)
            total = max(squares - line_squares[axis] / size, 0.0) / points
            indices[name] = {"first": float(first / variance), "total": float(total / variance)}
    return indices
