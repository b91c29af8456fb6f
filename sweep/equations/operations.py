"""Choices, limits and repetition, for use in equations."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from functools import reduce
from itertools import pairwise
from typing import Any

from .terms import FIRST_LOOP_BIT, Loop, SingleLoop, Term, Value, apply, term_of

THRESHOLD_TOLERANCE = 1e-9
_loop_bit: ContextVar[int] = ContextVar("loop_bit", default=FIRST_LOOP_BIT)


def where(condition: Term | bool, yes: Any, no: Any) -> Any:
    """`yes` where the condition holds, else `no`: numbers, conditions, or tuples or dataclasses of them."""
    if isinstance(condition, bool) or yes is no:
        return yes if yes is no or condition else no
    if isinstance(yes, tuple):
        chosen = [where(condition, *pair) for pair in zip(yes, no, strict=True)]
        return type(yes)(*chosen) if hasattr(yes, "_fields") else tuple(chosen)
    if is_dataclass(yes) and not isinstance(yes, type):
        return type(yes)(*(where(condition, getattr(yes, f.name), getattr(no, f.name)) for f in fields(yes)))
    if term_of(yes).is_truth and term_of(no).is_truth:
        return (condition & yes) | (~condition & no)
    return apply("where", condition, yes, no)


def sqrt(value: Value) -> Term:
    return apply("sqrt", value)


def hypot(a: Value, b: Value) -> Term:
    return apply("hypot", a, b)


def _function(operation: str) -> Callable[..., Term]:
    def function(x: Value) -> Term:
        return apply(operation, x)

    function.__name__ = function.__qualname__ = operation
    return function


cbrt, exp, log, floor = map(_function, ("cbrt", "exp", "log", "floor"))
sin, cos, tan, cot, atan = map(_function, ("sin", "cos", "tan", "cot", "atan"))


def larger(*values: Value) -> Term:
    """The largest. Where a value is NaN, the later one is taken."""
    return term_of(reduce(lambda a, b: apply("larger", a, b), values))


def smaller(*values: Value) -> Term:
    return term_of(reduce(lambda a, b: apply("smaller", a, b), values))


def within(value: Value, low: Value, high: Value) -> Term:
    return smaller(larger(value, low), high)


def positive(value: Value) -> Term:
    """The value or 0. No demand on no capacity (0/0 or 0·∞) is 0 too: such a mode is never reached."""
    return larger(value, 0.0)


def not_negative(value: Value) -> Term:
    """The value or 0. A NaN stays, and makes the point invalid."""
    return larger(0.0, value)


def ratio(demand: Value, strength: Value) -> Term:
    """With its 0/0 declared: no demand is no utilisation, whatever the strength."""
    return where(term_of(demand) == 0, 0.0, term_of(demand) / strength)


def interpolate(x: Value, points: Sequence[tuple[Value, Value]]) -> Term:
    """Linear between points that rise in x, and level beyond them."""
    total = term_of(points[0][1])
    for (x1, y1), (x2, y2) in pairwise(points):
        total += where(x2 > x1, (y2 - y1) / (x2 - x1), 0.0) * within(x - x1, 0, x2 - x1)
    return total


@contextmanager
def loop_level() -> Iterator[int]:
    """The bit of a loop that starts here. Loops inside it take the next."""
    bit = _loop_bit.get()
    token = _loop_bit.set(bit << 1)
    try:
        yield bit
    finally:
        _loop_bit.reset(token)


def state(bit: int, position: int) -> Term:
    return Term("state", detail=(bit, position), axes=bit)


def loop_of(
    bit: int, start: Sequence[Value], following: Sequence[Value], done: Term, steps: int, single: bool = False
) -> list[Term]:
    detail = (SingleLoop if single else Loop)(bit, len(start), steps)
    loop = Term("loop", [*map(term_of, start), *map(term_of, following), done], detail)
    return [Term("item", [loop], at) for at in range(len(start))]


def repeat(
    step: Callable[..., tuple[Sequence[Value], Term]], start: Sequence[Value], steps: int, single: bool = False
) -> list[Term]:
    """The states after at most so many steps. `step` gives the next states, and whether those are final."""
    with loop_level() as bit:
        following, done = step(*(state(bit, at) for at in range(len(start))))
    return loop_of(bit, start, following, done, steps, single)


def tolerant(condition: Term | bool) -> Any:
    """With values within one part in 10⁹ taken as equal, so that rounding cannot decide a threshold."""
    if not isinstance(condition, Term) or condition.operation not in ("and", "or", "not", "less", "at_most"):
        return condition
    if condition.operation in ("and", "or", "not"):
        return apply(condition.operation, *map(tolerant, condition.arguments))
    a, b = condition.arguments
    if any(side.operation == "literal" and side.detail == 0 for side in (a, b)):
        return condition
    give = THRESHOLD_TOLERANCE if condition.operation == "at_most" else -THRESHOLD_TOLERANCE
    return apply(condition.operation, a, b * where(b < 0, 1 - give, 1 + give))
