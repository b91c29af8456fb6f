"""A graph as plain data, and back. The reader admits only known operations, well nested, within limits."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from .elementary import EXPANSIONS
from .operations import loop_level
from .steps import Step
from .terms import FIRST_LOOP_BIT, Loop, Term, in_order, loop_parts, takes_truth

MOST_TERMS, MOST_STEPS, DEEPEST, MOST_WORK = 40_000, 200, 3, 20_000_000
_ARGUMENTS = {
    **dict.fromkeys(("negate", "abs", "sqrt", "floor", "not", "step", "item", *EXPANSIONS), 1),
    **dict.fromkeys(("add", "subtract", "multiply", "divide", "power", "larger", "smaller", "maximum", "minimum"), 2),
    **dict.fromkeys(("hypot", "less", "at_most", "equal", "and", "or", "test", "printed_as"), 2),
    **dict.fromkeys(("input", "literal", "state"), 0),
    "where": 3,
}
Node = Sequence[Any]  # the operation, its detail, and the positions of its arguments


class BadGraph(ValueError):
    pass


def require(holds: Any, fault: str) -> None:
    if not holds:
        raise BadGraph(fault)


def _depth(bit: int) -> int:
    return bit.bit_length() - FIRST_LOOP_BIT.bit_length()


def _detail(term: Term) -> Any:
    if term.operation == "literal":
        return term.detail if math.isfinite(term.detail) else repr(term.detail)
    if term.operation in ("state", "loop"):
        return [_depth(term.detail[0]), *term.detail[1:]]
    return list(term.detail) if term.operation == "step" else term.detail


def to_nodes(roots: Sequence[Term]) -> tuple[list[Node], list[int]]:
    """With repeats merged, and the roots' positions."""
    nodes: list[Node] = []
    places: dict[str, int] = {}
    place: dict[Term, int] = {}
    for term in in_order(roots, lambda term: term.arguments):
        node = [term.operation, _detail(term), *(place[each] for each in term.arguments)]
        if (at := places.setdefault(repr(node), len(nodes))) == len(nodes):
            nodes.append(node)
        place[term] = at
    return nodes, [place[root] for root in roots]


def _whole(value: Any, low: int, high: int) -> int:
    require(type(value) is int and low <= value <= high, "a count or a position is out of range")
    return int(value)


def _term(
    node: Node, before: list[Term], inputs: Mapping[str, Term], bits: list[int], check_step: Callable[[Step], None]
) -> Term:
    operation, detail, *places = node
    arguments = [before[_whole(at, 0, len(before) - 1)] for at in places]
    if operation == "loop":
        depth, states, steps = detail
        detail = Loop(bits[_whole(depth, 0, DEEPEST - 1)], _whole(states, 1, 100), _whole(steps, 1, MOST_STEPS))
        count = 2 * states + 1
    else:
        count = max(min(len(arguments), 200), 1) if operation in ("highest", "first_highest") else _ARGUMENTS[operation]
    require(len(arguments) == count, "an operation has the wrong number of arguments")
    for at, argument in enumerate(arguments):
        wants_truth = at == count - 1 if operation == "loop" else takes_truth(operation, at)
        require(argument.is_truth == wants_truth, "a condition stands for a number, or a number for a condition")
        require((argument.operation == "loop") == (operation == "item"), "a loop is used as a number")
    if operation == "input":
        return inputs[detail]
    if operation == "state":
        depth, at = detail
        return Term("state", detail=(bit := bits[_whole(depth, 0, DEEPEST - 1)], _whole(at, 0, 99)), axes=bit)
    if operation == "literal":
        require(type(detail) in (bool, float) or detail in ("inf", "-inf", "nan"), "a number is not one")
        detail = detail if isinstance(detail, bool) else float(detail)
    elif operation == "item":
        _whole(detail, 0, arguments[0].detail.states - 1)
    elif operation == "step":
        check_step(detail := Step(*detail))
    else:
        require(operation == "loop" or detail is None, "an operation has a detail that it does not take")
    return Term(operation, arguments, detail)


def _work(loop: Term, bits: list[int], work: Mapping[Term, int]) -> int:
    """At most, in operations for one point. It also checks that the loop's states are its own."""
    bit, states, steps = loop.detail
    body, inner = loop_parts(loop)[1], sum(each for each in bits if each > bit)
    require(not any(start.axes & bit for start in loop.arguments[:states]) and not loop.axes & inner, "loops cross")
    reached = in_order(loop.arguments[states:], lambda term: term.arguments if term.axes & bit else ())
    own = [term.detail[1] for term in reached if term.operation == "state" and term.detail[0] == bit]
    require(max(own, default=0) < states, "a loop lacks one of its states")
    return steps * sum(work.get(term, 1) for term in body)


def from_nodes(nodes: Sequence[Node], inputs: Mapping[str, Term], check_step: Callable[[Step], None]) -> list[Term]:
    """A term for each node. Its loops lie inside any that is being written now."""
    require(len(nodes) <= MOST_TERMS, f"it has more than {MOST_TERMS:,} operations")
    with ExitStack() as levels:
        bits = [levels.enter_context(loop_level()) for _ in range(DEEPEST)]
    terms: list[Term] = []
    work: dict[Term, int] = {}
    for node in nodes:
        terms.append(term := _term(node, terms, inputs, bits, check_step))
        if term.operation == "loop":
            require(len(work) < 200, "it has too many loops")
            work[term] = _work(term, bits, work)
    expanded = sum(term.operation in EXPANSIONS for term in terms)
    require(sum(work.values()) <= MOST_WORK and 40 * expanded <= 2 * MOST_TERMS, "it would take too long to work out")
    return terms
