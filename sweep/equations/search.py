"""The first value along a range at which a beam passes.

A scan in equal steps finds the first stretch that passes, so strength need not be monotonic. The edge of that stretch
is then found between two of the steps. Both are done first in single precision, which is several times quicker, and the
answer is checked in double. Where the check fails, the search is made again in double precision.
"""

from collections.abc import Callable
from dataclasses import dataclass

from .operations import positive, repeat, smaller, where
from .roots import narrowed_bracket, solve
from .terms import Term, Value

# A stretch that passes, and is shorter than one step of the scan, can be missed.
SCAN_STEPS = 24
_TOLERANCE, _FLOAT32_ROUNDING = 1e-6, 3e-7
_CLEARLY = 1.0001  # the quick scan passes over a value whose utilisation is above the limit times this
_QUICK_STEPS = 12  # for the edge in single precision


@dataclass(frozen=True)
class _Search:
    utilisation_at: Callable[[Term], Term]
    start: float
    end: float
    limit: float

    def value_at(self, count: Value) -> Term:
        return where(count >= SCAN_STEPS, self.end, self.start + (self.end - self.start) * count / SCAN_STEPS)

    def excess(self, utilisation: Term) -> Term:
        """From -1 to 1. A beam that cannot be built fails."""
        return smaller((utilisation - self.limit) / (utilisation + self.limit), 1.0)

    def excess_at(self, value: Term) -> Term:
        return self.excess(self.utilisation_at(value))

    def quick_scan(self) -> list[Term]:
        """Scans until a value does not clearly fail. Gives the count of values tried, and the last two utilisations."""

        def step(count: Term, before: Term, last: Term) -> tuple[list[Value], Term]:
            utilisation = self.utilisation_at(self.value_at(count))
            return [count + 1, last, utilisation], (utilisation <= _CLEARLY * self.limit) | (count >= SCAN_STEPS)

        return repeat(step, [0.0, 0.0, 0.0], SCAN_STEPS + 1, single=True)

    def quick_edge(self, tried: Term, before: Term, last: Term) -> tuple[Term, Term]:
        """The edge by single precision, from the results of `quick_scan`; and whether double precision confirms it."""
        passing, failing, passes = self.value_at(tried - 1), self.value_at(tried - 2), last <= self.limit
        crossed, ends = passes & (tried > 1), (self.excess(last), self.excess(before))
        a, at_a, b, at_b = narrowed_bracket(
            self.excess_at, passing, failing, _TOLERANCE, _QUICK_STEPS, ends, single=True
        )
        root = a + (b - a) * at_a / (at_a - at_b)
        margin = _TOLERANCE * abs(root) * (1 if self.end > self.start else -1)
        edge, just_short = where(crossed, (root + margin, root - margin), (passing, passing))

        def check(count: Term, verdict: Term) -> tuple[list[Value], Term]:
            """First at the edge, and then just short of it."""
            is_passed = self.utilisation_at(where(count > 0, just_short, edge)) <= self.limit
            is_right = where(passes & (count == 0), is_passed, ~is_passed)
            return [count + 1, where(is_right, 1.0, 0.0)], ~is_right | ~crossed | (count > 0)

        is_between = (edge - passing) * (edge - failing) <= 0
        is_decided = (tried > 0) & is_between & (passes | (tried > SCAN_STEPS))
        return edge, is_decided & (repeat(check, [0.0, 0.0], 2)[1] > 0)

    def careful_edge(self, first: Term) -> tuple[Term, Term]:
        """Scans in double precision, from step `first` on. Gives the edge, and the value at which the scan stopped."""

        def step(count: Term, before: Term, last: Term) -> tuple[list[Value], Term]:
            utilisation = self.utilisation_at(self.value_at(count))
            passes = utilisation <= self.limit
            began_too_late = passes & (count > 0) & (last < 0)  # then it starts again from the beginning
            following = [where(began_too_late, 0.0, count + 1), last, utilisation]
            return following, (passes | (count >= SCAN_STEPS)) & ~began_too_late

        tried, before, last = repeat(step, [first, 0.0, -1.0], SCAN_STEPS + 2)
        passing, crossed = self.value_at(tried - 1), (last <= self.limit) & (tried > 1)
        failing, ends = where(crossed, self.value_at(tried - 2), passing), (self.excess(last), self.excess(before))
        return where(crossed, solve(self.excess_at, passing, failing, _TOLERANCE, at_ends=ends), passing), passing


def first_passing(utilisation_at: Callable[[Term], Term], start: float, end: float, limit: float) -> Term:
    """`end` if none passes."""
    search = _Search(utilisation_at, start, end, limit)
    tried, before, last = search.quick_scan()
    quick, is_right = search.quick_edge(tried, before, last)
    edge, passing = where(is_right, (quick, search.value_at(tried - 1)), search.careful_edge(positive(tried - 2)))
    # A little towards the passing side, so that the stored value passes too.
    rounding_margin = smaller(_FLOAT32_ROUNDING * abs(edge), abs(passing - edge))
    return edge + rounding_margin if end > start else edge - rounding_margin
