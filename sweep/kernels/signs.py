"""Which signs a term can take, and whether it can be infinite or NaN. 0·x and 0/x are 0 only if x allows it."""

from functools import cache
from itertools import product
from math import inf, isfinite, isnan, nan
from typing import Any

import numpy as np

from ..equations.declaration import Parameter
from ..equations.terms import Term, in_order
from .interpreter import OPERATIONS

Signs = frozenset[str]
# Two values of a sign show all that a sum or a choice can make of it.
_SAMPLES: dict[str, list[float]] = {"-inf": [-inf], "-": [-2, -1], "0": [0], "+": [1, 2], "inf": [inf], "nan": [nan]}
FINITE, NOT_ZERO = frozenset({"-", "0", "+"}), frozenset({"-inf", "-", "+", "inf"})
SOUND = frozenset({"0", "+", "inf"})  # of a utilisation
_FOLLOWED = {"add", "subtract", "multiply", "divide", "negate", "abs", "sqrt", "larger", "smaller", "where", "inside"}


def _sign(value: Any) -> str:
    if not isfinite(value):
        return "nan" if isnan(value) else "inf" if value > 0 else "-inf"
    return "+" if value > 0 else "-" if value < 0 else "0"


@cache
def _after(operation: str, *arguments: Signs) -> Signs:
    if operation == "where":
        return arguments[1] | arguments[2]
    samples = ([np.float64(value) for sign in signs for value in _SAMPLES[sign]] for signs in arguments)
    with np.errstate(all="ignore"):
        return frozenset(_sign(OPERATIONS[operation](*values)) for values in product(*samples))


def allowed_signs(parameter: Parameter) -> Signs:
    """A point with any other input is invalid, whatever the equations give for it."""
    if parameter.low < 0:
        return FINITE
    return frozenset({"0", "+"} if parameter.admits(0.0) else {"+"})


def signs_of(root: Term, known: dict[Term, Signs]) -> Signs:
    """`known` starts with the inputs, and keeps what is found."""
    if root in known:
        return known[root]

    def followed(term: Term) -> bool:
        return bool(term.axes) and term not in known and term.operation in _FOLLOWED

    for term in in_order([root], lambda term: term.arguments if followed(term) else ()):
        if followed(term):
            known[term] = _after(term.operation, *(known[each] for each in term.arguments))
        elif term.operation == "factor":
            known[term] = frozenset("+")
        elif term not in known:
            known[term] = frozenset(_SAMPLES if term.axes else [_sign(term.value)])
    return known[root]
