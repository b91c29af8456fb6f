"""`label`, `math` and `unit_label`: what charts and tables call a parameter, in words and in TeX, and its unit."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError, shown
from ..notation.spelling import fold

LABEL_KEYS = ("label", "math", "unit_label")
_LONGEST = 200


def label_of(entry: Any) -> dict[str, str]:
    """Those keys of a config's entry, as far as it has them."""
    given = {fold(key): text for key, text in entry.items()} if isinstance(entry, Mapping) else {}
    found = {}
    for key in (key for key in LABEL_KEYS if given.get(key) is not None):
        text = given[key]
        if not isinstance(text, str | int | float) or not str(text).isprintable() or len(str(text)) > _LONGEST:
            hint = " Put TeX in single quotes, so that its backslashes stay." if key == "math" else ""
            raise InputError(f"{key}: {shown(text)} must be one line of up to {_LONGEST} characters.{hint}")
        found[key] = str(text).strip("$ ") if key == "math" else str(text)
    return found


def without_label(entry: Any) -> Any:
    """A config's entry without those keys."""
    if not isinstance(entry, Mapping):
        return entry
    return {key: value for key, value in entry.items() if fold(key) not in LABEL_KEYS}
