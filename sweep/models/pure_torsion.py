"""The theories of pure torsion that Yousif 1974 compares in chapter 3, side by side."""

from typing import Any, NamedTuple

import numpy as np

from . import cracking, yousif
from . import over_reinforced as concrete
from . import parameters as shared
from .algebra import equation, positive, scaled, smaller
from .declaration import Derived, Flag, Inputs, Mode, Model, Option, Verdict
from .section import STEEL_FORCES, STIRRUP_CAGE, Section, Steel, section_of, spacing_number, steel_of

K1 = 7.0  # the thesis's value for the stiffness of a bar in tension over that of a dowel


class Beam(NamedTuple):
    valid: bool
    theory: float
    per_chosen_torque: float
    section: Section
    steel: Steel
    Ts: float
    Tcr: float
    Ta: float
    m: float
    cot2: float
    ks: float
    per_torque: tuple[float, ...]
    flags: tuple[bool, ...]


@equation
def stirrups_with_dowels(p: Inputs, s: Section, cot: float, kd: float) -> float:
    return cot + 2.0 * p.stirrup_spacing / (s.ys * K1 * kd)  # Eq 3.35c


@equation
def bars_with_dowels(p: Inputs, s: Section, cot: float, kd: float) -> float:
    return 1.0 / cot + (s.xs + s.ys) / (2.0 * p.stirrup_spacing) * kd / K1  # Eq 3.35b


@equation
def corner_dowel_torque(p: Inputs, s: Section, cot: float, kd: float) -> float:
    """The lesser of Eq 3.47a and b."""
    force = 3.4 * s.c * np.sqrt(p.fcu * s.c) * (1.0 + 0.4 * (p.bar_diameter / s.c) ** 2)
    stirrups = K1 * kd * cot / (2.0 * p.stirrup_spacing)
    return 4.0 * force * smaller(s.xs * (1.0 + s.ys * stirrups), s.ys * (1.0 + s.xs * stirrups))


@equation
def beam_stage(p: Inputs) -> Beam:
    s = section_of(p)
    steel = steel_of(p)
    uncracked = cracking.uncracked(p, s)
    cot = uncracked.cot2
    Ts = yousif.truss_torque(s, steel)
    Tcr = 1.0 / uncracked.web_per_torque
    Ta = concrete.interlock_torque(s, uncracked.f0)
    mb, mt = yousif.steel_ratios(s, steel)
    m = smaller(mb, mt)
    ks = spacing_number(p, steel.total_area, 2.0 * (s.X1 + s.Y1))
    kd = p.stirrup_area / p.bar_diameter**1.75
    new_yield = Ts * yousif.yield_at_crack_angle(m, cot)
    crushing = s.x * s.x * s.y * np.sqrt(p.fcu)
    per_torque = (
        1.0 / (Ts * np.sqrt(m)),
        1.0 / Ts,
        1.0 / (Tcr + 0.67 * Ts),
        1.0 / (Tcr + 0.8 * Ts),
        1.0 / (0.8 * Ts),
        1.0 / (Tcr + 0.5 * Ts),
        1.0 / new_yield,
        1.0 / (new_yield * positive(1.0 - ks / 250.0)),
        1.0 / (Ta + Ts * cot),
        1.0 / (Ta + Ts * m / cot),
        1.0 / (Ta + Ts * stirrups_with_dowels(p, s, cot, kd)),
        1.0 / (Ta + Ts * m * bars_with_dowels(p, s, cot, kd)),
        1.0 / corner_dowel_torque(p, s, cot, kd),
        1.0 / concrete.spalling_torque(p, s, steel, cot),
        1.0 / (0.4 * crushing),
        1.0 / (0.48 * crushing),
        1.0 / (0.48 * (1.5 - s.x / s.y) * crushing),
    )
    flags = ((m < 0.5) | (m > 1.75), p.stirrup_spacing > 0.25 * (s.X1 + s.Y1), uncracked.highly_prestressed)
    valid, theory = s.valid & (steel.n > 0.0), p.theory
    return Beam(valid, float(theory), per_torque[theory], s, steel, Ts, Tcr, Ta, m, cot, ks, per_torque, flags)


@equation
def point(beam: Beam, load: Any) -> Verdict:
    by_mode = scaled(beam.per_torque, abs(load.torque))
    return Verdict(positive(abs(load.torque) * beam.per_chosen_torque), beam.theory, by_mode, beam.flags, ())


THEORIES = (
    Mode("general_yield", "all steel yields, struts at the best angle", "yield", "Eq 3.4", "λT = Ts·√m'"),
    Mode("rausch", "Rausch's 45° truss", "yield", "Table 3.1", "λT = Ts"),
    Mode("anderson", "Anderson's concrete plus truss", "yield", "Table 3.1", "λT = Tcr + 0.67·Ts"),
    Mode("cowan", "Cowan's concrete plus truss", "yield", "Table 3.1", "λT = Tcr + 0.8·Ts"),
    Mode("swann", "Swann's reduced truss", "yield", "Table 3.1", "λT = 0.8·Ts"),
    Mode("iyengar_rangan", "Iyengar and Rangan's concrete plus truss", "yield", "Table 3.1", "λT = Tcr + 0.5·Ts"),
    Mode("new_yield", "all steel yields, at the crack angle", "yield", "Eq 3.40", "λT = Ts·(cot²θ2 + m')/(2cotθ2)"),
    Mode("new_yield_spacing", "the same, reduced for stirrup spacing", "yield", "Eq 3.27, 3.40",
         "λT = (1 − ks/250)·Ts·(cot²θ2 + m')/(2cotθ2)"),
    Mode("partial_stirrups", "stirrups yield, interlock fails", "partial", "Eq 3.39, 3.42", "λT = Ta + Ts·cotθ2"),
    Mode("partial_bars", "bars yield, interlock fails", "partial", "Eq 3.38, 3.43", "λT = Ta + Ts·m'/cotθ2"),
    Mode("dowel_stirrups", "stirrups yield, with dowel action", "partial", "Eq 3.45, 3.35c",
         "λT = Ta + Ts·(cotθ2 + 2s/(ys·k1·kd))"),
    Mode("dowel_bars", "bars yield, with dowel action", "partial", "Eq 3.46, 3.35b",
         "λT = Ta + Ts·m'·(1/cotθ2 + (xs + ys)·kd/(2s·k1))"),
    Mode("corner_dowel", "a corner bar splits the cover", "over", "Eq 3.47",
         "λT = 4·xs·Fd·(1 + ys·k1·kd·cotθ2/(2s)), or with xs and ys exchanged"),
    Mode("spalling", "corner spalls", "over", "Eq 3.49", "λT = Tdu"),
    Mode("collins_limit", "Collins's over-reinforced limit", "over", "Table 3.2", "λT = 0.4·x²y·√fcu"),
    Mode("pandit_limit", "Pandit's over-reinforced limit", "over", "Table 3.2", "λT = 0.48·x²y·√fcu"),
    Mode("martin_limit", "Martin's over-reinforced limit", "over", "Table 3.2", "λT = 0.48·(1.5 − x/y)·x²y·√fcu"),
)  # fmt: skip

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
    derived=(
        *STIRRUP_CAGE,
        *STEEL_FORCES,
        Derived("Ts", "Ts", "kN·m", "2n·X1·Y1"),
        Derived("Tcr", "Tcr", "kN·m", "torque that cracks the web"),
        Derived("Ta", "Ta", "kN·m", "torque carried by aggregate interlock"),
        Derived("m", "m'", "1", "min(Fb, Ft)/(n(X1 + Y1))"),
        Derived("cot2", "cotθ2", "1", "slope of the web crack"),
        Derived("ks", "ks", "1", "spacing number of Eq 3.26"),
    ),
    cost=shared.STEEL_AND_TENDONS,
    beam=beam_stage,
    point=point,
)
