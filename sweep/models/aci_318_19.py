"""Torsion, shear and bending to ACI 318-19 in SI units, for normal-weight concrete without axial force."""

from typing import Any, NamedTuple

import numpy as np

from . import code_checks as code
from . import parameters as shared
from .algebra import cube_root, equation, govern, larger, pick, positive, smaller
from .declaration import Derived, Flag, Inputs, Mode, Model, Output, Parameter, Verdict
from .section import DEPTH, Section, bars_of, section_of

PHI = 0.75
HIGHEST_FY = 420.0
COT_30, COT_60 = 3.0**0.5, 3.0**-0.5


class Face(NamedTuple):
    """With this face stretched by the moment."""

    strength: float
    per_strength: float
    Mr: float  # φMn
    per_Mr: float
    chord_per_moment: float
    Vc: float
    per_shear_strength: float
    stress_limit: float
    per_stress_limit: float
    brittle: bool
    few_bars: bool


class Beam(NamedTuple):
    valid: bool
    section: Section
    bottom: Face
    top: Face
    given_cot: float
    Aoh: float
    ph: float
    Tth: float
    Tcr: float
    n: float
    fy: float
    fyt: float
    per_n: float
    per_threshold: float
    leg_per_torque: float
    leg_per_shear: float
    stress_per_torque: float
    stress_per_shear: float
    per_lever: float
    few_stirrups: bool
    few_torsion_bars: bool
    spacing: float
    capped: bool


@equation
def concrete_shear(p: Inputs, s: Section, area: float, few_stirrups: bool) -> float:
    """Vc: Table 22.5.5.1 (a) with minimum stirrups, else (c)."""
    size = smaller(np.sqrt(2.0 / (1.0 + 0.004 * s.d)), 1.0)
    without = smaller(0.66 * size * cube_root(area / (s.bw * s.d)), 0.42)
    return pick(few_stirrups, without, 0.17) * smaller(np.sqrt(p.fc), 8.3) * s.bw * s.d


@equation
def face(p: Inputs, s: Section, fy: float, n: float, few_stirrups: bool, area: float, other: float) -> Face:
    beta1 = larger(smaller(0.85 - 0.05 * (p.fc - 28.0) / 7.0, 0.85), 0.65)  # Table 22.2.2.4.3
    bending = code.bending_strength(p, s, code.Block(0.85 * p.fc, beta1, 0.003, fy), area, other)
    past_yield = bending.steel_strain - fy / code.STEEL_MODULUS
    Mr = (0.65 + 0.25 * smaller(positive(past_yield / 0.003), 1.0)) * bending.moment  # Table 21.2.2
    Vc = concrete_shear(p, s, area, few_stirrups)
    stress_limit = PHI * (Vc / (s.bw * s.d) + 0.66 * np.sqrt(p.fc))  # 22.7.7.1
    return Face(
        strength=area * fy,
        per_strength=1.0 / (area * fy),
        Mr=Mr,
        per_Mr=1.0 / Mr,
        chord_per_moment=pick(area > 0.0, area * fy / Mr, 1.0 / s.d),
        Vc=Vc,
        per_shear_strength=1.0 / (n + 0.5 * Vc / s.d),
        stress_limit=stress_limit,
        per_stress_limit=1.0 / stress_limit,
        brittle=past_yield < 0.003,
        few_bars=area * fy < larger(0.25 * np.sqrt(p.fc), 1.4) * s.bw * s.d,  # 9.6.1.2
    )


@equation
def beam_stage(p: Inputs) -> Beam:
    s = section_of(p)
    steel = bars_of(p)
    fy, fyt = smaller(p.fy, HIGHEST_FY), smaller(p.stirrup_fy, HIGHEST_FY)
    n = steel.legs * fyt
    Acp, pcp, Aoh, ph = p.width * p.height, 2.0 * (p.width + p.height), s.X1 * s.Y1, 2.0 * (s.X1 + s.Y1)
    root_fc = smaller(np.sqrt(p.fc), 8.3)
    Tth = 0.083 * root_fc * s.area * s.area / pcp  # Table 22.7.4.1: Ag for a hollow section
    few_stirrups = 2.0 * n < larger(0.062 * np.sqrt(p.fc), 0.35) * s.bw  # 9.6.3.4, 9.6.4.2
    least_bars = 0.42 * np.sqrt(p.fc) * Acp - larger(n, 0.175 * s.bw) * ph  # 9.6.4.3, as a force
    wall = smaller(Aoh / ph, pick(s.box, s.wall, np.inf))
    given_cot = pick(p.theta > 0.0, 1.0 / np.tan(p.theta), 0.0)
    return Beam(
        valid=s.valid,
        section=s,
        bottom=face(p, s, fy, n, few_stirrups, steel.bars_bottom, steel.bars_top),
        top=face(p, s, fy, n, few_stirrups, steel.bars_top, steel.bars_bottom),
        given_cot=given_cot,
        Aoh=Aoh,
        ph=ph,
        Tth=Tth,
        Tcr=0.33 * root_fc * Acp * Acp / pcp,  # Table 22.7.5.1
        n=n,
        fy=fy,
        fyt=fyt,
        per_n=1.0 / n,
        per_threshold=1.0 / (PHI * Tth),
        leg_per_torque=1.0 / (PHI * 2.0 * 0.85 * Aoh),  # 22.7.6.1
        leg_per_shear=0.5 / (PHI * s.d),
        stress_per_torque=1.0 / (1.7 * Aoh * wall),  # 22.7.7.1, 22.7.7.2
        stress_per_shear=1.0 / (s.bw * s.d),
        per_lever=1.0 / (0.9 * s.d),  # 9.5.4.5
        few_stirrups=few_stirrups,
        few_torsion_bars=steel.total_area * fy < least_bars,
        spacing=p.stirrup_spacing,
        capped=larger(p.fy, p.stirrup_fy) > HIGHEST_FY,
    )


@equation
def above_threshold(with_torsion: float, without: float, threshold: float) -> float:
    """As the loads grow, torsion counts only once it reaches φTth (22.7.1.1)."""
    return larger(positive(without), smaller(positive(with_torsion), threshold))


@equation
def best_cot(beam: Beam, f: Face, twist: float, shear: float, chord: float, strength: float) -> float:
    """Where one chord balances the stirrups, whose utilisation is the larger of two curves."""
    pull = 0.5 * twist * beam.ph
    torsion_alone = code.balancing_cot(twist * beam.per_n, 0.0, chord, pull, strength)
    shared_leg = code.balancing_cot(twist * f.per_shear_strength, shear * f.per_shear_strength, chord, pull, strength)
    return larger(torsion_alone, shared_leg)


@equation
def point(beam: Beam, load: Any) -> Verdict:
    T, V, M = abs(load.torque), abs(load.shear), abs(load.moment)
    hogging = load.moment < 0.0
    f, other = pick(hogging, (beam.top, beam.bottom), (beam.bottom, beam.top))
    threshold = T * beam.per_threshold
    twist, shear = T * beam.leg_per_torque, V * beam.leg_per_shear
    main_force = V * (0.5 / PHI) + M * f.chord_per_moment
    other_force = V * (0.5 / PHI) - M * beam.per_lever

    best = smaller(
        best_cot(beam, f, twist, shear, main_force, f.strength),
        best_cot(beam, f, twist, shear, other_force, other.strength),
    )
    cot = pick(beam.given_cot > 0.0, beam.given_cot, pick(T > 0.0, larger(smaller(best, COT_30), COT_60), 1.0))
    leg, pull = twist / cot, 0.5 * twist * beam.ph * cot

    v, t = V * beam.stress_per_shear, T * beam.stress_per_torque
    stress = pick(beam.section.box, v + t, np.sqrt(v * v + t * t))
    # The concrete helps with shear only, so the leg must also carry the torque alone.
    legs = larger(positive(leg * beam.per_n), (leg + shear) * f.per_shear_strength)
    main = above_threshold((main_force + pull) * f.per_strength, main_force * f.per_strength, threshold)
    far = above_threshold((other_force + pull) * other.per_strength, other_force * other.per_strength, threshold)
    by_mode = (
        above_threshold(stress * f.per_stress_limit, v * f.per_stress_limit, threshold),
        above_threshold(legs, shear * f.per_shear_strength, threshold),
        positive(M * f.per_Mr),
        pick(hogging, far, main),
        pick(hogging, main, far),
    )
    utilisation, mode = govern(by_mode)

    s, twisted = beam.section, threshold >= 1.0
    # 9.7.6.2.2 halves the limit once Vs passes 0.33√fc·bw·d, which is half of the strut's allowance.
    heavy_shear = v > 0.5 * (f.stress_limit + PHI * f.Vc * beam.stress_per_shear)
    widest = smaller(0.5 * s.d, 600.0) * pick(heavy_shear, 0.5, 1.0)
    flags = (
        not twisted,
        beam.few_stirrups,
        ((M > 0.0) & f.few_bars) | (twisted & beam.few_torsion_bars),
        (beam.spacing > widest) | (twisted & (beam.spacing > smaller(beam.ph / 8.0, 300.0))),  # 9.7.6.3.3
        (M > 0.0) & (mode >= 2.0) & f.brittle,
        beam.capped,
    )
    needed = pick(twisted, (leg / beam.fyt, 2.0 * pull / beam.fy), (0.0, 0.0))
    outputs = (np.arctan(1.0 / cot), PHI * beam.Tth, beam.Tcr, f.Vc, stress, f.stress_limit, needed[0], needed[1])
    return Verdict(utilisation, mode, by_mode, flags, outputs)


MODEL = Model(
    name="aci_318_19",
    title="ACI 318-19: torsion, shear and bending",
    source="ACI 318-19 (SI), 22.2, 22.5 and 22.7",
    parameters=(
        *shared.REINFORCED,
        Parameter("theta", "degree", "strut angle θ; 0 takes the best", 45.0, low=30.0, high=60.0, or_zero=True),
    ),
    loads=(shared.TORQUE, shared.MOMENT, shared.SHEAR),
    modes=(
        Mode("strut", "diagonal strut crushes", "over", "22.7.7",
             "λ·hypot(V/(bw·d), T·ph/(1.7Aoh²)) = φ(Vc/(bw·d) + 0.66√fc); in a box the terms add"),
        Mode("stirrups", "stirrups yield", "yield", "22.5.8.5, 22.7.6.1(a)",
             "λT/(φ·2Ao·cotθ) + max(λV/φ − Vc, 0)/(2d) = n"),
        Mode("flexure", "bending strength is reached", "yield", "22.2, 21.2.2", "λ|M| = φMn"),
        Mode("bottom", "bottom bars yield", "yield", "22.7.6.1(b), 9.5.4",
             "λ(M·Fb/(φMn) + (T·ph·cotθ/(4Ao) + V/2)/φ) = Fb"),
        Mode("top", "top bars yield", "yield", "22.7.6.1(b), 9.5.4.5",
             "λ(−M/(0.9d) + (T·ph·cotθ/(4Ao) + V/2)/φ) = Ft"),
    ),
    outputs=(
        Output("strut_angle", "degree", "θ that was used"),
        Output("threshold_torque", "kN·m", "φTth, below which torsion is ignored"),
        Output("cracking_torque", "kN·m", "Tcr"),
        Output("concrete_shear", "kN", "Vc"),
        Output("shear_stress", "MPa", "left side of 22.7.7.1"),
        Output("shear_stress_limit", "MPa", "right side of 22.7.7.1"),
        Output("torsion_stirrups_needed", "mm²/mm", "At/s of one leg, for the torque alone"),
        Output("torsion_bars_needed", "mm²", "Al for the torque alone"),
    ),
    flags=(
        Flag("torsion_negligible", "the torque is below φTth", out_of_range=False),
        Flag("few_stirrups", code.FEW_STIRRUPS),
        Flag("few_bars", code.FEW_BARS + ", or all the bars are below Al,min"),
        code.WIDE_SPACING,
        Flag("over_reinforced", "the section is not tension-controlled (9.3.3.1)", brittle=True),
        Flag("fy_capped", "a yield stress above 420 MPa was taken as 420 MPa", out_of_range=False),
    ),
    derived=(
        DEPTH,
        Derived("Aoh", "Aoh", "mm²", "area within the stirrup's centre line; Ao = 0.85·Aoh, φ = 0.75"),
        Derived("ph", "ph", "mm", "its perimeter"),
        Derived("n", "n", "N/mm", "yield force of one stirrup leg for each unit of length"),
        Derived("bottom.strength", "Fb", "kN", "yield force of the bottom bars"),
        Derived("top.strength", "Ft", "kN", "yield force of the top bars"),
        Derived("bottom.Mr", "φMn sagging", "kN·m", "bending strength"),
        Derived("top.Mr", "φMn hogging", "kN·m", "bending strength"),
    ),
    factored=True,
    mirrored=(("bottom", "top"),),
    cost=shared.STEEL_VOLUME,
    beam=beam_stage,
    point=point,
)  # fmt: skip
