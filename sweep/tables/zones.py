"""Schedules with a left, a middle and a right zone, and where along its member a row of forces lies."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, listed, notify, shown
from ..notation import symbols
from ..notation.numbers import convert
from ..notation.spelling import fold, split_header
from ..notation.units import LENGTH
from . import cells, programs
from .cells import Cells
from .columns import Column, Reading
from .table import Table

ZONE, ZONES = "zone", ("left", "mid", "right")
_WORDS = {
    **dict.fromkeys(("left", "start", "left_support", "left_end"), ("left",)),
    **dict.fromkeys(("mid", "middle", "midspan", "mid_span", "span", "centre", "center"), ("mid",)),
    **dict.fromkeys(("right", "right_support", "right_end"), ("right",)),
    **dict.fromkeys(("support", "supports", "end", "ends"), ("left", "right")),
}
_WORD = "|".join(word.replace("_", "[ _-]") for word in sorted(_WORDS, key=len, reverse=True))
_IN_HEADER = re.compile(rf"[\s_,(-]*(?<![a-z])(?:at )?({_WORD})(?![a-z])\)?[\s_,-]*", re.IGNORECASE)


def zones_of(words: Collection[str]) -> dict[str, str] | None:
    """Give each zone the word that covers it most narrowly; or None, unless the words are those of all three zones."""
    if not all(fold(word) in _WORDS for word in words):
        return None
    widest_first = sorted(words, key=lambda word: -len(_WORDS[fold(word)]))
    found = {zone: word for word in widest_first for zone in _WORDS[fold(word)]}
    return found if len(found) == len(ZONES) and set(found.values()) == set(words) else None


def by_zone(table: Table, spared: Collection[str]) -> Table | None:
    """Give the table a row for each zone, if any column is given by zones. Loads and `spared` headers never are."""
    stems: dict[str, dict[str, int]] = {}
    for at, header in enumerate(table.headers):
        if (match := _IN_HEADER.search(header)) and not {fold(header), fold(split_header(header)[0])} & set(spared):
            stem = f"{header[: match.start()]} {header[match.end() :]}".strip()
            if stem and not symbols.loads_by_name(split_header(stem, any_name=True)[0]):
                stems.setdefault(stem, {})[match[1]] = at
    zoned = {
        stem: [places[found[zone]] for zone in ZONES] for stem, places in stems.items() if (found := zones_of(places))
    }
    if not zoned:
        return None
    count, stem_at = len(table.row_numbers), {at: stem for stem, places in zoned.items() for at in places}
    rows = np.arange(count).repeat(len(ZONES))
    headers, columns = [], []
    for at, (header, own) in enumerate(zip(table.headers, table.columns, strict=True)):
        if at not in stem_at:
            headers.append(header)
            columns.append(own.take(rows))
        elif at == min(places := zoned[stem_at[at]]):
            parts = [table.columns[place].listed(table.columns[place].codes) for place in places]
            headers.append(stem_at[at])
            columns.append(Cells.of([cell for row in zip(*parts, strict=True) for cell in row]))
    columns.append(Cells.of(ZONES * count))
    return replace(table, headers=[*headers, ZONE], columns=columns, row_numbers=table.row_numbers[rows])


def zone_column(reading: Reading) -> Column | None:
    """Find the column that names each row's zone, in a schedule that has a row for each."""
    return next((c for c in reading.unread if 1 < len(c.cells.words) < 8 and zones_of(set(c.cells.words))), None)


def position_column(reading: Reading) -> Column | None:
    """Find the column that gives each row's place along its member."""
    own = programs.matching(reading.unread, reading.program.position) if reading.program else []
    read = [source.column for each in reading.sources.values() for source in each]
    unread = [column for column in reading.unread if column not in reading.ignored]
    found = [*(c for c in unread if c.is_position), *own, *(c for c in read if c.is_position)]
    found.sort(key=lambda column: not column.holds_a_value)  # ETABS has words under Location, and a mark may be a Pos
    return next((column for column in found if not column.holds), None)


def _share(cell: Any) -> float | None:
    """Of the length, from a word, from Midas's I[3], 2/4 and J[4], or from a percentage."""
    text = fold(cell)
    if match := re.fullmatch(r"(\d+)/([1-9]\d*)", text):
        return int(match[1]) / int(match[2])
    if text.endswith("%"):
        return convert(cell, "1")
    ends = {"i": 0.0, "origin": 0.0, "j": 1.0, "end": 1.0}
    zones = _WORDS.get(text, ())
    return ends.get(text.partition("[")[0], ZONES.index(zones[0]) / 2 if len(zones) == 1 else None)


def _lengths(column: Column, reading: Reading, unit: str = "mm") -> Array:
    mark = cells.table_mark([column.cells], reading.decimal_commas_likely)
    values = cells.numbers(column.cells, column.header, unit, column.unit, mark, reading.row_numbers)
    if (wrong := ~(values >= 0)).any():
        row = reading.row_numbers[int(wrong.argmax())]
        raise InputError(f"row {row}, column {shown(column.header)}: give a length of 0 or more.")
    return values


def stations(reading: Reading, purpose: str) -> tuple[Array, Column | None]:
    """Give each row's place along its member, and the column if that is a length and not a share of the member's."""
    nodes = programs.end_column(reading) or next(iter(programs.matching(reading.unread, ["Node"])), None)
    if not (column := position_column(reading)):
        if nodes and reading.program:
            return programs.at_far_end(reading, nodes).astype(float), None
        raise InputError(f"{purpose} the place of each row along its member. Add a column `Station`.")
    if column.cells.plain is None and None not in (named := list(map(_share, column.cells.distinct))):
        return np.array(named)[column.cells.codes], None
    if column.unit == "%" or (symbols.is_a_share_of_length(column.name) and column.dimension != LENGTH):
        shares = _lengths(column, reading, "1")
        if shares.max() > 1:
            raise InputError(f"the column {shown(column.header)} must run from 0 to 1, or be headed [%]. Check it.")
        return shares, None
    places = _lengths(column, reading)
    return places, None if not column.is_position and places.max() <= 1 else column


def shares_of_length(forces: Reading, schedule: Reading, members: Array, rows: Array) -> Array:
    """Give each station as a share of its member. `members` numbers those, and `rows` are theirs in the schedule."""
    places, column = stations(forces, "The schedule has zones, which need")
    if column is None:
        return places
    for reading, taken in ((forces, np.arange(len(places))), (schedule, rows)):
        for span in (each for each in reading.columns if symbols.is_span(each.name) and each not in reading.ignored):
            if (span.dimension == LENGTH) != (column.dimension == LENGTH):
                raise InputError(
                    f"give a unit to both {shown(column.header)} and {shown(span.header)}, as in 'Span [m]'."
                )
            if ((shares := places / _lengths(span, reading)[taken]) > 1.2).any():
                row = forces.row_numbers[int(np.argmax(shares > 1.2))]
                raise InputError(f"row {row} lies beyond its member's {shown(span.header)}. Check the two units.")
            return shares
    first, last = np.full(members.max() + 1, np.inf), np.zeros(members.max() + 1)
    np.minimum.at(first, members, places)
    np.maximum.at(last, members, places)
    if (partial := (first >= 0.2 * last)[members]).any():
        raise InputError(
            f"the stations in row {listed(forces.row_numbers[partial], 4)} do not show the member's length, which the "
            "zones need. Add a column `Span [m]` to either table."
        )
    notify("Zones: each member's length is taken as its last station. A column `Span [m]` would give it.")
    return places / last[members]
