"""The actions together, as demand over strength at the given loads, and the name of the mode.

The web carries torque and shear, with its stirrups and its struts. Both actions also stretch the beam as a truss
does, and that tension joins the moment and the axial force in a plastic hinge, which is tried both ways up. Whatever
its steel, a beam carries at least the load that first cracks or crushes it, so that caps every mode.

Read from `equations`, at the end. It works out `ratios_of` the beam, has `naming.py` name the governing one, and
adds the model's error. Throughout, `s` is the beam with its loads, and `c` holds the fitted constants.
"""

from functools import reduce
from operator import or_
from types import SimpleNamespace
from typing import NamedTuple

from ...equations import (
    Inputs,
    Term,
    Value,
    Verdict,
    at_failure,
    exp,
    hypot,
    larger,
    log,
    positive,
    smaller,
    sqrt,
    stated,
    step,
    where,
)  # fmt: skip
from ..beam import Beam
from .conventions import Convention, by_kind_of_beam, exceeds
from .errors import Error, Kinds, Use, chord_kinds, error_of, outside_tests, web_kinds, without_tests
from .naming import COMPETING, OF_THE_WEB, Chord, Ratios, margin_of, modes_of
from .plastic import Hinge
from .shear import chord_tension, least_depth, one_way, sagging_share, shear_of
from .torsion import Constants, torsion_of
from .uncracked import cracking_utilisation, uncracked

_GROWING = ("torque", "moment", "shear", "axial", "peak_moment")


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


def steel_yields(hinge: Hinge) -> Convention:
    """It does not where compression exhausts the section, or where most of it is unbonded."""
    s, bonded = hinge.s, sum(where(each.bonded_area > 0, each.stretched, 0.0) for each in hinge.layers)
    bent_this_way = exceeds(hinge.M, 0.0, scale=abs(hinge.pure_strength))
    unbonded = by_kind_of_beam(s.p.unbonded_length > 0) & exceeds(s.P, bonded) & bent_this_way
    exhausted = exceeds(0.0, s.N, scale=s.p.fc * s.Ac) & exceeds(hinge.depth(s.N), 0.6 * s.h)
    return ~(unbonded | exhausted)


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


def with_lesser(own: Term, other: Term) -> Term:
    """A mode's ratio where it shares the equation own + other with another mode.

    The mode of the larger part gets the sum, and the other twice its own part. So the two tie where the name changes.
    """
    return own + smaller(own, other)


def chord_ratios(
    s: Beam, c: Constants, torque_tension: Term, torque_crushing: Term
) -> tuple[dict[str, Term], list[Chord]]:
    """The ratios of the modes that bending has a part in, and the two chords before they are given to a mode."""
    ratios, chords, zones, beside_torque = {}, [], [], []
    sagging, squared = sagging_share(s), torque_crushing**2
    for face, hinge, share in zip(("bottom", "top"), hinges(s, c), (sagging, 1 - sagging), strict=True):
        bending = bending_beside_torque(hinge, torque_crushing)
        stretched = utilisation_with_truss(hinge, share * chord_tension(s), torque_tension)
        chord = Chord(larger(stretched, with_lesser(bending, squared)), steel_yields(hinge))
        chords.append(chord)
        ratios[face], crushed = where(chord.yields.holds, (chord.ratio, 0.0), (0.0, chord.ratio))
        zones += [crushed, with_lesser(hinge.crushing(), squared)]
        beside_torque += [bending, hinge.crushing()]
    return ratios | {"compression_zone": larger(*zones), "strut": with_lesser(squared, larger(*beside_torque))}, chords


def ratios_of(s: Beam, c: Constants) -> Ratios:
    torsion, shear = torsion_of(s, c), shear_of(s, c)
    torque_use, shear_use = s.T / torsion.strength, s.net_shear / shear.strength
    torque_crushing, shear_crushing = s.T / torsion.crushing, s.net_shear / shear.crushing
    ratios, chords = chord_ratios(s, c, torsion.tension(s), torque_crushing)
    ratios["stirrups"] = where(s.T > 0, sqrt(torque_use**2 + torque_use * shear_use + shear_use**2), shear_use)
    web = where(s.box, torque_crushing + shear_crushing, hypot(torque_crushing, shear_crushing))
    ratios["strut"] = larger(web, ratios["strut"])
    by_concrete = (~exceeds(torsion.by_steel, torsion.cracking), exceeds(shear.concrete, 0.9 * shear.strength))
    return Ratios(
        ratios,
        *uncracked(s),
        chords=chords,
        concrete_carries_web=exceeds(torque_use, shear_use).chooses(*by_concrete),
        bars_are_weaker=torsion.n * 2 * (s.X1 + s.Y1) > torsion.L,
        cover_spalls=torsion.spalls & exceeds(torque_crushing, shear_crushing),
    )


def with_drawn_error(p: Inputs, deviate: Term, error: Error, is_drawn: Term) -> Beam:
    """A beam that is stronger by some factor is one whose loads are smaller by it."""
    drawn = stated("ke", "", exp(deviate * sqrt(log(1 + error.cov**2))), "1", "the drawn error")
    factor = p.model_factor * where(is_drawn, drawn, 1.0)
    return Beam(p, **{load: getattr(p, load) / factor for load in _GROWING})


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


class Parts(NamedTuple):
    """The web and the chords. Each has its own error, and so sees its own beam once that error is drawn."""

    web: Beam
    chords: Beam
    web_error: Error
    chord_error: Error


def parts_of(p: Inputs, c: Constants, kinds: Kinds) -> Parts:
    given = Beam(p)
    use = shares_of_strength(given, c)
    chord_shares = chord_kinds(given, use)
    of_web, of_chords = (error_of(given, use, shares, kinds) for shares in (web_kinds(given, use), chord_shares))
    # Under torque alone the bars yield with the stirrups, in one failure with one error.
    chord_deviate = p.bending_error + chord_shares["torsion"] * (p.model_error - p.bending_error)
    web = with_drawn_error(p, p.model_error, of_web, p.model_error != 0)
    chords = with_drawn_error(p, chord_deviate, of_chords, (p.model_error != 0) | (p.bending_error != 0))
    return Parts(web, chords, of_web, of_chords)


def margin_at_failure(p: Inputs, c: Constants, kinds: Kinds) -> Term:
    """The mode is named at the load that fails the beam, so its margin is taken there too.

    This repeats the search for that load, so that a study which does not ask for the margin pays nothing for it.
    """

    def under(factor: Term) -> dict[str, Value]:
        grown = SimpleNamespace(**vars(p) | {load: factor * getattr(p, load) for load in _GROWING})
        parts = parts_of(grown, c, kinds)
        web, chords = ratios_of(parts.web, c), ratios_of(parts.chords, c)
        return {"highest": modes_of(web, chords)[1].utilisation / factor, "margin": margin_of(web, chords)}

    loaded = (p.torque != 0) | (p.moment != 0) | (p.shear != 0) | (p.axial != 0)
    return where(loaded, at_failure(under, aside=["margin"])["margin"], 0.0)


def equations(p: Inputs, constants: Constants, kinds: Kinds) -> Verdict:
    given, (s, bent, of_web, of_chords) = Beam(p), parts_of(p, constants, kinds)
    use = shares_of_strength(given, constants)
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
        more_outputs=lambda: {"margin": margin_at_failure(p, constants, kinds)},
        derived=[torsion.by_steel, torsion.crushing, torsion.cracking, torsion.L, torsion.n, *shear, *strengths],
    )
