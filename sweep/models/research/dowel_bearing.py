"""A dowel that bears on the concrete beneath it (Yousif 1974, chapter 7, category 1)."""

from math import pi

from ...equations import (
    Flag,
    Inputs,
    Mode,
    Model,
    Output,
    Parameter,
    Verdict,
    cos,
    positive,
    smaller,
    sqrt,
    step,
    where,
)
from .. import parameters as shared

FORCE = shared.load("force", "kN", "force across the dowel; the sign does not matter", 1000.0, "F")


def equations(p: Inputs) -> Verdict:
    F, phi, e, fy = abs(p.force), p.bar_diameter, p.eccentricity, p.fy
    fcb = where(p.bearing_strength > 0, p.bearing_strength, 8 * sqrt(p.fcu * smaller(p.side_cover / phi, 4.5)))
    fcb = step("fcb", "Eq 7.13", fcb, "MPa", "bearing strength")
    Fe = step("Fe", "Eq 7.14", 1.85 * phi**1.75 * fcb, "kN", "strength with the bar elastic")
    first_yield = phi**2.25 * fy / 12  # Eq 7.15

    hinge = step("Fh", "Eq 7.18", 5 / 6 * phi**2 * fcb * (sqrt(0.4 * fy / fcb + (e / phi) ** 2) - e / phi), "kN")
    Fp = step("Fp", "", pi * phi**2 / 4 * fy, "kN", "yield force of the bar")
    Fdp = hinge * sqrt(positive(1 - (p.bar_force / Fp) ** 2)) * cos(p.inclination)
    Fdp = step("Fdp", "Eq 7.20, 7.22", Fdp, "kN", "strength with a hinge")

    Ld = step("Ld", "Eq 7.11", 3.5 * p.modular_ratio**0.25 * phi**0.75, "mm", "length of dowel that deflects")
    slip = F * Ld**3 / (12 * p.steel_modulus * phi**4 / 20)  # Eq 7.8
    return Verdict(
        modes={"elastic": F / Fe, "plastic": F / Fdp},
        valid=p.side_cover >= phi / 2,
        flags={"bar_yields": F > first_yield},
        outputs={"bearing_stress": fcb, "first_yield_force": first_yield, "slip": slip},
        derived=(Ld, Fe, Fdp),
    )


MODEL = Model(
    name="dowel_bearing",
    title="A dowel bearing on concrete",
    source="Yousif 1974, sections 7.2 to 7.6",
    parameters=(
        Parameter(
            "bar_diameter", "mm", "diameter φ of the dowel", positive=True, usual=shared.BAR_DIAMETER.usual, symbol="φ"
        ),
        Parameter("side_cover", "mm", "cover Cs at the side, to the dowel's centre", positive=True, symbol="Cs"),
        *shared.CONCRETE,
        shared.FY,
        Parameter("bearing_strength", "MPa", "bearing strength fcb; 0 takes Eq 7.13", 0.0, usual=(10.0, 1000.0)),
        Parameter("eccentricity", "mm", "distance e from the force to the concrete face", 0.0, symbol="e"),
        Parameter("inclination", "degree", "inclination of the dowel", 0.0, high=89.0, symbol="α"),
        Parameter("bar_force", "kN", "axial force in the dowel; it does not grow with the load", 0.0, symbol="Fa"),
        Parameter("steel_modulus", "MPa", "Es, for the slip", 200_000.0, positive=True, usual=(3e4, 3e5)),
        Parameter("modular_ratio", "1", "Es/Ec, for the slip", 10.0, positive=True),
    ),
    loads=(FORCE,),
    modes=(
        Mode("elastic", "concrete crushes under the elastic bar", "over", "Eq 7.14"),
        Mode("plastic", "a hinge forms in the bar", "yield", "Eq 7.18, 7.20, 7.22"),
    ),
    outputs=(
        Output("bearing_stress", "MPa", "bearing strength fcb that was used"),
        Output("first_yield_force", "kN", "force at which the bar first yields (Eq 7.15)"),
        Output("slip", "mm", "elastic slip under the given force (Eq 7.8, 7.11)"),
    ),
    flags=(Flag("bar_yields", "the force is above first yield, so the slip is too small", out_of_range=False),),
    invalid_when="the dowel sticks out of the concrete",
    rectangular=False,
    cost="pi * bar_diameter**2 / 4",
    equations=equations,
    unchecked="splitting of the cover, or the bar in shear",
)
