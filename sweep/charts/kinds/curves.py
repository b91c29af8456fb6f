"""Families of labelled curves over one axis."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...equations.expressions import Expression, read_expression, split_label
from ...errors import InputError
from ..options import as_list
from ..shown import captions, palette
from ..shown.boundaries import subdivide
from ..shown.code_limits import least_allowed, limits_broken
from ..shown.expression_axes import Course
from ..shown.naming import model_words
from ..shown.points import Points
from ..shown.readings import gap_legend, read
from ..shown.request import Request
from ..shown.scene import (
    BAND,
    INK,
    MINIMUM,
    Area,
    Axis,
    DesignTable,
    Label,
    Line,
    Panel,
    Scene,
    axis_fitted,
    axis_of_names,
    band_between,
    round_numbers,
    stretches,
)
from ..shown.view import View
from ..shown.wording import as_plain, capitalised

MOST_CURVES = 24
MOST_NAMES = 200
_POINTS = 400


class _Curve:
    """One expression along the x axis, with what must be marked on it."""

    def __init__(self, view: View, at: dict[str, int], value: Expression, xs: Array | None = None) -> None:
        """`xs` are values of the dimension. Without any, the curve is smooth."""
        x, study, on_grid = view.roles["x"], view.study, xs is not None
        self.view, self.at, self.value, is_axis = view, at, value, study.dimension(x).is_axis
        self.ends_of_band = study.results.band if re.fullmatch(r"utilisation|\w+_capacity", value.text) else ()
        if is_axis:
            xs = subdivide(view.labels(x), view.is_log(x), _POINTS) if xs is None else xs
            self.course = view.course("x", at)
            given, self.keys, across = {x: xs}, xs.tolist(), self.course(xs)
        else:
            columns = study.dimension(x).columns.items()
            given = {name: column[view.positions[x]] for name, column in columns if name in study.units}
            self.keys, across = view.labels(x).tolist(), np.arange(len(view.positions[x]))
        self.given = view.fixed(at) | given
        self.values, self.gaps, self.found = read(view, value, self.given, across.shape, *self.ends_of_band)
        self.is_drawn = np.isfinite(self.values)
        heights = np.where(self.is_drawn, self.values, np.nan) * view.naming.factor(value.unit)
        member = view.labels_at(at)
        selections = [member | {x: key} for key in self.keys] if on_grid or not is_axis else []
        self.line = Line(np.column_stack([across, heights]), width=1.7, markers=not is_axis, keys=selections)

    def hover(self) -> list[str]:
        naming, x, model = self.view.naming, self.view.roles["x"], self.view.study.model
        places = [f"{naming.words(x)} {key}" if self.line.markers else naming.point(x, key) for key in self.keys]
        name, unit = naming.words(self.value.text), self.value.unit
        return [
            f"{place}\n{name} {naming.quantity(y, unit)}\n{palette.mode_legend(model, mode)}"
            for place, y, mode in zip(places, self.values, self.found["mode"], strict=True)
        ]

    def halos(self, broken: dict[int, str]) -> Iterator[Line]:
        """A wide grey line under the stretches that are outside any of these limits."""
        line = self.line
        if (marked := (self.found["flags"] & sum(broken) > 0) & self.is_drawn).any():
            points, legend = np.where(marked[:, None], line.points, np.nan), "; or ".join(broken.values())
            yield Line(points, "#dcdcdc", 2.8 if line.markers else 7.0, legend=legend, markers=line.markers)

    def least_allowed(self) -> Iterator[Line]:
        """Where the code asks for more than strength does, a dashed line at the value that it asks for."""
        values = least_allowed(self.view, self.value, self.given, np.where(self.is_drawn, self.found["flags"], 0))
        if not np.isnan(values).all():
            points = np.column_stack([self.line.points[:, 0], values * self.view.naming.factor(self.value.unit)])
            yield Line(points, "#8a5a00", 1.3, "dash", MINIMUM, markers=self.line.markers, marker="s")

    def band(self) -> Iterator[Area]:
        if not self.ends_of_band or self.line.markers:
            return
        (xs, ys), power = self.line.points.T, 1 if self.value.text == "utilisation" else -1
        with np.errstate(all="ignore"):
            low, high = (ys * (self.found[end] / self.found["utilisation"]) ** power for end in self.ends_of_band)
        if rings := band_between(np.column_stack([xs, low]), np.column_stack([xs, high])):
            yield Area(rings, self.line.colour, BAND, opacity=0.15)

    def mark_gaps(self, panel: Panel) -> None:
        """Put a dot where the curve breaks off, or along the top for a case that has no value. The legend says why."""
        points, model = self.line.points, self.view.study.model
        for stretch in stretches(self.gaps):
            if self.line.markers:
                dots = [(np.array([points[at, 0], panel.y.value(0.97)]), self.gaps[at]) for at in stretch]
            else:
                ends = [(stretch[0] - 1, self.gaps[stretch[0]]), (stretch[-1] + 1, self.gaps[stretch[-1]])]
                dots = [(points[at], gap) for at, gap in ends if 0 <= at < len(points) and self.is_drawn[at]]
            for point, gap in dots:
                legend = gap_legend(model, gap) if self.line.markers else f"beyond here {gap_legend(model, gap)}"
                colour = palette.line_colour(model, gap) if gap > 0 else INK
                panel.lines.append(Line(point[None], colour, 1.2, legend=legend, markers=True))


def _x_axis(view: View, curves: Sequence[_Curve], trim: bool) -> Axis:
    """With `trim`, an end at which no curve has a value is left off."""
    if not view.study.dimension(x := view.roles["x"]).is_axis:
        return axis_of_names(view.naming.words(x), list(map(str, view.labels(x))))
    axis = view.axis("x", [curve.course for curve in curves])
    if trim:
        axis.trim(np.concatenate([curve.line.points[curve.is_drawn, 0] for curve in curves]), 0.9, 0.03)
    return axis


def _rows_of_table(view: View, courses: Sequence[Course]) -> tuple[Array, list[Array]]:
    """The values of x, and for each curve those of the dimension there. If the curves differ in those, x is round."""
    labels = np.sort(view.labels(view.roles["x"]))
    if all(np.allclose(course(labels), courses[0](labels), rtol=1e-9, atol=0) for course in courses):
        return courses[0](labels), [labels] * len(courses)
    shown = np.concatenate([course.shown for course in courses])
    xs = round_numbers(shown.min(), shown.max(), min(max(len(labels), 10), 100))
    xs = xs[(xs >= shown.min()) & (xs <= shown.max())]
    return xs, [course.inverse(xs) for course in courses]


def _table(view: View, curves: dict[str, _Curve], what: str) -> DesignTable:
    if not view.study.dimension(view.roles["x"]).is_axis:
        columns = {header: curve.line.points[:, 1] for header, curve in curves.items()}
        return DesignTable(view.heading("x"), view.labels(view.roles["x"]), columns, what)
    xs, along = _rows_of_table(view, [curve.course for curve in curves.values()])
    columns = {
        header: _Curve(curve.view, curve.at, curve.value, own).line.points[:, 1]
        for (header, curve), own in zip(curves.items(), along, strict=True)
    }
    return DesignTable(view.heading("x"), xs, columns, what)


class _Family(NamedTuple):
    """The curves of one panel."""

    title: str
    at: dict[str, int]
    curves: list[_Curve]
    names: list[str]  # on the chart
    headers: list[str]  # in a table
    dots: list[Line]


def _family(
    view: View, title: str, at: dict[str, int], wanted: Sequence[tuple[View, str, Expression]], hover: str | None
) -> _Family:
    naming, x, members = view.naming, view.roles["x"], view.members()
    if len(members) * len(wanted) > MOST_CURVES:
        raise InputError(f"That makes {len(members) * len(wanted)} curves; the most is {MOST_CURVES}. Select fewer.")
    family = _Family(title, at, [], [], [], [])
    has_models = len({each.study.model_name for each, _, _ in wanted}) > 1
    has_values = len({(label, value.text) for _, label, value in wanted}) > 1
    dotted = hover == "grid" and view.study.dimension(x).is_axis and len(view.positions[x]) <= _POINTS
    for number, ((each, label, value), member) in enumerate(product(wanted, members)):
        curve = _Curve(each, at | member, value)
        line = curve.line
        line.colour = palette.SERIES[number % len(palette.SERIES)]
        parts = [model_words(each.study.model)] if has_models else []
        if has_values:
            parts.append(naming.full(value.text, label))
        has_symbol = any(map(naming.symbol, member))
        short = view.settings(member) if has_symbol else [view.label(*one) for one in member.items()]
        long = [f"{naming.words(one[0])} = {view.label(*one)}" for one in member.items()]
        family.curves.append(curve)
        family.names.append(", ".join(parts + short))
        family.headers.append(as_plain(", ".join(filter(None, [*parts, *long, title]))))
        line.legend = family.names[-1] if line.markers else ""
        if dotted:
            dots = _Curve(each, at | member, value, np.sort(view.labels(x)))
            family.dots.append(replace(dots.line, colour=line.colour, markers=True, width=0.8, hover=dots.hover()))
        elif hover:
            line.hover = curve.hover()
    return family


def _panel(view: View, family: _Family, axes: tuple[Axis, Axis], broken: dict[int, str]) -> Panel:
    curves, value, limit, by = family.curves, family.curves[0].value, view.limit, view.roles.get("by")
    panel = Panel(*axes, family.title, at=view.labels_at(family.at))
    if value.text == limit.name and panel.y.low < limit.level < panel.y.high:
        legend = limit.legend if limit.is_a_target else ""
        panel.lines.append(Line(panel.x.line_at(limit.level), width=0.9, dash="dash", legend=legend))
    for curve in curves:
        own = broken if curve.view is view else limits_broken(curve.view, curve.value, curve.found["flags"])
        panel.lines += curve.halos(own)
    if by and not panel.x.names:  # says what the numbers on the curves are
        panel.lines.append(Line(np.empty((0, 2)), INK, 1.7, legend=f"a curve for each {view.naming.full(by)}"))
    panel.lines += [*(curve.line for curve in curves), *family.dots]
    for curve, name in zip(curves, family.names, strict=True):
        curve.mark_gaps(panel)
        if name and not panel.x.names:
            panel.labels.append(Label(name, "contour", curve.line.points, curve.line.colour))
    return panel


def _view_and_values(request: Request) -> tuple[View, list[str]]:
    """Settle the dimensions and the values to draw. The option `y` is the same as `by`, or else as `value`."""
    options = request.options
    values, by = as_list(options.value), options.by
    if options.y in request.source.study.dims and by is None:
        by = options.y
    elif options.y:
        values.insert(0, options.y)
    view = request.view(by=by)
    if "x" not in view.roles or view.study.dimension(view.roles["x"]).is_axis:
        view.continuous("x")
    elif (count := len(view.positions[view.roles["x"]])) > MOST_NAMES:
        raise InputError(f"x: {count:,} names do not fit along an axis. Select at most {MOST_NAMES}.")
    return view, values or [view.default_value()]


def _marks(points: Points, family: _Family, label: str, value: Expression) -> list[Array]:
    """The x and the y of a table's rows in one panel."""
    view = points.view
    if view.study.results.aim is not None:  # a row has its own result, so it need not show that it was solved
        value = read_expression(value.text, view.source.units)
    moving = view.dimensions_of("x", "by")
    return [points.values(shown, own, family.at, moving) for own, shown in (view.axes["x"], (label, value))]


def _caption(views: Sequence[View], families: Sequence[_Family]) -> str:
    named = [pair for family in families for pair in zip(family.headers, family.curves, strict=True)]
    parts = [captions.conditions(views[0])]
    if empty := [name or "the curve" for name, curve in named if not curve.is_drawn.any()]:
        parts.append(f"There is no value for {'; '.join(empty)}.")
    for view in views:
        modes = np.concatenate([curve.found["mode"] for _, curve in named if curve.view is view])
        parts.append(captions.credit(view, set(modes.tolist())))
    return " ".join(parts)


def curves(request: Request) -> Scene:
    """Draw each value along x, with a curve for each model and for each value of `by`."""
    view, texts = _view_and_values(request)
    naming, by, points, options = view.naming, view.roles.get("by"), request.points(view), request.options
    views = list({each.study.model_name: each for each in (view, *map(view.under, as_list(options.models)))}.values())
    wanted = [(each, split_label(text)[0], each.value(text)) for each in views for text in texts]
    if len({expression.unit or "1" for _, _, expression in wanted}) > 1:
        raise InputError("value: the curves of one chart need one unit. Draw them in separate charts.")
    view.verify()
    families = [_family(view, title, at, wanted, request.hover) for title, at in view.panels()]
    every, (_, label, first) = [curve for family in families for curve in family.curves], wanted[0]
    minima = [[line for curve in family.curves for line in curve.least_allowed()] for family in families]
    bands = [[area for curve in family.curves for area in curve.band()] for family in families]
    marks = [_marks(points, family, label, first) for family in families] if points else []
    heights = [each.points[:, 1] for each in (*(curve.line for curve in every), *chain(*minima))]
    heights += [ring[:, 1] for band in chain(*bands) for ring in band.rings] + [ys for _, ys in marks]
    if first.text == view.limit.name and view.limit.is_a_target:
        heights.append(np.array([view.limit.level]))
    name = naming.full(first.text, label) if len(texts) == 1 else "value"
    upright = axis_fitted(naming.title("", first.unit, name), np.concatenate(heights), options.log)
    axes = _x_axis(view, every, trim=not points), upright
    broken = limits_broken(view, first, np.concatenate([each.found["flags"] for each in every if each.view is view]))
    panels = [_panel(view, family, axes, broken) for family in families]
    for number, panel in enumerate(panels):
        panel.areas += bands[number]
        panel.lines[:0] = minima[number]
        if points:
            points.mark(panel, *marks[number])
    if points:
        points.tell_of_other_beams()

    def tables() -> list[DesignTable]:
        what = as_plain(upright.label)
        return [_table(view, {h or what: c for h, c in zip(f.headers, f.curves, strict=True)}, what) for f in families]

    short = naming.words(first.text) if len(texts) == 1 and not label else name
    title = capitalised(short) + (f", for each {naming.words(by)}" if by else "")
    return Scene(title, _caption(views, families), panels, view.columns, tables, view=view)
