"""Envelopes whose greatest and least forces stand in rows of their own.

The Max row of a place holds the greatest value of each force, and the Min row the least, whichever combination each
came from. So the greatest shear may act with the least moment, and neither row is safe to check as it stands.
"""

from contextlib import suppress

import numpy as np

from ..arrays import Array
from ..errors import listed, notify, shown
from ..notation import symbols
from . import programs
from .cells import Cells, groups_of
from .columns import LOADS, Reading
from .envelope_marks import MAX, MIN, Marks, find_marks
from .values import Cases, note_empty_loads

OTHER_AXIAL = " other axial"  # a column that holds the partner's axial force, until the row is split in two


def _pair_count(places: Array, ends: Array) -> int:
    greatest, least = (np.bincount(places, ends == end) for end in (MAX, MIN))
    return int(np.minimum(greatest, least).sum())


def _as_numbers(cells: Cells) -> Cells:
    """Write each cell that is a number in one way, so that 6, 6.0 and 6,00 are one station."""

    def plainly(cell: object) -> object:
        with suppress(ValueError):
            return f"{float(str(cell).replace(',', '.')) + 0.0:.9g}"
        return cell

    return Cells(list(map(plainly, cells.distinct)), cells.codes)


def _places(reading: Reading, marks: Marks, rows: Array) -> Array:
    """Number the marked rows, alike where they are of one member, station and combination.

    Headers may be in any language. So every column counts, unless it would part a Max row from its Min row, as a
    row's own number or its governing load case would.
    """
    loads = [source.column for name in LOADS for source in reading.sources.get(name, ())]
    others = [each for each in reading.columns if each not in (marks.column, *loads, *reading.weak_axis)]
    nodes = programs.matching(others, ["Node", *(reading.program.position if reading.program else ())])
    stations = [each for each in others if each.is_position or each in nodes]
    members = [each for each in others if symbols.names_a_member(each.name)]
    # A station may be written only in the first of its rows.
    along = [_as_numbers(column.cells).filled_down(column.cells.empty) for column in stations]
    places = groups_of([cells.take(rows) for cells in (marks.rest, *along)], len(rows))
    for column in dict.fromkeys([*members, *others]):
        finer = groups_of([Cells(np.arange(places.max() + 1), places), column.cells.take(rows)], len(rows))
        needed = 1 if column in members else _pair_count(places, marks.ends[rows])
        if _pair_count(finer, marks.ends[rows]) >= needed:
            places = finer
    return places


def _pairs(places: Array, ends: Array) -> Array:
    """Number the pairs. A station under a point load comes twice, and its rows then pair off in their order."""
    sides = 2 * places + (ends == MIN)
    order = np.argsort(sides, kind="stable")
    turn = np.empty(len(sides), np.int64)
    turn[order] = np.arange(len(sides)) - np.searchsorted(sides[order], sides[order])
    turn[np.bincount(places, ends)[places] != 0] = 0  # they cannot pair off, so all the place's rows go together
    return np.unique(places * (turn.max() + 1) + turn, return_inverse=True)[1]


def _extremes(values: Array, pairs: Array) -> tuple[Array, Array]:
    """Give each row the greatest and the least value of its pair. An empty cell does not count."""
    greatest, least = np.full((2, pairs.max() + 1), np.nan)
    np.fmax.at(greatest, pairs, values)
    np.fmin.at(least, pairs, values)
    return greatest[pairs], least[pairs]


def combine_envelopes(reading: Reading, cases: Cases) -> None:
    """Give each Max and Min row the larger shear and torque of its pair, and note the pair's other axial force."""
    marks = find_marks(reading)
    if marks is None or not cases.parameters.keys() & set(LOADS):
        return
    rows = np.flatnonzero(marks.ends)
    pairs = _pairs(_places(reading, marks, rows), marks.ends[rows])
    is_paired = np.subtract(*_extremes(marks.ends[rows], pairs)) > 0
    if not is_paired.all():
        notify(
            f"Row {listed(reading.row_numbers[rows[~is_paired]], 4)} of the table is one end of an envelope, and no "
            "row has the other end at its place. It is checked as it stands."
        )
    if not is_paired.any():
        return
    rows, pairs = rows[is_paired], pairs[is_paired]
    empty = {name: np.isnan(cases.columns[name]) for name in LOADS if name in cases.parameters}
    for name in empty.keys() - {"moment"}:  # a row takes these from its partner, so it lacks what its partner lacks
        empty[name][rows] = np.bincount(pairs, empty[name][rows])[pairs] > 0
    if any(each.any() for each in empty.values()):
        first = reading.row_numbers[np.any(list(empty.values()), axis=0).argmax()]
        notify(f"An envelope has empty cells among its loads, first at about row {first}. They are TAKEN AS ZERO.")
        note_empty_loads(cases, empty)
    for name in cases.parameters.keys() & {"shear", "torque"}:
        own = cases.columns[name][rows]
        greatest, least = _extremes(own, pairs)
        larger = np.where(greatest >= -least, greatest, least)
        cases.columns[name][rows] = np.where(np.abs(own) == np.abs(larger), own, larger)
    if "axial" in cases.parameters:
        own = cases.columns["axial"][rows]
        greatest, least = _extremes(own, pairs)
        other = np.where(own == greatest, least, greatest)
        cases.columns[OTHER_AXIAL] = np.full(len(cases.labels), np.nan)
        cases.columns[OTHER_AXIAL][rows] = np.where(other == own, np.nan, other)
    how = "each takes its pair's larger shear and torque, and is checked with both axial forces"
    for record in (each for each in cases.readings if each["header"] == marks.column.header):
        record["how"] = f"the mark of an envelope's Max and Min rows: {how}"
    notify(
        f"The column {shown(marks.column.header)} marks {len(rows):,} Max and Min rows of an envelope: {how}. "
        "If the forces of a row do act together, give `envelope: as_given` beside the table's `file`."
    )
