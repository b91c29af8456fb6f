"""Answers that store nothing, against the run that stores their grid; and each model against the release."""

import shutil

from .common import SWEEP, Figure, at_least, at_most, command, release, save, timed_run
from .grids import BEAM, MODEL_GRIDS, SHAPES, span, study

FAILURES = ("--where", "utilisation > 1", "--count")
SLOW_MODELS = ("aashto_lrfd", "mc2010", "best_estimate")


def _best(folder, *words, env=None):
    """The first turn may compile."""
    return min(command(*SWEEP, *words, env=env, cwd=folder) for _ in range(2))


def answers(folder):
    for shape, config in SHAPES.items():
        run = min(timed_run(folder, "shape", config) for _ in range(2))
        file, cube = folder / "shape.json", folder / "shape.zarr"
        yield Figure(f"The run: {shape}", f"{run.seconds:.1f} s, {run.megabytes:.0f} MB")
        for name, aim, words in (
            ("`--count`", 0.7, ("query", file, *FAILURES)),
            ("`--worst-by`", 0.7, ("query", file, "--worst-by", "width,height")),
            ("`--sort --limit`", 0.7, ("query", file, "--sort", "utilisation", "--desc", "--limit", 10)),
            ("exact sensitivity of the config", 1.2, ("sensitivity", file, "--method", "grid")),
            ("that of the cube", 1.5, ("sensitivity", cube)),
        ):
            used = _best(folder, *words)
            yield at_most(name, used.seconds / run.seconds, aim, f"{used.megabytes / run.megabytes:.2f}x its memory")
        shutil.rmtree(cube)


def _beams(model, points, **loads):
    config = study(
        model,
        width=5,
        height=5,
        fc=round(points / 5e6),
        stirrup_spacing=5,
        area_bottom=4,
        torque=25,
        moment=25,
        shear=16,
    )
    return config | {"parameters": config["parameters"] | loads}


def _against_release(folder, what, aim, timed):
    ours, old = (timed(env).seconds for env in (None, release(folder)))
    return at_least(f"{what}: release", old / ours, aim, f"{ours:.1f} and {old:.1f} s")


def models(folder):
    for name, config in MODEL_GRIDS.items():
        run = min(timed_run(folder, "model", config) for _ in range(2))
        yield Figure(f"A run of {name}, 328 million points", f"{run.seconds:.1f} s")
    shutil.rmtree(folder / "model.zarr")


def _sampled(model, count, **axes):
    drawn = {"fc": {"lognormal": {"mean": 38, "cov": 0.15}}, "fy": {"lognormal": {"mean": 550, "cov": 0.06}}}
    drawn |= {"torque": {"normal": {"mean": 40, "cov": 0.2}}, "moment": {"normal": {"mean": 180, "cov": 0.15}}}
    return {"model": model, "parameters": BEAM | drawn | {"shear": 80} | axes, "samples": {"count": count}}


def passing(folder):
    """Questions that only ask whether a beam passes."""
    for model in SLOW_MODELS:
        grid = save(_beams(model, 1e8), folder / "grid.json")
        drawn = save(_sampled(model, 1 << 18, shear=span(20, 200, 500)), folder / "drawn.json")
        for name, words, more in (
            ("A count", ("query", grid, *FAILURES), ()),
            ("A probability", ("probability", drawn), ("--no-modes",)),
            ("A design search", ("design", grid, "torque=:30", "moment=:300", "shear=:200", "--limit", 1), ()),
        ):

            def timed(env, words=words, more=more):
                return _best(folder, *words, *more, env=env)

            yield _against_release(folder, f"{name} in {model}", 1, timed)


def samples(folder):
    few, many = (_best(folder, "probability", save(_sampled("yousif", n), folder / "s.json")) for n in (10**7, 10**8))
    one = _best(folder, "probability", save(_sampled("yousif", 10**6), folder / "s.json"))
    detail = f"{many.megabytes:.0f} MB in {many.seconds:.0f} s; ten million take {few.megabytes:.0f} MB"
    yield at_most("Memory for 100 million samples: one million", many.megabytes / one.megabytes, 1.1, detail)
