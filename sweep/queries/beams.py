"""Takes beams out of a study, to put other loads on them or give them to another model."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..config.loading import load_study
from ..config.with_tables import refuse_conflicts, vocabulary_of
from ..equations.declaration import Model
from ..errors import InputError, about, collect_notices, listed, notify
from ..study import checks
from ..study.study import Study
from ..tables.cases import read_cases
from ..tables.columns import EFFECTIVE_DEPTH
from ..tables.request import is_request
from ..theories.model_lookup import find_model, known_parameters, models_taking, read_options, refused_features
from ..theories.stored_theory import from_data

LoadCases = str | os.PathLike[str] | Sequence[Mapping[str, Any]] | Mapping[str, Any]


def _sister(study: Study, model: str | Model) -> Model:
    target = from_data(study.theory) if study.theory and model == study.model_name else find_model(model)
    if target.name != study.model_name and not (target.rectangular and study.model.rectangular):
        raise InputError(f"{target.name} and {study.model_name} do not describe the same kind of member.")
    return target


def _options_for(study: Study, target: Model) -> dict[str, Any]:
    """Without a user's theory's own options, which mean nothing to another model."""
    own = {option.name for option in study.model.options} if study.theory and target.graph != study.theory else set()
    return {name: value for name, value in study.options.items() if name not in own}


def restate(study: Study, values: Mapping[str, Any], model: str | Model) -> Study:
    """The beams with these values (scalars, or arrays of one length) under a model, with its own defaults."""
    target = _sister(study, model)
    defaults = study.defaults.keys() - (study.implied.keys() & target.inputs.keys())
    given = {name: values[name] for name in known_parameters(target) if name in values and name not in defaults}
    given |= {name: values[name] for name in study.model.load_names}
    count = max(map(np.size, given.values()))
    rows = [{name: float(np.broadcast_to(value, count)[at]) for name, value in given.items()} for at in range(count)]
    with collect_notices():  # the study has had its say on these values
        return load_study({"model": target, "options": _options_for(study, target), "cases": rows})


def under(study: Study, model: str | Model) -> Study:
    """The same grid and formulas under a model, with its own defaults."""
    target = _sister(study, model)
    if (target.name, target.graph) == (study.model_name, study.theory):
        return study
    if study.results.beyond_the_kernel:
        raise InputError(
            "models: this study keeps to one model. To set codes side by side, list them in `designed_by`."
        )
    with collect_notices():  # the study has had its say on these values
        options = read_options(target, _options_for(study, target))
        other = replace(study.under(target, options), outputs=("utilisation", "mode"), pass_or_fail=False)
        checks.check_required(other)
        checks.check_study(other, study.formula_names, None)
        other.kind.check(other)
    return other


def read_loads(study: Study, loads: LoadCases) -> tuple[list[str], dict[str, Array]]:
    """The names of the load cases, and each load of the model. A load that is not given is zero."""
    model, from_file = study.model, is_request(loads)
    known = known_parameters(model)
    of_beam = {name for name, each in known.items() if each.group != "loads"}
    swept = {name for name in of_beam if name not in study.units or study.depends_on[name]}
    with about("loads"):
        given = [loads] if isinstance(loads, Mapping) and not from_file else loads
        with collect_notices() as notices:
            cases = read_cases(given, vocabulary_of(model, of_beam, swept if from_file else ()))
        if cases.rivals and not from_file:
            raise InputError(f"{min(cases.rivals)} is not a load. A load case gives {listed(model.load_names)}.")
        if EFFECTIVE_DEPTH.name in cases.parameters:
            raise InputError("an effective depth is not a load. Put that column under `ignore`.")
        refuse_conflicts(study, cases)
        columns = {name: cases.columns[name] for name in cases.units if name in known}
        for name in columns.keys() - set(model.growing):
            if known[name].grows:
                continue
            if name not in refused_features(model):
                raise InputError(f"{name} is not a load. A load case gives {listed(model.load_names)}.")
            if np.nan_to_num(columns[name]).any():
                raise InputError(f"{model.name} cannot take {name}. These models do: {listed(models_taking(name))}.")
        if not columns.keys() & set(model.load_names) or (not from_file and cases.columns.keys() - known.keys()):
            headers = listed(reading["header"] for reading in cases.readings)
            raise InputError(f"a load case gives a name and {listed(model.load_names)}, not {headers}.")
        for notice in notices:
            notify(notice.replace("ride along as coordinates", "are not read"))
        for load in map(model.inputs.__getitem__, model.growing):
            column = columns[load.name] = np.asarray(columns.get(load.name, np.zeros(len(cases.labels))))
            if (empty := np.isnan(column)).any() and from_file:
                row = cases.row_numbers[int(empty.argmax())]
                notify(f"loads: row {row}, column '{load.name}': {empty.sum():,} empty cell(s) were taken as 0.")
            column[empty] = 0.0
            checks.check_values(load, column, cases.row_numbers)
    return cases.labels.tolist(), {name: columns[name] for name in model.growing}
