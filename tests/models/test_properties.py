"""What must hold for any beam, in every model."""

from functools import cache

import numpy as np
import pytest

import sweep
from sweep.models import MODELS
from tests.helpers import mode_names, paired, random_beams, random_loads

SECTION = {"shape": "L", "flange_width": 700, "flange_depth": 150, "web_width": 300, "height": 600}
SECTION |= {"forces": 200, "walls": 250}
MIRRORED = {"Y1": "Y3", "L1": "L3", "C1": "C3", "bottom": "top"}
MIRRORED |= {value: key for key, value in MIRRORED.items()}


def inputs(model):
    draw = np.random.default_rng(5)
    if model.rectangular:
        beams = {name: values for name, values in random_beams(3).items() if name in model.inputs}
    else:
        ranges = {"section_scale": (0.5, 2), "thickness": (80, 400), "fc": (20, 60), "side_cover": (20, 90)}
        ranges |= {"bar_diameter": (6, 32), "bottom_cover": (20, 90)}
        beams = {name: draw.uniform(*ends, 400) for name, ends in ranges.items() if name in model.inputs}
    return beams | random_loads(4, model.load_names)


def options(model):
    return {"section": SECTION} if model.name == "space_truss_polygon" else {}


def evaluate(model, given):
    outputs = ["utilisation", "mode", "utilisation_by_mode"]
    return sweep.evaluate(model.name, options=options(model), outputs=outputs, **paired(**given))


@cache
def every_result(model):
    return sweep.evaluate(model.name, options=options(model), **paired(**inputs(model)))


@pytest.fixture(params=MODELS.values(), ids=MODELS)
def model(request):
    return request.param


@pytest.mark.slow
def test_doubling_the_loads_doubles_utilisation(model):
    given = inputs(model)
    once, twice = evaluate(model, given), evaluate(model, given | {name: 2 * given[name] for name in model.load_names})
    np.testing.assert_allclose(twice.utilisation_by_mode, 2 * once.utilisation_by_mode, rtol=1e-7)
    np.testing.assert_array_equal(twice["mode"], once["mode"])


@pytest.mark.slow
def test_signs_of_torque_and_shear_do_not_matter(model):
    given = inputs(model)
    flipped = {name: -given[name] for name in ("torque", "shear", "tau", "force") if name in given}
    assert evaluate(model, given | flipped).utilisation_by_mode.variable.equals(
        evaluate(model, given).utilisation_by_mode.variable
    )


@pytest.mark.slow
def test_no_nan_from_a_valid_beam_at_any_zero_load(model):
    given = inputs(model)
    result = every_result(model)
    assert [name for name, values in result.data_vars.items() if values.isnull().any()] == []
    unloaded = sum(np.abs(given[name]) for name in model.load_names) == 0
    assert unloaded.any()
    assert ((mode_names(result) == "unloaded") == unloaded).all()
    assert (result.utilisation[unloaded] == 0).all()


@pytest.mark.slow
def test_one_beam_and_many_run_the_same_code(model):
    given = inputs(model)
    many = every_result(model)
    for row in range(4):
        one = sweep.check(model.name, options=options(model), **{name: values[row] for name, values in given.items()})
        assert one["mode"] == mode_names(many)[row]
        assert one["flags"] == model.flag_names(int(many["flags"][row]))
        for name in ("utilisation", *(output.name for output in model.outputs)):
            assert one[name] == pytest.approx(float(many[name][row]), rel=1e-9)


@pytest.mark.parametrize("name", ["yousif", "cracking", "space_truss", "ec2_2004", "aci_318_19"])
def test_a_turned_over_beam_mirrors(name):
    given = inputs(MODELS[name])
    given["moment"][given["moment"] == 0] = 7  # no moment counts as sagging, either way up
    faces = {"_top": "_bottom", "_bottom": "_top"}
    turned = {key.replace(face, faces[face]): given[key] for key in given for face in faces if key.endswith(face)}
    before = evaluate(MODELS[name], given).utilisation_by_mode
    after = evaluate(MODELS[name], given | turned | {"moment": -given["moment"]}).utilisation_by_mode
    order = [MIRRORED.get(mode, mode) for mode in before.failure_mode.values]
    np.testing.assert_allclose(after.sel(failure_mode=order), before, rtol=1e-9, atol=1e-9)
