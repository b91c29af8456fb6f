"""Torsion, shear, bending and axial force to fib Model Code 2010, at its levels of approximation I to III."""

from math import inf, radians

from ...equations import (
    Derived,
    Flag,
    Inputs,
    Mode,
    Option,
    Output,
    Parameter,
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
from ..beam import STEEL_MODULUS, TENDON_MODULUS, Beam, tube_of
from ..bending import Bending, eurocode_block
from . import common as code
from .steel_needed import beam_for_bending, chord_bars, needs
from .truss import Chords, Strut, Truss, crushing, unless_concrete_suffices


def outside_level_one(p: Inputs) -> Term:
    return (p.fy > 600) | (p.fc > 70) | (p.aggregate_size < 10) | (p.axial > 0)


class Web:
    """7.3.3 and 7.3.4, with the strength that the beam has under `factor` times its loads."""

    def __init__(self, s: Beam, factor: Term, strain: Value = None) -> None:
        p, fck, T, V, face = s.p, s.p.fc, s.T, s.net_shear(factor), s.stretched
        self.z = z = 0.9 * s.d
        # The thin wall dk/8 is the safer for the concrete, and one of at least 2c for the steel.
        self.tube = tube = tube_of(s, larger(s.x / 8, 2 * s.c))
        thin = where(s.box, tube, tube_of(s, s.x / 8))
        self.leg_torque, self.torque_pull = T / (2 * tube.Ak), T * tube.uk / (2 * tube.Ak)

        sign = where(s.M < 0, -1.0, 1.0)
        self.force = sign * s.M_mid / z + V + T * z / tube.Ak + s.N / 2  # Eq 7.3-16, with the walls' shear from T
        self.relief = where(s.P > 0, s.P / 2 - sign * s.prestress_moment(s.h / 2) / z, 0.0)
        stiffness = 2 * (STEEL_MODULUS * face.bars + TENDON_MODULUS * face.tendons)
        eps_x = within((factor * self.force - self.relief) / stiffness, 0, 0.003) if strain is None else strain
        self.eps_x = eps_x

        strength = smaller(cbrt(30 / fck), 1) * fck / p.gamma_c  # Eq 7.3-28
        # Both before kε·sinθ·cosθ.
        self.VRd_max = strength * s.bv * z
        in_web, in_flange = (strength * t * 2 * thin.Ak for t in (thin.web * s.bv / s.bw, thin.flange))
        self.TRd_max, v = smaller(in_web, in_flange), V / self.VRd_max
        stress = where(s.box, larger(T / in_web + v, T / in_flange), hypot(T / in_web, v))  # Eq 7.3-55
        if p.level == "I":
            sigma = s.compression(factor)
            self.theta_min = where(sigma < 0, radians(40), where(sigma >= 3, radians(25), radians(30)))
            self.softening: list[tuple[Value, Value]] = [(1 / 0.55, None)]
        else:
            self.theta_min = smaller(radians(20) + radians(10_000) * eps_x, radians(45))
            self.softening = [(1 / 0.65, None), (1.2 + 55 * eps_x, 55 * (eps_x + 0.002))]  # 1/kε
        self.cot_max = cot(self.theta_min)
        struts = [
            Strut(stress * plain, None if growth is None else stress * growth) for plain, growth in self.softening
        ]
        self.truss = Truss(struts, self.leg_torque + V / (s.legs * z), V + self.torque_pull)

        per_kv = smaller(sqrt(fck), 8) * z * s.bv / p.gamma_c  # Eq 7.3-17
        kdg = larger(32 / (16 + where(fck > 70, 0.0, p.aggregate_size)), 0.75)
        kv = 0.4 / (1 + 1500 * eps_x) * 1300 / (1000 + kdg * z)  # Eq 7.3-21
        if p.level == "I":
            kv = smaller(180 / (1000 + 1.25 * z), where(outside_level_one(p), kv, inf))  # Eq 7.3-19
        self.VRd_c = kv * per_kv
        self.concrete = where(T > 0, inf, V / self.VRd_c)

        # Level III: the concrete takes a share beside the stirrups.
        spare = positive(1 - factor * V / (self.VRd_max * self.efficiency(self.cot_max)))
        self.shared_VRd_c = 0.4 / (1 + 1500 * eps_x) * spare * per_kv
        share = smaller(self.shared_VRd_c / factor, V)
        self.sharing = Truss(struts, self.leg_torque + (V - share) / (s.legs * z), V + share + self.torque_pull)

    def efficiency(self, cot_theta: Term) -> Term:
        """kε·sinθ·cosθ."""
        return 1 / crushing([Strut(*each) for each in self.softening], cot_theta)


def equations(p: Inputs) -> Verdict:
    s, fck, fyd, fywd, one = Beam(p), p.fc, p.fy / p.gamma_s, p.stirrup_fy / p.gamma_s, term_of(1.0)
    materials = eurocode_block(fck, fck / p.gamma_c, fyd, p.tendon_fy / p.gamma_s)
    bending, given, T, d = Bending(s, materials), Web(s, one), s.T, s.d
    chords, nd = Chords(bending, given.z), s.At_s * fywd
    enough = meets(s.Av_s * p.stirrup_fy >= 0.08 * sqrt(fck) * s.bw)

    def angle(web: Web, best: Term) -> Term:
        return within(where(p.theta > 0, cot(p.theta), best), 1, web.cot_max)

    def truss(web: Web) -> tuple[Term, ...]:
        """cotθ, then the modes."""
        cot_theta = angle(web, web.truss.best_cot(chords, nd))
        plain = web.truss.modes(chords, nd, cot_theta)
        if p.level != "III":
            return cot_theta, *plain.values()
        shared_cot = angle(web, chords.balancing_cot(web.sharing.leg_force / nd, web.sharing.pull))
        sharing = web.sharing.modes(chords, nd, shared_cot) | {"strut": crushing(web.truss.struts, web.cot_max)}
        better = enough & (larger(*sharing.values()) < larger(*plain.values()))
        return where(better, (shared_cot, *sharing.values()), (cot_theta, *plain.values()))

    def modes_at(factor: Term) -> dict[str, Term]:
        web = Web(s, factor)
        modes = dict(zip(("strut", "stirrups", "bottom", "top"), truss(web)[1:], strict=True))
        return unless_concrete_suffices(modes, web.concrete)

    varies = s.load_dependent | outside_level_one(p) if p.level == "I" else True
    modes = at_failure(modes_at, varies, aside=["concrete"]) | {"flexure": bending.utilisation}
    cot_theta = truss(given)[0]
    at_three = enough & (p.level == "III")
    efficiency = where(at_three, given.efficiency(given.cot_max), given.efficiency(cot_theta))
    to_theta = where(at_three, (given.cot_max + 1 / given.cot_max) / (cot_theta + 1 / cot_theta), 1.0)

    # The bars are made enough to keep εx within that of yielding, on which θ and the stirrups are then based.
    least = Bending(beam_for_bending(p, materials, fyd / STEEL_MODULUS), materials)
    web, needed = Web(least.beam, one, fyd / (2 * STEEL_MODULUS)), Web(least.beam, one).concrete > 1
    flattest = angle(web, web.truss.flattest_cot(1.0, web.cot_max))
    H = where(needed, web.truss.pull * flattest, 0.0)
    bottom, top = chord_bars(least, lambda each: Chords(each, web.z), H, H)
    stiff = (web.force - web.relief) / fyd - s.stretched.tendons * TENDON_MODULUS / STEEL_MODULUS
    stiff = where(needed & (p.level != "I"), stiff, 0.0)
    return code.verdict(
        MODES,
        bending,
        modes,
        flags={
            "few_stirrups": ~enough,
            "few_bars": code.few_bars(s, 0.26 * code.tensile_strength(fck) * s.b * d),
            "wide_spacing": (nd > 0)
            & (p.stirrup_spacing > smaller(0.75 * d, 500, where(T > 0, (s.X1 + s.Y1) / 4, inf))),
            "over_reinforced": code.bending_decides(modes) & bending.over_reinforced,
            "outside_grades": (fck < 12) | (fck > 120) | (larger(p.fy, p.stirrup_fy) > 600),
        }
        | code.detailing(bending, smaller(0.75 * d, 600), (T > 0) & (s.y0 > 350)),
        outputs={
            "concrete_shear": where(at_three, given.shared_VRd_c, given.VRd_c),
            "crushing_shear": given.VRd_max * efficiency,
            "strut_angle": atan(1 / cot_theta),
            "crushing_torque": given.TRd_max * efficiency * to_theta,
        }
        | needs(
            needed & (crushing(web.truss.struts, flattest) > 1),
            stirrups=where(needed, web.truss.leg_force / (fywd * flattest), 0.0),
            bottom_bars=larger(bottom, where(s.M < 0, 0.0, stiff)),
            top_bars=larger(top, where(s.M < 0, stiff, 0.0)),
        ),
        derived={"z": given.z, "Ak": given.tube.Ak, "uk": given.tube.uk, "εx": given.eps_x, "θmin": given.theta_min}
        | {"nd": nd, "VRd,s": s.legs * nd * given.z * cot_theta},
    )


_LIBRARY = "library: structuralcodes"
MODES = (
    Mode("strut", "diagonal strut crushes", "over", "Eq 7.3-26, 7.3-55, 7.3-56",
         "λ·hypot(T/TRd,max, V/VRd,max) = 1; in a box the terms add", confirmed=_LIBRARY),
    Mode("stirrups", "stirrups yield", "yield", "Eq 7.3-29, 7.3-53",
         "λT/(2Ak) + (λV − VRd,c)/(legs·z) = nd·cotθ; VRd,c only at level III", confirmed=f"{_LIBRARY}, for shear"),
    *code.chord_modes("7.3.3.3, 7.3.4", "λ(±M/z + N/2 + (V/2 + T·uk/(4Ak))·cotθ) = Fd", code.NOT_CONFIRMED),
    code.flexure_mode("7.3.2", "MRd"),
    code.concrete_mode("Eq 7.3-17 to 7.3-21", "λV = kv·√fck·z·bw/γc", _LIBRARY),
)  # fmt: skip
MODEL = code.code_model(
    name="mc2010",
    title="fib Model Code 2010",
    source="fib Model Code 2010, 7.3.2 to 7.3.4",
    parameters=(
        *shared.REAL_BEAM,
        shared.AGGREGATE,
        Parameter(
            "theta", "degree", f"{code.THETA}; one below θmin is raised to it", 0.0, low=20.0, high=45.0, or_zero=True
        ),
        *code.GAMMAS,
    ),
    options=(Option("level", "level of approximation", ("II", "I", "III")),),
    modes=MODES,
    outputs=(code.STRUT_ANGLE, Output("crushing_torque", "kN·m", "TRd,max (Eq 7.3-56)")),
    flags=(
        code.FEW_STIRRUPS,
        code.FEW_BARS,
        code.WIDE_SPACING,
        code.OVER_REINFORCED,
        Flag("outside_grades", "fc is outside 12 to 120 MPa, or a steel above 600 MPa"),
    ),
    derived=(
        Derived("z", "mm", "lever arm, 0.9d"),
        Derived("Ak", "mm²", "area within the centre line of the walls, for the steel"),
        Derived("uk", "mm", "its perimeter"),
        Derived("εx", "1", "strain at mid-depth"),
        Derived("θmin", "degree", "the flattest strut allowed"),
        Derived("nd", "N/mm", "design force of one stirrup leg for each unit of length"),
        Derived("VRd,s", "kN", "shear that yields the stirrups"),
    ),
    equations=equations,
)
