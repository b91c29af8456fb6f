"""Reads a table of cases, with its schedule."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, about, listed, notify
from . import headers
from .ambiguous_columns import refuse_doubtful
from .columns import SIZE, Reading, Vocabulary, find_column
from .files import inline_table, read_table
from .joining import join
from .peaks import peak_moments
from .request import TableRequest, is_request, read_request
from .table import Table
from .values import Cases, coordinate_name, differ, values_of

Locate = Callable[[str], Path]  # finds a file, or refuses it


def _suffixed(labels: Array, suffixes: Any) -> Array:
    return np.array(
        [f"{label} {suffix}".rstrip() for label, suffix in zip(labels, suffixes, strict=True)], dtype=object
    )


def _with_every_end(cases: Cases) -> Cases:
    """A row that holds several values of a load becomes a row for each."""
    while cases.other_ends:
        name, others = cases.other_ends.popitem()
        ends = np.column_stack([cases.columns[name], *others])
        if len(others) == 1:
            ends = np.column_stack([np.fmax.reduce(ends, axis=1), np.fmin.reduce(ends, axis=1)])
        words = (
            [f"max {name}", f"min {name}"] if len(others) == 1 else [f"{name} {at + 1}" for at in range(ends.shape[1])]
        )
        cases = cases.take(np.arange(len(ends)).repeat(len(words)))
        cases.columns[name], cases.labels = ends.ravel(), _suffixed(cases.labels, words * len(ends))
    return cases


def _joined(cases: Cases, schedule: Cases, forces: Reading, members: Reading) -> Cases:
    found = join(forces, members)
    if found.forces is not None:
        cases = cases.take(found.forces)
        again = np.append(False, np.diff(found.forces) == 0)
        cases.labels = np.asarray(cases.labels)
        cases.labels[again] = _suffixed(cases.labels[again], ["next zone"] * int(again.sum()))
    keys = [coordinate_name(find_column(members.columns, by).name) for by in members.request.by]
    schedule.columns = {name: column for name, column in schedule.columns.items() if name not in keys}
    schedule = schedule.take(found.schedule)
    for name, column in schedule.columns.items():
        own = name
        if name.lower() in map(str.lower, cases.columns):
            if name in schedule.parameters:
                if name not in cases.units or differ(column, cases.columns[name]).any():
                    raise InputError(f"{name} is a column of both tables. Keep one, or put the other under `ignore`.")
                continue
            own = f"schedule_{name}"
        cases.columns[own] = column
        cases.units |= {own: schedule.units[name]} if name in schedule.units else {}
    for part in ("other_ends", "bars", "rivals", "parameters"):
        getattr(cases, part).update(getattr(schedule, part))
    cases.readings += schedule.readings
    if found.without_forces:
        names = [" ".join(member.values()) for member in found.without_forces]
        how = f"NOT CHECKED, having no forces: {listed(names, 40)}"
        notify(f"Members of {members.request.file} are {how}.")
        own_keys = [coordinate_name(find_column(forces.columns, by).name) for by in members.request.by]
        idle = [dict(zip(own_keys, member.values(), strict=True)) for member in found.without_forces]
        cases.readings.append(
            {
                "file": members.request.file,
                "header": ", ".join(members.request.by),
                "parameter": None,
                "how": how,
                "without_forces": idle,
            }
        )
    return cases


def open_tables(given: Any, vocabulary: Vocabulary, locate: Locate) -> list[Reading]:
    """That of the cases, and the schedule if there is one, with nothing read yet."""
    request, found = read_request(given) if is_request(given) else TableRequest(), []
    for each in filter(None, (request, request.join)):
        with about(each.file):
            words = headers.header_words(vocabulary, each)
            if is_request(given):
                table = read_table(locate(each.file), words, each.sheets)
            else:
                table = given if isinstance(given, Table) else inline_table(given)
            found.append(headers.start(table, each, vocabulary))
    return found


def parameters_read(readings: list[Reading], vocabulary: Vocabulary) -> set[str]:
    read = {name for reading in readings for name in reading.sources}
    read |= {"width", "height"} if SIZE.name in read else set()
    return read | {vocabulary.known[name].alternative for name in read & vocabulary.known.keys()}


def read_cases(given: Any, vocabulary: Vocabulary, locate: Locate = Path) -> Cases:
    """From a file's name, a request's mapping, a list of mappings, or a Table."""
    readings, converted = open_tables(given, vocabulary, locate), []
    for reading in readings:
        with about(reading.request.file):
            headers.assign(reading, vocabulary)
    for reading in readings:
        with about(reading.request.file):
            refuse_doubtful(reading, vocabulary, parameters_read(readings, vocabulary))
            converted.append(values_of(reading, vocabulary))
    cases = converted[0]
    if readings[0].request.peak_moment:
        with about("peak_moment"):
            cases.columns["peak_moment"], cases.units["peak_moment"] = peak_moments(readings[0], cases), "kN·m"
    if len(readings) > 1:
        with about("join"):
            cases = _joined(cases, converted[1], *readings)
    return _with_every_end(cases)
