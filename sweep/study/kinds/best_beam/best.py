"""The best candidate so far at each point."""

from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ...qualifying import ranking_keys


class Best(NamedTuple):
    """For each point, the best candidate so far. Its place in the grid is -1 while none has qualified."""

    cost: Array  # the objective, or minus it where that is maximised
    utilisation: Array
    place: Array
    row: Array  # the row that governs
    solved: Array  # the value that serves every row, if the study solves under `for_all`

    @classmethod
    def none(cls, count: int) -> "Best":
        """Start so many points, each with no candidate."""
        cost, utilisation, solved = (np.full(count, value) for value in (np.inf, np.inf, np.nan))
        return cls(cost, utilisation, np.full(count, -1), np.zeros(count, np.intp), solved)

    def improve(self, points: Array, rivals: "Best") -> None:
        """Take in a row of rivals for each of these points. One that does not qualify has an infinite cost.

        The least cost wins, then the lowest utilisation, and then the first place. So the order of the calls
        makes no difference.
        """
        entrants = Best(*(np.column_stack([own[points], rival]) for own, rival in zip(self, rivals, strict=True)))
        leading = np.isfinite(entrants.cost)
        for key in ranking_keys(entrants.cost, entrants.utilisation, entrants.place):
            of_leaders = np.where(leading, key, np.inf)
            leading &= of_leaders == of_leaders.min(axis=1, keepdims=True)
        winners = (np.arange(len(points)), leading.argmax(axis=1))
        for own, entered in zip(self, entrants, strict=True):
            own[points] = entered[winners]
