"""A real beam: a solid or box web with a top flange, its layers of steel, and its four loads."""

from dataclasses import dataclass
from types import SimpleNamespace

from ..equations import Inputs, Term, Value, larger, smaller, term_of, where, within
from .parameters import REAL_BEAM, UNBONDED
from .section import Section, turned

STEEL_MODULUS, TENDON_MODULUS = 200_000.0, 195_000.0


@dataclass(frozen=True)
class Layers:
    """The steel of the bottom or the top. Distances are from that face."""

    bars: Term
    c: Term
    tendons: Term
    cp: Term
    prestress: Term


class Beam(Section):
    def __init__(self, given: Inputs, **changes: Value) -> None:
        # A model that takes no box or no prestress has none.
        absent = {each.name: term_of(0.0) for each in (*REAL_BEAM, UNBONDED)}
        self.p = p = SimpleNamespace(**absent | vars(given) | {name: term_of(v) for name, v in changes.items()})
        super().__init__(p)
        b, h = self.b, self.h
        self.T, self.V, self.M, self.N = abs(p.torque), abs(p.shear), p.moment, p.axial
        self.overhang, self.hf = p.overhang_left + p.overhang_right, p.slab_thickness
        self.bv = self.bw - p.duct_width

        self.bottom = Layers(
            p.area_bottom, p.centroid_bottom, p.tendon_area_bottom, p.tendon_centroid_bottom, p.prestress_bottom
        )
        self.top = Layers(p.area_top, p.centroid_top, p.tendon_area_top, p.tendon_centroid_top, p.prestress_top)
        self.side, self.P = p.area_side, p.prestress_bottom + p.prestress_top
        self.all_bars, self.all_tendons = p.area_bottom + p.area_top + self.side, self.bottom.tendons + self.top.tendons
        self.stretched, self.squeezed = turned(self.M, self.bottom, self.top)
        self.d = self.depth_of(self.stretched)
        self.legs, self.At_s = p.stirrup_legs, p.stirrup_area / p.stirrup_spacing
        self.Av_s = self.legs * self.At_s

        parts = self.parts(sagging=True)
        self.Ac = self.area + self.overhang * self.hf
        self.yc = h / 2 - self.overhang * self.hf * (h - self.hf) / (2 * self.Ac)  # the centroid, below the top
        self.I = sum(w * t * (t * t / 12 + (y + t / 2 - self.yc) ** 2) for w, y, t in parts)
        above = [(w, y, within(self.yc - y, 0, t)) for w, y, t in parts]
        self.S = sum(w * t * (self.yc - y - t / 2) for w, y, t in above)
        # About mid-depth, where the tension of a truss acts.
        self.M_mid = where(self.N == 0, self.M, self.M + self.N * (self.yc - h / 2))

        flange_fits = (self.hf < h) & ((self.overhang <= 0) | (self.hf > 0))
        layers_fit = (self.bottom.c + self.top.c < h) & (larger(self.bottom.cp, self.top.cp) < h)
        self.valid = self.valid & flange_fits & layers_fit & (self.bv > 0) & (b > 0)
        for face in (self.bottom, self.top):
            self.valid &= (face.tendons <= 0) | (face.prestress <= face.tendons * p.tendon_fy)

    @property
    def crowded(self) -> Term:
        return self.p.layer_width > self.b - 2 * (self.p.cover + self.p.stirrup_diameter)

    def parts(self, sagging: Term | bool) -> list[tuple[Value, Value, Value]]:
        """Rectangles of concrete: the width, the distance from the compressed face, and the thickness."""
        between_webs = self.b - self.bw
        return [
            (self.bw, 0.0, self.h),
            (between_webs, 0.0, self.tf),
            (between_webs, self.h - self.tf, self.tf),
            (self.overhang, where(sagging, 0.0, self.h - self.hf), self.hf),
        ]

    def depth_of(self, face: Layers) -> Term:
        shift = where(face.tendons > 0, (face.cp - face.c) * face.tendons / (face.bars + face.tendons), 0.0)
        return self.h - face.c - shift

    @property
    def load_dependent(self) -> Term:
        """Whether there is a load that changes the strength, or that the prestress offsets."""
        return (self.N != 0) | (self.p.prestress_shear != 0)

    def net_shear(self, factor: Term) -> Term:
        """Less that of inclined tendons, which does not grow with the loads."""
        return where(self.p.prestress_shear == 0, self.V, abs(self.V - self.p.prestress_shear / factor))

    def compression(self, factor: Value) -> Term:
        """The mean stress σcp."""
        return (self.P - where(self.N == 0, 0.0, factor * self.N)) / self.Ac

    def prestress_moment(self, about: Value) -> Term:
        """Sagging positive, about a depth below the top."""
        return self.top.prestress * (about - self.top.cp) - self.bottom.prestress * (self.h - self.bottom.cp - about)

    def face_stresses(self, factor: Value) -> tuple[Term, Term]:
        """Of the uncracked section, tension positive: on the face that the moment stretches, and on the other."""
        gradient = (factor * self.M + self.prestress_moment(self.yc)) / self.I
        mean = -self.compression(factor)
        return turned(self.M, mean + gradient * (self.h - self.yc), mean - gradient * self.yc)


@dataclass(frozen=True)
class Tube:
    """The walls that carry torsion. A top flange has no closed stirrups of its own, so the web takes it all."""

    web: Term
    flange: Term
    Ak: Term
    uk: Term


def tube_of(s: Section, wall: Term, spalled: Value = 0.0) -> Tube:
    """With walls of this thickness, or a box's own where they are thinner, after `spalled` is lost from each face."""
    web, flange = (where(s.box, within(own - spalled, 0, wall), wall) for own in (s.tw, s.tf))
    b, h = s.b - 2 * spalled, s.h - 2 * spalled
    across, down = b - web, h - flange
    # In a narrow section, opposite walls cannot overlap.
    return Tube(smaller(web, b / 2), smaller(flange, h / 2), across * down, 2 * (across + down))


INVALID_WHEN = (
    "the bars, ducts or flange do not fit, the walls meet, one wall is zero, an overhang has no slab_thickness, "
    "or the prestress is above the tendons' yield force"
)
