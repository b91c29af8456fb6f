"""Arrays and mappings as the plain data that JSON can hold."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .arrays import Array


def plain(value: Any) -> Any:
    """Ready for strict JSON: NaN is null, and an infinity is the text "inf", which null would hide."""
    if isinstance(value, np.ndarray):
        if value.dtype.kind != "f":
            return value.tolist()
        numbers = _widened(value)
        return numbers.tolist() if np.isfinite(numbers).all() else plain(numbers.tolist())
    if isinstance(value, np.generic):
        return plain(np.asarray(value))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _widened(values: Array) -> Array:
    """float32 as float64 without the false digits that widening shows."""
    if values.dtype != np.float32:
        return values
    with np.errstate(all="ignore"):
        wide = values.astype(np.float64)
        scale = 10.0 ** np.clip(np.nan_to_num(7 - np.floor(np.log10(np.abs(wide)))), 0, 22)
        short = np.round(wide * scale) / scale
    return np.where(short.astype(np.float32) == values, short, wide)
