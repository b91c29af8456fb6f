"""A load that was taken as zero stands beside every verdict."""

import pandas as pd
import pytest

import sweep
from sweep.cli import main
from sweep.errors import collect_notices

BEAM = {"width": 300, "height": 600, "fc": 30, "stirrups": "T10@125", "area_bottom": "4T20", "area_top": "5T20"}
# The row of B1 that governs has all its loads. Its other row has no moment, and might be worse with it.
FORCES = "Beam,torque,shear,moment\nB1,5,150,120\nB1,0,20,\nB2,0,60,80\nB3,,60,80\n"
ZEROS = {"B1": "axial, moment", "B2": "axial", "B3": "axial, torque"}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zeros")
    (folder / "forces.csv").write_text(FORCES)
    config = {"model": "ec2_2004", "parameters": BEAM, "cases": str(folder / "forces.csv")}
    sweep.run(config, folder / "forces.zarr", progress=False)
    return str(folder / "forces.zarr")


def test_the_terminal_names_them_for_each_row_and_member(stored, capsys):
    for more, expected in (([], ["axial", "axial, moment", "axial", "axial, torque"]), (["--worst-by", "Beam"], None)):
        assert main(["query", stored, *more]) == 0
        header, _, *lines = capsys.readouterr().out.splitlines()
        assert [line[header.index("taken_as_zero") :] for line in lines] == (expected or list(ZEROS.values()))


def test_the_workbook_and_the_sheets_name_them(stored, tmp_path):
    for name in ("checked.xlsx", "sheets.html"):
        assert main(["query", stored, "--worst-by", "Beam", "-o", str(tmp_path / name)]) == 0
    rows = pd.read_excel(tmp_path / "checked.xlsx", engine="openpyxl")
    assert dict(zip(rows.Beam, rows.taken_as_zero, strict=True)) == ZEROS
    assert list(rows.columns[-3:]) == ["taken_as_zero", "status", "remarks"]
    sheets = (tmp_path / "sheets.html").read_text(encoding="utf-8")
    assert "; taken as zero: axial, moment" in sheets and "Taken as zero: torque, axial." in sheets


def test_a_frame_has_the_empty_cells_and_a_notice(stored):
    with collect_notices() as notices:
        assert sweep.query(stored).empty_loads.tolist() == ["", "moment", "", "torque"]
    assert "axial in every row, torque in 1 row(s) with an empty cell, moment in 1 row(s)" in notices[-1]


def test_one_beam_names_the_loads_that_it_was_not_given():
    assert "Taken as zero: moment, axial." in sweep.check("ec2_2004", **BEAM, shear=50, torque=0)["verdict"]
    assert "zero" not in sweep.check("ec2_2004", **BEAM, shear=50, torque=0, moment=0, axial=0)["verdict"]


def test_a_design_search_names_those_that_its_table_lacks(tmp_path):
    (tmp_path / "loads.csv").write_text("name,shear\nULS,100\n")
    with collect_notices() as notices:
        sweep.design({"model": "ec2_2004", "parameters": BEAM | {"fc": [30, 40]}}, loads=str(tmp_path / "loads.csv"))
    assert any("ZERO in every row: torque, moment, axial" in notice for notice in notices)


def test_a_cube_can_gain_a_row_with_an_empty_cell(tmp_path):
    config = {"model": "ec2_2004", "parameters": BEAM, "cases": str(tmp_path / "forces.csv")}
    for lines in (2, 3):
        (tmp_path / "forces.csv").write_text("\n".join(FORCES.splitlines()[:lines]))
        sweep.run(config, tmp_path / "forces.zarr", progress=False)
    assert sweep.query(tmp_path / "forces.zarr").empty_loads.tolist() == ["", "moment"]
