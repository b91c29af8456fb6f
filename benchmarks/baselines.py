"""What a whole run is compared with."""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import xarray as xr
import zarr

from sweep.cube.cube import open_cube

from . import numpy_yousif


def numpy_under_dask(cube, target):
    """The NumPy equations through xarray and Dask's threads, with the cube's chunks and codecs."""
    study, chunks = cube.study, dict(zip(cube.study.dims, cube.blocks.chunks, strict=True))
    axes = {d.name: xr.DataArray(d.labels, {d.name: d.labels}).chunk(chunks[d.name]) for d in study.dimensions}

    def block(*columns):
        given = dict(zip(axes, columns, strict=True))
        return numpy_yousif.evaluate(**given, area_top=study.constants["area_top"], shear=given["moment"] / 2)

    results = xr.apply_ufunc(
        block, *axes.values(), dask="parallelized", output_core_dims=[[], []], output_dtypes=[np.float32, np.uint8]
    )
    stored = zarr.open_group(cube.folder.location, mode="r")
    encoding = {name: {"compressors": stored[name].compressors} for name in study.outputs}
    xr.Dataset(dict(zip(study.outputs, results, strict=True))).to_zarr(target, encoding=encoding, consolidated=False)


def write_only(cube, target):
    """Seconds for zarr to write the cube's own arrays, on every core. Reading them is not counted."""
    stored = zarr.open_group(cube.folder.location, mode="r")
    group = zarr.open_group(target, mode="w")
    copies = {}
    for name in cube.study.outputs:
        like = stored[name]
        copies[name] = group.create_array(
            name, shape=like.shape, chunks=like.chunks, dtype=like.dtype, compressors=like.compressors
        )
    indices, seconds = list(cube.blocks), 0.0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for start in range(0, len(indices), 64):
            batch = [(name, index, cube.read(name, index)) for index in indices[start : start + 64] for name in copies]
            started = time.perf_counter()
            list(pool.map(lambda item: copies[item[0]].__setitem__(*item[1:]), batch))
            seconds += time.perf_counter() - started
    return seconds


if __name__ == "__main__":
    numpy_under_dask(open_cube(sys.argv[1]), sys.argv[2])
