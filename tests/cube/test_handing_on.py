"""Cubes as zips, and on a static server that the tests start on loopback."""

import os
import shutil
import threading
import time
import warnings
import zipfile
from contextlib import nullcontext
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
import xarray as xr
import zarr
from fastapi.testclient import TestClient

import sweep
from sweep.service.app import create_app
from sweep.service.library import Library
from sweep.service.settings import Limits, Settings
from tests.helpers import DATA, chunk_files, plain, save, study

POINT = {"width": 300, "height": 600, "stirrup_spacing": 150, "torque": 40, "moment": 100}


def test_a_zip_is_a_cube_wherever_one_is_read(cli, cube):
    assert cli("pack", cube, "-o", "a.zip").status == cli("verify", "a.zip").status == 0
    xr.testing.assert_equal(sweep.open("a.zip").load(), plain(cube))
    xr.testing.assert_equal(xr.open_zarr(zarr.storage.ZipStore("a.zip"), consolidated=False).load(), plain(cube))
    shutil.make_archive("by_hand", "zip", cube.parent, cube.name)
    assert sweep.query("by_hand.zip", **POINT).equals(sweep.query(cube, **POINT))


def test_a_run_makes_extends_and_protects_a_zip(cli, tmp_path):
    assert cli("run", save(study(), "a.json"), "-o", "a.zip").status == 0
    assert "Extended" in cli("run", save(study(width=[250, 300, 400, 500]), "a.json"), "-o", "a.zip").out
    assert cli("run", save(study(fc=40), "a.json"), "-o", "a.zip").status == 2
    assert sweep.open("a.zip").sizes["width"] == 4 and sorted(path.name for path in tmp_path.iterdir()) == [
        "a.json",
        "a.zip",
    ]
    with zipfile.ZipFile("photos.zip", "w") as other:
        other.writestr("site.jpg", "keep")
    assert "is not a cube" in cli("run", "a.json", "-o", "photos.zip", "--overwrite").err


@pytest.mark.parametrize(
    ("name", "size", "message"),
    [
        ("../outside", 1, "leads outside"),
        ("/etc/x", 1, "leads outside"),
        ("zarr.json", 1, "twice"),
        ("big", 10**8, "too large"),
    ],
)
def test_a_zips_names_and_sizes_are_not_trusted(cli, cube, name, size, message):
    sweep.pack(cube, "a.zip")
    with warnings.catch_warnings(action="ignore"), zipfile.ZipFile("a.zip", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, bytes(size))
    assert message in cli("info", "a.zip").err


def test_a_damaged_zip_is_an_error_and_can_be_repaired(cli, cube):
    data, chunk = sweep.pack(cube, "a.zip").read_bytes(), chunk_files(cube, "utilisation")[0].read_bytes()
    Path("a.zip").write_bytes(data.replace(chunk, chunk[::-1]))
    assert "is damaged" in cli("query", "a.zip", "--format", "csv").err
    assert cli("verify", "a.zip", "--repair").status == 0
    xr.testing.assert_equal(sweep.open("a.zip").load(), plain(cube))
    Path("cut.zip").write_bytes(data[:-100])
    assert "cut short" in cli("info", "cut.zip").err


@pytest.fixture
def web(cube, tmp_path, monkeypatch):
    """Python's own server, which serves no byte ranges. `faults` are what it does to the next requests for chunks."""
    monkeypatch.setattr("sweep.cube.folder.RETRY_PAUSES", (0.01,) * 4)
    monkeypatch.setattr("sweep.cube.web_folder.SILENT_SECONDS", 0.3)
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            server.requests.append(self.path)
            fault = server.faults.pop() if server.faults and "/c/" in self.path else None
            if fault == "silence":
                return time.sleep(0.6)
            return self.send_error(fault) if fault else super().do_GET()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as server:
        server.requests, server.faults, server.cube = [], [], shutil.copytree(cube, tmp_path / "a b.zarr")
        server.url = f"http://127.0.0.1:{server.server_port}/a b.zarr"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_a_point_over_http_takes_a_handful_of_requests_and_survives_passing_faults(web, cube):
    assert sweep.query(web.url, **POINT).equals(sweep.query(cube, **POINT))
    assert len(web.requests) <= 8 and sum("/c/" in path for path in web.requests) == 2
    web.faults = [503, "silence", 500]
    xr.testing.assert_equal(sweep.open(web.url).load(), plain(cube))


def test_no_fault_of_a_server_becomes_a_fill_value(web):
    opened = sweep.open(web.url)
    web.faults = ["silence"] * 9
    with pytest.raises(sweep.CubeError, match="did not answer in time"):
        sweep.query(web.url, **POINT)
    web.faults = []
    chunk_files(web.cube, "utilisation")[0].unlink()
    with pytest.raises(sweep.CubeError, match="is missing"):
        opened.utilisation.load()
    sweep.run(study(fc=40), web.cube, overwrite=True, progress=False)
    with pytest.raises(sweep.CubeError, match="has changed"):
        opened["mode"].load()
    with pytest.raises(sweep.InputError, match="can only be read"):
        sweep.run(study(), web.url)


def test_the_sample_of_format_3_opens_with_its_labels():
    sample = sweep.open(DATA / "cube_version_3.zip")
    assert sample.attrs["format_version"] == 3 and sample.mu.attrs["long_name"] == "Moment ratio"
    assert float(sample.required.sel(mu=0.2, tau=0, method="nearest")) == pytest.approx(1 - 0.6**0.5, abs=2e-4)


def test_a_folder_of_zips_is_served_and_no_request_names_an_address(cube, tmp_path):
    sweep.pack(cube, tmp_path / "packed.zip")
    (tmp_path / "photos.zip").write_bytes(b"not a zip")
    app = create_app(Library(tmp_path, Limits()), Settings(), None)
    with TestClient(app, base_url="http://127.0.0.1") as client:
        assert [each["name"] for each in client.get("/api/cubes").json() if each["complete"]] == ["packed"]
        found = client.get("/api/cubes/packed/point", params=POINT).json()
        assert found["utilisation"] == pytest.approx(float(plain(cube).utilisation.sel(POINT)))
        assert client.get("/api/cubes/http:%2F%2F127.0.0.1:1%2Fa").status_code == 404


def test_a_name_that_windows_reserves_is_pointed_out(tmp_path, notices):
    config = study(aux=[1, 2], shear={"expr": "50 * aux"})
    with pytest.raises(sweep.InputError, match="Rename it") if os.name == "nt" else nullcontext():
        sweep.run(config, tmp_path / "a.zarr", progress=False)
        assert "Windows allows no folder" in notices[-1]
    assert not list(tmp_path.glob(".*.lock"))
