"""Twelve failure modes under torsion, bending and shear (Yousif 1974, chapters 3 to 5).

Each mode gives 1/λ for a sagging moment. A hogging one turns the beam over, and its modes back.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...equations import (
    TIE,
    Departure,
    Flag,
    Governing,
    Inputs,
    Mode,
    Model,
    Option,
    Output,
    Parameter,
    Term,
    Value,
    Verdict,
    cbrt,
    leading,
    positive,
    root_minus,
    root_plus,
    sqrt,
    step,
    where,
)
from .. import parameters as shared
from ..section import Section, Steel, turned, without_moment
from . import cracking
from . import over_reinforced as concrete


def truss_torque(s: Section, steel: Steel) -> Term:
    return step(
        "Ts", "Table 3.1", 2 * steel.n * s.X1 * s.Y1, "kN·m", "torque that yields the stirrups under struts at 45°"
    )


def steel_ratio(s: Section, steel: Steel, force: Term, symbol: str) -> Term:
    """From a face's yield force."""
    return step(symbol, "", force / (steel.n * (s.X1 + s.Y1)), meaning="ratio of bars to stirrups")


def yield_at_crack_angle(m: Term, cot: Term) -> Term:
    """T/Ts of Eq 3.40 and 4.17."""
    return (cot**2 + m) / (2 * cot)


class Beam:
    """The thesis's symbols for one beam and its loads. `bottom` is the face that the moment stretches."""

    def __init__(self, p: Inputs) -> None:
        self.p, self.section, self.steel = _, s, steel = p, Section(p), Steel(p)
        self.X1, self.Y1, self.n = X1, Y1, n = s.X1, s.Y1, steel.n
        self.T, self.M, self.V = abs(p.torque), abs(p.moment), abs(p.shear)
        self.bottom, self.top = turned(p.moment, steel.bottom, steel.top)

        self.uncracked = cracking.Uncracked(p, s)
        self.cracks = cracking.cracks(self.uncracked, p.torque, p.moment, p.shear)
        self.cot1, self.cot2 = self.cracks.cot1, self.uncracked.cot2

        self.Ts = truss_torque(s, steel)
        self.t = step("t", "", self.T / self.Ts, meaning="relative torque")
        self.mu = step("μ", "", self.M / (n * Y1 * (X1 + Y1)), meaning="relative moment")
        self.v = step("v", "", self.V / (2 * n * Y1), meaning="relative shear")
        self.ta = step("ta", "", concrete.interlock_torque(s, self.uncracked.f0) / self.Ts)
        self.ratios = steel_ratio(s, steel, steel.Fb, "mb"), steel_ratio(s, steel, steel.Ft, "mt")
        self.mb, self.mt = turned(p.moment, *self.ratios)
        self.m = steel_ratio(s, steel, (steel.Fb + steel.Ft) / 2, "m'")
        self.Tdu, self.Vsc = concrete.spalling_torque(p, s, steel, self.cot2), concrete.strut_shear(p, s)


def y1(b: Beam) -> Term:
    """Stirrups and bottom bars yield."""
    if b.p.angle == "crack":
        return (2 * b.t * b.cot1 + b.mu) / (b.cot1**2 + b.mb)  # Eq 4.5
    return root_plus(b.t**2 + b.t * b.v * b.Y1 / (b.X1 + b.Y1), b.mu, b.mb)  # Eq 4.8, 4.32, 4.33


def kz(b: Beam) -> Value:
    """The lever arm of the stress block over that of the cage, Eq 4.12."""
    if b.p.lever_arm == "cage":
        return 1.0
    s = b.section
    block = 0.75 * positive(b.bottom.force - b.top.force) / (s.b * s.d * b.p.fcu)
    return step("kz", "Eq 4.12", positive(s.d / s.Y1 * (1 - block)))


def y2(b: Beam) -> Term:
    """Stirrups and one side's bars yield."""
    if b.p.angle == "crack":
        return (b.t + b.v / 2) / yield_at_crack_angle(b.m, b.cot2)  # Eq 4.17
    return (b.t + b.v / 2) / sqrt(b.m)  # Eq 4.18


def y3(b: Beam) -> Term:
    """Stirrups and top bars yield."""
    if b.p.angle == "crack":
        return (2 * b.t * b.cot2 - b.mu) / (b.cot2**2 + b.mt)  # Eq 4.21
    return root_minus(b.t**2, b.mu, b.mt)  # Eq 4.22


def l1(b: Beam) -> Term:
    """Bottom bars yield and interlock fails, Eq 5.3."""
    return (b.t * b.cot1 + b.mu) / (b.mb + b.ta * b.cot1)


def l2(b: Beam) -> Term:
    """Side bars yield and interlock fails, Eq 5.5."""
    return (b.t + b.v / 2) / (b.m / b.cot2 + b.ta)


def l3(b: Beam) -> Term:
    """Top bars yield and interlock fails, Eq 5.7."""
    return (b.t * b.cot2 - b.mu) / (b.mt + b.ta * b.cot2)


def s1(b: Beam) -> Term:
    """Stirrups yield in shear, Eq 5.11."""
    bw, d, Asb = b.section.bw, b.section.d, b.bottom.bars + b.bottom.tendons
    return (b.V + b.T / b.X1) / (0.4 * cbrt(100 * Asb * b.p.fcu / (bw * d)) * bw * d + 2 * b.n * b.Y1 * b.cot2)


def s2(b: Beam) -> Term:
    """Stirrups yield on one side, Eq 5.12."""
    return (b.t + b.v / 2) / (b.cot2 + b.ta)


def s3(b: Beam) -> Term:
    """Stirrups yield at the top, Eq 5.13."""
    return b.t / (b.cot2 + b.ta)


def o1(b: Beam) -> Term:
    """The compression zone crushes, Eq 5.31 to 5.38."""
    return positive(b.M / concrete.crushing_moment(b.p, b.section, b.bottom, b.top, b.T, b.M))


def o2(b: Beam) -> Term:
    """A corner spalls, Eq 3.49."""
    return b.T / b.Tdu


def o3(b: Beam) -> Term:
    """A diagonal strut crushes, Eq 5.27. Corner spalling covers the torque on a solid section."""
    return where(b.section.box, positive(b.T / concrete.strut_torque(b.p, b.section, b.steel)), 0.0) + b.V / b.Vsc


def outside_yield_band(b: Beam) -> Term:
    """Eq 4.34 for m' from 0.5 to 1.75. It sets no limit on pure bending."""

    def mb_for(m: float) -> Term:
        return m + 2 * sqrt(m) * (b.M / b.T) * b.X1 / (b.X1 + b.Y1)

    return (b.T > 0) & ((b.mb < mb_for(0.5)) | (b.mb > mb_for(1.75)))


def equations(p: Inputs) -> Verdict:
    b = Beam(p)
    # A face with no steel gives 0/0 where no load calls on it, and a moment can relieve the top of all its load.
    Y1, Y3 = turned(p.moment, positive(y1(b) / (p.spacing_factor * kz(b))), positive(y3(b) / p.spacing_factor))
    L1, L3 = turned(p.moment, positive(l1(b)), positive(l3(b)))
    modes = {"Y1": Y1, "Y2": positive(y2(b) / p.spacing_factor), "Y3": Y3, "L1": L1, "L2": l2(b), "L3": L3}
    modes |= {"S1": s1(b), "S2": s2(b), "S3": s3(b), "O1": o1(b), "O2": o2(b), "O3": o3(b)}

    weakest, at_cracking = leading(modes.values()), b.cracks.first
    governing = where(at_cracking < weakest.utilisation * TIE, Governing(at_cracking, len(modes)), weakest)
    yields, s, steel = governing.mode < 3, b.section, b.steel
    return Verdict(
        modes,
        valid=s.valid & (b.n > 0),
        governing=governing,
        flags=cracking.flags(b.uncracked, b.cracks)
        | {
            "high_shear": yields & (b.V * b.X1 > b.T),
            "steel_ratio": yields & outside_yield_band(b),
            "wide_spacing": p.stirrup_spacing > (b.X1 + b.Y1) / 4,
        },
        outputs=cracking.angles(b.uncracked, b.cracks) | {"cracking_utilisation": at_cracking},
        derived=(s.X1, s.Y1, s.d, b.n, steel.Fb, steel.Ft, b.Ts, *b.ratios, b.uncracked.f0, b.cot2, b.ta, b.Tdu, b.Vsc),
    )


_AT_CRACK_ANGLE = {"Y1": "Eq 4.5", "Y2": "Eq 4.17", "Y3": "Eq 4.21"}


def cite_options(model: Model, options: Mapping[str, Any], convert: Any) -> Model:
    """So that a calculation sheet cites the equations that were used."""
    modes = list(model.modes)
    if options.get("angle") == "crack":
        for position, source in enumerate(_AT_CRACK_ANGLE.values()):
            modes[position] = replace(modes[position], source=source)
    if options.get("lever_arm") == "stress_block":
        modes[0] = replace(modes[0], source=f"{modes[0].source}, 4.12")
    return replace(model, modes=tuple(modes))


MODEL = Model(
    name="yousif",
    title="Twelve failure modes under torsion, bending and shear",
    source="Yousif 1974, chapters 3 to 5",
    parameters=(
        *shared.PRESTRESSED,
        shared.UNBONDED,
        shared.TENSILE,
        concrete.SPALLING,
        Parameter(
            "alpha_psi",
            "1",
            "weakening of the compression zone by torsion; 2 without effective stirrups",
            1.0,
            symbol="αψ",
        ),
        Parameter(
            "stirrup_eccentricity",
            "1",
            "offset e of the stirrup in a box wall, over the wall",
            0.0,
            high=1.0,
            symbol="e",
        ),
        Parameter(
            "spacing_factor",
            "1",
            "factor on the strength of Y1 to Y3; Yousif suggests 0.9",
            1.0,
            positive=True,
            symbol="ky",
        ),
    ),
    loads=(shared.TORQUE, shared.MOMENT, shared.SHEAR),
    options=(
        Option("angle", "strut angle of Y1 to Y3; `crack` takes Eq 4.5, 4.17 and 4.21", ("plastic", "crack")),
        Option("lever_arm", "lever arm of Y1; `stress_block` applies kz of Eq 4.12", ("cage", "stress_block")),
    ),
    modes=(
        Mode("Y1", "stirrups and bottom bars yield", "yield", "Eq 4.8, 4.32, 4.33"),
        Mode("Y2", "stirrups and one side's bars yield", "yield", "Eq 4.18"),
        Mode("Y3", "stirrups and top bars yield", "yield", "Eq 4.22"),
        Mode("L1", "bottom bars yield, interlock fails", "partial", "Eq 5.3"),
        Mode("L2", "side bars yield, interlock fails", "partial", "Eq 5.5"),
        Mode("L3", "top bars yield, interlock fails", "partial", "Eq 5.7"),
        Mode("S1", "stirrups yield in shear", "partial", "Eq 5.11"),
        Mode("S2", "stirrups yield on one side", "partial", "Eq 5.12"),
        Mode("S3", "stirrups yield at the top", "partial", "Eq 5.13"),
        Mode("O1", "compression zone crushes", "over", "Eq 5.31 to 5.38"),
        Mode("O2", "corner spalls", "over", "Eq 3.49"),
        Mode("O3", "diagonal strut crushes", "over", "Eq 5.27"),
        Mode("cracking", "fails as it cracks", "cracking", "Eq 2.10, 2.23, 2.24", competes=False),
    ),
    outputs=(*cracking.ANGLES, Output("cracking_utilisation", "1", "load / cracking load")),
    flags=(
        *cracking.FLAGS,
        Flag("high_shear", "a yield mode governs although V·X1/T is above 1 (section 4.5.4)"),
        Flag("steel_ratio", "a yield mode governs although the ratio of bars to stirrups is outside Eq 4.34"),
        Flag("wide_spacing", "the stirrup spacing is above (X1 + Y1)/4"),
    ),
    mirrored=(("Y1", "Y3"), ("L1", "L3")),
    cost=shared.STEEL_AND_TENDONS,
    equations=equations,
    departures=(
        *without_moment("Eq 5.11"),
        *cracking.DEPARTURES,
        Departure(
            "stronger",
            "Eq 2.19",
            "stronger concrete steepens the cracks of a prestressed web",
            ("fc",),
            lambda a, b: a["prestress_bottom"] + a["prestress_top"] > 0,
        ),
        Departure(
            "stronger",
            "Eq 5.33",
            "with the stress block, more tendon deepens the block and so shortens the lever arm",
            ("tendon_area_bottom", "tendon_area_top"),
            lambda a, b: b["utilisation"] < 1.1 * a["utilisation"],
        ),
    ),
    complete=True,
    configure=cite_options,
)
