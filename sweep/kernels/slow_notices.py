"""Tells the user, once, that a fault in numba makes the work slower."""

import logging
import sys
import threading
import warnings

_told: set[str] = set()
_lock = threading.Lock()


class SlowRouteWarning(UserWarning):
    """A worker in another process has taken a slower route."""


class CompilerOffError(Exception):
    """The user has switched numba's compiler off."""


def _is_on_a_dask_worker() -> bool:
    if "distributed" not in sys.modules:
        return False
    try:
        sys.modules["distributed"].get_worker()
    except ValueError:
        return False
    return True


def tell_once(what_happens: str, error: Exception) -> None:
    """Tell the user of a slower route, with its cause and its cure, unless this process has done so already."""
    with _lock:
        if what_happens in _told:
            return
        _told.add(what_happens)
    if isinstance(error, CompilerOffError):
        message = f"{what_happens} NUMBA_DISABLE_JIT is set; unset it for full speed."
    else:
        cause = f"{type(error).__name__}: {error}".splitlines()[0][:200]
        message = (
            f"{what_happens} The cause is in numba or llvmlite ({cause}). Try another release of those, or of sweep."
        )
    # Not `notify`, whose notices a caller may collect and drop. This one is never given again.
    logging.getLogger("sweep").warning(message)
    warnings.filterwarnings("ignore", category=SlowRouteWarning)  # this process needs no copy from a worker
    if _is_on_a_dask_worker():  # its log may be on another machine, but Dask passes a warning on to the client
        sys.modules["distributed"].warn(f"On a worker: {message}", SlowRouteWarning)
