"""Indices from samples of the inputs, for distributions and for grids that are never computed: mostly by SALib."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, notify
from ..queries.source import Source
from ..study.samples import columns_of, correlated_quantiles, correlation_factor
from .variance import ONLY_FIRST_ORDER, refuse_constant, refuse_gaps, refuse_one_mode

Function = Callable[[Array], Array]  # of rows of quantiles, each from 0 to 1
Groups = Sequence[str] | None  # for each name, the input that it counts as
_MORRIS_LEVELS = 8
_SOBOL_KEYS = {"first": "S1", "total": "ST", "first_confidence": "S1_conf", "total_confidence": "ST_conf"}


class Factors:
    """A distribution is a factor, and so is a dimension, with each of its selected values equally likely."""

    def __init__(self, source: Source, index: list[Array], value: str, correlated: bool = True) -> None:
        self.source, self.output, study = source, value, source.study
        self.positions = {
            dimension.name: dimension.in_rising_order(part)
            for dimension, part in zip(study.dimensions, index, strict=True)
            if not dimension.is_random
        }
        self.drawn = study.sampled
        self.names = [*(name for name, part in self.positions.items() if len(part) > 1), *self.drawn]
        self.factor = correlation_factor(study) if correlated and self.drawn else None
        if not self.names:
            raise InputError("Nothing varies. Give a parameter a range or a distribution.")

    def position(self, name: str, quantiles: Any) -> Any:
        part = self.positions[name]
        return part[np.minimum((np.asarray(quantiles) * len(part)).astype(int), len(part) - 1)]

    def value(self, name: str, quantile: float) -> Any:
        study = self.source.study
        if name in study.distributions:
            return float(study.resolve(self._columns({name: quantile}))[name])
        return study.dimension(name).labels[[self.position(name, quantile)]].tolist()[0]

    def _columns(self, quantiles: Mapping[str, Any]) -> dict[str, Any]:
        """What has no quantile here stands at its median."""
        study = self.source.study
        given = columns_of(self.drawn, dict.fromkeys(self.drawn, 0.5) | dict(quantiles))
        for name in self.positions:
            at = self.position(name, quantiles.get(name, 0.5))
            given |= {each: column[at] for each, column in study.dimension(name).columns.items() if each in study.units}
        return given

    def medians(self) -> dict[str, Any]:
        return columns_of(self.drawn, dict.fromkeys(self.drawn, 0.5))

    def quantiles(self, rows: Array) -> dict[str, Array]:
        found = dict(zip(self.names, rows.T, strict=True))
        if self.factor is not None:
            found |= zip(self.drawn, correlated_quantiles(self.factor, rows[:, -len(self.drawn) :]), strict=True)
        return found

    def are_kept(self, rows: Array) -> Array:
        """Whether the study's `where` keeps them."""
        study = self.source.study
        kept = study.condition(study.resolve(self._columns(self.quantiles(rows)))) if study.condition else True
        return np.broadcast_to(kept, len(rows))

    def __call__(self, rows: Array) -> Array:
        """For the mode, a column for each mode that occurs, which is 1 where it governs."""
        given = self._columns(self.quantiles(rows))
        if excluded := int(np.count_nonzero(~self.are_kept(rows))):
            raise InputError(
                f"`where` has excluded {excluded:,} of the points that this method needs. Use sobol or grid."
            )
        if self.source.labels_of(self.output) is not None:
            has_result = self.source.has_result(self.output)
            found = self.source.at(has_result.names, given)
            refuse_gaps(self.output, int(np.count_nonzero(~np.broadcast_to(has_result(found), len(rows)))), len(rows))
            modes = np.broadcast_to(found[self.output], len(rows))
            refuse_one_mode(len(codes := np.unique(modes)))
            return (modes[:, None] == codes).astype(float)
        expression = self.source.expression(self.output)
        values = np.broadcast_to(expression(self.source.at(expression.names, given)), len(rows)).astype(float)
        refuse_gaps(self.output, int(np.count_nonzero(~np.isfinite(values))), len(values))
        refuse_constant(self.source, self.output, values.mean(), values.std())
        return values


def _problem(names: list[str], groups: Groups) -> tuple[dict[str, Any], list[str]]:
    """As SALib wants it, and the names of the inputs that it will give indices for."""
    problem = {"num_vars": len(names), "names": names, "bounds": [[0.0, 1.0]] * len(names)}
    inputs = list(dict.fromkeys(groups or names))
    return problem | ({"groups": list(groups)} if groups and len(inputs) < len(names) else {}), inputs


def sobol_indices(
    function: Function, names: list[str], count: int, seed: int, groups: Groups = None, order: int = 1
) -> dict[str, Any]:
    """Give Sobol's `indices`, and `pairs` for order 2, each with the half-width of its 95 % confidence interval."""
    from SALib.analyze import sobol
    from SALib.sample.sobol import sample

    problem, inputs = _problem(names, groups)
    if len(inputs) == 1 < len(names):  # which SALib would take for no grouping
        function(np.random.default_rng(seed).random((count, len(names))))  # it refuses a constant, or gaps
        return {"indices": {inputs[0]: dict(zip(_SOBOL_KEYS, (1.0, 1.0, 0.0, 0.0), strict=True))}}
    settings = {"calc_second_order": order == 2, "seed": seed + 1}  # SALib takes 0 as unseeded
    values = function(sample(problem, 2 ** math.ceil(math.log2(count)), **settings))
    columns = values.reshape(len(values), -1).T
    with warnings.catch_warnings(action="ignore"):
        each = [sobol.analyze(problem, column, **settings) for column in columns]
    weights = columns.var(axis=1) / columns.var(axis=1).sum()

    def summed(key: str) -> Array:
        return np.sum([weight * np.nan_to_num(own[key]) for weight, own in zip(weights, each, strict=True)], axis=0)

    indices = {
        name: {key: float(summed(theirs)[at]) for key, theirs in _SOBOL_KEYS.items()} for at, name in enumerate(inputs)
    }
    if order == 1:
        return {"indices": indices}
    second, confidence = summed("S2"), summed("S2_conf")
    pairs = [
        {"inputs": [inputs[a], inputs[b]], "second": float(second[a, b]), "second_confidence": float(confidence[a, b])}
        for a, b in combinations(range(len(inputs)), 2)
    ]
    return {"indices": indices, "pairs": pairs}


def first_order_within(factors: Factors, count: int, seed: int, groups: Sequence[str]) -> dict[str, Any] | None:
    """Give the first-order indices of a study whose `where` excludes points, or None if it keeps them all.

    The kept samples are put in bins of each input. The variance of the bins' means is lessened by what chance alone
    would give it, as in an analysis of variance.
    """
    from scipy.stats import qmc

    rows = qmc.Sobol(len(factors.names), seed=seed).random_base2(min(math.ceil(math.log2(16 * count)), 20))
    if (kept := factors.are_kept(rows)).all():
        return None
    if kept.sum() < 1000:
        raise InputError("`where` excludes nearly all of the samples. Narrow the ranges to what it keeps.")
    notify(ONLY_FIRST_ORDER.format(share=f"{100 * (1 - kept.mean()):.3g} %"))
    rows = rows[kept]
    values = factors(rows).reshape(len(rows), -1)
    values = values - values.mean(axis=0)
    indices = {}
    for name in dict.fromkeys(groups):
        members = [at for at, group in enumerate(groups) if group == name]
        most, bins = max(int((len(rows) / 16) ** (1 / (len(members) + 0.5))), 2), np.zeros(len(rows), int)
        for at in members:
            levels = min(len(factors.positions.get(factors.names[at], rows)), most)
            bins = bins * levels + (rows[:, at] * levels).astype(int)
        bins = np.unique(bins, return_inverse=True)[1]
        sizes = np.bincount(bins)
        share = sum((np.bincount(bins, column) ** 2 / sizes).sum() for column in values.T) / (values**2).sum()
        indices[name] = {"first": max(float(1 - (1 - share) * (len(rows) - 1) / max(len(rows) - len(sizes), 1)), 0.0)}
    return {"indices": indices}


def morris_effects(
    function: Function, names: list[str], count: int, seed: int, groups: Groups = None
) -> dict[str, Any]:
    """Give the elementary effects of Morris's screening, from `count` trajectories."""
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    problem, inputs = _problem(names, groups)
    if len(inputs) == 1 < len(names):
        raise InputError("All the inputs form one group, so there is nothing to rank. Use tornado.")
    points = sample(problem, count, num_levels=_MORRIS_LEVELS, seed=seed + 1)
    # Each level stands for the middle of its share of the probability, since a normal has no ends.
    values = function((points * (_MORRIS_LEVELS - 1) + 0.5) / _MORRIS_LEVELS)
    found = analyze(problem, points, values, num_levels=_MORRIS_LEVELS, seed=seed + 1)
    keys = {"mu_star": "mu_star", "mu_star_confidence": "mu_star_conf", "mu": "mu", "sigma": "sigma"}
    columns = {key: np.ma.filled(found[theirs], np.nan) for key, theirs in keys.items()}  # a group has no signed effect
    return {"indices": {name: {key: float(columns[key][at]) for key in keys} for at, name in enumerate(inputs)}}
