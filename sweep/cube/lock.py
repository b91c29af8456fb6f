"""One run a cube. The lock lies beside the cube, so that it holds while an extension replaces the folder."""

import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from ..errors import InputError
from .folder import Folder, LocalFolder, S3Folder

LEASE_SECONDS = 60.0


def _busy(folder: Folder, extra: str = "") -> InputError:
    return InputError(f"Another run is writing {folder.location}. Wait for it, or stop it first.{extra}")


@contextmanager
def _file_lock(folder: LocalFolder) -> Iterator[None]:
    from filelock import FileLock, Timeout

    # The system drops this lock when its process dies, so kill -9 leaves nothing to clear.
    path = folder.path.parent / f".{folder.path.name}.lock"
    lock = FileLock(path, timeout=0)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a") as seen:
            lock.acquire()
            # A run that has just ended removes the file; a lock on that one would exclude nobody.
            if not path.exists() or not os.path.samestat(os.fstat(seen.fileno()), path.stat()):
                lock.release()
                raise _busy(folder)
    except Timeout:
        raise _busy(folder) from None
    except OSError as error:
        raise InputError(f"Cannot write in {folder.path.parent}: {error.strerror}. Choose another folder.") from None
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()
        lock.release()


def _is_live(lease: bytes) -> bool:
    import psutil

    try:
        holder = json.loads(lease)
        died_here = holder["host"] == socket.gethostname() and not psutil.pid_exists(holder["pid"])
        return not died_here and time.time() < holder["until"]
    except (ValueError, KeyError, TypeError):
        return False


@contextmanager
def _lease(folder: S3Folder) -> Iterator[None]:
    """S3 has no locks: the holder keeps renewing a file that says until when it holds."""
    leases, mine = folder.sibling(".lock"), uuid.uuid4().hex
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
        for other in set(leases.names()) - {mine}:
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
    if isinstance(folder, LocalFolder):
        return _file_lock(folder)
    assert isinstance(folder, S3Folder)
    if "/" not in folder.location.removeprefix("s3://"):
        raise InputError(f"{folder.location} is a whole bucket. Add a name, as in s3://bucket/study.zarr.")
    return _lease(folder)
