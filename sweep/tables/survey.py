"""What each column of a table would become. It refuses no column, so that one can be corrected."""

from dataclasses import replace
from typing import Any

from ..errors import InputError, collect_notices
from . import headers, programs
from .ambiguous_columns import doubt_of
from .cases import Locate, open_tables, parameters_read
from .columns import Reading, Vocabulary, in_yaml, signed
from .values import values_of


def _assigned(reading: Reading, vocabulary: Vocabulary, guess: bool) -> tuple[Reading, list[str], str]:
    """With the programs that it looks like, and what stopped the reading. `guess` takes a single such program."""
    likely = [] if reading.request.program else [each.name for each in programs.likely_programs(reading)[0]]
    if len(likely) == 1 and guess:
        reading = replace(reading, request=replace(reading.request, program=likely[0]))
    try:
        headers.assign(reading, vocabulary)
        programs.refuse_unnamed(reading)
    except InputError as error:
        return reading, likely, str(error)
    return reading, likely, ""


def survey(given: Any, vocabulary: Vocabulary, locate: Locate, guess: bool = False) -> list[dict[str, Any]]:
    """Describe each file's columns. Each has a `role`: read, label, ignore, unchecked, or open with a `doubt`."""
    found = [_assigned(reading, vocabulary, guess) for reading in open_tables(given, vocabulary, locate)]
    read, files = parameters_read([reading for reading, _, _ in found], vocabulary), []
    for reading, likely, problem in found:
        hows: dict[str, str] = {}
        try:
            with collect_notices():
                hows = {each["header"]: each["how"] for each in values_of(reading, vocabulary).readings}
        except InputError as error:
            problem = problem or str(error)
        sources = {source.column: (name, source.sign) for name, each in reading.sources.items() for source in each}
        sources |= {reading.label: ("name", 1)} if reading.label else {}
        columns = []
        for column in reading.columns:
            doubt = doubt_of(column, reading, vocabulary, read) if column in reading.open else None
            roles = {
                "read": column in sources,
                "ignore": column in reading.ignored or column in reading.swept,
                "unchecked": column in reading.weak_axis,
                "open": doubt,
                "label": True,
            }
            parameter, sign = sources.get(column, (None, 1))
            columns.append(
                {"header": column.header, "name": column.reference, "parameter": parameter, "sign": sign}
                | {"role": next(role for role, holds in roles.items() if holds), "made": column.made}
                | {"bare": column.is_bare}
                | {"how": hows.get(column.header, ""), "doubt": str(doubt or ""), "first": column.cells.first(3)}
            )
        program = reading.program.name if reading.program else None
        files.append(
            {"file": reading.request.file, "rows": len(reading.row_numbers), "columns": columns}
            | {"program": program, "likely_programs": likely, "problem": problem, "sheets": reading.request.sheets}
        )
    return files


def strict_mapping(file: dict[str, Any]) -> list[str]:
    """Give the lines of YAML that read this file in the same way. A column in doubt is left out, and so refused."""

    def names(role: str) -> str:
        return ", ".join(in_yaml(c["name"]) for c in file["columns"] if c["role"] == role and not c["made"])

    read: dict[str, list[str]] = {}
    for column in (each for each in file["columns"] if each["parameter"]):
        read.setdefault(column["parameter"], []).append(in_yaml(signed(column["name"], column["sign"])))
    lines = [f"file: {in_yaml(file['file'])}"]
    if file["sheets"]:
        lines.append(f"sheet: [{', '.join(map(in_yaml, file['sheets']))}]")
    if file["program"]:
        lines.append(f"program: {file['program']}")
    lines.append("strict: true")
    if read:
        lines.append("columns:")
    lines += [f"  {name}: {each[0] if len(each) == 1 else '[' + ', '.join(each) + ']'}" for name, each in read.items()]
    lines += [f"{key}: [{names(role)}]" for key, role in (("labels", "label"), ("ignore", "ignore")) if names(role)]
    if names("open"):
        lines.append(f"# to settle, under columns or ignore: {names('open')}")
    return lines
