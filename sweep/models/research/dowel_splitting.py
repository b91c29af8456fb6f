"""A bar that pushes its cover off (Yousif 1974, chapter 7, category 2)."""

from ...equations import Flag, Inputs, Mode, Model, Option, Output, Parameter, Verdict, smaller, sqrt, step, where
from .. import parameters as shared
from . import dowel_bearing


def equations(p: Inputs) -> Verdict:
    phi, Cb, Cs1, Cs2, length = p.bar_diameter, p.bottom_cover, p.side_cover, p.far_side_cover, p.dowel_length
    effective = smaller(Cs1 + Cs2, 1.5 * Cb + Cs1, 1.5 * Cb + Cs2, 3 * Cb)
    b = effective if p.splitting_width == "effective" else Cs1 + Cs2
    b = step("b", "Eq 7.35", b, "mm", "width that the dowel engages")
    be = step("be", "", b - phi, "mm", "width in tension")
    Lmin = step("Lmin", "Eq 7.33", 7.2 * sqrt(b * Cb / be), "mm")
    F = step(
        "Fd",
        "Eq 7.34",
        3.4 * (1 + phi**2 / (b * Cb)) * sqrt(b * be * Cb) * 0.4 * sqrt(p.fcu),
        "kN",
        "strength of a long dowel",
    )
    short = (length > 0) & (length < 2 * Lmin)
    return Verdict(
        modes={"splitting": abs(p.force) / where(short, F * length / (2 * Lmin), F)},
        valid=(smaller(Cs1, Cs2, Cb) >= phi / 2) & (be > 0),
        flags={"short_dowel": short},
        outputs={"effective_width": be, "decay_length": Lmin},
        derived=(b,),
    )


MODEL = Model(
    name="dowel_splitting",
    title="A dowel splitting off its cover",
    source="Yousif 1974, sections 7.7 to 7.9",
    parameters=(
        dowel_bearing.MODEL.inputs["bar_diameter"],
        Parameter(
            "bottom_cover",
            "mm",
            "cover Cb that the force pushes off, to the dowel's centre",
            positive=True,
            symbol="Cb",
        ),
        Parameter("side_cover", "mm", "cover Cs1 at one side, to the dowel's centre", positive=True, symbol="Cs1"),
        Parameter(
            "far_side_cover",
            "mm",
            "cover Cs2 at the other, or half the bar pitch",
            "side_cover",
            positive=True,
            symbol="Cs2",
        ),
        *shared.CONCRETE,
        Parameter("dowel_length", "mm", "embedded length; 0 is long", 0.0, symbol="L"),
    ),
    loads=(dowel_bearing.FORCE,),
    options=(Option("splitting_width", "width b: limited by Eq 7.35, or all of Cs1 + Cs2", ("effective", "full")),),
    modes=(Mode("splitting", "cover splits off", "cracking", "Eq 7.34, 7.35"),),
    outputs=(
        Output("effective_width", "mm", "be = b − φ, the width in tension"),
        Output("decay_length", "mm", "Lmin (Eq 7.33)"),
    ),
    flags=(Flag("short_dowel", "the dowel is shorter than 2·Lmin, so its strength is reduced", out_of_range=False),),
    invalid_when=dowel_bearing.MODEL.invalid_when,
    rectangular=False,
    cost=dowel_bearing.MODEL.cost,
    equations=equations,
    unchecked="bearing under the bar, or the bar itself",
)
