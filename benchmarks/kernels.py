"""The kernels on one core."""

import json
import math
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from sweep.config.loading import load_study
from sweep.cube.layout import Blocks, choose_chunks
from sweep.errors import collect_notices
from sweep.kernels.memory import keep_buffers

from . import numpy_yousif
from .common import Figure, at_least, release, side_by_side
from .grids import GRIDS, RANGES

# Today's sweep leaves a million points to NumPy. These figures are about the blocks of a large run.
_COMPILING = "import runpy, sys, sweep.kernels.compute as c; c.NUMPY_OPERATIONS = 0; "
_COMPILING += "runpy.run_path(sys.argv[1], run_name='__main__')"
_TABLE = {"model": "yousif", "samples": {"method": "random", "count": 1 << 20}}
_TABLE["parameters"] = {name: {"uniform": list(ends)} for name, ends in RANGES.items()}
_LARGE = 10**12


@contextmanager
def _one_core():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@contextmanager
def _timers(folder):
    """Gives a config's best rate under today's sweep and under the release, taking turns."""
    words = [sys.executable, "-c", _COMPILING, Path(__file__).with_name("block_timer.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": folder}

    def rate(timer, config):
        print(json.dumps(config), file=timer.stdin, flush=True)
        return float(timer.stdout.readline())

    with ExitStack() as stack:
        timers = [stack.enter_context(subprocess.Popen(words, env=env, **pipes)) for env in (None, release(folder))]
        yield lambda config: np.max([[rate(timer, config) for timer in timers] for _ in range(25)], axis=0)


def _peers(config):
    """Rates of our kernel, JAX and NumPy on one block, which are checked to agree."""
    from . import jax_yousif

    loaded = load_study(config)
    blocks = Blocks(loaded.shape, choose_chunks(loaded))
    index = blocks.index(blocks.count // 3)
    columns, shape, by_jax = loaded.columns_at(index), loaded.shape_of(index), jax_yousif.compiled(loaded.constants)
    sides = [
        lambda: loaded.compute(columns, (), shape, "float32", blocks.chunks, among=_LARGE)["utilisation"],
        lambda: by_jax(columns)[0],
        lambda: numpy_yousif.evaluate(**loaded.constants, **columns)[0],
    ]
    for side in sides[1:]:
        np.testing.assert_allclose(sides[0](), side(), rtol=1e-6)
    return [math.prod(shape) / seconds / 1e6 for seconds in side_by_side(*sides, rounds=15)]


def kernel(folder):
    keep_buffers()
    with _one_core(), _timers(folder) as rates:
        for name, config in GRIDS.items():
            ours, old = rates(config)
            yield at_least(f"Kernel, {name}: release", ours / old, 1, f"{ours:.0f} and {old:.0f} M/s")
            ours, by_jax, by_numpy = _peers(config)
            yield at_least("The same: JAX", ours / by_jax, 5, f"{ours:.0f} and {by_jax:.0f} M/s")
            yield Figure("The same: NumPy", f"{ours / by_numpy:.0f}x ({by_numpy:.0f} M/s)")
        ours, old = rates(_TABLE)
        yield at_least("Kernel, a table of unrelated beams: release", ours / old, 1, f"{ours:.0f} and {old:.0f} M/s")


def timed_block(config):
    with collect_notices():
        loaded = load_study(config)
    columns = loaded.columns_at([slice(None)] * len(loaded.dims))
    return lambda: loaded.compute(columns, (), loaded.shape, "float32", among=_LARGE)
