"""Beams for trying the laws on: over each parameter's usual range, with zeros among them."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from ..arrays import Array
from ..equations import Model, Parameter

Beams = dict[str, Array]
Draw = Callable[..., Array]  # between two ends, and zero outside a share of the beams


def _real_beams(some: Draw) -> Beams:
    b, h, fc = some(200, 900), some(350, 1500), some(16, 90)
    area, box, flange = b * h, some(1, 1, 0.25), some(1, 1, 0.3)
    beams = {"width": b, "height": h, "fc": fc, "fcu": fc / 0.8, "cover": some(15, 55), "bar_diameter": some(12, 32)}
    beams |= {"web_thickness": box * b * some(0.2, 0.35), "flange_thickness": box * h * some(0.12, 0.25)}
    beams |= {"overhang_left": flange * some(100, 900), "overhang_right": flange * some(100, 900, 0.6)}
    beams |= {"slab_thickness": flange * h * some(0.1, 0.3), "fy": some(250, 620), "stirrup_fy": some(250, 620)}
    beams |= {"stirrup_diameter": some(6, 16), "stirrup_area": some(20, 200, 0.88), "stirrup_spacing": some(60, 450)}
    beams |= {"stirrup_legs": 2 + 2 * some(1, 1, 0.2), "aggregate_size": some(8, 32), "tendon_fy": some(1400, 1700)}
    beams |= {"area_side": area * some(0.001, 0.005, 0.3), "tendon_fu": beams["tendon_fy"] / 0.9}
    corner = beams["cover"] + beams["stirrup_diameter"] + beams["bar_diameter"] / 2
    for face, bars, tendons in (("bottom", 0.95, 0.3), ("top", 0.88, 0.12)):
        strands = area * some(0.0005, 0.005, tendons)
        beams |= {f"area_{face}": area * some(0.03, 0.18, bars) ** 2, f"centroid_{face}": corner + some(0, 50, 0.3)}
        beams |= {f"tendon_area_{face}": strands, f"prestress_{face}": strands * some(0.6, 1.15, 0.9)}
        beams[f"tendon_centroid_{face}"] = corner + h * some(0, 0.6, 0.6)
    prestressed, strength = beams["prestress_bottom"] > 0, area * np.sqrt(fc / 30) / 1e3
    beams |= {"prestress_shear": beams["prestress_bottom"] * some(0, 0.1, 0.2), "unbonded_length": some(4e3, 3e4, 0.3)}
    beams |= {"duct_width": prestressed * b * some(0, 0.1, 0.2), "shear_span": h * some(0.5, 4, 0.3)}
    beams |= {"torque": strength * np.minimum(b, h) * some(-1e-3, 1e-3, 0.6), "shear": strength * some(-3, 3, 0.7)}
    beams |= {
        "moment": strength * h * some(-3e-3, 4e-3, 0.8),
        "axial": strength * some(-12, 3, 0.35) * (1 + some(0, 12, 0.1)),
    }
    beams["model_factor"] = 1 - some(0, 0.2, 0.3)  # above 1 it would carry a beam past its plastic limits
    beams["bending_error"] = np.zeros_like(b)
    beams["peak_moment"] = beams["moment"] * some(0.9, 1.6, 0.3)
    return beams


def _other(parameter: Parameter, some: Draw) -> Array:
    """Near its default, or else within its usual range."""
    low, high = max(parameter.low, parameter.usual[0]), min(parameter.high, parameter.usual[1])
    if parameter.group == "loads":
        return some(-1, 1, 0.7) * min(high / 20, 100)
    if isinstance(default := parameter.default, int | float) and default:
        return np.clip(default * (1 + some(-0.2, 0.25, 0.3)), parameter.low, parameter.high)
    if parameter.default == 0 and (high == math.inf or parameter.low < 0):
        return some(0, 0)
    low, high = (low or high / 30, high) if high < math.inf else (20, 120) if parameter.unit == "mm" else (0.5, 2)
    return low * (high / low) ** some(0.1, 0.9) * some(1, 1, 0.3 if parameter.default == 0 else 1)


def seeded_beams(model: Model, count: int, seed: int, held: Mapping[str, float]) -> Beams:
    """Draw beams and loads for a model. The same seed gives the same beams."""
    generator = np.random.default_rng(seed)

    def some(low: float, high: float, share: float = 1.0) -> Array:
        return generator.uniform(low, high, count) * (generator.random(count) < share)

    real = _real_beams(some)
    beams = {name: real[name] if name in real else _other(each, some) for name, each in model.inputs.items()}
    if "lever_arm" in beams:
        beams["lever_arm"] = real["height"] * some(0.6, 0.75, 0.15)
    return beams | {name: np.full(count, value) for name, value in held.items()}
