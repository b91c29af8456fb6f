"""Runs a graph in NumPy. Broadcasting keeps each term to the axes that it depends on."""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from ..equations.governing import TIE
from ..equations.terms import SingleLoop, Term, in_order, loop_parts, loop_phases, needs


def _where(condition: Any, yes: Any, no: Any) -> Any:
    return np.where(condition, yes, no) if condition.ndim else yes if condition else no


def _highest(*values: Any) -> Any:
    return reduce(np.maximum, values)


def _first_highest(*values: Any) -> Any:
    number = values[0].dtype.type
    threshold, first = _highest(*values) * number(TIE), number(len(values) - 1)
    for position in reversed(range(len(values) - 1)):
        first = _where(values[position] >= threshold, number(position), first)
    return first


def _exponent(x: Any) -> Any:
    return ((x.astype(np.float64, copy=False).view(np.int64) >> 52) - 1023).astype(x.dtype)


def _two_to_the(x: Any) -> Any:
    return ((x.astype(np.int64) + 1023) << 52).view(np.float64).astype(x.dtype, copy=False)


OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negate": operator.neg,
    "abs": operator.abs,
    "sqrt": np.sqrt,
    "floor": np.floor,
    # Not np.maximum, which treats NaN and the sign of zero otherwise than the processor's own instruction.
    "larger": lambda a, b: _where(a > b, a, b),
    "smaller": lambda a, b: _where(a < b, a, b),
    "exponent": _exponent,
    "two_to_the": _two_to_the,
    "less": operator.lt,
    "at_most": operator.le,
    "equal": operator.eq,
    "and": operator.and_,
    "or": operator.or_,
    "not": operator.invert,
    "where": _where,
    "inside": lambda value, state: value,  # it only puts the value into the loop that has this state
    "all_sound": lambda *values: reduce(operator.and_, [value >= 0 for value in values]),
    "highest": _highest,
    "first_highest": _first_highest,
}


Values = Mapping[Term, Any]


def _worker(term: Term) -> Callable[[Values], Any]:
    """Gives the term from the values of those that it needs. Made once, since a loop calls it at each step."""
    if term.operation == "loop":
        return _loop(term)
    if term.operation == "item":
        return lambda values: values[term.arguments[0]][term.detail]
    function, arguments = OPERATIONS[term.operation], term.arguments
    if len(arguments) == 2:
        a, b = arguments
        return lambda values: function(values[a], values[b])
    return lambda values: function(*map(values.__getitem__, arguments))


def _as_number(value: Any, kind: Any) -> Any:
    """A condition, and the states of an earlier loop, stay as they are."""
    return value if isinstance(value, list) or value.dtype == bool else value.astype(kind, copy=False)


def _loop(loop: Term) -> Callable[[Values], list[Any]]:
    (_, count, steps), phases = loop.detail, loop_phases(loop)
    first, following, condition = loop.arguments[:count], loop.arguments[count:-1], loop.arguments[-1]
    kind = np.float32 if isinstance(loop.detail, SingleLoop) else np.float64
    states = {term: term.detail[1] for term in phases.at_each_step if term.operation == "state"}
    starting, stepping, ending = ([(term, _worker(term)) for term in terms if term not in states] for terms in phases)

    def run(values: Values) -> list[Any]:
        inner = {term: _as_number(values[term], kind) for term in loop_parts(loop)[0]}
        inner |= {term: inner[first[at]] for term, at in states.items()}
        for term, work in starting:
            inner[term] = work(inner)
        for step in range(1, steps + 1):
            for term, work in stepping:
                inner[term] = work(inner)
            if (done := inner[condition]).all() or step == steps:
                break
            inner |= {term: _where(done, inner[term], inner[following[at]]) for term, at in states.items()}
        for term, work in ending:
            inner[term] = work(inner)
        return [inner[term].astype(np.float64, copy=False) for term in following]

    return run


def work_out(term: Term, values: Values) -> Any:
    return _worker(term)(values)


def varying_terms(roots: Sequence[Term]) -> list[Term]:
    """In order: the terms that vary, and the constants that those read."""
    return in_order(roots, lambda term: needs(term) if term.axes else ())


class Interpreter:
    def __init__(self, roots: Sequence[Term]) -> None:
        self.roots, terms = roots, varying_terms(roots)
        self.constants = {term: term.value for term in terms if not term.axes}
        last_reader = {each: term for term in terms if term.axes for each in needs(term)}
        self.steps: dict[Term, list[Term]] = {term: [] for term in terms if term.axes}  # each, and what it frees
        for term in last_reader.keys() - set(roots):
            self.steps[last_reader[term]].append(term)

    def __call__(self, inputs: Mapping[str, Any]) -> list[Any]:
        values = dict(self.constants)
        with np.errstate(all="ignore"):
            for term, spent in self.steps.items():
                values[term] = inputs[term.detail] if term.operation == "input" else work_out(term, values)
                for each in spent:
                    del values[each]
        return [values[root] for root in self.roots]
