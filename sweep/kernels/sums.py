"""The sums that a variance needs, of one block and in float64. A large job has them compiled."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import CubeError
from .fallback import small_kernel

COMPILED_FROM = 30_000_000  # points of the whole job
_SHAPE = ["int64"] * 3  # the axes before the one that is summed along, that one, and those after it


def _line_adder(is_squared: bool) -> Callable[..., None]:
    def kernel(values: Any, outer: int, length: int, inner: int, mean: float, lines: Any) -> None:
        for at in range(outer):
            if inner == 1:  # a loop of its own, so that the vectors run along the line
                total = 0.0
                for along in range(length):
                    value = values[at * length + along]
                    total += (value - mean) * (value - mean) if is_squared else value
                lines[at] += total
                continue
            for along in range(length):
                row = (at * length + along) * inner
                for column in range(inner):
                    value = values[row + column]
                    lines[at * inner + column] += (value - mean) * (value - mean) if is_squared else value

    return kernel


def _count_codes(codes: Any, outer: int, length: int, inner: int, kinds: int, counts: Any) -> None:
    for at in range(outer):
        for along in range(length):
            row = (at * length + along) * inner
            for column in range(inner):
                counts[(at * inner + column) * kinds + codes[row + column]] += 1


@cache
def _adding_kernel(precision: str, is_squared: bool) -> Callable[..., None] | None:
    arguments, name = [f"{precision}*", *_SHAPE, "float64", "float64*"], "squares" if is_squared else "sums"
    return small_kernel(lambda: _line_adder(is_squared), arguments, name, in_any_order=True)


@cache
def _counting_kernel() -> Callable[..., None] | None:
    return small_kernel(lambda: _count_codes, ["uint8*", *_SHAPE, "int64", "int32*"], "counts")


def add_lines(values: Array, axis: int, lines: Array, among: int, squares_about: float | None = None) -> None:
    """Adds the sum along each line of the axis to the flat array `lines`; or the sum of squared distances."""
    values = values.reshape(math.prod(values.shape[:axis]), values.shape[axis], -1)
    precision = "float32" if values.dtype == np.float32 else "float64"
    add = _adding_kernel(precision, squares_about is not None) if among >= COMPILED_FROM else None
    if add is None:
        terms = values if squares_about is None else np.square(values - np.float64(squares_about))
        lines += terms.sum(axis=1, dtype=np.float64).ravel()
        return
    values = np.ascontiguousarray(values, precision)
    outer, _, inner = values.shape
    assert lines.dtype == np.float64 and lines.flags.c_contiguous and lines.size == outer * inner
    add(values, *values.shape, squares_about or 0.0, lines)


def count_lines(codes: Array, kinds: int, among: int) -> Array:
    """How often each code, from 0 up to `kinds`, occurs on each line along the middle one of three axes."""
    outer, _, inner = codes.shape
    if codes.max() >= kinds:  # the kernel would write outside its array
        raise CubeError("This cube holds a mode that its model does not have. Check it with `sweep verify`.")
    count = _counting_kernel() if among >= COMPILED_FROM else None
    if count is None:
        lines = np.arange(outer * inner).reshape(outer, 1, inner) * kinds
        return np.bincount((lines + codes).ravel(), minlength=outer * inner * kinds).reshape(outer, inner, kinds)
    counts = np.zeros((outer, inner, kinds), np.int32)
    count(np.ascontiguousarray(codes, np.uint8), *codes.shape, kinds, counts)
    return counts
