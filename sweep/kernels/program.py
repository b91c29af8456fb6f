"""From a model to the graph that one study needs.

The model's traced graph serves every study. Here the study's constants are folded into it, its searches for the load
factor are written out, and work is moved to as few axes as it can be. NumPy and the compiled kernel both run it.
"""

import math
import threading
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..equations.declaration import Model
from ..equations.operations import larger, where
from ..equations.terms import Term, in_order, loop_parts
from . import hoisting
from .fallback import if_it_compiles
from .folding import Graph
from .graph_cache import as_data, from_data, remembered, with_axes
from .interpreter import Interpreter
from .load_factors import find_load_factors
from .needless_loops import end_needless_loops
from .signs import allowed_signs
from .single_precision import with_quick_results, write_out_single
from .stages import schedule
from .tracing import IN_RANGE, MODE, UTILISATION, Key, Results, trace, wants_own

# For each input: its value, or else a whole number with a bit for each axis that it varies along.
Inputs = Mapping[str, int | float]
_JUST_ABOVE_ONE = float(np.nextafter(np.float32(1), np.float32(2)))


@lru_cache(maxsize=64)
def _traced(model: Model, own: bool) -> tuple[Results, list[Term]]:
    """The graph with its own inputs. Threads that trace a model at the same time get different graphs."""
    results = trace(model, own)
    terms = in_order(results.values(), lambda term: term.arguments)
    return results, [term for term in terms if term.operation == "input"]


def kernel_outputs(model: Model, outputs: Collection[str]) -> tuple[str, ...]:
    """In one order and always with the two main results, so that like requests share a compiled kernel."""
    return tuple(name for name in model.variables if name in (*outputs, "utilisation", "mode"))


@lru_cache(maxsize=64)
def result_keys(model: Model, outputs: tuple[str, ...]) -> tuple[Key, ...]:
    names, modes = kernel_outputs(model, outputs), range(len(model.failure_modes))
    return tuple((name, at) for name in names for at in (modes if name == "utilisation_by_mode" else [None]))


def _folded(graph: Graph, model: Model, keys: Sequence[Key], inputs: Mapping[str, Term]) -> list[Term]:
    results, terms = _traced(model, wants_own(model, [name for name, _ in keys]))
    graph.folded |= {term: inputs[term.detail] for term in terms}
    return graph.fold(*(results[key] for key in keys))


def folded_results(graph: Graph, model: Model, keys: Sequence[Key], inputs: Mapping[str, Term]) -> list[Term]:
    """These results, with a term of the graph in the place of each input."""
    return find_load_factors(graph, _folded(graph, model, keys, inputs))[0]


def input_terms(graph: Graph, model: Model, inputs: Inputs) -> dict[str, Term]:
    terms = {}
    for name, given in inputs.items():
        if isinstance(given, int):
            terms[name] = graph.leaf("input", name, given)
            graph.signs[terms[name]] = allowed_signs(model.inputs[name])
        else:
            terms[name] = graph.leaf("input", name, 0, given) if given else graph.literal(0.0)
    return terms


def _still_failing_in_float32(graph: Graph, utilisation: Term) -> Term:
    """Rounding must not turn a utilisation just above 1 into 1."""
    raised = where(utilisation > 1, larger(utilisation, _JUST_ABOVE_ONE), utilisation)
    return graph.adopt([raised], made_of=[utilisation])[0]


def _float32_results(graph: Graph, model: Model, keys: Sequence[Key], inputs: Mapping[str, Term]) -> list[Term]:
    wanted = [UTILISATION, MODE, *keys]
    (in_range, *roots), checks = find_load_factors(graph, _folded(graph, model, [IN_RANGE, *wanted], inputs))
    results = dict(zip(wanted, roots, strict=True))
    unrounded = results[UTILISATION]
    results[UTILISATION] = _still_failing_in_float32(graph, unrounded)
    # Only our own models have been tested for what single precision loses. A `solve` ends at its limit, where
    # rounding would decide.
    if model.load_factor == "together" and checks and not model.graph and not model.search:
        results = with_quick_results(graph, checks[0], in_range, unrounded, results)
    return [results[key] for key in keys]


@np.errstate(all="ignore")
def _optimised(model: Model, keys: Sequence[Key], inputs: Inputs, for_float32: bool) -> list[Term]:
    """Each result is rewritten with all of its kind, so that asking for one more changes no bit of the others."""
    graph, found = Graph(), dict[Key, Term]()
    every, terms = result_keys(model, tuple(model.variables)), input_terms(graph, model, inputs)
    own = [key for key in every if wants_own(model, [key[0]])]
    for kind in ([key for key in every if key not in own], own):
        if set(kind) & set(keys):
            roots = (_float32_results if for_float32 else folded_results)(graph, model, kind, terms)
            found |= zip(kind, hoisting.postpone_choices(graph, roots), strict=True)
    roots = hoisting.regroup_products(graph, [found[key] for key in keys])
    if for_float32:
        roots = write_out_single(graph, model, roots)
    return end_needless_loops(graph, hoisting.invert_before_choosing(graph, roots))


def _operations(term: Term) -> int:
    return 8 * sum(map(_operations, loop_parts(term)[1])) if term.operation == "loop" else 1


class Program:
    """A model's graph for one set of constants, axes and results."""

    def __init__(
        self,
        model: Model,
        keys: Sequence[Key],
        inputs: Inputs,
        for_float32: bool = False,
        rounded_as: Inputs | None = None,
    ) -> None:
        """Hoisting moves the last bits of a result, so `rounded_as` may give other axes to hoist for."""
        request = (keys, {**inputs, **(rounded_as or {})}, for_float32)
        graph = remembered(model, request, lambda: as_data(_optimised(model, *request)))
        self.roots = from_data(with_axes(graph, inputs) if rounded_as else graph)
        self.interpreter = Interpreter(self.roots)
        self._kernels: dict[Any, Any] = {}
        self._lock = threading.Lock()
        self.work = lru_cache(maxsize=4)(self._numpy_work)

    @cached_property
    def _operations_by_axes(self) -> Counter[int]:
        counts = Counter[int]()
        for term in self.interpreter.steps:
            counts[term.axes] += _operations(term)
        return counts

    def _numpy_work(self, shape: tuple[int, ...]) -> int:
        """About how many operations NumPy would do for a block of this shape."""

        def points(axes: int) -> int:
            return math.prod(size for axis, size in enumerate(shape) if axes >> axis & 1)

        return sum(count * points(axes) for axes, count in self._operations_by_axes.items())

    def kernel(self, block: tuple[int, ...], dtypes: tuple[np.dtype, ...]) -> Any:
        """The compiled kernel for blocks of up to this shape, or None if numba cannot make it."""

        def make() -> Any:
            from .compiled import WIDEST, Kernel

            return Kernel(schedule(self.roots, block, WIDEST), block, dtypes)

        with self._lock:
            if (block, dtypes) not in self._kernels:
                self._kernels[block, dtypes] = if_it_compiles(make)
            return self._kernels[block, dtypes]


@lru_cache(maxsize=16)
def program_for(
    model: Model,
    keys: tuple[Key, ...],
    inputs: tuple[int | str, ...],
    for_float32: bool,
    rounded_as: tuple[int, ...] = (),
) -> Program:
    """Constants come as text: in a cache's key, 0.0 would equal -0.0, and 1.0 the bit of the first axis."""
    given = [each if isinstance(each, int) else np.float64(each) for each in inputs]
    other_axes = {name: axes for name, axes in zip(model.inputs, rounded_as, strict=False) if axes}
    return Program(model, keys, dict(zip(model.inputs, given, strict=True)), for_float32, other_axes)
