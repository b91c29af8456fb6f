"""Runs a model over arrays that broadcast together."""

import math
import threading
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..equations.declaration import Model
from ..equations.terms import Term, in_order, loop_parts
from . import hoisting
from .folding import Graph
from .interpreter import Interpreter
from .load_factors import find_load_factors
from .signs import allowed_signs
from .stages import schedule
from .tracing import Key, Results, trace, wants_own

# NumPy does this many operations in about the time that it takes to load numba and compile a kernel.
NUMPY_OPERATIONS = 4e8
_NUMPY_POINTS, _KERNEL_POINTS, _SPARE = 1 << 16, 1 << 20, 16


class Grid(NamedTuple):
    """Given for the blocks of a study, so that all of them are worked out in the same way."""

    block: tuple[int, ...]
    axes: Mapping[str, int]  # for each input, a bit for each axis that it varies along


def dtype_of(variable: str, precision: str) -> np.dtype:
    return np.dtype({"mode": "uint8", "flags": "uint16"}.get(variable, precision))


def kernel_outputs(model: Model, outputs: Collection[str]) -> tuple[str, ...]:
    """In one order and always with the two main results, so that like requests share a compiled kernel."""
    return tuple(name for name in model.variables if name in (*outputs, model.main_result, "mode"))


@lru_cache(maxsize=64)
def _traced(model: Model, own: bool) -> tuple[Results, list[Term]]:
    """The graph with its own inputs. Threads that trace a model at the same time get different graphs."""
    results = trace(model, own)
    return results, [
        term for term in in_order(results.values(), lambda term: term.arguments) if term.operation == "input"
    ]


def _specialise(graph: Graph, model: Model, keys: Sequence[Key], inputs: Mapping[str, int | float]) -> list[Term]:
    """An input is given as its value, or as a whole number with a bit for each of its axes."""

    def leaf(name: str) -> Term:
        if not isinstance(given := inputs[name], int):
            return graph.leaf("input", name, 0, given) if given else graph.literal(0.0)
        graph.signs[term := graph.leaf("input", name, given)] = allowed_signs(model.inputs[name])
        return term

    results, terms = _traced(model, wants_own(model, [name for name, _ in keys]))
    graph.folded |= {term: leaf(term.detail) for term in terms}
    return find_load_factors(graph, graph.fold(*(results[key] for key in keys)))


def _operations(term: Term) -> int:
    return 8 * sum(map(_operations, loop_parts(term)[1])) if term.operation == "loop" else 1


class Program:
    """A model's graph for one set of constants, axes and results."""

    def __init__(self, model: Model, keys: Sequence[Key], inputs: Mapping[str, int | float]) -> None:
        # Each is rewritten with all of its kind, so that asking for one more changes no bit of the others.
        graph, every, found = Graph(), _keys(model, tuple(model.variables)), dict[Key, Term]()
        own = [key for key in every if key[0] in (output.name for output in model.outputs)]
        with np.errstate(all="ignore"):
            for kind in ([key for key in every if key not in own], own):
                if set(kind) & set(keys):
                    roots = hoisting.postpone_choices(graph, _specialise(graph, model, kind, inputs))
                    found |= zip(kind, roots, strict=True)
            self.roots = hoisting.regroup_products(graph, [found[key] for key in keys])
        self.interpreter = Interpreter(self.roots)
        self._kernels: dict[Any, Any] = {}
        self._lock = threading.Lock()
        self.work = lru_cache(maxsize=4)(self._numpy_work)

    @cached_property
    def _counts(self) -> Counter[int]:
        return Counter(term.axes for term in self.interpreter.steps for _ in range(_operations(term)))

    def _numpy_work(self, shape: tuple[int, ...]) -> int:
        sizes = (math.prod(size for axis, size in enumerate(shape) if axes >> axis & 1) for axes in self._counts)
        return sum(count * size for count, size in zip(self._counts.values(), sizes, strict=True))

    def kernel(self, block: tuple[int, ...], dtypes: tuple[np.dtype, ...]) -> Any:
        from .compiled import WIDEST, Kernel

        with self._lock:
            if (block, dtypes) not in self._kernels:
                self._kernels[block, dtypes] = Kernel(schedule(self.roots, block, WIDEST), block, dtypes)
            return self._kernels[block, dtypes]


@lru_cache(maxsize=16)
def _program(model: Model, keys: tuple[Key, ...], inputs: tuple[int | str, ...]) -> Program:
    given = [each if isinstance(each, int) else np.float64(each) for each in inputs]
    return Program(model, keys, dict(zip(model.inputs, given, strict=True)))


@lru_cache(maxsize=64)
def _keys(model: Model, outputs: tuple[str, ...]) -> tuple[Key, ...]:
    modes = range(len(model.failure_modes))
    names = kernel_outputs(model, outputs)
    return tuple((name, at) for name in names for at in (modes if name == "utilisation_by_mode" else [None]))


def _slab(shape: Sequence[int], points: int) -> tuple[int, ...]:
    """The largest piece of at most so many points that is one stretch of the array's memory."""
    piece = []
    for size in reversed(shape):
        piece.append(max(min(size, points), 1))
        points //= size
    return tuple(reversed(piece))


def _pieces(shape: Sequence[int], piece: Sequence[int]) -> Iterator[tuple[slice, ...]]:
    sides = zip(shape, piece, strict=True)
    return product(*([slice(at, min(at + step, size)) for at in range(0, size, step)] for size, step in sides))


def _axes_of(value: Any, rank: int) -> int:
    own = np.shape(value)
    return sum(1 << axis for axis, size in enumerate(own, rank - len(own)) if size > 1)


def compute(
    model: Model,
    values: Mapping[str, Any],
    shape: tuple[int, ...],
    outputs: Collection[str],
    precision: str = "float64",
    grid: Grid | None = None,
    among: int = 0,
    loose: Collection[str] = (),
    with_mode: bool = True,
) -> dict[str, Array]:
    """The outputs, with `utilisation` and `mode`, as arrays of `shape`; utilisation_by_mode has the mode first.

    Inputs in `loose` are about to take other values. They are not folded in, so that one program serves them all.
    """
    if loose:
        along = {name: _axes_of(values[name], len(shape) + 1) or int(name in loose) for name in model.inputs}
        found = compute(model, values, (1, *shape), outputs, precision, Grid((1, *shape), along), among)
        return {name: each[:, 0] if name == "utilisation_by_mode" else each[0, ...] for name, each in found.items()}
    keys, size, rank = _keys(model, tuple(outputs)), math.prod(shape), len(shape)
    keys = keys if with_mode else tuple(key for key in keys if key[0] != "mode")
    dtypes = tuple(dtype_of(name, precision) for name, _ in keys)
    by_mode = np.empty((sum(at is not None for _, at in keys), size + _SPARE), precision)
    flat = [
        np.empty(size + _SPARE, dtype) if at is None else by_mode[int(at)]
        for (_, at), dtype in zip(keys, dtypes, strict=True)
    ]
    if size:
        axes = grid.axes if grid else {name: _axes_of(values[name], rank) for name in model.inputs}
        # Constants go as text: in a cache's key, 0.0 would equal -0.0 and 1.0 the first axis.
        inputs = tuple(axes[name] or repr(float(np.asarray(values[name]).item())) for name in model.inputs)
        program = _program(model, keys, inputs)
        usual = grid.block if grid else shape
        compiles = rank and program.work(usual) * (among / math.prod(usual) if among else 1) > NUMPY_OPERATIONS
        piece = _slab(shape, _NUMPY_POINTS) if not compiles else grid.block if grid else _slab(shape, _KERNEL_POINTS)
        arrays = {name: np.array(values[name], np.float64, copy=None, ndmin=rank) for name in axes if axes[name]}
        start = 0
        for index in _pieces(shape, piece):
            part = tuple(side.stop - side.start for side in index)
            given = {
                name: array[
                    tuple(side if own > 1 else slice(None) for side, own in zip(index, array.shape, strict=True))
                ]
                for name, array in arrays.items()
            }
            if compiles:
                program.kernel(piece, dtypes)(given, part, [result[start:] for result in flat])
            else:
                with np.errstate(over="ignore"):
                    for result, found in zip(flat, program.interpreter(given), strict=True):
                        result[start : start + math.prod(part)].reshape(part)[...] = found
            start += math.prod(part)
    results = {name: result[:size].reshape(shape) for (name, at), result in zip(keys, flat, strict=True) if at is None}
    return results | ({"utilisation_by_mode": by_mode[:, :size].reshape(len(by_mode), *shape)} if len(by_mode) else {})


def compute_one(model: Model, values: Mapping[str, Any], with_own_outputs: bool = True) -> dict[str, Any]:
    """Every result of one point, with utilisation_by_mode as a list."""
    keys = list(trace(model, with_own_outputs))
    with np.errstate(all="ignore"):
        roots = _specialise(Graph(), model, keys, {name: np.float64(values[name]) for name in model.inputs})
    results: dict[str, Any] = {"utilisation_by_mode": []}
    for (name, _), root in zip(keys, roots, strict=True):
        if name == "utilisation_by_mode":
            results[name].append(float(root.value))
        else:
            results[name] = int(root.value) if name in ("mode", "flags") else float(root.value)
    return results


def point_evaluator(inputs: Mapping[Term, float]) -> Callable[[Term], Any]:
    """Gives the value of any term that is made of these."""
    graph = Graph()
    graph.folded |= {term: graph.leaf("input", term.detail, 0, np.float64(value)) for term, value in inputs.items()}

    def value_of(term: Term) -> Any:
        with np.errstate(all="ignore"):
            return graph.fold(term)[0].value

    return value_of
