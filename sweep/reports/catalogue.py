"""The models' declarations as plain data, for `sweep models`, the service and the docs."""

import math
from dataclasses import asdict
from functools import lru_cache
from typing import Any

from ..config.loading import load_study
from ..equations.declaration import Model
from ..equations.formula_text import SYMBOLS, write
from ..equations.formulas import Line
from ..kernels.lines import general_lines, working
from ..models import MODELS
from ..results import Records
from ..theories.loading import installed_models
from ..theories.model_lookup import configured_model
from .shown_units import item_in

_ORDINARY = {"width": 300, "height": 600, "fc": 30, "stirrup_spacing": 150, "area_bottom": 1500, "area_top": 600}
_ORDINARY |= {"torque": 30, "moment": 150, "shear": 150}
_ORDINARY_STEPS = "Steps of a solid reinforced beam under torque, a sagging moment and shear"


def _is_real_beam(model: Model) -> bool:
    """With every kind of section and load in them, its formulas would be too long to read."""
    return "centroid_bottom" in model.inputs and not model.graph


@lru_cache(maxsize=32)
def _lines(model: Model) -> list[Line]:
    """Under the default options."""
    if not all(option.choices for option in model.options):
        return []
    if not _is_real_beam(model):
        return general_lines(configured_model(model, {}))
    study = load_study({"model": model, "parameters": _ORDINARY})
    return working(study.model, study.resolve({}), math.nan, {}).lines


def _steps(model: Model) -> list[list[str]]:
    return [
        [line.symbol, write(line.formula, SYMBOLS) if line.formula else "", line.step.clause, line.step.meaning]
        for line in _lines(model)
    ]


def _other_steps(model: Model) -> list[list[str]]:
    """A sheet gives their formulas, for the beam that uses them."""
    every = general_lines(configured_model(model, {})) if _is_real_beam(model) else []
    shown = {line.step.symbol for line in _lines(model)}
    steps = {
        (s.symbol, s.clause): s.meaning for s in (line.step for line in every) if s.clause and s.symbol not in shown
    }
    return [[*names, meaning] for names, meaning in steps.items()]


def describe_model(model: Model) -> dict[str, Any]:
    """Give a model's declaration as plain data."""
    formulas = {symbol: formula for symbol, formula, *_ in _steps(model)}
    parameters = [
        {"name": name, "symbol": p.symbol, "unit": p.unit, "description": p.description, "range": p.range_text}
        | {"default": None if p.alternative else p.default, "alternative": p.alternative or None}
        | {
            "load": name in model.load_names,
            "group": p.group,
            "rare": p.rare or (p.group == "factors" and model.rectangular),
        }
        for name, p in model.inputs.items()
    ]
    return {
        "name": model.name,
        "title": model.title,
        "source": model.source,
        "factored": model.factored,
        "parameters": parameters,
        "options": [asdict(option) for option in model.options],
        "modes": [
            asdict(m) | {"ductile": m.ductile, "equation": formulas.get(f"u({m.name})", m.equation)}
            for m in model.modes
        ],
        "outputs": [asdict(output) for output in model.variables.values()],
        "flags": [asdict(flag) for flag in model.flags],
    }


def _default(parameter: dict[str, Any]) -> str:
    if parameter["alternative"]:
        return f"this or {parameter['alternative']}"
    default = parameter["default"]
    return "required" if default is None else default if isinstance(default, str) else f"{default:g}"


def model_tables(model: Model, system: str = "si") -> dict[str, tuple[list[str], list[list[str]]]]:
    """Give a model's tables by their titles, each as a header and rows. Those with no rows are left out."""
    about = describe_model(model)
    about |= {key: [item_in(item, ["default"], system) for item in about[key]] for key in ("parameters", "outputs")}

    def unit(item: dict[str, Any]) -> str:
        return "" if item["unit"] == "1" else item["unit"]

    tables = {
        "Parameters": (
            ["name", "symbol", "unit", "default", "range", "meaning"],
            [[p["name"], p["symbol"], unit(p), _default(p), p["range"], p["description"]] for p in about["parameters"]],
        ),
        "Options": (
            ["name", "meaning", "choices, the default first"],
            [[o.name, o.description, ", ".join(o.choices) or "required"] for o in model.options],
        ),
        "Modes": (
            ["name", "what happens", "ductile", "source"],
            [
                [m.name, m.description, "yes" if m.ductile else "" if m.family == "unknown" else "no", m.source]
                for m in model.modes
            ],
        ),
        "How each mode is confirmed": (["name", "by"], [[m.name, m.confirmed] for m in model.modes if m.confirmed]),
        _ORDINARY_STEPS if _is_real_beam(model) else "Steps": (
            ["symbol", "formula", "source", "meaning"],
            _steps(model),
        ),
        "Steps that other beams add": (["symbol", "source", "meaning"], _other_steps(model)),
        "Exceptions to the laws": (
            ["law", "source", "reason"],
            [[d.law, d.clause, d.reason] for d in model.departures],
        ),
        "Outputs": (["name", "unit", "meaning"], [[o["name"], unit(o), o["description"]] for o in about["outputs"]]),
        "Flags": (["name", "meaning"], [[flag.name, flag.description] for flag in model.flags]),
    }
    return {title: table for title, table in tables.items() if table[1]}


def list_models() -> list[dict[str, Any]]:
    """List the models that ship, and those of installed packages.

    Returns
    -------
    list of dict
        For each model its `name`, `title` and `source`, and its parameters, options, modes, outputs and flags.

    Examples
    --------
    >>> "ec2_2004" in [model["name"] for model in sweep.list_models()]
    True
    """
    return Records(map(describe_model, [*MODELS.values(), *installed_models()]), ["name", "title", "source"])
