"""Pure torsion with the corner bars bowing between stirrups (J. S. Nielsen 1984)."""

from typing import Any, NamedTuple

import numpy as np

from . import cracking
from . import parameters as shared
from .algebra import equation, pick, positive, smaller
from .declaration import Derived, Flag, Inputs, Mode, Model, Output, Verdict
from .section import BAR_CAGE, STEEL_FORCES, Section, Steel, section_of, spacing_number, steel_of


class Beam(NamedTuple):
    valid: bool
    section: Section
    steel: Steel
    Pa: float
    Pb: float
    N: float
    gamma: float
    Tn: float
    reduction: float
    Tcr: float
    mode: float
    per_torque: float
    flags: tuple[bool, ...]


@equation
def best_force_ratio(k: float) -> float:
    """γ: stirrups stronger than γ·Pa add nothing."""
    return np.sqrt(1.0 - 0.25 * k * k + 0.25 * k * np.sqrt(k * k + 8.0))


@equation
def reduction_factor(r: float, gamma: float, N: float) -> float:
    """f(Pb/Pa): Eq III and V, for any number of bars."""
    g = smaller(r, gamma)
    return np.sqrt(positive(g / r * (N - 1.0 + np.sqrt(1.0 - 0.5 * g * g)) / N))


@equation
def beam_stage(p: Inputs) -> Beam:
    s = section_of(p)
    steel = steel_of(p)
    Pa = 0.25 * np.pi * p.bar_diameter**2 * p.fy
    Pb = p.stirrup_area * p.stirrup_fy
    N = (steel.Fb + steel.Ft) / (4.0 * Pa)
    gamma = best_force_ratio(N - 1.0)
    Tn = 2.0 * s.x0 * s.y0 * np.sqrt(steel.n * 2.0 * N * Pa / (s.x0 + s.y0))  # Eq II
    reduction = reduction_factor(Pb / Pa, gamma, N)
    Tcr = cracking.cracking_torque(cracking.uncracked(p, s))

    # A spacing that equals a limit must not fall on either side of it by rounding.
    spacing, side, u = p.stirrup_spacing * (1.0 - 1e-9), smaller(s.x0, s.y0), 2.0 * (s.x0 + s.y0)
    mode = pick(spacing > side, 2.0, pick(Pb > gamma * Pa * (1.0 + 1e-9), 1.0, 0.0))
    flags = (
        Pb > Pa * (1.0 + 1e-9),
        spacing > 0.5 * side,
        spacing > 16.0 * p.bar_diameter,
        spacing > u / 8.0,
        spacing_number(p, steel.total_area, u) > 25.0,
        N < 0.98,
        abs(steel.Fb - steel.Ft) > 0.1 * (steel.Fb + steel.Ft),
    )
    per_torque = 1.0 / pick(spacing > side, Tcr, Tn * reduction)
    return Beam(s.valid & (steel.n > 0.0), s, steel, Pa, Pb, N, gamma, Tn, reduction, Tcr, mode, per_torque, flags)


@equation
def point(beam: Beam, load: Any) -> Verdict:
    u = positive(abs(load.torque) * beam.per_torque)
    by_mode = (pick(beam.mode == 0.0, u, 0.0), pick(beam.mode == 1.0, u, 0.0), pick(beam.mode == 2.0, u, 0.0))
    outputs = (beam.Tn, beam.reduction, beam.Tn * beam.reduction, beam.Pb / beam.Pa)
    return Verdict(u, beam.mode, by_mode, beam.flags, outputs)


MODEL = Model(
    name="stirrup_spacing",
    title="Pure torsion with widely spaced stirrups",
    source="J. S. Nielsen 1984",
    parameters=(*shared.PRESTRESSED, shared.TENSILE),
    loads=(shared.TORQUE,),
    indifferent_to=("unbonded_length",),
    modes=(
        Mode("yield", "stirrups and bars yield", "yield", "Eq III", "r ≤ γ: λT = Tn·√((k + √(1 − r²/2))/N)"),
        Mode("corner_bar", "corner bars bow out before the stirrups yield", "partial", "Eq V",
             "r > γ: λT = Tn·√((γ/r)(k + √(1 − γ²/2))/N)"),
        Mode("unreinforced", "a crack passes between the stirrups", "cracking", "section 4",
             "s > min(x0, y0): λT = Tcr"),
    ),
    outputs=(
        Output("lattice_torque", "kN·m", "Tn, the strength with no allowance for spacing (Eq II)"),
        Output("reduction_factor", "1", "f = T/Tn (Fig 9)"),
        Output("reduced_torque", "kN·m", "f·Tn, before the `unreinforced` rule"),
        Output("force_ratio", "1", "r = Pb/Pa"),
    ),
    flags=(
        Flag("strong_stirrups", "a stirrup leg is stronger than a corner bar"),
        Flag("wide_spacing", "the stirrup spacing is above min(x0, y0)/2"),
        Flag("mitchell_bar", "the spacing is above 16 bar diameters (Mitchell, Lampert and Collins)"),
        Flag("mitchell_perimeter", "the spacing is above u/8 (Mitchell, Lampert and Collins)"),
        Flag("mitchell_number", "(ΣAs/Acorner)(s/φ)(s/u) is above 25 (Mitchell, Lampert and Collins)"),
        Flag("too_few_bars", "the bars add up to less than four corner bars: check `bar_diameter`"),
        Flag("unequal_faces", "Fb and Ft differ by over a tenth of their sum; the theory takes them as equal"),
    ),
    derived=(
        *BAR_CAGE,
        *STEEL_FORCES,
        Derived("Pa", "Pa", "kN", "yield force of a corner bar"),
        Derived("Pb", "Pb", "kN", "yield force of a stirrup leg; r = Pb/Pa"),
        Derived("N", "N", "1", "(Fb + Ft)/(4Pa); k = N − 1"),
        Derived("gamma", "γ", "1", "the r above which the stirrups do not yield"),
        Derived("Tcr", "Tcr", "kN·m", "cracking torque"),
    ),
    cost=shared.STEEL_AND_TENDONS,
    beam=beam_stage,
    point=point,
)  # fmt: skip
