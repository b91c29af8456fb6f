"""Charts over two axes: the map of governing modes, and contours."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle
from operator import itemgetter
from typing import Any

import contourpy
import numpy as np

from ...arrays import Array
from ...equations.declaration import EXCLUDED, INVALID, UNLOADED
from ...equations.expressions import Expression, split_label
from ...errors import InputError
from ...notation.units import with_unit
from ..drawing.placement import REGION_SIDE
from ..shown import palette
from ..shown.boundaries import RASTER, SCREEN_RASTER, SCREEN_TURNS, TURNS, Plane, Regions, subdivide
from ..shown.naming import model_words
from ..shown.points import Points
from ..shown.scene import HATCHES, MINIMUM, NO_VALUE, Area, DesignTable, Hover, Label, Line, Panel, Scene
from ..shown.view import View
from ..shown.wording import as_plain, capitalised, spoken

_HOVER_SIDE = 75


def round_levels(values: Array) -> list[float]:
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
        self.at, self.across, self.up = at, view.course("x", at), view.course("y", at)
        axes = view.axis("x", [self.across]), view.axis("y", [self.up])
        self.panel = Panel(*axes, title, grid=False, at=view.labels_at(at))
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

    def drawn(self, points: Array) -> Array:
        """From values of the two dimensions to those of the axes."""
        return np.column_stack([self.across(points[:, 0]), self.up(points[:, 1])])

    def rings(self, regions: Regions, code: int) -> list[Array]:
        return list(map(self.drawn, regions.rings(code)))

    def _filling(self, mask: Array) -> Array:
        """Points that fill a region of the raster evenly, as it is drawn."""
        even = (np.arange(REGION_SIDE) + 0.5) / REGION_SIDE
        xs, ys = self.panel.x.value(even), self.panel.y.value(even)
        columns = np.searchsorted(self.xs, self.across.inverse(xs)).clip(0, len(self.xs) - 1)
        rows = np.searchsorted(self.ys, self.up.inverse(ys)).clip(0, len(self.ys) - 1)
        up, across = np.nonzero(mask[np.ix_(rows, columns)])
        return np.column_stack([xs[across], ys[up]])

    def draw_regions(self, regions: Regions, codes: list[int], prefix: str = "") -> None:
        colours = palette.mode_colours(self.model)
        for code in codes:
            legend = prefix + palette.mode_legend(self.model, code)
            self.panel.areas.append(Area(self.rings(regions, code), colours[code], legend, "x" * (code == INVALID)))
            name = spoken(self.model.mode_names[code])
            self.panel.labels.append(Label(name, "region", self._filling(regions.codes == code)))

    def draw_modes(self) -> None:
        regions = self.regions()
        # A mode that holds only at a point or along the frame, such as `unloaded` at the origin, has no area.
        inner = set(np.unique(regions.codes[1:-1, 1:-1]).tolist()) - {UNLOADED}
        self.draw_regions(regions, [code for code in regions.present if code in inner] or regions.present)
        for boundary in regions.boundaries():
            if {boundary.first, boundary.second} <= inner:
                self.panel.lines.append(Line(self.drawn(boundary.points), "#333333", 0.9))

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
            self.panel.areas.append(replace(area, rings=self.rings(regions, 1)))

    def draw_blocked(self) -> None:
        """Over the regions of a mode map, which name the mode."""
        regions = self.regions(lambda values: self.view.obstacles(self.value, values) > 0)
        if regions.codes.any():
            self.panel.areas.append(Area(self.rings(regions, 1), None, NO_VALUE, "x"))

    def sample(self) -> Array:
        """The charted value in the units shown."""
        return self.charted(self.raster, self.xs, self.ys) * self.view.naming.factor(self.unit)

    def draw_level(self, values: Array, level: float, label: str, **style: Any) -> None:
        z = np.ma.masked_invalid(values)
        lines = contourpy.contour_generator(self.xs, self.ys, z).lines(level)
        drawn = [self.drawn(np.asarray(line)) for line in lines if len(line) > 2]
        self.panel.lines += [Line(line, **style) for line in drawn]
        if drawn and label:
            with_gaps = np.vstack([part for line in drawn for part in (line, [[np.nan, np.nan]])])
            self.panel.labels.append(Label(label, "contour", with_gaps))

    def least_allowed(self) -> Array:
        """The charted value with the code's limits met, at those of some even points where the limits govern."""
        xs, ys = (np.linspace(each[0], each[-1], 25) for each in (self.xs, self.ys))
        plain = self.plane.at(self.names, xs[None, :], ys[:, None])
        limited = replace(self.plane, source=self.view.with_limits()).at(self.value.names, xs[None, :], ys[:, None])
        values = self.value(limited)[plain["flags"] & self.view.minimum_mask(self.value) > 0]
        return values[np.isfinite(values)]

    def tables(self, what: str, with_modes: bool) -> list[DesignTable]:
        view, naming = self.view, self.view.naming
        xs, ys = (np.sort(view.labels(name)) for name in (self.plane.x, self.plane.y))
        found = self.plane.at(self.names, xs[None, :], ys[:, None])
        label, expression = view.axes["y"]
        name, unit = as_plain(label or naming.words(expression.text)), naming.unit(expression.unit)
        headers = [
            ", ".join(filter(None, (f"{name} = {with_unit(y, unit)}", as_plain(self.panel.title)))) for y in self.up(ys)
        ]
        layers = {what: self.charted(found, xs, ys) * naming.factor(self.unit)}
        if with_modes:
            layers["governing mode"] = np.array(self.model.mode_names, dtype=object)[found["mode"]]
        return [
            DesignTable(view.heading("x"), self.across(xs), dict(zip(headers, rows, strict=True)), name)
            for name, rows in layers.items()
        ]

    def add_hover(self, between_points: bool) -> None:
        view, x, y = self.view, self.plane.x, self.plane.y
        xs, ys = (np.sort(view.labels(name)) for name in (x, y))
        if between_points or max(len(xs), len(ys)) > 4 * _HOVER_SIDE:
            xs, ys = (subdivide(view.labels(name), view.is_log(name), _HOVER_SIDE) for name in (x, y))
        values = self.plane.at(self.names, xs[None, :], ys[:, None])
        naming = view.naming
        across = [f"{naming.words(x)} {naming.quantity(value, view.study.units[x], 5)}" for value in xs]
        up = [f"{naming.words(y)} {naming.quantity(value, view.study.units[y], 5)}" for value in ys]
        legends = [palette.mode_legend(self.model, code) for code in range(len(self.model.mode_names))]
        name = "ratio" if self.other else naming.words(self.value.text)
        shown = self.charted(values, xs, ys).tolist()
        texts, main = [], view.limit.name
        for row, place in enumerate(up):
            extra = (
                [""] * len(xs)
                if self.value.text == main and not self.other
                else [f"{name} {naming.quantity(v, self.unit)}\n" for v in shown[row]]
            )
            cells = zip(across, values[main][row].tolist(), extra, values["mode"][row].tolist(), strict=True)
            texts.append([f"{a}\n{place}\n{main} {u:.4g}\n{more}{legends[mode]}" for a, u, more, mode in cells])
        self.panel.hover = Hover(self.across(xs), self.up(ys), texts)


def _pair(view: View, models: Sequence[str]) -> tuple[View, View | None]:
    """One model is set against the study's own; of two, the first is set against the second."""
    if len(models) > 2:
        raise InputError("models: a contour shows the ratio of two. Give one, to divide the study's own by, or two.")
    views = [view, *map(view.under, models)][-2:]
    if models and views[0].study.model_name == views[1].study.model_name:
        raise InputError("models: a ratio needs two different models. Name another.")
    return views[0], views[1] if models else None


def _minimum_legend(maps: Sequence[_Map]) -> str:
    """With the value that the code asks for there."""
    view, value = maps[0].view, maps[0].value
    is_marked = [each for each in maps if (each.raster["flags"] & view.minimum_mask(value)).any()]
    least = np.concatenate([np.empty(0), *(each.least_allowed() for each in is_marked)])
    ends = dict.fromkeys(
        view.naming.quantity(end, value.unit, 3) for end in ((least.min(), least.max()) if least.size else ())
    )
    return MINIMUM + f": it asks for {' to '.join(ends)}" * bool(ends)


def _fit_axes(maps: Sequence[_Map], samples: Sequence[Array], trim: bool) -> None:
    """Gives all panels the same axes. With `trim`, a part in which no panel has a value is mostly left off."""
    view = maps[0].view
    axes = [view.axis("x", [each.across for each in maps]), view.axis("y", [each.up for each in maps])]
    filled = [
        each.drawn(np.column_stack([each.xs[x], each.ys[y]]))
        for each, (y, x) in zip(maps, (np.nonzero(np.isfinite(s)) for s in samples), strict=True)
    ]
    for at, axis in enumerate(axes if trim and any(map(len, filled)) else ()):
        used = axis.fraction(np.concatenate(filled)[:, at])
        if used.max() - used.min() < 0.75:
            axis.low, axis.high = axis.value(max(used.min() - 0.06, 0)), axis.value(min(used.max() + 0.06, 1))
    for each in maps:
        each.panel.x, each.panel.y = axes


class MapChart:
    """A map's values, before its levels are chosen. A book chooses the same levels for all its pages."""

    def __init__(self, view: View, kind: str, value: str | None, hover: str | None, models: Sequence[str] = ()) -> None:
        """`hover` is None, "grid" for the cube's own points, or "fine"."""
        view.verify()
        self.kind, self.hover, (self.view, self.other) = kind, hover, _pair(view, models)
        view, other = self.view, self.other
        text = value or ("utilisation" if other and not view.study.results.answer else view.default_value())
        self.value = view.value(text)
        self.name = view.naming.title(self.value.text, "1" if other else self.value.unit, split_label(text)[0])
        if other:
            other.value(text)
            self.name += f" by {model_words(view.study.model)} / by {model_words(other.study.model)}"
        self.maps = [_Map(view, title, at, self.value, other, quick=hover == "grid") for title, at in view.panels()]
        self.samples = [each.sample() for each in self.maps]

    def _draw_levels(self, each: _Map, shown: Array, levels: Sequence[float], with_modes: bool) -> None:
        view, limit = self.view, self.view.limit
        has_limit = self.value.text == limit.name and not self.other
        if self.other:
            each.draw_level(shown, 1.0, "1", width=2.4, legend="the two agree")
        elif view.study.results.aim is None:
            label = f"{limit.level:g}" * has_limit
            each.draw_level(each.raster[limit.name], limit.level, label, width=2.4, legend=limit.legend)
        style = {"width": 0.8, "dash": "dash"} if with_modes else {"colour": palette.SERIES[0], "width": 1.4}
        for level in levels:
            is_the_limit = abs(level - limit.level) < limit.tolerance
            if not ((has_limit or self.other) and is_the_limit):
                each.draw_level(shown, level, f"{level:g}", legend=self.name, **style)

    def _caption(self) -> str:
        view, other = self.view, self.other
        modes = {code for each in self.maps for code in np.unique(each.raster["mode"]).tolist()}
        parts = [view.caption(), view.credit(modes), *([other.credit()] if other else [])]
        if other and self.value.text == "utilisation":
            first, second = (model_words(each.study.model) for each in (view, other))
            parts.append(f"Below 1, {first} promises more strength than {second}.")
        return " ".join(parts)

    def scene(self, levels: Sequence[float] = (), points: Points | None = None) -> Scene:
        view, value, maps = self.view, self.value, self.maps
        levels = list(levels) or round_levels(np.array(self.samples))
        with_modes = self.kind == "mode-map" or bool(view.study.results.scattered)
        broken = view.limits_broken(value, np.array([each.raster["flags"] for each in maps]))
        minimum = Area([], "#e69f00", _minimum_legend(maps), opacity=0.3)
        for each, shown in zip(maps, self.samples, strict=True):
            each.panel.grid = not with_modes
            if with_modes:
                each.draw_modes()
                each.draw_blocked()
            else:
                each.draw_gaps()
            each.draw_flagged(view.minimum_mask(value), minimum)
            for (mask, limit), hatch in zip(broken.items(), cycle(HATCHES), strict=False):
                each.draw_flagged(mask, Area([], None, limit, hatch))
            self._draw_levels(each, shown, levels, with_modes)
            if self.hover:
                each.add_hover(self.hover == "fine")
            if points:
                moving = [view.roles["x"], view.roles["y"]]
                xs, ys = (points.values(view.axes[role][1], view.axes[role][0], each.at, moving) for role in "xy")
                points.mark(each.panel, xs, ys)
        _fit_axes(maps, self.samples, trim=not with_modes and points is None)
        title = "Governing failure mode" if self.kind == "mode-map" else capitalised(self.name)
        if view.study.results.scattered:
            title = f"{capitalised(self.name)}, and the likeliest mode"

        def tables() -> list[DesignTable]:
            return [table for each in maps for table in each.tables(as_plain(self.name), with_modes)]

        return Scene(title, self._caption(), [each.panel for each in maps], view.columns, tables)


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
