import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import sweep
from sweep.models import outlines
from tests.helpers import BEAM, paired, random_beams, random_loads

TRUSS = {name: value for name, value in BEAM.items() if name != "fc"}


def test_space_truss_equals_y1_and_y3_on_the_same_cage():
    given = random_beams(6) | random_loads(7, ["torque", "moment"])
    # Without diameters the bar cage is the stirrup cage.
    cage = {"stirrup_diameter": 0, "bar_diameter": 1e-9, "stirrup_area": 80}
    truss, yousif = (sweep.evaluate(model, **paired(**given), **cage) for model in ("space_truss", "yousif"))
    np.testing.assert_allclose(
        truss.utilisation_by_mode, yousif.utilisation_by_mode.sel(failure_mode=["Y1", "Y3"]), rtol=1e-8
    )


def test_lampert_thurlimann_1971_fig_6_peak():
    beam = TRUSS | {"area_bottom": 1800}
    # The corner bars are 200 by 500 mm apart. They yield at 900 kN at the bottom, and at a third of that at the top.
    leg = np.pi * 25 * 500 / 150
    Tu0, Mu0 = 2 * 200 * 500 * (leg * 2 * 300e3 / 1400) ** 0.5 / 1e6, 900 * 0.5
    peak = sweep.check("space_truss", **beam, torque=2**0.5 * Tu0, moment=Mu0 / 3)
    assert peak["utilisation_by_mode"] == approx({"bottom": 1, "top": 1})


def test_lampert_thurlimann_1971_eq_10_and_40_to_42():
    # Equal volumes: n·u = Fb + Ft, so the struts lie at 45° and T = 2·F0·n.
    sheet = sweep.check("space_truss", **TRUSS | {"area_bottom": 350, "area_top": 350}, stirrup_area=75, torque=10)
    assert sheet["torque_capacity"] == approx(2 * 200 * 500 * 250 / 1e6)
    assert [sheet[name] for name in ("tan_alpha", "effective_wall", "shear_stress", "strut_stress")] == approx(
        [1, 40, 6.25, 12.5]
    )
    assert sheet["flags"] == ["wide_spacing"]
    assert "strut_angle" in sweep.check("space_truss", **TRUSS, torque=10, moment=300)["flags"]


def test_axial_force_alone():
    assert sweep.check("space_truss", **TRUSS, axial=300)["utilisation"] == approx(0.5)
    assert sweep.check("space_truss", **TRUSS, axial=-300)["utilisation"] == 0


def test_polygon_equals_the_rectangle():
    section = {
        "shape": "box",
        "width": 200,
        "height": 500,
        "forces": [375, 375, 150, 150],
        "walls": np.pi * 25 * 500 / 150,
    }
    loads = random_loads(8, ["torque", "moment"], 20)
    for torque, moment in zip(*loads.values(), strict=True):
        polygon = sweep.check("space_truss_polygon", section=section, torque=torque, moment=moment, axial=-40)
        rectangle = sweep.check("space_truss", **TRUSS, torque=torque, moment=moment, axial=-40)
        assert polygon["utilisation"] == approx(rectangle["utilisation"])


def carries(points, forces, walls, N, My, Mz, T):
    """Whether Eq 36 to 39 have a solution in which no stringer is above yield."""
    corners = np.array(points)
    ahead = np.roll(corners, -1, axis=0)
    area = abs(np.sum(corners[:, 0] * ahead[:, 1] - ahead[:, 0] * corners[:, 1])) / 2
    pull = (T / (2 * area)) ** 2 * np.linalg.norm(ahead - corners, axis=1) / walls
    middle = (corners + ahead) / 2
    matrix = np.array([np.ones(len(corners)), corners[:, 1] / 1e3, -corners[:, 0] / 1e3])
    wanted = np.array([N + pull.sum(), (My + pull @ middle[:, 1]) / 1e3, (Mz - pull @ middle[:, 0]) / 1e3]) / 1e3
    return linprog(np.zeros(len(corners)), A_eq=matrix, b_eq=wanted, bounds=[(None, f) for f in forces]).status == 0


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "shape", [outlines.tee(900, 150, 300, 700), outlines.ell(700, 200, 250, 600), outlines.trapezoid(300, 600, 500)]
)
def test_polygon_against_the_linear_program(shape, order):
    draw = np.random.default_rng(9)
    points = [(y + 30, z - 280) for y, z in shape[::order]]
    forces, walls = draw.uniform(50, 500, len(points)), draw.uniform(150, 500, len(points))
    section = {
        "stringers": [[*point, force] for point, force in zip(points, forces, strict=True)],
        "walls": list(walls),
    }
    scales = {"section_scale": 1.3, "stringer_scale": 0.8, "stirrup_scale": 1.7}
    for N, My, Mz, T in draw.uniform(-200, 200, (6, 4)):
        loads = {"axial": N, "moment": My, "lateral_moment": Mz, "torque": T}
        factor = 1 / sweep.check("space_truss_polygon", section=section, **scales, **loads)["utilisation"]
        at_failure = factor * np.array([N * 1e3, My * 1e6, Mz * 1e6, T * 1e6])
        scaled = (np.array(points) * 1.3, forces * 0.8, walls * 1.7)
        assert carries(*scaled, *at_failure * 0.9999)
        assert not carries(*scaled, *at_failure * 1.0001)


@pytest.mark.parametrize(
    ("section", "words"),
    [
        (None, "give either"),
        ({"stringers": [[0, 0, 1], [9, 9, 1], [9, 0, 1], [0, 9, 1]], "walls": 9}, "cross"),
        ({"stringers": [[0, 0, 1], [5, 0, 1], [9, 0, 1]], "walls": 9}, "cross or touch"),
        ({"shape": "box", "width": 9, "height": 9, "forces": [1, 2], "walls": 9}, "one for each"),
        ({"shape": "box", "width": "9 kN", "height": 9, "forces": 1, "walls": 9}, "a length"),
    ],
)
def test_a_bad_polygon_is_refused(section, words):
    with pytest.raises(sweep.InputError, match=words):
        sweep.check("space_truss_polygon", section=section, torque=1)


SHAPE = {"width": 300, "height": 600, "fc": 30}


def test_lampert_thurlimann_1971_eq_60_to_62():
    sheet = sweep.check("truss_design", **SHAPE, torque=60, moment=50)
    from_torque, from_moment = (
        60e6 * 1400 / (8 * 1e5 * 500),
        50e6 / (2 * 500 * 500),
    )  # for one of a face's two stringers
    assert sheet["stirrups_needed"] == approx(60e6 / (2 * 1e5 * 500))
    assert (sheet["area_bottom_needed"], sheet["area_top_needed"]) == approx(
        (2 * (from_torque + from_moment), 2 * (from_torque - from_moment))
    )


def test_nielsen_1979_eq_2_3_to_2_8():
    sheet = sweep.check("truss_design", **SHAPE, moment=100, shear=300, cot_theta=2, wall=150)
    assert (sheet["area_bottom_needed"], sheet["area_top_needed"]) == approx(
        ((200e3 + 300e3) / 500, (-200e3 + 300e3) / 500)
    )
    assert sheet["strut_stress"] == approx(300e3 / (300 * 500) * 2.5)
    assert sheet["utilisation"] == approx(5 / (0.55 * 30))
    assert sheet["wall_needed"] == approx(150 * 5 / 16.5)
    tapered = sweep.check("truss_design", **SHAPE, moment=100, shear=300, taper=45)
    assert tapered["stirrups_needed"] == approx(100e3 / (2 * 500) / 500)


def test_lampert_thurlimann_1971_eq_54_least_steel_at_45_degrees():
    volume = sweep.evaluate("truss_design", **SHAPE, torque=50, cot_theta=np.linspace(0.5, 2, 31)).steel_volume
    assert float(volume.idxmin()) == approx(1)
    assert float(volume.min()) == approx(2 * 250 * 1400 / 500)


def test_designed_steel_is_fully_used_in_the_space_truss():
    for torque, moment, axial, cot in np.random.default_rng(10).uniform(
        [10, -200, -100, 0.5], [90, 200, 100, 2], (25, 4)
    ):
        loads = {"torque": torque, "moment": moment, "axial": axial}
        steel = sweep.check("truss_design", **SHAPE, **loads, cot_theta=cot)
        areas = {face: steel[f"{face}_needed"] for face in ("area_bottom", "area_top")}
        sheet = sweep.check("space_truss", **TRUSS | areas, **loads, stirrup_area=150 * steel["stirrups_needed"])
        assert (sheet["utilisation"], sheet["tan_alpha"]) == approx((1, 1 / cot))


@pytest.mark.parametrize(
    ("stresses", "more", "mode", "expected"),
    [
        ((1, 2, 3), {}, "both", (4, 5, 6)),
        ((1, 2, 3), {"gamma": 2}, "both", (7, 3.5, 7.5)),
        ((1, 2, 3), {"fy_y": 125}, "both", (7, 3.5 * 4, 7.5)),
        ((-8, 1, 4), {}, "y_only", (0, 3, 10)),
        ((1, -8, -4), {}, "x_only", (3, 0, 10)),
        ((-11, -5, 4), {}, "none", (0, 0, 13)),
        ((-6, 0, 0), {}, "y_only", (0, 0, 6)),
    ],
)
def test_nielsen_1979_eq_1_1_to_1_13(stresses, more, mode, expected):
    # With a thickness of 500, the steel needed along x equals σtx.
    loads = dict(zip(("sigma_x", "sigma_y", "tau"), stresses, strict=True))
    sheet = sweep.check("membrane", thickness=500, fc=40, **loads, **more)
    assert sheet["mode"] == mode
    assert (sheet["steel_x_needed"], sheet["steel_y_needed"], sheet["concrete_stress"]) == approx(expected)
    assert sheet["utilisation"] == approx(expected[2] / 20)
