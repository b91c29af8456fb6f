"""Geometry and steel of a rectangular section, solid or box."""

from typing import NamedTuple

import numpy as np

from .algebra import equation, larger, pick, smaller
from .declaration import Derived, Inputs


class Section(NamedTuple):
    box: bool
    walls_fit: bool
    valid: bool
    x: float  # the shorter and the longer side
    y: float
    bw: float
    wall: float  # the thinner wall of a box
    area: float
    X1: float  # stirrup cage
    Y1: float
    xs: float  # its shorter and longer side
    ys: float
    c: float
    d: float
    x0: float  # bar cage
    y0: float


class Steel(NamedTuple):
    legs: float  # Asv/s
    n: float
    bars_bottom: float  # with half of the side bars
    bars_top: float
    Fb: float
    Ft: float
    total_area: float


@equation
def section_of(p: Inputs) -> Section:
    b, h, tw, tf = p.width, p.height, p.web_thickness, p.flange_thickness
    box = tw > 0.0
    walls_fit = (box == (tf > 0.0)) & (2.0 * tw < b) & (2.0 * tf < h)
    X1 = b - 2.0 * p.cover - p.stirrup_diameter
    Y1 = h - 2.0 * p.cover - p.stirrup_diameter
    c = p.cover + p.stirrup_diameter + 0.5 * p.bar_diameter
    x0, y0 = b - 2.0 * c, h - 2.0 * c
    bw = pick(box, 2.0 * tw, b)
    return Section(
        box=box,
        walls_fit=walls_fit,
        valid=walls_fit & (x0 > 0.0) & (y0 > 0.0),
        x=smaller(b, h),
        y=larger(b, h),
        bw=bw,
        wall=smaller(tw, tf),
        area=b * h - (b - bw) * (h - 2.0 * tf),
        X1=X1,
        Y1=Y1,
        xs=smaller(X1, Y1),
        ys=larger(X1, Y1),
        c=c,
        d=h - c,
        x0=x0,
        y0=y0,
    )


@equation
def steel_with(p: Inputs, tendons_bottom: float, tendons_top: float, tendon_fy: float) -> Steel:
    bottom = p.area_bottom + 0.5 * p.area_side
    top = p.area_top + 0.5 * p.area_side
    legs = p.stirrup_area / p.stirrup_spacing
    return Steel(
        legs=legs,
        n=legs * p.stirrup_fy,
        bars_bottom=bottom,
        bars_top=top,
        Fb=bottom * p.fy + tendons_bottom * tendon_fy,
        Ft=top * p.fy + tendons_top * tendon_fy,
        total_area=bottom + top + tendons_bottom + tendons_top,
    )


@equation
def steel_of(p: Inputs) -> Steel:
    return steel_with(p, p.tendon_area_bottom, p.tendon_area_top, p.tendon_fy)


@equation
def bars_of(p: Inputs) -> Steel:
    """For the models that take no tendons."""
    return steel_with(p, 0.0, 0.0, 0.0)


@equation
def effective_wall(s: Section) -> float:
    """The shell that carries torsion: Lampert & Thürlimann Eq 40."""
    shell = smaller(s.x / 6.0, smaller(s.x0, s.y0) / 5.0)
    return pick(s.box, smaller(shell, s.wall), shell)


@equation
def spacing_number(p: Inputs, total_area: float, perimeter: float) -> float:
    """Mitchell's (ΣAs/Acorner)(s/φ)(s/u), which is ks in Yousif Eq 3.26."""
    corner_area = 0.25 * np.pi * p.bar_diameter**2
    return total_area / corner_area * p.stirrup_spacing**2 / (p.bar_diameter * perimeter)


@equation
def effectiveness(fc: float, given: float) -> float:
    """ν, the share of fc that cracked concrete reaches: Nielsen's web-crushing value unless one is given."""
    return given if given > 0.0 else larger(0.7 - 0.005 * fc, 0.4)


STIRRUP_CAGE = (
    Derived("section.X1", "X1", "mm", "width of the stirrup cage"),
    Derived("section.Y1", "Y1", "mm", "height of the stirrup cage"),
)
BAR_CAGE = (
    Derived("section.x0", "x0", "mm", "width between the corner bars"),
    Derived("section.y0", "y0", "mm", "height between the corner bars"),
)
DEPTH = Derived("section.d", "d", "mm", "effective depth")
STIRRUP_FORCE = Derived("steel.n", "n", "N/mm", "yield force of one stirrup leg for each unit of length")
STEEL_FORCES = (
    STIRRUP_FORCE,
    Derived("steel.Fb", "Fb", "kN", "yield force of the bottom steel"),
    Derived("steel.Ft", "Ft", "kN", "yield force of the top steel"),
)
