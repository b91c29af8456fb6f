"""The folder in which graphs and machine code are kept between commands.

Each entry is a file under a checksum. One that is damaged, or cannot be written, only costs the time to make it again.
"""

import hashlib
import os
import uuid
from contextlib import suppress
from pathlib import Path

_MOST_ENTRIES = 2000  # of each kind


def cache_folder() -> Path:
    if chosen := os.environ.get("SWEEP_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "torsion-sweep"


def digest(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:20]


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).hexdigest().encode()


def read_entry(path: Path) -> bytes | None:
    with suppress(OSError):
        checksum, _, content = path.read_bytes().partition(b"\n")
        if checksum == _checksum(path, content):
            return content
    return None


def _make_room(folder: Path) -> None:
    if len(names := os.listdir(folder)) > _MOST_ENTRIES:
        for path in sorted((folder / name for name in names), key=os.path.getmtime)[: _MOST_ENTRIES // 2]:
            path.unlink()


def write_entry(path: Path, content: bytes) -> None:
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        _make_room(path.parent)
        scratch = path.with_suffix(f".{uuid.uuid4().hex}")
        scratch.write_bytes(_checksum(path, content) + b"\n" + content)
        scratch.replace(path)
