import json

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from scipy.optimize import brentq

import sweep
from calibration.fit import fit
from sweep.charts import api
from sweep.models.best_estimate.declaration import FITTED
from sweep.shipped import CONFIGS
from sweep.validation.lab_sets import ACCURACY_FILE
from sweep.validation.scores import accuracy
from tests.helpers import BEAM, paired, real_beams


def check(**given):
    return sweep.check("best_estimate", **BEAM | given)


def test_the_constants_and_the_quoted_figures_are_those_of_the_data():
    assert fit() == FITTED, "run `python -m calibration`"
    figures = accuracy()
    assert figures == json.loads(ACCURACY_FILE.read_text()), "run `make docs`"
    found = {(each["model"], each["set"]): (each["mean"], each["cov"]) for each in figures}
    for name, low, high, cov in (
        ("pure_torsion", 0.95, 1.1, 0.135),
        ("shear_no_stirrups", 0.95, 1.1, 0.15),
        ("yousif_failure", 0.9, 1.15, 0.15),
        ("nielsen_failure", 0.9, 1.15, 0.15),
    ):
        assert low < found["best_estimate", name][0] < high and found["best_estimate", name][1] <= cov
    assert found["rahal_2013", "pure_torsion"] == approx((1.06, 0.133), abs=0.0051)


def test_pure_bending_is_that_of_plane_sections():
    force = 1500 * 500
    assert check(area_top=0, moment=100)["moment_capacity"] == approx(force * (550 - force / (2 * 30 * 300)) / 1e6)


@pytest.mark.parametrize(("spacing", "area"), [(100, 6000), (200, 4000), (300, 3000)])
def test_shear_with_stirrups_is_near_the_simplified_mcft(spacing, area):
    def excess(V):
        strain = (V * 800 / 495 + V) / (2 * 2e5 * area)
        steel = 2 * np.pi * 25 * 500 / spacing / np.tan(np.radians(29 + 7000 * strain))
        return V - (0.4 / (1 + 1500 * strain) * 30**0.5 * 300 + steel) * 495

    sheet = check(stirrup_spacing=spacing, area_bottom=area, area_top=3000, shear=100, moment=80)
    assert (sheet["shear_capacity"], sheet["mode"]) == (approx(brentq(excess, 1, 2e6) / 1e3, rel=0.05), "stirrups")


@pytest.mark.parametrize("load", ["torque", "moment", "shear", "axial"])
def test_it_is_continuous_in_every_load(load):
    given = real_beams(7, 96)
    given |= {
        "stirrup_diameter": np.where(np.arange(96) % 4, 10.0, 0.0),
        "area_top": given["area_top"] * ((np.arange(96) % 3 > 0) | (given["prestress_bottom"] > 0)),
    }
    size = np.abs(given.pop(load)).max()

    def utilisation(values):
        return sweep.evaluate(
            "best_estimate", **paired(**given), **{load: values}, outputs=["utilisation"]
        ).utilisation.values

    below, at, above = utilisation([-1e-6, 0, 1e-6]).T
    np.testing.assert_allclose([below, above], [at, at], rtol=1e-3, atol=1e-3)
    # Closing in on each beam's steepest stretch, a step would keep its size.
    low, width, shares = np.full(96, -size), 2 * size, np.linspace(0, 1, 101)
    for _ in range(4):
        values = xr.DataArray(low[:, None] + width * shares, dims=("beam", "step"))
        rises = np.abs(np.diff(utilisation(values), axis=1))
        low, width = low + width * shares[rises.argmax(axis=1)], width / 100
    assert rises.max() < 1e-4


@pytest.mark.parametrize(
    ("given", "mode"),
    [
        ({"moment": 200}, "bottom"),
        ({"torque": 50, "area_top": 500}, "top"),
        ({"shear": 300, "moment": 100}, "stirrups"),
        ({"torque": 50, "area_top": 4000, "area_bottom": 4000, "stirrup_spacing": 50, "cover": 15}, "strut"),
        ({"torque": 50, "area_top": 4000, "area_bottom": 4000, "stirrup_spacing": 50, "cover": 60}, "spalling"),
        ({"shear": 100, "moment": 80, "stirrup_diameter": 0}, "diagonal_tension"),
        ({"moment": 200, "area_bottom": 9000}, "compression_zone"),
        ({"moment": 20, "area_bottom": 60, "area_top": 60}, "cracking"),
    ],
)
def test_it_names_a_physical_mode(given, mode):
    assert check(**given)["mode"] == mode


def test_the_band_holds_nine_tests_in_ten_and_widens_without_them():
    for name in ("torsion_tests", "shear_tests"):
        rows = sweep.query(CONFIGS / "lab" / f"{name}.yaml", columns=["utilisation_p05", "utilisation_p95"])
        assert 0.87 < ((rows.utilisation_p05 < 1) & (rows.utilisation_p95 > 1)).mean() < 0.95
    sheets = [check(torque=50), check(torque=50, moment=150), check(torque=50, moment=150, fc=140)]
    widths = [sheet["utilisation_p95"] / sheet["utilisation_p05"] for sheet in sheets]
    assert widths[0] < widths[1] < widths[2] and "concrete_untested" in sheets[2]["flags"]


def test_the_model_factor_multiplies_strength():
    assert check(torque=50, shear=80, model_factor=1.25)["utilisation"] == approx(
        check(torque=50, shear=80)["utilisation"] / 1.25
    )
    config = CONFIGS / "model_error.yaml"
    assert sweep.probability(config)[0]["overload"]["probability"] > 0.02


def test_sheets_and_captions_state_the_error_and_warn_of_o2(cube):
    assert "CoV 13 %" in check(torque=50)["accuracy"]
    assert "no measured mean" in sweep.check("membrane", thickness=200, fc=30, tau=1)["accuracy"]
    sheet = sweep.check("yousif", **BEAM, torque=50)
    chart = api.build("mode-map", cube, {"width": 300, "height": 600}, api.Options("moment", "torque"), None)
    assert sheet["mode"] == "O2" and all(
        "O2 underestimates" in text and "best_estimate" in text for text in (sheet["accuracy"], chart.caption)
    )
