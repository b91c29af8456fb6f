"""Rules, effects, indices and look-ups, beside PRIM, SALib and xarray."""

import math
import shutil
import sys
import time
import warnings
from functools import partial

import numpy as np
import pandas as pd

import sweep

from .common import SWEEP, Figure, at_least, at_most, command, timed_run
from .grids import RANGES, span, study

NINE = {"torque": (5, 150, 12), "moment": (20, 600, 12), "shear": (20, 500, 8), "width": (250, 500, 5)}
NINE |= {"height": (500, 900, 5), "fc": (25, 60, 5), "stirrup_spacing": (75, 250, 5), "area_bottom": (800, 4000, 5)}
NINE |= {"area_top": (300, 1500, 4)}


def _nine(model, **counts):
    axes = {name: span(low, high, counts.get(name, count)) for name, (low, high, count) in NINE.items()}
    return {"model": model, "parameters": axes}


def _timed(function):
    started = time.perf_counter()
    return function(), time.perf_counter() - started


def _prim_f1(inputs, holds):
    """Of the best box along PRIM's peeling, on the very points that it was fitted to."""
    with warnings.catch_warnings(action="ignore"):
        from ema_workbench.analysis import prim

        steps = prim.Prim(inputs, holds.astype(int), threshold=0.1).find_box().peeling_trajectory
    return (2 * steps.coverage * steps.density / (steps.coverage + steps.density)).max()


def rules(folder):
    """On each mode that governs over 5 % of three cubes, and on where their beams pass."""
    ours, theirs, seconds = [], [], np.zeros(2)
    for model in ("yousif", "ec2_2004", "best_estimate"):
        cube = sweep.run(_nine(model), folder / f"{model}.zarr", progress=False)
        found, taken = _timed(lambda cube=cube: [*sweep.rules(cube), *sweep.rules(cube, where="utilisation <= 1")])
        random, seconds[0] = np.random.default_rng(1), seconds[0] + taken
        inputs = pd.DataFrame({name: random.choice(cube[name].values, 15_000) for name in NINE})
        rows = sweep.query(cube, at=inputs)
        for each in (each for each in found if each["share"] > 0.05):
            f1, taken = _timed(partial(_prim_f1, inputs, rows.eval(each["condition"]).to_numpy()))
            ours, theirs, seconds[1] = [*ours, each["f1"]], [*theirs, f1], seconds[1] + taken
    yield Figure(
        f"Mean F1 of {len(ours)} rules", f"{np.mean(ours):.3f} in {seconds[0]:.0f} s", "≥ 0.83", np.mean(ours) >= 0.83
    )
    yield Figure("The same by PRIM", f"{np.mean(theirs):.3f} in {seconds[1]:.0f} s")
    exact, exact_seconds = _timed(lambda: sweep.sensitivity(cube, order=2)["indices"])
    sampled, sampled_seconds = _timed(lambda: sweep.sensitivity(cube, order=2, method="sobol")["indices"])
    error = max(abs(sampled[name][key] - exact[name][key]) for name in exact for key in exact[name])
    yield Figure(
        "Indices of order 2, exact; and by SALib",
        f"{exact_seconds:.1f} s; {sampled_seconds:.1f} s, off by up to {error:.3f}",
    )


def insight(folder):
    """On 125 million points in nine dimensions, as a share of the run that stores them."""
    run = min(timed_run(folder, "nine", _nine("yousif", torque=25, moment=25, shear=16), None) for _ in range(2))
    cube, picture = folder / "nine.zarr", ("-o", folder / "picture.png")
    yield Figure("The run", f"{run.seconds:.1f} s, {run.megabytes:.0f} MB")
    for name, aim, words in (
        ("effects", 2, ("chart", "effects", cube, *picture)),
        ("pairs", 2, ("chart", "pairs", cube, *picture)),
        ("order 2", 2, ("sensitivity", cube, "--order", 2)),
        ("along", 2, ("sensitivity", cube, "--along", "torque")),
        ("a group", 2, ("sensitivity", cube, "--group", "section=width,height")),
        ("of the mode", 2, ("sensitivity", cube, "--value", "mode")),
        ("rules", 5, ("rules", cube)),
    ):
        used = min(command(*SWEEP, *words) for _ in range(2))
        yield at_most(name, used.seconds / run.seconds, aim, f"{used.seconds:.1f} s, {used.megabytes:.0f} MB")
    shutil.rmtree(cube)


_INTERP = """
import sys, pandas, xarray
table = pandas.read_csv(sys.argv[2])
points = {name: xarray.DataArray(column.to_numpy(), dims="row") for name, column in table.items()}
xarray.open_zarr(sys.argv[1], consolidated=False).utilisation.interp(points).compute()
"""


def look_ups(folder):
    """100,000 interpolated points of a cube of 500 MB in memory."""
    counts = {"width": 25, "height": 50, "torque": 250, "moment": 400}
    sweep.run(study(**counts), cube := folder / "look.zarr", progress=False)
    random, file = np.random.default_rng(1), folder / "points.csv"
    pd.DataFrame({name: random.uniform(*RANGES[name], 100_000) for name in counts}).to_csv(file, index=False)
    ours = command(*SWEEP, "query", cube, "--at", file, "--interpolate", "-o", folder / "rows.csv")
    theirs = command(sys.executable, "-c", _INTERP, cube, file)
    detail = f"{ours.seconds:.1f} s in {ours.megabytes:.0f} MB, and {theirs.seconds:.1f} s in {theirs.megabytes:.0f} MB"
    yield at_least(
        f"Look-ups in {math.prod(counts.values()):,} points: xarray", theirs.seconds / ours.seconds, 1, detail
    )
