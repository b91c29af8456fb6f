"""Ends a loop at its first step, at the points where nothing will use its results.

A `where` works out both of its sides. That is cheap for arithmetic, but not for a search: a sagging beam has no use for
its neutral axis in hogging, nor has a point whose quick search succeeded for the careful one. No result changes.
"""

from collections.abc import Sequence

from ..equations.terms import FIRST_LOOP_BIT, Term, in_order
from .folding import Graph

Side = tuple[Term, bool]  # a condition, and whether it holds


def _parts(term: Term) -> Sequence[Term]:
    return term.arguments if term.axes else ()


def _can_be_asked_in(loop: Term, condition: Term) -> bool:
    """Not if the loop would then run over more axes. One inside another runs over all the outer one's axes anyway."""
    more = condition.axes & ~loop.axes
    return not more or (more < FIRST_LOOP_BIT <= loop.axes)


def _sides_of_all_uses(roots: Sequence[Term]) -> dict[Term, list[Side]]:
    """For each term, the sides of choices on which every one of its uses lies."""
    found: dict[Term, list[Side]] = {root: [] for root in roots}
    for term in reversed(in_order(roots, _parts)):
        if term.operation == "loop":
            found[term] = [side for side in dict.fromkeys(found[term]) if _can_be_asked_in(term, side[0])]
        for position, used in enumerate(_parts(term)):
            sides = found[term]
            if term.operation == "where" and position:
                sides = [*sides, (term.arguments[0], position == 1)]
            if used in found:  # terms are told apart by identity, since their == makes a new term
                earlier = set(found[used])
                sides = [side for side in sides if side in earlier]
            found[used] = sides
    return found


def end_needless_loops(graph: Graph, roots: Sequence[Term]) -> list[Term]:
    needed_on = {
        term: sides for term, sides in _sides_of_all_uses(roots).items() if term.operation == "loop" and term.axes
    }

    def before(term: Term) -> Sequence[Term]:
        return [*_parts(term), *(condition for condition, _ in needed_on.get(term, ()))]

    new: dict[Term, Term] = {}
    for term in in_order(roots, before):
        arguments = [new[each] for each in _parts(term)]
        for condition, holds in needed_on.get(term, ()):
            is_needless = graph.make("not", new[condition]) if holds else new[condition]
            arguments[-1] = graph.make("or", arguments[-1], is_needless)
        new[term] = graph.make(term.operation, *arguments, detail=term.detail) if arguments else term
    return [new[root] for root in roots]
