import numpy as np
import pytest
from pytest import approx

import sweep
from sweep.equations.expressions import FUNCTIONS
from sweep.shipped import CONFIGS
from tests.helpers import BEAM, INCH, contents, paired, random_loads, span, study


def without(name, beam=BEAM):
    return {key: value for key, value in beam.items() if key != name}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "name", "within"),
    [
        ("yousif", "stirrup_spacing", [600, 30]),
        ("ec2_2004", "height", [0, 2000]),
        ("aci_318_19", "area_bottom", [0, 9000]),
        ("aashto_lrfd", "stirrup_diameter", [0, 25]),
        ("best_estimate", "fc", [10, 100]),
    ],
)
def test_the_stored_value_passes_and_no_nearer_one_does(model, name, within):
    loads = paired(
        **{
            key: values * (0.2 if key == "torque" else 1)
            for key, values in random_loads(1, ["torque", "moment", "shear"], 40).items()
        }
    )
    solved = sweep.evaluate(
        model,
        **without(name),
        **loads,
        solve={"for": name, "within": within},
        precision="float32",
        outputs=["utilisation", "mode"],
    )
    found, required = solved.required.notnull(), solved.required.astype(float).fillna(within[1])

    def utilisation(values):
        return sweep.evaluate(model, **without(name), **loads, **{name: values}, outputs=["utilisation"]).utilisation

    assert found.sum() > 10 and ((utilisation(required) <= 1) == found).all()
    np.testing.assert_allclose(solved.utilisation, utilisation(required), rtol=1e-5)
    nearer = within[0] + (required - within[0]) * paired(share=np.linspace(0.02, 0.9999, 30))["share"].rename(beam="k")
    assert not ((utilisation(nearer.where(nearer > 0, 1e-3)) <= 1) & (abs(required - within[0]) > 1)).any()


def test_strength_that_is_not_monotonic():
    """The height falls as the width grows, so only widths in the middle serve."""
    beam = without("width") | {"height": {"expr": "1100 - width"}, "torque": 150}
    solved = sweep.evaluate(
        "rahal_2013", **beam | {"stirrup_spacing": 100}, solve={"for": "width", "within": [150, 950]}
    )
    area = 150e6 / (0.33 * 30**0.16 * (2100 * 500 * np.pi * 25 * 5) ** 0.35)
    assert float(solved.required) == approx(550 - (550**2 - area) ** 0.5, rel=1e-5)


@pytest.mark.parametrize("function", [*FUNCTIONS, "%", "**", "and"])
def test_formulas_follow_the_parameter_that_is_solved_for(function):
    special = {"%": "x % 0.13", "**": "2**x + x**1.5", "and": "(x > 0.2 and not x == 0.3) or x <= k"}
    text = special.get(function) or f"{function}(x{', k' * (function in ('min', 'max', 'hypot'))})"
    unit = "'1 rad'" if function in ("asin", "acos", "atan") else 1
    beam = BEAM | {
        "k": 0.1,
        "x": {"expr": "height / '2000 mm' + 0 * k"},
        "area_bottom": {"expr": f"1500 + '10 mm2' * ({text}) / {unit}"},
    }
    config = {"model": "space_truss", "parameters": without("height", beam) | {"moment": 400}}
    row = sweep.query(
        config | {"solve": {"for": "height", "within": [300, 1500]}}, columns=["height", "area_bottom"]
    ).iloc[0]
    sheet = sweep.check("space_truss", **beam | {"height": row.required}, moment=400)
    assert (sheet["utilisation"], row.height) == (approx(1, abs=1e-5), row.required)
    assert row.area_bottom == approx(next(item["value"] for item in sheet["inputs"] if item["name"] == "area_bottom"))


@pytest.mark.slow
def test_it_is_compiled_stored_extended_and_queried(tmp_path, small_blocks, monkeypatch):
    def config(count, limit=0.9):
        solve = {"for": "stirrup_area", "within": [1, 200], "utilisation": limit}
        return study("space_truss", {"solve": solve}, torque=span(0, 10 * (count - 1), count), shear=None)

    by_numpy = sweep.run(config(11), tmp_path / "numpy", progress=False).load()
    monkeypatch.setattr("sweep.kernels.compute.NUMPY_OPERATIONS", 0)
    for count in (6, 11):
        sweep.run(config(count), tmp_path / "numba", progress=False)
    assert contents(tmp_path / "numba") == contents(tmp_path / "numpy") and by_numpy.required.units == "mm²"
    # Lampert: T = 2·F0·√(2n·Ft/u), with the top steel the weaker.
    row = sweep.query(tmp_path / "numba", width=300, height=600, stirrup_spacing=150, torque=40, moment=0).iloc[0]
    assert row.required == approx((40e6 / 0.9 / 2e5) ** 2 * 1400 / (2 * 3e5) * 150 / 500, rel=1e-5)
    failed = sweep.query(tmp_path / "numba", where="utilisation > 0.9001")
    assert len(failed) and failed.required.isna().all()
    with pytest.raises(sweep.InputError, match=r"solve.utilisation: was 0.9"):
        sweep.run(config(11, 1), tmp_path / "numba")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"solve": {"for": "stirup_area", "within": [0, 9]}}, "Did you mean 'stirrup_area'"),
        ({"solve": {"for": "height", "within": [300, 900]}}, "also under `parameters`"),
        ({"solve": {"for": "cover", "within": [9, 9]}}, "ends are equal"),
        ({"solve": {"for": "cover", "within": [9, -1]}}, "out of range"),
        ({"solve": {"for": "cover", "within": 9}}, "two ends"),
        ({"solve": {"for": "cover", "within": [9, 50], "utilisation": 0}}, "above 0"),
        ({"solve": {"for": "cover", "within": [9, 50]}, "where": "cover > 20"}, "not known until"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(sweep.InputError, match=words):
        sweep.plan({"model": "yousif", "parameters": BEAM} | changes)


def test_the_eurocode_book_by_hand():
    rows = sweep.query(CONFIGS / "book_eurocode.yaml", height=600, fc=30, shear=200, torque=[40, 78, 80])
    # Ak = 200 × 500 and z = 495. At 45° the struts take 105.6 kN·m alone, or 784 kN, so with 200 kN 78.7 kN·m.
    legs = [(torque / 2e5 + 200e3 / 990) * 150 / (500 / 1.15) for torque in (40e6, 78e6)]
    assert rows.required[:2].tolist() == approx(legs, rel=1e-5)
    assert np.isnan(rows.required[2]) and rows["mode"][2] == "strut"


def test_the_aci_book_by_hand():
    row = sweep.query(
        CONFIGS / "book_aci.yaml", width="14 in", height="24 in", shear="60 kip", torque="28 kip-ft"
    ).iloc[0]
    # In kips and inches: Aoh = 10.5 × 20.5, d = 21.5, and the SI code's Vc is 2.047√fc.
    At = 28 * 12 / (0.75 * 2 * 0.85 * 215.25 * 60)
    Av = (60 / 0.75 - 2.0473e-3 * 4000**0.5 * 14 * 21.5) / (60 * 21.5)
    assert row.required / INCH == approx(0.2 / (At + Av / 2), rel=1e-4)


@pytest.mark.slow
def test_other_steel_that_is_exactly_enough_leaves_no_point_unsolved():
    """At 45° each chord takes half of the shear, and the top bars here hold just that."""
    parameters = {"width": 600, "height": 900, "cover": 60, "stirrup_diameter": 20, "bar_diameter": 40, "fc": 30}
    parameters |= {"theta": 45, "stirrup_spacing": 100, "area_bottom": 6000}
    parameters["shear"] = {"start": 300, "stop": 2000, "count": 200}
    parameters["area_top"] = {"expr": "0.5 * shear / (fy / gamma_s)"}
    config = {"model": "ec2_2004", "parameters": parameters, "solve": {"for": "stirrup_area", "within": [0, 800]}}
    found = sweep.query(config)
    two_legs = found["shear"] * 1e3 * 100 / (0.9 * 800 * 500 / 1.15)  # Eq 6.8
    assert found["required"].to_numpy() == approx(two_legs.to_numpy() / 2, rel=1e-5)
    assert found["utilisation"].max() <= 1
