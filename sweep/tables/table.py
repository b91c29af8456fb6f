"""A table's headers and cells, from its rows."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, listed, notify, shown
from ..notation.spelling import fold
from .cells import Cells, is_empty
from .header_rows import Row, find_header

UNNAMED = "unnamed column"
_SUMMARIES = ("total", "totals", "sum", "average", "grand_total")
_CLOSING = re.compile(r"[\W_]*($|end_?(of_)?(the_)?(table|data|file|report|results|output))")


@dataclass(frozen=True)
class Table:
    headers: list[str]
    columns: list[Cells]
    row_numbers: Array
    decimal_commas_likely: bool = False

    def take(self, rows: Array) -> "Table":
        return replace(self, columns=[cells.take(rows) for cells in self.columns], row_numbers=self.row_numbers[rows])


def filled(rows: Iterable[Row]) -> list[Row]:
    """Keep the rows that hold something and are no comments."""
    kept: list[Row] = []
    commented: list[str] = []
    for number, cells in rows:
        if number > limits.TABLE_ROWS:
            raise InputError(f"it has more than {limits.TABLE_ROWS:,} rows. Split it.")
        first = cells[0] if cells and isinstance(cells[0], str) else ""
        if first.startswith("# "):
            if kept and not all(map(is_empty, cells[1:])):
                commented.append(str(number))
        elif first.strip() or not all(map(is_empty, cells)):
            kept.append((number, cells))
    if commented:
        notify(f"Row {listed(commented)} of the table starts with '# ', so it is a comment and was NOT CHECKED.")
    return kept


def _without_last_lines(table: Table) -> Table:
    """Leave out a line that only closes the table, such as END_TABLE or a rule of dashes, and a total."""
    filled_cells = [cell for cells in table.columns if not is_empty(cell := cells.distinct[cells.codes[-1]])]
    if len(table.row_numbers) > 1 and len(filled_cells) == 1 and _CLOSING.match(fold(filled_cells[0])):
        table = table.take(np.arange(len(table.row_numbers) - 1))
    last = [cells.distinct[cells.codes[-1]] for cells in table.columns[:2]]
    if len(table.row_numbers) > 1 and any(fold(cell).strip(":") in _SUMMARIES for cell in last):
        notify(f"Row {table.row_numbers[-1]} of the table is a total or an average, and was left out.")
        return table.take(np.arange(len(table.row_numbers) - 1))
    return table


def of_columns(names: Sequence[str], columns: Sequence[Cells], numbers: Array, delimiter: str) -> Table:
    """Make a table from its headers and columns. `delimiter` is '' for a workbook."""
    headers, kept = [], []
    for place, (header, cells) in enumerate(zip_longest(names, columns), 1):
        if not header and cells is None:
            continue
        cells = cells or Cells.of((None,) * len(numbers))
        if header or not cells.empty.all():
            row = int(np.argmin(cells.empty))
            # Between named columns of a CSV file it shifts nothing; after the last, it shows a comma too many.
            if not header and delimiter and not any(names[place:]):
                raise InputError(
                    f"row {numbers[row]}, column {place}: {shown(cells.texts[row])} is under no header. "
                    "Name the column, or remove a comma inside a number, as in 1,200."
                )
            headers.append(header or f"{UNNAMED} {place}")
            kept.append(cells)
    return _without_last_lines(Table(headers, kept, numbers, delimiter == ";"))


def _without_strays(body: list[Row], names: Sequence[str]) -> list[Row]:
    """A workbook may have a note or a stray cell far from its table. A row with nothing under a header is no case."""
    width = max((at + 1 for at, name in enumerate(names) if name), default=0)
    long_rows = [(number, cells) for number, cells in body if len(cells) > width]
    places = {at + 1 for _, cells in long_rows for at in range(width, len(cells)) if not is_empty(cells[at])}
    if places:
        notify(f"Column {listed(sorted(places))} of the table has no header and was left out.")
    if not long_rows:
        return body
    kept = [(number, cells[:width]) for number, cells in body if not all(map(is_empty, cells[:width]))]
    return kept or body[:1]


def of_rows(rows: list[Row], known: Collection[str], delimiter: str) -> Table:
    """Make a table from all the rows of a file, among which it finds the header."""
    names, start = find_header(rows, known)
    body = rows[start:] if delimiter else _without_strays(rows[start:], names)
    if max(len(cells) for _, cells in body) > 4 * limits.TABLE_COLUMNS:
        raise InputError(f"it has more than {limits.TABLE_COLUMNS} columns. Put each case in a row.")
    columns = list(map(Cells.of, zip_longest(*(cells for _, cells in body))))
    return of_columns(names, columns, np.array([number for number, _ in body]), delimiter)
