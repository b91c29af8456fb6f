import csv

import openpyxl
import pytest

from sweep import InputError
from sweep.config.loading import load_study

CLEAN = "name,width,height,fc,torque\nTräger 1,300,600.5,30,7.921\nB2,1200,900,42.5,120\n"
EXPECTED = {"width": [300, 1200], "height": [600.5, 900], "fc": [30, 42.5], "torque": [7.921, 120]}


def read(tmp_path, content, name="cases.csv", **parameters):
    if content is not None:
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    config = {"model": "cracking", "cases": str(tmp_path / name), "parameters": parameters}
    cases = load_study(config).dimension("case")
    return cases.labels.tolist(), {name: column.tolist() for name, column in cases.columns.items()}


VARIANTS = {
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "a total row": CLEAN + "Total,1500,1500.5,72.5,127.921\n",
    "a no-break space": CLEAN.replace(" 1", "\xa01"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "grouped thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200,0"),
    "title": "sep=,\nBeams, level 3; width study\n\n" + CLEAN,
    "empty rows and columns": "".join(f",{line.replace(',', ',,', 1)},\n,,,\n" for line in CLEAN.splitlines()),
    "case and spaces": CLEAN.replace("name,width,height,fc", " NAME , Width,HEIGHT\xa0,Fc").replace(",300,", ", 300 ,"),
    "units in headers": "name,width [m],height (mm),fc N/mm2,torque_kNm\n"
    "Träger 1,0.3,600.5,30,7.921\nB2,1.2,900,42.5,120\n",
    "a row of units": CLEAN.replace("torque\n", "torque\n,cm,[mm],N/mm²,kN·m\n")
    .replace(",300,", ",30,")
    .replace("1200", "120"),
    "units in headers and under them": "name,width [cm],height,fc MPa,torque (kNm)\n,cm,mm,N/mm2,kN·m\n"
    "Träger 1,30,600.5,30,7.921\nB2,120,900,42.5,120\n",
    "units in cells": CLEAN.replace("1200", "1.2 m").replace("42.5", "42.5MPa").replace("120\n", "120 kN-m\n"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_an_untidy_table_reads_as_the_clean_one(tmp_path, variant):
    assert read(tmp_path, VARIANTS[variant]) == (["Träger 1", "B2"], EXPECTED)


def workbook(path, rows):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("beams")
    for row in rows:
        sheet.append(row)
    book.save(path)


def test_xlsx_with_a_cover_sheet_a_title_and_numbers_as_text(tmp_path):
    header, first, _ = csv.reader(CLEAN.splitlines())
    workbook(
        tmp_path / "a.xlsx", [["Beams"], [], [None, *header], [None, *first], [], [None, "B2", 1200, 900, 42.5, 120]]
    )
    assert read(tmp_path, None, "a.xlsx") == (["Träger 1", "B2"], EXPECTED)


def test_a_formula_without_a_saved_result_is_no_empty_cell(tmp_path):
    workbook(tmp_path / "a.xlsx", [["width", "height", "fc", "torque"], [300, 600, 30, "=A2/10"]])
    with pytest.raises(InputError, match="row 2, column 4: the formula has no saved result"):
        read(tmp_path, None, "a.xlsx")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("1200", '"1,200"'), "row 3, column 'width'.*ambiguous"),
        ("width;height;fc\n300;1,200;30\n", "row 2, column 'height'.*ambiguous"),
        ("width;height;fc\n300;1.200;30,5\n", "row 2, column 'height'.*ambiguous"),
        (CLEAN.replace("1200", "1,200"), "row 3, column 6.*no header"),
        ("Title\n\n" + CLEAN.replace("900", ""), "row 5, column 'height': the cell is empty"),
        (CLEAN.replace("42.5", ""), "row 3, column 'fc': the cell is empty"),
        (CLEAN.replace("900", "n/a"), "row 3, column 'height': 'n/a' is not a number"),
        (CLEAN.replace("900", "nan"), "row 3, column 'height'"),
        (CLEAN.replace("900", "-900"), "row 3, column 'height': -900 mm is out of range"),
        (CLEAN.replace("900", "900 kN"), "row 3, column 'height'.*a force"),
        (CLEAN.replace("torque", "torqe"), "'torqe'.*Did you mean 'torque'"),
        (CLEAN.replace("torque", "Width [in]"), "repeated"),
        (CLEAN.replace("torque\n", "torque [kNm]\n,,,,kip-ft\n"), "row 2: the unit 'kip-ft' differs"),
        (CLEAN.replace("torque\n", "torque [kNm]\n,,,,kN\n"), "row 2: the unit 'kN' differs"),
        (CLEAN.replace("torque", "Torque (design) [kNm]"), "more than a unit after 'torque'"),
        (CLEAN.replace("torque", "torque [kNm] max"), "more than a unit after 'torque'"),
        (CLEAN.replace("B2", "Träger 1"), "row 3.*repeats row 2"),
        (CLEAN.replace("B2", '"B2'), "quotation"),
        ("name,width\n", "no rows"),
        (b"PK\x03\x04broken", "not a readable xlsx"),
    ],
    ids=range(20),
)
def test_what_cannot_be_settled_is_refused_with_its_place(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


def test_other_columns_ride_along_and_empty_optional_cells_take_the_default(tmp_path, notices):
    text = "width,height,fc,cover,span [m],mode,job no\n300,600,30,,4,brittle,007\n300,700,30,45,5,ductile,8\n"
    labels, columns = read(tmp_path, text, moment=100, shear={"expr": "moment / span"})
    assert labels == ["1", "2"]
    assert [columns[name] for name in ("cover", "span", "case_mode", "job_no")] == [
        [30, 45],
        [4000, 5000],
        ["brittle", "ductile"],
        ["007", "8"],
    ]
    assert "case_mode, job_no" in notices[0] and "took the default" in notices[1]


def test_inline_cases_fill_a_default_that_follows_another_value():
    cases = [{"name": "a", "fy": "60 ksi"}, {"name": "b", "fy": 500, "stirrup_fy": 250}]
    beam = {"width": 300, "height": 600, "stirrup_spacing": 100, "area_top": 600, "area_bottom": 600}
    columns = load_study({"model": "space_truss", "cases": cases, "parameters": beam}).dimension("case").columns
    assert columns["stirrup_fy"].tolist() == pytest.approx([413.685, 250], abs=1e-3)
