"""Charts of a study with `optimise`, against a search by brute force through plain checks."""

import csv
from itertools import product

import numpy as np
import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

import sweep
from sweep.charts.building import build
from sweep.charts.options import Options

BARS = {"2T16": 2 * 16**2, "3T20": 3 * 20**2, "4T25": 4 * 25**2}  # times π/4
STIRRUPS, WIDTHS, HEIGHTS = ["T8@200", "T12@100"], [250, 350], [400, 550, 700]
MOMENTS, TORQUES = [20, 150, 300, 2000], [0, 20, 50]
BEST = {
    "model": "yousif",
    "parameters": {
        "moment": MOMENTS,
        "torque": TORQUES,
        "fc": [30, 40],
        "width": WIDTHS,
        "height": HEIGHTS,
        "area_bottom": list(BARS),
        "area_top": 600,
        "stirrups": STIRRUPS,
        "carbon": {"expr": "0.13 * concrete_mass + 0.76 * steel_mass", "unit_label": "kgCO₂e/m"},
    },
    "optimise": {"over": ["width", "height", "area_bottom", "stirrups"], "minimise": "carbon", "limits": False},
}
PLANE = {"x": "moment", "y": "torque"}
NONE = "no candidate qualifies"


@pytest.fixture(scope="module")
def best(tmp_path_factory):
    sweep.run(BEST, path := tmp_path_factory.mktemp("choices") / "best.zarr")
    return path


@pytest.fixture(scope="module")
def by_hand():
    """For each moment and torque at fc 30: the carbon, width, height, bars and stirrups of the best beam, or None."""
    plain = {"model": "yousif", "parameters": BEST["parameters"] | {"fc": 30}}
    rows = sweep.query(plain, columns=["utilisation", "carbon"])
    found = dict.fromkeys(product(MOMENTS, TORQUES))
    for row in rows[rows.utilisation <= 1].sort_values("carbon", ascending=False).itertuples():
        bars = min(BARS, key=lambda name: abs(BARS[name] * np.pi / 4 - row.area_bottom))
        found[row.moment, row.torque] = (row.carbon, f"{row.width:g}", f"{row.height:g}", bars, row.stirrups)
    assert None in found.values() and len(set(found.values())) > 5
    return found


def scene(kind, cube, selection=None, hover=None, **options):
    return build(kind, cube, {"fc": 30} | (selection or {}), Options(**options), hover)


def written(beam):
    return "{} × {}, {}, {}".format(*beam[1:]) if beam else NONE


def test_the_table_holds_each_best_beam_as_it_is_written(best, by_hand, tmp_path):
    sweep.choice_table(best, **PLANE, fc=30, output=tmp_path / "beams.csv")
    header, *rows = csv.reader((tmp_path / "beams.csv").read_text("utf-8-sig").splitlines())
    assert header == ["moment (kN·m)", *(f"torque = {torque} kN·m" for torque in TORQUES)]
    assert [row[1:] for row in rows] == [[written(by_hand[m, t]) for t in TORQUES] for m in MOMENTS]


def test_the_picture_of_the_table_has_each_beam_under_its_own_headings(best, by_hand):
    panel = scene("choice-table", best, **PLANE).panels[0]
    assert len(panel.labels) == len(by_hand)
    for label in panel.labels:
        column, row = label.points[0]
        beam = by_hand[float(panel.y.names[row]), float(panel.x.names[column])]
        assert label.text.replace("\n", ", " if beam else " ") == written(beam)


def test_a_table_of_some_choices_says_which_it_leaves_out(best):
    chart = scene("choice-table", best, **PLANE, value="area_bottom,stirrups")
    assert "not shown: width, height" in chart.caption and "checked only at the grid point" in chart.caption
    assert {label.text for label in chart.panels[0].labels} >= {"2T16, T8@200"}


def test_a_small_picture_of_the_table_says_that_it_shows_only_some_cells(best):
    chart = scene("choice-table", best, **PLANE, size=(80, 45))
    assert f"room for {len(chart.panels[0].labels)} of the 12 cells" in chart.caption
    assert len(chart.tables()[0].xs) == len(MOMENTS)


def test_the_table_makes_a_book_and_a_workbook(best, by_hand, tmp_path):
    for name in ("book.pdf", "book.xlsx"):
        sweep.choice_table(best, **PLANE, pages="fc", output=tmp_path / name)
    assert "{} × {}".format(*by_hand[150, 20][1:]) in PdfReader(tmp_path / "book.pdf").pages[-2].extract_text()
    assert load_workbook(tmp_path / "book.xlsx").worksheets[0]["C3"].value == written(by_hand[150, 20])


def test_bad_input_names_its_cause(best):
    with pytest.raises(sweep.InputError, match="chooses nothing"):
        scene("choice-table", {"model": "yousif", "parameters": BEST["parameters"]}, **PLANE)
    with pytest.raises(sweep.InputError, match=r"value.*utilisation"):
        scene("choice-table", best, **PLANE, value="utilisation")
    with pytest.raises(sweep.InputError, match="needs --y"):
        scene("choice-table", best, x="moment")
