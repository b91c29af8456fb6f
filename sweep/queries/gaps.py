"""Counts the points that have no result. An invalid one has no utilisation, so a search for failures passes over it."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..equations.declaration import FIRST_MODE, INVALID
from ..errors import listed, notify
from ..study.checks import warn_if_idle
from ..study.study import Study
from .named_values import Source

_NAMED = 5


class Gaps(NamedTuple):
    counts: Array = np.zeros(FIRST_MODE + 1, dtype=np.int64)  # of each special mode code, and of all the others
    rows: tuple[int, ...] = ()  # the first dimension's positions of a few invalid points

    def plus(self, other: "Gaps") -> "Gaps":
        return Gaps(self.counts + other.counts, tuple(dict.fromkeys(self.rows + other.rows))[:_NAMED])

    def warn(self, study: Study) -> None:
        warn_if_idle(study, self.counts)
        if self.counts[INVALID]:
            cases = study.dimensions[:1] == (study.cases,)
            named = f", among them {listed(study.dimensions[0].labels[list(self.rows)])}" if cases else ""
            notify(
                f"{self.counts[INVALID]:,} of {self.counts.sum():,} rows were not checked{named}. They are invalid for "
                f"{study.model_name}: {study.results.invalid_when}. --where \"mode == 'invalid'\" lists them."
            )


def gaps_in(source: Source, part: tuple[Array, ...], values: Mapping[str, Any] | None = None) -> Gaps:
    """`values` are those of the part that are at hand."""
    values, size = values or {}, math.prod(map(len, part))
    if (receipt := source.receipt(part)) is not None:
        counts = np.append(receipt["modes"][:FIRST_MODE], receipt["modes"][FIRST_MODE:].sum()).astype(np.int64)
        if counts.sum() == size and not (counts[INVALID] and source.study.dimensions[:1] == (source.study.cases,)):
            return Gaps(counts)
    if "utilisation" in values and np.max(values["utilisation"]) > 0:  # so none is NaN
        return Gaps(np.append(np.zeros(FIRST_MODE, dtype=np.int64), size))
    modes = np.atleast_1d(values["mode"] if "mode" in values else source.fetch(["mode"], part)["mode"])
    rows = np.flatnonzero((modes == INVALID).reshape(len(modes), -1).any(axis=1))[:_NAMED]
    special = [np.count_nonzero(modes == code) for code in range(FIRST_MODE)]
    return Gaps(np.array([*special, size - sum(special)]), tuple(part[0][rows].tolist()) if part else ())
