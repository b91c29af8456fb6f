"""Pure torsion of reinforced beams by a power law (Rahal 2013)."""

from ...equations import Flag, Inputs, Mode, Model, Term, Verdict, step
from .. import parameters as shared
from ..section import Section, Steel


def yield_torque(fc: Term, Ac: Term, L: Term, n: Term) -> Term:
    """L is the yield force of all the bars, and n that of one stirrup leg for each unit of length."""
    return step("Ty", "Rahal 2013", 0.33 * fc**0.16 * Ac * (L * n) ** 0.35, "kN·m", "torque that yields the steel")


def crushing_torque(fc: Term, Ac: Term, pc: Term) -> Term:
    return step("Tc", "Rahal 2013", 2.5 * fc**0.3 * Ac**2 / pc, "kN·m", "torque that crushes the concrete")


def equations(p: Inputs) -> Verdict:
    s, steel = Section(p), Steel(p)
    Ac = step("Ac", "", s.b * s.h, "mm²", "area within the outline")
    pc = step("pc", "", 2 * (s.b + s.h), "mm", "its perimeter")
    L = step("L", "", steel.Fb + steel.Ft, "kN", "yield force of all the bars")
    Ty, Tc = yield_torque(p.fc, Ac, L, steel.n), crushing_torque(p.fc, Ac, pc)
    return Verdict(
        {"yield": abs(p.torque) / Ty, "crushing": abs(p.torque) / Tc},
        valid=s.valid & (steel.n > 0),
        flags={"hollow": s.box, "unequal_faces": abs(steel.Fb - steel.Ft) > 0.1 * L},
        derived=(Ac, pc, L, steel.n),
    )


MODEL = Model(
    name="rahal_2013",
    title="Pure torsion by a power law",
    source="Rahal 2013",
    parameters=shared.REINFORCED,
    loads=(shared.TORQUE,),
    modes=(
        Mode("yield", "the steel sets the strength", "yield", "power law"),
        Mode("crushing", "the concrete sets the strength", "over", "upper limit"),
    ),
    flags=(
        Flag("hollow", "the law knows nothing of walls, and overestimates thin ones"),
        Flag("unequal_faces", "the law takes all the bars together, and overestimates a beam with a weak face"),
    ),
    cost=shared.STEEL_VOLUME,
    unchecked="bending, shear, thick cover, thin walls or wide stirrup spacing",
    equations=equations,
)
