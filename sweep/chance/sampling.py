"""Importance sampling from a mixture of unit normals, one about each design point.

Every point uses the same scrambled Sobol numbers, so a map is smooth and does not depend on how it is cut up.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri, ndtri_exp

from ..arrays import Array
from .design_points import Event, distances, dot, sobol_points

_TRIALS_AT_ONCE = 1 << 15


class Estimate(NamedTuple):
    beta: Array  # −Φ⁻¹ of the event's probability; infinite if no sample fell in it
    error: Array
    by_mode: Array  # (points, mode codes): each one's share of that probability


def _weighed(event: Event, points: Array, centres: Array, unit: Array, codes: int) -> tuple[Array, Array]:
    """The sum of the weights by mode code, and of their squares. Both are over exp(−β²/2) of the nearest point."""
    reach, offsets = distances(centres), ndtri(unit[:, 1:])
    centres = np.nan_to_num(centres)
    # By the root of each one's probability: a lesser mode still needs enough samples.
    shares = np.exp((log_ndtr(-reach) - log_ndtr(-reach[:, :1])) / 2)
    bounds = np.cumsum(shares, axis=1)
    shares, picked = shares / bounds[:, -1:], (unit[:, :1] * bounds[:, None, -1:] > bounds[:, None]).sum(-1)
    variables = range(centres.shape[-1])
    u = np.stack([np.take_along_axis(centres[..., at], picked, 1) + offsets[:, at] for at in variables])
    trial = event.limit_state(points, np.moveaxis(u, 0, -1))

    # The mixture's density over that of the variables is Σ share · exp(u·c − |c|²/2).
    between = (centres[:, :, None] * centres[:, None]).sum(-1)
    along = np.take_along_axis(between, picked[:, None], 2) + dot(centres, offsets)
    densities = shares[..., None] * np.exp(along - (reach**2 + reach[:, :1] ** 2)[..., None] / 2)
    weights = np.where(event.holds(points, trial), 1 / np.cumsum(densities, axis=1)[:, -1], 0.0)
    bins = np.arange(len(points))[:, None] * codes + trial.mode
    return np.bincount(bins.ravel(), weights.ravel(), len(points) * codes).reshape(-1, codes), (weights**2).sum(1)


@np.errstate(all="ignore")
def estimate(event: Event, points: Array, centres: Array, samples: int, seed: int, codes: int) -> Estimate:
    """The error is that of independent samples. Sobol's are more even, so it errs on the large side."""
    unit, counts = sobol_points(samples, 1 + centres.shape[-1], seed), np.isfinite(centres[..., 0]).sum(1)
    sums, squares, together = np.zeros((len(points), codes)), np.zeros(len(points)), max(_TRIALS_AT_ONCE // samples, 1)
    alike = np.argsort(counts, kind="stable")
    for rows in np.split(alike, range(together, len(points), together)):
        for part in np.split(unit, range(_TRIALS_AT_ONCE, samples, _TRIALS_AT_ONCE)):
            by_mode, squared = _weighed(event, points[rows], centres[rows, : counts[rows].max()], part, codes)
            sums[rows] += by_mode
            squares[rows] += squared
    mean = sums.sum(1) / samples
    log_probability = np.minimum(np.log(mean) - distances(centres[:, 0]) ** 2 / 2, -1e-9)
    index, cov = -ndtri_exp(log_probability), np.sqrt(np.maximum(squares / samples / mean**2 - 1, 0) / (samples - 1))
    error = cov * np.exp(log_probability + index**2 / 2) * np.sqrt(2 * np.pi)  # dβ = dP / φ(β)
    return Estimate(index, np.where(mean > 0, error, np.inf), sums / sums.sum(1, keepdims=True))
