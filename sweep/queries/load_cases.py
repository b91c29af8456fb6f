"""The load cases that a design search or an interaction diagram puts on a study's beams."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from ..config.with_tables import refuse_conflicts, vocabulary_of
from ..errors import InputError, about, collect_notices, listed, notify
from ..study import checks
from ..study.study import Study
from ..tables.cases import read_cases
from ..tables.columns import EFFECTIVE_DEPTH
from ..tables.request import is_request
from ..theories.model_lookup import known_parameters, models_taking, refused_features

LoadCases = str | os.PathLike[str] | Sequence[Mapping[str, Any]] | Mapping[str, Any]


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
            notify(notice)
        for load in map(model.inputs.__getitem__, model.growing):
            column = columns[load.name] = np.asarray(columns.get(load.name, np.zeros(len(cases.labels))))
            if (empty := np.isnan(column)).any() and from_file:
                row = cases.row_numbers[int(empty.argmax())]
                notify(f"loads: row {row}, column '{load.name}': {empty.sum():,} empty cell(s) were taken as 0.")
            column[empty] = 0.0
            checks.check_values(load, column, cases.row_numbers)
    return cases.labels.tolist(), {name: columns[name] for name in model.growing}
