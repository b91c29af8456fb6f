"""Which beams qualify, and which of two equal ones wins. `design` and `optimise` both go by this, so they agree."""

import ast
from typing import Any

import numpy as np

from ..arrays import Array
from ..equations.declaration import UNLOADED
from ..equations.expressions import parse
from .results import Results

# Values that agree in so many bits are equal, so that the noise of arithmetic does not decide a tie.
_COST_BITS, _UTILISATION_BITS = 40, 24


def _rounded(values: Array, bits: int) -> Array:
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.round(fraction * 2.0**bits), exponent - bits)


def comparable(cost: Array) -> Array:
    """Round costs, so that those which tie are equal."""
    return _rounded(cost, _COST_BITS)


def ranking_keys(cost: Array, utilisation: Array, place: Array) -> tuple[Array, Array, Array]:
    """Give the keys that order beams: the least cost wins, then the lowest utilisation, then the first in the grid."""
    return comparable(cost), _rounded(utilisation, _UTILISATION_BITS), place


def keeps_limits(results: Results, flags: Any) -> Array:
    """Tell where no flag says that a limit of the model is broken."""
    return (flags & results.flag_mask("out_of_range")) == 0


def counts_as_ductile(ductile: Any, mode: Any) -> Array:
    """Tell where a demand for ductility is met. A beam with no load on it does not fail in a brittle way."""
    return ductile | (mode == UNLOADED)


def terms_of(condition: str | None) -> list[str]:
    """Split a condition into the parts that are joined by `and`."""
    if condition is None:
        return []
    tree = parse(condition)
    if isinstance(tree, ast.BoolOp) and isinstance(tree.op, ast.And):
        return [ast.unparse(part) for part in tree.values]
    return [ast.unparse(tree)]
