"""Rows as text: a table for the screen, CSV or JSON."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

import numpy as np

from ..plain_data import plain
from ..queries.rows import Rows

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def records(rows: Rows) -> list[dict[str, Any]]:
    """Turn columns into a list with a plain mapping for each row."""
    return [dict(zip(rows, row, strict=True)) for row in zip(*map(plain, rows.values()), strict=True)]


def printable(text: str) -> str:
    """Replace control characters, which a terminal would act on."""
    return _CONTROL.sub("?", text)


def format_table(header: Sequence[str], body: Iterable[Sequence[Any]], units: Sequence[str] = ()) -> str:
    """Lay rows out as aligned text, with any units under the header."""

    def text(cell: Any) -> str:
        if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:  # it may be the number of a member
            return str(int(cell))
        if isinstance(cell, float | np.floating):
            return f"{float(f'{cell:.6g}'):.12g}"
        return "" if cell is None else printable(str(cell))

    cells = [list(row) for row in body]
    numeric = [any(not isinstance(row[at], str | None) for row in cells) for at in range(len(header))]
    lines = [list(header), *([list(units)] if any(units) else []), *([text(cell) for cell in row] for row in cells)]
    widths = [max(len(line[at]) for line in lines) for at in range(len(header))]
    fit = [str.rjust if right else str.ljust for right in numeric]
    return "\n".join("  ".join(f(c, w) for f, c, w in zip(fit, line, widths, strict=True)).rstrip() for line in lines)


def as_text_cell(cell: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running a label as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in ("=", "+", "-", "@") else cell


def write_text(batches: Iterable[Rows], units: Mapping[str, str], form: str, file: IO[str]) -> None:
    """Write batches of rows as a table, CSV or JSON."""
    writer, separator = csv.writer(file, lineterminator="\n"), "["
    for number, rows in enumerate(batches):
        body = zip(*map(plain, rows.values()), strict=True)
        if form == "table":
            cells = zip(*rows.values(), strict=True)
            print(format_table(list(rows), cells, [units.get(name, "") for name in rows]), file=file)
        elif form == "csv":
            writer.writerows([map(as_text_cell, rows)] if number == 0 else [])
            texts = [column.dtype == object for column in rows.values()]
            writer.writerows([as_text_cell(c) if t else c for c, t in zip(row, texts, strict=True)] for row in body)
        else:
            for row in body:
                file.write(f"{separator}\n{json.dumps(dict(zip(rows, row, strict=True)))}")
                separator = ","
    if form == "json":
        file.write("[]\n" if separator == "[" else "\n]\n")


def csv_encoding(texts: Iterable[str]) -> str:
    """Choose a CSV file's encoding. Excel takes a file for the local code page unless it has a byte-order mark."""
    return "utf-8" if "".join(texts).isascii() else "utf-8-sig"


def csv_file(rows: Rows) -> bytes:
    """Give rows as the bytes of a CSV file."""
    write_text([rows], {}, "csv", text := io.StringIO())
    return text.getvalue().encode(csv_encoding([text.getvalue()]))
