from pytest import approx

import sweep
from tests.helpers import BEAM, INCH, KIP_FT, WIGHT


def test_course_notes_outline_10_in_psi_and_inches():
    sheet = sweep.check("aci_skew_bending", **WIGHT, torque="30 kip-ft", shear="50 kip")
    root, x2y, T, V = 4000**0.5, 14**2 * 24, 360e3, 50e3
    CT, alpha = 14 * 21.5 / x2y, 0.66 + 0.33 * 20.5 / 10.5
    Tc = 0.8 * root * x2y / (1 + (0.4 * V / (CT * T)) ** 2) ** 0.5
    Vc = 2 * root * 14 * 21.5 / (1 + (2.5 * CT * T / V) ** 2) ** 0.5
    At = (T - 0.75 * Tc) / (alpha * 0.75 * 60e3 * 10.5 * 20.5)
    assert sheet["cracking_torque"] / KIP_FT == approx(2 * root * x2y / 12e3)
    assert (sheet["concrete_torque"] / KIP_FT, sheet["concrete_shear"] / 4.448221615) == approx((Tc / 12e3, Vc / 1e3))
    assert (sheet["torsion_stirrups_needed"] / INCH, sheet["torsion_bars_needed"] / INCH**2) == approx(
        (At, 2 * At * 31)
    )
    assert sheet["utilisation_by_mode"]["crushing"] == approx(T / (0.75 * 5 * Tc))
    leg = 6 * (At + (V / 0.75 - Vc) / (2 * 60e3 * 21.5))
    at_limit = sweep.check("aci_skew_bending", **WIGHT, stirrup_area=f"{leg} in2", torque="30 kip-ft", shear="50 kip")
    assert at_limit["utilisation_by_mode"]["stirrups"] == approx(1)


def test_course_notes_hollow_section():
    """The notes scale the solid section's torque by 4w/x. This checks that ratio alone."""
    solid, box = (
        sweep.check("aci_skew_bending", **BEAM, web_thickness=w, flange_thickness=w, torque=9) for w in (0, 25)
    )
    assert box["cracking_torque"] == approx(solid["cracking_torque"] / 3) and "thin_wall" in box["flags"]
