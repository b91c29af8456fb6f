"""The first value along a range at which a beam passes."""

from collections.abc import Callable

from .operations import loop_level, loop_of, positive, smaller, state, where
from .roots import solve
from .terms import Term, Value

# A stretch that passes, and is shorter than one step of the scan, can be missed.
SCAN_STEPS = 24
_FLOAT32_ROUNDING = 3e-7


def first_passing(utilisation_at: Callable[[Term], Term], start: float, end: float, limit: float) -> Term:
    """`end` if none passes. The scan finds the first stretch that does, so strength need not be monotonic."""

    def value_at(count: Value) -> Term:
        return where(count >= SCAN_STEPS, end, start + (end - start) * count / SCAN_STEPS)

    def excess(utilisation: Term) -> Term:
        """From -1 to 1. A beam that cannot be built fails."""
        return smaller((utilisation - limit) / (utilisation + limit), 1.0)

    with loop_level() as bit:
        count, last = state(bit, 0), state(bit, 2)
        utilisation = utilisation_at(value_at(count))
    at_end, passes = count >= SCAN_STEPS, utilisation <= limit
    # A quick scan in single precision skips the values that clearly fail. The true scan starts at the last of those.
    (tried,) = loop_of(bit, [0.0], [count + 1], (utilisation <= 1.001 * limit) | at_end, SCAN_STEPS + 1, single=True)
    first = positive(tried - 2)
    is_misled = passes & (count > 0) & (last < 0)  # then it starts again from the beginning
    following = [where(is_misled, 0.0, count + 1), last, utilisation]
    tried, before, last = loop_of(bit, [first, 0.0, -1.0], following, (passes | at_end) & ~is_misled, SCAN_STEPS + 2)
    passing, crossed = value_at(tried - 1), (last <= limit) & (tried > 1)
    failing, ends = where(crossed, value_at(tried - 2), passing), (excess(last), excess(before))
    edge = where(crossed, solve(lambda x: excess(utilisation_at(x)), passing, failing, 1e-6, at_ends=ends), passing)
    # A little towards the passing side, so that the stored value passes too.
    rounding_margin = smaller(_FLOAT32_ROUNDING * abs(edge), abs(passing - edge))
    return edge + rounding_margin if end > start else edge - rounding_margin
