"""Uniform draws at any positions of a long sequence, the same as if it had been drawn whole."""

import warnings
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Array

_BITS, _PIECE_BITS = 30, 16


def _engine(method: str, variables: int, seed: int) -> Any:
    from scipy.stats import qmc

    return (qmc.Sobol if method == "sobol" else qmc.LatinHypercube)(variables, rng=np.random.default_rng(seed))


def whole_sequence(method: str, variables: int, seed: int, count: int) -> Array:
    if method == "random":
        return np.random.default_rng(seed).random((count, variables))
    with warnings.catch_warnings(action="ignore"):  # any count is valid; powers of two are only the best
        return _engine(method, variables, seed).random(count)


@lru_cache(maxsize=2)
def _sobol_tables(variables: int, seed: int, count: int) -> tuple[Array, Array]:
    """As whole numbers, point i ^ j of Sobol's sequence is point i ^ point j ^ point 0.

    So the first piece, and the start of each other piece, give them all.
    """
    engine = _engine("sobol", variables, seed)

    def drawn(points: int) -> Array:
        return (engine.random(points) * 2**_BITS).astype(np.uint32)

    first, starts = drawn(1 << _PIECE_BITS), np.zeros((1, variables), np.uint32)
    while len(starts) << _PIECE_BITS < count:
        engine.fast_forward((len(starts) << _PIECE_BITS) - engine.num_generated)
        starts = np.concatenate([starts, starts ^ drawn(1) ^ first[0]])
    return first, starts


def part_of_sequence(method: str, variables: int, seed: int, count: int, positions: Array) -> Array:
    """Of `sobol` or `random`. A Latin hypercube has no parts."""
    if method == "sobol":
        first, starts = _sobol_tables(variables, seed, count)
        return (first.take(positions % len(first), 0) ^ starts.take(positions >> _PIECE_BITS, 0)) * 2.0**-_BITS
    runs = np.split(positions, np.flatnonzero(np.diff(positions) != 1) + 1) if len(positions) else []
    generators = [np.random.Generator(np.random.PCG64(seed).advance(int(run[0]) * variables)) for run in runs]
    parts = [each.random((len(run), variables)) for each, run in zip(generators, runs, strict=True)]
    return np.concatenate([np.empty((0, variables)), *parts])
