"""The load factor at failure, where strength itself depends on the loads."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import inf, nan

from .operations import larger, loop_level, loop_of, positive, smaller, sqrt, state, where
from .terms import FIRST_LOOP_BIT, Term, Value, term_of

_TOLERANCE, _SINGLE_TOLERANCE = 1e-10, 1e-5
_SINGLE_STEPS = 45
_FAST_STEPS, _STEPS = 12, 90
_NEAREST, _FARTHEST = 1e-14, 1e14

_UNSOLVED = FIRST_LOOP_BIT << 32  # keeps what follows from being folded before the search is written out
FACTOR_STATE = 1  # the position of λ among the states of the search


def _next_guess(u: Term, x: Term, slope: Term) -> Term:
    """With u taken as linear in λ, λ·u = 1 is a quadratic."""
    half = (u - slope * x) / 2
    return 1 / (half + sqrt(half * half + slope))


def _halved(narrow: Term, low: Term, high: Term) -> Term:
    return where(narrow, high, where(low > 0, smaller((low + high) / 2, 8 * low), high / 8))


def search_factor(
    bit: int, active: Term | bool, u: Term, carried: Sequence[Value], may_start_late: bool = False
) -> list[Term]:
    """The λ at which λ·u reaches 1, and the carried values there. They are all terms of state(bit, FACTOR_STATE).

    The search starts at λ = 1 and keeps a bracket, so λ is 1 or more exactly when the check passes at the given loads.
    It is NaN if u is NaN or negative there. At any other λ, such a u counts as failure.

    A user's mode `may_start_late`, as (V − Vc)/Vs does, which is negative under small loads. Below λ = 1, a u that is
    NaN or negative then means that the mode is not reached yet.
    """
    count, x, before, u_before, low, high = (state(bit, at) for at in range(6))
    passes, close = (u * x <= 1) & (u >= 0), abs(u * x - 1) < _TOLERANCE
    answered: Term | bool = True
    if may_start_late:
        passes |= ~(u >= 0) & (x < 1)
        u_at_low = where(passes, u, state(bit, 6 + len(carried)))
        answered = u_at_low >= 0  # else the mode leaps from no value at all to failure, and has no capacity
    low, high = where(passes, (x, high), (low, x))
    guess = _next_guess(u, x, where(count > 0, (u - u_before) / (x - before), 0.0))
    # Where strength falls in a step, the last point lies just beyond it.
    narrow = high < low * (1 + _TOLERANCE)
    following = where((guess > low) & (guess < high) & (count < _FAST_STEPS), guess, _halved(narrow, low, high))
    unsound = (count == 0) & ~(u >= 0)
    done = close | (narrow & ~passes) | (high < _NEAREST) | (low > _FARTHEST) | unsound | ~term_of(active)
    at_step = where(low > _FARTHEST, inf, where(answered, low, nan))
    found = where(unsound, nan, where(close, where(count == 0, guess, x), at_step))
    kept = [where(done, value, 0.0) for value in carried] + ([u_at_low] if may_start_late else [])
    states = [count + 1, following, where(done, found, x), u, low, high, *kept]
    ended = loop_of(bit, [0.0, 1.0, 0.0, 0.0, 0.0, inf, *[0.0] * len(kept)], states, done, _STEPS)
    return [ended[2], *ended[6 : 6 + len(carried)]]


def search_in_single(
    bit: int, active: Term | bool, u: Term, results_at: Callable[[Term], Sequence[Value]]
) -> list[Term]:
    """As `search_factor`, but in single precision and only as closely as a float32 cube can hold.

    It takes the same steps, and gives `results_at(λ)` for the λ that it finds. Where it gives up, λ is 0.
    """
    count, x, before, u_before, low, high = (state(bit, at) for at in range(6))
    passes = u * x <= 1
    low, high = where(passes, (x, high), (low, x))
    slope = where(count > 0, (u - u_before) / (x - before), 0.0)
    guess = _next_guess(u, x, slope)
    # Where strength grows nearly as fast as the loads, as under compression, rounding moves the root a long way.
    found = where(slope * x * x > -0.8, guess, 0.0)
    close = (abs(u * x - 1) < _SINGLE_TOLERANCE) & (abs(guess - x) < _SINGLE_TOLERANCE * x)
    narrow = high < low * (1 + _SINGLE_TOLERANCE / 8)
    following = where((guess > low) & (guess < high) & (count < _FAST_STEPS), guess, _halved(narrow, low, high))
    at_step, is_sound = narrow & ~passes, (u > 0) & (u < _FARTHEST)
    is_a_leap = u * x > 1.001  # or else it is rounding that has kept the search from closing
    done = close | at_step | ~is_sound | ~term_of(active)
    results = results_at(where(close, found, where(at_step & is_sound & is_a_leap, low, 0.0)))
    first, states = [0.0, 1.0, 0.0, 0.0, 0.0, inf], [count + 1, following, x, u, low, high]
    return loop_of(bit, first + [0.0] * len(results), [*states, *results], done, _SINGLE_STEPS, single=True)[6:]


@contextmanager
def load_factor() -> Iterator[Term]:
    """A symbol for λ, with which to write a check for `failure_point`."""
    with loop_level() as bit:
        yield Term("factor", detail=bit, axes=bit | _UNSOLVED)


def failure_point(
    factor: Term, active: Term, highest: Value, modes: Sequence[Value] = (), others: Sequence[Value] = ()
) -> list[Term]:
    """The utilisation 1/λ at which `highest`, a ratio of demand to strength under λ times the loads, reaches 1.

    After it come the modes' ratios there, as utilisations, and any other values. The compiler leaves the search out
    where it finds it needless.
    """
    point = Term("failure", [factor, active, *map(term_of, (highest, *modes, *others))], len(modes))
    return [Term("item", [point], at) for at in range(1 + len(modes) + len(others))]


def at_failure(
    modes_at: Callable[[Term], Mapping[str, Value]], varies: Term | bool = True, aside: Collection[str] = ()
) -> dict[str, Term]:
    """The modes' utilisations at the λ at which the highest is 1/λ.

    `modes_at(λ)` sets the given loads against the strength that the beam has under λ times those loads. The search is
    skipped where nothing `varies`. Values named in `aside` are carried along, and are no modes. A model that declares
    `load_factor` needs none of this.
    """
    as_given = {name: positive(value) for name, value in modes_at(term_of(1.0)).items()}
    with loop_level() as bit:
        found = {name: positive(value) for name, value in modes_at(state(bit, FACTOR_STATE)).items()}
    highest = larger(*(value for name, value in found.items() if name not in aside))
    factor, *modes = search_factor(bit, highest > 0, highest, list(found.values()))
    return {
        name: where(varies, mode if name in aside else smaller(mode, 1 / factor), as_given[name])
        for name, mode in zip(found, modes, strict=True)
    }
