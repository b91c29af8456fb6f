"""Short cuts for a condition: blocks whose receipts rule it out, and questions that need no search for λ."""

import ast
from collections.abc import Callable
from typing import Any

import numpy as np

from ..equations.declaration import UNLOADED
from ..equations.expressions import TRUTH, names_in, parse
from .source import Source

Screen = Callable[[Any], bool]  # of a receipt: whether a point of its block may match


def _utilisations(receipt: Any) -> list[float]:
    """The ends of the ranges that the block's utilisations lie in."""
    counts, overloaded = receipt["modes"], receipt["overloaded"]
    ends = [0.0, 1.0] if counts[UNLOADED:].sum() > overloaded else []
    if overloaded:
        ends += [np.nextafter(1.0, 2.0), np.inf]
    return ends


def _is_one_limit(node: ast.expr) -> bool:
    """A plain limit holds somewhere in a range only if it holds at one of its ends."""
    if not isinstance(node, ast.Compare) or isinstance(node.ops[0], ast.Eq | ast.NotEq):
        return False
    return {type(side) for side in (node.left, *node.comparators)} == {ast.Name, ast.Constant} and len(node.ops) == 1


def _screen(source: Source, node: ast.expr) -> Screen:
    if isinstance(node, ast.BoolOp):
        screens = [_screen(source, each) for each in node.values]
        join = all if isinstance(node.op, ast.And) else any
        return lambda receipt: join(each(receipt) for each in screens)
    names, test = names_in(ast.unparse(node)), source.expression(ast.unparse(node), TRUTH)
    solved = dict.fromkeys(test.names, 0.0)  # a receipt does not tell which points are, so any may be
    if names == {"mode"}:
        return lambda receipt: bool(np.any(test(solved | {"mode": np.flatnonzero(receipt["modes"])})))
    if names == {"utilisation"} and _is_one_limit(node):
        return lambda receipt: bool(np.any(test(solved | {"utilisation": np.array(_utilisations(receipt))})))
    return lambda receipt: True


def screen_for(source: Source, condition: str) -> Screen:
    """Give the test of whether a block may hold a point that meets the condition, going by its receipt."""
    if not source.results_needed_for(source.expression(condition, TRUTH).names) <= set(source.stored):
        return lambda receipt: True
    return _screen(source, parse(condition))


def only_asks_if_it_passes(source: Source, condition: str) -> bool:
    """Tell whether the one result in a condition is the utilisation, and that is only compared with 1."""
    nodes = list(ast.walk(parse(condition)))
    limits = [n for n in nodes if isinstance(n, ast.Compare) and _is_one_limit(n) and "utilisation" in ast.unparse(n)]
    at_one = [n for n in limits if any(getattr(side, "value", None) == 1 for side in (n.left, *n.comparators))]
    uses = sum(isinstance(node, ast.Name) and node.id == "utilisation" for node in nodes)
    return 0 < uses == len(at_one) and source.results_needed_for(names_in(condition)) == {"utilisation"}
