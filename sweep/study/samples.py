"""Seeded draws from the parameters that are written as distributions."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, about
from ..notation.numbers import whole_number
from ..notation.spelling import read_choice, read_keys
from .correlation import check_correlation, read_correlation
from .distributions import Distribution, deviate_of, normal_deviate
from .study import Dimension, Study


def read_samples(spec: Any, distributions: Mapping[str, Distribution]) -> dict[str, Any]:
    spec = read_keys(spec, ("method", "count", "seed", "correlation"), ("count",))
    if not distributions:
        raise InputError("no parameter is a distribution. Write one, as in fc: {normal: {mean: 35, cov: 0.1}}.")
    with about("method"):
        method = read_choice(spec.get("method", "sobol"), ("sobol", "lhs", "random"))
    with about("count"):
        count = whole_number(spec["count"], 1, limits.AXIS_VALUES)
    with about("seed"):
        samples: dict[str, Any] = {
            "method": method,
            "count": count,
            "seed": whole_number(spec.get("seed", 0), 0, 2**53),
        }
    with about("correlation"):
        pairs = read_correlation(spec.get("correlation") or [], distributions)
    return samples | ({"correlation": pairs} if pairs else {})


def columns_of(distributions: Mapping[str, Distribution], quantiles: Mapping[str, Any]) -> dict[str, Array]:
    """Each variable's values; or its deviates, where its distribution changes over the grid."""
    return {
        deviate_of(name) if each.formulas else name: (normal_deviate if each.formulas else each.quantile)(
            quantiles[name]
        )
        for name, each in distributions.items()
    }


def draw(
    distributions: Mapping[str, Distribution], samples: Mapping[str, Any], factor: Array | None
) -> dict[str, Array]:
    """`factor` correlates the deviates of the variables, in the order of their names."""
    from scipy.special import ndtr
    from scipy.stats import qmc

    from ..reliability.nataf import correlated

    # Sorted, so that the order of a config's lines does not change the draws.
    names, count = sorted(distributions), samples["count"]
    generator = np.random.default_rng(samples["seed"])
    if samples["method"] == "random":
        unit = generator.random((count, len(names)))
    else:
        engine = qmc.Sobol if samples["method"] == "sobol" else qmc.LatinHypercube
        with warnings.catch_warnings(action="ignore"):  # any count is valid; powers of two are only the best
            unit = engine(len(names), rng=generator).random(count)
    quantiles = unit.T if factor is None else [ndtr(z[0]) for z in correlated(factor[None], normal_deviate(unit)[None])]
    return columns_of({name: distributions[name] for name in names}, dict(zip(names, quantiles, strict=True)))


def _one_factor(study: Study) -> Array | None:
    """All points of the grid share the draws."""
    if (factors := check_correlation(study)) is None:
        return None
    if np.ptp(factors, axis=0).max() > 1e-6:
        raise InputError(
            "samples: a correlated distribution changes its shape over the grid. Correlate a factor with a fixed "
            "distribution, and multiply by it in an `expr`."
        )
    return factors[0].round(9)


def with_samples(study: Study) -> Study:
    assert study.samples
    if study.samples["count"] * len(study.distributions) > limits.POINTS_IN_MEMORY:
        raise InputError(f"samples: count times distributions is over {limits.POINTS_IN_MEMORY:,}. Take fewer.")
    columns = draw(study.distributions, study.samples, _one_factor(study))
    samples = Dimension("sample", np.arange(study.samples["count"]), columns)
    units = dict.fromkeys(columns, "1") | dict(study.given_units)
    return replace(study, dimensions=(*study.dimensions, samples), given_units=units)
