"""Where AASHTO's check fails under one load and passes under a higher one, the capacity is the first failure."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import sweep
from sweep.models import MODELS
from tests.helpers import paired
from tests.models.codes import by_hand

LOADS = ("torque", "moment", "shear", "axial")
NAMES = ("width", "height", "fc", "stirrup_spacing", "area_bottom", "area_top", "prestress_bottom", *LOADS)
# Why the check eases, the mode that fails first, and the values of NAMES.
ROWS = [
    ("a peak just above the strength", "top", (300, 820, 60, 75, 1440, 300, 0, 150, 225, 466.667, 0)),
    ("a peak below loads that pass", "top", (400, 600, 60, 150, 900, 200, 1000, 103, 230, 0, 0)),
    ("a peak under hogging", "bottom", (400, 800, 40, 75, 100, 1300, 0, 96, -180, 430, 0)),
    ("a peak under compression", "top", (400, 800, 60, 150, 1700, 100, 0, 106, 0, 10, -550)),
    ("a peak with doubled strain", "top", (300, 800, 60, 300, 2400, 300, 900, 37, 300, 430, 1000)),
    ("a bare face, once the torque counts", "top", (300, 800, 30, 300, 1000, 0.01, 0, 67, 240, 0, 0)),
    ("a bare face under compression", "top", (400, 800, 60, 150, 900, 0.01, 0, 104, 30, 20, -450)),
    ("the moment closes a crack", "stirrups", (300, 800, 60, 300, 2600, 1500, 1100, 13, 80, 470, 0)),
    ("compression closes a crack", "stirrups", (300, 800, 40, 300, 2300, 100, 1100, 22, -30, 350, -1350)),
    ("the strain halves", "stirrups", (300, 600, 60, 75, 2900, 800, 900, 17, 50, 450, 200)),
    ("the strain doubles", "bottom", (300, 600, 30, 75, 1200, 1500, 0, 90, 0, 0, 1200)),
]
REST = {"fy": 500, "stirrup_area": 25 * np.pi, "stirrup_legs": 2, "centroid_bottom": 50, "tendon_centroid_bottom": 50}
REST |= dict.fromkeys(("web_thickness", "flange_thickness", "overhang_left", "slab_thickness"), 0)
REST |= {"area_side": 0, "peak_moment": 0}
BEAMS = [dict(zip(NAMES, values, strict=True)) for _, _, values in ROWS]
BEAMS = [beam | REST | {"tendon_area_bottom": beam["prestress_bottom"]} for beam in BEAMS]
COLUMNS = {name: np.array([beam[name] for beam in BEAMS], dtype=float) for name in BEAMS[0]}


def passes_the_clauses(beam, factor):
    """By a plain calculation that shares no code with the model, and knows only the given loads."""
    return by_hand.aashto_lrfd(by_hand.beam_of(beam | {name: beam[name] * factor for name in LOADS}))


@pytest.fixture(scope="module")
def found():
    return sweep.evaluate("aashto_lrfd", **paired(**COLUMNS), outputs=["utilisation", "mode"])


@pytest.mark.parametrize("at", range(len(ROWS)), ids=[row[0] for row in ROWS])
def test_the_capacity_is_where_the_clauses_first_fail(at, found):
    beam, capacity = BEAMS[at], 1 / float(found.utilisation[at])
    assert all(passes_the_clauses(beam, share * capacity) for share in np.linspace(0.05, 0.998, 20))
    assert not passes_the_clauses(beam, 1.002 * capacity)
    assert any(passes_the_clauses(beam, share * capacity) for share in np.geomspace(1.01, 10, 100))
    assert MODELS["aashto_lrfd"].mode_names[int(found["mode"][at])] == ROWS[at][1]


@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_loads_of_any_size_give_the_same_capacity(precision, found):
    given = paired(**COLUMNS)
    factors = xr.DataArray(np.geomspace(0.05, 3, 200), dims="factor")
    given |= {name: given[name] * factors for name in LOADS}
    grid = sweep.evaluate("aashto_lrfd", **given, outputs=["utilisation"], precision=precision).utilisation
    np.testing.assert_allclose(grid / factors / found.utilisation, 1, rtol=3e-5)


@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_a_grid_of_crossed_loads_and_its_count_agree_with_the_first_failure(precision):
    """The middle of each axis is a load under which the top chord holds again."""
    loads = {"torque": [10, 90, 150], "moment": [10, 135, 225], "shear": [10, 280, 466.667]}
    assert passes_the_clauses(BEAMS[0], 0.6)
    config = {"model": "aashto_lrfd", "parameters": BEAMS[0] | loads, "precision": precision}
    rows = sweep.query(config)
    assert rows.utilisation.values[[13, 26]] == approx([0.6 * 1.958, 1.958], rel=3e-4)
    assert len(sweep.query(config, where="utilisation > 1")) == (rows.utilisation > 1).sum()


def test_the_steel_needed_holds_under_the_smaller_loads_too():
    sheet = sweep.check("aashto_lrfd", **BEAMS[1])
    steel = {"area_bottom": sheet["bottom_bars_needed"], "area_top": sheet["top_bars_needed"]}
    design = BEAMS[1] | steel | {"stirrup_area": sheet["stirrups_needed"] * BEAMS[1]["stirrup_spacing"]}
    assert all(passes_the_clauses(design, factor) for factor in np.linspace(0.05, 0.995, 40))
