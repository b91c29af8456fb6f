"""The governing row of each member, or of each value of any dimensions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, distinct_of
from ..equations.declaration import INVALID
from ..errors import InputError
from .named_values import UNCHECKED
from .rows import GROUP_FLAGS, PLACE, ROWS_IN_MEMORY, Part, Query
from .sorting import Rows, joined

# Columns that speak for a whole group, and the value that each gathers from its rows.
_POOLED = {GROUP_FLAGS: "flags", UNCHECKED: UNCHECKED}


def _groups(keys: Sequence[Array]) -> Array:
    """For each row, the number of its group."""
    groups = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        distinct, position = distinct_of(key)
        groups = distinct_of(groups * len(distinct) + position)[1]
    return groups


def _reduced(function: np.ufunc, values: Array, shape: Sequence[int]) -> Array:
    """Over the axes on which `shape` is 1. The last ones go together, and then the first: short rows are slow."""
    last = max((axis + 1 for axis, size in enumerate(shape) if size > 1), default=0)
    if math.prod(values.shape[last:]) >= 256:
        values = function.reduce(values, tuple(range(last, len(shape))), keepdims=True)
    for axis, size in enumerate(shape):
        values = function.reduce(values, axis, keepdims=True) if size < values.shape[axis] else values
    return values


def _worst_of_each(groups: Array, severity: Array) -> Array:
    """The position of the most severe row of each group; of equals, the first."""
    highest = np.full(len(groups), -np.inf)
    np.maximum.at(highest, groups, severity.astype(np.float64))
    tied = np.flatnonzero(severity == highest[groups])
    return np.sort(tied[np.unique(groups[tied], return_index=True)[1]])


def _pooled(groups: Array, flags: Array) -> Array:
    raised = np.zeros(len(groups), dtype=flags.dtype)
    np.bitwise_or.at(raised, groups, flags)
    return raised[groups]


@dataclass(frozen=True)
class WorstQuery(Query):
    """Keeps the governing row of each group. Memory grows with the groups, and not with the rows."""

    by: tuple[str, ...] = ()

    def _severity(self, values: Mapping[str, Any]) -> Array:
        utilisation = self.source.study.results.severity(values)
        return np.where(values["mode"] == INVALID, np.inf, np.nan_to_num(utilisation, nan=-np.inf))

    @property
    def _behind(self) -> set[str]:
        return {*self.source.study.results.ranked_by, "mode", *self.by}

    @property
    def _shown(self) -> set[str]:
        return super()._shown | {_POOLED[name] for name in _POOLED.keys() & self.columns}

    @cached_property
    def _axes(self) -> dict[str, int]:
        """The groups are found from their columns, so none is left until last."""
        return {}

    def _kept(self, part: Part, values: dict[str, Any], matches: Array) -> Array:
        shape = np.broadcast_shapes((1,) * len(part), *(np.shape(values[name]) for name in self.by))
        # First along the axes on which no group changes, which leaves few rows to sort.
        plain = self.source.study.results.ranked_by == ("utilisation",)
        if plain:
            severity = np.where(matches, values["utilisation"], -np.inf) if self.where else values["utilisation"]
            highest = _reduced(np.maximum, severity, shape)
        if not plain or np.isnan(highest).any():
            severity = np.where(matches, self._severity(values), -np.inf)
            highest = _reduced(np.maximum, severity, shape)
        groups = _groups([np.broadcast_to(values[name], shape).ravel() for name in self.by])
        for pooled in _POOLED.keys() & self.columns:
            raised = _reduced(np.bitwise_or, np.where(matches, values[_POOLED[pooled]], 0), shape)
            values[pooled] = _pooled(groups, raised.ravel()).reshape(shape)
        level, chosen = np.full(highest.size, np.nan, highest.dtype), _worst_of_each(groups, highest.ravel())
        level[chosen] = np.where(highest.ravel()[chosen] > -np.inf, highest.ravel()[chosen], np.nan)
        ties = np.flatnonzero(severity == level.reshape(shape))
        if not part:
            return ties
        lines = np.ravel_multi_index(np.unravel_index(ties, matches.shape), shape, mode="clip")
        return ties[np.sort(np.unique(lines, return_index=True)[1])]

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
        for rows in filter(None, every._all_rows()):
            batches.append(rows)
            if sum(len(each[PLACE]) for each in batches[1:]) > max(len(batches[0][PLACE]), 100_000):
                batches = [self._merged(batches)]
        return self._merged(batches) if batches else None

    def count(self) -> int:
        return len(rows[PLACE]) if (rows := self._winners()) else 0

    @property
    def _may_come_by_block(self) -> bool:
        return False

    def _in_order(self, in_memory: bool) -> Iterator[Rows]:
        sorter = self._sorter(in_memory=True)
        if rows := self._winners():
            sorter.add(rows)
        return sorter.emptied()
