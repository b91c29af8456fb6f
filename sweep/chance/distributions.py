"""Each distribution as a function of a standard normal deviate z, from its mean and its scatter.

Both tails are taken from their own side, so that a deviate of 8 keeps its digits.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import optimize, special

from ..arrays import Array

_CACHED = 1 << 14


def _by_tail(z: Any, lower: Callable[[Any], Any], upper: Callable[[Any], Any]) -> Array:
    tail = special.ndtr(-np.abs(z))
    return np.where(z < 0, lower(np.where(z < 0, tail, 0.0)), upper(np.where(z < 0, 0.0, tail)))


def normal(z: Any, mean: Any, sd: Any) -> Array:
    return mean + sd * z


def lognormal(z: Any, mean: Any, cov: Any) -> Array:
    variance = np.vectorize(math.log1p, [float])(cov**2)  # NumPy's last bit depends on the processor
    return mean * np.exp(np.sqrt(variance) * z - variance / 2)


def gumbel(z: Any, mean: Any, sd: Any) -> Array:
    """Of largest values."""
    scale = sd * math.sqrt(6) / math.pi
    return mean - scale * (np.euler_gamma + np.log(-special.log_ndtr(z)))


@lru_cache(_CACHED)
def _weibull_shape(cov: float) -> float:
    def excess(shape: float) -> float:
        return special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape) - math.log1p(cov**2)

    return optimize.brentq(excess, 0.05, 1e6) if 1e-5 < cov < 100 else math.nan


def weibull(z: Any, mean: Any, cov: Any) -> Array:
    """Of smallest values, from zero."""
    shape = np.vectorize(_weibull_shape, [float])(cov)
    return mean / special.gamma(1 + 1 / shape) * (-special.log_ndtr(-z)) ** (1 / shape)


def gamma(z: Any, mean: Any, cov: Any) -> Array:
    shape, scale = cov**-2, mean * cov**2
    return scale * _by_tail(z, lambda p: special.gammaincinv(shape, p), lambda p: special.gammainccinv(shape, p))


def beta(z: Any, mean: Any, sd: Any, low: Any = 0.0, high: Any = 1.0) -> Array:
    share = (mean - low) / (high - low)
    size = share * (1 - share) * ((high - low) / sd) ** 2 - 1
    a, b = share * size, (1 - share) * size
    return low + (high - low) * _by_tail(
        z, lambda p: special.betaincinv(a, b, p), lambda p: 1 - special.betaincinv(b, a, p)
    )


def _between(a: Any, b: Any) -> Array:
    return np.where(a > 0, special.ndtr(-a) - special.ndtr(-b), special.ndtr(b) - special.ndtr(a))


@lru_cache(_CACHED)
def _parent(low: float, high: float) -> tuple[float, float]:
    """The mean and deviation of the normal that, cut at these ends, has a mean of 0 and a deviation of 1."""

    def misfit(guess: Array) -> list[float]:
        centre, spread = guess[0], np.exp(guess[1])
        ends = np.clip((np.array([low, high]) - centre) / spread, -40, 40)
        densities = np.array([1, -1]) * np.exp(-(ends**2) / 2) / math.sqrt(2 * math.pi) / _between(*ends)
        return [centre + spread * densities.sum(), spread**2 * (1 + ends @ densities - densities.sum() ** 2) - 1]

    found = optimize.root(misfit, [0.0, 0.0], tol=1e-12)
    return (found.x[0], math.exp(found.x[1])) if np.abs(found.fun).max() < 1e-7 else (math.nan, math.nan)


def truncated_normal(z: Any, mean: Any, sd: Any, low: Any = -math.inf, high: Any = math.inf) -> Array:
    """The mean and deviation are those of the variable itself, after the cut."""
    ends = (low - mean) / sd, (high - mean) / sd
    centre, spread = np.vectorize(_parent, [float, float])(*ends)
    a, b = ((end - centre) / spread for end in ends)
    held = _between(a, b)
    below, above = special.ndtr(a) + held * special.ndtr(z), special.ndtr(-b) + held * special.ndtr(-z)
    deviate = np.where(below < above, special.ndtri(below), -special.ndtri(above))
    return np.clip(mean + sd * (centre + spread * deviate), low, high)


LAWS: dict[str, Callable[..., Array]] = {
    law.__name__: law for law in (normal, lognormal, gumbel, weibull, gamma, beta, truncated_normal)
}
POSITIVE, BOUNDED = ("lognormal", "weibull", "gamma"), ("beta", "truncated_normal")


def _from_mean(kind: str, z: Any, mean: Any, cov: Any = None, sd: Any = None, **ends: Any) -> Array:
    mean = np.asarray(mean, np.float64)
    if sd is None:
        # Turned over, a skewed distribution would have its long tail on the wrong side.
        sd = cov * np.where((mean >= 0) | (kind != "gumbel"), np.abs(mean), np.nan)
    scatter = np.where(mean > 0, sd / mean if cov is None else cov, np.nan) if kind in POSITIVE else sd
    values = LAWS[kind](z, mean, np.where(scatter > 0, scatter, np.nan), **ends)
    return np.where(sd == 0, mean, values) if np.any(sd == 0) else values


@lru_cache(_CACHED)
def _mean_behind(kind: str, names: tuple[str, ...], characteristic: float, fractile: float, *others: float) -> float:
    terms, z = dict(zip(names, others, strict=True)), special.ndtri(fractile)

    def excess(mean: Any) -> Any:
        return _from_mean(kind, z, mean, **terms) - characteristic

    sd = terms["sd"] if "sd" in terms else terms["cov"] * abs(characteristic)
    if sd == 0:
        return characteristic
    means = characteristic + sd * np.sinh(np.linspace(-4, 4, 33))
    signs = np.sign(excess(means))
    crossings = np.flatnonzero(signs[:-1] * signs[1:] <= 0)
    return optimize.brentq(excess, *means[crossings[-1] :][:2], xtol=1e-13 * sd) if crossings.size else math.nan


@np.errstate(all="ignore")
def value_at(kind: str, z: Any, **terms: Any) -> Array:
    """From `mean`, or `characteristic` and `fractile`; with `cov` or `sd`; and `low` and `high` if it is bounded.

    It is NaN where no distribution of this kind has these terms.
    """
    if kind == "uniform":
        return terms["low"] + (terms["high"] - terms["low"]) * special.ndtr(z)
    if "characteristic" in terms:
        characteristic, fractile = terms.pop("characteristic"), terms.pop("fractile")
        if "cov" in terms and kind not in BOUNDED:  # the mean only scales it
            sign = np.where(characteristic < 0, -1.0, 1.0)
            of_unit_mean = sign * _from_mean(kind, special.ndtri(fractile), sign, **terms)
            terms["mean"] = characteristic / np.where(of_unit_mean > 0, of_unit_mean, np.nan)
        else:
            solve = np.vectorize(lambda *each: _mean_behind(kind, tuple(terms), *each), [float])
            terms["mean"] = solve(characteristic, fractile, *terms.values())
    return _from_mean(kind, z, **terms)
