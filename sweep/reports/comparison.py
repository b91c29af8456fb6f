"""One beam under every model that can take it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import InputError, collect_notices, listed, notify
from ..models import MODELS
from ..study.model_lookup import find_model, known_parameters, refused_features
from ..validation.lab_sets import bias_text
from .sheet import one_beam, sheet_at

_KEPT = ("model", "title", "utilisation", "mode", "description", "ductile", "flags", "verdict", "accuracy")


def _record(name: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    model = MODELS[name]
    if not model.predicts:
        raise InputError("it sizes the steel, and gives no strength.")
    if not model.rectangular:
        raise InputError("it describes another kind of member.")
    study = one_beam(name, parameters)
    sheet = sheet_at(study, {})
    if sheet["mode"] == "invalid":
        raise InputError(f"the beam is invalid for it: {model.invalid_when}.")
    unused = known_parameters(model).keys() & study.given_units.keys() - {*model.inputs, *refused_features(model)}
    numbers = {key: value for key, value in sheet.items() if key.endswith(("_capacity", "_p05", "_p95"))}
    broken = [flag.name for flag in model.flags if flag.out_of_range and flag.name in sheet["flags"]]
    remarks = ["the load at the first crack"] * (name == "cracking")
    if "utilisation_p05" in sheet:
        remarks.append(f"90 % band {sheet['utilisation_p05']:.2f} to {sheet['utilisation_p95']:.2f}")
    if bias_text(study, [sheet["mode"]], solid=not study.resolve({}).get("web_thickness")):
        remarks.append("O2 underestimates solid beams")
    remarks += [
        f"{words} {listed(names)}" for words, names in (("flags", broken), ("ignores", sorted(unused))) if names
    ]
    return {key: sheet[key] for key in _KEPT} | numbers | {"factored": model.factored, "remarks": "; ".join(remarks)}


def side_by_side(
    parameters: Mapping[str, Any], models: Sequence[str] = ()
) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """A record for each model that can take the beam, the factored ones last; and why each other one cannot."""
    names = [find_model(name).name for name in models] or list(MODELS)
    records, refused, said = [], {}, list[list[str]]()
    for name in dict.fromkeys(names):
        with collect_notices() as notices:
            try:
                records.append(_record(name, parameters))
                said.append(notices)
            except InputError as error:
                lacking = re.search(rf"{name} ((?:cannot take|needs) .*?)\. (?:Set|Add) it", str(error))
                refused[name] = f"it {lacking[1]}." if lacking else str(error)
                # A slip in the input is no reason for one model to stand aside.
                if name == "best_estimate" and not (lacking or "invalid for it" in str(error)):
                    raise
    if not records:
        raise InputError(
            "No model can take this beam." + "".join(f"\n  {n}: {why}" for n, why in list(refused.items())[:8])
        )
    for notice in dict.fromkeys(each for notices in said for each in notices):
        if not re.search(" does not use | has no option ", notice):  # the records say so
            notify(notice)
    return sorted(records, key=lambda record: record["factored"]), refused


def reasons(refused: Mapping[str, str]) -> list[str]:
    """Models that stand aside for one reason are named together."""
    grouped: dict[str, list[str]] = {}
    for name, why in refused.items():
        grouped.setdefault(why, []).append(name)
    return [f"{listed(names)}: {why}" for why, names in grouped.items()]


def compare(models: Sequence[str] | str = (), **parameters: Any) -> list[dict[str, Any]]:
    """One beam under every model that can take it, or under those named. Notices say why the others cannot."""
    records, refused = side_by_side(parameters, [models] if isinstance(models, str) else models)
    for reason in reasons(refused):
        notify(f"Left out: {reason}")
    return records
