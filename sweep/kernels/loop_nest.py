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
from .vectors import AVX_512, DOUBLE, INDEX, LANE, TRUTH, Vectors

_TYPES = {"float64": DOUBLE, "float32": ir.FloatType(), "uint8": ir.IntType(8), "uint16": ir.IntType(16)}


class LoopNest:
    def __init__(self, builder: Any, table: Any, schedule: Schedule, dtypes: Sequence[np.dtype]) -> None:
        self.builder, self.schedule = builder, schedule
        entries = (builder.load(builder.gep(table, [INDEX(at)])) for at in range(1 << 20))

        def array(kind: Any = DOUBLE) -> Any:
            return builder.inttoptr(next(entries), kind.as_pointer())

        self.sizes = [next(entries) for _ in schedule.groups]
        self.constants = array()
        self.inputs = {term: array() for term in schedule.inputs}
        self.buffers = {stage: array() for stage in schedule.stages[:-1]}
        self.results = [(array(_TYPES[dtype.name]), _TYPES[dtype.name]) for dtype in dtypes]
        self.slots = {term: (stage, at) for stage in schedule.stages for at, term in enumerate(stage.kept)}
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

    def _record(self, stage: Stage, vector_axis: int) -> Any:
        """A buffer holds a vector of each kept term, then the next vector of each: one address serves them all."""
        build, last = self.builder, stage.axes[-1]
        width, at = self.schedule.widths[last], self.position[last]
        padded = build.and_(build.add(self.sizes[last], INDEX(width - 1)), INDEX(-width))
        start = at if last == vector_axis else build.and_(at, INDEX(-width))
        row = build.mul(self._offset(stage.axes[stage.depth : -1]), padded)
        offset = build.add(build.mul(build.add(row, start), INDEX(len(stage.kept))), build.sub(at, start))
        return build.gep(self.buffers[stage], [offset])

    def _stage(self, stage: Stage) -> None:
        build, axis = self.builder, stage.axes[-1]
        width = self.schedule.widths[axis]
        vector, bits = ir.VectorType(DOUBLE, width), ir.VectorType(INDEX, width)

        def fetch(term: Term) -> Any:
            if term in self.places:
                address, along = build.gep(self.constants, [INDEX(self.places[term])]), False
            elif term in self.inputs:
                axes = self.schedule.inputs[term]
                address, along = build.gep(self.inputs[term], [self._offset(axes)]), axis in axes
            else:
                source, slot = self.slots[term]
                step = INDEX(slot * self.schedule.widths[source.axes[-1]])
                address, along = build.gep(self._record(source, axis), [step]), axis in source.axes
            if along:
                value = build.load(build.bitcast(address, vector.as_pointer()), align=8)
                return build.icmp_signed("<", build.bitcast(value, bits), bits(None)) if term.is_truth else value
            if not term.is_truth:
                return vectors.spread(build.load(address))
            if term in self.places:
                return build.fcmp_ordered(">", vectors.spread(build.load(address)), vector(None))
            # A stored truth has all its bits set, so its sign, or a few of them, are its mask.
            if not AVX_512:
                return build.icmp_signed("<", build.bitcast(vectors.spread(build.load(address)), bits), bits(None))
            mask = build.trunc(build.load(build.bitcast(address, INDEX.as_pointer())), ir.IntType(width))
            return build.bitcast(mask, ir.VectorType(TRUTH, width))

        def store(value: Any, address: Any) -> None:
            build.store(value, build.bitcast(address, value.type.as_pointer()), align=1)

        with ExitStack() as loops:
            for each in stage.axes[stage.depth :]:
                loops.enter_context(self._along(each, width if each == axis else 1))
            vectors = Vectors(build, width, fetch)
            vectors.work_out(stage.terms, [*stage.kept, *self.schedule.roots])
            for slot, term in enumerate(stage.kept):
                value = build.sext(vectors[term], bits) if term.is_truth else vectors[term]
                store(value, build.gep(self._record(stage, axis), [INDEX(slot * width)]))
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
