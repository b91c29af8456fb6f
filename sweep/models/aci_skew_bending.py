"""Skew bending as in ACI 318 before 1995 (course notes 1.054/1.541, Outline 10)."""

from typing import Any, NamedTuple

import numpy as np

from . import parameters as shared
from .algebra import equation, govern, pick, positive, smaller
from .declaration import Derived, Flag, Inputs, Mode, Model, Output, Verdict
from .section import DEPTH, STIRRUP_CAGE, STIRRUP_FORCE, Section, Steel, bars_of, section_of

PHI = 0.75
PSI = 4.4482216152605 / 25.4**2  # in MPa


class Beam(NamedTuple):
    valid: bool
    thin_wall: bool
    wide_spacing: bool
    section: Section
    steel: Steel
    stirrup_fy: float
    T0: float
    V0: float
    Tcr: float
    alpha_t: float
    per_T0: float
    per_V0: float
    leg_per_torque: float
    leg_per_shear: float


@equation
def beam_stage(p: Inputs) -> Beam:
    s = section_of(p)
    root_fc = np.sqrt(p.fc * PSI)  # √fc in psi, as a stress in MPa
    block = s.x * s.x * s.y * pick(s.box, smaller(4.0 * s.wall / s.x, 1.0), 1.0)
    T0, V0 = 0.8 * root_fc * block, 2.0 * root_fc * s.bw * s.d
    alpha_t = smaller(0.66 + 0.33 * s.ys / s.xs, 1.5)
    return Beam(
        valid=s.valid,
        thin_wall=s.box & (s.wall < 0.1 * s.x),
        wide_spacing=p.stirrup_spacing > smaller(0.25 * (s.xs + s.ys), 12.0 * 25.4),
        section=s,
        steel=bars_of(p),
        stirrup_fy=p.stirrup_fy,
        T0=T0,
        V0=V0,
        Tcr=2.0 * root_fc * block,
        alpha_t=alpha_t,
        per_T0=1.0 / T0,
        per_V0=1.0 / V0,
        leg_per_torque=1.0 / (alpha_t * s.xs * s.ys),
        leg_per_shear=0.5 / s.d,
    )


@equation
def point(beam: Beam, load: Any) -> Verdict:
    T, V = abs(load.torque), abs(load.shear)
    concrete = np.sqrt((T * beam.per_T0) ** 2 + (V * beam.per_V0) ** 2)  # 1/λc
    leg = T * beam.leg_per_torque + V * beam.leg_per_shear
    stirrups = positive(concrete * leg / (PHI * (leg + beam.steel.n * concrete)))
    by_mode = (stirrups, pick(T > 0.0, concrete * (0.2 / PHI), 0.0))
    utilisation, mode = govern(by_mode)

    Tc, Vc = positive(T / concrete), positive(V / concrete)
    legs_needed = positive(T / PHI - Tc) * beam.leg_per_torque / beam.stirrup_fy
    bars_needed = 2.0 * legs_needed * (beam.section.xs + beam.section.ys)
    negligible = 0.25 * PHI * beam.Tcr > T
    flags = (negligible, beam.steel.total_area < bars_needed, beam.wide_spacing, beam.thin_wall)
    return Verdict(utilisation, mode, by_mode, flags, (beam.Tcr, Tc, Vc, legs_needed, bars_needed))


MODEL = Model(
    name="aci_skew_bending",
    title="Torsion and shear by skew bending: ACI 318 before 1995",
    source="Course notes 1.054/1.541, Outline 10",
    parameters=shared.REINFORCED,
    loads=(shared.TORQUE, shared.SHEAR),
    modes=(
        Mode("stirrups", "stirrups yield", "yield", "Tu ≤ φ(Tc + Ts)", "λ = φ[λc + n/(T/(αt·xs·ys) + V/(2d))]"),
        Mode("crushing", "concrete crushes first", "over", "Ts ≤ 4Tc", "λ = 5φ·λc, where T > 0"),
    ),
    outputs=(
        Output("cracking_torque", "kN·m", "Tcr = 2√fc·x²y, in psi"),
        Output("concrete_torque", "kN·m", "Tc = λc·T"),
        Output("concrete_shear", "kN", "Vc = λc·V"),
        Output("torsion_stirrups_needed", "mm²/mm", "At/s of one leg, for the torque alone"),
        Output("torsion_bars_needed", "mm²", "Al = 2At(xs + ys)/s"),
    ),
    flags=(
        Flag("torsion_negligible", "the torque is below 0.5φ√fc·x²y and may be neglected", out_of_range=False),
        Flag("too_few_bars", "the bars add up to less than Al"),
        Flag("wide_spacing", "the stirrup spacing is above (xs + ys)/4 or 12 in"),
        Flag("thin_wall", "a wall is thinner than x/10 and may buckle"),
    ),
    derived=(
        *STIRRUP_CAGE,
        DEPTH,
        STIRRUP_FORCE,
        Derived("T0", "T0", "kN·m", "concrete's share in pure torsion; λc = 1/√((T/T0)² + (V/V0)²)"),
        Derived("V0", "V0", "kN", "concrete's share in pure shear"),
        Derived("alpha_t", "αt", "1", "efficiency of the stirrups; φ = 0.75"),
    ),
    factored=True,
    cost=shared.STEEL_VOLUME,
    beam=beam_stage,
    point=point,
)
