"""A whole cube at a glance: a result along each input, and over each pair of inputs."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..equations.declaration import EXCLUDED
from ..errors import InputError, about, notify
from ..queries.selection import Between, narrow
from ..queries.source import Source
from .tallies import Tally, Wanted, cells_of, tally, typical_value

_MOST_ALONG_ONE, _MOST_ALONG_A_PAIR = 2000, 120  # cells; beyond these, neighbouring values are pooled
_MOST_INPUTS = 12


class Input(NamedTuple):
    name: str
    values: Array  # in rising order, or the names of cases. Where values are pooled, their mean


class Effect(NamedTuple):
    """At each value of an input, over all the values of the others."""

    input: Input
    mean: Array
    deviation: Array
    least: Array
    greatest: Array
    shares: Array  # a column for each mode's code


class Pair(NamedTuple):
    first: Input
    second: Input
    table: Array  # the mean of the value; or the count of each mode, along a further axis


def _inputs(source: Source, index: list[Array], cells: list[Array], fewest: int) -> dict[int, Input]:
    found = {}
    for axis, (dimension, positions) in enumerate(zip(source.study.dimensions, index, strict=True)):
        if len(positions) == 1 or dimension.is_random:
            continue
        own, labels = cells[axis][positions], dimension.labels[positions]
        if dimension.is_axis:
            found[axis] = Input(dimension.name, np.bincount(own, labels) / np.bincount(own))
        elif len(positions) > 40:
            notify(f"{dimension.name} has too many cases to draw, so it has no panel. Select up to 40 of them.")
        else:
            found[axis] = Input(dimension.name, labels)
    if not fewest <= len(found) <= _MOST_INPUTS:
        raise InputError(
            f"This chart takes {fewest} to {_MOST_INPUTS} dimensions that vary, and there are {len(found)}. "
            "Change the selection. For distributions, use `sweep sensitivity`."
        )
    return found


def _tell_of_gaps(value: str, whole: Tally, points: int) -> None:
    if whole.gaps + whole.excluded == points:
        raise InputError(f"{value} has a value at none of these points. Select others.")
    if whole.gaps:
        notify(f"{value} is not a finite number at {whole.gaps:,} of {points:,} points. The means leave those out.")


@np.errstate(all="ignore")
def effects(
    source: Source, selection: Mapping[str, Any], value: str, between: Between = "refuse", client: Any = None
) -> list[Effect]:
    """Give the effect of each input that varies on a value, and on the shares of the modes."""
    source, index = narrow(source, selection, between)
    cells = cells_of(source, index, _MOST_ALONG_ONE)
    inputs = _inputs(source, index, cells, 1)
    axes = [(axis,) for axis in inputs]
    with about("value"):
        shift = typical_value(source, index, source.expression(value).text)
    wanted = Wanted(value, sums=axes, squares=axes, extremes=axes, modes=axes, shift=shift)
    whole = tally(source, index, wanted, cells, client)
    _tell_of_gaps(value, whole, source.points)
    found = []
    for key, each in zip(axes, inputs.values(), strict=True):
        mean = whole.sums[key] / whole.counts[key]
        deviation = np.sqrt(np.maximum(whole.squares[key] / whole.counts[key] - mean**2, 0))
        counts = whole.modes[key] * (np.arange(whole.modes[key].shape[-1]) != EXCLUDED)
        shares = counts / counts.sum(axis=1, keepdims=True)
        found.append(Effect(each, mean + shift, deviation, whole.least[key], whole.greatest[key], shares))
    return found


@np.errstate(all="ignore")
def pairs(
    source: Source, selection: Mapping[str, Any], value: str, between: Between = "refuse", client: Any = None
) -> list[Pair]:
    """Give the mean of a value over each pair of inputs that vary, or for the mode the count of each."""
    source, index = narrow(source, selection, between)
    cells = cells_of(source, index, _MOST_ALONG_A_PAIR)
    inputs = _inputs(source, index, cells, 2)
    axes = list(combinations(inputs, 2))
    if source.is_mode(value):
        tables = tally(source, index, Wanted(mode=value, modes=axes), cells, client).modes
    else:
        with about("value"):
            shift = typical_value(source, index, source.expression(value).text)
        whole = tally(source, index, Wanted(value, sums=axes, shift=shift), cells, client)
        _tell_of_gaps(value, whole, source.points)
        tables = {key: shift + whole.sums[key] / whole.counts[key] for key in axes}
    return [Pair(inputs[first], inputs[second], tables[first, second]) for first, second in axes]
