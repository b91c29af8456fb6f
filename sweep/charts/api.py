"""The charts as functions. Each returns its figure, and writes it if `output` is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError, about, collect_notices, notify
from ..notation.spelling import fold, read_choice
from ..queries.beams import LoadCases
from ..queries.opening import open_source
from ..queries.selection import read_between, spelled
from ..study.loading import load_model
from . import interaction as diagrams
from .curves import curves_scene
from .maps import boundary_rows, map_scene
from .output import Target, render, render_book, wants_html
from .scene import Scene
from .shares import shares_scene
from .surface import surface_figure
from .view import View

if TYPE_CHECKING:
    import pandas as pd

MOST_PAGES = 200
_SHARED = {"x", "y", "units", "title", "nearest", "exact", "pages"}
_MAP = {"value", "levels", "row", "col", "target"}
KINDS = {
    "mode-map": _MAP,
    "contour": _MAP | {"models"},
    "curves": {"value", "by", "row", "col", "log", "ylim", "ylabel", "models", "target"},
    "alpha": {"by", "row", "col"},
    "interaction": {"z", "by", "models", "loads", "normalise", "negative", "each_mode"},
}


@dataclass(frozen=True)
class Options:
    x: str | None = None
    y: str | None = None  # for curves: the dimension of the family, or the value to draw
    z: str | None = None
    by: str | None = None
    row: str | None = None
    col: str | None = None
    value: str | Sequence[str] = ()
    levels: Sequence[float] = ()
    units: str = "si"
    title: str | None = None
    ylabel: str | None = None
    ylim: Sequence[float] = ()
    log: bool = False
    nearest: bool = False
    exact: bool = False
    models: Sequence[Any] = ()
    loads: LoadCases | None = None
    normalise: bool = False
    negative: bool = False
    each_mode: bool = False
    pages: Sequence[str] = ()  # dimensions; the PDF has a page for each of their values
    target: float | None = None  # of β

    @property
    def values(self) -> list[str]:
        return [self.value] if isinstance(self.value, str) else list(self.value)

    @property
    def model_names(self) -> list[Any]:
        return list(self.models) if isinstance(self.models, list | tuple) else [self.models]

    def view(self, cube: Any, selection: Mapping[str, Any], **roles: str | None) -> View:
        between = read_between(self.nearest, exact=self.exact)
        roles = {"x": self.x, "row": self.row, "col": self.col} | roles
        return View(cube, selection, between, self.units, roles, target=self.target)


def _curves(cube: Any, selection: Mapping[str, Any], options: Options, hover: str | None) -> Scene:
    source, values, by = open_source(cube), options.values, options.by
    if options.y in source.study.dims and by is None:
        by = options.y
    elif options.y:
        values.insert(0, options.y)
    ends = options.ylim
    if ends and (len(ends) != 2 or ends[0] >= ends[1] or (options.log and ends[0] <= 0)):
        raise InputError("ylim: give the low end and then the high end, above 0 on a log axis.")
    return curves_scene(
        options.view(source, selection, by=by), values, options.log, hover, ends, options.ylabel, options.model_names
    )


def build(
    kind: str, cube: Any, selection: Mapping[str, Any], options: Options, hover: str | None
) -> Scene | dict[str, Any]:
    with about("chart"):
        kind = read_choice(kind, KINDS)
    for field in fields(options):
        if getattr(options, field.name) and field.name not in _SHARED | KINDS[kind]:
            raise InputError(f"{field.name} does not apply to a {kind} chart. Leave it out.")
    if kind == "curves":
        scene = _curves(cube, selection, options, hover)
    elif kind == "alpha":
        if options.x or options.y:
            raise InputError("x and y do not apply to an alpha chart. For several points, use by, row or col.")
        scene = shares_scene(options.view(cube, selection, by=options.by))
    elif kind == "interaction":
        between, axes = read_between(options.nearest, exact=options.exact), (options.x, options.y, options.z)
        diagram = diagrams.prepare(
            cube,
            selection,
            between,
            options.units,
            axes,
            options.by,
            options.model_names,
            options.loads,
            options.normalise,
        )
        if options.z:
            return surface_figure(diagram, options.negative)
        scene = diagrams.interaction_scene(diagram, options.negative, options.each_mode)
    else:
        if len(options.values) > 1:
            raise InputError("value: a map has contours of one value. Give only one.")
        value = next(iter(options.values), None)
        scene = map_scene(
            options.view(cube, selection, y=options.y), kind, value, list(options.levels), hover, options.model_names
        )
    scene.title = options.title or scene.title
    return scene


def build_pages(kind: str, cube: Any, selection: Mapping[str, Any], options: Options) -> list[Scene]:
    source, between = open_source(cube), read_between(options.nearest, exact=options.exact)
    with about("pages"):
        wanted = [options.pages] if isinstance(options.pages, str) else options.pages
        names = list(dict.fromkeys(read_choice(name, source.study.dims) for name in wanted))
        roles = (options.x, options.y, options.by, options.row, options.col)
        if twice := [name for name in names if name in [fold(role) for role in roles]]:
            raise InputError(f"{twice[0]} is used twice. Give each role its own dimension.")
        if options.z:
            raise InputError("the surface of three loads is interactive, and cannot be printed. Leave out z.")
    selection = spelled(source.study, selection)
    view = View(
        source,
        {n: selection[n] for n in names if n in selection},
        between,
        options.units,
        {},
        source.study.dims,
        keep=names,
    )
    places = list(product(*(view.positions[name].tolist() for name in names)))
    if len(places) > MOST_PAGES:
        raise InputError(f"pages: that makes {len(places):,} pages; the most is {MOST_PAGES}. Select fewer values.")
    scenes = []
    with collect_notices() as notices:  # each once
        for place in places:
            at = dict(zip(names, place, strict=True))
            labels = {name: view.study.dimension(name).labels[[position]].tolist() for name, position in at.items()}
            scene = build(kind, source, selection | labels, options, None)
            assert isinstance(scene, Scene)
            scene.title += "\n" + ", ".join(view.setting(*each) for each in at.items())
            scenes.append(scene)
    for notice in notices:
        notify(notice)
    return scenes


def _split(select: Mapping[str, Any] | None, keywords: Mapping[str, Any]) -> tuple[dict[str, Any], Options]:
    names = {field.name for field in fields(Options)}
    selection = {**(select or {}), **{key: value for key, value in keywords.items() if key not in names}}
    options = Options(**{key: value for key, value in keywords.items() if key in names})
    return selection, replace(options, models=list(map(load_model, options.model_names)))


def chart(
    kind: str,
    cube: Any,
    select: Mapping[str, Any] | None = None,
    *,
    output: Target = None,
    interactive: bool = False,
    **keywords: Any,
) -> Any:
    """Draw a mode-map, contour, curves, interaction or alpha chart of a cube or a config.

    Keywords are those of `Options`; any other fixes a dimension, as `select` does. The figure is matplotlib's,
    or Plotly's when `interactive` or when `output` ends in .html. With `pages`, it is a list of figures.
    """
    selection, options = _split(select, keywords)
    if options.pages:
        if interactive or (output is not None and Path(output).suffix.lower() != ".pdf"):
            raise InputError("pages: a book of charts is a PDF. Give a name that ends in .pdf.")
        return render_book(build_pages(kind, cube, selection, options), output)
    hover = "fine" if wants_html(output) or interactive else None
    return render(build(kind, cube, selection, options, hover), output, interactive)


def mode_map(cube: Any, select: Mapping[str, Any] | None = None, **keywords: Any) -> Any:
    """Regions by governing mode over `x` and `y`. See `chart`."""
    return chart("mode-map", cube, select, **keywords)


def contour(cube: Any, select: Mapping[str, Any] | None = None, **keywords: Any) -> Any:
    """Contours of `value` over `x` and `y`. See `chart`."""
    return chart("contour", cube, select, **keywords)


def curves(cube: Any, select: Mapping[str, Any] | None = None, **keywords: Any) -> Any:
    """`value` over `x`, with a curve for each value of `by`. See `chart`."""
    return chart("curves", cube, select, **keywords)


def interaction(cube: Any, select: Mapping[str, Any] | None = None, **keywords: Any) -> Any:
    """The failure envelope of one beam over the loads `x` and `y`, or with `z` its surface. See `chart`."""
    return chart("interaction", cube, select, **keywords)


def mode_boundaries(cube: Any, select: Mapping[str, Any] | None = None, **keywords: Any) -> "pd.DataFrame":
    """The lines of a mode map, a row for each vertex, in mm, kN and MPa."""
    import pandas as pd

    selection, options = _split(select, keywords)
    return pd.DataFrame(boundary_rows(options.view(cube, selection, y=options.y)))
