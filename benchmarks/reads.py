"""Reading the billion-point cube, in process and over loopback."""

import re
import statistics
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import httpx
import xarray as xr

from sweep.cube.cube import open_cube
from sweep.engine.dispatch import Threads, stream
from sweep.queries.opening import open_source
from sweep.queries.query import prepare
from sweep.queries.selection import narrow

from .common import SWEEP, Figure, at_most, billion, side_by_side
from .grids import three_loads

NAMES = ["utilisation", "mode"]


def _fixing(cube, free, turn=0):
    return {d.name: float(d.labels[(3 + turn) % len(d)]) for d in cube.study.dimensions if d.name not in free}


def _read(cube, fixed):
    source, index = narrow(open_source(cube), fixed)
    return source.fetch(NAMES, index)


def reads(folder):
    path = billion(folder)[0]
    cube, plain = open_cube(path), xr.open_zarr(path, consolidated=False, chunks=None)
    point = _fixing(cube, ())
    ours, theirs = side_by_side(lambda: prepare(cube, point).rows(), lambda: plain.sel(point).load(), rounds=30)
    yield at_most("A point query against plain xarray", ours / theirs, 1.5, f"{1e3 * ours:.1f} ms")

    ratios, shares = [], []
    for free in combinations(cube.study.dims, 2):
        fixed = _fixing(cube, free)
        ours, theirs = side_by_side(lambda f=fixed: _read(cube, f), lambda f=fixed: plain.sel(f).load())
        ratios.append((ours / theirs, ours))
        if set(free) <= set(cube.study.beam_dims):
            touched = list(cube.split(narrow(open_source(cube), fixed)[1]))
            shares.append(len(touched) / cube.blocks.count)
    ratio, seconds = max(ratios)
    yield at_most(f"The worst of all {len(ratios)} 2-D slices", ratio, 1.5, f"{1e3 * seconds:.0f} ms")
    share = 100 * max(shares)
    yield Figure("Share of the cube that a slice across beams reads", f"{share:.1f} % at most", "< 2 %", share < 2)


def scans(folder):
    cube = open_cube(billion(folder)[0])

    def decode():
        blocks = range(cube.blocks.count)
        return sum(stream(lambda block: len([cube.decoded(at, block) for at in (0, 1)]), blocks, Threads()))

    conditions = ("utilisation < 1 and mode == 'Y1'", "mode == 'L2'")
    decoding, scan, rare = side_by_side(decode, *(prepare(cube, {}, where=each).count for each in conditions), rounds=3)
    yield at_most("A condition over a billion points: only decoding", scan / decoding, 2, f"{scan:.1f} s")
    yield Figure("One that the receipts rule out for most blocks", f"{rare:.2f} s")


def _browse(address, cube, number, until):
    """One client's requests: their times, and how many failed."""
    times, errors, pairs = [], 0, list(combinations(cube.study.dims, 2))
    with httpx.Client(base_url=address, timeout=60, trust_env=False) as client:
        while time.monotonic() < until:
            turn = number + len(times)
            free, route = (pairs[turn % len(pairs)], "slice") if turn % 2 else ((), "point")
            started = time.monotonic()
            try:
                errors += client.get(f"/api/cubes/billion/{route}", params=_fixing(cube, free, turn)).status_code != 200
            except httpx.HTTPError:
                errors += 1
            times.append(time.monotonic() - started)
    return times, errors


def service(folder):
    cube = open_cube(billion(folder)[0])
    with subprocess.Popen([*SWEEP, "serve", folder, "--port", "0"], stderr=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+/", server.stderr.readline())[0]
            client = httpx.Client(base_url=address, timeout=60, trust_env=False)
            ratios = []
            for free in (("torque", "moment"), ("width", "height"), ("fc", "torque")):
                fixed = _fixing(cube, free)
                remote, local = side_by_side(
                    lambda f=fixed: client.get("/api/cubes/billion/slice", params=f).raise_for_status(),
                    lambda f=fixed: _read(cube, f),
                    rounds=20,
                )
                ratios.append((remote / local, remote))
            ratio, seconds = max(ratios)
            yield at_most(
                "A slice request against the read in process, worst of 3", ratio, 2, f"{1e3 * seconds:.0f} ms"
            )

            job = (
                client.post("/api/jobs", json={"name": "busy", "config": three_loads(5 * 10**9)})
                .raise_for_status()
                .json()
            )
            until = time.monotonic() + 30
            with ThreadPoolExecutor(20) as pool:
                results = list(pool.map(lambda number: _browse(address, cube, number, until), range(20)))
            running = client.get(f"/api/jobs/{job['id']}").json()["state"] == "running"
            client.delete(f"/api/jobs/{job['id']}")
            times, errors = [t for each, _ in results for t in each], sum(count for _, count in results)
            value = f"{errors} errors in {len(times):,} requests, median {1e3 * statistics.median(times):.0f} ms"
            yield Figure("20 clients for 30 s while a job runs", value, "no error", running and not errors)
        finally:
            server.terminate()
    subprocess.run(["rm", "-rf", folder / "busy.zarr"], check=True)
