import numpy as np
import pandas as pd
import pytest
from pytest import approx

import sweep
from benchmarks import numpy_yousif
from sweep.models import MODELS
from sweep.shipped import templates
from tests.helpers import BEAM, DATA, mode_names, paired, random_beams, random_loads

# From a separate NumPy calculation of the equations; not lab data.
CHECKS = pd.read_csv(DATA / "yousif_check_values.csv")


@pytest.mark.parametrize("model", ["yousif", "cracking"])
def test_check_values_mode_by_mode(model):
    inputs = paired(**{name: CHECKS[name].to_numpy() for name in CHECKS if name in MODELS["yousif"].inputs})
    result = sweep.evaluate(model, **inputs)
    for mode in MODELS[model].failure_modes:
        np.testing.assert_allclose(result.utilisation_by_mode.sel(failure_mode=mode), CHECKS[f"u_{mode}"], rtol=1e-5)
    if model == "yousif":
        np.testing.assert_allclose(result.utilisation, CHECKS["utilisation"], rtol=1e-5)
        assert mode_names(result).tolist() == CHECKS["mode"].tolist()


def test_random_beams_match_the_numpy_equations():
    given = random_beams(1) | random_loads(2, ["torque", "moment", "shear"])
    given["area_bottom"] += 50
    given["area_top"] += 50
    result = sweep.evaluate("yousif", **paired(**given))
    modes, cracking = numpy_yousif.by_mode(**given)
    np.testing.assert_allclose(result.utilisation_by_mode.T, modes, rtol=1e-9, atol=1e-14)
    np.testing.assert_allclose(result.cracking_utilisation, cracking, rtol=1e-9)


def test_yousif_1974_box_beams(tmp_path):
    """The thesis gives a mean of 0.98 and a CoV of 12.8 %. The 13.3 % is ours, held so that it cannot drift."""
    ratios = sweep.run(templates()["yousif_box_beams"], tmp_path / "lab.zarr", progress=False).utilisation.values
    assert len(ratios) == 25
    assert ratios.mean() == approx(0.98, abs=0.005)
    assert ratios.std(ddof=1) / ratios.mean() == approx(0.133, abs=0.001)


# For BEAM: the cage is 230 by 530, d is 550, and one leg gives 261.8 N/mm.
N = np.pi * 25 * 500 / 150
TS, MS, MB, MT = 2 * N * 230 * 530 / 1e6, N * 530 * 760 / 1e6, 750e3 / (N * 760), 300e3 / (N * 760)


def test_yousif_1974_eq_4_5_4_17_4_21_at_the_crack_angle():
    """The angle in Y1 is taken from our own sheet, so this checks the three equations and not that angle."""
    sheet = sweep.check("yousif", angle="crack", torque=50, moment=20, shear=40, **BEAM)
    cot1, t, mu, v = 1 / np.tan(np.radians(sheet["crack_angle_flange"])), 50 / TS, 20 / MS, 40e3 / (2 * N * 530)
    assert sheet["utilisation_by_mode"]["Y1"] == approx((2 * t * cot1 + mu) / (cot1**2 + MB))
    assert sheet["utilisation_by_mode"]["Y2"] == approx((t + v / 2) / ((1 + (MB + MT) / 2) / 2))
    assert sheet["utilisation_by_mode"]["Y3"] == approx((2 * t - mu) / (1 + MT))
    assert sheet["modes"][0]["source"] == "Eq 4.5"


def test_yousif_1974_eq_4_12_lever_arm_and_spacing_factor():
    kz = 550 / 530 * (1 - 0.75 * 450e3 / (300 * 550 * 37.5))
    sheet = sweep.check("yousif", lever_arm="stress_block", spacing_factor=0.9, moment=200, **BEAM)
    assert sheet["utilisation_by_mode"]["Y1"] == approx(200 / (750 * 0.53) / kz / 0.9)


def test_yousif_1974_eq_5_27_with_an_eccentric_stirrup():
    rho = 60**2 / 2100
    p, r = 1 + rho / 20 + 0.3, rho / 5 + 1
    sheet = sweep.check("yousif", web_thickness=80, flange_thickness=60, stirrup_eccentricity=0.2, torque=30, **BEAM)
    assert sheet["utilisation_by_mode"]["O3"] == approx(30e6 / (2 * 230 * 530 * 60 * 13.5 / (p * (1 + (r / p) ** 2))))


def test_crack_angles_in_pure_torsion_and_pure_bending():
    twisted, bent = (
        sweep.check("cracking", width=300, height=600, fc=30, **{load: 10}) for load in ("torque", "moment")
    )
    assert (twisted["crack_angle_flange"], twisted["crack_angle_web"], bent["crack_angle_flange"]) == approx(
        (45, 45, 90)
    )


@pytest.mark.parametrize(
    ("changes", "flag"),
    [
        ({"stirrup_spacing": 191, "torque": 30}, "wide_spacing"),
        ({"torque": 5, "moment": 300, "shear": 30}, "high_shear"),
        ({"torque": 5, "moment": 300}, "steel_ratio"),
        ({"prestress_bottom": 2500, "prestress_top": 2500, "torque": 5}, "high_prestress"),
        ({"prestress_bottom": 900, "torque": 5}, "cracked_by_prestress"),
    ],
)
def test_flags(changes, flag):
    assert flag in sweep.check("yousif", **BEAM | changes)["flags"]
    assert sweep.check("yousif", **BEAM, torque=40, moment=220)["flags"] == []


def test_a_beam_cracked_by_its_prestress_has_no_cracking_floor():
    sheet = sweep.check("yousif", **BEAM | {"prestress_bottom": 900, "stirrup_spacing": 600}, torque=20)
    assert sheet["utilisation"] == max(sheet["utilisation_by_mode"].values())


@pytest.mark.parametrize(
    "changes",
    [{"cover": 140}, {"stirrup_area": 0}, {"web_thickness": 150, "flange_thickness": 50}, {"web_thickness": 50}],
)
def test_a_beam_that_cannot_be_built_is_invalid(changes):
    result = sweep.evaluate("yousif", **BEAM | changes, torque=10)
    assert mode_names(result) == "invalid"
    assert np.isnan(result.utilisation) and np.isnan(result.utilisation_by_mode).all()


def test_exact_ties_go_to_the_mode_listed_first():
    beam = BEAM | {"stirrup_diameter": 8, "fc": 60, "area_bottom": 3000, "area_top": 3000, "width": 500}
    result = sweep.evaluate(
        "yousif", **beam | {"stirrup_spacing": 120}, spalling_coefficient=99, torque=np.arange(1, 99)
    )
    assert set(mode_names(result)) == {"S2"}
    assert float(result.margin.max()) == 0


def test_margin_and_capacities():
    sheet = sweep.check("yousif", **BEAM, torque=-40, moment=200, shear=0)
    runner_up, top = sorted(sheet["utilisation_by_mode"].values())[-2:]
    assert sheet["margin"] == approx(1 - runner_up / top)
    assert [sheet[f"{load}_capacity"] for load in ("torque", "moment", "shear")] == approx([-40 / top, 200 / top, 0])
