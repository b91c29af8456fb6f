"""Reads a config into a Study."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

from ..chance.random_parameters import Distribution
from ..equations.declaration import Model, Parameter
from ..equations.expressions import names_in
from ..errors import InputError, about, notify
from ..notation.config_files import check_size, read_config
from ..notation.spelling import fold, read_choice, read_keys
from ..notation.units import BARE
from ..study import checks
from ..study.correlation import check_correlation
from ..study.designs import CODE, CODE_NUMBER, code_dimension, with_designs
from ..study.labels import label_of
from ..study.reliability import ALWAYS_STORED, read_reliability, study_class
from ..study.samples import read_samples, with_samples
from ..study.solving import Solve, read_solve
from ..study.study import Dimension, Study
from ..tables.cases import read_cases
from ..tables.values import Cases
from ..theories.loading import read_model
from ..theories.model_lookup import known_parameters
from .design_entries import Designs, read_designs
from .named_units import with_named_units
from .parameter_entries import Axis, Formula
from .parameters import (
    Entries,
    formulas_of,
    names_used,
    of_kind,
    read_labels,
    read_parameters,
    reserved_names,
    with_stirrups,
)
from .with_tables import fill_empty_cells, refuse_conflicts, swept_names, vocabulary_of
from .written_bars import with_written_bars, written

Config = str | os.PathLike[str] | Mapping[str, Any] | Study
KEYS = {
    "model": "a model's name, or the file of a theory",
    "options": "the model's choices",
    "parameters": "the beam and its loads: constants, lists, ranges, expressions and distributions",
    "cases": "a table of load cases or of members",
    "samples": "how many draws to make from the distributions, and how",
    "reliability": "gives the reliability index at each point",
    "designed_by": "a code that first sizes the beam at each point",
    "where": "a condition; other points are excluded",
    "solve": "a parameter to find at each point",
    "outputs": "the results to store",
    "precision": "of the stored results",
}


def locate(folder: Path, confined: bool, name: str) -> Path:
    if confined and ("\0" in name or not (folder / name).resolve().is_relative_to(folder.resolve())):
        raise InputError("it is outside the served folder. Put the table there, or give the cases inline.")
    return folder / name


def _read_outputs(study: Study, given: Any) -> tuple[str, ...]:
    variables = study.model.variables
    with about("outputs"):
        names = list(variables) if given == "all" else given if isinstance(given, list | tuple) else [given]
        chosen = [read_choice(name, variables) for name in names]
        if not chosen:
            raise InputError("the list is empty. Name at least one, or leave the key out.")
        if repeated := [name for name in chosen if chosen.count(name) > 1]:
            raise InputError(f"{repeated[0]} is repeated. Give each once.")
    chosen += ["required", "designed", *(ALWAYS_STORED if study.reliability else ())]
    return tuple(name for name in variables if name in chosen)


def _read_solve(model: Model, config: Mapping[str, Any], entries: Entries, used: set[str]) -> Solve:
    """It enters the solved name, at the second end of its range."""
    if "designed_by" in config and "reliability" not in config:
        raise InputError("beside `designed_by` it can only aim at a β. Add `reliability`, or keep one of the two.")
    # Any name that an expression uses will do, such as a reinforcement ratio or a partial factor.
    own = {name: Parameter(name, BARE, name, low=-inf) for name in sorted(used - {"required"} - reserved_names(model))}
    aim, known = ("beta", known_parameters(model)) if "reliability" in config else ("utilisation", model.inputs)
    sisters = {name: each for name, each in known_parameters(model).items() if name in used}
    solve, unit = read_solve(own | sisters | known, config["solve"], aim)
    if solve.name not in (*used, *model.inputs):
        raise InputError(f"for: nothing in this study uses {solve.name}. Choose another.")
    if solve.name in entries:
        raise InputError(f"{solve.name} is also under `parameters`. Remove it there: its value is what is found.")
    entries[solve.name] = (solve.end, unit)
    return solve


def _enter_designs(model: Model, designs: Designs, entries: Entries) -> None:
    """Until the codes are set up, `required` stands at the second end of its range."""
    solve = Solve.from_config(designs.entries[0]["solve"])
    if solve.name in model.inputs and not entries.keys() & {solve.name, model.inputs[solve.name].alternative}:
        entries[solve.name] = (Formula("required"), designs.unit)
    if "required" not in names_used(entries, ["required"]):
        notify(f"designed_by: nothing uses the size that it gives. Write {solve.name}: {{expr: required}}.")
    entries["required"] = (solve.end, designs.unit)


def _read_cases(model: Model, given: Any, entries: Entries, found: set[str], used: set[str], find: Any) -> Cases:
    """`found` are the names that are solved for. What `columns` names stands above the config, and leaves `entries`."""
    varied = {name for name, (value, _) in entries.items() if isinstance(value, Axis | Distribution)}
    swept = swept_names(varied | found, formulas_of(entries))
    taken = reserved_names(model) | {name.lower() for name in entries}
    cases = read_cases(given, vocabulary_of(model, entries, swept, used, taken), find)
    alternatives = {known.alternative for name in cases.parameters if (known := known_parameters(model).get(name))}
    for name in entries.keys() & {*cases.parameters, *alternatives}:
        del entries[name]
    return cases


def _read_uncertainty(config: Mapping[str, Any], drawn: Mapping[str, Distribution], sampled: bool) -> tuple[Any, Any]:
    """The keys `samples` and `reliability`."""
    if "samples" in config and "reliability" in config:
        raise InputError("reliability: it takes the place of `samples`. Keep one of the two.")
    if sampled and drawn and not config.keys() & {"samples", "reliability"}:
        raise InputError(
            f"samples: {next(iter(drawn))} is a distribution, so the study needs samples. "
            "Add `samples: {method: sobol, count: 4096, seed: 1}`, or `reliability: {}` for β."
        )
    with about("samples"):
        samples = read_samples(config["samples"], drawn) if "samples" in config else None
    with about("reliability"):
        return samples, read_reliability(config["reliability"], drawn) if "reliability" in config else None


def _build(config: Any, folder: Path, confined: bool, sampled: bool, bars: Mapping[str, Any]) -> Study:
    if config is None:
        raise InputError("The config is empty. `sweep init` writes one to start from.")
    keys = read_keys(config, list(KEYS), ["model"]).items()
    config = {key: value for key, value in keys if (value is not False if key == "reliability" else value is not None)}
    model, options, theory = read_model(config, folder, confined)
    given, mild = with_stirrups(config.get("parameters", {}), known_parameters(model))
    entries, designs, solve, cases = read_parameters(model, given), Designs(), None, None
    labels = read_labels(model, given)
    if "required" in entries and config.keys() & {"solve", "designed_by"}:
        raise InputError("solve: required is also under `parameters`. Remove it there: its value is what is found.")
    if "designed_by" in config:
        with about("designed_by"):
            designs = read_designs(config["designed_by"], entries, folder, confined)
    used = names_used(entries, model.inputs) | designs.used
    with about("where"):
        used |= names_in(config.get("where", "0"), [*entries, *(model.inputs.keys() - entries.keys())])
    if "solve" in config:
        with about("solve"):
            solve = _read_solve(model, config, entries, used)
            labels |= {solve.name: label} if (label := label_of(config["solve"])) else {}
    if designs.entries:
        _enter_designs(model, designs, entries)
        used.add("required")
    if "cases" in config:
        with about("cases"):
            found = {"required", *([solve.name] if solve else [])} & entries.keys() - given.keys()
            cases = _read_cases(model, config["cases"], entries, found, used, partial(locate, folder, confined))

    formulas, drawn = formulas_of(entries), of_kind(entries, Distribution)
    units = {name: unit for name, (_, unit) in entries.items() if name not in formulas} | (cases.units if cases else {})
    dimensions = [Dimension("case", cases.labels, cases.columns)] if cases else []
    if isinstance(config.get("designed_by"), list | tuple):
        with about("designed_by"):
            dimensions.append(code_dimension(designs.entries))
        units[CODE_NUMBER] = "1"
    for name, axis in of_kind(entries, Axis).items():
        dimensions.append(Dimension(name, axis.values, {name: axis.values}, axis.scale))
    samples, reliability = _read_uncertainty(config, drawn, sampled)
    with about("precision"):
        precision = read_choice(config.get("precision", "float32"), ("float32", "float64"))
    study = study_class(reliability)(
        model.name, options, of_kind(entries, float), formulas, tuple(dimensions), units, config.get("where"),
        precision=precision, distributions=drawn, samples=samples, readings=tuple(cases.readings) if cases else (),
        solve=solve, theory=theory, reliability=reliability, designed_by=designs.entries, labels=labels,
    )  # fmt: skip
    study = replace(study, outputs=_read_outputs(study, config.get("outputs", [study.model.main_result, "mode"])))
    study = with_named_units(study, used)

    checks.check_own_names(study, [CODE] * (CODE_NUMBER in units))
    checks.check_names(study, list(entries), used)
    checks.check_required(study)
    if cases:
        fill_empty_cells(study, cases)
    check_correlation(study)
    study = with_samples(study) if sampled and samples else study
    checks.check_study(study, used, cases.row_numbers if cases else None)
    areas = {name: spec for key, spec in given.items() if (name := fold(key)).startswith("area_") and name in entries}
    written_areas = {name: texts for name, spec in {**areas, **bars}.items() if (texts := written(spec))}
    study = with_written_bars(study, written_areas, mild, cases)
    if cases:
        refuse_conflicts(study, cases)
    checks.check_condition(study)
    checks.check_solve(study)
    study = with_designs(study, check=True)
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
