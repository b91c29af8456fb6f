"""Analysis programs: their columns and signs, how their tables are recognised, and their member end forces."""

import re
import tomllib
from collections.abc import Collection, Iterable
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError, about, listed, notify, shown
from ..notation import symbols
from ..notation.spelling import fold, read_choice
from ..notation.units import LENGTH, STRESS, is_unit, normalise
from .cells import groups_of, quantities
from .columns import Column, Program, Reading, Source, settle
from .envelope_marks import find_marks
from .load_units import as_force, dimension_in_header, is_only_a_unit

_OPTIONAL: dict[str, list[str]] = {key: [] for key in ("turned", "marks", "end_forces", "position")}
PROGRAMS = {
    name: Program(name, **_OPTIONAL | profile)
    for name, profile in tomllib.loads(Path(__file__).with_name("programs.toml").read_text("utf-8")).items()
}
_AUTOMATIC = PROGRAMS["etabs"]


def matching(columns: Iterable[Column], headers: Iterable[str]) -> list[Column]:
    """Give the columns that have one of these headers, whatever their case, spaces and units."""
    wanted = {symbols.squeezed(header).lower() for header in headers}
    return [
        c for c in columns if symbols.squeezed(c.name).lower().removesuffix("no") in wanted and c.dimension != STRESS
    ]


def _after(name: str, header: str) -> str | None:
    """What follows a force's name in a header that starts with it, or None. `T` does not start `Type`."""
    letters = r"[\s_.-]*".join(map(re.escape, symbols.squeezed(name)))
    match = re.match(rf"(?:(?:max|min)\w*\W*)?{letters}(.*)", normalise(header), re.IGNORECASE)
    if match is None:
        return None
    rest = match[1]
    is_glued_word = rest[:1].isalnum() and not (len(name) > 1 and dimension_in_header(f"V {rest}"))
    return None if is_glued_word and not re.match(r"max|min|ed\b|u\b|d\b", rest, re.IGNORECASE) else rest


def _starts_with_one(column: Column, names: Iterable[str]) -> str | None:
    if column.dimension in (STRESS, LENGTH) or column.is_a_label or column.made:
        return None
    return max((name for name in names if _after(name, column.header) is not None), key=len, default=None)


def load_of(reading: Reading, column: Column) -> str | None:
    """Name the load that the program means by the start of this column's header."""
    loads = reading.program.columns if reading.program else {}
    return next((load for load, names in loads.items() if _starts_with_one(column, names)), None)


def split_units(reading: Reading) -> None:
    """Where only a unit follows the name of a program's force, the column goes by that name."""
    program = reading.program
    if program is None:
        return
    names = [*(name for each in program.columns.values() for name in each), *program.weak_axis]
    for column in reading.open:
        name = _starts_with_one(column, names)
        rest = (_after(name, column.header) or "").strip(" _,:/()[]{}") if name else ""
        has_prefix = re.match("max|min", column.header, re.IGNORECASE)
        if name and rest and not has_prefix and not matching([column], names) and is_only_a_unit(rest):
            column.name = name
            column.take_unit(as_force(rest) if is_unit(as_force(rest)) and rest not in ("T", "k", "K") else "")


def _fits(program: Program, columns: list[Column]) -> bool:
    found = {load for load, headers in program.columns.items() if matching(columns, headers)}
    more = len(found) > 2 or program.columns == _AUTOMATIC.columns or matching(columns, program.weak_axis)
    return {"shear", "moment"} <= found and bool(more)


def program_of(reading: Reading) -> Program | None:
    """Give the program that the request names, or else ETABS if the table is laid out as ETABS saves it."""
    if not reading.request.program:
        return _AUTOMATIC if _fits(_AUTOMATIC, reading.columns) else None
    with about("program"):
        return PROGRAMS.get(read_choice(reading.request.program, [*PROGRAMS, "none"]))


def read_by_program(reading: Reading, loads: Collection[str]) -> None:
    """Take the program's columns for the loads that `columns` has not named, and note those of the weak axis."""
    if program := reading.program:
        for load in [load for load in program.columns if load in loads and load not in reading.sources]:
            if len(found := matching(reading.open, program.columns[load])) == 1:
                reading.sources[load] = [Source(found[0])]
        reading.weak_axis += matching(reading.open, program.weak_axis)


def missing_force(reading: Reading, doubted: Column) -> InputError | None:
    """Give the error for an ETABS table that lacks a force, since that is why its other forces are in doubt."""
    own = [*(names[0] for names in _AUTOMATIC.columns.values()), *_AUTOMATIC.weak_axis]
    found = matching(reading.columns, own)
    if reading.program or reading.request.program or doubted not in found or len(found) < 3:
        return None
    absent = {load: names[0] for load, names in _AUTOMATIC.columns.items() if not matching(found, names)}
    absent = {load: header for load, header in absent.items() if load in ("shear", "moment")}
    named = " and no ".join(f"column {header} (the {load})" for load, header in absent.items())
    return settle(
        f"it is laid out as ETABS saves forces, but has no {named}. Save it with every force, or else go on without.",
        [f"program: etabs    # if there is no {' and no '.join(absent)}"],
    )


def tell_of_missing_forces(reading: Reading, loads: Collection[str]) -> None:
    """Give a notice for each force of the named program that the table lacks."""
    if reading.program and reading.request.program:
        for load, names in reading.program.columns.items():
            if load in loads and load not in (*reading.sources, *reading.swept.values()):
                notify(f"No column {names[0]} is read, so the table gives no {load}.")


def refuse_unsigned_envelope(reading: Reading) -> None:
    """Refuse Midas's `(all)` envelope if it may hold sizes alone, since hogging would be taken as sagging."""
    signed = [source.column for load in ("moment", "axial") for source in reading.sources.get(load, ())]
    if not (reading.program and reading.program.name == "midas" and signed):
        return
    for cases in (column for column in reading.columns if symbols.names_a_case(column.name)):
        rows = np.flatnonzero(cases.cells.each(lambda cell: bool(re.search(r"\(\s*all\s*\)", fold(cell))), bool))
        numbers = [number for column in signed for number, _ in quantities(column.cells.take(rows))]
        if any(numbers) and min(numbers) >= 0:
            raise InputError(
                f"row {reading.row_numbers[rows[0]]}: {shown(cases.cells.texts[rows[0]])} is an envelope of sizes, "
                "which may have lost the signs of its moments. Save the (max) and (min) envelopes in its place."
            )


def turn_signs(reading: Reading) -> None:
    """Apply the program's signs. A minus under `columns` says the same thing, so the two do not cancel."""
    for load in reading.sources.keys() & (reading.program.turned if reading.program else ()):
        reading.sources[load] = [source._replace(sign=-1) for source in reading.sources[load]]


def likely_programs(reading: Reading) -> tuple[list[Program], bool]:
    """Give the programs whose tables look like this one, and tell whether it has the marks of any."""
    fitting = [
        each for each in PROGRAMS.values() if _fits(each, reading.columns) and each.columns != _AUTOMATIC.columns
    ]
    marks = {each.name: len(matching(reading.columns, each.marks)) for each in fitting}
    return [each for each in fitting if marks[each.name] == max(marks.values())], any(marks.values())


def _as_the_program_has_it(reading: Reading, program: Program, marked: bool) -> bool:
    """Whether `columns` says all that `program` would. Without its marks, any sign will do that the user chose."""
    if matching(reading.columns, program.end_forces):
        return False
    for load in ("moment", "axial"):
        own = [c for c in matching(reading.columns, program.columns[load]) if c.holds_a_value]
        signs = {source.sign for source in reading.sources.get(load, ())}
        agrees = signs == {-1 if load in program.turned else 1} or (not marked and load in reading.asked)
        if set(own) - set(reading.ignored) and not agrees:
            return False
    return "moment" in reading.asked or bool(matching(reading.ignored, program.columns["moment"]))


def refuse_unnamed(reading: Reading) -> None:
    """Refuse a table that is laid out as a program's, unless that program or its signs are given."""
    programs, marked = ([], False) if reading.program or reading.request.program else likely_programs(reading)
    if programs and not any(_as_the_program_has_it(reading, each, marked) for each in programs):
        titles = " or ".join(each.title for each in programs)
        raise settle(
            f"it is laid out as {titles} saves forces, and programs differ in their axes and signs. "
            "(`program: none` takes the signs as `columns` gives them.)",
            [f"program: {each.name}" for each in programs],
        )


def is_summary(reading: Reading) -> bool:
    """Tell whether this is STAAD's Summary tab, with rows such as Max Fx. It has turned the far end's signs already."""
    words = reading.columns[0].cells.words
    return bool(words) and all(re.fullmatch(r"(max|min)\w*_?[fm][xyz]", fold(word)) for word in words)


def end_column(reading: Reading) -> Column | None:
    """Find the column that names each row's node, if the rows are member end forces."""
    if reading.program is None or is_summary(reading):
        return None
    return next(iter(matching(reading.columns, reading.program.end_forces)), None)


def at_far_end(reading: Reading, nodes: Column) -> Array:
    """Tell which rows of member end forces are at the far end: the second of each member's two in a case."""
    count = len(reading.row_numbers)
    labels = [column for column in reading.columns if column not in (nodes, reading.label)]
    members = [column for column in labels if symbols.names_a_member(column.name)]
    cases = [column for column in reading.columns if symbols.names_a_case(column.name)]
    if (marks := find_marks(reading)) and marks.column not in cases:
        cases.append(marks.column)
    pairs = groups_of([column.cells for column in (*members, *cases)], count)
    order = np.argsort(pairs, kind="stable")
    far = np.zeros(count, bool)
    far[order[1::2]] = True
    wrong = np.bincount(pairs)[pairs] != 2
    if not wrong.any():
        # A member starts at the same node in every case, and ends at another.
        member = groups_of([column.cells for column in members], count)
        start = np.zeros(count, np.int64)
        start[member[~far]] = nodes.cells.groups[~far]
        wrong = (start[member] == nodes.cells.groups) == far
    if wrong.any() or not members:
        raise InputError(
            f"row {reading.row_numbers[int(wrong.argmax())]}: member end forces need the member, and two rows for each "
            f"of its cases: the start node, then the end ({listed(c.header for c in (*members, *cases, nodes))}). "
            "Save the table unsorted, or save section forces."
        )
    return far
