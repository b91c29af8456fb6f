"""Reads back a schedule that `optimise` wrote. Its beams are taken, and its results are left behind."""

from dataclasses import replace

import numpy as np

from ..errors import InputError, listed
from .columns import Column, Reading, Vocabulary, find_column
from .values import TAKEN_AS_ZERO

NO_CANDIDATE = "no candidate qualifies"
GOVERNING = "governing_"  # starts the name of each column that says which row governs
_RESULTS = ("optimum", "required", "status", "remarks", TAKEN_AS_ZERO)


def _name(column: Column) -> str:
    """The header without its unit, which may be a text of the user's own."""
    return column.header.partition(" [")[0]


def _refuse_members_without_a_beam(reading: Reading, remarks: Column) -> None:
    """Their empty cells would take defaults, and a beam that nobody chose might then pass."""
    is_marked = remarks.cells.each(lambda cell: NO_CANDIDATE in str(cell), bool)
    is_lacking = is_marked & np.any([column.cells.empty for column in reading.columns], axis=0)
    if is_lacking.any():
        keys = [find_column(reading.columns, header).cells.texts[is_lacking] for header in reading.request.by]
        members = listed((" ".join(key) for key in zip(*keys, strict=True)), 20)
        raise InputError(
            f"it has no beam for {members}, as {NO_CANDIDATE}. "
            "Optimise again with stronger candidates, or write a beam into each such row."
        )


def leave_out_results(reading: Reading, vocabulary: Vocabulary) -> None:
    """If this schedule is one of ours, keep only the columns of its members and their beams."""
    named = {_name(column): column for column in reading.columns}
    if not {"optimum", f"{GOVERNING}case", "remarks"} <= named.keys():
        return
    results = {*_RESULTS, *vocabulary.results} - {*vocabulary.used, *reading.request.headers}
    reading.columns = [
        column for column in reading.columns if _name(column) not in results and not _name(column).startswith(GOVERNING)
    ]
    _refuse_members_without_a_beam(reading, named["remarks"])
    # We name every unit that is not SI, so the units of the force table must not be passed on.
    reading.request = replace(reading.request, units="si")
