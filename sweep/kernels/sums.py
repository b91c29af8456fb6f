"""The sums that a variance needs, of one block and in float64. A large job has them compiled."""

import math
from functools import cache
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import CubeError

COMPILED_FROM = 30_000_000  # points of the whole job
_LINES = """
def kernel(values, shift, lines):
    outer, length, inner = values.shape
    for at in range(outer):
        if inner == 1:
            total = 0.0
            for along in range(length):
                total += {first}
            lines[at, 0] += total
        else:
            line = lines[at]
            for along in range(length):
                row = values[at, along]
                for column in range(inner):
                    line[column] += {second}
"""
_COUNTS = """
def kernel(codes, counts):
    outer, length, inner = codes.shape
    for at in range(outer):
        own = counts[at]
        for along in range(length):
            row = codes[at, along]
            for column in range(inner):
                own[column, row[column]] += 1
"""


@cache
def _kernel(source: str, signature: str) -> Any:
    from .cache import compiled

    return compiled(source, signature, {}, "", sums=True)


def _for_kernel(values: Array, kind: Any) -> tuple[Array, str]:
    view = np.ascontiguousarray(values, kind).view()
    view.flags.writeable = False
    return view, f"Array({view.dtype.name}, {view.ndim}, 'C', True)"


def add_lines(values: Array, axis: int, lines: Array, among: int, squares_about: float | None = None) -> None:
    """Adds the sum along each line of the axis to the flat array `lines`; or the sum of squared distances."""
    values = values.reshape(math.prod(values.shape[:axis]), values.shape[axis], -1)
    if among < COMPILED_FROM:
        terms = values if squares_about is None else np.square(values - np.float64(squares_about))
        lines += terms.sum(axis=1, dtype=np.float64).ravel()
        return
    term = "{}" if squares_about is None else "({0} - shift) * ({0} - shift)"
    source = _LINES.format(first=term.format("values[at, along, 0]"), second=term.format("row[column]"))
    values, kind = _for_kernel(values, np.float32 if values.dtype == np.float32 else np.float64)
    _kernel(source, f"void({kind}, f8, f8[:, ::1])")(values, squares_about or 0.0, lines.reshape(len(values), -1))


def count_lines(codes: Array, kinds: int, among: int) -> Array:
    """How often each code, from 0 up to `kinds`, occurs on each line along the middle one of three axes."""
    outer, _, inner = codes.shape
    if codes.max() >= kinds:  # the kernel would write outside its array
        raise CubeError("This cube holds a mode that its model does not have. Check it with `sweep verify`.")
    if among < COMPILED_FROM:
        lines = np.arange(outer * inner).reshape(outer, 1, inner) * kinds
        return np.bincount((lines + codes).ravel(), minlength=outer * inner * kinds).reshape(outer, inner, kinds)
    codes, kind = _for_kernel(codes, np.uint8)
    counts = np.zeros((outer, inner, kinds), np.int32)
    _kernel(_COUNTS, f"void({kind}, i4[:, :, ::1])")(codes, counts)
    return counts
