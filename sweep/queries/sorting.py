"""Puts any number of rows in order, in bounded memory.

Rows are held until there are too many, then sorted and put aside in a temporary file, as pages. To read them back in
order, the pages are loaded in the order of their first rows. All that comes before the next page's first row is then
at hand, and can be given out.
"""

import pickle
import tempfile
from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np

from ..arrays import Array
from ..engine.dispatch import stop_if_abandoned
from ..errors import SweepError

Rows = dict[str, Array]
_HELD_ROWS = 1 << 18
_PAGE_ROWS = 1 << 11
_PAGES_AT_ONCE = 32


def joined(batches: Sequence[Rows]) -> Rows:
    """Put batches of rows end to end."""
    return {name: np.concatenate([rows[name] for rows in batches]) for name in batches[0]}


def taken(rows: Rows, positions: Any) -> Rows:
    """Give the rows at these positions."""
    return {name: column[positions] for name, column in rows.items()}


def length(rows: Rows) -> int:
    """Count the rows."""
    return len(next(iter(rows.values())))


def sliced(rows: Rows, size: int) -> Iterator[Rows]:
    """Cut the rows into batches of this size."""
    return (taken(rows, slice(start, start + size)) for start in range(0, length(rows), size))


class Sorter:
    """Sorts by the columns `keys`, with NaN last, and keeps the first `limit` rows. The last key must have no ties.

    With `in_memory`, nothing is put aside on disk.
    """

    def __init__(self, keys: Sequence[str], limit: int | None, in_memory: bool = False) -> None:
        self._keys, self._limit, self._in_memory = keys, limit, in_memory
        self.count = 0
        self.last: Rows | None = None  # no row after this one can be among the first `limit`
        self._held: list[Rows] = []
        self._held_count = 0
        self._file: IO[bytes] | None = None
        self._pages: list[Rows] = []  # for each sorted run, the keys of its pages' first rows
        self._offsets: list[int] = []

    def add(self, rows: Rows) -> None:
        if self.last:
            rows = taken(rows, self._no_later(rows, self.last))
        if not length(rows):
            return
        self._keep(rows)
        # Dropping the surplus from disk rewrites all the rest, so it waits until there is as much again.
        if self._limit and self.count >= self._limit * (2 if self._file else 1):
            for kept in self.emptied():
                self._keep(kept)
                self.last = taken(kept, [-1])

    def emptied(self) -> Iterator[Rows]:
        """Give up all the rows, in order and in batches."""
        if self._file:
            self._put_aside()
            batches = self._merged(self._file, joined(self._pages), self._offsets, runs=len(self._pages))
        else:
            batches = iter([self._sorted(self._held)] if self._held else [])
        self.count, self._held, self._held_count, self._file, self._pages, self._offsets = 0, [], 0, None, [], []
        return batches

    def _order(self, rows: Rows) -> Array:
        return np.lexsort([rows[key] for key in reversed(self._keys)])

    def _sorted(self, batches: Sequence[Rows]) -> Rows:
        rows = joined(batches) if len(batches) > 1 else batches[0]
        return taken(rows, self._order(rows)[: self._limit])

    def _no_later(self, rows: Rows, bound: Rows) -> Array:
        """Tell which rows sort no later than the one row of `bound`."""
        no_later = np.ones(length(rows), bool)
        for key in reversed(self._keys):
            own, other = rows[key], bound[key][0]
            no_later = ~np.isnan(own) | no_later if np.isnan(other) else (own < other) | ((own == other) & no_later)
        return no_later

    def _keep(self, rows: Rows) -> None:
        self.count += length(rows)
        for piece in sliced(rows, _HELD_ROWS):
            self._held.append(piece)
            self._held_count += length(piece)
            if self._held_count >= _HELD_ROWS and not self._in_memory:
                self._put_aside()

    def _put_aside(self) -> None:
        if not self._held:
            return
        rows, self._held, self._held_count = self._sorted(self._held), [], 0
        self._pages.append({key: rows[key][::_PAGE_ROWS].copy() for key in self._keys})
        try:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115, as `_merged` closes it
            for page in sliced(rows, _PAGE_ROWS):
                self._offsets.append(self._file.tell())
                pickle.dump(page, self._file)
            self._file.flush()
        except OSError as error:
            raise SweepError(
                f"The rows could not be sorted in {tempfile.gettempdir()}: {error.strerror}. "
                "Select fewer, or set TMPDIR to a folder with more room."
            ) from None

    def _merged(self, file: IO[bytes], firsts: Rows, offsets: Sequence[int], runs: int) -> Iterator[Rows]:
        # Each run may leave part of a page over, which is sorted again. As many new pages keep that cost in bounds.
        order, step = self._order(firsts), max(_PAGES_AT_ONCE, runs)
        left_over, wanted = list[Rows](), self._limit or np.iinfo(np.int64).max
        with file:
            for start in range(0, len(order), step):
                stop_if_abandoned()
                pages = []
                for page in order[start : start + step]:
                    file.seek(offsets[page])
                    pages.append(pickle.load(file))
                rows = self._sorted([*left_over, *pages])
                ready = length(rows)
                if start + step < len(order):
                    ready = int(np.count_nonzero(self._no_later(rows, taken(firsts, [order[start + step]]))))
                yield taken(rows, slice(min(ready, wanted)))
                left_over, wanted = [taken(rows, slice(ready, None))], wanted - ready
                if wanted <= 0:
                    return
