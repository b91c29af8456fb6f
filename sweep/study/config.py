"""Reads a config into a Study."""

import keyword
import os
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..equations.declaration import Model
from ..errors import InputError, about, shown, suggestion
from ..notation.bars import STIRRUP_NAMES, read_stirrups
from ..notation.spelling import fold, read_choice, read_keys, split_header
from ..tables.cases import read_cases
from . import checks
from .config_files import check_size, read_config
from .expressions import names_in
from .loading import load_model
from .model_lookup import configured_model, find_model, known_parameters, read_options
from .named_units import with_named_units
from .parameter_entries import Axis, Distribution, Formula, read_value
from .samples import draw, read_samples
from .solving import read_solve, with_required
from .stored_theory import from_data, graph_of
from .study import Dimension, Study
from .with_tables import fill_empty_cells, refuse_conflicts, swept_names, vocabulary_of
from .written_bars import with_written_bars, written

Config = str | os.PathLike[str] | Mapping[str, Any] | Study
KEYS = ("model", "options", "parameters", "cases", "samples", "where", "solve", "outputs", "precision")


def reserved_names(model: Model) -> set[str]:
    return {*model.variables, "case", "sample", "failure_mode", "pi", "ductile", "zarr", "_sweep"}


def _with_stirrups(given: Mapping[Any, Any], known: Collection[str]) -> tuple[Mapping[Any, Any], bool]:
    """Ø10@150 gives the bar as well as the spacing, unless that is given too; and whether the steel is mild."""
    found, mild = dict(given), False
    for key, spec in given.items():
        if fold(key) not in (*STIRRUP_NAMES[:3], "stirrups", "links") or "stirrup_spacing" not in known:
            continue
        with about(f"parameters.{key}"):
            items = spec if isinstance(spec, list | tuple) else [spec]
            if not any(each := [read_stirrups(item) for item in items]):
                continue
            kinds = {one and (one.values["stirrup_area"], one.values.get("stirrup_legs", 2), one.mild) for one in each}
            if len(kinds) > 1 or each[0] is None:
                raise InputError("an axis of stirrups needs one bar for all. Put several bars in a table of `cases`.")
        names = {fold(split_header(other, known)[0]) for other in found if other != key}
        names |= {"stirrup_area"} if "stirrup_diameter" in names else set()
        del found[key]
        values = {"stirrup_spacing": spec, "stirrup_legs": each[0].values.get("stirrup_legs")}
        found |= {name: values.get(name, items[0]) for name in each[0].values if name not in names}
        mild = each[0].mild
    return found, mild


def _read_parameters(model: Model, given: Mapping[Any, Any]) -> dict[str, tuple[Any, str]]:
    known = known_parameters(model)
    entries: dict[str, tuple[Any, str]] = {}
    for key, spec in given.items():
        name, bare = split_header(key, known)
        name = fold(name) if fold(name) in known else dict(model.symbols).get(fold(name), name)
        with about(f"parameters.{name[:60]}"):
            if name.lower() in map(str.lower, entries):
                raise InputError("it is repeated, in another spelling. Keep one of them.")
            if name.lower() in reserved_names(model) or keyword.iskeyword(name):
                raise InputError("this name has a meaning of its own. Choose another.")
            if not re.fullmatch(r"[^\W\d_]\w{0,59}", name):
                raise InputError(f"a name has only letters, digits and underscores. {suggestion(name, model.inputs)}")
            entries[name] = read_value(name, spec, known[name].unit if name in known else None, bare)
            if sum(len(v.values) for v, _ in entries.values() if isinstance(v, Axis)) > 2 * limits.AXIS_VALUES:
                raise InputError(f"the axes have over {2 * limits.AXIS_VALUES:,} values between them. Use fewer.")
    return entries


def locate(folder: Path, confined: bool, name: str) -> Path:
    if confined and ("\0" in name or not (folder / name).resolve().is_relative_to(folder.resolve())):
        raise InputError("it is outside the served folder. Put the table there, or give the cases inline.")
    return folder / name


def _read_outputs(model: Model, given: Any) -> tuple[str, ...]:
    with about("outputs"):
        names = given if isinstance(given, list | tuple) else [given]
        if given == "all":
            return tuple(model.variables)
        chosen = [read_choice(name, model.variables) for name in names]
        if not chosen:
            raise InputError("the list is empty. Name at least one, or leave the key out.")
        if repeated := [name for name in chosen if chosen.count(name) > 1]:
            raise InputError(f"{repeated[0]} is repeated. Give each once.")
        return tuple(name for name in model.variables if name in chosen)


def _sample_dimension(distributions: Mapping[str, Distribution], samples: Mapping[str, Any] | None) -> Dimension:
    if samples is None:
        raise InputError(
            f"samples: {next(iter(distributions))} is a distribution, so the study needs samples. "
            "Add `samples: {method: sobol, count: 4096, seed: 1}`."
        )
    if not distributions:
        raise InputError(
            "samples: no parameter is a distribution. Write one, as in fc: {normal: {mean: 35, cov: 0.1}}."
        )
    if samples["count"] * len(distributions) > limits.POINTS_IN_MEMORY:
        raise InputError(f"samples: count times distributions is over {limits.POINTS_IN_MEMORY:,}. Take fewer.")
    return Dimension("sample", np.arange(samples["count"]), draw(distributions, **samples))


class Chosen(NamedTuple):
    model: Model
    options: dict[str, Any]
    theory: str


def _with_files(model: Model, options: Any, folder: Path) -> Any:
    """An option that names a file gets its content, which the cube then keeps."""
    if not isinstance(options, Mapping):
        return options
    found, with_file = dict(options), [each.name for each in model.options if each.or_file]
    for key, value in options.items():
        if fold(key) in with_file and isinstance(value, str | os.PathLike) and Path(value).suffix:
            with about(f"options.{key}"):
                if not isinstance(content := read_config(folder / value), Mapping):
                    raise InputError(f"{value} must hold `name = value` entries. `sweep init de` writes an example.")
                found[key] = content
    return found


def read_model(config: Mapping[str, Any], folder: Path, confined: bool) -> Chosen:
    declared = find_model(config.get("model")) if confined else load_model(config.get("model"), folder)
    options = config.get("options", {})
    options = read_options(declared, options if confined else _with_files(declared, options, folder))
    theory = graph_of(declared, options)
    model = from_data(theory) if theory else configured_model(declared, options)
    return Chosen(model, options, theory)


def _build(config: Any, folder: Path, confined: bool, sampled: bool, bars: Mapping[str, Any]) -> Study:
    if config is None:
        raise InputError("The config is empty. `sweep init` writes one to start from.")
    config = {key: value for key, value in read_keys(config, KEYS, ["model"]).items() if value is not None}
    model, options, theory = read_model(config, folder, confined)
    if not isinstance(given := config.get("parameters", {}), Mapping) or len(given) > limits.PARAMETERS:
        raise InputError(f"parameters: {shown(given)} must be up to {limits.PARAMETERS} `name: value` entries.")
    given, mild = _with_stirrups(given, known_parameters(model))
    entries = _read_parameters(model, given)
    solve = None
    if "solve" in config:
        with about("solve"):
            solve = read_solve(model, config["solve"])
            if solve.name in entries or "required" in entries:
                name = solve.name if solve.name in entries else "required"
                raise InputError(f"{name} is also under `parameters`. Remove it there: its value is what is found.")
        model = with_required(model, solve.name)
        entries[solve.name] = (solve.end, model.inputs[solve.name].unit)

    def of_kind(kind: type) -> dict[str, Any]:
        return {name: value for name, (value, _) in entries.items() if isinstance(value, kind)}

    formulas = {name: formula.text for name, formula in of_kind(Formula).items()}
    used: set[str] = set()
    for key, text in {**{f"parameters.{n}": t for n, t in formulas.items()}, "where": config.get("where", "0")}.items():
        with about(key):
            used |= names_in(text, [*entries, *(model.inputs.keys() - entries.keys())])

    cases = None
    if "cases" in config:
        varied = {name for name, (value, _) in entries.items() if isinstance(value, Axis | Distribution)}
        swept = swept_names(varied | ({solve.name} if solve else set()), formulas)
        taken = reserved_names(model) | {name.lower() for name in entries}
        with about("cases"):
            cases = read_cases(
                config["cases"], vocabulary_of(model, entries, swept, used, taken), partial(locate, folder, confined)
            )
        # What `columns` names stands above the config.
        alternatives = {known.alternative for name in cases.parameters if (known := known_parameters(model).get(name))}
        for name in entries.keys() & {*cases.parameters, *alternatives}:
            del entries[name]
            formulas.pop(name, None)
    units = {name: unit for name, (_, unit) in entries.items() if name not in formulas}
    dimensions = [Dimension(name, axis.values, {name: axis.values}, axis.scale) for name, axis in of_kind(Axis).items()]
    if cases:
        dimensions.insert(0, Dimension("case", cases.labels, cases.columns))
        units |= cases.units
    distributions = of_kind(Distribution)
    with about("samples"):
        samples = read_samples(config["samples"]) if "samples" in config else None
    if sampled and (distributions or samples):
        dimensions.append(_sample_dimension(distributions, samples))
    with about("precision"):
        precision = read_choice(config.get("precision", "float32"), ("float32", "float64"))

    outputs = _read_outputs(model, config.get("outputs", ["utilisation", "mode"]))
    outputs += ("required",) * bool(solve and "required" not in outputs)
    study = Study(model.name, options, of_kind(float), formulas, tuple(dimensions), units, config.get("where"), outputs)
    study = replace(
        study, precision=precision, distributions=distributions, samples=samples, solve=solve, theory=theory
    )
    study = with_named_units(replace(study, readings=tuple(cases.readings) if cases else ()), used)
    checks.check_names(study, list(entries), used)
    checks.check_required(study)
    if cases:
        fill_empty_cells(study, cases)
    checks.check_study(study, used, cases.row_numbers if cases else None)
    areas = {name: spec for key, spec in given.items() if (name := fold(key)).startswith("area_") and name in entries}
    written_areas = {name: texts for name, spec in {**areas, **bars}.items() if (texts := written(spec))}
    study = with_written_bars(study, written_areas, mild, cases)
    if cases:
        refuse_conflicts(study, cases)
    if study.condition and (unknown := study.condition.names & set(study.solved_names)):
        raise InputError(f"where: {min(unknown)} is not known until it is solved for. Filter in `sweep query`.")
    # Loads go innermost, where the kernel's vectorised loop is.
    return study.ordered(sorted(study.dims, key=lambda name: name not in study.beam_dims))


def load_study(
    config: Config,
    folder: Path | None = None,
    confined: bool = False,
    sampled: bool = True,
    bars: Mapping[str, Any] | None = None,
) -> Study:
    """From a file or a mapping. `confined` runs no code, and keeps tables within `folder`.

    Without `sampled`, nothing is drawn.
    `bars` holds the values of areas whose entries in the config only stand in for arrays.
    """
    if isinstance(config, Study):
        return config
    if isinstance(config, str | os.PathLike):
        config, folder = read_config(Path(config)), Path(config).parent
    elif confined:
        with about("config"):
            check_size(config)
    return _build(config, folder or Path(), confined, sampled, bars or {})
