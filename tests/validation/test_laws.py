import json
from pathlib import Path

import numpy as np
import pytest

import sweep
from sweep.models import MODELS
from tests.models.revisions import every_choice

# An annex changes only numbers, except the German one, which changes the rule for the strut's angle.
CASES = [(model, options) for model in MODELS.values() for options in every_choice(model)]
CASES = [(model, options) for model, options in CASES if options.get("annex", "de") in ("recommended", "de")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "options"),
    CASES,
    ids=[" ".join([m.name, *(v for v in o.values() if isinstance(v, str))]) for m, o in CASES],
)
def test_our_models_keep_the_laws(model, options):
    found = sweep.laws(model.name, count=150 if "centroid_bottom" in model.inputs else 600, **options)
    assert [(law["law"], law["example"]) for law in found["laws"] if not law["holds"]] == []


def test_the_best_estimate_has_no_exception():
    assert not MODELS["best_estimate"].departures


FAULTS = {
    "answered": lambda fc, torque: abs(torque) / (1e7 * np.sqrt(fc - 30)),
    "bounded": lambda width, height, fc, axial: abs(axial) / (3 * width * height * fc),
    "stronger": lambda fc, torque: abs(torque) * fc / 1e9,
    "continuous": lambda fc, torque: abs(torque) / np.where(fc > 50, 2e7, 1e7),
    "turned over": lambda area_bottom, area_top, moment: abs(moment) / (2e5 * (area_bottom + area_top / 2) + 1e6),
}


@pytest.mark.parametrize("law", FAULTS)
def test_a_fault_is_found(law):
    found = sweep.laws(sweep.theory(FAULTS[law]))
    assert [each["law"] for each in found["laws"] if not each["holds"]] == [law]


def test_the_command_prints_a_small_beam_and_exits_with_1(cli):
    Path("t.py").write_text(
        "import sweep\n@sweep.theory\ndef t(fc, cover, torque): return abs(torque) * fc / cover / 1e7"
    )
    reply = cli("laws", "t.py", "--json")
    example = next(law["example"] for law in json.loads(reply.out)["laws"] if not law["holds"])
    assert reply.status == 1 and example["beam"].keys() == {"fc", "torque"} and example["beam"]["fc"] % 10 == 0
