"""A cube in one zip file, to be read where it lies. Its names and sizes are untrusted, like all else in a cube."""

import os
import zipfile
import zlib
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ..errors import CubeError, InputError, shown
from .folder import ROOT, Location, ReadOnlyFolder, is_inner_name

# A cube's chunks are compressed already, so only its small descriptions shrink much in a zip.
_MOST_GROWTH, _SPARE_BYTES, _LARGEST_FILE = 50, 64 << 20, 1 << 30


class _Archive(NamedTuple):
    file: zipfile.ZipFile
    entries: dict[str, zipfile.ZipInfo]  # by their names within the cube


def _refuse_unsafe(location: str, entries: list[zipfile.ZipInfo], size: int) -> None:
    def refusal(fault: str) -> CubeError:
        return CubeError(f"{location} is refused: {fault}. Make it again with `sweep pack`.")

    seen = set[str]()
    for entry in entries:
        if not is_inner_name(entry.orig_filename):
            raise refusal(f"the name {shown(entry.orig_filename)} leads outside it")
        if entry.filename in seen:
            raise refusal(f"it holds {shown(entry.filename)} twice")
        # Python unpacks the other methods with no bound on their size.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or entry.flag_bits & 1:
            raise refusal(f"{shown(entry.filename)} is encrypted, or compressed in an unusual way")
        seen.add(entry.filename)
    sizes = [entry.file_size for entry in entries]
    if sum(sizes) > _MOST_GROWTH * size + _SPARE_BYTES or max(sizes, default=0) > _LARGEST_FILE:
        raise refusal(f"it would unpack to {sum(sizes):,} bytes, which is too large for a cube of its size")


@lru_cache(maxsize=16)
def _archive(location: str, size: int, version: tuple[int, int]) -> _Archive:
    """`version` is in the key, so that a file which was replaced is opened afresh."""
    try:
        file = zipfile.ZipFile(location)
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        raise InputError(f"{location} is not a zip file, or is cut short. Copy it again, or give a cube.") from None
    entries = [entry for entry in file.infolist() if entry.filename and not entry.is_dir()]
    _refuse_unsafe(location, entries, size)
    # A file manager zips the cube's folder itself, so that all lies one level down.
    names = {entry.filename for entry in entries}
    tops = {name.removesuffix(ROOT) for name in names if name.count("/") == 1 and name.endswith(f"/{ROOT}")}
    top = tops.pop() if ROOT not in names and len(tops) == 1 else ""
    return _Archive(file, {each.filename.removeprefix(top): each for each in entries if each.filename.startswith(top)})


def close_archives() -> None:
    """Windows cannot replace a file that is open."""
    _archive.cache_clear()


class ZipFolder(ReadOnlyFolder):
    def __init__(self, location: Location) -> None:
        self.path = Path(location).expanduser().resolve()
        self.location = str(self.path)

    def _opened(self) -> _Archive:
        if not self.path.is_file():
            raise FileNotFoundError(self.location)
        status = os.stat(self.location)
        return _archive(self.location, status.st_size, (status.st_mtime_ns, status.st_ino))

    def keys(self) -> list[str]:
        return list(self._opened().entries)

    def _read(self, key: str) -> bytes:
        file, entries = self._opened()
        if key not in entries:
            raise FileNotFoundError(key)
        try:
            with file.open(entries[key]) as member:
                return member.read(entries[key].file_size)
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError):
            return b""  # which no checksum of a cube accepts

    def _names(self, key: str) -> list[str]:
        start = f"{key}/" if key else ""
        return list({name.removeprefix(start).split("/")[0] for name in self.keys() if name.startswith(start)})
