"""Writes a file whole or not at all.

The scratch file's name says which process writes it, so that a later command can clear what a killed one left.
"""

import os
import re
import socket
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError, SweepError, notify
from .folder import replace_file
from .lock import is_running

_SCRATCH = re.compile(r"\.sweep-(?P<machine>[0-9a-f]{8})-(?P<process>\d{1,9})-[0-9a-f]{12}(\.\w+)?")
_SCRATCH_OF_EARLIER_RELEASES = re.compile(r"\.[0-9a-f]{32}\.zip")


def _this_machine() -> str:
    return f"{zlib.crc32(socket.gethostname().encode()):08x}"


def clear_abandoned_files(folder: Path) -> None:
    """Delete the scratch files of commands that were killed on this machine, and name any others that seem left."""
    try:
        hidden = [name for name in os.listdir(folder) if name.startswith(".")]
    except OSError:
        return
    for name in hidden:
        ours = _SCRATCH.fullmatch(name)
        with suppress(OSError):
            if ours and ours["machine"] == _this_machine():
                if not is_running(int(ours["process"])):
                    (folder / name).unlink()
            elif ours or _SCRATCH_OF_EARLIER_RELEASES.fullmatch(name):
                notify(f"The hidden file {name} is half written. Delete it, unless sweep is still writing it.")


@contextmanager
def replacing(target: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch file that takes the target's place only when it is whole."""
    path = Path(target)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    clear_abandoned_files(path.parent)
    scratch = path.with_name(f".sweep-{_this_machine()}-{os.getpid()}-{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    try:
        yield scratch
        replace_file(scratch, path)
    except OSError as error:
        raise SweepError(f"Could not write {path}: {error.strerror}. Free some space, or close the file.") from None
    finally:
        scratch.unlink(missing_ok=True)
