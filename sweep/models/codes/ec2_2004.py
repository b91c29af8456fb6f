"""Torsion, shear, bending and axial force to EN 1992-1-1:2004. `p.national` holds the values of the annex."""

from math import inf
from typing import NamedTuple

from ...equations import (
    Flag,
    Option,
    Output,
    Parameter,
    Revision,
    Term,
    Value,
    atan,
    cbrt,
    cot,
    hypot,
    interpolate,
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
from ...equations.balance import Strut, cot_theta_at_struts, flattest_cot
from .. import parameters as shared
from ..beam import Beam, Layers, Tube, tube_of
from ..bending import Bending, with_least_eccentricity
from ..plane_sections import eurocode_block
from . import common as code
from . import departures, torsion_bars
from .annexes import NAMES, with_annex
from .checks import Check, Modes, strut_angle
from .chords import chords_by_planes


class Strengths(NamedTuple):
    fcd: Term
    fck: Term  # this and the next two are for shear and torsion
    fcwd: Term
    fctd: Term
    fyd: Term
    fpd: Term
    fywd: Term


def counted_yield_stress(s: Beam, fy: Term) -> Term:
    return smaller(fy, s.p.national.fyk_max) if s.p.national.fyk_max else fy


def design_strengths(s: Beam) -> Strengths:
    p, na = s.p, s.p.national
    fcd = step("fcd", "Eq 3.15", p.alpha_cc * p.fc / p.gamma_c, "MPa", "design strength of the concrete")
    fck = step("fck,v", "annex", smaller(p.fc, na.fck_max_shear), "MPa", "fck in shear") if na.fck_max_shear else p.fc
    fcwd = fcd
    if na.fck_max_shear or na.alpha_cc_shear:
        fcwd = step("fcwd", "annex", (na.alpha_cc_shear or p.alpha_cc) * fck / p.gamma_c, "MPa", "fcd in shear")
    gamma_ct = step("γct", "annex", p.gamma_c * (na.gamma_ct / na.gamma_c)) if na.gamma_ct else p.gamma_c
    fctd = step("fctd", "Eq 3.16", na.alpha_ct * 0.7 * code.tensile_strength(fck) / gamma_ct, "MPa", "in tension")
    fyk, fywk = counted_yield_stress(s, p.fy), counted_yield_stress(s, p.stirrup_fy)
    fywd = smaller(fywk / p.gamma_s, 0.8 * fywk) if p.strut_strength == "6.10N" else fywk / p.gamma_s
    return Strengths(
        fcd,
        fck,
        fcwd,
        fctd,
        step("fyd", "3.2.7", fyk / p.gamma_s, "MPa", "design strength of the bars"),
        step("fpd", "3.3.6", p.tendon_fy / p.gamma_s, "MPa", "design strength of the tendons"),
        step("fywd", "6.2.3(3)", fywd, "MPa", "design strength of the stirrups"),
    )


def bending_of(s: Beam, f: Strengths) -> Bending:
    e0 = step("e0", "6.1(4)", larger(s.h / 30, 20), "mm", "least eccentricity")
    return with_least_eccentricity(s, eurocode_block("6.1", s.p.fc, f.fcd, f.fyd, f.fpd), "6.1(4)", e0)


def nu(s: Beam, f: Strengths, in_torsion: bool = False) -> Term:
    na = s.p.national
    value = na.nu * (na.nu_start - f.fck / na.nu_divisor) if na.nu_divisor else na.nu
    value = smaller(value, na.nu_max) if na.nu_max else value
    if na.nu_min and (na.nu_min_in_torsion or not in_torsion):
        value = larger(value, na.nu_min)
    if na.nu_up_to_fck:
        value = where(threshold(f.fck <= na.nu_up_to_fck), value, 0.6 * (1 - f.fck / 250))
    return step("ν", "Eq 6.6N", value, meaning="for cracked concrete")


def cracked_shear(s: Beam, f: Strengths) -> Term:
    p, na, d = s.p, s.p.national, s.d
    k = step("k", "6.2.2(1)", smaller(1 + sqrt(200 / d), 2), meaning="size factor")
    rho = step("ρl", "6.2.2(1)", smaller((s.stretched.bars + s.stretched.tendons) / (s.bw * d), 0.02))
    C = where(p.aggregate_size < 16, na.c_rdc_fine or na.c_rdc, na.c_rdc) / p.gamma_c
    least = interpolate(d, [(600, na.v_min), (800, na.v_min_deep)]) if na.v_min_deep else na.v_min
    least = least / p.gamma_c if na.v_min_over_gamma_c else least
    v_min = step("vmin", "Eq 6.3N", least * k**1.5 * sqrt(f.fck), "MPa")
    k1 = where(s.sigma_cp < 0, na.k1_tension or na.k1, na.k1)
    stress = larger(C * k * cbrt(100 * rho * f.fck), v_min) + k1 * smaller(s.sigma_cp, 0.2 * f.fcwd)
    return step("VRd,c", "Eq 6.2", positive(stress) * s.bv * d, "kN", "shear strength without stirrups")


def uncracked_shear(s: Beam, f: Strengths) -> Term:
    """At the centroid, and where the web meets a flange."""

    def at(depth: Value) -> Term:
        stress = (1 - s.p.alpha_l) * s.stress_at(depth, loaded=False) - s.stress_at(depth)
        sigma = step("σ", "6.2.2(2)", stress, "MPa", "compression at that depth")
        return s.I * s.bv / s.first_moment(depth) * sqrt(positive(f.fctd**2 + sigma * f.fctd))

    top, bottom = larger(where(s.overhang > 0, s.hf, 0.0), s.tf), s.h - s.tf
    V = smaller(at(within(s.yc, top, bottom)), where(top > 0, at(top), inf), where(s.box, at(bottom), inf))
    return step("VRd,c", "Eq 6.4", V, "kN", "shear strength where bending has not cracked the beam")


def concrete_shear(s: Beam, f: Strengths) -> tuple[Term, Term]:
    """Beside a torque, and without one."""
    most = step("Vmax", "Eq 6.5", 0.5 * s.bv * s.d * nu(s, f) * f.fcwd, "kN", "greatest shear without stirrups")
    cracked, prestressed = smaller(cracked_shear(s, f), most), (s.P > 0) & (s.At_s <= 0)
    whole = where(threshold(larger(*s.face_stresses()) < f.fctd), smaller(uncracked_shear(s, f), most), cracked)
    return cracked, where(prestressed, whole, cracked)


def lever_arm(s: Beam, bending: Bending) -> Term:
    at_failure = stated("zu", "6.2.3(1)", bending.lever_arm(), "mm", "lever arm at bending failure, with N held")
    z = where((s.P > 0) | (s.N != 0), smaller(0.9 * s.d, at_failure), 0.9 * s.d)
    if s.p.national.z_from_cover:
        cover = s.p.cover + s.p.stirrup_diameter
        z = smaller(z, larger(s.d - cover - 30, s.d - 2 * cover))
    return step("z", "6.2.3(1)", where(s.p.lever_arm > 0, s.p.lever_arm, z), "mm", "lever arm")


def alpha_cw(s: Beam, f: Strengths) -> Term:
    """Only prestress raises it. Any heavy compression lowers it."""
    r = positive(s.sigma_cp / f.fcwd)
    raised = where((s.P > 0) & s.p.national.prestress_helps_struts, smaller(1 + r, 1.25), 1.0)
    alpha = where(s.sigma_cp > 0, positive(smaller(raised, 2.5 * (1 - r))), 1.0)
    return step("αcw", "Eq 6.11N", alpha, meaning="for the stress in the compression chord")


def crushing_shear(s: Beam, f: Strengths, z: Term, cot_theta: Value) -> Term:
    na, nu1 = s.p.national, nu(s, f)
    if s.p.strut_strength == "6.10N" and not na.nu1_is_nu:
        nu1 = step("ν1", "Eq 6.10N", within(0.9 - f.fck / 200, 0.5, na.nu1_max))
    V = alpha_cw(s, f) * s.bv * z * nu1 * f.fcwd / (cot_theta + 1 / cot_theta)
    return step("VRd,max", "Eq 6.9", V, "kN", "shear that crushes the web")


def cot_limit(s: Beam, f: Strengths, z: Term, tube: Tube) -> Value:
    p, na = s.p, s.p.national
    high: Value = p.cot_theta_max
    if na.cot_theta_max_tension:
        high = where(s.N > 0, smaller(high, na.cot_theta_max_tension), high)
    if na.cot_theta_from_shear:
        r = s.sigma_cp / f.fcwd
        Vcc = 0.24 * cbrt(f.fck) * (1 - 1.2 * r) * s.bv * z
        V = s.net_shear + s.T * z / (2 * tube.Ak) * s.bw / tube.web  # a wall's stress, over the whole web
        high = where(V > Vcc, smaller((1.2 + 1.4 * r) / (1 - Vcc / V), high), high)
    return larger(high, p.cot_theta_min)


def equivalent_tube(s: Beam) -> Tube:
    cover = 2 * s.c
    wall = cover if s.p.national.wall_from_cover else larger(s.b * s.h / (2 * (s.b + s.h)), cover)
    return tube_of(s, step("tef", "6.3.2(1)", wall, "mm", "effective wall"), "6.3.2(1)", follows_bars=True)


def cracking_torque(s: Beam, f: Strengths, tube: Tube) -> Term:
    """The code is silent on axial tension, which lowers it here as it does the principal stress."""
    tension = where(s.sigma_cp < 0, sqrt(positive(1 + s.sigma_cp / f.fctd)), 1.0)
    return step("TRd,c", "6.3.2(5)", 2 * tube.Ak * tube.thinnest * f.fctd * tension, "kN·m", "cracking torque")


def crushing_torque(s: Beam, f: Strengths, tube: Tube, wall: Term, cot_theta: Value) -> Term:
    strength = s.p.national.nu_torsion * nu(s, f, in_torsion=True) * alpha_cw(s, f) * f.fcwd
    T = 2 * strength * tube.Ak * wall / (cot_theta + 1 / cot_theta)
    return step("TRd,max", "Eq 6.30", T, "kN·m", "torque that crushes a wall")


def strut(s: Beam, f: Strengths, z: Term, tube: Tube, cot_theta: Value) -> Term:
    """Eq 6.29, wall by wall."""
    t, flange = (ratio(s.T, crushing_torque(s, f, tube, wall, cot_theta)) for wall in (tube.net_web, tube.flange))
    v = ratio(s.net_shear, crushing_shear(s, f, z, cot_theta))
    web = where(s.box, t + v, hypot(t, v)) if s.p.national.struts_in_squares else t + v
    return where(s.box | (s.T > 0) & (tube.flange < tube.net_web), larger(web, flange), web)


def leg_force(s: Beam, z: Term, tube: Tube, cot_theta: Value) -> Term:
    force = (s.T / (2 * tube.Ak) + s.net_shear / (s.legs * z)) / cot_theta
    return step("nEd", "Eq 6.8, 6.26, 6.27", force, "N/mm", "force in an outer leg for each unit of length")


def tendon_strength(face: Layers, f: Strengths) -> Term:
    """6.3.2(3) of EN 1992-2: a tendon's stress rises by at most 500 MPa."""
    return smaller(face.tendons * f.fpd, face.prestress + face.tendons * 500)


def cracking_ratio(s: Beam, beside_torque: Term, VRd_c: Term, TRd_c: Term) -> tuple[Term, Term]:
    """Eq 6.31, or the annex's rule in its place; and the ratio above which the beam needs a truss."""
    T, V, meaning = s.T, s.net_shear, "up to 1, the concrete needs no truss"
    if not s.p.national.torque_beside_shear:
        cracking = where(T > 0, T / TRd_c + ratio(V, beside_torque), ratio(V, VRd_c))
        cracking = step("uc", "Eq 6.31", cracking, meaning=meaning)
        return cracking, where(s.box & (T > 0), inf, cracking)
    cracking = where(T > 0, (V + 4.5 * T / s.bw) / beside_torque, ratio(V, VRd_c))
    cracking = step("uc", "annex, for Eq 6.31", cracking, meaning=meaning)
    is_small = threshold(T <= V * s.bw / 4.5) & ~s.box
    return cracking, where(T > 0, where(is_small, cracking, inf), cracking)


def widest_spacing(s: Beam, f: Strengths, z: Term) -> Term:
    along = 0.75 * s.d  # Eq 9.6N
    if s.p.national.spacing_from_shear:
        use = step("uV", "annex", s.net_shear / crushing_shear(s, f, z, 1.2), meaning="with θ at 40°")
        most = where(s.p.fc > 50, 200.0, 300.0)
        along = where(use > 0.6, smaller(0.25 * s.h, 200), smaller(where(use > 0.3, 0.5, 0.7) * s.h, most))
    return where(s.T > 0, smaller(along, (s.b + s.h) / 4, s.x), along)  # 9.2.3(3)


def least_stirrup_stress(s: Beam) -> Term:
    """The least ratio of stirrups, times their fyk."""
    share = s.p.national.least_stirrups_of_fctm
    return share * code.tensile_strength(s.p.fc) if share else 0.08 * sqrt(s.p.fc)  # Eq 9.5aDE, or Eq 9.5N


def limits(s: Beam, bending: Bending, modes: Modes, widest: Term) -> dict[str, Term]:
    p, fck, d = s.p, s.p.fc, s.d
    fyk, fywk = counted_yield_stress(s, p.fy), counted_yield_stress(s, p.stirrup_fy)
    least = larger(0.26 * code.tensile_strength(fck), 0.0013 * fyk) * s.tension_width * d  # Eq 9.1N
    twisted = (s.T > 0) & (modes.threshold > 1)
    steels = (smaller(p.fy, p.stirrup_fy) < 400) | (larger(p.fy, p.stirrup_fy) > 600)
    flags = {
        "few_stirrups": s.Av_s * fywk < least_stirrup_stress(s) * s.bw,
        "few_bars": code.few_bars(s, least, fyk),
        "wide_spacing": (s.At_s > 0) & (p.stirrup_spacing > widest),
        "over_reinforced": modes.bending_decides & bending.over_reinforced,
        "outside_grades": (fck < 12) | (fck > 90) | steels,
        "minimum_steel_suffices": modes.threshold <= 1,
    }
    flags |= code.detailing(bending, smaller(0.75 * d, p.national.widest_legs), twisted & (s.y0 > 350))
    return flags | torsion_bars.flags(s, twisted, widest=350)  # 9.2.3(4)


def check(s: Beam) -> Check:
    p, T, V, f = s.p, s.T, s.net_shear, design_strengths(s)
    bending, tube = bending_of(s, f), equivalent_tube(s)
    z, (beside_torque, VRd_c), TRd_c = lever_arm(s, bending), concrete_shear(s, f), cracking_torque(s, f, tube)
    cracking, concrete = cracking_ratio(s, beside_torque, VRd_c, TRd_c)
    nd = step("nd", "Eq 6.8", s.At_s * f.fywd, "N/mm", "design force of one leg for each unit of length")
    z0 = where(p.lever_arm > 0, p.lever_arm, 0.9 * s.d)
    chords = chords_by_planes(bending, z0, "6.2.3(7)", ("Fd bottom", "Fd top"), lambda face: tendon_strength(face, f))
    twist = step("Ht", "Eq 6.28", T * tube.uk / (2 * tube.Ak), "kN", "tension that the torque causes at 45°")
    stirrups, struts = leg_force(s, z, tube, 1.0) / nd, [Strut(strut(s, f, z, tube, 1.0) / 2)]
    low, high = p.cot_theta_min, cot_limit(s, f, z, tube)
    angle = strut_angle(
        "Eq 6.7N",
        p.theta,
        low,
        high,
        chords.balanced_cot_theta(stirrups, V + twist, twist),
        cot_theta_at_struts(stirrups, struts),
    )
    H = step("H", "Eq 6.18, 6.28", (V + twist) * angle.cot, "kN", "tension that the truss adds")
    truss = {"strut": strut(s, f, z, tube, angle.cot), "stirrups": leg_force(s, z, tube, angle.cot) / nd}
    modes = Modes(
        {"flexure": bending.utilisation} | chords.without_truss(V * where(p.theta > 0, angle.cot, low), V * s.d),
        truss | chords.at(H, twist * angle.cot),
        concrete,
    )
    VRd_s = step("VRd,s", "Eq 6.8", s.legs * nd * z * angle.cot, "kN", "shear that yields the stirrups")
    return Check(
        bending=bending,
        modes=modes,
        concrete=concrete,
        angle=angle,
        valid=(nu(s, f) > 0) & (low <= p.cot_theta_max) & (p.lever_arm < s.h),
        flags=limits(s, bending, modes, widest_spacing(s, f, z)),
        outputs={
            "concrete_shear": VRd_c,
            "crushing_shear": crushing_shear(s, f, z, angle.cot),
            "strut_angle": atan(1 / angle.cot),
            "effective_wall": tube.thinnest,
            "crushing_torque": crushing_torque(s, f, tube, smaller(tube.net_web, tube.flange), angle.cot),
            "cracking_torque": TRd_c,
            "cracking_utilisation": cracking,
        },
        derived=[z, tube.Ak, tube.uk, f.fcd, f.fyd, nu(s, f), s.sigma_cp, nd, VRd_s, *chords.strengths],
        stirrups_needed=where(concrete > 1, leg_force(s, z, tube, angle.cot) / f.fywd, 0.0),
        chord_strengths=chords.strengths,
        flattest=flattest_cot(struts, low, high),
    )


def torsion_alone(s: Beam, theta: Term) -> dict[str, Term]:
    f, tube = design_strengths(s), equivalent_tube(s)
    flow, crushes = s.T / (2 * tube.Ak), s.T > crushing_torque(s, f, tube, smaller(tube.net_web, tube.flange), 1.0)
    return {
        "torsion_stirrups_needed": where(crushes, inf, flow / (f.fywd * cot(theta))),
        "torsion_bars_needed": where(crushes, inf, flow * tube.uk * cot(theta) / f.fyd),  # Eq 6.28
    }


_CONFIRMED = "published example; library: structuralcodes"
MODEL = code.code_model(
    check,
    name="ec2_2004",
    title="Eurocode 2 (2004)",
    source="EN 1992-1-1:2004, 6.1 to 6.3",
    parameters=(
        *shared.REAL_BEAM,
        code.theta_parameter(21.8, 45.0),
        *code.GAMMAS,
        Parameter("alpha_cc", "1", "factor αcc for long-term effects", 1.0, positive=True, high=1.0, symbol="αcc"),
        Parameter("cot_theta_min", "1", "the least cotθ allowed", 1.0, low=1.0, high=3.0, symbol="cotθmin"),
        code.COT_MAX,
        Parameter(
            "alpha_l", "1", "share of the prestress that has been transferred, in Eq 6.4", 1.0, high=1.0, symbol="αl"
        ),
        code.LEVER_ARM,
        shared.PEAK_MOMENT,
        shared.AGGREGATE,
        *torsion_bars.COUNTS,
    ),
    options=(
        Option("strut_strength", "the equation for ν1; with 6.10N stirrups work at 0.8fyk", ("6.6N", "6.10N")),
        Option("annex", "the national annex, or a file of your own", NAMES, or_file=True),
    ),
    configure=with_annex,
    modes=(
        *code.truss_modes(("Eq 6.29, 6.30, 6.9", _CONFIRMED), ("Eq 6.8, 6.26, 6.27", _CONFIRMED)),
        *code.chord_modes("Eq 6.18, 6.28", "published example, for torsion alone"),
        code.flexure_mode("6.1, 3.1.7(3)"),
        code.concrete_mode("Eq 6.2, 6.4, 6.5, 6.31", _CONFIRMED),
        code.STIRRUPS_OR_BARS,
        code.STIRRUPS_OR_STRUT,
    ),
    outputs=(
        code.STRUT_ANGLE,
        Output("effective_wall", "mm", "tef of the thinnest wall"),
        Output("crushing_torque", "kN·m", "TRd,max (Eq 6.30)"),
        Output("cracking_torque", "kN·m", "TRd,c"),
        Output("cracking_utilisation", "1", "T/TRd,c + V/VRd,c (Eq 6.31)"),
        *code.TORSION_ALONE,
        code.DESIGN_ANGLE,
    ),
    torsion_alone=torsion_alone,
    flags=(
        code.FEW_STIRRUPS,
        code.FEW_BARS,
        code.WIDE_SPACING,
        code.OVER_REINFORCED,
        Flag("outside_grades", "fc is outside 12 to 90 MPa, or a steel outside 400 to 600 MPa"),
        Flag("minimum_steel_suffices", "Eq 6.31 holds: torsion and shear need only minimum steel", out_of_range=False),
    ),
    last_flags=torsion_bars.FLAGS,
    departures=departures.EC2_2004,
    revisions=(
        Revision(
            "Revision 1 overestimated beams with side bars, boxes with unequal walls, and heavily reinforced chords "
            "under torsion or shear. It underestimated light bending, gave the concrete no share, and missed flags.",
            modes_before=5,
        ),
        Revision(
            "Revision 2 overestimated shear under prestress or axial force, prestressed beams in torsion without "
            "stirrups, chords under light shear, deep layers of bars in torsion, and compressed bars.",
            modes_before=6,
        ),
        Revision(
            "Revision 3 lacked rules of four annexes, and overestimated some beams under them: the UK's under tension, "
            "Germany's and Denmark's in light torsion, and Italy's with strong concrete or steel.",
            modes_before=8,
        ),
        Revision(
            "Revision 4 overestimated torsion where the bars of a face lie deep, as in two layers, and slightly the "
            "cap at a peak moment. It did not flag too few bars around the stirrup in torsion, nor stirrups below "
            "Germany's minimum. A peak moment could lower a beam's strength.",
            modes_before=8,
        ),
    ),
)
