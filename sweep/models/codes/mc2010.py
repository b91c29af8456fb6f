"""Torsion, shear, bending and axial force to fib Model Code 2010, at its levels of approximation I to III."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf, radians
from typing import Any, NamedTuple

from ...equations import (
    Flag,
    Model,
    Option,
    Output,
    Revision,
    Term,
    Value,
    atan,
    cbrt,
    cot,
    hypot,
    larger,
    positive,
    smaller,
    sqrt,
    step,
    threshold,
    where,
    within,
)  # fmt: skip
from ...equations.balance import Strut, cot_theta_at_struts, flattest_cot
from .. import parameters as shared
from ..beam import STEEL_MODULUS, TENDON_MODULUS, Beam, Tube, tube_of
from ..bending import Bending
from ..plane_sections import eurocode_block
from . import common as code
from . import departures, torsion_bars
from .checks import Angle, Check, Modes, strut_angle
from .chords import Chords, chords_by_planes


class Web(NamedTuple):
    z: Term
    tube: Tube  # for the steel, where a thicker wall is the safer
    thin: Tube  # for the struts, where a thinner one is
    eps_x: Term


def web_of(s: Beam) -> Web:
    z = step("z", "7.3.3.1", where(s.p.lever_arm > 0, s.p.lever_arm, 0.9 * s.d), "mm", "lever arm")
    strut_wall = step("tef", "7.3.4", s.x / 8, "mm", "effective wall of the struts, dk/8")
    steel_wall = step("tef,s", "7.3.4", larger(strut_wall, 2 * s.c), "mm", "effective wall of the steel")
    tube, thin = tube_of(s, steel_wall, "7.3.4", follows_bars=True), tube_of(s, strut_wall, "7.3.4", area="Ak,c")
    M, face = s.stretching(s.M_mid + s.prestress_moment(s.h / 2)), s.stretched
    wall_force = step("VT", "Eq 7.3-53", s.T * tube.height / (2 * tube.Ak), "kN", "the torque's shear in each web")
    force = M / z + s.net_shear + 2 * wall_force + (s.N - s.P) / 2
    strain = force / (2 * (STEEL_MODULUS * face.bars + TENDON_MODULUS * face.tendons))
    both_faces_crack = (s.N > 0) & threshold(smaller(*s.face_stresses()) > code.tensile_strength(s.p.fc))
    strain = within(where(both_faces_crack, 2 * strain, strain), 0, 0.003)
    return Web(z, tube, thin, step("εx", "Eq 7.3-16", strain, meaning="strain at mid-depth"))


def per_kv(s: Beam, web: Web) -> Term:
    return smaller(sqrt(s.p.fc), 8) * web.z * s.bv / s.p.gamma_c


def concrete_shear(s: Beam, web: Web) -> Term:
    p, z = s.p, web.z
    kdg = step("kdg", "Eq 7.3-20", larger(32 / (16 + where(p.fc > 70, 0.0, p.aggregate_size)), 0.75))
    kv = step("kv", "Eq 7.3-21", 0.4 / (1 + 1500 * web.eps_x) * 1300 / (1000 + kdg * z))
    if p.level == "I":
        simple, outside = step("kv", "Eq 7.3-19", 180 / (1000 + 1.25 * z)), (p.fy > 600) | (p.fc > 70)
        kv = where(outside | (p.aggregate_size < 10) | (s.N > 0), smaller(simple, kv), simple)
    return step("VRd,c", "Eq 7.3-17", kv * per_kv(s, web), "kN", "shear strength without stirrups")


def least_angle(s: Beam, web: Web) -> Term:
    if s.p.level == "I":
        angle = where(s.sigma_cp < 0, radians(40), where(s.sigma_cp >= 3, radians(25), radians(30)))
    else:
        angle = smaller(radians(20) + radians(10_000) * web.eps_x, radians(45))
    return step("θmin", "7.3.3.3", angle, "degree", "the flattest strut allowed")


def k_epsilon(s: Beam, web: Web, cot_theta: Value) -> Value:
    principal = step("ε1", "7.3.3.3", web.eps_x + (web.eps_x + 0.002) * cot_theta**2, meaning="principal strain")
    return step("kε", "7.3.3.3", 0.55 if s.p.level == "I" else smaller(1 / (1.2 + 55 * principal), 0.65))


def crushing(s: Beam, web: Web, factor: Value) -> tuple[Term, Term, Term]:
    """VRd,max, and TRd,max of the web and of the flange. `factor` is kε·sinθ·cosθ."""
    eta = step("ηfc", "Eq 7.3-28", smaller(cbrt(30 / s.p.fc), 1), meaning="for the brittleness of strong concrete")
    stress, thin = factor * (eta * s.p.fc / s.p.gamma_c), web.thin
    V = step("VRd,max", "Eq 7.3-26", stress * s.bv * web.z, "kN", "shear that crushes the web")
    in_web, in_flange = (
        step("TRd,max", "Eq 7.3-56", stress * wall * 2 * thin.Ak, "kN·m", "torque that crushes a wall")
        for wall in (thin.net_web, thin.flange)
    )
    return V, in_web, in_flange


def efficiency(s: Beam, web: Web, cot_theta: Value) -> Term:
    return k_epsilon(s, web, cot_theta) / (cot_theta + 1 / cot_theta)


def strut(s: Beam, web: Web, factor: Value) -> Term:
    """Eq 7.3-55. A box is checked wall by wall."""
    VRd_max, in_web, in_flange = crushing(s, web, factor)
    t, v = s.T / in_web, s.net_shear / VRd_max
    return where(s.box, larger(t + v, s.T / in_flange), hypot(t, v))


def strut_forms(s: Beam, web: Web) -> list[Strut]:
    """`strut`, as it varies with the angle."""
    stress, strain = strut(s, web, 1.0), web.eps_x
    if s.p.level == "I":
        return [Strut(stress / 0.55)]
    return [Strut(stress / 0.65), Strut(stress * (1.2 + 55 * strain), stress * 55 * (strain + 0.002))]


def shared_shear(s: Beam, web: Web, cot_max: Term) -> Term:
    """Level III: the concrete's share beside the stirrups."""
    spare = positive(1 - s.net_shear / crushing(s, web, efficiency(s, web, cot_max))[0])
    kv = step("kv", "7.3.3.3", 0.4 / (1 + 1500 * web.eps_x) * spare, meaning="at level III")
    return step("VRd,c", "Eq 7.3-17", kv * per_kv(s, web), "kN", "the concrete's share beside the stirrups")


class Truss(NamedTuple):
    angle: Angle
    leg_force: Term
    modes: tuple[Term, ...]  # as in NAMES


NAMES = ("strut", "stirrups", "bottom", "top")


def truss_of(s: Beam, web: Web, chords: Chords, nd: Term, cot_max: Term, share: Term | None = None) -> Truss:
    """With the concrete's `share` of level III, the struts are checked at θmin."""
    V, Ak, Vc = s.net_shear, web.tube.Ak, 0.0 if share is None else smaller(share, s.net_shear)
    twist = step("Ht", "7.3.4", s.T * web.tube.uk / (2 * Ak), "kN", "tension that the torque causes at 45°")
    leg, pull = s.T / (2 * Ak) + (V - Vc) / (s.legs * web.z), V + Vc + twist
    with_struts = cot_theta_at_struts(leg / nd, strut_forms(s, web)) if share is None else inf
    angle = strut_angle(
        "7.3.3.3", s.p.theta, 1.0, cot_max, chords.balanced_cot_theta(leg / nd, pull, twist), with_struts
    )
    force = step("nEd", "Eq 7.3-29, 7.3-53", leg / angle.cot, "N/mm", "force in an outer leg for each unit of length")
    H = step("H", "7.3.3.3, 7.3.4", pull * angle.cot, "kN", "tension that the truss adds")
    struts = strut(s, web, efficiency(s, web, angle.cot if share is None else cot_max))
    return Truss(angle, force, (struts, positive(force / nd), *chords.at(H, twist * angle.cot).values()))


def limits(s: Beam, bending: Bending, modes: Modes, enough: Term) -> dict[str, Term]:
    p, fck, d = s.p, s.p.fc, s.d
    widest = smaller(0.75 * d, 500, where(s.T > 0, (s.X1 + s.Y1) / 4, inf))
    flags = {
        "few_stirrups": ~enough,
        "few_bars": code.few_bars(s, 0.26 * code.tensile_strength(fck) * s.tension_width * d),
        "wide_spacing": (s.At_s > 0) & (p.stirrup_spacing > widest),
        "over_reinforced": modes.bending_decides & bending.over_reinforced,
        "outside_grades": (fck < 12) | (fck > 120) | (larger(p.fy, p.stirrup_fy) > 600),
    }
    flags |= code.detailing(bending, smaller(0.75 * d, 600), (s.T > 0) & (s.y0 > 350))
    return flags | torsion_bars.flags(s, s.T > 0, widest=350)


def check(s: Beam) -> Check:
    p, V, web = s.p, s.net_shear, web_of(s)
    fcd = step("fcd", "7.2.3.1", p.fc / p.gamma_c, "MPa", "design strength of the concrete")
    fyd = step("fyd", "7.2.3.2", p.fy / p.gamma_s, "MPa", "design strength of the bars")
    fywd = step("fywd", "7.2.3.2", p.stirrup_fy / p.gamma_s, "MPa", "design strength of the stirrups")
    bending = Bending(s, eurocode_block("7.3.2", p.fc, fcd, fyd, p.tendon_fy / p.gamma_s))
    chords, theta_min = chords_by_planes(bending, web.z, "7.3.3", ("Fd bottom", "Fd top")), least_angle(s, web)
    nd = step("nd", "Eq 7.3-29", s.At_s * fywd, "N/mm", "design force of one leg for each unit of length")
    VRd_c, cot_max, least = concrete_shear(s, web), cot(theta_min), 0.08 * sqrt(p.fc) * s.bw
    concrete = where(s.T > 0, inf, step("uc", "7.3.3.2", V / VRd_c, meaning="up to 1, the concrete needs no truss"))
    truss, enough = truss_of(s, web, chords, nd, cot_max), threshold(s.Av_s * p.stirrup_fy >= least)
    needed, at_angle = truss.leg_force / fywd, truss.angle.cot
    if p.level == "III":
        sharing = truss_of(s, web, chords, nd, cot_max, share := shared_shear(s, web, cot_max))
        better = enough & (larger(*sharing.modes) < larger(*truss.modes))
        needed = where(better, larger(sharing.leg_force / fywd, least / (s.legs * p.stirrup_fy)), needed)
        truss, VRd_c, at_angle = (
            where(better, sharing, truss),
            where(enough, share, VRd_c),
            where(enough, cot_max, at_angle),
        )
    cot_theta = truss.angle.cot
    modes = Modes(
        {"flexure": bending.utilisation} | chords.without_truss(V * where(p.theta > 0, cot_theta, 1.0), V * web.z),
        dict(zip(NAMES, truss.modes, strict=True)),
        concrete,
    )
    VRd_s = step("VRd,s", "Eq 7.3-29", s.legs * nd * web.z * cot_theta, "kN", "shear that yields the stirrups")
    return Check(
        bending=bending,
        modes=modes,
        concrete=concrete,
        angle=truss.angle,
        valid=p.lever_arm < s.h,
        flags=limits(s, bending, modes, enough),
        outputs={
            "concrete_shear": VRd_c,
            "crushing_shear": crushing(s, web, efficiency(s, web, at_angle))[0],
            "strut_angle": atan(1 / cot_theta),
            "crushing_torque": smaller(
                *crushing(s, web, k_epsilon(s, web, at_angle) / (cot_theta + 1 / cot_theta))[1:]
            ),
        },
        derived=[web.z, web.tube.Ak, web.tube.uk, web.eps_x, theta_min, nd, VRd_s],
        stirrups_needed=where(concrete > 1, needed, 0.0),
        chord_strengths=chords.strengths,
        flattest=flattest_cot(strut_forms(s, web), 1.0, cot_max),
    )


def at_level(model: Model, options: Mapping[str, Any], _: Any) -> Model:
    return replace(model, departures=(*departures.MC2010, *departures.MC2010_LEVELS[options.get("level", "II")]))


_LIBRARY = "library: structuralcodes"
MODEL = code.code_model(
    check,
    name="mc2010",
    title="fib Model Code 2010",
    source="fib Model Code 2010, 7.3.2 to 7.3.4",
    parameters=(
        *shared.REAL_BEAM,
        shared.AGGREGATE,
        code.theta_parameter(20.0, 45.0, more="; one below θmin is raised to it"),
        *code.GAMMAS,
        code.LEVER_ARM,
        shared.PEAK_MOMENT,
        *torsion_bars.COUNTS,
    ),
    options=(Option("level", "level of approximation", ("II", "I", "III")),),
    modes=(
        *code.truss_modes(("Eq 7.3-26, 7.3-55, 7.3-56", _LIBRARY), ("Eq 7.3-29, 7.3-53", f"{_LIBRARY}, for shear")),
        *code.chord_modes("7.3.3.3, 7.3.4", code.NOT_CONFIRMED),
        code.flexure_mode("7.3.2"),
        code.concrete_mode("Eq 7.3-17 to 7.3-21", _LIBRARY),
        code.STIRRUPS_OR_BARS,
        code.STIRRUPS_OR_STRUT,
    ),
    outputs=(code.STRUT_ANGLE, Output("crushing_torque", "kN·m", "TRd,max (Eq 7.3-56)"), code.DESIGN_ANGLE),
    flags=(
        code.FEW_STIRRUPS,
        code.FEW_BARS,
        code.WIDE_SPACING,
        code.OVER_REINFORCED,
        Flag("outside_grades", "fc is outside 12 to 120 MPa, or a steel above 600 MPa"),
    ),
    last_flags=torsion_bars.FLAGS,
    departures=departures.MC2010,
    configure=at_level,
    revisions=(
        Revision(
            "Revision 1 overestimated chords under light shear, deep layers of bars in torsion, tendons in the other "
            "half, and compressed bars.",
            modes_before=6,
        ),
        Revision(
            "Revision 2 overestimated shear where tension cracks both faces, and underestimated the torque that "
            "crushes a solid section, whose wall it took as thinner than twice the distance to the bars.",
            modes_before=8,
        ),
        Revision(
            "Revision 3 greatly overestimated the torque that crushes the struts, whose wall it took as twice the "
            "distance to the deepest bars and not as dk/8. It did not flag too few bars around the stirrup in "
            "torsion. A peak moment could lower a beam's strength.",
            modes_before=8,
        ),
    ),
)
