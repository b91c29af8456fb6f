"""Finds a short rule that tells the points where a condition holds from the others.

Mechanics is made of products, so a power law of the inputs often follows a boundary that no box of ranges can. In the
logarithms of the inputs such a law is a plane. The search has three steps:

1. Fit one or two planes as a product of logistic functions, which is smooth enough for an optimiser.
2. Keep the five strongest inputs of each, round the exponents to quarters, and then change one at a time while the
   F1 score rises. That score is the harmonic mean of precision and recall.
3. Add plain ranges and cases where they help.

Each input costs a little of the score, so of two rules that are nearly as good the shorter wins.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array

MOST_TERMS = 5
_COST_OF_A_TERM = 0.003
_GAIN_FOR_A_RANGE = 0.008
_BINS = 400
_POINTS_FOR_PLANES = 5000


@dataclass(frozen=True)
class Law:
    """It holds where the product of the factors, each to its exponent, is above the threshold."""

    exponents: Array  # one for each factor, and mostly 0
    log_threshold: float


@dataclass(frozen=True)
class Range:
    input: int
    allowed: Array  # for each of the input's levels


@dataclass(frozen=True)
class Rule:
    laws: tuple[Law, ...] = ()
    ranges: tuple[Range, ...] = ()
    either: bool = False  # whether one law is enough. Every range must hold anyway

    @property
    def terms(self) -> int:
        return len(self.ranges) + sum(int(np.count_nonzero(law.exponents)) for law in self.laws)


class Sample(NamedTuple):
    logs: Array  # a row for each factor, and a column for each point
    levels: Array  # a row for each input: the rank of its value, or the number of its case
    is_ordered: Sequence[bool]  # for each input
    is_special: Sequence[bool]  # zero, signed or a case, so that no plain power of it exists
    holds: Array
    weights: Array

    def within_laws(self, laws: Sequence[Law], either: bool) -> Array:
        each = [law.exponents @ self.logs > law.log_threshold for law in laws]
        return (
            (np.logical_or if either else np.logical_and).reduce(each) if each else np.full(len(self.holds), not either)
        )

    def within_ranges(self, ranges: Sequence[Range]) -> Array:
        return np.logical_and.reduce(
            [np.ones(len(self.holds), bool), *(r.allowed[self.levels[r.input]] for r in ranges)]
        )

    def within(self, rule: Rule) -> Array:
        return self.within_laws(rule.laws, rule.either) & self.within_ranges(rule.ranges)

    def f1(self, rule: Rule) -> float:
        chosen = self.weights * self.within(rule)
        return float(2 * (chosen @ self.holds) / (chosen.sum() + self.weights @ self.holds))

    def merit(self, rule: Rule) -> float:
        return self.f1(rule) - _COST_OF_A_TERM * rule.terms


class _Choice:
    """The points that one clause decides, while the rest of the rule stays as it is."""

    def __init__(self, sample: Sample, open_points: Array, taken: Array) -> None:
        self.logs, self.points = np.ascontiguousarray(sample.logs[:, open_points]), open_points
        self.weights = sample.weights[open_points]
        self.hits = self.weights * sample.holds[open_points]
        self.hits_besides = sample.weights[taken] @ sample.holds[taken]
        self.size_besides = sample.weights[taken].sum() + sample.weights @ sample.holds

    def f1(self, hits: Array, sizes: Array) -> Array:
        return 2 * (hits + self.hits_besides) / (sizes + self.size_besides)

    def best_law(self, exponents: Array) -> tuple[float, Law]:
        """The threshold that suits these exponents, and its merit."""
        heights = exponents @ self.logs
        low, step = heights.min(), max(np.ptp(heights), 1e-9) / (_BINS - 1)
        bins = ((heights - low) / step).astype(np.intp)
        hits, sizes = (np.bincount(bins, each, _BINS)[::-1].cumsum()[::-1] for each in (self.hits, self.weights))
        scores = self.f1(hits, sizes)
        best = np.flatnonzero(scores == scores.max())
        merit = scores.max() - _COST_OF_A_TERM * np.count_nonzero(exponents)
        return float(merit), Law(exponents, float(low + step * best[len(best) // 2]))


def _planes(logs: Array, holds: Array, weights: Array, start: Array, free: Array) -> Array:
    """A row for each plane: its slopes, and then its height at the origin. Only the `free` entries move."""
    from scipy.optimize import minimize

    def loss(flat: Array) -> tuple[float, Array]:
        planes = flat.reshape(start.shape) * free
        each = 1 / (1 + np.exp(-np.clip(planes @ logs, -30, 30)))
        chance = np.clip(each.prod(axis=0), 1e-12, 1 - 1e-9)
        value = -weights @ np.log(np.where(holds, chance, 1 - chance))
        slope = (weights * np.where(holds, -1, chance / (1 - chance)) * (1 - each)) @ logs.T
        return value + 2e-5 * (planes**2).sum(), ((slope + 4e-5 * planes) * free).ravel()

    found = minimize(loss, start.ravel(), jac=True, method="L-BFGS-B", options={"maxiter": 40, "ftol": 1e-5})
    return found.x.reshape(start.shape) * free


def _fitted_slopes(sample: Sample, within: Array, either: bool) -> Iterator[Array]:
    """Of one plane, and of two from several starts. Either of two laws holds where their opposites do not both hold."""
    points = np.flatnonzero(within)[:: max(int(within.sum()) // _POINTS_FOR_PLANES, 1)]
    holds, weights = sample.holds[points] != either, sample.weights[points]
    if holds.all() or not holds.any():
        return
    weights = weights / np.sqrt(np.where(holds, weights @ holds, weights @ ~holds))  # a rare condition counts for more
    logs, scales = sample.logs[:, points], np.maximum(sample.logs[:, points].std(axis=1), 1e-9)
    logs = np.vstack([(logs - logs.mean(axis=1, keepdims=True)) / scales[:, None], np.ones(len(points))])
    problem, random = (logs, holds, weights / weights.sum()), np.random.default_rng(1)
    one = _planes(*problem, np.zeros((1, len(logs))), np.ones((1, len(logs))))
    splits = [random.normal(0, 0.7, one.shape) for _ in range(1 if either else 2)]
    starts = [np.vstack([one + split, one - split]) for split in splits]
    for start in starts if either else [one, *starts]:
        planes = _planes(*problem, start, np.ones(start.shape))
        ranks = np.argsort(np.argsort(-np.abs(planes[:, :-1]), axis=1), axis=1)
        free = np.column_stack([ranks < MOST_TERMS, np.ones(len(planes))])
        yield _planes(*problem, planes, free)[:, :-1] / scales * (-1 if either else 1)


def _in_quarters(slopes: Array) -> Iterator[Array]:
    """With each of the strong slopes in turn scaled to 1."""
    sizes = np.abs(slopes)
    for size in sizes[(sizes > 0) & (sizes >= sizes.max() / 3.5)]:
        yield np.round(4 * slopes / size) / 4


def _neighbours(exponents: Array) -> Iterator[Array]:
    for at, exponent in enumerate(exponents):
        if exponent or np.count_nonzero(exponents) < MOST_TERMS:
            for new in sorted({exponent - 0.25, exponent + 0.25, 0.0} - {exponent}):
                changed = np.where(np.arange(len(exponents)) == at, new, exponents)
                if changed.any() and abs(new) <= 4:
                    yield changed


def _choice_for(sample: Sample, rule: Rule, law: int) -> _Choice:
    others = sample.within_laws([each for at, each in enumerate(rule.laws) if at != law], rule.either)
    ranges = sample.within_ranges(rule.ranges)
    return _Choice(sample, ranges & (others != rule.either), ranges & others & rule.either)


def _improved(sample: Sample, rule: Rule, steps: int, slopes: Array | None = None) -> Rule:
    """Each law in turn: rounded from its slopes if they are given, and then moved by up to so many quarters."""
    for at in range(len(rule.laws)):
        if not (choice := _choice_for(sample, rule, at)).points.any():
            continue
        starts = [rule.laws[at].exponents] if slopes is None else _in_quarters(slopes[at])
        merit, law = max(map(choice.best_law, starts), key=lambda each: each[0])
        for _ in range(steps):
            nearby = max(map(choice.best_law, _neighbours(law.exponents)), key=lambda each: each[0])
            if nearby[0] <= merit + 2e-4:
                break
            merit, law = nearby
        rule = replace(rule, laws=(*rule.laws[:at], law, *rule.laws[at + 1 :]))
    return rule


def _best_range(sample: Sample, rule: Rule, at: int) -> Rule:
    others = tuple(each for each in rule.ranges if each.input != at)
    inside = sample.within(replace(rule, ranges=others))
    choice, count = _Choice(sample, inside, np.zeros_like(inside)), int(sample.levels[at].max()) + 1
    hits, sizes = (np.bincount(sample.levels[at][inside], each, count) for each in (choice.hits, choice.weights))
    order = np.arange(count) if sample.is_ordered[at] else np.argsort(hits / np.maximum(sizes, 1e-300), kind="stable")
    hits, sizes = (np.concatenate([[0], each[order].cumsum()]) for each in (hits, sizes))
    scores = np.triu(choice.f1(hits[None] - hits[:, None], np.abs(sizes[None] - sizes[:, None])), 1)
    scores[1:] -= _COST_OF_A_TERM  # each end of a range is a term
    scores[:, :-1] -= _COST_OF_A_TERM
    first, last = np.unravel_index(scores.argmax(), scores.shape)
    allowed = np.isin(np.arange(count), order[first:last])
    return replace(rule, ranges=others if allowed.all() else (*others, Range(at, allowed)))


def _with_ranges(sample: Sample, rule: Rule, inputs: Sequence[int], most: int) -> Rule:
    for _ in range(2 * most):
        has = {each.input for each in rule.ranges}
        options = [_best_range(sample, rule, at) for at in inputs if at in has or len(has) < most]
        best = max([rule, *options], key=sample.f1)
        if sample.f1(best) < sample.f1(rule) + (_GAIN_FOR_A_RANGE if len(best.ranges) > len(has) else 1e-4):
            break
        rule = best
    return rule


def _with_laws(sample: Sample, ranges: tuple[Range, ...]) -> Iterator[Rule]:
    within = sample.within_ranges(ranges)
    for either in (False, True) if len(sample.logs) else ():
        for slopes in _fitted_slopes(sample, within, either):
            if not np.abs(slopes).max(axis=1).all():
                continue
            middles = [np.quantile(each @ sample.logs, 0.9 if either else 0.1) for each in slopes]
            rule = Rule(tuple(map(Law, slopes, middles)), ranges, either)
            yield _improved(sample, _improved(sample, _improved(sample, rule, 0), 0), 0, slopes)


def best_rule(sample: Sample) -> Rule:
    everything, special = range(len(sample.levels)), np.flatnonzero(sample.is_special).tolist()
    box, fence = _with_ranges(sample, Rule(), everything, 4), _with_ranges(sample, Rule(), special, 2)
    drafts = [*_with_laws(sample, ()), *(_with_laws(sample, fence.ranges) if fence.ranges else ())]
    drafts.sort(key=sample.merit, reverse=True)
    finished = [box]
    for rule in [*drafts[:2], *[each for each in drafts[2:] if len(each.laws) == 1][:1]]:
        rule = _improved(sample, rule, 6)
        finished.append(_improved(sample, _with_ranges(sample, rule, special, 2), 3))
    best = max(finished, key=sample.merit)
    shorter = [replace(best, laws=(law,), either=False) for law in best.laws]
    return max([*shorter, best], key=sample.merit)
