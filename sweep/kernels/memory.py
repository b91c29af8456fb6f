"""Memory for work in blocks."""

import ctypes
import math
from contextlib import suppress

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Array

_CACHE_LINE = 64  # bytes


def keep_buffers() -> None:
    """Have glibc reuse a block's buffers. Handing them back to the system after each costs up to a quarter."""
    with suppress(AttributeError, OSError, TypeError):  # other C libraries have no such setting
        set_option, trim_threshold, mmap_threshold = ctypes.CDLL(None).mallopt, -1, -3
        set_option(mmap_threshold, 32 << 20)
        set_option(trim_threshold, 32 << 20)


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """An empty array that starts on a line of the processor's cache, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    spare = np.empty(size + _CACHE_LINE, np.uint8)
    start = -spare.ctypes.data % _CACHE_LINE
    return spare[start : start + size].view(dtype).reshape(shape)
