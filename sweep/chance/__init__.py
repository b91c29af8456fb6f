"""Distributions, their correlation and samples, and the reliability methods: FORM and importance sampling."""
