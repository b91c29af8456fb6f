"""Bars keep their layers, and envelopes their pairs, however they are written and asked for."""

import pytest

import sweep

BEAM = {"width": 300, "height": 600, "fc": 30, "stirrups": "T10@150", "area_top": "2T16"}


def table(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return str(tmp_path / "t.csv")


@pytest.mark.parametrize(("bars", "flags"), [("16T10", {}), ("4T25+3T25", {"interpolate": True})])
def test_selected_bars_keep_their_layers_without_exact(tmp_path, notices, bars, flags):
    config = {"model": "ec2_2004", "parameters": BEAM | {"area_bottom": ["4T20", "4T32", "4T40"], "moment": [200, 700]}}
    sweep.run(config, cube := tmp_path / "a.zarr", progress=False)
    right = sweep.check("ec2_2004", **BEAM, area_bottom=bars, moment=700)["utilisation"]
    for asked in ({"moment": 700}, {"at": [{"moment": 700}]}):
        assert sweep.query(cube, area_bottom=bars, **asked, **flags).utilisation[0] == pytest.approx(right)
    notices.clear()
    sweep.query(cube, area_bottom="4T20", moment=700)
    assert not any("kernel was run" in notice for notice in notices)


def test_a_tables_bars_count_where_the_config_gives_only_their_area(tmp_path, notices):
    beam = {name: value for name, value in BEAM.items() if name != "stirrups"} | {"moment": 200}
    cases = table(tmp_path, "Bottom bars,Links\n16T10,T10@150\n")
    found = sweep.query({"model": "ec2_2004", "parameters": beam | {"area_bottom": 1256.6}, "cases": cases})
    right = sweep.check("ec2_2004", **BEAM, area_bottom="16T10", moment=200)["utilisation"]
    assert found.utilisation[0] == pytest.approx(right, rel=1e-4) and not any("mild" in each for each in notices)


def test_an_envelope_pairs_stations_by_value_and_names_its_empty_cells(tmp_path):
    def row(greatest_shear):
        text = f"Beam,Case,Step,Station [m],shear,moment\nB4,ENV,Max,6,{greatest_shear},-70\nB4,ENV,Min,6.0,110,-190\n"
        config = {"model": "ec2_2004", "parameters": BEAM | {"area_bottom": "4T20"}, "cases": table(tmp_path, text)}
        return sweep.query(config).iloc[1]

    assert (row(260).shear, row(260).moment) == (260, -190)
    assert row("").empty_loads == "shear"


@pytest.mark.slow
def test_points_go_to_the_panel_of_their_own_bars(notices):
    loads = {"moment": [0, 100, 200], "torque": [0, 20, 40]}
    config = {"model": "ec2_2004", "parameters": BEAM | loads | {"area_bottom": ["4T16", "1T32"]}}
    points = [{"moment": 50, "torque": 10, "area_bottom": "4T16"}, {"moment": 150, "torque": 30, "area_bottom": "1T32"}]
    figure = sweep.contour(config, x="moment", y="torque", col="bars_bottom", points=points)
    marks = [[line.get_xdata().tolist() for line in axes.lines if line.get_marker() == "D"] for axes in figure.axes[:2]]
    assert marks == [[[50]], [[150]]] and not any("have another" in notice for notice in notices)
