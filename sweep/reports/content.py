"""What a printed sheet holds, in order, apart from how it is laid out."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .. import __version__
from ..notation.units import with_unit
from ..study.study import Study
from .drawing import Drawing, has_drawing, section_drawing
from .sheet import sheet_at
from .shown_units import sheet_in


class Quantities(NamedTuple):
    title: str
    rows: list[tuple[str, str, str, str]]  # name, value, unit, meaning


class Printed(NamedTuple):
    title: str
    subtitle: str
    verdict: str
    remarks: list[str]
    drawing: Drawing | None
    before: list[Quantities]
    modes: Sequence[Mapping[str, Any]]
    after: list[Quantities]
    footer: str


MODES_TITLE = "Modes: the loads times λ reach a mode, and its utilisation is 1/λ"
TURNED_OVER = "The moment hogs, so the equations are for the beam turned over: M is |M|, and top and bottom swap."


def quantities(title: str, items: Sequence[Mapping[str, Any]]) -> Quantities:
    def row(item: Mapping[str, Any]) -> tuple[str, str, str, str]:
        value, unit = with_unit(item["value"], "1", 5), "" if item["unit"] == "1" else item["unit"]
        return item["name"], value, unit, item["description"] + " (default)" * bool(item.get("default"))

    return Quantities(title, list(map(row, items)))


def mode_note(mode: Mapping[str, Any]) -> str:
    return mode["source"] + (f". Confirmed by: {mode['confirmed']}" if mode["confirmed"] else "").replace(
        "Confirmed by: not", "Not"
    )


def printed(study: Study, system: str, notices: Sequence[str]) -> Printed:
    sheet, model = sheet_in(sheet_at(study, {}), system), study.model
    valid, loaded = sheet["mode"] != "invalid", sheet["mode"] not in ("invalid", "unloaded")
    verdict = f"Governing mode: {sheet['mode']}, {sheet['description']}."
    remarks = [f"{name}: {text}." for name, text in sheet["flag_descriptions"].items()] + [*notices, sheet["accuracy"]]
    options = "".join(f" Option {name}: {value}." for name, value in sheet["options"].items() if isinstance(value, str))
    # A feature that the beam lacks needs no line.
    inputs = [i for i in sheet["inputs"] if not (i["default"] and model.inputs[i["name"]].feature and not i["value"])]
    if not any(i["value"] for i in inputs if i["name"].startswith(("tendon_area", "prestress"))):
        inputs = [i for i in inputs if model.inputs[i["name"]].group != "prestress"]
    return Printed(
        f"{sheet['title']} ({model.name})",
        f"{sheet['source']}; {sheet['basis']}.{options}",
        verdict + (f" Utilisation {sheet['utilisation']:.4f}: {sheet['verdict']}" if loaded else ""),
        remarks + [TURNED_OVER] * sheet["turned_over"],
        section_drawing(study, study.resolve({}), system) if valid and has_drawing(model) else None,
        [each for each in (quantities("Inputs", inputs), quantities("Derived", sheet["derived"])) if each.rows],
        sheet["modes"] if valid else [],
        [quantities("Results", sheet["results"])] if sheet["results"] else [],
        f"sweep {__version__}, {model.name} revision {model.revision}",
    )
