"""Which table to read and how: a file's name, or the mapping under `cases`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, about, shown
from ..notation.numbers import convert
from ..notation.spelling import read_keys

_KEYS = ("file", "sheet", "columns", "ignore", "labels", "strict")
_OF_FORCES, _OF_A_SCHEDULE = ("join", "program", "peak_moment"), ("by", "zones")
ZONE_ENDS = (0.25, 0.75)


@dataclass(frozen=True)
class TableRequest:
    file: str = ""
    sheets: tuple[str, ...] = ()
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # parameter <- a header, or a load's several
    ignore: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    strict: bool = False
    program: str = ""
    peak_moment: bool = False
    join: "TableRequest | None" = None
    by: tuple[str, ...] = ()  # the columns that name a member in both tables
    zones: tuple[float, float] = ZONE_ENDS  # where a schedule's middle zone starts and ends, as shares of the length

    @property
    def headers(self) -> list[str]:
        """All that it names."""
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


_READERS = {"sheet": _headers, "columns": _columns, "zones": _zones, "program": str}
_READERS |= dict.fromkeys(("ignore", "labels", "by"), _headers) | dict.fromkeys(("strict", "peak_moment"), _switch)


def is_request(given: Any) -> bool:
    """Else it is cases that are written out."""
    return isinstance(given, str | os.PathLike) or (
        isinstance(given, Mapping) and bool(given.keys() & {*_KEYS, "join", "program"})
    )


def _read(given: Any, allowed: tuple[str, ...], required: tuple[str, ...]) -> dict[str, Any]:
    keys = {key: value for key, value in read_keys(given, allowed, required).items() if value is not None}
    if not isinstance(keys.get("file"), str | os.PathLike):
        raise InputError(f"file: {shown(keys.get('file'))} is not the name of a file.")
    for key in keys.keys() & _READERS.keys():
        with about(key):
            keys[key] = _READERS[key](keys[key])  # type: ignore[operator]
    sheets = keys.pop("sheet", ())
    return keys | {"file": os.fspath(keys["file"]), "sheets": sheets}


def read_request(given: Any) -> TableRequest:
    if isinstance(given, str | os.PathLike):
        return TableRequest(os.fspath(given))
    keys = _read(given, (*_KEYS, *_OF_FORCES), ("file",))
    if "join" in keys:
        with about("join"):
            joined = _read(keys["join"], (*_KEYS, *_OF_A_SCHEDULE), ("file", "by"))
            if not joined.get("by"):
                raise InputError("by: name the columns that both tables have, as in [Story, Beam].")
        keys |= {"join": TableRequest(**{"strict": keys.get("strict", False)} | joined), "by": joined["by"]}
    return TableRequest(**keys)
