"""Measures of written bars, as functions in an expression: layer_shift('3T20; 4T25', area_bottom, room).

Of the bars that are listed, those nearest to the area count. Bars that may share an area are listed with `|`, and
chosen by their position: layer_shift('4T16 | 1T32', bars_bottom.number, room).

All is plain arithmetic, so that `solve` can trace it.
"""

from collections.abc import Callable
from itertools import pairwise
from math import inf
from typing import Any

from ..notation import layers
from ..notation.bars import Bars, count_of, read_bars, thickest, total_area
from ..notation.numbers import convert


def _stepwise(value: Any, steps: list[tuple[float, Any]]) -> Any:
    """Each step is a limit, and the result where the value is below it and not below the one before."""
    limits = pairwise([-inf, *(limit for limit, _ in steps)])
    return (
        sum(((value >= low) & (value < high)) * result for (low, high), (_, result) in zip(limits, steps, strict=True))
        + 0.0 * value
    )


def _shift(bars: Bars, room: Any) -> Any:
    return _stepwise(room * (1 + 1e-9), layers.shift_steps(bars))


MEASURES: dict[str, Callable[[Bars, Any], Any]] = {
    "bar_size": lambda bars, room: thickest(bars),
    "group_width": lambda bars, room: layers.widest_group(bars),
    "layer_shift": _shift,
    "number_of_bars": lambda bars, room: count_of(bars),
}


def area_of(text: str) -> float:
    return total_area(bars) if (bars := read_bars(text)) else convert(text, "mm²")


def measure(name: str, listed: str) -> Callable[..., Any]:
    """A function of the area or the position, and of the width inside the stirrups."""
    texts = listed.split("|") if "|" in listed else sorted(listed.split(";"), key=area_of)
    places = range(len(texts)) if "|" in listed else map(area_of, texts)
    limits = [*((a + b) / 2 for a, b in pairwise(places)), inf]
    every = [read_bars(text) or () for text in texts]

    def of(area: Any, room: Any = None) -> Any:
        return _stepwise(area, [(limit, MEASURES[name](bars, room)) for limit, bars in zip(limits, every, strict=True)])

    return of
