"""The critical shear crack theory (Muttoni and Fernández Ruiz 2008), as a theory that iterates."""

from typing import Literal

import numpy as np

import sweep


@sweep.theory(outputs={"strain": "1", "strength": "kN"}, source="Muttoni and Fernández Ruiz 2008")
def shear_crack(
    width, height, centroid_bottom, fc, aggregate_size, area_bottom, shear_span, shear,
    k=1 / 3, form: Literal["mean", "design"] = "mean",
):  # fmt: skip
    """Shear strength of a slender beam without stirrups."""
    d = height - centroid_bottom
    stiffness = area_bottom / (width * d) * 200_000 / (10_000 * np.cbrt(fc))
    c = d * stiffness * (np.sqrt(1 + 2 / stiffness) - 1)
    gamma = 1.5 if form == "design" else 1.0

    def strain_at(V):
        """At 0.6d, in the section at d/2 from the load."""
        return V * (shear_span - d / 2) / (area_bottom * 200_000 * (d - c / 3)) * np.maximum(0.6 * d - c, 0) / (d - c)

    def resistance(V):
        return k / gamma * width * d * np.sqrt(fc) / (1 + 120 * strain_at(V) * d / (16 + aggregate_size))

    strength = sweep.root(lambda V: V - resistance(V), 0.0, width * d * fc)
    return {"crack": abs(shear) / strength, "strain": strain_at(strength), "strength": strength}
