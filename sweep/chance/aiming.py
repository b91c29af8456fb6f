"""The first value of a range at which β reaches a target: a scan, then the Illinois method."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array

_SCAN, _STEPS, _CLOSE = 8, 24, 0.002


def first_reaching(excess: Callable[[Array, Array], Array], count: int, start: float, end: float, whole: bool) -> Array:
    """For each point, or NaN. `excess` is β less the target, of some points at their values; NaN falls short."""

    def tried(points: Array, values: Array) -> Array:
        return np.clip(np.nan_to_num(excess(points, values), nan=-3), -3, 3)

    short, enough = np.full(count, np.nan), np.full(count, np.nan)
    below, above = np.zeros(count), np.zeros(count)
    for value in np.linspace(start, end, 1 + (round(abs(end - start)) if whole else _SCAN)):
        if len(points := np.flatnonzero(np.isnan(enough))):
            found = tried(points, np.full(len(points), value))
            enough[points[found >= 0]], above[points[found >= 0]] = value, found[found >= 0]
            short[points[found < 0]], below[points[found < 0]] = value, found[found < 0]

    points, last_reached = np.flatnonzero(~np.isnan(short + enough) & (above > _CLOSE) & (not whole)), np.zeros(count)
    for _ in range(_STEPS):
        if not len(points):
            break
        share = np.clip((_CLOSE / 2 - below[points]) / (above[points] - below[points]), 0.001, 0.999)
        values = short[points] + share * (enough[points] - short[points])
        found = tried(points, values)
        reached, side = found >= 0, np.where(found >= 0, 1, -1)
        # An end that is kept twice counts for half, so that both ends close in.
        kept = np.where(side == last_reached[points], 0.5, 1.0)
        enough[points], short[points] = (
            np.where(reached, values, enough[points]),
            np.where(reached, short[points], values),
        )
        above[points] = np.where(reached, found, kept * above[points])
        below[points], last_reached[points] = np.where(reached, kept * below[points], found), side
        points = points[~(reached & (found <= _CLOSE))]
    return enough
