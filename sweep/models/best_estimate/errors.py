"""The model's error for a beam: that of the lab tests which are most like it, and wider where there are none."""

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


def _shares(use: Use) -> list[Term]:
    """They add up to 1, and the action that governs has most."""
    powers = [(smaller(each, 1e30) / larger(*(smaller(u, 1e30) for u in use))) ** 4 for each in use]
    return [each / sum(powers) for each in powers]


def kinds_of(s: Beam, use: Use) -> dict[str, Term]:
    """How far the beam is of each kind of test."""
    (t, v, m), d, a = _shares(use), least_depth(s), s.p.shear_span
    column = within(-s.N / (0.05 * s.p.fc * s.Ac * larger(*use)), 0, 1)
    # Tests of spans scatter alike, whether they fail in shear or in bending.
    span, short = (where(a > 0, within((end - a / d) / 0.2, 0, 1), 0.0) for end in (3.4, 2.4))
    sheared, stirrups = (v + span * m) * (1 - column), has_stirrups(s, d)
    return {
        "torsion": t,
        "bending": (1 - span) * m * (1 - column),
        "column": (v + m) * column,
        "slender_plain": sheared * (1 - short) * (1 - stirrups),
        "slender_stirrups": sheared * (1 - short) * stirrups,
        "short_plain": sheared * short * (1 - stirrups),
        "short_stirrups": sheared * short * stirrups,
    }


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


def error_of(s: Beam, use: Use, kinds: Kinds) -> Error:
    shares, lacking, kinds = kinds_of(s, use), without_tests(s, use), {**kinds, "bending": BENDING}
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
