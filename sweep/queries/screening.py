"""What a block's receipt tells without its chunks: that no point can meet a condition, or that none is invalid."""

import ast
import math
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ..arrays import Array
from ..equations.declaration import FIRST_MODE, INVALID, UNLOADED
from ..errors import listed, notify
from ..study.checks import warn_if_idle
from ..study.expressions import TRUTH, names_in, parse
from .named_values import Source, stream

Screen = Callable[[Any], bool]  # of a receipt: whether a point of its block may match


def _utilisations(receipt: Any) -> list[float]:
    """The ends of the ranges that the block's utilisations lie in."""
    counts, overloaded = receipt["modes"], receipt["overloaded"]
    ends = [0.0, 1.0] if counts[UNLOADED:].sum() > overloaded else []
    return ends + [np.nextafter(1.0, 2.0), np.inf] * bool(overloaded) + [np.nan] * bool(counts[:UNLOADED].any())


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
    if names == {"mode"}:
        return lambda receipt: bool(np.any(test({"mode": np.flatnonzero(receipt["modes"])})))
    if names == {"utilisation"} and _is_one_limit(node):
        return lambda receipt: bool(np.any(test({"utilisation": np.array(_utilisations(receipt))})))
    return lambda receipt: True


def screen_for(source: Source, condition: str) -> Screen:
    if not source.results_behind(source.expression(condition, TRUTH).names) <= set(source.stored):
        return lambda receipt: True
    return _screen(source, parse(condition))


def _gaps(source: Source, part: tuple[Array, ...]) -> tuple[Array, list[int]]:
    """The counts of the special mode codes and of all others, and the first dimension's positions of a few invalid."""
    if (receipt := source.receipt(part)) is not None:
        counts = np.append(receipt["modes"][:FIRST_MODE], receipt["modes"][FIRST_MODE:].sum()).astype(np.int64)
        if counts.sum() == math.prod(map(len, part)) and not (counts[INVALID] and source.study.dims[:1] == ("case",)):
            return counts, []
    modes = np.atleast_1d(source.fetch(["mode"], part)["mode"])
    rows = part[0][(modes == INVALID).reshape(len(modes), -1).any(axis=1)][:5].tolist() if part else []
    return np.bincount(np.minimum(modes, FIRST_MODE).ravel(), minlength=FIRST_MODE + 1), rows


def warn_of_gaps(source: Source, index: list[Array], client: Any = None) -> None:
    """An invalid point has no utilisation, so a search for failures passes over it."""
    counts, rows, study = np.zeros(FIRST_MODE + 1, dtype=np.int64), dict[int, None](), source.study
    for found, positions in stream(partial(_gaps, source), product(*source.runs(index)), client):
        counts += found
        rows |= dict.fromkeys(positions if len(rows) < 5 else ())
    warn_if_idle(study.model, counts)
    if counts[INVALID]:
        named = f", among them {listed(study.dimensions[0].labels[list(rows)])}" if study.dims[:1] == ("case",) else ""
        notify(
            f"{counts[INVALID]:,} of {counts.sum():,} rows were not checked{named}. They are invalid for "
            f"{study.model_name}: {study.model.invalid_when}. --where \"mode == 'invalid'\" lists them."
        )
