"""What a theory is written with. Equations work in N, mm and radians, on terms that record what is done to them."""

from . import numpy_names  # noqa: F401  (lets NumPy's functions take terms)
from .declaration import Departure, Derived, Flag, Inputs, Mode, Model, Option, Output, Parameter, Revision, Verdict
from .failure import at_failure
from .governing import TIE, Governing, govern, highest, leading, ties
from .operations import (
    atan,
    cbrt,
    cos,
    cot,
    exp,
    hypot,
    interpolate,
    larger,
    log,
    not_negative,
    positive,
    ratio,
    repeat,
    sin,
    smaller,
    sqrt,
    tan,
    where,
    within,
)  # fmt: skip
from .roots import root, root_minus, root_plus, solve
from .steps import holding, stated, step, threshold
from .terms import Term, Value, term_of

__all__ = [
    "TIE", "Departure", "Derived", "Flag", "Governing", "Inputs", "Mode", "Model", "Option", "Output", "Parameter",
    "Revision", "Term", "Value", "Verdict", "at_failure", "atan", "cbrt", "cos", "cot", "exp", "govern", "highest",
    "holding", "hypot", "interpolate", "larger", "leading", "log", "not_negative", "positive", "ratio", "repeat",
    "root", "root_minus", "root_plus", "sin", "smaller", "solve", "sqrt", "stated", "step", "tan", "term_of",
    "threshold", "ties", "where", "within",
]  # fmt: skip
