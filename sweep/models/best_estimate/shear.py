"""The strength in shear: the concrete's share, the stirrups', and in a short span that of a direct strut."""

from typing import NamedTuple

from ...equations import Term, Value, larger, positive, smaller, sqrt, step, where, within
from ..beam import STEEL_MODULUS, Beam
from .plastic import layers_of
from .torsion import Constants, crossing

_MARI = "Marí et al. 2014"
_COT_THETA = 1.25  # what Marí's terms for the stirrups come to in a usual beam
# Tests at this a/d disagree on whether a direct strut still acts, so it is given no share from here on.
_SLENDER_FROM = 2.5
_LEAST_STIRRUPS = 0.5  # MPa of ρw·fy, from which a beam has all the benefit of having any
# MPa. Up to the first, a crack runs round every stone. From the second, it runs through them all.
_ROUGH_UP_TO, _SMOOTH_FROM = 20, 60
_REGAINED_BY_A_CLOSED_CRACK = 0.75  # of what a smooth crack loses


def concrete_moduli(s: Beam) -> tuple[Term, Term, Term]:
    """fct, Ec and Gf. Beyond 60 MPa cracks run through the aggregate, and the concrete gains no more."""
    fc = smaller(s.p.fc, _SMOOTH_FROM)
    return (
        step("fct", _MARI, 0.3 * fc ** (2 / 3), "MPa", "tensile strength in shear"),
        step("Ec", _MARI, 22_000 * (fc / 10) ** 0.3, "MPa", "modulus of the concrete"),
        step("Gf", _MARI, 0.028 * fc**0.18 * s.p.aggregate_size**0.32, "N/mm", "fracture energy"),
    )


def cracked_depth(s: Beam, hogging: bool, d: Term) -> Term:
    """x/d. Steel counts for less the further it lies from the stretched face."""
    area = sum(
        where(each.bonded_area > 0, each.bonded_area * within((each.depth / d - 0.3) / 0.7, 0, 1), 0.0)
        for each in layers_of(s, hogging)[1:]
    )
    area += layers_of(s, hogging)[0].bonded_area
    r = step("r", _MARI, area * STEEL_MODULUS / (concrete_moduli(s)[1] * s.bw * d), meaning="ρ·Es/Ec")
    return step("ξ", _MARI, sqrt(r**2 + 2 * r) - r, meaning="depth of the compression zone, over d")


def shortness(s: Beam, c: Constants, d: Term) -> Term:
    """1 for a span that is short enough for a direct strut, and 0 for a slender one."""
    a = s.p.shear_span
    return where(a > 0, within((_SLENDER_FROM - a / d) / c["fade"], 0, 1), 0.0)


def interlock(s: Beam, c: Constants, d: Term) -> Term:
    """The share of Marí's strength that is left as the concrete gets stronger, and its cracks smoother.

    Marí's terms grow as about fc^0.6, and tests without stirrups as about fc^(1/3). A smooth crack matters less where
    it is held closed, by stirrups or by the direct strut.
    """
    if_open = (_ROUGH_UP_TO / within(s.p.fc, _ROUGH_UP_TO, _SMOOTH_FROM)) ** c["interlock"]
    if_open = step("ko", "fitted", if_open, meaning="strength that an open crack keeps in this concrete")
    closed = step("kc", "", larger(has_stirrups(s, d), shortness(s, c, d)), meaning="how far the crack is held closed")
    kept = if_open + _REGAINED_BY_A_CLOSED_CRACK * closed * (1 - if_open)
    return step("ki", "", kept, meaning="factor for the interlock of the crack")


def concrete_share(s: Beam, c: Constants, hogging: bool, d: Term, span: Value) -> Term:
    """Of the compression zone and of the crack. Axial compression deepens the zone as in Cladera et al. 2016."""
    (fct, Ec, Gf), xi, sigma = concrete_moduli(s), cracked_depth(s, hogging, d), s.sigma_cp
    x = step(
        "xv",
        "Cladera et al. 2016",
        xi * d + where(sigma > 0, 0.8 * (s.h - xi * d) * d / s.h * sigma / (sigma + fct), 0.0),
        "mm",
        "depth of that zone",
    )
    # As much of a compressed flange counts as it is thick.
    flanges = [(s.b - s.bw, s.tf), *([] if hogging else [(s.overhang, s.hf)])]
    zone = s.bv * x + sum(where(t > 0, smaller(width, t) * smaller(x, t), 0.0) for width, t in flanges)
    zeta = step("ζ", _MARI, larger(1.2 - 0.2 * span / 1000, 0.65), meaning="size factor")
    vw = step("vw", _MARI, 167 * fct / Ec * (1 + 2 * Ec * Gf / (fct**2 * d)), meaning="share of the crack")
    # Marí's terms level off near a depth of 1 m. Without stirrups, strength goes on falling as 1/√d (Bažant 1984).
    deep = step("ζd", "Bažant 1984", 1 - (1 - has_stirrups(s, d)) * (1 - sqrt(1000 / d)), meaning="for a deep beam")
    in_tension = where(sigma < 0, fct / (fct - sigma), 1.0)
    scale = c["shear"] * interlock(s, c, d) * where(d > 1000, deep, 1.0) * fct * in_tension
    V = zeta * (scale * (0.88 * zone + 0.02 * s.bv * d)) + scale * vw * s.bv * d
    return step("Vc", _MARI, V, "kN", "the concrete's share")


def stirrup_force(s: Beam, d: Term) -> Term:
    return step(
        "nv",
        "",
        s.Av_s * s.p.stirrup_fy * crossing(s, 0.9 * d),
        "N/mm",
        "yield force of all legs for each unit of length",
    )


def has_stirrups(s: Beam, d: Term) -> Term:
    """From 0 to 1."""
    return smaller(stirrup_force(s, d) / (_LEAST_STIRRUPS * s.bw), 1)


def direct_strut(s: Beam, c: Constants, hogging: bool, d: Term) -> Term:
    """After Russo, Venir and Pauletta 2005. It fades out towards a slender span, and is gone at a/d = 2.5.

    An axial force takes the place of the strut.
    """
    a, fct = s.p.shear_span, concrete_moduli(s)[0]
    fade = shortness(s, c, d) * fct / (fct + 3 * abs(s.N) / s.Ac)
    fade = step("w", "", fade, meaning="share of the strut that counts")
    stress = step(
        "fs",
        "fitted",
        c["strut"] * 40 * (s.p.fc / 40) ** c["strut_fc"] * (400 / d) ** c["strut_size"],
        "MPa",
        "its stress",
    )
    V = fade * stress * cracked_depth(s, hogging, d) * s.bv * d / (1 + (a / (0.9 * d)) ** 2)
    return step("Vd", "Russo et al. 2005", where(a > 0, V, 0.0), "kN", "share of the direct strut")


class Shear(NamedTuple):
    concrete: Term  # with the direct strut
    strength: Term
    crushing: Term


def one_way(s: Beam, c: Constants, hogging: bool, span: Value = None) -> Shear:
    d, a = layers_of(s, hogging)[0].depth, s.p.shear_span
    span = where(a > 0, a, abs(s.M) / s.V + d) if span is None else span
    Vc, Vd = concrete_share(s, c, hogging, d, span), direct_strut(s, c, hogging, d)
    # A short span has fewer stirrups across its crack.
    Vs = step(
        "Vs",
        _MARI,
        stirrup_force(s, d) * 0.9 * d * _COT_THETA * where(a > 0, smaller(a / (c["reach"] * d), 1), 1.0),
        "kN",
        "the stirrups' share",
    )
    return Shear(Vc + Vd, Vc + (Vd + Vs), 0.25 * s.p.fc * s.bv * 0.9 * d + Vd)


def least_depth(s: Beam) -> Term:
    return s.h - larger(*(face.c for face in s.named))


def sagging_share(s: Beam) -> Term:
    """Near a point of contraflexure shear stretches both faces, so the bottom hands over to the top by degrees."""
    reach = where(s.p.shear_span > 0, smaller(s.p.shear_span, 1.8 * least_depth(s)), 1.8 * least_depth(s))
    share = 0.5 + where(s.M == 0, 0.0, s.M / s.V / reach)
    return where(
        share >= 1, 1.0, where(share > 0, step("k", "", share, meaning="share of the bottom in the shear"), 0.0)
    )


def shear_of(s: Beam, c: Constants) -> Shear:
    k, each = sagging_share(s), zip(one_way(s, c, False), one_way(s, c, True), strict=True)
    alone, strength, crushing = (k * bottom + (1 - k) * top for bottom, top in each)
    return Shear(
        step("Vc", "", alone, "kN", "shear strength of the concrete alone"),
        step("Vcs", "", strength, "kN", "shear strength with the stirrups"),
        step("Vmax", "Bentz et al. 2006", crushing, "kN", "shear that crushes the web"),
    )


def chord_tension(s: Beam) -> Term:
    """V·cotθ, at the steepest angle at which the stirrups could carry the shear. A span's moment is at its peak."""
    V, d = positive(s.V - s.p.prestress_shear), least_depth(s)
    cot_theta = step("cotθ", "", within(V / (stirrup_force(s, d) * 0.9 * d), 1, 2))
    return step("Hv", "", where(s.p.shear_span > 0, 0.0, V * cot_theta), "kN", "tension that the shear causes")
