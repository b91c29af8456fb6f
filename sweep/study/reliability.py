"""`reliability`: the key of a config, and the study whose results are β and what goes with it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Array
from ..chance.random_parameters import Distribution
from ..equations.declaration import INVALID, UNLOADED, Flag, Model
from ..errors import InputError, about
from ..kernels.compute import Grid, compute, dtype_of
from ..kernels.program import kernel_outputs
from ..notation.numbers import whole_number
from ..notation.spelling import read_choice, read_keys
from .correlation import read_correlation
from .designs import Sizing
from .study import Study

FLAGS = (
    Flag("imprecise", "the standard error of β is above 0.05: give more `samples`"),
    Flag("not_converged", "the search for the nearest design point stopped short, as at a corner: α is rough"),
    Flag("fails_at_medians", "the beam fails with every variable at its median, so β is about 0 or less", False),
    Flag("invalid_samples", "over 1 % of the failures are samples that are no beam or have no answer"),
    Flag("no_failure_found", "no failure was found, so there is no β: it is very high, or the beam cannot fail"),
    Flag("several_modes", "FORM leaves out other design points that matter: use `method: importance`"),
    Flag("outside_range", "at its design point the beam is outside the model's range"),
    Flag("not_designed", "no size within the range passes the code"),
    Flag("design_breaks_limit", "the size is for strength alone, and breaks the code's least or most steel"),
    Flag("curved", "the limit state is so curved that FORM's β is off by over 0.15: use `method: importance`"),
)
BIT = {flag.name: 1 << position for position, flag in enumerate(FLAGS)}
NOTIONAL = "β is notional: it follows from the distributions assumed, and is no rate at which real beams fail."
ALWAYS_STORED = ("beta", "beta_error", "failure_probability", "mode", "flags")
POINTS_AT_ONCE = 512
_MOST_VARIABLES, _MOST_SAMPLES, _SEARCH_COST, _SOLVE_COST = 100, 1 << 20, 1024, 10


def read_reliability(spec: Any, distributions: Mapping[str, Distribution]) -> dict[str, Any]:
    spec = {} if spec is None or spec is True else {"method": spec} if isinstance(spec, str) else spec
    spec = read_keys(spec, ("method", "samples", "seed", "correlation"))
    if not 0 < len(distributions) <= _MOST_VARIABLES:
        raise InputError(
            f"it needs from 1 to {_MOST_VARIABLES} parameters that are distributions, "
            "as in fc: {lognormal: {mean: 38, cov: 0.15}}."
        )
    with about("method"):
        found: dict[str, Any] = {"method": read_choice(spec.get("method", "importance"), ("importance", "form"))}
    with about("samples"):
        found["samples"] = whole_number(spec.get("samples", 1024), 4, _MOST_SAMPLES)
    with about("seed"):
        found["seed"] = whole_number(spec.get("seed", 0), 0, 2**53)
    with about("correlation"):
        return found | {"correlation": read_correlation(spec.get("correlation") or [], distributions)}


@lru_cache(maxsize=64)
def _with_random(model: Model, names: tuple[str, ...]) -> Model:
    invalid_when = f"no size passes the code, a distribution has impossible terms, or {model.invalid_when}"
    return replace(model, random=names, flags=FLAGS, outputs=(), invalid_when=invalid_when)


def _rows(values: Mapping[str, Any], rows: Any) -> dict[str, Any]:
    return {name: value[rows] if np.ndim(value) else value for name, value in values.items()}


@dataclass(frozen=True, eq=False)
class ReliabilityStudy(Study):
    def _with_results(self) -> Model:
        return _with_random(super()._with_results(), tuple(sorted(self.distributions)))

    @property
    def cost(self) -> int:
        return (_SEARCH_COST + self._samples) * (_SOLVE_COST if self.solve else 1)

    @property
    def _samples(self) -> int:
        assert self.reliability
        return 0 if self.reliability["method"] == "form" else self.reliability["samples"]

    def _blank(self, count: int, outputs: Collection[str]) -> dict[str, Array]:
        fill = {"mode": INVALID, "flags": 0}
        shapes = {name: (len(layers), count) if (layers := self.model.layers(name)) else count for name in outputs}
        return {name: np.full(shapes[name], fill.get(name, np.nan), dtype_of(name, "float64")) for name in outputs}

    def _assessed(self, columns: Mapping[str, Any], count: int) -> dict[str, Array]:
        """Every result but `utilisation`, from columns that have one value or `count`."""
        from scipy.special import ndtr

        from ..chance.analysis import analyse
        from .limit_state import LimitState

        assert self.reliability
        results, pairs = self._blank(count, self.model.variables), self.reliability["correlation"]
        if self.sizing and isinstance(sizing := self.sizing.function, Sizing):
            size, breaks_limit = sizing.results(self.resolve({**columns, "required": np.nan}))
            results["designed" if self.solve else "required"][:], columns = size, {**columns, "required": size}
            results["flags"][:] = np.where(
                np.isnan(size), BIT["not_designed"], breaks_limit * BIT["design_breaks_limit"]
            )
        medians, variables = self.resolve(columns), len(self.distributions)
        first = LimitState(self, medians, []).results(np.arange(count), np.zeros((count, 1, variables)))["mode"][:, 0]
        if not len(valid := np.flatnonzero((first != INVALID) & (results["flags"] != BIT["not_designed"]))):
            return results

        state, points = LimitState(self, _rows(medians, valid), pairs), np.arange(len(valid))
        found = analyse(
            state, len(valid), variables, len(self.model.mode_names), self._samples, self.reliability["seed"]
        )
        at_design_point, located = state.values(points, found.u[:, None]), ~np.isnan(found.u[:, 0])
        own_flags = state.results(points, found.u[:, None])["flags"][:, 0]
        unloaded = (found.mode == UNLOADED) & ~located
        flags = found.flags | {
            "outside_range": own_flags & self.beam_model.flag_mask("out_of_range") != 0,
            "no_failure_found": found.flags["no_failure_found"] & ~unloaded,
        }
        results["beta"][valid] = np.where(unloaded, np.inf, found.beta)
        results["beta_error"][valid], results["mode"][valid] = np.where(unloaded, 0, found.error), found.mode
        results["failure_probability"] = ndtr(-results["beta"])
        results["flags"][valid] |= sum(BIT[name] * raised.astype(np.uint16) for name, raised in flags.items())
        results["alpha"][:, valid] = state.alpha(found.u).T * np.where(flags["fails_at_medians"], 1, -1) + 0.0
        results["design_point"][:, valid] = [at_design_point[name][:, 0] for name in self.model.random]
        return results

    def _solved(self, columns: Mapping[str, Any], count: int) -> dict[str, Array]:
        from ..chance.aiming import first_reaching

        solve = self.solve
        assert solve

        def assessed(rows: Array, value: Array) -> dict[str, Array]:
            return self._assessed(_rows(columns, rows) | {solve.name: value}, len(rows))

        def excess(rows: Array, value: Array) -> Array:
            found = assessed(rows, value)
            return np.where(found["flags"] & BIT["no_failure_found"], np.inf, found["beta"]) - solve.limit

        required = first_reaching(excess, count, solve.start, solve.end, self._parameter(solve.name).whole)
        return assessed(np.arange(count), np.nan_to_num(required, nan=solve.end)) | {"required": required}

    def at_medians(self, columns: Mapping[str, Any], results: Mapping[str, Any]) -> tuple[Study, dict[str, Any]]:
        """An ordinary study, and the values that make it the beams of these results."""
        found = {"required": results["designed" if self.solve else "required"]} if self.sizing else {}
        found |= {self.solve.name: np.nan_to_num(results["required"], nan=self.solve.end)} if self.solve else {}
        return replace(Study(**self.__getstate__()), solve=None, reliability=None), {**columns, **found}

    def _utilisation(self, columns: Mapping[str, Any], count: int) -> Array:
        values = self.resolve(columns)
        grid = Grid((POINTS_AT_ONCE,), {name: np.ndim(values[name]) for name in self.model.inputs})
        return compute(self.beam_model, values, (count,), (), grid=grid, among=self.size)["utilisation"]

    def compute(
        self,
        given: Mapping[str, Any],
        outputs: Collection[str] = (),
        shape: tuple[int, ...] | None = None,
        precision: str = "float64",
        block: tuple[int, ...] | None = None,
        exclude: bool = True,
        among: int = 0,
        with_mode: bool = True,
    ) -> dict[str, Array]:
        shape = np.broadcast_shapes(*map(np.shape, given.values())) if shape is None else shape
        size, values = math.prod(shape), self.resolve({**given, "required": np.nan})
        varying = {name for name, value in given.items() if np.ndim(value) or self.depends_on.get(name)}
        columns = {**given, **{name: np.broadcast_to(given[name], shape).ravel() for name in varying}}
        wanted = np.broadcast_to(self.condition(values) if exclude and self.condition else True, shape).ravel()
        results = self._blank(size, kernel_outputs(self.model, (*outputs, "flags")))
        for rows in np.split(np.flatnonzero(wanted), range(POINTS_AT_ONCE, int(wanted.sum()), POINTS_AT_ONCE)):
            if len(rows):
                found = (self._solved if self.solve else self._assessed)(_rows(columns, rows), len(rows))
                if "utilisation" in results:
                    found["utilisation"] = self._utilisation(self.at_medians(_rows(columns, rows), found)[1], len(rows))
                for name, array in results.items():
                    array[..., rows] = found[name]
        shaped = {
            n: each.reshape(each.shape[:-1] + shape).astype(dtype_of(n, precision)) for n, each in results.items()
        }
        return self._without_excluded(shaped, values) if exclude else shaped


def study_class(reliability: Any) -> type[Study]:
    return ReliabilityStudy if reliability else Study
