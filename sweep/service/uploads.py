"""Tables that a browser sends. They are kept in the served folder, under names that lead nowhere else."""

import hashlib
import re
from pathlib import Path

from ..cube.folder import LocalFolder
from ..cube.replacing import replacing
from ..errors import InputError, shown
from .library import Library
from .settings import Refusal

UPLOADS = "uploads"
_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx")


def served_folder(library: Library) -> Path:
    """Give the local folder in which tables lie. A server on S3 has none."""
    if not isinstance(library.folder, LocalFolder):
        raise InputError("A server on S3 reads no tables. Give the cases inline.")
    return library.folder.path


def store(library: Library, name: str, content: bytes) -> str:
    """Keep an upload, and give the name by which a config finds it.

    That has a digest, so no upload replaces another.
    """
    stem, dot, ending = name.rpartition(".")
    if (ending := dot + ending.lower()) not in _ENDINGS:
        raise InputError(f"{shown(name)} is no table. Upload a file that ends in {', '.join(_ENDINGS)}.")
    folder = served_folder(library) / UPLOADS
    if folder.is_symlink():
        raise Refusal(403, f"{UPLOADS} leads outside the served folder. Make it a plain folder.")
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", stem)[:60].strip("_-") or "table"
    target = folder / f"{safe}-{hashlib.sha256(content).hexdigest()[:12]}{ending}"
    held = sum(path.lstat().st_size for path in folder.glob("*") if path != target)
    if held + len(content) > (most := library.limits.all_uploads_bytes):
        raise Refusal(413, f"The uploads would be over {most / 1e9:g} GB. Delete some from the folder {UPLOADS}.")
    with replacing(target) as path:
        path.write_bytes(content)
    return f"{UPLOADS}/{target.name}"
