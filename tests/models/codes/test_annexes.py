"""Rules of the national annexes and of the newer codes, against separate calculations."""

from math import log, pi

import numpy as np
import pytest
from pytest import approx

import sweep
from tests.models.codes import by_hand

A = {"width": 300, "height": 600, "fc": 30, "stirrup_spacing": 200, "area_bottom": 2500, "area_top": 1500}
D = {"width": 400, "height": 600, "fc": 30, "stirrup_diameter": 8, "stirrup_spacing": 250}
D |= {"area_bottom": 1257, "area_top": 226}
STRONG = {"fc": 90, "fy": 450, "width": 200, "height": 600, "stirrups": "T16@75", "area_bottom": 4000, "area_top": 3000}


def result(model, name="utilisation", **beam):
    return float(sweep.evaluate(model, outputs=[name], **beam)[name])


def test_in_the_uk_tension_limits_the_angle():
    VRd_s = 2 * pi * 25 / 200 * 500 / 1.15 * 495 * 1.25 / 1e3
    assert result("ec2_2004", **A, annex="uk", shear=300, moment=100, axial=200) == approx(300 / VRd_s)


def test_in_germany_a_light_torque_beside_little_shear_needs_the_truss():
    fyd, Ak, uk, z = 500 / 1.15, 304 * 504, 2 * (304 + 504), 552 - 38 - 30
    # In bending the top bars stay elastic, at 700(1 − 48/x), and displace concrete of 17 MPa.
    x = max(np.roots([0.8 * 17 * 400, 226 * (700 - 17) - 1257 * fyd, -226 * 700 * 48]))
    bending = 260e6 / (5440 * x * (552 - 0.4 * x) + (1257 * fyd - 5440 * x) * 504)
    stirrups = (27e6 / (2 * Ak) + 15e3 / (2 * z)) / (pi * 16 / 250 * fyd)
    chord = (15e3 + 27e6 * uk / (2 * Ak)) / 2 / (1257 * fyd)
    balanced = max(np.roots([1, -bending, -stirrups * chord]))  # u = stirrups/cotθ = bending + chord·cotθ
    assert result("ec2_2004", **D, annex="de", torque=27, moment=260, shear=15) == approx(balanced, rel=1e-4)


def test_denmark_divides_the_tensile_strength_by_1_7():
    TRd_c = 2 * 280 * 480 * 120 * 0.7 * 0.3 * 30 ** (2 / 3) / 1.7 / 1e6
    VRd_c = 0.18 / 1.45 * (1 + (200 / 552) ** 0.5) * (100 * 1257 / (400 * 552) * 30) ** (1 / 3) * 400 * 552 / 1e3
    assert result("ec2_2004", **D, annex="dk", torque=38, moment=240, shear=10) == approx(38 / TRd_c + 10 / VRd_c)


def test_italy_takes_eq_6_6n_in_strong_concrete():
    VRd_max = 200 * 0.9 * 544 * 0.6 * (1 - 90 / 250) * 0.85 * 90 / 1.5 / 2e3
    assert result("ec2_2004", **STRONG, annex="it", shear=1150) == approx(1150 / VRd_max)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("annex", "fc", "stress"),
    [
        ("de", 30, 0.16 * 0.3 * 30 ** (2 / 3)),
        ("de", 16, 0.16 * 0.3 * 16 ** (2 / 3)),
        ("de", 70, 0.16 * 2.12 * log(1 + 78 / 10)),
        ("recommended", 30, 0.08 * 30**0.5),
    ],
)
def test_the_least_stirrups(annex, fc, stress):
    solve = {"for": "stirrup_area", "within": [0, 400], "limits": True}
    found = result("ec2_2004", "required", **A | {"fc": fc}, annex=annex, shear=20, solve=solve)
    assert found == approx(stress / 500 * 300 * 200 / 2, rel=1e-4)


def test_mc2010_doubles_its_strain_once_tension_cracks_both_faces():
    beam = A | {"area_top": 2500, "shear": 280, "axial": 800, "moment": 20}
    assert result("mc2010", **beam) == approx(by_hand.utilisation(by_hand.mc2010, **beam), rel=1e-4)


@pytest.mark.slow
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
    # The neutral axis lies above the top bars, so both layers yield in tension.
    bottom, top = 942 * 500 / 1.15, 226 * 500 / 1.15
    half_block = (bottom + top) / (17 * 1500) / 2
    MRd = (bottom * (552 - half_block) + top * (48 - half_block)) / 1e6
    assert result("ec2_2023", **beam, shear=1, peak_moment=215) == approx(215 / MRd)
