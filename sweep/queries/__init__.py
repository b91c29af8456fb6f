"""Selections, rows, worst rows and the design search."""
