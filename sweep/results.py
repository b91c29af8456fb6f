"""Results are plain dicts and lists that show themselves briefly: as text in a terminal, or as a notebook's table."""

import html
import pprint
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

_MOST_ROWS, _LONGEST_CELL = 25, 70


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    text = (
        ""
        if value is None
        else value
        if isinstance(value, str)
        else pprint.pformat(value, width=10**6, sort_dicts=False)
    )
    if len(text) <= _LONGEST_CELL:
        return text.replace("\n", " ")
    return (
        f"({len(value)} entries)"
        if isinstance(value, Mapping | list)
        else text[: _LONGEST_CELL - 1].replace("\n", " ") + "…"
    )


def _table(records: Sequence[Mapping[str, Any]], columns: Sequence[str] = ()) -> list[list[str]]:
    """The header, and the first rows."""
    columns = columns or list(dict.fromkeys(key for record in records[:_MOST_ROWS] for key in record))[:8]
    rows = [[_cell(record.get(key)) for key in columns] for record in records[:_MOST_ROWS]]
    return [list(columns), *rows, *[["…"] * len(columns)] * (len(records) > _MOST_ROWS)]


def _as_text(table: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)


def _as_html(table: list[list[str]]) -> str:
    def row(cells: list[str], tag: str) -> str:
        return (
            "<tr>" + "".join(f'<{tag} style="text-align: left">{html.escape(cell)}</{tag}>' for cell in cells) + "</tr>"
        )

    return "<table>" + row(table[0], "th") + "".join(row(cells, "td") for cells in table[1:]) + "</table>"


class _Brief:
    def _tables(self) -> list[list[list[str]]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n\n".join(map(_as_text, self._tables()))

    def _repr_html_(self) -> str:
        return "".join(map(_as_html, self._tables()))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


class Record(_Brief, dict[str, Any]):
    """A dict. `table` names the entry that is shown as a table, and `shown` the others to show, if not all."""

    def __init__(self, entries: Any = (), table: str = "", shown: Sequence[str] = ()) -> None:
        super().__init__(entries)
        self.table, self.shown = table, shown

    def _tables(self) -> list[list[list[str]]]:
        keys = [key for key in self if key != self.table and (key in self.shown or not self.shown)]
        entries = [["key", "value"], *([key, _cell(self[key])] for key in keys)]
        if hidden := len(self) - len(keys) - (self.table in self):
            entries.append(["…", f"and {hidden} more; dict(result) shows them all"])
        rows = self.get(self.table) or []
        if isinstance(rows, Mapping):
            rows = [{self.table: key} | (row if isinstance(row, dict) else {"value": row}) for key, row in rows.items()]
        return [entries, _table(rows)] if rows else [entries]


class Records(_Brief, list[Any]):
    """A list of dicts. `columns` are the keys that are shown, and `list(records)` shows everything."""

    def __init__(self, records: Iterable[Any] = (), columns: Sequence[str] = ()) -> None:
        super().__init__(records)
        self.columns = columns

    def _tables(self) -> list[list[list[str]]]:
        return [_table(self, self.columns)] if self else [[["[]"]]]
