"""Rules, effects, pairs and indices, against the same sums done plainly on the whole array."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from pytest import approx

import sweep
from tests.helpers import BEAM, mode_names, plain, span, study


@pytest.fixture(params=["numpy", "compiled"])
def sums(request, monkeypatch):
    monkeypatch.setattr("sweep.kernels.sums.COMPILED_FROM", 0 if request.param == "compiled" else 1e30)


def layers(cube, value):
    stored = plain(cube)
    if value == "mode":
        return [(stored["mode"] == code) * 1.0 for code in np.unique(stored["mode"])]
    return [stored.utilisation.astype(float)]


def closed(arrays, names):
    """The share of the variance that these inputs explain."""
    return float(
        sum(each.mean(set(each.dims) - set(names)).var() for each in arrays) / sum(each.var() for each in arrays)
    )


@pytest.mark.parametrize("value", ["utilisation", "mode"])
@pytest.mark.parametrize("stored", [True, False])
def test_pairs_groups_and_indices_along_an_axis_are_exact(cube, value, stored, sums, small_blocks):
    arrays, inputs = layers(cube, value), {"section": ["width", "height"], "torque": ["torque"]}
    inputs |= {"moment": ["moment"], "stirrup_spacing": ["stirrup_spacing"]}
    found = sweep.sensitivity(
        cube if stored else study(), value=value, order=2, along="moment", group={"section": "width,height"}
    )
    for name, members in inputs.items():
        others = set(arrays[0].dims) - set(members)
        assert found["indices"][name] == approx(
            {"first": closed(arrays, members), "total": 1 - closed(arrays, others)}, abs=1e-6
        )
        if name != "moment":
            sliced, along = [each.isel(moment=3) for each in arrays], found["along"]["indices"][name]
            assert (along["first"][3], along["total"][3]) == approx(
                (closed(sliced, members), 1 - closed(sliced, others)), abs=1e-6
            )
    seconds = {frozenset(pair["inputs"]): pair["second"] for pair in found["pairs"]}
    for a, b in combinations(inputs, 2):
        expected = closed(arrays, inputs[a] + inputs[b]) - closed(arrays, inputs[a]) - closed(arrays, inputs[b])
        assert seconds[frozenset((a, b))] == approx(expected, abs=1e-6)


def test_excluded_points_leave_the_first_order_indices(notices):
    config = study(extra={"where": "height >= 1.7 * width"})
    rows = sweep.query(config).dropna(subset="utilisation")
    expected = rows.groupby("height").utilisation.transform("mean").var() / rows.utilisation.var()
    assert sweep.sensitivity(config)["indices"]["height"] == approx({"first": expected})
    assert sweep.sensitivity(config, method="sobol")["indices"]["height"] == approx({"first": expected}, abs=0.01)
    assert "Only first-order" in notices[-1]


def test_correlated_inputs_count_as_one(notices):
    drawn = {name: {"normal": {"mean": 0, "sd": 1}} for name in "abc"}
    samples = {"count": 4096, "correlation": [["a", "b", 0.5]]}
    config = {
        "model": "yousif",
        "parameters": BEAM | drawn | {"torque": {"expr": "50 + a + b + c"}},
        "samples": samples,
    }
    found = sweep.sensitivity(config, value="torque", order=2)
    # The variance of a + b is 3, and that of c is 1.
    assert {name: each["total"] for name, each in found["indices"].items()} == approx(
        {"a+b": 0.75, "c": 0.25}, abs=0.01
    )
    assert found["pairs"][0]["second"] == approx(0, abs=0.01) and "count as one" in notices[-1]


@sweep.theory
def two_ways(width, height, fc, torque):
    return {"first": torque / (width**2 * height * fc**0.5), "second": torque / (width * height**2 * fc**0.5)}


def test_elasticities_are_the_exponents_and_have_two_sides_at_a_change_of_mode():
    config = {"model": two_ways, "parameters": {"width": [300, 700], "height": 600, "fc": 30, "torque": 50}}
    found = sweep.sensitivity(config, method="local", width=320)["indices"]
    assert {name: each["elasticity"] for name, each in found.items()} == approx(
        {"width": -2, "height": -1, "fc": -0.5, "torque": 1}
    )
    at_change = sweep.sensitivity(config, method="local", width=600)["indices"]["width"]
    assert (at_change["below"], at_change["above"], at_change["mode_above"]) == (approx(-2), approx(-1), "second")


def test_the_tables_of_effects_and_pairs(cli, cube, sums):
    stored = plain(cube)
    assert cli("chart", "effects", cube, "-o", "a.csv").status == cli("chart", "pairs", cube, "-o", "b.csv").status == 0
    heights, others = pd.read_csv("a.csv").query("input == 'height (mm)'"), set(stored.dims) - {"height"}
    np.testing.assert_allclose(heights["mean"], stored.utilisation.mean(others), rtol=1e-5)
    np.testing.assert_allclose(heights["standard deviation"], stored.utilisation.std(others), rtol=1e-5)
    np.testing.assert_allclose(heights["greatest"], stored.utilisation.max(others), rtol=1e-5)
    named = stored["mode"].copy(data=mode_names(stored))
    np.testing.assert_allclose(heights["share of Y1"], (named == "Y1").mean(others), rtol=1e-5)
    cell = pd.read_csv("b.csv").query("`first input` == 'torque (kN·m)' and x == 50 and y == 200").iloc[0]
    shares = named.sel(torque=50, moment=200).to_series().value_counts(normalize=True)
    assert (cell["commonest mode"], cell["its share"]) == (shares.index[0], approx(shares.iloc[0]))


def test_a_rule_recovers_a_power_law():
    axes = {"width": span(200, 500, 9), "height": span(400, 900, 9), "torque": span(10, 200, 12), "fc": [25, 35, 50]}
    config = {"model": "cracking", "parameters": axes}
    (found,) = sweep.rules(config, where="torque / (width**2 * height) > '1 MPa'")
    assert found["f1"] > 0.99 and "fc" not in found["rule"] and found["fits"]
    assert sweep.rules(config, where="height > 600 and fc < 40")[0]["rule"] in (
        "height >= '650 mm' and fc <= '35 MPa'",
        "fc <= '35 MPa' and height >= '650 mm'",
    )
    (chequered,) = sweep.rules(config, where="round(width / '37.5 mm' + height / '62.5 mm') % 2 == 0 and fc < 30")
    assert not chequered["fits"] and "No short rule fits" in chequered["remark"]


@pytest.mark.slow
def test_precision_and_recall_are_those_of_the_printed_rule(cli, cube):
    found = json.loads(cli("rules", cube, "--json", "-o", "rules.png").out)
    assert found == json.loads(json.dumps(sweep.rules(study())))
    for each in found:
        both, within, holds = (
            len(sweep.query(cube, where=text))
            for text in (f"({each['rule']}) and {each['condition']}", each["rule"], each["condition"])
        )
        assert (each["precision"], each["recall"], each["share"]) == approx((both / within, both / holds, holds / 5940))
    assert found[0]["f1"] > 0.85 and "no design check" in cli("rules", cube).out


@pytest.mark.slow
def test_another_models_result_in_any_expression(cube):
    rows = sweep.query(
        cube, where="aci_318_19.utilisation > 1.6 * utilisation", columns=["aci: aci_318_19.utilisation"]
    )
    row = rows.iloc[len(rows) // 2]
    beam = BEAM | {name: row[name] for name in ("width", "height", "stirrup_spacing", "torque", "moment")}
    assert (
        row["aci"] == approx(sweep.check("aci_318_19", **beam, shear=80)["utilisation"])
        and row["aci"] > 1.6 * row["utilisation"]
    )
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        (rule,) = sweep.rules(cube, where="aci_318_19.utilisation > 1.6 * utilisation", client=client)
        assert sweep.sensitivity(cube, order=2, client=client) == sweep.sensitivity(cube, order=2)
    assert rule["share"] == approx(len(rows) / 5940)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["sensitivity", "--group", "a=width,hieght"], "height"),
        (["sensitivity", "--group", "a=width", "--group", "b=width,height"], "two groups"),
        (["sensitivity", "--along", "fc"], "along"),
        (["sensitivity", "--method", "tornado", "--order", "2"], "cannot give order 2"),
        (["sensitivity", "--method", "local", "width=250,300"], "one beam"),
        (["rules", "--where", "utilisation"], "not a condition"),
        (["rules", "--where", "aci.utilisation > 1"], "aci_318_19"),
    ],
)
def test_bad_questions_get_a_clear_error(cli, cube, words, message):
    reply = cli(words[0], cube, *words[1:])
    assert reply.status == 2 and message in reply.err
