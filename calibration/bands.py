"""Test over predicted in bands of strength, depth, steel and span. A trend shows there that a mean would hide."""

from itertools import pairwise
from math import inf

# Each trait, with the values at which one band ends and the next begins.
LIMITS = {
    "fc, MPa": (30, 50, 80),
    "d, mm": (200, 300, 450, 700),
    "As/bd, %": (1, 2, 3),
    "a/d": (1, 1.5, 2.4, 3, 4),
}


def _traits(tests):
    depth = tests.height - tests.centroid_bottom
    traits = (tests.fc, depth, 100 * tests.area_bottom / (tests.width * depth), tests.span / depth)
    # Rounding must not move a test that lies on a limit.
    return {name: values.round(9) for name, values in zip(LIMITS, traits, strict=True)}


def _label(low, high):
    if low == 0:
        return f"below {high}"
    return f"{low} and above" if high == inf else f"{low} to {high}"


def means_by_band(tests):
    """For each band, the count and the mean `ratio` of each kind of test in it. Tests in torsion have no span."""
    bands = []
    for trait, values in _traits(tests).items():
        for low, high in pairwise((0, *LIMITS[trait], inf)):
            by_kind = tests[(values >= low) & (values < high)].groupby("kind").ratio
            kinds = {kind: {"count": len(each), "mean": round(float(each.mean()), 3)} for kind, each in by_kind}
            bands.append({"trait": trait, "band": _label(low, high), "kinds": kinds})
    return bands
