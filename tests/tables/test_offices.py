"""Tables as offices write them. Each must give what the same beam gives when it is typed as plain numbers."""

import re
import zipfile
from math import pi
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from pytest import approx

import sweep
from sweep.notation.config_files import parse_config
from sweep.tables import csv_files, workbooks
from tests.helpers import save

BEAM = {"width": 300, "height": 600, "fc": 30, "stirrups": "T10@150", "area_bottom": 1200, "area_top": 500}
GRADE_AND_COVER = (
    "Beam,b,h,Concrete,Steel grade,Clear cover,Bottom bars,Top bars,Stirrups,Moment,Shear\n"
    "B1,300,500,C25/30,Fe415,50,3T20,2T12,T10@200,150,60\n"
)
ZONES = (
    "Beam,Size,Top bars,,,Bottom bars,,,Stirrups,,\n,,Left,Mid,Right,Left,Mid,Right,Left,Mid,Right\n"
    "B1,300x600,4T20,2T16,4T20+2T16,2T20,4T20,2T20,T10@125,T10@250,4L-T10@125\n"
)
STATIONS = (
    "Beam,Output Case,Station,V2,M3\n,,m,kN,kN-m\nB1,U,0,-210,-230\nB1,U,1.5,-99,9\nB1,U,3,10,240\nB1,U,6,260,-310\n"
)


def without(*names):
    return {name: value for name, value in BEAM.items() if name not in names}


def suggested(refusal):
    return [parse_config(line, "yaml") for line in str(refusal.value).split("\n  ")[1:]]


def test_a_column_and_the_config_must_agree(rows):
    with pytest.raises(sweep.InputError, match=r"is 415 MPa in the column 'Steel grade', and 500 MPa in the") as error:
        rows(GRADE_AND_COVER, {"cover": 50, "fy": "B500"})
    assert [rows(GRADE_AND_COVER, {"fy": 500}, ["fy"], **line).fy[0] for line in suggested(error)] == [415, 500]
    agreeing = rows(GRADE_AND_COVER, {"cover": 50, "fcu": 31.25}, ["utilisation_flexure"])
    assert agreeing.utilisation_flexure[0] == approx(1.114, abs=1e-3)
    assert rows(GRADE_AND_COVER, {"cover": [20, 30]}).cover.tolist() == [20, 30]
    with pytest.raises(sweep.InputError, match="stirrup_diameter is 10 mm"):
        rows(GRADE_AND_COVER, {"stirrup_diameter": 12})


def test_loads_that_bring_a_beam_of_their_own(cli, cube):
    Path("t.csv").write_text("b,Concrete,moment\n250,C20/25,50\n")
    assert "fc is 20 MPa in the column 'Concrete'" in cli("design", cube, "--loads", "t.csv").err


@pytest.mark.parametrize("header", ["Effective depth", "d", "d_eff [mm]"])
def test_an_effective_depth_places_the_stretched_bars(rows, header):
    text = f"b,h,{header},Concrete,Link grade,Bottom bars,Top bars,Stirrups,Moment,Shear\n"
    text += "300,600,490,C30/37,Fe250,6T20,2T12,T8@200,120,190\n300,600,500,C30/37,Fe250,2T20,4T20,T8@200,-120,0\n"
    found = rows(text, show=["centroid_bottom", "centroid_top"])
    assert found.utilisation[0] == approx(190e3 / (0.9 * 490 * 2.5 * 32 * pi / 200 * 250 / 1.15))
    assert found[["centroid_bottom", "centroid_top"]].values.tolist() == [[110, 44], [48, 100]]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Armatures inf.", "3HA16"), ("Extra", "2T16"), ("Acier", "B450C"), ("Enrobage", "50"), ("Deckung [cm]", "5"),
        ("Abstand", "200 mm"), ("Querkraft", "300"), ("Effort [kN]", "300"), ("Depth", "490"), ("Top cover", "50"),
        ("Links at end", "T8@100"), ("Mx", "35"), ("M hog", "35"), ("widht", "250"),
    ],
)  # fmt: skip
def test_a_column_is_judged_by_its_cells_though_the_config_gives_everything(rows, header, cell):
    text, given = f"Beam,moment,{header}\nB500,50,{cell}\n", BEAM | {"cover": 30, "fy": 500, "shear": 9, "torque": 0}
    with pytest.raises(sweep.InputError, match=re.escape(header.split(" [")[0])):
        rows(text, given)
    assert len(rows(text, given, ignore=[header])) == 1


def test_cells_that_can_mean_one_thing_are_read_in_any_language(rows):
    text = "Poutre;Coffrage [cm];Béton;Cadres;Moment\nP1;25x50;C25/30;HA8/20cm;(207,4)\n"
    found = rows(text, {"area_bottom": 900, "area_top": 900}).iloc[0]
    names = ["width", "height", "fc", "stirrup_diameter", "stirrup_spacing", "moment"]
    assert found[names].tolist() == [250, 500, 25, 8, 200, -207.4]


def test_strict_and_the_mapping_that_is_printed(rows, cli):
    text = GRADE_AND_COVER.replace("Shear\n", "Shear,Remark\n").replace(",60\n", ",60,new\n")
    loose = rows(text)
    with pytest.raises(sweep.InputError, match=r"not read: 'Beam', 'Remark'"):
        rows(text, strict=True)
    reply = cli("table", "t.csv")
    mapping = parse_config(reply.out[reply.out.index("cases:") :], "yaml")["cases"]
    assert mapping["strict"] and mapping["labels"] == ["Beam", "Remark"] and "fy in MPa" in reply.out
    assert sweep.query({"model": "ec2_2004", "cases": mapping}).utilisation[0] == loose.utilisation[0]


@pytest.mark.parametrize("member", ["Beam", "Name", "Träger"])
def test_blanks_continue_a_member_its_case_and_its_section(rows, member):
    text = f"{member},Load case,Station,cover,Moment\nB1,U1,0,50,20\n,,3,,260\n,U2,0,,15\nB2,U1,0,40,10\n,,3,,90\n"
    found = rows(text, BEAM, worst_by=member)
    assert found[[member, "Load_case", "cover", "moment"]].values.tolist() == [
        ["B1", "U1", 50, 260],
        ["B2", "U1", 40, 90],
    ]


def test_a_header_that_is_there_twice(rows):
    assert rows("Name,Name,moment\nB1,U1,5\nB1,U2,7\n", BEAM, worst_by="Name").Name_2.tolist() == ["U2"]


@pytest.mark.parametrize("hogging", ["-ve Moment", "Hogging", "M-", "Mneg"])
@pytest.mark.parametrize("cell", [180, -180])
def test_hogging_hogs_however_it_is_written(rows, hogging, cell):
    text = f"Beam,+ve Moment,{hogging}\nB1,120,{cell}\n"
    assert rows(text, BEAM, columns={"moment": ["+ve Moment", hogging]}).moment.tolist() == [120, -180]


@pytest.mark.parametrize(
    ("text", "name", "values"),
    [
        ("Hogging moment\n180\n", "moment", [-180]),
        ("Hogging moment\n-180\n", "moment", [-180]),
        ("Sagging,Hogging\n120,180\n", "moment", [120, -180]),
        ("Moment,Hogging moment\n120,180\n", "moment", [120, -180]),
        ("Mmax,Mmin\n120,180\n", "moment", [120, -180]),
        ("M_left,M_mid,M_right\n180,120,150\n", "moment", [-180, 120, -150]),
        ("M_left,M_mid,M_right\n-180,120,-150\n", "moment", [-180, 120, -150]),
        ("Compression\n400\n", "axial", [-400]),
    ],
)
def test_the_line_that_an_error_suggests_is_the_right_one(rows, text, name, values):
    with pytest.raises(sweep.InputError) as error:
        rows(text, BEAM)
    assert rows(text, BEAM, **suggested(error)[0])[name].tolist() == values


def test_each_station_takes_its_zones_steel_and_one_at_a_zones_end_takes_both(rows):
    found = rows(STATIONS, {"fc": 30}, ["centroid_top"], ZONES)
    assert found.zone.tolist() == ["left", "left", "mid", "mid", "right"]
    assert found.stirrup_legs.tolist() == [2, 2, 2, 2, 4] and found.stirrup_spacing[3] == 250
    beam = {"width": 300, "height": 600, "fc": 30, "stirrup_spacing": 125, "stirrup_legs": 4, "area_bottom": 200 * pi}
    beam |= {"area_top": 528 * pi, "centroid_top": 50 + 45 * 128 / 528, "moment": -310, "shear": 260}
    assert found.utilisation[4] == approx(sweep.check("ec2_2004", **beam)["utilisation"])
    assert rows(STATIONS, {"fc": 30}, (), ZONES, join={"zones": ["20 %", 0.8]}).zone[1] == "mid"


def test_zones_in_one_header_row_or_in_rows_of_their_own(rows):
    given = without("area_top")
    for schedule in (
        "Beam,Top bars (support),Top bars (span)\nB1,900,300\n",
        "Beam,Zone,Top bars\nB1,Ends,900\n,Mid,300\n",
    ):
        assert rows(STATIONS, given, (), schedule).area_top.tolist() == [900, 900, 300, 300, 900]
    longer = "Beam,Span [m],Top bars (support),Top bars (span)\nB1,9,900,300\n"
    assert rows(STATIONS, given, (), longer).area_top.tolist() == [900, 900, 300, 300]
    with pytest.raises(sweep.InputError, match="Station"):
        rows("Beam,moment\nB1,5\n", given, (), longer)


def test_merged_cells_and_a_sheet_for_each_storey(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("L2")):
        for row in (
            ["Beam", "Stirrups", None, None, "shear"],
            [None, "Left", "Mid", "Right"],
            ["B1", "T8@150", None, None, 9],
        ):
            sheet.append(row)
        for cells in ("A1:A2", "B1:D1", "E1:E2", "B3:D3"):
            sheet.merge_cells(cells)
    book.save(tmp_path / "a.xlsx")
    found = sweep.query({"model": "ec2_2004", "parameters": without("stirrups"), "cases": str(tmp_path / "a.xlsx")})
    assert found.stirrup_diameter.tolist() == [8] * 6 and set(found.sheet) == {"Sheet", "L2"}


def test_a_formula_that_was_never_calculated_is_refused(tmp_path):
    def config(**saved):
        with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
            (sheet := book.add_worksheet()).write_row(0, 0, ["shear", "moment"])
            sheet.write(1, 0, 60)
            sheet.write_formula(1, 1, "=A2*3", **saved)
        return {"model": "ec2_2004", "parameters": BEAM, "cases": str(tmp_path / "a.xlsx")}

    with pytest.raises(sweep.InputError, match=r"row 2, column 2.*never calculated"):
        sweep.query(config())
    assert sweep.query(config(value=180)).moment[0] == 180


@pytest.mark.parametrize(
    ("cell", "is_empty"),
    [
        ('<c r="B2" t="str"><f>Z9</f><v></v></c>', True),  # as LibreOffice saves it
        ('<c r="B2" t="str"><f>IFERROR(Z9,Z8)</f><v/></c>', True),  # as Excel does
        ('<c r="B2" t="str"><f>Z9</f></c>', False),
        ('<c r="B2"><f>IF(A2&gt;0,A2*3,"")</f><v/></c>', False),
    ],
)
def test_a_formula_whose_saved_result_is_empty_text_is_an_empty_cell(tmp_path, cell, is_empty):
    with xlsxwriter.Workbook(tmp_path / "plain.xlsx") as book:
        (sheet := book.add_worksheet()).write_row(0, 0, ["shear", "area_side", "moment"])
        sheet.write_row(1, 0, [60, 7, 80])
        sheet.write_row(2, 0, [60, 400, 80])
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as edited:
        for name in plain.namelist():
            edited.writestr(name, plain.read(name).replace(b'<c r="B2"><v>7</v></c>', cell.encode()))
    config = {"model": "ec2_2004", "parameters": BEAM, "cases": str(tmp_path / "a.xlsx")}
    if is_empty:
        assert sweep.query(config).area_side.tolist() == [0, 400]
    else:
        with pytest.raises(sweep.InputError, match=r"row 2, column 2.*never calculated"):
            sweep.query(config)


def test_unchecked_forces_and_idle_members_show_in_the_verdict(rows, cli):
    rows("Beam,V2,M3,M2\nB1,9,50,0\nB1,1,1,7\nB2,9,50,0\n", without("fc"), (), "Beam,fc\nB1,30\nB2,30\nB9,30\n")
    cases = {"file": "t.csv", "join": {"file": "s.csv", "by": "Beam"}}
    config = save({"model": "ec2_2004", "parameters": without("fc"), "cases": cases}, "a.json")
    assert "no forces: B9" in cli("query", config, "--worst-by", "Beam", "-o", "a.xlsx").err
    found = [(row[0], row[-2]) for row in openpyxl.load_workbook("a.xlsx")["results"].values][1:]
    assert found == [("B1", "passes, weak axis not checked"), ("B2", "passes"), ("B9", "NOT CHECKED")]


@pytest.mark.parametrize("seed", range(25))
def test_the_quick_readers_give_what_the_careful_ones_give(seed, tmp_path, monkeypatch):
    draw = np.random.default_rng(seed)
    table = [["Story", "Beam", "Station", "V2", "M3", "M2"], ["", "", "m", "kN", "kN-m", "kN-m"]]
    table += [[f"00{at % 3}", f"B{at // 4}", at % 4, *draw.normal(0, 90, 3).round(seed).tolist()] for at in range(40)]
    odd = ["", " ", "nan", "inf", "True", "1_0", "(3)", "5 kip", "# x", "Total", "1e400", "0x1", "NA", "-", " 7"]
    for _ in range(seed % 3):
        table[draw.integers(3, 42)][draw.integers(6)] = str(draw.choice(odd))
    table += [[]] * (seed % 7 == 0) + [["L9", "B99", 0, 1]] * (seed % 5 == 0)
    (tmp_path / "t.csv").write_text("\n".join(",".join(map(str, row)) for row in table))
    book = openpyxl.Workbook()
    for row in table:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")

    def outcome(name):
        try:
            config = {"model": "cracking", "parameters": {"width": 300, "height": 600, "fc": 30}}
            return sweep.query(config | {"cases": str(tmp_path / name)}).to_csv().split()
        except sweep.InputError as error:
            return str(error)

    careful = [outcome("t.csv"), outcome("t.xlsx")]
    monkeypatch.setattr(csv_files, "QUICK_FROM", 0)
    monkeypatch.setattr(workbooks, "QUICK_FROM", 0)
    assert outcome("t.csv") == careful[0]
    assert outcome("t.xlsx") == careful[1]
