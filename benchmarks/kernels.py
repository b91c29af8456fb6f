"""The kernels on one core."""

import math

import numpy as np

from sweep.cube.layout import Blocks, choose_chunks, pieces
from sweep.errors import collect_notices
from sweep.models import MODELS
from sweep.shipped import templates
from sweep.study.config import load_study
from sweep.study.files import read_config

from . import numpy_yousif
from .common import Figure, at_least, grid, side_by_side, span


def _rates(study, inputs, shapes):
    """Million points a second of the kernel on the first input, and of NumPy on each."""

    def by_numpy(given):
        values = study.resolve(given)
        values = {name: values[name] for name in (*study.given_units, *study.formulas) if name != "span"}
        return lambda: numpy_yousif.evaluate(**values)

    def by_kernel():
        return study.compute(inputs[0], (), shapes[0], "float32")

    expected, found = by_numpy(inputs[0])(), by_kernel()
    np.testing.assert_allclose(found["utilisation"], expected[0], rtol=1e-6)
    np.testing.assert_array_equal(found["mode"], expected[1])
    seconds = side_by_side(by_kernel, *map(by_numpy, inputs), rounds=15)
    return [math.prod(shape) / time / 1e6 for shape, time in zip([shapes[0], *shapes], seconds, strict=True)]


def kernel(folder):
    study = load_study(grid(10**9))
    stored = Blocks(study.shape, choose_chunks(study))
    indices = [stored.index(stored.count // 2), *(pieces(study.shape, size).index(1) for size in (2**13, 2**15, 2**17))]
    ours, same, *smaller = _rates(study, list(map(study.columns_at, indices)), list(map(study.shape_of, indices)))
    yield at_least(
        "Kernel against NumPy on a block of the run, where both share work between beams",
        ours / same,
        25,
        f"{ours:.0f} and {same:.1f} M/s",
    )
    best = max(same, *smaller)
    yield Figure("The same, with NumPy on the block size that suits it best", f"{ours / best:.1f}x ({best:.1f} M/s)")

    whole = study.columns_at([slice(None)] * len(study.dims))
    draw = np.random.default_rng(1)
    beams = {name: draw.choice(whole[name].ravel(), (100, 1, 1)) for name in study.beam_dims}
    loads = {name: whole[name].reshape(whole[name].shape[-2:]) for name in ("torque", "moment")}
    ours, theirs = _rates(study, [beams | loads], [(100, 100, 100)])
    yield at_least(
        "Kernel against NumPy, 100 unrelated beams by 10,000 loads",
        ours / theirs,
        25,
        f"{ours:.0f} and {theirs:.1f} M/s",
    )

    config = grid(10**9)
    config["parameters"] |= {"torque": 50, "moment": 200, "stirrup_spacing": span(75, 300, 25)}
    study = load_study(config)
    crossed = study.columns_at([slice(None)] * len(study.dims))
    table = {name: np.broadcast_to(column, study.shape).ravel() for name, column in crossed.items()}
    inputs = [table, {name: column[:20_000] for name, column in table.items()}, crossed]
    ours, *rows, hoisted = _rates(study, inputs, [(study.size,), (20_000,), study.shape])
    yield at_least(
        "Kernel against NumPy, a table of different beams", ours / max(rows), 3, f"{ours:.0f} and {max(rows):.1f} M/s"
    )
    yield Figure(
        "The same beams as crossed axes, where NumPy shares work", f"{ours / hoisted:.1f}x ({hoisted:.1f} M/s)"
    )


def _load_heavy(model):
    """A hundred beams with 10,000 loads each."""
    config = read_config(templates()[model.name])
    if model.rectangular:
        beam = {"width": span(250, 500, 100), "height": 600, "fc": 30, "stirrup_spacing": 150}
        config = {"model": model.name, "parameters": beam | {"area_bottom": 1500, "area_top": 600}}
    else:
        name = model.parameters[0].name
        fixed = {"fc": 30, "side_cover": 60, "bottom_cover": 40}
        beam = {key: value for key, value in fixed.items() if key in model.inputs}
        config["parameters"] = beam | {name: span(1, 2, 100) if name == "section_scale" else span(12, 30, 100)}
    first, *others = model.load_names
    config["parameters"] |= {first: span(0, 20, 100 if others else 10_000)}
    config["parameters"] |= {name: span(-5, 60, 100) if at == 0 else 10 for at, name in enumerate(others)}
    with collect_notices():
        study = load_study(config)
    columns = study.columns_at([slice(None)] * len(study.dims))
    return lambda: study.compute(columns, (), study.shape, "float32")


def _peer():
    from structuralcodes.codes import mc2010

    for torque in range(2000):
        loads = mc2010.create_load_dict(Med=2e8, Ved=1e5, Ned=0.0, delta_e=0.0)
        mc2010.t_rd(1e4 * torque, 2, 30, 300, 40, 500, 2e5, 1500, loads, 150, 8e4)


def models(folder):
    *seconds, peer = side_by_side(*map(_load_heavy, MODELS.values()), _peer)
    for model, time in zip(MODELS.values(), seconds, strict=True):
        share, rate = seconds[0] / time, f"{1 / time:.0f} M/s"
        if model.rectangular and model.name != "yousif":
            yield at_least(f"`{model.name}` against `yousif`", share, 0.5, rate)
        else:
            yield Figure(f"`{model.name}`", rate)
    what = "`yousif` against a Python loop over structuralcodes' `mc2010.t_rd`, a different check of like size"
    yield Figure(what, f"{round(peer / 2000 / (seconds[0] / 1e6), -1):,.0f}x ({2000 / peer / 1e6:.2f} M/s)")
