"""Conditions that choose between two names for one equation, and that know how near they are to changing.

No utilisation shows that such a boundary is near, since the same equation governs on both sides of it.
"""

from dataclasses import dataclass

from ...equations import Term, Value, larger, ratio, smaller, term_of, where


@dataclass(frozen=True)
class Convention:
    """A condition, to be joined with others by `&`, `|` and `~`."""

    holds: Term
    lead: Term  # relative: above 0 where it holds, below 0 where it does not, and 0 where it changes

    def __invert__(self) -> "Convention":
        return Convention(~self.holds, -self.lead)

    def __and__(self, other: "Convention") -> "Convention":
        return Convention(self.holds & other.holds, smaller(self.lead, other.lead))

    def __or__(self, other: "Convention") -> "Convention":
        return Convention(self.holds | other.holds, larger(self.lead, other.lead))

    def chooses(self, yes: "Convention", no: "Convention") -> "Convention":
        """`yes` where this holds, and else `no`. Where those two agree, a change of this one is no boundary."""
        either = (self & yes) | (~self & no) | (yes & no)
        return Convention(where(self.holds, yes.holds, no.holds), either.lead)

    @property
    def gap(self) -> Term:
        """The distance to the boundary, from 0 to 1."""
        return smaller(abs(self.lead), 1)


def exceeds(first: Value, second: Value, *, scale: Value | None = None) -> Convention:
    """Whether first > second. The lead is over `scale`, which is by default the larger of the two."""
    first_finite, second_finite = smaller(first, 1e30), smaller(second, 1e30)
    scale = larger(first_finite, second_finite) if scale is None else scale
    return Convention(term_of(first) > second, ratio(first_finite - second_finite, scale))


def by_kind_of_beam(holds: Term) -> Convention:
    """For a condition that a beam does not approach by degrees, such as being a box."""
    return Convention(holds, where(holds, 1.0, -1.0))
