"""The load cases that a design search or an interaction diagram puts on a study's beams."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..config.look_up_rows import differences, study_of_rows, writes_steel
from ..config.with_tables import fill_empty_cells, refuse_conflicts, vocabulary_of
from ..errors import InputError, about, collect_notices, listed, notify, shown
from ..study import checks
from ..study.study import Study
from ..tables.cases import read_cases
from ..tables.columns import EFFECTIVE_DEPTH, in_yaml, settle
from ..tables.request import is_request
from ..tables.values import Cases
from ..theories.model_lookup import known_parameters, models_taking, refused_features

LoadCases = str | os.PathLike[str] | Sequence[Mapping[str, Any]] | Mapping[str, Any]


def _refuse_other_beams(study: Study, cases: Cases, loads: Mapping[str, Array]) -> None:
    """Raise if the bars, stirrups or effective depth that a table writes are not those of the study's beams."""
    rivals = cases.rivals.items()
    beams = replace(
        cases,
        columns=cases.columns | {name: each.values for name, each in rivals},
        units=cases.units | {name: study.units[name] for name, _ in rivals},
        parameters=cases.parameters | {name: each.header for name, each in rivals},
    )
    if not writes_steel(beams):
        return
    for end in (slice(1), slice(-1, None)):  # a depth may fit the first height alone
        places = {name: column.ravel() for name, column in study.columns_at([end] * len(study.dims)).items()}
        places |= loads
        with collect_notices():  # they would be of beams that are not checked
            rows = study_of_rows(study, beams, places, key="loads", chosen=study.dims)
        apart = differences(study, places, rows, beams, within=1e-3)
        if names := list(apart):
            steel = (*beams.bars, "stirrup_spacing", EFFECTIVE_DEPTH.name)
            headers = [beams.parameters[name] for name in steel if name in beams.parameters]
            row = cases.row_numbers[int(apart[names[0]].argmax())]
            raise settle(
                f"row {row}: by {listed(map(shown, headers))}, its beam has another {listed(names)} than the study's.",
                [f"ignore: [{', '.join(map(in_yaml, headers))}]"],
            )


def read_loads(study: Study, loads: LoadCases) -> tuple[list[str], dict[str, Array]]:
    """Give the names of the load cases, and each load of the model. A load that is not given is zero."""
    model, from_file = study.model, is_request(loads)
    known, wanted = known_parameters(model), f"A load case gives {listed(model.load_names)}."
    of_beam = {name for name, each in known.items() if each.group != "loads"}
    swept = {name for name in of_beam if name not in study.units or study.depends_on[name]}
    vocabulary = vocabulary_of(model, of_beam, swept if from_file else ())
    with about("loads"):
        cases = read_cases([loads] if isinstance(loads, Mapping) and not from_file else loads, vocabulary)
        if cases.rivals and not from_file:
            raise InputError(f"{min(cases.rivals)} is not a load. {wanted}")
        refuse_conflicts(study, cases)
        for name in (name for name in cases.units if name in known and not known[name].grows):
            if name in refused_features(model) and np.nan_to_num(cases.columns[name]).any():
                raise InputError(f"{model.name} cannot take {name}. These models do: {listed(models_taking(name))}.")
            if name not in (*model.growing, *refused_features(model)):
                raise InputError(f"{name} is not a load. {wanted}")
        if not cases.units.keys() & set(model.load_names) or (not from_file and cases.columns.keys() - known.keys()):
            headers = listed(reading["header"] for reading in cases.readings)
            raise InputError(f"a load case gives a name and {listed(model.load_names)}, not {headers}.")
        if from_file:  # in a list, each case names only the loads that it has
            fill_empty_cells(study, cases, "loads", only=model.growing)
            if absent := [name for name in model.load_names if name not in cases.units]:
                notify(f"loads: not given, and TAKEN AS ZERO in every row: {listed(absent)}.")
        columns = {name: np.nan_to_num(cases.columns.get(name, np.zeros(len(cases.labels)))) for name in model.growing}
        for name, column in columns.items():
            checks.check_values(model.inputs[name], column, cases.row_numbers)
        _refuse_other_beams(study, cases, columns)
    return cases.labels.tolist(), columns
