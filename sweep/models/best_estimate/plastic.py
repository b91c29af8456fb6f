"""Bending with axial force by plastic theory, in which more steel or stronger material can never lower the strength."""

from typing import NamedTuple

from ...equations import Term, Value, larger, positive, smaller, stated, step, where, within
from ..beam import Beam
from ..plane_sections import UNBONDED_STIFFNESS

# What a bonded tendon's stress can gain, and what any bonded steel's can lose before the concrete crushes.
_GREATEST_RISE, _GREATEST_FALL = 1000.0, 700.0
_PLASTIC = "plastic theory"


class Layer(NamedTuple):
    depth: Term  # from the compressed face
    bonded_area: Term
    stretched: Term  # its greatest force
    squeezed: Term  # its least, tension positive


def layers_of(s: Beam, hogging: bool) -> list[Layer]:
    p, (near, far) = s.p, s.named[::-1] if hogging else s.named
    bars = ((s.h - near.c, near.bars), (far.c, far.bars), (s.h / 2, s.side))
    layers = [Layer(y, area, area * p.fy, -area * smaller(p.fy, _GREATEST_FALL)) for y, area in bars]
    for y, face in ((s.h - near.cp, near), (far.cp, far)):
        unbonded = (0.0, UNBONDED_STIFFNESS * 0.9 * y / p.unbonded_length, 0.0)  # Yousif 1974, Eq 5.33
        area, rise, fall = where(p.unbonded_length > 0, unbonded, (face.tendons, _GREATEST_RISE, _GREATEST_FALL))
        force = smaller(face.tendons * p.tendon_fy, face.prestress + face.tendons * rise)
        least = larger(face.prestress - face.tendons * fall, -face.tendons * p.tendon_fy)
        layers.append(Layer(y, area, *where(face.tendons > 0, (force, least), (0.0, 0.0))))
    return layers


def block_stress(fc: Term) -> Term:
    """Strong concrete is brittle, and reaches less of its strength over a whole block."""
    return where(fc > 50, step("fb", _PLASTIC, 50 + 0.6 * (fc - 50), "MPa", "stress of the block"), fc)


class Hinge:
    """The section bent one way. It turns about a depth a: all above that is crushed, and all steel below it yields.

    `gain` is how much more moment it takes than these forces account for.
    """

    def __init__(self, s: Beam, hogging: bool, gain: Value = 1.0) -> None:
        self.s, self.hogging, self.stress = s, hogging, block_stress(s.p.fc)
        self.layers, self.parts = layers_of(s, hogging), s.parts(hogging)
        self.M = (-s.M_mid if hogging else s.M_mid) / gain

    def _area(self, a: Value) -> Value:
        return sum(where(t > 0, w * within(a - y, 0, t), 0.0) for w, y, t in self.parts)

    def _depth_for(self, compression: Value) -> Term:
        """Of the concrete that carries it. The area above a depth is linear between the ends of the parts."""
        s, area = self.s, compression / self.stress
        ends = [end for _, y, t in self.parts[1:] for end in (y, y + t)]
        below = larger(*(where(self._area(end) <= area, end, 0.0) for end in ends))
        width = sum(where((y <= below) & (below < y + t), w, 0.0) for w, y, t in self.parts[1:]) + s.bw
        return within(where(s.box | (s.overhang > 0), below + (area - self._area(below)) / width, area / s.bw), 0, s.h)

    def depth(self, N: Value) -> Term:
        """At which the section is in equilibrium with N. A layer that lies at this depth does not yield."""
        depths = [self._depth_for(sum(each.squeezed for each in self.layers) - N)]
        for layer in self.layers:
            steel = sum(where(each.depth >= layer.depth, each.stretched, each.squeezed) for each in self.layers)
            depths.append(where(layer.stretched > 0, smaller(layer.depth, self._depth_for(steel - N)), 0.0))
        return stated("a", _PLASTIC, larger(*depths), "mm", "depth of the hinge, from equilibrium")

    def _concrete(self, depth: Value, about: Value) -> Term:
        covered = [(w, y, where(t > 0, within(depth - y, 0, t), 0.0)) for w, y, t in self.parts[1:]]
        return self.stress * sum(w * t * (about - y - t / 2) for w, y, t in [(self.s.bw, 0.0, depth), *covered])

    def strength(self, a: Term) -> Term:
        steel = sum(where(y > a, stretched, squeezed) * (y - a) for y, _, stretched, squeezed in self.layers)
        return step("Ma", _PLASTIC, self._concrete(a, a) + steel, "kN·m", "bending strength about the hinge")

    @property
    def pure_strength(self) -> Term:
        return self.strength(self.depth(0.0))

    def utilisation(self, M: Value, N: Value) -> Term:
        """M and N are at mid-depth."""
        a = self.depth(N)
        return positive((M + N * (self.s.h / 2 - a)) / positive(self.strength(a)))

    @property
    def limit(self) -> Term:
        """The compression zone crushes before the bars yield once it takes up half of their depth."""
        d = self.layers[0].depth
        steel = sum(-least * within(2 - 4 * y / d, 0, 1) * (d - y) for y, _, _, least in self.layers[1:])
        return step("Mlim", "Whitney 1937", self._concrete(d / 2, d) + steel, "kN·m", "about the stretched bars")

    def crushing(self) -> Term:
        """Axial compression lets the zone go deeper, in a straight line to the whole section."""
        s, d = self.s, self.layers[0].depth
        deeper = positive(self._concrete(s.h, d) - self._concrete(d / 2, d)) / (self.stress * s.Ac)
        deeper = step("ed", "", deeper, "mm", "what the limit gains for each unit of compression")
        return positive((self.M - s.N * (d - s.h / 2) - positive(-s.N) * deeper) / self.limit)
