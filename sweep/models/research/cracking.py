"""First cracking under torsion, bending and shear (Yousif 1974, chapter 2)."""

from math import inf, pi
from typing import NamedTuple

from ...equations import (
    Departure,
    Flag,
    Inputs,
    Mode,
    Model,
    Output,
    Term,
    Value,
    Verdict,
    atan,
    highest,
    positive,
    root_minus,
    root_plus,
    smaller,
    sqrt,
    step,
    where,
    within,
)
from .. import parameters as shared
from ..section import Section, flag_changes, turned


def torsion_moduli(s: Section) -> tuple[Term, Term]:
    """Zt1 of the flanges and Zt2 of the webs."""
    x, y = s.x, s.y
    long_side = x**2 * y / (3 + 2.6 / (y / x + 0.45))
    short_side = x**2 * y / (2.24 + 1.65 / (y / x - 0.35))
    A0 = (s.b - s.tw) * (s.h - s.tf)
    flanges, webs = where(
        s.box, (2 * A0 * s.tf, 2 * A0 * s.tw), where(s.h >= s.b, (short_side, long_side), (long_side, short_side))
    )
    return (
        step("Zt1", "", flanges, "mm³", "torsion modulus of the flanges"),
        step("Zt2", "", webs, "mm³", "torsion modulus of the webs"),
    )


class Uncracked:
    """The plain section, its tensile strengths and its prestress."""

    def __init__(self, p: Inputs, s: Section) -> None:
        b, h, void_b, void_h = s.b, s.h, where(s.box, s.b - s.bw, 0.0), s.h - 2 * s.tf
        inertia = step("I", "", (b * h**3 - void_b * void_h**3) / 12, "mm⁴")
        Q = step("Q", "", (b * h**2 - void_b * void_h**2) / 8, "mm³", "first moment of half the section")
        self.section, self.Z = s, step("Z", "", 2 * inertia / h, "mm³", "section modulus")
        self.S2 = step("S2", "", inertia * s.bw / Q, "mm²", "shear over the greatest shear stress")
        self.Zt1, self.Zt2 = torsion_moduli(s)

        self.f0 = f0 = step("f0", "Eq 2.6", p.tensile_coefficient * sqrt(p.fcu), "MPa", "basic tensile strength")
        solid = f0 * smaller(1 + 55 / b, 1.55) * (1 + 0.25 * smaller(b / h, 1))
        self.f2 = step("f2", "Eq 2.5, 2.28", where(s.box, f0, solid), "MPa", "tensile strength of the webs")

        Pb, Pt = p.prestress_bottom, p.prestress_top
        self.fp2 = step("fp2", "", (Pb + Pt) / s.area, "MPa", "mean prestress")
        self.fp1 = step("fp1", "", self.fp2 + (Pb - Pt) * s.y0 / (2 * self.Z), "MPa", "prestress at the bottom")
        self.fp3 = step("fp3", "", self.fp2 - (Pb - Pt) * s.y0 / (2 * self.Z), "MPa", "prestress at the top")
        self.cot2 = step("cotθ2", "Eq 2.19", sqrt(1 + self.fp2 / self.f2), meaning="slope of the web crack")

        self.valid = s.walls_fit & ((s.y0 > 0) | (Pb == Pt))
        self.highly_prestressed = self.fp2 > 0.7 * p.fcu

    def f1(self, T: Value, M: Value) -> Term:
        """Size and strain gradient strengthen solid sections only."""
        s, share = self.section, within(T / (T + M / 10), 0, 1)
        solid = self.f0 * smaller(1 + 55 / s.h, 1.55) * (1 + 0.25 * smaller(s.h / s.b, 1) * share)
        return step("f1", "Eq 2.5, 2.29", where(s.box, self.f0, solid), "MPa", "tensile strength of the flanges")


class Cracks(NamedTuple):
    """Utilisations of the face that the moment stretches, the web and the other face."""

    C1: Term
    C2: Term
    C3: Term
    cot1: Term
    by_prestress: Term

    @property
    def first(self) -> Term:
        return highest([self.C1, self.C2, self.C3])


def cracks(beam: Uncracked, torque: Value, moment: Value, shear: Value) -> Cracks:
    T, M, V = abs(torque), abs(moment), abs(shear)
    f1, (fp1, fp3) = beam.f1(T, M), turned(moment, beam.fp1, beam.fp3)
    torsion, bending = step("t1", "", T / (beam.Zt1 * f1)), step("m1", "", M / (beam.Z * f1))
    right1, right3 = 1 + fp1 / f1, 1 + fp3 / f1
    C1 = step(
        "C1",
        "Eq 2.10",
        where(right1 > 0, root_plus(torsion**2, bending, right1), inf),
        meaning="cracking of the stretched face",
    )
    C2 = step(
        "C2", "Eq 2.18, 2.23", (T / beam.Zt2 + V / beam.S2) / (beam.f2 * beam.cot2), meaning="cracking of the web"
    )
    C3 = where(right3 > 0, positive(root_minus(torsion**2, bending, right3)), inf)
    C3 = step("C3", "Eq 2.24", C3, meaning="cracking of the other face")
    cot1 = step("cotθ1", "Eq 2.8", positive(torsion / C1), meaning="slope of the flange crack")
    return Cracks(C1, C2, C3, cot1, by_prestress=(right1 <= 0) | (right3 <= 0))


def cracking_torque(beam: Uncracked) -> Term:
    """In pure torsion, of the face that cracks first."""
    f1 = beam.f1(1.0, 0.0)
    flanges = [beam.Zt1 * f1 * sqrt(positive(1 + fp / f1)) for fp in (beam.fp1, beam.fp3)]
    return step(
        "Tcr", "Yousif Eq 2.10, 2.18", smaller(*flanges, beam.Zt2 * beam.f2 * beam.cot2), "kN·m", "cracking torque"
    )


def angles(beam: Uncracked, found: Cracks) -> dict[str, Value]:
    return {"crack_angle_flange": pi / 2 - atan(found.cot1), "crack_angle_web": atan(1 / beam.cot2)}


def flags(beam: Uncracked, found: Cracks) -> dict[str, Term]:
    return {"high_prestress": beam.highly_prestressed, "cracked_by_prestress": found.by_prestress}


def equations(p: Inputs) -> Verdict:
    beam = Uncracked(p, Section(p))
    found = cracks(beam, p.torque, p.moment, p.shear)
    bottom, top = turned(p.moment, found.C1, found.C3)
    return Verdict(
        modes={"C1": bottom, "C2": found.C2, "C3": top},
        valid=beam.valid,
        flags=flags(beam, found),
        outputs=angles(beam, found),
        derived=(beam.Z, beam.Zt1, beam.Zt2, beam.f0, beam.f1(0.0, 1.0), beam.f2, beam.fp1, beam.fp2, beam.fp3),
    )


ANGLES = (
    Output("crack_angle_flange", "degree", "angle θ1 to the axis of the crack in the face that the moment stretches"),
    Output("crack_angle_web", "degree", "angle θ2 to the axis of the crack in the web"),
)
FLAGS = (
    Flag("high_prestress", "the mean prestress is above 0.7 fcu, beyond the cracking criterion"),
    Flag("cracked_by_prestress", "the prestress alone cracks a face"),
)

DEPARTURES = (
    Departure(
        "continuous",
        "Eq 2.24",
        "a face that the prestress alone cracks is cracked under any load",
        when=flag_changes("cracked_by_prestress"),
    ),
    Departure(
        "continuous",
        "chapter 2",
        "the torsion moduli of the wide and the narrow face differ a little in a square",
        when=lambda a, b: (a["width"] - a["height"]) * (b["width"] - b["height"]) <= 0,
    ),
)

MODEL = Model(
    name="cracking",
    title="First cracking under torsion, bending and shear",
    source="Yousif 1974, chapter 2",
    parameters=(*shared.OUTLINE, *shared.CONCRETE, *shared.CAGE, *shared.PRESTRESS, shared.TENSILE),
    loads=(shared.TORQUE, shared.MOMENT, shared.SHEAR),
    indifferent_to=("tendon_area_bottom", "tendon_area_top", "unbonded_length"),
    modes=(
        Mode("C1", "bottom cracks", "cracking", "Eq 2.10"),
        Mode("C2", "web cracks", "cracking", "Eq 2.18, 2.19, 2.23"),
        Mode("C3", "top cracks", "cracking", "Eq 2.24"),
    ),
    outputs=ANGLES,
    flags=FLAGS,
    mirrored=(("C1", "C3"),),
    cost="width * height",
    equations=equations,
    departures=DEPARTURES,
    unchecked="strength after cracking, or the concrete in compression",
)
