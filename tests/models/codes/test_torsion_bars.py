"""The flags for too few bars around the stirrup."""

import numpy as np
import pytest
from pytest import approx

import sweep
from sweep.models import MODELS
from tests.helpers import BEAM

CODES = ["ec2_2004", "ec2_2023", "mc2010", "aci_318_19", "is_456"]
TWISTED = BEAM | {"area_side": 400, "torque": 30, "moment": 100, "shear": 100}
DEEP = {"height": 1200, "torque": 90}  # 1,100 mm between the corner bars


def sparse(model, **changes):
    """The places whose bars are flagged."""
    flags = int(sweep.evaluate(model, outputs=["flags"], **TWISTED | changes)["flags"])
    return [name.split("_")[1] for name in MODELS[model].flag_names(flags) if name.startswith("sparse_")]


@pytest.mark.parametrize("model", CODES)
@pytest.mark.parametrize(
    ("changes", "places"),
    [
        ({}, []),
        ({"area_top": 0}, ["top"]),
        ({"area_top": 1}, ["top"]),
        ({"bar_count_top": 1}, ["top"]),
        ({"area_bottom": 0, "moment": -50}, ["bottom"]),
        ({"centroid_top": 400}, ["top"]),
        ({"area_top": 0, "torque": 0}, []),
        (DEEP | {"area_side": 226}, ["side"]),
        (DEEP | {"area_side": 628, "bar_count_side": 5}, ["side"]),
        (DEEP | {"area_side": 678, "bar_count_side": 6}, []),
        (DEEP | {"area_side": 678}, []),
        (DEEP | {"area_side": "2T20"}, ["side"]),
        (DEEP | {"area_side": "2T16+4T12"}, []),
    ],
)
def test_corner_and_side_bars(model, changes, places):
    assert sparse(model, **changes) == places


@pytest.mark.parametrize(("model", "widest"), [("ec2_2004", 350), ("ec2_2023", 350), ("aci_318_19", 300)])
def test_bars_may_stand_exactly_at_the_greatest_spacing(model, widest):
    bars = {"bar_count_bottom": 3, "bar_count_top": 3, "bar_count_side": 2, "torque": 400}
    side = 2 * widest + 100
    assert sparse(model, **bars, width=side, height=side) == []
    assert sparse(model, **bars, width=side + 1, height=side) == ["bottom", "top"]
    assert sparse(model, **bars, width=side, height=side + 1) == ["side"]


def test_bars_are_counted_in_a_list_and_in_a_table():
    beam, written = {k: v for k, v in (TWISTED | DEEP).items() if k != "area_side"}, ["2T20", "6T12", 700]
    listed = {"parameters": beam | {"area_side": written}}
    tabled = {"parameters": beam, "cases": [{"area_side": each} for each in written]}
    for config in (listed, tabled):
        flags = sweep.query({"model": "ec2_2004"} | config, columns=["flags"])["flags"]
        assert ["sparse_side_bars" in each for each in flags] == [True, False, False]


def test_acis_bars_grow_with_the_stirrup_spacing():
    assert sparse("aci_318_19", area_side=142, stirrup_spacing=150) == []  # two #3
    assert sparse("aci_318_19", area_side=226, stirrup_spacing=300) == ["side"]  # 12 mm, where 12.6 are needed


@pytest.mark.parametrize("model", ["ec2_2004", "aci_318_19", "is_456"])
def test_a_torque_that_needs_no_steel_needs_no_corner_bars(model):
    assert sparse(model, area_top=0, torque=1, shear=10) == []


def test_only_tendons_at_the_face_stand_for_its_bars():
    tendons = {"area_bottom": 0, "tendon_area_bottom": 600, "prestress_bottom": 600}
    assert sparse("aci_318_19", **tendons) == []
    assert sparse("aci_318_19", **tendons, tendon_centroid_bottom=200) == ["bottom"]


@pytest.mark.slow
def test_solving_with_limits_heeds_the_flag_of_its_own_face():
    def required(name, limits):
        beam = {key: value for key, value in (TWISTED | {"area_top": 0, "moment": 200}).items() if key != name}
        solve = {"for": name, "within": [0, 5000], "limits": limits}
        return float(sweep.evaluate("ec2_2004", outputs=["required"], **beam, solve=solve).required)

    assert (required("area_top", False), required("area_top", True)) == approx((0, 2 * np.pi * 16), abs=0.01)
    assert required("area_bottom", True) == approx(required("area_bottom", False))


@pytest.mark.slow
def test_a_cube_keeps_the_sixteenth_flag_and_a_design_in_range_heeds_it(tmp_path):
    parameters = TWISTED | DEEP | {"fy": 420, "stirrup_spacing": 100, "area_bottom": 2000, "area_top": 2000}
    config = {"model": "aci_318_19", "parameters": parameters | {"area_side": [226, 678]}}
    sweep.run(config | {"outputs": ["utilisation", "mode", "flags"]}, cube := tmp_path / "aci.zarr")
    assert (sweep.open(cube)["flags"].values >> 15).tolist() == [1, 0]
    assert [sweep.design(cube, in_range=each)["best"][0]["area_side"] for each in (False, True)] == [226, 678]
