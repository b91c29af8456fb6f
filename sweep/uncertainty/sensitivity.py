"""Which inputs matter: exact indices from a cube, and Sobol, Morris or a tornado from the kernel."""

import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, about, notify
from ..notation.numbers import whole_number
from ..notation.spelling import read_choice
from ..queries.named_values import Source
from ..queries.opening import is_config, open_source
from ..queries.selection import merged, narrow
from ..study.config import load_study
from ..study.samples import columns_of
from .variance import grid_indices, refuse_constant, refuse_gaps

METHODS = ("grid", "sobol", "morris", "tornado")
Function = Callable[[Array], Array]  # of rows of quantiles, each from 0 to 1
_MORRIS_LEVELS = 8
_MOST_VALUES = 100_000_000


def _problem(names: list[str]) -> dict[str, Any]:
    return {"num_vars": len(names), "names": names, "bounds": [[0.0, 1.0]] * len(names)}


def sobol_indices(function: Function, names: list[str], count: int, seed: int) -> dict[str, dict[str, float]]:
    """First-order and total indices, each with the half-width of its 95 % confidence interval."""
    from SALib.analyze import sobol
    from SALib.sample.sobol import sample

    seed += 1  # SALib takes 0 as unseeded
    values = function(sample(_problem(names), 2 ** math.ceil(math.log2(count)), calc_second_order=False, seed=seed))
    with warnings.catch_warnings(action="ignore"):
        found = sobol.analyze(_problem(names), values, calc_second_order=False, seed=seed)
    keys = {"first": "S1", "total": "ST", "first_confidence": "S1_conf", "total_confidence": "ST_conf"}
    return {name: {key: float(found[theirs][at]) for key, theirs in keys.items()} for at, name in enumerate(names)}


def morris_effects(function: Function, names: list[str], count: int, seed: int) -> dict[str, dict[str, float]]:
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    points = sample(_problem(names), count, num_levels=_MORRIS_LEVELS, seed=seed + 1)
    # Each level stands for the middle of its share of the probability, since a normal has no ends.
    values = function((points * (_MORRIS_LEVELS - 1) + 0.5) / _MORRIS_LEVELS)
    found = analyze(_problem(names), points, values, num_levels=_MORRIS_LEVELS, seed=seed + 1)
    keys = {"mu_star": "mu_star", "mu_star_confidence": "mu_star_conf", "mu": "mu", "sigma": "sigma"}
    return {name: {key: float(found[theirs][at]) for key, theirs in keys.items()} for at, name in enumerate(names)}


class _Factors:
    """A distribution is a factor, and so is a dimension, with each of its selected values equally likely."""

    def __init__(self, source: Source, index: list[Array], output: str) -> None:
        self.source, self.output, study = source, output, source.study
        self.positions = {
            d.name: part[np.argsort(d.labels[part])] if d.is_axis else part
            for d, part in zip(study.dimensions, index, strict=True)
            if d.name != "sample"
        }
        self.drawn = {} if study.reliability else study.distributions  # β has taken them in already
        self.names = [*(name for name, part in self.positions.items() if len(part) > 1), *self.drawn]
        if not self.names:
            raise InputError("Nothing varies. Give a parameter a range or a distribution.")

    def position(self, name: str, quantiles: Any) -> Any:
        part = self.positions[name]
        return part[np.minimum((np.asarray(quantiles) * len(part)).astype(int), len(part) - 1)]

    def value(self, name: str, quantile: float) -> Any:
        study = self.source.study
        if name in study.distributions:
            return float(study.resolve(self._columns({name: quantile}))[name])
        return study.dimension(name).labels[[self.position(name, quantile)]].tolist()[0]

    def _columns(self, quantiles: Mapping[str, Any]) -> dict[str, Any]:
        """What has no quantile here stands at its median."""
        study = self.source.study
        given = columns_of(self.drawn, dict.fromkeys(self.drawn, 0.5) | dict(quantiles))
        for name in self.positions:
            at = self.position(name, quantiles.get(name, 0.5))
            given |= {each: column[at] for each, column in study.dimension(name).columns.items() if each in study.units}
        return given

    def __call__(self, rows: Array) -> Array:
        given = self._columns(dict(zip(self.names, rows.T, strict=True)))
        expression = self.source.expression(self.output)
        values = np.broadcast_to(expression(self.source.at(expression.names, given)), len(rows)).copy()
        refuse_gaps(self.output, int(np.count_nonzero(~np.isfinite(values))), len(values))
        refuse_constant(self.source, self.output, values.mean(), values.std())
        return values


def _tornado(factors: _Factors) -> tuple[float, dict[str, dict[str, Any]]]:
    """One input at a time from the medians, over all its values: the least and the greatest result need not be ends."""
    quantiles = []
    for name in factors.names:
        count = 0 if name in factors.drawn else len(factors.positions[name])
        quantiles.append((np.arange(count) + 0.5) / count if count else np.linspace(0.05, 0.95, 19))
    starts = np.cumsum([1, *map(len, quantiles)])
    rows = np.full((starts[-1], len(quantiles)), 0.5)
    for column, own in enumerate(quantiles):
        rows[starts[column] : starts[column + 1], column] = own
    (base,), *results = np.split(factors(rows), starts[:-1])
    indices = {}
    for name, own, values in zip(factors.names, quantiles, results, strict=True):
        low, high = _extremes(values)
        if name not in factors.drawn and not factors.source.study.dimension(name).is_axis:  # cases have no order
            low, high = sorted((low, high), key=values.__getitem__)
        indices[name] = {"low": float(values[low]), "high": float(values[high]), "swing": float(np.ptp(values))}
        indices[name] |= {"low_input": factors.value(name, own[low]), "high_input": factors.value(name, own[high])}
    return float(base), indices


def _extremes(values: Array) -> list[int]:
    """The positions of the least and the greatest value, in order. An end is preferred to another of its value."""
    last = len(values) - 1
    if abs(values[last] - values[0]) >= np.ptp(values) * (1 - 1e-9):
        return [0, last]
    return sorted([int(values.argmin()), int(values.argmax())])


def sensitivity(
    source: Any,
    select: Mapping[str, Any] | None = None,
    *,
    method: str | None = None,
    output: str | None = None,
    count: int | None = None,
    seed: int | None = None,
    client: Any = None,
    **selection: Any,
) -> dict[str, Any]:
    """Indices for each input, largest first, under `indices`.

    `method` is grid (exact; the default for a cube), sobol (the default otherwise), morris or tornado.
    `output` is any result, or an expression of results and inputs. The default is the utilisation, or β.
    """
    opened = Source(load_study(source, sampled=False)) if is_config(source) else open_source(source)
    narrowed, index = narrow(opened, merged(select, selection))
    study = narrowed.study
    output, drawn = study.model.main_result if output is None else output, study.distributions and not study.reliability
    with about("method"):
        method = read_choice(
            method or ("grid" if (narrowed.cube or study.reliability) and not drawn else "sobol"), METHODS
        )
        if method in ("sobol", "morris") and "correlation" in (study.samples or {}):
            raise InputError(f"{method} needs independent inputs. Leave out `correlation`, or use `reliability` for α.")
    with about("output"):
        unit = narrowed.expression(output).unit or "1"
    result: dict[str, Any] = {"model": study.model_name, "method": method, "output": output, "unit": unit}
    if method == "grid":
        if drawn and "sample" not in study.dims:
            raise InputError("method: a config with distributions has no grid. Use sobol, morris or tornado.")
        if all(len(part) == 1 for part in index):
            raise InputError("Nothing varies. Select more than one value of some dimension.")
        indices = grid_indices(narrowed, index, output, client)
    else:
        if narrowed.cube:
            narrowed.cube.warn_if_stale()
        factors, samples = _Factors(narrowed, index, output), study.samples or {}
        with about("seed"):
            seed = whole_number(samples.get("seed", 0) if seed is None else seed, 0, 2**53) % 2**31
        with about("count"):
            most = _MOST_VALUES // (len(factors.names) * (len(factors.names) + 2))
            usual = 200 if method == "morris" else min(max(samples.get("count", 8192), 64), 2**17, most)
            count = whole_number(usual if count is None else count, 4, most)
        if method == "tornado":
            if "correlation" in samples:
                notify(
                    "A tornado moves one input at a time, so it leaves out their correlation. Sobol's method has it."
                )
            result["base"], indices = _tornado(factors)
        else:
            indices = (sobol_indices if method == "sobol" else morris_effects)(factors, factors.names, count, seed)
            result |= {"count": 2 ** math.ceil(math.log2(count)) if method == "sobol" else count, "seed": seed}
    rank = {"morris": "mu_star", "tornado": "swing"}.get(method, "total")
    return result | {"indices": dict(sorted(indices.items(), key=lambda item: -item[1][rank]))}
