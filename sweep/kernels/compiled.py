"""Runs a schedule as one numba kernel."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..equations.terms import arguments_if_varying, in_order
from .machine_code import compiled, has_avx_512
from .memory import aligned_empty
from .stages import Schedule, Stage

WIDEST = 32 if has_avx_512() else 16


def _described(schedule: Schedule, dtypes: Sequence[np.dtype]) -> str:
    """All that the machine code depends on. Constants are arguments, so their values are no part of it."""
    terms = in_order(schedule.roots, arguments_if_varying)
    number = {term: at for at, term in enumerate(terms)}
    lines = [
        (t.operation, t.detail, t.axes, [number[each] for each in t.arguments])
        if t.axes or t.operation == "literal"
        else t.is_truth
        for t in terms
    ]
    roots = [number[root] for root in schedule.roots]
    stages = [
        (stage.axes, [(number[term], term in stage.row_choices) for term in stage.terms]) for stage in schedule.stages
    ]
    return repr((lines, roots, stages, schedule.groups, schedule.widths, dtypes))


def _for_numba(schedule: Schedule, dtypes: Sequence[np.dtype]) -> Callable[[Any], None]:
    import numba

    from .loop_nest import LoopNest

    def stages(typing_context: Any, table: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            LoopNest(builder, arguments[0], schedule, dtypes).write()
            return context.get_dummy_value()

        return numba.void(table), generate

    run_stages: Any = numba.extending.intrinsic(stages)

    def kernel(table: Any) -> None:
        run_stages(table)

    return kernel


class _Workspace(NamedTuple):
    inputs: dict[str, Array]
    buffers: list[Array]
    addresses: list[int]  # of the constants and of those arrays, as `LoopNest` reads them


class Kernel:
    """For blocks of up to the given shape."""

    def __init__(self, schedule: Schedule, block: Sequence[int], dtypes: Sequence[np.dtype]) -> None:
        self.function = compiled(lambda: _for_numba(schedule, dtypes), ["int64*"], _described(schedule, dtypes))
        self.schedule, self.block = schedule, block
        self.constants = np.array([term.value for term in schedule.constants], dtype=np.float64)
        with np.errstate(over="ignore"):
            self.constants_in_single = self.constants.astype(np.float32)
        self._varies_along: dict[str, list[bool]] = {}
        for term, loops in schedule.inputs.items():
            axes = {axis for loop in loops for axis in schedule.groups[loop]}
            self._varies_along[term.detail] = [axis in axes for axis in range(len(block))]
        self._of_thread = threading.local()

    def _buffer(self, stage: Stage) -> Array:
        sizes, last = self.schedule.sizes(self.block), stage.axes[-1]
        rows = math.prod(sizes[axis] for axis in stage.axes[stage.depth : -1])
        points = rows * (sizes[last] + self.schedule.widths[last]) + WIDEST
        buffer = aligned_empty((points * stage.bytes_a_point,), np.uint8)
        buffer[:] = 0  # the lanes beyond a row's end are worked out too, and some bit patterns are slow numbers
        return buffer

    def _input_shape(self, name: str, shape: Sequence[int]) -> list[int]:
        return [size if varies else 1 for size, varies in zip(shape, self._varies_along[name], strict=True)]

    def _workspace(self) -> _Workspace:
        """Each thread makes its own, once."""
        if not hasattr(self._of_thread, "workspace"):
            sizes = {name: math.prod(self._input_shape(name, self.block)) for name in self._varies_along}
            inputs = {name: aligned_empty((size + WIDEST,), np.float64) for name, size in sizes.items()}
            buffers = [self._buffer(stage) for stage in self.schedule.stages[:-1]]
            arrays: list[Array] = [self.constants, self.constants_in_single, *inputs.values(), *buffers]
            self._of_thread.workspace = _Workspace(inputs, buffers, [each.ctypes.data for each in arrays])
        return self._of_thread.workspace

    def __call__(self, inputs: Mapping[str, Array], shape: tuple[int, ...], results: Sequence[Array]) -> None:
        """Each of `results` is flat, with room for WIDEST more values."""
        # The machine code checks no bounds.
        assert all(0 < size <= most for size, most in zip(shape, self.block, strict=True))
        assert all(result.size >= math.prod(shape) + WIDEST for result in results)
        workspace = self._workspace()
        for name, packed in workspace.inputs.items():
            size = math.prod(own_shape := self._input_shape(name, shape))
            packed[:size].reshape(own_shape)[...] = inputs[name]
            packed[size : size + WIDEST] = packed[0]
        table = [*self.schedule.sizes(shape), *workspace.addresses, *(result.ctypes.data for result in results)]
        self.function(np.array(table, dtype=np.int64))
