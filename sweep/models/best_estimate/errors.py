"""The model's error for a beam: that of the lab tests which are most like it, and wider where there are none.

The web and the chords fail for different reasons, and their tests scatter differently, so each has its own error.
"""

from collections.abc import Mapping
from functools import reduce
from math import log as ln
from operator import or_
from typing import NamedTuple

from ...equations import Term, Value, exp, larger, positive, smaller, where, within
from ..beam import Beam
from .shear import has_stirrups, least_depth

# The error is this much wider for loads that no test covers, and again for inputs outside the tests. A judgement.
WIDENING = 0.3
# None of the files is of bending alone. These figures are from an independent check, with a lognormal band.
BENDING = {"mean": 1.09, "cov": 0.066, "p05": 0.976, "p95": 1.212}
Kinds = Mapping[str, Mapping[str, float]]


class Use(NamedTuple):
    """The utilisation under each action alone."""

    torque: Term
    shear: Term
    bending: Term


def _share(own: Term, other: Term) -> Term:
    """Of two actions' utilisations. The two shares add up to 1, and the action that governs has most."""
    return where(own > 0, 1 / (1 + (smaller(other, 1e30) / smaller(own, 1e30)) ** 4), 0.0)


def _of_shear_tests(s: Beam, share: Term) -> dict[str, Term]:
    """Splits a share between the four kinds of tests in shear."""
    d, a = least_depth(s), s.p.shear_span
    short, stirrups = where(a > 0, within((2.4 - a / d) / 0.2, 0, 1), 0.0), has_stirrups(s, d)
    return {
        "slender_plain": share * (1 - short) * (1 - stirrups),
        "slender_stirrups": share * (1 - short) * stirrups,
        "short_plain": share * short * (1 - stirrups),
        "short_stirrups": share * short * stirrups,
    }


def _column_share(s: Beam, use: Use) -> Term:
    return within(-s.N / (0.05 * s.p.fc * s.Ac * larger(*use)), 0, 1)


def web_kinds(s: Beam, use: Use) -> dict[str, Term]:
    """How far a failure of the stirrups or the struts is of each kind of test."""
    twisted, column = _share(use.torque, use.shear), _column_share(s, use)
    return {"torsion": twisted, "column": (1 - twisted) * column} | _of_shear_tests(s, (1 - twisted) * (1 - column))


def chord_kinds(s: Beam, use: Use) -> dict[str, Term]:
    """How far a failure of the bars or the compression zone is of each kind of test."""
    twisted, column, a = _share(use.torque, use.bending), _column_share(s, use), s.p.shear_span
    # Tests of short spans scatter alike, whether they fail in shear or in bending.
    span, beam = where(a > 0, within((2.8 - a / least_depth(s)) / 0.4, 0, 1), 0.0), (1 - twisted) * (1 - column)
    kinds = {"torsion": twisted, "column": (1 - twisted) * column, "bending": beam * (1 - span)}
    return kinds | _of_shear_tests(s, beam * span)


def outside_tests(s: Beam) -> dict[str, Term]:
    p, steel, twisted = s.p, (s.all_bars + s.all_tendons) / s.Ac, s.T > 0
    return {
        "concrete_untested": (p.fc < 11) | (p.fc > 116),
        "size_untested": (s.h < 80) | (s.h > where(twisted, 810, 1910)) | (s.b < 75) | (s.b > where(twisted, 510, 915)),
        "steel_untested": (steel < 0.001)
        | (steel > 0.065)
        | (s.Av_s * p.stirrup_fy / s.bw > 12)
        | (larger(p.fy, p.stirrup_fy) > 865),
        "cover_untested": twisted & (s.X1 * s.Y1 < 0.5 * s.b * s.h),
        "plain_torsion_untested": twisted
        & (has_stirrups(s, least_depth(s)) < 1)
        & ((s.M != 0) | (s.V > 0) | (s.N != 0)),
        "compressed_torsion_untested": twisted & (-s.N > 0.1 * p.fc * s.Ac),
    }


def without_tests(s: Beam, use: Use) -> dict[str, Term]:
    return {
        "combination_untested": smaller(use.torque, larger(use.shear, use.bending)) > 0.25 * larger(*use),
        "prestress_untested": s.P > 0,
        "shape_untested": s.box | (s.overhang > 0),
        "tension_untested": s.N > 0,
    }


class Error(NamedTuple):
    """Of test over predicted."""

    mean: Term
    cov: Term
    p05: Term
    p95: Term


def error_of(s: Beam, use: Use, shares: Mapping[str, Term], kinds: Kinds) -> Error:
    lacking, kinds = without_tests(s, use), {**kinds, "bending": BENDING}
    combined = within(4 * smaller(use.torque, larger(use.shear, use.bending)) / larger(*use), 0, 1)
    other = lacking["prestress_untested"] | lacking["shape_untested"] | lacking["tension_untested"]
    width = 1 + WIDENING * (where(other, 1.0, combined) + where(reduce(or_, outside_tests(s).values()), 1.0, 0.0))

    def blended(values: Mapping[str, Value]) -> Value:
        return sum(positive(share) * values[kind] for kind, share in shares.items())

    mean, cov = (blended({kind: each[key] for kind, each in kinds.items()}) for key in ("mean", "cov"))
    low, high = (
        blended({kind: ln(each[key] / each["mean"]) for kind, each in kinds.items()}) for key in ("p05", "p95")
    )
    return Error(mean, width * cov, mean * exp(width * low), mean * exp(width * high))
