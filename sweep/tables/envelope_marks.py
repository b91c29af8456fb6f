"""Finds the column that marks each row as the Max or the Min of an envelope, however a program writes that."""

import re
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..notation import symbols
from .cells import Cells
from .columns import Column, Reading

MAX, MIN = 1, -1
# A word of its own, as in `Max`, `ENV MIN` and `cLCB1(max)`, or the end of one, as in `EnvMax`; or STAAD's +ve and -ve.
_MARK = re.compile(
    r"(?:(?<![a-zа-я])|(?<=env)|(?-i:(?<=[A-Za-z]{2})(?=M[a-z])))"
    r"(?:(?P<greatest>m[aá]x|maks|макс|最大|최대)|m[ií]n|мин|最小|최소)(?:imum|imo|imal?)?(?![a-zа-я])"
    r"|^(?P<sign>[+-])\s*ve$",
    re.IGNORECASE,
)
_ROBOTS_MARK = re.compile(r"(?<=[A-Za-z])(?P<sign>[+-])$")  # ULS+ and ULS-


class Marks(NamedTuple):
    """The ends of an envelope, as one column gives them."""

    column: Column
    ends: Array  # for each row: MAX, MIN, or 0 if it is of no envelope
    rest: Cells  # its cells without the mark, which may name the combination


def _split(cell: object, pattern: re.Pattern[str]) -> tuple[int, str]:
    """Split a cell into its end of the envelope and the rest of its text."""
    matches = list(pattern.finditer(cell.strip())) if isinstance(cell, str) else []
    if not matches:
        return 0, ""
    mark = matches[-1]
    before, after = mark.string[: mark.start()], mark.string[mark.end() :]
    if symbols.loads_by_name(after):  # a row `Max Vz` holds the forces that act with that shear
        return 0, ""
    is_greatest = mark["sign"] == "+" or mark.groupdict().get("greatest")
    return MAX if is_greatest else MIN, f"{before} {after}".lower()


def _marks_in(column: Column, pattern: re.Pattern[str]) -> Marks | None:
    if column.cells.plain is not None or not any(map(pattern.search, column.cells.words)):
        return None
    ends, rests = zip(*(_split(cell, pattern) for cell in column.cells.distinct), strict=True)
    if not ({MAX, MIN} <= set(ends) or (any(ends) and symbols.is_a_step(column.name))):
        return None
    return Marks(column, np.array(ends)[column.cells.codes], Cells(list(rests), column.cells.codes))


def find_marks(reading: Reading) -> Marks | None:
    """Find the marks of an envelope's rows, if there are any. Of several columns, the one that marks most rows."""
    patterns = [_MARK, _ROBOTS_MARK] if reading.program and reading.program.name == "robot" else [_MARK]
    columns = reading.unread
    if reading.label and reading.request.file:  # cases that are written out may be named max and min by chance
        columns.append(reading.label)
    found = filter(None, (_marks_in(column, pattern) for column in columns for pattern in patterns))

    def rank(marks: Marks) -> tuple[int, bool, bool]:
        return int(np.count_nonzero(marks.ends)), not marks.rest.words, marks.column.made

    return max(found, key=rank, default=None)
