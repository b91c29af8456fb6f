"""A model's steps in order: for any beam, or with the numbers of one."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from ..equations import Model, Term, Verdict, smaller, stated, step, term_of
from ..equations.formulas import Formulas, Input, Line, lines_behind
from ..equations.steps import Step
from ..equations.terms import in_order
from ..notation.units import parse_unit
from .compute import point_evaluator
from .tracing import verdict_of


class Working(NamedTuple):
    lines: list[Line]
    inputs: list[str]  # the names of those that the lines use
    modes: dict[str, Line]  # each mode's last line
    derived: list[tuple[Step, float]]  # what the model reports besides, at the given loads and in N, mm and radians


def _inputs(model: Model) -> tuple[dict[str, Term], dict[str, Input]]:
    terms = {name: Term("input", detail=name, axes=1) for name in model.inputs}
    return terms, {name: Input(name, each.symbol or name, each.unit) for name, each in model.inputs.items()}


def _mode_steps(model: Model, verdict: Verdict, sources: Mapping[str, str]) -> dict[str, Term]:
    return {
        mode.name: step(
            f"u({mode.name})", sources.get(mode.name, mode.source), verdict.modes[mode.name], "1", mode.description
        )
        for mode in model.modes
        if mode.competes
    }


@lru_cache(maxsize=32)
def general_lines(model: Model) -> list[Line]:
    terms, inputs = _inputs(model)
    formulas = Formulas(inputs)
    steps = _mode_steps(model, verdict_of(model, terms), {})
    return lines_behind([formulas.of(each).named for each in steps.values()])[0]


def _derived(model: Model, verdict: Verdict) -> list[Term]:
    if isinstance(given := verdict.derived, Mapping):
        return [step(each.symbol, "", given[each.symbol], each.unit, each.description) for each in model.derived]
    return list(given)


def working(model: Model, values: Mapping[str, Any], utilisation: float, sources: Mapping[str, str]) -> Working:
    """Of one valid beam. Where its check is not proportional to the loads, it is shown at the λ of failure."""
    terms, inputs = _inputs(model)
    value_of = point_evaluator({terms[n]: values[n] * parse_unit(each.unit).factor for n, each in model.inputs.items()})
    verdict, factor = (as_given := verdict_of(model, terms)), None
    assert as_given.governing
    at_given_loads = float(value_of(term_of(as_given.governing.utilisation)))
    if 0 < utilisation < math.inf and not math.isclose(at_given_loads, utilisation, rel_tol=1e-8):
        # A hair beyond, so that where strength falls in a step it is the failure that is shown.
        for beyond in (1.0, 1 + 1e-9):
            factor = stated("λ", "solved for", beyond / utilisation, "1", "the factor on the loads at failure")
            loads = {
                name: step(f"λ{inputs[name].symbol}", "", factor * terms[name], inputs[name].unit)
                for name in model.growing
            }
            verdict = verdict_of(model, terms | loads)
            assert verdict.governing
            if not value_of(term_of(verdict.governing.utilisation)) < 1 - 1e-7:
                break
    assert verdict.governing
    steps, formulas = _mode_steps(model, verdict, sources), Formulas(inputs, value_of)
    # In the model's own words, but from the lines of the modes.
    own = {term_of(verdict.modes[name]): each for name, each in steps.items()}
    highest = term_of(verdict.governing.utilisation)
    for term in in_order(
        [highest], lambda term: () if term in own or term.operation in ("step", "item") else term.arguments
    ):
        if term not in own and term.operation != "item" and any(each in own for each in term.arguments):
            own[term] = Term(term.operation, [own.get(each, each) for each in term.arguments], term.detail)
    highest = own.get(highest, highest)
    if factor is not None:
        highest = (highest if math.isclose(value_of(highest), 1, rel_tol=1e-7) else smaller(highest, 1.0)) / factor
    nodes = {name: formulas.of(each) for name, each in steps.items()}
    modes = {name: node.named for name, node in nodes.items() if node.named}
    last = formulas.of(step("utilisation", "", highest)).named or Line(
        Step("utilisation"), formulas.of(term_of(0.0)), 0.0
    )
    lines, used = lines_behind([*modes.values(), last])
    derived = [(each.detail, float(value_of(each))) for each in _derived(model, as_given)]
    return Working(lines, [each.name for each in used], modes, derived)
