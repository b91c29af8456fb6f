"""Torsion, shear, bending and axial force to AASHTO LRFD (8th edition on), by its general procedure, in SI units."""

from math import radians
from typing import NamedTuple

from ...equations import (
    Flag,
    Output,
    Parameter,
    Revision,
    Term,
    Value,
    cot,
    hypot,
    larger,
    positive,
    ratio,
    smaller,
    sqrt,
    stated,
    step,
    threshold,
    where,
    within,
)  # fmt: skip
from .. import parameters as shared
from ..beam import STEEL_MODULUS, TENDON_MODULUS, Beam, Layers, Tube, tube_of
from ..bending import Bending
from ..plane_sections import Materials
from . import common as code
from . import departures
from .checks import Check, Modes
from .chords import Chords, chord_strengths, chords_as_printed

PHI, AXIAL_PHI = 0.9, 0.75  # 5.5.4.2


def materials_of(s: Beam) -> Materials:
    p, fy = s.p, smaller(s.p.fy, 690)
    alpha1 = step("α1", "5.6.2.2", within(0.85 - 0.02 * (p.fc - 69) / 6.9, 0.75, 0.85))
    beta1 = step("β1", "5.6.2.2", within(0.85 - 0.05 * (p.fc - 27.6) / 6.9, 0.65, 0.85))
    low = step("εcl", "5.6.2.1", 0.002 + 0.002 * within((fy - 414) / 276, 0, 1), meaning="compression-controlled limit")
    high = step("εtl", "5.6.2.1", 0.005 + 0.003 * within((fy - 517) / 173, 0, 1), meaning="tension-controlled limit")

    def phi(strain: Term, face: Layers) -> Term:
        """That of 1.0 for prestress is taken in proportion to the tendons' share."""
        tendons = face.tendons * p.tendon_fy
        most = 0.9 + 0.1 * where(face.prestress > 0, positive(tendons / (tendons + face.bars * fy)), 0.0)
        return step("φf", "5.5.4.2", 0.75 + (most - 0.75) * within((strain - low) / (high - low), 0, 1))

    return Materials(
        "5.6.3", alpha1 * p.fc, beta1, 0.003, fy, p.tendon_fy, 0.003, phi=phi, symbol="φMn", ductile_strain=high
    )


def axial_strength(s: Beam, m: Materials) -> Term:
    P0 = m.stress * (s.Ac - s.all_bars - s.all_tendons) + m.fy * s.all_bars - positive(s.P - 585 * s.all_tendons)
    return step("φPn", "5.6.4.4", positive(0.8 * AXIAL_PHI * P0), "kN", "greatest compression")


def tendon_forces(bending: Bending) -> list[Term]:
    """Aps·fps of the bottom and of the top half, each when bending stretches it to failure."""
    each = zip(bending.planes, bending.both, strict=True)
    return [
        positive(plane.tendon_force(failure.x, plane.face, bending.beam.h - plane.face.cp)) for plane, failure in each
    ]


def shear_depth(bending: Bending) -> Term:
    s, m, face = bending.beam, bending.materials, bending.beam.stretched
    bars, tendons = face.bars * m.fy, s.turned(*tendon_forces(bending))[0]
    de = (bars * (s.h - face.c) + tendons * (s.h - face.cp)) / (bars + tendons)
    de = where(tendons > 0, step("de", "5.7.2.8", de, "mm", "depth of the tension"), s.d)
    return step(
        "dv", "5.7.2.8", larger(de - m.depth * bending.pure.x / 2, 0.9 * de, 0.72 * s.h), "mm", "depth for shear"
    )


def cracking_torque(s: Beam, tube: Tube) -> Term:
    f, Acp, pc = 0.331 * sqrt(s.p.fc), s.b * s.h, 2 * (s.b + s.h)
    most = where(threshold(larger(*s.face_stresses()) > 0.5 * sqrt(s.p.fc)), 1.0, 2.0)
    K = where((s.P > 0) | (s.N != 0), step("K", "5.7.2.1", smaller(sqrt(positive(1 + s.sigma_cp / f)), most)), 1.0)
    # A flange counts as far as ACI 318 lets it.
    reach = smaller(s.h - s.hf, 4 * s.hf)
    overhang = smaller(s.p.overhang_left, reach) + smaller(s.p.overhang_right, reach)
    solid = where(overhang > 0, larger(Acp**2 / pc, (Acp + overhang * s.hf) ** 2 / (pc + 2 * overhang)), Acp**2 / pc)
    return step("Tcr", "5.7.2.1", f * K * where(s.box, 2 * tube.Ak * tube.thinnest, solid), "kN·m", "cracking torque")


class Web(NamedTuple):
    dv: Term
    tube: Tube
    ph: Term
    flow: Term  # T/(2Ao), or 0 where the torque does not count


def effective_shear(s: Beam, web: Web, V: Term) -> Term:
    Veff = where(s.box, V + web.flow * s.d, hypot(V, 0.9 * web.ph * web.flow))
    return step("Veff", "5.7.3.4.2-5, -6", Veff, "kN", "shear with the torque's share")


def steel_strain(s: Beam, web: Web, V: Term) -> Term:
    p, face = s.p, s.stretched
    locked_in = where(p.tendon_fpo > 0, face.tendons * p.tendon_fpo, face.prestress)
    force = step("Fε", "5.7.3.4.2-4", larger(abs(s.M) / web.dv, V) + 0.5 * s.N + V - locked_in, "kN", "its numerator")
    stiffness = STEEL_MODULUS * face.bars + TENDON_MODULUS * face.tendons
    Act = s.area / 2 + where(s.hogging, s.overhang * smaller(s.hf, s.h / 2), 0.0)
    cracks_through = (s.N > 0) & threshold(s.face_stresses()[1] > 0.63 * sqrt(p.fc))
    stretched = positive(force / stiffness) * where(cracks_through, 2.0, 1.0)
    squeezed = ((s.N < 0) | (locked_in > 0)) & (force < 0)
    strain = within(where(squeezed, force / (stiffness + 4800 * sqrt(p.fc) * Act), stretched), -0.0004, 0.006)
    return step("εs", "5.7.3.4.2-4", strain, meaning="strain of the stretched steel")


def beta(s: Beam, web: Web, strain: Term, enough: Term | bool) -> Term:
    sxe = within(35 * web.dv / (where(s.p.fc > 69, 0.0, s.p.aggregate_size) + 16), 305, 2032)
    size = smaller(1295 / (991 + step("sxe", "5.7.3.4.2-7", sxe, "mm", "spacing of the cracks")), 1)
    return step("β", "5.7.3.4.2-1, -2", 4.8 * where(enough, 1.0, size) / (1 + 750 * strain), meaning="for Vc")


def concrete_shear(s: Beam, web: Web, factor: Term) -> Term:
    return step("Vc", "5.7.3.3-3", 0.083 * sqrt(s.p.fc) * s.bv * web.dv * factor, "kN", "the concrete's share")


def strut(s: Beam, web: Web, V: Term) -> Term:
    """5.7.3.3-2, with the torque's share: the code has no crushing limit of its own for torsion."""
    walls = larger(V / (s.bv * web.dv) + web.flow / web.tube.net_web, web.flow / web.tube.flange)
    return where(s.box, walls, effective_shear(s, web, V) / (s.bv * web.dv)) / (PHI * 0.25 * s.p.fc)


def chords_of(bending: Bending, dv: Term) -> Chords:
    s, m, M, phi = bending.beam, bending.materials, abs(bending.beam.M), bending.pure.phi
    steel = [
        (face.bars + s.side / 2) * m.fy + F for face, F in zip((s.bottom, s.top), tendon_forces(bending), strict=True)
    ]
    forces = M / (phi * dv) + 0.5 * s.N / AXIAL_PHI, -M / dv + 0.5 * s.N / AXIAL_PHI
    return chords_as_printed(s, "5.7.3.5", forces, chord_strengths("5.7.3.5", ("Fb", "Ft"), *steel), 1 / (phi * dv))


def tensions(s: Beam, web: Web, V: Term, Vs: Term, cot_theta: Term) -> tuple[Term, Term]:
    """Twice the force that shear and torque add to the stretched chord, and twice that of the torque alone."""
    w = step("w", "5.7.3.5", V / PHI - 0.5 * smaller(Vs, s.V / PHI), "kN")
    twist = web.flow * web.ph / PHI
    solid = 2 * where(twist > 0, hypot(w, 0.45 * twist), w) * cot_theta, 0.9 * twist * cot_theta
    H, of_torsion = where(s.box, (2 * w * cot_theta + twist, twist), solid)
    return (
        step("H", "5.7.3.5, 5.7.3.6.3", H, "kN", "tension that shear and torque add"),
        step("Ht", "5.7.3.6.3", of_torsion, "kN", "that of the torque alone"),
    )


def limits(s: Beam, bending: Bending, modes: Modes, dv: Term, twisted: Term) -> dict[str, Term]:
    p = s.p
    light = abs(s.V - PHI * p.prestress_shear) / (PHI * s.bv * dv) < 0.125 * p.fc
    widest = where(light, smaller(0.8 * dv, 610), smaller(0.4 * dv, 305))  # 5.7.2.6
    stress = 1.6 * 0.63 * sqrt(p.fc) - 1.1 * s.face_stresses(loaded=False)[0]
    Mcr = where(s.P > 0, 1.0, 0.67) * stress * s.section_modulus  # 5.6.3.3
    return {
        "torsion_negligible": ~twisted,
        "few_bars": bending.strength < smaller(Mcr, 1.33 * abs(s.M)),
        "wide_spacing": (s.At_s > 0) & (p.stirrup_spacing > widest),
        "over_reinforced": modes.bending_decides & bending.over_reinforced,
        "outside_grades": (p.fc < 16.5) | (p.fc > 103) | (larger(p.fy, p.stirrup_fy) > 690),
    } | code.detailing(bending, larger(dv, 610), twisted & (s.y0 > 457))


def check(s: Beam) -> Check:
    p, m = s.p, materials_of(s)
    bending, tube = Bending(s, m), tube_of(s, s.b * s.h / (2 * (s.b + s.h)), "5.7.2.1", area="Ao")
    dv, Tcr = shear_depth(bending), cracking_torque(s, tube)
    twisted, ph = (
        threshold(s.T > 0.25 * PHI * Tcr),
        step("ph", "5.7.3.6", 2 * (s.X1 + s.Y1), "mm", "perimeter of the stirrup"),
    )
    web = Web(dv, tube, ph, step("q", "5.7.3.6.2", where(twisted, s.T / (2 * tube.Ak), 0.0), "N/mm", "shear flow"))
    fyt = step("fyt", "5.7.2.7", smaller(p.stirrup_fy, where(twisted, 517.0, 690.0)), "MPa", "stress of the stirrups")
    n = step("n", "5.7.3.3-4", s.At_s * fyt, "N/mm", "yield force of one leg for each unit of length")
    least = step(
        "nmin", "5.7.2.5", 0.083 * sqrt(p.fc) * s.bv, "N/mm", "least force of all legs for each unit of length"
    )
    enough = threshold(s.Av_s * smaller(p.stirrup_fy, 690) >= least)

    Veff = effective_shear(s, web, s.net_shear)
    strain = steel_strain(s, web, Veff)
    theta = step("θ", "5.7.3.4.2-3", radians(29) + radians(3500) * strain, "degree", "angle of the struts")
    cot_theta, factor = step("cotθ", "", cot(theta)), beta(s, web, strain, enough)
    Vc = concrete_shear(s, web, factor)
    Vs = step("Vs", "5.7.3.3-4", s.legs * n * dv * cot_theta, "kN", "shear that yields all the stirrups")
    V = where(
        p.prestress_shear == 0, s.V, step("Vnet", "5.7.3.3", abs(s.V - PHI * p.prestress_shear), "kN", "less φVp")
    )
    twist, shear = web.flow / PHI, V / (PHI * s.legs * dv)
    stirrups = larger(ratio(twist, n * cot_theta), (twist + shear) * s.legs * dv / (Vs + Vc))
    chords, (H, of_torsion) = chords_of(bending, dv), tensions(s, web, V, Vs, cot_theta)
    modes = Modes(
        {"strut": strut(s, web, V), "stirrups": stirrups, "flexure": bending.utilisation}
        | {"axial": positive(-s.N) / axial_strength(s, m)}
        | {face: where((s.V > 0) | twisted, u, 0.0) for face, u in chords.at(H, of_torsion, of_torsion).items()}
    )

    with_least, without = (concrete_shear(s, web, beta(s, web, strain, each)) for each in (True, False))
    needed = larger((twist + positive(shear - with_least / (s.legs * dv))) / cot_theta, least / s.legs) / fyt
    Tn = step("Tn", "5.7.3.6.2", 2 * tube.Ak * n * cot_theta, "kN·m", "torque that yields the stirrups")
    F: Value = stated("F", "5.7.3.5", chords.stretched.lines[0].force + H / 2, "kN", "force in the tension chord")
    few = ~enough & (twisted | (s.V > 0.5 * PHI * (Vc + p.prestress_shear)))  # 5.7.2.3
    return Check(
        bending=bending,
        modes=modes,
        concrete=where(enough, 0.0, modes["stirrups"]),
        flags=limits(s, bending, modes, dv, twisted) | {"few_stirrups": few},
        outputs={
            "concrete_shear": PHI * Vc,
            "crushing_shear": PHI * (0.25 * p.fc * s.bv * dv + p.prestress_shear),
            "strut_angle": theta,
            "cracking_torque": Tcr,
        },
        derived=[dv, tube.Ak, ph, Veff, strain, factor, Vc, Vs, Tn, F],
        stirrups_needed=where(twisted | (V > PHI * without), needed, 0.0),
        chord_strengths=chords.strengths,
    )


_LIBRARY = "library: civilpy"
_FPO = "locked-in stress fpo, often 0.7fpu; 0 takes the effective prestress"
MODEL = code.code_model(
    check,
    name="aashto_lrfd",
    title="AASHTO LRFD bridge design",
    source="AASHTO LRFD Bridge Design Specifications, 8th edition on, 5.6 and 5.7",
    parameters=(
        *code.US_BEAM,
        shared.AGGREGATE,
        Parameter("tendon_fpo", "MPa", _FPO, 0.0, usual=(300.0, 2000.0), group="prestress", rare=True, symbol="fpo"),
        shared.PEAK_MOMENT,
    ),
    modes=(
        *code.truss_modes(
            ("5.7.3.3-2", f"{_LIBRARY}, for shear"), ("5.7.3.3-4, 5.7.3.6.2", f"{_LIBRARY}, each action alone")
        ),
        code.flexure_mode("5.6.3, 5.5.4.2"),
        *code.chord_modes("5.7.3.5, 5.7.3.6.3", f"{_LIBRARY}, without torsion"),
        code.axial_mode("5.6.4.4"),
        code.concrete_mode("5.7.3.4.2-2", _LIBRARY),
    ),
    outputs=(code.STRUT_ANGLE, Output("cracking_torque", "kN·m", "Tcr")),
    flags=(
        Flag("torsion_negligible", "the torque is below 0.25φTcr", out_of_range=False),
        code.FEW_STIRRUPS,
        code.FEW_BARS,
        code.WIDE_SPACING,
        code.OVER_REINFORCED,
        Flag("outside_grades", "fc is outside 16.5 to 103 MPa, or a steel above 690 MPa"),
    ),
    departures=departures.AASHTO_LRFD,
    revisions=(
        Revision(
            "Revision 1 overestimated chords, tendons in the other half, inclined tendons, strong stirrups in torsion, "
            "and compressed bars.",
            modes_before=7,
        ),
    ),
)
