"""Errors from within a user's theory, with its line and what to write instead."""

import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..equations.terms import NoValue
from ..errors import InputError, SweepError, shown

_ITERATE = "Write sweep.root(f, low, high) to solve an equation, or sweep.argmin(f, low, high) for a minimum."
# A pattern in the user's line, and the advice for it.
_INSTEAD = {
    r"\bwhile\b|\b(break|converged)\b|\bif\b.*\b(tol\w*|\d+e-\d+)\b": _ITERATE,
    r"\bmath\.(\w+)": r"Write np.\1 for math.\1.",
    r"(?<![\w.])(max|min)\(|np\.a?(max|min)\(|np\.(max|min)imum\.reduce": "Write np.maximum(a, b) or np.minimum(a, b).",
    r"\b(if|elif)\b": "Write np.where(condition, a, b) for an `if`, and & and | for `and` and `or`.",
    r"\b(and|or|not)\b|<.*<|>.*>": "Write &, | and ~, with each comparison in brackets.",
    r"\b(float|int|round|range)\(": "Keep to NumPy's functions, such as np.floor and np.round.",
}


def _advice(error: BaseException, text: str, frames: traceback.StackSummary) -> str:
    if any(("scipy", "optimize") == Path(frame.filename).parts[-3:-1] for frame in frames):
        return f"SciPy's solvers cannot take it. {_ITERATE}"
    if not (isinstance(error, NoValue) or (isinstance(error, TypeError) and "Term" in str(error))):
        return ""
    matches = ((re.search(pattern, text), advice) for pattern, advice in _INSTEAD.items())
    return next((match.expand(advice) for match, advice in matches if match), "")


@contextmanager
def users_code(file: str) -> Iterator[None]:
    """Any error from within names the user's line, and says what to write instead."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        if own := [frame for frame in frames if frame.filename == file]:
            line, text = own[-1].lineno, own[-1].line or ""
        else:  # a syntax error
            line, text = getattr(error, "lineno", 0), getattr(error, "text", "") or ""
        if advice := _advice(error, text, frames):
            problem = f"A value stands for all the beams at once. {advice}"
        else:
            problem = str(error) if isinstance(error, SweepError | NoValue) else f"{type(error).__name__}: {error}."
        place = f"{file}, line {line}: {shown(text.strip())}" if line else file
        raise InputError(f"{place}: {problem}") from None
