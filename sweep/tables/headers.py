"""Decides what each column of a table is, by the request, the program, its header and its cells."""

import re
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import InputError, about, listed, shown, suggestion
from ..notation import symbols
from ..notation.numbers import read_notation
from ..notation.spelling import fold, split_header
from ..notation.units import FORCE, MOMENT, STRESS, display_unit, normalise, parse_unit
from . import programs
from .cells import quantities
from .columns import (
    LOADS,
    SIZE,
    SPAN_RATIO,
    Column,
    Reading,
    Source,
    Vocabulary,
    columns_of,
    find_column,
    ignoring,
    in_yaml,
    lines_reading,
    settle,
    stated_unit,
)
from .files import SHEET
from .load_units import as_force
from .request import TableRequest
from .table import Table
from .zones import by_zone, position_column, zone_column

LABEL_HEADERS = ("name", "case")
_AXES = {"fx", "fz", "mx", "my", "mz"}
# Cells that can mean one thing only, in any language.
_SELF_EVIDENT = {"a grade of concrete": "fc", "stirrups": "stirrup_spacing", "a section": SIZE.name}


def header_words(vocabulary: Vocabulary, request: TableRequest) -> set[str]:
    """Give the folded names that mark a row as the header."""
    asked = [header.lstrip("-") for header in request.headers]
    return {fold(split_header(name)[0]) for name in (*vocabulary.known, *vocabulary.used, *LABEL_HEADERS, *asked)}


def _column_with_unit(columns: list[Column], text: str) -> Column:
    """A unit in square brackets after a header, as in `Vu ton [tf]`, is the unit of that column."""
    try:
        return find_column(columns, text)
    except InputError:
        match = re.fullmatch(r"(.+?)\s*\[([^\[\]]+)\]", text)
        if not match:
            raise
    column, unit = find_column(columns, match[1]), as_force(match[2].strip())
    parse_unit(unit)
    column.take_unit(unit)
    column.unit_was_given = True
    return column


def _source(columns: list[Column], text: str) -> Source:
    minus = normalise(text).startswith("-") and not any(text in (each.header, each.name) for each in columns)
    return Source(_column_with_unit(columns, normalise(text)[1:].strip() if minus else text), -1 if minus else 1)


def _read_units_of_loads(reading: Reading, vocabulary: Vocabulary) -> None:
    """Any word in a load's header that could be a unit is read as one, or refused."""
    for name, sources in reading.sources.items():
        load = vocabulary.known.get(name)
        if load is None or parse_unit(load.unit).dimension not in (FORCE, MOMENT):
            continue
        for column, _ in sources:
            found = stated_unit(column, load)
            if found.unit:
                column.take_unit(found.unit)
            elif found.word and column.holds_a_value:
                problem = f"in the header {shown(column.header)}, '{found.word}' may be a unit. Say which unit holds."
                raise settle(problem, lines_reading(load, sources))
            elif found.word:  # all zeros, which are the same in any unit
                column.take_unit(load.unit)


def is_force(column: Column, columns: list[Column]) -> bool:
    """Tell whether Fy is a force along y and not the yield stress, or Nu an axial force and not the factor ν."""
    if column.name.lower() == "nu":
        return column.name != "nu" and any(unit or not 0 < size <= 1 for size, unit in quantities(column.cells))
    beside = [other.name for other in columns if other.name.lower() in _AXES]
    if column.name.lower() != "fy" or column.dimension == STRESS:
        return False
    return bool(beside) and (column.name != "fy" or any(name.islower() for name in beside))


def _by_symbol(column: Column, vocabulary: Vocabulary) -> tuple[str, str]:
    word, known = symbols.squeezed(column.name).lower(), vocabulary.readable
    if (name := symbols.NOTATION_HEADERS.get(word)) in known and column.holds in ("", "bars", "a grade of steel"):
        with about(f"column {shown(column.header)}"):
            notation = any(
                read_notation(cell, name, known[name].unit, column.unit) for cell in column.cells.words[:200]
            )
        return (name, "") if notation else ("", "")
    name, end = symbols.meaning(column.name)
    name = vocabulary.own_symbols.get(word) or name
    if name == "effective_depth" and not column.holds_a_value:
        return "", ""
    if name == "shear_span" and not (name in vocabulary.inputs and column.holds_a_value):
        return "", ""
    return (name, end) if name in known and column.fits(known[name]) else ("", "")


def _by_cells(column: Column, vocabulary: Vocabulary) -> str:
    name = _SELF_EVIDENT.get(column.holds, "")
    # C30 and M20 may be marks, and a slab's bars are spaced too.
    marks = (
        name == "fc" and not re.search(r"/", "".join(column.cells.words)) and not symbols.hinted_parameter(column.name)
    )
    other = re.search(r"slab|flange|side|skin|top|bot|column|support", column.name.lower())
    return name if name in vocabulary.readable and not marks and not other else ""


def _read_as_asked(reading: Reading, vocabulary: Vocabulary) -> None:
    request, spelled = reading.request, {name: name for name in vocabulary.readable} | vocabulary.spellings
    with about("ignore"):
        reading.ignored = [find_column(reading.columns, header) for header in request.ignore]
    with about("labels"):
        reading.labels = [find_column(reading.columns, header) for header in request.labels]
    reading.labels += [column for column in reading.columns if column.name in vocabulary.labels]
    for key, headers in request.columns.items():
        with about(f"columns.{key}"):
            if fold(key) == "name":
                reading.label = find_column(reading.columns, headers[0])
                continue
            name = spelled.get(symbols.NOTATION_HEADERS.get(fold(key), fold(key)))
            if name is None:
                raise InputError(f"this is not a parameter. {suggestion(key, vocabulary.readable)}")
            if len(headers) > 1 and name not in LOADS:
                raise InputError("only a load can have several columns. Give one.")
            reading.sources[name] = [_source(reading.columns, header) for header in headers]
            if any(source.column in (*reading.ignored, *reading.labels) for source in reading.sources[name]):
                raise InputError("its column is under `ignore` or `labels` too. Keep one of them.")
    reading.asked = set(reading.sources)


def _read_by_names(reading: Reading, vocabulary: Vocabulary) -> None:
    earlier = set(reading.sources)
    for column in reading.open + [c for c in reading.labels if c.name in vocabulary.used]:
        name = vocabulary.spellings.get(fold(column.name))
        if name and name not in earlier and not is_force(column, reading.columns):
            if name in reading.sources:
                raise InputError(f"the column {shown(column.header)} is repeated. Keep one of them.")
            reading.sources[name] = [Source(column)]


def _read_claims(reading: Reading, vocabulary: Vocabulary, claims: list[tuple[Column, str, str]]) -> None:
    """Each is a column, the parameter that it seems to be, and the end of an envelope or ''."""
    for name in dict.fromkeys(name for _, name, _ in claims if name):
        columns, ends = zip(*((column, end) for column, meant, end in claims if meant == name), strict=True)
        if vocabulary.is_covered_by(name, reading.sources):
            continue
        if len(columns) > 1 and sorted(ends) != ["max", "min"] and not vocabulary.is_covered_by(name, vocabulary.swept):
            lines = [f"columns: {{{name}: {in_yaml(column.name)}}}" for column in columns] + [ignoring(columns[-1])]
            raise settle(f"the columns {listed(shown(c.header) for c in columns)} could each be {name}.", lines)
        reading.sources[name] = list(map(Source, columns))


def _leave_needless_span_ratio(reading: Reading, vocabulary: Vocabulary) -> None:
    """A column of a/d is rounded, so it gives way to the shear span itself."""
    if "shear_span" in (*reading.sources, *vocabulary.given) and SPAN_RATIO.name not in reading.asked:
        reading.sources.pop(SPAN_RATIO.name, None)


def _take_units_of_the_system(reading: Reading, vocabulary: Vocabulary) -> None:
    """Note the columns that give no unit. Under `units: us` they take the usual US one."""
    for name, sources in reading.sources.items():
        usual = vocabulary.readable[name].unit if name in vocabulary.readable else "1"
        us_unit = display_unit(usual, "us")
        for column in (source.column for source in sources if not source.column.unit):
            column.is_bare = us_unit != usual
            if column.is_bare and reading.request.units == "us":
                column.take_unit(us_unit)


def _leave_what_is_swept(reading: Reading, vocabulary: Vocabulary) -> None:
    for name in [name for name in reading.sources if vocabulary.is_covered_by(name, vocabulary.swept)]:
        if name in reading.asked:
            raise InputError(f"{name} is under `columns`, and the config sweeps it or solves for it. Keep one of them.")
        reading.swept |= {source.column: name for source in reading.sources.pop(name)}


def _grouping_columns(reading: Reading, keys: list[Column]) -> list[Column]:
    """Those that a program or a person leaves blank to mean "as above": the member and the load case.

    In a table of no known program, their headers may be in any language, so any text before the first value counts.
    """
    unread = reading.unread
    first_read = next((at for at, column in enumerate(reading.columns) if column not in unread), 0)
    leading = [] if reading.program else [column for column in reading.columns[:first_read] if not column.dimension]
    return [
        column
        for column in unread
        if (column.is_a_label or column in keys or column in leading)
        and not (column.is_position or symbols.is_a_step(column.name))
        and not programs.matching([column], ["Node"])
    ]


def _continue_blanks(reading: Reading, keys: list[Column]) -> None:
    """A blank under a member or a case continues it; and in such a row, so does a blank in the beam's own columns."""
    if len(reading.unread) == 1 and fold(reading.unread[0].name) == "name":  # each row is a case of its own
        return
    labels, count = _grouping_columns(reading, keys), len(reading.row_numbers)
    members = [c for c in labels if symbols.names_a_member(c.name) or c in keys] or labels[:1]
    same_member = np.all([c.cells.empty for c in members if c.header != SHEET] or [np.zeros(count, bool)], axis=0)
    named = [column for column in labels if column.is_a_label or column in members]
    # A column of unknown meaning, such as a remark, goes on only in a row that names nothing new.
    nothing_new = np.all([c.cells.empty for c in named if c.header != SHEET] or [np.zeros(count, bool)], axis=0)
    for column in labels:
        blank = column.cells.empty if column in named else column.cells.empty & nothing_new
        column.cells = column.cells.filled_down(blank)
    for name, sources in reading.sources.items():
        if name not in (*LOADS, "peak_moment"):
            column = sources[0].column
            column.cells = column.cells.filled_down(column.cells.empty & same_member)


def _is_words(cell: Any) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha() and " " in cell


def _drop_rows_without_forces(reading: Reading) -> None:
    """A program's table has headings, and RFEM's repeats its extremes under the words Extremes and Total."""
    loads = [source.column for name, each in reading.sources.items() if name in LOADS for source in each]
    if not (reading.request.program and loads):
        return
    idle = np.all([column.cells.empty for column in loads], axis=0)
    if len(loads) > 1 and loads[0].cells.plain is None:  # a heading that is merged across them
        idle |= np.all([c.cells.texts == loads[0].cells.texts for c in loads], axis=0) & loads[0].cells.each(
            _is_words, bool
        )
    for column in reading.named(symbols.names_a_member):
        idle |= column.cells.each(lambda cell: bool(re.match(r"extremes|total", fold(cell))), bool)
    if idle.any() and not idle.all():
        reading.keep(np.flatnonzero(~idle))


def _choose_label(reading: Reading) -> None:
    for header in LABEL_HEADERS:
        for column in reading.named(lambda name, header=header: fold(name) == header):
            # In a table of forces, a load case or a member has many rows.
            others = [c for c in reading.unread if c is not column and (c.is_a_label or c.is_position)]
            many = header == "case" or reading.request.by or others or zone_column(reading)
            repeats = column.cells.groups.max() + 1 < len(column.cells)
            if reading.label is None and not (many and repeats):
                reading.label = column


def start(table: Table, request: TableRequest, vocabulary: Vocabulary) -> Reading:
    """Begin the reading of a table: it has its columns, and none is read yet."""
    zoned = by_zone(table, {fold(name.lstrip("-")) for name in (*request.headers, *vocabulary.spellings)})
    table = zoned or table
    reading = Reading(request, columns_of(table, vocabulary), table.row_numbers, table.decimal_commas_likely)
    for column in reading.columns:
        column.made |= column.header == SHEET or (zoned is not None and column.cells is table.columns[-1])
    return reading


def assign(reading: Reading, vocabulary: Vocabulary) -> None:
    """Decide what each column is: by the request, the program, parameters' own names, usual symbols, then the cells."""
    reading.program = programs.program_of(reading)
    _read_as_asked(reading, vocabulary)
    programs.split_units(reading)
    keys = []
    for header in reading.request.by:
        with suppress(InputError):  # the join will say that it is missing
            keys.append(find_column(reading.columns, header))
    reading.labels += keys
    if reading.request.program:
        programs.read_by_program(reading, vocabulary.known)
    _read_by_names(reading, vocabulary)
    programs.read_by_program(reading, vocabulary.known)
    _read_claims(reading, vocabulary, [(column, *_by_symbol(column, vocabulary)) for column in reading.open])
    _read_claims(reading, vocabulary, [(column, _by_cells(column, vocabulary), "") for column in reading.open])
    programs.turn_signs(reading)
    _leave_needless_span_ratio(reading, vocabulary)
    _leave_what_is_swept(reading, vocabulary)
    _read_units_of_loads(reading, vocabulary)
    _take_units_of_the_system(reading, vocabulary)
    _continue_blanks(reading, keys)
    _drop_rows_without_forces(reading)
    _choose_label(reading)
    places = (position_column(reading), programs.end_column(reading), zone_column(reading))
    reading.labels += [column for column in places if column and (reading.program or reading.request.by)]
