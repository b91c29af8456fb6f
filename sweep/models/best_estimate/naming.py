"""The name of the mode that governs, and the margin by which it has that name."""

from typing import NamedTuple

from ...equations import Governing, Term, larger, leading, smaller, ties, where
from ...equations.governing import margin
from .conventions import Convention, exceeds

COMPETING = ("stirrups", "bottom", "top", "strut", "compression_zone")
OF_THE_WEB = ("stirrups", "strut")
NAMED = (*COMPETING, "diagonal_tension", "spalling", "cracking")


class Chord(NamedTuple):
    ratio: Term
    yields: Convention  # or else its ratio counts as that of the compression zone


class Ratios(NamedTuple):
    """Demand over strength, under one set of loads."""

    reinforced: dict[str, Term]  # of each mode that competes
    cracks: Term  # of the whole section, with no help from its steel
    crushes: Term
    chords: list[Chord]
    concrete_carries_web: Convention  # so the stirrups' mode is one of diagonal tension
    bars_are_weaker: Term  # than the stirrups, in torsion
    cover_spalls: Convention

    @property
    def uncracked(self) -> Term:
        return larger(self.cracks, self.crushes)


def _sources(web: Ratios, chords: Ratios) -> dict[str, Ratios]:
    return {name: web if name in OF_THE_WEB else chords for name in COMPETING}


def _outlasts_cracking(web: Ratios, chords: Ratios, highest: Term) -> Convention:
    return exceeds(larger(web.uncracked, chords.uncracked), highest)


def modes_of(web: Ratios, chords: Ratios) -> tuple[dict[str, Term], Governing]:
    """The web's modes come from the first, and the others from the second. The two differ only by drawn errors."""
    sources = _sources(web, chords)
    highest, mode = leading(each.reinforced[name] for name, each in sources.items())

    def renamed(old: str, holds: Term, new: str) -> Term:
        return where((mode == NAMED.index(old)) & holds, NAMED.index(new), mode)

    mode = renamed("stirrups", web.concrete_carries_web.holds, "diagonal_tension")
    # In pure torsion the stirrups tie with both chords, and the weaker steel is named.
    mode = renamed("stirrups", web.bars_are_weaker & ties(chords.reinforced["bottom"], highest), "bottom")
    mode = renamed("strut", web.cover_spalls.holds, "spalling")
    as_it_cracks = where(chords.cracks > chords.crushes, NAMED.index("cracking"), NAMED.index("compression_zone"))
    mode = where(_outlasts_cracking(web, chords, highest).holds, mode, as_it_cracks)
    limited = {name: smaller(each.reinforced[name], each.uncracked) for name, each in sources.items()}
    return limited, Governing(larger(*limited.values()), mode)


def margin_of(web: Ratios, chords: Ratios) -> Term:
    """The least relative gap to any boundary at which `modes_of` would give another name."""
    ratios = [each.reinforced[name] for name, each in _sources(web, chords).items()]
    governing = leading(ratios)
    with_two_names = [
        (web.reinforced["stirrups"], web.concrete_carries_web),
        (web.reinforced["strut"], web.cover_spalls),
        *chords.chords,
    ]
    # A change of name is near only if its equation is also near to governing.
    to_new_names = [larger(exceeds(governing.utilisation, own).gap, name.gap) for own, name in with_two_names]
    if_reinforced = smaller(margin(ratios, governing), *to_new_names)
    if_uncracked = exceeds(chords.cracks, chords.crushes).gap
    outlasts = _outlasts_cracking(web, chords, governing.utilisation)
    return smaller(outlasts.gap, where(outlasts.holds, if_reinforced, if_uncracked))
