"""The theories of pure torsion that Yousif 1974 compares in chapter 3, side by side."""

from ...equations import (
    Departure,
    Flag,
    Governing,
    Inputs,
    Mode,
    Model,
    Option,
    Term,
    Verdict,
    positive,
    smaller,
    sqrt,
    step,
)
from .. import parameters as shared
from ..section import Section, Steel, spacing_number
from . import cracking, yousif
from . import over_reinforced as concrete

K1 = 7.0  # the thesis's value for the stiffness of a bar in tension over that of a dowel


def corner_dowel_torque(p: Inputs, s: Section, cot: Term, kd: Term) -> Term:
    """The lesser of Eq 3.47a and b."""
    Fd = step(
        "Fd", "Eq 3.47", 3.4 * s.c * sqrt(p.fcu * s.c) * (1 + 0.4 * (p.bar_diameter / s.c) ** 2), "kN", "dowel force"
    )
    stirrups = K1 * kd * cot / (2 * p.stirrup_spacing)
    return smaller(4 * s.xs * Fd * (1 + s.ys * stirrups), 4 * s.ys * Fd * (1 + s.xs * stirrups))


def equations(p: Inputs) -> Verdict:
    s, steel = Section(p), Steel(p)
    beam = cracking.Uncracked(p, s)
    x, y, xs, ys, spacing, cot = s.x, s.y, s.xs, s.ys, p.stirrup_spacing, beam.cot2
    Ts, Ta = yousif.truss_torque(s, steel), concrete.interlock_torque(s, beam.f0)
    Tcr = step("Tcr", "Eq 2.18", beam.Zt2 * beam.f2 * cot, "kN·m", "torque that cracks the web")
    m = yousif.steel_ratio(s, steel, smaller(steel.Fb, steel.Ft), "m'")
    ks = spacing_number(p, steel.total_area, 2 * (s.X1 + s.Y1))
    kd = step("kd", "Eq 3.35", p.stirrup_area / p.bar_diameter**1.75)
    strengths = {
        "general_yield": Ts * sqrt(m),
        "rausch": Ts,
        "anderson": Tcr + 0.67 * Ts,
        "cowan": Tcr + 0.8 * Ts,
        "swann": 0.8 * Ts,
        "iyengar_rangan": Tcr + 0.5 * Ts,
        "new_yield": Ts * yousif.yield_at_crack_angle(m, cot),
        "new_yield_spacing": positive(1 - ks / 250) * Ts * yousif.yield_at_crack_angle(m, cot),
        "partial_stirrups": Ta + Ts * cot,
        "partial_bars": Ta + Ts * m / cot,
        "dowel_stirrups": Ta + Ts * (cot + 2 * spacing / (ys * K1 * kd)),
        "dowel_bars": Ta + Ts * m * (1 / cot + (xs + ys) * kd / (2 * spacing * K1)),  # Eq 3.46, 3.35b
        "corner_dowel": corner_dowel_torque(p, s, cot, kd),
        "spalling": concrete.spalling_torque(p, s, steel, cot),
        "collins_limit": 0.4 * x**2 * y * sqrt(p.fcu),
        "pandit_limit": 0.48 * x**2 * y * sqrt(p.fcu),
        "martin_limit": 0.48 * (1.5 - x / y) * x**2 * y * sqrt(p.fcu),
    }
    modes = {name: positive(abs(p.torque) / strength) for name, strength in strengths.items()}
    return Verdict(
        modes,
        valid=s.valid & (steel.n > 0),
        governing=Governing(modes[p.theory], list(modes).index(p.theory)),
        flags={
            "steel_ratio": (m < 0.5) | (m > 1.75),
            "wide_spacing": spacing > (s.X1 + s.Y1) / 4,
            "high_prestress": beam.highly_prestressed,
        },
        derived=(s.X1, s.Y1, steel.n, steel.Fb, steel.Ft, Ts, Tcr, Ta, m, cot, ks),
    )


THEORIES = (
    Mode("general_yield", "all steel yields, struts at the best angle", "yield", "Eq 3.4"),
    Mode("rausch", "Rausch's 45° truss", "yield", "Table 3.1"),
    Mode("anderson", "Anderson's concrete plus truss", "yield", "Table 3.1"),
    Mode("cowan", "Cowan's concrete plus truss", "yield", "Table 3.1"),
    Mode("swann", "Swann's reduced truss", "yield", "Table 3.1"),
    Mode("iyengar_rangan", "Iyengar and Rangan's concrete plus truss", "yield", "Table 3.1"),
    Mode("new_yield", "all steel yields, at the crack angle", "yield", "Eq 3.40"),
    Mode("new_yield_spacing", "the same, reduced for stirrup spacing", "yield", "Eq 3.27, 3.40"),
    Mode("partial_stirrups", "stirrups yield, interlock fails", "partial", "Eq 3.39, 3.42"),
    Mode("partial_bars", "bars yield, interlock fails", "partial", "Eq 3.38, 3.43"),
    Mode("dowel_stirrups", "stirrups yield, with dowel action", "partial", "Eq 3.45, 3.35c"),
    Mode("dowel_bars", "bars yield, with dowel action", "partial", "Eq 3.46, 3.35b"),
    Mode("corner_dowel", "a corner bar splits the cover", "over", "Eq 3.47"),
    Mode("spalling", "corner spalls", "over", "Eq 3.49"),
    Mode("collins_limit", "Collins's over-reinforced limit", "over", "Table 3.2"),
    Mode("pandit_limit", "Pandit's over-reinforced limit", "over", "Table 3.2"),
    Mode("martin_limit", "Martin's over-reinforced limit", "over", "Table 3.2"),
)

MODEL = Model(
    name="pure_torsion",
    title="Theories of pure torsion, side by side",
    source="Yousif 1974, chapter 3",
    parameters=(*shared.PRESTRESSED, shared.TENSILE, concrete.SPALLING),
    loads=(shared.TORQUE,),
    indifferent_to=("unbonded_length",),
    options=(Option("theory", "the theory reported as `utilisation`", tuple(theory.name for theory in THEORIES)),),
    modes=THEORIES,
    flags=(
        Flag("steel_ratio", "m' is outside 0.5 to 1.75, where not all the steel yields (section 3.6)"),
        Flag("wide_spacing", "the stirrup spacing is above (X1 + Y1)/4"),
        cracking.FLAGS[0],
    ),
    departures=(
        Departure(
            "stronger",
            "Eq 2.19",
            "stronger concrete steepens the cracks of a prestressed beam",
            ("fc",),
            lambda a, b: a["prestress_bottom"] + a["prestress_top"] > 0,
        ),
        Departure(
            "stronger",
            "Eq 3.26, 3.27",
            "more bars raise the spacing number, which lowers the stirrups' share",
            ("area_bottom", "area_top", "area_side", "tendon_area_bottom", "tendon_area_top"),
            lambda a, b: a["mode"] == "new_yield_spacing",
        ),
    ),
    cost=shared.STEEL_AND_TENDONS,
    equations=equations,
    unchecked="the other theories' limits, or any load but torque",
)
