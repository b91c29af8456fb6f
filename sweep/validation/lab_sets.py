"""The shipped lab tests, and what each model was measured to do on them."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ..config.loading import load_study
from ..errors import collect_notices
from ..shipped import CONFIGS
from ..study.study import Study

# Written from `sweep validate` by `make docs`, so that a sheet need not run the tests.
ACCURACY_FILE = CONFIGS / "lab" / "accuracy.json"
# The figures for tests that have no licence to be shipped. `python -m calibration` writes them.
UNSHIPPED_FILE = CONFIGS / "lab" / "unshipped.json"
# The best estimate's mean in bands of all the tests that it is fitted to. `python -m calibration` writes it too.
BANDS_FILE = CONFIGS / "lab" / "bands.json"


@dataclass(frozen=True)
class LabSet:
    name: str
    config: str
    title: str
    # The source's own count, mean and CoV, for the model that it proposes.
    published: Mapping[str, tuple[int, float, float]]
    loads: Mapping[str, str | None] = field(default_factory=dict)  # load -> the column that replaces it; None is 0
    only: str = ""  # the one model that applies
    fitted: str = ""  # its kind in the best estimate's fit
    observed: str = ""  # how all its beams failed


LAB_SETS = (
    LabSet("pure_torsion", "torsion_tests", "Pure torsion, compiled by Mehta", {}, fitted="torsion"),
    LabSet(
        "shear_no_stirrups",
        "shear_tests",
        "Shear without stirrups, Sarkhosh 2014",
        {},
        fitted="slender_plain",
        observed="diagonal tension",
    ),
    LabSet("yousif_failure", "yousif_box_beams", "Yousif 1974, box beams at failure", {"yousif": (25, 0.98, 0.128)}),
    LabSet(
        "yousif_cracking",
        "yousif_box_beams",
        "Yousif 1974, box beams at cracking",
        {"cracking": (21, 1.02, 0.102)},
        {"torque": "torque_at_cracking", "moment": "nominal_moment_at_cracking", "shear": None},
        "cracking",
    ),
    LabSet("nielsen_failure", "nielsen_beams", "J. S. Nielsen 1984, at failure", {"stirrup_spacing": (9, 1.09, 0.080)}),
    LabSet(
        "nielsen_cracking",
        "nielsen_beams",
        "J. S. Nielsen 1984, at cracking",
        {},
        {"torque": "torque_at_cracking"},
        "cracking",
    ),
    LabSet("dowels_7_2", "dowels_7_2", "Yousif 1974, Table 7.2: bearing", {"dowel_bearing": (12, 0.95, 0.109)}),
    LabSet("dowels_7_3", "dowels_7_3", "Yousif 1974, Table 7.3: narrow", {"dowel_splitting": (24, 0.99, 0.17)}),
    LabSet("dowels_7_4", "dowels_7_4", "Yousif 1974, Table 7.4: wide", {"dowel_splitting": (16, 0.98, 0.165)}),
    LabSet("dowels_7_5", "dowels_7_5", "Yousif 1974, Table 7.5: torsion", {"dowel_splitting": (12, 1.06, 0.30)}),
)


# Observed failure -> the modes that agree with it, in the models whose modes are physical.
AGREEING = {
    "cracking": {"cracking"},
    "stirrups ruptured": {"stirrups", "S1", "S2", "S3", "Y2"},
    "edge spalling": {"spalling", "O2"},
    "top flange crushed": {"compression_zone", "O1"},
    "top flange cleaved": {"compression_zone", "O1"},
    "diagonal tension": {"diagonal_tension"},
}


def lab_study(config: str) -> Study:
    """Load the study of one set of lab tests that ships."""
    with collect_notices():
        return load_study(CONFIGS / "lab" / f"{config}.yaml")


@cache
def _accuracy() -> list[dict[str, Any]]:
    return json.loads(ACCURACY_FILE.read_text(encoding="utf-8"))


def measured(model: str) -> list[dict[str, Any]]:
    """Give a model's stored figures of test/predicted, for each set of tests."""
    return [each for each in _accuracy() if each["model"] == model]


def accuracy_text(model: str) -> str:
    """Say in a sentence how well a model predicts the lab tests."""

    def figures(each: Mapping[str, Any]) -> str:
        basis = f", {each['basis']}" if each["basis"] else ""
        return f"{each['title']} ({each['count']} tests{basis}): mean {each['mean']:.2f}, CoV {100 * each['cov']:.0f} %"

    found = [figures(each) for each in measured(model) if not each["set"].endswith("_O2")]
    return (
        f"Test/predicted: {'; '.join(found)}."
        if found
        else "No lab test is shipped for it, so it has no measured mean or CoV."
    )


def bias_text(study: Study, modes: Collection[str], solid: bool) -> str:
    """Warn in words of a mode that is known to be wrong for such a beam, or give ''."""
    if not (study.model_name == "yousif" and "O2" in modes and solid):
        return ""
    off = next(each for each in measured("yousif") if each["set"].endswith("_O2"))
    return (
        f"O2 underestimates solid beams: test/predicted was {off['mean']:.2f} on the {off['count']} lab tests "
        "that it governs. Use best_estimate for a prediction."
    )
