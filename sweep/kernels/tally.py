"""Counts the points of each mode in a block, and those that are overloaded."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..arrays import Array
from .fallback import small_kernel

_COMPILED_FROM = 10**8  # points of the whole run
_VECTOR, _PIECE = 64, 16384  # bytes. A piece stays in the processor's cache while each code is counted


def _for_numba() -> Callable[..., None]:
    import numba
    from llvmlite import ir

    from .vectors import Vectors

    def count_in_vector(typing_context: Any, mode: Any, start: Any, code: Any) -> Any:
        """How many of its bytes hold the code. A pass for each code is several times quicker than a histogram."""

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            wanted = Vectors(builder, _VECTOR, lambda term, number: None).spread(
                builder.trunc(arguments[2], ir.IntType(8))
            )
            place = builder.gep(arguments[0], [arguments[1]])
            held = builder.load(builder.bitcast(place, wanted.type.as_pointer()), align=1)
            return builder.ctpop(builder.bitcast(builder.icmp_unsigned("==", held, wanted), ir.IntType(_VECTOR)))

        return numba.int64(mode, numba.int64, numba.int64), generate

    matches: Any = numba.extending.intrinsic(count_in_vector)

    def kernel(mode: Any, utilisation: Any, size: int, counts: Any, codes: int) -> None:
        """The count of overloaded points follows those of the codes."""
        whole = size // _VECTOR * _VECTOR
        for piece in range(0, whole, _PIECE):
            end = min(piece + _PIECE, whole)
            left = end - piece
            for code in range(codes):
                found = 0
                for start in range(piece, end if left else piece, _VECTOR):
                    found += matches(mode, start, code)
                counts[code] += found
                left -= found
        for at in range(whole, size):
            counts[mode[at]] += 1
        overloaded = 0
        for at in range(size):
            overloaded += utilisation[at] > 1
        counts[codes] = overloaded

    return kernel


@cache
def _kernel(precision: str) -> Callable[..., None] | None:
    return small_kernel(_for_numba, ["uint8*", f"{precision}*", "int64", "int64*", "int64"], "tally")


def tally(mode: Array, utilisation: Array, codes: int, among: int) -> tuple[Array, int]:
    """`among` counts the points of the whole run, which says if compiling pays."""
    mode, utilisation = mode.ravel(), utilisation.ravel()
    kernel = _kernel(utilisation.dtype.name) if among >= _COMPILED_FROM else None
    if kernel is None:
        return np.bincount(mode, minlength=codes), int(np.count_nonzero(utilisation > 1))
    assert mode.dtype == np.uint8 and mode.size == utilisation.size  # the machine code checks neither
    counts = np.zeros(codes + 1, dtype=np.int64)
    kernel(mode, utilisation, mode.size, counts, codes)
    return counts[:codes], int(counts[codes])
