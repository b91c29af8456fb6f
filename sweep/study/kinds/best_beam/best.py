"""The best candidate so far at each point, and the rule for ties."""

from typing import NamedTuple

import numpy as np

from ....arrays import Array

# Values that agree in so many bits are equal, so that the noise of arithmetic does not decide a tie.
_COST_BITS, _UTILISATION_BITS = 40, 24


def _rounded(values: Array, bits: int) -> Array:
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.round(fraction * 2.0**bits), exponent - bits)


def comparable(cost: Array) -> Array:
    """Round costs, so that those which tie are equal."""
    return _rounded(cost, _COST_BITS)


class Best(NamedTuple):
    """For each point, the best candidate so far. Its place in the grid is -1 while none has qualified."""

    cost: Array  # the objective, or minus it where that is maximised
    utilisation: Array
    place: Array
    row: Array  # the row that governs

    @classmethod
    def none(cls, count: int) -> "Best":
        """Start so many points, each with no candidate."""
        return cls(np.full(count, np.inf), np.full(count, np.inf), np.full(count, -1), np.zeros(count, np.intp))

    def improve(self, points: Array, rivals: "Best") -> None:
        """Take in a row of rivals for each of these points. One that does not qualify has an infinite cost.

        The least cost wins, then the lowest utilisation, and then the first place. So the order of the calls
        makes no difference.
        """
        entrants = Best(*(np.column_stack([own[points], rival]) for own, rival in zip(self, rivals, strict=True)))
        leading = np.isfinite(entrants.cost)
        for key in (comparable(entrants.cost), _rounded(entrants.utilisation, _UTILISATION_BITS), entrants.place):
            of_leaders = np.where(leading, key, np.inf)
            leading &= of_leaders == of_leaders.min(axis=1, keepdims=True)
        winners = (np.arange(len(points)), leading.argmax(axis=1))
        for own, entered in zip(self, entrants, strict=True):
            own[points] = entered[winners]
