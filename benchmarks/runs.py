"""Whole runs, from the command line."""

import os
import shutil
import subprocess
import sys

from sweep.cube.cube import open_cube
from sweep.engine.runner import Run
from sweep.study.config import load_study

from .baselines import write_only
from .common import SWEEP, Figure, at_least, at_most, billion, command, grid, start_up

HEAVY = ("numba", "xarray", "zarr", "distributed")


def _seconds(folder, points):
    """From the first task to the last, as the run's own summary gives it."""
    os.sync()
    return Run().into(folder / "timed.zarr", load_study(grid(points)), overwrite=True).seconds


def run(folder):
    cube, ours = billion(folder)
    size = open_cube(cube).receipts["bytes"].sum() / 1e9
    yield Figure("A billion points, `sweep run` from start to end", f"{ours.seconds:.1f} s, {size:.1f} GB on disk")
    yield Figure("Its peak memory", f"{ours.megabytes:.0f} MB", "< 1000 MB", ours.megabytes < 1000)
    theirs = command(sys.executable, "-m", "benchmarks.baselines", cube, folder / "numpy.zarr").seconds
    shutil.rmtree(folder / "numpy.zarr")
    yield at_least("Against NumPy under Dask and xarray", theirs / ours.seconds, 8, f"{theirs:.0f} s")
    writing = write_only(open_cube(cube), folder / "copy.zarr")
    shutil.rmtree(folder / "copy.zarr")
    yield at_most("Against only writing the same arrays", ours.seconds / writing, 2.5, f"{writing:.1f} s")

    # Ten small runs for each large one, in turns, so that both meet the same share of the machine's noise.
    rounds = [[sum(_seconds(folder, size) for _ in range(10**9 // size)) for size in (10**8, 10**9)] for _ in range(2)]
    small, large = map(min, zip(*rounds, strict=True))
    change = f"{100 * (large / small - 1):+.0f} % ({small:.1f} and {large:.1f} ns)"
    yield Figure("Time a point from 1e8 to 1e9, start-up aside", change, "within 15 %", abs(large / small - 1) <= 0.15)


def start(folder):
    imports = min(command(sys.executable, "-c", f"import {', '.join(HEAVY)}").seconds for _ in range(4))
    tiny = start_up(folder).seconds
    yield at_most(
        "A tiny run against importing its four libraries", tiny / imports, 3, f"{tiny:.1f} and {imports:.1f} s"
    )
    log = subprocess.run([sys.executable, "-X", "importtime", *SWEEP[1:], "--help"], capture_output=True, text=True)
    loaded = [name for name in HEAVY if f" {name}\n" in log.stderr]
    yield Figure("Those that `sweep --help` imports", ", ".join(loaded) or "none", "none", not loaded)
