"""Writes out the choice of the governing mode, so that most of it is done on few axes.

The governing mode is the first whose utilisation ties with the highest. Comparing all modes at every point would be the
slowest part of a kernel. But modes that all lack one axis, such as those that ignore the moment, can choose their
*leader* once for all values of that axis, and only the leaders are then compared at every point.

Ties make this inexact in one case: a leader may tie with its own set's highest mode, and yet not with the highest of
all. Such a leader is marked, and where a marked one wins, all the modes are compared after all.
"""

import math
from collections.abc import Sequence
from functools import partial, reduce
from itertools import groupby
from typing import NamedTuple

from ..equations.governing import TIE
from ..equations.terms import Term
from .folding import Graph

# The position of a set whose leader ties without being the highest. A mode outside the set can break that tie.
_NEEDS_FULL_COMPARISON = -1.0


class Candidate(NamedTuple):
    position: Term
    utilisation: Term


def _by_axes(term: Term) -> tuple[int, int]:
    return term.axes.bit_count(), term.axes


def _sets_lacking_an_axis(modes: list[Candidate], shape: Sequence[int]) -> list[list[Candidate]]:
    """Sets of modes that all lack one axis, and the others each alone."""
    axes = [mode.position.axes | mode.utilisation.axes for mode in modes]
    used = [axis for axis in range(len(shape)) if any(each >> axis & 1 for each in axes)]
    sets, unplaced = [], list(range(len(modes)))

    def lacking(axis: int) -> list[int]:
        return [at for at in unplaced if not axes[at] >> axis & 1]

    def comparisons_saved(axis: int) -> float:
        return len(lacking(axis)) * (1 - 2 / shape[axis]) - 1

    while used and comparisons_saved(axis := max(used, key=comparisons_saved)) > 0.1:
        sets.append(found := lacking(axis))
        unplaced = [at for at in unplaced if at not in found]
    return [[modes[at] for at in each] for each in (*sets, *([at] for at in unplaced))]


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

        def earlier_if_it_ties(other: Candidate, mode: Candidate) -> Candidate:
            ties = make("at_most", threshold, mode.utilisation)
            return Candidate(*(make("where", ties, own, theirs) for own, theirs in zip(mode, other, strict=True)))

        # Modes in known places need no comparing of positions.
        fixed = sorted((mode for mode in modes if not mode.position.axes), key=lambda mode: -mode.position.value)
        runs = [[mode] for mode in modes if mode.position.axes] + [fixed] * bool(fixed)
        if len(runs) == 1:
            return reduce(earlier_if_it_ties, runs[0])
        firsts = [reduce(earlier_if_it_ties, run, Candidate(none, run[0].utilisation)) for run in runs]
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
        return Candidate(self.make("where", certain, first.position, self.literal(_NEEDS_FULL_COMPARISON)), highest)

    def _leaders(self, modes: list[Candidate]) -> list[Candidate]:
        return list(map(self._leader, _sets_lacking_an_axis(modes, self.shape)))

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
        is_unsettled = self.make("equal", first, self.literal(_NEEDS_FULL_COMPARISON))
        return self.make("first_unless", is_unsettled, first, threshold, *(term for mode in modes for term in mode))


def lower_choices(roots: Sequence[Term], shape: Sequence[int]) -> list[Term]:
    graph = Graph()
    chooser = _Chooser(graph, shape)

    def lowered(term: Term, arguments: list[Term]) -> Term:
        if term.axes and term.operation in ("highest", "first_highest", "all_sound"):
            return getattr(chooser, term.operation)(arguments)
        return graph.make(term.operation, *arguments, detail=term.detail)

    return graph.rebuild(roots, {}, lowered)
