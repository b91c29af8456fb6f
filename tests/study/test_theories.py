"""Users' theories: written as plain functions, stored as data, and never run from a cube or a request."""

import cProfile
import json
import random
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest

import sweep
from sweep.kernels.compute import compute_one
from sweep.study.loading import load_model
from sweep.study.stored_theory import from_data
from tests.helpers import BEAM, chunk_files, mode_names, plain, save, span

SOURCE = """
import numpy as np
import sweep

@sweep.theory
def elastic_core(width, height, fc, torque, k=0.33):
    Tcr = k * np.sqrt(fc) * (width * height) ** 2 / (2 * (width + height))
    return {"cracking": abs(torque) / Tcr}
"""
GRID = {"width": 300, "height": span(400, 800, 5), "fc": [25, 36], "torque": span(0, 50, 11)}


def by_hand(height, fc, torque):
    return 1e6 * torque * 2 * (300 + height) / (0.33 * fc**0.5 * (300 * height) ** 2)


@pytest.fixture
def study(cli):
    Path("theory.py").write_text(SOURCE)
    return save({"model": "theory.py", "parameters": GRID}, "study.json")


def test_a_theory_works_in_every_command(cli, study):
    beam = ["width=300", "height=600", "fc=36", "torque=20"]
    assert json.loads(cli("check", "theory.py:elastic_core", *beam, "--json").out)["utilisation"] == pytest.approx(
        by_hand(600, 36, 20)
    )
    assert cli("run", study, "-o", "a.zarr").status == 0
    data = plain("a.zarr")
    np.testing.assert_allclose(
        data.utilisation, by_hand(data.height, data.fc, data.torque).transpose(*data.utilisation.dims), rtol=1e-6
    )
    for words in (
        ["check", "theory.py", *beam, "-o", "sheet.pdf"],
        ["compare", *beam, "--models", "theory.py,cracking"],
        ["sensitivity", study, "--method", "grid"],
        ["design", "a.zarr", "--load", "torque=20"],
        ["validate", "--model", "theory.py"],
        ["laws", "theory.py"],
    ):
        assert (reply := cli(*words)).status == 0, reply.err
    solved = {"model": "theory.py", "parameters": {"width": 300, "height": 600, "torque": 40}}
    found = sweep.query(solved | {"solve": {"for": "fc", "within": [10, 90]}})
    assert by_hand(600, found["required"][0], 40) == pytest.approx(1, rel=1e-5)


def test_its_cube_needs_no_file(cli, study):
    cli("run", study, "-o", "a.zarr")
    Path("theory.py").unlink()
    chunk_files("a.zarr", "utilisation")[0].unlink()
    assert cli("verify", "a.zarr", "--repair").status == 0
    row = sweep.query("a.zarr", height=650, fc=30, torque=7, exact=True)
    assert row["utilisation"][0] == pytest.approx(by_hand(650, 30, 7))
    assert cli("chart", "contour", "a.zarr", "fc=25", "--x", "height", "--y", "torque", "-o", "a.png").status == 0


def test_an_edited_theory_is_refused_and_the_difference_named(cli, study):
    cli("run", study, "-o", "a.zarr")
    Path("theory.py").write_text(SOURCE + "# a comment\n")
    assert cli("run", study, "-o", "a.zarr").status == 0
    Path("theory.py").write_text(SOURCE.replace("** 2", "** 2.1"))
    reply = cli("run", study, "-o", "a.zarr")
    assert reply.status == 2 and "Tcr was" in reply.err and "2.1" in reply.err


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("k = 0.3 if fc > 50 else 0.4", "np.where"),
        ("k = __import__('math').sqrt(fc) + math.sqrt(fc)", "np.sqrt"),
        ("k = max(fc, 3)", "np.maximum"),
        ("k = np.sort(fc)", "np.sort"),
    ],
)
def test_what_cannot_be_traced_is_told_with_its_line(cli, study, line, advice):
    Path("theory.py").write_text(SOURCE.replace("    Tcr =", f"    {line}\n    Tcr ="))
    reply = cli("plan", study)
    assert reply.status == 2 and "line 7" in reply.err and advice in reply.err and "Traceback" not in reply.err


def test_numpys_functions_give_numpys_values(engine):
    def function(fc, torque, gap: Annotated[float, "mm"] = 3):
        table = np.interp(fc, [20, 40, 60], [1.0, 1.5, 1.7]) + np.clip(fc, 30, 50) ** 0.3 + np.log10(fc)
        other = np.where(fc > 45, np.tanh(gap), np.exp(-gap)) + np.hypot(np.sin(fc), np.arctan2(gap, fc))
        return {"only": abs(torque) / (1e7 * (table + other))}

    fc = np.linspace(10, 80, 29)
    found = sweep.evaluate(sweep.theory(function), fc=fc, torque=-20).utilisation
    np.testing.assert_allclose(found, function(fc, 20e6)["only"], rtol=1e-12)


def test_the_load_factor_is_found_for_each_mode():
    @sweep.theory
    def circle(torque, moment):
        return {"squares": (torque / 50e6) ** 2 + moment / 100e6, "line": abs(torque) / 200e6}

    sheet = sweep.check(circle, torque=30, moment=20)
    assert sheet["utilisation_by_mode"] == pytest.approx({"squares": 0.1 + 0.37**0.5, "line": 0.15})


def test_nan_or_a_negative_utilisation_is_invalid_and_counted(notices):
    @sweep.theory
    def unsound(fc, torque):
        return {"root": abs(torque) / (1e7 * np.sqrt(fc - 20)), "line": abs(torque) * (60 - fc) / 1e9}

    found = sweep.evaluate(unsound, fc=[10, 40, 70], torque=5)
    assert list(mode_names(found)) == ["invalid", "root", "invalid"]
    assert np.isnan(found.utilisation[[0, 2]]).all() and "2 of 3 points are invalid" in notices[-1]


@pytest.mark.parametrize("model", ["yousif", "ec2_2004"])
def test_a_theory_can_add_a_mode_to_one_of_ours(model):
    @sweep.theory
    def with_a_limit(width, height, fc, stirrup_spacing, area_bottom, area_top, torque, moment):
        return sweep.modes(model, **{k: v for k, v in locals().items() if k != "model"}) | {"twist": abs(torque) / 25e6}

    for torque, moment in ((10, 300), (24, 10)):
        ours = sweep.check(model, **BEAM, torque=torque, moment=moment)["utilisation"]
        found = sweep.check(with_a_limit, **BEAM, torque=torque, moment=moment)["utilisation"]
        assert found == pytest.approx(max(ours, torque / 25))


def test_a_damaged_graph_is_refused_or_is_plain_arithmetic(study):
    sound, draw = json.loads(load_model("theory.py").graph), random.Random(17)
    odd = [None, -1, 10**9, 1.5, "", "__import__('os')", "loop", "state", "item", [], [[0]], {}, True, "a\nb"]

    def damaged(value):
        if isinstance(value, list | dict) and value and draw.random() < 0.9:
            key = draw.choice(list(value) if isinstance(value, dict) else range(len(value)))
            copy = value.copy()
            copy[key] = damaged(value[key])
            return copy
        return draw.choice(odd)

    refused = 0
    for turn in range(1500):
        data = sound | {"nodes": damaged(sound["nodes"])} if turn % 2 else damaged(sound)
        try:
            model = from_data(json.dumps(data))
        except sweep.InputError:
            refused += 1
        else:
            assert isinstance(compute_one(model, dict.fromkeys(model.inputs, 300.0))["utilisation"], float)
    assert refused > 1000
    with pytest.raises(sweep.InputError, match="cannot be used"):
        from_data(json.dumps(sound | {"nodes": sound["nodes"] * 20_000}))


def test_a_theory_keeps_its_steps_under_a_profiler():
    def tube(width, torque):
        strength = 1e5 * width
        return abs(torque) / strength

    sheet = cProfile.Profile().runcall(sweep.check, sweep.theory(tube), width=300, torque=15)
    assert sheet["utilisation"] == pytest.approx(0.5) and sheet["steps"][0]["symbol"] == "strength"
