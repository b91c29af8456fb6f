"""The bottom and top steel of a code's truss.

Shear and torsion stretch a cracked beam, by a tension H at mid-depth that grows with cotθ of the struts. The steel
must hold H as well as the moment and the axial force. Every limit on that is linear in H, so a chord is a few
`Line`s, and its utilisation is the highest of them. A code's free angle can then be found in closed form: see
`equations/balance.py`.

The *stretched* chord is the one that the moment puts in tension, whichever face that is. `Beam.turned` converts between
(stretched, other) and (bottom, top).
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from ...equations import Term, Value, larger, positive, smaller, stated, step, where, within
from ...equations.balance import Line, cot_theta_at_chord
from ..beam import Beam, Layers
from ..bending import Bending

_BY_PLANES = "utilisation by plane sections, with H added to the axial force"


class Chord(NamedTuple):
    """Its utilisation is the highest of its lines. The first is its own, and any others are of the M-N curve."""

    lines: tuple[Line, ...]
    per_moment: tuple[Value, ...]  # what each line's force gains with the moment

    def shifted(self, moment: Value) -> "Chord":
        each = zip(self.lines, self.per_moment, strict=True)
        return Chord(tuple(line._replace(force=line.force + rate * moment) for line, rate in each), self.per_moment)

    def at(self, H: Value) -> Term:
        own, *curve = (line.at(H) for line in self.lines)
        return positive(larger(own, stated("uMN", "plane sections", larger(*curve), "1", _BY_PLANES)) if curve else own)


@dataclass(frozen=True)
class Chords:
    beam: Beam
    stretched: Chord
    other: Chord
    strengths: tuple[Term, Term]  # bottom and top
    force_at_peak: Value = None  # of the stretched chord, where the code's cap does not follow from its own line
    flexure_at_peak: Value = None  # the utilisation by plane sections, below which no cap may go

    @property
    def _at_peak(self) -> Chord:
        """The stretched chord under the peak moment."""
        own, *others = self.stretched.shifted(self.beam.beyond_moment[1]).lines
        if self.force_at_peak is not None:
            own = own._replace(force=self.force_at_peak)
        if self.flexure_at_peak is not None:
            others.append(Line(self.flexure_at_peak, 0.0))
        return Chord((own, *others), per_moment=())

    def _capped(self, utilisation: Term, of_torsion: Value) -> Term:
        """Moment and shear together ask no more than the peak moment alone. Torsion's share is never capped."""
        return where(self.beam.beyond_moment[0], smaller(utilisation, self._at_peak.at(of_torsion)), utilisation)

    def by_face(self, stretched: Value, other: Value) -> dict[str, Term]:
        return dict(zip(("bottom", "top"), self.beam.turned(stretched, other), strict=True))

    def at(self, H: Value, of_torsion: Value = 0.0, H_other: Value = None) -> dict[str, Term]:
        """`of_torsion` is the part of H that the torque causes."""
        other = self.other.at(H if H_other is None else H_other)
        return self.by_face(self._capped(self.stretched.at(H), of_torsion), other)

    def without_truss(self, H: Value, shift: Value) -> dict[str, Term]:
        """Where the concrete carries the shear, an inclined crack still loads the stretched chord.

        With stirrups that is by the tension H, and without them by a shift of the moment. Under axial tension the
        crack reaches the other chord too.
        """
        s = self.beam
        chord = where(s.At_s > 0, self.stretched.at(H), self.stretched.shifted(shift).at(0.0))
        other = where((s.At_s > 0) & (s.N > 0), self.other.at(smaller(H, 2 * s.N)), 0.0)
        return self.by_face(self._capped(chord, 0.0), other)

    def balanced_cot_theta(
        self, stirrups: Term, H: Value, of_torsion: Value, held: Value = 0.0, offset: Value = 0.0
    ) -> Term:
        """The cotθ at which stirrups/cotθ + offset reaches the first chord, under a tension of held + H·cotθ."""
        known, compressed = self.beam.beyond_moment[0], self.beam.N < 0
        stretched, other = (
            cot_theta_at_chord(stirrups, c.lines, H, held, offset, compressed) for c in (self.stretched, self.other)
        )
        with_torque = cot_theta_at_chord(stirrups, self._at_peak.lines, of_torsion, compressed=compressed)
        # Without a torque the cap is the same at every angle. It frees the angle only if it is below that balance.
        cap_helps = self._at_peak.at(0.0) * stretched <= stirrups
        at_peak = where(of_torsion > 0, with_torque, where(cap_helps, inf, 0.0))
        return smaller(where(known, larger(stretched, at_peak), stretched), other)


def _forces(clause: str, stretched: Value, other: Value) -> tuple[Term, Term]:
    return (
        step("Ft,M", clause, stretched, "kN", "force of the stretched chord from moment and axial force"),
        step("Fc,M", clause, other, "kN", "that of the other chord, tension positive"),
    )


def chord_strengths(clause: str, symbols: tuple[str, str], bottom: Value, top: Value) -> tuple[Term, Term]:
    return (
        step(symbols[0], clause, bottom, "kN", "strength of the bottom chord"),
        step(symbols[1], clause, top, "kN", "strength of the top chord"),
    )


def chords_as_printed(
    s: Beam, clause: str, forces: tuple[Value, Value], strengths: tuple[Term, Term], per_moment: Value
) -> Chords:
    """For a code with an inequality of its own: each chord takes its force and H/2."""
    each = zip(_forces(clause, *forces), s.turned(*strengths), strict=True)
    stretched, other = (Chord((Line(force, 0.5, strength),), (per_moment,)) for force, strength in each)
    return Chords(s, stretched, other, strengths)


def _chord_strength(bending: Bending, own: Layers, far: Layers, tendons: Callable[[Layers], Term] | None) -> Term:
    """Of one face's bars, half the side bars, and its share of each face's tendons by the lever rule."""
    s, m = bending.beam, bending.materials
    lever = s.h - s.named[0].c - s.named[1].c

    def share_at(distance: Value) -> Term:
        return within((s.h - far.c - distance) / lever, 0, 1)

    own_force, far_force = (tendons(each) if tendons else each.tendons * m.fp for each in (own, far))
    own_share = where(own.cp == own.c, 1.0, share_at(own.cp))
    far_share = where(far.cp == far.c, 0.0, share_at(s.h - far.cp))
    return (own.bars + s.side / 2) * m.fy + own_force * own_share + far_force * far_share


def chords_by_planes(
    bending: Bending, z: Value, clause: str, symbols: tuple[str, str], tendons: Callable[[Layers], Term] | None = None
) -> Chords:
    """For a code that only asks for extra steel: plane sections, with H added to the axial force.

    Each chord must also hold M/z + (N + H)/2, where M and N count for no more than they do in bending. The chords lie
    at the bottom and top bars, and steel between them is shared by the lever rule.
    """
    s, phi, flexure = bending.beam, bending.greatest_phi, bending.utilisation
    bottom, top = s.named
    lever = s.h - bottom.c - top.c
    strengths = chord_strengths(
        clause, symbols, _chord_strength(bending, bottom, top, tendons), _chord_strength(bending, top, bottom, tendons)
    )
    by_role = s.turned(*strengths)
    # Each chord takes half of an axial tension, and more if it lies nearer to mid-depth than the other.
    shares = s.turned(
        *(where(own.c <= far.c, 0.5, (s.h / 2 - far.c) / lever) for own, far in ((bottom, top), (top, bottom)))
    )
    M = s.stretching(s.M_mid)
    truss_forces = [
        where(moment > 0, moment / phi, moment) / z + where(s.N > 0, share * s.N / phi, s.N / 2)
        for moment, share in zip((M, -M), shares, strict=True)
    ]
    in_bending = [positive(flexure * strength) for strength in by_role]
    forces = _forces(clause, *map(smaller, in_bending, truss_forces))
    stretched, other = (Line(*each) for each in zip(forces, shares, by_role, strict=True))

    curve = bending.mn_curve_lines()
    of_curve = [Line(smaller(flexure, a * M + where(s.N == 0, 0.0, b * s.N)), phi * b) for a, b in curve]
    moment_strength = s.turned(bending.sagging_strength, bending.hogging_strength)[0]
    per_moment = (smaller(by_role[0] / moment_strength, 1 / (phi * z)), *(a for a, _ in curve))
    chords = Chord((stretched, *of_curve), per_moment), Chord((other,), (0.0,))
    return Chords(s, *chords, strengths, flexure_at_peak=bending.at_peak_moment().utilisation)
