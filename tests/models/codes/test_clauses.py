"""Beams that single clauses decide, the names of what governs, and the national annexes."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import sweep
from tests.helpers import BEAM
from tests.models.codes import by_hand

B = "width=300 height=600 fc=30"
TWISTED = f"{B} stirrups=T10@150 area_bottom=5T20 area_top=2T20 torque=30 moment=180 shear=150"


def check(model, words, **more):
    return sweep.check(model, **dict(word.split("=") for word in shlex.split(words)) | more)


def derived(sheet):
    return {item["name"]: item["value"] for item in sheet["derived"]}


def section(width, height, fc, spacing, bottom, top, **more):
    sizes = {"width": width, "height": height, "fc": fc, "stirrup_spacing": spacing}
    return sizes | {"area_bottom": bottom, "area_top": top} | more


def tendon(area, force, centroid):
    return {"tendon_area_bottom": area, "prestress_bottom": force, "tendon_centroid_bottom": centroid}


@pytest.mark.parametrize(
    ("model", "beam"),
    [
        ("ec2_2004", section(300, 800, 40, 150, 400, 400, moment=900, shear=650) | tendon(2000, 2200, 150)),
        ("ec2_2004", section(300, 600, 30, 75, 3000, 3000, stirrup_area=113, axial=-900, shear=900, moment=100)),
        ("ec2_2004", section(300, 600, 30, 200, 628, 1571, moment=-320, shear=280, peak_moment=-320)),
        ("ec2_2004", section(300, 600, 30, 200, 400, 400, stirrup_area=0, moment=90, shear=170, torque=8)
         | tendon(800, 900, 200)),
        ("aci_318_19", section(400, 700, 40, 300, 5500, 1500, fy=420, shear=320, moment=1000) | tendon(300, 330, 100)),
        ("aashto_lrfd", section(300, 1000, 40, 200, 2500, 1500, fy=420, shear=650, moment=200)
         | tendon(1500, 1650, 700)),
        ("aashto_lrfd", section(400, 700, 35, 150, 2000, 2000, fy=420, stirrup_area=113, axial=1100, moment=60)
         | {"shear": 100}),
    ],
)  # fmt: skip
def test_beams_calculated_clause_by_clause(model, beam):
    expected = by_hand.utilisation(getattr(by_hand, model), **beam)
    assert sweep.check(model, **beam)["utilisation"] == approx(expected, rel=0.01)


@pytest.mark.parametrize("model", ["ec2_2004", "mc2010"])
def test_at_the_peak_moment_shear_adds_nothing_to_the_chord(model):
    support = f"{B} stirrups=T10@125 area_top=5T20 area_bottom=2T20 moment=-320 shear=280"
    capped = check(model, support, peak_moment=-320)
    assert capped["mode"] == "flexure" and check(model, support)["utilisation"] > 1.1
    assert check(model, support, peak_moment=-100)["utilisation"] == capped["utilisation"]
    assert check(model, support, peak_moment=-320, torque=15)["utilisation"] > 1.02 * capped["utilisation"]


@pytest.mark.parametrize(
    ("changes", "mode", "helps"),
    [
        ({}, "stirrups_or_bars", {"stirrup_area", "area_bottom"}),
        ({"stirrup_area": 20}, "stirrups", {"stirrup_area"}),
        ({"stirrup_area": 200}, "bottom", {"area_bottom"}),
        ({"stirrup_area": 113, "area_bottom": 5000, "area_top": 3000}, "stirrups_or_strut", {"stirrup_area"}),
    ],
)
def test_the_mode_says_which_steel_would_help(changes, mode, helps):
    beam = BEAM | {"stirrup_area": 78.5, "torque": 30, "moment": 180, "shear": 150} | changes
    sheet = sweep.check("ec2_2004", **beam)
    more = {
        name: sweep.check("ec2_2004", **beam | {name: 1.02 * beam[name]}) for name in ("stirrup_area", "area_bottom")
    }
    assert sheet["mode"] == mode
    assert {name for name, each in more.items() if each["utilisation"] < 0.999 * sheet["utilisation"]} == helps


def test_the_steel_needed_is_at_the_angle_of_the_verdict():
    sheet = check("ec2_2004", TWISTED)
    assert sheet["design_angle"] == approx(sheet["strut_angle"]) and sheet["bottom_bars_needed"] < 1571
    assert sheet["stirrups_needed"] == approx(sheet["utilisation"] * np.pi * 25 / 150, rel=1e-3)


def test_in_the_indian_code_fck_is_the_cube_strength():
    beam = {name: value for name, value in BEAM.items() if name != "fc"} | {"shear": 100}
    assert sweep.check("is_456", **beam, fck=25)["utilisation"] == sweep.check("is_456", **beam, fc=20)["utilisation"]


@pytest.mark.parametrize("model", ["aci_318_19", "aashto_lrfd"])
def test_a_sheet_says_when_the_default_fy_was_used(model):
    assert "420" in sweep.check(model, **BEAM, moment=50)["remarks"][0]
    assert not sweep.check(model, **BEAM, moment=50, fy=500)["remarks"]


def test_a_stretched_flange_raises_the_minimum_steel():
    flanged = BEAM | {"overhang_left": 900, "slab_thickness": 150, "area_top": 400, "area_bottom": 400}
    raised = ["few_bars" in sweep.check("ec2_2004", **flanged, moment=moment)["flags"] for moment in (20, -20)]
    assert raised == [False, True]


def test_aci_flags_with_prestress_and_with_inner_legs():
    light = BEAM | {"area_bottom": 0, "tendon_area_bottom": 100, "prestress_bottom": 100, "moment": 20}
    assert "few_bars" in sweep.check("aci_318_19", **light)["flags"]  # φMn 73 against 1.2Mcr of 115 kN·m
    legs = BEAM | {"stirrup_area": 12, "stirrup_legs": 4, "shear": 100}
    assert ["few_stirrups" in sweep.check("aci_318_19", **legs, torque=T)["flags"] for T in (0, 20)] == [False, True]


def test_aashto_reduces_vp_by_phi():
    beam = BEAM | {"tendon_area_bottom": 300, "prestress_bottom": 300, "stirrup_spacing": 30, "area_bottom": 4000}
    sheet = sweep.check("aashto_lrfd", **beam, prestress_shear=100, shear=500)
    # So much steel leaves dv at 0.9de. The tendons lie with the bars, so de is 550 mm.
    assert (sheet["mode"], sheet["shear_capacity"]) == ("strut", approx(0.9 * (0.25 * 30 * 300 * 495 / 1e3 + 100)))


K, RHO = 1 + (200 / 550) ** 0.5, 100 * 1500 / 165e3


@pytest.mark.parametrize(
    ("annex", "given", "fcd", "VRd_c", "VRd_max"),
    [
        ("uk", {"fc": 60}, 34, 0.12 * K * (RHO * 50) ** (1 / 3), 495 * 0.48 * 50 / 1.5),
        ("de", {}, 17, 0.1 * K * (RHO * 30) ** (1 / 3), 480 * 0.75 * 17),
        ("de", {"area_bottom": 200}, 17, 0.035 * K**1.5 * 30**0.5, 480 * 0.75 * 17),
        ("dk", {}, 30 / 1.45, 0.18 / 1.45 * K * (RHO * 30) ** (1 / 3), 495 * 0.55 * 30 / 1.45),
        ("no", {"aggregate_size": 12}, 17, 0.1 * K * (RHO * 30) ** (1 / 3), 495 * 0.528 * 17),
        ("no", {"axial": 180, "lever_arm": 495}, 17, 0.12 * K * (RHO * 30) ** (1 / 3) - 0.3, 495 * 0.528 * 17),
        ("it", {}, 17, 0.12 * K * (RHO * 30) ** (1 / 3), 495 * 0.5 * 17),
    ],
)
def test_an_annex_by_hand(annex, given, fcd, VRd_c, VRd_max):
    sheet = sweep.check("ec2_2004", **BEAM | given, annex=annex, shear=100, theta=45)
    found = (derived(sheet)["fcd"], sheet["concrete_shear"], sheet["crushing_shear"])
    assert found == approx((fcd, VRd_c * 165, VRd_max * 0.15))
    assert "other clauses are not applied" in sheet["remarks"][0] and sheet["remarks"][1].endswith(").")


def test_the_limits_of_the_angle_in_the_annexes():
    def cot(annex, **loads):
        beam = BEAM | {"area_bottom": 4000, "area_top": 4000, "stirrup_area": 30}
        return 1 / np.tan(np.radians(sweep.check("ec2_2004", **beam, annex=annex, **loads)["strut_angle"]))

    german = 1.2 / (1 - 0.24 * 30 ** (1 / 3) * 300 * 480 / 400e3)
    found = [cot("de", shear=400), cot("de", shear=100), cot("dk", shear=200), cot("no", shear=200, axial=10)]
    assert found == approx([german, 3, 2, 1.25])


@pytest.mark.slow
def test_an_annex_of_your_own_is_copied_edited_and_kept_in_the_cube(cli):
    assert cli("init", "de", "-o", "mine.toml").status == 0
    file, beam = Path("mine.toml"), BEAM | {"shear": 300, "moment": 100}
    assert (
        sweep.check("ec2_2004", **beam, annex="mine.toml")["utilisation"]
        == sweep.check("ec2_2004", **beam, annex="de")["utilisation"]
    )
    file.write_text("gamma_c = 1.2\n")
    config = {"model": "ec2_2004", "options": {"annex": "mine.toml"}, "parameters": beam | {"width": [300, 400]}}
    sweep.run(config, "own.zarr")
    file.unlink()
    expected = sweep.check("ec2_2004", **beam, gamma_c=1.2)["concrete_shear"]
    assert sweep.query("own.zarr", width=300, columns=["concrete_shear"]).concrete_shear[0] == approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gama_c = 1.2", "gamma_c"),
        ("gamma_c = 15", "from 1 to 3"),
        ("z_from_cover = 1", "true or false"),
        ("nu = [", "mine.toml"),
    ],
)
def test_a_wrong_annex_is_refused(cli, text, message):
    Path("mine.toml").write_text(text)
    with pytest.raises(sweep.InputError, match=message):
        sweep.check("ec2_2004", **BEAM, annex="mine.toml")
