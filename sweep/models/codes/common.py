"""What every code declares alike: modes, outputs, the flags of detailing, and how a verdict is put together."""

from collections.abc import Mapping
from typing import Any

from ...equations import (
    TIE,
    Derived,
    Flag,
    Governing,
    Mode,
    Model,
    Output,
    Parameter,
    Term,
    Value,
    Verdict,
    govern,
    larger,
    log,
    positive,
    where,
)
from .. import parameters as shared
from ..beam import INVALID_WHEN, Beam
from ..bending import Bending

NOT_CONFIRMED = "not confirmed"
BENDING_CONFIRMED = "library: concreteproperties"
THETA = "strut angle θ; 0 takes the best"
GAMMAS = (
    Parameter("gamma_c", "1", "partial factor γc of the concrete", 1.5, positive=True),
    Parameter("gamma_s", "1", "partial factor γs of the steel", 1.15, positive=True),
)
COT_MAX = Parameter("cot_theta_max", "1", "the greatest cotθ allowed", 2.5, low=1.0, high=3.0)
TENDON_FU = Parameter(
    "tendon_fu",
    "MPa",
    "tensile strength of the tendons",
    "tendon_fy / 0.9",
    positive=True,
    usual=(500.0, 2800.0),
    group="prestress",
    rare=True,
)


def chord_modes(source: str, equation: str, confirmed: str) -> tuple[Mode, ...]:
    """`equation` has ± for the sign of the moment."""
    return tuple(
        Mode(face, f"{face} steel yields", "yield", source, equation.replace("±", sign), confirmed=confirmed)
        for face, sign in (("bottom", ""), ("top", "−"))
    )


def flexure_mode(source: str, strength: str) -> Mode:
    return Mode(
        "flexure", "bending strength is reached", "yield", source, f"λ|M| = {strength}(λN)", confirmed=BENDING_CONFIRMED
    )


def concrete_mode(source: str, equation: str, confirmed: str) -> Mode:
    return Mode("concrete", "concrete fails in diagonal tension", "cracking", source, equation, False, confirmed)


def axial_mode(source: str, equation: str) -> Mode:
    return Mode("axial", "axial compression reaches its limit", "over", source, equation, confirmed=NOT_CONFIRMED)


STRUT_ANGLE = Output("strut_angle", "degree", "θ that was used")
OUTPUTS = (
    Output("concrete_shear", "kN", "the shear that the concrete alone is allowed"),
    Output("crushing_shear", "kN", "the shear that crushes the web"),
    Output("stirrups_needed", "mm²/mm", "area of one leg for each unit of length, for all the loads"),
    Output("bottom_bars_needed", "mm²", "bottom bars for all the loads"),
    Output("top_bars_needed", "mm²", "top bars for all the loads"),
)
TORSION_ALONE = (
    Output("torsion_stirrups_needed", "mm²/mm", "area of one leg for each unit of length, for the torque alone"),
    Output("torsion_bars_needed", "mm²", "all the bars for the torque alone"),
)

_STIRRUPS, _BARS = ("stirrup_area", "stirrup_diameter", "stirrup_spacing"), ("area_bottom", "area_top", "area_side")
FEW_STIRRUPS = Flag("few_stirrups", "the stirrups are below the code's minimum", limits=_STIRRUPS)
FEW_BARS = Flag("few_bars", "the longitudinal steel is below the code's minimum", limits=_BARS)
WIDE_SPACING = Flag("wide_spacing", "the stirrup spacing is above the code's limit", limits=("stirrup_spacing",))
OVER_REINFORCED = Flag("over_reinforced", "in bending the concrete crushes before the steel yields", brittle=True)
_FLAGS = (
    Flag("stirrup_in_void", "a wall of the box is too thin to hold the stirrup"),
    Flag("wide_legs", "the stirrup's legs are too far apart across the beam", limits=("stirrup_legs",)),
    Flag("no_side_bars", "torsion needs bars between the corners of so deep a beam", limits=("area_side",)),
    Flag("much_steel", "the bars exceed 4 % of the concrete at a face, or 8 % in all"),
    Flag("prestress_too_high", "without a moment, the prestress alone would break the section"),
    shared.CROWDED_BARS,
)
_DERIVED = (
    Derived("d", "mm", "effective depth"),
    Derived("x", "mm", "depth of the neutral axis at bending failure"),
)


def detailing(bending: Bending, widest_legs: Value, needs_side_bars: Term, inside: Value = None) -> dict[str, Term]:
    """`inside` is how much wall must lie within the stirrup's axis, where a code asks for more than the bar itself."""
    s, p = bending.beam, bending.beam.p
    axis, has_stirrups = p.cover + p.stirrup_diameter / 2, s.At_s > 0
    room = larger(p.stirrup_diameter / 2, 0.0 if inside is None else inside)
    return {
        "stirrup_in_void": s.box & has_stirrups & (s.wall - axis < room),
        "wide_legs": ~s.box & has_stirrups & (s.V > 0) & (s.X1 / (s.legs - 1) > widest_legs),
        "no_side_bars": needs_side_bars & (s.side <= 0),
        "much_steel": (larger(s.bottom.bars, s.top.bars) > 0.04 * s.Ac) | (s.all_bars > 0.08 * s.Ac),
        "prestress_too_high": bending.prestress_breaks,
        "crowded_bars": s.crowded,
    }


def few_bars(s: Beam, least_force: Term) -> Term:
    """On the stretched face, by yield force, so that tendons count."""
    return (s.M != 0) & (s.stretched.bars * s.p.fy + s.stretched.tendons * s.p.tendon_fy < least_force)


def tensile_strength(fck: Term) -> Term:
    """fctm: EN 1992-1-1:2004, Table 3.1."""
    return where(fck <= 50, 0.3 * fck ** (2 / 3), 2.12 * log(1 + (fck + 8) / 10))


def bending_decides(modes: Mapping[str, Term]) -> Term:
    return larger(modes["flexure"], modes["bottom"], modes["top"]) * TIE > larger(modes["strut"], modes["stirrups"])


def verdict(
    declared: tuple[Mode, ...],
    bending: Bending,
    modes: Mapping[str, Term],
    derived: Mapping[str, Value],
    strength: str = "MRd",
    **rest: Any,
) -> Verdict:
    """`modes` holds `concrete` too, which is declared last. It is reported where it is what sets the utilisation."""
    competing = {mode.name: positive(modes[mode.name]) for mode in declared if mode.competes}
    utilisation, first = govern(competing.values())
    by_concrete = (modes["concrete"] * TIE <= utilisation) & (utilisation * TIE < modes["concrete"])
    governing = Governing(utilisation, where(by_concrete, len(competing), first))
    common = {"d": bending.beam.d, "x": bending.failure.x}
    common |= {f"{strength} sagging": bending.sagging_strength, f"{strength} hogging": bending.hogging_strength}
    rest["valid"] = bending.beam.valid & rest.get("valid", True)
    return Verdict(competing, governing=governing, derived=common | dict(derived), **rest)


def code_model(
    outputs: tuple[Output, ...],
    flags: tuple[Flag, ...],
    derived: tuple[Derived, ...],
    strength: str = "MRd",
    **rest: Any,
) -> Model:
    """`strength` is the code's symbol for the design bending strength."""
    bending = [
        Derived(f"{strength} {way}", "kN·m", "bending strength without axial force") for way in ("sagging", "hogging")
    ]
    defaults: dict[str, Any] = {"cost": shared.ALL_STEEL, "invalid_when": INVALID_WHEN}
    return Model(
        loads=(shared.TORQUE, shared.MOMENT, shared.SHEAR, shared.AXIAL),
        outputs=(*OUTPUTS, *outputs),
        flags=(*flags, *_FLAGS),
        derived=(*_DERIVED, *derived, *bending),
        factored=True,
        complete=True,
        unchecked="shear between web and flange, anchorage, slenderness, fatigue or service",
        **defaults | rest,
    )
