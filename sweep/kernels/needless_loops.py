"""Ends a loop at its first step, at the points where nothing will use its results.

A `where` works out both of its sides. That is cheap for arithmetic, but not for a search: a sagging beam does not need
its neutral axis in hogging, and a point whose search in single precision succeeded does not need the one in double.
No result changes.
"""

from collections.abc import Sequence

from ..equations.terms import FIRST_LOOP_BIT, Term, arguments_if_varying, in_order
from .folding import Graph

Side = tuple[Term, bool]  # a condition, and whether it holds


def _can_be_asked_in(loop: Term, condition: Term) -> bool:
    """Whether the loop can test the condition without running over more points."""
    added_axes = condition.axes & ~loop.axes
    # A loop inside another runs over all the outer one's axes of the grid anyway.
    is_nested, adds_only_grid_axes = loop.axes >= FIRST_LOOP_BIT, added_axes < FIRST_LOOP_BIT
    return not added_axes or (is_nested and adds_only_grid_axes)


def _sides_of_all_uses(roots: Sequence[Term]) -> dict[Term, list[Side]]:
    """For each term, the sides of choices on which every one of its uses lies."""
    found: dict[Term, list[Side]] = {root: [] for root in roots}
    for term in reversed(in_order(roots, arguments_if_varying)):
        if term.operation == "loop":
            found[term] = [side for side in dict.fromkeys(found[term]) if _can_be_asked_in(term, side[0])]
        for position, used in enumerate(arguments_if_varying(term)):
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
        return [*arguments_if_varying(term), *(condition for condition, _ in needed_on.get(term, ()))]

    new: dict[Term, Term] = {}
    for term in in_order(roots, before):
        arguments = [new[each] for each in arguments_if_varying(term)]
        for condition, holds in needed_on.get(term, ()):
            is_needless = graph.make("not", new[condition]) if holds else new[condition]
            arguments[-1] = graph.make("or", arguments[-1], is_needless)
        new[term] = graph.make(term.operation, *arguments, detail=term.detail) if arguments else term
    return [new[root] for root in roots]
