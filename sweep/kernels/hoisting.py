"""Passes that move work to fewer axes. They look at which axes a term has, and never at a block's size or values."""

from collections import Counter
from collections.abc import Sequence

from ..equations.terms import FIRST_LOOP_BIT, Term, arguments_if_varying, in_order
from .folding import Graph


def _all_terms(roots: Sequence[Term]) -> list[Term]:
    return in_order(roots, arguments_if_varying)


def _choose_last(graph: Graph, roots: list[Term], condition: Term) -> list[Term]:
    terms = _all_terms(roots)
    without = {condition: 0}  # each term's axes if the condition were constant
    for term in terms:
        if term is not condition:
            axes = 0 if term.arguments else term.axes
            for argument in arguments_if_varying(term):
                axes |= without[argument]
            without[term] = axes & term.axes
    gains = {t for t in terms if without[t] != t.axes < FIRST_LOOP_BIT and t.operation != "loop" and t is not condition}
    read = [
        *roots,
        *(each for term in terms if term not in gains and without[term] == term.axes for each in term.arguments),
    ]
    last = list({term: None for term in read if term in gains and not term.is_truth})
    yes, no = (graph.rebuild(last, {condition: graph.literal(holds)}) for holds in (True, False))
    return graph.rebuild(
        roots, {t: graph.make("where", condition, a, b) for t, a, b in zip(last, yes, no, strict=True)}
    )


def postpone_choices(graph: Graph, roots: list[Term]) -> list[Term]:
    """f(where(c, a, b)) becomes where(c, f(a), f(b)) for as long as f needs none of the axes of c.

    So a beam that the sign of its moment turns over is worked out twice, and not once for each moment.
    """
    uses = Counter(
        term.arguments[0]
        for term in _all_terms(roots)
        if term.operation == "where" and term.axes != term.arguments[1].axes | term.arguments[2].axes
    )
    for condition, count in uses.items():
        eligible = count > 1 and condition.operation == "less" and condition.axes < FIRST_LOOP_BIT
        if eligible and len(_all_terms([condition])) <= 6:
            roots = _choose_last(graph, roots, condition)
    return roots


def regroup_products(graph: Graph, roots: list[Term]) -> list[Term]:
    """x/a becomes x·(1/a), whose reciprocal is shared; (x·a)·b becomes x·(a·b) where a·b has fewer axes."""
    one = graph.literal(1.0)

    def product(a: Term, b: Term) -> Term:
        axes = a.axes | b.axes
        for pair, other in ((a, b), (b, a)):
            if pair.operation == "multiply" and pair.axes == axes:
                for kept, moved in (pair.arguments, pair.arguments[::-1]):
                    if moved.axes | other.axes != axes:
                        return graph.make("multiply", kept, product(moved, other))
        return graph.make("multiply", a, b)

    def is_reciprocal(term: Term) -> bool:
        return term.operation == "divide" and term.arguments[0] is one

    def reciprocal(term: Term) -> Term:
        if is_reciprocal(term):
            return term.arguments[1]
        if term.operation == "multiply" and any(f.axes != term.axes or is_reciprocal(f) for f in term.arguments):
            return product(*map(reciprocal, term.arguments))
        return graph.make("divide", one, term)

    def make(term: Term, arguments: list[Term]) -> Term:
        if term.operation == "multiply":
            return product(*arguments)
        if term.operation == "divide" and term.axes:
            return product(arguments[0], reciprocal(arguments[1]))
        return graph.make(term.operation, *arguments, detail=term.detail)

    return graph.rebuild(roots, {}, make)


def invert_before_choosing(graph: Graph, roots: list[Term]) -> list[Term]:
    """1/where(c, a, b) becomes where(c, 1/a, 1/b) if a and b each have fewer axes. No bit changes.

    `postpone_choices` leaves these where the loads share one axis, as in a table, since x/a then has the axis of c.
    """
    one = graph.literal(1.0)

    def make(term: Term, arguments: list[Term]) -> Term:
        is_outside_loops = term.axes < FIRST_LOOP_BIT  # a loop may divide in single precision
        if term.operation == "divide" and arguments[0] is one and is_outside_loops:
            choice = arguments[1]
            if choice.operation == "where" and all(side.axes != choice.axes for side in choice.arguments[1:]):
                condition, *sides = choice.arguments
                return graph.make("where", condition, *(graph.make("divide", one, side) for side in sides))
        return graph.make(term.operation, *arguments, detail=term.detail)

    return graph.rebuild(roots, {}, make)
