"""sweep.root and sweep.argmin, for theories that iterate.

Inside a theory they record a loop, which is compiled with the rest. On plain numbers and arrays they work the answer
out at once, so the same function can still be called directly, as when fitting a constant.
"""

from collections.abc import Callable
from math import inf, nan
from typing import Any

import numpy as np

from .operations import larger, repeat, smaller, where
from .roots import narrowed_bracket
from .steps import stated
from .terms import Term, Value, term_of

_STEPS, _HALVINGS = 90, 120
_GOLDEN_SHARE = (3 - 5**0.5) / 2


def _number_or_term(value: Value) -> Value:
    """NumPy's numbers give an infinity where Python's would raise."""
    return value if isinstance(value, Term) else np.asarray(value, dtype=np.float64)[()]


def _root_of_numbers(f: Callable[[Any], Any], low: Any, high: Any, at_low: Any, at_high: Any) -> Any:
    direction, changes_sign = np.where(at_high >= at_low, 1, -1), np.sign(at_low) * np.sign(at_high) <= 0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_short = direction * f(middle) < 0
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return np.where(changes_sign, high, nan)[()]


@np.errstate(all="ignore")
def root(f: Callable[[Any], Any], low: Value, high: Value) -> Any:
    """Find the x between two ends at which a function is 0.

    Parameters
    ----------
    f : callable
        A function of one value. It may rise or fall between the ends.
    low, high : float or value of a theory
        The ends of the search.

    Returns
    -------
    float, array or value of a theory
        The root. It is NaN where `f` does not change sign, which makes that point of a study invalid.

    Examples
    --------
    >>> round(float(sweep.root(lambda x: x**2 - 2, 0, 10)), 6)
    1.414214
    """
    low, high = _number_or_term(low), _number_or_term(high)
    at_low, at_high = f(low), f(high)
    if not any(isinstance(each, Term) for each in (low, high, at_low, at_high)):
        return _root_of_numbers(f, low, high, at_low, at_high)
    low, high, at_low, at_high = map(term_of, (low, high, at_low, at_high))
    direction = where(at_high >= at_low, 1.0, -1.0)
    start, end = direction * at_low, direction * at_high
    a, at_a, b, at_b = narrowed_bracket(lambda x: direction * f(x), low, high, 1e-13, _STEPS, (start, end))
    # The sign also changes at a pole, and the search also ends where the function stops having a value.
    is_a_root = (at_a == at_a) & (at_b == at_b) & (smaller(abs(at_a), abs(at_b)) <= larger(-start, end))
    inside = where((start < 0) & (end > 0) & is_a_root, where(at_a <= 0, a, b), nan)
    return stated("x", "", where(start == 0, low, where(end == 0, high, inside)), "", "solved for")


@np.errstate(all="ignore")
def argmin(f: Callable[[Any], Any], low: Value, high: Value) -> Any:
    """Find the x between two ends at which a function is least, by golden sections.

    Parameters
    ----------
    f : callable
        A function of one value, with one valley between the ends. The valley may lie at an end.
    low, high : float or value of a theory
        The ends of the search.

    Returns
    -------
    float, array or value of a theory
        The place of the minimum. It is NaN where `f` had no finite value at any place that was tried.

    Examples
    --------
    >>> round(float(sweep.argmin(lambda x: x + 4 / x, 0.1, 10)), 4)
    2.0
    """
    low, high = _number_or_term(low), _number_or_term(high)

    def narrow(near: Value, far: Value, best: Value, least: Value) -> tuple[list[Value], Any]:
        """`best` lies between `near` and `far`, and nearer to the first."""
        trial = best + _GOLDEN_SHARE * (far - best)
        value = f(trial)
        is_better = (value < least) | (least != least)
        following = zip((best, far, trial, value), (trial, near, best, least), strict=True)
        is_narrow = abs(far - near) <= 1e-9 * (abs(best) + 1e-6 * abs(high - low))
        return [np.where(is_better, yes, no) for yes, no in following], is_narrow

    first = low + _GOLDEN_SHARE * (high - low)
    states = [low, high, first, f(first)]
    if any(isinstance(each, Term) for each in states):
        _, _, best, least = repeat(narrow, states, _STEPS)
        return stated("x", "", where(least < inf, best, nan), "", "where it is least")
    for _ in range(_STEPS):
        states = narrow(*states)[0]
    return np.where(states[3] < inf, states[2], nan)[()]
