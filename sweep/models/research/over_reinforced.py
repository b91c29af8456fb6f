"""The concrete's own limits in Yousif 1974: interlock, the compression zone, corner spalling and the struts."""

from ...equations import Inputs, Parameter, Term, Value, positive, smaller, sqrt, step, where, within
from ..section import Face, Section, Steel, effectiveness

SPALLING = Parameter(
    "spalling_coefficient", "1", "α2 of the corner-spalling torque (Yousif Eq 3.49)", 22.0, symbol="α2"
)


def interlock_torque(s: Section, f0: Term) -> Term:
    """For a box, the same stress f0/2 in the thinner wall."""
    x, y = s.x, s.y
    modulus = where(s.box, 2 * s.X1 * s.Y1 * s.wall, x**2 * y * (1 - x / (3 * y)) / 2)
    return step("Ta", "Eq 3.44", modulus * f0 / 2, "kN·m", "torque carried by aggregate interlock")


def spalling_torque(p: Inputs, s: Section, steel: Steel, cot2: Term) -> Term:
    xs, ys, alpha1, alpha2 = s.xs, s.ys, where(s.box, 0.08, 0.15), p.spalling_coefficient
    m = step(
        "m", "Eq 3.49", steel.total_area / (2 * (s.X1 + s.Y1) * steel.legs), meaning="volume of bars over stirrups"
    )
    dowels = alpha2 * steel.legs * (s.c / p.bar_diameter) * m**0.6 * cot2
    Tdu = xs * ys * (alpha1 * (1 - xs / (3 * ys)) * xs + dowels) * sqrt(p.fcu)
    return step("Tdu", "Eq 3.49", Tdu, "kN·m", "corner-spalling torque")


def strut_torque(p: Inputs, s: Section, steel: Steel) -> Term:
    """Of a box."""
    w, e = s.wall, p.stirrup_eccentricity
    rho = step("ρ", "Eq 5.27", w**2 / steel.total_area)
    axial, bending = step("ka", "Eq 5.27", 1 + rho / 20 + 1.5 * e), step("kb", "Eq 5.27", rho / 5 + 5 * e)
    Tsc = positive(2 * s.X1 * s.Y1 * w * 0.36 * p.fcu / (axial * (1 + (bending / axial) ** 2)))
    return step("Tsc", "Eq 5.27", Tsc, "kN·m", "torque that crushes the struts")


def strut_shear(p: Inputs, s: Section) -> Term:
    return step("Vsc", "M. P. Nielsen 1979", effectiveness(p.fc) * p.fc * s.bw * s.Y1 / 2, "kN", "web-crushing shear")


def crushing_moment(p: Inputs, s: Section, bottom: Face, top: Face, T: Term, M: Term) -> Term:
    """Every force is divided by k."""
    source = "Eq 5.31 to 5.38"
    k = step("k", source, 1 / (1 + (p.alpha_psi * within(T / M, 0, 1)) ** 2), meaning="weakening by the torque")
    d, c, L, stress = s.d, s.c, p.unbonded_length, 0.6 * p.fcu

    def stiffness(face: Face, letter: str) -> tuple[Term, Term]:
        """A face's force is its prestress + k·(B/xn + U)·(depth − xn)."""
        B, U = where(L > 0, (700 * face.bars, 8000 / L * face.tendons), (700 * (face.bars + face.tendons), 0.0))
        return step(f"B{letter}", source, B, "kN", "stiffness of the bonded steel"), step(
            f"U{letter}", source, U, "N/mm"
        )

    (Bb, Ub), (Bt, Ut) = stiffness(bottom, "1"), stiffness(top, "3")

    def neutral_axis(width: Term, overhang: Value) -> Term:
        square = step("a2", source, stress * width + Ub + Ut, "N/mm")
        linear = step("a1", source, overhang + Bb + Bt - Ub * d - Ut * c - (bottom.prestress + top.prestress) / k, "kN")
        return (sqrt(linear**2 + 4 * square * (Bb * d + Bt * c)) - linear) / (2 * square)

    below_flange = s.box & (neutral_axis(s.b, 0.0) > s.tf)
    width, overhang = where(below_flange, (s.bw, stress * (s.b - s.bw) * s.tf), (s.b, 0.0))
    xn = step("xn", source, smaller(neutral_axis(width, overhang), s.h), "mm", "depth of the neutral axis")
    concrete = stress * width * xn * (d - xn / 2) + overhang * (d - s.tf / 2)
    top_steel = top.prestress / k + (Bt / xn + Ut) * (c - xn)
    return step("Msc", source, k * positive(concrete - top_steel * (d - c)), "kN·m", "moment that crushes the zone")
