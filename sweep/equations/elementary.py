"""Powers, logarithms and angles, built from exactly rounded operations.

The C library's versions cannot be vectorised, and differ in the last bit between machines and from NumPy's.
These give the same bits everywhere, so a cube does not depend on what computed each of its blocks.
"""

from collections.abc import Callable, Sequence
from math import comb, factorial, inf, nan, pi

from .operations import floor, larger, smaller, sqrt, where
from .terms import Term, Value, apply, term_of

# ln 2 in two parts, the first with so few bits that its products with whole numbers are exact.
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_PI_LOW = 1.2246467991473532e-16  # what the float π lacks


def _series(x: Term, coefficients: Sequence[float]) -> Term:
    total = term_of(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total = total * x + coefficient
    return total


def exp(x: Value) -> Term:
    bounded = smaller(larger(x, -708.0), 709.0)
    doublings = floor(bounded * (1 / _LN2_HIGH) + 0.5)
    rest = bounded - doublings * _LN2_HIGH - doublings * _LN2_LOW
    value = _series(rest, [1 / factorial(n) for n in range(14)]) * apply("two_to_the", doublings)
    return where(x < -708.0, 0.0, where(x <= 709.0, value, x + inf))


def log(x: Value) -> Term:
    doublings = apply("exponent", smaller(larger(x, 1e-300), 1e300) * 2**0.5)
    mantissa = x * apply("two_to_the", -doublings)
    s = (mantissa - 1) / (mantissa + 1)
    value = doublings * _LN2_HIGH + (doublings * _LN2_LOW + s * _series(s * s, [2 / n for n in range(1, 23, 2)]))
    return where(x > 0.0, where(x < inf, value, inf), where(x == 0.0, -inf, nan))


def power(x: Value, exponent: Value) -> Term:
    """NaN for x below 0, unless the exponent is a whole number."""
    base = term_of(x)
    if isinstance(exponent, Term) and exponent.operation == "literal" and abs(exponent.detail) < inf:
        exponent = exponent.detail
    if isinstance(exponent, Term) or (abs(exponent) > 16 and not exponent % 1):
        whole, size = term_of(exponent), exp(exponent * log(abs(base)))
        sign = where(base < 0, where(whole == floor(whole), 1 - 2 * (whole % 2), nan), 1.0)
        return where(whole == 0, 1.0, sign * size)
    if abs(exponent) > 16 or (4 * exponent) % 1:
        return exp(exponent * log(base))
    if exponent < 0:
        return 1 / power(base, -exponent)
    if exponent % 1:
        return power(base, exponent // 1) * power(sqrt(base), 2 * (exponent % 1))
    if exponent < 2:
        return base if exponent else term_of(1.0)
    return power(base * base, exponent // 2) * power(base, exponent % 2)


def cbrt(x: Value) -> Term:
    return power(x, 1 / 3)


def atan(x: Value) -> Term:
    size = abs(term_of(x))
    steep, middling = size > 2**0.5 + 1, size > 2**0.5 - 1
    z = where(steep, -1.0, where(middling, size - 1, size)) / where(steep, size, where(middling, size + 1, 1.0))
    angle = where(steep, pi / 2, where(middling, pi / 4, 0.0)) + z * _series(
        z * z, [(-1) ** n / (2 * n + 1) for n in range(20)]
    )
    return where(x < 0.0, -angle, angle)


def _half_turns(x: Value) -> tuple[Term, Term]:
    """The angle less whole half turns, and the sign that they give its sine and cosine.

    As a float, 90° lies just short of a right angle, and 180° of a half turn. Both are kept on that side, so that
    each function has NumPy's sign there.
    """
    count = -floor(0.5 - abs(x) * (1 / pi))
    turns = where(x < 0.0, -count, count)
    return x - turns * pi - turns * _PI_LOW, 1 - 2 * (count - 2 * floor(count * 0.5))


def sin(x: Value) -> Term:
    rest, sign = _half_turns(x)
    return sign * rest * _series(rest * rest, [(-1) ** n / factorial(2 * n + 1) for n in range(11)])


def cos(x: Value) -> Term:
    rest, sign = _half_turns(x)
    return sign * larger(_PI_LOW / 2, _series(rest * rest, [(-1) ** n / factorial(2 * n) for n in range(12)]))


def _lambert(angle: Term) -> tuple[Term, Term]:
    """The numerator and denominator of the tangent within ±90°, from eleven terms of Lambert's continued fraction."""
    n = 11
    terms = [(-1) ** (k // 2) * comb(n, k) / (comb(2 * n, k) * factorial(k)) * 2**k for k in range(n + 1)]
    return angle * _series(angle * angle, terms[1::2]), _series(angle * angle, terms[::2])


def tan(x: Value) -> Term:
    above, below = _lambert(_half_turns(x)[0])
    return above / larger(_PI_LOW / 2, below)


def cot(x: Value) -> Term:
    above, below = _lambert(x - floor(x * (1 / pi) + 0.5) * pi)
    return below / above


# Operations that a sheet prints by name, and that a kernel works out from simpler ones.
EXPANSIONS: dict[str, Callable[..., Term]] = {
    each.__name__: each for each in (exp, log, power, cbrt, atan, sin, cos, tan, cot)
}
EXPANSIONS |= {
    "hypot": lambda a, b: sqrt(a * a + b * b),
    # Unlike `larger` and `smaller`, these keep a NaN from either side.
    "maximum": lambda a, b: where(a == a, larger(a, b), a),
    "minimum": lambda a, b: where(a == a, smaller(a, b), a),
}
