"""A point with no result is never drawn as passing, and no line crosses it. Each chart marks it, or says so."""

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import sweep
from sweep.charts.building import build
from sweep.charts.drawing.output import as_table
from sweep.charts.options import KINDS, Options
from tests.helpers import BEAM, span

# With this cover the stirrups have no room in a beam narrower than 100 mm, and `where` takes a strip from the middle.
GRID = BEAM | {"width": [60, 80, 150, 250, 300, 350, 400], "torque": span(5, 155, 7), "moment": 50}
CHECKED = {"model": "yousif", "parameters": GRID, "where": "width < 270 or width > 330"}
# Where no area serves, the last beam that was tried has a utilisation above 0.8, and so at times below 1.
SOLVED = CHECKED | {"solve": {"for": "stirrup_area", "within": [10, 80], "utilisation": 0.8}}
RANDOM = {
    "model": "yousif",
    "parameters": GRID | {"width": [60, 250, 300], "torque": [20, 150], "fc": {"lognormal": {"mean": 38, "cov": 0.15}}},
    "reliability": {},
    "solve": {"for": "stirrup_area", "within": [10, 80], "beta": 3},
}
RANDOM["parameters"] |= {"stirrup_fy": {"lognormal": {"mean": 560, "sd": 30}}}
VALUES = ["utilisation", "torque_capacity", "min(utilisation, 0.5) + torque / '100 kN*m'", "(utilisation < 1) * width"]


def scene(kind, config, selection=None, hover=None, **options):
    return build(kind, config, selection or {}, Options(**options), hover)


def legends(chart):
    return " | ".join(item.legend for item in chart.legend())


def is_in_a_gap(width, torque, solves):
    """From the geometry, and from a plain check of the beam with the most steel."""
    gap = (width < 99.9) | ((width > 270.1) & (width < 329.9))
    if not solves:
        return gap
    points = {"width": width, "torque": torque, "stirrup_area": 80}
    columns = {name: pd.Series(np.broadcast_to(each, width.shape)).to_xarray() for name, each in points.items()}
    return gap | (sweep.evaluate("yousif", **GRID | columns).utilisation.values > 0.801)


def test_every_kind_is_tried_here():
    of_choices = {"choice-map", "choice-table"}  # in test_choices.py
    assert set(KINDS) - of_choices == {"mode-map", "contour", "curves", "interaction", "alpha", "effects", "pairs"}


@pytest.mark.parametrize("config", [CHECKED, SOLVED], ids=["checked", "solved"])
@pytest.mark.parametrize("value", VALUES)
@pytest.mark.parametrize("kind", ["mode-map", "contour"])
def test_no_contour_enters_a_gap(kind, value, config):
    chart = scene(kind, config, hover="grid", x="width", y="torque", value=value)
    (panel,) = chart.panels
    contours = np.vstack([line.points for line in panel.lines if line.legend])
    assert len(contours) > 20 and not is_in_a_gap(*contours.T, "solve" in config).any()
    assert "invalid" in legends(chart) and "excluded" in legends(chart)
    assert ("no value serves" in legends(chart)) == ("solve" in config)
    widths, torques = (each.ravel() for each in np.meshgrid(panel.hover.xs, panel.hover.ys))
    has_number = ["\nutilisation" in text for row in panel.hover.texts for text in row]
    assert has_number == (~is_in_a_gap(widths, torques, "solve" in config)).tolist()


@pytest.mark.parametrize("config", [CHECKED, SOLVED], ids=["checked", "solved"])
@pytest.mark.parametrize("value", VALUES)
def test_a_curve_breaks_off_at_each_gap_and_says_why(value, config):
    chart = scene("curves", config, {"torque": 30}, x="width", value=value)
    width, height = next(line.points for line in chart.panels[0].lines if line.width == 1.7).T
    assert np.isfinite(height).any() and np.isnan(height[is_in_a_gap(width, 30, "solve" in config)]).all()
    assert "beyond here excluded" in legends(chart)
    assert ("beyond here no value serves" if "solve" in config else "beyond here invalid") in legends(chart)


def test_a_case_with_no_result_is_marked_among_the_others():
    cases = [{"name": "thin", "width": 60}, {"name": "sound", "width": 300}]
    config = {"model": "yousif", "parameters": {"torque": 20} | BEAM, "cases": cases}
    del config["parameters"]["width"]
    lines = scene("curves", config, x="case").panels[0].lines
    assert [line.points[0, 0] for line in lines if line.legend.startswith("invalid")] == [0]


def test_a_lab_test_is_marked_without_a_value_of_what_is_solved_for():
    tests = pd.DataFrame({"width": [200], "torque": [33]})
    chart = scene("curves", SOLVED, {"torque": 30}, x="width", value="torque_capacity", points=tests)
    assert [line.points.tolist() for line in chart.panels[0].lines if line.legend == "points"] == [[[200, 33]]]


def test_a_value_that_cannot_be_worked_out_is_marked():
    chart = scene("contour", CHECKED, x="width", y="torque", value="sqrt(1 - utilisation)")
    assert "no value can be worked out" in legends(chart)


@pytest.mark.parametrize(("kind", "roles"), [("mode-map", {"y": "torque"}), ("curves", {"by": "torque"})])
def test_tables_leave_gaps_empty_and_count_them(kind, roles, tmp_path, notices):
    chart = scene(kind, SOLVED, hover="grid", x="width", value="utilisation", **roles)
    for form in ("csv", "xlsx"):
        (tmp_path / f"a.{form}").write_bytes(as_table([chart], form))
    gaps = is_in_a_gap(np.repeat(GRID["width"], 7), np.tile(np.linspace(5, 155, 7), 7), True).reshape(7, 7)
    for table in (
        pd.read_csv(tmp_path / "a.csv", index_col=0),
        pd.read_excel(tmp_path / "a.xlsx", index_col=0, engine="openpyxl"),
    ):
        assert (table.isna().to_numpy() == gaps).all()
    count, book = f"{gaps.sum()} of 49 cells are empty", load_workbook(tmp_path / "a.xlsx")
    assert count in " ".join(notices) and count in book["About"]["F2"].value
    if kind == "mode-map":
        modes = pd.read_excel(tmp_path / "a.xlsx", sheet_name=1, index_col=0, engine="openpyxl").stack()
        assert (modes.str.match("invalid|excluded|no value serves").to_numpy() == gaps.ravel()).all()


def test_an_interaction_diagram_names_the_beams_that_it_leaves_out(notices):
    chart = scene("interaction", CHECKED, {"width": [60, 250, 300]}, by="width")
    assert "Not drawn, being invalid or excluded: width 60 mm, width 300 mm." in chart.caption
    assert any("Not drawn" in notice for notice in notices)
    assert list(chart.tables()[0].columns) == ["width 250 mm"]
    assert "width 250 mm" in [label.text for label in chart.panels[0].labels]
    surface = scene("interaction", CHECKED, {"width": [60, 250]}, by="width", z="shear")
    assert "width 60 mm." in surface["layout"]["meta"]["caption"]
    for width in (60, 300):
        with pytest.raises(sweep.InputError, match=r"cannot be built.*`where` excludes it"):
            scene("interaction", CHECKED, {"width": width})


def test_an_excluded_load_case_is_not_marked_as_passing():
    cases = [{"name": "light", "torque": 5}, {"name": "heavy", "torque": 40}]
    chart = scene("interaction", {"model": "yousif", "parameters": BEAM, "cases": cases, "where": "torque > 10"})
    assert [label.text.split()[0] for label in chart.panels[0].labels if label.style == "beside"] == ["heavy"]
    assert "load case light" in chart.caption


def test_alpha_has_no_bars_for_a_beam_that_is_invalid_or_unsolved():
    chart = scene("alpha", RANDOM, {"width": [60, 300], "torque": [20, 150]}, by="width", col="torque")
    assert [[area.legend for area in panel.areas] for panel in chart.panels] == [["300 mm"], []]
    assert [panel.title.count("none") for panel in chart.panels] == [1, 2]
    assert "There is no α for torque 20 kN·m, width 60 mm; " in chart.caption


def test_a_chart_of_beta_is_not_interpolated_towards_a_gap():
    chart = scene("curves", RANDOM, {"torque": [20, 150]}, x="width", by="torque", value="beta")
    solved, unsolved = (line.points for line in chart.panels[0].lines if line.width == 1.7 and len(line.points))
    assert (np.isfinite(solved[:, 1]) == (solved[:, 0] >= 250)).all() and np.isnan(unsolved[:, 1]).all()
    assert "beyond here" in legends(chart) and "no value for torque = 150" in chart.caption
    of_map = legends(scene("mode-map", RANDOM, hover="grid", x="width", y="torque", value="beta"))
    assert "a grid point beside it has none" in of_map and "not computed" not in of_map


@pytest.mark.parametrize("kind", ["effects", "pairs"])
def test_a_summary_leaves_gaps_out_and_its_caption_counts_them(kind):
    chart = scene(kind, SOLVED | {"where": None}, value="utilisation")
    widths, torques = np.repeat(GRID["width"], 7), np.tile(np.linspace(5, 155, 7), 7)
    most_steel = {"width": pd.Series(widths).to_xarray(), "torque": pd.Series(torques).to_xarray(), "stirrup_area": 80}
    gaps = ~(sweep.evaluate("yousif", **GRID | most_steel).utilisation.values <= 0.8)
    assert f"{gaps.sum()} of 49 points" in chart.caption
    means = next(column for name, column in chart.tables()[0].columns.items() if name.startswith("mean"))
    assert np.isnan(means).any() and np.nanmax(means) <= 0.8 + 1e-6
