"""Lets a user's expression, which is written for NumPy, record itself as terms of a model's graph."""

import operator
from collections.abc import Callable
from math import log as ln
from math import pi
from typing import Any

import numpy as np

from ..equations import Term, atan, cbrt, cos, exp, hypot, larger, log, sin, smaller, sqrt, tan, term_of, where
from ..equations.elementary import floor


def _number(term: Term) -> Term:
    return where(term, 1.0, 0.0) if term.is_truth else term


def _nearest(x: Term) -> Term:
    """A half goes to the even neighbour, as in NumPy."""
    up = floor(x + 0.5)
    return where((up - x == 0.5) & (up != 2 * floor(up / 2)), up - 1, up)


_UFUNCS: dict[Any, Callable[..., Term]] = {
    np.add: Term.__add__,
    np.subtract: Term.__sub__,
    np.multiply: lambda a, b: _number(a) * b,
    np.divide: Term.__truediv__,
    np.mod: lambda a, b: a - b * floor(a / b),
    np.power: lambda a, b: a ** (b.detail if b.operation == "literal" else b),
    np.absolute: abs,
    np.sqrt: sqrt,
    np.cbrt: lambda x: where(x < 0, -cbrt(-x), cbrt(x)),
    # The sum makes either side's NaN the result.
    np.minimum: lambda a, b: where(a + b == a + b, smaller(a, b), a + b),
    np.maximum: lambda a, b: where(a + b == a + b, larger(a, b), a + b),
    np.hypot: hypot,
    np.floor: floor,
    np.ceil: lambda x: -floor(-x),
    np.exp: exp,
    np.log: log,
    np.log10: lambda x: log(x) / ln(10),
    np.sin: sin,
    np.cos: cos,
    np.tan: tan,
    np.arctan: atan,
    np.arcsin: lambda x: atan(x / sqrt(1 - x * x)),
    np.arccos: lambda x: pi / 2 - atan(x / sqrt(1 - x * x)),
    np.less: Term.__lt__,
    np.greater_equal: Term.__ge__,
    np.less_equal: Term.__le__,
    **dict.fromkeys((np.logical_and, np.bitwise_and), Term.__and__),
    **dict.fromkeys((np.logical_not, np.invert), Term.__invert__),
    np.logical_or: operator.or_,
}


class Traced(np.lib.mixins.NDArrayOperatorsMixin):
    def __init__(self, term: Term) -> None:
        self.term = term

    def __array_ufunc__(self, ufunc: Any, method: str, *given: Any, **options: Any) -> "Traced":
        terms = [each.term if isinstance(each, Traced) else term_of(np.asarray(each).item()) for each in given]
        return Traced(_UFUNCS[ufunc](*terms))

    def round(self, decimals: int = 0, out: None = None) -> "Traced":
        return Traced(_nearest(self.term * 10.0**decimals) / 10.0**decimals)
