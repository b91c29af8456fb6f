"""Reads a table of cases, with its schedule."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, about, listed, notify, shown
from . import headers
from .ambiguous_columns import refuse_doubtful
from .columns import EFFECTIVE_DEPTH, SIZE, SPAN_RATIO, Reading, Vocabulary, find_column
from .envelopes import OTHER_AXIAL, combine_envelopes
from .files import inline_table, read_table
from .joining import join
from .own_schedules import leave_out_results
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


def _with_both_axial_forces(cases: Cases) -> Cases:
    """A row of an envelope becomes two where its partner has another axial force."""
    other = np.asarray(cases.columns.pop(OTHER_AXIAL, np.nan))
    if np.isnan(other).all():
        return cases
    rows = np.arange(len(other)).repeat(np.where(np.isnan(other), 1, 2))
    cases, is_second = _repeated(cases, rows, "other axial")
    cases.columns["axial"] = np.where(is_second, other[rows], cases.columns["axial"])
    return cases


def _repeated(cases: Cases, rows: Array, suffix: str) -> tuple[Cases, Array]:
    """Take these rows, and tell which of them repeat the one before. Their labels gain the suffix."""
    cases, again = cases.take(rows), np.append(False, np.diff(rows) == 0)
    cases.labels = np.asarray(cases.labels)
    cases.labels[again] = _suffixed(cases.labels[again], [suffix] * int(again.sum()))
    return cases, again


def _joined(cases: Cases, schedule: Cases, forces: Reading, members: Reading) -> Cases:
    found = join(forces, members)
    if found.forces is not None:
        cases, _ = _repeated(cases, found.forces, "next zone")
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
        own_keys = [coordinate_name(find_column(forces.columns, by).name) for by in forces.request.by]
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


def _add_shear_span(cases: Cases, vocabulary: Vocabulary) -> None:
    """Work out the shear span from a column of a/d."""
    header = cases.parameters.get(SPAN_RATIO.name)
    if header is None or SPAN_RATIO.name in vocabulary.used:
        return
    if EFFECTIVE_DEPTH.name not in cases.parameters:
        raise InputError(
            f"the column {shown(header)} gives the shear span only with the effective depth. "
            "Add a column `d`, or give `shear_span` in its place, or put it under `ignore`."
        )
    cases.columns["shear_span"] = np.multiply(cases.columns[SPAN_RATIO.name], cases.columns[EFFECTIVE_DEPTH.name])
    cases.units["shear_span"], cases.parameters["shear_span"] = "mm", header
    del cases.parameters[SPAN_RATIO.name]


def open_tables(given: Any, vocabulary: Vocabulary, locate: Locate) -> list[Reading]:
    """Open the table of cases, and its schedule if it has one. No column is read yet."""
    request, found = read_request(given) if is_request(given) else TableRequest(), []
    for each in filter(None, (request, request.join)):
        with about(each.file):
            words = headers.header_words(vocabulary, each)
            if is_request(given):
                table = read_table(locate(each.file), words, each.sheets)
            else:
                table = given if isinstance(given, Table) else inline_table(given)
            found.append(headers.start(table, each, vocabulary))
            if each is request.join:
                leave_out_results(found[-1], vocabulary)
    return found


def parameters_read(readings: list[Reading], vocabulary: Vocabulary) -> set[str]:
    """Give the parameters that a column of any of these tables supplies."""
    read = {name for reading in readings for name in reading.sources}
    read |= {"width", "height"} if SIZE.name in read else set()
    alternatives = {vocabulary.known[name].alternative for name in read & vocabulary.known.keys()}
    return read | (alternatives - {""})


def read_cases(given: Any, vocabulary: Vocabulary, locate: Locate = Path, *, list_labels: bool = True) -> Cases:
    """Read the rows of a file, a request's mapping, a list of mappings or a Table, in the usual units.

    Without `list_labels`, no notice lists the columns that are only labels.
    One that looks like an input is named in any case.
    """
    readings, converted = open_tables(given, vocabulary, locate), []
    for reading in readings:
        with about(reading.request.file):
            headers.assign(reading, vocabulary)
    for reading in readings:
        with about(reading.request.file):
            refuse_doubtful(reading, vocabulary, parameters_read(readings, vocabulary))
            converted.append(values_of(reading, vocabulary, list_labels))
    cases = converted[0]
    if readings[0].request.peak_moment:
        with about("peak_moment"):
            cases.columns["peak_moment"], cases.units["peak_moment"] = peak_moments(readings[0], cases), "kN·m"
    if readings[0].request.envelope == "combined":
        combine_envelopes(readings[0], cases)
    if len(readings) > 1:
        with about("join"):
            cases = _joined(cases, converted[1], *readings)
    _add_shear_span(cases, vocabulary)
    return _with_every_end(_with_both_axial_forces(cases))
