"""Torsion, shear, bending and axial force to AASHTO LRFD (8th edition on), by its general procedure, in SI units."""

from math import radians

from ...equations import (
    Derived,
    Flag,
    Inputs,
    Mode,
    Output,
    Parameter,
    Term,
    Verdict,
    at_failure,
    cot,
    hypot,
    larger,
    positive,
    smaller,
    solve,
    sqrt,
    term_of,
    where,
    within,
)
from ...equations import threshold as meets
from .. import parameters as shared
from ..beam import STEEL_MODULUS, TENDON_MODULUS, Beam, Layers, tube_of
from ..bending import Bending, Materials
from ..section import turned
from . import common as code
from .steel_needed import beam_for_bending, chord_bars, needs
from .truss import Chords, above_threshold

PHI, AXIAL_PHI = 0.9, 0.75
STRAINS = (-0.0004, 0.006)


def strain_limits(fy: Term) -> tuple[Term, Term]:
    """Of compression-controlled and of tension-controlled sections: 5.6.2.1."""
    return 0.002 + 0.002 * within((fy - 414) / 276, 0, 1), 0.005 + 0.003 * within((fy - 517) / 173, 0, 1)


def materials_of(p: Inputs) -> Materials:
    alpha1 = within(0.85 - 0.02 * (p.fc - 69) / 6.9, 0.75, 0.85)  # 5.6.2.2
    beta1, fy = within(0.85 - 0.05 * (p.fc - 27.6) / 6.9, 0.65, 0.85), smaller(p.fy, 690)

    def phi(strain: Term, face: Layers) -> Term:
        """5.5.4.2. That of 1.0 for prestress is taken in proportion to the tendons' share."""
        tendons, (low, high) = face.tendons * p.tendon_fy, strain_limits(fy)
        most = 0.9 + 0.1 * where(face.prestress > 0, positive(tendons / (tendons + face.bars * fy)), 0.0)
        return 0.75 + (most - 0.75) * within((strain - low) / (high - low), 0, 1)

    return Materials(alpha1 * p.fc, beta1, 0.003, fy, p.tendon_fy, squash_strain=0.003, phi=phi)


class Web:
    """5.7.2 and 5.7.3, with the torque T counted or not."""

    def __init__(self, bending: Bending, T: Term) -> None:
        self.s, self.p, self.T = s, p, _ = bending.beam, bending.beam.p, T
        face, m = s.stretched, bending.materials
        bars, tendons = face.bars * m.fy, face.tendons * m.fp
        de = s.h - face.c - where(tendons > 0, (face.cp - face.c) * tendons / (bars + tendons), 0.0)
        self.dv = larger(de - m.depth * bending.pure.x / 2, 0.9 * de, 0.72 * s.h)  # 5.7.2.8
        self.tube, self.ph = tube_of(s, s.b * s.h / (2 * (s.b + s.h))), 2 * (s.X1 + s.Y1)
        self.flow, self.fyt = T / (2 * self.tube.Ak), smaller(p.stirrup_fy, 690)
        self.least_stirrups = 0.083 * sqrt(p.fc) * s.bv / self.fyt  # Av/s: 5.7.2.5

    def effective_shear(self, factor: Term) -> Term:
        V = self.s.net_shear(factor)
        return where(self.s.box, V + self.flow * self.s.d, hypot(V, 0.9 * self.ph * self.flow))  # 5.7.3.4.2-5, -6

    def strain(self, factor: Term, bars: Term) -> Term:
        """εs: 5.7.3.4.2-4."""
        s, p, face, V = self.s, self.p, self.s.stretched, self.effective_shear(factor)
        locked_in = where(p.tendon_fpo > 0, face.tendons * p.tendon_fpo, face.prestress)
        force = factor * (larger(abs(s.M) / self.dv, V) + 0.5 * s.N + V) - locked_in
        stiffness = STEEL_MODULUS * bars + TENDON_MODULUS * face.tendons
        Act = s.area / 2 + turned(s.M, 0.0, s.overhang * smaller(s.hf, s.h / 2))[0]
        cracks_through = (s.N > 0) & (s.face_stresses(factor)[1] > 0.63 * sqrt(p.fc))
        stretched = positive(force / stiffness) * where(cracks_through, 2.0, 1.0)
        squeezed = ((s.N < 0) | (locked_in > 0)) & (force < 0)
        return within(where(squeezed, force / (stiffness + 4800 * sqrt(p.fc) * Act), stretched), *STRAINS)

    def beta(self, strain: Term, enough_stirrups: Term | bool) -> Term:
        sxe = within(35 * self.dv / (where(self.p.fc > 69, 0.0, self.p.aggregate_size) + 16), 305, 2032)
        return 4.8 / (1 + 750 * strain) * where(enough_stirrups, 1.0, smaller(1295 / (991 + sxe), 1))

    def concrete_shear(self, strain: Term, enough_stirrups: Term | bool) -> Term:
        return 0.083 * sqrt(self.p.fc) * self.s.bv * self.dv * self.beta(strain, enough_stirrups)  # 5.7.3.3-3

    def strut(self, factor: Term) -> Term:
        """5.7.3.3-2, with the torque's share: the code has no crushing limit of its own for torsion."""
        s = self.s
        web = s.net_shear(factor) / (s.bv * self.dv) + self.flow / (self.tube.web * s.bv / s.bw)
        solid = self.effective_shear(factor) / (s.bv * self.dv)
        return where(s.box, larger(web, self.flow / self.tube.flange), solid) / (PHI * 0.25 * self.p.fc)

    def tensions(self, factor: Term, cot_theta: Term, Av_s: Term) -> tuple[Term, Term]:
        """Twice the force that shear and torque add to the bottom and to the top chord: 5.7.3.5, 5.7.3.6.3."""
        V, twist = self.s.net_shear(factor) / PHI, self.flow * self.ph / PHI
        w = V - 0.5 * smaller(Av_s * self.fyt * self.dv * cot_theta / factor, V)
        solid = (2 * hypot(w, 0.45 * twist) * cot_theta, 0.9 * twist * cot_theta)
        return turned(self.s.M, *where(self.s.box, (2 * w * cot_theta + twist, twist), solid))


def theta_of(strain: Term) -> Term:
    return radians(29) + radians(3500) * strain  # 5.7.3.4.2-3


def cracking_torque(s: Beam, web: Web, factor: Term) -> Term:
    """5.7.2.1."""
    f, Acp, pc = 0.331 * sqrt(s.p.fc), s.b * s.h, 2 * (s.b + s.h)
    most = where(larger(*s.face_stresses(factor)) > 0.5 * sqrt(s.p.fc), 1.0, 2.0)
    K = where((s.P > 0) | (s.N != 0), smaller(sqrt(positive(1 + s.compression(factor) / f)), most), 1.0)
    # A flange counts as far as ACI 318 lets it.
    reach = smaller(s.h - s.hf, 4 * s.hf)
    overhang = smaller(s.p.overhang_left, reach) + smaller(s.p.overhang_right, reach)
    solid = larger(Acp**2 / pc, (Acp + overhang * s.hf) ** 2 / (pc + 2 * overhang))
    return f * K * where(s.box, 2 * web.tube.Ak * smaller(web.tube.web, web.tube.flange), solid)


def steel_needed(p: Inputs, materials: Materials, T: Term) -> dict[str, Term]:
    """The chords at the lowest εs that this steel can give, and the stirrups at the highest."""
    least, one = Bending(beam_for_bending(p, materials, strain_limits(materials.fy)[1]), materials), term_of(1.0)
    # dv moves with the bars. The shortest is the safe one for the stirrups, and the longest for θ in the chords.
    s, short, long = least.beam, Web(least, T), Web(least, T)
    short.dv, long.dv, V = larger(0.9 * s.d, 0.72 * s.h), larger(s.d, 0.72 * s.h), s.net_shear(one)

    def leg_at(strain: Term) -> Term:
        Vs = positive(V / PHI - short.concrete_shear(strain, True))
        leg = (short.flow / PHI + Vs / (s.legs * short.dv)) / (short.fyt * cot(theta_of(strain)))
        needed = (T > 0) | (V > PHI * short.concrete_shear(strain, False))
        return where(needed, larger(leg, short.least_stirrups / s.legs * (1 + 1e-9)), 0.0)

    def tensions_at(strain: Term) -> tuple[Term, Term]:
        return short.tensions(one, cot(theta_of(strain)), s.legs * leg_at(strain))

    def chords_of(bending: Bending) -> Chords:
        return Chords(bending, Web(bending, T).dv, axial_phi=AXIAL_PHI)

    def stiff_enough(strain: Term) -> Term:
        """The most bars that the stretched chord can come to."""
        force = abs(s.M_mid) / (PHI * short.dv) + positive(s.N) / AXIAL_PHI + 0.6 * turned(s.M, *tensions_at(strain))[0]
        return larger(force / materials.fy, s.stretched.bars)

    lowest = solve(lambda strain: strain - long.strain(one, stiff_enough(strain)), *STRAINS, 1e-9)
    bottom, top = chord_bars(least, chords_of, *tensions_at(lowest))
    leg = larger(leg_at(lowest), leg_at(short.strain(one, turned(s.M, bottom, top)[0])))
    return needs(short.strut(one) > 1, stirrups=leg, bottom_bars=bottom, top_bars=top)


def equations(p: Inputs) -> Verdict:
    s, materials, one = Beam(p), materials_of(p), term_of(1.0)
    bending = Bending(s, materials)
    plain, twisted = Web(bending, term_of(0.0)), Web(bending, s.T)
    dv, n, enough = plain.dv, s.At_s * plain.fyt, meets(s.Av_s >= plain.least_stirrups)
    chords = Chords(bending, dv, axial_phi=AXIAL_PHI)

    def modes_of(web: Web) -> dict[str, Term]:
        def modes_at(factor: Term) -> dict[str, Term]:
            strain = web.strain(factor, s.stretched.bars)
            cot_theta, Vc = cot(theta_of(strain)), web.concrete_shear(strain, enough)
            twist, shear = web.flow / PHI, s.net_shear(factor) / (PHI * s.legs * dv)
            stirrups = larger(positive(twist / (n * cot_theta)), (twist + shear) / (n * cot_theta + Vc / (s.legs * dv)))
            return {"strut": web.strut(factor), "stirrups": stirrups} | chords.at(
                *web.tensions(factor, cot_theta, s.Av_s)
            )

        return at_failure(modes_at)

    def of_threshold(factor: Term) -> dict[str, Term]:
        return {"torque": s.T / (0.25 * PHI * cracking_torque(s, plain, factor))}

    threshold = at_failure(of_threshold, (s.P > 0) | (s.N != 0))["torque"]
    without, both = modes_of(plain), modes_of(twisted)
    modes = {
        name: where(s.T > 0, above_threshold(both[name], without[name], threshold), without[name]) for name in both
    }
    steel = s.all_bars + s.all_tendons
    P0 = materials.stress * (s.Ac - steel) + materials.fy * s.all_bars - positive(s.P - 585 * s.all_tendons)  # 5.6.4.4
    modes |= {"flexure": bending.utilisation, "axial": positive(-s.N) / positive(0.8 * AXIAL_PHI * P0)}
    modes["concrete"] = where(enough, 0.0, modes["stirrups"])

    counts = of_threshold(one)["torque"] > 1
    given = Web(bending, where(counts, s.T, 0.0))
    strain, V = given.strain(one, s.stretched.bars), s.net_shear(one)
    cot_theta, Vc = cot(theta_of(strain)), given.concrete_shear(strain, enough)
    widest = where(V / (PHI * s.bv * dv) < 0.125 * p.fc, smaller(0.8 * dv, 610), smaller(0.4 * dv, 305))  # 5.7.2.6
    section_modulus = s.I / turned(s.M, s.h - s.yc, s.yc)[0]
    Mcr = (
        where(s.P > 0, 1.0, 0.67) * (1.6 * 0.63 * sqrt(p.fc) - 1.1 * s.face_stresses(0.0)[0]) * section_modulus
    )  # 5.6.3.3
    Mr = turned(s.M, bending.sagging_strength, bending.hogging_strength)[0]
    chord = [
        force + H / 2 for force, H in zip(chords.plain_forces, given.tensions(one, cot_theta, s.Av_s), strict=True)
    ]
    return code.verdict(
        MODES,
        bending,
        modes,
        flags={
            "torsion_negligible": ~counts,
            "few_stirrups": ~enough & (counts | (V > 0.5 * PHI * Vc)),  # 5.7.2.3
            "few_bars": Mr < smaller(Mcr, 1.33 * abs(s.M)),
            "wide_spacing": (n > 0) & (p.stirrup_spacing > widest),
            "over_reinforced": code.bending_decides(modes) & bending.over_reinforced,
            "outside_grades": (p.fc < 16.5) | (p.fc > 103) | (larger(p.fy, p.stirrup_fy) > 690),
        }
        | code.detailing(bending, larger(dv, 610), counts & (s.y0 > 457)),
        outputs={
            "concrete_shear": PHI * Vc,
            "crushing_shear": PHI * (0.25 * p.fc * s.bv * dv + p.prestress_shear),
            "strut_angle": theta_of(strain),
            "cracking_torque": cracking_torque(s, plain, one),
        }
        | steel_needed(p, materials, given.T),
        derived={"dv": dv, "Ao": given.tube.Ak, "ph": given.ph, "Veff": given.effective_shear(one), "εs": strain}
        | {"β": given.beta(strain, enough), "Vc": Vc, "Vs": s.legs * n * dv * cot_theta}
        | {"Tn": 2 * given.tube.Ak * n * cot_theta, "F": turned(s.M, *chord)[0]},
        strength="φMn",
    )


_LIBRARY = "library: civilpy"
MODES = (
    Mode("strut", "diagonal strut crushes", "over", "5.7.3.3-2", "λVeff = φ·0.25fc·bv·dv",
         confirmed=f"{_LIBRARY}, for shear"),
    Mode("stirrups", "stirrups yield", "yield", "5.7.3.3-4, 5.7.3.6.2",
         "λT/(φ·2Ao) + max(λV/φ − Vc, 0)/(legs·dv) = n·cotθ", confirmed=f"{_LIBRARY}, each action alone"),
    code.flexure_mode("5.6.3, 5.5.4.2", "φMn"),
    *code.chord_modes("5.7.3.5, 5.7.3.6.3", "λ(±M/(φf·dv) + N/(2φc)) + hypot(λV/φ − Vs/2, 0.45λT·ph/(2φ·Ao))·cotθ = F",
                      f"{_LIBRARY}, without torsion"),
    code.axial_mode("5.6.4.4", "−λN = 0.8φ·P0"),
    code.concrete_mode("5.7.3.4.2-2", "as for stirrups, with fewer than the minimum", _LIBRARY),
)  # fmt: skip
MODEL = code.code_model(
    name="aashto_lrfd",
    title="AASHTO LRFD bridge design",
    source="AASHTO LRFD Bridge Design Specifications, 8th edition on, 5.6 and 5.7",
    parameters=(
        *shared.REAL_BEAM,
        shared.AGGREGATE,
        Parameter(
            "tendon_fpo",
            "MPa",
            "locked-in stress fpo, often 0.7fpu; 0 takes the effective prestress",
            0.0,
            usual=(300.0, 2000.0),
            group="prestress",
            rare=True,
        ),
    ),
    modes=MODES,
    outputs=(code.STRUT_ANGLE, Output("cracking_torque", "kN·m", "Tcr")),
    flags=(
        Flag("torsion_negligible", "the torque is below 0.25φTcr", out_of_range=False),
        code.FEW_STIRRUPS,
        code.FEW_BARS,
        code.WIDE_SPACING,
        code.OVER_REINFORCED,
        Flag("outside_grades", "fc is outside 16.5 to 103 MPa, or a steel above 690 MPa"),
    ),
    derived=(
        Derived("dv", "mm", "effective shear depth"),
        Derived("Ao", "mm²", "area within the path of the shear flow"),
        Derived("ph", "mm", "perimeter of the stirrup"),
        Derived("Veff", "kN", "shear with the torque's share"),
        Derived("εs", "1", "strain of the stretched steel"),
        Derived("β", "1", "factor for the concrete's share"),
        Derived("Vc", "kN", "the concrete's share, without φ = 0.9"),
        Derived("Vs", "kN", "shear that yields all the stirrups"),
        Derived("Tn", "kN·m", "torque that yields them"),
        Derived("F", "kN", "force in the tension chord"),
    ),
    strength="φMn",
    equations=equations,
)
