"""The walls that carry torsion in the Eurocodes and the Model Code."""

import numpy as np
import pytest
from pytest import approx

import sweep
from tests.helpers import BEAM, paired, real_beams

COUNT = 400
CODES = [("ec2_2004", {"annex": annex}) for annex in ("recommended", "de", "dk")]
CODES += [("ec2_2023", {}), *(("mc2010", {"level": level}) for level in ("I", "II", "III"))]
each_code = pytest.mark.parametrize(("model", "options"), CODES, ids=[" ".join([m, *o.values()]) for m, o in CODES])


def as_the_bars_move_inwards(model, options, output, **changes):
    """An output of seeded solid, box and flanged beams, by the face whose bars move, their depth, and the beam."""
    beams = {name: values for name, values in real_beams(41, COUNT).items() if name != "centroid_bottom"}
    beams |= {name: np.zeros(COUNT) for name in ("axial", "prestress_bottom", "tendon_area_bottom")}
    beams |= {name: np.full(COUNT, value) for name, value in changes.items()}
    depths = [50, 60, 75, 100, 140]
    asked = paired(**beams) | {"centroid_bottom": depths, "centroid_top": depths}
    found = sweep.evaluate(model, options=options, outputs=[output], **asked)[output]
    grid = found.transpose("centroid_bottom", "centroid_top", "beam").values
    return np.array([grid[:, 0], grid[0, :], grid.diagonal().T])  # the bottom, the top, and both


@pytest.mark.slow
@each_code
def test_bars_further_in_never_raise_the_crushing_torque(model, options):
    torque = as_the_bars_move_inwards(model, options, "crushing_torque", theta=45.0, moment=0.0)
    assert (torque[:, 1:] <= torque[:, :-1] * (1 + 1e-9)).all()


@each_code
def test_bars_further_in_never_strengthen_a_beam_in_torsion_and_shear(model, options):
    # At level III a shallower beam has a smaller share of the concrete, and that share loads the chords.
    without_shear = {"shear": 0.0} if options.get("level") == "III" else {}
    utilisation = as_the_bars_move_inwards(model, options, "utilisation", moment=0.0, **without_shear)
    assert (utilisation[:, 1:] >= utilisation[:, :-1] * (1 - 1e-8)).all()
    assert (utilisation[:, -1] > 1.02 * utilisation[:, 0]).mean() > 0.3


@pytest.mark.parametrize("face", ["bottom", "top"])
@pytest.mark.parametrize(
    ("model", "strength"),
    [("ec2_2004", 0.528 * 20), ("ec2_2023", 0.6 * 17)],
)
def test_a_second_layer_thickens_only_its_own_wall(model, strength, face):
    sheet = sweep.check(model, **BEAM, **{f"centroid_{face}": 80}, theta=45, torque=30)
    Ak = (300 - 100) * (600 - 100 / 2 - 160 / 2)
    assert (sheet["effective_wall"], sheet["crushing_torque"]) == approx((100, strength * Ak * 100 / 1e6))


@pytest.mark.parametrize("changes", [{}, {"cover": 50}, {"centroid_bottom": 90}])
def test_the_struts_of_mc2010_have_a_wall_of_dk_over_8(changes):
    sheet = sweep.check("mc2010", **BEAM, **changes, level="I", theta=45, torque=9)
    assert sheet["crushing_torque"] == approx(0.55 * 20 * 37.5 * 262.5 * 562.5 / 1e6)


def test_the_steel_of_mc2010_has_a_wall_through_its_bars():
    sheet = sweep.check("mc2010", **BEAM, centroid_bottom=90, level="I", theta=45, torque=9)
    TRd_s = 2 * 200 * (600 - 50 - 90) * np.pi * 25 / 150 * 500 / 1.15 / 1e6
    assert sheet["utilisation_by_mode"]["stirrups"] == approx(9 / TRd_s)


def test_a_box_of_mc2010_has_its_own_walls_up_to_those_of_the_solid_section():
    def crushing_torque(wall):
        box = {"width": 1200, "height": 1600, "web_thickness": wall, "flange_thickness": wall}
        return sweep.check("mc2010", **BEAM | box, level="I", theta=45, torque=9)["crushing_torque"]

    assert crushing_torque(120) == approx(0.55 * 20 * 120 * 1080 * 1480 / 1e6)
    assert crushing_torque(250) == approx(crushing_torque(0))
