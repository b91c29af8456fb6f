"""Twelve failure modes under torsion, bending and shear (Yousif 1974, chapters 3 to 5).

Each mode function gives 1/λ for a sagging moment; `point` turns the beam over and back.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from . import cracking
from . import over_reinforced as concrete
from . import parameters as shared
from .algebra import TIE, closing_root, cube_root, equation, govern, opening_root, pick, positive, two_ratios
from .declaration import Derived, Flag, Inputs, Mode, Model, Option, Output, Parameter, Shared, Verdict
from .section import DEPTH, STEEL_FORCES, STIRRUP_CAGE, Section, Steel, section_of, steel_of

AT_CRACK_ANGLE = 1  # positions among the choices of the options
STRESS_BLOCK = 1


class Face(NamedTuple):
    """The beam with one face stretched: `mb` is that face's steel and `mt` the other's."""

    mb: float
    mt: float
    per_mb: float
    y1_factor: float
    per_l3: float
    per_s1: float


class Compression(NamedTuple):
    zone: concrete.Zone
    sagging: concrete.ZoneSteel
    hogging: concrete.ZoneSteel


class Crushing(NamedTuple):
    utilisation: float


class FirstCrack(NamedTuple):
    utilisation: float
    run: float  # cotθ1 = run / rise
    rise: float
    by_prestress: float


class Beam(NamedTuple):
    valid: bool
    at_crack_angle: bool
    wide_spacing: bool
    section: Section
    steel: Steel
    uncracked: cracking.Uncracked
    compression: Compression
    sagging: Face
    hogging: Face
    Ts: float
    ta: float
    Tdu: float
    Vsc: float
    per_Ts: float
    per_Ms: float
    per_Vs: float
    per_X1: float
    height_share: float
    yield_factor: float
    per_y2: float
    per_l2: float
    per_s2: float
    per_Tdu: float
    per_Tsc: float
    per_Vsc: float


@equation
def truss_torque(s: Section, steel: Steel) -> float:
    """Ts, at which the stirrups yield under struts at 45°."""
    return 2.0 * steel.n * s.X1 * s.Y1


@equation
def steel_ratios(s: Section, steel: Steel) -> tuple[float, float]:
    """mb and mt."""
    per_stirrups = 1.0 / (steel.n * (s.X1 + s.Y1))
    return steel.Fb * per_stirrups, steel.Ft * per_stirrups


@equation
def yield_at_crack_angle(m: float, cot: float) -> float:
    """T/Ts of Eq 3.40 and 4.17."""
    return (cot * cot + m) / (2.0 * cot)


@equation
def shear_strength(p: Inputs, s: Section, n: float, stretched_area: float, cot2: float) -> float:
    """The right side of Eq 5.11."""
    web = s.bw * s.d
    return 0.4 * cube_root(100.0 * stretched_area * p.fcu * web * web) + 2.0 * n * s.Y1 * cot2


@equation
def lever_arm_factor(p: Inputs, s: Section, net_force: float) -> float:
    """kz, Eq 4.12."""
    if p.lever_arm != STRESS_BLOCK:
        return 1.0
    return positive(s.d / s.Y1 * (1.0 - 0.75 * positive(net_force) / (p.width * s.d * p.fcu)))


@equation
def face(mb: float, mt: float, interlock: float, kz: float, shear: float) -> Face:
    per_l3, per_s1 = two_ratios(1.0, mt + interlock, 1.0, shear)
    # A bare 1/mb would be moved behind the choice of face, into the load loop.
    return Face(mb, mt, pick(mb > 0.0, 1.0 / mb, np.inf), 1.0 / kz, per_l3, per_s1)


@equation
def beam_stage(p: Inputs) -> Beam:
    s = section_of(p)
    steel = steel_of(p)
    uncracked = cracking.uncracked(p, s)
    cot2 = uncracked.cot2
    Ts = truss_torque(s, steel)
    per_Ts = 1.0 / Ts
    ta = concrete.interlock_torque(s, uncracked.f0) * per_Ts
    mb, mt = steel_ratios(s, steel)
    m = 0.5 * (mb + mt)
    bottom = concrete.layer(steel.bars_bottom, p.tendon_area_bottom, p.prestress_bottom, p.unbonded_length)
    top = concrete.layer(steel.bars_top, p.tendon_area_top, p.prestress_top, p.unbonded_length)
    zone = concrete.zone_of(p, s, bottom, top)
    Tdu = concrete.spalling_torque(p, s, steel, cot2)
    Vsc = concrete.strut_shear(p, s)
    at_crack_angle = p.angle == AT_CRACK_ANGLE
    y2_strength = yield_at_crack_angle(m, cot2) if at_crack_angle else np.sqrt(m)
    per_X1, per_sides = two_ratios(1.0, s.X1, 1.0, s.X1 + s.Y1)
    per_l2, per_s2 = two_ratios(cot2, m + ta * cot2, 1.0, cot2 + ta)
    per_Tdu, per_Vsc = two_ratios(1.0, Tdu, 1.0, Vsc)
    return Beam(
        valid=s.valid & (steel.n > 0.0),
        at_crack_angle=at_crack_angle,
        wide_spacing=p.stirrup_spacing > 0.25 * (s.X1 + s.Y1),
        section=s,
        steel=steel,
        uncracked=uncracked,
        compression=Compression(
            zone, concrete.zone_steel(p, s, zone, bottom, top), concrete.zone_steel(p, s, zone, top, bottom)
        ),
        sagging=face(
            mb,
            mt,
            ta * cot2,
            p.spacing_factor * lever_arm_factor(p, s, steel.Fb - steel.Ft),
            shear_strength(p, s, steel.n, steel.bars_bottom + p.tendon_area_bottom, cot2),
        ),
        hogging=face(
            mt,
            mb,
            ta * cot2,
            p.spacing_factor * lever_arm_factor(p, s, steel.Ft - steel.Fb),
            shear_strength(p, s, steel.n, steel.bars_top + p.tendon_area_top, cot2),
        ),
        Ts=Ts,
        ta=ta,
        Tdu=Tdu,
        Vsc=Vsc,
        per_Ts=per_Ts,
        per_Ms=2.0 * s.X1 * per_Ts * per_sides,
        per_Vs=s.X1 * per_Ts,
        per_X1=per_X1,
        height_share=s.Y1 * per_sides,
        yield_factor=1.0 / p.spacing_factor,
        per_y2=1.0 / (p.spacing_factor * y2_strength),
        per_l2=per_l2,
        per_s2=per_s2,
        per_Tdu=per_Tdu,
        per_Tsc=concrete.strut_per_torque(p, s, steel),
        per_Vsc=per_Vsc,
    )


@equation
def y1(beam: Beam, f: Face, t: float, mu: float, v: float, cracks: FirstCrack) -> float:
    if beam.at_crack_angle:
        cot1 = positive(cracks.run / cracks.rise)
        return positive((2.0 * t * cot1 + mu) / (cot1 * cot1 + f.mb) * f.y1_factor)  # Eq 4.5
    return positive(opening_root(t * (t + v * beam.height_share), mu, f.per_mb) * f.y1_factor)  # Eq 4.8, 4.33


@equation
def y2(beam: Beam, side: float) -> float:
    return positive(side * beam.per_y2)  # Eq 4.17, 4.18


@equation
def y3(beam: Beam, f: Face, t: float, mu: float) -> float:
    if beam.at_crack_angle:
        cot2 = beam.uncracked.cot2
        return positive((2.0 * t * cot2 - mu) / (cot2 * cot2 + f.mt)) * beam.yield_factor  # Eq 4.21
    return closing_root(t * t, mu, f.mt) * beam.yield_factor  # Eq 4.22


@equation
def l1(beam: Beam, f: Face, t: float, mu: float, cracks: FirstCrack) -> float:
    # Eq 5.3, with cotθ1 = run/rise multiplied out.
    return positive((t * cracks.run + mu * cracks.rise) / (f.mb * cracks.rise + beam.ta * cracks.run))


@equation
def l2(beam: Beam, side: float) -> float:
    return side * beam.per_l2  # Eq 5.5


@equation
def l3(beam: Beam, f: Face, t: float, mu: float) -> float:
    return positive(t * beam.uncracked.cot2 - mu) * f.per_l3  # Eq 5.7


@equation
def s1(beam: Beam, f: Face, load: cracking.Load) -> float:
    return (load.V + load.T * beam.per_X1) * f.per_s1  # Eq 5.11


@equation
def s2(beam: Beam, side: float) -> float:
    return side * beam.per_s2  # Eq 5.12


@equation
def s3(beam: Beam, t: float) -> float:
    return t * beam.per_s2  # Eq 5.13


@equation
def o1(part: Compression, load: cracking.Load) -> Crushing:
    steel = pick(load.hogging, part.hogging, part.sagging)
    return Crushing(concrete.compression_zone(part.zone, steel, load.M, load.twist_squared))


@equation
def o2(beam: Beam, load: cracking.Load) -> float:
    return load.T * beam.per_Tdu  # Eq 3.49


@equation
def o3(beam: Beam, load: cracking.Load) -> float:
    return positive(load.T * beam.per_Tsc) + load.V * beam.per_Vsc  # Eq 5.27


@equation
def outside_yield_band(beam: Beam, f: Face, load: cracking.Load) -> bool:
    """Eq 4.34 for m' from 0.5 to 1.75, multiplied by T. It sets no limit on pure bending."""
    bending = 2.0 * load.M * (1.0 - beam.height_share)
    low = 0.5 * load.T + np.sqrt(0.5) * bending
    high = 1.75 * load.T + np.sqrt(1.75) * bending
    return (load.T > 0.0) & ((f.mb * load.T < low) | (f.mb * load.T > high))


@equation
def first_crack(part: cracking.Uncracked, load: cracking.Load) -> FirstCrack:
    found = cracking.cracks(part, load)
    return FirstCrack(cracking.first_crack(found), found.run, found.rise, pick(found.by_prestress, 1.0, 0.0))


@equation
def point(beam: Beam, load: cracking.Load, cracks: FirstCrack, crushing: Crushing) -> Verdict:
    f = pick(load.hogging, beam.hogging, beam.sagging)
    t, mu, v = load.T * beam.per_Ts, load.M * beam.per_Ms, load.V * beam.per_Vs
    side = t + 0.5 * v

    y_bottom, y_top = y1(beam, f, t, mu, v, cracks), y3(beam, f, t, mu)
    l_bottom, l_top = l1(beam, f, t, mu, cracks), l3(beam, f, t, mu)
    y_bottom, y_top = pick(load.hogging, (y_top, y_bottom), (y_bottom, y_top))
    l_bottom, l_top = pick(load.hogging, (l_top, l_bottom), (l_bottom, l_top))
    by_mode = (
        y_bottom, y2(beam, side), y_top,
        l_bottom, l2(beam, side), l_top,
        s1(beam, f, load), s2(beam, side), s3(beam, t),
        crushing.utilisation, o2(beam, load), o3(beam, load),
    )  # fmt: skip
    utilisation, mode = govern(by_mode)

    at_cracking = cracks.utilisation
    cracks_last = at_cracking < utilisation * TIE
    utilisation, mode = pick(cracks_last, at_cracking, utilisation), pick(cracks_last, float(len(by_mode)), mode)

    yields = mode < 3.0
    flags = (
        beam.uncracked.highly_prestressed,
        cracks.by_prestress > 0.0,
        yields & (v > t),  # V·X1/T > 1
        yields & outside_yield_band(beam, f, load),
        beam.wide_spacing,
    )
    flange_angle, web_angle = cracking.crack_angles(beam.uncracked, cracks.run, cracks.rise)
    return Verdict(utilisation, mode, by_mode, flags, (flange_angle, web_angle, at_cracking))


_AT_CRACK_ANGLE = {
    "Y1": ("Eq 4.5", "λ(2t·cotθ1 + μ) = cot²θ1 + mb"),
    "Y2": ("Eq 4.17", "λ(t + v/2) = (cot²θ2 + m')/(2cotθ2)"),
    "Y3": ("Eq 4.21", "λ(2t·cotθ2 − μ) = cot²θ2 + mt"),
}


def cite_options(model: Model, options: Mapping[str, Any], convert: Any) -> Model:
    """So that a calculation sheet shows the equations that were used."""
    modes = list(model.modes)
    if options.get("angle") == "crack":
        for position, (source, text) in enumerate(_AT_CRACK_ANGLE.values()):
            modes[position] = replace(modes[position], source=source, equation=text)
    if options.get("lever_arm") == "stress_block":
        modes[0] = replace(modes[0], source=f"{modes[0].source}, 4.12", equation=f"{modes[0].equation}; then λ·kz")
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
        Parameter("alpha_psi", "1", "weakening of the compression zone by torsion; 2 without effective stirrups", 1.0),
        Parameter("stirrup_eccentricity", "1", "offset e of the stirrup in a box wall, over the wall", 0.0, high=1.0),
        Parameter("spacing_factor", "1", "factor on the strength of Y1 to Y3; Yousif suggests 0.9", 1.0, positive=True),
    ),
    loads=(shared.TORQUE, shared.MOMENT, shared.SHEAR),
    options=(
        Option("angle", "strut angle of Y1 to Y3; `crack` takes Eq 4.5, 4.17 and 4.21", ("plastic", "crack")),
        Option("lever_arm", "lever arm of Y1; `stress_block` applies kz of Eq 4.12", ("cage", "stress_block")),
    ),
    modes=(
        Mode("Y1", "stirrups and bottom bars yield", "yield", "Eq 4.8, 4.32, 4.33",
             "λ²(t² + t·v·Y1/(X1 + Y1)) + λμ = mb"),
        Mode("Y2", "stirrups and one side's bars yield", "yield", "Eq 4.18", "λ(t + v/2) = √m'"),
        Mode("Y3", "stirrups and top bars yield", "yield", "Eq 4.22", "λ²t² − λμ = mt"),
        Mode("L1", "bottom bars yield, interlock fails", "partial", "Eq 5.3", "λ(t·cotθ1 + μ) = mb + ta·cotθ1"),
        Mode("L2", "side bars yield, interlock fails", "partial", "Eq 5.5", "λ(t + v/2) = m'/cotθ2 + ta"),
        Mode("L3", "top bars yield, interlock fails", "partial", "Eq 5.7", "λ(t·cotθ2 − μ) = mt + ta·cotθ2"),
        Mode("S1", "stirrups yield in shear", "partial", "Eq 5.11",
             "λ(V + T/X1) = 0.4·∛(100·Asb·fcu/(bw·d))·bw·d + 2n·Y1·cotθ2"),
        Mode("S2", "stirrups yield on one side", "partial", "Eq 5.12", "λ(t + v/2) = cotθ2 + ta"),
        Mode("S3", "stirrups yield at the top", "partial", "Eq 5.13", "λt = cotθ2 + ta"),
        Mode("O1", "compression zone crushes", "over", "Eq 5.31 to 5.38", "λM = Msc"),
        Mode("O2", "corner spalls", "over", "Eq 3.49", "λT = Tdu"),
        Mode("O3", "diagonal strut crushes", "over", "Eq 5.27", "λ(T/Tsc + V/Vsc) = 1"),
        Mode("cracking", "fails as it cracks", "cracking", "Eq 2.10, 2.23, 2.24",
             "the cracking load, where it is above the weakest of the twelve", competes=False),
    ),
    outputs=(*cracking.ANGLES, Output("cracking_utilisation", "1", "load / cracking load")),
    flags=(
        *cracking.FLAGS,
        Flag("high_shear", "a yield mode governs although V·X1/T is above 1 (section 4.5.4)"),
        Flag("steel_ratio", "a yield mode governs although the ratio of bars to stirrups is outside Eq 4.34"),
        Flag("wide_spacing", "the stirrup spacing is above (X1 + Y1)/4"),
    ),
    derived=(
        *STIRRUP_CAGE,
        DEPTH,
        *STEEL_FORCES,
        Derived("Ts", "Ts", "kN·m", "2n·X1·Y1; t = T/Ts, μ = M/(n·Y1·(X1 + Y1)), v = V/(2n·Y1)"),
        Derived("sagging.mb", "mb", "1", "Fb/(n(X1 + Y1)); m' = (mb + mt)/2"),
        Derived("sagging.mt", "mt", "1", "Ft/(n(X1 + Y1))"),
        Derived("uncracked.f0", "f0", "MPa", "basic tensile strength"),
        Derived("uncracked.cot2", "cotθ2", "1", "slope of the web crack"),
        Derived("ta", "ta", "1", "torque carried by aggregate interlock, over Ts"),
        Derived("Tdu", "Tdu", "kN·m", "corner-spalling torque"),
        Derived("Vsc", "Vsc", "kN", "web-crushing shear"),
    ),
    mirrored=(("Y1", "Y3"), ("L1", "L3")),
    cost=shared.STEEL_AND_TENDONS,
    beam=beam_stage,
    load=cracking.load_stage,
    shared=(
        Shared("uncracked", first_crack, cracking.MODEL.parameters),
        Shared("compression", o1, (*shared.BARS, *shared.TENDONS, shared.UNBONDED)),
    ),
    point=point,
    configure=cite_options,
)  # fmt: skip
