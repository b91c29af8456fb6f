"""A new kind of chart is one module, and one line in `KINDS`."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.helpers import study

MODULE = """
import numpy as np

from ..shown.scene import DesignTable, Line, Panel, Scene, axis_around


def ladder(request):
    view = request.view()
    xs = view.labels(view.continuous("x"))
    panel = Panel(axis_around("x", xs), axis_around("rung", xs), lines=[Line(np.column_stack([xs, xs]))])
    return Scene("A ladder", "", [panel], tables=lambda: [DesignTable("x", xs, {"rung": xs})], view=view)
"""
EVERY_ROUTE = """
import json
from pathlib import Path

from sweep.charts import kinds, options

kinds.__path__.append(".")
options.KINDS["ladder"] = options.Kind("ladder.ladder", {"x", "pages"})

import pytest
from fastapi.testclient import TestClient

import sweep
from sweep import cli
from sweep.service.app import create_app
from sweep.service.library import Library
from sweep.service.settings import Settings

config, table = json.loads(Path("study.json").read_text()), "x,rung\\n250.0,250.0\\n300.0,300.0\\n400.0,400.0\\n"
assert "ladder" in sweep.chart.__doc__
assert cli.main(["chart", "ladder", "study.json", "--x", "width", "-o", "cli.csv"]) == 0
sweep.chart("ladder", config, x="width", output="python.csv")
sweep.open("a.zarr").sweep.chart("ladder", x="width", output="accessor.csv")
assert {Path(name).read_text() for name in ("cli.csv", "python.csv", "accessor.csv")} == {table}

settings = Settings()
client = TestClient(create_app(Library(Path.cwd(), settings.limits), settings, None), base_url="http://127.0.0.1")
asked = {"kind": "ladder", "x": "width", "format": "csv"}
assert client.get("/api/cubes/a/chart", params=asked).text == table
assert client.post("/api/chart", json=asked | {"config": config}).text == table

part = {"title": "Ladders", "study": config, "chart": {"kind": "ladder", "x": "width", "pages": ["stirrup_spacing"]}}
Path("book.json").write_text(json.dumps({"title": "Ours", "parts": [part]}))
assert sweep.handbook("book.json", output="book.pdf")[0].read_bytes().startswith(b"%PDF")
with pytest.raises(sweep.InputError, match="by does not apply to a ladder chart"):
    sweep.chart("ladder", config, x="width", by="height")
"""


@pytest.mark.slow
def test_every_route_follows_from_the_table(tmp_path, cube):
    """It has a process of its own, because the routes read the table when they are imported."""
    shutil.copytree(cube, tmp_path / "a.zarr")
    (tmp_path / "ladder.py").write_text(MODULE)
    (tmp_path / "study.json").write_text(json.dumps(study()))
    done = subprocess.run([sys.executable, "-c", EVERY_ROUTE], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
