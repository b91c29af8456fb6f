"""A column that could change the answer is read, refused, or knowingly ignored."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import sweep
from sweep.config.loading import load_study
from tests.helpers import save

BEAM = {"width": 300, "height": 500, "fc": 25, "stirrup_spacing": 150, "area_bottom": 600, "area_top": 400}
KIP_FT = 1.3558179


@pytest.fixture
def read(tmp_path):
    def columns(text, parameters=None, model="aci_318_19", **request):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        given = {name: value for name, value in (BEAM | (parameters or {})).items() if value is not None}
        config = {"model": model, "parameters": given, "cases": {"file": str(tmp_path / "t.csv"), **request}}
        study = load_study(config)
        values = study.resolve(study.columns_at([slice(None)]))
        return {name: v.tolist() for name, v in (values | study.dimension("case").columns).items() if np.ndim(v)}

    return columns


def loads(columns):
    return [columns.get(name, [0])[0] for name in ("torque", "moment", "shear", "axial")]


@pytest.mark.parametrize(
    "header", ["Torsion (kNm)", "T", "Tu", "TEd", "T_Ed [kN-m]", "T in kNm", "torque_max", "Max torsion"]
)
def test_the_usual_names_of_a_torque(read, header, notices):
    assert loads(read(f"name,{header},moment,shear\nA,35,50,60\n")) == [35, 50, 60, 0]
    assert f"'{header}' is torque in kN" in notices[0]


def test_the_overloaded_beam_fails_in_a_run_a_design_and_a_validation(cli):
    Path("t.csv").write_text("name,Torsion (kNm),moment,shear\nA,35,50,60\n")
    expected = sweep.check("aci_318_19", **BEAM, torque=35, moment=50, shear=60)["utilisation"]
    assert expected > 1.2
    cli("run", save({"model": "aci_318_19", "parameters": BEAM, "cases": "t.csv"}, "a.json"))
    assert cli("query", "a.zarr", "--where", "utilisation > 1", "--count").out == "1\n"
    reply = cli("design", "a.zarr", "--loads", "t.csv", "--json")
    assert json.loads(reply.out)["strongest"]["utilisation"] == pytest.approx(expected) and "is torque" in reply.err
    assert sweep.validate("t.csv", "aci_318_19", **BEAM)[0]["mean"] == pytest.approx(expected)


def test_loads_of_a_design_are_never_dropped_quietly(cli, cube):
    Path("t.csv").write_text("name,torque,moment\nA,,50\n")
    assert "1 empty cell(s) took the default, 0" in cli("design", cube, "--loads", "t.csv").err
    Path("t.csv").write_text("name,Axial Force (kN),moment\nA,100,50\n")
    reply = cli("design", cube, "--loads", "t.csv")
    assert reply.status == 2 and "ignore: [Axial Force]" in reply.err
    assert cli("design", cube, "--loads", "{file: t.csv, ignore: [Axial Force]}").status == 0


def test_the_usual_symbols_of_a_section(read):
    text = "b,h,f'c,fyk,fywk,Clear cover,M\n250,450,28,420,280,40,10\n"
    found = read(text, dict.fromkeys(("width", "height", "fc")))
    assert [found[n][0] for n in ("width", "height", "fc", "fy", "stirrup_fy", "cover")] == [250, 450, 28, 420, 280, 40]


@pytest.mark.parametrize(
    ("header", "line"),
    [("Mx", "columns: {torque: Mx}"), ("Demand (kN)", "columns: {shear: Demand}"), ("Vz", "ignore: [Vz]")],
)
def test_a_doubtful_load_is_refused_with_the_line_that_settles_it(read, header, line):
    text = f"moment,{header}\n50,35\n"
    with pytest.raises(sweep.InputError) as refusal:
        read(text)
    assert line in str(refusal.value)
    assert loads(read(text, ignore=[header])) == [0, 50, 0, 0]
    assert loads(
        read(text, columns={"moment": f"-{header}"} if header == "Mx" else {"shear": header}, ignore=["moment"])
    )[1:3] == ([-35, 0] if header == "Mx" else [0, 35])


def test_columns_chooses_between_two(read):
    assert read("T,Tu,moment\n35,40,50\n", columns={"torque": "Tu"})["torque"] == [40]
    with pytest.raises(sweep.InputError, match="could each be torque"):
        read("T,Tu,moment\n35,40,50\n")


ETABS = """TABLE:  Element Forces - Beams
Story,Beam,Output Case,Station,P,V2,V3,T,M2,M3
Text,Text,Text,m,KN,KN,KN,KN-m,KN-m,KN-m
L1,B1,ULS1,0,0,-60,1.5,35,0.2,-40
L1,B1,ULS1,3,0,5,-2.5,3,-0.7,50
"""


def test_an_etabs_table_gives_the_numbers_of_a_clean_one(cli):
    Path("raw.csv").write_text(ETABS)
    Path("clean.csv").write_text("shear,torque,moment\n-60,35,-40\n5,3,50\n")
    for name in ("clean", "raw"):
        reply = cli("run", save({"model": "aci_318_19", "parameters": BEAM, "cases": f"{name}.csv"}, f"{name}.json"))
    assert sweep.open("raw.zarr").utilisation.values.tolist() == sweep.open("clean.zarr").utilisation.values.tolist()
    assert "'V3 [KN]' is NOT CHECKED, and reaches 2.5" in reply.err and "reaches 0.7" in reply.err


def test_a_unit_in_a_variables_name(read):
    assert read("Mu_kipft\n100\n", {"moment": {"expr": "Mu_kipft"}})["moment"] == pytest.approx([100 * KIP_FT])
    by_hand = read("Mu_kipft\n100\n", {"moment": {"expr": "Mu_kipft * 1.356"}})
    assert by_hand["moment"] == pytest.approx([135.6])


def test_more_units(read):
    text = "shear [tonf],torque [tonf-m],moment [daN.m],fc [kg/cm2],stirrup_diameter\n2,3,500,280,3/8 in\n"
    found = read(text, {"fc": None})
    expected = {"shear": 19.6133, "torque": 29.41995, "moment": 5, "fc": 27.45862, "stirrup_diameter": 9.525}
    assert {name: found[name][0] for name in expected} == pytest.approx(expected)


def test_names_near_a_given_parameter_and_labels_that_look_alike(read):
    found = read("Stirrup_Type,Shear-y (kN),shear,mark\nclosed,1,60,1.1\nopen,2,70,1.10\n")
    assert found["shear"] == [60, 70] and found["mark"] == ["1.1", "1.10"]


def test_a_workbook_with_a_column_of_remarks(tmp_path, notices):
    book = openpyxl.Workbook()
    for row in (["moment", None], [50, "check this"]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    load_study({"model": "aci_318_19", "parameters": BEAM, "cases": str(tmp_path / "t.xlsx")})
    assert "has no header and was left out" in notices[0]


def test_a_spacing_in_centimetres_is_noticed(notices):
    sweep.check("aci_318_19", **BEAM | {"stirrup_spacing": 20})
    assert "'20 cm'" in notices[0]


def test_invalid_rows_are_counted_and_excel_gets_its_mark(cli):
    cases = [{"name": "Träger", "moment": 50, "cover": 30}, {"name": "B2", "moment": 900, "cover": 190}]
    cli("run", save({"model": "aci_318_19", "parameters": BEAM, "cases": cases}, "a.json"))
    reply = cli("query", "a.zarr", "--where", "utilisation > 1", "--count")
    assert reply.out == "0\n" and "1 of 2 rows were not checked, among them B2" in reply.err
    cli("query", "a.zarr", "-o", "a.csv")
    assert Path("a.csv").read_bytes().startswith(b"\xef\xbb\xbfcase,")
    assert "every point is unloaded" in cli("run", save({"model": "yousif", "parameters": BEAM}, "b.json")).err


def test_a_verdict_says_what_its_model_does_not_check():
    beam = BEAM | {"height": 600}
    for sheet, word in (
        (sweep.check("space_truss", **beam, axial=-20000, torque=1), "compression"),
        (sweep.check("truss_design", width=300, height=600, fc=25, moment=5000, shear=10), "moment"),
    ):
        assert "within the capacity" not in sheet["verdict"] and word in sheet["verdict"].split("does not check")[1]


def test_a_row_of_units_with_a_word_that_is_none(read):
    assert read("mark,moment,shear,torque\nremark,kN-m,kip,kN-m\na,1,10,1\n")["shear"] == pytest.approx([44.48222])
    with pytest.raises(sweep.InputError, match="'kpis' is not a known unit"):
        read("moment,shear,torque\nkN-m,kpis,kN-m\n1,10,1\n")


@pytest.mark.parametrize(
    ("headers", "parameter"),
    [
        ("T_left|Tu_support|Factored Tu|T+|T-|Tors.|Moment X|$T_u$|Tmax abs|T at face|Torsion (kN/m)", "torque"),
        ("Nu|NU|Nu (kN)|Pu_design|Compression|N_left|Factored Pu", "axial"),
        ("Bottom cover|Cover to links", "cover"),
        ("Tie dia|Ø link", "stirrup_diameter"),
        ("fy_long|fsy", "fy"),
    ],
)
def test_a_column_that_hints_at_an_unset_parameter_is_refused(read, headers, parameter):
    for header in headers.split("|"):
        with pytest.raises(sweep.InputError, match=f"columns: {{{parameter}: "):
            read(f"moment,shear,{header}\n50,60,35\n")


@pytest.mark.parametrize(
    "header", ["N bars", "Tension steel", "t_slab", "Span (m)", "Station", "Step Number", "Element"]
)
def test_a_column_that_is_no_load_rides_along(read, header):
    assert loads(read(f"moment,{header}\n50,35\n")) == [0, 50, 0, 0]


def test_both_signs_of_an_envelope_must_be_named(read):
    with pytest.raises(sweep.InputError, match="looks like a load"):
        read("M+,M-\n200,10\n")
    assert read("M+,M-\n200,10\n", columns={"moment": ["M+", "-M-"]})["moment"] == [200, -10]


def test_nu_is_a_force_or_a_factor(read):
    assert loads(read("Mu,Nu\n50,300\n", columns={"axial": "-Nu"})) == [0, 50, 0, -300]
    assert read("moment,Nu\n50,0.6\n", model="truss_design")["nu"] == [0.6]
    with pytest.raises(sweep.InputError, match="call it axial"):
        read("mu,nu\n50,300\n")
    with pytest.raises(sweep.InputError, match="call it axial"):
        sweep.check("aci_318_19", **BEAM, moment=50, Nu=300)


def test_a_grade_of_steel_is_read_and_a_commented_row_is_named(read, notices):
    assert read("name,moment,Steel\n# 1,300,B400\nB2,10,B400\n")["fy"] == [400]
    assert "Row 2 of the table starts with '# '" in notices[0]


def test_a_face_is_read_as_its_bars_only_if_its_cells_are_bars(read):
    found = read("moment,Bottom,Top\n50,4#8,3.5\n", {"area_bottom": None})
    assert (found["area_bottom"], found["Top"]) == ([pytest.approx(3.16 * 25.4**2)], [3.5])
