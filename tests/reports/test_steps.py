"""A checker's calculator gets each line's result from its numbers."""

import math
import re

import numpy as np
import pytest

import sweep
from sweep.models import MODELS
from sweep.shipped import templates
from sweep.theories.model_lookup import configured_model
from sweep.validation.seeded_beams import seeded_beams
from tests.helpers import BEAM
from tests.models.revisions import every_choice

CALCULATOR = {name: getattr(math, name) for name in "sqrt cbrt exp log sin cos tan atan hypot pi".split()}  # noqa: SIM905
CALCULATOR |= {"cot": lambda x: 1 / math.tan(x), "min": min, "max": max, "abs": abs, "__builtins__": {}}


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_every_printed_line_holds(model):
    choices, checked = every_choice(model), 0
    beams = seeded_beams(configured_model(model, choices[0]), 16, 3, {})
    for at in range(16):
        beam = {name: float(column[at]) for name, column in beams.items() if name != "fcu" or "fc" not in beams}
        sheet = sweep.check(model.name, options=choices[at % len(choices)], **beam)
        for line in sheet["steps"]:
            if line["numbers"] is not None:
                size = max(
                    (abs(float(each)) for each in re.findall(r"\d[\d.]*(?:e[-+]?\d+)?", line["numbers"])), default=1
                )
                found = eval(line["numbers"], CALCULATOR)
                assert found == pytest.approx(line["value"], rel=1e-7, abs=1e-13 * size), (beam, line)
                checked += 1
        if sheet["steps"] and np.isfinite(sheet["utilisation"]):
            assert sheet["steps"][-1]["value"] == pytest.approx(sheet["utilisation"], rel=1e-6), beam
    assert checked > 20


def test_a_sheet_shows_only_what_the_beam_uses(cli):
    text = cli("check", "ec2_2004", *(f"{k}={v}" for k, v in BEAM.items()), "shear=150", "moment=100").out
    assert not any(word in text for word in ("tendon", "overhang", "web_thickness"))
    assert "kip" in cli("check", "aci_318_19", *(f"{k}={v}" for k, v in BEAM.items()), "shear=150", "--units=us").out


@pytest.mark.slow
def test_a_building_has_a_summary_and_a_sheet_for_each_member(cli, tmp_path):
    words = ["query", templates()["building"], "--worst-by", "Story,Beam", "--project", "<b>Depot</b>"]
    assert cli(*words, "-o", "sheets.html").status == cli(*words, "-o", "sheets.pdf").status == 0
    page, members = (
        (tmp_path / "sheets.html").read_text("utf-8"),
        len(sweep.query(words[1], worst_by=["Story", "Beam"])),
    )
    assert page.count("Governing mode") == members and "&lt;b&gt;Depot" in page and "<b>Depot" not in page
    assert (tmp_path / "sheets.pdf").read_bytes().count(b"/Type /Page\n") > members
