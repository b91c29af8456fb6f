"""Which model's codes an array of modes or flags holds.

`xr.concat` and `xr.merge` keep the attributes of their first argument, so `flag_meanings` may not be true of every
point of a Dataset. A mark that survived them would have to be a coordinate, and xarray would then refuse to merge two
models' results. So this module remembers each array of codes that sweep hands out, and traces others back to those.
"""

import weakref
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from ..arrays import Array

CODES = ("mode", "flags")
_MEANINGS: dict[str | int, str] = {}  # by the name of a lazy array, or by the identity of one in memory
_EVER_HANDED_OUT: dict[str, set[str]] = {name: set() for name in CODES}


def _whole(data: Array) -> Array:
    """Give the array of which this one is a view."""
    return _whole(data.base) if isinstance(data.base, np.ndarray) else data


def remember_codes(dataset: xr.Dataset) -> None:
    """Note what the codes mean in a Dataset that is about to be handed out."""
    for name in dataset.keys() & CODES:
        data, meanings = dataset[name].data, dataset[name].attrs.get("flag_meanings", "")
        _EVER_HANDED_OUT[str(name)].add(meanings)
        if isinstance(data, np.ndarray):
            _MEANINGS[id(_whole(data))] = meanings
            weakref.finalize(_whole(data), _MEANINGS.pop, id(_whole(data)), None)
        elif hasattr(data, "dask"):
            _MEANINGS[data.name] = meanings


def is_the_only_meaning(name: str, meanings: str) -> bool:
    """Tell whether all the codes of this name that were handed out have these meanings, so that none can be mixed."""
    return _EVER_HANDED_OUT[name] == {meanings}


def _tracer(dependencies: Mapping[Any, Any], of_other_data: frozenset[Any]) -> Callable[[Any], frozenset[Any]]:
    """Give the function that finds all the meanings that flow into a layer, or into a task, of a Dask graph."""

    @cache
    def meanings_in(key: Any) -> frozenset[Any]:
        layer = key[0] if isinstance(key, tuple) else key
        if layer in _MEANINGS:
            return frozenset([_MEANINGS[layer]])
        return frozenset().union(*map(meanings_in, dependencies[key])) if dependencies[key] else of_other_data

    return meanings_in


def traced_meanings(data: Any) -> str | dict[tuple[int, ...], str] | None:
    """Give what an array's codes mean: one text, or one for each chunk by its place, or None if that is not known."""
    if isinstance(data, np.ndarray):
        return _MEANINGS.get(id(_whole(data)))
    in_whole = _tracer(data.dask.dependencies, frozenset([None]))(data.name)
    if None in in_whole:
        return None
    if len(in_whole) == 1:
        return str(min(in_whole))
    meanings_in = _tracer(data.dask.get_all_dependencies(), frozenset())  # the only other data are positions to take
    by_chunk = {place: meanings_in((data.name, *place)) for place in np.ndindex(*data.numblocks)}
    if any(len(each) != 1 for each in by_chunk.values()):
        return None
    return {place: min(each) for place, each in by_chunk.items()}
