"""Geometry and steel of a rectangular section, solid or box."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from math import pi
from operator import or_
from typing import Any

from ..equations import Departure, Inputs, Term, Value, larger, smaller, step, where


class Section:
    def __init__(self, p: Inputs) -> None:
        self.b, self.h, self.tw, self.tf = b, h, tw, tf = p.width, p.height, p.web_thickness, p.flange_thickness
        self.box = tw > 0
        self.x = step("x", "", smaller(b, h), "mm", "shorter side")
        self.y = step("y", "", larger(b, h), "mm", "longer side")
        self.bw = step("bw", "", where(self.box, 2 * tw, b), "mm", "width of the web")
        self.wall = step("w", "", smaller(tw, tf), "mm", "thinner wall")
        self.area = step(
            "A", "", where(self.box, b * h - (b - self.bw) * (h - 2 * tf), b * h), "mm²", "area of the rectangle or box"
        )

        self.X1 = step("X1", "", b - 2 * p.cover - p.stirrup_diameter, "mm", "width of the stirrup cage")
        self.Y1 = step("Y1", "", h - 2 * p.cover - p.stirrup_diameter, "mm", "height of the stirrup cage")
        self.xs = step("xs", "", smaller(self.X1, self.Y1), "mm", "shorter side of the cage")
        self.ys = step("ys", "", larger(self.X1, self.Y1), "mm", "longer side of the cage")

        self.c = step(
            "c", "", p.cover + p.stirrup_diameter + p.bar_diameter / 2, "mm", "from a face to the corner bars"
        )
        self.d = step("d", "", h - self.c, "mm", "effective depth")
        self.x0 = step("x0", "", b - 2 * self.c, "mm", "width between the corner bars")
        self.y0 = step("y0", "", h - 2 * self.c, "mm", "height between the corner bars")

        self.walls_fit = where(self.box, tf > 0, tf <= 0) & (2 * tw < b) & (2 * tf < h)
        self.valid = self.walls_fit & (self.x0 > 0) & (self.y0 > 0)


@dataclass(frozen=True)
class Face:
    """The steel of the bottom or the top, with half of the side bars."""

    bars: Term
    tendons: Term
    prestress: Term
    force: Term  # at yield


class Steel:
    """A model that takes no tendons or no prestress has none."""

    def __init__(self, p: Inputs) -> None:
        def face(name: str) -> Face:
            bars = getattr(p, f"area_{name}") + p.area_side / 2
            tendons: Any = getattr(p, f"tendon_area_{name}", 0.0)
            force = bars * p.fy + tendons * getattr(p, "tendon_fy", 0.0)
            force = step(f"F{name[0]}", "", force, "kN", f"yield force of the {name} steel")
            return Face(bars, tendons, getattr(p, f"prestress_{name}", 0.0), force)  # type: ignore[arg-type]

        self.bottom, self.top = face("bottom"), face("top")
        self.Fb, self.Ft = self.bottom.force, self.top.force
        total = self.bottom.bars + self.top.bars + self.bottom.tendons + self.top.tendons
        self.total_area = step("ΣAs", "", total, "mm²", "all the longitudinal steel")
        self.legs = p.stirrup_area / p.stirrup_spacing
        self.n = step("n", "", self.legs * p.stirrup_fy, "N/mm", "yield force of one leg for each unit of length")


def turned(moment: Value, bottom: Any, top: Any) -> tuple[Any, Any]:
    """The two in their order, or exchanged where a hogging moment turns the beam over."""
    return where(moment < 0, (top, bottom), (bottom, top))


def effective_wall(s: Section, given: Value = 0.0) -> Term:
    shell = smaller(s.x / 6, smaller(s.x0, s.y0) / 5)
    thickness = where(given > 0, given, where(s.box, smaller(shell, s.wall), shell))
    return step("t", "Lampert & Thürlimann Eq 40", thickness, "mm", "shell that carries the torque")


def spacing_number(p: Inputs, total_area: Term, u: Term) -> Term:
    s, phi = p.stirrup_spacing, p.bar_diameter
    return step(
        "ks",
        "Yousif Eq 3.26",
        total_area / (pi * phi**2 / 4) * (s / phi) * (s / u),
        meaning="Mitchell's spacing number",
    )


def effectiveness(fc: Term, given: Value = 0.0) -> Term:
    """Nielsen's web-crushing value unless one is given."""
    nu = where(given > 0, given, larger(0.7 - fc / 200, 0.4))
    return step("ν", "M. P. Nielsen 1979", nu, meaning="share of fc that cracked concrete reaches")


def without_moment(clause: str) -> tuple[Departure, Departure]:
    """Of a source whose shear strength depends on the steel of the stretched face."""
    reason = "shear strength follows the steel of the stretched face, which is the bottom where there is no moment"
    return (
        Departure("continuous", clause, reason, ("moment",), lambda a, b: a["moment"] * b["moment"] <= 0),
        Departure("turned over", clause, reason, when=lambda a, b: a["moment"] == 0),
    )


def flag_changes(*names: str) -> Callable[[Any, Any], Any]:
    """For a Departure at a threshold that a flag marks."""
    return lambda a, b: reduce(or_, [a[name] != b[name] for name in names])
