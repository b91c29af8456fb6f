import numpy as np
import pytest
from pytest import approx

import sweep
from tests.helpers import BEAM


def test_yousif_1974_chapter_3_theories():
    # BEAM by hand: cage 230 × 530, corner bars 50 from the faces, fcu 37.5.
    leg, root = np.pi * 25, 37.5**0.5
    Ts, m = 2 * leg * 500 / 150 * 230 * 530, 600 * 150 / (leg * 760)
    Tcr = 300**2 * 600 / (3 + 2.6 / 2.45) * 0.36 * root * (1 + 55 / 300) * 1.125
    Ta, kd = 300**2 * 600 * (5 / 6) * 0.36 * root / 4, leg / 20**1.75
    ks, dowel = 2100 / (np.pi * 100) * 150 / 1520 * 150 / 20, 3.4 * 50 * (37.5 * 50) ** 0.5 * (1 + 0.4 * 0.16)
    expected = {
        "general_yield": Ts * m**0.5,
        "rausch": Ts,
        "anderson": Tcr + 0.67 * Ts,
        "cowan": Tcr + 0.8 * Ts,
        "swann": 0.8 * Ts,
        "iyengar_rangan": Tcr + 0.5 * Ts,
        "new_yield": Ts * (1 + m) / 2,
        "new_yield_spacing": Ts * (1 + m) / 2 * (1 - ks / 250),
        "partial_stirrups": Ta + Ts,
        "partial_bars": Ta + Ts * m,
        "dowel_stirrups": Ta + Ts * (1 + 2 * 150 / (530 * 7 * kd)),
        "dowel_bars": Ta + Ts * m * (1 + 760 / 300 * kd / 7),
        "corner_dowel": 4 * 230 * dowel * (1 + 530 / 300 * 7 * kd),
        "spalling": 230
        * 530
        * (0.15 * (1 - 230 / 1590) * 230 + 22 * leg / 150 * 2.5 * (2100 * 150 / 1520 / leg) ** 0.6)
        * root,
        "collins_limit": 0.4 * 54e6 * root,
        "pandit_limit": 0.48 * 54e6 * root,
        "martin_limit": 0.48 * 54e6 * root,
    }
    sheet = sweep.check("pure_torsion", **BEAM, torque=1, theory="cowan")
    assert {name: 1e6 / value for name, value in sheet["utilisation_by_mode"].items()} == approx(expected)
    assert (sheet["mode"], sheet["torque_capacity"]) == ("cowan", approx(expected["cowan"] / 1e6))


def nielsen(bars, bar_force, leg_force, spacing):
    area = np.pi * 25
    beam = {"width": 300, "height": 300, "fc": 22, "cover": 10, "bar_diameter": 10, "fy": bar_force * 1e3 / area}
    steel = {"area_bottom": bars / 2 * area, "area_top": bars / 2 * area, "stirrup_fy": leg_force * 1e3 / area}
    return sweep.check("stirrup_spacing", **beam, **steel, stirrup_spacing=spacing, torque=20)


@pytest.mark.parametrize(
    ("beam", "printed", "mode"),
    [
        pytest.param((4, 38.57, 12.5, 81), 19.10, "yield", id="I-1"),
        pytest.param((4, 38.57, 20.4, 131), 18.62, "yield", id="I-2"),
        pytest.param((4, 38.57, 38.57, 250), 16.24, "yield", id="I-3"),
        pytest.param((4, 38.57, 53.96, 350), 13.73, "unreinforced", id="I-4"),
        pytest.param((4, 49.75, 49.75, 250), 20.92, "yield", id="I-5"),
        pytest.param((8, 38.57, 20.4, 65.5), 37.80, "yield", id="III-1"),
        pytest.param((8, 38.57, 38.57, 125), 35.64, "yield", id="III-2"),
        pytest.param((8, 38.57, 53.96, 175), 31.28, "corner_bar", id="III-3"),
        pytest.param((8, 38.57, 53.96, 175), 31.33, "corner_bar", id="III-6"),
    ],
)
def test_nielsen_1984_table_4(beam, printed, mode):
    sheet = nielsen(*beam)
    assert (sheet["reduced_torque"], sheet["mode"]) == (approx(printed, rel=0.01), mode)


def test_two_rows_of_nielsen_1984_table_4_follow_his_equations_and_not_his_table():
    """He prints 19.49 for I-6 and 37.91 for III-5, which we cannot explain. These are Eq II, III and V, worked here."""
    # I-6 has four bars, and stirrups stronger than those, so Eq V holds with γ = 1. The cage is 250 mm square.
    lattice = 2 * 250**2 * (74.4e3 / 376 * 2 * 49.75e3 / 500) ** 0.5 / 1e6
    assert nielsen(4, 49.75, 74.4, 376)["reduced_torque"] == approx(lattice * (49.75 / 74.4 * 0.5**0.5) ** 0.5)
    # III-5 has eight bars, and r = 1 in Eq III.
    lattice = 2 * 250**2 * (38.57e3 / 125 * 4 * 38.57e3 / 500) ** 0.5 / 1e6
    assert nielsen(8, 38.57, 38.57, 125)["reduced_torque"] == approx(lattice * ((1 + 0.5**0.5) / 2) ** 0.5)


def test_wide_spacing_gives_the_torque_of_our_cracking_model():
    """The rule is Nielsen's (1984). The value is not his: this checks only that our two models agree."""
    sheet = nielsen(4, 38.57, 53.96, 350)
    assert sheet["utilisation"] == approx(
        sweep.check("cracking", width=300, height=300, fc=22, torque=20)["utilisation"]
    )
    assert sheet["flags"] == [
        "strong_stirrups",
        "wide_spacing",
        "mitchell_bar",
        "mitchell_perimeter",
        "mitchell_number",
    ]


@pytest.mark.parametrize(
    ("diameter", "fy", "fcb", "mode", "printed"),
    [pytest.param(6, 280, 105, "plastic", 3.27, id="1B"), pytest.param(16, 315, 53, "elastic", 12.5, id="3A")],
)
def test_yousif_1974_table_7_2(diameter, fy, fcb, mode, printed):
    sheet = sweep.check(
        "dowel_bearing", bar_diameter=diameter, side_cover=32, fcu=23, fy=fy, bearing_strength=fcb, force=1
    )
    assert (sheet["mode"], sheet["force_capacity"]) == (mode, approx(printed, rel=0.006))


def test_yousif_1974_eq_7_8_to_7_22():
    dowel = {"bar_diameter": 16, "side_cover": 200, "fcu": 32, "fy": 240, "force": 10}
    sheet = sweep.check("dowel_bearing", **dowel, eccentricity=12, inclination=60, bar_force=0.6 * np.pi * 64 * 0.24)
    assert sheet["bearing_stress"] == approx(96)
    assert 10e3 / sheet["utilisation_by_mode"]["plastic"] == approx(5 / 6 * 256 * 96 * (1.25 - 0.75) * 0.5 * 0.8)
    assert sheet["first_yield_force"] == approx(512 * 240 / 12e3)
    # The other form of Eq 7.8, with k = Ec·φ/75; the thesis rounds Eq 7.11 to 3.5.
    assert sheet["slip"] == approx(35 / 11 * 10e3 / (20e3 * 16 / 75 * 3.5 * 10**0.25 * 8), rel=0.06)


@pytest.mark.parametrize(("diameter", "printed"), [(6, 1.67), (20, 1.91)])
def test_yousif_1974_table_7_3_specimens_1_and_4(diameter, printed):
    dowel = {"bar_diameter": diameter, "bottom_cover": 18, "side_cover": 31.25, "fcu": 22.5, "force": 1}
    assert sweep.check("dowel_splitting", **dowel, splitting_width="full")["force_capacity"] == approx(
        printed, abs=0.01
    )


def test_yousif_1974_table_7_4_beam_18():
    dowel = {"bar_diameter": 7, "bottom_cover": 18, "side_cover": 18, "far_side_cover": 57, "fcu": 29.5, "force": 1}
    assert sweep.check("dowel_splitting", **dowel)["force_capacity"] == approx(1.37, abs=0.005)
    # The thesis has no such test. By its rule, a dowel of length Lmin = 7.2√(b·Cb/be) has half the strength.
    half = sweep.check("dowel_splitting", **dowel, dowel_length=7.2 * (45 * 18 / 38) ** 0.5)
    assert (half["force_capacity"], half["flags"]) == (approx(1.37 / 2, abs=0.005), ["short_dowel"])
