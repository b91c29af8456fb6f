"""The search for λ in single precision, and where it can be trusted.

It runs on vectors twice as wide, and stops at what a float32 cube can hold. Each point that it cannot vouch for is
searched again in double precision: that choice depends on the point alone, so no result depends on its neighbours.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import inf, nan
from typing import Literal

from ..equations.declaration import Model
from ..equations.failure import search_in_single
from ..equations.operations import larger, where
from ..equations.terms import Term, apply, loop_parts, term_of

Precision = Literal["double", "single", "watched single"]
_LARGEST_NUMBER = 1e18  # float32 holds its square
_FARTHEST_FACTOR, _NEAR_ONE = 1e4, 3e-5
_ROUNDING, _ALLOWED = 1e-6, 6e-6  # a sum's error, as a share of its parts; and a mode's, as a share of the highest


def precision_for_float32(model: Model) -> Precision:
    """Only our own models have been tested for what single precision loses. A code's chords lose the most."""
    return "double" if model.graph else "watched single" if model.factored else "single"


def _size_of_parts(term: Term, bit: int) -> Term | None:
    """If the term is a scaled sum that is worked out in the loop: how large a part of that sum is, on that scale."""
    if not term.axes & bit:
        return None
    if term.operation in ("add", "subtract"):
        return abs(term.arguments[0])
    if term.operation in ("multiply", "divide"):
        scaled, factor = term.arguments
        if term.operation == "multiply" and not scaled.axes & bit:
            scaled, factor = factor, scaled
        size = _size_of_parts(scaled, bit)
        return None if size is None else abs(apply(term.operation, size, factor))
    if term.operation not in ("larger", "smaller", "where"):
        return None
    sizes = [_size_of_parts(each, bit) for each in term.arguments[-2:]]
    known = [size for size in sizes if size is not None]
    if known and term.operation == "where":
        return where(term.arguments[0], *(0.0 if size is None else size for size in sizes))
    return larger(*known) if known else None


def _is_well_conditioned(highest: Term, modes: Sequence[Term], bit: int) -> Term:
    """False where a mode that may govern is a small difference of large forces, as a chord under prestress can be."""
    sizes = [(mode, _size_of_parts(mode, bit)) for mode in modes]
    at_most = larger(*(mode + _ROUNDING * size for mode, size in sizes if size is not None), 0.0)
    return at_most <= highest * (1 + _ALLOWED)


def _takes_only_small_numbers(loop: Term) -> Term:
    by_axes = defaultdict[int, list[Term]](list)  # each group is then compared over its own axes only
    for term in sorted(loop_parts(loop)[0], key=lambda term: term.axes.bit_count()):
        if not term.is_truth and term.operation != "literal":
            by_axes[term.axes].append(where(abs(term) < inf, abs(term), 0.0))
    return larger(*(larger(*group) for group in by_axes.values())) < _LARGEST_NUMBER


def quick_search(
    bit: int, active: Term, highest: Term, modes: Sequence[Term], others: Sequence[Term], precision: Precision
) -> tuple[Term, list[Term]]:
    """Where the search can be trusted, and its λ with the other values there.

    It cannot where it gave up, where a mode has no value or has lost its digits, near a utilisation of 1, or where
    numbers are extreme.
    """
    checked = where(apply("all_sound", *modes), highest, nan)
    keeps_digits = _is_well_conditioned(highest, modes, bit) if precision == "watched single" else term_of(True)
    carried = [where(keeps_digits, 1.0, 0.0), *others]
    factor, is_exact, *found = search_in_single(bit, active, checked, carried)
    is_ordinary = (factor > 1 / _FARTHEST_FACTOR) & (factor < _FARTHEST_FACTOR) & (abs(factor - 1) > _NEAR_ONE)
    return is_ordinary & (is_exact > 0) & _takes_only_small_numbers(factor.arguments[0]), [factor, *found]
