"""How any chart looks: its style, size, texts and ranges. None of this changes what it shows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError, about, shown
from ...notation.numbers import convert
from ...notation.spelling import read_choice
from ..shown.scene import Axis, Scene
from ..shown.wording import with_dollars_typeset
from .printing import in_print

_SMALLEST, _LARGEST = 30, 2000  # mm


def read_size(given: Any) -> tuple[float, float]:
    """In mm, from (90, 70), `90x70` or `3.5x2.8in`."""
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


@dataclass(frozen=True, kw_only=True)
class Look:
    style: str = "screen"
    size: Any = None
    title: str | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    xlim: Sequence[float] = ()
    ylim: Sequence[float] = ()
    math: bool = False  # whether $…$ in those three texts is typeset
    caption: bool = True
    legend: bool = True

    def typed(self, text: str | None) -> str | None:
        return with_dollars_typeset(text) if text and self.math else text

    def applied(self, scene: Scene) -> Scene:
        with about("style"):
            style = read_choice(self.style, ("screen", "print"))
        with about("size"):
            size = None if self.size is None else read_size(self.size)
        panels = [
            replace(
                panel,
                x=_changed(panel.x, self.typed(self.xlabel), self.xlim, "xlim"),
                y=_changed(panel.y, self.typed(self.ylabel), self.ylim, "ylim"),
            )
            for panel in scene.panels
        ]
        title = scene.title if self.title is None else self.typed(self.title) or ""
        scene = replace(scene, panels=panels, title=title, size=size, with_legend=self.legend)
        scene.caption *= bool(self.caption)
        return in_print(scene) if style == "print" else scene
