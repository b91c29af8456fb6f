"""Writes the loops of a schedule. The kernel reads one table: the loops' lengths, then the addresses of its arrays.

No load or store is masked. A row's last vector runs over into the next row, which is written later, so every array
needs room for a vector at its end.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
from llvmlite import ir

from ..equations.terms import Term
from .stages import Axes, Schedule, Stage
from .vectors import AVX_512, DOUBLE, INDEX, LANE, SINGLE, TRUTH, Vectors

_BYTE = ir.IntType(8)
_TYPES = {"float64": DOUBLE, "float32": SINGLE, "uint8": _BYTE, "uint16": ir.IntType(16)}
_BITS = {DOUBLE: INDEX, SINGLE: LANE}  # whole numbers of the same size


def _slots(stage: Stage) -> dict[tuple[Term, Any], int]:
    """Each term that it keeps, with its kind of number, and how many bytes of a point come before it."""
    doubles = {(term, DOUBLE): 8 * at for at, term in enumerate(stage.kept)}
    return doubles | {(term, SINGLE): 8 * len(doubles) + 4 * at for at, term in enumerate(stage.kept_in_single)}


class LoopNest:
    def __init__(self, builder: Any, table: Any, schedule: Schedule, dtypes: Sequence[np.dtype]) -> None:
        self.builder, self.schedule = builder, schedule
        # Wide vectors that find no register lie on the stack, where each would straddle two lines of the cache.
        # Aligning the stack takes up a register, which a kernel of narrow vectors has a better use for.
        if schedule.widths[-1] > 8:
            builder.function.attributes.add("nounwind")  # llvmlite writes out no empty set of attributes
            builder.function.attributes.alignstack = 64
        entries = (builder.load(builder.gep(table, [INDEX(at)])) for at in range(1 << 20))

        def array(kind: Any = DOUBLE) -> Any:
            return builder.inttoptr(next(entries), kind.as_pointer())

        self.sizes = [next(entries) for _ in schedule.groups]
        self.constants = {DOUBLE: array(), SINGLE: array(SINGLE)}
        self.inputs = {term: array() for term in schedule.inputs}
        self.buffers = {stage: array(_BYTE) for stage in schedule.stages[:-1]}
        self.results = [(array(_TYPES[dtype.name]), _TYPES[dtype.name]) for dtype in dtypes]
        self.slots = {key: (stage, at) for stage in schedule.stages for key, at in _slots(stage).items()}
        self.places = {term: at for at, term in enumerate(schedule.constants)}
        self.position: dict[int, Any] = {}

    @contextmanager
    def _along(self, axis: int, step: int = 1) -> Iterator[None]:
        build = self.builder
        before, top, after = build.block, build.append_basic_block(), build.append_basic_block()
        build.branch(top)
        build.position_at_end(top)
        at = self.position[axis] = build.phi(INDEX)
        yield
        following = build.add(at, INDEX(step))
        at.add_incoming(INDEX(0), before)
        at.add_incoming(following, build.block)
        build.cbranch(build.icmp_signed("<", following, self.sizes[axis]), top, after)
        build.position_at_end(after)

    def _offset(self, axes: Axes) -> Any:
        offset = INDEX(0)
        for axis in axes:
            offset = self.builder.add(self.builder.mul(offset, self.sizes[axis]), self.position[axis])
        return offset

    def _in_buffer(self, term: Term, number: Any, vector_axis: int) -> Any:
        """A buffer holds a vector of each kept term, then the next vector of each: one address serves them all."""
        build, (stage, slot) = self.builder, self.slots[term, number]
        last = stage.axes[-1]
        width, at = self.schedule.widths[last], self.position[last]
        padded = build.and_(build.add(self.sizes[last], INDEX(width - 1)), INDEX(-width))
        start = at if last == vector_axis else build.and_(at, INDEX(-width))
        row = build.mul(self._offset(stage.axes[stage.depth : -1]), padded)
        vectors = build.gep(self.buffers[stage], [build.mul(build.add(row, start), INDEX(stage.bytes_a_point))])
        lane = build.gep(build.bitcast(vectors, number.as_pointer()), [build.sub(at, start)])
        return build.gep(lane, [INDEX(slot * width * 8 // _BITS[number].width)])

    def _address(self, term: Term, number: Any, axis: int) -> tuple[Any, Any, bool]:
        """Where a term from outside the stage lies, its kind of number there, and whether it varies along the axis."""
        if term in self.places:
            return self.builder.gep(self.constants[number], [INDEX(self.places[term])]), number, False
        if term in self.inputs:
            axes = self.schedule.inputs[term]
            return self.builder.gep(self.inputs[term], [self._offset(axes)]), DOUBLE, axis in axes
        number = number if (term, number) in self.slots else DOUBLE
        return self._in_buffer(term, number, axis), number, axis in self.slots[term, number][0].axes

    def _keeps_truths_as_bits(self, stage: Stage) -> bool:
        """Along the innermost loop a truth is only read a whole vector at a time, so a bit for each lane will do."""
        return AVX_512 and stage.axes[-1] == len(self.sizes) - 1

    def _stage(self, stage: Stage) -> None:
        build, axis = self.builder, stage.axes[-1]
        width = self.schedule.widths[axis]

        def load(address: Any, number: Any) -> Any:
            return build.load(build.bitcast(address, ir.VectorType(number, width).as_pointer()), align=4)

        def fetch(term: Term, wanted: Any) -> Any:
            if term in stage.row_choices:
                condition, *sides = term.arguments
                holds = build.extract_element(fetch(condition, DOUBLE), LANE(0))
                return load(build.select(holds, *(self._address(side, DOUBLE, axis)[0] for side in sides)), DOUBLE)
            address, number, along = self._address(term, wanted, axis)
            vector, bits = ir.VectorType(number, width), ir.VectorType(_BITS[number], width)
            # A truth that fills its lane has all its bits set. Without AVX-512 only its sign is read.
            is_a_mask = self._keeps_truths_as_bits(stage) if along else AVX_512
            if term.is_truth and term not in self.places and is_a_mask:
                mask = build.load(build.bitcast(address, ir.IntType(max(width, 8)).as_pointer()))
                return build.bitcast(build.trunc(mask, ir.IntType(width)), ir.VectorType(TRUTH, width))
            value = load(address, number) if along else vectors.spread(build.load(address))
            if term.is_truth and term in self.places:
                return build.fcmp_ordered(">", value, vector(None))
            return build.icmp_signed("<", build.bitcast(value, bits), bits(None)) if term.is_truth else value

        def store(value: Any, address: Any) -> None:
            build.store(value, build.bitcast(address, value.type.as_pointer()), align=1)

        with ExitStack() as loops:
            for each in stage.axes[stage.depth :]:
                loops.enter_context(self._along(each, width if each == axis else 1))
            vectors = Vectors(build, width, fetch)
            terms = [term for term in stage.terms if term not in stage.row_choices]
            vectors.work_out(terms, [*stage.kept, *stage.kept_in_single, *self.schedule.roots])
            for term, number in _slots(stage):
                if term.is_truth and self._keeps_truths_as_bits(stage):
                    value = build.zext(build.bitcast(vectors[term], ir.IntType(width)), ir.IntType(max(width, 8)))
                elif term.is_truth:
                    value = build.sext(vectors[term], ir.VectorType(_BITS[number], width))
                else:
                    value = self._narrowed(vectors[term], number, width)
                store(value, self._in_buffer(term, number, axis))
            if stage is self.schedule.stages[-1]:
                values = [vectors[root] for root in self.schedule.roots]
                for value, (array, kind) in zip(values, self.results, strict=True):
                    store(self._narrowed(value, kind, width), build.gep(array, [self._offset(stage.axes)]))

    def _narrowed(self, value: Any, kind: Any, width: int) -> Any:
        build, wanted = self.builder, ir.VectorType(kind, width)
        if isinstance(kind, ir.IntType):
            return build.trunc(build.fptosi(value, ir.VectorType(LANE, width)), wanted)
        return value if kind == DOUBLE else build.fptrunc(value, wanted)

    def write(self, depth: int = 0) -> None:
        for stage in self.schedule.stages:
            if stage.depth == depth:
                self._stage(stage)
        if depth < len(self.sizes) - 1:
            with self._along(depth):
                self.write(depth + 1)
