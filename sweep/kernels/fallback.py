"""Lets work go on where numba cannot compile.

Every kernel has a slower twin in NumPy. So a numba that is switched off, missing or changed costs only time.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from .slow_notices import tell_once

Made = TypeVar("Made")
_BY_NUMPY = "The equations cannot be compiled, so NumPy works them out: the results are the same, but slower."


def if_it_compiles(make: Callable[[], Made]) -> Made | None:
    """The kernel that `make` gives, or None if it fails. The caller keeps either, so that it tries only once."""
    try:
        return make()
    except Exception as error:  # a changed numba can raise anything
        tell_once(_BY_NUMPY, error)
        return None


def small_kernel(
    define: Callable[[], Callable[..., None]], arguments: Sequence[str], name: str, in_any_order: bool = False
) -> Callable[..., None] | None:
    """As `machine_code.compiled`, but None if that fails or cannot be imported."""

    def make() -> Callable[..., None]:
        from .machine_code import compiled

        return compiled(define, arguments, name, in_any_order)

    return if_it_compiles(make)
