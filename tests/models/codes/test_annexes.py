"""Rules of the national annexes and of the newer codes, against separate calculations."""

import pytest
from pytest import approx

import sweep

A = {"width": 300, "height": 600, "fc": 30, "stirrup_spacing": 200, "area_bottom": 2500, "area_top": 1500}
D = {"width": 400, "height": 600, "fc": 30, "stirrup_diameter": 8, "stirrup_spacing": 250}
D |= {"area_bottom": 1257, "area_top": 226}
STRONG = {"fc": 90, "fy": 450, "width": 200, "height": 600, "stirrups": "T16@75", "area_bottom": 4000, "area_top": 3000}


def result(model, name="utilisation", **beam):
    return float(sweep.evaluate(model, outputs=[name], **beam)[name])


@pytest.mark.parametrize(
    ("model", "beam", "utilisation"),
    [
        ("ec2_2004", A | {"annex": "uk", "shear": 300, "moment": 100, "axial": 200}, 1.420),
        ("ec2_2004", D | {"annex": "de", "torque": 27, "moment": 260, "shear": 15}, 1.081),
        ("ec2_2004", D | {"annex": "dk", "torque": 38, "moment": 240, "shear": 10}, 1.076),
        ("ec2_2004", STRONG | {"annex": "it", "shear": 1150}, 1.199),
        ("mc2010", A | {"area_top": 2500, "shear": 280, "axial": 800, "moment": 20}, 1.087),
    ],
)
def test_the_utilisation(model, beam, utilisation):
    assert result(model, **beam) == approx(utilisation, abs=1e-3)


def test_nu1_of_the_uk_and_of_italy():
    beam = A | {"strut_strength": "6.10N", "theta": 45, "shear": 100}
    assert result("ec2_2004", "crushing_shear", **beam, annex="uk") == approx(0.54 * 20 * 300 * 495 / 2e3)
    assert result("ec2_2004", "crushing_shear", **beam, annex="it") == approx(0.5 * 17 * 300 * 495 / 2e3)


def test_italy_counts_450_mpa_and_legs_300_mm_apart():
    assert result("ec2_2004", **A, annex="it", moment=300) == approx(
        result("ec2_2004", **A, annex="it", moment=300, fy=450)
    )
    assert ["wide_legs" in sweep.check("ec2_2004", **D, annex=name, shear=50)["flags"] for name in ("it", "uk")] == [
        1,
        0,
    ]


def test_denmark_has_no_least_nu_in_torsion():
    found = result("ec2_2004", "crushing_torque", **A | {"fc": 70}, annex="dk", theta=45, torque=9)
    assert found == approx(0.7 * (0.7 - 70 / 200) * 70 / 1.45 * 200 * 500 * 100 / 1e6)


def test_germanys_spacing_falls_with_the_shear():
    assert ["wide_spacing" in sweep.check("ec2_2004", **A, annex="de", shear=V)["flags"] for V in (400, 700)] == [0, 1]


def test_at_its_peak_moment_a_t_beam_has_the_strength_of_plane_sections():
    beam = {"width": 300, "height": 600, "fc": 30, "stirrups": "T8@200", "area_bottom": 942, "area_top": 226}
    beam |= {"overhang_left": 600, "overhang_right": 600, "slab_thickness": 150, "moment": 215}
    assert result("ec2_2023", **beam, shear=1, peak_moment=215) == approx(0.952, abs=1e-3)


def test_the_wall_of_mc2010_is_twice_the_distance_to_the_bars():
    found = result("mc2010", "crushing_torque", **A, level="I", theta=45, torque=9)
    assert found == approx(0.55 * 30 / 1.5 * 100 * 200 * 500 / 1e6)
