"""The forces in a section at bending failure, for any depth of the neutral axis, with a rectangular stress block."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from ..equations import Term, Value, interpolate, larger, positive, smaller, solve, step, term_of, where, within
from .beam import STEEL_MODULUS, TENDON_MODULUS, Beam, Layers

UNBONDED_STIFFNESS = 8000.0  # MPa: Yousif 1974, Eq 5.33
_SHALLOWEST, _DEEPEST = 1e-12, 1 - 1e-9  # of x/(x + h)
# Depths x at which the lever arm is tabulated: shares of that in pure bending, and of the rest of 1.25h.
_ABOVE, _BELOW = (0.02, 0.2, 0.4, 0.6, 0.8, 1.0), (0.06, 0.14, 0.25, 0.32, 0.4, 0.5, 0.6, 0.8, 1.0)


def _elastic_plastic(strain: Term, fy: Value) -> Term:
    stress = STEEL_MODULUS * strain
    return where(strain > 0, smaller(stress, fy), larger(stress, -fy))


@dataclass(frozen=True)
class Materials:
    clause: str
    stress: Term  # of the block
    depth: Value  # of the block, as a share of x
    crushing_strain: Value
    fy: Term
    fp: Term
    squash_strain: Value = 0.002  # under even compression
    bar_stress: Callable[[Term, Value], Term] = _elastic_plastic
    phi: Callable[[Term, Layers], Value] | None = None  # from the strain of the outermost stretched steel
    symbol: str = "MRd"  # of the bending strength
    ductile_strain: Value = None  # that a design lets the stretched bars reach; by default that of yielding


def eurocode_block(clause: str, fck: Term, fcd: Term, fy: Term, fp: Term, symbol: str = "MRd") -> Materials:
    """EN 1992-1-1:2004, 3.1.7(3) and Table 3.1. Model Code 2010 has the same."""
    high, excess = fck > 50, smaller(fck, 90) - 50
    eta = where(high, step("η", clause, 1 - excess / 200, meaning="strength of the stress block"), 1.0)
    depth = where(high, step("λb", clause, 0.8 - excess / 400, meaning="depth of the stress block"), 0.8)
    strain = step("εcu", clause, (2.6 + 35 * ((40 - excess) / 100) ** 4) / 1000, meaning="crushing strain")
    return Materials(clause, eta * fcd, depth, where(high, smaller(strain, 0.0035), 0.0035), fy, fp, symbol=symbol)


class Forces(NamedTuple):
    concrete: Term  # compression is positive
    concrete_moment: Term  # about mid-depth
    steel: list[tuple[Term, Value]]  # each layer's tension and depth
    h: Term

    @property
    def tension(self) -> Value:
        return sum(force for force, _ in self.steel)

    @property
    def N(self) -> Term:
        return self.tension - self.concrete

    @property
    def M(self) -> Term:
        """About mid-depth."""
        return sum((force * (depth - self.h / 2) for force, depth in self.steel), self.concrete_moment)


class Plane:
    """The section bent one way. Depths are from the compressed face, and tension is positive."""

    def __init__(self, beam: Beam, materials: Materials, hogging: Term | bool) -> None:
        self.beam, self.materials, self.hogging = beam, materials, hogging
        bottom, top = beam.named
        self.near, self.far = where(hogging, (top, bottom), (bottom, top))
        self.face: Layers = where(hogging, beam.top, beam.bottom)
        self.d = beam.h - self.near.c

    def strain(self, x: Term, depth: Value) -> Term:
        m = self.materials
        pivot = self.beam.h * (1 - m.squash_strain / m.crushing_strain)
        return (depth - x) * where(x <= self.beam.h, m.crushing_strain / x, m.squash_strain / (x - pivot))

    def bar_stress(self, x: Term, depth: Value) -> Term:
        return self.materials.bar_stress(self.strain(x, depth), self.materials.fy)

    def _bar_force(self, x: Term, block: Term, area: Term, depth: Value, name: str) -> Term:
        """Bars within the block take the place of its concrete, by degrees as its edge passes through them."""
        s, m = self.beam, self.materials
        layer = smaller(larger(s.p.bar_diameter, 2 * area / s.bw), 2 * smaller(depth, s.h - depth))
        inside = (block - depth) / layer + 0.5
        displaced = where(inside >= 1, 1.0, where(inside <= 0, 0.0, inside))
        stress = step(f"σs{name}", m.clause, self.bar_stress(x, depth), "MPa", "stress of a layer of bars")
        force = where(area > 0, area * (stress + displaced * m.stress), 0.0)
        return step(f"Fs{name}", m.clause, force, "kN", "its force, less any concrete that it displaces")

    def tendon_force(self, x: Term, face: Layers, depth: Value, name: str = "") -> Term:
        limit, length = face.tendons * self.materials.fp, self.beam.p.unbonded_length
        unbonded = UNBONDED_STIFFNESS * (depth - smaller(x, self.beam.h)) / length
        rise = where(length > 0, unbonded, TENDON_MODULUS * self.strain(x, depth))
        force = where(face.tendons > 0, within(face.prestress + face.tendons * rise, -limit, limit), 0.0)
        return step(f"Fp{name}", self.materials.clause, force, "kN", "force of a layer of tendons")

    def forces(self, x: Term) -> Forces:
        s, h, m = self.beam, self.beam.h, self.materials
        block = step("a", m.clause, m.depth * x, "mm", "depth of the stress block")
        covered = [
            (width, start, where(thickness > 0, within(block - start, 0, thickness), 0.0))
            for width, start, thickness in s.parts(self.hogging)
        ]
        Fc = step("Fc", m.clause, m.stress * sum(w * t for w, _, t in covered), "kN", "force of the stress block")
        moment = m.stress * sum(w * t * (h - 2 * start - t) for w, start, t in covered) / 2
        Mc = step("Mc", m.clause, moment, "kN·m", "its moment about mid-depth")
        bars = {"1": (self.near.bars, self.d), "2": (self.far.bars, self.far.c), "3": (s.side, h / 2)}
        tendons = {"1": (self.near, h - self.near.cp), "2": (self.far, self.far.cp)}
        steel = [(self._bar_force(x, block, area, depth, name), depth) for name, (area, depth) in bars.items()]
        steel += [(self.tendon_force(x, face, depth, name), depth) for name, (face, depth) in tendons.items()]
        return Forces(Fc, Mc, steel, h)

    def axis_where(self, rising: Callable[[Term], Value], low: Value = 0.0, high: Value = inf) -> Term:
        """The depth x of the neutral axis, which may lie far outside the section, at which `rising` is 0."""
        h = self.beam.h

        def x_of(share: Term) -> Term:
            return h * share / (1 - share)

        start, end = (within(1 - h / (h + x), _SHALLOWEST, _DEEPEST) for x in (low, high))
        return x_of(solve(lambda share: rising(x_of(share)), start, end, 1e-13))

    def end(self, in_tension: Term | bool) -> Forces:
        """At pure tension or pure compression."""
        return self.forces(where(in_tension, _SHALLOWEST, 1e9) * self.beam.h)

    @property
    def outermost(self) -> Term:
        """The depth of the outermost steel in the stretched half."""
        face = self.face
        return self.beam.h - where(face.tendons > 0, where(face.bars > 0, smaller(face.c, face.cp), face.cp), face.c)

    def steel_strain(self, x: Term) -> Term:
        strain = self.strain(x, self.outermost)
        return step("εt", self.materials.clause, strain, meaning="strain of the outermost stretched steel")

    def phi(self, x: Term) -> Value:
        return self.materials.phi(self.steel_strain(x), self.face) if self.materials.phi else 1.0

    def _lever_arm(self, forces: Forces) -> Term:
        """From all the compression to the tension of the stretched half."""
        h = self.beam.h
        pulled = [(where(depth > h / 2, positive(force), 0.0), depth) for force, depth in forces.steel]
        pushed = [(positive(-force), depth) for force, depth in forces.steel]
        pulled.append((term_of(1.0), self.outermost))  # one newton, where nothing else pulls
        pushed.append((forces.concrete, h / 2 - forces.concrete_moment / forces.concrete))
        tension, compression = (sum(F * y for F, y in each) / sum(F for F, _ in each) for each in (pulled, pushed))
        return positive(tension - compression)

    def lever_arm(self, pure_axis: Term, N: Value) -> Term:
        """At failure with the axial force held. It is interpolated, and exact without that force."""
        rest = positive(1.25 * self.beam.h - pure_axis)
        axes = [*(share * pure_axis for share in _ABOVE), *(pure_axis + share * rest for share in _BELOW)]
        table = [(-each.N, self._lever_arm(each)) for each in map(self.forces, axes)]
        pulled, pushed = table[: len(_ABOVE)], table[len(_ABOVE) - 1 :]
        return where(N == 0, pushed[0][1], where(N > 0, interpolate(-N, pulled), interpolate(-N, pushed)))
