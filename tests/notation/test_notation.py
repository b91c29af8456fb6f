"""Bars, stirrups, grades and numbers as offices spell them, and where the bars then lie."""

from math import pi

import numpy as np
import pytest
from pytest import approx

import sweep
from sweep.config.loading import load_study
from sweep.notation.numbers import convert
from sweep.reports.drawing import Dot, section_drawing
from tests.helpers import BEAM


def study(model="ec2_2004", **given):
    return load_study({"model": model, "parameters": {k: v for k, v in (BEAM | given).items() if v is not None}})


def values(**given):
    return study(**given).resolve({})


@pytest.mark.parametrize(
    ("texts", "area"),
    [
        ("3-20M|3 - 20M", 900),
        ("4HA16|4-16Ø|4 Nos. 16mm dia|4x16mm|4-T16|(4) Ø16|4 DB16", 256 * pi),
        ("(4) #8|4-#8|4 No. 8", 3.16 * 25.4**2),
        ('3Ø3/4"|3Ø3/4”|3-3/4 in', 3 * pi * 19.05**2 / 4),
        ("-|none|–", 0),
    ],
)
def test_bars(texts, area):
    assert [convert(text, "mm²", name="area_top") for text in texts.split("|")] == approx(
        [area] * len(texts.split("|"))
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2L-T10@150", (10, 150, 2, 500)),
        ("4 legs T12 @ 100 c/c", (12, 100, 4, 500)),
        ("T10@150 (4 legs)", (10, 150, 4, 500)),
        ("4-legged 8mm @ 175", (8, 175, 4, 500)),
        ("#4@8”", (12.7, 203.2, 2, 500)),
        ("10M@200", (11.3, 200, 2, 500)),
        ("Ø8/20cm", (8, 200, 2, 500)),
        ("R10-200", (10, 200, 2, 250)),
    ],
)
def test_stirrups_in_a_config_and_in_a_table(text, expected):
    names = ["stirrup_diameter", "stirrup_spacing", "stirrup_legs", "stirrup_fy"]
    assert [values(stirrup_spacing=None, stirrups=text)[name] for name in names] == approx(expected)
    others = {name: value for name, value in BEAM.items() if name != "stirrup_spacing"}
    row = sweep.query({"model": "ec2_2004", "parameters": others, "cases": [{"Links": text}]}, columns=names)
    assert row[names].iloc[0].tolist() == approx(expected)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("fy", "Grade 415", 415), ("fy", "B500S", 500), ("fy", "Fe 500D", 500), ("fc", "f'c=4ksi", 27.579),
        ("fc", "4,000 psi", 27.579), ("stirrup_legs", "4 legs", 4), ("moment", "(207.4)", -207.4),
        ("moment", "207.4-", -207.4),
    ],
)  # fmt: skip
def test_grades_and_numbers(name, text, value):
    assert values(**{name: text})[name] == approx(value, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("fc", "M250", "kgf/cm².*slip"),
        ("fc", "fcu=30", "not a number"),
        ("stirrup_spacing", "#10@200mm", "10 mm, or the US bar"),
        ("stirrup_spacing", "Ø8/20", "20 cm or at 20 mm"),
        ("stirrup_spacing", "T10@100/200", "as in Ø10@150"),
        ("area_bottom", "3R16", "mild steel of 250 MPa, or ribbed"),
        ("stirrup_legs", 2.5, "whole number"),
    ],
)
def test_what_differs_between_countries_is_refused_with_both_meanings(name, text, words):
    with pytest.raises(sweep.InputError, match=words):
        values(**{name: text})


def test_bars_set_their_diameter_and_centroid_unless_those_are_given():
    found = values(area_bottom="3T32", area_top="2T12")
    assert [found[name] for name in ("bar_diameter", "centroid_bottom", "centroid_top")] == [32, 56, 46]
    assert values(area_bottom="3T32", bar_diameter=20)["centroid_bottom"] == 50
    assert values(area_bottom="4T20+4T20", centroid_bottom=90)["centroid_bottom"] == 90
    assert study("yousif", area_bottom="3T32").resolve({})["bar_diameter"] == 32


def test_a_second_layer_follows_the_width_alone_in_a_grid_and_in_a_table():
    # Eight bars of 20 mm and seven gaps of 25 mm need 335 mm, inside 80 mm of cover and stirrups.
    bars, widths, expected = ["4T20+4T20", "3T25"], [414, 415], [72.5, 50, 52.5, 52.5]
    grid = {"model": "ec2_2004", "parameters": {"area_bottom": bars, "width": widths, "moment": 300}}
    grid["parameters"] |= {name: value for name, value in BEAM.items() if name not in grid["parameters"]}
    others = {name: value for name, value in grid["parameters"].items() if not isinstance(value, list)}
    cases = [{"area_bottom": text, "width": width} for text in bars for width in widths]
    assert [values(**case)["centroid_bottom"] for case in cases] == expected
    for config in (grid, {"model": "ec2_2004", "parameters": others, "cases": cases}):
        found = sweep.query(config, columns=["centroid_bottom"])
        assert found.centroid_bottom.tolist() == approx(expected)
    assert sweep.evaluate("ec2_2004", **grid["parameters"]).utilisation.values.ravel() == approx(found.utilisation)


@pytest.mark.slow
def test_the_width_that_is_solved_for_moves_the_bars():
    given = {name: value for name, value in BEAM.items() if name != "width"} | {"area_bottom": "4T20+4T20"}
    moment = sweep.check("ec2_2004", **given, width=415, moment=1)["moment_capacity"] * 0.99
    found = sweep.evaluate("ec2_2004", **given, moment=moment, solve={"for": "width", "within": [300, 600]})
    assert float(found.required) == approx(415, rel=1e-5)


def test_crowded_bars_are_flagged_and_drawn_as_they_must_lie():
    assert "crowded_bars" not in sweep.check("ec2_2004", **BEAM | {"area_bottom": "5T20+5T20"}, moment=9)["flags"]
    assert "crowded_bars" in sweep.check("ec2_2004", **BEAM | {"area_bottom": "6T20"}, moment=9)["flags"]
    for text, rows in (("3T25", [3]), ("4T20+3T20", [3, 4]), ("7T20", [2, 5])):
        one = study(area_bottom=text, area_top="-")
        depths = [part.y for part in section_drawing(one, one.resolve({})).parts if isinstance(part, Dot)]
        assert np.unique(depths, return_counts=True)[1].tolist() == rows
