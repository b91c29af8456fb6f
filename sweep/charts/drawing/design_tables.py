"""A chart's numbers as a file: a two-way design table in CSV, or a workbook with a sheet for each table."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ...errors import InputError, notify
from ...reports.text_tables import as_text_cell, csv_encoding
from ..shown.scene import DesignTable, Scene
from ..shown.wording import as_plain

_SHOWN_DIGITS, _MOST_DECIMALS = 5, 8
_COLUMNS_OF_A_NOTE, _LINE_HEIGHT = 7, 16  # the second is in points


def tables_of(scene: Scene) -> list[DesignTable]:
    """Give a table for each thing that a chart shows. Panels with the same rows stand side by side."""
    if scene.tables is None:
        raise InputError("This chart has no table. Write it as .png, .svg, .pdf or .html.")
    merged: list[DesignTable] = []
    for table in scene.tables():
        same = [each for each in merged if (each.what, each.x) == (table.what, table.x)]
        if same and np.array_equal(same[-1].xs, table.xs):
            same[-1].columns |= table.columns
        else:
            merged.append(DesignTable(table.x, table.xs, dict(table.columns), table.what))
    return merged


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return None if np.isnan(value) else float(f"{value:.7g}") + 0.0 if np.isfinite(value) else str(value)
    return value


def rows_of(table: DesignTable) -> Iterator[list[Any]]:
    """Yield a table's header and then its rows. A cell with no value is None."""
    yield [table.x, *table.columns]
    columns = [np.asarray(column).tolist() for column in (table.xs, *table.columns.values())]
    yield from ([*map(_cell, row)] for row in zip(*columns, strict=True))


def _gaps_in(table: DesignTable) -> str:
    """Say how many cells are empty, if any are."""
    cells = [cell for row in list(rows_of(table))[1:] for cell in row[1:]]
    if None not in cells:
        return ""
    return f"{cells.count(None):,} of {len(cells):,} cells are empty, where the chart has no value."


def main_table(scenes: Sequence[Scene]) -> DesignTable:
    """Join the first tables of these pages side by side."""
    found: list[DesignTable] = []
    for scene in scenes:
        first, *others = tables_of(scene)
        if any(each.what == first.what for each in others) or (found and not np.array_equal(found[0].xs, first.xs)):
            raise InputError("The panels or pages differ in their values of x, so they need a table each. Write .xlsx.")
        page = f", {as_plain(scene.page)}" if len(scenes) > 1 else ""
        found.append(DesignTable(first.x, first.xs, {name + page: each for name, each in first.columns.items()}))
    return DesignTable(found[0].x, found[0].xs, {name: each for table in found for name, each in table.columns.items()})


def as_csv(scenes: Sequence[Scene]) -> bytes:
    """Write the main table of these pages as CSV, with a notice if it has empty cells."""
    if gaps := _gaps_in(table := main_table(scenes)):
        notify(gaps)
    rows = ([as_text_cell(cell) for cell in row] for row in rows_of(table))
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    return text.getvalue().encode(csv_encoding([text.getvalue()]))


def _number_format(values: Sequence[float]) -> str:
    """Choose as few decimals as show five digits of each value, so that a search's 7.249994 reads 7.25."""
    rounded = [float(f"{value:.{_SHOWN_DIGITS}g}") for value in values]
    for decimals in range(_MOST_DECIMALS + 1):
        if all(round(value, decimals) == value for value in rounded):
            return f"{0:.{decimals}f}"
    return "General"


def _add_sheet(book: Any, title: str, rows: Iterable[Sequence[Any]], width: float, notes: Sequence[str] = ()) -> None:
    """Add a sheet with a header in its first row. The notes go under the table, each across its whole width."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Alignment, Font

    sheet, wrapped = book.create_sheet(title), Alignment(wrap_text=True, vertical="top")
    for row in (*rows, *([[], *([note] for note in notes)] if notes else [])):
        sheet.append([ILLEGAL_CHARACTERS_RE.sub("?", cell) if isinstance(cell, str) else cell for cell in row])
    for cell in (cell for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str)):
        cell.data_type = "s"  # a label that starts with = is no formula
    for column in sheet.iter_cols():
        column[0].font, column[0].alignment = Font(bold=True), wrapped
        sheet.column_dimensions[column[0].column_letter].width = width
        numbers = [cell for cell in column if isinstance(cell.value, float)]
        number_format = _number_format([cell.value for cell in numbers])
        for cell in numbers:
            cell.number_format = number_format
    columns = min(sheet.max_column, _COLUMNS_OF_A_NOTE)
    for line, note in enumerate(notes, sheet.max_row - len(notes) + 1):
        sheet.merge_cells(start_row=line, end_row=line, start_column=1, end_column=columns)
        sheet.cell(line, 1).alignment = wrapped
        sheet.row_dimensions[line].height = _LINE_HEIGHT * (1 + len(note) // (columns * width))
    sheet.freeze_panes = "B2"


def as_workbook(scenes: Sequence[Scene], with_captions: bool = False) -> bytes:
    """Write a workbook with a sheet for each table. The last sheet says what the others hold.

    With `with_captions`, each sheet also says that under its own table, so that it can be printed alone.
    """
    from openpyxl import Workbook

    book, about = Workbook(), [["sheet", "chart", "page", "numbers", "conditions", "gaps"]]
    book.remove(book.active)
    for scene in scenes:
        for table in tables_of(scene):
            title = f"{len(about)} " + re.sub(r"[^\w ,.()=-]+", " ", as_plain(scene.page) or table.what)[:26].strip()
            texts = [*map(as_plain, (scene.title, scene.page, table.what, scene.caption)), _gaps_in(table)]
            notes = [line for text in texts for line in text.splitlines()] if with_captions else []
            _add_sheet(book, title, rows_of(table), 18, notes)
            about.append([title, *texts])
    _add_sheet(book, "About", about, 40)
    book.save(file := io.BytesIO())
    return file.getvalue()
