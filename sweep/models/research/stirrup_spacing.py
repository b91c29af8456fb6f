"""Pure torsion with the corner bars bowing between stirrups (J. S. Nielsen 1984)."""

from math import pi

from ...equations import (
    Derived,
    Flag,
    Governing,
    Inputs,
    Mode,
    Model,
    Output,
    Verdict,
    positive,
    smaller,
    sqrt,
    tolerant,
    where,
)
from .. import parameters as shared
from ..section import BAR_CAGE, STEEL_FORCES, Section, Steel, spacing_number
from . import cracking


def equations(p: Inputs) -> Verdict:
    s, steel = Section(p), Steel(p)
    x0, y0, spacing, phi = s.x0, s.y0, p.stirrup_spacing, p.bar_diameter
    Pa, Pb = pi * phi**2 / 4 * p.fy, p.stirrup_area * p.stirrup_fy
    r, N = Pb / Pa, (steel.Fb + steel.Ft) / (4 * Pa)
    k = N - 1

    Tn = 2 * x0 * y0 * sqrt(steel.n * 2 * N * Pa / (x0 + y0))  # Eq II
    gamma = sqrt(1 - k**2 / 4 + k / 4 * sqrt(k**2 + 8))  # stirrups stronger than γ·Pa add nothing
    g = smaller(r, gamma)
    f = sqrt(positive(g / r * (k + sqrt(1 - g**2 / 2)) / N))  # Eq III, V
    Tcr = cracking.cracking_torque(cracking.Uncracked(p, s))

    side, u = smaller(x0, y0), 2 * (x0 + y0)
    unreinforced = tolerant(spacing > side)
    mode = where(unreinforced, 2, where(tolerant(r > gamma), 1, 0))
    utilisation = positive(abs(p.torque) / where(unreinforced, Tcr, f * Tn))
    return Verdict(
        modes={name: where(mode == at, utilisation, 0.0) for at, name in enumerate(MODEL.failure_modes)},
        valid=s.valid & (steel.n > 0),
        governing=Governing(utilisation, mode),
        flags={
            "strong_stirrups": r > 1,
            "wide_spacing": spacing > side / 2,
            "mitchell_bar": spacing > 16 * phi,
            "mitchell_perimeter": spacing > u / 8,
            "mitchell_number": spacing_number(p, steel.total_area, u) > 25,
            "too_few_bars": N < 0.98,
            "unequal_faces": abs(steel.Fb - steel.Ft) > 0.1 * (steel.Fb + steel.Ft),
        },
        outputs={"lattice_torque": Tn, "reduction_factor": f, "reduced_torque": f * Tn, "force_ratio": r},
        derived=s.bar_cage | steel.forces | {"Pa": Pa, "Pb": Pb, "N": N, "γ": gamma, "Tcr": Tcr},
    )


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
        Derived("Pa", "kN", "yield force of a corner bar"),
        Derived("Pb", "kN", "yield force of a stirrup leg; r = Pb/Pa"),
        Derived("N", "1", "(Fb + Ft)/(4Pa); k = N − 1"),
        Derived("γ", "1", "the r above which the stirrups do not yield"),
        Derived("Tcr", "kN·m", "cracking torque"),
    ),
    cost=shared.STEEL_AND_TENDONS,
    equations=equations,
    unchecked="crushing or spalling of the concrete, or any load but torque",
)  # fmt: skip
