"""One beam's calculation sheet."""

import math
from collections.abc import Mapping
from typing import Any

from ..equations.declaration import FIRST_MODE, INVALID, SPECIAL_MODES, Flag, Model
from ..errors import InputError, listed
from ..kernels.compute import compute_one
from ..models import MODELS
from ..study.config import load_study
from ..study.model_lookup import find_model
from ..study.study import Study
from ..validation.lab_sets import accuracy_text, bias_text, measured


def _verdict(model: Model, utilisation: float, ductile: bool, raised: list[Flag]) -> str:
    """Follows "Utilisation 0.8: ". It never stands without the limits that are broken and what is not checked."""
    broken = listed(flag.name for flag in raised if flag.out_of_range)
    limit = "a limit of the code is broken" if model.factored else "the beam is outside the range of the theory"
    limits = f"{limit} ({broken})"
    if utilisation > 1:
        finding = "the loads exceed the capacity" + f", and {limits}" * bool(broken)
    else:
        finding = f"no checked mode is reached, but {limits}" if broken else "no checked mode is reached"
        finding = "the loads are within the capacity" if model.complete and not broken else finding
    return (
        f"{finding}. Failure is {'ductile' if ductile else 'not ductile'}. This model does not check {model.unchecked}."
    )


def sheet_at(study: Study, given: Mapping[str, Any]) -> dict[str, Any]:
    model, values = study.model, study.resolve(given)
    solved: dict[str, Any] = {}
    if study.solve:
        solved = {"required": float(study.compute(given, ["required"], exclude=False)["required"])}
        values = study.at_required(given, solved["required"])
    results = compute_one(model, values) | solved
    code = results["mode"]
    governing = model.modes[code - FIRST_MODE] if code >= FIRST_MODE else None
    by_mode = dict(zip(model.failure_modes, results["utilisation_by_mode"], strict=True))
    if governing:
        description = governing.description
    else:
        description = SPECIAL_MODES[model.mode_names[code]] + (f": {model.invalid_when}" if code == INVALID else "")
    raised = [flag for flag in model.flags if flag.name in model.flag_names(results["flags"])]
    derived = [(each, results["derived"][each.symbol]) for each in model.derived if code != INVALID]
    ductile = bool(governing and governing.ductile and not any(flag.brittle for flag in raised))
    bias = bias_text(study, [model.mode_names[code]], solid=not values.get("web_thickness"))
    turned_over = bool(model.mirrored and values["moment"] < 0)
    cited = {mode.name: mode for mode in model.modes}
    for first, second in model.mirrored if turned_over else ():
        cited[first], cited[second] = cited[second], cited[first]
    listed_outputs = [each for name, each in model.variables.items() if name.endswith("_capacity")] + [*model.outputs]
    listed_outputs += [model.variables[name] for name in solved]
    return {
        "model": model.name,
        "title": model.title,
        "source": model.source,
        "basis": study.model.basis,
        "options": dict(study.options),
        "utilisation": results["utilisation"],
        "mode": model.mode_names[code],
        "description": description,
        "ductile": ductile,
        "verdict": _verdict(model, results["utilisation"], ductile, raised) if governing else f"{description}.",
        "not_checked": model.unchecked,
        "accuracy": f"{accuracy_text(model.name)} {bias}".strip(),
        "bias": bias,
        "measured": measured(model.name),
        "turned_over": turned_over,
        "margin": results["margin"],
        "excluded": bool(study.condition and not study.condition(values)),
        "utilisation_by_mode": by_mode,
        "flags": [flag.name for flag in raised],
        "flag_descriptions": {flag.name: flag.description for flag in raised},
        **{each.name: results[each.name] for each in listed_outputs},
        "inputs": [
            {"name": name, "value": float(values[name]), "unit": p.unit, "description": p.description}
            | {"default": name in study.defaults}
            for name, p in model.inputs.items()
        ],
        "derived": [
            {"name": each.symbol, "value": value, "unit": each.unit, "description": each.description}
            for each, value in derived
        ],
        "modes": [
            {"name": mode.name, "description": mode.description, "family": mode.family}
            | {"source": cited[mode.name].source, "equation": cited[mode.name].equation, "governs": mode is governing}
            | {"confirmed": mode.confirmed}
            | {"utilisation": by_mode.get(mode.name, results["utilisation"])}
            for mode in model.modes
            if mode.competes or mode is governing
        ],
        "results": [
            {"name": each.name, "value": results[each.name], "unit": each.unit, "description": each.description}
            for each in listed_outputs
            if not math.isnan(results[each.name])
        ],
    }


def one_beam(model: str, parameters: Mapping[str, Any], options: Mapping[str, Any] | None = None) -> Study:
    """Options may stand among the parameters."""
    names = {option.name for each in MODELS.values() for option in each.options} - find_model(model).inputs.keys()
    chosen = {**(options or {}), **{name: value for name, value in parameters.items() if name in names}}
    given = {name: value for name, value in parameters.items() if name not in names}
    if varying := [name for name, value in given.items() if _varies(value)]:
        raise InputError(f"{varying[0]}: a check takes one value. For many, use `sweep run` or sweep.evaluate.")
    return load_study({"model": model, "options": chosen, "parameters": given})


def _varies(value: Any) -> bool:
    if isinstance(value, Mapping):
        return not value.keys() <= {"expr", "value", "unit"} or _varies(value.get("value"))
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def check(model: str, *, options: Mapping[str, Any] | None = None, **parameters: Any) -> dict[str, Any]:
    """One beam: every mode's utilisation, the governing one, flags, derived quantities and equation numbers."""
    return sheet_at(one_beam(model, parameters, options), {})
