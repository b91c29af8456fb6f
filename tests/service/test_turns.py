"""Heavy requests on a real server: they wait their turn, are streamed, and stop when their client leaves."""

import asyncio
import io
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from types import SimpleNamespace

import httpx
import numpy as np
import pandas as pd
import pytest

import sweep
from sweep.queries.rows import Query
from sweep.service import turns
from tests.helpers import mode_names, plain, study, wait_for

QUERY = "/api/cubes/beams/query"
POINT = "/api/cubes/beams/point?width=300&height=600&stirrup_spacing=150&torque=50&moment=200"
HEAVY = {
    "csv": ("POST", QUERY, {"format": "csv"}),
    "json": ("POST", QUERY, {}),
    "xlsx": ("POST", QUERY, {"format": "xlsx"}),
    "config": ("POST", "/api/query", {"config": study(), "format": "csv"}),
    "slice": ("GET", "/api/cubes/beams/slice?format=csv", None),
}


@pytest.fixture(scope="module")
def address(cube):
    async def notebook_cell():
        return sweep.serve(cube.parent, port=0, read_only=True)

    with ThreadPoolExecutor(1) as apart:  # the browser's tests leave a loop running in this thread
        server = apart.submit(asyncio.run, notebook_cell()).result()
    yield server.url
    server.stop()


@pytest.fixture
def client(address, monkeypatch):
    monkeypatch.setattr(turns, "HEAVY_ROWS", 100)
    monkeypatch.setattr("sweep.service.replies.PIECE_BYTES", 5000)
    for module in ("queries.rows", "service.cube_routes", "service.answers"):
        monkeypatch.setattr(f"sweep.{module}.BATCH_ROWS", 500)
    with httpx.Client(base_url=address, trust_env=False, timeout=60) as connected:
        yield connected


@pytest.fixture
def work(monkeypatch):
    """Counts the exports and their batches, and holds each at its first batch until `go` is set."""
    state, batches = SimpleNamespace(started=[], ended=[], batches=[], go=threading.Event()), Query.batches

    def held(query):
        state.started.append(1)
        try:
            for rows in batches(query):
                state.batches.append(1)
                assert state.go.wait(60)
                yield rows
        finally:
            state.ended.append(1)

    monkeypatch.setattr(Query, "batches", held)
    yield state
    state.go.set()


@pytest.mark.slow
def test_heavy_requests_wait_while_light_ones_are_answered(client, work):
    count = 45  # more than the server has threads
    with ThreadPoolExecutor(count) as pool:
        replies = [pool.submit(client.post, QUERY, json={"format": "csv", "limit": 200}) for _ in range(count)]
        wait_for(lambda: len(work.started) == turns.AT_ONCE)
        time.sleep(0.3)
        light, started = client.get(POINT).status_code, len(work.started)
        work.go.set()
    assert (light, started) == (200, turns.AT_ONCE)
    assert [len(reply.result().text.splitlines()) for reply in replies] == [201] * count


@pytest.mark.parametrize("kind", HEAVY)
def test_a_request_stops_when_its_client_leaves(client, work, kind):
    method, path, body = HEAVY[kind]
    # The last of them leaves while it is still in the line.
    callers = [HTTPConnection("127.0.0.1", client.base_url.port) for _ in range(turns.AT_ONCE + 1)]
    for caller in callers:
        caller.request(method, path, body if body is None else json.dumps(body), {"Content-Type": "application/json"})
    wait_for(lambda: len(work.batches) == turns.AT_ONCE)
    for caller in callers:
        caller.close()
    time.sleep(0.3)
    work.go.set()
    wait_for(lambda: len(work.ended) == turns.AT_ONCE)
    assert client.post(QUERY, json={"limit": 200}).status_code == 200
    assert len(work.started) == len(work.batches) == turns.AT_ONCE + 1


def test_streamed_replies_hold_the_cubes_numbers(client, cube):
    data = plain(cube)
    tables = [pd.DataFrame(client.post(QUERY, json={}).json()["rows"])]
    for method, path, body in (HEAVY["csv"], HEAVY["slice"]):
        tables.append(pd.read_csv(io.BytesIO(client.request(method, path, json=body).content)))
    for table in tables:
        np.testing.assert_array_equal(np.float32(table["utilisation"]), data.utilisation.values.ravel())
        assert table["mode"].tolist() == mode_names(data).ravel().tolist()
    arrays = client.get("/api/cubes/beams/slice").json()
    np.testing.assert_array_equal(np.float32(arrays["utilisation"]), data.utilisation)
    assert client.post(QUERY, json={"where": "utilisation < 0"}).json()["rows"] == []
