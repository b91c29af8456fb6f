"""The laws that any theory of a beam should keep. They need no tests, and find what examples miss."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..equations import Model, Verdict
from ..equations.declaration import INVALID
from ..kernels.compute import compute
from .seeded_beams import Beams

STRENGTHS = (
    "area_bottom", "area_top", "area_side", "stirrup_area", "stirrup_spacing", "stirrup_legs", "fc", "fy", "stirrup_fy",
    "tendon_area_bottom", "tendon_area_top", "tendon_fy", "fy_x", "fy_y", "stringer_scale", "stirrup_scale",
)  # fmt: skip
_HALVINGS, _JUMP, _ROUNDING = 26, 0.005, 1e-6
_TENDON = ("tendon_area", "prestress", "tendon_centroid")


class Trial(NamedTuple):
    """For each beam: whether the law applies and is broken, and the beam with its results before and after."""

    tried: Array
    broken: Array
    before: Beams
    after: Beams
    finding: Callable[[int], str]


class Subject:
    def __init__(self, model: Model) -> None:
        self.model = model

    @cached_property
    def _declared(self) -> Model:
        """It is invalid only where the model says that a beam cannot be built."""
        model, ones = self.model, dict.fromkeys(self.model.failure_modes, 1.0)
        return replace(
            model,
            equations=lambda p: Verdict(ones, model.equations(p).valid),
            outputs=(),
            flags=(),
            load_factor="given",
        )

    def can_be_built(self, beams: Beams) -> Array:
        return compute(self._declared, beams, np.shape(beams[self.model.load_names[0]]), ())["mode"] != INVALID

    def __call__(self, beams: Mapping[str, Any], shape: tuple[int, ...] | None = None) -> Beams:
        """The beams with their utilisation, mode and flags."""
        found = compute(
            self.model, beams, np.shape(beams[self.model.load_names[0]]) if shape is None else shape, ["flags"]
        )
        flags = {flag.name: found["flags"] >> bit & 1 == 1 for bit, flag in enumerate(self.model.flags)}
        return {
            **beams,
            **flags,
            "utilisation": found["utilisation"],
            "mode": np.array(self.model.mode_names)[found["mode"]],
        }

    def scaled(self, beams: Beams, factor: Array) -> Beams:
        return beams | {name: beams[name] * factor for name in self.model.growing}


def _with(beams: Beams, changed: Array, values: Array) -> Beams:
    """Each beam with its own one input changed."""
    found = {name: np.where(changed == name, values, column) for name, column in beams.items()}
    return found | (
        {"fcu": np.where(changed == "fc", found["fc"] / 0.8, found["fcu"])} if {"fc", "fcu"} <= beams.keys() else {}
    )


def _own(beams: Beams, changed: Array) -> Array:
    return np.select([changed == name for name in beams], list(beams.values()))


def _differ(a: Array, b: Array, share: Any = _ROUNDING) -> Array:
    """Far from failure, or far beyond it, a utilisation is no measure."""
    a, b = np.clip(a, 1e-3, 1e3), np.clip(b, 1e-3, 1e3)
    return np.abs(a - b) > share * np.maximum(a, b)


def _gap(a: Array, b: Array) -> Array:
    return np.abs(np.log(np.clip(a, 1e-2, 1e2) / np.clip(b, 1e-2, 1e2)))


def _change(before: Beams, after: Beams, words: Callable[[int], str]) -> Callable[[int], str]:
    return lambda at: (
        f"{words(at)} takes the utilisation from {before['utilisation'][at]:.6g} to {after['utilisation'][at]:.6g}"
    )


def answered(subject: Subject, beams: Beams, changed: Array, size: Array) -> Trial:
    """a valid beam has a utilisation of 0 or more, and above 0 under any load"""
    found, tried = subject(beams), subject.can_be_built(beams)
    loaded = np.any([beams[name] != 0 for name in subject.model.load_names], axis=0)
    u = found["utilisation"]
    return Trial(tried, ~((u > 0) | (~loaded & (u == 0))), found, found, lambda at: f"the utilisation is {u[at]:g}")


def bounded(subject: Subject, beams: Beams, changed: Array, size: Array) -> Trial:
    """no beam carries more than the plastic limits of its materials: squash load, tension, moment"""
    found, given = subject(beams), dict.fromkeys(subject.model.inputs, 0.0) | beams

    def of(*names: str) -> Any:
        return sum(given.get(name, 0.0) for name in names)

    h, fc = of("height"), of("fc")
    area = of("width") * h + of("overhang_left", "overhang_right") * of("slab_thickness")
    steel = of("area_bottom", "area_top", "area_side") * of("fy") + of("tendon_area_bottom", "tendon_area_top") * of(
        "tendon_fy"
    )
    # Generous: the concrete pulls with a fifth of its strength, and a prestress is held by steel of its own.
    tension = (steel + 0.2 * fc * area) / 1e3 + of("prestress_bottom", "prestress_top")
    squash = (steel + fc * area) / 1e3 if "fc" in beams else np.inf
    N, M = of("axial") / found["utilisation"], np.abs(of("moment")) / found["utilisation"]
    most = h / 1e3 * np.minimum(tension + np.maximum(-N, 0), tension + squash / 2)
    beyond = {"tension": N > tension, "squash load": -N > squash, "moment": M > most}
    tried = np.isfinite(found["utilisation"]) & (area > 0) & bool(beams.keys() & {"fc", "area_bottom"})
    broken = np.any(np.broadcast_arrays(*beyond.values()), axis=0)

    def finding(at: int) -> str:
        limit = next(name for name, over in beyond.items() if np.broadcast_to(over, tried.shape)[at])
        return f"a utilisation of {found['utilisation'][at]:.6g} puts the capacity beyond the plastic {limit}"

    return Trial(tried, broken, found, found, finding)


def proportional(subject: Subject, beams: Beams, changed: Array, size: Array) -> Trial:
    """at its own capacity a beam has a utilisation of 1"""
    before = subject(beams)
    tried = (before["utilisation"] > 1e-6) & (before["utilisation"] < 1e6)
    after = subject(subject.scaled(beams, 1 / np.where(tried, before["utilisation"], 1)))
    u = after["utilisation"]
    return Trial(
        tried, ~(np.abs(u - 1) < _ROUNDING), before, after, lambda at: f"the utilisation at the capacity is {u[at]:.6g}"
    )


def stronger(subject: Subject, beams: Beams, changed: Array, size: Array) -> Trial:
    """more or closer steel, or stronger material, never lowers the strength"""
    old = _own(beams, changed)
    new = np.select(
        [changed == "stirrup_spacing", changed == "stirrup_legs", old == 0],
        [old / (1 + size), old + 2, 100 * size],
        old * (1 + size),
    )
    before, after = subject(beams), subject(_with(beams, changed, new))
    weaker = (after["utilisation"] > before["utilisation"]) & _differ(before["utilisation"], after["utilisation"])
    tried = ~np.isnan(before["utilisation"] + after["utilisation"]) & (changed != "")
    return Trial(tried, weaker, before, after, _change(before, after, lambda at: f"{changed[at]}={new[at]:.6g}"))


def continuous(subject: Subject, beams: Beams, changed: Array, size: Array) -> Trial:
    """a small change of input makes a small change of result"""
    old, inputs = _own(beams, changed), subject.model.inputs
    # A load passes through zero, and steel starts from none. Where zero means "none given", it is left alone.
    signed, from_none = np.isin(changed, subject.model.load_names), np.isin(changed, STRENGTHS) & (size > 0.7)
    from_none &= np.isin(changed, [name for name in inputs if inputs[name].admits(0.0)])
    low, high = np.where(signed, -old * size, np.where(from_none, 0, old / (1 + size))), old
    ends = [subject(_with(beams, changed, each))["utilisation"] for each in (low, high)]
    gaps = []
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        u = subject(_with(beams, changed, middle))["utilisation"]
        first, second = (_gap(u, end) for end in ends)
        lower = first > second
        low, high = np.where(lower, low, middle), np.where(lower, middle, high)
        ends = [np.where(lower, ends[0], u), np.where(lower, u, ends[1])]
        gaps.append(_gap(*ends))
    before, after = subject(_with(beams, changed, low)), subject(_with(beams, changed, high))
    # A root that starts from zero is steep there, but unlike a jump its gap goes on shrinking.
    jumps = (gaps[-1] > _JUMP) & (gaps[-1] > 0.7 * gaps[-8])
    # Against a load for which it has no strength at all, a beam fails however small that load is.
    defenceless = signed & (low * high <= 0) & np.isinf(ends[0] + ends[1])
    tried = ~np.isnan(ends[0] + ends[1]) & (old != 0) & ~defenceless
    return Trial(
        tried,
        jumps,
        before,
        after,
        _change(before, after, lambda at: f"going from {changed[at]}={low[at]:.12g} to {high[at]:.12g}"),
    )


def turned_over(subject: Subject, beams: Beams, changed: Array, size: Array) -> Trial:
    """swapping top and bottom with the moment's sign changes nothing; nor does the face by which a tendon is named"""
    pairs = [name.removesuffix("_top") for name in beams if name.endswith("_top") and name[:-3] + "bottom" in beams]
    renamed = (size < 0.4) & (set(_TENDON) <= set(pairs))
    other = dict(beams)
    for stem in pairs:
        for face, opposite in (("_top", "_bottom"), ("_bottom", "_top")):
            same_place = (
                beams["height"] - beams[stem + opposite] if stem == "tendon_centroid" else beams[stem + opposite]
            )
            other[stem + face] = np.where(
                renamed, same_place if stem in _TENDON else beams[stem + face], beams[stem + opposite]
            )
    other |= {name: np.where(renamed, beams[name], -beams[name]) for name in beams.keys() & {"moment", "peak_moment"}}
    before, after = subject(beams), subject(other)
    flanged = beams.get("overhang_left", 0) + beams.get("overhang_right", 0) > 0
    tried = ~np.isnan(before["utilisation"] + after["utilisation"]) & (renamed | ~np.asarray(flanged)) & bool(pairs)
    words = {True: "naming each tendon by the other face", False: "turning it over"}
    return Trial(
        tried,
        _differ(before["utilisation"], after["utilisation"]),
        before,
        after,
        _change(before, after, lambda at: words[bool(renamed[at])]),
    )


def alone_or_in_a_grid(subject: Subject, beams: Beams, changed: Array, size: Array) -> Trial:
    """a point has one result"""
    before, tried = subject(beams), np.arange(len(size)) < 6
    alone = before["utilisation"].copy()
    for at in np.flatnonzero(tried):
        one = {name: column[at] for name, column in beams.items()}
        crossed = one | {str(changed[at]): np.array([1, 1.1]) * one[changed[at]]}
        found = subject(crossed, (2,))["utilisation"][0] if at % 2 else subject(one, ())["utilisation"]
        alone[at] = found
    after = before | {"utilisation": alone}
    broken = _differ(before["utilisation"], alone) | (np.isnan(alone) != np.isnan(before["utilisation"]))
    return Trial(
        tried, broken, before, after, _change(before, after, lambda at: "working it out apart from the others")
    )


LAWS = {
    law.__name__.replace("_", " "): law
    for law in (answered, bounded, proportional, stronger, continuous, turned_over, alone_or_in_a_grid)
}
