"""The concrete's own limits in Yousif 1974: interlock, the compression zone, corner spalling and the struts."""

from typing import NamedTuple

import numpy as np

from .algebra import equation, pick, positive, smaller, three_fifths_power, two_ratios
from .declaration import Inputs, Parameter
from .section import Section, Steel, effectiveness

SPALLING = Parameter("spalling_coefficient", "1", "α2 of the corner-spalling torque (Yousif Eq 3.49)", 22.0)


class Zone(NamedTuple):
    """The parts of the force balance of Eq 5.31 to 5.38, divided by k, that are the same either way up."""

    alpha_squared: float
    prestress: float
    d: float
    c: float
    flange_force: float  # of the concrete, for each mm of depth
    web_force: float
    overhang: float  # force in the flange beside the webs
    overhang_moment: float
    flange_square: float  # the coefficient of xn² in the balance, and half its reciprocal
    web_square: float
    flange_half_inverse: float
    web_half_inverse: float


class ZoneSteel(NamedTuple):
    """The parts that depend on which face is stretched."""

    linear: float
    constant: float
    flange_limit: float  # the largest prestress / k at which the zone stays in the flange
    top_prestress: float
    top_bonded: float
    top_unbonded: float


class Layer(NamedTuple):
    """One face's steel. Its force is prestress + k·(bonded/xn + unbonded)·(depth − xn)."""

    bonded: float
    unbonded: float
    prestress: float


@equation
def interlock_torque(s: Section, f0: float) -> float:
    """Ta, Eq 3.44; for a box, the same stress f0/2 in the thinner wall."""
    return f0 * pick(s.box, s.X1 * s.Y1 * s.wall, s.x * s.x * (3.0 * s.y - s.x) * (1.0 / 12.0))


@equation
def spalling_torque(p: Inputs, s: Section, steel: Steel, cot2: float) -> float:
    """Tdu, Eq 3.49."""
    m, cover_ratio = two_ratios(steel.total_area, 2.0 * (s.X1 + s.Y1) * steel.legs, s.c, p.bar_diameter)
    concrete = pick(s.box, 0.08, 0.15) * (s.ys - s.xs * (1.0 / 3.0)) * s.xs
    dowels = p.spalling_coefficient * steel.legs * cover_ratio * three_fifths_power(m) * cot2
    return s.xs * (concrete + s.ys * dowels) * np.sqrt(p.fcu)


@equation
def strut_per_torque(p: Inputs, s: Section, steel: Steel) -> float:
    """1/Tsc, Eq 5.27. Corner spalling covers a solid section."""
    rho = s.wall * s.wall / steel.total_area
    axial = 1.0 + 0.05 * rho + 1.5 * p.stirrup_eccentricity
    bending = 0.2 * rho + 5.0 * p.stirrup_eccentricity
    per_torque = (axial * axial + bending * bending) / (axial * 2.0 * s.X1 * s.Y1 * s.wall * 0.36 * p.fcu)
    return pick(s.box, pick(steel.total_area > 0.0, per_torque, np.inf), 0.0)


@equation
def strut_shear(p: Inputs, s: Section) -> float:
    """Vsc, Nielsen's web crushing."""
    return effectiveness(p.fc, 0.0) * p.fc * s.bw * s.Y1 / 2.0


@equation
def layer(bars: float, tendons: float, prestress: float, unbonded_length: float) -> Layer:
    unbonded = Layer(700.0 * bars, tendons * (8000.0 / unbonded_length), prestress)
    return pick(unbonded_length > 0.0, unbonded, Layer(700.0 * (bars + tendons), 0.0, prestress))


@equation
def zone_of(p: Inputs, s: Section, bottom: Layer, top: Layer) -> Zone:
    stress = 0.6 * p.fcu
    overhang = stress * (p.width - s.bw) * p.flange_thickness
    flange_square = stress * p.width + (bottom.unbonded + top.unbonded)
    web_square = stress * s.bw + (bottom.unbonded + top.unbonded)
    flange_half_inverse, web_half_inverse = two_ratios(0.5, flange_square, 0.5, web_square)
    return Zone(
        alpha_squared=p.alpha_psi * p.alpha_psi,
        prestress=bottom.prestress + top.prestress,
        d=s.d,
        c=s.c,
        flange_force=stress * p.width,
        web_force=stress * s.bw,
        overhang=overhang,
        overhang_moment=overhang * (s.d - 0.5 * p.flange_thickness),
        flange_square=flange_square,
        web_square=web_square,
        flange_half_inverse=flange_half_inverse,
        web_half_inverse=web_half_inverse,
    )


@equation
def zone_steel(p: Inputs, s: Section, zone: Zone, stretched: Layer, squeezed: Layer) -> ZoneSteel:
    linear = stretched.bonded + squeezed.bonded - stretched.unbonded * s.d - squeezed.unbonded * s.c
    constant = stretched.bonded * s.d + squeezed.bonded * s.c
    tf = p.flange_thickness
    limit = pick(s.box, zone.flange_square * tf + linear - constant * (1.0 / tf), np.inf)
    return ZoneSteel(linear, constant, limit, squeezed.prestress, squeezed.bonded, squeezed.unbonded)


@equation
def compression_zone(zone: Zone, steel: ZoneSteel, moment: float, twist_squared: float) -> float:
    """O1, M/Msc of Eq 5.31 to 5.38."""
    per_k = 1.0 + zone.alpha_squared * twist_squared
    prestress = zone.prestress * per_k
    in_flange = prestress <= steel.flange_limit
    square = pick(in_flange, zone.flange_square, zone.web_square)
    linear = steel.linear - prestress + pick(in_flange, 0.0, zone.overhang)
    xn = np.sqrt(linear * linear + 4.0 * square * steel.constant) - linear
    xn = smaller(xn * pick(in_flange, zone.flange_half_inverse, zone.web_half_inverse), zone.d + zone.c)

    # Both sides are multiplied by xn/k, which leaves one division.
    concrete = pick(in_flange, zone.flange_force, zone.web_force) * xn * (zone.d - 0.5 * xn)
    concrete += pick(in_flange, 0.0, zone.overhang_moment)
    top_steel = steel.top_prestress * per_k * xn + (steel.top_bonded + steel.top_unbonded * xn) * (zone.c - xn)
    resistance = concrete * xn - top_steel * (zone.d - zone.c)
    return positive(moment * per_k * pick(resistance > 0.0, xn, 1.0) / positive(resistance))
