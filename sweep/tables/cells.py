"""A column's cells, and those as numbers or labels."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, distinct_of
from ..errors import InputError, about, collect_notices, listed, notify, shown
from ..notation.numbers import convert, decimal_mark, own_unit, split_quantity
from ..notation.units import conversion, is_unit, tidy


def is_empty(cell: Any) -> bool:
    """Tell whether a cell holds nothing but spaces."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _text(cell: Any) -> str:
    whole = isinstance(cell, float) and cell.is_integer()
    return "" if cell is None else str(int(cell) if whole else cell).replace("\xa0", " ").strip()


@dataclass(frozen=True, eq=False)
class Cells:
    """Each distinct cell is read once, however many rows hold it."""

    distinct: Any  # a list, or an array of finite numbers
    codes: Array  # for each row, the position of its cell

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "Cells":
        kinds = set(map(type, cells))
        if kinds == {float} and np.isfinite(numbers := np.array(cells)).all():
            return cls(numbers, np.arange(len(cells)))
        # True would equal 1, and a list has no hash.
        keys = cells if kinds <= {str, float, int, type(None)} else list(map(repr, cells))
        distinct = dict(zip(keys, cells, strict=True))
        position = {key: at for at, key in enumerate(distinct)}
        return cls(list(distinct.values()), np.fromiter(map(position.__getitem__, keys), np.int32, len(cells)))

    def __len__(self) -> int:
        return len(self.codes)

    def take(self, rows: Array) -> "Cells":
        kept, codes = np.unique(self.codes[rows], return_inverse=True)
        return Cells(self.distinct[kept] if isinstance(self.distinct, np.ndarray) else self.listed(kept), codes)

    def filled_down(self, blank: Array) -> "Cells":
        """Give these cells, with each blank row taking the last cell above it that is not blank."""
        return self.take(np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))) if blank.any() else self

    def listed(self, positions: Array) -> list[Any]:
        return [self.distinct[at] for at in positions.tolist()]

    def each(self, read: Callable[[Any], Any], dtype: Any = object) -> Array:
        return np.fromiter(map(read, self.distinct), dtype, len(self.distinct))[self.codes]

    @cached_property
    def plain(self) -> Array | None:
        """The distinct cells as numbers, if they need no interpreting."""
        if isinstance(self.distinct, np.ndarray):
            return self.distinct
        kinds = set(map(type, self.distinct))
        if kinds <= {int, float} or (kinds == {str} and "_" not in "".join(self.distinct)):
            with suppress(ValueError, OverflowError):
                if np.isfinite(values := np.array(self.distinct, dtype=np.float64)).all():
                    return values
        return None

    @cached_property
    def words(self) -> list[str]:
        """The distinct cells that are text."""
        cells = () if isinstance(self.distinct, np.ndarray) else self.distinct
        return [cell.strip() for cell in cells if isinstance(cell, str) and cell.strip()]

    @cached_property
    def empty(self) -> Array:
        return np.zeros(len(self), bool) if self.plain is not None else self.each(is_empty, bool)

    @cached_property
    def texts(self) -> Array:
        return self.each(_text)

    @cached_property
    def groups(self) -> Array:
        """A number for each row, the same where the text is the same."""
        numbers: dict[str, int] = {}
        return self.each(lambda cell: numbers.setdefault(_text(cell), len(numbers)), np.int64)

    def first(self, count: int) -> list[str]:
        return list(map(_text, self.listed(self.codes[:count])))


def groups_of(columns: Sequence[Cells], rows: int) -> Array:
    """Number the rows, alike where all these columns agree."""
    groups = np.zeros(rows, np.int64)
    for cells in columns:
        groups = distinct_of(groups * len(cells.distinct) + cells.groups)[1]
    return groups


def table_mark(columns: Sequence[Cells], decimal_commas_likely: bool) -> str:
    """Give the decimal mark that settles 1,200 and 1.200, or '' when the table does not show which it is."""
    words = [word for cells in columns for word in cells.words]
    if not decimal_commas_likely and "," not in "".join(words):
        return "."
    marks = {decimal_mark(word) for word in words if "," in word or "." in word} - {""}
    if not marks:
        return "" if decimal_commas_likely else "."
    return marks.pop() if len(marks) == 1 else ""


def interpreted(cells: Cells, read: Callable[[Any], Any], header: str, rows: Array) -> list[Any]:
    """Read each distinct cell, and give None for an empty one. An error names the first row that has the cell."""
    found: list[Any] = []
    try:
        found.extend(None if is_empty(cell) else read(cell) for cell in cells.distinct)
    except InputError as error:
        row = rows[int(np.argmax(cells.codes == len(found)))]
        raise InputError(f"row {row}, column {shown(header)}: {error}") from None
    return found


def numbers(cells: Cells, header: str, unit: str, bare: str, mark: str, rows: Array, name: str = "") -> Array:
    """Read cells in `unit`, with NaN for an empty one. `name` is the parameter, whose notation the cells may use."""
    with about(f"column {shown(header)}"):
        factor = conversion(bare or unit, unit)
    if cells.plain is not None and (mark == "." or "." not in "".join(cells.words)):
        if factor == 1:
            return (cells.plain + 0.0)[cells.codes]
        distinct, position = np.unique(cells.plain, return_inverse=True)
        return np.array([tidy(value * factor) for value in distinct.tolist()])[position][cells.codes]
    with collect_notices() as readings:
        values = interpreted(cells, lambda cell: convert(cell, unit, bare, mark, name), header, rows)
    if readings:
        notify(f"{name}: {listed(each.removeprefix(f'{name}: ').rstrip('.') for each in readings)}.")
    return (np.array(values, dtype=np.float64) + 0.0)[cells.codes]


def labels(cells: Cells, rows: Array) -> Array:
    """Read the names of the rows, and refuse one that repeats. A row with no name goes by its number."""
    found = cells.texts.copy()
    if len(set(found.tolist())) == len(found) and not cells.empty.any():
        return found
    first_row: dict[str, int] = {}
    for position, row in enumerate(rows):
        label = found[position] = found[position] or f"row {row}"
        if first_row.setdefault(label, row) != row:
            raise InputError(
                f"row {row}: the name {shown(label)} repeats row {first_row[label]}. "
                "Rename one of them, or call the column `member` if it names a beam that has several rows."
            )
    return found


def quantities(cells: Cells, mark: str = ",") -> Iterator[tuple[float, str]]:
    """Give each distinct cell that reads as a number, with its unit."""
    for cell in cells.distinct:
        for each in (mark, ".") if isinstance(cell, str | int | float) else ():
            with suppress(InputError):
                if is_unit((found := split_quantity(cell, each))[1]):
                    yield found
                break


def cell_unit(cells: Cells, mark: str = ",") -> str:
    """Give the first unit that is written in a cell, or ''."""
    return "" if cells.plain is not None else next((unit for _, unit in quantities(cells, mark) if unit), "")


def passenger(cells: Cells, bare: str, mark: str, rows: Array, measured: bool) -> tuple[Array, str | None]:
    """Read a column that no equation uses: as numbers with their unit if all of it is numbers, and else as text.

    Unless it is known to be `measured`, 007, 1/2 and a number too long for a float are labels; 1.1 and 1.10 are two.
    """
    with suppress(InputError):
        if not any(re.match(r"\d+/\d+$" if measured else r"0\d|\d+/\d+$|\d{16,}$", word) for word in cells.words):
            for word in cells.words[:20]:
                split_quantity(word, mark)
            unit = own_unit((), bare or cell_unit(cells, mark))
            values = numbers(cells, "", unit, bare, mark, rows)
            if measured or unit or len(np.unique(values[~np.isnan(values)])) >= len(set(cells.words)):
                return values, unit
    return cells.texts, None
