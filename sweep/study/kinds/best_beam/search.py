"""Finds the best candidate at each point of a group."""

import threading
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from ....arrays import Array
from .best import Best
from .problem import Problem
from .ranking import Ranking, ranked
from .trial import Trial

_RANKINGS_KEPT = 2
_ranking_lock = threading.Lock()  # so that threads do not each make the same ranking


@dataclass(frozen=True, eq=False)
class Search(Problem):
    """A problem that can be searched. It keeps its latest rankings, since the blocks of a study mostly share one."""

    @cached_property
    def _ranking_of(self) -> Callable[[tuple[tuple[str, float], ...]], Ranking]:
        return lru_cache(_RANKINGS_KEPT)(lambda of_group: ranked(self, dict(of_group)))

    def search(
        self, of_points: Mapping[str, Any], varying: Collection[str], count: int, rows: Array, points_in_job: int
    ) -> Best:
        """Find the best candidate at each of some points that differ only in their loads.

        `of_points` has the taken names, as one value or one for each point. Those in `varying` take other values
        elsewhere in the job, so they are not built into the kernel. `rows` are places in the grid of `for_all`.
        """
        of_group = tuple((name, float(of_points[name])) for name in self.of_beam(self.taken))
        with _ranking_lock:
            ranking = self._ranking_of(of_group)
        return Trial(self, ranking, of_points, count, self.axes_of_inputs(varying), rows, points_in_job).best()
