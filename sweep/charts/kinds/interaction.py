"""Interaction diagrams: the envelope of two loads, or the surface of three."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from ...arrays import Array
from ...equations.declaration import FIRST_MODE
from ...equations.expressions import Expression, split_label
from ...errors import InputError, about, listed, notify
from ...notation.numbers import convert
from ...notation.spelling import fold, read_choice
from ...queries.load_cases import LoadCases, read_loads
from ...queries.opening import open_source
from ...queries.selection import Between, spelled
from ...queries.source import Source
from ...study.other_models import beams_under
from ...theories.model_lookup import find_model, models_taking
from ..shown import palette
from ..shown.envelope import Envelope
from ..shown.naming import model_words
from ..shown.points import MOST_NAMED, Points
from ..shown.scene import BAND, INK, Area, DesignTable, Label, Line, Panel, Scene, axis_around
from ..shown.view import View
from ..shown.wording import as_plain, spoken

_RAYS = 360  # a quadrant
_BY_MAGNITUDE = ("torque", "shear", "tau")
_OPEN_REACH = 3.0


@dataclass
class Diagram:
    view: View
    axes: list[str]
    held: dict[str, float]
    envelopes: list[tuple[str, Envelope]]
    normalise: bool
    names: list[str]
    cases: dict[str, Array]
    shown: list[tuple[str, Expression]]  # for each axis: the user's label, and the load or an expression of it

    def unit(self, load: str) -> str:
        return self.view.study.model.inputs[load].unit

    def drawn(self, envelope: Envelope, points: Array) -> Array:
        """From rows of loads in the usual units to what the axes show."""
        columns = []
        for (_, shown), load, loads in zip(self.shown, self.axes, points.T, strict=True):
            values = shown({**envelope.values, load: loads}) * self.view.naming.factor(shown.unit)
            columns.append(np.broadcast_to(values, loads.shape))
        return points / self._capacities[id(envelope)] if self.normalise else np.column_stack(columns)

    @cached_property
    def _capacities(self) -> dict[int, Array]:
        found = {id(envelope): envelope.pure_capacities() for _, envelope in self.envelopes}
        if not all((np.isfinite(pure) & (pure > 0)).all() for pure in found.values()):
            raise InputError(
                f"This beam has no finite strength under one of {listed(self.axes)} alone. Do not normalise."
            )
        return found

    def refuse_turning_axes(self, envelope: Envelope, points: Array) -> None:
        """An axis that folds back would lay two parts of the envelope on each other."""
        finite = np.vstack([points[np.isfinite(points).all(axis=1)], np.zeros(len(self.axes))])
        steps = np.diff(self.drawn(envelope, np.linspace(finite.min(axis=0), finite.max(axis=0), 200)), axis=0)
        for (_, shown), load, own in zip(self.shown, self.axes, steps.T, strict=True):
            if shown.text != load and not ((own > 0).all() or (own < 0).all()):
                raise InputError(f"{shown.text} must be finite, and only rise or only fall as {load} grows.")

    def titles(self) -> list[str]:
        if self.normalise:
            return [f"{spoken(load)} / capacity under {spoken(load)} alone" for load in self.axes]
        return [self.view.naming.title(shown.text, shown.unit, label) for label, shown in self.shown]

    def signed_axes(self, negative: bool) -> list[int]:
        """Those to draw on both sides of zero: on request, or because a load case lies there."""
        signed = [(at, load) for at, load in enumerate(self.axes) if load not in _BY_MAGNITUDE]
        # Where a model limits compression, that is most of the diagram.
        always = ["axial"] * self.view.study.model.complete
        return [at for at, load in signed if negative or load in always or np.any(self.cases.get(load, 0) < 0)]

    def describe(self, point: Sequence[float]) -> str:
        pairs = zip(self.axes, point, strict=True)
        return "\n".join(f"{spoken(load)} {self.view.naming.quantity(value, self.unit(load))}" for load, value in pairs)

    def load_points(self) -> tuple[Array, list[str]]:
        """Where the load cases lie, and their names with the utilisation under all of their loads."""
        envelope = self.envelopes[0][1]
        utilisation = envelope.at(self.cases)["utilisation"]
        points = np.column_stack([np.abs(self.cases[n]) if n in _BY_MAGNITUDE else self.cases[n] for n in self.axes])
        if off := [load for load, value in self.held.items() if (np.abs(self.cases[load]) != abs(value)).any()]:
            notify(f"Some load cases have another {listed(off)} than the envelope. Go by the utilisation beside each.")
        return self.drawn(envelope, points), [f"{n} ({u:.2f})" for n, u in zip(self.names, utilisation, strict=True)]

    def places_of(self, points: Points) -> Array:
        points.require(self.axes)
        for load in set(self.axes) & set(_BY_MAGNITUDE):
            points.columns[load] = np.abs(points.columns[load])
        if self.normalise:
            return self.drawn(self.envelopes[0][1], np.column_stack([points.columns[load] for load in self.axes]))
        family = list(filter(None, [self.view.roles.get("by")]))
        return np.column_stack([points.values(shown, label, {}, family) for label, shown in self.shown])

    def caption(self) -> str:
        held = "".join(
            f"{spoken(n)} {self.view.naming.quantity(value, self.unit(n))}; " for n, value in self.held.items()
        )
        studies = {envelope.study.model_name: envelope.study for _, envelope in self.envelopes}
        credits = " ".join(f"{study.model.source}: {study.model.basis}." for study in studies.values())
        return f"{held}{self.view.caption(self.view.study.model.load_names)} {credits}"


def _own_cases(view: View) -> tuple[list[str], dict[str, Array]]:
    """The cube's load cases, when it has a table of them and no other load varies."""
    study = view.study
    cases = study.cases
    if not cases or set(study.dims) - set(study.beam_dims) != {cases.name} or len(cases) > 2000:
        return [], {}
    values = study.resolve(view.fixed({}) | {name: c for name, c in cases.columns.items() if name in study.units})
    return cases.labels.tolist(), {load: np.broadcast_to(values[load], len(cases)) for load in study.model.load_names}


def _axis_of(source: Source, given: str | None) -> tuple[str | None, str, str]:
    """The load behind an axis, its label, and its expression."""
    if not given:
        return None, "", ""
    (label, text), loads = split_label(given), source.study.model.load_names
    if re.fullmatch(r"[\w ]+", text) and (fold(text) in loads or text not in source.units):
        return (load := read_choice(text, loads)), label, load
    names = source.expression(text).names
    used, study = [load for load in loads if load in names], source.study
    others = [
        name
        for name in names - set(used)
        if name not in study.units or not study.depends_on[name] <= set(study.beam_dims)
    ]
    if len(used) != 1 or others:
        raise InputError(f"{text} must be one of {listed(loads)}, or an expression of one of them and of the beam.")
    return used[0], label, text


def prepare(
    cube: Any,
    selection: Mapping[str, Any],
    between: Between,
    system: str,
    axes: Sequence[str | None],
    by: str | None,
    models: Sequence[str],
    loads: LoadCases | None,
    normalise: bool,
    math: bool = False,
) -> Diagram:
    source = open_source(cube)
    study, model = source.study, source.study.model
    if len(model.loads) < 2:
        raise InputError(f"{model.name} has one load, so nothing interacts. Chart its capacity with `curves`.")
    study.require_check("An interaction diagram")
    with about("x, y, z"):
        chosen, labels, texts = zip(*(_axis_of(source, given) for given in axes), strict=True)
    if normalise and any(text != (load or "") for load, text in zip(chosen, texts, strict=True)):
        raise InputError("normalise: the axes are expressions already. Keep one of the two.")
    spare = [name for name in (model.load_names[1], *model.load_names) if name not in chosen]
    names = [chosen[0] or spare[0]]
    names += [chosen[1] or next(name for name in spare if name not in names), *filter(None, chosen[2:])]
    if len(set(names)) < len(names):
        raise InputError(f"{listed(names)}: give each axis its own load, from {listed(model.load_names)}.")
    selection = spelled(study, selection)
    held = {}
    for load in model.loads:
        if load.name not in names:
            with about(load.name):
                held[load.name] = convert(selection.get(load.name, 0.0), load.unit)
    beam = {n: spec for n, spec in selection.items() if n not in model.load_names or n in study.beam_dims}
    of_loads = [name for name in study.dims if name not in study.beam_dims]
    view = View(source, beam, between, system, {"by": by}, of_loads, math=math)
    shown = [
        (label, view.source.expression(text or load)) for load, label, text in zip(names, labels, texts, strict=False)
    ]
    view.verify()

    envelopes = []
    family = view.roles.get("by")
    for at in [{family: position} for position in view.positions[family].tolist()] if family else [{}]:
        values = view.study.resolve(view.fixed(at)) | dict.fromkeys(names, 0.0) | held
        for name, each in ({model.name: model} | {other.name: other for other in map(find_model, models)}).items():
            other, given = view.study, values
            if name != model.name:
                other = beams_under(view.study, values, each)
                given = values | other.resolve({})
            if lacking := [load for load in names if load not in other.model.load_names]:
                raise InputError(
                    f"{name} cannot take {lacking[0]}. These models do: {listed(models_taking(lacking[0]))}."
                )
            label = ", ".join([model_words(other.model)] * bool(models) + [view.setting(*pair) for pair in at.items()])
            envelopes.append((label, Envelope(other, given, names)))
    if len(envelopes) > 12:
        raise InputError(f"That makes {len(envelopes)} envelopes; the most is 12. Select fewer values.")
    case_names, cases = _own_cases(view) if loads is None else read_loads(view.study, loads)
    return Diagram(view, names, held, envelopes, normalise, case_names, cases, shown)


def _directions(diagram: Diagram, negative: bool) -> Array:
    """Unit rays over the first quadrant, and over those where a signed load is negative if they are wanted."""
    across, up = (axis in diagram.signed_axes(negative) for axis in (0, 1))
    start, end = (0, 4) if across and up else (-1 if up else 0, 2 if across else 1)
    angles = np.linspace(start, end, (end - start) * _RAYS + 1) * np.pi / 2
    return np.round([np.cos(angles), np.sin(angles)], 14) + 0.0


def _band(diagram: Diagram, envelope: Envelope, points: Array) -> Area:
    ends = ("utilisation_p05", "utilisation_p95")
    found = envelope.at(dict(zip(envelope.axes, points.T, strict=True)), ends)
    outer, inner = (diagram.drawn(envelope, points * (found["utilisation"] / found[end])[:, None]) for end in ends)
    return Area([np.vstack([outer, inner[::-1]])], palette.SERIES[0], BAND, opacity=0.15)


def _highest_at(outline: Array, xs: Array) -> Array:
    """The highest y at which an outline crosses each x. It is NaN where it does not."""
    (x1, y1), (x2, y2) = outline[:-1].T, outline[1:].T
    with np.errstate(all="ignore"):
        shares = (xs[:, None] - x1) / (x2 - x1)
        return np.fmax.reduce(
            np.where((shares >= -1e-9) & (shares <= 1 + 1e-9), y1 + shares * (y2 - y1), np.nan), axis=1
        )


def _table(diagram: Diagram, outlines: Sequence[Array]) -> DesignTable:
    from matplotlib.ticker import MaxNLocator

    across, (x, y) = np.concatenate(outlines)[:, 0], map(as_plain, diagram.titles())
    low, high = np.nanmin(across), np.nanmax(across)
    xs = np.array(MaxNLocator(40, steps=[1, 2, 5, 10]).tick_values(low, high))
    xs = xs[(xs >= low - 1e-12) & (xs <= high)]
    each = zip(diagram.envelopes, outlines, strict=True)
    return DesignTable(x, xs, {as_plain(label) or y: _highest_at(outline, xs) for (label, _), outline in each}, y)


class _Drawing:
    """Gathers what an interaction diagram shows, one envelope at a time."""

    def __init__(self, diagram: Diagram, directions: Array) -> None:
        self.diagram, self.directions = diagram, directions
        self.areas, self.lines, self.faint = list[Area](), list[Line](), list[Line]()
        self.names, self.mode_names, self.outlines = list[Label](), list[Label](), list[Array]()
        self.modes: set[int] = set()  # of the study's own model

    def _stretches(self, label: str, envelope: Envelope, points: Array, modes: list[int]) -> None:
        """A thick line for each stretch of one mode, and a dot where the mode changes."""
        diagram, model, start = self.diagram, envelope.study.model, 0
        overlaid = len({each.study.model_name for _, each in diagram.envelopes}) > 1
        for code, run in groupby(modes):
            end = start + len(list(run))
            stretch, legend = points[start : end + 1], palette.mode_legend(model, code)
            hover = [f"{label}\n{diagram.describe(point)}\n{legend}".strip() for point in stretch]
            colour, drawn = palette.for_lines(palette.mode_colours(model)[code]), diagram.drawn(envelope, stretch)
            self.lines.append(Line(drawn, colour, 3.0, "solid", f"{model_words(model)}, " * overlaid + legend, hover))
            self.faint += [Line(drawn[:1], INK, 0.7, markers=True)] * bool(start)
            self.mode_names.append(Label(spoken(model.mode_names[code]), "contour", drawn, colour))
            start = end

    def _each_mode(self, envelope: Envelope, rays: Array) -> None:
        model = envelope.study.model
        for position, name in enumerate(model.failure_modes):
            code, curve = FIRST_MODE + position, self.diagram.drawn(envelope, envelope.reach(rays, position)[0].T)
            colour = palette.for_lines(palette.mode_colours(model)[code])
            self.faint.append(Line(curve, colour, 0.9, "dash"))
            if not any(spoken(name) == each.text for each in self.mode_names):
                self.faint[-1].legend = palette.mode_legend(model, code)
                self.mode_names.append(Label(spoken(name), "contour", curve, colour))

    def add(self, label: str, envelope: Envelope, each_mode: bool) -> None:
        diagram, model, rays = self.diagram, envelope.study.model, self.directions * envelope.scales()[:, None]
        points = envelope.reach(rays)[0].T
        is_closed = np.isfinite(points).all()
        if not is_closed:  # it runs off to infinity
            points[(np.abs(points) > _OPEN_REACH * envelope.scales()).any(axis=1)] = np.nan
        diagram.refuse_turning_axes(envelope, points)
        self.outlines.append(diagram.drawn(envelope, points))
        if len(diagram.envelopes) > 1:
            self.names.append(Label(label, "contour", self.outlines[-1]))
        elif is_closed:
            self.areas.append(Area([diagram.drawn(envelope, np.vstack([[0, 0], points, [0, 0]]))], "#f3f5f7"))
        if is_closed and "utilisation_p05" in model.variables:
            self.areas.append(_band(diagram, envelope, points))
        # A stretch takes the mode of its middle ray: on an axis, several modes tie.
        modes = envelope.reach((rays[:, 1:] + rays[:, :-1]) / 2)[1].tolist()
        self.modes |= set(modes) if model.name == diagram.view.study.model_name else set()
        self._stretches(label, envelope, points, modes)
        if each_mode:
            self._each_mode(envelope, rays)


def interaction_scene(diagram: Diagram, negative: bool, each_mode: bool, points: Points | None = None) -> Scene:
    # A wall under tension alone never crushes: its envelope lies on the side of compression.
    is_one_sided = bool(np.isnan(diagram.envelopes[0][1].pure_capacities()).any())
    drawing, view = _Drawing(diagram, _directions(diagram, negative or is_one_sided)), diagram.view
    for label, envelope in diagram.envelopes:
        drawing.add(label, envelope, each_mode)
    dots, texts = diagram.load_points() if diagram.cases else (np.empty((0, 2)), [])
    marks = np.empty((0, 2))
    if points:
        marks = diagram.places_of(points)
    extent = np.vstack([*drawing.outlines, *(ring for area in drawing.areas for ring in area.rings), dots, marks])
    extent = extent * (1.3 if each_mode else 1.03)
    across, up = (axis_around(title, extent[:, at]) for at, title in enumerate(diagram.titles()))
    panel = Panel(across, up, areas=drawing.areas, labels=drawing.names + drawing.mode_names)
    panel.lines = [*drawing.lines, *(line for line in drawing.faint if _in_view(panel, line))]
    if texts:
        legend = f"load case (utilisation{f' by {diagram.envelopes[0][0]}' * (len(diagram.envelopes) > 1)})"
        panel.lines.append(Line(dots, INK, 1.2, legend=legend, hover=texts, markers=True))
        panel.labels += [
            Label(text, "beside", dot[None]) for dot, text in zip(dots, texts, strict=True) if len(texts) <= MOST_NAMED
        ]
    if points:
        points.mark(panel, *marks.T)
    title = f"Interaction of {spoken(diagram.axes[1])} and {spoken(diagram.axes[0])}"
    caption = f"{diagram.caption()} {view.bias(drawing.modes)}".strip()
    return Scene(title, caption, [panel], tables=lambda: [_table(diagram, drawing.outlines)])


def _in_view(panel: Panel, line: Line) -> bool:
    fractions = panel.fractions(line.points)
    return bool(((fractions >= 0) & (fractions <= 1)).all(axis=1).any())
