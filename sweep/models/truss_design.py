"""The steel that given loads need (M. P. Nielsen 1979, sections 2 to 4; Lampert & Thürlimann 1971, 4.1)."""

from typing import Any, NamedTuple

import numpy as np

from . import parameters as shared
from .algebra import equation, larger, pick, positive
from .declaration import Derived, Flag, Inputs, Mode, Model, Output, Parameter, Verdict
from .section import BAR_CAGE, Section, effective_wall, effectiveness, section_of
from .space_truss import STRUT_ANGLE, strut_out_of_range


class Beam(NamedTuple):
    valid: bool
    wall_too_thick: bool
    section: Section
    cot: float
    tan: float
    slope: float
    wall: float
    strength: float
    per_2F0: float
    per_y0: float
    per_fy: float
    per_stirrup_fy: float
    per_resistance: float


@equation
def beam_stage(p: Inputs) -> Beam:
    s = section_of(p)
    wall = pick(p.wall > 0.0, p.wall, effective_wall(s))
    strength = effectiveness(p.fc, p.nu) * p.fc
    return Beam(
        valid=s.valid,
        wall_too_thick=wall > pick(s.box, s.wall, 0.5 * s.x),
        section=s,
        cot=p.cot_theta,
        tan=1.0 / p.cot_theta,
        slope=np.tan(p.taper),
        wall=wall,
        strength=strength,
        per_2F0=0.5 / (s.x0 * s.y0),
        per_y0=1.0 / s.y0,
        per_fy=1.0 / p.fy,
        per_stirrup_fy=1.0 / p.stirrup_fy,
        per_resistance=1.0 / (wall * strength),
    )


@equation
def point(beam: Beam, load: Any) -> Verdict:
    x0, y0 = beam.section.x0, beam.section.y0
    bending = load.moment * beam.per_y0
    qt = abs(load.torque) * beam.per_2F0
    qv = abs(abs(load.shear) - abs(bending) * beam.slope) * 0.5 * beam.per_y0  # Nielsen Eq 2.8

    legs = (qt + qv) * beam.tan * beam.per_stirrup_fy  # Eq 47
    pull = 0.5 * load.axial + beam.cot * (qt * x0 + larger(qt, qv) * y0)
    bottom, top = positive(pull + bending) * beam.per_fy, positive(pull - bending) * beam.per_fy  # Eq 61, 62
    volume = bottom + top + legs * 2.0 * (x0 + y0)  # Eq 52

    strut_force = (qt + qv) * (beam.cot + beam.tan)  # Nielsen Eq 2.4
    u = strut_force * beam.per_resistance
    outputs = (legs, bottom, top, volume, u * beam.strength, u * beam.wall)
    return Verdict(u, 0.0, (u,), (strut_out_of_range(beam.tan), beam.wall_too_thick), outputs)


MODEL = Model(
    name="truss_design",
    title="Steel needed for torsion, bending, shear and axial force",
    source="M. P. Nielsen 1979, sections 2 to 4; Lampert & Thürlimann 1971, section 4.1",
    parameters=(
        *shared.OUTLINE,
        *shared.CONCRETE,
        *shared.CAGE,
        *shared.GRADES,
        Parameter("cot_theta", "1", "cotangent of the struts' angle to the axis", 1.0, positive=True),
        Parameter("taper", "degree", "angle between the chords; positive where the depth grows with the moment",
                  0.0, low=-60.0, high=60.0, feature=True),
        Parameter("wall", "mm", "wall thickness that carries the struts; 0 takes Eq 40", 0.0, usual=(8.0, 5000.0)),
        shared.NU,
    ),
    loads=(shared.TORQUE, shared.MOMENT, shared.SHEAR, shared.AXIAL),
    modes=(
        Mode("strut", "diagonal strut crushes", "over", "Nielsen Eq 2.4, 3.1", "λ(qt + qv)(cotθ + tanθ)/t = ν·fc"),
    ),
    outputs=(
        Output("stirrups_needed", "mm²/mm", "area of one leg for each unit of length: (qt + qv)·tanθ/stirrup_fy"),
        Output("area_bottom_needed", "mm²", "(M/y0 + N/2 + cotθ(qt·x0 + max(qt, qv)·y0))/fy"),
        Output("area_top_needed", "mm²", "the same with −M"),
        Output("steel_volume", "mm²", "volume of bars and closed stirrups for each unit of length (Eq 52)"),
        Output("strut_stress", "MPa", "compression σb in the struts"),
        Output("wall_needed", "mm", "the wall that would just suffice"),
    ),
    flags=(STRUT_ANGLE, Flag("wall_too_thick", "the given wall does not fit in the section")),
    derived=(
        *BAR_CAGE,
        Derived("wall", "t", "mm", "wall that carries the struts; qt = T/(2·x0·y0), qv = V/(2·y0)"),
        Derived("strength", "ν·fc", "MPa", "effective strength of the concrete"),
    ),
    predicts=False,
    cost="steel_volume",
    beam=beam_stage,
    point=point,
)  # fmt: skip
