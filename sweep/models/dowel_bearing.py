"""A dowel that bears on the concrete beneath it (Yousif 1974, chapter 7, category 1)."""

from typing import Any, NamedTuple

import numpy as np

from . import parameters as shared
from .algebra import equation, govern, pick, positive, scaled, smaller
from .declaration import Derived, Flag, Inputs, Mode, Model, Output, Parameter, Verdict

FORCE = shared.load("force", "kN", "force across the dowel; the sign does not matter", 1000.0)


class Dowel(NamedTuple):
    valid: bool
    fcb: float
    elastic: float
    plastic: float
    first_yield: float
    length: float
    slip_per_force: float
    per_force: tuple[float, float]


@equation
def plastic_force(p: Inputs, fcb: float) -> float:
    """Eq 7.18, in the form that does not cancel, with Eq 7.20 and 7.22."""
    phi = p.bar_diameter
    e, steel = p.eccentricity / phi, 0.4 * p.fy / fcb
    axial = p.bar_force / (0.25 * np.pi * phi * phi * p.fy)
    hinge = 5.0 / 6.0 * phi * phi * fcb * steel / (np.sqrt(steel + e * e) + e)
    return hinge * np.cos(p.inclination) * np.sqrt(positive(1.0 - axial * axial))


@equation
def beam_stage(p: Inputs) -> Dowel:
    phi = p.bar_diameter
    formula = 8.0 * np.sqrt(p.fcu * smaller(p.side_cover / phi, 4.5))  # Eq 7.13
    fcb = pick(p.bearing_strength > 0.0, p.bearing_strength, formula)
    elastic = 1.85 * phi**1.75 * fcb  # Eq 7.14
    plastic = plastic_force(p, fcb)
    length = 3.5 * p.modular_ratio**0.25 * phi**0.75  # Eq 7.11
    return Dowel(
        valid=p.side_cover >= 0.5 * phi,
        fcb=fcb,
        elastic=elastic,
        plastic=plastic,
        first_yield=phi**2.25 * p.fy / 12.0,  # Eq 7.15
        length=length,
        slip_per_force=length**3 / (12.0 * p.steel_modulus * phi**4 / 20.0),  # Eq 7.8
        per_force=(1.0 / elastic, 1.0 / plastic),
    )


@equation
def point(dowel: Dowel, load: Any) -> Verdict:
    force = abs(load.force)
    by_mode = scaled(dowel.per_force, force)
    utilisation, mode = govern(by_mode)
    outputs = (dowel.fcb, dowel.first_yield, force * dowel.slip_per_force)
    return Verdict(utilisation, mode, by_mode, (force > dowel.first_yield,), outputs)


MODEL = Model(
    name="dowel_bearing",
    title="A dowel bearing on concrete",
    source="Yousif 1974, sections 7.2 to 7.6",
    parameters=(
        Parameter("bar_diameter", "mm", "diameter φ of the dowel", positive=True, usual=shared.BAR_DIAMETER.usual),
        Parameter("side_cover", "mm", "cover Cs at the side, to the dowel's centre", positive=True),
        *shared.CONCRETE,
        shared.FY,
        Parameter("bearing_strength", "MPa", "bearing strength fcb; 0 takes Eq 7.13", 0.0, usual=(10.0, 1000.0)),
        Parameter("eccentricity", "mm", "distance e from the force to the concrete face", 0.0),
        Parameter("inclination", "degree", "inclination of the dowel", 0.0, high=89.0),
        Parameter("bar_force", "kN", "axial force in the dowel; it does not grow with the load", 0.0),
        Parameter("steel_modulus", "MPa", "Es, for the slip", 200_000.0, positive=True, usual=(3e4, 3e5)),
        Parameter("modular_ratio", "1", "Es/Ec, for the slip", 10.0, positive=True),
    ),
    loads=(FORCE,),
    modes=(
        Mode("elastic", "concrete crushes under the elastic bar", "over", "Eq 7.14", "λF = 1.85·φ^1.75·fcb"),
        Mode("plastic", "a hinge forms in the bar", "yield", "Eq 7.18, 7.20, 7.22",
             "λF = (5/6)φ²·fcb·[√(0.4·fy/fcb + (e/φ)²) − e/φ]·cosα·√(1 − (F/Fp)²)"),
    ),
    outputs=(
        Output("bearing_stress", "MPa", "bearing strength fcb that was used"),
        Output("first_yield_force", "kN", "force at which the bar first yields (Eq 7.15)"),
        Output("slip", "mm", "elastic slip under the given force (Eq 7.8, 7.11)"),
    ),
    flags=(Flag("bar_yields", "the force is above first yield, so the slip is too small", out_of_range=False),),
    derived=(
        Derived("length", "Ld", "mm", "length of dowel that deflects"),
        Derived("elastic", "Fe", "kN", "strength with the bar elastic"),
        Derived("plastic", "Fdp", "kN", "strength with a hinge"),
    ),
    invalid_when="the dowel sticks out of the concrete",
    rectangular=False,
    cost="pi * bar_diameter**2 / 4",
    beam=beam_stage,
    point=point,
)  # fmt: skip
