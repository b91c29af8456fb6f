"""The governing row of each member, or of each value of any dimensions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..equations.declaration import INVALID
from ..errors import InputError
from .named_values import UNCHECKED, stream
from .rows import GROUP_FLAGS, PLACE, ROWS_IN_MEMORY, Query, Rows, joined

# Columns that speak for a whole group, and the value that each gathers from its rows.
_POOLED = {GROUP_FLAGS: "flags", UNCHECKED: UNCHECKED}


def _groups(keys: Sequence[Array]) -> Array:
    """For each row, the number of its group."""
    groups = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        distinct, position = np.unique(key, return_inverse=True)
        groups = np.unique(groups * len(distinct) + position, return_inverse=True)[1]
    return groups


def _worst_of_each(groups: Array, severity: Array) -> Array:
    """The position of the most severe row of each group; of equals, the first."""
    order = np.lexsort((-severity, groups))
    return np.sort(order[np.diff(groups[order], prepend=-1) != 0])


def _pooled(groups: Array, flags: Array) -> Array:
    raised = np.zeros(len(groups), dtype=flags.dtype)
    np.bitwise_or.at(raised, groups, flags)
    return raised[groups]


@dataclass(frozen=True)
class WorstQuery(Query):
    """Keeps the governing row of each group. Memory grows with the groups, and not with the rows."""

    by: tuple[str, ...] = ()

    def _severity(self, values: Mapping[str, Any]) -> Array:
        utilisation = np.minimum(values["utilisation"].astype(np.float64), 1e300)
        if solve := self.source.study.solve:
            # Rows that pass all lie at the limit, so the most that is required decides.
            share = (values["required"] - solve.start) / (solve.end - solve.start)
            utilisation = np.where(np.isnan(share), utilisation, share - 1)
        return np.where(values["mode"] == INVALID, np.inf, np.nan_to_num(utilisation, nan=-np.inf))

    @property
    def _behind(self) -> set[str]:
        return {"utilisation", "mode", *self.by, *["required"] * bool(self.source.study.solve)}

    def _matches(self, part: tuple[Array, ...]) -> tuple[dict[str, Any], Array]:
        values, matches = super()._matches(part)
        wanted = {*self._behind, *self.columns} - {GROUP_FLAGS, PLACE, *values}
        values |= self.source.fetch(wanted, part)  # in one pass of the kernel
        severity = np.where(matches, self._severity(values), -np.inf)
        shape = np.broadcast_shapes((1,) * len(part), *(np.shape(values[name]) for name in self.by))
        # First along the axes on which no group changes, which leaves few rows to sort.
        kept = [axis for axis, size in enumerate(shape) if size > 1]
        lines = np.moveaxis(severity, kept, range(len(kept))).reshape(math.prod(shape), -1)
        worst = lines.argmax(axis=1)
        highest = lines[np.arange(len(lines)), worst]
        groups = _groups([np.broadcast_to(values[name], shape).ravel() for name in self.by])
        others = tuple(axis for axis in range(len(part)) if axis not in kept)
        for pooled in _POOLED.keys() & self.columns:
            raised = np.bitwise_or.reduce(np.where(matches, values[_POOLED[pooled]], 0), axis=others)
            values[pooled] = _pooled(groups, np.ravel(raised)).reshape(shape)
        chosen = _worst_of_each(groups, highest)
        chosen = chosen[highest[chosen] > -np.inf]
        marked = np.zeros(lines.shape, dtype=bool)
        marked[chosen, worst[chosen]] = True
        moved = np.moveaxis(severity, kept, range(len(kept))).shape
        return values, np.moveaxis(marked.reshape(moved), range(len(kept)), kept)

    def _merged(self, batches: Sequence[Rows]) -> Rows:
        rows = joined(batches)
        order, groups = np.argsort(rows[PLACE], kind="stable"), _groups([rows[name] for name in self.by])
        rows |= {pooled: _pooled(groups, rows[pooled]) for pooled in _POOLED.keys() & rows.keys()}
        order = order[_worst_of_each(groups[order], self._severity(rows)[order])]
        if len(order) > ROWS_IN_MEMORY:
            raise InputError(f"worst_by: that makes over {ROWS_IN_MEMORY:,} groups. Name fewer dimensions.")
        return {name: column[order] for name, column in rows.items()}

    def _winners(self) -> Rows | None:
        every = replace(self, limit=None, columns=tuple({*self.columns, *self._behind}))
        batches: list[Rows] = []
        for rows in filter(None, stream(every._rows, self._parts(), self.client)):
            batches.append(rows)
            if sum(len(each[PLACE]) for each in batches[1:]) > max(len(batches[0][PLACE]), 100_000):
                batches = [self._merged(batches)]
        return self._merged(batches) if batches else None

    def count(self) -> int:
        return len(rows[PLACE]) if (rows := self._winners()) else 0

    def rows(self) -> Rows:
        rows = self._winners()
        return self._named(self._ordered([rows]) if rows else dict.fromkeys(self.columns, np.empty(0)))

    def batches(self) -> Iterator[Rows]:
        yield self.rows()
