"""The Python API teaches itself: every public function names its arguments, and has an example that works."""

import doctest
import inspect
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import sweep
from tests.helpers import BEAM, mode_names, span

FUNCTIONS = [name for name in sweep.__all__ if not name.endswith("Error")]
# The examples take these two as given. The manual's reference shows them.
AXES = {"height": [500, 600, 700], "torque": span(0, 100, 11), "moment": span(0, 300, 7)}
STUDY = {"model": "yousif", "parameters": BEAM | AXES}


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_documents_every_argument_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(sweep, name)
    text = inspect.getdoc(function)
    described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^([*\w, ]+?)(?: :.*)?$", text)))
    assert [each for each in inspect.signature(function).parameters if each not in described] == []
    known = {"sweep": sweep, "beam": BEAM, "study": STUDY, "Path": Path, "json": json}
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, known, name, None, 0))
    assert outcome.attempted and not outcome.failed


def test_results_are_brief_and_stay_plain_data():
    result = sweep.check("ec2_2004", **BEAM, torque=30, moment=100)
    assert isinstance(result, dict) and len(repr(result)) < 1000 and "stirrups" in repr(result)
    assert json.loads(json.dumps(result))["mode"] == result["mode"]
    assert pickle.loads(pickle.dumps(result))._repr_html_().startswith("<table>")
    named = sweep.plan({"model": "yousif", "parameters": BEAM, "cases": [{"name": "<b>", "torque": 1}]})
    assert "<b>" not in named._repr_html_() and "&lt;b&gt;" in named._repr_html_()
    assert isinstance(models := sweep.list_models(), list) and len(repr(models)) < 4000


def test_the_accessor_names_modes_and_charts_a_selection(cube):
    whole = sweep.open(cube)
    np.testing.assert_array_equal(whole.sweep.mode, mode_names(whole))
    part = whole.sel(width=300, height=600, stirrup_spacing=150)
    assert part.sweep.mode_map(x="moment", y="torque").axes[0].get_ylabel() == "torque (kN·m)"
    assert len(part.sweep.query(where="utilisation < 1")) == int((part.utilisation < 1).sum())
    assert "where" in inspect.signature(part.sweep.query).parameters


@pytest.mark.slow
def test_the_example_notebook_runs(tmp_path, monkeypatch):
    notebook = json.loads((Path(__file__).parent.parent / "docs" / "example.ipynb").read_text("utf-8"))
    monkeypatch.chdir(tmp_path)
    variables = {}
    for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
        exec("".join(cell["source"]), variables)
    assert variables["found"]["indices"] and (tmp_path / "beams.html").exists()
