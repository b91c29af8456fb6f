"""The studies that are timed."""

import math

BEAM = {"width": 300, "height": 600, "fc": 30, "stirrup_spacing": 150, "area_bottom": 1500, "area_top": 600}
RANGES = {"width": (250, 500), "height": (500, 900), "fc": (25, 60), "stirrup_spacing": (75, 300)}
RANGES |= {"area_bottom": (600, 4000), "area_top": (200, 1500), "torque": (0, 200), "moment": (-100, 600)}
RANGES |= {"shear": (0, 500)}


def span(start, stop, count):
    return {"start": start, "stop": stop, "count": count}


def study(model="yousif", **counts):
    """So many values of each of these parameters. The others are those of one ordinary beam."""
    axes = {name: span(*RANGES[name], count) for name, count in counts.items() if count > 1}
    return {"model": model, "parameters": BEAM | {"torque": 50, "moment": 200, "shear": 100} | axes}


def three_loads(points=10**9):
    beams = {"width": round(points / 4.096e7), "height": 5, "fc": 5, "stirrup_spacing": 5, "area_bottom": 5}
    return study(**beams, torque=32, moment=32, shear=64)


def two_loads():
    return study(width=10, height=10, fc=5, stirrup_spacing=25, area_bottom=5, torque=128, moment=128)


def crossed_beams():
    return study(width=24, height=24, fc=24, stirrup_spacing=32, area_bottom=36, area_top=32)


def short_axes(*counts):
    """About 125 million points: 10,000 loads, or fewer, on six beam axes of so few values."""
    beams = dict(zip(list(RANGES)[:6], counts, strict=True))
    return study(**beams, torque=25, moment=round(125e6 / (400 * math.prod(counts))) or 1, shear=16)


GRIDS = {"three load axes": three_loads(), "two load axes": two_loads(), "six crossed beam axes": crossed_beams()}
SHAPES = {
    "long axes, a billion points": three_loads(),
    "crossed beams, half a billion": crossed_beams(),
    "beam axes of 4 and 5": short_axes(5, 5, 5, 5, 5, 4),
    "beam axes of 6": short_axes(6, 6, 6, 6, 6, 6),
    "beam axes of 7": short_axes(7, 7, 7, 7, 7, 7),
}


def on_eight_axes(model, torque=32, moment=32, shear=64, **constants):
    """5,000 beams, under so many loads. That is 328 million points by default."""
    config = study(
        model, width=8, height=5, fc=5, stirrup_spacing=5, area_bottom=5, torque=torque, moment=moment, shear=shear
    )
    return config | {"parameters": config["parameters"] | constants}


_UNDER_THREE_LOADS = (
    "yousif",
    "is_456",
    "aci_318_19",
    "ec2_2023",
    "ec2_2004",
    "mc2010",
    "aashto_lrfd",
    "best_estimate",
)
MODEL_GRIDS = {model: on_eight_axes(model) for model in _UNDER_THREE_LOADS}
MODEL_GRIDS["ec2_2004 with an axial force"] = on_eight_axes("ec2_2004", axial=200)
