"""The utilisation and the mode of a float32 cube, worked out in single precision.

That runs on vectors twice as wide, and a search can stop at what the cube will hold. Each result becomes a choice: the
quick value where `trust.py` vouches for it, and else the one in double precision. The choice depends on the point
alone, so no result depends on its neighbours. A kernel skips the second side unless a point of its vector needs it.

There are two passes. `with_quick_results` makes the choices, and leaves a placeholder for the quick side. Once hoisting
has settled which terms vary along which axes, `write_out_single` turns the placeholder into a loop.
"""

from collections.abc import Mapping, Sequence
from math import nan

from ..equations.declaration import FIRST_MODE, INVALID, Model
from ..equations.failure import search_in_single
from ..equations.operations import loop_of, where
from ..equations.terms import Loop, Term, Value, apply, has_loop_within, term_of
from . import trust
from .crossed_loads import crossed_terms, moved_into_loop
from .folding import Graph
from .load_factors import SolvedFailure
from .stages import cycles
from .tracing import MODE, UTILISATION, Key

_WORTH_IT = 150  # processor cycles of a check that needs no search. Below that the guards cost what is gained
# A mode far from governing may be a small difference of large forces.
_ALWAYS_IN_DOUBLE = ("utilisation_by_mode", "margin")


class _Placeholder(Loop):
    """Holds a check as a loop holds its body, so that the other passes rewrite it with the rest."""


def _placeholder(graph: Graph, check: SolvedFailure, in_range: Term) -> list[Term]:
    """Its three results are 1 where it can be trusted and else 0, the utilisation, and the mode's code."""
    held = [in_range, *check.at_factor]
    first_states = [graph.literal(0.0)] * len(held)
    loop = graph.make("loop", *first_states, *held, check.active, detail=_Placeholder(check.bit, len(held), 0))
    return [graph.make("item", loop, detail=at) for at in range(3)]


def with_quick_results(
    graph: Graph, check: SolvedFailure, in_range: Term, unrounded: Term, results: Mapping[Key, Term]
) -> dict[Key, Term]:
    """`unrounded` is the utilisation from which other results, such as the capacities, are made."""
    is_constant = not check.at_factor[0].axes & ~check.bit
    if is_constant or has_loop_within([check.active, *check.at_factor], check.bit):
        return dict(results)
    verdict, utilisation, code = _placeholder(graph, check, in_range)
    is_trusted = graph.make("less", graph.literal(0.0), verdict)
    every_mode_has_a_value = graph.make("all_sound", *check.at_failure[1:-1])
    known = {unrounded: utilisation, results[UTILISATION]: utilisation, results[MODE]: code}
    known[every_mode_has_a_value] = graph.literal(True)

    keys = [key for key in results if key[0] not in _ALWAYS_IN_DOUBLE]
    quick = graph.rebuild([results[key] for key in keys], known)
    choices = {key: graph.make("where", is_trusted, term, results[key]) for key, term in zip(keys, quick, strict=True)}
    return {**results, **choices}


def _written_out(graph: Graph, model: Model, bit: int, active: Term, held: Sequence[Term]) -> list[Term]:
    in_range, *check = held
    crossed = crossed_terms(check, model.load_names)
    needs_search = any(each.axes & bit for each in check)
    if not needs_search and sum(map(cycles, crossed)) < _WORTH_IT:
        return [graph.literal(0.0)] * 3
    (highest, *modes), mode = moved_into_loop(graph, bit, crossed, check[:-1], check[-1], not needs_search)
    is_reliable = apply("all_sound", *modes) & trust.takes_only_small_numbers([highest, mode, *modes], bit)
    if model.factored:  # it is a code's chords that cancel
        is_reliable &= trust.is_well_conditioned(highest, modes, bit)

    def results(utilisation: Term) -> list[Value]:
        is_trusted = (trust.is_ordinary(utilisation) & is_reliable & active) | ~in_range
        return [where(is_trusted, 1.0, 0.0), *where(in_range, (utilisation, mode + FIRST_MODE), (nan, INVALID))]

    if needs_search:
        found = search_in_single(bit, active & in_range, highest, lambda factor: results(1 / factor))
    else:  # a loop of one step, whose first state only marks what lies inside it
        found = loop_of(bit, [0.0] * 4, [0.0, *results(highest)], term_of(True), 1, single=True)[1:]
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
