"""The utilisation in single precision, and where it can be trusted.

It runs on vectors twice as wide, and a search stops at what a float32 cube can hold. Each point that it cannot vouch
for is worked out again in double precision: that choice depends on the point alone, so no result depends on its
neighbours.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce
from math import inf, nan
from operator import and_

from ..equations.declaration import FIRST_MODE, INVALID, Model
from ..equations.failure import search_in_single
from ..equations.operations import larger, loop_of, where
from ..equations.terms import Loop, Term, Value, apply, has_loop_within, in_order, term_of
from .crossed_loads import crossed_terms, moved_into_loop
from .folding import Graph
from .load_factors import Check
from .stages import cycles
from .tracing import Key

_WORTH_IT = 150  # processor cycles of a check that needs no search. Below that the guards cost what is gained
_LARGEST_NUMBER = 1e18  # float32 holds its square
_FARTHEST, _NEAR_ONE = 1e4, 3e-5
_ROUNDING, _ALLOWED = 1e-6, 6e-6  # a sum's error, as a share of its parts; and a mode's, as a share of the highest
_NO_LARGER_THAN_ITS_PARTS = ("where", "larger", "smaller", "abs", "negate")


class _Placeholder(Loop):
    """Holds a check while the other passes rewrite it. Only after them does it show which terms have every axis."""


def with_quick_results(
    graph: Graph, check: Check, in_range: Term, exact: Term, results: Mapping[Key, Term]
) -> dict[Key, Term]:
    """The results, each from single precision where that can be trusted. `write_out_single` must follow.

    `exact` is the utilisation in double precision, from which other results may be made.
    """
    highest, *modes, mode = check.at_factor
    held = [highest, mode, *modes, in_range]
    if not highest.axes & ~check.bit or has_loop_within([check.active, *held], check.bit):
        return dict(results)
    placeholder = Term(
        "loop", [*(graph.literal(0.0) for _ in held), *held, check.active], _Placeholder(check.bit, len(held), 0)
    )
    verdict, utilisation, code = (graph.make("item", placeholder, detail=at) for at in range(3))
    is_trusted = graph.make("less", graph.literal(0.0), verdict)
    has_an_answer = graph.make("all_sound", *check.at_failure[1:-1])
    known = {exact: utilisation, results["utilisation", None]: utilisation, results["mode", None]: code}
    known[has_an_answer] = graph.literal(True)
    # A mode far from governing may be a small difference of large forces, so the modes keep double precision.
    keys = [key for key in results if key[0] not in ("utilisation_by_mode", "margin")]
    quick = dict(zip(keys, graph.rebuild([results[key] for key in keys], known), strict=True))
    return {
        key: graph.make("where", is_trusted, quick[key], term) if key in quick else term
        for key, term in results.items()
    }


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


def _takes_only_small_numbers(roots: Sequence[Term], bit: int) -> Term:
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
    return reduce(and_, (larger(*by_axes[axes]) < _LARGEST_NUMBER for axes in sorted(by_axes, key=int.bit_count)))


def _written_out(graph: Graph, model: Model, bit: int, active: Term, held: Sequence[Term]) -> list[Term]:
    """1 where it can be trusted and else 0; the utilisation; and the mode's code."""
    *check, in_range = held
    crossed = crossed_terms(check, model.load_names)
    needs_search = any(each.axes & bit for each in check)
    if not needs_search and sum(map(cycles, crossed)) < _WORTH_IT:
        return [graph.literal(0.0)] * 3
    highest, mode, *modes = check
    (highest, *modes), mode = moved_into_loop(graph, bit, crossed, [highest, *modes], mode, not needs_search)
    checked = where(apply("all_sound", *modes), highest, nan)
    keeps_digits = _takes_only_small_numbers([highest, mode, *modes], bit)
    if model.factored:  # it is a code's chords that cancel
        keeps_digits &= _is_well_conditioned(highest, modes, bit)

    def results(utilisation: Term) -> list[Value]:
        """The utilisation is NaN where a mode has no value, and infinite where the search gave up."""
        is_ordinary = (utilisation > 1 / _FARTHEST) & (utilisation < _FARTHEST) & (abs(utilisation - 1) > _NEAR_ONE)
        is_trusted = (is_ordinary & keeps_digits & active) | ~in_range
        return [where(is_trusted, 1.0, 0.0), *where(in_range, (utilisation, mode + FIRST_MODE), (nan, INVALID))]

    if needs_search:
        found = search_in_single(bit, active & in_range, checked, lambda factor: results(1 / factor))
    else:  # a loop of one step, whose first state only marks what lies inside it
        found = loop_of(bit, [0.0] * 4, [0.0, *results(checked)], term_of(True), 1, single=True)[1:]
    return graph.adopt(found, made_of=[active, in_range, highest, mode, *modes])


def write_out_single(graph: Graph, model: Model, roots: Sequence[Term]) -> list[Term]:
    written: dict[Term, list[Term]] = {}

    def make(term: Term, arguments: list[Term]) -> Term:
        if isinstance(term.detail, _Placeholder):
            *held, active = arguments[term.detail.states :]
            written[term] = _written_out(graph, model, term.detail.bit, active, held)
            return term
        if term.operation == "item" and arguments[0] in written:
            return written[arguments[0]][term.detail]
        return graph.make(term.operation, *arguments, detail=term.detail)

    return graph.rebuild(roots, {}, make)
