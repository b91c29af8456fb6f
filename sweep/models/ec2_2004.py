"""Torsion, shear and bending to EN 1992-1-1:2004, with its recommended values."""

from typing import Any, NamedTuple

import numpy as np

from . import code_checks as code
from . import parameters as shared
from .algebra import cube_root, equation, govern, larger, pick, positive, smaller
from .declaration import Derived, Flag, Inputs, Mode, Model, Output, Parameter, Verdict
from .section import DEPTH, Section, bars_of, section_of


class Face(NamedTuple):
    """With this face stretched by the moment."""

    strength: float
    per_strength: float
    MRd: float
    per_MRd: float
    VRdc: float
    brittle: bool
    few_bars: bool


class Beam(NamedTuple):
    valid: bool
    section: Section
    bottom: Face
    top: Face
    given_cot: float
    fcd: float
    fyd: float
    nu: float
    nd: float
    tef: float
    Ak: float
    uk: float
    z: float
    TRdc: float
    strut_per_torque: float
    strut_per_shear: float
    leg_per_torque: float
    leg_per_shear: float
    pull_per_torque: float
    per_z: float
    stirrup_fyd: float
    few_stirrups: bool
    wide_for_shear: bool
    wide_for_torsion: bool
    outside_grades: bool


@equation
def mean_tensile_strength(fck: float) -> float:
    return pick(fck <= 50.0, 0.3 * cube_root(fck * fck), 2.12 * np.log(1.0 + (fck + 8.0) / 10.0))  # Table 3.1


@equation
def stress_block(fck: float, fcd: float, fyd: float) -> code.Block:
    excess = positive(smaller(fck, 90.0) - 50.0)  # 3.1.7(3), Table 3.1
    strain = pick(fck <= 50.0, 3.5, 2.6 + 35.0 * ((40.0 - excess) / 100.0) ** 4) * 1e-3
    return code.Block((1.0 - excess / 200.0) * fcd, 0.8 - excess / 400.0, strain, fyd)


@equation
def face(p: Inputs, s: Section, block: code.Block, fctm: float, area: float, other: float) -> Face:
    bending = code.bending_strength(p, s, block, area, other)
    k = smaller(1.0 + np.sqrt(200.0 / s.d), 2.0)
    rho = smaller(area / (s.bw * s.d), 0.02)
    stress = larger(0.18 / p.gamma_c * k * cube_root(100.0 * rho * p.fc), 0.035 * k * np.sqrt(k * p.fc))  # Eq 6.2
    return Face(
        strength=area * block.fy,
        per_strength=1.0 / (area * block.fy),
        MRd=bending.moment,
        per_MRd=1.0 / bending.moment,
        VRdc=stress * s.bw * s.d,
        brittle=bending.steel_strain < block.fy / code.STEEL_MODULUS,
        few_bars=area < larger(0.26 * fctm / p.fy, 0.0013) * p.width * s.d,  # Eq 9.1N
    )


@equation
def beam_stage(p: Inputs) -> Beam:
    s = section_of(p)
    steel = bars_of(p)
    b, h = p.width, p.height
    fcd, fyd, fctm = p.alpha_cc * p.fc / p.gamma_c, p.fy / p.gamma_s, mean_tensile_strength(p.fc)
    block = stress_block(p.fc, fcd, fyd)
    tef = smaller(larger(b * h / (2.0 * (b + h)), 2.0 * s.c), pick(s.box, s.wall, np.inf))  # 6.3.2(1)
    Ak, uk, z = (b - tef) * (h - tef), 2.0 * (b + h - 2.0 * tef), 0.9 * s.d
    nu, nd = 0.6 * (1.0 - p.fc / 250.0), steel.n / p.gamma_s  # Eq 6.6N
    given_cot = pick(p.theta > 0.0, 1.0 / np.tan(p.theta), 0.0)
    return Beam(
        valid=s.valid & (nd > 0.0) & (nu > 0.0),
        section=s,
        bottom=face(p, s, block, fctm, steel.bars_bottom, steel.bars_top),
        top=face(p, s, block, fctm, steel.bars_top, steel.bars_bottom),
        given_cot=given_cot,
        fcd=fcd,
        fyd=fyd,
        nu=nu,
        nd=nd,
        tef=tef,
        Ak=Ak,
        uk=uk,
        z=z,
        TRdc=2.0 * Ak * tef * 0.7 * fctm / p.gamma_c,  # Eq 6.26 at fctd
        strut_per_torque=1.0 / (2.0 * nu * fcd * Ak * tef),  # Eq 6.30
        strut_per_shear=1.0 / (s.bw * z * nu * fcd),  # Eq 6.9
        leg_per_torque=0.5 / (Ak * nd),
        leg_per_shear=0.5 / (z * nd),  # Eq 6.8
        pull_per_torque=0.25 * uk / Ak,  # Eq 6.28, half to each chord
        per_z=1.0 / z,
        stirrup_fyd=p.stirrup_fy / p.gamma_s,
        few_stirrups=2.0 * steel.n < 0.08 * np.sqrt(p.fc) * s.bw,  # Eq 9.5N
        wide_for_shear=p.stirrup_spacing > 0.75 * s.d,  # Eq 9.6N
        wide_for_torsion=p.stirrup_spacing > smaller(0.25 * (b + h), s.x),  # 9.2.3(3)
        outside_grades=(p.fc < 12.0) | (p.fc > 90.0) | (smaller(p.fy, p.stirrup_fy) < 400.0) | (p.fy > 600.0),
    )


@equation
def best_cot(beam: Beam, strut: float, legs: float, bending: float, pull: float) -> float:
    """Flatter struts relieve only the stirrups, so the best angle is where they first balance another mode."""
    with_strut = np.sqrt(positive(legs / strut - 1.0))
    with_bottom = code.balancing_cot(legs, 0.0, bending, pull, beam.bottom.strength)
    with_top = code.balancing_cot(legs, 0.0, -bending, pull, beam.top.strength)
    return larger(smaller(smaller(with_strut, 2.5), smaller(with_bottom, with_top)), 1.0)


@equation
def point(beam: Beam, load: Any) -> Verdict:
    T, V, M = abs(load.torque), abs(load.shear), load.moment
    stretched = pick(M < 0.0, beam.top, beam.bottom)
    strut = T * beam.strut_per_torque + V * beam.strut_per_shear
    legs = T * beam.leg_per_torque + V * beam.leg_per_shear
    bending, pull = M * beam.per_z, 0.5 * V + T * beam.pull_per_torque
    cot = pick(beam.given_cot > 0.0, beam.given_cot, best_cot(beam, strut, legs, bending, pull))
    tan = 1.0 / cot
    by_mode = (
        strut * (cot + tan),
        legs * tan,
        positive((pull * cot + bending) * beam.bottom.per_strength),
        positive((pull * cot - bending) * beam.top.per_strength),
        positive(abs(M) * stretched.per_MRd),
    )
    utilisation, mode = govern(by_mode)

    uncracked = T / beam.TRdc + V / stretched.VRdc  # Eq 6.31
    flags = (
        beam.few_stirrups,
        (M != 0.0) & stretched.few_bars,
        beam.wide_for_shear | ((T > 0.0) & beam.wide_for_torsion),
        (M != 0.0) & (mode >= 2.0) & stretched.brittle,
        beam.outside_grades,
        uncracked <= 1.0,
    )
    outputs = (
        np.arctan(tan),
        beam.tef,
        1.0 / (beam.strut_per_torque * (cot + tan)),
        1.0 / (beam.strut_per_shear * (cot + tan)),
        beam.TRdc,
        uncracked,
        T * tan / (2.0 * beam.Ak * beam.stirrup_fyd),
        2.0 * T * beam.pull_per_torque * cot / beam.fyd,
    )
    return Verdict(utilisation, mode, by_mode, flags, outputs)


MODEL = Model(
    name="ec2_2004",
    title="Eurocode 2: torsion, shear and bending",
    source="EN 1992-1-1:2004, 6.1 to 6.3",
    parameters=(
        *shared.REINFORCED,
        Parameter("theta", "degree", "strut angle θ; 0 takes the best", 0.0, low=21.8, high=45.0, or_zero=True),
        Parameter("gamma_c", "1", "partial factor γc of the concrete", 1.5, positive=True),
        Parameter("gamma_s", "1", "partial factor γs of the steel", 1.15, positive=True),
        Parameter("alpha_cc", "1", "factor αcc for long-term effects", 1.0, positive=True, high=1.0),
    ),
    loads=(shared.TORQUE, shared.MOMENT, shared.SHEAR),
    modes=(
        Mode("strut", "diagonal strut crushes", "over", "Eq 6.29, 6.30, 6.9", "λ(T/TRd,max + V/VRd,max) = 1"),
        Mode("stirrups", "stirrups yield", "yield", "Eq 6.8, 6.26, 6.27", "λ(T/(2Ak) + V/(2z)) = nd·cotθ"),
        Mode("bottom", "bottom bars yield", "yield", "Eq 6.18, 6.28", "λ(M/z + (V/2 + T·uk/(4Ak))·cotθ) = Fd"),
        Mode("top", "top bars yield", "yield", "Eq 6.18, 6.28", "λ(−M/z + (V/2 + T·uk/(4Ak))·cotθ) = Fd"),
        Mode("flexure", "bending strength is reached", "yield", "6.1, 3.1.7(3)", "λ|M| = MRd"),
    ),
    outputs=(
        Output("strut_angle", "degree", "θ that was used"),
        Output("effective_wall", "mm", "tef"),
        Output("crushing_torque", "kN·m", "TRd,max (Eq 6.30)"),
        Output("crushing_shear", "kN", "VRd,max (Eq 6.9)"),
        Output("cracking_torque", "kN·m", "TRd,c"),
        Output("cracking_utilisation", "1", "T/TRd,c + V/VRd,c (Eq 6.31)"),
        Output("torsion_stirrups_needed", "mm²/mm", "area of one leg for each unit of length, for the torque alone"),
        Output("torsion_bars_needed", "mm²", "ΣAsl for the torque alone (Eq 6.28)"),
    ),
    flags=(
        Flag("few_stirrups", code.FEW_STIRRUPS),
        Flag("few_bars", code.FEW_BARS),
        code.WIDE_SPACING,
        Flag("over_reinforced", "in bending the concrete crushes before the bars yield", brittle=True),
        Flag("outside_grades", "fc is outside 12 to 90 MPa, or the steel outside 400 to 600 MPa"),
        Flag("minimum_steel_suffices", "Eq 6.31 holds: torsion and shear need only minimum steel", out_of_range=False),
    ),
    derived=(
        DEPTH,
        Derived("z", "z", "mm", "lever arm, 0.9d"),
        Derived("Ak", "Ak", "mm²", "area within the centre line of the wall"),
        Derived("uk", "uk", "mm", "its perimeter"),
        Derived("fcd", "fcd", "MPa", "design strength of the concrete"),
        Derived("fyd", "fyd", "MPa", "design strength of the bars"),
        Derived("nu", "ν", "1", "strength reduction of cracked concrete"),
        Derived("nd", "nd", "N/mm", "design force of one stirrup leg for each unit of length"),
        Derived("bottom.strength", "Fd bottom", "kN", "design force of the bottom bars"),
        Derived("top.strength", "Fd top", "kN", "design force of the top bars"),
        Derived("bottom.MRd", "MRd sagging", "kN·m", "bending strength"),
        Derived("top.MRd", "MRd hogging", "kN·m", "bending strength"),
    ),
    factored=True,
    cost=shared.STEEL_VOLUME,
    beam=beam_stage,
    point=point,
)
