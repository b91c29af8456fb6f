"""One run a cube. The lock lies beside the cube, so that it holds while an extension replaces the folder."""

import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from ..file_lock import NoLocks, try_lock
from .folder import PRIVATE, SCRATCH, SHARING_IS_REFUSED, Folder, LocalFolder, ReadOnlyFolder, patiently

LEASE_SECONDS = 60.0
_LEASES = ".lock"


def _busy(folder: Folder, extra: str = "") -> InputError:
    return InputError(f"Another run is writing {folder.location}. Wait for it, or stop it first.{extra}")


@contextmanager
def _local_lock(folder: LocalFolder) -> Iterator[None]:
    path = folder.path.parent / f".{folder.path.name}.lock"
    with ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            after_closing = stack.enter_context(ExitStack())
            file = stack.enter_context(patiently(path.open, "a"))
            # A run that has just ended removes the file; a lock on that one would exclude nobody.
            if not (try_lock(file) and path.exists() and os.path.samestat(os.fstat(file.fileno()), path.stat())):
                raise _busy(folder)
            leased = bool(folder.sibling(_LEASES).names())  # by a machine that has no locks here
        except NoLocks:
            leased = True
        except OSError as error:
            raise InputError(f"Cannot write in {path.parent}: {error.strerror}. Choose another folder.") from None
        # POSIX must remove the file while it is still locked. Windows cannot remove it until it is closed.
        (after_closing if SHARING_IS_REFUSED else stack).callback(_remove, path)
        if leased:
            leases = Path(folder.location + _LEASES)
            stack.callback(_remove, leases / SCRATCH, leases / PRIVATE, leases)
            stack.enter_context(_lease(folder))
        yield


def _remove(*paths: Path) -> None:
    """Files, and folders if they are empty."""
    for path in paths:
        with suppress(OSError):
            patiently(path.rmdir if path.is_dir() else path.unlink)


def is_running(process: int) -> bool:
    """Whether the process of this number lives on this machine."""
    import psutil

    try:
        return psutil.Process(process).status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)


def _is_live(lease: bytes) -> bool:
    try:
        holder = json.loads(lease)
        died_here = holder["host"] == socket.gethostname() and not is_running(holder["pid"])
        return not died_here and time.time() < holder["until"]
    except (ValueError, KeyError, TypeError):
        return False


@contextmanager
def _lease(folder: Folder) -> Iterator[None]:
    """Where there are no locks, as on S3, the holder keeps renewing a file that says until when it holds."""
    leases, mine = folder.sibling(_LEASES), uuid.uuid4().hex
    released = threading.Event()

    def renew() -> None:
        holder = {"host": socket.gethostname(), "pid": os.getpid(), "until": time.time() + LEASE_SECONDS}
        leases.write(mine, json.dumps(holder).encode())

    def keep_renewing() -> None:
        while not released.wait(LEASE_SECONDS / 6):
            with suppress(Exception):  # the run itself reports a store that is down
                renew()

    # Each claims first and looks second, so of two that start together at most one goes on.
    renew()
    renewer = threading.Thread(target=keep_renewing, daemon=True)
    renewer.start()
    try:
        for other in set(leases.names()) - {mine, PRIVATE}:
            if _is_live(leases.read(other) or b""):
                raise _busy(folder, f" If it has died, its lock lapses within {LEASE_SECONDS:.0f} seconds.")
            leases.delete(other)
        yield
    finally:
        released.set()
        renewer.join()
        with suppress(Exception):
            leases.delete(mine)


def exclusive(folder: Folder) -> AbstractContextManager[None]:
    """Hold a cube against every other run, or raise if one holds it already."""
    if isinstance(folder, LocalFolder):
        return _local_lock(folder)
    if isinstance(folder, ReadOnlyFolder):
        raise folder.refusal()
    if "/" not in folder.location.removeprefix("s3://"):
        raise InputError(f"{folder.location} is a whole bucket. Add a name, as in s3://bucket/study.zarr.")
    return _lease(folder)
