"""A beam carries at least what first cracks or crushes it, whatever its steel."""

from typing import NamedTuple

from ...equations import Term, larger, positive, root, step, term_of
from ..beam import Beam
from .plastic import block_stress
from .torsion import tensile_strength, torsion_modulus


class Point(NamedTuple):
    """It fails once normal + shear²/strength reaches `left`, which is what the prestress leaves of the strength."""

    normal: Term
    shear: Term
    strength: Term
    left: Term


def _left(strength: Term, used: Term) -> Term:
    """A face that the prestress alone would crack counts as on the point of cracking."""
    return larger(strength - used, 0.05 * strength)


def points(s: Beam) -> tuple[list[Point], list[Point]]:
    """Those that crack, and those that crush. A shear brings the moment of one depth further along."""
    f0, fb, twist = tensile_strength(s), block_stress(s.p.fc), s.T / torsion_modulus(s)
    web = twist + larger(s.V, s.p.prestress_shear) * (s.first_moment(s.yc) / (s.I * s.bv))
    cracks, crushes = [Point(s.N / s.Ac, step("τ", "", web, "MPa", "shear stress of the web"), f0, f0 + s.P / s.Ac)], []
    # Axial compression at most doubles the cracking torque, as in AASHTO LRFD 5.7.2.1.
    cracks.append(Point(term_of(0.0), twist, f0, 4 * f0 + s.P / s.Ac))
    for depth, y, sign in ((s.h, s.h - s.yc, 1), (0.0, s.yc, -1)):
        fixed, bent, along = (
            s.stress_at(depth, loaded=False),
            sign * s.M * (y / s.I) + s.N / s.Ac,
            s.V * (s.h * y / s.I),
        )
        cracks.append(Point(bent + along, twist, f0, _left(f0, fixed)))
        crushes.append(Point(along - bent, twist, fb, _left(fb, -fixed)))
    return cracks, crushes


def _ratio(each: list[Point]) -> Term:
    return larger(*((normal + shear**2 / strength) / left for normal, shear, strength, left in each))


def uncracked(s: Beam) -> tuple[Term, Term]:
    """Stress over strength, in cracking and in crushing."""
    cracks, crushes = points(s)
    return (
        step("ucr", "Yousif 1974, ch. 2", positive(_ratio(cracks)), meaning="cracking of the whole section"),
        step("uel", "", positive(_ratio(crushes)), meaning="its crushing"),
    )


def cracking_utilisation(s: Beam) -> Term:
    return larger(*(root(shear**2 / strength, normal, left) for normal, shear, strength, left in points(s)[0]))
