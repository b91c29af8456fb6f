"""What the two design codes share: the rectangular stress block, and the best strut angle."""

from typing import NamedTuple

import numpy as np

from .algebra import equation, larger, pick, positive, root_sum, smaller
from .declaration import Flag, Inputs
from .section import Section

STEEL_MODULUS = 200_000.0


class Block(NamedTuple):
    stress: float
    depth: float  # as a share of the neutral axis's depth
    strain: float
    fy: float


class Bending(NamedTuple):
    moment: float
    steel_strain: float


@equation
def _steel_stress(block: Block, depth: float, x: float) -> float:
    return larger(smaller(STEEL_MODULUS * block.strain * (depth - x) / x, block.fy), -block.fy)


@equation
def _overhang(p: Inputs, s: Section, block: Block, x: float) -> float:
    """Force in the flange beside the webs of a box."""
    return block.stress * (p.width - s.bw) * smaller(block.depth * x, p.flange_thickness)


@equation
def _axis_is_above(p: Inputs, s: Section, block: Block, stretched: float, squeezed: float, x: float) -> bool:
    """Whether the forces balance at a depth of x or less."""
    concrete = block.stress * s.bw * block.depth * x + _overhang(p, s, block, x)
    return concrete >= stretched * _steel_stress(block, s.d, x) + squeezed * _steel_stress(block, s.c, x)


@equation
def bending_strength(p: Inputs, s: Section, block: Block, stretched: float, squeezed: float) -> Bending:
    """By plane sections, with elastic-plastic steel on both faces.

    The net force rises with the depth of the axis. So a test at each depth where a part changes state tells
    which state holds, and the balance is then one quadratic: square·x² + linear·x = constant.
    """
    stiffness = STEEL_MODULUS * block.strain
    pulled, pushed = stiffness / (stiffness + block.fy), stiffness / positive(stiffness - block.fy)
    main_yields = _axis_is_above(p, s, block, stretched, squeezed, s.d * pulled)
    other_pulled = _axis_is_above(p, s, block, stretched, squeezed, s.c * pulled)
    other_pushed = not _axis_is_above(p, s, block, stretched, squeezed, smaller(s.c * pushed, 1e9))
    in_flange = s.box & _axis_is_above(p, s, block, stretched, squeezed, p.flange_thickness / block.depth)

    square = block.stress * block.depth * pick(in_flange, p.width, s.bw)
    linear = pick(in_flange, 0.0, _overhang(p, s, block, np.inf))
    linear += stretched * pick(main_yields, -block.fy, stiffness)
    linear += squeezed * pick(other_pulled, -block.fy, pick(other_pushed, block.fy, stiffness))
    constant = pick(main_yields, 0.0, stretched * s.d) + pick(other_pulled | other_pushed, 0.0, squeezed * s.c)
    x = larger((np.sqrt(linear * linear + 4.0 * square * stiffness * constant) - linear) / (2.0 * square), 1e-9)

    a = block.depth * x
    moment = block.stress * s.bw * a * (s.d - 0.5 * a) - squeezed * _steel_stress(block, s.c, x) * (s.d - s.c)
    moment += _overhang(p, s, block, x) * (s.d - 0.5 * smaller(a, p.flange_thickness))
    return Bending(pick(stretched + squeezed > 0.0, positive(moment), 0.0), block.strain * (s.d - x) / x)


@equation
def balancing_cot(stirrups: float, offset: float, chord: float, pull: float, strength: float) -> float:
    """The cotθ at which stirrups/cotθ + offset = (chord + pull·cotθ)/strength.

    It is taken a hair low, so that a chord with no steel is left with no force.
    """
    linear = chord - offset * strength
    total = root_sum(stirrups * strength, abs(linear), pull)
    return positive(pick(linear > 0.0, stirrups * strength, total) / pick(linear > 0.0, total, pull)) * (1.0 - 1e-12)


FEW_STIRRUPS = "the stirrups are below the code's minimum"
FEW_BARS = "the bars on the stretched face are below the code's minimum"
WIDE_SPACING = Flag("wide_spacing", "the stirrup spacing is above the code's limit")
