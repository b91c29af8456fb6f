"""A study's beams as limit states: their margin against failure at any values of the random variables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Array
from ..chance.design_points import Trial
from ..chance.nataf import correlated
from ..chance.random_parameters import deviate_of
from ..kernels.compute import Grid, compute
from ..kernels.tracing import at_given_loads
from .correlation import Pairs, factors_at
from .study import Study

_TRIALS_AT_ONCE = 1 << 15
_ALWAYS_COMPILED = 10**15  # NumPy's last bits differ, and a search would then depend on the size of its study


class LimitState:
    """Failure is a utilisation above 1, so the check at the given loads serves, with no search for λ."""

    def __init__(self, study: Study, medians: Mapping[str, Any], pairs: Pairs) -> None:
        """In `medians`, what differs between the points has a value for each."""
        self.study, self.model, self.names = study, at_given_loads(study.model), study.results.scattered
        self.fixed = {name: value for name, value in medians.items() if name not in study.random_names}
        self.factors = factors_at(study, pairs, self.fixed) if pairs else None
        self.axes = {name: int(name in study.random_names or np.ndim(medians[name]) > 0) for name in self.model.inputs}

    def factors_of(self, points: Array) -> Array:
        assert self.factors is not None
        return self.factors[points % len(self.factors)]  # one may serve all

    def values(self, points: Array, u: Array) -> dict[str, Any]:
        """Every named value, at independent standard normal deviates of shape (points, trials, variables)."""
        deviates = np.moveaxis(u, -1, 0) if self.factors is None else correlated(self.factors_of(points), u)
        given = {name: value[points, None] if np.ndim(value) else value for name, value in self.fixed.items()}
        return self.study.resolve(given | dict(zip(map(deviate_of, self.names), deviates, strict=True)))

    def results(self, points: Array, u: Array) -> dict[str, Array]:
        values, shape, size = self.values(points, u), u.shape[:2], u.shape[0] * u.shape[1]
        flat = {name: np.broadcast_to(values[name], shape).ravel() for name in self.axes if self.axes[name]}
        grid, outputs = Grid((_TRIALS_AT_ONCE,), self.axes), ("utilisation_by_mode", "flags")
        found = compute(self.model, values | flat, (size,), outputs, grid=grid, among=_ALWAYS_COMPILED)
        return {name: each.reshape(*each.shape[:-1], *shape) for name, each in found.items()}

    def __call__(self, points: Array, u: Array) -> Trial:
        found = self.results(points, u)
        # A mode that cannot govern may exceed the whole, as one of two mechanisms does where the other forms first.
        ratios = np.concatenate(
            [[found["utilisation"]], np.minimum(found["utilisation_by_mode"], found["utilisation"])]
        )
        with np.errstate(divide="ignore"):
            return Trial(-np.log(ratios), found["mode"])

    def alpha(self, u: Array) -> Array:
        """The direction of each point's design point among the variables' own deviates: Der Kiureghian's γ."""
        if self.factors is not None:
            u = np.linalg.solve(self.factors_of(np.arange(len(u))).transpose(0, 2, 1), u[..., None])[..., 0]
        return u / np.sqrt((u**2).sum(-1, keepdims=True))
