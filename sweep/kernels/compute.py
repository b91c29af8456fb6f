"""Runs a model over arrays that broadcast together.

The inputs that are constant are folded into a `Program`. A small job then runs it in NumPy, and a large one as a
compiled kernel: the two give the same bits. Either way the points are taken in pieces, each of which is one stretch of
the results' memory.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import product
from operator import le
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..equations.declaration import Model
from ..equations.terms import Term
from .folding import Graph
from .graph_cache import remembered
from .memory import aligned_empty
from .program import folded_results, input_terms, program_for, result_keys
from .tracing import Key

# NumPy does this many operations in about the time that it takes to load numba and compile a kernel.
NUMPY_OPERATIONS = 4e8
_NUMPY_POINTS, _KERNEL_POINTS = 1 << 16, 1 << 20  # in a piece
_OVERRUN = 32  # a kernel's last vector may write this far beyond the last point


class Grid(NamedTuple):
    """Given for the blocks of a study, so that all of them are worked out in the same way."""

    block: tuple[int, ...]
    axes: Mapping[str, int]  # for each input, a bit for each axis that it varies along
    # The inputs' axes in another grid, such as that from which these points are picked. The results then have its bits.
    rounded_as: Mapping[str, int] | None = None


def dtype_of(variable: str, precision: str) -> np.dtype:
    return np.dtype({"mode": "uint8", "flags": "uint16"}.get(variable, precision))


class _Results:
    """A flat array for each key. The modes' utilisations are rows of one array."""

    def __init__(self, keys: Sequence[Key], shape: tuple[int, ...], precision: str) -> None:
        self.keys, self.shape = keys, shape
        self.dtypes = tuple(dtype_of(name, precision) for name, _ in keys)
        room = math.prod(shape) + _OVERRUN
        self.by_mode = aligned_empty((sum(mode is not None for _, mode in keys), room), precision)
        self.flat = [
            aligned_empty((room,), dtype_of(name, precision)) if mode is None else self.by_mode[mode]
            for name, mode in keys
        ]

    def shaped(self) -> dict[str, Array]:
        size = math.prod(self.shape)
        found = {
            name: flat[:size].reshape(self.shape)
            for (name, mode), flat in zip(self.keys, self.flat, strict=True)
            if mode is None
        }
        if len(self.by_mode):
            found["utilisation_by_mode"] = self.by_mode[:, :size].reshape(len(self.by_mode), *self.shape)
        return found


def contiguous_piece(shape: Sequence[int], points: int) -> tuple[int, ...]:
    """The largest shape of at most so many points that is one stretch of the array's memory."""
    piece = []
    for size in reversed(shape):
        piece.append(max(min(size, points), 1))
        points //= size
    return tuple(reversed(piece))


def pieces(
    arrays: Mapping[str, Array], shape: Sequence[int], piece: Sequence[int]
) -> Iterator[tuple[dict[str, Array], tuple[int, ...]]]:
    """The inputs of each piece, and its shape."""

    def within(array: Array, index: Sequence[slice]) -> Array:
        return array[tuple(side if size > 1 else slice(None) for side, size in zip(index, array.shape, strict=True))]

    if all(0 < size <= most for size, most in zip(shape, piece, strict=True)):
        yield dict(arrays), tuple(shape)
        return
    sides = [
        [slice(at, min(at + step, size)) for at in range(0, size, step)]
        for size, step in zip(shape, piece, strict=True)
    ]
    for index in product(*sides):
        inputs = {name: within(array, index) for name, array in arrays.items()}
        yield inputs, tuple(side.stop - side.start for side in index)


def _axes_of(value: Any, rank: int) -> int:
    own = np.shape(value)
    return sum(1 << axis for axis, size in enumerate(own, rank - len(own)) if size > 1)


def _fill(
    results: _Results, model: Model, values: Mapping[str, Any], grid: Grid | None, among: int, precision: str
) -> None:
    shape, rank = results.shape, len(results.shape)
    axes = grid.axes if grid else {name: _axes_of(values[name], rank) for name in model.inputs}
    inputs = tuple(axes[name] or repr(float(np.asarray(values[name]).item())) for name in model.inputs)
    rounded_as = tuple(grid.rounded_as.get(name, 0) for name in model.inputs) if grid and grid.rounded_as else ()
    program = program_for(model, tuple(results.keys), inputs, precision == "float32", rounded_as)

    block = grid.block if grid else shape
    # Only then is each piece one stretch of the results' memory.
    assert all(map(le, shape[1:], block[1:])), "a shape may exceed its block only along the first axis"
    blocks_in_job = among / math.prod(block) if among else 1
    compiling_pays = rank > 0 and program.work(block) * blocks_in_job > NUMPY_OPERATIONS
    piece = grid.block if grid else contiguous_piece(shape, _KERNEL_POINTS)
    kernel = program.kernel(piece, results.dtypes) if compiling_pays else None
    if kernel is None:
        piece = contiguous_piece(shape, _NUMPY_POINTS)

    arrays = {name: np.array(values[name], np.float64, copy=None, ndmin=rank) for name in axes if axes[name]}
    start = 0
    for given, own_shape in pieces(arrays, shape, piece):
        targets, size = [flat[start:] for flat in results.flat], math.prod(own_shape)
        if kernel is not None:
            kernel(given, own_shape, targets)
        else:
            with np.errstate(over="ignore"):
                for target, found in zip(targets, program.interpreter(given), strict=True):
                    target[:size].reshape(own_shape)[...] = found
        start += size


def compute(
    model: Model,
    values: Mapping[str, Any],
    shape: tuple[int, ...],
    outputs: Collection[str],
    precision: str = "float64",
    grid: Grid | None = None,
    among: int = 0,
    changing: Collection[str] = (),
    with_mode: bool = True,
) -> dict[str, Array]:
    """The outputs, with `utilisation` and `mode`, as arrays of `shape`; utilisation_by_mode has the mode first.

    `among` counts the points of the whole job, which says whether compiling pays. Inputs in `changing` are about to
    take other values. They get an axis of length 1 and are not folded in, so that one program serves all those values.
    """
    if changing:
        axes = {name: _axes_of(values[name], len(shape) + 1) or int(name in changing) for name in model.inputs}
        found = compute(model, values, (1, *shape), outputs, precision, Grid((1, *shape), axes), among)
        return {name: each[:, 0] if name == "utilisation_by_mode" else each[0, ...] for name, each in found.items()}
    keys = [key for key in result_keys(model, tuple(outputs)) if with_mode or key[0] != "mode"]
    results = _Results(keys, shape, precision)
    if math.prod(shape):
        _fill(results, model, values, grid, among, precision)
    return results.shaped()


def compute_one(model: Model, values: Mapping[str, Any], with_own_outputs: bool = True) -> dict[str, Any]:
    """Every result of one point, with utilisation_by_mode as a list."""
    left_out = [] if with_own_outputs else [output.name for output in model.outputs]
    keys = result_keys(model, tuple(name for name in model.variables if name not in left_out))
    inputs = {name: np.float64(values[name]) for name in model.inputs}

    @np.errstate(all="ignore")
    def fold() -> list[float]:
        graph = Graph()
        return [float(root.value) for root in folded_results(graph, model, keys, input_terms(graph, model, inputs))]

    results: dict[str, Any] = {"utilisation_by_mode": []}
    for (name, _), value in zip(keys, remembered(model, ("one point", keys, inputs), fold), strict=True):
        if name == "utilisation_by_mode":
            results[name].append(value)
        else:
            results[name] = int(value) if name in ("mode", "flags") else value
    return results


def point_evaluator(inputs: Mapping[Term, float]) -> Callable[[Term], Any]:
    """Gives the value of any term that is made of these."""
    graph = Graph()
    graph.folded |= {term: graph.leaf("input", term.detail, 0, np.float64(value)) for term, value in inputs.items()}

    def value_of(term: Term) -> Any:
        with np.errstate(all="ignore"):
            return graph.fold(term)[0].value

    return value_of
