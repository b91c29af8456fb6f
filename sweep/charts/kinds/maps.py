"""Charts over two axes: the map of governing modes, and contours."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import cycle, product
from typing import Any

import contourpy
import numpy as np

from ...arrays import Array
from ...equations.declaration import FIRST_MODE, INVALID, UNLOADED
from ...equations.expressions import Expression, split_label
from ...errors import InputError
from ...queries.opening import open_source
from ..drawing.placement import REGION_SIDE
from ..options import Options, as_list
from ..shown import captions, palette
from ..shown.boundaries import RASTER, SCREEN_RASTER, SCREEN_TURNS, TURNS, Regions, subdivide
from ..shown.choices import Choices, names_choices, on_one_line
from ..shown.code_limits import least_allowed, limits_broken, minimum_mask
from ..shown.grid_cells import GridCells, edges_between, labels_of_patches
from ..shown.naming import model_words
from ..shown.readings import UNDEFINED, Reading, gap_legend, read
from ..shown.request import Request
from ..shown.scene import HATCHES, MINIMUM, NO_VALUE, Area, DesignTable, Hover, Label, Line, Panel, Scene, round_numbers
from ..shown.view import View
from ..shown.wording import as_plain, capitalised
from .choice_map import choice_map

_HOVER_SIDE = 75
_ROUGH_CONTOURS = "Beams were chosen only at the grid's points. Contours are interpolated between those, as a guide."


def round_levels(values: Array) -> list[float]:
    """Choose round levels over the bulk of the values, in steps of 1, 2, 5 when they span decades."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return []
    low, middle, high = np.percentile(finite, [1, 50, 99])
    if high - low <= 1e-9 * abs(high):
        return []
    if low > 0 and high > 8 * middle:
        steps = [m * 10.0**e for e in range(int(np.floor(np.log10(low))), int(np.log10(high)) + 1) for m in (1, 2, 5)]
        return [level for level in steps if low < level < high][-9:]
    return round_numbers(low, high, 8, (1, 2, 2.5, 5, 10)).tolist()


def _mode(reading: Reading) -> Array:
    return reading.found["mode"]


class _Map:
    """One panel. `other` is the view of a second model, by whose value this one's is divided."""

    def __init__(self, view: View, at: dict[str, int], value: Expression, other: View | None, quick: bool) -> None:
        """A `quick` map is just fine enough for a screen."""
        self.x, self.y = view.continuous("x"), view.continuous("y")
        self.view, self.other, self.value, self.model = view, other, value, view.study.model
        self.at, self.fixed, self.unit = at, view.fixed(at), "1" if other else value.unit
        side, self.turns = (SCREEN_RASTER, SCREEN_TURNS) if quick else (RASTER, TURNS)
        self.in_cells = bool(view.study.results.chosen)  # nothing is known between the grid's points
        self.xs, self.ys = self._on_grid() if self.in_cells else self._subdivided(side)
        self.across, self.up = view.course("x", at), view.course("y", at)
        axes = view.axis("x", [self.across]), view.axis("y", [self.up])
        self.panel = Panel(*axes, ", ".join(view.settings(at)), at=view.labels_at(at))
        self.raster = self.read(self.xs[None, :], self.ys[:, None])
        self.shown = self.raster.values * view.naming.factor(self.unit)

    def _on_grid(self) -> list[Array]:
        return [np.sort(self.view.labels(name)) for name in (self.x, self.y)]

    def _subdivided(self, count: int) -> list[Array]:
        return [subdivide(self.view.labels(name), self.view.is_log(name), count) for name in (self.x, self.y)]

    def read(self, xs: Array, ys: Array) -> Reading:
        given, shape = self.fixed | {self.x: xs, self.y: ys}, np.broadcast_shapes(xs.shape, ys.shape)
        own = read(self.view, self.value, given, shape)
        return own.over(read(self.other, self.value, given, shape)) if self.other else own

    def regions(self, code_of: Callable[[Reading], Array] = _mode) -> Regions | GridCells:
        if self.in_cells:
            xs, ys = self._edges()
            return GridCells(xs, ys, code_of(self.raster))
        return self.traced(code_of)

    def traced(self, code_of: Callable[[Reading], Array] = _mode) -> Regions:
        return Regions(lambda xs, ys: code_of(self.read(xs, ys)), self.xs, self.ys, code_of(self.raster), self.turns)

    def _edges(self) -> list[Array]:
        return [edges_between(each, self.view.is_log(name)) for name, each in ((self.x, self.xs), (self.y, self.ys))]

    def drawn(self, points: Array) -> Array:
        """From values of the two dimensions to those of the axes."""
        return np.column_stack([self.across(points[:, 0]), self.up(points[:, 1])])

    def rings(self, regions: Regions | GridCells, code: int) -> list[Array]:
        return list(map(self.drawn, regions.rings(code)))

    def _filling(self, mask: Array) -> Array:
        """Points that fill a region of the raster evenly, as it is drawn."""
        even = (np.arange(REGION_SIDE) + 0.5) / REGION_SIDE
        xs, ys = self.panel.x.value(even), self.panel.y.value(even)
        right, top = (each[1:] for each in self._edges()) if self.in_cells else (self.xs, self.ys)
        columns = np.searchsorted(right, self.across.inverse(xs)).clip(0, len(self.xs) - 1)
        rows = np.searchsorted(top, self.up.inverse(ys)).clip(0, len(self.ys) - 1)
        up, across = np.nonzero(mask[np.ix_(rows, columns)])
        return np.column_stack([xs[across], ys[up]])

    def _draw_region(self, regions: Regions | GridCells, code: int, legend: str) -> None:
        colour, hatch = palette.mode_colours(self.model)[code], "x" if code == INVALID else ""
        self.panel.areas.append(Area(self.rings(regions, code), colour, legend, hatch))
        name = self.view.naming.mode_name(code)
        if self.in_cells and code < UNLOADED:  # no contour runs there, so each patch can have the label
            like = Label(name, "patch", np.empty((0, 2)), named_by=legend)
            right, top = self._edges()
            self.panel.labels += labels_of_patches(regions.codes.T == code, self.across(right), self.up(top), like)
        else:
            self.panel.labels.append(Label(name, "region", self._filling(regions.codes == code)))

    def draw_modes(self) -> None:
        regions = self.regions()
        # A mode that holds only at a point or along the frame, such as `unloaded` at the origin, has no area.
        inner = set(regions.with_area) - {UNLOADED}
        for code in sorted(inner) or regions.present:
            self._draw_region(regions, code, self.view.naming.mode_legend(code))
        self.panel.lines += [Line(self.drawn(line), "#333333", 0.9) for line in regions.lines_between(inner)]

    def draw_gaps(self, with_modes: bool) -> None:
        """Mark each region that has no value. Where the modes are drawn, they name it already."""
        if with_modes:
            self.draw_where(lambda reading: reading.gaps >= FIRST_MODE, Area([], None, NO_VALUE, "x"))
        else:
            regions = self.regions(lambda reading: np.maximum(reading.gaps, 0))
            for gap in filter(None, regions.present):
                self._draw_region(regions, gap, gap_legend(self.view.naming, gap))
        undefined = Area([], None, gap_legend(self.view.naming, UNDEFINED), "x")
        self.draw_where(lambda reading: reading.gaps == UNDEFINED, undefined)

    def draw_where(self, holds: Callable[[Reading], Array], area: Area) -> None:
        regions = self.regions(holds)
        if any(regions.with_area):
            self.panel.areas.append(replace(area, rings=self.rings(regions, 1)))

    def draw_flagged(self, mask: int, area: Area) -> None:
        self.draw_where(lambda reading: (reading.found["flags"] & mask > 0) & (reading.gaps <= 0), area)

    def tracer(self, values: Array) -> Any:
        """What finds the contours of these values of the raster. It passes over every gap."""
        return contourpy.contour_generator(self.xs, self.ys, np.ma.masked_invalid(values))

    def draw_level(self, tracer: Any, level: float, label: str, **style: Any) -> None:
        fewest = 2 if self.in_cells else 3  # on a raster, a line of two points is only a speck
        drawn = [self.drawn(np.asarray(line)) for line in tracer.lines(level) if len(line) >= fewest]
        self.panel.lines += [Line(line, **style) for line in drawn]
        if drawn and label:
            with_gaps = np.vstack([part for line in drawn for part in (line, [[np.nan, np.nan]])])
            self.panel.labels.append(Label(label, "contour", with_gaps))

    def least_allowed(self) -> Array:
        """The charted value with the code's limits met, at those of some even points where the limits govern."""
        if not (self.raster.found["flags"] & minimum_mask(self.view, self.value)).any():
            return np.empty(0)
        xs, ys = np.linspace(self.xs[0], self.xs[-1], 25)[None, :], np.linspace(self.ys[0], self.ys[-1], 25)[:, None]
        given = self.fixed | {self.x: xs, self.y: ys}
        values = least_allowed(self.view, self.value, given, self.read(xs, ys).found["flags"])
        return values[np.isfinite(values)]

    def _beams(self) -> Array:
        given = self.fixed | {self.x: self.xs[None, :], self.y: self.ys[:, None]}
        return Choices(self.view).texts_at(given, self.shown.shape)

    def tables(self, what: str, with_modes: bool) -> list[DesignTable]:
        view, naming = self.view, self.view.naming
        xs, ys = self._on_grid()
        reading = self.read(xs[None, :], ys[:, None])
        headers = view.column_headings(self.up(ys), self.panel.title)
        layers = {what: reading.values * naming.factor(self.unit)}
        if with_modes:
            modes = np.array(self.model.mode_names, dtype=object)[reading.found["mode"]]
            layers["governing mode"] = np.where(reading.gaps >= FIRST_MODE, f"{NO_VALUE}; " + modes, modes)
            if no_result := view.study.results.no_result:
                layers["governing mode"][reading.gaps == INVALID] = no_result
        if self.in_cells:
            layers["chosen beam"] = on_one_line(self._beams())
        return [
            DesignTable(view.heading("x"), self.across(xs), dict(zip(headers, rows, strict=True)), name)
            for name, rows in layers.items()
        ]

    def add_hover(self, between_points: bool) -> None:
        naming, main = self.view.naming, self.view.limit.name
        xs, ys = self._on_grid()
        if not self.in_cells and (between_points or max(len(xs), len(ys)) > 4 * _HOVER_SIDE):
            xs, ys = self._subdivided(_HOVER_SIDE)
        values, gaps, found = self.read(xs[None, :], ys[:, None])
        modes = [self.view.naming.mode_legend(code) for code in range(len(self.model.mode_names))]
        reasons = {gap: gap_legend(self.view.naming, gap) for gap in np.unique(gaps).tolist()}
        name = "ratio" if self.other else naming.words(self.value.text)
        numbers = [f"{main} {each:.4g}" for each in found[main].ravel().tolist()]
        if self.value.text != main or self.other:
            others = [naming.quantity(each, self.unit) for each in values.ravel().tolist()]
            numbers = [f"{first}\n{name} {second}" for first, second in zip(numbers, others, strict=True)]
        if self.in_cells:
            numbers = [f"{beam}\n{rest}" for beam, rest in zip(self._beams().ravel(), numbers, strict=True)]
        places = product([naming.point(self.y, y) for y in ys], [naming.point(self.x, x) for x in xs])
        cells = zip(places, numbers, found["mode"].ravel().tolist(), gaps.ravel().tolist(), strict=True)
        flat = [f"{x}\n{y}\n{reasons[gap]}" if gap else f"{x}\n{y}\n{n}\n{modes[m]}" for (y, x), n, m, gap in cells]
        texts = [flat[start : start + len(xs)] for start in range(0, len(flat), len(xs))]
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
    """Name the regions where the code's limit governs, with the value that it asks for there."""
    least = np.concatenate([each.least_allowed() for each in maps])
    if not least.size:
        return MINIMUM
    ends = [maps[0].view.naming.quantity(end, maps[0].value.unit, 3) for end in (least.min(), least.max())]
    return f"{MINIMUM}: it asks for {' to '.join(dict.fromkeys(ends))}"


def _fit_axes(maps: Sequence[_Map], trim: bool) -> None:
    """Give all panels the same axes. With `trim`, a part in which no panel has a value is mostly left off."""
    view = maps[0].view
    x, y = view.axis("x", [each.across for each in maps]), view.axis("y", [each.up for each in maps])
    if trim:
        x.trim(np.concatenate([m.across(m.xs[np.isfinite(m.shown).any(axis=0)]) for m in maps]), 0.75, 0.06)
        y.trim(np.concatenate([m.up(m.ys[np.isfinite(m.shown).any(axis=1)]) for m in maps]), 0.75, 0.06)
    for each in maps:
        each.panel.x, each.panel.y = x, y


class MapChart:
    """A map's values, before its levels are chosen. A book chooses the same levels for all its pages."""

    def __init__(self, request: Request, of_modes: bool) -> None:
        own = request.view(y=request.options.y)
        own.verify()
        self.view, self.other = view, other = _pair(own, as_list(request.options.models))
        usual = "utilisation" if other and not view.study.results.answer else view.default_value()
        text = request.options.one_value() or usual
        self.value, self.hover, self.points = view.value(text), request.hover, request.points(own)
        self.name = view.naming.title(self.value.text, "1" if other else self.value.unit, split_label(text)[0])
        if other:
            other.value(text)
            self.name += f" by {model_words(view.study.model)} / by {model_words(other.study.model)}"
        self.title, self.with_modes = "Governing failure mode" if of_modes else capitalised(self.name), of_modes
        if not of_modes:
            self.title += view.naming.of_the_chosen_beam(self.value.text)
        if view.study.results.scattered:
            self.title, self.with_modes = f"{capitalised(self.name)}, and the likeliest mode", True
        self.maps = [_Map(view, at, self.value, other, self.hover == "grid") for _, at in view.panels()]
        self.samples = [each.shown for each in self.maps]

    def _draw_levels(self, each: _Map, levels: Sequence[float]) -> None:
        limit, shown = self.view.limit, each.tracer(each.shown)
        has_limit = self.value.text == limit.name and not self.other
        if self.other:
            each.draw_level(shown, 1.0, "1", width=2.4, legend="the two agree")
        elif self.view.study.results.aim is None and (has_limit or not each.in_cells):
            label = f"{limit.level:g}" if has_limit else ""
            each.draw_level(
                each.tracer(each.raster.found[limit.name]), limit.level, label, width=2.4, legend=limit.legend
            )
        style = {"width": 0.8, "dash": "dash"} if self.with_modes else {"colour": palette.SERIES[0], "width": 1.4}
        for level in levels:
            is_the_limit = abs(level - limit.level) < limit.tolerance
            if not ((has_limit or self.other) and is_the_limit):
                each.draw_level(shown, level, f"{level:g}", legend=self.name, **style)

    def _caption(self) -> str:
        view, other = self.view, self.other
        modes = {code for each in self.maps for code in np.unique(each.raster.found["mode"]).tolist()}
        parts = [captions.conditions(view), captions.credit(view, modes), *([captions.credit(other)] if other else [])]
        if view.study.results.chosen:
            parts.insert(0, _ROUGH_CONTOURS)
        if other and self.value.text == "utilisation":
            first, second = (model_words(each.study.model) for each in (view, other))
            parts.append(f"Below 1, {first} promises more strength than {second}.")
        return " ".join(parts)

    def _tables(self) -> list[DesignTable]:
        return [table for each in self.maps for table in each.tables(as_plain(self.name), self.with_modes)]

    def scene(self, levels: Sequence[float]) -> Scene:
        """Draw the map, with contours at these levels."""
        view, value, maps, points = self.view, self.value, self.maps, self.points
        broken = limits_broken(view, value, np.array([each.raster.found["flags"] for each in maps]))
        minimum = Area([], "#e69f00", _minimum_legend(maps), opacity=0.3)
        for each in maps:
            each.panel.grid = not self.with_modes
            if self.with_modes:
                each.draw_modes()
            each.draw_gaps(self.with_modes)
            each.draw_flagged(minimum_mask(view, value), minimum)
            for (mask, limit), hatch in zip(broken.items(), cycle(HATCHES), strict=False):
                each.draw_flagged(mask, Area([], None, limit, hatch))
            self._draw_levels(each, levels)
            if self.hover:
                each.add_hover(self.hover == "fine")
            if points:
                moving = view.dimensions_of("x", "y")
                xs, ys = (points.values(view.axes[role][1], view.axes[role][0], each.at, moving) for role in "xy")
                points.mark(each.panel, xs, ys)
        if points:
            points.tell_of_other_beams()
        _fit_axes(maps, trim=not (self.with_modes or view.study.results.chosen) and points is None)
        return Scene(self.title, self._caption(), [each.panel for each in maps], view.columns, self._tables, view=view)


def _map(request: Request, of_modes: bool) -> MapChart | Scene:
    """A choice has no contours, since there is no beam between two candidates. It is mapped in cells."""
    if not names_choices(request.source.study.results, request.options.value):
        return MapChart(request, of_modes)
    request.options.refuse_those_not_for("choice-map")
    return choice_map(request)


def mode_map(request: Request) -> MapChart | Scene:
    """Map the governing mode, under the contours of a value."""
    return _map(request, of_modes=True)


def contour(request: Request) -> MapChart | Scene:
    """Map the contours of a value alone."""
    return _map(request, of_modes=False)


def boundary_rows(cube: Any, selection: Mapping[str, Any], options: Options) -> dict[str, Array]:
    """Find the lines between modes, in the usual units, as columns with a row for each vertex."""
    view = Request(open_source(cube), selection, options, None, {}).view(y=options.y)
    value, names = view.value(view.limit.name), view.study.model.mode_names
    header = [*view.dimensions_of("row", "col"), "boundary", "mode_a", "mode_b", *map(view.continuous, "xy")]
    if view.study.results.chosen:
        raise InputError("Beams are chosen only at the grid's points here, so no line between modes can be found.")
    view.verify()
    rows: list[tuple[Any, ...]] = []
    maps = [_Map(view, at, value, other=None, quick=False) for _, at in view.panels()]
    lines = [(each.panel.at.values(), line) for each in maps for line in each.traced().boundaries()]
    for number, (place, (first, second, points)) in enumerate(lines, 1):
        rows += [(*place, number, names[first], names[second], *point) for point in points.tolist()]
    columns = zip(header, list(zip(*rows, strict=True)) or [()] * len(header), strict=True)
    return {name: np.array(each, object if each and isinstance(each[0], str) else None) for name, each in columns}
