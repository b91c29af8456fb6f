"""Failure modes of concrete beams under torsion, bending and shear, over huge parameter grids."""

__version__ = "0.1.0"
