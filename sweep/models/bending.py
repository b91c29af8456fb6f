"""Bending with axial force: where the loads, growing together, meet the M-N curve of plane sections."""

from dataclasses import dataclass
from itertools import pairwise
from math import inf

from ..equations import Term, Value, holding, larger, positive, smaller, stated, step, term_of, where
from .beam import STEEL_MODULUS, Beam
from .plane_sections import Materials, Plane

# The neutral axis's depth at the corners of a polygon within the M-N curve, as shares of that at its first.
_CORNERS = (0.8, 0.55, 0.3, 1e-9)


@dataclass(frozen=True)
class Failure:
    x: Term
    strain: Term  # of the outermost stretched steel
    phi: Value
    N: Term
    M: Term  # about mid-depth, positive in the sense in which it is bent


def _pure(plane: Plane) -> Failure:
    m = plane.materials
    x = stated("x", m.clause, plane.axis_where(lambda x: -plane.forces(x).N), "mm", "depth of the neutral axis")
    forces = plane.forces(x)
    M = holding(forces.M, forces.concrete == forces.tension)
    return Failure(x, plane.steel_strain(x), plane.phi(x), term_of(0.0), M)


def _on_ray(plane: Plane, M: Term, N: Term, pure_axis: Term) -> Failure:
    m, size = plane.materials, abs(M) + abs(N) * plane.beam.h
    # Only the direction of the loads enters the search, which is so made once for all load factors.
    towards_M, towards_N = M / size, N / size

    def off_the_ray(x: Term) -> Term:
        forces = plane.forces(x)
        return forces.M * towards_N - forces.N * towards_M

    found = plane.axis_where(off_the_ray, *where(N > 0, (0.0, pure_axis), (pure_axis, inf)))
    x = stated("x", m.clause, found, "mm", "depth of the neutral axis at which M/N is that of the loads")
    forces = plane.forces(x)
    NR = step("NR", m.clause, forces.N, "kN", "axial force at failure")
    return Failure(x, plane.steel_strain(x), plane.phi(x), NR, step("MR", m.clause, forces.M, "kN·m", "its moment"))


class Bending:
    """`moment` is about mid-depth; the beam's own if none is given."""

    def __init__(self, beam: Beam, materials: Materials, moment: Value = None) -> None:
        self.beam, self.materials = beam, materials
        M, N, h = beam.M_mid if moment is None else moment, beam.N, beam.h
        self.planes = sagging, hogging = Plane(beam, materials, False), Plane(beam, materials, True)
        self.both = up, down = _pure(sagging), _pure(hogging)
        has_steel = beam.all_bars + beam.all_tendons > 0
        self.sagging_strength, self.hogging_strength = (
            step(
                f"{materials.symbol} {way}",
                materials.clause,
                where(has_steel, positive(each.phi * each.M), 0.0),
                "kN·m",
                "bending strength without axial force",
            )
            for way, each in (("sagging", up), ("hogging", down))
        )
        hogs = beam.hogging if moment is None else M < 0
        self.pure: Failure = where(hogs, down, up)
        self.strength = where(hogs, self.hogging_strength, self.sagging_strength)

        bent_down = hogs_under(sagging, M, N)
        moment = where(bent_down, -M, M)
        ray = _on_ray(Plane(beam, materials, bent_down), moment, N, where(bent_down, down.x, up.x))
        by_moment = 4 * abs(M) > abs(N) * h
        along = holding(
            where(by_moment, moment, N) / (ray.phi * where(by_moment, ray.M, ray.N)), ray.M / ray.N == moment / N
        )
        reached = (along > 0) & (has_steel | (N < 0)) & ((beam.P <= 0) | (where(bent_down, down.M, up.M) > 0))
        self.failure: Failure = where(N == 0, self.pure, ray)
        self.hogging = where(N == 0, hogs, bent_down)
        utilisation = where(N == 0, positive(abs(M) / self.strength), where(reached, along, inf))

        # Prestress that the other face cannot hold needs a least moment, as well as allowing a greatest.
        self.prestress_breaks = (beam.P > 0) & (smaller(up.M, down.M) < 0)
        too_little = where(down.M < 0, M < abs(N) * h / 2 - down.M, -M < abs(N) * h / 2 - up.M)
        self.utilisation = where(self.prestress_breaks & too_little, inf, utilisation)

    @property
    def over_reinforced(self) -> Term:
        """The concrete crushes before the stretched steel yields."""
        plane, m = Plane(self.beam, self.materials, self.hogging), self.materials
        face = plane.face
        elastic = plane.tendon_force(self.failure.x, face, self.beam.h - face.cp) < face.tendons * m.fp
        return where((face.tendons > 0) & (face.bars <= 0), elastic, self.failure.strain < m.fy / STEEL_MODULUS)

    def at_peak_moment(self) -> "Bending":
        """The same section and axial force, under the peak moment."""
        s = self.beam
        return Bending(s, self.materials, s.M_mid + s.stretching(s.beyond_moment[1]))

    def lever_arm(self) -> Term:
        """At failure in the sense of the moment, with the axial force held."""
        return self._plane.lever_arm(self.beam.turned(*self.both)[0].x, self.beam.N)

    @property
    def _plane(self) -> Plane:
        return Plane(self.beam, self.materials, self.beam.hogging)

    def mn_curve_lines(self) -> list[tuple[Term, Term]]:
        """Of a polygon within the design M-N curve, from failure to pure tension: each is a·M + b·N = 1."""
        plane, first = self._plane, where(self.beam.N < 0, larger(self.failure.x, self.pure.x), self.pure.x)
        corners, sides = [], []
        for x in (first, *(share * smaller(first, 1.25 * self.beam.h) for share in _CORNERS)):
            forces, phi = plane.forces(x), plane.phi(x)
            corners.append((phi * forces.N, phi * forces.M))
        for (N1, M1), (N2, M2) in pairwise(corners):
            cross = M1 * N2 - M2 * N1
            # Tension is never let add strength.
            side = where(M1 > M2, ((N2 - N1) / cross, (M1 - M2) / cross), (1 / M2, 0.0))
            sides.append(where((cross > 0) & (N2 - N1 > 1e-7 * abs(N2)), side, (0.0, 0.0)))
        return sides

    @property
    def greatest_phi(self) -> Value:
        return self.materials.phi(term_of(1.0), self._plane.face) if self.materials.phi else 1.0


def hogs_under(sagging: Plane, M: Term, N: Term) -> Term:
    """Which half of the M-N curve the loads meet. The halves join at pure tension and at pure compression."""
    (Nt, Mt), (Nc, Mc) = ((end.N, end.M) for end in (sagging.end(True), sagging.end(False)))
    return M * abs(where(N > 0, Nt, Nc)) < where(N > 0, Mt, Mc) * abs(N)


def with_least_eccentricity(s: Beam, materials: Materials, clause: str, e0: Term) -> Bending:
    """Under compression the moment is at least N·e0: in its own sense, or without one in the weaker."""
    hogs = where(s.M == 0, hogs_under(Plane(s, materials, False), s.M_mid, s.N), s.M < 0)
    least = step("Mmin", clause, -s.N * e0, "kN·m", "least moment under compression")
    moment = where(hogs, -least, least) - s.N * s.offset
    return Bending(s, materials, where((s.N < 0) & (abs(s.M) < least), moment, s.M_mid))
