"""The best strut angle, in closed form.

Flatter struts (a larger cotθ) relieve the stirrups, whose utilisation falls as 1/cotθ. But they stretch the chords
more, and they crush sooner. The beam is strongest at the angle where the falling utilisation meets the first rising
one. For a chord that is the root of a quadratic in cotθ, and for a strut of one in cot²θ, so no search is needed.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .operations import larger, positive, smaller, sqrt, where, within
from .roots import root, root_plus, solve
from .terms import Term, Value


def _plus_share(value: Value, share: Value, more: Value) -> Value:
    """A plain 0 adds nothing. The compiler cannot tell, since the share might be infinite."""
    return value if isinstance(more, float) and not more else value + share * more


class Line(NamedTuple):
    """A utilisation of (force + share·H)/strength. With no `strength` it is force + share·H."""

    force: Value
    share: Value
    strength: Value = None

    def at(self, H: Value) -> Term:
        force = _plus_share(self.force, self.share, H)
        return force if self.strength is None else force / self.strength


def cot_theta_at_chord(
    stirrups: Term,
    lines: Sequence[Line],
    pull: Value,
    held: Value = 0.0,
    offset: Value = 0.0,
    compressed: Term | bool = False,
) -> Term:
    """Where stirrups/cotθ + offset reaches the highest of the lines, under H = held + pull·cotθ."""
    of_own_lines, meeting_utilisations = [], []
    for force, share, strength in lines:
        force = _plus_share(force, share, held)
        if strength is None:
            half = (force - offset) / 2
            product = share * (stirrups * pull)
            radical = sqrt(half * half + product)
            # Under compression `half` may be negative, so that the usual form would cancel.
            meeting_utilisations.append(where(compressed & (half < 0), product / (radical - half), half + radical))
        else:
            # A little low, so that a line with no strength is left with no force.
            of_own_lines.append(
                root(stirrups * strength, _plus_share(-force, strength, offset), share * pull) * (1 - 1e-12)
            )
    return smaller(*([stirrups / larger(*meeting_utilisations)] if meeting_utilisations else []), *of_own_lines)


class Strut(NamedTuple):
    """A utilisation of (plain + softening·cot²θ)(cotθ + tanθ)."""

    plain: Value
    softening: Value = None


def cot_theta_at_struts(stirrups: Term, struts: Sequence[Strut]) -> Term:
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
    if all(softening is None for _, softening in struts):  # then plain·(cotθ + tanθ) = 1 is a quadratic
        half = 0.5 / larger(*(plain for plain, _ in struts), 0.0)
        return within((half + sqrt(positive(half * half - 1))) * (1 - 1e-12), low, high)

    def excess(cot_theta: Term) -> Term:
        stresses = (plain if softening is None else plain + softening * cot_theta**2 for plain, softening in struts)
        return larger(*stresses) * (cot_theta + 1 / cot_theta) - 1

    return solve(excess, low, high)
