"""The reliability index of each point, with all that casts doubt on it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, softmax

from ..arrays import Array
from ..equations.declaration import FIRST_MODE, INVALID
from .design_points import Event, Trial, design_points, distances
from .sampling import Estimate, estimate

AIMED_ERROR, LARGEST_ERROR = 0.03, 0.05
_MORE_SAMPLES = (1, 4, 16)
_CHECKING_SAMPLES, _LARGEST_FORM_ERROR = 256, 0.15
_INVALID_SHARE, _OTHER_POINTS_SHARE = 0.01, 0.15


class Analysis(NamedTuple):
    beta: Array
    error: Array
    mode: Array
    u: Array  # the nearest design point
    flags: dict[str, Array]


def _first_order(event: Event, points: Array, centres: Array, codes: int) -> tuple[Estimate, Array]:
    """From the nearest design point; and the share of the others, which that leaves out."""
    reach = distances(centres)
    shares, by_mode = softmax(log_ndtr(-reach), axis=1), np.zeros((len(points), codes))
    just_beyond = np.nan_to_num(centres * (1 + 0.05 / reach[..., None]))
    np.add.at(by_mode, (np.arange(len(points))[:, None], event.limit_state(points, just_beyond).mode), shares)
    return Estimate(reach[:, 0], np.full(len(points), np.nan), by_mode), 1 - shares[:, 0]


def _sampled(event: Event, points: Array, centres: Array, samples: int, seed: int, codes: int) -> Estimate:
    found = Estimate(np.zeros(len(points)), np.full(len(points), np.inf), np.zeros((len(points), codes)))
    for factor in _MORE_SAMPLES:
        if (rough := found.error > AIMED_ERROR).any():
            better = estimate(event, points[rough], centres[rough], samples * factor, seed, codes)
            found.beta[rough], found.error[rough], found.by_mode[rough] = better
    return found


@np.errstate(all="ignore")
def analyse(
    limit_state: Callable[[Array, Array], Trial], count: int, variables: int, codes: int, samples: int, seed: int
) -> Analysis:
    """Of points that are valid at their medians. With no samples it is FORM alone."""
    medians = limit_state(np.arange(count), np.zeros((count, 1, variables)))
    fails = medians.margins[0, :, 0] < 0
    event = Event(limit_state, fails)
    centres, converged = design_points(event, len(medians.margins) - 1, variables)
    points = np.flatnonzero(located := np.isfinite(centres[:, 0, 0]))

    index, error = np.full(count, np.inf), np.full(count, np.nan)
    by_mode, left_out = np.zeros((count, codes)), np.zeros(count)
    curved = np.zeros(count, bool)
    if samples:
        found = _sampled(event, points, centres[points], samples, seed, codes)
    else:
        found, left_out[points] = _first_order(event, points, centres[points], codes)
        # FORM takes the limit state as a plane. A few samples about the nearest design point show whether it is one.
        rough = estimate(event, points, centres[points, :1], _CHECKING_SAMPLES, seed, codes)
        curved[points] = np.abs(rough.beta - found.beta) > _LARGEST_FORM_ERROR
    index[points], error[points], by_mode[points] = found

    seen = np.isfinite(index)
    is_named = seen & ~fails & (by_mode[:, FIRST_MODE:].sum(1) > 0)
    flags = {
        "imprecise": seen & (error > LARGEST_ERROR),
        "not_converged": located & ~converged[:, 0],
        "fails_at_medians": fails,
        "invalid_samples": by_mode[:, INVALID] > _INVALID_SHARE,
        "no_failure_found": ~seen & ~fails,
        "several_modes": left_out > _OTHER_POINTS_SHARE,
        "curved": curved,
    }
    return Analysis(
        beta=np.where(fails, -index, np.where(seen, index, np.nan)),
        error=np.where(seen, error, np.nan),
        mode=np.where(is_named, FIRST_MODE + by_mode[:, FIRST_MODE:].argmax(1), medians.mode[:, 0]),
        u=centres[:, 0],
        flags=flags,
    )
