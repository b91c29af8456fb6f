"""A study as plain data and back, so that a cube explains itself; and how two studies differ."""

import hashlib
import io
import json
import re
from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from .. import limits
from ..arrays import LONG, Array, Lazy
from ..chance.random_parameters import DISTRIBUTIONS, Distribution
from ..config.parameter_entries import SAME_LABEL, read_value
from ..equations.declaration import RELIABILITY_RESULTS
from ..equations.stored_graph import BadGraph, require
from ..errors import CubeError, InputError, listed, shown
from ..notation.units import is_unit
from ..study.designs import CODE_NUMBER, with_designs
from ..study.labels import label_of, without_label
from ..study.reliability import read_reliability, study_class
from ..study.samples import read_samples, with_samples
from ..study.solving import Solve
from ..study.study import Dimension, Study
from ..theories.stored_theory import changes
from .folder import GET_ANOTHER

_LISTED_VALUES = 1000
_ARRAY_NAME = re.compile(r"\w[\w.]{0,99}")


def _unit(unit: str) -> dict[str, str]:
    return {"unit": unit} if unit else {}


def to_config(study: Study) -> dict[str, Any]:
    """The resolved config. Long axes, cases and draws are in the cube's coordinates instead."""
    units = study.given_units
    parameters: dict[str, Any] = {name: {"value": v, **_unit(units[name])} for name, v in study.constants.items()}
    for axis in study.dimensions:
        if axis.is_axis:
            values = axis.labels.tolist() if len(axis) <= _LISTED_VALUES else f"see the coordinate {axis.name}"
            parameters[axis.name] = {"values": values, **_unit(units[axis.name])}
    parameters |= {name: {**d.as_config(), **_unit(units[name])} for name, d in study.distributions.items()}
    parameters |= {name: {"expr": text} for name, text in study.formulas.items()}
    parameters = {name: {**entry, **study.labels.get(name, {})} for name, entry in parameters.items()}
    if study.solve:
        del parameters[study.solve.name]
    designs = [{key: value for key, value in entry.items() if key != "theory"} for entry in study.designed_by]
    config = {
        "model": study.model_name,
        "options": dict(study.options),
        "parameters": parameters,
        "cases": "see the coordinates along case" if "case" in study.dims else None,
        "samples": study.samples,
        "reliability": study.reliability,
        "designed_by": designs if CODE_NUMBER in units else next(iter(designs), None),
        "where": study.where,
        "solve": study.solve and {**study.solve.as_config(), **study.labels.get(study.solve.name, {})},
        "outputs": list(study.outputs),
        "precision": study.precision,
    }
    return json.loads(json.dumps({key: value for key, value in config.items() if value is not None}, default=float))


def _storable(array: Array) -> Array:
    # Text goes as JSON: fixed-width strings would give every label the size of the longest.
    return (
        np.frombuffer(json.dumps(array.tolist()).encode(), dtype=np.uint8)
        if array.dtype == object
        else np.asarray(array)
    )


def to_bytes(study: Study) -> bytes:
    header: dict[str, Any] = {
        "config": to_config(study),
        "units": dict(study.given_units),
        "dimensions": [{"name": d.name, "scale": d.scale, "columns": list(d.columns)} for d in study.dimensions],
    }
    # Only where a column is not read under its own name, which keeps other studies' checksums as release 0.1 had them.
    if any(each["header"] != each["parameter"] for each in study.readings):
        header["readings"] = list(study.readings)
    header |= {key: dict(value) for key, value in (("implied", study.implied), ("bars", study.bars)) if value}
    header |= {"theory": study.theory} if study.theory else {}
    header |= {"designed_by": study.designed_by} if study.designed_by else {}
    stored = [dimension for dimension in study.dimensions if dimension.is_stored]
    header |= {"drawn_again": True} if len(stored) < len(study.dims) else {}
    arrays = [array for d in stored for array in ([] if d.is_axis else [d.labels]) + list(d.columns.values())]
    buffer = io.BytesIO()
    buffer.write(json.dumps(header).encode() + b"\n")
    for array in arrays:
        np.save(buffer, _storable(array), allow_pickle=False)
    return buffer.getvalue()


def _next_array(buffer: io.BytesIO, most_bytes: int) -> Array:
    """Its header is read first, since NumPy would set aside as much memory as that asks for."""
    start = buffer.tell()
    np.lib.format.read_magic(buffer)
    shape, _, dtype = np.lib.format.read_array_header_1_0(buffer)
    require(len(shape) == 1 and dtype.kind in "fiu" and shape[0] * dtype.itemsize <= most_bytes, "an array is odd")
    buffer.seek(start)
    return np.load(buffer, allow_pickle=False)


def _study_from(data: bytes) -> Study:
    buffer = io.BytesIO(data)
    header = json.loads(buffer.readline())
    config, units = header["config"], header["units"]

    def array() -> Array:
        stored = _next_array(buffer, len(data))
        return np.array(json.loads(stored.tobytes()), dtype=object) if stored.dtype == np.uint8 else stored

    dimensions = []
    for each in header["dimensions"]:
        if each["name"] == "sample" and "drawn_again" in header:
            continue
        labels = array()
        is_axis = each["columns"] == [each["name"]]
        columns = {name: labels if is_axis else array() for name in each["columns"]}
        dimensions.append(Dimension(each["name"], labels, columns, each["scale"]))
    labelled = config["parameters"] | ({config["solve"]["for"]: config["solve"]} if "solve" in config else {})
    entries = [(name, without_label(spec)) for name, spec in config["parameters"].items()]
    drawn = {name: read_value(name, spec, units[name], "")[0] for name, spec in entries if spec.keys() & DISTRIBUTIONS}
    solve, designs = Solve.from_config(config["solve"]) if "solve" in config else None, header.get("designed_by", ())
    constants = {name: spec["value"] for name, spec in entries if "value" in spec}
    constants |= {solve.name: solve.end} if solve else {}
    constants |= {"required": designs[0]["solve"]["within"][1]} if designs else {}
    study = study_class(config.get("reliability"))(
        model_name=config["model"],
        options=config["options"],
        constants=constants,
        formulas={name: spec["expr"] for name, spec in entries if "expr" in spec},
        dimensions=tuple(dimensions),
        given_units=units,
        where=config.get("where"),
        outputs=tuple(config["outputs"]),
        precision=config["precision"],
        distributions={name: each for name, each in drawn.items() if isinstance(each, Distribution)},
        samples=config.get("samples"),
        solve=solve,
        readings=tuple(header.get("readings", ())),
        implied=header.get("implied", {}),
        theory=header.get("theory", ""),
        bars=header.get("bars", {}),
        reliability=config.get("reliability"),
        designed_by=tuple(designs),
        labels={name: label_of(spec) for name, spec in labelled.items() if label_of(spec)},
    )
    if "drawn_again" in header:
        study = with_samples(study).ordered([each["name"] for each in header["dimensions"]])
    return with_designs(study)


def _check_dimension(study: Study, dimension: Dimension) -> None:
    require(all(_ARRAY_NAME.fullmatch(name) for name in (dimension.name, *dimension.columns)), "a name is not one")
    require(dimension.scale in ("linear", "log"), "an axis has an unknown scale")
    require(len(dimension) > 0, "a dimension is empty")
    for name, column in dimension.columns.items():
        require(column.shape == (len(dimension),), "a column is of the wrong length")
        require((column.dtype == object) != (name in study.given_units), "a column and its unit do not agree")
    if dimension.is_axis:
        require(np.isfinite(dimension.labels).all(), "an axis has a value that is no number")
    for texts in (each for each in (dimension.labels, *dimension.columns.values()) if each.dtype == object):
        require(texts.ndim == 1 and set(map(type, texts)) == {str}, "a label is no text")


def _check(study: Study) -> None:
    """Works out all that is otherwise worked out on first use, so that no fault shows later as a traceback."""
    require(len(set(study.dims)) == len(study.dims) <= limits.DIMENSIONS, "its dimensions are not valid")
    require(study.size <= limits.POINTS, "it has too many points")
    require(study.precision in ("float32", "float64"), "its precision is not known")
    require(study.outputs and set(study.outputs) <= study.model.variables.keys(), "an output is not known")
    require(all(type(value) in (int, float) for value in study.constants.values()), "a constant is no number")
    require(all(map(is_unit, study.given_units.values())), "a unit is not known")
    for reading in study.readings:
        require(all(isinstance(reading[key], str) for key in ("file", "header", "how")), "a table's record is odd")
    require(all(isinstance(text, str) for texts in study.bars.values() for text in texts), "written bars are odd")
    for dimension in study.dimensions:
        _check_dimension(study, dimension)
    for option in (each for each in study.beam_model.options if each.choices and not each.or_file):
        require(study.options.get(option.name, option.choices[0]) in option.choices, "an option is not known")
    if study.solve:
        require(all(type(value) in (int, float) for value in study.solve[1:4]), "`solve` has an end that is no number")
    if study.samples:
        read_samples(study.samples, study.distributions)
    if study.reliability:
        require(read_reliability(study.reliability, study.distributions) == study.reliability, "`reliability` is odd")
    _ = study.condition, study.beam_dims, to_config(study)
    known = {
        *study.given_units,
        *study.expressions,
        *(name for name, value in study.defaults.items() if value is not None),
    }
    columns = {name for dimension in study.dimensions for name in dimension.columns}
    has_value = {*study.constants, *columns, *study.expressions, "required"}
    require(study.model.inputs.keys() <= known and study.given_units.keys() <= has_value, "a parameter has no value")


def from_bytes(data: bytes, location: str = "The cube") -> Study:
    """The study that `to_bytes` wrote. The bytes may come from anyone, so any fault in them is a clear error."""
    try:
        study = _study_from(data)
        _check(study)
    except Exception as error:  # whatever the bytes make of the readers
        fault = str(error).rstrip(".") if isinstance(error, InputError | BadGraph) else "it is not as sweep writes it"
        raise CubeError(
            f"{location} has a record of its study that cannot be used: {fault}. "
            f"If a later sweep wrote it, upgrade. {GET_ANOTHER}"
        ) from None
    return study


def further_dimensions(config: Mapping[str, Any]) -> dict[str, str]:
    """Of a stored config: each output that has several values at a point, and the dimension that they lie along."""
    of_beta = {each.name: each.over for each in RELIABILITY_RESULTS if each.over}
    known = of_beta if config.get("reliability") else {"utilisation_by_mode": "failure_mode"}
    return {name: dimension for name, dimension in known.items() if name in config["outputs"]}


def array_names(data: bytes) -> set[str]:
    """The arrays in the cube of a stored study, from its first line alone. There are none if that is damaged."""
    try:
        header = json.loads(io.BytesIO(data).readline())
        outputs = header["config"]["outputs"]
        stored = [each for each in header["dimensions"] if each["name"] != "sample" or "drawn_again" not in header]
        names = {*outputs, *(name for each in stored for name in (each["name"], *each["columns"]))}
        names |= set(further_dimensions(header["config"]).values())
        return {name for name in names if _ARRAY_NAME.fullmatch(name)}
    except (ValueError, LookupError, TypeError, RecursionError):
        return set()


def format_version(study: Study) -> int:
    """The lowest whose readers would pass over nothing that the study holds."""
    solves = [study.solve.as_config()] if study.solve and not study.reliability else []
    solves_for_own_variable = any(each["for"] not in study.beam_model.inputs for each in solves)
    has_limits = any(each.get("limits") for each in (*solves, *(entry["solve"] for entry in study.designed_by)))
    if solves_for_own_variable or has_limits or study.labels.keys() & study.distributions.keys():
        return 3
    drawn = [(each.kind, {*each.terms}, each.formulas) for each in study.distributions.values()]
    plain = all(kind in DISTRIBUTIONS[:3] and not keys & {"sd", "fractile"} and not f for kind, keys, f in drawn)
    newer = (study.theory, study.implied, study.reliability, study.designed_by, "correlation" in (study.samples or {}))
    return 1 if plain and not any(newer) and all(each.is_stored for each in study.dimensions) else 2


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def old_positions(old: Dimension, new: Dimension) -> Array:
    """For each label of `new`, its position in `old`, or -1."""
    if new.name == "sample":
        return cast(Array, Lazy(lambda at: np.where(at < len(old), at, -1), len(new), np.int64))
    if not new.is_axis:
        position = {label: at for at, label in enumerate(old.labels.tolist())}
        return np.array([position.get(label, -1) for label in new.labels.tolist()], dtype=np.int64)
    order = np.argsort(old.labels)
    ordered = old.labels[order]
    at = np.minimum(np.searchsorted(ordered, new.labels - SAME_LABEL * np.abs(new.labels)), len(old) - 1)
    return np.where(np.abs(ordered[at] - new.labels) <= SAME_LABEL * np.abs(new.labels), order[at], -1)


def _settings(study: Study) -> dict[str, Any]:
    """All that an extension may not change. A default written out, or a space in a formula, is no change."""

    def squeezed(text: Any) -> Any:
        # An axis of written bars may gain values.
        return "".join(re.sub(r"\('[^']*', area_", "(area_", text).split()) if isinstance(text, str) else text

    found: dict[str, Any] = {"model": study.model_name, "precision": study.precision, "where": squeezed(study.where)}
    found |= {f"options.{name}": value for name, value in to_config(study)["options"].items()}
    found |= {f"solve.{key}": value for key, value in study.solve.as_config().items()} if study.solve else {}
    found |= {f"samples.{key}": value for key, value in (study.samples or {}).items() if key != "count"}
    found |= {f"reliability.{key}": value for key, value in (study.reliability or {}).items()}
    found |= {name: squeezed(value) for name, value in {**study.defaults, **study.constants, **study.formulas}.items()}
    for dimension in study.dimensions:
        found |= dict.fromkeys(dimension.columns, "an axis" if dimension.is_axis else f"set by each {dimension.name}")
    found |= {name: distribution.as_config() for name, distribution in study.distributions.items()}
    own: Mapping[str, str] = {name: u for name, u in study.given_units.items() if name not in study.model.inputs}
    return found | {f"unit of {name}": unit for name, unit in own.items()} | {"dimensions": sorted(study.dims)}


def _design_changes(old: Study, new: Study) -> list[str]:
    """A list of codes may gain one."""
    before, after = ({e["name"]: json.loads(json.dumps(e)) for e in each.designed_by} for each in (old, new))
    found = []
    for name in before or after:
        was, now = before.get(name, {}), after.get(name, {})
        keys = [key for key in was | now if was.get(key) != now.get(key)]
        found += [f"designed_by {name}: {f'{listed(keys)} changed' if was and now else 'added or gone'}"] * bool(keys)
    return found


def differences(old: Study, new: Study) -> list[str]:
    """The changes from old to new other than added values and added outputs."""
    if old.model_name != new.model_name:
        return [f"model: was {old.model_name}, now {new.model_name}"]
    before, after = _settings(old), _settings(new)
    found = [
        f"{key}: was {shown(before.get(key, 'not given'))}, now {shown(after.get(key, 'not given'))}"
        for key in before | after
        if before.get(key) != after.get(key)
    ]
    if old.theory != new.theory:
        found = changes(old.model, new.model) + found
    found += _design_changes(old, new)
    if dropped := [name for name in old.outputs if name not in new.outputs]:
        found.append(f"outputs: {listed(dropped)} would be lost")
    for was in old.dimensions:
        if was.name not in new.dims:
            continue
        now = new.dimension(was.name)
        if was.name == "sample" and LONG < len(was) <= len(now):  # the first draws tell
            was = Dimension(was.name, np.arange(LONG), {name: each[:LONG] for name, each in was.columns.items()})
        position = old_positions(now, was)[:]
        if (position < 0).any():
            found.append(f"{was.name}: {listed(was.labels[position < 0][:17].tolist(), 8)} would be lost")
        elif not was.is_axis:
            for name in was.columns.keys() & now.columns.keys() - {CODE_NUMBER}:
                a, b = was.columns[name], now.columns[name][position]
                if (changed := (a != b) & ((a == a) | (b == b))).any():
                    at = int(changed.argmax())
                    found.append(f"{name} of {was.name} {was.labels[at]}: was {shown(a[at])}, now {shown(b[at])}")
    return found
