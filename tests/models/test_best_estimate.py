import json

import numpy as np
import pytest
from pytest import approx

import sweep
from calibration.bands import means_by_band
from calibration.fit import TORSION, with_each_left_out, with_ratios
from calibration.lab_files import shipped_tests
from sweep.charts import api
from sweep.kernels.compute import compute
from sweep.models.best_estimate.declaration import FITTED, MODEL
from sweep.shipped import CONFIGS
from sweep.validation.lab_sets import ACCURACY_FILE, BANDS_FILE
from sweep.validation.scores import accuracy
from sweep.validation.seeded_beams import seeded_beams
from tests.helpers import BEAM


def check(**given):
    return sweep.check("best_estimate", **BEAM | given)


@pytest.mark.slow
def test_the_constants_and_the_quoted_figures_are_those_of_the_data():
    constants, tests = with_each_left_out(shipped_tests().query("kind == 'torsion'"), TORSION)
    assert constants.items() <= FITTED["constants"].items() and len(FITTED["constants"]) <= 10
    assert tests.ratio.mean() == approx(FITTED["kinds"]["torsion"]["mean"], abs=1e-3), "run `python -m calibration`"
    figures = accuracy()
    assert figures == json.loads(ACCURACY_FILE.read_text()), "run `make docs`"
    found = {(each["model"], each["set"]): (each["mean"], each["cov"]) for each in figures}
    for name, low, high, cov in (
        ("pure_torsion", 0.95, 1.1, 0.125),
        ("shear_no_stirrups", 0.95, 1.1, 0.15),
        ("yousif_failure", 0.9, 1.15, 0.15),
        ("nielsen_failure", 0.9, 1.15, 0.15),
    ):
        assert low < found["best_estimate", name][0] < high and found["best_estimate", name][1] <= cov
    assert found["rahal_2013", "pure_torsion"] == approx((1.06, 0.133), abs=0.0051)


def test_no_band_of_twenty_lab_tests_is_overestimated():
    stored = json.loads(BANDS_FILE.read_text())
    shipped = means_by_band(with_ratios(shipped_tests(), FITTED["constants"]))
    for found, quoted in zip(shipped, stored, strict=True):
        assert found["kinds"].items() <= quoted["kinds"].items(), "run `python -m calibration`"
    for bands, least_count in ((shipped, 15), (stored, 60)):
        means = [each["mean"] for band in bands for each in band["kinds"].values() if each["count"] >= 20]
        assert len(means) >= least_count and min(means) >= 0.95


@pytest.mark.parametrize("height", [250, 600, 1400])
def test_shear_without_stirrups_grows_as_about_the_cube_root_of_fc(height):
    """The cube root is that of Zsutty (1968) and of both Eurocodes."""
    beam = BEAM | {"height": height, "area_bottom": 5 * height, "stirrup_area": 0, "shear": 100, "moment": height / 5}
    strength = sweep.evaluate("best_estimate", **beam | {"fc": [20, 60, 100]}).shear_capacity.values
    assert np.log(strength[1] / strength[0]) / np.log(3) == approx(1 / 3, abs=0.06)
    assert strength[2] == approx(strength[1])


def test_pure_bending_is_that_of_plane_sections():
    force = 1500 * 500
    assert check(area_top=0, moment=100)["moment_capacity"] == approx(force * (550 - force / (2 * 30 * 300)) / 1e6)


@pytest.mark.parametrize("spacing", [150, 200, 300])
def test_shear_with_stirrups_is_near_mari_et_al_2014(spacing):
    fct, Ec, r = 0.3 * 30 ** (2 / 3), 22_000 * 3**0.3, 4000 / 165e3 * 2e5 / (22_000 * 3**0.3)
    xi, vs, Gf = (
        r * ((1 + 2 / r) ** 0.5 - 1),
        0.85 * np.pi * 50 / spacing / 300 * 500 / fct,
        0.028 * 30**0.18 * 20**0.32,
    )
    vc, vw = (1.2 - 0.2 * 1.35) * ((0.88 + 0.7 * vs) * xi + 0.02), 167 * fct / Ec * (1 + 2 * Ec * Gf / (fct**2 * 550))
    sheet = check(stirrup_spacing=spacing, area_bottom=4000, area_top=3000, shear=100, moment=80)
    assert sheet["mode"] == "stirrups"
    assert sheet["shear_capacity"] == approx(fct * 165 * (vc + vw + vs + 0.25 * xi - 0.05), rel=0.05)


HEAVY = {"fc": 40, "area_bottom": 3000, "area_top": 226}


def test_compression_is_limited_by_the_squash_load():
    assert check(**HEAVY, axial=-20_000, moment=1000)["utilisation"] > 20_000 / 8813
    assert check(fc=40, area_bottom=1500, area_top=1500, axial=-100)["axial_capacity"] == approx(-8700)


@pytest.mark.slow
def test_light_stirrups_and_a_compressed_flange_add_to_the_shear_strength():
    def strength(**given):
        return check(**HEAVY | {"stirrup_area": 0, "shear": 200, "moment": 200} | given)["shear_capacity"]

    flange = {"overhang_left": 500, "slab_thickness": 150}
    assert strength(stirrup_area=2) > 1.01 * strength() and strength(**flange) > 1.1 * strength()
    assert strength(**flange, moment=-200, area_top=3000) == approx(strength(moment=-200, area_top=3000))


def test_at_the_peak_moment_shear_adds_nothing_to_the_chord():
    alone = check(**HEAVY, moment=700)["utilisation"]
    assert check(**HEAVY, moment=700, shear=200, peak_moment=700)["utilisation"] == approx(alone)
    assert check(**HEAVY, moment=700, shear=200)["utilisation"] > 1.04 * alone


def test_the_direct_strut_fades_into_the_slender_beam():
    spans = {"shear_span": np.linspace(400, 2400, 401), "moment": {"expr": "shear * shear_span"}}
    beam = BEAM | {"area_bottom": 5000, "stirrup_area": 0, "shear": 100}
    strength = 100 / sweep.query({"model": "best_estimate", "parameters": beam | spans}).utilisation.values
    slender = check(**beam, moment=100 * (2.4 - 0.55))["shear_capacity"]
    assert strength[0] > 3 * slender and strength[-1] == approx(slender)
    assert (np.diff(np.log(strength)) < 0).all() and (np.diff(np.log(strength)) > -0.03).all()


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


def test_the_margin_is_small_on_both_sides_where_bottom_becomes_strut():
    beam = {"fc": 40, "cover": 15, "stirrup_spacing": 100, "stirrup_area": 300, "area_bottom": 2700, "area_top": 1350}
    inside, before, after, beyond = (check(**beam, moment=100, torque=torque) for torque in (20, 33.6, 33.7, 80))
    assert (inside["mode"], before["mode"], after["mode"]) == ("bottom", "bottom", "strut")
    assert max(before["margin"], after["margin"]) < 0.005
    assert min(inside["margin"], beyond["margin"]) > 0.05


def lines_of_loads(count):
    """Seeded beams at the two ends of a line of loads. A third have so much steel that their concrete crushes."""
    start, other = (seeded_beams(MODEL, count, seed, {}) for seed in (1, 2))
    heavy = slice(count // 3)
    for name, share in (("area_bottom", 0.025), ("area_top", 0.02), ("stirrup_area", 0.002)):
        start[name][heavy] = share * start["width"][heavy] * start["height"][heavy]
    # Every line has some torque, so that none passes through the unloaded beam.
    least = 1e-7 * start["width"] ** 2 * start["height"]
    start["torque"] = np.abs(start["torque"]) + least
    return start, start | {load: other[load] for load in ("moment", "shear", "axial")} | {"torque": least}


@pytest.mark.slow
def test_the_margin_falls_to_zero_at_every_change_of_mode(monkeypatch):
    monkeypatch.setattr("sweep.kernels.compute.NUMPY_OPERATIONS", np.inf)  # compiling would take longer
    count = 700
    start, end = lines_of_loads(count)

    def at(share, outputs=()):
        beams = {name: first + share * (end[name] - first) for name, first in start.items()}
        return compute(MODEL, beams, (count,), outputs)

    low, high = np.zeros(count), np.ones(count)
    first = at(low, ["margin"])
    for _ in range(15):
        middle = (low + high) / 2
        low, high = np.where(at(middle)["mode"] == first["mode"], (middle, high), (low, middle))
    before, after = at(low, ["margin"]), at(high, ["margin"])
    changes = before["mode"] != after["mode"]
    # Some gaps close as the square root of the distance, so a short step leaves a little.
    assert np.maximum(before["margin"], after["margin"])[changes].max() < 0.05
    assert np.median(first["margin"]) > 0.1

    names = np.array(MODEL.mode_names)
    crossed = set(map(frozenset, zip(names[before["mode"][changes]], names[after["mode"][changes]], strict=True)))
    conventions = [("bottom", "strut"), ("bottom", "compression_zone"), ("stirrups", "diagonal_tension")]
    conventions += [("strut", "spalling"), ("stirrups", "cracking"), ("cracking", "compression_zone")]
    assert set(map(frozenset, conventions)) <= crossed


@pytest.mark.parametrize(
    "given", [{"shear": 100, "moment": 80, "stirrup_area": 0}, {"moment": 20, "area_bottom": 30, "area_top": 30}]
)
def test_the_margin_is_wide_well_inside_diagonal_tension_and_cracking(given):
    sheet = check(**given)
    assert sheet["mode"] in ("diagonal_tension", "cracking") and sheet["margin"] > 0.09


@pytest.mark.slow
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


def test_sheets_and_captions_state_the_error_and_warn_of_o2(cube):
    assert "CoV 12 %" in check(torque=50)["accuracy"]
    assert "no measured mean" in sweep.check("membrane", thickness=200, fc=30, tau=1)["accuracy"]
    sheet = sweep.check("yousif", **BEAM, torque=50)
    chart = api.build("mode-map", cube, {"width": 300, "height": 600}, api.Options("moment", "torque"), None)
    assert sheet["mode"] == "O2" and all(
        "O2 underestimates" in text and "best_estimate" in text for text in (sheet["accuracy"], chart.caption)
    )


def test_the_error_is_that_of_the_kind_of_failure_and_can_be_drawn():
    twisted, bent = check(torque=50), check(moment=200)
    assert (twisted["error_cov"], bent["error_cov"]) == approx((FITTED["kinds"]["torsion"]["cov"], 0.066))
    weaker = check(moment=200, model_error=-2)["utilisation"]
    assert weaker / bent["utilisation"] == approx(np.exp(2 * np.log(1 + 0.066**2) ** 0.5))
    assert "no test had axial tension" in check(axial=100)["flag_descriptions"].values()


def test_each_mode_has_its_own_error():
    beam = {"shear": 300, "moment": 260}
    plain, drawn = (check(**beam, model_error=error)["utilisation_by_mode"] for error in (0, -1))
    in_shear, in_bending = FITTED["kinds"]["slender_stirrups"]["cov"], 0.066
    assert drawn["bottom"] / plain["bottom"] == approx(np.exp(in_bending), rel=0.02)
    assert drawn["stirrups"] / plain["stirrups"] == approx(np.exp(in_shear), rel=0.01)
    assert check(moment=260, model_error=-2, bending_error=0)["utilisation"] == approx(check(moment=260)["utilisation"])


def test_no_direct_strut_acts_from_two_and_a_half_depths():
    beam = HEAVY | {"fc": 80, "area_bottom": 6000, "stirrup_spacing": 400, "shear": 100}
    slender = check(**beam, moment=100 * 1.5 * 0.55)["shear_capacity"]
    assert check(**beam, moment=100 * 2.5 * 0.55, shear_span=2.5 * 550)["shear_capacity"] == approx(slender)


def test_beams_without_stirrups_beyond_the_tests():
    plain = {"fc": 35, "fy": 550, "area_bottom": 1885, "area_top": 400, "stirrup_area": 0, "torque": 50}
    assert "plain_torsion_untested" in check(**plain, moment=20)["flags"]
    compressed = check(**plain | {"torque": 130}, axial=-7000)
    assert compressed["utilisation"] > 1 and "compressed_torsion_untested" in compressed["flags"]

    def stress(depth):
        beam = {"height": depth + 50, "area_bottom": 3 * depth, "stirrup_area": 0, "shear": 100, "moment": depth / 4}
        return check(**beam)["shear_capacity"] / depth

    assert stress(4000) / stress(1000) == approx(0.5, rel=0.1)
