"""Cuts a graph into stages for blocks of one shape. No choice made here changes a result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..equations.terms import SingleLoop, Term, loop_parts, needs
from .branches import only_for_fallbacks
from .interpreter import varying_terms
from .mode_choice import lower_choices

# Cycles of the processor, for eight values.
_CYCLES = {"divide": 10.0, "sqrt": 16.0, "input": 0.0, "item": 0.0, "inside": 0.0, "state": 0.0}
# What a vector of each width costs, against one of eight. Wide ones pay in loops, where they hide the wait for results.
_WIDTH_COST = {2: 0.5, 4: 0.6, 8: 1.0, 16: 2.05}
_WIDTH_COST_WITHOUT_AVX_512 = {2: 0.4, 4: 0.47, 8: 1.0}
_LOOP_WIDTH_COST = {2: 0.8, 4: 0.85, 8: 1.0, 16: 1.45}
_SINGLE_WIDTH_COST = {2: 0.85, 4: 0.9, 8: 1.0, 16: 1.3, 32: 2.1}
_USUAL_STEPS = 8
_ROW_CYCLES = 6.0
_LONG_ROW = 256  # points. On a shorter row, to choose its address costs more than to read both sides
Axes = tuple[int, ...]


def cycles(term: Term) -> float:
    if term.operation == "loop":
        return min(term.detail.steps, _USUAL_STEPS) * sum(map(cycles, loop_parts(term)[1]))
    return _CYCLES.get(term.operation, 0.6)


@dataclass(eq=False)
class Stage:
    """Terms of the same axes. They are worked out over just that sub-grid, in vectors along its last axis."""

    axes: Axes
    terms: list[Term] = field(default_factory=list)
    kept: list[Term] = field(default_factory=list)  # those that later stages read
    kept_in_single: list[Term] = field(default_factory=list)  # those that a loop in single precision reads there
    row_choices: set[Term] = field(default_factory=set)  # each takes a whole row, so only that side is read

    @property
    def bytes_a_point(self) -> int:
        return 8 * len(self.kept) + 4 * len(self.kept_in_single)

    @property
    def depth(self) -> int:
        """How many of the block's outer loops it lies in. Its buffer needs room for the other axes only."""
        return next((at for at, axis in enumerate(self.axes[:-1]) if axis != at), len(self.axes) - 1)


@dataclass(frozen=True)
class Schedule:
    groups: tuple[Axes, ...]  # the grid's axes behind each loop; the last loop may merge several short ones
    widths: tuple[int, ...]  # of the vectors along each loop
    constants: list[Term]
    inputs: dict[Term, Axes]
    stages: list[Stage]  # the last has every axis, and writes the results
    roots: Sequence[Term]
    cycles: float

    def sizes(self, shape: Sequence[int]) -> list[int]:
        return [math.prod(shape[axis] for axis in group) for group in self.groups]


def _width_costs(stage: Stage, widest: int) -> dict[int, float]:
    """The widest vectors pay only in single precision, since the processor has too few registers for them in double."""
    loops = [term.detail for term in stage.terms if term.operation == "loop"]
    if any(isinstance(loop, SingleLoop) for loop in loops):
        return _SINGLE_WIDTH_COST
    without_loops = _WIDTH_COST if widest > 16 else _WIDTH_COST_WITHOUT_AVX_512
    costs = _LOOP_WIDTH_COST if loops else without_loops
    return costs | {widest: 2.1 * costs[widest // 2]}


def _with_loops_of_length_one(loops: Axes, sizes: Sequence[int]) -> Axes:
    """Such a loop adds no work. Terms that differ only in those then share a stage, with no buffer between them."""
    return tuple(at for at in range(loops[-1] + 1) if at in loops or sizes[at] == 1)


def _row_choices(stage: Stage, along_row: int) -> set[Term]:
    """The choices between two earlier terms, by a condition that is the same all along a row."""
    own = set(stage.terms)

    def takes_a_row(choice: Term) -> bool:
        condition, yes, no = choice.arguments
        sides_are_rows = bool(yes.axes & along_row and no.axes & along_row)
        return sides_are_rows and not condition.axes & along_row and own.isdisjoint(choice.arguments)

    return {term for term in stage.terms if term.operation == "where" and takes_a_row(term)}


def _schedule(
    roots: Sequence[Term],
    terms: list[Term],
    seldom_needed: set[Term],
    shape: Sequence[int],
    groups: list[Axes],
    widest: int,
) -> Schedule:
    masks = [sum(1 << axis for axis in group) for group in groups]
    sizes = [math.prod(shape[axis] for axis in group) for group in groups]
    everything = tuple(range(len(groups)))
    loops = {axes: tuple(at for at in everything if masks[at] & axes) for axes in {term.axes for term in terms}}
    stages, inputs = {everything: Stage(everything)}, {}
    home: dict[Term, Stage] = {}
    for term in terms:
        if term.operation == "input" and term.axes:
            inputs[term] = loops[term.axes]
        elif term.axes:
            axes = everything if term in seldom_needed else _with_loops_of_length_one(loops[term.axes], sizes)
            home[term] = stages.setdefault(axes, Stage(axes))
            home[term].terms.append(term)
    readings = [(each, stage, term) for term, stage in home.items() for each in needs(term)]
    readings += [(root, stages[everything], root) for root in roots]
    crossing, in_single = list[Term](), list[Term]()
    for term, stage, reader in readings:
        if home.get(term, stage) is not stage:
            (in_single if isinstance(reader.detail, SingleLoop) else crossing).append(term)
    for term in dict.fromkeys(crossing):
        home[term].kept.append(term)
    for term in dict.fromkeys(in_single):
        home[term].kept_in_single.append(term)
    for stage in stages.values():
        if sizes[stage.axes[-1]] >= _LONG_ROW:
            stage.row_choices = _row_choices(stage, masks[stage.axes[-1]])

    costs = [{width: 0.0 for width in _SINGLE_WIDTH_COST if width <= widest} for _ in groups]
    for stage in stages.values():
        last, shares = stage.axes[-1], _width_costs(stage, widest)
        rows = math.prod(sizes[at] for at in stage.axes[:-1])
        work = sum(map(cycles, stage.terms)) + stage.bytes_a_point / 8 + 2 * len(roots) * (stage.axes == everything)
        for width in costs[last]:
            costs[last][width] += rows * (math.ceil(sizes[last] / width) * work * shares[width] + _ROW_CYCLES)
    return Schedule(
        groups=tuple(groups),
        widths=tuple(min(cost, key=cost.__getitem__) for cost in costs),
        constants=[term for term in terms if not term.axes and term.operation != "literal"],
        inputs=inputs,
        stages=sorted(stages.values(), key=lambda stage: (len(stage.axes), stage.axes)),
        roots=roots,
        cycles=sum(min(cost.values()) for cost in costs)
        + sum(2.0 * math.prod(sizes[at] for at in axes) for axes in inputs.values()),
    )


def schedule(roots: Sequence[Term], shape: Sequence[int], widest: int) -> Schedule:
    """The cheapest of the ways to merge the last axes into one loop: that fills vectors, but shares less work."""
    roots = lower_choices(roots, shape)
    terms = varying_terms(roots)
    axes = list(range(len(shape)))
    ways = [[*((axis,) for axis in axes[:first]), tuple(axes[first:])] for first in reversed(axes)]
    # These go into the last stage, which skips them for most vectors.
    seldom_needed = only_for_fallbacks(terms, roots)
    schedules = (_schedule(roots, terms, seldom_needed, shape, groups, widest) for groups in ways)
    return min(schedules, key=lambda each: each.cycles)
