"""A labelled drawing of a beam's section: its shapes, and those as SVG. Lengths are points, down from the top left."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..config.written_bars import bars_at
from ..equations.declaration import Model
from ..notation import layers
from ..notation.bars import Bars, read_bars, thickest
from ..notation.units import conversion, display_unit, with_unit
from ..study.study import Study

_SIDE, _LEFT, _TOP, _NOTES, _LINE = 230.0, 78.0, 30.0, 215.0, 14.0
_CONCRETE, _EDGE, _STIRRUP, _BAR, _TENDON = "#e4e2dd", "#555555", "#0072b2", "#1a1a1a", "#d55e00"


class Shape(NamedTuple):
    points: list[tuple[float, float]]
    fill: str = "none"
    stroke: str = _EDGE
    width: float = 1.0


class Dot(NamedTuple):
    x: float
    y: float
    radius: float
    fill: str = _BAR


class Text(NamedTuple):
    x: float
    y: float
    words: str
    anchor: str = "start"


@dataclass
class Drawing:
    width: float
    height: float
    parts: list[Shape | Dot | Text] = field(default_factory=list)

    @property
    def box(self) -> tuple[float, float, float, float]:
        return -_LEFT, -_TOP, self.width + _LEFT, self.height + _TOP + 20


def _notes(v: Mapping[str, float], written: Mapping[str, str], shown: Any) -> list[str]:
    """From the top of the section down."""

    def face(name: str) -> list[str]:
        area = f"area_{name}"
        found = [f"{name} {written.get(area) or shown(area)} at {shown(f'centroid_{name}')}"] if area in v else []
        amounts = [shown(each) for each in (f"tendon_area_{name}", f"prestress_{name}") if v.get(each)]
        return [*found, f"{name} tendon {', '.join(amounts)}"] if amounts else found

    notes = face("top")
    if (v.get("overhang_left") or v.get("overhang_right")) and {
        "overhang_left",
        "overhang_right",
        "slab_thickness",
    } <= v.keys():
        notes += [f"overhangs {shown('overhang_left')}, {shown('overhang_right')}", f"slab {shown('slab_thickness')}"]
    if v.get("web_thickness") and v.get("flange_thickness"):
        notes.append(f"webs {shown('web_thickness')}, flanges {shown('flange_thickness')}")
    notes += [
        f"{words} {shown(name)}" for words, name in (("cover", "cover"), ("corner bars φ", "bar_diameter")) if v[name]
    ]
    if v.get("stirrup_area", v["stirrup_diameter"]):
        notes.append(f"stirrup φ {shown('stirrup_diameter')}" + f", {v.get('stirrup_legs', 2):g} legs")
        notes += (
            [f"{shown('stirrup_area')} a leg, at {shown('stirrup_spacing')}"]
            if {"stirrup_area", "stirrup_spacing"} <= v.keys()
            else []
        )
    return notes + ([f"sides {shown('area_side')}"] if v.get("area_side") else []) + face("bottom")


def _diameters(bars: Bars) -> list[float]:
    return sorted((group.diameter for group in bars for _ in range(group.number)), reverse=True)


def _bars_of(face: str, v: Mapping[str, float], text: str | None) -> list[tuple[float, float, float]]:
    """Each one's place across, its depth from the face, and its diameter."""
    b, inside, centroid = v["width"], v["cover"] + v["stirrup_diameter"], v[f"centroid_{face}"]
    if not (bars := read_bars(text)):
        # Only the corners are known. A centroid that lies deeper than theirs is drawn as two layers about it.
        c = inside + v["bar_diameter"] / 2
        depths = (
            {min(c, centroid), max(2 * centroid - c, centroid)} if v.get(f"area_{face}", v["bar_diameter"]) else set()
        )
        return [(x, depth, v["bar_diameter"]) for depth in depths for x in (c, b - c)]
    room, edge, found = b - 2 * inside, inside + thickest(bars) / 2, []
    first = max(centroid - layers.inward_shift(bars, room), min(edge, centroid))
    for number, layer in enumerate(layers.layers(bars, room)):
        sizes = _diameters(layer)
        places = np.linspace(edge, b - edge, len(sizes)) if len(sizes) > 1 else [b / 2]
        outside_in = sorted(places, key=lambda x: -abs(x - b / 2))
        found += [(x, first + number * layers.pitch(bars), size) for x, size in zip(outside_in, sizes, strict=True)]
    return found


def _beam(model: Model, values: Mapping[str, Any], bars: Mapping[str, str], system: str) -> Drawing:
    # A theory may know nothing of the steel.
    v = dict.fromkeys(("cover", "stirrup_diameter", "bar_diameter"), 0.0) | {
        name: float(values[name]) for name in model.inputs
    }
    b, h, c = v["width"], v["height"], v["cover"] + v["stirrup_diameter"] + v["bar_diameter"] / 2
    v = {"centroid_top": c, "centroid_bottom": c} | v
    left, right, slab = (v.get(name, 0.0) for name in ("overhang_left", "overhang_right", "slab_thickness"))
    scale = min(_SIDE / h, 1.3 * _SIDE / (left + b + right))

    def shown(name: str) -> str:
        unit = model.inputs[name].unit if name in model.inputs else "mm"
        return with_unit(v[name] * conversion(unit, display_unit(unit, system)), display_unit(unit, system), 4)

    def at(x: float, y: float) -> tuple[float, float]:
        return (left + x) * scale, y * scale

    def inset(x: float, y: float) -> list[tuple[float, float]]:
        return [at(x, y), at(b - x, y), at(b - x, h - y), at(x, h - y)]

    corners = [(-left, 0), (b + right, 0), (b + right, slab), (b, slab), (b, h), (0, h), (0, slab), (-left, slab)]
    parts: list[Shape | Dot | Text] = [Shape([at(*each) for each in corners], _CONCRETE)]
    if box := v.get("web_thickness", 0.0):
        parts.append(Shape(inset(box, v.get("flange_thickness", box)), "#ffffff"))
    if v.get("stirrup_area", v["stirrup_diameter"]):
        axis, thickness = v["cover"] + v["stirrup_diameter"] / 2, max(v["stirrup_diameter"] * scale, 1)
        parts.append(Shape(inset(axis, axis), stroke=_STIRRUP, width=thickness))
        inner = np.linspace(axis, b - axis, round(v.get("stirrup_legs", 2)))[1:-1]
        for x in [box - axis if x < b / 2 else b - box + axis for x in inner] if box else inner:
            parts.append(Shape([at(x, axis), at(x, h - axis)], stroke=_STIRRUP, width=thickness))
    radius = max(v["bar_diameter"] * scale / 2, 2)
    for face, origin, inward in (("top", 0, 1), ("bottom", h, -1)):
        for x, depth, diameter in _bars_of(face, v, bars.get(f"area_{face}")):
            parts.append(Dot(*at(x, origin + inward * depth), max(diameter * scale / 2, 2)))
        if v.get(f"prestress_{face}") or v.get(f"tendon_area_{face}"):
            parts.append(Dot(*at(b / 2, origin + inward * v.get(f"tendon_centroid_{face}", c)), 1.2 * radius, _TENDON))
    sides = _diameters(read_bars(bars.get("area_side")) or ())
    if not sides and v.get("area_side"):
        sides = [0.8 * v["bar_diameter"]] * 2
    for x, own in ((c, sides[::2]), (b - c, sides[1::2])):
        heights = np.linspace(c, h - c, len(own) + 2)[1:-1]
        parts += [Dot(*at(x, y), max(diameter * scale / 2, 1.6)) for y, diameter in zip(heights, own, strict=True)]
    notes, wide = _notes(v, bars, shown), (left + b + right) * scale
    tall = max(h * scale, _LINE * len(notes))
    parts += [Text(wide + 10, y, note) for y, note in zip(np.linspace(10, tall - 2, len(notes)), notes, strict=True)]
    parts.append(Text(at(b / 2, 0)[0], -10, f"b = {shown('width')}", "middle"))
    parts.append(Text(at(0, 0)[0] - 6, 0.7 * h * scale, f"h = {shown('height')}", "end"))
    return Drawing(wide + _NOTES, tall, parts)


def _polygon(outline: tuple[tuple[float, float], ...], size: float, system: str) -> Drawing:
    ys, zs = zip(*outline, strict=True)
    width, height, unit = max(ys) - min(ys), max(zs) - min(zs), display_unit("mm", system)
    scale, size = _SIDE / max(width, height), size * conversion("mm", unit)
    points = [((y - min(ys)) * scale, (z - min(zs)) * scale) for y, z in outline]
    parts: list[Shape | Dot | Text] = [Shape(points, _CONCRETE)]
    for number, (x, y) in enumerate(points, 1):
        parts += [Dot(x, y, 3.5), Text(x + 6, y + 13, str(number))]
    parts.append(Text(width * scale / 2, -12, f"{width * size:.4g} × {height * size:.4g} {unit}", "middle"))
    return Drawing(width * scale + 30, height * scale, parts)


def has_drawing(model: Model) -> bool:
    """Tell whether the sections of this model can be drawn."""
    return {"width", "height"} <= model.inputs.keys() or bool(model.outline)


def section_drawing(study: Study, values: Mapping[str, Any], system: str = "si") -> Drawing:
    """Draw a beam's section with its steel, as shapes that any form of sheet can show."""
    model = study.model
    if model.outline:
        return _polygon(model.outline, float(values["section_scale"]), system)
    return _beam(model, values, bars_at(study, values), system)


def _element(part: Shape | Dot | Text) -> str:
    if isinstance(part, Dot):
        return f'<circle cx="{part.x:.1f}" cy="{part.y:.1f}" r="{part.radius:.1f}" fill="{part.fill}"/>'
    if isinstance(part, Text):
        return f'<text x="{part.x:.1f}" y="{part.y:.1f}" text-anchor="{part.anchor}">{html.escape(part.words)}</text>'
    corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in part.points)
    style = f'fill="{part.fill}" stroke="{part.stroke}" stroke-width="{part.width:.1f}" stroke-linejoin="round"'
    return f'<polygon points="{corners}" {style}/>'


def as_svg(drawing: Drawing) -> str:
    """Write a drawing as SVG."""
    left, top, width, height = drawing.box
    size = f'viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" width="{width:.0f}" height="{height:.0f}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    return "\n".join([head, *map(_element, drawing.parts), "</svg>"])
