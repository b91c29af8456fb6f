"""Torsion, shear, bending and axial force to ACI 318-19 in SI units, for normal-weight concrete."""

from ...equations import (
    Derived,
    Flag,
    Inputs,
    Mode,
    Option,
    Output,
    Parameter,
    Revision,
    Term,
    Value,
    Verdict,
    at_failure,
    atan,
    cbrt,
    cot,
    hypot,
    larger,
    positive,
    smaller,
    sqrt,
    term_of,
    where,
    within,
)
from ...equations import threshold as meets
from .. import parameters as shared
from ..beam import STEEL_MODULUS, Beam, Layers
from ..bending import Bending, Materials
from ..section import turned
from . import common as code
from .steel_needed import beam_for_bending, chord_bars, needs
from .truss import Chords, above_threshold

PHI = 0.75


def yield_strain(face: Layers, fy: Term) -> Term:
    """εty: 21.2.2.1 and 21.2.2.2."""
    return where((face.tendons > 0) & (face.bars <= 0), 0.002, fy / STEEL_MODULUS)


def materials_of(p: Inputs) -> Materials:
    beta1, fy = within(0.85 - 0.05 * (p.fc - 28) / 7, 0.65, 0.85), smaller(p.fy, 690)  # Tables 22.2.2.4.3, 20.2.2.4a

    def phi(strain: Term, face: Layers) -> Term:
        return 0.65 + 0.25 * within((strain - yield_strain(face, fy)) / 0.003, 0, 1)  # Table 21.2.2

    return Materials(0.85 * p.fc, beta1, 0.003, fy, p.tendon_fy, squash_strain=0.003, phi=phi)


def well_prestressed(s: Beam) -> Term:
    face = s.stretched
    return (face.prestress > 0) & (face.prestress >= 0.4 * (face.tendons * s.p.tendon_fu + face.bars * s.p.fy))


def least_stirrups(s: Beam) -> Term:
    """Av·fyt/s: 9.6.3.4, and 9.6.4.2 under torsion."""
    usual = larger(0.062 * sqrt(s.p.fc), 0.35) * s.bw
    prestressed = s.stretched.tendons * s.p.tendon_fu / (80 * s.d) * sqrt(s.d / s.bw)
    return where(well_prestressed(s) & (s.T <= 0), smaller(usual, prestressed), usual)


def concrete_shear(s: Beam, factor: Term, enough_stirrups: Term | bool) -> Term:
    """Vc, under `factor` times the loads."""
    p, bw, d = s.p, s.bv, s.d
    root_fc = where(enough_stirrups, sqrt(p.fc), smaller(sqrt(p.fc), 8.3))  # 22.5.3
    by_rho, size = 0.66 * cbrt(s.stretched.bars / (s.bw * d)), smaller(sqrt(2 / (1 + 0.004 * d)), 1)
    axial = where(s.N == 0, 0.0, smaller(-factor * s.N / (6 * s.Ac), 0.05 * p.fc))
    k = where(enough_stirrups, larger(by_rho, 0.17), size * by_rho)
    reinforced = within(k * root_fc + axial, 0, 0.42 * root_fc) * bw * d  # Table 22.5.5.1

    dp = s.h - s.stretched.cp
    if p.prestressed_shear == "simple":
        span = smaller(positive(s.V * dp / abs(s.M)), 1)
        stress = within(0.05 * root_fc + 4.8 * span, 0.17 * root_fc, 0.42 * root_fc)  # 22.5.6.2
        return where(well_prestressed(s), positive(stress + smaller(axial, 0)) * bw * d, reinforced)
    # 22.5.6.3, with the dead load's shear and moment in the proportion of the whole load's.
    dp, fpe = larger(dp, 0.8 * s.h), -s.face_stresses(0.0)[0] - factor * s.N / s.Ac
    Mcre = s.I / turned(s.M, s.h - s.yc, s.yc)[0] * (0.5 * root_fc + fpe)
    least = (where(well_prestressed(s), 0.17, 0.14) * root_fc + smaller(axial, 0)) * bw * d
    Vci = larger(0.05 * root_fc * bw * dp + s.V * Mcre / abs(s.M), least)
    Vcw = (0.29 * root_fc + 0.3 * s.compression(factor)) * bw * dp + p.prestress_shear
    return where(s.stretched.prestress > 0, positive(smaller(Vci, Vcw)), reinforced)


def outline(s: Beam) -> tuple[Term, Term, Term]:
    """Acp, Ag and pcp, with as much of the flange as 9.2.4.4 counts."""
    reach = smaller(s.h - s.hf, 4 * s.hf)
    overhang, pcp = smaller(s.p.overhang_left, reach) + smaller(s.p.overhang_right, reach), 2 * (s.b + s.h)
    helps = (overhang > 0) & ((s.area + overhang * s.hf) ** 2 / (pcp + 2 * overhang) > s.area**2 / pcp)
    counted = where(helps, overhang, 0.0)
    return s.b * s.h + counted * s.hf, s.area + counted * s.hf, pcp + 2 * counted


def equations(p: Inputs) -> Verdict:
    s, materials = Beam(p), materials_of(p)
    T, V, bw, d, spacing = s.T, s.V, s.bv, s.d, p.stirrup_spacing
    fy, fyt = smaller(p.fy, 420), smaller(p.stirrup_fy, 420)  # for torsion and shear: 20.2.2.4
    bending = Bending(s, materials)
    chords, n = Chords(bending, 0.9 * d), s.At_s * fyt
    (Acp, Ag, pcp), Aoh, ph = outline(s), s.X1 * s.Y1, 2 * (s.X1 + s.Y1)
    enough = meets(s.legs * n >= least_stirrups(s))

    def cracking_stress(factor: Value) -> Term:
        """√fc·K: 22.7.4, 22.7.5."""
        root_fc = smaller(sqrt(p.fc), 8.3)
        return root_fc * sqrt(positive(1 + s.compression(factor) / (0.33 * root_fc)))

    def threshold(factor: Value) -> Term:
        return PHI * 0.083 * cracking_stress(factor) * Ag**2 / pcp

    v = V / (bw * d)
    in_web, in_flange = (T / (1.7 * Aoh * where(s.box, smaller(Aoh / ph, wall), Aoh / ph)) for wall in (s.tw, s.tf))
    stress = where(s.box, larger(v + in_web, in_flange), hypot(v, in_web))  # 22.7.7
    twist, shear = T / (PHI * 2 * 0.85 * Aoh), V / (PHI * s.legs * d)
    # Al is reckoned at up to 420 MPa, and so takes a larger share of stronger bars.
    pull, H = twist * ph * materials.fy / fy, V / PHI if p.chord_shear == "included" else term_of(0.0)

    def stress_limit(Vc: Term) -> Term:
        return PHI * (Vc / (bw * d) + 0.66 * sqrt(p.fc))

    def angle(Vc: Term) -> Term:
        both = n + Vc / (s.legs * d)
        cots = chords.balancing_cot(twist / n, pull, H=H), chords.balancing_cot(twist / both, pull, shear / both, H)
        return where(p.theta > 0, cot(p.theta), where(T > 0, within(larger(*cots), 3**-0.5, 3**0.5), 1.0))

    def modes_at(factor: Term) -> dict[str, Term]:
        Vc = concrete_shear(s, factor, enough)
        cot_theta, both, limit = angle(Vc), n + Vc / (s.legs * d), stress_limit(Vc)
        leg = twist / cot_theta
        twisted = {"strut": stress / limit, "stirrups": larger(positive(leg / n), positive((leg + shear) / both))}
        twisted |= chords.at(H + pull * cot_theta)
        plain = {"strut": v / limit, "stirrups": shear / both} | chords.at(H)
        return {name: above_threshold(twisted[name], plain[name], positive(T / threshold(factor))) for name in plain}

    steel = s.all_bars + s.all_tendons
    P0 = 0.85 * p.fc * (s.Ac - steel) + smaller(p.fy, 550) * s.all_bars - positive(s.P - 585 * s.all_tendons)  # 22.4.2
    modes = at_failure(modes_at, s.N != 0)
    modes |= {"flexure": bending.utilisation, "axial": positive(-s.N) / positive(0.8 * 0.65 * P0)}
    modes["concrete"] = where(enough, 0.0, modes["stirrups"])

    one = term_of(1.0)
    Vc, twisted = concrete_shear(s, one, enough), (T > 0) & (T >= threshold(one))
    cot_theta, heavy = angle(Vc), V / PHI - Vc > 0.33 * sqrt(p.fc) * bw * d
    widest = smaller(where(s.P > 0, 0.75 * s.h, d / 2), 600) * where(heavy, 0.5, 1.0)  # Table 9.7.6.2.2
    across = smaller(where(s.P > 0, 1.5 * s.h, d), 600) * where(heavy, 0.5, 1.0)
    Al_min = (0.42 * sqrt(p.fc) * Acp - larger(twist / cot_theta, 0.175 * s.bw) * ph) / fy  # 9.6.4.3
    used = (s.stretched.bars + s.stretched.tendons * p.tendon_fy / p.fy) * smaller(bending.utilisation, 1)
    spare = s.all_bars + s.all_tendons * p.tendon_fy / p.fy - used
    face: Layers = where(bending.failure.sagging, s.bottom, s.top)

    least = Bending(beam_for_bending(p, materials, materials.fy / STEEL_MODULUS + 0.003), materials)
    design_cot, design_Vc = where(p.theta > 0, cot(p.theta), 1.0), concrete_shear(least.beam, one, True)
    At, Al = where(twisted, (twist / design_cot, pull * design_cot), (0.0, 0.0))
    leg = larger(At + positive(V / PHI - design_Vc) / (s.legs * least.beam.d), least_stirrups(least.beam) / s.legs)
    bottom, top = chord_bars(least, lambda each: Chords(each, 0.9 * each.beam.d), H + Al, H + Al)
    return code.verdict(
        MODES,
        bending,
        modes,
        flags={
            "torsion_negligible": ~twisted,
            "few_stirrups": ~enough & (twisted | (V > PHI * 0.083 * sqrt(p.fc) * bw * d) | (V > PHI * Vc)),  # 9.6.3.1
            "few_bars": code.few_bars(s, larger(0.25 * sqrt(p.fc), 1.4) * s.bw * d) | (twisted & (spare < Al_min)),
            "wide_spacing": (n > 0) & ((spacing > widest) | (twisted & (spacing > smaller(ph / 8, 300)))),
            "over_reinforced": ((s.M != 0) | (s.N < 0))
            & (bending.failure.strain < yield_strain(face, materials.fy) + 0.003),
            "fy_capped": larger(p.fy, p.stirrup_fy) > 420,
            "outside_grades": (p.fc < 17) | (p.fy > 690),
        }
        | code.detailing(bending, across, twisted & (s.y0 > 300), where(twisted, 0.5 * Aoh / ph, 0.0)),  # 9.7.5, 9.7.6
        outputs={
            "concrete_shear": PHI * Vc,
            "crushing_shear": stress_limit(Vc) * bw * d,
            "nominal_concrete_shear": Vc,
            "strut_angle": atan(1 / cot_theta),
            "threshold_torque": threshold(one),
            "cracking_torque": 0.33 * cracking_stress(one) * Acp**2 / pcp,
            "shear_stress": stress,
            "shear_stress_limit": stress_limit(Vc),
        }
        | needs(
            where(twisted, stress, v) > stress_limit(design_Vc),
            stirrups=where(twisted | (V > PHI * concrete_shear(least.beam, one, False)), leg / fyt, 0.0),
            bottom_bars=bottom,
            top_bars=top,
            torsion_stirrups=At / fyt,
            torsion_bars=Al / materials.fy,
        ),
        derived={"Aoh": Aoh, "ph": ph, "n": n, "Fb": chords.strengths[0], "Ft": chords.strengths[1]},
        strength="φMn",
    )


MODES = (
    Mode("strut", "diagonal strut crushes", "over", "22.7.7",
         "λ·hypot(V/(bw·d), T·ph/(1.7Aoh²)) = φ(Vc/(bw·d) + 0.66√fc); in a box the terms add",
         confirmed="published example"),
    Mode("stirrups", "stirrups yield", "yield", "22.5.8.5, 22.7.6.1(a)",
         "λT/(φ·2Ao·cotθ) + max(λV/φ − Vc, 0)/(legs·d) = n", confirmed="published example"),
    code.flexure_mode("22.2, 21.2.2", "φMn"),
    *code.chord_modes("22.7.6.1(b), 9.5.4", "λ(±M/(0.9d) + N/2 + T·ph·cotθ/(4φ·Ao)) = F",
                      "published example, for torsion alone"),
    code.axial_mode("22.4.2", "−λN = 0.8φ·P0"),
    code.concrete_mode("22.5.5.1(c)", "as for stirrups, with fewer than the minimum", code.NOT_CONFIRMED),
)  # fmt: skip
MODEL = code.code_model(
    name="aci_318_19",
    title="ACI 318-19",
    source="ACI 318-19 (SI), 22.2 to 22.7",
    parameters=(
        *shared.REAL_BEAM,
        code.TENDON_FU,
        Parameter("theta", "degree", code.THETA, 45.0, low=30.0, high=60.0, or_zero=True),
    ),
    options=(
        Option(
            "chord_shear",
            "whether each chord also takes V/2, which ACI leaves to bar cut-offs",
            ("omitted", "included"),
        ),
        Option(
            "prestressed_shear",
            "Vc of a prestressed beam: 22.5.6.2, or the lesser of Vci and Vcw",
            ("simple", "detailed"),
        ),
    ),
    modes=MODES,
    outputs=(
        Output("nominal_concrete_shear", "kN", "Vc, without φ"),
        code.STRUT_ANGLE,
        Output("threshold_torque", "kN·m", "φTth, below which torsion is ignored"),
        Output("cracking_torque", "kN·m", "Tcr"),
        Output("shear_stress", "MPa", "left side of 22.7.7.1"),
        Output("shear_stress_limit", "MPa", "right side of 22.7.7.1"),
        *code.TORSION_ALONE,
    ),
    flags=(
        Flag("torsion_negligible", "the torque is below φTth", out_of_range=False),
        code.FEW_STIRRUPS,
        code.FEW_BARS,
        code.WIDE_SPACING,
        Flag("over_reinforced", "the section is not tension-controlled (9.3.3.1)", brittle=True),
        Flag(
            "fy_capped", "for torsion and shear, a yield stress above 420 MPa was taken as 420 MPa", out_of_range=False
        ),
        Flag("outside_grades", "fc is below 17 MPa, or fy above 690 MPa"),
    ),
    derived=(
        Derived("Aoh", "mm²", "area within the stirrup's centre line; Ao = 0.85·Aoh, φ = 0.75"),
        Derived("ph", "mm", "its perimeter"),
        Derived("n", "N/mm", "yield force of one stirrup leg for each unit of length"),
        Derived("Fb", "kN", "yield force of the bottom steel, with half of the side bars"),
        Derived("Ft", "kN", "yield force of the top steel, with half of the side bars"),
    ),
    strength="φMn",
    revisions=(
        Revision(
            "Revision 1 overestimated bending with side bars or with fy above 420 MPa, and Vc with side bars. It "
            "loaded the chords with shear, lacked Vc of Table 22.5.5.1(b), and missed some flags. Its concrete_shear "
            "was without φ, as nominal_concrete_shear is now.",
            modes_before=5,
        ),
    ),
    equations=equations,
)
