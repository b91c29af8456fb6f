"""Rows of a study that meet a condition, streamed block by block."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, about, notify
from ..study.expressions import TRUTH, Expression
from ..study.study import FieldsOnly
from .named_values import Source, stream
from .screening import screen_for

Rows = dict[str, Array]
ROWS_IN_MEMORY = 20_000_000
PLACE, _KEY = " place", " key"  # working columns: the position in the grid, and the value sorted on
GROUP_FLAGS = " group flags"  # those that any row of a group raises


def _place(positions: Sequence[Any], shape: tuple[int, ...]) -> Any:
    return np.ravel_multi_index(tuple(positions), shape) if shape else 0


def joined(batches: Sequence[Rows]) -> Rows:
    return {name: np.concatenate([rows[name] for rows in batches]) for name in batches[0]}


@dataclass(frozen=True)
class Query(FieldsOnly):
    source: Source
    index: list[Array]
    columns: tuple[str, ...]
    where: str | None = None
    sort: str | None = None
    descending: bool = False
    limit: int | None = None
    client: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"client": None, "index": []}

    @cached_property
    def condition(self) -> Expression | None:
        with about("where"):
            return None if self.where is None else self.source.expression(self.where, TRUTH)

    @cached_property
    def order(self) -> Expression | None:
        with about("sort"):
            return None if self.sort is None or self.sort in self.source.labels else self.source.expression(self.sort)

    @property
    def points(self) -> int:
        return math.prod(map(len, self.index))

    def _parts(self) -> Iterator[tuple[Array, ...]]:
        """Those that may hold a match."""
        screen = screen_for(self.source, self.where) if self.where else None
        for part in product(*self.source.runs(self.index)):
            if screen is None or (receipt := self.source.receipt(part)) is None or screen(receipt):
                yield part

    def _matches(self, part: tuple[Array, ...]) -> tuple[dict[str, Any], Array]:
        values = self.source.fetch(self.condition.names, part) if self.condition else {}
        return values, np.broadcast_to(self.condition(values) if self.condition else True, [len(p) for p in part])

    def _count(self, part: tuple[Array, ...]) -> int:
        return int(np.count_nonzero(self._matches(part)[1]))

    def _sort_key(self, values: Mapping[str, Any]) -> Array:
        if self.order:
            key = np.asarray(self.order(values), dtype=np.float64)
        else:
            key = np.argsort(np.argsort(self.source.labels[str(self.sort)]))[values[str(self.sort)]].astype(np.float64)
        return -key if self.descending else key

    def _rows(self, part: tuple[Array, ...]) -> Rows | None:
        values, matches = self._matches(part)
        kept = np.flatnonzero(matches)
        if not kept.size:
            return None
        columns = [name for name in self.columns if name != PLACE]
        names = {*columns, *(self.order.names if self.order else [self.sort] if self.sort else [])}
        values |= self.source.fetch(names - values.keys(), part)
        rows = {}
        if self.sort:
            key = np.broadcast_to(self._sort_key(values), matches.shape).ravel()[kept]
            if self.limit and len(kept) > self.limit:
                # NaN sorts last, and as the cut-off it lets every row through.
                near = np.flatnonzero(~(key > np.partition(key, self.limit - 1)[self.limit - 1]))
                best = near[np.argsort(key[near], kind="stable")[: self.limit]]
                kept, key = kept[best], key[best]
            rows[_KEY] = key
        kept = kept[: self.limit]
        at = np.unravel_index(kept, matches.shape) if part else ()
        rows[PLACE] = np.atleast_1d(
            _place([p[inner] for p, inner in zip(part, at, strict=True)], self.source.study.shape)
        )
        return rows | {name: np.atleast_1d(np.broadcast_to(values[name], matches.shape)[at]) for name in columns}

    def _ordered(self, batches: Sequence[Rows]) -> Rows:
        rows = joined(batches)
        order = np.lexsort((rows[PLACE], rows[_KEY])) if self.sort else np.argsort(rows[PLACE], kind="stable")
        return {name: column[order[: self.limit]] for name, column in rows.items()}

    def _named(self, rows: Rows) -> Rows:
        """Codes become names."""
        named = {name: rows[name] for name in self.columns}
        for name in named.keys() & self.source.labels.keys():
            named[name] = np.array(self.source.labels[name], dtype=object)[named[name].astype(np.int64)]
        for name in named.keys() & {"flags", GROUP_FLAGS}:
            distinct, position = np.unique(named[name], return_inverse=True)
            words = [" ".join(self.source.study.model.flag_names(int(bits))) for bits in distinct]
            named[name] = np.array(words, dtype=object)[position]
        if np.any(named.get("mode_change", False)):
            notify(
                "The governing mode changes between the grid values, so the interpolated numbers may be far off "
                "(see the column mode_change). Use --exact for the true ones."
            )
        return named

    def count(self) -> int:
        return sum(stream(self._count, self._parts(), self.client)) if self.where else self.points

    def rows(self) -> Rows:
        """All at once, in the order of the sort, and otherwise of the grid."""
        too_many = InputError(
            f"More than {ROWS_IN_MEMORY:,} rows match. Select fewer, give a limit, "
            "or write them unsorted to a CSV, JSON or Parquet file."
        )
        if not self.where and min(self.points, self.limit or self.points) > ROWS_IN_MEMORY:
            raise too_many
        batches: list[Rows] = []
        held, shape = 0, self.source.study.shape
        for part, rows in zip(self._parts(), stream(self._rows, self._parts(), self.client), strict=True):
            if rows:
                batches.append(rows)
                held += len(rows[PLACE])
            if self.limit and held >= self.limit:
                batches, held = [self._ordered(batches)], self.limit
                # Parts start in the order of the grid, so none to come can hold an earlier row.
                if not self.sort and _place([p[0] for p in part], shape) >= batches[0][PLACE][-1]:
                    break
            if held > ROWS_IN_MEMORY:
                raise too_many
        return self._named(self._ordered(batches) if batches else dict.fromkeys(self.columns, np.empty(0)))

    def batches(self) -> Iterator[Rows]:
        """In bounded memory. A large unsorted result comes block by block, not in the order of the grid."""
        if self.sort or self.limit or self.points <= ROWS_IN_MEMORY // 10:
            yield self.rows()
            return
        found = False
        for rows in filter(None, stream(self._rows, self._parts(), self.client)):
            found = True
            yield self._named(rows)
        if not found:
            yield self._named(dict.fromkeys(self.columns, np.empty(0)))
