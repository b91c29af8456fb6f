"""Moves the costliest part of a check on a grid into a loop, so that it is done in that loop's single precision.

Most of a check is worked out over a few axes, and costs little. What is left for every point is the part in which loads
of different axes meet, such as the choice of the strut angle. Only that part is moved: the section, its bending and all
that decides which rule applies stay in double precision.
"""

from collections.abc import Collection, Sequence
from functools import reduce
from operator import or_

from ..equations.operations import state
from ..equations.terms import FIRST_LOOP_BIT, Term, in_order
from .folding import Graph

_GRID = FIRST_LOOP_BIT - 1


def _numbers_behind(term: Term) -> list[Term]:
    """What a loop has solved for, such as the depth of the neutral axis, no longer counts as made of loads."""
    if not term.axes or term.operation == "loop":
        return []
    return [each for each in term.arguments if not each.is_truth]


def crossed_terms(roots: Sequence[Term], loads: Collection[str]) -> set[Term]:
    """Those that vary along every axis, and are made of loads of different axes by arithmetic alone."""
    every_axis = reduce(or_, (root.axes for root in roots)) & _GRID
    load_axes: dict[Term, set[int]] = {}
    for term in in_order(roots, lambda term: term.arguments if term.axes and term.operation != "loop" else ()):
        is_a_load = term.operation == "input" and term.detail in loads and term.axes
        load_axes[term] = {term.axes} if is_a_load else set().union(*map(load_axes.__getitem__, _numbers_behind(term)))
    return {term for term, axes in load_axes.items() if len(axes) > 1 and term.axes & _GRID == every_axis}


def moved_into_loop(
    graph: Graph, bit: int, crossed: Collection[Term], ratios: Sequence[Term], mode: Term, with_choices: bool
) -> tuple[list[Term], Term]:
    """The ratios of a check, and the mode that follows from them, with their crossed terms inside the loop.

    A condition on which a ratio depends stays outside, since rounding could otherwise put a beam under another rule.
    `with_choices` also moves a choice between values of few axes: to make it once costs less than to store it.
    """
    in_loop = graph.rebuild([state(bit, 0)], {})[0]
    moved: dict[Term, Term] = {}

    def belongs_inside(term: Term) -> bool:
        if with_choices and term.operation == "where":
            _, yes, no = term.arguments
            lacks_at_most_one_axis = term.axes.bit_count() + 1 >= ratios[0].axes.bit_count()
            if lacks_at_most_one_axis and term.axes != yes.axes | no.axes:
                return True
        return term in crossed

    def move(roots: Sequence[Term], with_conditions: bool) -> list[Term]:
        def parts(term: Term) -> Sequence[Term]:
            is_open = term.axes & bit or (with_conditions if term.is_truth else belongs_inside(term))
            return term.arguments if is_open and term.axes and term not in moved else ()

        for term in in_order(roots, parts):
            arguments = [moved[each] for each in parts(term)]
            if arguments and belongs_inside(term) and not any(each.axes & bit for each in arguments):
                first_number = int(term.operation == "where")
                arguments[first_number] = graph.make("inside", arguments[first_number], in_loop)
            moved.setdefault(term, graph.make(term.operation, *arguments, detail=term.detail) if arguments else term)
        return [moved[root] for root in roots]

    return move(ratios, with_conditions=False), move([mode], with_conditions=True)[0]
