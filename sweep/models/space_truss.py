"""The space truss with variable struts, for a rectangle (Lampert & Thürlimann 1971)."""

from typing import Any, NamedTuple

from . import parameters as shared
from .algebra import equation, govern, pick, positive, root, smaller
from .declaration import Derived, Flag, Inputs, Mode, Model, Output, Verdict
from .section import BAR_CAGE, STEEL_FORCES, Section, Steel, effective_wall, section_of, steel_of


class Beam(NamedTuple):
    valid: bool
    wide_spacing: bool
    section: Section
    steel: Steel
    F0: float
    u: float
    wall: float
    pull_per_torque_squared: float
    per_y0: float


@equation
def beam_stage(p: Inputs) -> Beam:
    s = section_of(p)
    steel = steel_of(p)
    F0, u = s.x0 * s.y0, 2.0 * (s.x0 + s.y0)
    wide_spacing = p.stirrup_spacing > smaller(0.5 * smaller(s.x0, s.y0), 200.0)  # Eq 45
    pull = u / (8.0 * F0 * F0 * steel.n)
    return Beam(s.valid & (steel.n > 0.0), wide_spacing, s, steel, F0, u, effective_wall(s), pull, 1.0 / s.y0)


@equation
def strut_out_of_range(tan_alpha: float) -> bool:
    return (tan_alpha < 0.5) | (tan_alpha > 2.0)  # Eq 44


@equation
def point(beam: Beam, load: Any) -> Verdict:
    T = abs(load.torque)
    pull = T * T * beam.pull_per_torque_squared
    bending = load.moment * beam.per_y0
    by_mode = (
        root(pull, 0.5 * load.axial + bending, beam.steel.Fb),  # Eq 24, 28
        root(pull, 0.5 * load.axial - bending, beam.steel.Ft),  # Eq 25
    )
    utilisation, mode = govern(by_mode)

    flow = positive(T / (2.0 * beam.F0 * utilisation))  # at failure
    tan_alpha = beam.steel.n / flow  # Eq 19
    stress = flow / beam.wall  # Eq 41
    strut_stress = pick(flow > 0.0, stress * (tan_alpha + 1.0 / tan_alpha), 0.0)  # Eq 42
    flags = ((T > 0.0) & strut_out_of_range(tan_alpha), beam.wide_spacing)
    return Verdict(utilisation, mode, by_mode, flags, (tan_alpha, beam.wall, stress, strut_stress))


STRUT_ANGLE = Flag("strut_angle", "tanα is outside 0.5 to 2, so the concrete may fail before the steel yields (Eq 44)")

MODEL = Model(
    name="space_truss",
    title="Space truss under torsion, bending and axial force",
    source="Lampert & Thürlimann 1971",
    parameters=(*shared.OUTLINE, *shared.CAGE, *shared.STEEL, *shared.TENDONS),
    loads=(shared.TORQUE, shared.MOMENT, shared.AXIAL),
    indifferent_to=("prestress_bottom", "prestress_top", "unbonded_length"),
    modes=(
        Mode("bottom", "stirrups and bottom bars yield", "yield", "Eq 19 to 24", "λ²T²u/(8F0²n) + λ(N/2 + M/y0) = Fb"),
        Mode("top", "stirrups and top bars yield", "yield", "Eq 19 to 25", "λ²T²u/(8F0²n) + λ(N/2 − M/y0) = Ft"),
    ),
    outputs=(
        Output("tan_alpha", "1", "slope of the struts at failure (Eq 19); infinite without torque"),
        Output("effective_wall", "mm", "wall thickness t that carries the torque (Eq 40)"),
        Output("shear_stress", "MPa", "shear stress τ at failure (Eq 41)"),
        Output("strut_stress", "MPa", "compression in the struts at failure (Eq 42)"),
    ),
    flags=(STRUT_ANGLE, Flag("wide_spacing", "the stirrup spacing is above min(x0, y0)/2 or 200 mm (Eq 45)")),
    derived=(
        *BAR_CAGE,
        Derived("F0", "F0", "mm²", "area within the corner bars"),
        Derived("u", "u", "mm", "its perimeter"),
        *STEEL_FORCES,
    ),
    cost=shared.STEEL_AND_TENDONS,
    beam=beam_stage,
    point=point,
)
