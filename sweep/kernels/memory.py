"""A setting of the C library for work in blocks."""

import ctypes
from contextlib import suppress


def keep_buffers() -> None:
    """Have glibc reuse a block's buffers. Handing them back to the system after each costs up to a quarter."""
    with suppress(AttributeError, OSError, TypeError):  # other C libraries have no such setting
        set_option, trim_threshold, mmap_threshold = ctypes.CDLL(None).mallopt, -1, -3
        set_option(mmap_threshold, 32 << 20)
        set_option(trim_threshold, 32 << 20)
