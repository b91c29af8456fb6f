"""Today's sweep against the last release, to see that nothing has become slower."""

import shutil

from .common import SWEEP, at_least, command, release, save, timed_run
from .grids import BEAM, MODEL_GRIDS, on_eight_axes, study
from .kernels import one_core, timers

_SEARCHING = ("best_estimate", "aashto_lrfd", "mc2010", "ec2_2004 with an axial force")
_SOLVE = {"solve": {"for": "stirrup_area", "within": [0, 400]}}


def release_kernels(folder):
    jobs = {name: (MODEL_GRIDS[name], 2) for name in _SEARCHING}
    jobs |= {"ec2_2004": (MODEL_GRIDS["ec2_2004"], 1.4), "yousif": (MODEL_GRIDS["yousif"], 1)}
    for model in ("ec2_2004", "aashto_lrfd"):
        jobs[f"solve in {model}"] = MODEL_GRIDS[model] | _SOLVE, 2
        jobs[f"all outputs of {model}"] = MODEL_GRIDS[model] | {"outputs": "all"}, 2
    with one_core(), timers(folder) as rates:
        for name, (config, aim) in jobs.items():
            ours, old = rates(config)
            yield at_least(f"Kernel, {name}: release", ours / old, aim, f"{ours:.1f} and {old:.1f} M/s")


def release_runs(folder):
    """Of 300 million points."""
    for name in _SEARCHING:
        config, sides = MODEL_GRIDS[name], (None, release(folder))
        turns = [[timed_run(folder, "model", config, env).seconds for env in sides] for _ in range(2)]
        ours, old = map(min, zip(*turns, strict=True))
        yield at_least(f"A run of {name}: release", old / ours, 1.6, f"{ours:.1f} and {old:.1f} s")
    shutil.rmtree(folder / "model.zarr")


def release_starts(folder):
    beam = [f"{name}={value}" for name, value in (BEAM | {"torque": 30, "moment": 150, "shear": 100}).items()]
    ten_million = save(on_eight_axes("best_estimate", torque=10, moment=10, shear=20), folder / "ten.json")
    small = save(study("best_estimate", torque=41, moment=41), folder / "small.json")
    for name, aim, words in (
        ("`sweep compare`", 2, ("compare", *beam)),
        ("A run of ten million points", 1.3, ("run", ten_million, "-o", folder / "ten.zarr")),
        ("A mode map", 1.3, ("chart", "mode-map", small, "--x", "moment", "--y", "torque", "-o", folder / "map.png")),
    ):

        def seconds(env, words=words):
            shutil.rmtree(folder / "ten.zarr", ignore_errors=True)
            return command(*SWEEP, *words, env=env, cwd=folder).seconds

        ours, old = (min(seconds(env) for _ in range(3)) for env in (None, release(folder)))
        yield at_least(f"{name}, the second time: release", old / ours, aim, f"{ours:.2f} and {old:.2f} s")
