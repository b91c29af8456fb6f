"""Interaction diagrams: the envelope of two loads, or the surface of three."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from ..arrays import Array
from ..equations.declaration import FIRST_MODE
from ..errors import InputError, about, listed, notify
from ..notation.numbers import convert
from ..notation.spelling import read_choice
from ..queries.beams import LoadCases, read_loads, restate
from ..queries.opening import open_source
from ..queries.selection import Between, spelled
from ..study.model_lookup import find_model, models_taking
from . import palette
from .envelope import Envelope
from .scene import BAND, INK, Area, Dash, Label, Line, Panel, Scene, axis_around
from .view import View, spoken

_RAYS = 360  # a quadrant
_DASHES: tuple[Dash, ...] = ("solid", "dash", "dot", "dashdot")
_BY_MAGNITUDE = ("torque", "shear", "tau")
_NAMED_POINTS = 25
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

    def unit(self, load: str) -> str:
        return self.view.study.model.inputs[load].unit

    def factors(self, envelope: Envelope) -> Array:
        """From the usual units to those drawn."""
        if not self.normalise:
            return np.array([self.view.factor(self.unit(load)) for load in self.axes])
        pure = envelope.pure_capacities()
        if not (np.isfinite(pure) & (pure > 0)).all():
            raise InputError(
                f"This beam has no finite strength under one of {listed(self.axes)} alone. Do not normalise."
            )
        return 1 / pure

    def titles(self) -> list[str]:
        if self.normalise:
            return [f"{spoken(load)} / capacity under {spoken(load)} alone" for load in self.axes]
        return [self.view.title(load, self.unit(load)) for load in self.axes]

    def signed_axes(self, negative: bool) -> list[int]:
        """Those to draw on both sides of zero: on request, or because a load case lies there."""
        signed = [(at, load) for at, load in enumerate(self.axes) if load not in _BY_MAGNITUDE]
        # Where a model limits compression, that is most of the diagram.
        always = ["axial"] * self.view.study.model.complete
        return [at for at, load in signed if negative or load in always or np.any(self.cases.get(load, 0) < 0)]

    def describe(self, point: Sequence[float]) -> str:
        pairs = zip(self.axes, point, strict=True)
        return "\n".join(f"{spoken(load)} {self.view.quantity(value, self.unit(load))}" for load, value in pairs)

    def load_points(self) -> tuple[Array, list[str]]:
        """Where the load cases lie, and their names with the utilisation under all of their loads."""
        envelope = self.envelopes[0][1]
        utilisation = envelope.at(self.cases)["utilisation"]
        points = np.column_stack([np.abs(self.cases[n]) if n in _BY_MAGNITUDE else self.cases[n] for n in self.axes])
        if off := [load for load, value in self.held.items() if (np.abs(self.cases[load]) != abs(value)).any()]:
            notify(f"Some load cases have another {listed(off)} than the envelope. Go by the utilisation beside each.")
        return points * self.factors(envelope), [f"{n} ({u:.2f})" for n, u in zip(self.names, utilisation, strict=True)]

    def caption(self) -> str:
        held = "".join(f"{spoken(n)} {self.view.quantity(value, self.unit(n))}; " for n, value in self.held.items())
        studies = {envelope.study.model_name: envelope.study for _, envelope in self.envelopes}
        credits = " ".join(f"{study.model.source}: {study.model.basis}." for study in studies.values())
        return f"{held}{self.view.caption(self.view.study.model.load_names)} {credits}"


def _own_cases(view: View) -> tuple[list[str], dict[str, Array]]:
    """The cube's load cases, when it has a table of them and no other load varies."""
    study = view.study
    if set(study.dims) - set(study.beam_dims) != {"case"} or len(study.dimension("case")) > 2000:
        return [], {}
    cases = study.dimension("case")
    values = study.resolve(view.fixed({}) | {name: c for name, c in cases.columns.items() if name in study.units})
    return cases.labels.tolist(), {load: np.broadcast_to(values[load], len(cases)) for load in study.model.load_names}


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
) -> Diagram:
    source = open_source(cube)
    study, model = source.study, source.study.model
    if len(model.loads) < 2:
        raise InputError(f"{model.name} has one load, so nothing interacts. Chart its capacity with `curves`.")
    if study.reliability:
        raise InputError("An interaction diagram is of one beam, and these are random. Chart `beta` over two loads.")
    if study.solve or study.sizing:
        raise InputError("An interaction diagram is of one beam, but this study solves for another at each load.")
    with about("x, y, z"):
        chosen = [read_choice(name, model.load_names) if name else None for name in axes]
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
    view = View(source, beam, between, system, {"by": by}, [name for name in study.dims if name not in study.beam_dims])
    view.verify()

    envelopes = []
    family = view.roles.get("by")
    for at in [{family: position} for position in view.positions[family].tolist()] if family else [{}]:
        values = view.study.resolve(view.fixed(at)) | dict.fromkeys(names, 0.0) | held
        for name, each in ({model.name: model} | {other.name: other for other in map(find_model, models)}).items():
            other, given = view.study, values
            if name != model.name:
                other = restate(view.study, values, each)
                given = other.resolve({k: v.item() for k, v in other.columns_at([slice(None)]).items()})
            if lacking := [load for load in names if load not in other.model.load_names]:
                raise InputError(
                    f"{name} cannot take {lacking[0]}. These models do: {listed(models_taking(lacking[0]))}."
                )
            label = ", ".join([other.model_name] * bool(models) + [view.setting(*pair) for pair in at.items()])
            envelopes.append((label, Envelope(other, given, names)))
    if len(envelopes) > 12:
        raise InputError(f"That makes {len(envelopes)} envelopes; the most is 12. Select fewer values.")
    labels, cases = _own_cases(view) if loads is None else read_loads(view.study, loads)
    return Diagram(view, names, held, envelopes, normalise, labels, cases)


def _directions(diagram: Diagram, negative: bool) -> Array:
    """Unit rays over the first quadrant, and over those where a signed load is negative if they are wanted."""
    across, up = (axis in diagram.signed_axes(negative) for axis in (0, 1))
    start, end = (0, 4) if across and up else (-1 if up else 0, 2 if across else 1)
    angles = np.linspace(start, end, (end - start) * _RAYS + 1) * np.pi / 2
    return np.round([np.cos(angles), np.sin(angles)], 14) + 0.0


def _band(envelope: Envelope, points: Array, factors: Array) -> Area:
    ends = ("utilisation_p05", "utilisation_p95")
    found = envelope.at(dict(zip(envelope.axes, points.T, strict=True)), ends)
    outer, inner = (points * (found["utilisation"] / found[end])[:, None] * factors for end in ends)
    return Area([np.vstack([outer, inner[::-1]])], palette.SERIES[0], BAND, opacity=0.15)


def interaction_scene(diagram: Diagram, negative: bool, each_mode: bool) -> Scene:
    # A wall under tension alone never crushes: its envelope lies on the side of compression.
    directions = _directions(diagram, negative or bool(np.isnan(diagram.envelopes[0][1].pure_capacities()).any()))
    areas, lines, faint, spots, several = [], [], [], [], len(diagram.envelopes) > 1
    bands, shown = list[Area](), set[int]()
    overlaid = len({envelope.study.model_name for _, envelope in diagram.envelopes}) > 1
    for number, (label, envelope) in enumerate(diagram.envelopes):
        model, factors, rays = envelope.study.model, diagram.factors(envelope), directions * envelope.scales()[:, None]
        colours, dash = palette.mode_colours(model), _DASHES[number % len(_DASHES)]
        points = envelope.reach(rays)[0].T
        if np.isnan(points).any():  # an open envelope runs off to infinity
            points[(np.abs(points) > _OPEN_REACH * envelope.scales()).any(axis=1)] = np.nan
        # A stretch takes the mode of its middle ray: on an axis, several modes tie.
        modes = envelope.reach((rays[:, 1:] + rays[:, :-1]) / 2)[1].tolist()
        if not several and np.isfinite(points).all():
            areas.append(Area([np.vstack([[0, 0], points * factors, [0, 0]])], "#f3f5f7"))
        if "utilisation_p05" in model.variables and np.isfinite(points).all():
            bands.append(_band(envelope, points, factors))
        shown |= set(modes) if model.name == diagram.view.study.model_name else set()
        start, whose = 0, f"{model.name} " * overlaid
        for code, run in groupby(modes):
            end = start + len(list(run))
            stretch, legend = points[start : end + 1], palette.mode_legend(model, code)
            hover = [f"{label}\n{diagram.describe(point)}\n{legend}".strip() for point in stretch]
            lines.append(Line(stretch * factors, palette.for_lines(colours[code]), 3.6, "solid", whose + legend, hover))
            if len(seen := stretch[np.isfinite(stretch).all(axis=1)]) > 5:
                spots.append((seen * factors, model.mode_names[code]))
            start = end
        if several:
            faint.append(Line(points * factors, INK, 0.9, dash, label))
        for position, name in enumerate(model.failure_modes if each_mode else ()):
            curve = envelope.reach(rays, position)[0].T * factors
            faint.append(Line(curve, palette.for_lines(colours[FIRST_MODE + position]), 0.9, "dash"))
            faint[-1].legend = (
                "" if any(name == each for _, each in spots) else palette.mode_legend(model, FIRST_MODE + position)
            )

    drawn = [line.points for line in lines] + [ring for band in bands for ring in band.rings]
    dots, texts = diagram.load_points() if diagram.cases else (np.empty((0, 2)), [])
    extent = np.vstack([*drawn, dots]) * (1.3 if each_mode else 1.04)
    across, up = (axis_around(title, extent[:, at]) for at, title in enumerate(diagram.titles()))
    panel = Panel(across, up, areas=areas + bands)
    panel.lines = [*lines, *(line for line in faint if _in_view(panel, line))]
    if texts:
        legend = f"load case (utilisation{f' by {diagram.envelopes[0][0]}' * several})"
        panel.lines.append(Line(dots, INK, 1.2, legend=legend, hover=texts, markers=True))
        panel.labels += [
            Label(x, y, text) for (x, y), text in zip(dots, texts, strict=True) if len(texts) <= _NAMED_POINTS
        ]
    for stretch, name in spots:
        panel.place(stretch[len(stretch) // 4 : len(stretch) - len(stretch) // 4], name)
    title = f"Interaction of {spoken(diagram.axes[1])} and {spoken(diagram.axes[0])}"
    return Scene(title, f"{diagram.caption()} {diagram.view.bias(shown)}".strip(), [panel])


def _in_view(panel: Panel, line: Line) -> bool:
    across, up = panel.x.fraction(line.points[:, 0]), panel.y.fraction(line.points[:, 1])
    return bool(((across >= 0) & (across <= 1) & (up >= 0) & (up <= 1)).any())
