"""A graph as formulas, each down to the nearest steps and inputs. With a beam's values, only what that beam uses."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .steps import Step
from .terms import Term, in_order

_LONGEST = 90  # symbols in a formula; a longer one gets steps of its own
_CALLS = {"larger": "max", "maximum": "max", "highest": "max", "smaller": "min", "minimum": "min"}
_CALLS |= {
    name: name for name in ("sqrt", "cbrt", "exp", "log", "sin", "cos", "tan", "cot", "atan", "hypot", "abs", "floor")
}
_SIGNS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "power": "**", "negate": "neg"}
_SIGNS |= {"less": "<", "at_most": "≤", "equal": "=", "and": "and", "or": "or", "not": "not", "where": "if"}
_OPPOSITES = {"<": "≥", "≤": ">", "=": "≠"}


class Node(NamedTuple):
    kind: str  # number, name, a sign, or a function
    parts: tuple["Node", ...] = ()
    value: float = math.nan
    named: Any = None  # of a name: its Line, or its Input
    size: int = 1
    tests: tuple["Node", ...] = ()  # the thresholds that chose it


class Input(NamedTuple):
    name: str
    symbol: str
    unit: str


class Line:
    """A step, with its formula unless it is stated."""

    def __init__(self, step: Step, formula: Node | None, value: float, tests: tuple[Node, ...] = ()) -> None:
        self.step, self.formula, self.value, self.tests = step, formula, value, tests
        self.symbol, self.unit = step.symbol, step.unit

    @property
    def uses(self) -> list[Any]:
        return [each.named for node in filter(None, (*self.tests, self.formula)) for each in names_in(node)]


def names_in(node: Node) -> list[Node]:
    return [node] if node.kind == "name" else [name for part in node.parts for name in names_in(part)]


def _number(value: float) -> Node:
    return Node("number", value=value)


def _is(node: Node, value: float) -> bool:
    return node.kind == "number" and node.value == value


def _joined(kind: str, parts: Sequence[Node], value: float) -> Node:
    tests = tuple(dict.fromkeys(test for part in parts for test in part.tests))
    return Node(kind, tuple(parts), value, None, 1 + sum(part.size for part in parts), tests)


def _extreme(kind: str, parts: Sequence[Node], value: float, evaluated: bool) -> Node:
    """Without the limits that are no numbers, and without a 0 that is passed anyway."""
    parts = [each for part in parts for each in (part.parts if part.kind == kind else [part])]
    if evaluated:
        if value == 0 and any(_is(part, 0) for part in parts) and (kind == "min" or len(set(parts)) == 1):
            return _number(0.0)
        parts = [p for p in parts if p.value == value or (math.isfinite(p.value) and not (kind == "max" and _is(p, 0)))]
    parts = list(dict.fromkeys(parts))
    return parts[0] if len(parts) == 1 else _joined(kind, parts, value) if parts else _number(value)


def _simplified(kind: str, parts: Sequence[Node], value: float, evaluated: bool) -> Node:
    """What a beam lacks is 0, and leaves no trace."""
    first, last = parts[0], parts[-1]
    if kind in ("max", "min"):
        return _extreme(kind, parts, value, evaluated)
    if (kind in "+-" and _is(last, 0)) or (kind in ("*", "/", "**") and _is(last, 1)):
        return first
    if (kind == "+" and _is(first, 0)) or (kind == "*" and _is(first, 1)):
        return last
    if kind == "-" and _is(first, 0):
        return _simplified("neg", [last], value, evaluated)
    if kind == "*" and (_is(first, -1) or _is(last, -1)):
        return _simplified("neg", [last if _is(first, -1) else first], value, evaluated)
    if kind == "neg" and first.kind in ("neg", "number"):
        return first.parts[0] if first.parts else _number(0.0 - first.value)
    if kind in "+-" and last.kind == "neg":
        return _joined("-" if kind == "+" else "+", [first, last.parts[0]], value)
    if value == 0 and kind not in "+-" and any(_is(part, 0) for part in parts):
        return _number(0.0)
    if kind == "hypot" and (_is(first, 0) or _is(last, 0)):
        return _simplified("abs", [last if _is(first, 0) else first], value, evaluated)
    if kind == "abs" and first.value >= 0:
        return first
    if evaluated and all(part.kind == "number" for part in parts) and value % 1 == 0:
        return _number(value)
    if kind == "*" and first == last and first.kind == "name":
        return _joined("**", [first, _number(2.0)], value)
    return _joined(kind, parts, value)


def _tests_in(condition: Term) -> list[Term]:
    """The comparisons inside its thresholds."""
    joints = ("and", "or", "not")
    tests = [t for t in in_order([condition], lambda t: t.arguments * (t.operation in joints)) if t.operation == "test"]
    inner = in_order([test.arguments[1] for test in tests], lambda t: t.arguments * (t.operation in joints))
    return [term for term in inner if term.operation in ("less", "at_most", "equal")]


class Formulas:
    """`value_of` gives a term's value for one beam. Without it, the formulas are those of any beam."""

    def __init__(self, inputs: Mapping[str, Input], value_of: Callable[[Term], Any] | None = None) -> None:
        self.inputs, self.value_of = inputs, value_of
        self._nodes: dict[Term, Node] = {}
        self._lines: dict[tuple[Any, ...], Line] = {}

    def _value(self, term: Term) -> float:
        return float(self.value_of(term)) if self.value_of else math.nan

    def _shown(self, term: Term) -> Sequence[Term]:
        """The arguments that its formula shows."""
        arguments, operation = term.arguments, term.operation
        if term in self._nodes or operation == "item" or (operation == "step" and term.detail.stated):
            return ()
        if operation == "where" and self.value_of:
            sides = [side for test in _tests_in(arguments[0]) for side in test.arguments]
            return [arguments[1 if self.value_of(arguments[0]) else 2], *sides]
        if operation == "printed_as" and self.value_of:
            return [arguments[math.isclose(*map(self._value, arguments), rel_tol=1e-9)]]
        if operation == "where" and arguments[1] is arguments[2]:
            return arguments[2:]
        return arguments[1:] if operation in ("printed_as", "test") else arguments

    def _line(self, step: Step, formula: Node | None, value: float) -> Node:
        tests = formula.tests if formula else ()
        if formula and self.value_of and _is(formula, 0) and not tests:
            return formula
        key = (step, formula and _shape(formula), repr(value))
        line = self._lines.setdefault(key, Line(step, formula, value, tests))
        return Node("name", value=value, named=line)

    def _test(self, comparison: Term) -> Node:
        sides = [self._nodes[side] for side in comparison.arguments]
        sign, close = _SIGNS[comparison.operation], math.isclose(sides[0].value, sides[1].value, rel_tol=1e-9)
        holds = sign == "≤" if close else sides[0].value < sides[1].value
        holds = math.isclose(sides[0].value, sides[1].value, rel_tol=1e-6) if sign == "=" else holds
        return Node(sign if holds else _OPPOSITES[sign], tuple(sides), 1.0)

    def _node(self, term: Term) -> Node:
        operation, parts = term.operation, [self._nodes[each] for each in self._shown(term)]
        if operation == "literal":
            return _number(float(term.detail))
        value = self._value(term)
        if operation == "input":
            return _number(0.0) if value == 0 else Node("name", value=value, named=self.inputs[term.detail])
        if operation == "step":
            return (
                _number(0.0)
                if term.detail.stated and value == 0
                else self._line(term.detail, next(iter(parts), None), value)
            )
        if operation == "where" and self.value_of:
            tests = tuple(test for test in map(self._test, _tests_in(term.arguments[0])) if names_in(test))
            return parts[0]._replace(tests=(*tests, *parts[0].tests))
        if operation in ("printed_as", "test", "where") and len(parts) == 1:
            return parts[0]
        kind = _SIGNS.get(operation) or _CALLS.get(operation)
        if kind is None or (kind == "floor" and self.value_of):
            return self._line(
                Step("t", "solved for" if operation == "item" else "rounded", "", stated=True), None, value
            )
        if kind == "not" and parts[0].kind in _OPPOSITES:
            return parts[0]._replace(kind=_OPPOSITES[parts[0].kind])
        if term.is_truth or kind == "if":
            return _joined(kind, parts, value)
        if sum(part.size for part in parts) > _LONGEST:
            parts = [self._line(Step("t", unit=""), part, part.value) if part.size > 9 else part for part in parts]
        return _simplified(kind, parts, value, bool(self.value_of))

    def of(self, term: Term) -> Node:
        for each in in_order([term], self._shown):
            if each not in self._nodes:
                self._nodes[each] = self._node(each)
        return self._nodes[term]


def _shape(node: Node) -> tuple[Any, ...]:
    return (
        node.kind,
        repr(node.value),
        id(node.named) if isinstance(node.named, Line) else node.named,
        *map(_shape, node.parts),
    )


def lines_behind(last: Iterable[Line], taken: Iterable[str] = ()) -> tuple[list[Line], list[Input]]:
    """Each line after those that it uses, and the inputs. Lines that share a symbol get primes."""
    reached: list[Any] = in_order(last, lambda each: each.uses if isinstance(each, Line) else ())  # type: ignore[arg-type]
    inputs = [each for each in reached if isinstance(each, Input)]
    lines, counts = (
        [each for each in reached if isinstance(each, Line)],
        dict.fromkeys([*taken, *(each.symbol for each in inputs)], 1),
    )
    for line in lines:
        symbol = line.step.symbol
        counts[symbol] = count = counts.get(symbol, 0) + 1
        line.symbol = f"t{count}" if symbol == "t" and not line.unit else symbol + "′" * (count - 1)
    return lines, inputs
