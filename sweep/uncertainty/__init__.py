"""Sensitivity, probability and reliability."""
