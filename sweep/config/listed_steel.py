"""Lists of written bars or stirrups that no one number tells apart. Each becomes a dimension labelled by its texts.

`[4T16, 1T32]` have the same area, and `[T8@200, T10@150]` differ in bar as well as in spacing. Other lists stay ranges
of the area or of the spacing.
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ..equations.bar_functions import area_of
from ..errors import InputError, about, notify, shown
from ..notation.bars import STIRRUP_NAMES, read_bars, read_stirrups
from ..notation.spelling import fold, split_header
from ..study.dimensions import BarsDimension, Dimension, StirrupsDimension
from ..study.parameter_entries import SAME_LABEL
from ..study.parameters import STIRRUP_KEYS
from ..tables.values import MILD


def _labels(items: list[Any]) -> np.ndarray:
    texts = [str(item).strip() for item in items]
    if repeated := [text for text in texts if texts.count(text) > 1]:
        raise InputError(f"{shown(repeated[0])} is repeated. Give each value once.")
    return np.array(texts, dtype=object)


def _bars(name: str, items: list[Any]) -> Dimension | None:
    if not any(map(read_bars, items)):
        return None
    areas = np.array([area_of(str(item)) for item in items])
    ordered = np.sort(areas)
    if not (np.diff(ordered) <= SAME_LABEL * ordered[1:]).any():
        return None
    dimension = name.replace("area_", "bars_")
    return BarsDimension(
        dimension, _labels(items), {name: areas, f"{dimension}.number": np.arange(len(items), dtype=float)}
    )


def _stirrups(items: list[Any], given_apart: Collection[str]) -> Dimension | None:
    """`given_apart` are the parameters that have entries of their own, which stand above what is written."""
    read = [read_stirrups(item) for item in items]
    if not any(read):
        return None
    stirrups = [each for each in read if each]
    if len(stirrups) < len(items):
        raise InputError(f"{shown(items[read.index(None)])} has no bar. Write each item alike, as in T10@150.")
    values = [{"stirrup_legs": 2.0} | each.values | {MILD: float(each.mild)} for each in stirrups]
    if len({(each["stirrup_area"], each["stirrup_legs"], each[MILD]) for each in values}) == 1:
        return None
    names = [
        name for name in STIRRUP_NAMES if name not in given_apart and any(name in each.values for each in stirrups)
    ]
    if "stirrup_diameter" in given_apart:
        raise InputError("these stirrups differ in their bars, and stirrup_diameter is given too. Remove it.")
    if any(each.mild for each in stirrups):
        names.append(MILD)
    columns = {name: np.array([each[name] for each in values]) for name in names}
    return StirrupsDimension(StirrupsDimension.RESERVED_NAME, _labels(items), columns)


def take_listed_steel(given: Any, known: Collection[str]) -> tuple[Any, list[Dimension]]:
    """The entries of `parameters` without such lists, and the dimensions that those make."""
    if not isinstance(given, Mapping):
        return given, []
    rest, dimensions = dict(given), []
    for key, entry in given.items():
        items = entry.get("values") if isinstance(entry, Mapping) and entry.keys() == {"values"} else entry
        if not isinstance(items, list | tuple) or not any(isinstance(item, str) for item in items):
            continue
        name, dimension = fold(key), None
        with about(f"parameters.{key}"):
            if name.startswith("area_") and name in known:
                dimension = _bars(name, list(items))
            elif name in STIRRUP_KEYS and "stirrup_spacing" in known:
                others = {fold(split_header(other, known)[0]) for other in given if other != key}
                dimension = _stirrups(list(items), others)
        if dimension:
            del rest[key]
            dimensions.append(dimension)
            notify(f"{key}: no one number tells these apart, so they are the labels of the dimension {dimension.name}.")
    return rest, dimensions
