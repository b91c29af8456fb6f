"""Charts of a whole cube: the effect of each input, and a map for each pair of inputs."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ...arrays import Array
from ...equations.declaration import EXCLUDED, Model
from ...equations.expressions import split_label
from ...insight import overview
from ...insight.overview import Effect, Input, Pair
from ...queries.selection import read_between
from ...queries.source import Source
from ..options import Options
from ..shown import palette
from ..shown.naming import Naming, model_words
from ..shown.scene import INK, Area, Axis, DesignTable, Hover, Label, Line, Panel, Scene, axis_fitted
from ..shown.wording import as_plain, capitalised, spoken
from .maps import round_levels

_ACROSS = 5  # panels of effects in a row
_LIGHT, _DARK = np.array([247, 251, 255]), np.array([88, 158, 208])


class _Ruler:
    """Where the values of an input are drawn. Cases stand at 0, 1, 2 and so on."""

    def __init__(self, given: Input, naming: Naming) -> None:
        held, self.is_case = naming.study.units.get(given.name, "1"), given.values.dtype == object
        self.at = np.arange(len(given.values), dtype=float) if self.is_case else given.values * naming.factor(held)
        self.shown = given.values if self.is_case else self.at
        is_log = naming.study.dimension(given.name).scale == "log"
        names = list(map(str, given.values)) if self.is_case else []
        self.axis = Axis(
            naming.title(given.name, held), self.at[0] - self.is_case / 2, self.at[-1] + self.is_case / 2, is_log, names
        )
        self.heading = as_plain(naming.title(given.name, held, naming.words(given.name)))
        middles = np.sqrt(self.at[1:] * self.at[:-1]) if is_log else (self.at[1:] + self.at[:-1]) / 2
        self.edges = np.array([self.axis.low, *middles, self.axis.high])
        self.texts = [f"{each:.5g}" if isinstance(each, float) else str(each) for each in self.shown.tolist()]

    def course(self, values: Array) -> Array:
        """Rows of x and y. Cases have no order, so each gets a level step."""
        if self.is_case:
            return np.column_stack([np.repeat(self.at, 2) + np.tile([-0.42, 0.42], len(self.at)), np.repeat(values, 2)])
        return np.column_stack([self.at, values])

    def band(self, low: Array, high: Array) -> list[Array]:
        lower, upper = self.course(low), self.course(high)
        known = np.flatnonzero(np.isfinite(lower[:, 1] + upper[:, 1]))
        pieces = known.reshape(-1, 2) if self.is_case else np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        return [np.vstack([lower[piece], upper[piece][::-1]]) for piece in pieces if len(piece) > 1]


def _mean_panel(effect: Effect, ruler: _Ruler, factor: float) -> Panel:
    low = np.maximum(effect.mean - effect.deviation, effect.least) * factor
    high = np.minimum(effect.mean + effect.deviation, effect.greatest) * factor
    course = ruler.course(effect.mean * factor)
    if ruler.is_case:
        course = np.insert(course, np.arange(2, len(course), 2), np.nan, axis=0)
    spread = Area(ruler.band(low, high), palette.SERIES[0], "one standard deviation each way", opacity=0.2)
    hover = (
        []
        if ruler.is_case
        else [f"{ruler.heading} {text}\nmean {y:.4g}" for text, y in zip(ruler.texts, course[:, 1], strict=True)]
    )
    mean = Line(course, palette.SERIES[0], 1.8, legend="mean over all other inputs", hover=hover)
    return Panel(ruler.axis, Axis("", 0, 1), areas=[spread], lines=[mean])


def _shares_panel(effect: Effect, ruler: _Ruler, model: Model) -> Panel:
    panel, colours = Panel(ruler.axis, Axis("share of points (%)", 0, 100), grid=False), palette.mode_colours(model)
    tops = 100 * np.cumsum(effect.shares, axis=1)
    xs, ys = np.meshgrid(ruler.axis.value(np.linspace(0.02, 0.98, 25)), np.linspace(2, 98, 25))
    for code in np.flatnonzero(np.nansum(effect.shares, axis=0)).tolist():
        low, high = tops[:, code] - 100 * effect.shares[:, code], tops[:, code]
        panel.areas.append(Area(ruler.band(low, high), colours[code], palette.mode_legend(model, code)))
        inside = (np.interp(xs, *ruler.course(low).T) < ys) & (ys < np.interp(xs, *ruler.course(high).T))
        if inside.mean() > 0.06:
            panel.labels.append(
                Label(spoken(model.mode_names[code]), "region", np.column_stack([xs[inside], ys[inside]]))
            )
    return panel


def _effects_scene(found: list[Effect], naming: Naming, title: str, factor: float) -> Scene:
    model, rulers = naming.study.model, [_Ruler(effect.input, naming) for effect in found]
    means = [_mean_panel(effect, ruler, factor) for effect, ruler in zip(found, rulers, strict=True)]
    heights = [ring[:, 1] for panel in means for ring in (*panel.areas[0].rings, panel.lines[0].points)]
    upright, across = axis_fitted(title, np.concatenate(heights)), -(-len(found) // -(-len(found) // _ACROSS))
    panels = [replace(panel, y=upright, cell=(at // across * 2, at % across)) for at, panel in enumerate(means)]
    for at, (effect, ruler) in enumerate(zip(found, rulers, strict=True)):
        panels.append(replace(_shares_panel(effect, ruler, model), cell=(at // across * 2 + 1, at % across)))

    def tables() -> list[DesignTable]:
        """One table, with the inputs below each other."""
        columns = {"value": np.concatenate([ruler.shown.astype(object) for ruler in rulers])}
        for heading, key in (
            ("mean", "mean"),
            ("standard deviation", "deviation"),
            ("least", "least"),
            ("greatest", "greatest"),
        ):
            columns[heading] = factor * np.concatenate([getattr(effect, key) for effect in found])
        shares = np.vstack([effect.shares for effect in found])
        columns |= {
            f"share of {model.mode_names[code]}": shares[:, code] for code in np.flatnonzero(np.nansum(shares, axis=0))
        }
        inputs = np.array([ruler.heading for ruler in rulers for _ in ruler.at], object)
        return [DesignTable("input", inputs, columns, as_plain(title))]

    return Scene("The effect of each input", "", panels, across, tables)


def _cells(chosen: Array, x: _Ruler, y: _Ruler) -> list[Array]:
    """A ring for each upright run of chosen cells."""
    steps = np.diff(np.pad(chosen, ((0, 0), (1, 1))).astype(int), axis=1)
    (columns, starts), (_, stops) = np.nonzero(steps == 1), np.nonzero(steps == -1)
    left, right, low, high = x.edges[columns], x.edges[columns + 1], y.edges[starts], y.edges[stops]
    return list(np.array([[left, low], [right, low], [right, high], [left, high]]).transpose(2, 0, 1))


def _outline(classes: Array, x: _Ruler, y: _Ruler) -> Array:
    """The edges between cells of different classes."""
    gap = [np.nan, np.nan]
    upright = [
        [[x.edges[i + 1], y.edges[j]], [x.edges[i + 1], y.edges[j + 1]], gap]
        for i, j in np.argwhere(np.diff(classes, axis=0))
    ]
    level = [
        [[x.edges[i], y.edges[j + 1]], [x.edges[i + 1], y.edges[j + 1]], gap]
        for i, j in np.argwhere(np.diff(classes, axis=1))
    ]
    return np.array(upright + level).reshape(-1, 2)


def _pair_panel(classes: Array, x: _Ruler, y: _Ruler, looks: Mapping[int, tuple[str, str, str]], texts: Array) -> Panel:
    """`looks` has the colour, the legend and the short name of each class."""
    panel = Panel(x.axis, y.axis, grid=False, lines=[Line(_outline(classes, x, y), INK, 0.5)])
    xs, ys = (ruler.axis.value(np.linspace(0.02, 0.98, 25)) for ruler in (x, y))
    evenly = classes[np.ix_(np.searchsorted(x.edges, xs) - 1, np.searchsorted(y.edges, ys) - 1)]
    for number, (colour, legend, name) in looks.items():
        panel.areas.append(Area(_cells(classes == number, x, y), colour, legend))
        if name and len(inside := np.argwhere(evenly == number)) > 0.08 * evenly.size:
            panel.labels.append(Label(name, "region", np.column_stack([xs[inside[:, 0]], ys[inside[:, 1]]])))
    notes = [
        [f"{x.heading} {a}\n{y.heading} {b}\n{texts[i, j]}" for i, a in enumerate(x.texts)]
        for j, b in enumerate(y.texts)
    ]
    return replace(panel, hover=Hover(x.at, y.at, notes))


def _commonest(found: list[Pair], model: Model) -> tuple[list[Array], dict[int, Any], dict[str, list[Array]]]:
    counts = [pair.table * (np.arange(pair.table.shape[-1]) != EXCLUDED) for pair in found]
    classes = [np.where(each.any(axis=-1), each.argmax(axis=-1), EXCLUDED) for each in counts]
    colours, codes = palette.mode_colours(model), np.unique(np.concatenate([each.ravel() for each in classes])).tolist()
    looks = {code: (colours[code], palette.mode_legend(model, code), spoken(model.mode_names[code])) for code in codes}
    names = [np.array(model.mode_names, object)[each] for each in classes]
    return (
        classes,
        looks,
        {
            "commonest mode": names,
            "its share": [each.max(axis=-1) / np.maximum(each.sum(axis=-1), 1) for each in counts],
        },
    )


def _in_bands(means: list[Array], title: str) -> tuple[list[Array], dict[int, Any], dict[str, list[Array]]]:
    every = np.concatenate([each.ravel() for each in means])
    levels = sorted(round_levels(every[np.isfinite(every)]))[:7] or [float(np.nanmax(every))]
    words = [
        f"below {levels[0]:g}",
        *(f"{low:g} to {high:g}" for low, high in pairwise(levels)),
        f"{levels[-1]:g} or more",
    ]
    tints = [(_LIGHT + (_DARK - _LIGHT) * at / len(levels)).astype(int) for at in range(len(words))]
    looks = {
        at: ("#{:02x}{:02x}{:02x}".format(*tints[at]), f"mean {text}", text.replace(" to ", "–"))
        for at, text in enumerate(words)
    }
    looks |= {} if np.isfinite(every).all() else {-1: ("#c4c4c4", "no value", "")}
    classes = [np.where(np.isfinite(each), np.searchsorted(levels, each, "right"), -1) for each in means]
    return classes, looks, {f"mean {as_plain(title)}": means}


def _pairs_scene(found: list[Pair], naming: Naming, title: str, factor: float, model: Model | None) -> Scene:
    """`model` is the one whose modes were counted, if any."""
    classes, looks, numbers = (
        _commonest(found, model) if model else _in_bands([pair.table * factor for pair in found], title)
    )
    rulers = {each.name: _Ruler(each, naming) for pair in found for each in (pair.first, pair.second)}
    order, panels = list(rulers), []
    for pair, own, shown in zip(found, classes, next(iter(numbers.values())), strict=True):
        texts = shown if model else np.char.mod("mean %.4g", shown)
        panel = _pair_panel(own, rulers[pair.first.name], rulers[pair.second.name], looks, texts)
        cell = (order.index(pair.second.name) - 1, order.index(pair.first.name))
        panels.append(replace(panel, cell=cell, at={"x": pair.first.name, "y": pair.second.name}))

    def tables() -> list[DesignTable]:
        """One table, with a row for each cell of each pair."""
        sides = [(rulers[pair.first.name], rulers[pair.second.name]) for pair in found]
        rows = np.array(
            [(x.heading, a, y.heading, b) for x, y in sides for a in x.shown.tolist() for b in y.shown.tolist()], object
        )
        columns = {"x": rows[:, 1], "second input": rows[:, 2], "y": rows[:, 3]}
        columns |= {heading: np.concatenate([table.ravel() for table in each]) for heading, each in numbers.items()}
        return [DesignTable("first input", rows[:, 0], columns, next(iter(numbers)))]

    what = "The commonest mode" if model else capitalised(f"mean {title}")
    return Scene(f"{what}, for each pair of inputs", "", panels, len(order) - 1, tables)


def overview_scene(kind: str, source: Source, selection: Mapping[str, Any], options: Options) -> Scene:
    naming = Naming(source.study, options.units, options.math)
    label, value = split_label(options.one_value() or ("mode" if kind == "pairs" else source.study.results.main))
    between, is_mode = read_between(options.nearest, exact=options.exact), source.is_mode(value)
    if kind == "effects" and is_mode:  # their shares are drawn anyway
        value, is_mode = source.study.results.main, False
    found: Any = (overview.pairs if kind == "pairs" else overview.effects)(
        source, selection, value, between, options.client
    )
    unit = "1" if is_mode else source.expression(value).unit
    title, factor = naming.title(value, unit, label), naming.factor(unit)
    if kind == "effects":
        scene = _effects_scene(found, naming, title, factor)
    else:
        judge = source.owner_of(value)[1] if is_mode else source
        scene = _pairs_scene(found, naming, title, factor, judge.study.model if is_mode else None)
    chosen = "".join(f" {capitalised(spoken(name))}: {spec}." for name, spec in selection.items())
    judged_by = capitalised(model_words(source.study.model))
    scene.caption = f"{judged_by}. Exact over the grid, with every grid value equally likely.{chosen}"
    return scene
