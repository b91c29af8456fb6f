"""Which table to read and how: a file's name, or the mapping under `cases`."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ..errors import InputError, about, shown
from ..notation.numbers import convert
from ..notation.spelling import read_choice, read_keys

_KEYS = ("file", "sheet", "columns", "ignore", "labels", "strict", "units")
_OF_FORCES, _OF_A_SCHEDULE = ("join", "program", "peak_moment", "envelope"), ("by", "zones")
ZONE_ENDS = (0.25, 0.75)


@dataclass(frozen=True)
class TableRequest:
    """The keys of a table's mapping."""

    file: str = ""
    sheets: tuple[str, ...] = ()
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # parameter <- a header, or a load's several
    ignore: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    strict: bool = False
    units: str = "si"  # the system of the numbers that have no unit in their header or their cell
    program: str = ""
    envelope: str = "combined"  # or as_given: whether an envelope's Max and Min rows share their forces
    peak_moment: bool = False
    join: "TableRequest | None" = None
    by: tuple[str, ...] = ()  # this table's columns that name a member, in the same order in both tables
    zones: tuple[float, float] = ZONE_ENDS  # where a schedule's middle zone starts and ends, as shares of the length

    @property
    def headers(self) -> list[str]:
        """All the headers that the request names."""
        named = (*self.columns.values(), self.ignore, self.labels, self.by)
        return [header for each in named for header in each]


def _headers(given: Any) -> tuple[str, ...]:
    items = given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(item, str | int | float) and str(item).strip() for item in items):
        raise InputError(f"{shown(given)} must be a header, or a list of headers.")
    return tuple(str(item).strip() for item in items)


def _columns(given: Any) -> dict[str, tuple[str, ...]]:
    if not isinstance(given, Mapping) or not all(given.values()):
        raise InputError(f"{shown(given)} must be `parameter: header` entries, as in {{moment: -Mz}}.")
    return {str(name): _headers(header) for name, header in given.items()}


def _switch(given: Any) -> bool:
    if str(given).lower() not in ("true", "false", "yes", "no"):
        raise InputError(f"{shown(given)} must be true or false.")
    return str(given).lower() in ("true", "yes")


def _zones(given: Any) -> tuple[float, ...]:
    ends = tuple(convert(end, "1") for end in given) if isinstance(given, list | tuple) else ()
    if len(ends) != 2 or not 0 < ends[0] < ends[1] < 1:
        raise InputError(f"{shown(given)} must be the ends of the middle zone as shares of the length: [0.25, 0.75].")
    return ends


def _header_pairs(given: Any) -> list[tuple[str, str]]:
    """Read `by` as pairs of a header of the forces and one of the schedule."""
    pairs: list[tuple[str, str]] = []
    for item in given if isinstance(given, list | tuple) else [given]:
        for pair in item.items() if isinstance(item, Mapping) else [(item, item)]:
            of_forces, of_schedule = _headers(pair)
            pairs.append((of_forces, of_schedule))
    return pairs


_READERS: dict[str, Callable[[Any], Any]] = {
    "sheet": _headers,
    "columns": _columns,
    "ignore": _headers,
    "labels": _headers,
    "strict": _switch,
    "units": partial(read_choice, choices=("si", "us")),
    "program": str,
    "envelope": partial(read_choice, choices=("combined", "as_given")),
    "peak_moment": _switch,
    "by": _header_pairs,
    "zones": _zones,
}


def is_request(given: Any) -> bool:
    """Tell whether this names a file, alone or in a mapping. Otherwise it is cases that are written out."""
    return isinstance(given, str | os.PathLike) or (
        isinstance(given, Mapping) and bool(given.keys() & {*_KEYS, "join", "program"})
    )


def _read(given: Any, allowed: tuple[str, ...], required: tuple[str, ...]) -> dict[str, Any]:
    keys = {key: value for key, value in read_keys(given, allowed, required).items() if value is not None}
    if not isinstance(keys.get("file"), str | os.PathLike):
        raise InputError(f"file: {shown(keys.get('file'))} is not the name of a file.")
    for key in keys.keys() & _READERS.keys():
        with about(key):
            keys[key] = _READERS[key](keys[key])
    sheets = keys.pop("sheet", ())
    return keys | {"file": os.fspath(keys["file"]), "sheets": sheets}


def read_request(given: Any) -> TableRequest:
    """Read the name of a file, or a mapping as under `cases`."""
    if isinstance(given, str | os.PathLike):
        return TableRequest(os.fspath(given))
    keys = _read(given, (*_KEYS, *_OF_FORCES), ("file",))
    if "join" in keys:
        with about("join"):
            joined = _read(keys["join"], (*_KEYS, *_OF_A_SCHEDULE), ("file", "by"))
            if not joined.get("by"):
                raise InputError("by: name the columns that both tables have, as in [Story, Beam] or {Memb: ID}.")
        keys["by"], joined["by"] = zip(*joined["by"], strict=True)
        inherited = {key: keys[key] for key in ("strict", "units") if key in keys}
        keys["join"] = TableRequest(**inherited | joined)
    return TableRequest(**keys)
