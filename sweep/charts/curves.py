"""Families of labelled curves over one axis."""

import re
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from ..errors import InputError
from ..study.expressions import Expression
from . import palette
from .boundaries import subdivide
from .scene import BAND, INK, MINIMUM, NO_VALUE, Area, Axis, Dash, Label, Line, Panel, Scene, axis_around
from .view import View, spoken

MOST_CURVES = 24
MOST_NAMES = 200
_POINTS = 400
_DASHES: tuple[Dash, ...] = ("solid", "dash", "dashdot")


class _Curve:
    """One expression along the x axis, with what must be marked on it."""

    def __init__(self, view: View, at: dict[str, int], value: Expression, on_grid: bool, hover: bool) -> None:
        x, study = view.roles["x"], view.study
        self.view, self.value, is_axis = view, value, study.dimension(x).is_axis
        self.banded = "utilisation_p05" in study.model.variables and bool(
            re.fullmatch(r"utilisation|\w+_capacity", value.text)
        )
        names = view.names_behind(value) | ({"utilisation_p05", "utilisation_p95"} if self.banded else set())
        if is_axis:
            xs = np.sort(view.labels(x)) if on_grid else subdivide(view.labels(x), view.is_log(x), _POINTS)
            given, keys, across = {x: xs}, xs.tolist(), xs * view.factor(study.units[x])
        else:
            given = {
                name: c[view.positions[x]] for name, c in study.dimension(x).columns.items() if name in study.units
            }
            keys, across = view.labels(x).tolist(), np.arange(len(view.positions[x]))
        found = view.source.at(names, view.fixed(at) | given)
        self.values = values = {name: np.broadcast_to(each, across.shape) for name, each in found.items()}
        self.obstacles = view.obstacles(value, values)
        ys = np.where(self.obstacles, np.nan, value(values))
        points = np.column_stack([across, np.where(np.isfinite(ys), ys, np.nan) * view.factor(value.unit)])
        member = {name: study.dimension(name).labels[[position]].tolist()[0] for name, position in at.items()}
        selections = [member | {x: key} for key in keys] if on_grid or not is_axis else []
        self.line = Line(points, width=1.7, markers=not is_axis, keys=selections)
        if hover:
            places = [f"{spoken(x)} {view.quantity(key, study.units[x], 5) if is_axis else key}" for key in keys]
            self.line.hover = [
                f"{place}\n{spoken(view.name_of(value.text))} {view.quantity(y, value.unit)}\n"
                + palette.mode_legend(study.model, mode)
                for place, y, mode in zip(places, ys, values["mode"], strict=True)
            ]

    def halos(self) -> Iterator[Line]:
        line, view = self.line, self.view
        for mask, colour, legend in (
            (view.range_mask(self.value), "#dcdcdc", view.range_legend(self.value, self.values["flags"])),
            (view.minimum_mask(self.value), "#f8dc7c", MINIMUM),
        ):
            if (marked := (self.values["flags"] & mask > 0) & np.isfinite(line.points[:, 1])).any():
                points = np.where(marked[:, None], line.points, np.nan)
                yield Line(points, colour, 2.8 if line.markers else 7.0, legend=legend, markers=line.markers)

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
        """A dot where the curve ends because no value serves, or along the top where there is no curve."""
        points, model = self.line.points, self.view.study.model
        blocked = self.obstacles > 0
        for stretch in np.split(np.arange(len(blocked)), np.flatnonzero(np.diff(blocked)) + 1):
            if not blocked[stretch[0]]:
                continue
            pairs = [(stretch[0] - 1, stretch[0]), (stretch[-1] + 1, stretch[-1])]
            ends = [
                (points[at], beyond) for at, beyond in pairs if 0 <= at < len(points) and np.isfinite(points[at, 1])
            ]
            if self.line.markers or not ends:
                spots = stretch if self.line.markers else stretch[[len(stretch) // 2]]
                ends = [(np.array([points[at, 0], panel.y.value(0.97)]), at) for at in spots]
            for point, beyond in ends:
                code = self.obstacles[beyond]
                legend = f"beyond here {NO_VALUE}; {palette.mode_legend(model, code)}"
                colour = palette.for_lines(palette.mode_colours(model)[code])
                panel.lines += [
                    Line(point[None], INK, 2.1, markers=True),
                    Line(point[None], colour, 1.6, legend=legend, markers=True),
                ]


def _label_ends(panel: Panel, lines: Sequence[Line], names: Sequence[str]) -> None:
    """Beside the right edge, pushed apart where curves end close together."""
    ends = []
    for line, name in zip(lines, names, strict=True):
        seen = (line.points[:, 1] >= panel.y.low) & (line.points[:, 1] <= panel.y.high)
        if name and seen[-1]:
            ends.append((float(panel.y.fraction(line.points[-1, 1])), name, line.colour))
        elif name and seen.any():
            panel.place(line.points[seen], name, colour=line.colour)
    ends.sort()
    gap, floor = min(0.048, 1 / max(len(ends), 1)), 0.0
    for rank, (height, name, colour) in enumerate(ends):
        floor = min(max(height, floor), 1 - gap * (len(ends) - rank - 0.7))
        panel.labels.append(Label(panel.x.high, panel.y.value(floor), name, "beside", colour))
        floor += gap


def _x_axis(view: View) -> Axis:
    if "x" not in view.roles or view.study.dimension(view.roles["x"]).is_axis:
        return view.axis(view.continuous("x"))
    names = [str(label) for label in view.labels(view.roles["x"])]
    if len(names) > MOST_NAMES:
        raise InputError(f"x: {len(names):,} names do not fit along an axis. Select at most {MOST_NAMES}.")
    return Axis(view.roles["x"], -0.5, len(names) - 0.5, names=names)


def curves_scene(
    view: View,
    values: Sequence[str],
    log: bool,
    hover: str | None,
    limits: Sequence[float],
    ylabel: str | None,
    models: Sequence[str] = (),
) -> Scene:
    """Each of `values` is an expression, or `label: expression`. `models` are drawn beside the study's own."""
    x_axis, by = _x_axis(view), view.roles.get("by")
    views = list({each.study.model_name: each for each in (view, *map(view.under, models))}.values())
    named = [text.rpartition(":") for text in values or [view.default_value()]]
    wanted = [(each, label, each.value(text.strip())) for each in views for label, _, text in named]
    if len({expression.unit or "1" for _, _, expression in wanted}) > 1:
        raise InputError("value: the curves of one chart need one unit. Draw them in separate charts.")
    members: list[dict[str, int]] = [{by: at} for at in view.positions[by].tolist()] if by else [{}]
    if len(members) * len(wanted) > MOST_CURVES:
        raise InputError(f"That makes {len(members) * len(wanted)} curves; the most is {MOST_CURVES}. Select fewer.")
    view.verify()
    drawn = []
    for title, at in view.panels():
        curves, names, dots = list[_Curve](), list[str](), list[Line]()
        for (each, label, expression), member in product(wanted, members):
            dotted = hover == "grid" and not x_axis.names and len(view.positions[view.roles["x"]]) <= _POINTS
            curve = _Curve(each, at | member, expression, on_grid=False, hover=bool(hover) and not dotted)
            line = curve.line
            line.colour = palette.SERIES[len(curves) % len(palette.SERIES)]
            line.dash = _DASHES[len(curves) // len(palette.SERIES)]
            parts = [each.study.model_name] * (len(views) > 1) + [label or spoken(expression.text)] * (len(named) > 1)
            names.append(", ".join(parts + [view.label(*setting) for setting in member.items()]))
            line.legend = names[-1] if line.markers else ""
            if dotted:
                dots.append(_Curve(each, at | member, expression, on_grid=True, hover=True).line)
                dots[-1].colour, dots[-1].markers, dots[-1].width = line.colour, True, 0.8
            curves.append(curve)
        drawn.append((title, curves, names, dots, [area for curve in curves for area in curve.band()]))

    first, every = wanted[0][2], [curve for _, curves, *_ in drawn for curve in curves]
    name = ylabel or (named[0][0] or view.name_of(first.text) if len(named) == 1 else "value")
    outlines = [curve.line.points for curve in every] + [ring for *_, bands in drawn for a in bands for ring in a.rings]
    limit, is_beta = view.limit, bool(view.study.reliability) and first.text == "beta"
    heights = np.append(np.concatenate(outlines)[:, 1], [limit.level] * is_beta)
    y_axis = axis_around(view.title(name, first.unit), heights, log, from_zero=not is_beta)
    if limits:
        y_axis.low, y_axis.high = limits
    panels = []
    for title, curves, names, dots, bands in drawn:
        lines = [curve.line for curve in curves]
        panel = Panel(
            x_axis, y_axis, title, areas=bands, lines=[*(h for c in curves for h in c.halos()), *lines, *dots]
        )
        if first.text == limit.name and y_axis.low < limit.level < y_axis.high:
            level = np.array([[x_axis.low, limit.level], [x_axis.high, limit.level]])
            panel.lines.insert(0, Line(level, width=0.9, dash="dash", legend=limit.legend * is_beta))
        for curve in curves:
            curve.mark_obstacles(panel)
        if not x_axis.names:
            _label_ends(panel, lines, names)
        panels.append(panel)
    title = spoken(name)[0].upper() + spoken(name)[1:] + (f", for each {spoken(by)}" if by else "")
    credits = [v.credit({m for c in every if c.view is v for m in np.unique(c.values["mode"]).tolist()}) for v in views]
    return Scene(title, " ".join([view.caption(), *credits]), panels, view.columns)
