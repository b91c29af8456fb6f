"""Where a result in single precision can be trusted to lie within 10⁻⁵ of that in double, and on the same side of 1."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from math import inf
from operator import and_

from ..equations.operations import larger, where
from ..equations.terms import Term, apply, in_order

_LARGEST_NUMBER = 1e18  # float32 holds its square
_FARTHEST, _NEAR_ONE = 1e4, 3e-5
_ROUNDING, _ALLOWED = 1e-6, 6e-6  # a sum's error, as a share of its parts; and a mode's, as a share of the highest
_NO_LARGER_THAN_ITS_PARTS = ("where", "larger", "smaller", "abs", "negate")


def is_ordinary(utilisation: Term) -> Term:
    """Neither extreme nor near 1. It is infinite where a search gave up."""
    return (utilisation > 1 / _FARTHEST) & (utilisation < _FARTHEST) & (abs(utilisation - 1) > _NEAR_ONE)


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


def is_well_conditioned(highest: Term, modes: Sequence[Term], bit: int) -> Term:
    """False where a mode that may govern is a small difference of large forces, as a chord under prestress can be."""
    sizes = [(mode, _size_of_parts(mode, bit)) for mode in modes]
    at_most = larger(*(mode + _ROUNDING * size for mode, size in sizes if size is not None), 0.0)
    return at_most <= highest * (1 + _ALLOWED)


def takes_only_small_numbers(roots: Sequence[Term], bit: int) -> Term:
    """Of all that the loop takes from outside. An infinity is no harm, since float32 holds it too."""

    def parts(term: Term) -> Sequence[Term]:
        if term.axes & bit:
            return term.arguments
        is_a_choice = term.axes and term.operation in _NO_LARGER_THAN_ITS_PARTS
        return [each for each in term.arguments if is_a_choice and not each.is_truth]

    by_axes = defaultdict[int, list[Term]](list)  # each group is then compared over its own axes only
    for term in in_order(roots, parts):
        if not (parts(term) or term.is_truth or term.operation in ("literal", "state")):
            by_axes[term.axes].append(where(abs(term) < inf, abs(term), 0.0))
    # In this order, the groups that lack the last axes are joined before those axes come in.
    return reduce(and_, (larger(*by_axes[axes]) < _LARGEST_NUMBER for axes in sorted(by_axes)))
