"""Refuses a column that is not read and could change the answer, with the lines that settle it."""

from collections.abc import Collection

from ..errors import InputError, listed, nearest_name, shown
from ..notation import symbols
from ..notation.spelling import fold, name_before_brackets
from ..notation.units import LENGTH, PLAIN, describe, normalise
from . import programs
from .cells import quantities
from .columns import Column, Reading, Vocabulary, ignoring, in_yaml, settle
from .headers import is_force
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
    """By its name, any load of a like model; by its unit alone, one that this model takes."""
    known = vocabulary.known
    by_name = symbols.loads_by_name(column.name) or symbols.loads_by_symbol_within(column.name)
    named = [load for load in by_name if load in known and column.fits(known[load])]
    if column.dimension != LENGTH and (meant := symbols.meaning(column.name)[0]) in vocabulary.loads:
        return [meant]  # its unit may be mistyped, as kN/m is for kN·m
    return named or [load for load in symbols.loads_by_unit(column.dimension) if load in vocabulary.loads]


def _reading_as(name: str, *headers: str) -> str:
    texts = list(map(in_yaml, headers))
    return f"columns: {{{name}: {texts[0] if len(texts) == 1 else '[' + ', '.join(texts) + ']'}}}"


def _load_lines(load: str, columns: list[Column]) -> list[str]:
    """One line where the headers tell the signs, and else one for each thing that the signs may mean."""

    def line(turned: Collection[Column]) -> str:
        return _reading_as(load, *("-" * (column in turned) + column.name for column in columns))

    if load not in _SIGNS:
        return [line(())]
    sizes = [c for c in columns if all(number >= 0 for number, _ in quantities(c.cells))]
    sure = [column for column in sizes if symbols.direction(column.name) < 0]
    if all(symbols.direction(column.name) for column in columns):
        return [line(sure)]
    positive, negative = _SIGNS[load]
    lines = [f"{line(sure)}    # if {positive} is positive", f"{line(columns)}    # if {negative} is positive"]
    supports = [c for c in sizes if load == "moment" and symbols.is_at_a_support(c.name)]
    if supports:
        return [f"{line([*sure, *supports])}    # if those at the supports are sizes of hogging", lines[0]]
    return lines[::-1] if load == "axial" else lines  # design codes take compression as positive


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
        return  # it rides along as not checked
    about_it = f"the column {shown(column.header)} looks like a load"
    if not (taken := [load for load in (loads if several else unread or loads) if load in vocabulary.loads]):
        raise settle(f"{about_it}, and this model takes no {' or '.join(loads)}.", [ignoring(column)])
    load = taken[0]
    alike = [c for c in reading.open if several and symbols.is_one_of_several(c.name)]
    columns = [c for c in alike if possible_loads(c, vocabulary)[:1] == [load]] or [column]
    columns = [source.column for source in reading.sources.get(load, ())] + columns
    lines = [*_load_lines(load, columns), *(f"{_reading_as(each, column.name)}" for each in taken[1:] if not named)]
    raise settle(f"{about_it}, and is not read.", [*lines, ignoring(column)])


def _doubt_of_a_name(column: Column, reading: Reading, vocabulary: Vocabulary, read: Collection[str]) -> None:
    about_it, start = f"the column {shown(column.header)}", fold(name_before_brackets(normalise(column.header)))
    known, settled = vocabulary.readable, {*read, *vocabulary.swept}
    if start in vocabulary.known and start not in settled and not is_force(column, reading.columns):
        problem = f"{about_it} has more than a unit after '{start}'. Write '{start} [unit]'."
        raise settle(problem, [_reading_as(start, column.header), ignoring(column)])
    if column.name.lower() in ("fy", "nu") or not column.holds_a_value:
        return
    near = symbols.hinted_parameter(column.name) or {"D": "height"}.get(column.name)
    if near not in known or near in vocabulary.loads:
        near = nearest_name(fold(column.name), vocabulary.known, cutoff=0.8)
        beside = near in vocabulary.given and symbols.is_beside_the_check(column.name)
        near = None if beside or near in read else near
    if near and column.fits(known[near]) and not vocabulary.among(near, {*vocabulary.swept, *reading.asked}):
        lines = [_reading_as(near, column.name)]
        if near == "height":
            lines = [f"{lines[0]}    # if it is the overall depth"] * (near not in read)
            lines.append(f"{_reading_as('effective_depth', column.name)}    # if it is the depth to the bars")
        raise settle(f"{about_it} is not a parameter. Did you mean '{near}'?", [*lines, ignoring(column)])


def _doubt_of_cells(column: Column, vocabulary: Vocabulary) -> None:
    about_it = f"the column {shown(column.header)}"
    if column.holds:
        names = [each for each in _MAY_BE[column.holds] if not vocabulary.among(each, vocabulary.swept)]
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
            or possible_loads(column, vocabulary)
            or vocabulary.among(meant, vocabulary.swept)
        )
    ):
        problem = f"{about_it} holds {describe(column.dimension)}, and is not read. `columns` can name its parameter."
        raise settle(problem, [ignoring(column)])


def doubt_of(column: Column, reading: Reading, vocabulary: Vocabulary, read: Collection[str]) -> InputError | None:
    try:
        _doubt_of_a_name(column, reading, vocabulary, read)
        _doubt_of_a_load(column, reading, vocabulary, read)
        _doubt_of_cells(column, vocabulary)
    except InputError as doubt:
        return doubt
    return None


def refuse_doubtful(reading: Reading, vocabulary: Vocabulary, read: Collection[str]) -> None:
    """`read` holds the parameters that a column of either table gives."""
    programs.refuse_unnamed(reading)
    if reading.request.program and reading.program and not reading.sources.keys() & reading.program.columns.keys():
        headers = listed(each[0] for each in reading.program.columns.values())
        raise InputError(f"it has none of the forces of {reading.program.title}: {headers}. Check `program`.")
    for column in reading.open:
        if doubt := doubt_of(column, reading, vocabulary, read):
            raise doubt
    if reading.request.strict and (left := reading.open):
        names = ", ".join(in_yaml(column.name) for column in left)
        headers = listed(shown(column.header) for column in left)
        unnamed = " One that has no header goes by that name." * any(c.name.startswith(UNNAMED) for c in left)
        raise InputError(
            f"`strict` needs every column accounted for, and these are not read: {headers}."
            f"{unnamed} Name each under `columns`, `labels` or `ignore`, as in labels: [{names}]. "
            "`sweep table` prints the whole mapping."
        )
