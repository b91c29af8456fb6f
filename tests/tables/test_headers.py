"""Headers as offices, programs and labs write them, and tables whose numbers have no units."""

from pathlib import Path

import pandas as pd
import pytest

import sweep
from sweep.errors import InputError, collect_notices

SECTION = {"width": 300, "height": 600, "fc": 30, "stirrups": "T10@125"}
BEAM = SECTION | {"area_bottom": "4T20", "area_top": "5T20"}


@pytest.mark.parametrize("header", ["Flexure", "Flexural moment [kNm]", "Biegemoment", "Flexure max"])
def test_flexure_is_a_moment(rows, header):
    assert rows(f"Beam,shear,{header}\nB1,50,480", BEAM).moment.tolist() == [480]


@pytest.mark.parametrize("header", ["Flexural", "Flex", "Flexión", "Design flexure", "Bend", "Mflex", "Biegung"])
def test_its_kin_are_refused(rows, header):
    with pytest.raises(InputError, match=r"columns: \{moment: "):
        rows(f"Beam,shear,{header}\nB1,50,480", BEAM)


STATIONS = ["Loc [m]", "Loc", "Pos [m]", "ObjSta", "Section at [m]", "Section [m]", "Location x [m]", "Dist m"]
STATIONS += ["dx [m]", "Distance from start [m]", "Sta (ft)", "Stelle x [m]", "Offset [m]"]


@pytest.mark.parametrize(
    ("header", "places"),
    [*((header, (0, 3, 6)) for header in STATIONS), ("x/L", (0, 0.5, 0.8)), ("Pos [%]", (0, 50, 80))],
)
def test_a_station_finds_its_zone(rows, header, places):
    text = f"Beam,{header},moment\n" + "".join(f"B1,{place},-50\n" for place in places)
    schedule = "Beam,Top bars left,Top bars mid,Top bars right,Bottom bars\nB1,4T20,2T20,3T20,3T20"
    assert (rows(text, SECTION, schedule=schedule).area_top / 314.16).round().tolist() == [4, 2, 3]


def test_a_table_between_start_and_end_lines(rows):
    text = "START_TABLE Forces\n,,[kN],[kN],[kNm]\nMemb,Pos,Fx,Fz,Myy\n7,0.0%,15,-120,140\n7,50.0%,15,10,-95\nEND_TABLE"
    found = rows(text, BEAM, columns={"axial": "Fx", "shear": "Fz", "moment": "-Myy"})
    assert found.moment.tolist() == [-140, 95]
    doubts = {column["name"]: column["doubt"] for column in sweep.table("t.csv")["files"][0]["columns"]}
    assert "{axial: Fx}" in doubts["Fx"] and "{shear: Fx}" in doubts["Fx"]


def lab_ratios(header, cells, model="best_estimate"):
    lines = [f"400,350,30,1470,226,{shear},{cell}" for shear, cell in zip((210, 85), cells, strict=True)]
    Path("tests.csv").write_text("\n".join([f"h,d,fc,area_bottom,area_top,V,{header}", *lines]))
    (result,) = sweep.validate("tests.csv", model, stirrup_area=0, stirrup_spacing=200)
    return [test["ratio"] for test in result["tests"]]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("b,a/d", ("200,1.5", "200,3")),
        ("bw,a (mm)", ("200,525", "200,1050")),
        ("b_w [mm],a_v,a/d", ("200,525,1.51", "200,1050,3")),
    ],
)
def test_a_lab_table_gives_its_shear_span(rows, header, cells):
    assert lab_ratios(header, cells) == pytest.approx(lab_ratios("width,shear_span", ("200,525", "200,1050")))


def test_an_input_that_is_not_used_is_refused_or_told_of(rows):
    with pytest.raises(InputError, match="aggregate_size: dg"):
        lab_ratios("b,dg", ("200,10", "200,10"))
    with collect_notices() as notices:
        lab_ratios("b,a/d,rho_l,fct", ("200,1.5,2.1,3", "200,3,2.1,3"), "ec2_2004")
        config = {"model": "ec2_2004", "parameters": BEAM | {"shear": [0, 100]}}
        sweep.query(config, at=pd.DataFrame({"shear": [100], "Es": [2e5]}))
    unused = [notice for notice in notices if "NOT USED" in notice]
    assert "'a/d', 'rho_l', 'fct'" in unused[0] and "'Es'" in unused[1]


def test_a_span_ratio_needs_the_depth(rows):
    config = {"model": "best_estimate", "parameters": BEAM, "cases": [{"a/d": 2, "V": 100}]}
    with pytest.raises(InputError, match="effective depth"):
        sweep.query(config)


def test_bare_numbers_in_us_units(rows):
    schedule = "Beam,Size,fc,Stirrups,Bottom bars,area_top\nB1,12x24,4,#4@6,4#8,1.2"
    found = rows("Beam,Vu,Mu,Tu [kNm]\nB1,40,300,5", schedule=schedule, units="us")
    beam = {"width": "12 in", "height": "24 in", "fc": "4 ksi", "stirrups": "#4@6 in", "area_bottom": "4#8"}
    typed = sweep.check("ec2_2004", **beam, area_top="1.2 in2", shear="40 kip", moment="300 kip-ft", torque=5)
    assert found.utilisation.tolist() == pytest.approx([typed["utilisation"]])
