"""First cracking under torsion, bending and shear (Yousif 1974, chapter 2)."""

from typing import NamedTuple

import numpy as np

from . import parameters as shared
from .algebra import equation, govern, larger, pick, positive, root_sum, smaller, two_ratios
from .declaration import Derived, Flag, Inputs, Mode, Model, Output, Verdict
from .section import Section, section_of


class Uncracked(NamedTuple):
    valid: bool
    highly_prestressed: bool
    f0: float
    f1_bending: float  # f1 = f1_bending + f1_gain · T/(T + |M|/10)
    f1_gain: float
    f2: float
    fp_bottom: float
    fp_top: float
    fp2: float
    cot2: float
    Z: float
    Zt1: float
    Zt2: float
    per_Z: float
    per_Zt1: float
    web_per_torque: float
    web_per_shear: float


class Load(NamedTuple):
    """Magnitudes, for the beam turned so that the moment sags."""

    T: float
    M: float
    V: float
    hogging: float
    torsion_share: float
    twist_squared: float  # min(T/M, 1)²


class Cracks(NamedTuple):
    """Utilisations of the faces that the moment stretches and squeezes, and cotθ1 = run / rise (Eq 2.8)."""

    stretched: float
    web: float
    squeezed: float
    run: float
    rise: float
    by_prestress: bool


@equation
def load_stage(torque: float, moment: float, shear: float) -> Load:
    T, M = abs(torque), abs(moment)
    twist = smaller(positive(T / M), 1.0)
    return Load(T, M, abs(shear), 1.0 if moment < 0.0 else 0.0, positive(T / (T + 0.1 * M)), twist * twist)


@equation
def torsion_moduli(p: Inputs, s: Section) -> tuple[float, float]:
    """Zt of the flanges and of the webs."""
    enclosed = 2.0 * (p.width - p.web_thickness) * (p.height - p.flange_thickness)
    # x²y/(3 + 2.6/(y/x + 0.45)) and x²y/(2.24 + 1.65/(y/x − 0.35)), with the inner fractions cleared.
    plus, minus, block = s.y + 0.45 * s.x, s.y - 0.35 * s.x, s.x * s.x * s.y
    long_side, short_side = two_ratios(block * plus, 3.0 * plus + 2.6 * s.x, block * minus, 2.24 * minus + 1.65 * s.x)
    solid = pick(p.height >= p.width, (short_side, long_side), (long_side, short_side))
    return pick(s.box, (enclosed * p.flange_thickness, enclosed * p.web_thickness), solid)


@equation
def uncracked(p: Inputs, s: Section) -> Uncracked:
    b, h = p.width, p.height
    per_b, per_h = two_ratios(1.0, b, 1.0, h)
    void_b = b - s.bw
    void_h = h - 2.0 * p.flange_thickness
    inertia = (b * h * h * h - void_b * void_h * void_h * void_h) * (1.0 / 12.0)
    first_moment = (b * h * h - void_b * void_h * void_h) / 8.0
    Z = 2.0 * inertia * per_h
    Zt1, Zt2 = torsion_moduli(p, s)

    f0 = p.tensile_coefficient * np.sqrt(p.fcu)  # Eq 2.6
    # Eq 2.5, 2.28, 2.29: size and strain gradient strengthen solid sections only.
    f2 = pick(s.box, f0, f0 * smaller(1.0 + 55.0 * per_b, 1.55) * (1.0 + 0.25 * smaller(b * per_h, 1.0)))
    f1_bending = pick(s.box, f0, f0 * smaller(1.0 + 55.0 * per_h, 1.55))
    f1_gain = pick(s.box, 0.0, f1_bending * 0.25 * smaller(h * per_b, 1.0))

    per_Z, per_Zt1 = two_ratios(1.0, Z, 1.0, Zt1)
    fp2 = (p.prestress_bottom + p.prestress_top) / s.area
    eccentric = (p.prestress_bottom - p.prestress_top) * s.y0 * 0.5 * per_Z
    cot2 = np.sqrt(1.0 + fp2 / f2)  # Eq 2.19
    web_per_torque, web_per_shear = two_ratios(1.0, Zt2 * f2 * cot2, first_moment, inertia * s.bw * f2 * cot2)
    return Uncracked(
        valid=s.walls_fit & ((s.y0 > 0.0) | (p.prestress_bottom == p.prestress_top)),
        highly_prestressed=fp2 > 0.7 * p.fcu,
        f0=f0,
        f1_bending=f1_bending,
        f1_gain=f1_gain,
        f2=f2,
        fp_bottom=fp2 + eccentric,
        fp_top=fp2 - eccentric,
        fp2=fp2,
        cot2=cot2,
        Z=Z,
        Zt1=Zt1,
        Zt2=Zt2,
        per_Z=per_Z,
        per_Zt1=per_Zt1,
        web_per_torque=web_per_torque,
        web_per_shear=web_per_shear,
    )


@equation
def cracks(beam: Uncracked, load: Load) -> Cracks:
    """Eq 2.10, 2.23 and 2.24, the flange equations multiplied by f1²."""
    f1 = beam.f1_bending + beam.f1_gain * load.torsion_share
    reserve_stretched = positive(f1 + pick(load.hogging, beam.fp_top, beam.fp_bottom))
    reserve_squeezed = positive(f1 + pick(load.hogging, beam.fp_bottom, beam.fp_top))
    tau = load.T * beam.per_Zt1
    bending = load.M * beam.per_Z * f1

    rise = root_sum(tau * tau, bending, f1 * reserve_stretched)
    stretched, squeezed = two_ratios(
        rise, f1 * reserve_stretched, tau * tau, root_sum(tau * tau, bending, f1 * reserve_squeezed)
    )
    return Cracks(
        stretched=pick(reserve_stretched > 0.0, stretched, np.inf),
        web=load.T * beam.web_per_torque + load.V * beam.web_per_shear,
        squeezed=pick(reserve_squeezed > 0.0, squeezed, np.inf),
        run=tau * reserve_stretched,
        rise=rise,
        by_prestress=(reserve_stretched == 0.0) | (reserve_squeezed == 0.0),
    )


@equation
def first_crack(found: Cracks) -> float:
    return larger(larger(found.stretched, found.squeezed), found.web)


@equation
def cracking_torque(beam: Uncracked) -> float:
    """In pure torsion, of the face that cracks first."""
    return 1.0 / first_crack(cracks(beam, load_stage(np.float64(1.0), 0.0, 0.0)))


@equation
def crack_angles(beam: Uncracked, run: float, rise: float) -> tuple[float, float]:
    return 0.5 * np.pi - np.arctan(positive(run / rise)), np.arctan(1.0 / beam.cot2)


@equation
def beam_stage(p: Inputs) -> Uncracked:
    return uncracked(p, section_of(p))


@equation
def point(beam: Uncracked, load: Load) -> Verdict:
    found = cracks(beam, load)
    bottom, top = pick(load.hogging, (found.squeezed, found.stretched), (found.stretched, found.squeezed))
    by_mode = (bottom, found.web, top)
    utilisation, mode = govern(by_mode)
    return Verdict(
        utilisation,
        mode,
        by_mode,
        (beam.highly_prestressed, found.by_prestress),
        crack_angles(beam, found.run, found.rise),
    )


ANGLES = (
    Output("crack_angle_flange", "degree", "angle θ1 to the axis of the crack in the face that the moment stretches"),
    Output("crack_angle_web", "degree", "angle θ2 to the axis of the crack in the web"),
)
FLAGS = (
    Flag("high_prestress", "the mean prestress is above 0.7 fcu, beyond the cracking criterion"),
    Flag("cracked_by_prestress", "the prestress alone cracks a face"),
)

MODEL = Model(
    name="cracking",
    title="First cracking under torsion, bending and shear",
    source="Yousif 1974, chapter 2",
    parameters=(*shared.OUTLINE, *shared.CONCRETE, *shared.CAGE, *shared.PRESTRESS, shared.TENSILE),
    loads=(shared.TORQUE, shared.MOMENT, shared.SHEAR),
    indifferent_to=("tendon_area_bottom", "tendon_area_top", "unbonded_length"),
    modes=(
        Mode("C1", "bottom cracks", "cracking", "Eq 2.10", "(λT/(Zt1·f1))² + λM/(Z·f1) = 1 + fp1/f1"),
        Mode("C2", "web cracks", "cracking", "Eq 2.18, 2.19, 2.23", "λ(T/Zt2 + V/S2) = f2·cotθ2"),
        Mode("C3", "top cracks", "cracking", "Eq 2.24", "(λT/(Zt1·f1))² − λM/(Z·f1) = 1 + fp3/f1"),
    ),
    outputs=ANGLES,
    flags=FLAGS,
    derived=(
        Derived("Z", "Z", "mm³", "section modulus"),
        Derived("Zt1", "Zt1", "mm³", "torsion modulus of the flanges"),
        Derived("Zt2", "Zt2", "mm³", "torsion modulus of the webs"),
        Derived("f0", "f0", "MPa", "basic tensile strength"),
        Derived("f1_bending", "f1", "MPa", "tensile strength of the flanges in pure bending"),
        Derived("f2", "f2", "MPa", "tensile strength of the webs"),
        Derived("fp_bottom", "fp1", "MPa", "prestress at the bottom"),
        Derived("fp2", "fp2", "MPa", "mean prestress"),
        Derived("fp_top", "fp3", "MPa", "prestress at the top"),
    ),
    mirrored=(("C1", "C3"),),
    cost="width * height",
    beam=beam_stage,
    load=load_stage,
    point=point,
)
