"""From a kind of chart and its options to a Scene, or to the Scenes of a book's pages."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, about, collect_notices, notify
from ..notation.spelling import fold, read_choice
from ..queries.opening import open_source
from ..queries.selection import read_between, spelled
from ..queries.source import Source
from .drawing.surface import surface_figure
from .kinds import interaction
from .kinds.curves import curves_scene
from .kinds.maps import MapChart, round_levels
from .kinds.shares import shares_scene
from .options import KINDS, Options
from .shown.points import Points, tell_of_points_beyond
from .shown.scene import Scene
from .shown.view import View

MOST_PAGES = 200


class Built(NamedTuple):
    """A chart before its look is applied. A map is not drawn yet, since a book first compares all its pages."""

    chart: Scene | MapChart | dict[str, Any]
    view: View | None = None
    points: Points | None = None


def _built(kind: str, source: Source, selection: Mapping[str, Any], options: Options, hover: str | None) -> Built:
    def points_for(view: View) -> Points | None:
        page = {name: selection[name][0] for name in view.study.dims if fold(name) in map(fold, _page_names(options))}
        return None if options.points is None else Points(view, options.points, page)

    if kind in ("effects", "pairs"):
        from .kinds.overview import overview_scene

        return Built(overview_scene(kind, source, selection, options))
    if kind == "alpha":
        view = options.view(source, selection, by=options.by)
        return Built(shares_scene(view), view)
    if kind == "curves":
        values, by = options.values, options.by
        if options.y in source.study.dims and by is None:
            by = options.y
        elif options.y:
            values.insert(0, options.y)
        view = options.view(source, selection, by=by)
        return Built(curves_scene(view, values, options.log, hover, options.model_names, points_for(view)), view)
    if kind == "interaction":
        between, axes = read_between(options.nearest, exact=options.exact), (options.x, options.y, options.z)
        others = (options.by, options.model_names, options.loads, options.normalise, options.math)
        diagram = interaction.prepare(source, selection, between, options.units, axes, *others)
        if options.z:
            if options.points is not None:
                raise InputError("points: they go on a chart with two axes. On a surface, give them as `loads`.")
            return Built(surface_figure(diagram, options.negative))
        scene = interaction.interaction_scene(diagram, options.negative, options.each_mode, points_for(diagram.view))
        return Built(scene, diagram.view)
    view = options.view(source, selection, y=options.y)
    return Built(MapChart(view, kind, options.one_value(), hover, options.model_names), view, points_for(view))


def _checked_kind(kind: str, options: Options) -> str:
    with about("chart"):
        kind = read_choice(kind, KINDS)
    options.refuse_those_not_for(kind)
    return kind


def _finished(scene: Scene, options: Options) -> Scene:
    tell_of_points_beyond(replace(options, style="screen").applied(scene).panels)
    return options.applied(scene)


def build(
    kind: str, cube: Any, selection: Mapping[str, Any], options: Options, hover: str | None
) -> Scene | dict[str, Any]:
    """`hover` is None, "grid" for the cube's own points, or "fine". A dict is a Plotly figure."""
    chart, _, points = _built(_checked_kind(kind, options), open_source(cube), selection, options, hover)
    if isinstance(chart, dict):
        return chart
    return _finished(chart.scene(options.levels, points) if isinstance(chart, MapChart) else chart, options)


def _page_names(options: Options) -> list[str]:
    return [options.pages] if isinstance(options.pages, str) else list(options.pages)


def _on_the_same_scales(scenes: list[Scene]) -> None:
    panels = [panel for scene in scenes for panel in scene.panels]
    for which in "xy":
        axes = [getattr(panel, which) for panel in panels]
        low, high = min(axis.low for axis in axes), max(axis.high for axis in axes)
        for panel, axis in zip(panels, axes, strict=True):
            setattr(panel, which, replace(axis, low=low, high=high))


class Pages(NamedTuple):
    scenes: list[Scene]
    first: View  # of the first page
    names: list[str]  # the dimensions that change from page to page


def build_pages(kind: str, cube: Any, selection: Mapping[str, Any], options: Options) -> Pages:
    """A chart for each value of the dimensions in `pages`, all on the same scales."""
    kind, source = _checked_kind(kind, options), open_source(cube)
    with about("pages"):
        names = list(dict.fromkeys(read_choice(name, source.study.dims) for name in _page_names(options)))
        roles = (options.x, options.y, options.by, options.row, options.col)
        if twice := [name for name in names if name in [fold(role) for role in roles]]:
            raise InputError(f"{twice[0]} is used twice. Give each role its own dimension.")
        if options.z or kind in ("effects", "pairs"):
            raise InputError("this chart cannot be a page of a book. Draw it by itself.")
    selection, between = spelled(source.study, selection), read_between(options.nearest, exact=options.exact)
    chosen = {name: selection[name] for name in names if name in selection}
    view = View(source, chosen, between, options.units, {}, source.study.dims, keep=names)
    places = [dict(zip(names, place, strict=True)) for place in product(*(view.positions[n].tolist() for n in names))]
    if len(places) > MOST_PAGES:
        raise InputError(f"pages: that makes {len(places):,} pages; the most is {MOST_PAGES}. Select fewer values.")
    with collect_notices() as notices:  # each once
        selections = [selection | {name: [label] for name, label in view.labels_at(at).items()} for at in places]
        built = [_built(kind, source, each, options, None) for each in selections]
        samples = [sample.ravel() for chart, _, _ in built if isinstance(chart, MapChart) for sample in chart.samples]
        levels = list(options.levels) or round_levels(np.concatenate([np.empty(0), *samples]))
        scenes: list[Any] = [c.scene(levels, points) if isinstance(c, MapChart) else c for c, _, points in built]
        _on_the_same_scales(scenes)
        scenes = [_finished(scene, options) for scene in scenes]
    for scene, at in zip(scenes, places, strict=True):
        scene.page = ", ".join(view.setting(*each) for each in at.items())
        scene.title = "\n".join(filter(None, (scene.title, scene.page)))
    for notice in notices:
        notify(notice)
    assert built[0].view
    return Pages(scenes, built[0].view, names)
