"""The memory that many rows take: written by the command, and asked of the service by a crowd."""

import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache

import httpx
import psutil

from .common import SWEEP, Figure, at_most, command, timed_run
from .grids import study

CLIENTS = 20
QUERY, SLICE = "/api/cubes/rows/query", "/api/cubes/rows/slice"
POINT = "/api/cubes/rows/point?width=250&height=500&fc=25&stirrup_spacing=75&torque=0&moment=-100"
REQUESTS = {
    "a million rows of CSV": ("POST", QUERY, {"limit": 10**6, "format": "csv"}),
    "a slice of a million points": ("GET", f"{SLICE}?width=250", None),
    "100,000 rows of JSON": ("POST", QUERY, {"limit": 10**5, "sort": "utilisation"}),
}


@cache
def _cube(folder):
    """Six million points, a million for each width."""
    timed_run(folder, "rows", study(width=6, height=10, fc=10, stirrup_spacing=10, torque=25, moment=40))
    return folder / "rows.zarr"


def exports(folder):
    for ending in ("csv", "parquet"):
        words = [*SWEEP, "query", _cube(folder), "-o", folder / f"rows.{ending}"]
        whole = command(*words)
        for flags in (["--limit", "5000000"], ["--limit", "5000000", "--sort", "utilisation"]):
            part = command(*words, *flags)
            what = f"Memory for `{' '.join(flags)}` to {ending}, against all six million rows"
            detail = f"{part.megabytes:.0f} and {whole.megabytes:.0f} MB, {part.seconds:.0f} and {whole.seconds:.0f} s"
            yield at_most(what, part.megabytes / whole.megabytes, 1.1, detail)


def _download(client, request):
    method, path, body = request
    with client.stream(method, path, json=body) as reply:
        return sum(map(len, reply.raise_for_status().iter_bytes()))


def _under_load(client, server, request):
    """The server's peak memory in MB while the crowd is served, and the longest wait for one point."""
    peak = longest = 0
    with ThreadPoolExecutor(CLIENTS) as pool:
        downloads = [pool.submit(_download, client, request) for _ in range(CLIENTS)]
        while not all(each.done() for each in downloads):
            started = time.monotonic()
            client.get(POINT).raise_for_status()
            longest = max(longest, time.monotonic() - started)
            for _ in range(20):
                peak = max(peak, server.memory_info().rss / 1e6)
                time.sleep(0.02)
    assert len({each.result() for each in downloads}) == 1
    return peak, longest


def _work_after_leaving(client, server):
    """The processor's seconds that the server spends after a client has given up on an export."""
    with suppress(httpx.ReadTimeout):
        client.post(QUERY, json={"limit": 5 * 10**6, "format": "csv"}, timeout=3)
    before = sum(server.cpu_times()[:2])
    time.sleep(5)
    return sum(server.cpu_times()[:2]) - before


def crowd(folder):
    words = [*SWEEP, "serve", _cube(folder).parent, "--port", "0", "--read-only"]
    with psutil.Popen(words, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+/", server.stderr.readline())[0]
            with httpx.Client(base_url=address, timeout=None, trust_env=False) as client:
                for what, request in REQUESTS.items():
                    peak, longest = _under_load(client, server, request)
                    value = f"{peak:.0f} MB; a point meanwhile takes {longest:.1f} s at most"
                    yield Figure(f"{CLIENTS} clients who each ask for {what}", value, "< 1 GB", peak < 1000)
                seconds = _work_after_leaving(client, server)
                yield Figure("Work on an export after its client has left", f"{seconds:.1f} s", "< 1 s", seconds < 1)
        finally:
            server.terminate()
