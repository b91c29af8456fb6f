"""`reliability`: each point is a beam whose inputs scatter, and its results are β and what goes with it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Array
from ...chance.random_parameters import Distribution
from ...equations.declaration import INVALID, UNLOADED, Flag
from ...errors import InputError, about
from ...kernels.compute import Grid, compute
from ...notation.numbers import whole_number
from ...notation.spelling import read_choice, read_keys
from ..correlation import check_correlation, read_correlation
from ..draft import Draft
from ..parameters import of_kind
from ..results import Limit, Result, Results, Values
from ..study import Kind, Request, Study, Wrapper
from .sizing import Sizing

Assessment = Callable[[Study, Mapping[str, Any], int], dict[str, Array]]  # of so many points, from their columns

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
TARGET_BETA = 3.8  # EN 1990, for 50 years
POINTS_AT_ONCE = 512
_MOST_VARIABLES, _MOST_SAMPLES, _SEARCH_COST = 100, 1 << 20, 1024


def _read_settings(spec: Any, distributions: Mapping[str, Distribution]) -> dict[str, Any]:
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


def at_rows(values: Mapping[str, Any], rows: Any) -> dict[str, Any]:
    """Some of the points. A value that is the same at all of them stays one value."""
    return {name: value[rows] if np.ndim(value) else value for name, value in values.items()}


def _by_beta(values: Values) -> Array:
    """The lower β is, the higher this; and it is above 0, as a utilisation is."""
    return np.exp(-np.clip(np.asarray(values["beta"], np.float64), -100, 100))


def _overloaded_at_medians(values: Values) -> Array:
    return np.where(values["flags"] & BIT["fails_at_medians"], 2.0, 0.0)


@dataclass(frozen=True, eq=False)
class RandomBeams(Wrapper):
    """Gives the reliability index β of each point, by FORM or by importance sampling."""

    settings: Mapping[str, Any]

    @property
    def _samples(self) -> int:
        return 0 if self.settings["method"] == "form" else self.settings["samples"]

    def check(self, study: Study) -> None:
        check_correlation(study, self.settings["correlation"], "reliability")
        self.inner.check(study)

    def as_config(self, study: Study) -> dict[str, Any]:
        return self.inner.as_config(study) | {"reliability": self.settings}

    def format_version(self, study: Study) -> int:
        return max(self.inner.format_version(study), 2)

    def results(self, study: Study) -> Results:
        inner, variables = self.inner.results(study), tuple(sorted(study.distributions))
        own = (
            Result("beta", "1", "reliability index β", -1, words="reliability index β", always_stored=True),
            Result("beta_error", "1", "standard error of β", 1, always_stored=True),
            Result("failure_probability", "1", "probability of failure", 1, always_stored=True),
            Result("mode", "1", "likeliest failure mode", always_stored=True),
            Result("flags", "1", "doubts about β, one bit each", always_stored=True),
            Result(
                "alpha", "1", "sensitivity α: above 0 for a resistance, below 0 for a load", 0, "variable", variables
            ),
            Result(
                "design_point",
                "1",
                "each variable at the likeliest failure, in its own unit",
                0,
                "variable",
                variables,
                in_units_of_layers=True,
            ),
            Result("utilisation", "1", "load / capacity with every variable at its median", 1),
        )
        return Results(
            (*own, *(inner[name] for name in inner.of_found_inputs)),
            FLAGS,
            f"no size passes the code, a distribution has impossible terms, or {inner.invalid_when}",
            Limit("beta", TARGET_BETA, "target β", is_a_target=True, tolerance=0.1),
            answer="beta",
            found=inner.found,
            scattered=variables,
            cost=_SEARCH_COST + self._samples,
            caveat=NOTIONAL,
            not_a_check="those of a reliability study are random. Chart or query `beta`, or give `solve` a `beta`.",
            beyond_the_kernel="reliability",
            flags_are_doubts=True,
            harmless_flags=("not_converged",) if self._samples else (),  # sampling needs no exact design point
            ranked_by=("beta",),
            severity=_by_beta,
            overload=_overloaded_at_medians,
        )

    def beta_or_infinity(self, results: Values) -> Array:
        """β, with infinity where no failure was found."""
        return np.where(results["flags"] & BIT["no_failure_found"], np.inf, results["beta"])

    def assess(self, study: Study, columns: Mapping[str, Any], count: int) -> dict[str, Array]:
        """Every result but `utilisation`, from columns that have one value or `count`."""
        from scipy.special import ndtr

        from ...chance.analysis import analyse
        from ..limit_state import LimitState

        results, pairs = study.results.blank(study.results, count), self.settings["correlation"]
        for name, procedure in study.procedures.items():
            assert isinstance(procedure.function, Sizing)
            size, breaks_limit = procedure.function.results(study.resolve_formulas(columns))
            results[study.results.found[name].result][:], columns = size, {**columns, name: size}
            results["flags"][:] = np.where(
                np.isnan(size), BIT["not_designed"], breaks_limit * BIT["design_breaks_limit"]
            )
        medians, variables = study.resolve(columns), len(study.distributions)
        first = LimitState(study, medians, []).results(np.arange(count), np.zeros((count, 1, variables)))["mode"][:, 0]
        if not len(valid := np.flatnonzero((first != INVALID) & (results["flags"] != BIT["not_designed"]))):
            return results

        state, points = LimitState(study, at_rows(medians, valid), pairs), np.arange(len(valid))
        found = analyse(state, len(valid), variables, len(study.model.mode_names), self._samples, self.settings["seed"])
        at_design_point, located = state.values(points, found.u[:, None]), ~np.isnan(found.u[:, 0])
        own_flags = state.results(points, found.u[:, None])["flags"][:, 0]
        unloaded = (found.mode == UNLOADED) & ~located
        flags = found.flags | {
            "outside_range": own_flags & study.model.flag_mask("out_of_range") != 0,
            "no_failure_found": found.flags["no_failure_found"] & ~unloaded,
        }
        results["beta"][valid] = np.where(unloaded, np.inf, found.beta)
        results["beta_error"][valid], results["mode"][valid] = np.where(unloaded, 0, found.error), found.mode
        results["failure_probability"] = ndtr(-results["beta"])
        results["flags"][valid] |= sum(BIT[name] * raised.astype(np.uint16) for name, raised in flags.items())
        results["alpha"][:, valid] = state.alpha(found.u).T * np.where(flags["fails_at_medians"], 1, -1) + 0.0
        results["design_point"][:, valid] = [at_design_point[name][:, 0] for name in study.results.scattered]
        return results

    def in_batches(
        self, study: Study, given: Mapping[str, Any], values: Mapping[str, Any], request: Request, assess: Assessment
    ) -> dict[str, Array]:
        """Assess the points that are not excluded, a few hundred at a time."""
        shape = request.shape
        varying = {name for name, value in given.items() if np.ndim(value) or study.depends_on.get(name)}
        columns = {**given, **{name: np.broadcast_to(given[name], shape).ravel() for name in varying}}
        kept = study.condition(values) if request.exclude and study.condition else True
        wanted = np.flatnonzero(np.broadcast_to(kept, shape))
        results = study.results.blank(study.results.computed_with((*request.outputs, "flags")), math.prod(shape))
        for start in range(0, len(wanted), POINTS_AT_ONCE):
            rows = wanted[start : start + POINTS_AT_ONCE]
            found = assess(study, at_rows(columns, rows), len(rows))
            if "utilisation" in results:
                found["utilisation"] = _utilisation(study, study.values_at(at_rows(columns, rows), found), len(rows))
            for name, array in results.items():
                array[..., rows] = found[name]
        return study.results.shaped(results, shape, request.precision)

    def compute(
        self, study: Study, given: Mapping[str, Any], values: Mapping[str, Any], request: Request
    ) -> dict[str, Array]:
        return self.in_batches(study, given, values, request, self.assess)


def _utilisation(study: Study, medians: Mapping[str, Any], count: int) -> Array:
    grid = Grid((POINTS_AT_ONCE,), {name: np.ndim(medians[name]) for name in study.model.inputs})
    return compute(study.model, medians, (count,), (), "float64", grid, study.size)["utilisation"]


def read_random_beams(draft: Draft, inner: Kind) -> Kind:
    """Read the key `reliability`."""
    if "samples" in draft.config:
        raise InputError("it takes the place of `samples`. Keep one of the two.")
    return RandomBeams(inner, _read_settings(draft.config["reliability"], of_kind(draft.entries, Distribution)))
