"""The `sweep` command. Nothing heavy is imported until a command needs it."""

import atexit
import gc
import logging
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from ..errors import SweepError
from ..signals import stop_on_signals
from .parser import parse


def _complain(message: object) -> None:
    with suppress(OSError):  # the terminal may be gone
        print(f"sweep: {message}", file=sys.stderr)


class _EachOnce(logging.Filter):
    """Lets a notice through only once, since a command may open the same cube several times."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        is_new = record.getMessage() not in self._shown
        self._shown.add(record.getMessage())
        return is_new


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # Units and symbols must survive a console or pipe that is not set to UTF-8.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    arguments = parse(sys.argv[1:] if argv is None else argv)
    logger, handler = logging.getLogger("sweep"), logging.StreamHandler()
    handler.setFormatter(logging.Formatter("note: %(message)s"))
    handler.addFilter(_EachOnce())
    logger.addHandler(handler)
    if argv is None and threading.current_thread() is threading.main_thread():
        # Imports make many objects and little garbage. Collecting less, and not at the exit, saves a fifth of start-up.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    try:
        with stop_on_signals():
            status = getattr(import_module(f"{__name__}.{arguments.module}"), arguments.command)(arguments)
        sys.stdout.flush()
        return status or 0
    except SweepError as error:
        _complain(error)
        return error.exit_status
    except KeyboardInterrupt:
        resumable = arguments.command in ("run", "demo")
        _complain("stopped. Finished blocks are kept: give the same command to go on." if resumable else "stopped.")
    except BrokenPipeError:  # as in `sweep query ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _complain(f"{error.strerror or error}{f': {error.filename}' if error.filename else ''}.")
    except MemoryError:
        _complain("out of memory. Select fewer points, or use fewer --workers.")
    finally:
        logger.removeHandler(handler)
    return 1
