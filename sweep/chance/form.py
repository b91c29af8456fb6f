"""The first-order method: Hasofer, Lind, Rackwitz and Fiessler's search, with the step rule of Zhang and Der
Kiureghian (1995). Many searches go together, and none depends on those of another point.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array

# Of the numbers of some searches and their trial places u, (searches, trials, variables). It is below 0 at failure.
Margin = Callable[[Array, Array], Array]

FARTHEST = 37.0  # Φ(−β) has no float beyond this
MATTERS = 2.0  # a design point so much farther than the nearest adds next to nothing
_DIFFERENCE, _TOLERANCE, _ON_SURFACE, _LONGEST_STEP, _STEPS = 1e-5, 2e-3, 0.02, 4.0, 40
_SHARES = np.array([1, 0.5, 0.25, 0.1, 0.03])


class Found(NamedTuple):
    u: Array  # NaN where the search never reached the surface
    converged: Array  # if not, it stopped on the surface: at a corner, or out of steps


def length(vectors: Array) -> Array:
    return np.sqrt((vectors**2).sum(-1))


def _linearised(margin: Margin, searches: Array, u: Array) -> tuple[Array, Array]:
    stencil = _DIFFERENCE * np.eye(u.shape[1] + 1, u.shape[1], -1)
    values = margin(searches, u[:, None] + stencil)
    return values[:, 0], np.ascontiguousarray(values[:, 1:] - values[:, :1]) / _DIFFERENCE


def _stepped(margin: Margin, searches: Array, u: Array, value: Array, slope: Array, target: Array) -> Array:
    """The longest step towards the target that lowers the merit ½|u|² + c|g|, or NaN if none does."""
    step = (target - u) * np.minimum(_LONGEST_STEP / length(target - u), 1)[:, None]
    trials = u[:, None] + _SHARES[:, None] * step[:, None]
    c = 2 * np.maximum(length(u), length(target)) / slope
    merits = length(trials) ** 2 / 2 + c[:, None] * np.abs(margin(searches, trials))
    better = merits < (length(u) ** 2 / 2 + c * np.abs(value))[:, None]
    return np.where(better.any(1)[:, None], trials[np.arange(len(u)), better.argmax(1)], np.nan)


@np.errstate(all="ignore")
def search(margin: Margin, starts: Array, points: Array) -> Found:
    """The design point from each start. Searches of one point give up once they lie far behind its nearest."""
    found = Found(np.full_like(starts, np.nan), np.zeros(len(starts), bool))
    searches, u, nearest = np.arange(len(starts)), starts, np.full(points.max(initial=0) + 1, FARTHEST - MATTERS)
    for _ in range(_STEPS):
        value, gradient = _linearised(margin, searches, u)
        slope = length(gradient)
        target = gradient * (((gradient * u).sum(-1) - value) / slope**2)[:, None]
        arrived, converged = np.abs(value) < _ON_SURFACE * slope, length(target - u) < _TOLERANCE
        found.u[searches[arrived]] = np.where(converged[:, None], target, u)[arrived]
        found.converged[searches] = converged
        np.minimum.at(nearest, points[searches[arrived]], length(u[arrived]))
        behind = np.minimum(length(u), length(target)) > nearest[points[searches]] + MATTERS
        going = ~converged & ~behind & np.isfinite(target).all(-1)
        u = _stepped(margin, searches[going], u[going], value[going], slope[going], target[going])
        searches, u = searches[going][moved := ~np.isnan(u[:, 0])], u[moved]
        if not len(searches):
            break
    return found
