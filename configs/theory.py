"""A theory of your own. Edit it, then: sweep run theory.yaml"""

import numpy as np

import sweep


@sweep.theory
def plastic_tube(width, height, fc, cover, fy, area_bottom, area_top, stirrup_area, stirrup_spacing, torque, nu=0.5):
    """Pure torsion in a plastic tube."""
    x, y = width - 2 * cover, height - 2 * cover
    bars = (area_bottom + area_top) * fy / (2 * (x + y))
    stirrups = stirrup_area * fy / stirrup_spacing
    Ty = 2 * x * y * np.sqrt(bars * stirrups)
    Tc = nu * fc * x * y * np.minimum(x, y) / 5
    return {"yield": abs(torque) / Ty, "crushing": abs(torque) / Tc}
