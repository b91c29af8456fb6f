"""What a checker looks for on a sheet."""

import re
from pathlib import Path

import pytest
from pytest import approx

import sweep
from tests.helpers import BEAM

ORDINARY = BEAM | {"torque": 30, "moment": 150, "shear": 120}
CODES = ("ec2_2004", "ec2_2023", "mc2010", "aci_318_19", "aashto_lrfd", "is_456")


def words(beam):
    return [f"{name}={value}" for name, value in beam.items()]


@pytest.mark.parametrize("code", CODES)
def test_each_check_is_a_demand_against_a_resistance_on_three_pages(code, tmp_path):
    sheet = sweep.check(code, **ORDINARY)
    assert all(check["left"] / check["right"] == approx(check["ratio"]) for check in sheet["checks"])
    assert len(sheet["checks"]) >= 3 and not any("λ" in step["formula"] for step in sheet["steps"][:-1])
    sweep.write_sheet(code, tmp_path / "a.pdf", **ORDINARY)
    assert (tmp_path / "a.pdf").read_bytes().count(b"/Type /Page\n") <= 3


def test_the_checks_and_the_detailing_have_the_codes_numbers():
    sheet = sweep.check("ec2_2004", **BEAM, moment=100, shear=300, theta=45)
    stirrups = next(check for check in sheet["checks"] if check["mode"] == "stirrups")
    assert (stirrups["left"], stirrups["right"]) == approx((300e3 / 2 / 495, 78.54 / 150 * 500 / 1.15), rel=1e-4)
    (spacing,) = next(
        rule["limits"] for rule in sheet["detailing"] if rule["flag"] == "wide_spacing" and rule["passes"]
    )
    assert (spacing["left"], spacing["right"], spacing["unit"]) == (150, 0.75 * 550, "mm")


def test_a_sheet_in_us_units_keeps_constants_in_their_own_units(cli):
    text = cli("check", "aci_318_19", *words(ORDINARY), "fy=60ksi", "--units=us").out
    assert "min(60, 420)" not in text and re.search(r"min\(413\.69, 420\).*\(in N and mm\)", text)
    assert "Test/predicted" not in text and "Test/predicted" in cli("check", "best_estimate", *words(ORDINARY)).out


@pytest.mark.parametrize("model", ["ec2_2004", "aci_318_19", "best_estimate"])
def test_a_section_that_no_steel_could_save_is_too_small(cli, model):
    text = cli("check", model, *words(BEAM), "torque=400", "shear=2500", "-o", "a.html").out
    assert "too small" in text and "would help" not in text + Path("a.html").read_text("utf-8")
    assert not sweep.check(model, **BEAM, torque=400, shear=2500)["ductile"]
    assert not sweep.check(model, **BEAM, moment=450)["too_small"]


def test_it_says_where_a_peak_moment_would_turn_failure_into_a_pass():
    beam = BEAM | {"moment": 310, "shear": 200}
    assert (
        sweep.check("ec2_2004", **beam)["utilisation"]
        > 1
        > sweep.check("ec2_2004", **beam, peak_moment=310)["utilisation"]
    )
    assert "peak_moment" in sweep.check("ec2_2004", **beam)["remarks"][0]
    assert not sweep.check("ec2_2004", **beam | {"moment": 400})["remarks"]
