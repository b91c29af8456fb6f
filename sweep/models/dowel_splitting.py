"""A bar that pushes its cover off (Yousif 1974, chapter 7, category 2)."""

from typing import Any, NamedTuple

import numpy as np

from . import dowel_bearing
from . import parameters as shared
from .algebra import equation, pick, positive, smaller
from .declaration import Derived, Flag, Inputs, Mode, Model, Option, Output, Parameter, Verdict

FULL_WIDTH = 1


class Dowel(NamedTuple):
    valid: bool
    short: bool
    b: float
    be: float
    Lmin: float
    per_force: float


@equation
def beam_stage(p: Inputs) -> Dowel:
    phi, Cb = p.bar_diameter, p.bottom_cover
    reach = pick(p.splitting_width == FULL_WIDTH, np.inf, 1.5 * Cb)
    b = smaller(p.side_cover, reach) + smaller(p.far_side_cover, reach)  # the least of the four in Eq 7.35
    be = b - phi
    Lmin = 7.2 * np.sqrt(b * Cb / be)  # Eq 7.33
    strength = 3.4 * (1.0 + phi * phi / (b * Cb)) * np.sqrt(b * be * Cb) * 0.4 * np.sqrt(p.fcu)  # Eq 7.34
    short = (p.dowel_length > 0.0) & (p.dowel_length < 2.0 * Lmin)
    valid = (smaller(smaller(p.side_cover, p.far_side_cover), Cb) >= 0.5 * phi) & (be > 0.0)
    return Dowel(valid, short, b, be, Lmin, 1.0 / (strength * pick(short, p.dowel_length / (2.0 * Lmin), 1.0)))


@equation
def point(dowel: Dowel, load: Any) -> Verdict:
    u = positive(abs(load.force) * dowel.per_force)
    return Verdict(u, 0.0, (u,), (dowel.short,), (dowel.be, dowel.Lmin))


MODEL = Model(
    name="dowel_splitting",
    title="A dowel splitting off its cover",
    source="Yousif 1974, sections 7.7 to 7.9",
    parameters=(
        dowel_bearing.MODEL.inputs["bar_diameter"],
        Parameter("bottom_cover", "mm", "cover Cb that the force pushes off, to the dowel's centre", positive=True),
        Parameter("side_cover", "mm", "cover Cs1 at one side, to the dowel's centre", positive=True),
        Parameter("far_side_cover", "mm", "cover Cs2 at the other, or half the bar pitch", "side_cover", positive=True),
        *shared.CONCRETE,
        Parameter("dowel_length", "mm", "embedded length; 0 is long", 0.0),
    ),
    loads=(dowel_bearing.FORCE,),
    options=(Option("splitting_width", "width b: limited by Eq 7.35, or all of Cs1 + Cs2", ("effective", "full")),),
    modes=(
        Mode("splitting", "cover splits off", "cracking", "Eq 7.34, 7.35",
             "λF = 3.4(1 + φ²/(b·Cb))·√(b·be·Cb)·0.4√fcu·min(length/(2·Lmin), 1)"),
    ),
    outputs=(
        Output("effective_width", "mm", "be = b − φ, the width in tension"),
        Output("decay_length", "mm", "Lmin (Eq 7.33)"),
    ),
    flags=(Flag("short_dowel", "the dowel is shorter than 2·Lmin, so its strength is reduced", out_of_range=False),),
    derived=(Derived("b", "b", "mm", "width that the dowel engages"),),
    invalid_when=dowel_bearing.MODEL.invalid_when,
    rectangular=False,
    cost=dowel_bearing.MODEL.cost,
    beam=beam_stage,
    point=point,
)  # fmt: skip
