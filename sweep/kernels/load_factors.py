"""Turns each `failure` of a folded graph into a search for λ, or into nothing where the check is proportional.

Each term is taken apart into a power of λ and the rest. A rest that is free of λ is then worked out once, outside the
search; and if that holds for the whole check, its utilisation is that of the given loads.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from ..equations.failure import FACTOR_STATE, search_factor
from ..equations.operations import smaller, state
from ..equations.terms import Term, arguments_if_varying, in_order
from .folding import Graph

_LIKE_DEGREES = ("add", "subtract", "larger", "smaller", "highest", "negate", "abs")
_COMPARED = ("less", "at_most", "equal", "first_highest", "all_sound")
_HIGHEST_DEGREE = 8
Split = tuple[Term, int]  # the rest, and the power of λ


def _is_scale_free(term: Term) -> bool:
    return not term.axes and term.operation != "loop" and not term.is_truth and not 0 < abs(term.value) < inf


class _Splitter:
    def __init__(self, graph: Graph, factor: Term) -> None:
        self.graph, self.bit = graph, factor.detail
        self.x = graph.rebuild([state(self.bit, FACTOR_STATE)], {})[0]
        self.known: dict[Term, Split] = {factor: (graph.literal(1.0), 1)}

    def at_degree(self, split: Split, wanted: int = 0) -> Term:
        """The term over that power of λ."""
        rest, degree = split
        for _ in range(0 if _is_scale_free(rest) else abs(degree - wanted)):
            rest = self.graph.make("multiply" if degree > wanted else "divide", rest, self.x)
        return rest

    def _split(self, term: Term) -> Split:
        operation, parts = term.operation, [self.known[each] for each in term.arguments]
        rests, degrees = [rest for rest, _ in parts], [degree for _, degree in parts]
        alike = {degree for rest, degree in parts[operation == "where" :] if not _is_scale_free(rest)}
        degree: int | None = None
        if operation in ("multiply", "divide"):
            degree = degrees[0] + degrees[1] * (1 if operation == "multiply" else -1)
        elif operation == "sqrt" and not degrees[0] % 2:
            degree = degrees[0] // 2
        elif operation in (*_LIKE_DEGREES, *_COMPARED, "where") and len(alike) <= 1:
            degree = 0 if operation in _COMPARED else max(alike, default=0)
        if degree is None or abs(degree) > _HIGHEST_DEGREE:
            rests, degree = list(map(self.at_degree, parts)), 0
        return self.graph.make(operation, *rests, detail=term.detail), degree

    def __call__(self, root: Term) -> Split:
        for term in in_order([root], lambda t: t.arguments if t.axes & self.bit and t not in self.known else ()):
            if term not in self.known:
                self.known[term] = self._split(term) if term.axes & self.bit else (term, 0)
        return self.known[root]


class SolvedFailure(NamedTuple):
    """A `failure`, taken apart. Each list has the highest ratio, then those of the modes, and then any other values."""

    bit: int
    active: Term
    at_factor: list[Term]  # in terms of λ, as a state of the loop with that bit. A proportional check has no λ
    at_failure: list[Term]


def _solved(graph: Graph, point: Term, arguments: list[Term]) -> SolvedFailure:
    factor, active, *values = arguments
    split, mode_count = _Splitter(graph, factor), point.detail
    # A ratio over λ sets the given loads against the strength at λ.
    at_factor = [split.at_degree(split(value), int(at <= mode_count)) for at, value in enumerate(values)]
    if not any(each.axes & split.bit for each in at_factor):
        return SolvedFailure(split.bit, active, at_factor, at_factor)
    is_one_users_mode = not mode_count
    found, *carried = search_factor(split.bit, active, at_factor[0], at_factor[1:], may_start_late=is_one_users_mode)
    modes = [smaller(1 / found, mode) for mode in carried[:mode_count]]
    at_failure = graph.adopt([1 / found, *modes, *carried[mode_count:]], made_of=[active, *at_factor])
    return SolvedFailure(split.bit, active, at_factor, at_failure)


def find_load_factors(graph: Graph, roots: Sequence[Term]) -> tuple[list[Term], list[SolvedFailure]]:
    """The roots with every `failure` written out, and those failures."""
    checks: dict[Term, SolvedFailure] = {}

    def make(term: Term, arguments: list[Term]) -> Term:
        if term.operation == "failure":
            checks[term] = _solved(graph, term, arguments)
            return term
        if term.operation == "item" and arguments[0] in checks:
            return checks[arguments[0]].at_failure[term.detail]
        return graph.make(term.operation, *arguments, detail=term.detail)

    terms = in_order(roots, arguments_if_varying)
    if any(term.operation == "failure" for term in terms):
        roots = graph.rebuild(roots, {}, make)
    return list(roots), list(checks.values())
