"""Sums and counts over a whole grid, kept for chosen inputs and pairs of inputs.

A *table* keeps some axes and sums over all the others: the table of (width, torque) has a cell for each width and
torque. Each block of the grid is tallied by itself, and its small tables are added to those of the whole. So one pass
in the memory of a block gives every mean and every share exactly.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..equations.declaration import EXCLUDED
from ..errors import InputError
from ..kernels.sums import add_lines, count_lines
from ..queries.source import Source

Axes = tuple[int, ...]  # in rising order
Tables = dict[Axes, Array]
MOST_CELLS = 30_000_000


def _as_block(values: Any, shape: Sequence[int]) -> Array:
    """A condition counts as 0 or 1."""
    kind = None if np.asarray(values).dtype.kind == "f" else np.float32
    return np.ascontiguousarray(np.broadcast_to(values, shape), kind)


def values_of(source: Source, value: str, part: Sequence[Array]) -> Array:
    """An expression over a part of the grid; or, for `mode`, the codes of the modes."""
    shape = [len(side) for side in part]
    if source.labels_of(value) is not None:
        return np.ascontiguousarray(np.broadcast_to(source.fetch([value], part)[value], shape))
    expression = source.expression(value)
    return _as_block(expression(source.fetch(expression.names, part)), shape)


def excluded_in(source: Source, part: Sequence[Array]) -> Array | None:
    """Where the study's `where` leaves points out, or None if it leaves none out here."""
    condition = source.study.condition
    if condition is None or (kept := condition(source.fetch(condition.names, part))).all():
        return None
    return np.broadcast_to(~kept, [len(side) for side in part])


@cache
def _thirds(shape: tuple[int, ...]) -> list[range]:
    """Three runs of axes of about equal size. Any two axes lie within two of the runs."""
    count = len(shape)
    cuts = [(first, second) for second in range(count + 1) for first in range(second + 1)]

    def runs(cut: tuple[int, int]) -> list[range]:
        return [range(cut[0]), range(*cut), range(cut[1], count)]

    return runs(max(cuts, key=lambda cut: sorted(math.prod(shape[run.start : run.stop]) for run in runs(cut))))


def block_tables(
    values: Array, wanted: Iterable[Axes], among: int, codes: int = 0, shift: float = 0.0, squared: bool = False
) -> Tables:
    """Sums of the values less the shift, or of their squares. With `codes`, counts of each code along a last axis.

    Only up to three sums go over the whole block, one for each third of its axes. All tables follow from those.
    """
    shape, thirds = values.shape, _thirds(values.shape)
    known: Tables = {}

    def without(run: range) -> Array:
        outer, inner = shape[: run.start], shape[run.stop :]
        lines = values.reshape(math.prod(outer), -1, math.prod(inner))
        if codes:
            return count_lines(lines, codes, among).reshape(*outer, *inner, codes)
        sums = np.full(lines.size // lines.shape[1], 0.0 if squared else -shift * lines.shape[1])
        add_lines(lines, 1, sums, among, squares_about=shift if squared else None)
        return sums.reshape((*outer, *inner))

    def table(axes: Axes, run: range) -> Array:
        kept = tuple(axis for axis in range(len(shape)) if axis not in run)
        if kept not in known:
            known[kept] = without(run)
        for axis in [axis for axis in kept if axis not in axes]:
            wider, kept = kept, tuple(each for each in kept if each != axis)
            if kept not in known:
                known[kept] = known[wider].sum(axis=wider.index(axis))
        return known[axes]

    by_size = sorted(thirds, key=lambda run: -math.prod(shape[run.start : run.stop]))
    return {axes: table(axes, next((run for run in by_size if not {*run} & {*axes}), range(0))) for axes in wanted}


class Wanted(NamedTuple):
    """Which tables to make."""

    value: str = ""
    sums: Sequence[Axes] = ()  # each has its count of points too
    squares: Sequence[Axes] = ()
    extremes: Sequence[Axes] = ()  # single axes
    mode: str = "mode"
    modes: Sequence[Axes] = ()
    shift: float = 0.0  # is taken off the values before they are squared, so that their variance keeps its digits


@dataclass
class Tally:
    """`sums` and `squares` are of the values less the shift. Points with no finite value count in no table."""

    counts: Tables = field(default_factory=dict)
    sums: Tables = field(default_factory=dict)
    squares: Tables = field(default_factory=dict)
    least: Tables = field(default_factory=dict)
    greatest: Tables = field(default_factory=dict)
    modes: Tables = field(default_factory=dict)
    excluded: int = 0
    gaps: int = 0  # points that are not excluded, and yet have no value


def _extremes(values: Array, wanted: Sequence[Axes], choose: Any) -> Tables:
    shape = values.shape
    middle = min(range(len(shape)), key=lambda axis: math.prod(shape[:axis]) + math.prod(shape[axis:]))
    square = values.reshape(math.prod(shape[:middle]), -1)
    rows, columns = choose.reduce(square, axis=1), choose.reduce(square, axis=0)
    found: Tables = {}
    for (axis,) in wanted:
        half, own = (
            (rows.reshape(shape[:middle]), axis) if axis < middle else (columns.reshape(shape[middle:]), axis - middle)
        )
        found[axis,] = choose.reduce(np.moveaxis(half, own, 0).reshape(shape[axis], -1), axis=1)
    return found


def _tally_values(tally: Tally, values: Array, excluded: Array | None, wanted: Wanted, among: int) -> None:
    has_value = np.isfinite(values) if excluded is None else np.isfinite(values) & ~excluded
    tally.gaps = values.size - int(np.count_nonzero(has_value)) - tally.excluded
    filled = values
    if tally.gaps or tally.excluded:
        tally.counts = block_tables(has_value.astype(np.float32), wanted.sums, among)
        filled = np.where(has_value, values, np.float64(wanted.shift))
        values = np.where(has_value, values, np.nan)
    else:
        sides = {axes: [values.shape[axis] for axis in axes] for axes in wanted.sums}
        tally.counts = {axes: np.full(shape, values.size / math.prod(shape)) for axes, shape in sides.items()}
    tally.sums = block_tables(filled, wanted.sums, among, shift=wanted.shift)
    tally.squares = block_tables(filled, wanted.squares, among, shift=wanted.shift, squared=True)
    if wanted.extremes:
        tally.least = _extremes(values, wanted.extremes, np.fmin)
        tally.greatest = _extremes(values, wanted.extremes, np.fmax)


@np.errstate(all="ignore")
def tally_block(values: Any, modes: Any, excluded: Array | None, wanted: Wanted, source: Source) -> Tally:
    """`values` and `modes` are only looked at if tables of them are wanted."""
    tally = Tally(excluded=0 if excluded is None else int(np.count_nonzero(excluded)))
    if wanted.sums:
        _tally_values(tally, values, excluded, wanted, source.points)
    if wanted.modes:
        modes = modes if excluded is None else np.where(excluded, np.uint8(EXCLUDED), modes)
        tally.modes = block_tables(modes, wanted.modes, source.points, len(source.labels_of(wanted.mode)))
    return tally


def _read_and_tally(source: Source, wanted: Wanted, part: Sequence[Array]) -> tuple[Sequence[Array], Tally]:
    names = source.expression(wanted.value).names if wanted.sums else frozenset[str]()
    fetched, shape = source.fetch({*names, *[wanted.mode] * bool(wanted.modes)}, part), [len(side) for side in part]
    values = _as_block(source.expression(wanted.value)(fetched), shape) if wanted.sums else None
    modes = np.ascontiguousarray(np.broadcast_to(fetched[wanted.mode], shape)) if wanted.modes else None
    return part, tally_block(values, modes, excluded_in(source, part), wanted, source)


def cells_of(source: Source, index: list[Array], most: int | None = None) -> list[Array]:
    """For each axis, the cell of the tables that each of its positions belongs to.

    The cells of a numeric axis rise with its values. With `most`, neighbours share a cell so that there are no more.
    """
    found = []
    for dimension, positions in zip(source.study.dimensions, index, strict=True):
        order = dimension.in_rising_order(np.asarray(positions))
        cells = np.zeros(len(dimension), np.int64)
        cells[order] = np.arange(len(order)) * min(most or len(order), len(order)) // len(order)
        found.append(cells)
    return found


def _add(whole: Array, table: Array, cells: list[Array], combine: Any) -> None:
    for axis, own in enumerate(cells):
        if (np.diff(own) <= 0).any():
            order = np.argsort(own, kind="stable")
            cells[axis], starts = np.unique(own[order], return_index=True)
            table = combine.reduceat(table.take(order, axis), starts, axis)
    place = np.ix_(*cells)
    whole[place] = combine(whole[place], table)


class Totals:
    """The tables of the whole selection, to which those of each block are added."""

    def __init__(self, source: Source, wanted: Wanted, cells: list[Array]) -> None:
        self.wanted, self.cells, self.whole = wanted, cells, Tally()
        self.sizes = [int(each.max()) + 1 for each in cells]
        for tables, depth in ((wanted.sums, 2), (wanted.modes, len(source.labels_of(wanted.mode)))):
            if depth * sum(math.prod(self.sizes[axis] for axis in axes) for axes in tables) > MOST_CELLS:
                raise InputError("These inputs have too many combinations of values to hold. Select fewer values.")

    def add(self, part: Sequence[Array], own: Tally) -> None:
        self.whole.excluded += own.excluded
        self.whole.gaps += own.gaps
        for kind in ("counts", "sums", "squares", "least", "greatest", "modes"):
            combine, tables = {"least": np.fmin, "greatest": np.fmax}.get(kind, np.add), getattr(self.whole, kind)
            for axes, table in getattr(own, kind).items():
                if axes not in tables:
                    shape = [*(self.sizes[axis] for axis in axes), *np.shape(table)[len(axes) :]]
                    tables[axes] = np.full(shape, 0.0 if combine is np.add else np.nan)
                _add(tables[axes], table, [self.cells[axis][part[axis]] for axis in axes], combine)


def tally(source: Source, index: list[Array], wanted: Wanted, cells: list[Array], client: Any = None) -> Tally:
    """One pass over the selected points."""
    totals = Totals(source, wanted, cells)
    for part, own in source.stream(partial(_read_and_tally, source, wanted), product(*source.runs(index)), client):
        totals.add(part, own)
    return totals.whole


def typical_value(source: Source, index: list[Array], value: str) -> float:
    """One of the values, to serve as a shift."""
    middle = [np.asarray(part[[len(part) // 2]]) for part in index]
    found = float(values_of(source, value, middle).flat[0])
    return found if math.isfinite(found) else 0.0
