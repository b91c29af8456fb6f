"""Lowers the choice of the governing mode, making it first among modes that need fewer axes."""

import math
from collections.abc import Sequence
from functools import partial, reduce
from itertools import groupby
from typing import NamedTuple

from ..equations.governing import TIE
from ..equations.terms import Term
from .folding import Graph

# The position of a set whose leader ties without being the highest. A mode outside the set can break that tie.
_IN_DOUBT = -1.0


class Candidate(NamedTuple):
    position: Term
    utilisation: Term


def _by_axes(term: Term) -> tuple[int, int]:
    return term.axes.bit_count(), term.axes


def _sets(modes: list[Candidate], shape: Sequence[int]) -> list[list[Candidate]]:
    """Sets of modes that all lack one axis, and the others each alone."""
    axes = [mode.position.axes | mode.utilisation.axes for mode in modes]
    used = [axis for axis in range(len(shape)) if any(each >> axis & 1 for each in axes)]
    sets, left = [], list(range(len(modes)))

    def lacking(axis: int) -> list[int]:
        return [at for at in left if not axes[at] >> axis & 1]

    def saving(axis: int) -> float:
        return len(lacking(axis)) * (1 - 2 / shape[axis]) - 1

    while used and saving(axis := max(used, key=saving)) > 0.1:
        sets.append(found := lacking(axis))
        left = [at for at in left if at not in found]
    return [[modes[at] for at in each] for each in (*sets, *([at] for at in left))]


class _Chooser:
    def __init__(self, graph: Graph, shape: Sequence[int]) -> None:
        self.make, self.literal, self.shape = graph.make, graph.literal, shape

    def candidates(self, utilisations: list[Term]) -> list[Candidate]:
        """Two modes that a condition swaps are two values with swapped positions, and may need fewer axes so."""
        found = [Candidate(self.literal(float(at)), term) for at, term in enumerate(utilisations)]
        swaps: dict[tuple[Term, ...], int] = {}
        for at, term in enumerate(utilisations):
            if term.operation != "where":
                continue
            condition, yes, no = term.arguments
            if (other := swaps.pop((condition, no, yes), None)) is None:
                swaps[condition, yes, no] = at
                continue
            here, there = found[at].position, found[other].position
            found[at] = Candidate(self.make("where", condition, here, there), yes)
            found[other] = Candidate(self.make("where", condition, there, here), no)
        return found

    def _highest(self, modes: list[Candidate]) -> Term:
        larger, terms = partial(self.make, "larger"), sorted((mode.utilisation for mode in modes), key=_by_axes)
        return reduce(larger, [reduce(larger, group) for _, group in groupby(terms, _by_axes)])

    def _first_tying(self, threshold: Term, modes: list[Candidate]) -> Candidate:
        """At least one mode reaches the threshold."""
        make, none = self.make, self.literal(math.inf)

        def unless_tying(other: Candidate, mode: Candidate) -> Candidate:
            ties = make("at_most", threshold, mode.utilisation)
            return Candidate(*(make("where", ties, own, theirs) for own, theirs in zip(mode, other, strict=True)))

        # Modes in known places need no comparing of positions.
        fixed = sorted((mode for mode in modes if not mode.position.axes), key=lambda mode: -mode.position.value)
        runs = [[mode] for mode in modes if mode.position.axes] + [fixed] * bool(fixed)
        if len(runs) == 1:
            return reduce(unless_tying, runs[0])
        firsts = [reduce(unless_tying, run, Candidate(none, run[0].utilisation)) for run in runs]
        while len(firsts) > 1:  # in pairs, which the processor can overlap
            (a, at_a), (b, at_b), *firsts = firsts
            firsts.append(Candidate(make("smaller", a, b), make("where", make("less", a, b), at_a, at_b)))
        return firsts[0]

    def _leader(self, modes: list[Candidate]) -> Candidate:
        if len(modes) == 1:
            return modes[0]
        highest = self._highest(modes := self._leaders(modes))
        first = self._first_tying(self.make("multiply", highest, self.literal(TIE)), modes)
        certain = self.make("equal", first.utilisation, highest)
        return Candidate(self.make("where", certain, first.position, self.literal(_IN_DOUBT)), highest)

    def _leaders(self, modes: list[Candidate]) -> list[Candidate]:
        return list(map(self._leader, _sets(modes, self.shape)))

    def highest(self, utilisations: list[Term]) -> Term:
        return self._highest(self._leaders(self.candidates(utilisations)))

    def all_sound(self, utilisations: list[Term]) -> Term:
        both, terms = partial(self.make, "and"), [mode.utilisation for mode in self.candidates(utilisations)]
        tests = sorted((self.make("at_most", self.literal(0.0), term) for term in terms), key=_by_axes)
        return reduce(both, [reduce(both, group) for _, group in groupby(tests, _by_axes)])

    def first_highest(self, utilisations: list[Term]) -> Term:
        leaders = self._leaders(modes := self.candidates(utilisations))
        threshold = self.make("multiply", self._highest(leaders), self.literal(TIE))
        first = self._first_tying(threshold, leaders).position
        if len(leaders) == len(modes):
            return first
        doubt = self.make("equal", first, self.literal(_IN_DOUBT))
        return self.make("first_unless", doubt, first, threshold, *(term for mode in modes for term in mode))


def lower_choices(roots: Sequence[Term], shape: Sequence[int]) -> list[Term]:
    graph = Graph()
    chooser = _Chooser(graph, shape)

    def lowered(term: Term, arguments: list[Term]) -> Term:
        if term.axes and term.operation in ("highest", "first_highest", "all_sound"):
            return getattr(chooser, term.operation)(arguments)
        return graph.make(term.operation, *arguments, detail=term.detail)

    return graph.rebuild(roots, {}, lowered)
