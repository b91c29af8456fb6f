"""The sums that a variance needs, of one block and in float64. A large job has them compiled."""

import math
from functools import cache
from typing import Any

import numpy as np

from ..arrays import Array

COMPILED_FROM = 30_000_000  # points of the whole job
_LINES = """
def kernel(values, lines):
    outer, length, inner = values.shape
    for at in range(outer):
        if inner == 1:
            total = 0.0
            for along in range(length):
                total += values[at, along, 0]
            lines[at, 0] += total
        else:
            line = lines[at]
            for along in range(length):
                row = values[at, along]
                for column in range(inner):
                    line[column] += row[column]
"""
_MARGINS = """
def kernel(values, shift, rows, columns):
    squares = 0.0
    for at in range(values.shape[0]):
        row, total, own = values[at], 0.0, 0.0
        for column in range(row.size):
            value = row[column] - shift
            total += value
            own += value * value
            columns[column] += value
        rows[at] = total
        squares += own
    return squares
"""


@cache
def _kernel(source: str, signature: str) -> Any:
    from .cache import compiled

    return compiled(source, signature, {}, "", sums=True)


def _for_kernel(values: Array) -> tuple[Array, str]:
    view = np.ascontiguousarray(values, np.float32 if values.dtype == np.float32 else np.float64).view()
    view.flags.writeable = False
    return view, f"Array({view.dtype.name}, {view.ndim}, 'C', True)"


def add_lines(values: Array, axis: int, lines: Array, among: int) -> None:
    """Adds the sum along each line of the axis to the flat array `lines`."""
    values = values.reshape(math.prod(values.shape[:axis]), values.shape[axis], -1)
    if among < COMPILED_FROM:
        lines += values.sum(axis=1, dtype=np.float64).ravel()
    else:
        values, kind = _for_kernel(values)
        _kernel(_LINES, f"void({kind}, f8[:, ::1])")(values, lines.reshape(len(values), -1))


def _each_axis(sums: Array, shape: tuple[int, ...]) -> list[Array]:
    return [np.moveaxis(sums.reshape(shape), axis, 0).reshape(size, -1).sum(axis=1) for axis, size in enumerate(shape)]


def margins(values: Array, shift: float, among: int) -> tuple[float, list[Array]]:
    """Of the values less the shift: the sum of squares, and for each axis the sums over all the others."""
    shape = values.shape
    middle = min(range(len(shape)), key=lambda axis: math.prod(shape[:axis]) + math.prod(shape[axis:]))
    table = values.reshape(math.prod(shape[:middle]), -1)
    if among < COMPILED_FROM:
        table = table - np.float64(shift)
        squares, rows, columns = np.einsum("ij,ij", table, table), table.sum(axis=1), table.sum(axis=0)
    else:
        (table, kind), rows, columns = _for_kernel(table), np.zeros(table.shape[0]), np.zeros(table.shape[1])
        squares = _kernel(_MARGINS, f"f8({kind}, f8, f8[::1], f8[::1])")(table, shift, rows, columns)
    return float(squares), _each_axis(rows, shape[:middle]) + _each_axis(columns, shape[middle:])
