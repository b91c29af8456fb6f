"""Analysis programs: their columns and signs, how their tables are recognised, and their member end forces."""

import tomllib
from collections.abc import Collection, Iterable
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError, about, listed
from ..notation import symbols
from ..notation.spelling import read_choice
from ..notation.units import STRESS
from .cells import groups_of
from .columns import Column, Program, Reading, Source, settle

_OPTIONAL: dict[str, list[str]] = {key: [] for key in ("turned", "marks", "end_forces", "position")}
PROGRAMS = {
    name: Program(name, **_OPTIONAL | profile)
    for name, profile in tomllib.loads(Path(__file__).with_name("programs.toml").read_text("utf-8")).items()
}
_AUTOMATIC = PROGRAMS["etabs"]


def matching(columns: Iterable[Column], headers: Iterable[str]) -> list[Column]:
    wanted = {symbols.squeezed(header).lower() for header in headers}
    return [
        c for c in columns if symbols.squeezed(c.name).lower().removesuffix("no") in wanted and c.dimension != STRESS
    ]


def _fits(program: Program, columns: list[Column]) -> bool:
    found = {load for load, headers in program.columns.items() if matching(columns, headers)}
    more = len(found) > 2 or program.columns == _AUTOMATIC.columns or matching(columns, program.weak_axis)
    return {"shear", "moment"} <= found and bool(more)


def program_of(reading: Reading) -> Program | None:
    if not reading.request.program:
        return _AUTOMATIC if _fits(_AUTOMATIC, reading.columns) else None
    with about("program"):
        return PROGRAMS.get(read_choice(reading.request.program, [*PROGRAMS, "none"]))


def read_by_program(reading: Reading, loads: Collection[str]) -> None:
    """The loads that `columns` has not named."""
    if program := reading.program:
        for load in [load for load in program.columns if load in loads and load not in reading.sources]:
            if len(found := matching(reading.open, program.columns[load])) == 1:
                reading.sources[load] = [Source(found[0])]
        reading.weak_axis += matching(reading.open, program.weak_axis)


def turn_signs(reading: Reading) -> None:
    """A minus under `columns` and the program's own convention say the same thing, so they do not cancel."""
    for load in reading.sources.keys() & (reading.program.turned if reading.program else ()):
        reading.sources[load] = [source._replace(sign=-1) for source in reading.sources[load]]


def likely_programs(reading: Reading) -> tuple[list[Program], bool]:
    """Those whose tables look like this one, and whether it has one's own marks."""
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
    programs, marked = ([], False) if reading.program or reading.request.program else likely_programs(reading)
    if programs and not any(_as_the_program_has_it(reading, each, marked) for each in programs):
        titles = " or ".join(each.title for each in programs)
        raise settle(
            f"it is laid out as {titles} saves forces, and programs differ in their axes and signs. "
            "(`program: none` takes the signs as `columns` gives them.)",
            [f"program: {each.name}" for each in programs],
        )


def end_column(reading: Reading) -> Column | None:
    return next(iter(matching(reading.columns, reading.program.end_forces)), None) if reading.program else None


def at_far_end(reading: Reading, nodes: Column) -> Array:
    """Of a table with a row for each end of a member in each case: the second of each pair."""
    count = len(reading.row_numbers)
    labels = [column for column in reading.columns if column not in (nodes, reading.label)]
    members = [column for column in labels if symbols.names_a_member(column.name)]
    cases = [column for column in reading.columns if symbols.names_a_case(column.name)]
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
