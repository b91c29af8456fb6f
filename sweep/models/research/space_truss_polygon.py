"""The space truss for any single-cell section (Lampert & Thürlimann 1971, section 2.4)."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...equations import (
    Departure,
    Inputs,
    Mode,
    Model,
    Option,
    Output,
    Parameter,
    Term,
    Verdict,
    highest,
    positive,
    root,
    step,
)
from .. import outlines
from .. import parameters as shared
from .space_truss import STRUT_ANGLE, strut_out_of_range

MOST_STRINGERS = 64
Convert = Callable[[Any, str], float]


class Axis(NamedTuple):
    """An axis of rotation. D = D0 + Dy·y + Dz·z is the distance inward from it."""

    walls: float  # Σ (ak/nk)·D(mid wall k)
    stringers: float  # Σ Zi·D(stringer i)
    D0: float
    Dy: float
    Dz: float


def equations(p: Inputs) -> Verdict:
    scale, N, My, Mz = p.section_scale, p.axial, p.moment, p.lateral_moment
    F0 = step("F0", "", p.F0 * scale**2, "mm²", "area within the stringers")
    S = step("S", "", abs(p.torque) / (2 * F0), "N/mm", "shear flow")

    def rotation(name: str, axis: Axis) -> Term:
        """Each length, ak and D among them, grows with the scale."""
        at, source = name.removeprefix("axis_").replace("_", ","), "Eq 36 to 39"
        walls = step(
            f"W{at}", source, S**2 * (axis.walls * scale**2 / p.stirrup_scale), "kN·m", "S²·Σ(ak/nk)·D(mid wall k)"
        )
        loads = step(
            f"M{at}", source, N * axis.D0 * scale + My * axis.Dz - Mz * axis.Dy, "kN·m", "N·D0 + My·Dz − Mz·Dy"
        )
        stringers = step(f"R{at}", source, axis.stringers * scale * p.stringer_scale, "kN·m", "Σ Zi·D(stringer i)")
        return root(walls, loads, stringers)

    modes = {name: rotation(name, axis) for name, axis in p.axes.items()}
    flow = positive(S / highest(modes.values()))
    weakest = step("n min", "", p.weakest_wall * p.stirrup_scale, "N/mm", "stirrup force of the weakest wall")
    strongest = step("n max", "", p.strongest_wall * p.stirrup_scale, "N/mm", "stirrup force of the strongest wall")
    return Verdict(
        modes,
        valid=p.stirrup_scale > 0,
        flags={"strut_angle": (S > 0) & (strut_out_of_range(weakest / flow) | strut_out_of_range(strongest / flow))},
        outputs={"shear_flow": flow},
        derived=(F0, weakest, strongest),
    )


def _one_each(section: Mapping[str, Any], key: str, count: int, unit: str, convert: Convert) -> list[float]:
    if key not in section:
        raise ValueError(f"{key} is missing. Give one value in {unit} for all, or a list of {count}.")
    values = section[key] if isinstance(section[key], list | tuple) else [section[key]] * count
    if len(values) != count:
        raise ValueError(f"{key} has {len(values)} values, but the section has {count}. Give one for each.")
    return [convert(value, unit) for value in values]


def _read_section(section: Any, convert: Convert) -> tuple[list[outlines.Point], list[float], list[float]]:
    """Positions in mm, stringer forces in kN and wall forces in N/mm."""
    if not isinstance(section, Mapping) or ("shape" in section) == ("stringers" in section):
        raise ValueError(
            "give either `stringers: [[y, z, force], ...]` or a `shape` (box, trapezoid, T, L) with its sizes and "
            "`forces`; and `walls`, the stirrup force in N/mm. `sweep init space_truss_polygon` writes an example."
        )
    if "shape" in section:
        if str(section["shape"]) not in outlines.SHAPES:
            raise ValueError(f"shape {section['shape']!r} is not known. Choose box, trapezoid, T or L.")
        outline = outlines.SHAPES[section["shape"]]
        sizes = list(inspect.signature(outline).parameters)
        keys = ["shape", *sizes, "forces", "walls"]
    else:
        keys = ["stringers", "walls"]
    if set(section) != set(keys):
        raise ValueError(f"the keys are {', '.join(map(str, section))}. This section needs just {', '.join(keys)}.")
    if "shape" in section:
        size = {name: convert(section[name], "mm") for name in sizes}
        web_fits = size.get("web_width", 0) < size.get("flange_width", 1)
        if min(size.values()) <= 0 or not web_fits or size.get("flange_depth", 0) >= size["height"]:
            raise ValueError("sizes must be above 0, and a flange wider than the web and shallower than the section.")
        points = outline(**size)
        forces = _one_each(section, "forces", len(points), "kN", convert)
    else:
        rows = section["stringers"]
        if not isinstance(rows, list | tuple) or any(not isinstance(r, list | tuple) or len(r) != 3 for r in rows):
            raise ValueError("stringers must be a list of [y, z, yield force], in order around the section.")
        points = [(convert(y, "mm"), convert(z, "mm")) for y, z, _ in rows]
        forces = [convert(force, "kN") for _, _, force in rows]
    return points, forces, _one_each(section, "walls", len(points), "N/mm", convert)


def configure(model: Model, options: Mapping[str, Any], convert: Convert) -> Model:
    points, forces, walls = _read_section(options.get("section"), convert)
    if not 3 <= len(points) <= MOST_STRINGERS:
        raise ValueError(f"there are {len(points)} stringers. Give 3 to {MOST_STRINGERS}.")
    if outlines.crosses_itself(points):
        raise ValueError("the walls cross or touch. List the stringers in order around one cell.")
    if min(forces) < 0 or min(walls) <= 0:
        raise ValueError("stringer forces must be 0 or more, and every wall needs stirrups above 0.")
    area = outlines.signed_area(points)
    # With a shape the user has not chosen an origin, so the axial force acts at the centroid.
    origin = outlines.centroid(points) if "shape" in options["section"] else (0.0, 0.0)

    axes, modes = [], []
    for first, second in outlines.hull_edges(points):
        (y1, z1), (y2, z2) = points[first], points[second]
        length = math.copysign(math.dist(points[first], points[second]), area)
        Dy, Dz = (z1 - z2) / length, (y2 - y1) / length
        depth = [max(Dy * (y - y1) + Dz * (z - z1), 0.0) for y, z in points]
        wall_sum = sum(
            math.dist(*side) / walls[k] * (depth[k] + depth[(k + 1) % len(points)]) / 2
            for k, side in enumerate(outlines.sides(points))
        )
        strength = sum(1e3 * force * distance for force, distance in zip(forces, depth, strict=True))
        axes.append(Axis(wall_sum, strength, Dy * (origin[0] - y1) + Dz * (origin[1] - z1), Dy, Dz))
        description = f"steel yields about the axis through stringers {first + 1} and {second + 1}"
        modes.append(replace(model.modes[0], name=f"axis_{first + 1}_{second + 1}", description=description))
    settings = {
        "F0": abs(area),
        "weakest_wall": min(walls),
        "strongest_wall": max(walls),
        "axes": {mode.name: axis for mode, axis in zip(modes, axes, strict=True)},
    }
    # Eq 52, for each unit of the three scales.
    stirrups = sum(math.dist(*side) * wall for side, wall in zip(outlines.sides(points), walls, strict=True)) / 1e3
    cost = f"{sum(forces):.6g} * stringer_scale + {stirrups:.6g} * stirrup_scale * section_scale"
    return replace(model, modes=tuple(modes), settings=settings, cost=cost, outline=tuple(points))


MODEL = Model(
    name="space_truss_polygon",
    title="Space truss for any single-cell section",
    source="Lampert & Thürlimann 1971, section 2.4",
    parameters=(
        Parameter("section_scale", "1", "factor on every length of the section", 1.0, positive=True),
        Parameter("stringer_scale", "1", "factor on the yield forces of the stringers", 1.0),
        Parameter("stirrup_scale", "1", "factor on the stirrup forces of the walls", 1.0),
    ),
    loads=(
        shared.TORQUE,
        shared.load("moment", "kN·m", "moment My; positive stretches the side of large z, the bottom", symbol="My"),
        shared.load("lateral_moment", "kN·m", "moment Mz; positive stretches the side of small y", symbol="Mz"),
        shared.AXIAL,
    ),
    options=(Option("section", "the stringers and walls: a list, or a shape (box, trapezoid, T, L) with its sizes"),),
    modes=(Mode("axis_i_j", "steel yields about an edge of the stringers' convex hull", "yield", "Eq 36 to 39"),),
    outputs=(Output("shear_flow", "N/mm", "shear flow S = T/(2F0) at failure"),),
    flags=(STRUT_ANGLE,),
    invalid_when="there are no stirrups",
    rectangular=False,
    cost="stringer_scale + stirrup_scale * section_scale",
    equations=equations,
    unchecked="crushing of the concrete, in the struts, in the compression zone or under axial force, nor shear",
    departures=(Departure("answered", "Eq 36", "the concrete never crushes", when=lambda a, b: a["axial"] < 0),),
    configure=configure,
)
