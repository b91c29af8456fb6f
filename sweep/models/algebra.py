"""The arithmetic that all theories share: roots in utilisation form, and the choice of the governing mode.

Results are cast to NumPy's float, which compiles to nothing: run as plain Python, they then divide by zero quietly too.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

Value = TypeVar("Value")
Function = TypeVar("Function", bound=Callable[..., Any])

EQUATIONS: list[Callable[..., Any]] = []
TIE = 1.0 - 1e-6


def equation(function: Function) -> Function:
    """Mark a function for inlining into kernels. It stays plain Python, so reading a model needs no numba."""
    EQUATIONS.append(function)
    return function


def pick(condition: Any, yes: Value, no: Value) -> Value:
    """A choice with no jump. Around an `if`, the compiler copies divisions into both arms, and a vector runs both."""
    chosen = yes if condition else no
    return cast(Value, np.float64(chosen)) if isinstance(chosen, float) else chosen


@equation
def larger(a: float, b: float) -> float:
    # One vector instruction, where the built-in max takes several.
    return np.float64(a if a > b else b)


@equation
def smaller(a: float, b: float) -> float:
    return np.float64(a if a < b else b)


@equation
def positive(value: float) -> float:
    """The value or 0. No demand on no capacity (0/0 or 0·∞) is 0 too: such a mode is never reached."""
    return larger(value, 0.0)


@equation
def two_ratios(a: float, b: float, c: float, d: float) -> tuple[float, float]:
    """a/b and c/d for the price of one division, which costs as much as twenty products.

    A zero divisor leaves the other ratio intact; its own is huge, not infinite, or 0 for 0/0.
    """
    b, d = larger(b, 1e-140), larger(d, 1e-140)
    shared = 1.0 / (b * d)
    return a * (d * shared), c * (b * shared)


@equation
def _towards_inverse_root(estimate: float, value: float, n: int) -> float:
    square = estimate * estimate
    residual = 1.0 - value * estimate * square * pick(n == 5, square, 1.0)
    return estimate + estimate * residual * (1.0 / n)


@equation
def _power_by_newton(value: float, n: int) -> float:
    """value^(1 − 2/n) to rounding, for n of 3 or 5. A call to the C library's pow would stop vectorisation."""
    # A float's bits are nearly its logarithm, which gives value^(−1/n) within 4 %; each step doubles the digits.
    bits = float(np.float64(value).view(np.int64))
    y = float(np.int64((1022.95 * 2.0**52) * (1.0 + 1.0 / n) - bits * (1.0 / n)).view(np.float64))
    y = _towards_inverse_root(_towards_inverse_root(y, value, n), value, n)
    y = _towards_inverse_root(_towards_inverse_root(y, value, n), value, n)
    y = _towards_inverse_root(y, value, n)
    return value * y * y


@equation
def cube_root(value: float) -> float:
    return _power_by_newton(value, 3)


@equation
def three_fifths_power(value: float) -> float:
    return _power_by_newton(value, 5)


@equation
def opening_root(a: float, b: float, per_c: float) -> float:
    """1/λ of aλ² + bλ = c for b ≥ 0, given 1/c."""
    half = positive(0.5 * b * per_c)
    return half + np.sqrt(half * half + positive(a * per_c))


@equation
def root_sum(a: float, b: float, c: float) -> float:
    """b/2 + √(b²/4 + ac) for b ≥ 0. Over c it is 1/λ of aλ² + bλ = c; a over it is 1/λ of aλ² − bλ = c."""
    half = 0.5 * b
    return half + np.sqrt(half * half + a * c)


@equation
def closing_root(a: float, b: float, c: float) -> float:
    """1/λ of aλ² − bλ = c for b ≥ 0, in the form that does not cancel."""
    return positive(a / root_sum(a, b, c))


@equation
def root(a: float, b: float, c: float) -> float:
    """1/λ of aλ² + bλ = c for b of either sign."""
    total = root_sum(a, abs(b), c)
    return positive(pick(b > 0.0, total, a) / pick(b > 0.0, c, total))


@equation
def govern(by_mode: tuple[float, ...]) -> tuple[float, float]:
    """The highest utilisation, and the first mode within 1e-6 of it, so that exact ties do not speckle a map."""
    top = 0.0
    for value in by_mode:
        top = larger(value, top)
    threshold = top * TIE
    first = 0.0
    for position in range(len(by_mode) - 1, -1, -1):
        first = float(position) if by_mode[position] >= threshold else first
    return top, first


@equation
def margin(verdict: Any) -> float:
    """The gap between the reported utilisation and the highest of the other modes, over the larger of the two."""
    other = 0.0
    for position in range(len(verdict.by_mode)):
        other = other if position == verdict.mode else larger(verdict.by_mode[position], other)
    return positive(1.0 - smaller(other, verdict.utilisation) / larger(other, verdict.utilisation))


def with_item(values: tuple[float, ...], position: int, value: float) -> tuple[float, ...]:
    """A copy of the tuple with one item replaced. Kernels have their own version."""
    return (*values[:position], value, *values[position + 1 :])


@equation
def scaled(per_load: tuple[float, ...], load: float) -> tuple[float, ...]:
    """The utilisations of modes that are all linear in one load."""
    by_mode = per_load
    for position in range(len(per_load)):
        by_mode = with_item(by_mode, position, positive(per_load[position] * load))
    return by_mode
