"""What else a beam's verdict should say: that no steel could save it, or that a peak moment would."""

import math
from collections.abc import Mapping
from typing import Any

from ..equations import Model
from ..kernels.compute import compute_one

_STEEL = ("area_bottom", "area_top", "stirrup_area")


def is_too_small(model: Model, values: Mapping[str, Any], results: Mapping[str, Any]) -> bool:
    """Tell whether the section fails whatever its bars and stirrups."""
    if not results["utilisation"] > 1 or not model.complete or not model.inputs.keys() >= {*_STEEL, "width", "height"}:
        return False
    if model.factored:  # a code has searched for the steel already
        return math.isinf(results.get("stirrups_needed", 0.0))
    section = values["width"] * values["height"]
    heavy = {name: max(values[name], section / (20 if name == "stirrup_area" else 4)) for name in _STEEL}
    return bool(compute_one(model, {**values, **heavy}, with_own_outputs=False)["utilisation"] > 1)


def peak_moment_remark(model: Model, values: Mapping[str, Any], utilisation: float) -> str:
    """Say that a failing beam would pass if its moment were the peak one, or give ''."""
    if not utilisation > 1 or "peak_moment" not in model.inputs or values["peak_moment"] or not values["moment"]:
        return ""
    at_peak = compute_one(model, {**values, "peak_moment": values["moment"]}, with_own_outputs=False)["utilisation"]
    if not at_peak <= 1:
        return ""
    return (
        "If this is the section of the largest moment, at a direct support or load, give that moment as peak_moment. "
        f"The shear then adds nothing to the chord, and the beam passes at {at_peak:.3f}."
    )
