"""The dimension of a formula, from the units of the names in it. An empirical formula may have none."""

from fractions import Fraction

from ..notation.units import PLAIN, Dimension, parse_unit
from .formulas import Node

_ALIKE = ("+", "-", "max", "min", "hypot", "neg", "abs", "<", "≤", "=", "≥", ">", "≠")
_ROOTS = {"sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}


def dimension_of(node: Node) -> Dimension | None:
    """None if the formula holds only in N and mm, as min(fy, 420) does. An angle counts as a plain number."""
    if node.kind == "number":
        return PLAIN
    if node.kind == "name":
        return parse_unit(node.named.unit).dimension._replace(angle=Fraction(0)) if node.named.unit else None
    # 0 is the same in any unit.
    parts = [
        dimension_of(part) for part in node.parts if node.kind not in _ALIKE or part.kind != "number" or part.value
    ]
    known = [part for part in parts if part is not None]
    if len(known) < len(parts):
        return None
    if node.kind in _ALIKE:
        return next(iter(known), PLAIN) if len(set(known)) <= 1 else None
    if node.kind in ("*", "/"):
        return known[0].times(known[1], 1 if node.kind == "*" else -1)
    if node.kind in _ROOTS:
        return PLAIN.times(known[0], _ROOTS[node.kind])
    if node.kind == "**" and node.parts[1].kind == "number":
        return PLAIN.times(known[0], Fraction(node.parts[1].value).limit_denominator(1000))
    return PLAIN if set(known) == {PLAIN} else None
