"""The kernels on one core."""

import json
import math
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from sweep.config.loading import load_study
from sweep.cube.layout import Blocks, choose_chunks
from sweep.errors import collect_notices
from sweep.kernels.compute import contiguous_piece, pieces
from sweep.kernels.memory import keep_buffers
from sweep.kernels.program import program_for, result_keys
from sweep.models import MODELS
from sweep.shipped import templates

from . import numpy_yousif
from .common import Figure, at_least, release, side_by_side
from .grids import GRIDS, MODEL_GRIDS, RANGES

# Today's sweep leaves a million points to NumPy. These figures are about the blocks of a large run.
_COMPILING = "import runpy, sys, sweep.kernels.compute as c; c.NUMPY_OPERATIONS = 0; "
_COMPILING += "runpy.run_path(sys.argv[1], run_name='__main__')"
_TABLE = {"model": "yousif", "samples": {"method": "random", "count": 1 << 20}}
_TABLE["parameters"] = {name: {"uniform": list(ends)} for name, ends in RANGES.items()}
_LARGE = 10**12


@contextmanager
def one_core():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@contextmanager
def timers(folder):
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
        lambda: loaded.compute(columns, (), shape, "float32", blocks.chunks, points_in_job=_LARGE)["utilisation"],
        lambda: by_jax(columns)[0],
        lambda: numpy_yousif.evaluate(**loaded.constants, **columns)[0],
    ]
    for side in sides[1:]:
        np.testing.assert_allclose(sides[0](), side(), rtol=1e-6)
    return [math.prod(shape) / seconds / 1e6 for seconds in side_by_side(*sides, rounds=15)]


def kernel(folder):
    keep_buffers()
    with one_core(), timers(folder) as rates:
        for name, config in GRIDS.items():
            ours, old = rates(config)
            yield at_least(f"Kernel, {name}: release", ours / old, 1, f"{ours:.0f} and {old:.0f} M/s")
            ours, by_jax, by_numpy = _peers(config)
            yield at_least("The same: JAX", ours / by_jax, 5, f"{ours:.0f} and {by_jax:.0f} M/s")
            yield Figure("The same: NumPy", f"{ours / by_numpy:.0f}x ({by_numpy:.0f} M/s)")
        ours, old = rates(_TABLE)
        yield at_least("Kernel, a table of unrelated beams: release", ours / old, 1, f"{ours:.0f} and {old:.0f} M/s")


def _by_jax(loaded, index):
    """JAX iterates a whole piece until its last point is done, so it gets the size of piece that suits it best."""
    from . import jax_graph

    model, values, shape = loaded.model, loaded.resolve(loaded.columns_at(index)), loaded.shape_of(index)
    axes = {name: sum(1 << at for at, size in enumerate(np.shape(values[name])) if size > 1) for name in model.inputs}
    inputs = tuple(axes[name] or repr(float(np.ravel(values[name])[0])) for name in model.inputs)
    evaluate = jax_graph.compiled(program_for(model, result_keys(model, ()), inputs, False).roots)
    arrays, rates = {name: values[name] for name in axes if axes[name]}, []
    for points in (1 << 12, 1 << 16, 1 << 20):
        parts = list(islice(pieces(arrays, shape, contiguous_piece(shape, points)), 32))
        (seconds,) = side_by_side(lambda parts=parts: [evaluate(given) for given, _ in parts], rounds=3)
        rates.append(sum(math.prod(own) for _, own in parts) / seconds / 1e6)
    return max(rates), evaluate(parts[0][0])[0]


def jax(folder):
    """Every model on one block: those that take three loads on a large grid, and the others on their own configs."""
    keep_buffers()
    with one_core(), collect_notices():
        for name in dict.fromkeys([*MODEL_GRIDS, *MODELS]):
            loaded = load_study(MODEL_GRIDS.get(name) or _filling_a_block(name))
            blocks = Blocks(loaded.shape, choose_chunks(loaded))
            index = blocks.index(blocks.count // 3)
            shape, (theirs, found) = loaded.shape_of(index), _by_jax(loaded, index)
            block = partial(
                loaded.compute, loaded.columns_at(index), (), shape, "float32", blocks.chunks, points_in_job=_LARGE
            )
            np.testing.assert_allclose(np.broadcast_to(found, shape), block()["utilisation"], rtol=2e-5)
            ours = math.prod(shape) / side_by_side(block, rounds=5)[0] / 1e6
            yield at_least(f"Kernel, {name}: JAX", ours / theirs, 1, f"{ours:.0f} and {theirs:.1f} M/s")


def _filling_a_block(model):
    """The model's shipped study, with its axes refined to about a million points."""
    loaded = load_study(templates()[model])
    count = int(1e6 ** (1 / sum(each.is_axis for each in loaded.dimensions)))

    def refined(axis):
        values = np.linspace(axis.labels.min(), axis.labels.max(), count)
        return replace(axis, labels=values, columns={axis.name: values}) if list(axis.columns) == [axis.name] else axis

    return replace(loaded, dimensions=tuple(map(refined, loaded.dimensions)))


def timed_block(config):
    with collect_notices():
        loaded = load_study(config)
    columns = loaded.columns_at([slice(None)] * len(loaded.dims))
    return lambda: loaded.compute(columns, (), loaded.shape, "float32", points_in_job=_LARGE)
