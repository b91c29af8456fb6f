"""Writes a file whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError, SweepError
from .folder import replace_file


@contextmanager
def replacing(target: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch file that takes the target's place only when it is whole."""
    path = Path(target)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    scratch = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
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
