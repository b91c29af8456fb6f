"""Runs a model over arrays that broadcast together."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..models.declaration import Model
from . import source

Array = NDArray[Any]
# Below this many loads a beam, it is quicker to vectorise across the beams.
NESTED_FROM = 4


def _spread(value: Any, shape: tuple[int, ...]) -> Array:
    return np.ascontiguousarray(np.broadcast_to(value, shape), dtype=np.float64)


def _beam_axes(model: Model, values: Mapping[str, Any], shape: tuple[int, ...]) -> int:
    """How many leading axes the beam varies over; along the rest, only loads do."""
    count = 0
    for parameter in model.parameters:
        own = np.shape(values[parameter.name])
        varying = [axis for axis, size in enumerate(own, len(shape) - len(own)) if size > 1]
        count = max(count, varying[-1] + 1 if varying else 0)
    return count


def _sharing_order(model: Model, values: Mapping[str, Any], shape: tuple[int, ...], split: int) -> Array:
    """The beams, with those that can share work next to each other."""

    def rank(axis: int) -> int:
        for position, part in enumerate(model.shared):
            shapes = (np.shape(values[parameter.name]) for parameter in part.parameters)
            if any(len(own) >= len(shape) - axis and own[axis - len(shape)] > 1 for own in shapes):
                return position
        return len(model.shared)

    return np.arange(math.prod(shape[:split])).reshape(shape[:split]).transpose(sorted(range(split), key=rank)).ravel()


def _run_nested(kernel: Any, model: Model, values: Mapping[str, Any], shape: Any, split: int, results: Any) -> None:
    outer, inner = shape[:split], shape[split:]
    beams = np.empty((*outer, *[1] * len(inner), len(model.parameters)))
    for column, parameter in enumerate(model.parameters):
        beams[..., column] = values[parameter.name]
    loads = []
    for name in model.load_names:
        own = np.shape(values[name])
        follows_beam = math.prod(own[: max(len(own) - len(inner), 0)]) > 1
        loads.append(_spread(values[name], shape if follows_beam else (1,) * split + inner))
    kernel(
        _sharing_order(model, values, shape, split),
        beams.reshape(-1, beams.shape[-1]),
        *(load.reshape(-1, math.prod(inner)) for load in loads),
        *results,
    )


def _run_flat(kernel: Any, model: Model, values: Mapping[str, Any], shape: tuple[int, ...], results: Any) -> None:
    inputs = [np.asarray(values[name], dtype=np.float64) for name in model.inputs]
    rows = np.array([row for row, value in enumerate(inputs) if value.size > 1], dtype=np.int64)
    varying = np.empty((len(rows), *shape))
    for position, row in enumerate(rows):
        varying[position] = inputs[row]
    fixed = np.array([value.flat[0] for value in inputs])
    kernel(fixed, rows, varying.reshape(len(rows), math.prod(shape)), *results)


def layout_for(loads_a_beam: int) -> source.Layout:
    return "nested" if loads_a_beam >= NESTED_FROM else "flat"


def kernel_outputs(model: Model, outputs: tuple[str, ...]) -> tuple[str, ...]:
    """In one order and always with the two main results, so that like requests share a compiled kernel."""
    return tuple(name for name in model.variables if name in (*outputs, "utilisation", "mode"))


def compute(
    model: Model,
    values: Mapping[str, Any],
    shape: tuple[int, ...],
    outputs: tuple[str, ...],
    precision: str = "float64",
    layout: source.Layout | None = None,
) -> dict[str, Array]:
    """The outputs, with `utilisation` and `mode`, as arrays of `shape`; utilisation_by_mode has the mode first."""
    from .loader import kernel_for

    outputs = kernel_outputs(model, outputs)
    rows = source.float_rows(model, outputs)
    size = math.prod(shape)
    floats = np.empty((len(rows), size), dtype=precision)
    mode = np.empty(size, dtype=np.uint8)
    flags = np.empty(size if "flags" in outputs else 0, dtype=np.uint16)
    if size:
        split = _beam_axes(model, values, shape)
        layout = layout or layout_for(math.prod(shape[split:]))
        kernel = kernel_for(model, outputs, layout, precision)
        if layout == "nested":
            _run_nested(kernel, model, values, shape, split, (mode, flags, floats))
        else:
            _run_flat(kernel, model, values, shape, (mode, flags, floats))

    results: dict[str, Array] = {"mode": mode.reshape(shape)}
    if "flags" in outputs:
        results["flags"] = flags.reshape(shape)
    for row, (name, position) in enumerate(rows):
        if position is None:
            results[name] = floats[row].reshape(shape)
        elif position == 0:
            count = len(model.failure_modes)
            results[name] = floats[row : row + count].reshape(count, *shape)
    return results


def count_modes(results: Mapping[str, Array], codes: int) -> tuple[Array, int]:
    """The points of each mode code, and those overloaded. NumPy would take a third as long as the equations."""
    from .loader import tally_for

    counts, utilisation = np.zeros(codes, dtype=np.int64), results["utilisation"].reshape(-1)
    overloaded = tally_for(utilisation.dtype.name)(results["mode"].reshape(-1), utilisation, counts)
    return counts, overloaded


def compute_one(model: Model, values: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The beam stage's record and every output of one point, from the same code, with no wait for the compiler."""
    outputs = tuple(model.variables)
    scope = source.namespace(model)
    exec(source.stages(model, outputs), scope)
    # NumPy's scalars divide by zero as the compiled code does.
    numbers = [np.float64(values[name]) for name in model.inputs]
    split = len(model.parameters)
    with np.errstate(all="ignore"):
        beam, valid = scope["prepare_beam"](*numbers[:split])
        row = tuple(map(np.float64, scope["prepare_load"](*numbers[split:])))
        mode, flags, *floats = scope["finish_alone"](beam, valid, row)
    results: dict[str, Any] = {"mode": int(mode), "flags": int(flags), "utilisation_by_mode": []}
    for (name, position), value in zip(source.float_rows(model, outputs), floats, strict=True):
        if position is None:
            results[name] = float(value)
        else:
            results[name].append(float(value))
    return beam, results
