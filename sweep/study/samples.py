"""Seeded draws from the parameters that are written as distributions."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .. import limits
from ..arrays import LONG, Array, Lazy, counting
from ..chance.random_parameters import Distribution, deviate_of, normal_deviate
from ..chance.unit_draws import part_of_sequence, whole_sequence
from ..errors import InputError, about
from ..notation.numbers import whole_number
from ..notation.spelling import read_choice, read_keys
from .correlation import check_correlation, read_correlation
from .dimensions import SampleDimension
from .study import Study


def read_samples(spec: Any, distributions: Mapping[str, Distribution]) -> dict[str, Any]:
    """Read the key `samples`, with its defaults filled in."""
    spec = read_keys(spec, ("method", "count", "seed", "correlation"), ("count",))
    if not distributions:
        raise InputError("no parameter is a distribution. Write one, as in fc: {normal: {mean: 35, cov: 0.1}}.")
    with about("method"):
        method = read_choice(spec.get("method", "sobol"), ("sobol", "lhs", "random"))
    with about("count"):
        count = whole_number(spec["count"], 1, limits.SAMPLES)
        if method == "lhs" and (count > limits.AXIS_VALUES or count * len(distributions) > limits.POINTS_IN_MEMORY):
            raise InputError("a Latin hypercube is drawn whole, and this one is too large. Use `method: sobol`.")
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


def correlated_quantiles(factor: Array, independent: Array) -> list[Array]:
    """A column for each distribution, from rows of independent quantiles."""
    from scipy.special import ndtr

    from ..chance.nataf import correlated

    return [ndtr(deviates[0]) for deviates in correlated(factor[None], normal_deviate(independent)[None])]


_last = threading.local()  # a block reads its columns one after the other


@dataclass(frozen=True, eq=False)
class _Draws:
    distributions: Mapping[str, Distribution]
    method: str
    count: int
    seed: int
    factor: Array | None  # correlates the deviates

    def _columns(self, unit: Array) -> dict[str, Array]:
        quantiles = unit.T if self.factor is None else correlated_quantiles(self.factor, unit)
        return columns_of(self.distributions, dict(zip(self.distributions, quantiles, strict=True)))

    def _column_at(self, name: str, positions: Array) -> Array:
        if getattr(_last, "draws", None) is not self or not np.array_equal(_last.positions, positions):
            unit = part_of_sequence(self.method, len(self.distributions), self.seed, self.count, positions)
            _last.columns, _last.positions, _last.draws = self._columns(unit), positions, self
        return _last.columns[name]

    def columns(self) -> dict[str, Any]:
        if self.count <= LONG or self.method == "lhs":
            return self._columns(whole_sequence(self.method, len(self.distributions), self.seed, self.count))
        names = columns_of(self.distributions, dict.fromkeys(self.distributions, 0.5))
        return {name: Lazy(partial(self._column_at, name), self.count, np.float64) for name in names}


def correlation_factor(study: Study) -> Array | None:
    """The matrix that correlates the draws, which all points of the grid share. It is None if none are correlated."""
    if (factors := check_correlation(study, (study.samples or {}).get("correlation", []), "samples")) is None:
        return None
    if np.ptp(factors, axis=0).max() > 1e-6:
        raise InputError(
            "samples: a correlated distribution changes its shape over the grid. Correlate a factor with a fixed "
            "distribution, and multiply by it in an `expr`."
        )
    return factors[0].round(9)


def with_samples(study: Study) -> Study:
    """The study with a dimension that holds its draws."""
    assert study.samples
    # Sorted, so that the order of a config's lines does not change the draws.
    method, count, seed = (study.samples[key] for key in ("method", "count", "seed"))
    columns = _Draws(
        dict(sorted(study.distributions.items())), method, count, seed, correlation_factor(study)
    ).columns()
    samples = SampleDimension(SampleDimension.RESERVED_NAME, counting(count), columns)
    units = dict.fromkeys(columns, "1") | dict(study.given_units)
    return replace(study, dimensions=(*study.dimensions, samples), given_units=units)
