"""The actions together, as demand over strength at the given loads, and the name of the mode."""

from functools import reduce
from operator import or_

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
from .errors import Kinds, Use, error_of, outside_tests, without_tests
from .plastic import Hinge
from .shear import chord_tension, least_depth, one_way, sagging_share, shear_of
from .torsion import Constants, torsion_of
from .uncracked import cracking_utilisation, uncracked

COMPETING = ("stirrups", "bottom", "top", "strut", "compression_zone")
NAMED = (*COMPETING, "diagonal_tension", "spalling", "cracking")


def moment_gain(s: Beam, c: Constants) -> Value:
    """In a span the moment peaks under the load, where the bars harden and the concrete is confined."""
    a = s.p.shear_span
    return where(
        a > 0, step("g", "fitted", 1 + c["gradient"] * smaller(least_depth(s) / a, 2), meaning="gain in bending"), 1.0
    )


def hinges(s: Beam, c: Constants) -> list[Hinge]:
    return [Hinge(s, hogging, moment_gain(s, c)) for hogging in (False, True)]


def with_truss(hinge: Hinge, of_shear: Term, of_torque: Term) -> Term:
    """Their tension adds to the axial force. Moment and shear together ask no more than the peak moment alone."""
    s = hinge.s
    peak = (-1 if hinge.hogging else 1) * s.p.peak_moment
    more = positive(peak - (-1 if hinge.hogging else 1) * s.M)
    both = hinge.utilisation(hinge.M, s.N + of_shear + of_torque)
    capped = smaller(both, hinge.utilisation(hinge.M + more, s.N + of_torque))
    return where((peak > 0) & (s.p.shear_span <= 0), capped, both)


def weakened(hinge: Hinge, t_crush: Term) -> Term:
    """Bending with axial force, of which the torque leaves the share 1 − (T/Tmax)²."""
    s, left = hinge.s, larger(1 - t_crush**2, 1e-6)
    with_axial = where(s.T > 0, left * hinge.utilisation(hinge.M / left, s.N / left), hinge.utilisation(hinge.M, s.N))
    return where(s.N == 0, hinge.utilisation(hinge.M, 0.0), with_axial)


def steel_yields(hinge: Hinge) -> Term:
    """It does not where compression exhausts the section, or where most of it is unbonded."""
    s, bonded = hinge.s, sum(where(each.bonded_area > 0, each.stretched, 0.0) for each in hinge.layers)
    unbonded = (s.p.unbonded_length > 0) & (bonded < s.P) & (hinge.M > 0)
    return ~(unbonded | ((s.N < 0) & (hinge.depth(s.N) > 0.6 * s.h)))


def use_of(s: Beam, c: Constants) -> Use:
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


def modes_of(s: Beam, c: Constants) -> tuple[dict[str, Term], Governing]:
    torsion, shear = torsion_of(s, c), shear_of(s, c)
    t, v = s.T / torsion.strength, s.net_shear / shear.strength
    t_crush, v_crush = s.T / torsion.crushing, s.net_shear / shear.crushing
    modes = {
        "stirrups": where(s.T > 0, sqrt(t**2 + t * v + v**2), v),
        "strut": where(s.box, t_crush + v_crush, hypot(t_crush, v_crush)),
    }

    k, Hv, Ht, zones = sagging_share(s), chord_tension(s), torsion.tension(s), []
    for face, hinge, share in zip(("bottom", "top"), hinges(s, c), (k, 1 - k), strict=True):
        bent, chord = weakened(hinge, t_crush), with_truss(hinge, share * Hv, Ht)
        chord = larger(chord, where(bent > t_crush**2, t_crush**2 + bent, 0.0))
        modes["strut"] = larger(modes["strut"], where(bent > t_crush**2, 0.0, t_crush**2 + bent))
        modes[face], crushed = where(steel_yields(hinge), (chord, 0.0), (0.0, chord))
        zones += [crushed, where(hinge.crushing() > 0, t_crush**2 + hinge.crushing(), 0.0)]
    modes["compression_zone"] = larger(*zones)

    cracks, crushes = uncracked(s)
    whole = larger(cracks, crushes)
    reinforced, mode = leading(modes[name] for name in COMPETING)
    by_concrete = where(t > v, torsion.by_steel <= torsion.cracking, shear.concrete > 0.9 * shear.strength)
    mode = where((mode == NAMED.index("stirrups")) & by_concrete, NAMED.index("diagonal_tension"), mode)
    # In pure torsion the stirrups tie with both chords, and the weaker steel is named.
    weaker_bars = (torsion.n * 2 * (s.X1 + s.Y1) > torsion.L) & ties(modes["bottom"], reinforced)
    mode = where((mode == NAMED.index("stirrups")) & weaker_bars, NAMED.index("bottom"), mode)
    mode = where((mode == NAMED.index("strut")) & torsion.spalls & (t_crush > v_crush), NAMED.index("spalling"), mode)
    mode = where(
        whole <= reinforced, where(cracks > crushes, NAMED.index("cracking"), NAMED.index("compression_zone")), mode
    )
    limited = {name: smaller(modes[name], whole) for name in COMPETING}
    return limited, Governing(larger(*limited.values()), mode)


def equations(p: Inputs, constants: Constants, kinds: Kinds) -> Verdict:
    given = Beam(p)
    use = use_of(given, constants)
    error = error_of(given, use, kinds)
    drawn = exp(p.model_error * sqrt(log(1 + error.cov**2)))
    factor = p.model_factor * where(p.model_error == 0, 1.0, stated("ke", "", drawn, "1", "the drawn error"))
    s = Beam(p, **{load: getattr(p, load) / factor for load in ("torque", "moment", "shear", "axial", "peak_moment")})
    modes, governing = modes_of(s, constants)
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
        outputs={"utilisation_p05": 1 / error.p95, "utilisation_p95": 1 / error.p05}
        | {"cracking_utilisation": cracking_utilisation(given), "error_mean": error.mean, "error_cov": error.cov},
        derived=[torsion.by_steel, torsion.crushing, torsion.cracking, torsion.L, torsion.n, *shear, *strengths],
    )
