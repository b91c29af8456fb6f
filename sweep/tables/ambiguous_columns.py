"""Refuses a column that is not read and could change the answer, with the lines that settle it."""

from collections.abc import Collection

from ..equations import Parameter
from ..errors import InputError, listed, nearest_name, shown
from ..notation import symbols
from ..notation.spelling import fold, name_before_brackets
from ..notation.units import LENGTH, PLAIN, describe, normalise
from . import programs
from .cells import quantities
from .columns import SPAN_RATIO, Column, Reading, Source, Vocabulary, ignoring, in_yaml, lines_reading, settle
from .headers import is_force
from .load_units import dimension_in_header
from .table import UNNAMED

_MAY_BE = {
    "bars": ("area_bottom", "area_top", "area_side"),
    "stirrups": ("stirrups",),
    "a section": ("size",),
    "a grade of concrete": ("fc",),
    "a grade of steel": ("fy", "stirrup_fy"),
}
_SIGNS = {"moment": ("sagging", "hogging"), "axial": ("tension", "compression")}


def possible_loads(column: Column, vocabulary: Vocabulary) -> list[str]:
    """Name the loads that a column may hold: by its name, any of a like model; by its unit, one of this model."""
    known = vocabulary.known
    by_name = symbols.loads_by_name(column.name) or symbols.loads_by_symbol_within(column.name)
    named = [load for load in by_name if load in known and column.fits(known[load])]
    if column.dimension != LENGTH and (meant := symbols.meaning(column.name)[0]) in vocabulary.loads:
        return [meant]  # its unit may be mistyped, as kN/m is for kN·m
    dimension = column.dimension
    if dimension is None and not (column.is_a_label or symbols.is_beside_the_check(column.name)):
        dimension = dimension_in_header(column.header)
    return named or [load for load in symbols.loads_by_unit(dimension) if load in vocabulary.loads]


def _reading_as(name: str, header: str) -> str:
    return f"columns: {{{name}: {in_yaml(header)}}}"


def _load_lines(load: Parameter, columns: list[Column], reading: Reading) -> list[str]:
    """One line where the headers or the program tell the signs, and else one for each thing that they may mean."""

    def lines(turned: Collection[Column], condition: str = "") -> list[str]:
        return lines_reading(load, [Source(column, -1 if column in turned else 1) for column in columns], condition)

    if load.name not in _SIGNS or (reading.program and all(programs.load_of(reading, c) for c in columns)):
        return lines(())
    sizes = [c for c in columns if all(number >= 0 for number, _ in quantities(c.cells))]
    sure = [column for column in sizes if symbols.direction(column.name) < 0]
    if all(symbols.direction(column.name) for column in columns):
        return lines(sure)
    positive, negative = _SIGNS[load.name]
    as_ours, opposite = lines(sure, f"if {positive} is positive"), lines(columns, f"if {negative} is positive")
    supports = [c for c in sizes if load.name == "moment" and symbols.is_at_a_support(c.name)]
    if supports:
        return lines([*sure, *supports], "if those at the supports are sizes of hogging") + as_ours
    return opposite + as_ours if load.name == "axial" else as_ours + opposite  # codes take compression as positive


def _doubt_of_a_force(column: Column, reading: Reading, vocabulary: Vocabulary) -> None:
    """Under a program, a header that starts with the name of one of its forces is that force, whatever follows."""
    load = programs.load_of(reading, column) or ""
    if not reading.program or load not in vocabulary.known or load in vocabulary.swept or not column.holds_a_value:
        return
    columns = [*(source.column for source in reading.sources.get(load, ())), column]
    problem = f"the column {shown(column.header)} looks like the {load} of {reading.program.title}, and is not read."
    lines = _load_lines(vocabulary.known[load], columns, reading) if load in vocabulary.loads else []
    raise settle(problem, [*lines, ignoring(column)])


def _doubt_of_a_load(column: Column, reading: Reading, vocabulary: Vocabulary, read: Collection[str]) -> None:
    loads = [load for load in possible_loads(column, vocabulary) if load not in vocabulary.swept]
    unread = [load for load in loads if load not in read]
    if not (loads and column.holds_a_value):
        return
    if not set(unread) - set(vocabulary.given) and symbols.is_beside_the_check(column.name):
        return
    several = symbols.is_one_of_several(column.name) and not symbols.has_an_axis(column.name)
    named = symbols.loads_by_name(column.name) or symbols.loads_by_symbol_within(column.name)
    if loads[0] in read and (symbols.has_an_axis(column.name) or (named and not several and not unread)):
        return  # it is kept, and shown as not checked
    about_it = f"the column {shown(column.header)} looks like a load"
    if not (taken := [load for load in (loads if several else unread or loads) if load in vocabulary.loads]):
        raise settle(f"{about_it}, and this model takes no {' or '.join(loads)}.", [ignoring(column)])
    if set(taken) == {"shear", "axial"} and symbols.is_along_x(column.name):
        taken = ["axial", "shear"]  # in most programs x runs along the member
    load = taken[0]
    alike = [c for c in reading.open if several and symbols.is_one_of_several(c.name)]
    columns = [c for c in alike if possible_loads(c, vocabulary)[:1] == [load]] or [column]
    columns = [source.column for source in reading.sources.get(load, ())] + columns
    lines = _load_lines(vocabulary.known[load], columns, reading)
    for other in [] if named and set(taken) != {"shear", "axial"} else taken[1:]:
        lines += _load_lines(vocabulary.known[other], [column], reading)
    raise settle(f"{about_it}, and is not read.", [*lines, ignoring(column)])


def _doubt_of_a_name(column: Column, reading: Reading, vocabulary: Vocabulary, read: Collection[str]) -> None:
    about_it, start = f"the column {shown(column.header)}", fold(name_before_brackets(normalise(column.header)))
    known, settled = vocabulary.readable, {*read, *vocabulary.swept}
    if start in vocabulary.known and start not in settled and not is_force(column, reading.columns):
        problem = f"{about_it} has more than a unit after '{start}'. Write '{start} [unit]'."
        is_load = start in vocabulary.loads
        lines = (
            _load_lines(vocabulary.known[start], [column], reading) if is_load else [_reading_as(start, column.header)]
        )
        raise settle(problem, [*lines, ignoring(column)])
    if column.name.lower() in ("fy", "nu") or not column.holds_a_value:
        return
    near = symbols.hinted_parameter(column.name) or {"D": "height"}.get(column.name)
    if near not in known or near in vocabulary.loads:
        near = nearest_name(fold(column.name), vocabulary.known, cutoff=0.8)
        beside = near in vocabulary.given and symbols.is_beside_the_check(column.name)
        near = None if beside or near in read else near
    if near and column.fits(known[near]) and not vocabulary.is_covered_by(near, {*vocabulary.swept, *reading.asked}):
        is_load = near in vocabulary.loads
        lines = _load_lines(known[near], [column], reading) if is_load else [_reading_as(near, column.name)]
        if near == "height":
            lines = [] if near in read else [f"{lines[0]}    # if it is the overall depth"]
            lines.append(f"{_reading_as('effective_depth', column.name)}    # if it is the depth to the bars")
        raise settle(f"{about_it} is not a parameter. Did you mean '{near}'?", [*lines, ignoring(column)])


def _doubt_of_a_symbol(column: Column, vocabulary: Vocabulary, read: Collection[str]) -> None:
    """Refuse a symbol such as ρw or dg, if no other column and no config gives the parameter that it speaks of."""
    name = symbols.input_spoken_of(column.name) or ""
    if (
        name not in vocabulary.inputs
        or not column.holds_a_value
        or vocabulary.is_covered_by(name, {*read, *vocabulary.given})
    ):
        return
    if name == "stirrup_area" and "stirrup_diameter" in (*read, *vocabulary.given):
        return
    if name == "shear_span" and SPAN_RATIO.name in read:
        return
    about_it = f"the column {shown(column.header)} seems to speak of {name}, and is not read."
    if symbols.is_a_ratio(column.name):
        raise settle(f"{about_it} Give {name} itself, or else go on without.", [ignoring(column)])
    raise settle(about_it, [_reading_as(name, column.name), ignoring(column)])


def _doubt_of_cells(column: Column, vocabulary: Vocabulary) -> None:
    about_it = f"the column {shown(column.header)}"
    if column.holds:
        names = [each for each in _MAY_BE[column.holds] if not vocabulary.is_covered_by(each, vocabulary.swept)]
        hinted = [
            each
            for each in names
            if each.removeprefix("area_")[:3] in column.name.lower() or each == symbols.hinted_parameter(column.name)
        ]
        lines = [_reading_as(name, column.name) for name in hinted or names]
        problem = f"{about_it} holds {column.holds}, such as {shown(column.cells.words[0])}, and is not read."
        raise settle(problem, [*lines, ignoring(column)])
    measured = column.dimension not in (None, PLAIN) and column.holds_a_value and not column.is_a_label
    meant = symbols.meaning(column.name)[0] or symbols.hinted_parameter(column.name) or ""
    if (
        measured
        and column.dimension
        and not (
            symbols.is_beside_the_check(column.name)
            or column.is_position
            or possible_loads(column, vocabulary)
            or vocabulary.is_covered_by(meant, vocabulary.swept)
        )
    ):
        problem = f"{about_it} holds {describe(column.dimension)}, and is not read. `columns` can name its parameter."
        raise settle(problem, [ignoring(column)])


def doubt_of(column: Column, reading: Reading, vocabulary: Vocabulary, read: Collection[str]) -> InputError | None:
    """Give the reason why this unread column cannot pass as a label, if there is one."""
    try:
        _doubt_of_a_force(column, reading, vocabulary)
        _doubt_of_a_name(column, reading, vocabulary, read)
        _doubt_of_a_load(column, reading, vocabulary, read)
        _doubt_of_a_symbol(column, vocabulary, read)
        _doubt_of_cells(column, vocabulary)
    except InputError as doubt:
        return doubt
    return None


def refuse_doubtful(reading: Reading, vocabulary: Vocabulary, read: Collection[str]) -> None:
    """Refuse a table with a column in doubt. `read` holds the parameters that a column of either table gives."""
    programs.refuse_unnamed(reading)
    if reading.request.program and reading.program and not reading.sources.keys() & reading.program.columns.keys():
        headers = listed(each[0] for each in reading.program.columns.values())
        raise InputError(f"it has none of the forces of {reading.program.title}: {headers}. Check `program`.")
    for column in reading.open:
        if doubt := doubt_of(column, reading, vocabulary, read):
            raise programs.missing_force(reading, column) or doubt
    programs.refuse_unsigned_envelope(reading)
    programs.tell_of_missing_forces(reading, vocabulary.loads)
    if reading.request.strict and (left := reading.open):
        names = ", ".join(in_yaml(column.name) for column in left)
        headers = listed(shown(column.header) for column in left)
        has_unnamed = any(column.name.startswith(UNNAMED) for column in left)
        unnamed = " One that has no header goes by that name." if has_unnamed else ""
        raise InputError(
            f"`strict` needs every column accounted for, and these are not read: {headers}."
            f"{unnamed} Name each under `columns`, `labels` or `ignore`, as in labels: [{names}]. "
            "`sweep table` prints the whole mapping."
        )
