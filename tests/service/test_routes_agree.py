"""A question has one answer: seeded beams, written as engineers write them, are asked for by every route."""

import csv
import math

import numpy as np
import pytest
from fastapi.testclient import TestClient

import sweep
from sweep.service.app import create_app
from sweep.service.library import Library
from sweep.service.settings import Limits, Settings

COUNT = 6
WRITTEN = {
    "si": {
        "width": [250, 300, "35 cm"],
        "height": [500, "0.6 m", 750],
        "fc": ["C25/30", "C35/45", "M40"],
        "area_bottom": ["3T20", "4T25+3T20", "7T20", "2T32"],
        "area_top": ["2T16", "3T20", "5T25"],
        "stirrups": ["T8@150", "Ø10@200", "4L-T10@125"],
        "torque": [0, 25, -40],
        "moment": [180, -120, "300 kNm"],
        "shear": [90, -160, 0],
    },
    "us": {
        "width": ["10 in", "12 in", "16 in"],
        "height": ["20 in", "2 ft", "30 in"],
        "fc": ["4000 psi", "5 ksi"],
        "area_bottom": ["(3) #8", "(4) #9 + (2) #8", "(6) #7"],
        "area_top": ["(2) #5", "(3) #7"],
        "stirrups": ["#3@6in", "#4@8in"],
        "torque": ["0 kip-ft", "20 kip-ft", "-30 kip-ft"],
        "moment": ["150 kip-ft", "-90 kip-ft"],
        "shear": ["25 kip", "-40 kip"],
    },
}
LOADS = ("torque", "moment", "shear")
STUDIES = {
    "eurocode": ("ec2_2004", "si", None),
    "aci in US units": ("aci_318_19", "us", None),
    "best estimate": ("best_estimate", "si", None),
    "solved": ("ec2_2004", "si", {"for": "fy", "within": [200, 600]}),
}


def drawn_beams(system, seed):
    """The last has so much cover that it cannot be built."""
    draw = np.random.default_rng(seed)
    beams = [{name: each[draw.integers(len(each))] for name, each in WRITTEN[system].items()} for _ in range(COUNT)]
    return [beam | {"cover": 30} for beam in beams[:-1]] + [beams[-1] | {"cover": 240}]


def write_table(beams, path):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, ["name", *beams[0]])
        writer.writeheader()
        writer.writerows({"name": f"B{number}", **beam} for number, beam in enumerate(beams))
    return path


def typed_in(model, beam, solve):
    """The utilisation and the mode of one beam, and the value that it requires."""
    if not solve:
        return sweep.check(model, **beam) | {"required": math.nan}
    required = float(sweep.evaluate(model, **beam, solve=solve, outputs=["utilisation"]).required)
    return sweep.check(model, **beam, fy=solve["within"][1] if math.isnan(required) else required) | {
        "required": required
    }


def assert_agree(found, expected, route):
    def numbers(rows, name):
        return np.array([row.get(name) for row in rows], dtype=float)

    np.testing.assert_allclose(numbers(found, "utilisation"), numbers(expected, "utilisation"), 2e-5, err_msg=route)
    if "required" in found[0]:
        np.testing.assert_allclose(numbers(found, "required"), numbers(expected, "required"), 2e-5, err_msg=route)
    assert [row["mode"] for row in found] == [row["mode"] for row in expected], route


@pytest.fixture(params=STUDIES)
def asked(request, tmp_path):
    """A config whose cases are the beams, those beams, and what each gives when it is typed in."""
    model, system, solve = STUDIES[request.param]
    beams = drawn_beams(system, 35 + list(STUDIES).index(request.param))
    expected = [typed_in(model, beam, solve) for beam in beams]
    assert expected[-1]["mode"] == "invalid" and all(each["utilisation"] > 0 for each in expected[:-1])
    return {"model": model, "cases": str(write_table(beams, tmp_path / "beams.csv")), "solve": solve}, beams, expected


def rows(*arguments, **keywords):
    return sweep.query(*arguments, **keywords).to_dict("records")


@pytest.mark.slow
def test_tables_cubes_zips_and_the_service_agree_with_a_check(asked, tmp_path):
    config, beams, expected = asked
    assert_agree(rows(config), expected, "a config's cases")
    assert_agree(
        [{name: row[name] for name in ("utilisation", "mode")} for row in rows(config, units="us")],
        expected,
        "US units",
    )
    sweep.run(config, tmp_path / "table.zip", progress=False)
    assert_agree(rows(tmp_path / "table.zip"), expected, "a zip of those cases")

    # A cube of the first beam, with the loads of all the beams on its axes.
    axes = {load: list(dict.fromkeys(beam[load] for beam in beams)) for load in LOADS}
    sweep.run({**config, "cases": None, "parameters": beams[0] | axes}, cube := tmp_path / "grid.zarr", progress=False)
    assert_agree(rows(cube, at=config["cases"], exact=True), expected, "--at --exact")
    assert_agree(rows(cube, {load: beams[0][load] for load in LOADS}), expected[:1], "a grid point")
    for row, right in zip(rows(cube, at=config["cases"]), expected, strict=True):
        if not row["outside"]:
            assert_agree([row], [right], "--at")

    service = TestClient(create_app(Library(tmp_path, Limits()), Settings(), None), base_url="http://127.0.0.1")
    points = [service.get("/api/cubes/table/point", params={"case": f"B{at}"}).json() for at in range(COUNT)]
    assert_agree(points, expected, "the service's cube")
    if not config["solve"]:
        sheets = [
            service.post("/api/check", json={"model": config["model"], "parameters": beam}).json() for beam in beams
        ]
        assert_agree(sheets, expected, "the service's check")


@pytest.mark.slow
def test_no_route_takes_an_invalid_beam_for_one_that_passes(asked):
    config, _, expected = asked
    for condition in ("utilisation <= 1", "not utilisation > 1"):
        passing = [f"B{at}" for at, each in enumerate(expected) if each["utilisation"] <= 1 + 1e-9]
        solved = [
            name for name in passing if not config["solve"] or not math.isnan(expected[int(name[1:])]["required"])
        ]
        assert sweep.query(config, where=condition).case.tolist() == solved
    assert sweep.query(config, worst_by="cover")["mode"].tolist()[-1] == "invalid"


@pytest.mark.slow
def test_the_published_page_agrees_with_a_check(asked, page, tmp_path):
    config, _, expected = asked
    page.goto(sweep.publish(config, output=tmp_path / "page.html").as_uri())
    page.wait_for_function("window.sweep !== undefined")
    found = page.evaluate(
        "names => names.map(name => window.sweep.evaluate({case: name}))", [f"B{at}" for at in range(COUNT)]
    )
    assert_agree(found, expected, "the published page")
