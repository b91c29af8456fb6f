"""The completion record. A block counts as done only when its receipt, written after its data, is here."""

import time
from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..equations.declaration import FIRST_MODE
from .chunks import sealed, unsealed
from .folder import PRIVATE, Folder
from .layout import Blocks

RECEIPTS = f"{PRIVATE}/receipts"
MERGED = "0"  # sorts before the files named by time
_SAVE_SECONDS = 0.25
_LOOSE_FILES = 8
_ATTEMPTS = 5


def receipt_type(modes: int, layers: int) -> np.dtype:
    return np.dtype(
        [
            ("block", "<u8"),
            ("bytes", "<u8"),
            ("overloaded", "<u4"),
            ("modes", "<u4", (FIRST_MODE + modes,)),
            ("checksums", "<u4", (layers,)),
        ]
    )


def latest(batches: Sequence[Array], dtype: np.dtype) -> Array:
    """One receipt for each block, in order of block."""
    receipts = np.concatenate([np.empty(0, dtype), *batches])[::-1]
    return receipts[np.unique(receipts["block"], return_index=True)[1]]


def _files(folder: Folder) -> list[str]:
    return [f"{RECEIPTS}/{name}" for name in folder.names(RECEIPTS) if name.isdigit()]


def plausible(receipts: Array, blocks: Blocks) -> Array:
    """Those that are of a block of this cube, and count each of its points once."""
    receipts = receipts[receipts["block"] < blocks.count]
    points = blocks.sizes(receipts["block"].astype(np.int64))
    counted = receipts["modes"].sum(axis=1, dtype=np.int64)
    return receipts[(counted == points) & (receipts["overloaded"] <= points)]


def read_receipts(folder: Folder, dtype: np.dtype) -> Array:
    keys = _files(folder)
    for _ in range(_ATTEMPTS):
        files = folder.read_many(keys)
        # A file that vanished was merged by a run. One that is still listed is no receipt.
        if None not in files or keys == (keys := _files(folder)):
            break
    contents = [unsealed(data) for data in files if data]
    # A damaged file only makes its blocks count as not done.
    batches = [np.frombuffer(content, dtype) for content in contents if content and len(content) % dtype.itemsize == 0]
    return latest(batches, dtype)


class Ledger:
    """A run's receipts. They are saved as they come, and merged often enough that readers meet few files."""

    def __init__(self, folder: Folder, receipts: Array) -> None:
        self.folder, self._saved = folder, [receipts]
        self._unsaved: list[Array] = []
        self._time = time.monotonic()

    def add(self, batches: Sequence[Array]) -> None:
        self._unsaved += batches
        if time.monotonic() - self._time > _SAVE_SECONDS:
            self.save()
            # A merge rewrites every receipt, so a very long record is merged less often.
            if len(self._saved) > max(_LOOSE_FILES, len(self._saved[0]) // 2000):
                self.merge()

    def save(self) -> None:
        if (new := latest(self._unsaved, self._saved[0].dtype)).size:
            self.folder.write(f"{RECEIPTS}/{time.time_ns()}", sealed(new.tobytes()))
            self._saved.append(new)
        self._unsaved, self._time = [], time.monotonic()

    def merge(self) -> Array:
        whole, merged = latest(self._saved + self._unsaved, self._saved[0].dtype), f"{RECEIPTS}/{MERGED}"
        self.folder.write(merged, sealed(whole.tobytes()))
        self.folder.delete_files([key for key in _files(self.folder) if key != merged])
        self._saved, self._unsaved = [whole], []
        return whole
