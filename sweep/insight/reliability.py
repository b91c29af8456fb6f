"""One beam's reliability: of a point of a study, or of nominal values under the usual random variables."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ..config.loading import load_study
from ..equations.declaration import FIRST_MODE, SPECIAL_MODES, Model
from ..errors import InputError, about, collect_notices
from ..models import MODELS
from ..notation.numbers import convert
from ..notation.units import with_unit
from ..study.other_models import handed_on
from ..study.study import Study
from ..theories.model_lookup import refused_features

# On permanent and imposed load. Other codes take those of EN 1990, Eq 6.10.
LOAD_FACTORS = {"aci_318_19": (1.2, 1.6), "aashto_lrfd": (1.25, 1.75), "is_456": (1.5, 1.5)}
_SAMPLES = 1 << 14
_SOURCES = (
    "Steel, sizes, cover and load effect follow the JCSS Probabilistic Model Code. The concrete and the loads are "
    "usual values, recalled and not checked against a source. Give a distribution for a parameter to replace one."
)


def point_results(study: Study, given: Mapping[str, Any]) -> dict[str, Any]:
    """The results of one point of a reliability study, as plain data."""
    model, table = study.model, study.results
    results = study.compute(given, list(table), exclude=False)
    code, medians, flags = int(results["mode"]), study.resolve(given), table.flag_names(int(results["flags"]))
    layered = {
        name: dict(zip(table.scattered, results[name].tolist(), strict=True)) for name in ("alpha", "design_point")
    }
    variables: list[dict[str, Any]] = [
        {
            "name": name,
            "unit": study.units[name] or "1",
            "distribution": each.as_config(),
            "median": float(medians[name]),
        }
        | {"alpha": layered["alpha"][name], "design_point": layered["design_point"][name]}
        | {"description": each.text(partial(with_unit, unit=study.units[name] or "1"))}
        for name, each in study.distributions.items()
    ]
    return {name: float(results[name]) for name in table.keys() - {"mode", "flags", *layered}} | {
        "model": model.name,
        "mode": model.mode_names[code],
        "description": model.modes[code - FIRST_MODE].description
        if code >= FIRST_MODE
        else [*SPECIAL_MODES.values()][code],
        "flags": flags,
        "flag_descriptions": {flag.name: flag.description for flag in table.flags if flag.name in flags},
        **layered,
        "variables": sorted(variables, key=lambda each: -abs(each["alpha"])),
        "assumptions": [table.caveat],
    }


def _usual_scatter(name: str, nominal: float) -> dict[str, Any] | None:
    if name == "fc":
        return {"lognormal": {"mean": nominal + 8, "cov": 0.15}}
    if name in ("fy", "stirrup_fy"):
        return {"lognormal": {"mean": nominal + 60, "sd": 30}}
    if name in ("area_bottom", "area_top", "stirrup_area"):
        return {"normal": {"mean": nominal, "cov": 0.02}}
    if name in ("width", "height"):
        return {"normal": {"mean": nominal, "sd": min(4 + 0.006 * nominal, 10)}}
    return {"gamma": {"mean": nominal, "sd": 5}} if name == "cover" else None


def _usual_loads(model: Model, values: Mapping[str, Any], share: float, factor: float) -> dict[str, Any]:
    """`factor` is by how much the given loads exceed the characteristic ones."""
    acting = [name for name in model.growing if values.get(name)]
    effects = {name: "axial_effect" if name == "axial" else "load_effect" for name in acting}
    mix = f"({1 - share:.12g} * permanent_load + {share:.12g} * imposed_load) / {factor:.12g}"
    found: dict[str, Any] = {name: {"expr": f"{float(values[name])!r} * {mix} * {effects[name]}"} for name in acting}
    found |= {
        each: {"lognormal": {"mean": 1, "cov": 0.05 if name == "axial" else 0.1}} for name, each in effects.items()
    }
    loads = {
        "permanent_load": {"normal": {"mean": 1, "cov": 0.1}},
        "imposed_load": {"gumbel": {"mean": 0.6, "cov": 0.35}},
    }
    return found | (loads if acting else {})


def under_usual_variables(nominal: Study, own: Mapping[str, Any], imposed_share: Any = 0.5) -> dict[str, Any]:
    """`own` are the user's distributions. A code's factors are no part of a real strength, so best_estimate judges."""
    with about("imposed_share"):
        if not 0 <= (share := convert(imposed_share, "1")) <= 1:
            raise InputError(f"{share:g} is no share of the load. Give a number from 0 to 1.")
    code, values = nominal.model, nominal.resolve({})
    model = MODELS["best_estimate"] if code.factored else code
    on_permanent, on_imposed = LOAD_FACTORS.get(code.name, (1.35, 1.5)) if code.factored else (1, 1)
    given = handed_on(nominal)
    parameters: dict[str, Any] = {n: float(values[n]) for n in (*model.inputs, *refused_features(model)) if n in given}
    if "model_error" in model.inputs:
        errors = ["model_error"] if "model_error" in given | own.keys() else ["model_error", "bending_error"]
        parameters |= {name: {"normal": {"mean": 0, "sd": 1}} for name in errors if name in model.inputs}
    for name in model.inputs:
        if values.get(name) and (scatter := _usual_scatter(name, float(values[name]))):
            parameters[name] = scatter
    loads = {name: value for name, value in values.items() if name not in own}
    parameters |= _usual_loads(model, loads, share, on_permanent * (1 - share) + on_imposed * share) | dict(own)
    for name in [name for name, spec in parameters.items() if isinstance(spec, Mapping) and name in model.inputs]:
        parameters.pop(model.inputs[name].alternative, None)
    config = {"model": model if code.factored else nominal.model, "parameters": parameters}
    config |= {"options": {} if code.factored else nominal.options, "reliability": {"samples": _SAMPLES}}
    with collect_notices():  # the nominal beam has given them
        found = point_results(load_study(config), {})
    kind = (
        f"design loads, with {on_permanent:g} on permanent and {on_imposed:g} on imposed load" if code.factored else ""
    )
    found["assumptions"] += [
        f"The values given are nominal, and the loads are {kind or 'characteristic'}. They act in proportion, and "
        f"{100 * share:g} % of each is imposed (imposed_share), at its highest in 50 years.",
        f"The beam is judged by {model.name}, with no safety factors, "
        + ("and with its own error." if "model_error" in model.inputs else "and WITHOUT the model's own error."),
        _SOURCES,
    ]
    return found
