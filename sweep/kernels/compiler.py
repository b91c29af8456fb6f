"""All compiler options, and the few helpers that only compiled loops use."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core import cgutils, types
from numba.extending import overload, register_jitable
from numba.np.arrayobj import populate_array

from ..models.algebra import EQUATIONS, pick, with_item

intrinsic: Any = numba.extending.intrinsic
TILE = 768
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_registered: set[Callable[..., Any]] = set()


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    if function not in _registered:
        _registered.add(function)
        register_jitable(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    return function


def compile_kernel(function: Callable[..., Any], signature: Any, precision: str, cache: bool) -> Any:
    for each in EQUATIONS:
        inlined(each)
    # Fused multiply-add is the only liberty, and only where float32 hides its last bit: float64 results must not
    # depend on which kernel made them. Full fastmath would break the tests for NaN and infinity.
    fastmath = {"contract"} if precision == "float32" else False
    # Serial and free of the GIL: Dask supplies the threads.
    return numba.njit(signature, nogil=True, cache=cache, fastmath=fastmath, **_OPTIONS)(function)


def signature(loads: int | None, precision: str) -> Any:
    """Of a nested kernel with this many loads, or with None, of a flat one."""

    def given(dtype: Any, dimensions: int) -> Any:
        return types.Array(dtype, dimensions, "C", readonly=True)

    matrix = given(types.float64, 2)
    inputs = (
        [given(types.float64, 1), given(types.int64, 1), matrix]
        if loads is None
        else [given(types.int64, 1), *[matrix] * (1 + loads)]
    )
    return types.void(*inputs, types.uint8[::1], types.uint16[::1], getattr(types, precision)[:, ::1])


@intrinsic
def _replace(typing_context: Any, values: Any, position: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Selects, where numba's own version goes through memory, which the compiler cannot then optimise away.
        items = [
            builder.select(builder.icmp_signed("==", arguments[1], arguments[1].type(at)), arguments[2], item)
            for at, item in enumerate(cgutils.unpack_tuple(builder, arguments[0]))
        ]
        return context.make_tuple(builder, values, items)

    return values(values, types.intp, values.dtype), generate


@overload(with_item, jit_options={"forceinline": True})
def _with_item(values: Any, position: Any, value: Any) -> Any:
    def compiled(values: Any, position: Any, value: Any) -> Any:
        return _replace(values, position, value)

    return compiled


@intrinsic
def _select(typing_context: Any, condition: Any, yes: Any, no: Any) -> Any:
    common = typing_context.unify_types(types.unliteral(yes), types.unliteral(no))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def leaves(kind: Any, first: Any, second: Any) -> Any:
            # A select of whole records would stop vectorisation.
            if not hasattr(kind, "types"):
                return builder.select(arguments[0], first, second)
            firsts, seconds = (cgutils.unpack_tuple(builder, side) for side in (first, second))
            pairs = zip(kind.types, firsts, seconds, strict=True)
            return context.make_tuple(builder, kind, [leaves(*pair) for pair in pairs])

        return leaves(common, *arguments[1:])

    return common(types.boolean, common, common), generate


@overload(pick, jit_options={"forceinline": True})
def _pick(condition: Any, yes: Any, no: Any) -> Any:
    def compiled(condition: Any, yes: Any, no: Any) -> Any:
        return _select(bool(condition), yes, no)

    return compiled


@intrinsic
def prefer_wide_vectors(typing_context: Any) -> Any:
    """LLVM keeps to 256 bits on AVX-512 processors unless the function asks for more."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # llvmlite's own `add` knows no attribute with a value.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return types.void(), generate


@intrinsic(prefer_literal=True)
def tile(typing_context: Any, rows: Any) -> Any:
    """A (rows, TILE) array of zeros on the stack."""
    array_type = types.float64[:, ::1]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # The padding keeps rows out of each other's cache sets.
        length = TILE + 8
        data = cgutils.alloca_once(builder, context.get_data_type(types.float64), size=rows.literal_value * length)
        data.align = 64
        cgutils.memset(builder, data, context.get_constant(types.intp, 8 * rows.literal_value * length), 0)
        array = context.make_array(array_type)(context, builder)
        shape, strides = (
            [context.get_constant(types.intp, number) for number in pair]
            for pair in ((rows.literal_value, length), (8 * length, 8))
        )
        populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[1], meminfo=None)
        return array._getvalue()

    return array_type(rows), generate


@intrinsic
def changed(typing_context: Any, record: Any, seen: Any) -> Any:
    """Whether a record differs in any bit from the one kept in a tile, where it then takes that one's place."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def leaves(kind: Any, value: Any) -> list[Any]:
            if not hasattr(kind, "types"):
                return [context.cast(builder, value, kind, types.float64)]
            return [
                leaf
                for pair in zip(kind.types, cgutils.unpack_tuple(builder, value), strict=True)
                for leaf in leaves(*pair)
            ]

        kept = context.make_array(seen)(context, builder, arguments[1]).data
        bits, differs = context.get_value_type(types.int64), cgutils.false_bit
        for position, leaf in enumerate(leaves(record, arguments[0])):
            place = cgutils.gep(builder, kept, position)
            before = builder.bitcast(builder.load(place), bits)
            differs = builder.or_(differs, builder.icmp_unsigned("!=", before, builder.bitcast(leaf, bits)))
            builder.store(leaf, place)
        return differs

    return types.boolean(record, seen), generate


@inlined
def padded(count: int) -> Any:
    """Rounded up to whole vectors: a scalar remainder would cost as much as a hundred more points."""
    return np.uint64((count + 7) // 8 * 8)


@inlined
def fill(target: Any, values: Any) -> None:
    for row in range(target.shape[0]):
        for j in range(TILE):
            target[row, j] = values[row]


@inlined
def fetch(target: Any, source: Any, start: int, count: int) -> None:
    # Unsigned indices spare the test for wrap-around, which would stop vectorisation.
    for j in range(count):
        target[j] = source[np.uint64(start + j)]


@inlined
def store(results: Any, count: int, start: int, mode: Any, flags: Any, floats: Any, with_flags: bool) -> None:
    for j in range(count):
        mode[np.uint64(start + j)] = np.int32(results[0, j])
    if with_flags:
        for j in range(count):
            flags[np.uint64(start + j)] = np.int32(results[1, j])
    for row in range(floats.shape[0]):
        for j in range(count):
            floats[row, np.uint64(start + j)] = results[2 + row, j]
