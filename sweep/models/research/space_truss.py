"""The space truss with variable struts, for a rectangle (Lampert & Thürlimann 1971)."""

from ...equations import (
    Departure,
    Flag,
    Inputs,
    Mode,
    Model,
    Output,
    Term,
    Verdict,
    highest,
    positive,
    root,
    smaller,
    step,
    where,
)
from .. import parameters as shared
from ..section import Section, Steel, effective_wall


def strut_out_of_range(tan_alpha: Term) -> Term:
    return (tan_alpha < 0.5) | (tan_alpha > 2)  # Eq 44


def equations(p: Inputs) -> Verdict:
    s, steel = Section(p), Steel(p)
    T, M, N = abs(p.torque), p.moment, p.axial
    x0, y0, n = s.x0, s.y0, steel.n
    F0 = step("F0", "", x0 * y0, "mm²", "area within the corner bars")
    u = step("u", "", 2 * (x0 + y0), "mm", "its perimeter")

    Z = step("Z", "Eq 19 to 23", T**2 * u / (8 * F0**2 * n), "kN", "the torque's pull on each chord; it grows as λ²")
    bottom = root(
        Z, step("Zb", "Eq 24, 28", N / 2 + M / y0, "kN", "that of the moment and axial force, bottom"), steel.Fb
    )
    top = root(Z, step("Zt", "Eq 25", N / 2 - M / y0, "kN", "that of the moment and axial force, top"), steel.Ft)

    Tu = positive(T / highest([bottom, top]))
    tan_alpha = 2 * F0 * n / Tu  # Eq 19
    t = effective_wall(s)  # Eq 40
    tau = Tu / (2 * F0 * t)  # Eq 41
    sigma = where(Tu > 0, tau * (tan_alpha + 1 / tan_alpha), 0.0)  # Eq 42
    return Verdict(
        modes={"bottom": bottom, "top": top},
        valid=s.valid & (n > 0),
        flags={
            "strut_angle": (T > 0) & strut_out_of_range(tan_alpha),
            "wide_spacing": p.stirrup_spacing > smaller(x0 / 2, y0 / 2, 200),  # Eq 45
        },
        outputs={"tan_alpha": tan_alpha, "effective_wall": t, "shear_stress": tau, "strut_stress": sigma},
        derived=(x0, y0, F0, u, n, steel.Fb, steel.Ft),
    )


STRUT_ANGLE = Flag("strut_angle", "tanα is outside 0.5 to 2, so the concrete may fail before the steel yields (Eq 44)")

MODEL = Model(
    name="space_truss",
    title="Space truss under torsion, bending and axial force",
    source="Lampert & Thürlimann 1971",
    parameters=(*shared.OUTLINE, *shared.CAGE, *shared.STEEL, *shared.TENDONS),
    loads=(shared.TORQUE, shared.MOMENT, shared.AXIAL),
    indifferent_to=("prestress_bottom", "prestress_top", "unbonded_length"),
    modes=(
        Mode("bottom", "stirrups and bottom bars yield", "yield", "Eq 19 to 24"),
        Mode("top", "stirrups and top bars yield", "yield", "Eq 19 to 25"),
    ),
    outputs=(
        Output("tan_alpha", "1", "slope of the struts at failure (Eq 19); infinite without torque"),
        Output("effective_wall", "mm", "wall thickness t that carries the torque (Eq 40)"),
        Output("shear_stress", "MPa", "shear stress τ at failure (Eq 41)"),
        Output("strut_stress", "MPa", "compression in the struts at failure (Eq 42)"),
    ),
    flags=(STRUT_ANGLE, Flag("wide_spacing", "the stirrup spacing is above min(x0, y0)/2 or 200 mm (Eq 45)")),
    cost=shared.STEEL_AND_TENDONS,
    equations=equations,
    departures=(
        *(
            Departure(
                law,
                "Eq 24, 25",
                "the concrete never crushes, so compression alone never fails",
                when=lambda a, b: (a["axial"] < 0) | (b["axial"] < 0),
            )
            for law in ("answered", "bounded", "continuous")
        ),
    ),
    unchecked="crushing of the concrete, in the struts, in the compression zone or under axial force, nor shear",
)
