"""Each check of a sheet as two sides with a sign between them: demand ≤ resistance, or a detail against its limit.

Both come from the model's own graph, so a sheet cannot state a check that the model does not make.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..equations import Term
from ..equations.dimensions import dimension_of
from ..equations.formulas import Formulas, Line, Node, names_in
from ..notation.units import standard_unit

_WHEN_KEPT = {"less": "≥", "at_most": ">", "equal": "≠"}  # for a flag that is raised where its comparison holds
_WHEN_KEPT_IF_NEGATED = {"less": "<", "at_most": "≤", "equal": "="}
_MIRRORED = {"≥": "≤", ">": "<", "≤": "≥", "<": ">", "=": "=", "≠": "≠"}
_ONE = Node("number", value=1.0)


class Comparison(NamedTuple):
    """What must hold, whether or not it does."""

    left: Node
    sign: str
    right: Node

    @property
    def unit(self) -> str:
        for side in sorted((self.left, self.right), key=lambda side: side.kind != "name"):
            if side.kind == "name" and side.named.unit:
                return str(side.named.unit)
            found = dimension_of(side) if names_in(side) else None
            if found is not None and all(power.denominator == 1 for power in found):
                return standard_unit(found)
        return ""

    @property
    def names(self) -> list[Any]:
        return [name.named for side in (self.left, self.right) for name in names_in(side)]


def _deciding_part(node: Node) -> Node:
    """Goes down through max and min, and through ratios that have names, to the part that gives the value."""
    if node.kind in ("max", "min"):
        return _deciding_part(next((part for part in node.parts if part.value == node.value), node.parts[0]))
    is_a_named_ratio = node.kind == "name" and isinstance(node.named, Line) and node.named.unit == "1"
    if is_a_named_ratio and node.named.formula is not None:
        inner = _deciding_part(node.named.formula)
        return inner if inner.kind in ("/", "name") or inner.size < 12 else node
    return node


def demand_and_resistance(mode: Line) -> Comparison:
    """A mode that is a sum of ratios has 1 for its resistance."""
    part = _deciding_part(mode.formula) if mode.formula else Node("name", value=mode.value, named=mode)
    if part.kind == "/" and names_in(part.parts[1]) and math.isfinite(part.parts[1].value):
        return Comparison(part.parts[0], "≤", part.parts[1])
    return Comparison(part, "≤", _ONE)


def limits_behind(
    flag: Term, formulas: Formulas, value_of: Callable[[Term], Any], negated: bool = False
) -> Iterator[Comparison]:
    """The comparisons that keep a flag down. In `a & b`, the first says where a limit applies, and the second is it."""
    operation, arguments = flag.operation, flag.arguments
    if operation in ("not", "test"):
        yield from limits_behind(arguments[-1], formulas, value_of, negated != (operation == "not"))
    elif operation in ("and", "or"):
        is_guarded = (operation == "and") != negated
        applies = not is_guarded or bool(value_of(arguments[0])) != negated
        for part in (arguments[1:] if is_guarded else arguments) if applies else ():
            yield from limits_behind(part, formulas, value_of, negated)
    elif operation in _WHEN_KEPT:
        left, right = map(formulas.of, arguments)
        sign = (_WHEN_KEPT_IF_NEGATED if negated else _WHEN_KEPT)[operation]
        # Python records `s > limit` as `limit < s`. The beam's own value reads better on the left.
        if (right.kind == "name", bool(names_in(right))) > (left.kind == "name", bool(names_in(left))):
            left, sign, right = right, _MIRRORED[sign], left
        if names_in(left):
            yield Comparison(left, sign, right)
