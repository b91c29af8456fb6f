"""How any chart looks: its style, size, texts and ranges. None of this changes what it shows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...errors import InputError, about, shown
from ...notation.numbers import convert
from ...notation.spelling import read_choice
from ..options import Options
from ..shown.scene import Axis, Scene
from ..shown.wording import with_dollars_typeset
from .printing import in_print

_SMALLEST, _LARGEST = 30, 2000  # mm


def read_size(given: Any) -> tuple[float, float]:
    """Read a width and a height in mm, from (90, 70), `90x70` or `3.5x2.8in`."""
    sides = re.split(r"\s*[x×X,]\s*", given.strip()) if isinstance(given, str) else given
    if not isinstance(sides, list | tuple) or len(sides) != 2:
        raise InputError(f"{shown(given)} must be a width and a height in mm, as in 90x70, or as in 3.5x2.8in.")
    unit = re.sub(r"^[\d.\s]*", "", sides[1]) if isinstance(sides[1], str) else ""
    width, height = (convert(side, "mm", unit) for side in sides)
    if not _SMALLEST <= min(width, height) <= max(width, height) <= _LARGEST:
        raise InputError(
            f"{width:g} × {height:g} mm is out of range. Give {_SMALLEST} to {_LARGEST} mm, or inches as in 3.5x2.8in."
        )
    return width, height


def _changed(axis: Axis, label: str | None, ends: Sequence[float], name: str) -> Axis:
    if len(ends):
        with about(name):
            numbers = [convert(end, "1") for end in ends]
            if len(numbers) != 2 or numbers[0] >= numbers[1] or (axis.log and numbers[0] <= 0):
                raise InputError("give the low end and then the high end, above 0 on a log axis.")
        axis = replace(axis, low=numbers[0], high=numbers[1])
    return axis if label is None else replace(axis, label=label)


def with_look(scene: Scene, options: Options) -> Scene:
    """Give a chart the style and the size of the options, with their texts and ranges."""
    with about("style"):
        style = read_choice(options.style, ("screen", "print"))
    with about("size"):
        size = None if options.size is None else read_size(options.size)
    texts = (options.title, options.xlabel, options.ylabel)
    title, xlabel, ylabel = (with_dollars_typeset(text) if text and options.math else text for text in texts)
    panels = []
    for panel in scene.panels:
        x, y = _changed(panel.x, xlabel, options.xlim, "xlim"), _changed(panel.y, ylabel, options.ylim, "ylim")
        panels.append(replace(panel, x=x, y=y))
    title, caption = scene.title if title is None else title or "", scene.caption if options.caption else ""
    scene = replace(scene, panels=panels, title=title, caption=caption, size=size, with_legend=options.legend)
    return in_print(scene) if style == "print" else scene
