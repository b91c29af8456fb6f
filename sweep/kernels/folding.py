"""Builds a graph anew, merging repeated operations and folding what is constant."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..equations.elementary import EXPANSIONS
from ..equations.terms import LABELS, Loop, SingleLoop, Term, has_loop_within, needs, walk
from .interpreter import work_out
from .signs import FINITE, NOT_ZERO, SOUND, Signs, signs_of


def _is(term: Term, number: float) -> bool:
    return not term.axes and term.value == number


class Graph:
    """A constant keeps its place in the graph, so the graph's shape does not depend on ordinary values."""

    def __init__(self) -> None:
        self._terms: dict[tuple[Any, ...], Term] = {}
        self.signs: dict[Term, Signs] = {}
        self.folded: dict[Term, Term] = {}  # what `fold` has made of each term so far

    def literal(self, number: float | bool) -> Term:
        if (known := self._terms.get(("literal", repr(number)))) is not None:
            return known
        return self.leaf("literal", number, 0, np.bool_(number) if isinstance(number, bool) else np.float64(number))

    def leaf(self, operation: str, detail: Any, axes: int, value: Any = None) -> Term:
        term = self._terms.setdefault((operation, repr(detail)), Term(operation, (), detail, axes))
        term.value = value
        return term

    def _shortcut(self, operation: str, arguments: Sequence[Term]) -> Term | None:
        if operation == "where":
            condition, yes, no = arguments
            if not condition.axes:
                return yes if condition.value else no
            return yes if yes is no or (_is(yes, 0) and _is(no, 0)) else None
        if operation in EXPANSIONS:
            return self.adopt([EXPANSIONS[operation](*arguments)], made_of=arguments)[0]
        if operation == "all_sound" and len(
            open_ := [a for a in arguments if not signs_of(a, self.signs) <= SOUND]
        ) < len(arguments):
            return self.make(operation, *open_) if open_ else self.literal(True)
        if len(arguments) != 2 or not arguments[0].axes | arguments[1].axes:
            return None
        a, b = arguments
        if operation == "subtract":
            return a if _is(b, 0) else self.literal(0.0) if a is b and signs_of(a, self.signs) <= FINITE else None
        if operation == "larger" and _is(b, 0):
            signs = signs_of(a, self.signs)
            return a if signs <= SOUND else b if not signs & {"+", "inf"} else None
        if operation in ("larger", "smaller") and a is b:
            return a
        if operation == "divide":
            return a if _is(b, 1) or (_is(a, 0) and signs_of(b, self.signs) <= NOT_ZERO) else None
        known, other = (b, a) if a.axes else (a, b)
        if known.axes or operation not in ("add", "multiply", "and", "or"):
            return None
        if known.value == (operation in ("multiply", "and")):
            return other
        if operation == "multiply":
            return known if _is(known, 0) and signs_of(other, self.signs) <= FINITE else None
        return None if operation == "add" else known

    def make(self, operation: str, *arguments: Term, detail: Any = None) -> Term:
        if isinstance(detail, SingleLoop) and has_loop_within(arguments, detail.bit):
            # An inner loop would never meet its tolerance in single precision, so the first states stand as the guess.
            first = arguments[: detail.states]
            arguments, detail = (*first, *first, self.literal(True)), Loop(*detail)
        key = (operation, detail, *map(id, arguments))
        if (term := self._terms.get(key)) is None:
            term = self._shortcut(operation, arguments)
            term = self._terms[key] = self._new(operation, arguments, detail) if term is None else term
        return term

    def _new(self, operation: str, arguments: Sequence[Term], detail: Any) -> Term:
        term = Term(operation, arguments, detail)
        if not term.axes:
            term.value = work_out(term, {each: each.value for each in needs(term)})
            is_zero = operation != "loop" and not term.is_truth and term.value == 0
            if is_zero or (operation != "loop" and all(each.operation == "literal" for each in arguments)):
                return self.literal(term.value.item())
        return term

    def rebuild(
        self,
        roots: Sequence[Term],
        replaced: Mapping[Term, Term],
        make: Callable[[Term, list[Term]], Term] | None = None,
    ) -> list[Term]:
        """The roots with some terms replaced, and each other one made from its new arguments."""
        return self._rebuild(roots, dict(replaced), make)

    def adopt(self, roots: Sequence[Term], made_of: Sequence[Term]) -> list[Term]:
        """Folds in terms that were written with plain operators. `made_of` holds the graph's own terms among them."""
        return self.rebuild(roots, {each: each for each in made_of})

    def fold(self, *roots: Term) -> list[Term]:
        """As `rebuild`, going on from `folded`."""
        return self._rebuild(roots, self.folded, None)

    def _rebuild(
        self, roots: Sequence[Term], new: dict[Term, Term], make: Callable[[Term, list[Term]], Term] | None
    ) -> list[Term]:
        def parts(term: Term) -> Iterator[Term]:
            """Those that it is made from. Each is rebuilt before the next one is asked for."""
            if term in new or (not term.axes and term.value is not None):
                return
            yield from term.arguments[:1]
            if term.operation == "where" and not (condition := new[term.arguments[0]]).axes:
                yield term.arguments[1 if condition.value else 2]  # the other side is never looked at
            elif term.operation not in LABELS:
                yield from term.arguments[1:]

        for term in walk(roots, parts):
            if term not in new:
                new[term] = self._remade(term, new, make)
        return [new[root] for root in roots]

    def _remade(self, term: Term, new: Mapping[Term, Term], make: Callable[[Term, list[Term]], Term] | None) -> Term:
        operation, arguments = term.operation, term.arguments
        if operation == "literal":
            return self.literal(term.detail)
        if not term.axes and term.value is not None:
            return term
        if not arguments:
            return self.leaf(operation, term.detail, term.axes, term.value)
        if operation in LABELS:
            return new[arguments[0]]
        if operation == "where" and not (condition := new[arguments[0]]).axes:
            return new[arguments[1 if condition.value else 2]]
        remade = [new[each] for each in arguments]
        return make(term, remade) if make else self.make(operation, *remade, detail=term.detail)
