"""The Max and Min rows of an envelope. The right values are those of the same beam with its loads typed in."""

from pathlib import Path

import numpy as np
import pytest

import sweep
from sweep.errors import InputError, collect_notices

BEAM = {"width": 300, "height": 600, "fc": 30, "stirrups": "T10@125", "area_bottom": "4T20", "area_top": "5T20"}
# Station, then the shear, torque and moment of the Max row and of the Min row.
FORCES = [(0, (-110, -12, -90), (-150, -34, -120)), (6, (260, -12, -70), (110, -34, -190))]


def typed(**loads):
    return sweep.check("ec2_2004", **BEAM, **loads)["utilisation"]


def table(header, row, greatest, least, sign=1):
    lines = [
        row.format(end=end, x=x, node=x + 1, v=v, t=t, m=sign * m, n=3 * x + side)
        for side, end in enumerate((greatest, least), 1)
        for x, *ends in FORCES
        for v, t, m in [ends[side - 1]]
    ]
    return "\n".join([header, *lines])


ETABS = table("Beam,Output Case,Step Type,Station,P,V2,T,M3", "B4,ENV,{end},{x},0,{v},{t},{m}", "Max", "Min")
LAYOUTS = [
    (ETABS, None),
    (table("Frame,Station,OutputCase,StepType,V2,T,M3", "4,{x},ENV,{end},{v},{t},{m}", "Max", "Min"), None),
    (table("Beam,Load Case/Combo,Station,V2,T,M3", "B4,ULS {end},{x},{v},{t},{m}", "Max", "Min"), None),
    (table("Beam,Load,Loc,V2,T,M3", "B4,ENVE {end},{x},{v},{t},{m}", "MAX", "MIN"), None),
    (table("Elem,Load,Part,Shear-z,Torsion,Moment-y", "4,cLCB1({end}),{x},{v},{t},{m}", "max", "min"), "midas"),
    (table("Bar/Node/Case,FZ,MX,MY", "4/ {node}/ ULS{end},{v},{t},{m}", "+", "-"), "robot"),
    (table("Beam,Dist,Envelope,Fy,Mx,Mz", "4,{x},{end},{v},{t},{m}", "+ve", "-ve", -1), "staad"),
    (table("Beam,Node,Envelope,Fy,Mx,Mz", "4,{node},{end},{v},{t},{m}", "+ve", "-ve", 1), "staad"),
    (table("Member No.,Location x [m],,Vz,MT,My", "4,{x},{end},{v},{t},{m}", "max", "min"), "rfem"),
    (table("ID,Viga,Punto,Tipo,shear,torque,moment", "{n},V4,{x},{end},{v},{t},{m}", "Máximo", "Mínimo"), None),
    (table("Beam,x,Step,shear,torque,moment", "B4,{x},{end},{v},{t},{m}", "最大", "最小"), None),
    (table("Beam,x,Case,LD,shear,torque,moment", "B4,{x},Env{end},{n},{v},{t},{m}", "Max", "Min"), None),
]


@pytest.mark.parametrize(("text", "program"), LAYOUTS)
def test_the_greatest_shear_meets_the_greatest_moment(rows, text, program):
    with collect_notices() as notices:
        found = rows(text, BEAM, program=program)
    assert found.shear.tolist() == [-150, 260, -150, 260]
    assert found.utilisation.max() == pytest.approx(typed(shear=260, torque=34, moment=-190))
    assert found.utilisation.max() == pytest.approx(1.080, abs=5e-4)
    assert any("as_given" in notice for notice in notices)


def test_as_given_checks_each_row_as_it_stands(rows):
    assert rows(ETABS, BEAM, envelope="as_given").utilisation.max() == pytest.approx(0.853, abs=5e-4)
    with pytest.raises(InputError, match="as_given"):
        rows(ETABS, BEAM, envelope="given")


def test_rows_of_forces_that_act_together_stay(rows):
    text = "Beam,Station,Row,shear,moment\nB1,0,Max Vz,200,-50\nB1,0,Min My,20,-150\nB1,0,Min Vz,10,-60"
    assert rows(text, BEAM).shear.tolist() == [200, 20, 10]


@pytest.mark.slow
def test_each_row_is_checked_with_both_axial_forces_through_a_join(rows):
    text = "Memb,Step,Station,axial,shear,moment\n7,Max,0,300,50,40\n7,Min,0,-80,-90,-200\n7,,0,5,10,20"
    schedule = "ID,fc\n6,40\n7,30\n"
    beam = {name: value for name, value in BEAM.items() if name != "fc"}
    found = rows(text, beam, schedule=schedule, join={"by": {"Memb": "ID"}})
    expected = [(300, -90, 40), (-80, -90, 40), (-80, -90, -200), (300, -90, -200), (5, 10, 20)]
    assert list(zip(found.axial, found.shear, found.moment, strict=True)) == expected
    assert found.utilisation.tolist() == pytest.approx([typed(axial=n, shear=v, moment=m) for n, v, m in expected])
    request = {"file": "t.csv", "envelope": "as_given", "join": {"file": "s.csv", "by": {"Memb": "ID"}}}
    assert {"  envelope: as_given", '    by: {"Memb": "ID"}'} <= set(sweep.table(request)["mapping"].splitlines())


def test_a_row_without_a_partner_is_told_of(rows):
    with collect_notices() as notices:
        found = rows("Beam,Step,Station,shear\nB1,Max,0,50\nB1,Min,0,-70\nB2,Max,0,20\nB3,Min,0,-90", BEAM)
    assert found.shear.tolist() == [-70, -70, 20, -90]
    assert any("Row 4, 5 " in notice and "other end" in notice for notice in notices)


def test_a_station_under_a_point_load_pairs_off_in_order(rows):
    text = "Beam,Step,Station,shear\nB1,Max,3,90\nB1,Max,3,-10\nB1,Min,3,40\nB1,Min,3,-60"
    assert rows(text, BEAM).shear.tolist() == [90, -60, 90, -60]


def test_a_station_that_is_written_once_holds_for_both_rows(rows):
    text = "Beam,Station,Step,shear\nB1,0,Max,90\n,,Min,40\n,6,Max,-10\n,,Min,-60\n-----"
    assert rows(text, BEAM).shear.tolist() == [90, 90, -60, -60]


def test_shuffled_rows_find_their_partners(rows):
    random = np.random.default_rng(1)
    places = [f"L{story},B{beam},ENV{case},{x}" for story, beam, case, x in np.ndindex(2, 3, 2, 3)]
    shears = np.sort(random.integers(-200, 200, (len(places), 2)))
    lines = [
        (f"{place},{end},{shear}", max(map(abs, pair)))
        for place, pair in zip(places, shears, strict=True)
        for end, shear in zip(("Min", "Max"), pair, strict=True)
    ]
    texts, expected = zip(*(lines[at] for at in random.permutation(len(lines))), strict=True)
    found = rows("\n".join(["Story,Beam,Case,Station,Step,shear", *texts]), BEAM)
    assert found.shear.abs().tolist() == list(expected)


def test_a_look_up_combines_them_too(rows):
    Path("t.csv").write_text(ETABS)
    config = {"model": "ec2_2004", "parameters": BEAM | {"shear": [0, 300], "torque": [0, 40], "moment": [-200, 0]}}
    found = sweep.query(config, at="t.csv", exact=True)
    assert found.utilisation.max() == pytest.approx(typed(shear=260, torque=34, moment=-190))
