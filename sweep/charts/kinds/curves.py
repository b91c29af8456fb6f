"""Families of labelled curves over one axis."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...equations.expressions import Expression, split_label
from ...errors import InputError
from ..shown import palette
from ..shown.boundaries import subdivide
from ..shown.expression_axes import Course
from ..shown.naming import model_words
from ..shown.points import Points
from ..shown.scene import BAND, INK, MINIMUM, NO_VALUE, Area, Axis, DesignTable, Label, Line, Panel, Scene, axis_fitted
from ..shown.view import View
from ..shown.wording import as_plain, capitalised

MOST_CURVES = 24
MOST_NAMES = 200
_POINTS = 400


class _Curve:
    """One expression along the x axis, with what must be marked on it."""

    def __init__(
        self, view: View, at: dict[str, int], value: Expression, xs: Array | None, hover: bool = False
    ) -> None:
        """`xs` are values of the dimension. Without any, the curve is smooth."""
        x, study, naming, on_grid = view.roles["x"], view.study, view.naming, xs is not None
        self.view, self.at, self.value, is_axis = view, at, value, study.dimension(x).is_axis
        self.banded = "utilisation_p05" in study.results and bool(re.fullmatch(r"utilisation|\w+_capacity", value.text))
        names = view.names_behind(value) | ({"utilisation_p05", "utilisation_p95"} if self.banded else set())
        if is_axis:
            xs = subdivide(view.labels(x), view.is_log(x), _POINTS) if xs is None else xs
            self.course = view.course("x", at)
            given, keys, across = {x: xs}, xs.tolist(), self.course(xs)
        else:
            columns = study.dimension(x).columns.items()
            given = {name: column[view.positions[x]] for name, column in columns if name in study.units}
            keys, across = view.labels(x).tolist(), np.arange(len(view.positions[x]))
        self.given = view.fixed(at) | given
        found = view.source.at(names, self.given)
        self.values = values = {name: np.broadcast_to(each, across.shape) for name, each in found.items()}
        self.obstacles = view.obstacles(value, values)
        ys = np.where(self.obstacles, np.nan, value(values))
        points = np.column_stack([across, np.where(np.isfinite(ys), ys, np.nan) * naming.factor(value.unit)])
        member = view.labels_at(at)
        selections = [member | {x: key} for key in keys] if on_grid or not is_axis else []
        self.line = Line(points, width=1.7, markers=not is_axis, keys=selections)
        if hover:
            places = [
                f"{naming.words(x)} {naming.quantity(key, study.units[x], 5) if is_axis else key}" for key in keys
            ]
            self.line.hover = [
                f"{place}\n{naming.words(value.text)} {naming.quantity(y, value.unit)}\n"
                + palette.mode_legend(study.model, mode)
                for place, y, mode in zip(places, ys, values["mode"], strict=True)
            ]

    def halos(self, broken: dict[int, str]) -> Iterator[Line]:
        """A wide grey line under the stretches that are outside any of these limits."""
        line = self.line
        if (marked := (self.values["flags"] & sum(broken) > 0) & np.isfinite(line.points[:, 1])).any():
            points, legend = np.where(marked[:, None], line.points, np.nan), "; or ".join(broken.values())
            yield Line(points, "#dcdcdc", 2.8 if line.markers else 7.0, legend=legend, markers=line.markers)

    def least_allowed(self) -> Iterator[Line]:
        """Where the code asks for more than strength does, a dashed line at the value that it asks for."""
        view, line = self.view, self.line
        if (
            marked := (self.values["flags"] & view.minimum_mask(self.value) > 0) & np.isfinite(line.points[:, 1])
        ).any():
            values = self.value(view.with_limits().at(self.value.names, self.given)) * view.naming.factor(
                self.value.unit
            )
            points = np.column_stack([line.points[:, 0], np.where(marked, values, np.nan)])
            yield Line(points, "#8a5a00", 1.3, "dash", MINIMUM, markers=line.markers, marker="s")

    def band(self) -> Iterator[Area]:
        if not self.banded or self.line.markers:
            return
        with np.errstate(all="ignore"):
            power = 1 if self.value.text == "utilisation" else -1
            shares = [
                (self.values[f"utilisation_{end}"] / self.values["utilisation"]) ** power for end in ("p05", "p95")
            ]
        low, high = (self.line.points * np.column_stack([np.ones(len(each)), each]) for each in shares)
        seen = np.isfinite(low[:, 1] + high[:, 1])
        stretches = [
            each for each in np.split(np.arange(len(seen)), np.flatnonzero(np.diff(seen)) + 1) if seen[each[0]]
        ]
        if stretches:
            yield Area(
                [np.vstack([low[each], high[each][::-1]]) for each in stretches], self.line.colour, BAND, opacity=0.15
            )

    def mark_obstacles(self, panel: Panel) -> None:
        """A dot where the curve ends because no value serves, or along the top for a case that has none."""
        points, model = self.line.points, self.view.study.model
        blocked = self.obstacles > 0
        for stretch in np.split(np.arange(len(blocked)), np.flatnonzero(np.diff(blocked)) + 1):
            if not blocked[stretch[0]]:
                continue
            pairs = [(stretch[0] - 1, stretch[0]), (stretch[-1] + 1, stretch[-1])]
            ends = [
                (points[at], beyond) for at, beyond in pairs if 0 <= at < len(points) and np.isfinite(points[at, 1])
            ]
            if self.line.markers:
                ends = [(np.array([points[at, 0], panel.y.value(0.97)]), at) for at in stretch]
            for point, beyond in ends:
                code = self.obstacles[beyond]
                legend = f"beyond here {NO_VALUE}; {palette.mode_legend(model, code)}"
                colour = palette.for_lines(palette.mode_colours(model)[code])
                panel.lines.append(Line(point[None], colour, 1.2, legend=legend, markers=True))


def _x_axis(view: View, curves: Sequence[_Curve], trim: bool) -> Axis:
    """With `trim`, an end at which no curve has a value is left off."""
    if not view.study.dimension(view.roles["x"]).is_axis:
        names = [str(label) for label in view.labels(view.roles["x"])]
        return Axis(view.naming.words(view.roles["x"]), -0.5, len(names) - 0.5, names=names)
    axis = view.axis("x", [curve.course for curve in curves])
    points = np.vstack([curve.line.points for curve in curves])
    used = axis.fraction(points[np.isfinite(points[:, 1]), 0])
    if trim and used.size and 0 < np.ptp(used) < 0.9:
        axis.low, axis.high = axis.value(max(used.min() - 0.03, 0)), axis.value(min(used.max() + 0.03, 1))
    return axis


def _rows_of_table(view: View, courses: Sequence[Course]) -> tuple[Array, list[Array]]:
    """The values of x, and for each curve those of the dimension there. If the curves differ in those, x is round."""
    labels = np.sort(view.labels(view.roles["x"]))
    if all(np.allclose(course(labels), courses[0](labels), rtol=1e-9, atol=0) for course in courses):
        return courses[0](labels), [labels] * len(courses)
    from matplotlib.ticker import MaxNLocator

    shown = np.concatenate([course.shown for course in courses])
    xs = np.array(
        MaxNLocator(min(max(len(labels), 10), 100), steps=[1, 2, 5, 10]).tick_values(shown.min(), shown.max())
    )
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
    naming, x, by = view.naming, view.roles["x"], view.roles.get("by")
    members: list[dict[str, int]] = [{by: position} for position in view.positions[by].tolist()] if by else [{}]
    if len(members) * len(wanted) > MOST_CURVES:
        raise InputError(f"That makes {len(members) * len(wanted)} curves; the most is {MOST_CURVES}. Select fewer.")
    family = _Family(title, at, [], [], [], [])
    has_models = len({each.study.model_name for each, _, _ in wanted}) > 1
    has_values = len({(label, value.text) for _, label, value in wanted}) > 1
    dotted = hover == "grid" and view.study.dimension(x).is_axis and len(view.positions[x]) <= _POINTS
    for number, ((each, label, value), member) in enumerate(product(wanted, members)):
        curve = _Curve(each, at | member, value, None, hover=bool(hover) and not dotted)
        line = curve.line
        line.colour = palette.SERIES[number % len(palette.SERIES)]
        parts = [model_words(each.study.model)] * has_models + [naming.full(value.text, label)] * has_values
        short = [view.setting(*one) if naming.symbol(one[0]) else view.label(*one) for one in member.items()]
        long = [f"{naming.words(one[0])} = {view.label(*one)}" for one in member.items()]
        family.curves.append(curve)
        family.names.append(", ".join(parts + short))
        family.headers.append(as_plain(", ".join(filter(None, [*parts, *long, title]))))
        line.legend = family.names[-1] * line.markers
        if dotted:
            dots = _Curve(each, at | member, value, np.sort(view.labels(x)), hover=True).line
            family.dots.append(replace(dots, colour=line.colour, markers=True, width=0.8))
    return family


def _panel(view: View, family: _Family, axes: tuple[Axis, Axis], broken: dict[int, str]) -> Panel:
    curves, value, limit, by = family.curves, family.curves[0].value, view.limit, view.roles.get("by")
    panel = Panel(*axes, family.title, at=view.labels_at(family.at))
    if value.text == limit.name and panel.y.low < limit.level < panel.y.high:
        level = np.array([[panel.x.low, limit.level], [panel.x.high, limit.level]])
        panel.lines.append(Line(level, width=0.9, dash="dash", legend=limit.legend * (limit.name == "beta")))
    panel.lines += [
        halo
        for curve in curves
        for halo in curve.halos(
            broken if curve.view is view else curve.view.limits_broken(curve.value, curve.values["flags"])
        )
    ]
    if by and not panel.x.names:  # says what the numbers on the curves are
        panel.lines.append(Line(np.empty((0, 2)), INK, 1.7, legend=f"a curve for each {view.naming.full(by)}"))
    panel.lines += [*(curve.line for curve in curves), *family.dots]
    for curve, name in zip(curves, family.names, strict=True):
        curve.mark_obstacles(panel)
        if name and not panel.x.names:
            panel.labels.append(Label(name, "contour", curve.line.points, curve.line.colour))
    return panel


def curves_scene(
    view: View,
    values: Sequence[str],
    log: bool,
    hover: str | None,
    models: Sequence[str] = (),
    points: Points | None = None,
) -> Scene:
    """Each of `values` is an expression, or `label: expression`. `models` are drawn beside the study's own."""
    if "x" not in view.roles or view.study.dimension(view.roles["x"]).is_axis:
        view.continuous("x")
    elif len(view.positions[view.roles["x"]]) > MOST_NAMES:
        raise InputError(
            f"x: {len(view.positions[view.roles['x']]):,} names do not fit along an axis. Select at most {MOST_NAMES}."
        )
    naming, by = view.naming, view.roles.get("by")
    views = list({each.study.model_name: each for each in (view, *map(view.under, models))}.values())
    texts = values or [view.default_value()]
    wanted = [(each, split_label(text)[0], each.value(text)) for each in views for text in texts]
    if len({expression.unit or "1" for _, _, expression in wanted}) > 1:
        raise InputError("value: the curves of one chart need one unit. Draw them in separate charts.")
    view.verify()
    families = [_family(view, title, at, wanted, hover) for title, at in view.panels()]
    curves, (_, label, first) = [curve for family in families for curve in family.curves], wanted[0]
    minima = [[line for curve in family.curves for line in curve.least_allowed()] for family in families]
    bands = [[area for curve in family.curves for area in curve.band()] for family in families]
    moving = list(filter(None, (view.roles["x"], by)))
    marks = (
        [
            (
                points.values(view.axes["x"][1], view.axes["x"][0], f.at, moving),
                points.values(first, label, f.at, moving),
            )
            for f in families
        ]
        if points
        else []
    )
    heights = [each.points[:, 1] for each in (*(curve.line for curve in curves), *chain(*minima))]
    heights += [ring[:, 1] for band in chain(*bands) for ring in band.rings] + [ys for _, ys in marks]
    heights += [np.array([view.limit.level])] * (first.text == view.limit.name and view.limit.is_a_target)
    name, unit = (naming.full(first.text, label), first.unit) if len(texts) == 1 else ("value", first.unit)
    axes = (
        _x_axis(view, curves, trim=not points),
        axis_fitted(naming.title("", unit, name), np.concatenate(heights), log),
    )
    broken = view.limits_broken(
        first, np.concatenate([curve.values["flags"] for curve in curves if curve.view is view])
    )
    panels = [_panel(view, family, axes, broken) for family in families]
    for number, panel in enumerate(panels):
        panel.areas += bands[number]
        panel.lines[:0] = minima[number]
        if points:
            points.mark(panel, *marks[number])
    empty = [
        name or "the curve"
        for f in families
        for curve, name in zip(f.curves, f.headers, strict=True)
        if np.isnan(curve.line.points[:, 1]).all()
    ]

    def tables() -> list[DesignTable]:
        what = as_plain(axes[1].label)
        return [_table(view, {h or what: c for h, c in zip(f.headers, f.curves, strict=True)}, what) for f in families]

    short = naming.words(first.text) if len(texts) == 1 and not label else name
    title = capitalised(short) + (f", for each {naming.words(by)}" if by else "")
    credits = [
        v.credit({m for c in curves if c.view is v for m in np.unique(c.values["mode"]).tolist()}) for v in views
    ]
    gaps = [f"There is no value for {'; '.join(empty)}."] * bool(empty)
    return Scene(title, " ".join([view.caption(), *gaps, *credits]), panels, view.columns, tables)
