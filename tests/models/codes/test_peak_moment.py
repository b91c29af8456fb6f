"""The cap that a peak moment puts on the force of a chord."""

import numpy as np
import pytest
from pytest import approx

import sweep
from tests.helpers import BEAM, paired, real_beams
from tests.models.codes import by_hand

COUNT = 1000


@pytest.mark.slow
@pytest.mark.parametrize("model", ["ec2_2004", "ec2_2023", "mc2010", "aashto_lrfd"])
def test_the_cap_never_hurts_and_passes_no_peak_moment_above_plane_sections(model):
    beams, draw = real_beams(51, COUNT), np.random.default_rng(52)
    beams["axial"] = draw.uniform(-6000, 800, COUNT) * (draw.random(COUNT) < 0.8)
    beams["torque"] *= draw.random(COUNT) < 0.3
    beams |= {"moment": 2 * beams["moment"] + 1, "shear": draw.uniform(50, 900, COUNT)}
    beams["stirrup_spacing"] /= 2
    peak = beams["moment"] * draw.uniform(1, 1.6, COUNT)

    def evaluate(**changes):
        given = {"peak_moment": np.zeros(COUNT)} | beams | changes
        return sweep.evaluate(model, outputs=["utilisation", "utilisation_by_mode"], **paired(**given))

    uncapped, capped = evaluate().utilisation, evaluate(peak_moment=peak).utilisation
    at_peak = evaluate(moment=peak).utilisation_by_mode.sel(failure_mode="flexure")
    assert (capped <= uncapped * (1 + 1e-7)).all()
    assert (capped >= np.minimum(uncapped, at_peak) * (1 - 1e-7)).all()
    assert (capped < 0.99 * uncapped).mean() > 0.1


@pytest.mark.parametrize(
    "changes", [{"axial": -1000}, {"axial": 200}, {"area_bottom": 3000}, {"axial": -1000, "lever_arm": 540}]
)
def test_in_ec2_2023_the_cap_is_reached_with_the_bending_strength_under_that_axial_force(changes):
    beam = BEAM | {"stirrup_spacing": 100, "shear": 450} | changes
    section = by_hand.beam_of(by_hand.plain_beam(**beam))
    MRd = by_hand.failure(section, by_hand.block(17, 0.8, 0.0035, 500 / 1.15), section.N)[2] / 1e6
    sheet = sweep.check("ec2_2023", **beam, theta=25, moment=0.9 * MRd, peak_moment=MRd)
    assert sheet["utilisation_by_mode"]["bottom"] == approx(1)
