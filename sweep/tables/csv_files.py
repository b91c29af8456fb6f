"""Reads CSV and TSV: a long clean file by pandas, and any other row by row."""

import csv
import io
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

import numpy as np

from .. import limits
from ..errors import InputError
from ..notation.spelling import split_header
from ..notation.symbols import loads_by_name
from .cells import Cells
from .header_rows import HEADER_WITHIN, Row, best_header, find_header
from .table import Table, filled, of_columns, of_rows

QUICK_FROM = 2_000_000  # characters; below this, loading pandas costs more than it saves
_HEAD = 200_000


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    try:
        # Tuples of text are left alone by the garbage collector, which keeps a long table linear.
        yield from enumerate(map(tuple, reader), 1)
    except csv.Error as error:
        if strict:
            raise InputError(f"line {reader.line_num}: {error}. Check the quotation marks.") from None


def _clean_table(text: str, known: Collection[str], delimiter: str) -> Table | None:
    """None unless each line is one whole row, with a plain number under each header of a load."""
    import pandas as pd

    if '"' in text or "# " in text or (delimiter != "," and (delimiter == ";" or "," in text)):
        return None
    head = filled(islice(_rows(text[:_HEAD].rpartition("\n")[0], delimiter, False), 2 * HEADER_WITHIN))
    names, start = find_header(head, known)
    (first, cells), lines = head[start], text.count("\n") + (not text.endswith("\n"))
    loads = {
        at
        for at, (name, cell) in enumerate(zip(names, cells, strict=False))
        if loads_by_name(split_header(name, known, any_name=True)[0]) and Cells.of([cell]).plain is not None
    }
    kinds = {at: "float64" if at in loads else "object" for at in range(len(cells))}
    # From pandas 3.1 on, every number is read exactly.
    exact: Any = {"float_precision": "round_trip"} if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1) else {}
    try:
        frame = pd.read_csv(
            io.BytesIO(text.encode()), sep=delimiter, header=None, skiprows=first - 1, dtype=kinds, na_filter=False,
            skipinitialspace=True, skip_blank_lines=False, **exact,
        )  # fmt: skip
    except ValueError:
        return None
    if not loads or len(frame) != lines - first + 1 or lines > limits.TABLE_ROWS or frame.shape[1] != len(cells):
        return None
    columns, rows = [], np.arange(len(frame))
    for at in range(len(cells)):
        values = frame.pop(at)
        if at not in loads:
            codes, distinct = pd.factorize(values.to_numpy(), use_na_sentinel=False)
            cells_of_text = [cell if isinstance(cell, str) else None for cell in distinct]
            columns.append(Cells(cells_of_text, codes.astype(np.int32)))
        elif np.isfinite(numbers := values.to_numpy()).all():
            columns.append(Cells(numbers, rows))
        else:
            return None
    return of_columns(names, columns, rows + first, delimiter)


def read_csv(text: str, known: Collection[str]) -> Table:
    """Read the text of a CSV or TSV file, with the delimiter that gives the best header."""
    possible = [each for each in ",;\t|" if each == "," or each in text[:_HEAD]]
    delimiter = max(possible, key=lambda each: best_header(_rows(text[:_HEAD], each, False), known)[0])
    clean = _clean_table(text, known, delimiter) if len(text) > QUICK_FROM else None
    return clean or of_rows(filled(_rows(text, delimiter, True)), known, delimiter)
