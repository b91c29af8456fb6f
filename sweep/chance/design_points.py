"""Every design point that matters: FORM for each mode, then a wide look for failures that none of those explains."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from ..arrays import Array
from . import form
from .form import length

_PROBES, _ROUNDS, _SAME_POINT, _RAY = 128, 6, 0.3, 16
_SPREADS_WITHOUT_A_POINT = (3.0, 8.0)


class Trial(NamedTuple):
    margins: Array  # (1 + modes, points, trials): of the whole, then of each mode. Below 0 is failure; NaN is invalid
    mode: Array


@dataclass(frozen=True)
class Event:
    """The rare outcome at each point: failure, or survival where the medians fail. Invalid is never survival."""

    limit_state: Callable[[Array, Array], Trial]  # of points, and their places u: (points, trials, variables)
    fails_at_medians: Array

    def holds(self, points: Array, trial: Trial) -> Array:
        return (trial.margins[0] >= 0) == self.fails_at_medians[points, None]

    def at(self, points: Array, u: Array) -> Array:
        return self.holds(points, self.limit_state(points, u))

    def search(self, points: Array, margins: Array, starts: Array) -> form.Found:
        def margin(searches: Array, u: Array) -> Array:
            return self.limit_state(points[searches], u).margins[margins[searches], np.arange(len(searches))]

        return form.search(margin, starts, points)


@lru_cache(maxsize=8)
def sobol_points(count: int, dimensions: int, seed: int) -> Array:
    unit = qmc.Sobol(dimensions, rng=seed).random_base2((count - 1).bit_length())[:count]
    return unit + 2.0**-31  # never 0


def distances(centres: Array) -> Array:
    return np.nan_to_num(length(centres), nan=np.inf)


def dot(centres: Array, places: Array) -> Array:
    """(points, centres, variables) with (trials, variables). A matrix product would round by the count of points."""
    return sum((centres[..., at, None] * places[:, at] for at in range(places.shape[1])), np.zeros(()))


def _of_modes(event: Event, modes: int, variables: int) -> form.Found:
    """To survive is to survive every mode, so there only the whole is searched."""
    wanted = ~event.fails_at_medians[:, None] | (np.arange(1 + modes) == 0)
    wanted[:, 1:] &= modes > 1
    points, margins = np.nonzero(wanted)
    centres, converged = np.full((*wanted.shape, variables), np.nan), np.zeros(wanted.shape, bool)
    centres[wanted], converged[wanted] = event.search(points, margins, np.zeros((len(points), variables)))
    return form.Found(centres, converged)


def _pulled_in(event: Event, points: Array, u: Array) -> Array:
    """A place of the event near the medians: without the deviates that it does not need, and back along its ray."""
    rows = np.arange(len(points))
    for variable in np.argsort(np.abs(u), axis=1, kind="stable").T:
        fewer = u.copy()
        fewer[rows, variable] = 0
        u = np.where(event.at(points, fewer[:, None]), fewer, u)
    share = np.ones(len(points))
    for step in (1 / _RAY, 1 / _RAY**2, 1 / _RAY**3):
        shares = share[:, None] - step * np.arange(_RAY)[::-1]
        share = shares[rows, event.at(points, shares[..., None] * u[:, None]).argmax(1)]
    return share[:, None] * u


def _explained(centres: Array, spreads: Array, probes: Array) -> Array:
    """Whether each probe lies at least half way to the tangent plane of some design point."""
    return (spreads[:, None, None] * dot(centres, probes) >= 0.5 * length(centres)[..., None] ** 2).any(1)


def _missed(event: Event, known: Array) -> form.Found:
    count, _, variables = known.shape
    probes, nearest = ndtri(sobol_points(_PROBES, variables, 0)), distances(known).min(1)
    spreads, strays = np.maximum(0.8 * nearest, 1.5), np.zeros((count, _PROBES), bool)
    for spread in _SPREADS_WITHOUT_A_POINT:
        points = np.flatnonzero(~strays.any(1) & (np.isinf(nearest) | (spread == _SPREADS_WITHOUT_A_POINT[0])))
        spreads[np.isinf(nearest) & ~strays.any(1)] = spread
        strays[points] = event.at(points, spreads[points, None, None] * probes)
    strays &= ~_explained(known, spreads, probes)
    found = form.Found(np.full((count, _ROUNDS, variables), np.nan), np.zeros((count, _ROUNDS), bool))
    for turn in range(_ROUNDS):
        if not len(points := np.flatnonzero(strays.any(1))):
            break
        closest = np.where(strays[points], length(probes), np.inf).argmin(1)
        start = _pulled_in(event, points, spreads[points, None] * probes[closest])
        u, converged = event.search(points, np.zeros(len(points), int), start)
        # A search that went back to a known point, or nowhere, has not explained its start.
        useful = (distances(u) < length(start) + 0.05) & ((u * start).sum(-1) >= 0.5 * length(u) ** 2)
        found.u[points, turn], found.converged[points, turn] = np.where(useful[:, None], u, start), useful & converged
        strays[points] &= ~_explained(found.u[points, turn, None], spreads[points], probes)
        strays[points, closest] = False
    return found


def _that_matter(found: form.Found) -> form.Found:
    """Nearest first, each once, and NaN after the last."""
    order = np.argsort(distances(found.u) - 0.02 * found.converged, axis=1, kind="stable")
    u, converged = np.take_along_axis(found.u, order[..., None], 1), np.take_along_axis(found.converged, order, 1)
    repeats = np.tril(length(u[:, :, None] - u[:, None]) < _SAME_POINT, -1).any(-1)
    u[repeats | (distances(u) > np.minimum(distances(u[:, :1]) + form.MATTERS, form.FARTHEST))] = np.nan
    order = np.argsort(np.isnan(u[..., 0]), axis=1, kind="stable")[:, : max(np.isfinite(u[..., 0]).sum(1).max(), 1)]
    return form.Found(np.take_along_axis(u, order[..., None], 1), np.take_along_axis(converged, order, 1))


def design_points(event: Event, modes: int, variables: int) -> form.Found:
    """Of shape (points, design points, variables)."""
    first = _of_modes(event, modes, variables)
    both = zip(first, _missed(event, first.u), strict=True)
    return _that_matter(form.Found(*(np.concatenate(each, axis=1) for each in both)))
