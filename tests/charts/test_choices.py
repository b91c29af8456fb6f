"""Charts of a study with `optimise`, against a search by brute force through plain checks."""

import csv
import re
from itertools import product

import numpy as np
import pytest
from matplotlib.path import Path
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


@pytest.mark.slow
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


def legends(chart):
    return " | ".join(item.legend for item in chart.legend())


def area_at(panel, point):
    """The legend of the one area that holds a point. A hole is a second ring around it."""
    around = [area for area in panel.areas if sum(Path(ring).contains_point(point) for ring in area.rings) % 2]
    assert len(around) == 1
    return around[0].legend


@pytest.mark.parametrize("kind", ["choice-map", "contour", "mode-map"])
@pytest.mark.parametrize(("value", "form"), [("width,height", "{1} × {2}"), ("area_bottom", "{3}")])
def test_a_map_of_a_choice_fills_and_labels_the_cell_of_each_point(best, by_hand, kind, value, form):
    chart = scene(kind, best, **PLANE, value=value)
    (panel,), expected = chart.panels, {at: form.format(*beam) if beam else NONE for at, beam in by_hand.items()}
    assert {at: area_at(panel, at).rpartition(" = ")[2] for at in by_hand} == expected
    for label in panel.labels:
        assert label.style == "patch"
        for corners in label.points.reshape(-1, 2, 2):
            held = {text for at, text in expected.items() if ((corners[0] < at) & (at < corners[1])).all()}
            assert held == {label.text}
    assert "checked only at the grid point" in chart.caption
    assert (panel.x.ticks, panel.y.ticks) == (MOMENTS, TORQUES)


def test_a_patch_that_is_too_small_for_its_text_has_its_letter(best):
    figure = sweep.choice_map(best, **PLANE, fc=30, size=(70, 110), caption=False, style="print")
    letters = {text.get_text().partition(" = ")[0] for text in figure.legends[0].get_texts()}
    assert letters & {text.get_text() for text in figure.axes[0].texts}


def test_contours_of_the_optimum_have_its_own_unit_and_mark_where_there_is_none(best, by_hand):
    chart = scene("contour", best, **PLANE, units="us")
    assert chart.title == "Least carbon (kgCO₂e/m)" and NONE in legends(chart)
    assert "cannot be built" not in legends(chart) and "utilisation 1" not in legends(chart)
    assert "among 36 candidates" in chart.caption and "bottom bars chosen from 2T16, 3T20, 4T25" in chart.caption
    numbers, beams = (np.array(list(table.columns.values())).T.ravel() for table in chart.tables())
    assert numbers == pytest.approx([beam[0] if beam else np.nan for beam in by_hand.values()], nan_ok=True)
    assert beams[0] == "9.843 × 15.75, 2T16, T8@200" and by_hand[20, 0][1:] == ("250", "400", "2T16", "T8@200")


def test_a_value_of_the_chosen_beam_is_that_of_a_real_beam(best, by_hand):
    chart = scene("contour", best, **PLANE, value="concrete_mass")
    assert chart.title.startswith("Concrete mass (kg/m) of the beam")
    masses = np.array(list(chart.tables()[0].columns.values())).T.ravel()
    areas = np.array([float(beam[1]) * float(beam[2]) if beam else np.nan for beam in by_hand.values()])
    assert masses == pytest.approx(2400e-6 * areas, rel=0.03, nan_ok=True)


@pytest.mark.parametrize(
    ("kind", "options"),
    [("mode-map", PLANE), ("curves", {"x": "moment", "by": "torque"}), ("effects", {}), ("pairs", {})],
)
def test_every_other_chart_says_that_no_candidate_qualifies(best, kind, options):
    chart = scene(kind, best, hover="grid", **options)
    assert NONE in legends(chart) and "cannot be built" not in legends(chart) and "least carbon" in chart.caption


def test_a_trade_off_holds_each_beam_up_to_the_next_limit():
    parameters = BEST["parameters"] | {"moment": 200, "torque": 0, "fc": 30}
    rows = sweep.query({"model": "yousif", "parameters": parameters}, columns=["utilisation", "carbon"])
    limits = [300, 400, 550, 700]
    least = [rows[(rows.utilisation <= 1) & (rows.height <= limit)].carbon.min() for limit in limits]
    config = BEST | {"optimise": BEST["optimise"] | {"subject_to": "height <= depth_limit"}}
    config["parameters"] = parameters | {"depth_limit": {"values": limits, "unit": "mm"}}
    (panel,) = scene("curves", config, x="depth_limit").panels
    steps = next(line.points for line in panel.lines if not line.markers)
    assert np.isnan(least[0]) and area_at(panel, (310, panel.y.value(0.5))) == NONE
    for at in (1, 2):
        assert np.interp(limits[at + 1] - 1, *steps.T) == pytest.approx(least[at], rel=1e-6)
    assert [label.points[0, 1] for label in panel.labels] == pytest.approx(list(dict.fromkeys(least[1:])), rel=1e-6)
    assert " × 400\n" in panel.labels[0].text


def test_a_solved_value_is_part_of_the_beam_and_is_rounded_up():
    parameters = {"moment": [100, 200], "torque": [0, 10], "fc": 30, "width": 300, "height": HEIGHTS}
    config = {"model": "yousif", "parameters": parameters | {"area_top": 600, "stirrups": "T10@100"}}
    config["solve"] = {"for": "area_bottom", "within": [100, 5000]}
    table = scene(
        "choice-table", config | {"optimise": {"over": ["height"], "minimise": "required", "limits": False}}, **PLANE
    ).tables()
    height, area = map(float, re.findall(r"[\d.]+", table[0].columns["torque = 10 kN·m"][1]))
    (exact,) = sweep.query(config, height=height, moment=200, torque=10).required
    assert exact * (1 - 1e-6) <= area < exact * 1.002


def test_what_cannot_be_drawn_of_choices_is_refused(best):
    with pytest.raises(sweep.InputError, match="no one number"):
        scene("curves", best, x="moment", value="stirrups")
    with pytest.raises(sweep.InputError, match="levels does not apply"):
        scene("contour", best, **PLANE, value="height", levels=[500])
    with pytest.raises(sweep.InputError, match="no line between modes"):
        sweep.mode_boundaries(best, **PLANE)
