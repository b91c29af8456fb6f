"""Orthogonal reinforcement for plane stress (M. P. Nielsen 1979, section 1)."""

from typing import NamedTuple

from ...equations import (
    Departure,
    Governing,
    Inputs,
    Mode,
    Model,
    Output,
    Parameter,
    Value,
    Verdict,
    hypot,
    positive,
    sqrt,
    step,
    where,
)
from .. import parameters as shared
from ..section import effectiveness


class Case(NamedTuple):
    mode: int
    steel_x: Value  # σtx
    steel_y: Value  # σty
    concrete: Value  # σb


def equations(p: Inputs) -> Verdict:
    sx, sy, tau = p.sigma_x, p.sigma_y, abs(p.tau)
    gamma = step("γ", "Eq 1.11", where(p.gamma > 0, p.gamma, sqrt(p.fy_x / p.fy_y)), meaning="slope of the compression")
    both = Case(0, sx + gamma * tau, sy + tau / gamma, tau * (gamma + 1 / gamma))  # Eq 1.1 to 1.3, 1.11 to 1.13
    y_only = Case(1, 0.0, positive(sy + tau**2 / abs(sx)), abs(sx) + tau**2 / abs(sx))  # Eq 1.4 to 1.6
    x_only = Case(2, positive(sx + tau**2 / abs(sy)), 0.0, abs(sy) + tau**2 / abs(sy))  # Eq 1.7 to 1.9
    none = Case(3, 0.0, 0.0, positive(hypot((sx - sy) / 2, tau) - (sx + sy) / 2))

    case = where(sx * sy > tau**2, none, where(sx <= gamma**2 * sy, y_only, x_only))
    case = where((both.steel_x >= 0) & (both.steel_y >= 0), both, case)
    strength = step("ν·fc", "", effectiveness(p.fc, p.nu) * p.fc, "MPa", "effective strength")
    utilisation = step("σb", "Eq 1.3, 1.6, 1.9", case.concrete, "MPa", "compression in the concrete") / strength
    return Verdict(
        modes={name: where(case.mode == at, utilisation, 0.0) for at, name in enumerate(MODEL.failure_modes)},
        governing=Governing(utilisation, case.mode),
        outputs={
            "steel_x_needed": case.steel_x * p.thickness / p.fy_x,
            "steel_y_needed": case.steel_y * p.thickness / p.fy_y,
            "concrete_stress": case.concrete,
        },
        derived=(gamma, strength),
    )


MODEL = Model(
    name="membrane",
    title="Steel needed in a wall under plane stress",
    source="M. P. Nielsen 1979, section 1",
    parameters=(
        Parameter("thickness", "mm", "wall thickness", positive=True, usual=(10.0, 5000.0)),
        *shared.CONCRETE,
        Parameter("fy_x", "MPa", "yield stress of the bars along x", 500.0, positive=True, usual=shared.FY.usual),
        Parameter("fy_y", "MPa", "yield stress of the bars along y", "fy_x", positive=True, usual=shared.FY.usual),
        shared.NU,
        Parameter("gamma", "1", "γ of Eq 1.11 to 1.13; 0 takes √(fy_x/fy_y), which needs the least steel", 0.0),
    ),
    loads=(
        shared.load("sigma_x", "MPa", "normal stress σx; tension is positive", 200.0, "σx"),
        shared.load("sigma_y", "MPa", "normal stress σy; tension is positive", 200.0, "σy"),
        shared.load("tau", "MPa", "shear stress τ; the sign does not matter", 100.0, "τ"),
    ),
    modes=(
        Mode("both", "steel needed both ways", "over", "Eq 1.1 to 1.3"),
        Mode("y_only", "steel needed along y only", "over", "Eq 1.4 to 1.6"),
        Mode("x_only", "steel needed along x only", "over", "Eq 1.7 to 1.9"),
        Mode("none", "no steel needed", "over", "section 1"),
    ),
    outputs=(
        Output("steel_x_needed", "mm²/mm", "area of the bars along x, for each unit of width"),
        Output("steel_y_needed", "mm²/mm", "area of the bars along y, for each unit of width"),
        Output("concrete_stress", "MPa", "compression σb in the concrete"),
    ),
    invalid_when="a value is out of range",
    rectangular=False,
    predicts=False,
    cost="steel_x_needed + steel_y_needed",
    equations=equations,
    departures=(
        Departure(
            "answered",
            "section 1",
            "it checks the concrete, which tension alone does not load",
            when=lambda a, b: a["tau"] == 0,
        ),
        Departure("stronger", "section 1", "the struts turn to suit the stronger steel", ("fy_x", "fy_y")),
    ),
    unchecked="the steel, which it only sizes, or buckling",
)
