"""A user's theory on two worker processes, against the same function in NumPy under Dask."""

import shutil

import dask.array as da
import numpy as np
from distributed import Client

import sweep

from .common import at_least, side_by_side
from .grids import span

AXES = {"width": (200, 600, 100), "height": (400, 900, 100), "fc": (20, 80, 100), "torque": (1, 200, 100)}


def elastic_core(width, height, fc, torque, k=0.33):
    Tcr = k * np.sqrt(fc) * (width * height) ** 2 / (2 * (width + height))
    return {"cracking": abs(torque) / Tcr}


def theory(folder):
    """Both store a float32 utilisation and a mode for 100 million points, each with its own default compression."""
    config = {"model": sweep.theory(elastic_core), "parameters": {name: span(*ends) for name, ends in AXES.items()}}
    width, height, fc, torque = da.meshgrid(
        *(da.linspace(*ends, chunks=size) for ends, size in zip(AXES.values(), (4, 100, 100, 100), strict=True)),
        indexing="ij",
        sparse=True,
    )

    def by_numpy():
        shutil.rmtree(folder / "numpy.zarr", ignore_errors=True)
        found = elastic_core(width, height, fc, 1e6 * torque)["cracking"]
        arrays = {"utilisation": found.astype("float32"), "mode": da.where(found > 0, 4, 3).astype("uint8")}
        da.compute(*(each.to_zarr(folder / "numpy.zarr" / name, compute=False) for name, each in arrays.items()))

    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as client:
        ours, theirs = side_by_side(
            lambda: sweep.run(config, folder / "theory.zarr", client=client, overwrite=True, progress=False),
            by_numpy,
            rounds=4,
        )
    stored = da.from_zarr(folder / "numpy.zarr" / "utilisation")[7].compute()
    np.testing.assert_allclose(sweep.open(folder / "theory.zarr").utilisation[7], stored, rtol=1e-6)
    yield at_least(
        "A user's theory, 100 million points: NumPy under Dask", theirs / ours, 5, f"{ours:.2f} and {theirs:.2f} s"
    )
