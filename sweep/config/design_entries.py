"""Reads `designed_by` into the plain form that a cube stores."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, about, shown
from ..notation.spelling import read_keys
from ..study.solving import read_solve
from ..theories.loading import read_model
from .parameter_entries import Formula
from .parameters import names_used, read_parameters, with_stirrups

_MOST_CODES = 50


class Designs(NamedTuple):
    entries: tuple[dict[str, Any], ...] = ()
    used: frozenset[str] = frozenset()  # the names that the codes may take from the study
    unit: str = ""  # of `required`


def _read_one(given: Any, names: Collection[str], folder: Path, confined: bool) -> Designs:
    keys = read_keys(given, ("name", "model", "options", "parameters", "solve"), ("model", "solve"))
    model, options, theory = read_model(keys, folder, confined)
    with about("solve"):
        solve, unit = read_solve(model.inputs, keys["solve"])
    entries = read_parameters(model, with_stirrups(keys.get("parameters") or {}, model.inputs)[0])
    parameters = {}
    for name, (value, own_unit) in entries.items():
        if name in (solve.name, "required"):
            raise InputError(f"parameters.{name}: its value is what is found. Remove it.")
        if not isinstance(value, float | Formula):
            raise InputError(
                f"parameters.{name}: give one value or an `expr`. To vary it, put a variable of your own under the "
                "study's `parameters`, and use that here."
            )
        parameters[name] = {"expr": value.text} if isinstance(value, Formula) else {"value": value, "unit": own_unit}
    entry = {"name": str(keys.get("name", model.name)), "model": model.name, "options": options}
    entry |= {"parameters": parameters, "solve": solve.as_config()} | ({"theory": theory} if theory else {})
    used = names_used(entries, [*names, *model.inputs]) | model.inputs.keys()
    return Designs((entry,), frozenset(used - entries.keys() - {"required"}), unit)


def read_designs(given: Any, names: Collection[str], folder: Path, confined: bool) -> Designs:
    """From one entry, or a list of them. `names` are those of the study's own parameters."""
    items = [given] if isinstance(given, Mapping) else given
    if not isinstance(items, list | tuple) or not 0 < len(items) <= _MOST_CODES:
        raise InputError(f"{shown(given)} must have `model` and `solve`, or be a list of up to {_MOST_CODES} that do.")
    each = [_read_one(item, names, folder, confined) for item in items]
    if len(sized := sorted({one.entries[0]["solve"]["for"] for one in each})) > 1:
        raise InputError(f"one code solves for {sized[0]} and another for {sized[1]}. Let all size the same.")
    used = frozenset[str]().union(*(one.used for one in each))
    return Designs(tuple(one.entries[0] for one in each), used, each[0].unit)
