"""Orthogonal reinforcement for plane stress (M. P. Nielsen 1979, section 1)."""

from typing import Any, NamedTuple

import numpy as np

from . import parameters as shared
from .algebra import equation, larger, pick, positive
from .declaration import Derived, Inputs, Mode, Model, Output, Parameter, Verdict
from .section import effectiveness


class Panel(NamedTuple):
    valid: bool
    gamma: float
    strength: float
    area_per_stress_x: float
    area_per_stress_y: float


@equation
def beam_stage(p: Inputs) -> Panel:
    gamma = pick(p.gamma > 0.0, p.gamma, np.sqrt(p.fy_x / p.fy_y))
    return Panel(True, gamma, effectiveness(p.fc, p.nu) * p.fc, p.thickness / p.fy_x, p.thickness / p.fy_y)


@equation
def one_way(squeezed: float, other: float, tau: float) -> tuple[float, float]:
    """The steel stress across a strong compression, and the concrete stress: Eq 1.4 to 1.9."""
    spread = positive(tau * tau / abs(squeezed))
    return positive(other + spread), abs(squeezed) + spread


@equation
def point(panel: Panel, load: Any) -> Verdict:
    sx, sy, tau, gamma = load.sigma_x, load.sigma_y, abs(load.tau), panel.gamma
    both = (sx + tau * gamma, sy + tau / gamma, tau * (gamma + 1.0 / gamma))  # Eq 1.1 to 1.3, 1.11 to 1.13
    steel_y, concrete_y = one_way(sx, sy, tau)
    steel_x, concrete_x = one_way(sy, sx, tau)
    principal = larger(np.sqrt(0.25 * (sx - sy) ** 2 + tau * tau) - 0.5 * (sx + sy), 0.0)

    mode = pick(sx <= gamma * gamma * sy, 1.0, 2.0)
    stresses = pick(mode == 1.0, (0.0, steel_y, concrete_y), (steel_x, 0.0, concrete_x))
    mode, stresses = pick(sx * sy > tau * tau, (3.0, (0.0, 0.0, principal)), (mode, stresses))
    mode, stresses = pick((both[0] >= 0.0) & (both[1] >= 0.0), (0.0, both), (mode, stresses))

    u = stresses[2] / panel.strength
    by_mode = (u * (mode == 0.0), u * (mode == 1.0), u * (mode == 2.0), u * (mode == 3.0))
    outputs = (stresses[0] * panel.area_per_stress_x, stresses[1] * panel.area_per_stress_y, stresses[2])
    return Verdict(u, mode, by_mode, (), outputs)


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
        shared.load("sigma_x", "MPa", "normal stress σx; tension is positive", 200.0),
        shared.load("sigma_y", "MPa", "normal stress σy; tension is positive", 200.0),
        shared.load("tau", "MPa", "shear stress τ; the sign does not matter", 100.0),
    ),
    modes=(
        Mode("both", "steel needed both ways", "over", "Eq 1.1 to 1.3",
             "σtx = σx + γ|τ|, σty = σy + |τ|/γ, σb = |τ|(γ + 1/γ)"),
        Mode("y_only", "steel needed along y only", "over", "Eq 1.4 to 1.6", "σty = σy + τ²/|σx|, σb = |σx| + τ²/|σx|"),
        Mode("x_only", "steel needed along x only", "over", "Eq 1.7 to 1.9", "σtx = σx + τ²/|σy|, σb = |σy| + τ²/|σy|"),
        Mode("none", "no steel needed", "over", "section 1", "σx·σy > τ²: σb is the principal compression"),
    ),
    outputs=(
        Output("steel_x_needed", "mm²/mm", "area of the bars along x, for each unit of width"),
        Output("steel_y_needed", "mm²/mm", "area of the bars along y, for each unit of width"),
        Output("concrete_stress", "MPa", "compression σb in the concrete"),
    ),
    derived=(
        Derived("gamma", "γ", "1", "slope of the compression where both ways need steel"),
        Derived("strength", "ν·fc", "MPa", "effective strength; utilisation is σb/(ν·fc)"),
    ),
    invalid_when="a value is out of range",
    rectangular=False,
    predicts=False,
    cost="steel_x_needed + steel_y_needed",
    beam=beam_stage,
    point=point,
)  # fmt: skip
