"""What a printed sheet holds, in order, apart from how it is laid out."""

import datetime
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .. import __version__
from ..equations.formula_text import NUMBERS, Style, calculated, rounded
from ..equations.formulas import Line, Node
from ..notation.units import display_unit, parse_unit
from ..study.study import Study
from .drawing import Drawing, has_drawing, section_drawing
from .sheet import worked_sheet
from .shown_units import sheet_in

TURNED_OVER = "The moment hogs, so the equations are for the beam turned over: M is |M|, and top and bottom swap."
_NUMBERS_ARE = {
    "si": "Numbers in the formulas are in N, mm and radians.",
    "us": "Numbers in the formulas are in kip, inches and radians, except where a formula holds only in N and mm.",
}
_KIP, _INCH = parse_unit("kip").factor, parse_unit("in").factor


class TitleBlock(NamedTuple):
    project: str = ""
    member: str = ""
    author: str = ""
    checker: str = ""
    date: str = ""

    def entries(self) -> list[tuple[str, str]]:
        dated = self._replace(date=self.date or datetime.date.today().isoformat())
        return [(name.capitalize(), " ".join(str(text).split())) for name, text in dated._asdict().items()]


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Shown(NamedTuple):
    """A line with its numbers and its result in the units that were asked for."""

    line: Line
    numbers: Style
    result: str
    note: str


class Printed(NamedTuple):
    title: str
    subtitle: str
    block: TitleBlock
    verdict: str
    warnings: list[str]
    drawing: Drawing | None
    tables: list[Table]  # before the calculation
    units_note: str
    lines: list[Shown]
    results: list[Table]
    assumptions: list[str]
    footer: str


def _unit(unit: str) -> str:
    return "" if unit == "1" else unit


def _in_kip_and_inches(value: float, unit: str) -> float:
    force, length, _ = parse_unit(unit).dimension
    return value / (_KIP ** float(force) * _INCH ** float(length))


def _us_value(name: Node) -> float:
    return _in_kip_and_inches(name.value, name.named.unit)


def shown_line(line: Line, system: str) -> Shown:
    unit, style, note = display_unit(line.unit, system) if line.unit else "", NUMBERS, ""
    result = f"{rounded(line.value / parse_unit(unit).factor)} {_unit(unit).replace('degree', '°')}".replace(" °", "°")
    if system == "us" and line.formula:
        in_us = calculated(line.formula, _us_value)
        if line.unit and math.isclose(in_us, _in_kip_and_inches(line.value, line.unit), rel_tol=1e-6):
            style = NUMBERS._replace(name=lambda name: rounded(_us_value(name)))
        else:
            note = "in N and mm"
    return Shown(line, style, result.strip(), note)


def _quantities(title: str, items: Sequence[Mapping[str, Any]], first: str) -> Table:
    def meaning(item: Mapping[str, Any]) -> str:
        named = f"{item['name']}: " * (item[first] != item["name"] != item["description"])
        return named + item["description"] + " (default)" * bool(item.get("default"))

    return Table(
        title, (), [(i[first], f"{rounded(i['value'])} {_unit(i['unit'])}".strip(), meaning(i)) for i in items]
    )


def _modes(facts: Mapping[str, Any]) -> Table:
    rows = [
        (m["name"], f"{m['utilisation']:.4f}", "GOVERNS: " * m["governs"] + m["description"], m["source"])
        for m in facts["modes"]
    ]
    return Table("Modes", ("mode", "utilisation", "what happens", "source"), rows)


def _assumptions(facts: Mapping[str, Any]) -> list[str]:
    options = [f"{name} is {value}" for name, value in facts["options"].items() if isinstance(value, str)]
    confirmed = [f"{m['name']}: {m['confirmed']}" for m in facts["modes"] if m["confirmed"]]
    return [
        "The loads grow together until a mode is reached, at λ times those given. The utilisation is 1/λ.",
        *[TURNED_OVER] * facts["turned_over"],
        *[f"Options: {'; '.join(options)}."] * bool(options),
        *[f"How each mode is confirmed. {'. '.join(confirmed)}."] * bool(confirmed),
        facts["accuracy"],
    ]


def printed(
    study: Study, given: Mapping[str, Any], system: str, block: TitleBlock, notices: Sequence[str] = ()
) -> Printed:
    facts, lines, values = worked_sheet(study, given)
    facts, model = sheet_in(facts, system), study.model
    valid, loaded = facts["mode"] != "invalid", facts["mode"] not in ("invalid", "unloaded")
    verdict = f"Utilisation {facts['utilisation']:.4f}: {facts['verdict']} " * loaded
    inputs = [each for each in facts["inputs"] if each["used"] or (each["value"] and not each["default"])]
    results = [each for each in facts["results"] if each["value"] or not each["name"].endswith("_capacity")]
    return Printed(
        title=f"{facts['title']} ({model.name})",
        subtitle=f"{facts['source']}; {facts['basis']}.",
        block=block,
        verdict=f"{verdict}Governing mode: {', '.join(dict.fromkeys([facts['mode'], facts['description']]))}.",
        warnings=[f"{name}: {text}." for name, text in facts["flag_descriptions"].items()] + facts["remarks"],
        drawing=section_drawing(study, values, system) if valid and has_drawing(model) else None,
        tables=[*[_modes(facts)] * loaded, _quantities("Inputs", inputs, "symbol")],
        units_note=_NUMBERS_ARE[system],
        lines=[shown_line(line, system) for line in lines],
        results=[_quantities("Results", results, "name")] * bool(results),
        assumptions=[*_assumptions(facts), *notices],
        footer=f"sweep {__version__}, {model.name} revision {model.revision}",
    )


class Summary(NamedTuple):
    title: str
    block: TitleBlock
    table: Table
    assumptions: list[str]
