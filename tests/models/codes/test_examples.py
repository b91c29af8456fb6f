import zipfile

import numpy as np
import pytest
from pytest import approx

import sweep
from tests.helpers import BEAM, DATA, INCH, KIP_FT, PSI, WIGHT
from tests.models.codes import by_hand

B = {"width": 300, "height": 600, "stirrup_spacing": 150}
FYD = 500 / 1.15


def derived(sheet):
    return {item["name"]: item["value"] for item in sheet["derived"]}


def test_eurocode_2_worked_examples_6_7():
    sheet = sweep.check("ec2_2004", **BEAM | {"height": 500, "cover": 20}, alpha_cc=0.85, theta=26.56, torque=20)
    assert (sheet["effective_wall"], derived(sheet)["Ak"], sheet["crushing_torque"]) == approx(
        (93.75, 83789, 56.40), rel=3e-4
    )


def test_eurocode_2_example_400_by_600():
    sheet = sweep.check("ec2_2004", **BEAM | {"width": 400, "fc": 28}, alpha_cc=0.85, theta=21.8, torque=55)
    names = ("effective_wall", "crushing_torque", "cracking_torque", "torsion_bars_needed")
    assert [sheet[name] for name in names] == approx([120, 94.02, 41.64, 1788], rel=5e-4)
    assert sheet["torsion_stirrups_needed"] == approx(0.188, abs=5e-4)


def test_eurocode_2_modes_by_hand():
    sheet = sweep.check("ec2_2004", **BEAM, theta=45, torque=30, moment=100, shear=150)
    Ak, uk, z = 200 * 500, 1400, 495
    # In bending the top bars stay elastic, at 700(1 − 50/x), and displace concrete of 20 MPa.
    x = max(np.roots([0.8 * 20 * 300, 600 * (700 - 20) - 1500 * FYD, -600 * 700 * 50]))
    MRd = (4800 * x * (550 - 0.4 * x) + (1500 * FYD - 4800 * x) * 500) / 1e6
    pull = 75e3 + 30e6 * uk / (4 * Ak)
    expected = {
        "strut": 30e6 / (0.528 * 20 * Ak * 100) + 150e3 / (300 * z * 0.528 * 20 / 2),
        "stirrups": (30e6 / (2 * Ak) + 150e3 / (2 * z)) / (np.pi * 25 * FYD / 150),
        "bottom": 100 / MRd + pull / (1500 * FYD),  # its lever arm is above 0.9d
        "top": 0,
    }
    assert {name: sheet["utilisation_by_mode"][name] for name in expected} == approx(expected, rel=1e-5)
    VRdc = 0.12 * (1 + (200 / 550) ** 0.5) * (100 * 1500 / 165e3 * 30) ** (1 / 3) * 165
    TRdc = 2 * Ak * 100 * 0.7 * 0.3 * 30 ** (2 / 3) / 1.5 / 1e6
    assert sheet["cracking_utilisation"] == approx(30 / TRdc + 150 / VRdc)


@pytest.mark.parametrize(
    ("fc", "VRdc", "VRdmax", "TRdc"), [(30, 95.539, 679.033, 27.034), (70, 126.718, 1296.336, 43.031)]
)
def test_eurocode_2_shear_against_structuralcodes(fc, VRdc, VRdmax, TRdc):
    # The figures are from the library structuralcodes: VRdc, VRdmax, VRds and fctk_5 of its ec2_2004.
    sheet = sweep.check("ec2_2004", **BEAM | {"fc": fc}, theta=30, shear=100)
    found = (100 / sheet["cracking_utilisation"], sheet["crushing_shear"], sheet["cracking_torque"])
    assert found == approx((VRdc, VRdmax, TRdc), abs=1e-3)
    assert 100 / sheet["utilisation_by_mode"]["stirrups"] == approx(390.36, abs=0.01)


def test_wight_example_7_2():
    sheet = sweep.check("aci_318_19", **WIGHT, torque="28 kip-ft", shear="57.14 kip")
    assert derived(sheet)["Aoh"] / INCH**2 == approx(215.25)
    assert sheet["threshold_torque"] / KIP_FT == approx(5.87, abs=0.01)
    assert sheet["torsion_stirrups_needed"] / INCH == approx(0.0204, abs=5e-5)
    assert sheet["torsion_bars_needed"] / INCH**2 == approx(1.265, abs=0.003)
    assert sheet["shear_stress"] / PSI == approx(325.6, abs=0.1)
    assert sheet["shear_stress_limit"] / PSI == approx(474.3, rel=0.003)
    # One leg: At/s + Av/(2s), with the SI code's Vc of 2.047√fc in psi.
    needed = 0.0204 + (57.14e3 / 0.75 - 2.0473 * 4000**0.5 * 14 * 21.5) / (2 * 60e3 * 21.5)
    at_limit = sweep.check(
        "aci_318_19", **WIGHT, stirrup_area=f"{6 * needed} in2", torque="28 kip-ft", shear="57.14 kip"
    )
    assert at_limit["utilisation_by_mode"]["stirrups"] == approx(1, abs=0.001)


def test_aci_318_19_torsion_counts_only_from_its_threshold():
    without, below = (sweep.check("aci_318_19", **WIGHT, torque=torque, shear=380) for torque in (0, 3))
    assert below["utilisation"] == without["utilisation"] and "torsion_negligible" in below["flags"]
    no_stirrups = sweep.check("aci_318_19", **WIGHT, stirrup_area=0, torque=3)
    assert no_stirrups["torque_capacity"] == approx(no_stirrups["threshold_torque"])


def test_aci_318_19_table_22_5_5_1_c_and_a_thin_box():
    sheet = sweep.check("aci_318_19", **BEAM, stirrup_area=5, shear=70)
    assert sheet["concrete_shear"] == approx(0.75 * 0.66 * (2 / 3.2) ** 0.5 * (1500 / 165e3) ** (1 / 3) * 30**0.5 * 165)
    assert {"few_stirrups", "fy_capped"} <= set(sheet["flags"])
    box = sweep.check("aci_318_19", **BEAM, web_thickness=60, flange_thickness=70, torque=20, shear=50)
    assert box["shear_stress"] == approx(50e3 / (120 * 550) + 20e6 / (1.7 * 230 * 530 * 60))


def test_a_brittle_section_is_not_called_ductile():
    sheet = sweep.check("ec2_2004", **BEAM | {"area_bottom": 7000, "area_top": 200}, moment=400)
    assert (sheet["mode"], sheet["ductile"]) == ("flexure", False)
    assert "over_reinforced" in sheet["flags"]


NO_STIRRUPS = {"width": 200, "fc": 25, "cover": 26, "stirrup_diameter": 0, "bar_diameter": 16, "area_bottom": 804}
PLAIN = B | {"fc": 30, "area_bottom": 1500, "area_top": 0}


def result_and_mode(model, name, **given):
    sheet = sweep.check(model, **PLAIN | given)
    return sheet[name], sheet["mode"]


def test_light_steel_in_bending():
    force = 600 * FYD
    MRd = force * (550 - force / (20 * 300) / 2) / 1e6
    assert result_and_mode("ec2_2004", "moment_capacity", area_bottom=600, moment=135) == (approx(MRd), "flexure")


def test_side_bars_in_bending():
    # The bottom and top bars yield, and the top bars displace concrete. The side bars stay elastic, at 700(300/x − 1).
    bottom, top = 2800 * FYD, 400 * (FYD - 20)
    x = max(np.roots([0.8 * 20 * 300, top - bottom + 1200 * 700, -1200 * 700 * 300]))
    MRd = (4800 * x * (300 - 0.4 * x) + (bottom + top) * 250) / 1e6
    found = result_and_mode("ec2_2004", "moment_capacity", area_bottom=2800, area_top=400, area_side=1200, moment=650)
    assert found == (approx(MRd), "flexure")


def test_a_box_with_thin_flanges_in_torsion():
    box = {"width": 400, "web_thickness": 150, "flange_thickness": 70, "stirrup_spacing": 200, "area_top": 1500}
    TRd = 2 * (400 - 120) * (600 - 70) * np.pi * 25 / 200 * FYD / 1e6  # A/u is 120 mm
    assert result_and_mode("ec2_2004", "torque_capacity", **box, fc=40, theta=45, torque=55) == (
        approx(TRd),
        "stirrups",
    )


def test_a_heavy_chord_is_rated_as_plane_sections_rate_it():
    beam = PLAIN | {"area_bottom": 3400, "stirrup_spacing": 75, "moment": 605, "torque": 32, "shear": 160}
    by_planes = by_hand.utilisation(by_hand.ec2_2004, **beam)
    found, mode = result_and_mode("ec2_2004", "utilisation", **beam)
    assert 1 < by_planes <= found < 1.01 * by_planes and mode == "bottom"  # our polygon lies within the M-N curve


def test_eurocode_2_without_stirrups():
    VRdc = 0.12 * (1 + (200 / 566) ** 0.5) * (100 * 804 / (200 * 566) * 25) ** (1 / 3) * 200 * 566 / 1e3
    assert result_and_mode("ec2_2004", "shear_capacity", **NO_STIRRUPS, shear=30) == (approx(VRdc), "concrete")


def test_acis_phi_between_brittle_and_ductile():
    a = 2900 * 500 / (0.85 * 28 * 300)
    phi = 0.65 + 0.25 * (0.003 * (550 * 0.85 / a - 1) - 0.0025) / 0.003
    found = result_and_mode("aci_318_19", "moment_capacity", fc=28, area_bottom=2900, moment=505)
    assert found == (approx(phi * 2900 * 500 * (550 - a / 2) / 1e6), "flexure")


def test_acis_shear_with_stirrups_at_420_mpa():
    Vn = (0.17 * 28**0.5 * 300 + 2 * np.pi * 25 / 150 * 420) * 550 / 1e3
    found = result_and_mode("aci_318_19", "shear_capacity", fc=28, area_bottom=2000, shear=100)
    assert found == (approx(0.75 * Vn), "stirrups")


def test_acis_chords_take_shear_on_request():
    sheet = sweep.check("aci_318_19", **BEAM | {"area_top": 100}, shear=100, chord_shear="included")
    assert sheet["utilisation_by_mode"]["top"] == approx(50 / 0.75 / 50)


def test_acis_option_b_and_the_waiver_for_strong_concrete():
    sheet = sweep.check("aci_318_19", **BEAM | {"fc": 90, "area_bottom": 4950, "area_side": 900}, shear=100)
    assert sheet["nominal_concrete_shear"] == approx(0.66 * 0.03 ** (1 / 3) * 90**0.5 * 165)


@pytest.mark.parametrize(
    ("model", "given", "flag", "raised"),
    [
        ("aci_318_19", {"fc": 28, "area_bottom": 2900, "area_top": 0, "moment": 400}, "over_reinforced", True),
        ("aci_318_19", {"area_top": 100, "torque": 8, "moment": 330}, "few_bars", True),
        ("aci_318_19", {"area_top": 100, "torque": 8, "moment": 100}, "few_bars", False),
        ("aci_318_19", {"fc": 10}, "outside_grades", True),
        ("ec2_2004", {"stirrup_fy": 1000}, "outside_grades", True),
        ("ec2_2004", {"torque": 1}, "minimum_steel_suffices", True),
        ("ec2_2004", {"torque": 1, "web_thickness": 90, "flange_thickness": 90}, "minimum_steel_suffices", False),
        *(
            (model, given, flag, raised)
            for model in ("ec2_2004", "aci_318_19", "ec2_2023", "mc2010", "aashto_lrfd", "is_456")
            for given, flag, raised in (
                ({"width": 1500, "shear": 100}, "wide_legs", True),
                ({"width": 1500, "shear": 100, "stirrup_legs": 6}, "wide_legs", False),
                ({"height": 1200, "torque": 90}, "no_side_bars", True),
                ({"area_bottom": 9000, "area_top": 9000}, "much_steel", True),
                ({"web_thickness": 30, "flange_thickness": 90}, "stirrup_in_void", True),
            )
            if model != "is_456" or "web_thickness" not in given
        ),
    ],
)
def test_flags(model, given, flag, raised):
    sheet = sweep.check(model, **BEAM | {"moment": 1} | given)
    assert (flag in sheet["flags"]) == raised
    assert not raised or flag == "minimum_steel_suffices" or flag in sheet["verdict"]


def test_mentos_beam_under_compression():
    sheet = sweep.check("ec2_2004", **BEAM | NO_STIRRUPS, axial=-50, shear=30, theta=30)
    assert sheet["concrete_shear"] == approx(63.59, rel=3e-4)

    def VRdmax(alpha_cw):
        return alpha_cw * 200 * 0.9 * 566 * 0.54 * 25 / 1.5 / (3**0.5 + 3**-0.5) / 1e3

    # mento raises αcw under any compression, and the standard only under prestress. So its figure confirms this
    # formula, and the formula confirms ours.
    assert VRdmax(1 + 50e3 / (200 * 600) / (25 / 1.5)) == approx(406.96, rel=3e-4)
    assert sheet["crushing_shear"] == approx(VRdmax(1))


def test_a_prestressed_web_that_is_not_cracked():
    tendons = {f"{name}_{face}": 750 for name in ("prestress", "tendon_area") for face in ("bottom", "top")}
    fck = (1.2 * 1.5 / 0.21) ** 1.5
    sheet = sweep.check("ec2_2004", **BEAM | {"height": 500, "fc": fck}, **tendons, stirrup_area=0, shear=100)
    assert (sheet["concrete_shear"], sheet["shear_capacity"]) == approx((366.61, 366.61), abs=0.01)


def test_mccormac_and_brown_19_5():
    beam = {"width": "12 in", "height": "24 in", "fc": "4000 psi", "stirrup_spacing": 150, "area_bottom": 0}
    beam |= {"area_top": 600, "centroid_bottom": "6 in", "prestress_bottom": "250 kip", "tendon_area_bottom": 1000}
    beam |= {"prestress_shear": "31.009 kip", "shear": "28.8 kip"}
    simple, Vci, Vcw = (
        sweep.check("aci_318_19", **beam, moment=moment, prestressed_shear=method)["nominal_concrete_shear"]
        for moment, method in (("153.6 kip-ft", "simple"), ("153.6 kip-ft", "detailed"), (0, "detailed"))
    )
    assert (Vci, Vcw) == approx((243.02, 631.67), rel=4e-3)

    def Vc(d):
        """22.5.6.2, with d in inches."""
        return (0.05 * (4000 * PSI) ** 0.5 + 4.8 * 28.8 * 18 / (153.6 * 12)) * 12 * d * INCH**2 / 1e3

    # The book takes d as 18 in, without the code's floor of 0.8h. So its figure confirms this formula, and the
    # formula confirms ours.
    assert Vc(18) == approx(225.45, rel=4e-3)
    assert simple == approx(Vc(0.8 * 24))


def test_the_eurocode_2023_section():
    beam = BEAM | {"height": 500, "area_top": 500, "stirrup_area": 75, "ktc": 1, "theta": 26.565051}
    sheet = sweep.check("ec2_2023", **beam, shear=150, moment=100, axial=-200)
    expected = {"τRdc,min": 0.5838, "τ0": 0.6537, "kvp": 0.7, "VRd,s": 352.17, "crushing_shear": 486.0, "Ftd": 296.91}
    expected |= {"effective_wall": 100, "ν": 0.3794, "TRd,sw": 69.565, "TRd,sl": 28.986, "crushing_torque": 48.565}
    assert {name: (sheet | derived(sheet))[name] for name in expected} == approx(expected, rel=2e-4)
    assert sweep.check("ec2_2023", **beam, torque=20)["torque_capacity"] == approx(28.986, rel=2e-4)


@pytest.mark.parametrize(
    ("level", "expected"), [("I", (65.13, 850.6, 63.43)), ("II", (104.84, 1005.2, 74.96)), (3, (78.43, 715.3, 63.12))]
)
def test_the_model_code_section(level, expected):
    beam = BEAM | {"fc": 35, "area_bottom": 2000, "stirrup_area": 75, "aggregate_size": 16, "theta": 35}
    sheet = sweep.check("mc2010", **beam, level=level, shear=250, moment=150, axial=-100)
    assert (sheet["concrete_shear"], sheet["crushing_shear"], sheet["crushing_torque"]) == approx(expected, rel=2e-4)
    assert [derived(sheet)[name] for name in ("εx", "VRd,s")] == approx([0.00062879, 307.36], rel=1e-4)


def test_the_aashto_section():
    beam = {"width": "18 in", "height": "36 in", "fc": "4 ksi", "fy": "60 ksi", "area_bottom": "4 in2", "area_top": 0}
    beam |= {"stirrup_area": "0.2 in2", "stirrup_spacing": "6 in", "stirrup_diameter": "0.5 in", "cover": "1.5 in"}
    sheet = sweep.check(
        "aashto_lrfd", **beam, centroid_bottom="4.0392 in", shear="100 kip", moment="3000 kip-in", torque="600 kip-in"
    )
    expected = {"dv": 762, "Veff": 544.25, "εs": 0.0021095, "β": 1.8589, "strut_angle": 36.383, "Vc": 282.3}
    expected |= {"Vs": 724.45, "cracking_torque": 110.7, "Tn": 220.81, "F": 904.61}
    assert {name: (sheet | derived(sheet))[name] for name in expected} == approx(expected, rel=1e-3)


def test_the_indian_section():
    beam = {"width": 300, "height": 550, "fcu": "M25", "fy": 415, "area_bottom": 1500, "area_top": 600, "cover": 25}
    beam |= {"stirrup_diameter": 8, "stirrup_spacing": 150, "centroid_bottom": 50}
    sheet = sweep.check("is_456", **beam, shear=80, moment=100, torque=15)
    expected = {"Ve": 160, "Me1": 125, "τc": 0.64, "b1": 214, "d1": 464, "Asv,T+V": 0.6094}
    assert {name: derived(sheet)[name] for name in expected} == approx(expected, rel=3e-3)
    assert sheet["utilisation"] == approx(0.6094 / (2 * np.pi * 16 / 150), rel=1e-3)


@pytest.mark.parametrize("feature", [{"web_thickness": 90, "flange_thickness": 90}, {"prestress_bottom": 100}])
def test_the_indian_code_refuses_what_it_has_no_rule_for(feature):
    with pytest.raises(sweep.InputError, match="is_456 cannot take"):
        sweep.check("is_456", **BEAM, **feature)


def test_a_cube_of_revision_1_opens_whole_and_is_not_added_to(tmp_path, notices):
    zipfile.ZipFile(DATA / "cube_ec2_revision_1.zip").extractall(tmp_path)
    path = next(tmp_path.rglob("_sweep")).parent
    old = sweep.open(path).load()
    assert float(old.moment_capacity.sel(moment=650, torque=0)) == approx(700.6, abs=0.1)
    assert "revision 1" in notices[0] and "side bars" in notices[0] and sweep.verify(path)["ok"]
    assert len(sweep.query(path)) == 4
    with pytest.raises(sweep.InputError, match="cannot be added to"):
        sweep.run({"model": "ec2_2004", "parameters": BEAM}, path)
