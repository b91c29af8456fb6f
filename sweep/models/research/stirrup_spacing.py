"""Pure torsion with the corner bars bowing between stirrups (J. S. Nielsen 1984)."""

from math import pi

from ...equations import (
    Departure,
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
    step,
    threshold,
    where,
)
from .. import parameters as shared
from ..section import Section, Steel, spacing_number
from . import cracking


def equations(p: Inputs) -> Verdict:
    s, steel = Section(p), Steel(p)
    x0, y0, spacing, phi = s.x0, s.y0, p.stirrup_spacing, p.bar_diameter
    Pa = step("Pa", "", pi * phi**2 / 4 * p.fy, "kN", "yield force of a corner bar")
    Pb = step("Pb", "", p.stirrup_area * p.stirrup_fy, "kN", "yield force of a stirrup leg")
    r, N = (
        step("r", "", Pb / Pa),
        step("N", "", (steel.Fb + steel.Ft) / (4 * Pa), meaning="all the bars, in corner bars of four"),
    )
    k = step("k", "", N - 1)

    Tn = step("Tn", "Eq II", 2 * x0 * y0 * sqrt(steel.n * 2 * N * Pa / (x0 + y0)), "kN·m", "strength of the lattice")
    gamma = step(
        "γ", "Eq V", sqrt(1 - k**2 / 4 + k / 4 * sqrt(k**2 + 8)), meaning="the r above which stirrups add nothing"
    )
    g = step("g", "", smaller(r, gamma))
    f = step(
        "f", "Eq III, V", sqrt(positive(g / r * (k + sqrt(1 - g**2 / 2)) / N)), meaning="reduction for the spacing"
    )
    Tcr = cracking.cracking_torque(cracking.Uncracked(p, s))

    side, u = smaller(x0, y0), 2 * (x0 + y0)
    unreinforced = threshold(spacing > side)
    mode = where(unreinforced, 2, where(threshold(r > gamma), 1, 0))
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
        derived=(x0, y0, steel.n, steel.Fb, steel.Ft, Pa, Pb, N, gamma, Tcr),
    )


MODEL = Model(
    name="stirrup_spacing",
    title="Pure torsion with widely spaced stirrups",
    source="J. S. Nielsen 1984",
    parameters=(*shared.PRESTRESSED, shared.TENSILE),
    loads=(shared.TORQUE,),
    indifferent_to=("unbonded_length",),
    modes=(
        Mode("yield", "stirrups and bars yield", "yield", "Eq III"),
        Mode("corner_bar", "corner bars bow out before the stirrups yield", "partial", "Eq V"),
        Mode("unreinforced", "a crack passes between the stirrups", "cracking", "section 4"),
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
    cost=shared.STEEL_AND_TENDONS,
    equations=equations,
    departures=(
        *(
            Departure(
                law,
                "section 4",
                "with stirrups further apart than the shorter side, the beam has just its cracking torque",
                when=lambda a, b: (a["mode"] == "unreinforced") != (b["mode"] == "unreinforced"),
            )
            for law in ("continuous", "stronger")
        ),
    ),
    unchecked="crushing or spalling of the concrete, or any load but torque",
)
