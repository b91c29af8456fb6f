"""The strength in pure torsion: Rahal's (2013) laws, the crushing of thin walls, and the cracking torque."""

from collections.abc import Mapping
from typing import NamedTuple

from ...equations import Term, Value, cbrt, larger, positive, smaller, sqrt, step, where
from ..beam import Beam, tube_of
from ..section import effectiveness
from .conventions import Convention, by_kind_of_beam, exceeds

Constants = Mapping[str, Value]
_HOLDING_COVER = 0.05  # of the shorter side; EN 1992-1-1:2023, 8.3.4(5) has 0.07
_NOTICEABLE_SPALLING = 0.004  # of the shorter side. It lowers the crushing torque by about 2 %


def tensile_strength(s: Beam) -> Term:
    return step("f0", "Yousif Eq 2.6", 0.36 * sqrt(s.p.fcu), "MPa", "tensile strength")


def crossing(s: Beam, reach: Term) -> Term:
    """The share of the stirrups that counts. At twice its reach a crack passes between them (J. S. Nielsen 1984)."""
    return where(s.p.stirrup_spacing > reach, positive(2 - s.p.stirrup_spacing / reach), 1.0)


def walls(s: Beam) -> Term:
    tube = tube_of(s, s.x / 2)
    return 2 * tube.Ak * tube.thinnest


def torsion_modulus(s: Beam) -> Term:
    """The plastic one, with up to three thicknesses of each overhang. The stress is less even in a thick section."""
    solid = where(s.x > 300, (300 / s.x) ** 0.3, 1.0) * s.x**2 * (s.y - s.x / 3) / 2
    flange = (smaller(s.p.overhang_left, 3 * s.hf) + smaller(s.p.overhang_right, 3 * s.hf)) * s.hf**2 / 2
    return step("Wt", "", where(s.box, smaller(walls(s), solid), solid) + flange, "mm³", "modulus in torsion")


class Torsion(NamedTuple):
    L: Term
    n: Term
    K: Term
    by_steel: Term
    cracking: Term
    crushing: Term
    spalls: Convention  # the cover is what lowers the crushing torque

    @property
    def strength(self) -> Term:
        return larger(self.by_steel, self.cracking)

    def tension(self, s: Beam) -> Term:
        """The force L that the torque needs with these stirrups. The concrete stands in for very light ones."""
        n = larger(self.n, self.cracking / (4 * s.b * s.h))
        return step("Ht", "Rahal 2013", (s.T / self.K) ** 3 / n, "kN", "tension that the torque causes")


def torsion_of(s: Beam, c: Constants) -> Torsion:
    p = s.p
    spalled = step("cs", "", positive(p.cover - _HOLDING_COVER * s.x), "mm", "cover that spalls")
    b, h = s.b - 2 * spalled, s.h - 2 * spalled
    # A twist hardly stretches an unbonded tendon, which so keeps the force that it has.
    L = s.all_bars * p.fy + where(p.unbonded_length > 0, s.P, s.all_tendons * p.tendon_fy)
    L = step("L", "", L, "kN", "yield force of all the longitudinal steel")
    n = s.At_s * p.stirrup_fy * crossing(s, larger(s.x0, s.y0))
    n = step("n", "", n, "N/mm", "effective yield force of one stirrup leg for each unit of length")
    K = step("K", "Rahal 2013", c["torsion"] * p.fc**0.16 * b * h, "", "the section's part in the torque")
    by_steel = step("T0", "Rahal 2013", K * cbrt(L * n), "kN·m", "torque that yields the steel")

    whole = c["torsion_crushing"] * p.fc**0.3 * (b * h) ** 2 / (2 * (b + h))
    thin = walls(s) * effectiveness(p.fc) * p.fc / 2
    crushing = step(
        "Tmax", "Rahal 2013", where(s.box, smaller(whole, thin), whole), "kN·m", "torque that crushes the concrete"
    )
    f0 = tensile_strength(s)
    cracking = step(
        "Tcr", "Yousif 1974", torsion_modulus(s) * f0 * sqrt(1 + s.P / (s.Ac * f0)), "kN·m", "cracking torque"
    )
    walls_crush_first = by_kind_of_beam(s.box) & exceeds(whole, thin)
    spalls = exceeds(spalled, _NOTICEABLE_SPALLING * s.x) & ~walls_crush_first
    return Torsion(L, n, K, by_steel, cracking, crushing, spalls)
