"""Runs independent libraries on seeded random beams, and stores what they give in tests/data/code_references.npz.

    pip install --ignore-requires-python structuralcodes==0.7.2 concreteproperties eurocodepy==2027.0.12 \\
        civilpy==0.6.1 rcdesign==0.4.13 structural-lib-is456==0.25.0
    python -m tests.models.codes.references

Each case gives a model's inputs, and the library's values under the names of our results. Nothing here imports sweep.
"""

import contextlib
import io
import math
import warnings
from pathlib import Path

import numpy as np

FILE = Path(__file__).parents[2] / "data" / "code_references.npz"
KSI, INCH, KIP = 6.894757293, 25.4, 4.448221615
C = 50  # to the bars' centres, with the default cover and bars


def beam(draw, **more):
    ranges = {"width": (250, 500), "height": (750, 1100), "fc": (20, 70), "fy": (420, 550), "theta": (25, 45)}
    ranges |= {"stirrup_area": (50, 120), "stirrup_spacing": (75, 200), "area_bottom": (1500, 5000)}
    return {name: draw.uniform(*ends) for name, ends in (ranges | more).items() if ends} | {"area_top": 2000.0}


def sizes(b):
    return b["width"], b["height"], b["height"] - C, 0.9 * (b["height"] - C), b["fc"]


def ec2_2004(draw):
    from structuralcodes.codes import ec2_2004 as ec

    b = beam(draw, axial=(-1400, 300), shear=(50, 400))
    w, h, d, z, fck = sizes(b)
    b["lever_arm"] = z
    squeeze = {"NEd": -1e3 * b["axial"], "Ac": w * h, "fcd": fck / 1.5}
    return b, {
        "concrete_shear": ec.VRdc(fck, d, b["area_bottom"], w, **squeeze) / 1e3,
        # The library raises αcw under any compression, and the standard only under prestress.
        "crushing_shear": ec.VRdmax(w, z, fck, b["theta"], **squeeze | {"NEd": 0}) / 1e3,
        "VRd,s": ec.VRds(2 * b["stirrup_area"], b["stirrup_spacing"], z, b["theta"], b["fy"]) / 1e3,
    }


def ec2_2023(draw):
    from eurocodepy.ec2.uls2023 import shear, torsion

    b = beam(draw, axial=(-200, 0), shear=(200, 400), moment=(0, 900), aggregate_size=(8, 32)) | {"ktc": 1.0}
    w, h, d, z, fck = sizes(b)
    fyd, cot, legs = b["fy"] / 1.15, 1 / math.tan(math.radians(b["theta"])), b["stirrup_area"] / b["stirrup_spacing"]
    M, V, N = 1e6 * b["moment"], 1e3 * b["shear"], 1e3 * b["axial"]
    acs = shear.calc_acs(M, V, d)
    depth = shear.calc_kvp(N, V, d, acs) * shear.calc_av(acs, d)
    tau = shear.calc_taurdc(b["area_bottom"] / (w * d), fck, d / 1e3, fyd, b["aggregate_size"], d_shear=depth / 1e3)
    fcd, t = min(1, (40 / fck) ** (1 / 3)) * fck / 1.5, torsion.calc_t_eff(w * h, 2 * (w + h), C)
    Ak, uk, bars = (w - t) * (h - t), 2 * (w + h - 2 * t), 2 * min(b["area_bottom"], b["area_top"])
    stresses = {
        "TRd,sw": torsion.calc_tau_t_rd_sw(legs, t, fyd, cot),
        "TRd,sl": torsion.calc_tau_t_rd_sl(bars, fyd, t, uk, cot),
        "crushing_torque": torsion.calc_tau_t_rd_max(min(torsion.torsion_nu(cot, fyd), 0.6), fcd, cot),
    }
    return b, {name: 2 * Ak * t * stress / 1e6 for name, stress in stresses.items()} | {
        "concrete_shear": tau * w * z / 1e3,
        "crushing_shear": shear.calc_vrd_max(w, z, 0.5, fcd, cot) / 1e6,
        "VRd,s": shear.calc_vrd_s(2 * legs, z, fyd, cot) / 1e6,
        "Ftd": shear.calc_chord_forces(M, V, N, z, cot)["f_td"] / 1e3,
    }


def mc2010(level):
    def case(draw):
        from structuralcodes.codes import mc2010 as mc

        b = beam(
            draw,
            theta=(35, 45),
            stirrup_area=(80, 120),
            axial=(-500, 0),
            shear=(50, 300),
            moment=(0, 400),
            aggregate_size=(10, 32),
        )
        w, h, _, z, fck = sizes(b)
        loads = {"Med": 1e6 * b["moment"], "Ved": 1e3 * b["shear"], "Ned": 1e3 * b["axial"], "delta_e": 0}
        steel, dk = {"E_s": 2e5, "As": b["area_bottom"], "loads": loads}, w / 8
        return b, {
            "concrete_shear": mc.v_rdc(level, fck, z, w, b["aggregate_size"], **steel) / 1e3,
            "crushing_shear": mc.v_rd_max(level, fck, w, b["theta"], z, **steel) / 1e3,
            "crushing_torque": mc.t_rd_max(fck, w, (w - dk) * (h - dk), b["theta"], level, z, **steel) / 1e6,
            "VRd,s": mc.v_rds(2 * b["stirrup_area"], b["stirrup_spacing"], z, b["fy"], b["theta"]) / 1e3,
        }

    return case


def aashto_lrfd(draw):
    from civilpy.structural.aashto.lrfd import concrete as cp

    b = beam(draw, theta=None, fc=(28, 68), area_bottom=(1200, 2500), shear=(50, 500), moment=(0, 500))
    b |= {"area_top": 0.0, "stirrup_area": b["stirrup_area"] * draw.choice([0.1, 1.0])}
    (w, h, d, _, _), s = (each / INCH for each in sizes(b)), b["stirrup_spacing"] / INCH
    fc, fy, As, At = b["fc"] / KSI, b["fy"] / KSI, b["area_bottom"] / INCH**2, b["stirrup_area"] / INCH**2
    M, V = 1e3 * b["moment"] / KIP / INCH, b["shear"] / KIP
    dv = cp.rc_effective_shear_depth(h, As * fy / (0.85 * fc * w), a_s=As, f_y=fy, d_s=d)
    dv = getattr(dv, "capacity", dv)
    enough = 2 * At >= cp.rc_min_transverse_reinforcement(w, s, fc, fy).details["Av_min"]
    found = cp.rc_mcft_beta_theta(M, V, dv, 2e5 / KSI * As, has_min_transverse_reinf=enough, s_x=dv, a_g_agg=20 / INCH)
    shear = cp.rc_shear_resistance(w, dv, fc, V, 2 * At, s, fy, found.beta, found.theta_deg).details
    wall = w * h / (2 * (w + h))
    torque = cp.rc_torsion_resistance((w - wall) * (h - wall), At, s, found.theta_deg, fy).capacity
    chord = cp.rc_longitudinal_reinforcement(M, V, dv, found.theta_deg, v_s=shear["Vs"]).demand
    return b, {
        "strut_angle": found.theta_deg,
        "Vc": shear["Vc"] * KIP,
        "Vs": shear["Vs"] * KIP,
        "Tn": torque * KIP * INCH / 1e3,
        "F": chord * KIP,
        "cracking_torque": cp.rc_torsion_threshold(w * h, 2 * (w + h), fc).details["Tcr"] * KIP * INCH / 1e3,
        "crushing_shear": 0.9 * cp.rc_shear_resistance(w, dv, fc, V, 1e6, s, fy).capacity * KIP,
    }


def is_456(draw):
    from rcdesign.is456.concrete import Concrete
    from structural_lib.codes.is456.beam import torsion

    b = beam(draw, theta=None, fc=(16, 32), fy=(250, 415), shear=(100, 300), moment=(0, 300), torque=(60, 150))
    (w, h, d, _, fc), T, V = sizes(b), b["torque"], b["shear"]
    concrete = Concrete("", fc / 0.8)
    tau_c = concrete.tauc(100 * b["area_bottom"] / (w * d))
    with contextlib.redirect_stdout(io.StringIO()):
        greatest = concrete.tauc_max()
    return b, {
        "concrete_shear": tau_c * w * d / 1e3,
        "crushing_shear": greatest * w * d / 1e3,
        "Ve": torsion.calculate_equivalent_shear(V, T, w),
        "Me1": torsion.calculate_equivalent_moment(b["moment"], T, d, w, h),
        "Asv,T+V": sum(torsion.calculate_torsion_stirrup_area(T, V, w, d, w - 2 * C, h - 2 * C, b["fy"], tau_c)[:2]),
    }


def _materials(code, fc, fy):
    """The block's stress and depth, the crushing strain, the bars' design stress, and φ from their strain."""
    beta1 = float(
        np.clip(
            0.85 - 0.05 * (fc - (28 if code == "aci_318_19" else 27.6)) / (7 if code == "aci_318_19" else 6.9),
            0.65,
            0.85,
        )
    )
    eurocode = (fc / 1.5, 0.8, 0.0035, fy / 1.15, lambda strain: 1.0)
    lowest = np.interp(fy, [414, 690], [0.002, 0.004])
    return {
        "ec2_2004": eurocode,
        "mc2010": eurocode,
        "ec2_2023": (0.85 * min(1, (40 / fc) ** (1 / 3)) * fc / 1.5, *eurocode[1:]),
        "aci_318_19": (0.85 * fc, beta1, 0.003, fy, lambda e: np.interp(e - fy / 2e5, [0, 0.003], [0.65, 0.9])),
        "aashto_lrfd": (0.85 * fc, beta1, 0.003, fy, lambda e: np.interp(e, [lowest, 0.005], [0.75, 0.9])),
        "is_456": (0.36 * fc / 0.8 / 0.84, 0.84, 0.0035, 0.87 * fy, lambda strain: 1.0),
    }[code]


def bending(code):
    """Loads on the M-N curve of a T, a box or a rectangle, so that the utilisation of flexure is 1."""

    def case(draw):
        from concreteproperties import material
        from concreteproperties import stress_strain_profile as profiles
        from concreteproperties.concrete_section import ConcreteSection
        from sectionproperties.pre.library import rectangular_section

        indian, shape, sign = code == "is_456", draw.integers(3), draw.choice([1, -1])
        b = beam(draw, theta=None, fc=(20, 50), fy=(420, 500), area_bottom=(600, 2000 if indian else 4500))
        b |= {"area_side": draw.uniform(100, 900), "centroid_bottom": draw.uniform(50, 65)} | {
            "fy": 250.0 if indian else b["fy"]
        }
        b |= dict.fromkeys(("overhang_left", "overhang_right"), 400.0 * (shape == 1)) | {"slab_thickness": 90.0}
        b |= {} if indian else dict.fromkeys(("web_thickness", "flange_thickness"), 80.0 * (shape == 2))
        w, h = b["width"], b["height"]
        stress, depth, strain, fy, phi = _materials(code, b["fc"], b["fy"])
        block = profiles.RectangularStressBlock(stress, 1.0, depth, strain)
        concrete = material.Concrete("c", 0, profiles.ConcreteLinear(3e4), "grey", block, 3)
        steel = material.SteelBar("s", 0, profiles.SteelElasticPlastic(fy, 2e5, 10), "black")
        outline = rectangular_section(h, w, concrete)
        if shape == 1:
            outline |= rectangular_section(90, w + 800, concrete).shift_section(-400, h - 90)
        if b.get("web_thickness"):
            outline -= rectangular_section(h - 160, w - 160, concrete).shift_section(80, 80)
        centre = outline.calculate_centroid()
        outline.material = concrete
        # Each layer is a strip 20 mm deep, cut out of the concrete.
        layers = {"area_bottom": b["centroid_bottom"], "area_top": h - C, "area_side": h / 2}
        for name, y in layers.items():
            strip = rectangular_section(20, b[name] / 20, steel).shift_section(0, y - 10)
            outline = (outline - strip) + strip
        N = draw.choice([0.0, draw.uniform(-0.3, 0.6) * 1e6])
        found = ConcreteSection(outline, moment_centroid=centre).ultimate_bending_capacity(math.pi * (sign < 0), N)
        # The library measures from the outermost point, which is the concrete's.
        d = h - (b["centroid_bottom"] if sign > 0 else C)
        factor = phi(strain * (d - found.d_n) / found.d_n)
        return b | {"moment": factor * found.m_x / 1e6, "axial": -factor * N / 1e3}, {"flexure": 1.0}

    return case


CASES = {"ec2_2004": ec2_2004, "ec2_2023": ec2_2023, "aashto_lrfd": aashto_lrfd, "is_456": is_456}
CASES |= {f"mc2010 {'I' * level}": mc2010(level) for level in (1, 2, 3)}
CASES |= {f"{code} bending": bending(code) for code in (*list(CASES)[:4], "mc2010", "aci_318_19")}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    stored = {}
    for seed, (name, case) in enumerate(CASES.items()):
        draw = np.random.default_rng(seed)
        rows = [case(draw) for _ in range(40 if "bending" in name else 300)]
        for side, kind in enumerate(("input", "expected")):
            stored |= {f"{name}|{kind}|{key}": [row[side][key] for row in rows] for key in rows[0][side]}
    np.savez_compressed(
        FILE, **{key: np.float32(values) if "expected" in key else values for key, values in stored.items()}
    )
