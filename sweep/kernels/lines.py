"""A model's steps in order: for any beam, or with the numbers of one."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ..equations import Model, Term, Verdict, stated, step, term_of
from ..equations.formulas import Formulas, Input, Line, lines_behind
from ..equations.steps import Step
from ..equations.terms import in_order
from ..notation.units import parse_unit
from .comparisons import Comparison, demand_and_resistance, limits_behind
from .compute import point_evaluator
from .tracing import verdict_of

SECTION = "Section and materials"
_OF_A_SECTION = ("mm", "mm²", "mm³", "mm⁴", "MPa")
_TITLES = {
    "flexure": "Bending",
    "strut": "Struts",
    "stirrups": "Stirrups",
    "bottom": "Bottom chord",
    "top": "Top chord",
    "axial": "Axial compression",
    "compression_zone": "Compression zone",
}


class Working(NamedTuple):
    lines: list[Line]
    inputs: list[str]  # the names of those that the lines use
    modes: dict[str, Line]  # each mode's last line
    headings: dict[Line, str]  # of the part of the working that each line belongs to
    checks: dict[str, Comparison]  # for each mode
    detailing: dict[str, list[Comparison]]  # for each of a code's flags
    derived: list[tuple[Step, float]]  # what the model reports besides, at the given loads and in N, mm and radians


@lru_cache(maxsize=32)
def _traced(model: Model) -> tuple[dict[str, Term], dict[str, Input], Verdict]:
    """Each input's term, how each is printed, and the equations of those terms."""
    terms = {name: Term("input", detail=name, axes=1) for name in model.inputs}
    printed = {name: Input(name, each.symbol or name, each.unit) for name, each in model.inputs.items()}
    return terms, printed, verdict_of(model, terms)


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
    _, inputs, verdict = _traced(model)
    formulas = Formulas(inputs)
    steps = _mode_steps(model, verdict, {})
    return lines_behind([formulas.of(each).named for each in steps.values()])[0]


def _derived(model: Model, verdict: Verdict) -> list[Term]:
    if isinstance(given := verdict.derived, Mapping):
        return [step(each.symbol, "", given[each.symbol], each.unit, each.description) for each in model.derived]
    return list(given)


def _highest_mode(verdict: Verdict, steps: Mapping[str, Term]) -> Term:
    """In the model's own words, but from the lines of the modes."""
    assert verdict.governing
    own = {term_of(verdict.modes[name]): each for name, each in steps.items()}
    highest = term_of(verdict.governing.utilisation)

    def parts(term: Term) -> Sequence[Term]:
        return () if term in own or term.operation in ("step", "item") else term.arguments

    for term in in_order([highest], parts):
        if term not in own and term.operation != "item" and any(each in own for each in term.arguments):
            own[term] = Term(term.operation, [own.get(each, each) for each in term.arguments], term.detail)
    return own.get(highest, highest)


def _last_lines(formulas: Formulas, highest: Term, at_given_loads: float, utilisation: float) -> list[Line]:
    """Where strength depends on the loads, the utilisation 1/λ is not the highest ratio at the given loads."""
    if 0 < utilisation < math.inf and not math.isclose(at_given_loads, utilisation, rel_tol=1e-8):
        factor = stated("λ", "solved for", 1 / utilisation, "1", "the factor on the loads at which a check reaches 1")
        terms = [step("umax", "", highest, meaning="the highest ratio"), step("utilisation", "", 1 / factor)]
    else:
        terms = [step("utilisation", "", highest)]
    lines = [formulas.of(term).named for term in terms]
    return [*filter(None, lines[:-1]), lines[-1] or Line(Step("utilisation"), formulas.of(term_of(0.0)), 0.0)]


def _of_the_section(lines: Sequence[Line], model: Model) -> list[Line]:
    """The sizes and strengths that follow from the beam alone."""
    found: dict[Line, None] = {}
    for line in lines:
        sources = [each in found if isinstance(each, Line) else each.name not in model.growing for each in line.uses]
        if line.formula and line.unit in _OF_A_SECTION and all(sources):
            found[line] = None
    return list(found)


def _under_headings(model: Model, modes: Mapping[str, Line], details: list[Line], last: list[Line]) -> dict[Line, str]:
    """Each line under the first heading that needs it, after the lines that it uses."""
    parts = [(SECTION, _of_the_section(lines_behind([*modes.values(), *details, *last])[0], model))]
    parts += [(_TITLES["flexure"], [modes["flexure"]])] if "flexure" in modes else []
    readers = Counter(used for line in modes.values() for used in set(line.uses) if isinstance(used, Line))
    if model.factored:  # the ratio that says whether a truss is needed
        parts.append(("Concrete alone", [line for line, count in readers.items() if count > 2 and line.unit == "1"]))
    parts += [(_TITLES.get(name) or f"Mode {name.replace('_', ' ')}", [line]) for name, line in modes.items()]
    headings: dict[Line, str] = {}
    for heading, ends in [*parts, ("Detailing", details), ("Utilisation", last)]:
        headings |= {line: heading for line in lines_behind(ends)[0] if line not in headings}
    return headings


def working(model: Model, values: Mapping[str, Any], utilisation: float, sources: Mapping[str, str]) -> Working:
    """Of one valid beam, at its given loads."""
    terms, inputs, verdict = _traced(model)
    value_of = point_evaluator({terms[n]: values[n] * parse_unit(each.unit).factor for n, each in model.inputs.items()})
    formulas = Formulas(inputs, value_of)
    steps = _mode_steps(model, verdict, sources)
    modes = {name: line for name, each in steps.items() if (line := formulas.of(each).named)}
    highest = _highest_mode(verdict, steps)
    last = _last_lines(formulas, highest, float(value_of(highest)), utilisation)
    detailing = {
        flag.name: list(limits_behind(term_of(verdict.flags[flag.name]), formulas, value_of))
        for flag in model.flags
        if model.factored and flag.out_of_range
    }
    named = [name for limits in detailing.values() for limit in limits for name in limit.names]
    headings = _under_headings(model, modes, [each for each in named if isinstance(each, Line)], last)
    lines, used = lines_behind(headings)
    used += [each for each in named if isinstance(each, Input)]
    checks = {name: demand_and_resistance(line) for name, line in modes.items()}
    derived = [(each.detail, float(value_of(each))) for each in _derived(model, verdict)]
    return Working(lines, [each.name for each in used], modes, headings, checks, detailing, derived)
