"""Runs a schedule as one numba kernel."""

import math
import threading
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np

from ..arrays import Array
from ..equations.terms import in_order
from .cache import compiled
from .graph_cache import digest
from .loop_nest import LoopNest
from .stages import Schedule, Stage
from .vectors import AVX_512

intrinsic: Any = numba.extending.intrinsic
WIDEST = 32 if AVX_512 else 16


@cache
def _generator() -> str:
    files = ("branches.py", "compiled.py", "loop_nest.py", "stages.py", "vectors.py")
    return digest(*(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in files))


def _described(schedule: Schedule, dtypes: Sequence[np.dtype]) -> str:
    """All that the machine code depends on. Constants are arguments, so their values are no part of it."""
    terms = in_order(schedule.roots, lambda term: term.arguments if term.axes else ())
    number = {term: at for at, term in enumerate(terms)}
    lines = [
        (t.operation, t.detail, t.axes, [number[each] for each in t.arguments])
        if t.axes or t.operation == "literal"
        else t.is_truth
        for t in terms
    ]
    return repr((lines, [number[root] for root in schedule.roots], schedule.groups, schedule.widths, dtypes))


def _aligned(count: int) -> Array:
    spare = np.zeros(count + WIDEST + 8)
    return spare[-spare.ctypes.data % 64 // 8 :]


class Kernel:
    """For blocks of up to the given shape."""

    def __init__(self, schedule: Schedule, block: Sequence[int], dtypes: Sequence[np.dtype]) -> None:
        @intrinsic
        def stages(typing_context: Any, table: Any) -> Any:
            def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
                entries = context.make_array(table)(context, builder, arguments[0]).data
                LoopNest(builder, entries, schedule, dtypes).write()
                return context.get_dummy_value()

            return numba.void(table), generate

        behind = _generator() + _described(schedule, dtypes)
        self.function = compiled("def kernel(table):\n    stages(table)\n", "void(i8[::1])", {"stages": stages}, behind)
        self.schedule, self.block = schedule, block
        self.constants = np.array([term.value for term in schedule.constants], dtype=np.float64)
        self._of_thread = threading.local()

    def _buffer(self, stage: Stage) -> Array:
        sizes, last = self.schedule.sizes(self.block), stage.axes[-1]
        rows = math.prod(sizes[axis] for axis in stage.axes[stage.depth : -1])
        return _aligned(rows * (sizes[last] + self.schedule.widths[last]) * len(stage.kept))

    def __call__(self, inputs: Mapping[str, Array], shape: tuple[int, ...], results: Sequence[Array]) -> None:
        """Each of `results` is flat, with room for WIDEST more values."""
        schedule, local = self.schedule, self._of_thread
        # The machine code checks no bounds.
        assert all(0 < size <= most for size, most in zip(shape, self.block, strict=True))
        assert all(result.size >= math.prod(shape) + WIDEST for result in results)
        if not hasattr(local, "buffers"):
            local.buffers = [self._buffer(stage) for stage in schedule.stages[:-1]]
            local.addresses = [buffer.ctypes.data for buffer in local.buffers]
        packed = []
        for term, loops in schedule.inputs.items():
            axes = [axis for loop in loops for axis in schedule.groups[loop]]
            own = [size if axis in axes else 1 for axis, size in enumerate(shape)]
            packed.append(np.empty(math.prod(own) + WIDEST))
            packed[-1][:-WIDEST].reshape(own)[...] = inputs[term.detail]
            packed[-1][-WIDEST:] = packed[-1][0]
        table = [*schedule.sizes(shape), *(each.ctypes.data for each in (self.constants, *packed)), *local.addresses]
        self.function(np.array([*table, *(result.ctypes.data for result in results)], dtype=np.int64))
