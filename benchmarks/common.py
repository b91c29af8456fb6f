"""The benchmark's grid, and its stopwatches."""

import json
import os
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple

SWEEP = [sys.executable, "-m", "sweep"]


class Figure(NamedTuple):
    what: str
    value: str
    target: str = ""
    met: bool | None = None


def at_least(what, ratio, target, detail):
    return Figure(what, f"{ratio:.{2 if ratio < 3 else 1}f}x ({detail})", f"≥ {target:g}x", ratio >= target)


def at_most(what, ratio, target, detail):
    return Figure(what, f"{ratio:.2f}x ({detail})", f"≤ {target:g}x", ratio <= target)


def span(start, stop, count):
    return {"start": start, "stop": stop, "count": count}


def grid(points):
    """Reinforced beams with 10,000 loads each, sagging and hogging. The first axis sets the size."""
    return {
        "model": "yousif",
        "parameters": {
            "width": span(250, 500, points // 10**8) if points > 10**8 else 300,
            "height": span(500, 900, 10),
            "fc": span(25, 60, 10),
            "stirrup_spacing": span(75, 300, 10),
            "area_bottom": span(600, 4000, 10),
            "area_top": 600,
            "torque": span(0, 200, 100),
            "moment": span(-100, 600, 100),
            "span": "2 m",
            "shear": {"expr": "moment / span"},
        },
    }


def save(config, path):
    Path(path).write_text(json.dumps(config))
    return str(path)


def side_by_side(*functions, rounds=7):
    """The best time of each. They take turns, so that a busy spell on the machine slows all alike."""
    best = [float("inf")] * len(functions)
    for _ in range(rounds):
        for at, function in enumerate(functions):
            started = time.perf_counter()
            function()
            best[at] = min(best[at], time.perf_counter() - started)
    return best


class Usage(NamedTuple):
    seconds: float
    megabytes: float


# A child's peak memory starts from its parent's, so a small process starts the command and reports on it.
_MEASURE = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def command(*words):
    os.sync()  # so that no command pays for writing out the one before
    done = subprocess.run([sys.executable, "-c", _MEASURE, *map(str, words)], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    seconds, peak = map(float, done.stdout.split())
    return Usage(seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


def timed_run(folder, name, config, *flags):
    file = save(config, folder / f"{name}.json")
    subprocess.run(["rm", "-rf", folder / f"{name}.zarr"], check=True)
    return command(*SWEEP, "run", file, "-o", folder / f"{name}.zarr", *flags)


@cache
def start_up(folder):
    """A tiny run, with its kernel compiled already."""
    tiny = grid(10**8)
    tiny["parameters"] |= {"height": 600, "fc": 30, "stirrup_spacing": 150, "area_bottom": [900, 1500]}
    return min(timed_run(folder, "tiny", tiny) for _ in range(4))


@cache
def billion(folder):
    """The cube that the later sections read, and what it took to write."""
    start_up(folder)
    return folder / "billion.zarr", min(timed_run(folder, "billion", grid(10**9)) for _ in range(2))
