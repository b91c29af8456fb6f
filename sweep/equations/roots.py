"""The load factor λ at which a mode is reached. Each root is in the form that does not cancel."""

from collections.abc import Callable, Sequence

from .operations import positive, repeat, smaller, sqrt, where, within
from .steps import printed_as
from .terms import Term, Value, term_of


def root_plus(a: Value, b: Value, c: Value) -> Term:
    """1/λ of aλ² + bλ = c, for b of 0 or more."""
    half = positive(b / (2 * c))
    return printed_as((b + sqrt(b**2 + 4 * a * c)) / (2 * c), half + sqrt(half * half + positive(a / c)))


def root_minus(a: Value, b: Value, c: Value) -> Term:
    """1/λ of aλ² − bλ = c, for b of 0 or more."""
    stable = where(c > 0, positive(a / c) / root_plus(a, b, c), a / b)  # the product of the two is a/c
    return printed_as((sqrt(b**2 + 4 * a * c) - b) / (2 * c), stable)


def root(a: Value, b: Value, c: Value) -> Term:
    """1/λ of aλ² + bλ = c, for b of either sign."""
    half = abs(b) / 2
    total = half + sqrt(half * half + a * c)
    stable = positive(where(b > 0, total, a) / where(b > 0, c, total))
    return printed_as((b + sqrt(b**2 + 4 * a * c)) / (2 * c), stable)


def solve(
    function: Callable[[Term], Value],
    low: Value,
    high: Value,
    tolerance: float = 1e-12,
    steps: int = 60,
    at_ends: Sequence[Value] = (),
) -> Term:
    """Where the function rises through 0 on the way from `low` to `high`, by Chandrupatla's method (1997).

    The root stays bracketed, and the end at which the function is at most 0 is returned. So it is `high` if the
    function never rises above 0, and `low` if it is above 0 at both ends. `tolerance` is relative to the root.
    `at_ends` holds the function's values there, if they are known and bracket the root.
    """
    a, fa, b, _ = narrowed_bracket(function, low, high, tolerance, steps, at_ends)
    return where(fa <= 0, a, b)


def narrowed_bracket(
    function: Callable[[Term], Value],
    low: Value,
    high: Value,
    tolerance: float,
    steps: int,
    at_ends: Sequence[Value],
    single: bool = False,
) -> list[Term]:
    """The last bracket of `solve`: one end and the function there, then the other end and the function there."""

    def step(fx: Value, count: Term, x: Term, a: Term, fa: Term, b: Term, fb: Term) -> tuple[list[Value], Term]:
        # The first two steps try the ends. From then on a is the newest point, and b lies across the root.
        same_side = ((fx <= 0) & (fa <= 0)) | (~(fx <= 0) & ~(fa <= 0))
        c, fc, b, fb = where(same_side & (count > 1), (a, fa, b, fb), (b, fb, a, fa))
        a, fa = x, fx
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        secant = fa / (fa - fb)
        parabola = secant * fc / (fc - fb) + (c - a) / (b - a) * fa * fb / ((fc - fa) * (fc - fb))
        smooth = (phi * phi < xi) & ((1 - phi) * (1 - phi) < 1 - xi)
        share = where(count == 1, where((secant > 0) & (secant < 1), secant, 0.5), where(smooth, parabola, 0.5))
        least = smaller(tolerance * (abs(a) + 1e-6 * abs(high - low)) / abs(b - a), 0.5)
        following = where(count == 0, high, a + within(share, least, 1 - least) * (b - a))
        done = (count > 0) & ((least >= 0.5) | ((count == 1) & (same_side | (fa <= 0))))
        return [count + 1, following, a, fa, b, fb], done

    start: list[Value] = [0.0, low, low, 0.0, low, 0.0]
    for known in at_ends:
        start = step(known, *map(term_of, start))[0]
    return repeat(lambda count, x, *rest: step(function(x), count, x, *rest), start, steps, single)[2:]
