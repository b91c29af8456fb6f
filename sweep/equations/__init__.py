"""What a theory is written with. Equations work in N, mm and radians, on terms that record what is done to them."""

from .declaration import Derived, Flag, Inputs, Mode, Model, Option, Output, Parameter, Revision, Verdict
from .elementary import atan, cbrt, cos, cot, exp, log, sin, tan
from .failure import at_failure
from .governing import TIE, Governing, govern, highest
from .operations import hypot, larger, positive, repeat, smaller, sqrt, tolerant, where, within
from .roots import root, root_minus, root_plus, solve
from .terms import Term, Value, term_of

__all__ = [
    "TIE", "Derived", "Flag", "Governing", "Inputs", "Mode", "Model", "Option", "Output", "Parameter", "Revision",
    "Term", "Value", "Verdict", "at_failure", "atan", "cbrt", "cos", "cot", "exp", "govern", "highest", "hypot",
    "larger", "log", "positive", "repeat", "root", "root_minus", "root_plus", "sin", "smaller", "solve", "sqrt", "tan",
    "term_of", "tolerant", "where", "within",
]  # fmt: skip
