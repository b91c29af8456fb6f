"""Seeded draws from the parameters that are written as distributions."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import about
from ..notation.numbers import whole_number
from ..notation.spelling import read_choice, read_keys
from .parameter_entries import Distribution


def read_samples(spec: Any) -> dict[str, Any]:
    spec = read_keys(spec, ("method", "count", "seed"), ("count",))
    with about("method"):
        method = read_choice(spec.get("method", "sobol"), ("sobol", "lhs", "random"))
    with about("count"):
        count = whole_number(spec["count"], 1, limits.AXIS_VALUES)
    with about("seed"):
        return {"method": method, "count": count, "seed": whole_number(spec.get("seed", 0), 0, 2**53)}


def draw(distributions: Mapping[str, Distribution], method: str, count: int, seed: int) -> dict[str, Array]:
    from scipy.stats import qmc

    # Sorted, so that the order of a config's lines does not change the draws.
    names = sorted(distributions)
    generator = np.random.default_rng(seed)
    if method == "random":
        unit = generator.random((count, len(names)))
    else:
        engine = qmc.Sobol if method == "sobol" else qmc.LatinHypercube
        with warnings.catch_warnings(action="ignore"):  # any count is valid; powers of two are only the best
            unit = engine(len(names), rng=generator).random(count)
    return {name: distributions[name].quantile(unit[:, column]) for column, name in enumerate(names)}
