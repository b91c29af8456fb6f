"""Charts over two axes: the map of governing modes, and contours."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import Any

import contourpy
import numpy as np
from scipy.ndimage import binary_dilation, binary_erosion, distance_transform_edt

from ..arrays import Array
from ..equations.declaration import EXCLUDED, INVALID, UNLOADED
from ..errors import InputError
from ..study.expressions import Expression
from . import palette
from .boundaries import RASTER, SCREEN_RASTER, SCREEN_TURNS, TURNS, Plane, Regions, subdivide
from .scene import INK, MINIMUM, NO_VALUE, Area, Hover, Label, Line, Panel, Scene
from .view import View, spoken

_HOVER_SIDE = 75


def _levels(values: Array) -> list[float]:
    """Round numbers over the bulk of the values; in steps of 1, 2, 5 when they span decades."""
    from matplotlib.ticker import MaxNLocator

    finite = values[np.isfinite(values)]
    if not finite.size:
        return []
    low, middle, high = np.percentile(finite, [1, 50, 99])
    if high - low <= 1e-9 * abs(high):
        return []
    if low > 0 and high > 8 * middle:
        steps = [m * 10.0**e for e in range(int(np.floor(np.log10(low))), int(np.log10(high)) + 1) for m in (1, 2, 5)]
        return [level for level in steps if low < level < high][-9:]
    return [float(level) for level in MaxNLocator(8, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)]


class _Map:
    """`other` is the view of a second model, by whose value this one's is divided. `quick` suits a screen."""

    def __init__(
        self,
        view: View,
        title: str,
        at: dict[str, int],
        value: Expression,
        other: View | None = None,
        quick: bool = False,
    ) -> None:
        x, y = view.continuous("x"), view.continuous("y")
        self.view, self.value, self.model, self.turns = view, value, view.study.model, SCREEN_TURNS if quick else TURNS
        self.plane, self.other = (
            Plane(view.source, view.fixed(at), x, y),
            other and Plane(other.source, view.fixed(at), x, y),
        )
        side = SCREEN_RASTER if quick else RASTER
        self.xs, self.ys = (subdivide(view.labels(name), view.is_log(name), side) for name in (x, y))
        self.scale = np.array([view.factor(view.study.units[name]) for name in (x, y)])
        self.panel = Panel(view.axis(x), view.axis(y), title, grid=False)
        self.names = view.names_behind(value)
        self.raster = self.plane.at(self.names, self.xs[None, :], self.ys[:, None])

    def regions(self, code_of: Callable[[Mapping[str, Array]], Array] = itemgetter("mode")) -> Regions:
        def classify(x: Array, y: Array) -> Array:
            return code_of(self.plane.at(self.names, x, y))

        return Regions(classify, self.xs, self.ys, code_of(self.raster), self.turns)

    def charted(self, values: Mapping[str, Array], xs: Array, ys: Array) -> Array:
        """In the usual units."""
        own = np.where(self.view.obstacles(self.value, values), np.nan, self.value(values))
        with np.errstate(all="ignore"):
            return own / self.value(self.other.at(self.value.names, xs[None, :], ys[:, None])) if self.other else own

    @property
    def unit(self) -> str:
        return "1" if self.other else self.value.unit

    def _clearest(self, mask: Array) -> tuple[float, float] | None:
        """The point of a region that is farthest from its edge, if a name fits there."""
        even = np.linspace(0, 1, min(120, len(self.xs)))
        columns = np.searchsorted(self.panel.x.fraction(self.xs * self.scale[0]), even).clip(0, len(self.xs) - 1)
        rows = np.searchsorted(self.panel.y.fraction(self.ys * self.scale[1]), even).clip(0, len(self.ys) - 1)
        depth = distance_transform_edt(np.pad(mask[np.ix_(rows, columns)], 1))[1:-1, 1:-1]
        deepest = np.argwhere(depth >= depth.max() - 0.5)
        row, column = deepest[len(deepest) // 2]
        return (self.panel.x.value(even[column]), self.panel.y.value(even[row])) if depth.max() > 1.9 else None

    def draw_regions(self, regions: Regions, codes: list[int], prefix: str = "") -> None:
        colours = palette.mode_colours(self.model)
        over = self.raster[self.view.limit.name] > self.view.limit.level
        # Names keep clear of the heavy line of the limit where they can.
        off_the_line = binary_dilation(over, iterations=3) == binary_erosion(over, iterations=3, border_value=1)
        for code in codes:
            rings = [ring * self.scale for ring in regions.rings(code)]
            legend = prefix + palette.mode_legend(self.model, code)
            self.panel.areas.append(Area(rings, colours[code], legend, "x" if code == INVALID else ""))
            if spot := self._clearest((regions.codes == code) & off_the_line) or self._clearest(regions.codes == code):
                ink = "#ffffff" if palette.is_dark(colours[code]) else INK
                self.panel.labels.append(Label(*spot, self.model.mode_names[code], "region", ink))

    def draw_modes(self) -> None:
        regions = self.regions()
        # A mode that holds only at a point or along the frame, such as `unloaded` at the origin, has no area.
        inner = set(np.unique(regions.codes[1:-1, 1:-1]).tolist()) - {UNLOADED}
        self.draw_regions(regions, [code for code in regions.present if code in inner] or regions.present)
        for boundary in regions.boundaries():
            if {boundary.first, boundary.second} <= inner:
                self.panel.lines.append(Line(boundary.points * self.scale, "#333333", 0.9))

    def draw_gaps(self) -> None:
        regions = self.regions(lambda values: np.minimum(values["mode"], UNLOADED))
        self.draw_regions(regions, [code for code in regions.present if code in (INVALID, EXCLUDED)])
        regions = self.regions(partial(self.view.obstacles, self.value))
        self.draw_regions(regions, [code for code in regions.present if code], f"{NO_VALUE}; ")

    def draw_flagged(self, mask: int, area: Area) -> None:
        regions = self.regions(
            lambda values: (values["flags"] & mask > 0) & (self.view.obstacles(self.value, values) == 0)
        )
        if regions.codes[1:-1, 1:-1].any():
            self.panel.areas.append(replace(area, rings=[ring * self.scale for ring in regions.rings(1)]))

    def draw_blocked(self) -> None:
        """Over the regions of a mode map, which name the mode."""
        regions = self.regions(lambda values: self.view.obstacles(self.value, values) > 0)
        if regions.codes.any():
            self.panel.areas.append(Area([ring * self.scale for ring in regions.rings(1)], None, NO_VALUE, "x"))

    def sample(self) -> Array:
        """The charted value in the units shown."""
        return self.charted(self.raster, self.xs, self.ys) * self.view.factor(self.unit)

    def draw_level(self, values: Array, level: float, label: str, **style: Any) -> None:
        z = np.ma.masked_invalid(values)
        lines = contourpy.contour_generator(self.xs * self.scale[0], self.ys * self.scale[1], z).lines(level)
        drawn = [np.asarray(line) for line in lines if len(line) > 2]
        self.panel.lines += [Line(line, **style) for line in drawn]
        if drawn and label:
            self.panel.place(np.concatenate(drawn), label)

    def add_hover(self, between_points: bool) -> None:
        view, x, y = self.view, self.plane.x, self.plane.y
        xs, ys = (np.sort(view.labels(name)) for name in (x, y))
        if between_points or max(len(xs), len(ys)) > 4 * _HOVER_SIDE:
            xs, ys = (subdivide(view.labels(name), view.is_log(name), _HOVER_SIDE) for name in (x, y))
        values = self.plane.at(self.names, xs[None, :], ys[:, None])
        across, up = (
            [f"{spoken(n)} {view.quantity(v, view.study.units[n], 5)}" for v in vs] for n, vs in ((x, xs), (y, ys))
        )
        legends = [palette.mode_legend(self.model, code) for code in range(len(self.model.mode_names))]
        name = "ratio" if self.other else spoken(view.name_of(self.value.text))
        shown = self.charted(values, xs, ys).tolist()
        texts, main = [], view.limit.name
        for row, place in enumerate(up):
            extra = (
                [""] * len(xs)
                if self.value.text == main and not self.other
                else [f"{name} {view.quantity(v, self.unit)}\n" for v in shown[row]]
            )
            cells = zip(across, values[main][row].tolist(), extra, values["mode"][row].tolist(), strict=True)
            texts.append([f"{a}\n{place}\n{main} {u:.4g}\n{more}{legends[mode]}" for a, u, more, mode in cells])
        self.panel.hover = Hover(xs * self.scale[0], ys * self.scale[1], texts)


def _pair(view: View, models: Sequence[str]) -> tuple[View, View | None]:
    """One model is set against the study's own; of two, the first is set against the second."""
    if len(models) > 2:
        raise InputError("models: a contour shows the ratio of two. Give one, to divide the study's own by, or two.")
    views = [view, *map(view.under, models)][-2:]
    if models and views[0].study.model_name == views[1].study.model_name:
        raise InputError("models: a ratio needs two different models. Name another.")
    return views[0], views[1] if models else None


def map_scene(
    view: View, kind: str, value: str | None, levels: list[float] | None, hover: str | None, models: Sequence[str] = ()
) -> Scene:
    """`hover` is None, "grid" for the cube's own points, or "fine"."""
    view.verify()
    view, other = _pair(view, models)
    expression = view.value(value or ("utilisation" if other and not view.study.solve else view.default_value()))
    name = view.title(view.name_of(expression.text), "1" if other else expression.unit)
    if other:
        other.value(expression.text)
        name = f"{name} by {view.study.model_name} / by {other.study.model_name}"
    maps = [_Map(view, title, at, expression, other, quick=hover == "grid") for title, at in view.panels()]
    samples = [each.sample() for each in maps]
    levels = levels or _levels(np.array(samples))
    limit, with_modes = view.limit, kind == "mode-map" or bool(view.study.reliability)
    has_limit = expression.text == limit.name and not other
    flagged = view.range_legend(expression, np.array([each.raster["flags"] for each in maps]))
    for each, shown in zip(maps, samples, strict=True):
        each.panel.grid = not with_modes
        if with_modes:
            each.draw_modes()
            each.draw_blocked()
        else:
            each.draw_gaps()
        each.draw_flagged(view.minimum_mask(expression), Area([], "#e69f00", MINIMUM, opacity=0.3))
        each.draw_flagged(view.range_mask(expression), Area([], None, flagged, "/"))
        if other:
            each.draw_level(shown, 1.0, "1", width=2.4, legend="the two agree")
        elif not view.study.solve:
            label = f"{limit.level:g}" * has_limit
            each.draw_level(each.raster[limit.name], limit.level, label, width=2.4, legend=limit.legend)
        style = {"colour": palette.SERIES[0], "width": 1.4} if not with_modes else {"width": 0.7, "dash": "dash"}
        for level in levels:
            if not ((has_limit or other) and abs(level - limit.level) < (0.1 if view.study.reliability else 1e-9)):
                each.draw_level(shown, level, f"{level:g}", legend=name, **style)
        if hover:
            each.add_hover(hover == "fine")
    title = "Governing failure mode" if kind == "mode-map" else name[0].upper() + name[1:]
    title = f"{name[0].upper()}{name[1:]}, and the likeliest mode" if view.study.reliability else title
    caption = [view.caption(), view.credit({code for each in maps for code in np.unique(each.raster["mode"]).tolist()})]
    if other:
        caption.append(other.credit())
        if expression.text == "utilisation":
            caption.append(f"Below 1, {view.study.model_name} promises more strength than {other.study.model_name}.")
    return Scene(title, " ".join(caption), [each.panel for each in maps], view.columns)


def boundary_rows(view: View) -> dict[str, Array]:
    """The lines between modes, in the usual units: a row for each vertex."""
    value, names = view.value(view.limit.name), view.study.model.mode_names
    x, y = view.continuous("x"), view.continuous("y")
    view.verify()
    spread = [view.roles[role] for role in ("row", "col") if role in view.roles]
    rows: list[tuple[Any, ...]] = []
    number = 0
    for title, at in view.panels():
        place = [view.study.dimension(name).labels[at[name]] for name in spread]
        for first, second, points in _Map(view, title, at, value).regions().boundaries():
            number += 1
            rows += [(*place, number, names[first], names[second], *point) for point in points.tolist()]
    header = [*spread, "boundary", "mode_a", "mode_b", x, y]
    columns = list(zip(*rows, strict=True)) or [()] * len(header)
    return {
        name: np.array(c, dtype=object if c and isinstance(c[0], str) else None)
        for name, c in zip(header, columns, strict=True)
    }
