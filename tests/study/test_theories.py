"""Users' theories: written as plain functions, stored as data, and never run from a cube or a request."""

import cProfile
import inspect
import json
import random
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pytest

import sweep
from sweep.kernels.compute import compute_one
from sweep.models import MODELS
from sweep.notation.config_files import read_config
from sweep.shipped import CONFIGS
from sweep.theories.loading import load_model
from sweep.theories.model_lookup import configured_model
from sweep.theories.stored_theory import from_data
from sweep.validation.seeded_beams import seeded_beams
from tests.helpers import BEAM, chunk_files, mode_names, paired, plain, save, span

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


ZSUTTY_BEAM = {"width": 300, "height": 600, "fc": 30, "area_bottom": 2500, "shear_span": 1620}


@sweep.theory
def zsutty(width, height, fc, area_bottom, shear_span, shear):
    d = 0.9 * height
    return {"crack": abs(shear) / (2.2 * np.cbrt(fc * area_bottom / (width * shear_span)) * width * d)}


def test_the_shear_span_does_not_grow_with_the_loads():
    by_hand = 2.2 * (30 * 2500 / (300 * 540) * 540 / 1620) ** (1 / 3) * 300 * 540 / 1e3
    found = sweep.evaluate(zsutty, **ZSUTTY_BEAM, shear=[1, 10, 100, 500])
    np.testing.assert_allclose(found.shear_capacity, by_hand)


def test_a_formula_in_the_shear_span_is_scored_on_the_shear_tests():
    (result,) = sweep.validate(model=zsutty)
    # The first test: b 127, d 203.2, a 812.8, As 1013, fc 59.27, and 58.3 kN.
    strength = 2.2 * (59.27 * 1013 / (127 * 812.8)) ** (1 / 3) * 127 * 0.9 * 1.1 * 203.2 / 1e3
    assert result["count"] == 200 and result["tests"][0]["ratio"] == pytest.approx(58.3 / strength)


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_a_wrapped_model_equals_itself_with_every_parameter_in_use(name):
    model = MODELS[name]
    options = read_config(CONFIGS / f"{name}.yaml").get("options", {})
    beams = seeded_beams(configured_model(model, options), 60, 3, {})
    beams = {each: values for each, values in beams.items() if each != "fcu" or "fc" not in beams}

    def wrapped(**inputs):
        return sweep.modes(name, **inputs, **options)

    wrapped.__signature__ = inspect.Signature([inspect.Parameter(each, 3) for each in beams])
    wrapped.__annotations__ = {each: Annotated[float, model.inputs[each].unit] for each in beams}
    ours = sweep.evaluate(name, outputs=["utilisation"], options=options, **paired(**beams)).utilisation
    theirs = sweep.evaluate(sweep.theory(wrapped), outputs=["utilisation"], **paired(**beams)).utilisation
    loaded = np.any([beams[load] != 0 for load in model.load_names], axis=0)
    assert np.isfinite(ours[loaded]).sum() > 15
    np.testing.assert_allclose(np.minimum(theirs, 1e9)[loaded], np.minimum(ours, 1e9)[loaded], rtol=1e-7)


@pytest.mark.parametrize(
    "excess", [lambda shear: (abs(shear) - 100e3) / 60e3, lambda shear: np.sqrt((abs(shear) - 100e3) / 60e3)]
)
def test_a_mode_that_has_no_value_under_small_loads(excess, engine):
    found = sweep.evaluate(sweep.theory(lambda shear: excess(shear)), shear=[120, 200, 251, 900, 1e5])
    np.testing.assert_allclose(found.shear_capacity, 160)


def test_a_mode_that_leaps_from_no_value_to_failure_is_invalid():
    assert sweep.check(sweep.theory(lambda shear: 2 + np.sqrt(shear - 100e3)), shear=300)["mode"] == "invalid"


def test_a_default_that_looks_like_the_other_unit_gets_a_notice(notices):
    def struts(shear, angle: Annotated[float, "deg"] = np.pi / 4, theta=np.pi / 4, dip: Annotated[float, "deg"] = 30):
        return abs(shear) / (1e5 * np.sin(angle + theta + dip))

    load_model(sweep.theory(struts))
    assert len(notices) == 1 and notices[0].startswith("angle: its default, 0.785398, is read in degrees")
    load_model(sweep.theory(lambda shear, theta=45: abs(shear) * theta))
    assert "is read in radians" in notices[1]


@pytest.mark.parametrize(
    "function", [np.tan, lambda x: 1 / np.cos(x), lambda x: 1 / np.sin(x), lambda x: 1 / np.tan(x)]
)
def test_angles_have_numpys_sign_at_right_angles(function):
    def clipped(shear, angle: Annotated[float, "deg"]):
        return abs(shear) / 1e3 * (3 + np.clip(function(angle), -2.5, 2.5))

    angles = np.array([-270, -180, -90, 45, 90, 180, 270, 360.0])
    found = sweep.evaluate(sweep.theory(clipped), shear=1, angle=angles).utilisation
    np.testing.assert_allclose(found, clipped(1e3, np.radians(angles)), atol=1e-12)


def test_a_key_that_names_a_result_gets_a_notice(notices):
    load_model(sweep.theory(lambda shear: {"shear": abs(shear) / 1e5, "theta": 0.7}))
    assert len(notices) == 1 and "returns 'theta'" in notices[0] and "outputs=" in notices[0]


@sweep.theory(outputs={"strength": "kN", "angle": "deg"})
def iterating(width, fc, shear, form: Literal["mean", "design"] = "mean", halved: bool = False):
    factor = 1.5 if form == "design" else 1.0
    strength = sweep.root(lambda V: 100 * width * fc / factor / (1 + V / 1e5) - V, 0.0, 1e8)
    angle = sweep.argmin(lambda x: np.tan(x) + fc / 10 / np.tan(x), 0.1, 1.5)
    if halved:
        strength = strength / 2
    return {"crack": abs(shear) / strength, "strength": strength, "angle": angle}


def strength_by_hand(fc, factor=1.0):
    return 50 * (np.sqrt(1 + 4 * 100 * 300 * fc / factor / 1e5) - 1)


def test_roots_minima_and_outputs(engine):
    fc = np.array([20.0, 30, 90])
    found = sweep.evaluate(iterating, width=300, fc=fc, shear=50)
    np.testing.assert_allclose(found.strength, strength_by_hand(fc), rtol=1e-11)
    np.testing.assert_allclose(found.angle, np.degrees(np.arctan(np.sqrt(fc / 10))), rtol=1e-7)
    called = iterating(300, fc, 50e3)
    np.testing.assert_allclose(
        [called["strength"] / 1e3, np.degrees(called["angle"])], [found.strength, found.angle], 1e-7
    )


def test_a_root_that_moves_with_the_loads_or_is_not_there():
    theory = sweep.theory(lambda shear, top=1e9: sweep.root(lambda x: x**2 - abs(shear) / 1e5, 0, top))
    assert sweep.check(theory, shear=25)["shear_capacity"] == pytest.approx(100)
    assert sweep.check(theory, shear=25, top=0.1)["mode"] == "invalid"
    assert (
        sweep.check(sweep.theory(lambda shear: sweep.root(lambda x: shear / (x - 1), 0, 3)), shear=1)["mode"]
        == "invalid"
    )


def test_options_are_kept_by_the_cube(tmp_path):
    assert sweep.check(iterating, width=300, fc=30, shear=1, halved=True)["strength"] == pytest.approx(
        strength_by_hand(30) / 2
    )
    config = {
        "model": iterating,
        "options": {"form": "design"},
        "parameters": {"width": 300, "fc": [20, 30], "shear": 9},
    }
    sweep.run(config | {"outputs": "all"}, cube := tmp_path / "a.zarr", progress=False)
    assert sweep.query(cube, fc=25, exact=True).strength[0] == pytest.approx(strength_by_hand(25, 1.5))
    with pytest.raises(sweep.InputError, match=r"options\.form"):
        sweep.run(config | {"options": {"form": "mean"}}, cube, progress=False)


@pytest.mark.parametrize(
    "line", ["k = __import__('scipy.optimize').optimize.brentq(lambda x: x - fc, 0, 99)", "while k < fc: k = 2 * k"]
)
def test_scipys_solvers_and_while_point_to_ours(cli, study, line):
    Path("theory.py").write_text(SOURCE.replace("    Tcr =", f"    {line}\n    Tcr ="))
    assert "sweep.root(f, low, high)" in cli("plan", study).err
