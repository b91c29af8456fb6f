"""Runs a few lines of equations as a model."""

from math import inf

import numpy as np

from sweep.equations import Mode, Model, Output, Parameter, Verdict
from sweep.kernels.compute import compute


def small_model(equations, modes="a"):
    inputs = tuple(Parameter(name, "1", "", low=-inf) for name in "xyz")
    declared = tuple(Mode(name, "", "yield", "", "") for name in modes)
    return Model("small", "", "", inputs[1:], inputs[:1], declared, equations, "", outputs=(Output("f", "1", ""),))


def results(model, **given):
    given = {"y": 1.0, "z": 1.0} | given
    return compute(model, given, np.broadcast_shapes(*map(np.shape, given.values())), ["f"])


def run(function, **given):
    return results(small_model(lambda p: Verdict({"a": abs(p.x)}, outputs={"f": function(p)})), **given)["f"]
