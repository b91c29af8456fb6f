"""The key `parameters`: its names, and what each entry is."""

import keyword
import re
from collections.abc import Collection, Mapping
from typing import Any

from .. import limits
from ..chance.random_parameters import Distribution
from ..equations.declaration import Model
from ..equations.expressions import names_in
from ..errors import InputError, about, shown, suggestion
from ..notation.bars import STIRRUP_NAMES, read_stirrups
from ..notation.spelling import fold, split_header
from ..theories.model_lookup import known_parameters
from .labels import label_of, without_label
from .parameter_entries import Axis, Formula, read_value

Entries = dict[str, tuple[Any, str]]  # each with its unit
STIRRUP_KEYS = (*STIRRUP_NAMES[:3], "stirrups", "links")  # those that take written stirrups


def reserved_names(model: Model) -> set[str]:
    """The names that no variable of the user's own may have."""
    return {*model.variables, "case", "sample", "failure_mode", "pi", "ductile", "zarr", "_sweep"}


def with_stirrups(given: Any, known: Collection[str]) -> tuple[Mapping[Any, Any], bool]:
    """The entries with written stirrups spelled out, and whether their steel is mild.

    Ø10@150 gives the bar as well as the spacing, unless that is given too. A list must have one bar for all.
    """
    if not isinstance(given, Mapping) or len(given) > limits.PARAMETERS:
        raise InputError(f"parameters: {shown(given)} must be up to {limits.PARAMETERS} `name: value` entries.")
    found, mild = dict(given), False
    for key, spec in given.items():
        if fold(key) not in STIRRUP_KEYS or "stirrup_spacing" not in known:
            continue
        with about(f"parameters.{key}"):
            items = spec if isinstance(spec, list | tuple) else [spec]
            if not (each := [stirrups for stirrups in map(read_stirrups, items) if stirrups]):
                continue
        names = {fold(split_header(other, known)[0]) for other in found if other != key}
        names |= {"stirrup_area"} if "stirrup_diameter" in names else set()
        del found[key]
        values = {"stirrup_spacing": spec, "stirrup_legs": each[0].values.get("stirrup_legs")}
        found |= {name: values.get(name, items[0]) for name in each[0].values if name not in names}
        mild = each[0].mild
    return found, mild


def _name_and_unit(model: Model, known: Collection[str], key: Any) -> tuple[str, str]:
    name, unit = split_header(key, known)
    return fold(name) if fold(name) in known else dict(model.symbols).get(fold(name), name), unit


def read_labels(model: Model, given: Mapping[Any, Any]) -> dict[str, dict[str, str]]:
    """The `label` and `math` of each parameter that has any."""
    known, labels = known_parameters(model), {}
    for key, spec in given.items():
        name = _name_and_unit(model, known, key)[0]
        with about(f"parameters.{name[:60]}"):
            labels[name] = label_of(spec)
    return {name: label for name, label in labels.items() if label}


def read_parameters(model: Model, given: Mapping[Any, Any]) -> Entries:
    """Each entry under its parameter's own name, as a constant, an axis, a formula or a distribution."""
    known = known_parameters(model)
    entries: Entries = {}
    for key, spec in given.items():
        name, bare = _name_and_unit(model, known, key)
        with about(f"parameters.{name[:60]}"):
            if name.lower() in map(str.lower, entries):
                raise InputError("it is repeated, in another spelling. Keep one of them.")
            if name.lower() in reserved_names(model) or keyword.iskeyword(name):
                raise InputError("this name has a meaning of its own. Choose another.")
            if not re.fullmatch(r"[^\W\d_]\w{0,59}", name):
                raise InputError(f"a name has only letters, digits and underscores. {suggestion(name, model.inputs)}")
            entries[name] = read_value(name, without_label(spec), known[name].unit if name in known else None, bare)
            if sum(len(v.values) for v, _ in entries.values() if isinstance(v, Axis)) > 2 * limits.AXIS_VALUES:
                raise InputError(f"the axes have over {2 * limits.AXIS_VALUES:,} values between them. Use fewer.")
    return entries


def of_kind(entries: Entries, kind: type) -> dict[str, Any]:
    """The values of the entries of one type."""
    return {name: value for name, (value, _) in entries.items() if isinstance(value, kind)}


def formulas_of(entries: Entries) -> dict[str, str]:
    """The text of each entry that is an expression."""
    return {name: formula.text for name, formula in of_kind(entries, Formula).items()}


def names_used(entries: Entries, known: Collection[str]) -> set[str]:
    """The names that formulas and the terms of distributions use."""
    drawn = [(name, text) for name, each in of_kind(entries, Distribution).items() for text in each.formulas.values()]
    used, spellings = set[str](), list(dict.fromkeys([*entries, *known]))
    for name, text in [*formulas_of(entries).items(), *drawn]:
        with about(f"parameters.{name}"):
            used |= names_in(text, spellings)
    return used
