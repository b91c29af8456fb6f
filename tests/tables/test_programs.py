"""Signs come from the program."""

import openpyxl
import pytest
from pytest import approx

import sweep
from tests.helpers import BEAM

LOADS = ["axial", "moment", "shear", "torque"]
# Each holds a tension of 450, a sagging moment of 150, a shear of 60 and a torque of 35.
LAYOUTS = [
    ("staad", "Beam,L/C,Dist m,Fx kN,Fy kN,Fz kN,Mx kNm,My kNm,Mz kNm\n1,3,2.5,-450,60,1.5,35,0.2,-150\n"),
    (
        "staad",
        "Beam,L/C,Section,Axial Force kN,Shear-Y kN,Shear-Z kN,Torsion kNm,Moment-Y kNm,Moment-Z kNm\n"
        "1,101,0.5,-450,60,1.5,35,0,-150\n",
    ),
    (
        "robot",
        "Bar/Node/Case;FX (kN);FY (kN);FZ (kN);MX (kNm);MY (kNm);MZ (kNm)\n"
        "1/ 2/ 3 (C);-450,0;1,5;60,0;35,0;150,0;0,2\n",
    ),
    (
        "midas",
        "Elem,Load,Part,Axial (kN),Shear-y (kN),Shear-z (kN),Torsion (kN*m),Moment-y (kN*m),Moment-z (kN*m)\n"
        "1,gLCB1,I[1],450,1.5,60,35,150,0.2\n",
    ),
    (
        "rfem",
        "Member,Location,Forces [kN],,,Moments [kNm],,\nNo.,x [m],N,Vy,Vz,MT,My,Mz\n1,2.5,450,1.5,60,35,150,0.2\n",
    ),
]


@pytest.mark.parametrize(("program", "text"), LAYOUTS)
def test_a_layout_is_refused_until_its_program_is_named(rows, program, text, notices):
    with pytest.raises(sweep.InputError, match=f"add this line:\n  program: {program}$"):
        rows(text, BEAM)
    assert rows(text, BEAM, program=program)[LOADS].values.tolist() == [[450, 150, 60, 35]]
    assert "NOT CHECKED, and reaches 1.5" in notices[-1]


def test_columns_that_say_what_the_program_would_still_serve_and_others_do_not(rows):
    right = {"columns": {"axial": "-Fx", "shear": "Fy", "torque": "Mx", "moment": "-Mz"}, "ignore": ["Fz", "My"]}
    wrong = {"columns": {"shear": "Shear-Y", "moment": "Moment-Z"}, "ignore": ["Shear-Z", "Moment-Y"]}
    with pytest.raises(sweep.InputError, match="program: staad"):
        rows(LAYOUTS[1][1], BEAM, **wrong)
    for at, request in ((0, right), (0, right | {"program": "staad"}), (1, wrong | {"program": "staad"})):
        assert rows(LAYOUTS[at][1], BEAM, **request)[LOADS].values.tolist() == [[450, 150, 60, 35]]


def test_robots_joint_header_is_three_labels(rows):
    found = rows(LAYOUTS[2][1], BEAM, program="robot", strict=True, labels=["Bar/Node/Case"], worst_by="Bar")
    assert found.Bar.tolist() == [1]


def test_end_forces_that_were_sorted_are_refused(rows):
    text = "Beam,L/C,Node,Fx,Fy,Mz\n1,1,1,5,60,90\n,,2,-5,60,-80\n,2,2,-5,60,-80\n,,1,5,60,90\n"
    with pytest.raises(sweep.InputError, match="the start node, then the end"):
        rows(text, BEAM, program="staad")


def test_rfem_6_with_a_sheet_for_each_combination(tmp_path):
    book = openpyxl.Workbook()
    for title, moment in (("CO1", 50), ("CO2", 150)):
        sheet = book.create_sheet(title)
        sheet.append(["Member", "Node", "Location", None, "Forces [kN]", None, None, "Moments [kNm]"])
        sheet.append(["No.", "No.", "x [m]", None, "N", "Vy", "Vz", "MT", "My", "Mz"])
        sheet.append([7, "Beam | 1 - R_M1 300/600 | L : 6.000 m"])
        for row in ([None, 1, 0, None], [None, None, 3, None], ["Extremes 7", None, 3, "My"], [None, 1, 0, None]):
            sheet.append([*row, 0, 0, 60, 0, moment * row[2] / 3, 0])
        sheet.merge_cells("E1:G1")
        sheet.merge_cells("B3:J3")
    book.save(tmp_path / "a.xlsx")
    config = {"model": "ec2_2004", "parameters": BEAM, "cases": {"file": str(tmp_path / "a.xlsx"), "program": "rfem"}}
    found = sweep.query(config, worst_by="Member_No")
    assert found[["Member_No", "sheet", "moment"]].values.tolist() == [[7, "CO2", 150]]


def test_a_frame_that_pynite_solves(rows):
    """A 6 m beam, fixed at both ends under 40 kN/m, and pulled with 100 kN: wL²/12 hogs and wL²/24 sags."""
    from Pynite import FEModel3D

    frame = FEModel3D()
    frame.add_node("A", 0, 0, 0)
    frame.add_node("B", 6, 0, 0)
    frame.add_material("concrete", 3e7, 1.25e7, 0.2, 0)
    frame.add_section("beam", 0.18, 0.00135, 0.0054, 0.0037)
    frame.add_member("B1", "A", "B", "concrete", "beam")
    frame.def_support("A", *[True] * 6)
    frame.def_support("B", False, True, True, False, True, True)
    frame.add_member_dist_load("B1", "Fy", -40, -40)
    frame.add_node_load("B", "FX", 100)
    frame.add_node_load("B", "MX", 12)
    frame.analyze()
    beam, text = frame.members["B1"], "Member,Combo,x [m],Fx,Fy,Fz,Mx,My,Mz\n"
    for x in (0, 3, 6):
        forces = beam.axial(x), beam.shear("Fy", x), beam.shear("Fz", x), beam.torque(x)
        text += ",".join(map(str, ("B1", "U", x, *forces, beam.moment("My", x), beam.moment("Mz", x)))) + "\n"
    ends = "Member,Combo,Node,Fx,Fy,Fz,Mx,My,Mz\n"
    for node, forces in zip("AB", beam.f().reshape(2, 6).tolist(), strict=True):
        ends += ",".join(map(str, ("B1", "U", node, *forces))) + "\n"
    for table, moments, shears in ((text, [-120, 60, -120], [120, 0, 120]), (ends, [-120, -120], [120, 120])):
        found = rows(table, BEAM, program="pynite")
        assert (found.moment.tolist(), found.shear.abs().tolist()) == (approx(moments), approx(shears))
        assert (found.axial.tolist(), found.torque.abs().max()) == (approx([100] * len(found)), approx(12))
