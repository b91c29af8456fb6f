"""Which mode governs."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .operations import larger, positive, smaller, where
from .terms import Term, Value, apply, term_of

TIE = 1.0 - 1e-6


class Governing(NamedTuple):
    utilisation: Value
    mode: Value  # a position in Model.modes


def highest(utilisations: Iterable[Value]) -> Term:
    """The largest, or 0. NaN is no demand on no capacity, and is passed over."""
    return apply("highest", *map(positive, utilisations))


def leading(utilisations: Iterable[Value]) -> Governing:
    """The highest utilisation, and the first mode within 1e-6 of it, so that exact ties do not speckle a map."""
    each = list(utilisations)
    return Governing(apply("highest", *each), apply("first_highest", *each))


def govern(utilisations: Iterable[Value]) -> Governing:
    """As `leading`, with a value that is NaN or below 0 taken as a mode that is never reached."""
    return leading(map(positive, utilisations))


def ties(utilisation: Value, governing: Value) -> Term:
    """Whether the two are the same but for rounding."""
    return term_of((utilisation * TIE <= governing) & (governing * TIE <= utilisation))


def margin(utilisations: Sequence[Value], governing: Governing) -> Term:
    """The gap between the reported utilisation and the highest of the other modes, over the larger of the two."""
    other = highest(where(term_of(governing.mode) == at, 0.0, value) for at, value in enumerate(utilisations))
    gap = 1 - smaller(other, governing.utilisation) / larger(other, governing.utilisation)
    return where(gap > 1e-14, gap, 0.0)  # modes that tie can differ by rounding
