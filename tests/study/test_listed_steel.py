"""Lists of written bars and stirrups that no one number tells apart."""

from itertools import product

import pytest

import sweep
from tests.helpers import save

BEAM = {"width": 250, "height": 600, "fc": 30, "area_top": "2T16", "moment": 150, "shear": 120, "torque": 10}
BARS, STIRRUPS = ["4T16", "1T32", "16T8", "3T25"], ["T8@200", "T10@200", "4L-T10@150", "R10@150"]


def config(bars=BARS, stirrups=STIRRUPS, **more):
    return {"model": "ec2_2004", "parameters": BEAM | {"area_bottom": bars, "stirrups": stirrups} | more}


@pytest.mark.slow
def test_each_item_gives_what_it_gives_when_typed_alone(tmp_path):
    sweep.run(config(BARS[1:3], STIRRUPS[2:]), cube := tmp_path / "a.zarr", progress=False)
    found = sweep.run(config(), cube, progress=False).utilisation
    for bars, stirrups in product(BARS, STIRRUPS):
        alone = sweep.check("ec2_2004", **BEAM, area_bottom=bars, stirrups=stirrups)["utilisation"]
        assert float(found.sel(bars_bottom=bars, stirrups=stirrups)) == pytest.approx(alone, rel=1e-5)
    assert len(sweep.query(cube, stirrups="T8@200")) == 4


def test_they_go_with_a_table_and_a_chart(cli):
    given = config() | {"cases": [{"name": "a", "moment": 100}, {"name": "b", "moment": -50}]}
    del given["parameters"]["moment"]
    words = ["chart", "curves", save(given, "a.json"), "--x", "bars_bottom", "--by", "stirrups", "case=a"]
    assert cli(*words, "-o", "a.png").status == 0
    assert len(sweep.query(given, worst_by="stirrups")) == 4


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (config(["4T16", "4T16"]), "is repeated"),
        (config(stirrups=["T8@200", 150]), "has no bar"),
        (config(stirrup_diameter=12), "stirrup_diameter is given too"),
        (config() | {"solve": {"for": "area_bottom", "within": [0, 4000]}}, "two places"),
    ],
)
def test_what_cannot_be_meant_is_refused(given, cause):
    with pytest.raises(sweep.InputError, match=cause):
        sweep.plan(given)
