"""Ticks whose labels fit the length of their axis. Lengths are in points."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib import ticker

from ...arrays import Array
from ..shown.scene import Axis

Extent = Callable[[str], tuple[float, float]]


class Ticks(NamedTuple):
    """The places and the texts of the ticks on one axis."""

    locator: Any
    texts: list[str]
    turned: bool = False  # names that stand upright


def tick_text(value: float, _position: Any = None) -> str:
    """Write a tick's number with no needless digits, and with a true minus sign."""
    rounded = float(f"{value:.10g}") if abs(value) > 1e-13 else 0.0
    return (f"{rounded:.10g}" if not rounded or 1e-4 <= abs(rounded) < 1e7 else f"{rounded:g}").replace("-", "−")


def _within(axis: Axis, locator: Any) -> Array:
    low, high = sorted((axis.low, axis.high))
    values = np.asarray(locator.tick_values(low, high))
    below, above = (1e-9 * low, 1e-9 * high) if axis.log else (1e-9 * (high - low),) * 2
    return values[(values >= low - below) & (values <= high + above)]


def _spans_decades(axis: Axis) -> bool:
    """Whether a logarithmic axis is long enough for logarithmic ticks."""
    return axis.log and abs(np.log10(axis.high / axis.low)) >= 0.7


def _locators(axis: Axis, length: float) -> list[Any]:
    """From the densest to the sparsest."""
    if axis.ticks:
        own = [ticker.FixedLocator(axis.ticks[::step]) for step in (1, 2)]
        return own + _locators(replace(axis, ticks=()), length)
    if not _spans_decades(axis):
        counts = range(int(min(length / 22, 10)) + 1, 0, -1)
        return [ticker.MaxNLocator(count, steps=[1, 2, 5, 10], min_n_ticks=1) for count in counts]
    by_decade = [ticker.LogLocator(subs=subs, numticks=99) for subs in ((1, 2, 5), (1, 3), (1,))]
    return by_decade + [ticker.LogLocator(numticks=count) for count in (6, 4, 3, 2)]


def _named_ticks(axis: Axis, length: float, extent: Extent, across: bool) -> Ticks:
    step, names = length / abs(axis.high - axis.low), list(axis.names)
    turned = across and max(extent(name)[0] for name in names) + 4 > step
    every = 1 if across and not turned else int(np.ceil(max(extent(name)[1] for name in names) * 0.95 / step))
    return Ticks(ticker.FixedLocator(range(0, len(names), every)), names[::every], turned)


def ticks_for(axis: Axis, length: float, extent: Extent, across: bool) -> Ticks:
    """Choose the densest ticks whose texts do not touch. `across` is true of an x axis."""
    if axis.names:
        return _named_ticks(axis, length, extent, across)
    for locator in _locators(axis, length):
        values = _within(axis, locator)
        texts = list(map(tick_text, values))
        sizes = np.array([extent(text)[0 if across else 1] for text in texts])
        gaps = np.abs(np.diff(axis.fraction(values))) * length - (sizes[1:] + sizes[:-1]) / 2
        if texts and (gaps >= (7 if across else 4)).all():
            return Ticks(locator, texts)
    middle = float(f"{axis.value(0.5):.2g}")
    return Ticks(ticker.FixedLocator([middle]), [tick_text(middle)])


def fine_locator(axis: Axis, ticks: Ticks, length: float) -> Any:
    """Place the lines of the reading grid: as many to a step as leave over a millimetre between them."""
    values = np.empty(0) if axis.names else _within(axis, ticks.locator)
    if _spans_decades(axis):
        return ticker.LogLocator(subs=range(2, 10), numticks=99)
    if len(values) < 2:
        return ticker.NullLocator()
    step, room = values[1] - values[0], np.abs(np.diff(axis.fraction(values))).min() * length
    first_digit = round(step / 10 ** np.floor(np.log10(step * (1 + 1e-9))))
    parts = next((n for n in ((10, 4, 2) if first_digit == 2 else (10, 5)) if room / n >= 3.6), 1)
    return ticker.MultipleLocator(step / parts)
