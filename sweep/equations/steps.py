"""Named values. They cost a kernel nothing, and become the lines of a sheet and the tables of the manual."""

from typing import NamedTuple

from .operations import tolerant
from .terms import Term, Value, apply, term_of


class Step(NamedTuple):
    symbol: str
    clause: str = ""
    unit: str = "1"  # that it is shown in; '' where it is not known
    meaning: str = ""
    stated: bool = False  # solved for or looked up, so that a sheet gives its value and no formula


def step(symbol: str, clause: str, value: Value, unit: str = "1", meaning: str = "") -> Term:
    """Name a value of a theory, so that the calculation sheet shows it as a line of its own.

    Parameters
    ----------
    symbol : str
        Its symbol in the source.
    clause : str
        The equation or clause that gives it.
    value : value of a theory
        The formula, in N, mm and radians.
    unit : str
        The unit in which the sheet shows it.
    meaning : str
        What it is, in words.

    Returns
    -------
    value of a theory
        The same value, still in N, mm and radians.

    Examples
    --------
    >>> @sweep.theory
    ... def plain(width, height, fc, shear):
    ...     strength = sweep.step("Vc", "Eq 1", 0.17 * fc**0.5 * width * height, "kN", "shear strength")
    ...     return {"diagonal": abs(shear) / strength}
    >>> sweep.check(plain, width=300, height=600, fc=25, shear=100)["steps"][0]["symbol"]
    'Vc'
    """
    term = term_of(value)
    return Term("step", [term * 1.0 if term.is_truth else term], Step(symbol, clause, unit, meaning))


def stated(symbol: str, clause: str, value: Value, unit: str = "1", meaning: str = "") -> Term:
    """A step that is solved for or looked up."""
    return Term("step", [term_of(value)], Step(symbol, clause, unit, meaning, stated=True))


def threshold(condition: Term) -> Term:
    """A condition that a sheet shows, and that is met within one part in 10⁹."""
    return apply("test", tolerant(condition), condition)


def printed_as(plain: Value, computed: Value) -> Term:
    """Two forms of one value: the familiar one, and one that is safe from cancellation and 0/0."""
    return apply("printed_as", computed, plain)


def holding(value: Value, condition: Term) -> Term:
    """The value, with a condition beside it on a sheet, such as the equilibrium that a solved depth gives."""
    return apply("where", threshold(condition), value := term_of(value), value)
