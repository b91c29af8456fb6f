"""Nataf's model: the correlations of the normal deviates that give the variables those that were asked for.

With each variable written in Hermite polynomials of its deviate, their correlation is a power series in that of the
deviates (Mehler's formula).
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.polynomial import hermite_e

from ..arrays import Array
from ..errors import InputError

Pair = tuple[str, str, float]
NODES, _WEIGHTS = hermite_e.hermegauss(48)
_DEGREES = np.arange(1, 25)
_NORMS = np.sqrt([float(math.factorial(degree)) for degree in _DEGREES])
_POLYNOMIALS = (hermite_e.hermevander(NODES, _DEGREES[-1])[:, 1:] / _NORMS * _WEIGHTS[:, None]).T


def _series(values: Array) -> Array:
    """For each row of values at the NODES. A variable that does not vary there counts as normal."""
    terms = ((values - values[:, :1])[:, None, :] * _POLYNOMIALS).sum(-1)
    size = np.sqrt((terms**2).sum(-1, keepdims=True))
    return np.where(size > 0, terms / np.where(size > 0, size, 1), _DEGREES == 1)


def _of_deviates(pair: Pair, at_nodes: Mapping[str, Array]) -> Array:
    first, second, wanted = pair
    terms = _series(at_nodes[first]) * _series(at_nodes[second])

    def correlation(of_deviates: Array) -> Array:
        return (terms * of_deviates[:, None] ** _DEGREES).sum(-1)

    low, high = np.full(len(terms), -1.0), np.ones(len(terms))
    least, most = correlation(low).max(), correlation(high).min()
    if not least < wanted < most:
        raise InputError(
            f"{first} and {second} cannot have a correlation of {wanted:g}: their distributions allow only "
            f"{least:.3f} to {most:.3f}. Give one between those."
        )
    for _ in range(45):
        middle = (low + high) / 2
        below = correlation(middle) < wanted
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def cholesky_factors(names: Sequence[str], pairs: Sequence[Pair], at_nodes: Mapping[str, Array]) -> Array:
    """For each point, the lower triangle L with z = L u. `at_nodes` has each paired variable, a row a point."""
    places = [(names.index(first), names.index(second)) for first, second, _ in pairs]
    matrices = np.tile(np.eye(len(names)), (len(at_nodes[pairs[0][0]]), 1, 1))
    for (row, column), pair in zip(places, pairs, strict=True):
        matrices[:, row, column] = matrices[:, column, row] = _of_deviates(pair, at_nodes)
    variances, directions = np.linalg.eigh(matrices)
    if variances.min() < 1e-9:
        # Some sum of the variables would have a negative variance. The pair that takes most from it is at fault.
        worst = int(variances[:, 0].argmin())
        blame = matrices[worst] * np.outer(directions[worst, :, 0], directions[worst, :, 0])
        ranked = sorted(zip(places, pairs, strict=True), key=lambda each: round(blame[each[0]], 9))
        texts = [f"{a} and {b} ({value:g})" for place, (a, b, value) in ranked if blame[place] < -1e-9]
        raise InputError(
            f"the correlation of {texts[0]} is impossible beside that of {', '.join(texts[1:])}. "
            "Bring it nearer to 0, or give the pairs that are missing: they count as 0."
        )
    return np.linalg.cholesky(matrices)


def correlated(factors: Array, u: Array) -> list[Array]:
    """Each variable's deviates z, from independent ones `u` of shape (points, trials, variables)."""
    used = (factors != 0).any(axis=0)
    return [
        sum((factors[:, row, column, None] * u[..., column] for column in np.flatnonzero(used[row])), np.zeros(()))
        for row in range(u.shape[-1])
    ]
