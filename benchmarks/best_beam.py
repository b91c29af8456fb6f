"""`optimise` against SciPy's `differential_evolution` on our own kernel, and against counting the whole grid.

All times are the processor's, summed over threads, so they stand for one core.
"""

import io
import math
import time
from contextlib import redirect_stderr, redirect_stdout

import numpy as np
from scipy.optimize import differential_evolution

import sweep
from sweep.cli import main
from sweep.config.loading import load_study
from sweep.kernels.compute import Grid, compute
from sweep.kernels.tracing import at_given_loads
from sweep.study.kinds.best_beam.ranking import ranked

from .best_beam_grid import million_candidates
from .common import Figure, at_least, at_most, save, timed_run

MODELS = ("ec2_2004", "aci_318_19", "aashto_lrfd")
LOADS = ("moment", "torque", "shear")
SCIPY_LOADS = 40
TOLERANCES = (0.01, 0.001)  # SciPy's own, and a closer one
PENALTY = 1e4  # far above the carbon of any beam


def _with(config, **parameters):
    return config | {"parameters": config["parameters"] | parameters}


def _cpu_seconds(function, *arguments, **keywords):
    started = time.process_time()
    result = function(*arguments, **keywords)
    return time.process_time() - started, result


class Evolution:
    """Gives SciPy every help: whole numbers, tables of the candidates' values, and a generation in one call."""

    def __init__(self, config):
        self.search = load_study(config).kind.search
        self.study = self.search.study
        self.model = at_given_loads(self.study.model)
        self.constants = self.study.resolve({})
        tables = ranked(self.search, {name: self.constants[name] for name in self.search.of_beam(self.search.taken)})
        self.tables = {name: np.broadcast_to(table, self.search.shape) for name, table in tables.values.items()}
        self.inputs = [name for name in self.model.inputs if name in self.tables]
        self.grid = Grid((128,), {name: int(name in (*self.inputs, *LOADS)) for name in self.model.inputs})

    def _penalised_carbon(self, generation, load):
        positions = tuple(generation.astype(np.intp))
        values = self.constants | load | {name: self.tables[name][positions] for name in self.inputs}
        shape = positions[0].shape
        found = compute(self.model, values, shape, ["flags"], grid=self.grid, among=10**12, with_mode=False)
        excess = np.clip(np.nan_to_num(found["utilisation"], nan=10) - 1, 0, 10)
        broken_limits = np.bitwise_count(found["flags"] & self.search.limit_mask)
        return self.tables["carbon"][positions] + PENALTY * (excess + broken_limits + (excess > 0))

    def least_carbon(self, load, tolerance, seed):
        """It stops once the costs of its population agree to within the tolerance."""
        bounds = [(0, size - 1) for size in self.search.shape]
        settings = {"integrality": [True] * len(bounds), "vectorized": True, "updating": "deferred", "polish": False}
        found = differential_evolution(self._penalised_carbon, bounds, (load,), tol=tolerance, rng=seed, **settings)
        return found.fun


def _scipy_seconds_and_hits(evolution, cube, tolerance):
    rng = np.random.default_rng(0)
    carried = cube.optimum.to_series().dropna()
    evolution.least_carbon(dict.fromkeys(LOADS, 1.0), tolerance, seed=0)  # compiles
    seconds, hits = 0.0, 0
    for at in rng.choice(len(carried), SCIPY_LOADS, replace=False):
        load = dict(zip(carried.index.names, carried.index[at], strict=True))
        used, carbon = _cpu_seconds(evolution.least_carbon, load, tolerance, seed=at)
        assert carbon >= carried.iloc[at] * (1 - 1e-6), f"SciPy found a better beam at {load}"
        seconds += used
        hits += math.isclose(carbon, carried.iloc[at], rel_tol=1e-6)
    return seconds / SCIPY_LOADS, hits


def _seconds_to_count(folder, config):
    """For the whole grid. It is scaled up from all the loads on four of the 77 sections."""
    whole = {key: value for key, value in config.items() if key != "optimise"}
    sample = _with(whole, width=[250, 450], height=[500, 800])
    words = ["query", save(sample, folder / "whole.json"), "--where", "utilisation > 1", "--count"]
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        turns = [_cpu_seconds(main, words) for _ in range(2)]  # the first may compile
    assert not any(status for _, status in turns)
    return min(turns)[0] * load_study(whole).size / load_study(sample).size


def _few_loads(config):
    return _with(config, moment={"start": 0, "stop": 800, "step": 100}, torque={"start": 0, "stop": 150, "step": 15})


def optimise(folder, models=MODELS):
    for model in models:
        config, path = million_candidates(model), folder / "best.zarr"
        sweep.run(_few_loads(config), path, overwrite=True, progress=False)  # compiles
        seconds, cube = _cpu_seconds(sweep.run, config, path, overwrite=True, progress=False)
        each = seconds / cube.optimum.size
        evolution = Evolution(config)
        for tolerance in TOLERANCES:
            scipy_each, hits = _scipy_seconds_and_hits(evolution, cube, tolerance)
            detail = f"{each * 1e3:.1f} and {scipy_each * 1e3:.0f} ms a load"
            yield at_least(f"The best beam in {model}: SciPy at tol={tolerance}", scipy_each / each, 30, detail)
            yield Figure("Loads at which SciPy found the optimum", f"{hits} of {SCIPY_LOADS}")
        counting = _seconds_to_count(folder, config)
        yield at_least("The same: `--count` of the whole grid", counting / seconds, 3, f"{counting:.0f} s to count")


def optimise_memory(folder):
    """The smaller study still has a block for each of two cores. Run `optimise` first, so that neither compiles."""
    config = million_candidates(MODELS[0])
    smaller = _with(config, moment={"start": 0, "stop": 800, "step": 160})
    fewer, all_loads = (timed_run(folder, "best", each).megabytes for each in (smaller, config))
    detail = f"{all_loads:.0f} and {fewer:.0f} MB"
    yield at_most("Memory of `optimise` for 6,355 loads: 930", all_loads / fewer, 1.2, detail)
