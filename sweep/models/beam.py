"""A real beam: a solid or box web with a top flange, its layers of steel, and its loads."""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from ..equations import Inputs, Term, Value, larger, positive, smaller, step, term_of, where, within
from ..equations.operations import tolerant
from .parameters import PEAK_MOMENT, REAL_BEAM, UNBONDED
from .section import Section

STEEL_MODULUS, TENDON_MODULUS = 200_000.0, 195_000.0


@dataclass(frozen=True)
class Layers:
    """Bars and tendons, with their distances from one face."""

    bars: Term
    c: Term
    tendons: Term
    cp: Term
    prestress: Term


def _in_half(own: Layers, other: Layers, h: Term) -> Layers:
    """The steel that lies in a face's half, whichever face names it. Steel at mid-depth counts half."""

    def share(c: Term) -> Term:
        return where(tolerant(c < h / 2), 1.0, where(tolerant(c > h / 2), 0.0, 0.5))

    def gathered(area: Term, c: Term, far_area: Term, far_c: Term) -> tuple[Term, Term]:
        near, far = area * share(c), far_area * (1 - share(far_c))
        return near + far, where(far > 0, (near * c + far * (h - far_c)) / (near + far), c)

    prestress = own.prestress * share(own.cp) + other.prestress * (1 - share(other.cp))
    bars = gathered(own.bars, own.c, other.bars, other.c)
    return Layers(*bars, *gathered(own.tendons, own.cp, other.tendons, other.cp), prestress)


class Beam(Section):
    def __init__(self, given: Inputs, **changes: Value) -> None:
        # A model that takes no box or no prestress has none.
        absent = {each.name: term_of(0.0) for each in (*REAL_BEAM, UNBONDED, PEAK_MOMENT)}
        self.p = p = SimpleNamespace(**absent | vars(given) | {name: term_of(v) for name, v in changes.items()})
        super().__init__(p)
        self._concrete(p)
        self._steel(p)
        self.T, self.V, self.M, self.N = abs(p.torque), abs(p.shear), p.moment, p.axial
        # About mid-depth, where the tension of a truss acts.
        self.M_mid = where(self.N == 0, self.M, self.M - self.N * self.offset)
        self.sigma_cp = step("σcp", "", (self.P - self.N) / self.Ac, "MPa", "mean compression")
        # Without a moment the bottom counts as stretched, unless the peak moment hogs.
        self.hogging = self.M + where(self.M == 0, p.peak_moment, 0.0) < 0
        face, self.squeezed = self.turned(self.bottom, self.top)
        self.stretched = Layers(
            step("As", "", face.bars, "mm²", "bars in the stretched half"),
            face.c,
            step("Ap", "", face.tendons, "mm²", "tendons in the stretched half"),
            face.cp,
            face.prestress,
        )
        self.d = step("d", "", self.depth_of(self.stretched), "mm", "effective depth")

        flange_fits = (self.hf < self.h) & ((self.overhang <= 0) | (self.hf > 0))
        bottom, top = self.named
        layers_fit = (bottom.c + top.c < self.h) & (larger(bottom.cp, top.cp) < self.h)
        self.valid = self.valid & flange_fits & layers_fit & (self.bv > 0)
        for face in self.named:
            self.valid &= (face.tendons <= 0) | (face.prestress <= face.tendons * p.tendon_fy)

    def _concrete(self, p: Inputs) -> None:
        h, self.overhang, self.hf = self.h, p.overhang_left + p.overhang_right, p.slab_thickness
        self.bv = where(p.duct_width > 0, step("bw,nom", "", self.bw - p.duct_width, "mm", "web less ducts"), self.bw)
        flange = self.overhang * self.hf
        self.Ac = where(flange > 0, step("Ac", "", self.area + flange, "mm²", "area of the concrete"), self.area)
        offset = where(flange > 0, flange * (h - self.hf) / (2 * self.Ac), 0.0)
        self.offset = step("ec", "", offset, "mm", "height of the centroid above mid-depth")
        self.yc = step("yc", "", h / 2 - self.offset, "mm", "depth of the centroid")
        inertia = sum(w * t * (t * t / 12 + (y + t / 2 - self.yc) ** 2) for w, y, t in self.parts(hogging=False))
        plain = self.b * h**3 / 12
        self.I = step("I", "", where(self.box | (flange > 0), inertia, plain), "mm⁴", "second moment of area")

    def _steel(self, p: Inputs) -> None:
        self.named = bottom, top = (
            Layers(
                p.area_bottom, p.centroid_bottom, p.tendon_area_bottom, p.tendon_centroid_bottom, p.prestress_bottom
            ),
            Layers(p.area_top, p.centroid_top, p.tendon_area_top, p.tendon_centroid_top, p.prestress_top),
        )
        self.bottom, self.top = _in_half(bottom, top, self.h), _in_half(top, bottom, self.h)
        self.side, self.P = p.area_side, step("P", "", bottom.prestress + top.prestress, "kN", "all the prestress")
        self.all_bars, self.all_tendons = bottom.bars + top.bars + self.side, bottom.tendons + top.tendons
        self.legs, self.At_s = p.stirrup_legs, p.stirrup_area / p.stirrup_spacing
        self.Av_s = self.legs * self.At_s

    def turned(self, bottom: Any, top: Any) -> tuple[Any, Any]:
        """That of the stretched face first; or from there back to bottom and top."""
        return where(self.hogging, (top, bottom), (bottom, top))

    def stretching(self, moment: Value) -> Term:
        """A sagging moment, as positive where it stretches the stretched face."""
        return where(self.hogging, -moment, moment)

    @property
    def beyond_moment(self) -> tuple[Term, Term]:
        """Whether a peak moment of the moment's sign is known, and by how much it exceeds the moment."""
        peak = self.stretching(self.p.peak_moment)
        return peak > 0, positive(peak - abs(self.M))

    @property
    def crowded(self) -> Term:
        return self.p.layer_width > self.b - 2 * (self.p.cover + self.p.stirrup_diameter)

    def parts(self, hogging: Term | bool) -> list[tuple[Value, Value, Value]]:
        """Rectangles of concrete: the width, the distance from the compressed face, and the thickness."""
        between_webs = where(self.box, self.b - self.bw, 0.0)
        return [
            (self.bw, 0.0, self.h),
            (between_webs, 0.0, self.tf),
            (between_webs, self.h - self.tf, self.tf),
            (self.overhang, where(hogging, self.h - self.hf, 0.0), self.hf),
        ]

    def first_moment(self, depth: Value) -> Term:
        """S of the concrete above a depth, about the centroid."""
        above = [(w, y, within(depth - y, 0, t)) for w, y, t in self.parts(hogging=False)]
        return step("S", "", sum(w * t * (self.yc - y - t / 2) for w, y, t in above), "mm³", "first moment of area")

    def depth_of(self, face: Layers) -> Term:
        both = (face.bars * face.c + face.tendons * face.cp) / (face.bars + face.tendons)
        return self.h - where(face.tendons > 0, both, face.c)

    @property
    def net_shear(self) -> Term:
        """Less that of inclined tendons, which does not grow with the loads."""
        return where(self.p.prestress_shear == 0, self.V, abs(self.V - self.p.prestress_shear))

    def prestress_moment(self, about: Value) -> Term:
        """Sagging positive, about a depth below the top."""
        bottom, top = self.named
        moment = top.prestress * (about - top.cp) - bottom.prestress * (self.h - bottom.cp - about)
        return step("Mp", "", moment, "kN·m", "moment of the prestress")

    def stress_at(self, depth: Value, loaded: bool = True) -> Term:
        """Of the uncracked section, tension positive."""
        moment, mean = (self.M, self.sigma_cp) if loaded else (0.0, self.P / self.Ac)
        return (moment + self.prestress_moment(self.yc)) * (depth - self.yc) / self.I - mean

    def face_stresses(self, loaded: bool = True) -> tuple[Term, Term]:
        """On the stretched face, and on the other."""
        stretched, other = self.turned(self.stress_at(self.h, loaded), self.stress_at(0.0, loaded))
        return (
            step("σt", "", stretched, "MPa", "uncracked stress on the stretched face, tension positive"),
            step("σc", "", other, "MPa", "that on the other face"),
        )

    @property
    def section_modulus(self) -> Term:
        return step("W", "", self.I / self.turned(self.h - self.yc, self.yc)[0], "mm³", "section modulus")

    @property
    def tension_width(self) -> Term:
        """The mean width of the concrete on the stretched side of the centroid."""
        above = sum(w * within(self.yc - y, 0, t) for w, y, t in self.parts(hogging=False))
        width = self.turned((self.Ac - above) / (self.h - self.yc), above / self.yc)[0]
        return step("bt", "", width, "mm", "mean width of the tension zone")


@dataclass(frozen=True)
class Tube:
    """The walls that carry torsion. A top flange has no closed stirrups of its own, so the web takes it all."""

    web: Term
    flange: Term
    net_web: Term  # a duct weakens a wall in torsion as it does in shear
    Ak: Term
    uk: Term
    height: Term  # between the centre lines of the bottom and top walls

    @property
    def thinnest(self) -> Term:
        return smaller(self.web, self.flange)


def tube_of(
    s: Beam, wall: Term, clause: str = "", spalled: Value = 0.0, area: str = "Ak", follows_bars: bool = False
) -> Tube:
    """The tube with walls of this thickness, or a box's own where thinner, after `spalled` is lost from each face.

    With `follows_bars`, the bottom and top walls are each at least twice as thick as their own bars are deep. That
    makes Ak smaller, and gains the struts nothing, because the webs stay as they are and crush first.
    """
    b, h = s.b - 2 * spalled, s.h - 2 * spalled

    def fitted(wall: Term, own: Term, side: Term, name: str) -> tuple[Term, Term]:
        """Opposite walls cannot overlap, though their centre line still passes through the bars."""
        thickness = where(wall <= side / 2, wall, smaller(wall, larger(0.8 * side, 2 * (s.c - spalled))))
        of_box = step(f"t{name}", clause, within(own - spalled, 0, wall), "mm", f"wall of the box, {name}")
        return where(s.box, (of_box, of_box), (where(wall <= side / 2, wall, side / 2), thickness))

    (web, across), (flange, down) = fitted(wall, s.tw, b, "web"), fitted(wall, s.tf, h, "flange")

    def around(bars: Layers, name: str) -> Term:
        thicker = step(f"tef,{name}", clause, 2 * (bars.c - spalled), "mm", f"wall around deep bars, {name}")
        return where(thicker > wall, fitted(thicker, s.tf, h, name)[1], down)

    if follows_bars:
        bottom, top = around(s.named[0], "bottom"), around(s.named[1], "top")
        down = where(bottom == top, bottom, (bottom + top) / 2)
    Ak = step(area, clause, (b - across) * (h - down), "mm²", "area within the centre line of the walls")
    net_web = where(s.p.duct_width > 0, web * s.bv / s.bw, web)
    uk = step("uk", clause, 2 * (b - across + h - down), "mm", "its perimeter")
    return Tube(web, flange, net_web, Ak, uk, h - down)


INVALID_WHEN = (
    "the bars, ducts or flange do not fit, the walls meet, one wall is zero, an overhang has no slab_thickness, "
    "or the prestress is above the tendons' yield force"
)
