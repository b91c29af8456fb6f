"""Turns a model's declaration into compiled loops, and runs them over arrays."""
