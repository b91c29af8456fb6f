"""From a file, or from cases that are written out, to a table."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..errors import InputError, about, listed, notify, shown
from ..notation.spelling import fold
from ..notation.text_files import decode, read_bytes
from .cells import Cells
from .csv_files import read_csv
from .table import Table, of_rows
from .workbooks import read_sheets

SHEET = "sheet"


def _stacked(tables: Mapping[str, Table]) -> Table:
    """One under the other, with a column that names each row's sheet."""
    headers = list(dict.fromkeys(header for table in tables.values() for header in table.headers))
    columns: list[list[Any]] = [[] for _ in range(len(headers) + 1)]
    for title, table in tables.items():
        if len(set(table.headers)) < len(table.headers):
            raise InputError(f"sheet {shown(title)} has a header twice. Rename one of them.")
        own, count = dict(zip(table.headers, table.columns, strict=True)), len(table.row_numbers)
        columns[0] += [title] * count
        for column, header in zip(columns[1:], headers, strict=True):
            column += own[header].listed(own[header].codes) if header in own else [None] * count
    notify(f"The sheets {listed(map(shown, tables))} were read as one table, with the column `{SHEET}`.")
    numbers = np.concatenate([table.row_numbers for table in tables.values()])
    return Table([SHEET, *headers], list(map(Cells.of, columns)), numbers)


def read_table(path: Path, known: Collection[str], sheets: Sequence[str] = ()) -> Table:
    """Read a CSV, TSV or xlsx file. `known` holds the names that mark a row as the header."""
    data = read_bytes(path, limits.TABLE_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old .xls workbook, or has a password. Save it as xlsx or CSV.")
    if not data.startswith(b"PK\x03\x04"):
        if sheets:
            raise InputError("it is no workbook, so it has no sheets. Leave `sheet` out.")
        text, data = decode(data, path.name), b""
        return read_csv(text, known)
    found, tables = read_sheets(data, path.name, known, sheets), {}
    for title, rows in found.items():
        with about(f"sheet {shown(title)}" if len(found) > 1 else ""):
            tables[title] = of_rows(rows, known, "")
    return _stacked(tables) if len(tables) > 1 else tables[title]


def inline_table(rows: Any) -> Table:
    """Make a table of cases that are written out as a list of mappings."""
    if not isinstance(rows, list | tuple) or not rows or not all(isinstance(row, Mapping) and row for row in rows):
        raise InputError(
            "give a file name, a mapping with `file`, or a list with the `name: value` entries of each case."
        )
    spellings: dict[str, str] = {}
    folded = [{spellings.setdefault(fold(key), str(key)): value for key, value in row.items()} for row in rows]
    if any(len(new) < len(old) for new, old in zip(folded, rows, strict=True)):
        raise InputError("a case gives one key twice, in different spellings. Keep one of them.")
    names = list(spellings.values())
    return Table(names, [Cells.of([row.get(name) for row in folded]) for name in names], np.arange(1, len(rows) + 1))
