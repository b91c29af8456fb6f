"""Reads xlsx: a long sheet of plain values by calamine, and any other by openpyxl."""

import io
import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, zip_longest
from typing import Any, NamedTuple
from xml.etree import ElementTree

from .. import limits
from ..errors import InputError, about, collect_notices, listed, notify, shown, suggestion
from ..notation.spelling import fold
from .header_rows import HEADER_WITHIN, Row, best_header, find_header
from .table import filled

QUICK_FROM = 2_000_000  # bytes of a sheet's XML
_SPARE_GAPS = 5_000_000  # empty cells
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s+ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA, _ERROR = re.compile(rb"[<:]f[ >/]"), re.compile(rb"t=[\"']e[\"']")


class _Contents(NamedTuple):
    merged: list[str]
    formulas: bool
    errors: bool
    compact: bool  # no cell lies far from the others


def _far_cell(rows: int, cells: int) -> re.Pattern[bytes]:
    """Matches the address of a cell that lies far below or beside a table of so many rows and cells."""
    digits, letters = len(str(2 * rows + 1000)) + 1, 2 if cells < 20 * rows else 3
    return re.compile(rb'r=["\'](?:[A-Z]{%d}|[A-Z]?[A-Z]?\d{%d})' % (letters, digits))


def _contents(archive: zipfile.ZipFile, path: str) -> _Contents:
    merged, tail, rows, cells = set[bytes](), b"", 0, 0
    formulas, errors, compact = False, False, True
    with archive.open(path) as file:
        while piece := file.read(1 << 22):
            piece = tail + piece
            merged.update(_MERGED.findall(piece) if b"mergeCell" in piece else ())
            formulas |= (b"<f" in piece or b":f" in piece) and bool(_FORMULA.search(piece))
            errors |= (b'"e"' in piece or b"'e'" in piece) and bool(_ERROR.search(piece))
            rows, cells = rows + piece.count(b"row>"), cells + piece.count(b"c>")
            compact = compact and not _far_cell(rows, cells).search(piece)
            tail = piece[-100:]
    return _Contents([each.decode() for each in sorted(merged)], formulas, errors, compact)


def _rows(sheet: Any) -> Iterator[Row]:
    """Those that have any cell. openpyxl fills each with None up to its last cell, however far out that is."""
    sheet.reset_dimensions()  # some writers record a wrong size, which would drop cells
    gaps = values = 0
    for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > limits.TABLE_ROWS:
            raise InputError(f"it has more than {limits.TABLE_ROWS:,} rows. Split it.")
        empty = cells.count(None)
        gaps, values = gaps + empty, values + len(cells) - empty
        if gaps > _SPARE_GAPS + 30 * values:
            raise InputError(
                f"row {number} reaches to column {len(cells):,}, and nearly all its cells are empty. "
                "Delete the columns to the right of the table, or save it as CSV."
            )
        if cells:
            yield number, cells


def _is_formula(cell: Any) -> bool:
    return cell.startswith("=") if isinstance(cell, str) else type(cell).__name__.endswith("Formula")


def _saved_empty_texts(archive: zipfile.ZipFile, path: str) -> set[tuple[int, int]]:
    """The row and column of each formula whose saved result is empty text. openpyxl reads that as no result."""
    from openpyxl.utils import coordinate_to_tuple

    found, number = set(), 0
    with archive.open(path) as file:
        for _, row in ElementTree.iterparse(file):
            if not row.tag.endswith("}row"):
                continue
            number, column = int(row.get("r", number + 1)), 0
            for cell in row:
                column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                if cell.get("t") == "str" and cell.findtext("{*}v") == "":
                    found.add((number, column))
            row.clear()
    return found


def _results(
    written: Iterable[Row], results: Iterable[Row], never_calculated: bool, empty_texts: Callable[[], Collection[Any]]
) -> Iterator[Row]:
    """A program that cannot calculate saves no result, or 0 with the order to calculate on loading."""
    for (number, cells), (_, values) in zip(written, results, strict=True):
        for column, (cell, value) in enumerate(zip_longest(cells, values), 1):
            is_in_doubt = value is None or (never_calculated and value == 0)
            if is_in_doubt and _is_formula(cell) and (number, column) not in empty_texts():
                raise InputError(
                    f"row {number}, column {column}: the formula has no saved result: it was never calculated. "
                    "Open the file in a spreadsheet, recalculate it and save it."
                )
        yield number, values


def _unmerged(rows: Iterable[Row], merged: Sequence[str]) -> Iterable[Row]:
    """Each cell of a merged range holds its value."""
    from openpyxl.utils import range_boundaries

    if not merged:
        return rows
    cells = {number: list(values) for number, values in rows}
    numbers, widest = list(cells), max(map(len, cells.values()), default=0)
    usual_width = len(cells[numbers[len(numbers) // 2]]) if numbers else 0
    for left, top, right, bottom in map(range_boundaries, merged):
        value = cells[top][left - 1] if left <= len(cells.get(top, ())) else None
        # A heading across the whole table is no value of each column.
        is_title = left == 1 and right >= (widest if widest < 2 * usual_width else usual_width)
        right = left if is_title else min(right, widest, left + limits.TABLE_COLUMNS)
        for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)] if value is not None else ():
            cells[number] += [None] * (right - len(cells[number]))
            cells[number][left - 1 : right] = [value] * (right - left + 1)
    return cells.items()


def _plain_rows(data: bytes, title: str) -> list[Row] | None:
    """None if a cell is neither a number nor text: the two libraries differ on dates."""
    from python_calamine import CalamineWorkbook

    rows = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(title).to_python(skip_empty_area=False)
    return list(enumerate(rows, 1)) if {type(cell) for row in rows for cell in row} <= {str, float, int} else None


class Workbook:
    def __init__(self, data: bytes) -> None:
        import openpyxl

        self.data, self.archive = data, zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in self.archive.infolist()) > 4 * limits.TABLE_BYTES:
            raise InputError(f"it unpacks to more than {4 * limits.TABLE_BYTES / 1e9:g} GB. Save it as CSV.")
        self.book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)

    def titled(self, title: str) -> str:
        titles = [sheet.title for sheet in self.book.worksheets]
        if not (found := [each for each in titles if fold(each) == fold(title)]):
            raise InputError(f"it has no sheet {shown(title)}. {suggestion(title, titles)}")
        return found[0]

    def likeliest(self, name: str, known: Collection[str]) -> list[str]:
        """The sheet whose header names the most parameters, and all that have the same header."""
        visible = [sheet for sheet in self.book.worksheets if sheet.sheet_state == "visible"]
        if len(visible) == 1:
            return [visible[0].title]
        with collect_notices():
            heads = {sheet.title: filled(islice(_rows(sheet), HEADER_WITHIN)) for sheet in visible}

        def header(title: str) -> set[str]:
            try:
                return {fold(each) for each in find_header(heads[title], known).names if each}
            except InputError:
                return set()

        best = max(heads, key=lambda title: best_header(heads[title], known)[0])
        alike = [title for title in heads if title == best or header(title) == header(best) != set()]
        if len(alike) < len(visible):
            notify(f"{name} has {len(visible)} sheets; {listed(map(shown, alike))} was read. `sheet` chooses another.")
        return alike

    def rows(self, title: str) -> list[Row]:
        import openpyxl

        sheet = self.book[title]
        path = sheet._worksheet_path
        contents, rows = _contents(self.archive, path), None
        if contents.formulas:
            values = openpyxl.load_workbook(io.BytesIO(self.data), read_only=True, data_only=True)[title]
            never = re.search(rb"fullCalcOnLoad=[\"'](1|true)", self.archive.read("xl/workbook.xml"))
            empty_texts = cache(lambda: _saved_empty_texts(self.archive, path))  # looked for only when needed
            rows = list(_results(_rows(sheet), _rows(values), bool(never), empty_texts))
        elif contents.compact and not contents.errors and self.archive.getinfo(path).file_size > QUICK_FROM:
            # calamine sets aside memory for the whole rectangle that holds the cells.
            rows = _plain_rows(self.data, title)
        return filled(_unmerged(rows or _rows(sheet), contents.merged))


def read_sheets(data: bytes, name: str, known: Collection[str], titles: Sequence[str]) -> dict[str, list[Row]]:
    """Read the rows of the sheets with these titles, or of the likeliest if no title is given."""
    try:
        book, found = Workbook(data), {}
        chosen = list(map(book.titled, titles)) or book.likeliest(name, known)
        for title in chosen:
            with about(f"sheet {shown(title)}" * (len(chosen) > 1)):
                found[title] = book.rows(title)
        return found
    except InputError:
        raise
    except Exception as error:  # the libraries report a damaged file in many ways
        raise InputError(f"it is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV.") from None
