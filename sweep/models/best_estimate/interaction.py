"""The actions together, as demand over strength at the given loads, and the name of the mode.

The web carries torque and shear, with its stirrups and its struts. Both actions also stretch the beam as a truss
does, and that tension joins the moment and the axial force in a plastic hinge, which is tried both ways up. Whatever
its steel, a beam carries at least the load that first cracks or crushes it, so that caps every mode.

Read from `equations`, at the end. It works out `ratios_of` the beam, names the governing one in `modes_of`, and adds
the model's error. Throughout, `s` is the beam with its loads, and `c` holds the fitted constants.
"""

from functools import reduce
from operator import or_
from typing import NamedTuple

from ...equations import (
    Governing,
    Inputs,
    Term,
    Value,
    Verdict,
    exp,
    hypot,
    larger,
    leading,
    log,
    positive,
    smaller,
    sqrt,
    stated,
    step,
    ties,
    where,
)  # fmt: skip
from ..beam import Beam
from .errors import Error, Kinds, Use, chord_kinds, error_of, outside_tests, web_kinds, without_tests
from .plastic import Hinge
from .shear import chord_tension, least_depth, one_way, sagging_share, shear_of
from .torsion import Constants, torsion_of
from .uncracked import cracking_utilisation, uncracked

COMPETING = ("stirrups", "bottom", "top", "strut", "compression_zone")
OF_THE_WEB = ("stirrups", "strut")
NAMED = (*COMPETING, "diagonal_tension", "spalling", "cracking")


def moment_gain(s: Beam, c: Constants) -> Value:
    """In a span the moment peaks under the load, where the bars harden and the concrete is confined."""
    a = s.p.shear_span
    return where(
        a > 0, step("g", "fitted", 1 + c["gradient"] * smaller(least_depth(s) / a, 2), meaning="gain in bending"), 1.0
    )


def hinges(s: Beam, c: Constants) -> list[Hinge]:
    return [Hinge(s, hogging, moment_gain(s, c)) for hogging in (False, True)]


def utilisation_with_truss(hinge: Hinge, of_shear: Term, of_torque: Term) -> Term:
    """Their tension adds to the axial force. Moment and shear together ask no more than the peak moment alone."""
    s = hinge.s
    peak = (-1 if hinge.hogging else 1) * s.p.peak_moment
    more = positive(peak - (-1 if hinge.hogging else 1) * s.M)
    both = hinge.utilisation(hinge.M, s.N + of_shear + of_torque)
    capped = smaller(both, hinge.utilisation(hinge.M + more, s.N + of_torque))
    return where((peak > 0) & (s.p.shear_span <= 0), capped, both)


def bending_beside_torque(hinge: Hinge, torque_crushing: Term) -> Term:
    """Bending with axial force, of which the torque leaves the share 1 − (T/Tmax)²."""
    s, remaining = hinge.s, larger(1 - torque_crushing**2, 1e-6)
    with_axial = where(
        s.T > 0, remaining * hinge.utilisation(hinge.M / remaining, s.N / remaining), hinge.utilisation(hinge.M, s.N)
    )
    return where(s.N == 0, hinge.utilisation(hinge.M, 0.0), with_axial)


def steel_yields(hinge: Hinge) -> Term:
    """It does not where compression exhausts the section, or where most of it is unbonded."""
    s, bonded = hinge.s, sum(where(each.bonded_area > 0, each.stretched, 0.0) for each in hinge.layers)
    unbonded = (s.p.unbonded_length > 0) & (bonded < s.P) & (hinge.M > 0)
    return ~(unbonded | ((s.N < 0) & (hinge.depth(s.N) > 0.6 * s.h)))


def shares_of_strength(s: Beam, c: Constants) -> Use:
    torsion, shear = torsion_of(s, c), shear_of(s, c)
    bending = [larger(positive(each.M / each.pure_strength), each.crushing()) for each in hinges(s, c)]
    return Use(
        s.T / smaller(torsion.strength, torsion.crushing),
        s.V / smaller(shear.strength, shear.crushing),
        larger(*(smaller(each, 1e30) for each in bending), positive(s.N / torsion.L)),
    )


def holds_its_prestress(s: Beam, c: Constants) -> Term:
    bending = [(each.pure_strength > 0) & (each.limit > 0) for each in hinges(s, c)]
    webs = [one_way(Beam(s.p, axial=0.0), c, hogging, span=1e9) for hogging in (False, True)]
    weakest = smaller(*(smaller(each.strength, each.crushing) for each in webs))
    return ((s.P <= 0) | (bending[0] & bending[1])) & ((s.p.prestress_shear <= 0) | (s.p.prestress_shear < weakest / 2))


class Ratios(NamedTuple):
    """Demand over strength, under one set of loads."""

    reinforced: dict[str, Term]  # of each mode that competes
    cracks: Term  # of the whole section, with no help from its steel
    crushes: Term
    concrete_carries_web: Term  # so the stirrups' mode is one of diagonal tension
    bars_are_weaker: Term  # than the stirrups, in torsion
    cover_spalls: Term

    @property
    def uncracked(self) -> Term:
        return larger(self.cracks, self.crushes)


def chord_ratios(s: Beam, c: Constants, torque_tension: Term, torque_crushing: Term) -> dict[str, Term]:
    """Of the two chords and the compression zone; and of the struts, where the torque outweighs the bending."""
    ratios, zones, struts = {}, [], []
    sagging, squared = sagging_share(s), torque_crushing**2
    for face, hinge, share in zip(("bottom", "top"), hinges(s, c), (sagging, 1 - sagging), strict=True):
        bending = bending_beside_torque(hinge, torque_crushing)
        stretched = utilisation_with_truss(hinge, share * chord_tension(s), torque_tension)
        chord = larger(stretched, where(bending > squared, squared + bending, 0.0))
        ratios[face], crushed = where(steel_yields(hinge), (chord, 0.0), (0.0, chord))
        struts.append(where(bending > squared, 0.0, squared + bending))
        zones += [crushed, where(hinge.crushing() > 0, squared + hinge.crushing(), 0.0)]
    return ratios | {"compression_zone": larger(*zones), "strut": larger(*struts)}


def ratios_of(s: Beam, c: Constants) -> Ratios:
    torsion, shear = torsion_of(s, c), shear_of(s, c)
    torque_use, shear_use = s.T / torsion.strength, s.net_shear / shear.strength
    torque_crushing, shear_crushing = s.T / torsion.crushing, s.net_shear / shear.crushing
    ratios = chord_ratios(s, c, torsion.tension(s), torque_crushing)
    ratios["stirrups"] = where(s.T > 0, sqrt(torque_use**2 + torque_use * shear_use + shear_use**2), shear_use)
    web = where(s.box, torque_crushing + shear_crushing, hypot(torque_crushing, shear_crushing))
    ratios["strut"] = larger(web, ratios["strut"])
    by_concrete = (torsion.by_steel <= torsion.cracking, shear.concrete > 0.9 * shear.strength)
    return Ratios(
        ratios,
        *uncracked(s),
        concrete_carries_web=where(torque_use > shear_use, *by_concrete),
        bars_are_weaker=torsion.n * 2 * (s.X1 + s.Y1) > torsion.L,
        cover_spalls=torsion.spalls & (torque_crushing > shear_crushing),
    )


def modes_of(web: Ratios, chords: Ratios) -> tuple[dict[str, Term], Governing]:
    """The web's modes come from the first, and the others from the second. The two differ only by drawn errors."""
    sources = {name: web if name in OF_THE_WEB else chords for name in COMPETING}
    highest, mode = leading(each.reinforced[name] for name, each in sources.items())

    def renamed(old: str, holds: Term, new: str) -> Term:
        return where((mode == NAMED.index(old)) & holds, NAMED.index(new), mode)

    mode = renamed("stirrups", web.concrete_carries_web, "diagonal_tension")
    # In pure torsion the stirrups tie with both chords, and the weaker steel is named.
    mode = renamed("stirrups", web.bars_are_weaker & ties(chords.reinforced["bottom"], highest), "bottom")
    mode = renamed("strut", web.cover_spalls, "spalling")
    as_it_cracks = where(chords.cracks > chords.crushes, NAMED.index("cracking"), NAMED.index("compression_zone"))
    mode = where(larger(web.uncracked, chords.uncracked) <= highest, as_it_cracks, mode)
    limited = {name: smaller(each.reinforced[name], each.uncracked) for name, each in sources.items()}
    return limited, Governing(larger(*limited.values()), mode)


def with_drawn_error(p: Inputs, deviate: Term, error: Error, is_drawn: Term) -> Beam:
    """A beam that is stronger by some factor is one whose loads are smaller by it."""
    drawn = stated("ke", "", exp(deviate * sqrt(log(1 + error.cov**2))), "1", "the drawn error")
    factor = p.model_factor * where(is_drawn, drawn, 1.0)
    return Beam(
        p, **{load: getattr(p, load) / factor for load in ("torque", "moment", "shear", "axial", "peak_moment")}
    )


def error_outputs(modes: dict[str, Term], of_web: Error, of_chords: Error) -> dict[str, Term]:
    """Each end of the band is that of whichever part would then fail first."""
    web = smaller(larger(*(modes[name] for name in OF_THE_WEB)), 1e30)
    chords = smaller(larger(*(modes[name] for name in COMPETING if name not in OF_THE_WEB)), 1e30)
    web, chords = where(larger(web, chords) > 0, (web, chords), (1.0, 0.0))
    governing = where(web >= chords, of_web, of_chords)
    return {
        "utilisation_p05": larger(web / of_web.p95, chords / of_chords.p95) / larger(web, chords),
        "utilisation_p95": larger(web / of_web.p05, chords / of_chords.p05) / larger(web, chords),
        "error_mean": governing.mean,
        "error_cov": governing.cov,
    }


def equations(p: Inputs, constants: Constants, kinds: Kinds) -> Verdict:
    given = Beam(p)
    use = shares_of_strength(given, constants)
    chord_shares = chord_kinds(given, use)
    of_web, of_chords = (error_of(given, use, shares, kinds) for shares in (web_kinds(given, use), chord_shares))
    # Under torque alone the bars yield with the stirrups, in one failure with one error.
    chord_deviate = p.bending_error + chord_shares["torsion"] * (p.model_error - p.bending_error)
    s = with_drawn_error(p, p.model_error, of_web, p.model_error != 0)
    bent = with_drawn_error(p, chord_deviate, of_chords, (p.model_error != 0) | (p.bending_error != 0))
    modes, governing = modes_of(ratios_of(s, constants), ratios_of(bent, constants))
    torsion, shear, lacking = torsion_of(s, constants), shear_of(s, constants), without_tests(given, use)
    strengths = [
        step(f"M0 {way}", "", hinge.pure_strength, "kN·m", "bending strength without axial force")
        for way, hinge in zip(("sagging", "hogging"), hinges(s, constants), strict=True)
    ]
    return Verdict(
        modes,
        valid=given.valid & holds_its_prestress(given, constants),
        governing=governing,
        flags=outside_tests(given)
        | lacking
        | {"few_tests": reduce(or_, lacking.values()), "crowded_bars": given.crowded},
        outputs=error_outputs(modes, of_web, of_chords) | {"cracking_utilisation": cracking_utilisation(given)},
        derived=[torsion.by_steel, torsion.crushing, torsion.cracking, torsion.L, torsion.n, *shear, *strengths],
    )
