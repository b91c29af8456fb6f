"""The cotθ at which stirrups, whose utilisation falls as 1/cotθ, meet a limit that rises with it."""

from collections.abc import Sequence
from typing import NamedTuple

from .operations import larger, positive, smaller, sqrt
from .roots import root, root_plus, solve
from .terms import Term, Value


def _plus(value: Value, share: Value, more: Value) -> Value:
    """A plain 0 adds nothing. The compiler cannot tell, since the share might be infinite."""
    return value if isinstance(more, float) and not more else value + share * more


class Line(NamedTuple):
    """A utilisation of (force + share·H)/strength. With no `strength` it is force + share·H."""

    force: Value
    share: Value
    strength: Value = None

    def at(self, H: Value) -> Term:
        force = _plus(self.force, self.share, H)
        return force if self.strength is None else force / self.strength


def meeting_lines(stirrups: Term, lines: Sequence[Line], pull: Value, held: Value = 0.0, offset: Value = 0.0) -> Term:
    """Where stirrups/cotθ + offset reaches the highest of the lines, under H = held + pull·cotθ."""
    cots, levels = [], []
    for force, share, strength in lines:
        force = _plus(force, share, held)
        if strength is None:
            half = (force - offset) / 2
            levels.append(half + sqrt(half * half + share * (stirrups * pull)))
        else:
            # A hair low, so that a line with no strength is left with no force.
            cots.append(root(stirrups * strength, _plus(-force, strength, offset), share * pull) * (1 - 1e-12))
    return smaller(*([stirrups / larger(*levels)] if levels else []), *cots)


class Strut(NamedTuple):
    """A utilisation of (plain + softening·cot²θ)(cotθ + tanθ)."""

    plain: Value
    softening: Value = None


def meeting_struts(stirrups: Term, struts: Sequence[Strut]) -> Term:
    """Where stirrups/cotθ reaches the highest of the struts."""
    squares = [
        positive(stirrups / plain - 1)
        if softening is None
        else 1 / root_plus(softening, plain + softening, positive(stirrups - plain))
        for plain, softening in struts
    ]
    return sqrt(smaller(*squares))


def flattest_cot(struts: Sequence[Strut], low: Value, high: Value) -> Term:
    """The greatest cotθ within the limits at which the struts hold; `low` if they never do."""

    def excess(cot_theta: Term) -> Term:
        stresses = (plain if softening is None else plain + softening * cot_theta**2 for plain, softening in struts)
        return larger(*stresses) * (cot_theta + 1 / cot_theta) - 1

    return solve(excess, low, high)
