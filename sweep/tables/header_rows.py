"""Finds a table's header among its first rows: under a title, over two rows, or above a row of units."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from .. import limits
from ..errors import InputError, about, shown
from ..notation.spelling import fold, split_header
from ..notation.symbols import is_position, loads_by_name, meaning, names_a_case, names_a_member
from ..notation.units import conversion, is_unit
from .cells import is_empty
from .load_units import is_only_a_unit, unit_in_header

Row = tuple[int, Sequence[Any]]  # its number in the file, and its cells
HEADER_WITHIN = 200
_LETTER = re.compile(r"[^\W\d_]")
_NO_UNITS = ("text", "unitless", "yes/no")  # as ETABS and SAP2000 fill their row of units
# These mean nothing without the heading above them.
_PART = re.compile(
    r"left|right|mid|middle|mid_?span|span|centre|center|start|ends?|supports?|max|min|no\.?|dia\.?|diameter|"
    r"spacing|grade|top|bottom|[+_]ve|sagging|hogging"
)


class Header(NamedTuple):
    names: list[str]
    body: int  # the position of the first row of values


def _score(cells: Sequence[Any], known: Collection[str]) -> tuple[int, int]:
    words = {cell for cell in cells[: limits.TABLE_COLUMNS + 1] if isinstance(cell, str) and _LETTER.search(cell)}
    names = sum(
        fold(name) in known or bool(meaning(name)[0]) or (len(name) <= 4 and bool(loads_by_name(name)))
        for name, _ in (split_header(word, known, any_name=True) for word in words)
    )
    return names, sum(word.strip()[0].isalpha() for word in words)


def best_header(rows: Iterable[Row], known: Collection[str]) -> tuple[tuple[int, int], int]:
    """Give the score and position of the row that names the most parameters. A title above it names none."""
    scores = [_score(cells, known) for _, cells in islice(rows, HEADER_WITHIN)]
    return (max(scores), scores.index(max(scores))) if scores else ((0, 0), 0)


def _texts(cells: Sequence[Any]) -> list[str]:
    return ["" if is_empty(cell) else " ".join(str(cell).split()) for cell in cells]


def _merge_unit(header: str, unit: str, known: Collection[str]) -> str:
    """The header with the unit from the row under it, which may repeat one that it has."""
    if not header or not unit.strip("-"):
        return header
    own = split_header(header, known, any_name=True)[1]
    if not own or not is_unit(own):
        return f"{header} [{unit}]"
    with suppress(InputError):
        if math.isclose(conversion(own, unit), 1):
            return header
    raise InputError(f"the unit {shown(unit)} differs from the one in its header, {shown(header)}. Keep one of them.")


def _may_be_unit(text: str) -> bool:
    if re.search(r"@|[A-Za-z]\d\d", text):  # bars or stirrups, as in 2T16
        return False
    return is_unit(text) or (text not in ("T", "Mt", "MT") and is_only_a_unit(text))


def _are_units(cells: Sequence[str]) -> bool:
    """All of them; or most, with no value among the rest. One that is no unit is refused if its column is read."""
    words = [cell.strip(" []()") for cell in cells if cell]
    others = [word for word in words if not (word.lower() in _NO_UNITS or (word != "1" and _may_be_unit(word)))]
    return len(words) > 2 * len(others) and not any(letter.isdigit() for word in others for letter in word)


def _are_parts(upper: list[str], lower: list[str]) -> bool:
    """Whether the lower row carries on the header: it has no values, and fills a gap or divides a heading."""
    names = [split_header(cell)[0] for cell in lower if cell]
    if _are_units(lower) or any(re.search(r"\d", name) and not loads_by_name(name) for name in names):
        return False
    under_none = any(cell and not above for above, cell in zip_longest(upper, lower))
    return len(names) > 1 and (under_none or sum(bool(_PART.fullmatch(fold(name))) for name in names) > 1)


def _is_heading(upper: list[str], lower: list[str]) -> bool:
    """Whether the upper row is part of the header, and no title."""
    gap = any(above and not cell for above, cell in zip_longest(upper, lower))
    parts = any(_PART.fullmatch(fold(split_header(cell)[0])) for cell in lower)
    with_unit = any(_may_be_unit(unit) for cell in upper[1:] if (unit := split_header(cell)[1]))
    named = names_a_member(upper[0]) or names_a_case(upper[0])
    return len(set(upper) - {""}) > 1 and (with_unit or parts or (gap and named))


def _combined(upper: list[str], lower: list[str], known: Collection[str]) -> list[str]:
    """A heading spans the cells to its right. It lends its unit, and its name to a part such as Left or No."""
    names, heading, counts = [], "", Counter(lower)
    for above, cell in zip_longest(upper, lower, fillvalue=""):
        heading = above or heading
        if cell in ("", above):
            names.append(above)
            continue
        (group, unit), (name, own) = split_header(heading), split_header(cell, known, any_name=True)
        is_part = _PART.fullmatch(fold(name)) or counts[cell] > 1 or (above and meaning(f"{group} {name}")[0])
        whole = cell
        if is_part and group and not is_position(name):
            is_face = fold(name) in ("top", "bottom") and not meaning(group)[0]
            whole = cell if is_face and counts[cell] == 1 else f"{group} {cell}"
        if not unit and loads_by_name(name) and not whole.startswith(group):  # as in `Forces in tonnes`
            found = unit_in_header(heading, "")
            unit = found.unit or found.word * (len(found.word) > 1)
        takes_a_unit = not own and (above or is_part or loads_by_name(name) or meaning(name)[0])
        lends = unit and _may_be_unit(unit) and takes_a_unit
        names.append(_merge_unit(whole, unit, known) if lends else whole)
    return names


def find_header(rows: Sequence[Row], known: Collection[str]) -> Header:
    """Find a table's header, and where its values start. `known` holds the names that mark a row as the header."""
    at = best_header(rows, known)[1]
    if len(rows) < at + 2:
        raise InputError("it has no rows of values. Give a header of parameter names and a row for each case.")
    names = _texts(rows[at][1])
    if len(rows) > at + 2 and _are_parts(names, lower := _texts(rows[at + 1][1])):
        names, at = _combined(names, lower, known), at + 1
    elif at and _is_heading(upper := _texts(rows[at - 1][1]), names):
        names = _combined(upper, names, known)
    if len(rows) > at + 2 and _are_units(lower := _texts(rows[at + 1][1])):
        units = ["" if unit.lower() in _NO_UNITS else unit.strip(" []()") for unit in lower]
        with about(f"row {rows[at + 1][0]}"):
            names, at = [_merge_unit(*pair, known) for pair in zip_longest(names, units, fillvalue="")], at + 1
    if len(names) > 16_384 or sum(map(bool, names)) > limits.TABLE_COLUMNS:
        raise InputError(f"it has more than {limits.TABLE_COLUMNS} columns. Put each case in a row.")
    return Header(names, at + 1)
