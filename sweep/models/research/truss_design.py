"""The steel that given loads need (M. P. Nielsen 1979, sections 2 to 4; Lampert & Thürlimann 1971, 4.1)."""

from ...equations import (
    Departure,
    Flag,
    Inputs,
    Mode,
    Model,
    Output,
    Parameter,
    Verdict,
    larger,
    positive,
    step,
    tan,
    where,
)
from .. import parameters as shared
from ..section import Section, effective_wall, effectiveness
from .space_truss import STRUT_ANGLE, strut_out_of_range


def equations(p: Inputs) -> Verdict:
    s = Section(p)
    T, M, V, N = abs(p.torque), p.moment, abs(p.shear), p.axial
    x0, y0, cot_theta = s.x0, s.y0, p.cot_theta
    qt = step("qt", "Nielsen Eq 3.1", T / (2 * x0 * y0), "N/mm", "shear flow of the torque")
    qv = step("qv", "Nielsen Eq 2.8", abs(V - abs(M) / y0 * tan(p.taper)) / (2 * y0), "N/mm", "that of the shear")

    legs = (qt + qv) / cot_theta / p.stirrup_fy  # Eq 47
    pull = N / 2 + cot_theta * (qt * x0 + larger(qt, qv) * y0)
    bottom, top = positive(pull + M / y0) / p.fy, positive(pull - M / y0) / p.fy  # Eq 61, 62

    t = effective_wall(s, p.wall)
    strength = step("ν·fc", "", effectiveness(p.fc, p.nu) * p.fc, "MPa", "effective strength")
    sigma_b = step(
        "σb", "Nielsen Eq 2.4", (qt + qv) * (cot_theta + 1 / cot_theta) / t, "MPa", "compression in the struts"
    )
    return Verdict(
        modes={"strut": sigma_b / strength},
        valid=s.valid,
        flags={"strut_angle": strut_out_of_range(1 / cot_theta), "wall_too_thick": t > where(s.box, s.wall, s.x / 2)},
        outputs={
            "stirrups_needed": legs,
            "area_bottom_needed": bottom,
            "area_top_needed": top,
            "steel_volume": bottom + top + legs * 2 * (x0 + y0),  # Eq 52
            "strut_stress": sigma_b,
            "wall_needed": t * sigma_b / strength,
        },
        derived=(x0, y0, t, strength),
    )


MODEL = Model(
    name="truss_design",
    title="Steel needed for torsion, bending, shear and axial force",
    source="M. P. Nielsen 1979, sections 2 to 4; Lampert & Thürlimann 1971, section 4.1",
    parameters=(
        *shared.OUTLINE,
        *shared.CONCRETE,
        *shared.CAGE,
        *shared.GRADES,
        Parameter("cot_theta", "1", "cotangent of the struts' angle to the axis", 1.0, positive=True, symbol="cotθ"),
        Parameter(
            "taper",
            "degree",
            "angle between the chords; positive where the depth grows with the moment",
            0.0,
            low=-60.0,
            high=60.0,
            feature=True,
        ),
        Parameter("wall", "mm", "wall thickness that carries the struts; 0 takes Eq 40", 0.0, usual=(8.0, 5000.0)),
        shared.NU,
    ),
    loads=(shared.TORQUE, shared.MOMENT, shared.SHEAR, shared.AXIAL),
    modes=(Mode("strut", "diagonal strut crushes", "over", "Nielsen Eq 2.4, 3.1"),),
    outputs=(
        Output("stirrups_needed", "mm²/mm", "area of one leg for each unit of length: (qt + qv)·tanθ/stirrup_fy"),
        Output("area_bottom_needed", "mm²", "(M/y0 + N/2 + cotθ(qt·x0 + max(qt, qv)·y0))/fy"),
        Output("area_top_needed", "mm²", "the same with −M"),
        Output("steel_volume", "mm²", "volume of bars and closed stirrups for each unit of length (Eq 52)"),
        Output("strut_stress", "MPa", "compression σb in the struts"),
        Output("wall_needed", "mm", "the wall that would just suffice"),
    ),
    flags=(STRUT_ANGLE, Flag("wall_too_thick", "the given wall does not fit in the section")),
    predicts=False,
    cost="steel_volume",
    equations=equations,
    departures=(
        Departure(
            "answered",
            "Nielsen Eq 2.4",
            "it checks the struts, which only torque and shear load",
            when=lambda a, b: (a["torque"] == 0) & (a["shear"] == 0),
        ),
        Departure("bounded", "Nielsen Eq 2.4", "it checks only the struts, and gives the steel that the chords need"),
    ),
    unchecked="the bars and stirrups, which it only sizes, or crushing under moment and axial force",
)
