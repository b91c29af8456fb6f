"""The one rule for a point with no result, in every answer. It is set beside pandas' own missing values."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import sweep
from sweep.charts.shown.envelope import Envelope
from sweep.config.loading import load_study
from sweep.cube import layout
from sweep.insight.overview import effects
from sweep.queries.opening import open_source
from tests.helpers import BEAM, mode_names, span, study

OUTPUTS = {"outputs": ["utilisation", "mode", "flags", "torque_capacity"]}
# A beam that is 90 mm wide has no room for its stirrups, and is invalid.
GRID = {"width": [90, 300, 400], "height": [500, 700], "stirrup_spacing": [100, 400], "moment": [50, 400]}
CONFIG = study("ec2_2004", OUTPUTS | {"where": "torque != 40 or height > 600"}, **GRID, torque=span(0, 100, 6))
SOLVE = {"solve": {"for": "stirrup_area", "within": [1, 100], "utilisation": 0.9}}
SOLVED = study("space_truss", SOLVE, **GRID, torque=span(10, 110, 6), shear=None)


def run(config, path):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(layout, "BLOCK_POINTS", 12)
        data = sweep.run(config, path, progress=False).load()
    table = data.assign(mode=data["mode"].copy(data=mode_names(data))).to_dataframe(data.utilisation.dims)
    return path, table.reset_index(), data


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    return run(CONFIG, tmp_path_factory.mktemp("gaps") / "a.zarr")


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return run(SOLVED, tmp_path_factory.mktemp("gaps") / "b.zarr")


def places(rows):
    return rows[[*GRID, "torque"]].to_numpy().tolist()


def simple_conditions(table, data):
    """Each as text, and as a column that is missing where it is neither true nor false."""
    no_result, model = table["mode"].isin(["invalid", "excluded"]), load_study(CONFIG).model
    common = table["mode"][~no_result].mode()[0]
    bit = next(bit for bit in range(16) if (table["flags"] & 2**bit).any())
    yields = table["mode"].isin([mode.name for mode in model.modes if mode.ductile])
    on_results = {
        "utilisation > 1": table.utilisation > 1,
        "utilisation != 0": table.utilisation != 0,
        "0.5 < utilisation <= 1": table.utilisation.between(0.5, 1),
        "2 * utilisation < height / '300 mm'": 2 * table.utilisation < table.height / 300,
        f"mode != '{common}'": table["mode"] != common,
        f"mode in ['{common}', 'unloaded']": table["mode"].isin([common, "unloaded"]),
        "flags == 0": table["flags"] == 0,
        data["flags"].flag_meanings.split()[bit]: table["flags"] & 2**bit != 0,
        "ductile": yields & (table["flags"] & model.flag_mask("brittle") == 0),
    }
    found = {text: each.astype("boolean").mask(no_result) for text, each in on_results.items()}
    return found | {"height > 600": table.height > 600, "mode == 'invalid'": table["mode"] == "invalid"}


def drawn_condition(draw, simple, depth):
    if not depth:
        text = draw.choice(list(simple))
        return str(text), simple[text].astype("boolean")
    (left, a), (right, b) = (drawn_condition(draw, simple, draw.integers(depth)) for _ in range(2))
    return [(f"not ({left})", ~a), (f"({left}) and ({right})", a & b), (f"({left}) or ({right})", a | b)][
        draw.integers(3)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("stored", [True, False])
def test_conditions_follow_three_valued_logic(checked, notices, stored):
    path, table, data = checked
    draw, simple = np.random.default_rng(stored), simple_conditions(table, data)
    conditions = [(f"not ({text})", ~each.astype("boolean")) for text, each in simple.items()]
    for where, holds in conditions + [drawn_condition(draw, simple, 4) for _ in range(15)]:
        notices.clear()
        rows = sweep.query(path if stored else CONFIG, where=where)
        assert places(rows) == places(table[holds.fillna(False)]), where
        left_out = (holds.isna() & (table["mode"] == "invalid")).sum()
        said = [each.partition(" rows")[0] for each in notices if "were not checked" in each]
        assert said == ([f"{left_out} of {len(table)}"] if left_out else []), where


def test_a_count_agrees_with_the_rows(cli, checked, tmp_path):
    path, table, _ = checked
    reply = cli("query", path, "--where", "not utilisation > 1", "--count")
    assert int(reply.out) == (table.utilisation <= 1).sum() and "44 of 144 rows were not checked" in reply.err


def test_another_model_has_its_own_points_with_no_result(notices):
    """Yousif's theory has no result for a beam without stirrups, and the code has one."""
    config = {"model": "ec2_2004", "parameters": BEAM | {"moment": [50, 100], "stirrup_area": [0, 50, 80]}}
    for where in (
        "yousif.utilisation != 0",
        "not yousif.utilisation > 99",
        "yousif.mode != 'unloaded'",
        "yousif.ductile or not yousif.ductile",
        "mode != yousif.mode or mode == yousif.mode",
    ):
        notices.clear()
        assert sweep.query(config, where=where).stirrup_area.tolist() == [50, 50, 80, 80], where
        assert any("2 of 6 rows" in each and "invalid for yousif" in each for each in notices)
    assert sweep.query(config, where="yousif.mode == 'invalid'").stirrup_area.tolist() == [0, 0]
    assert sweep.query(config, sort="yousif.utilisation", descending=True, limit=2).stirrup_area.tolist() == [0, 0]


def test_an_unsolved_point_is_known_only_to_fail(solved, notices):
    path, table, _ = solved
    served, unsolved = table.required.notna(), table.required.isna() & (table["mode"] != "invalid")
    assert served.any() and unsolved.any()
    for source in (path, SOLVED):
        for where in (
            "required != 0",
            "stirrup_area > 0",
            "not required > 200",
            "utilisation < 99",
            "mode != 'unloaded'",
        ):
            notices.clear()
            assert places(sweep.query(source, where=where)) == places(table[served]), where
            assert any(each.startswith(f"{unsolved.sum()} of 144") and "--where unsolved" in each for each in notices)
        for where in ("unsolved", "utilisation > 0.9001", "not 0.9001 >= utilisation"):
            assert places(sweep.query(source, where=where)) == places(table[unsolved]), where
    assert sweep.query(path, width=300, sort="required", descending=True, limit=1).required.isna().all()
    with pytest.raises(sweep.InputError, match="would falsify"):
        sweep.sensitivity(path, width="300:", value="mode")


@pytest.mark.parametrize("limit", [None, 3, 50])
@pytest.mark.parametrize(
    ("sort", "descending"), [("utilisation", True), ("utilisation", False), ("torque_capacity", False)]
)
def test_a_sort_puts_a_point_with_no_result_at_the_worst_end(checked, sort, descending, limit):
    path, table, _ = checked
    key = table[sort].mask(table["mode"] == "invalid", -np.inf if sort == "torque_capacity" else np.inf)
    if (sort, descending) == ("utilisation", False):
        key = table[sort]  # the worst come last, as NaN does
    wanted = table.assign(key=-key if descending else key).sort_values("key", kind="stable")[:limit]
    assert places(sweep.query(path, sort=sort, descending=descending, limit=limit)) == places(wanted)


@pytest.mark.parametrize("by", [["height"], ["width", "torque"], ["mode"]])
def test_the_worst_row_is_one_with_no_result(checked, by):
    path, table, _ = checked
    kept = table[table["mode"] != "excluded"].fillna({"utilisation": np.inf})
    wanted = table.loc[sorted(kept.groupby(by).utilisation.idxmax())]
    assert places(sweep.query(path, worst_by=by)) == places(wanted)


def test_a_member_with_a_row_outside_the_cube_is_marked(checked):
    points = pd.DataFrame({"Beam": ["B1", "B1", "B2", "B3"], "torque": [20, 500, 20, 900]})
    beam = {"width": 300, "height": 700, "stirrup_spacing": 100, "moment": 50}
    rows = sweep.query(checked[0], **beam, at=points, worst_by="Beam")
    assert (rows.Beam.tolist(), rows.outside.tolist()) == (["B1", "B2", "B3"], [True, False, True])
    for where, count in (("not utilisation > 99", 2), ("mode != 'unloaded'", 2), ("outside", 2), ("torque > 0", 4)):
        assert len(sweep.query(checked[0], **beam, at=points, where=where)) == count
    assert not sweep.query(checked[0], **beam, at=points, where="not ductile").outside.any()


@pytest.mark.slow
@pytest.mark.parametrize("screened_from", [0, 10**9])
@pytest.mark.parametrize("loads", [None, [{"torque": 5}, {"moment": 50}]])
def test_a_design_search_says_how_many_beams_it_left_out(notices, monkeypatch, loads, screened_from):
    monkeypatch.setattr("sweep.queries.design.SCREENED_FROM", screened_from)
    found = sweep.design(CONFIG, torque=":20", moment=50, loads=loads, best=99)
    assert found["beams"] == 8 and {beam["width"] for beam in found["best"]} == {300, 400}
    assert any(each.startswith("4 of 12 beams were left out") for each in notices)


def test_an_invalid_sample_does_not_count_as_passing(notices):
    drawn = {"width": {"uniform": [60, 300]}, "torque": 25}
    config = {"model": "yousif", "parameters": BEAM | drawn, "samples": {"count": 256}}
    utilisation = sweep.query(config).utilisation
    (found,) = sweep.probability(config)
    assert found["left_out"] == utilisation.isna().sum() > 0 and f"{found['left_out']} samples" in notices[-1]
    assert 0 < found["overload"]["probability"] == approx((utilisation.dropna() > 1).mean())


@pytest.mark.slow
def test_rules_and_effects_leave_such_points_out_and_indices_refuse_them(checked, notices):
    path, table, _ = checked
    (rule,) = sweep.rules(path, where="not utilisation > 1")
    assert rule["share"] == approx((table.utilisation.dropna() <= 1).mean()) and "44 of 132 points" in notices[-1]
    assert sweep.rules(path, where="mode == 'invalid'")[0]["share"] == approx(44 / 132)
    found = {each.input.name: each for each in effects(open_source(path), {}, "not utilisation > 1")}
    valid = table.dropna(subset="utilisation")
    assert found["height"].mean == approx((valid.utilisation <= 1).groupby(valid.height).mean().to_numpy())
    assert "44 of 144 points" in notices[-1]
    for value in ("mode", "ductile", "utilisation > 1"):
        for method in ("grid", "sobol"):
            with pytest.raises(sweep.InputError, match="would falsify"):
                sweep.sensitivity(path, height=700, value=value, method=method, count=64)


def test_an_envelope_ends_where_its_beam_has_no_result(monkeypatch):
    beam, at = load_study({"model": "yousif", "parameters": BEAM | {"shear": 20}}), Envelope.at

    def without_a_result_above_ten(self, loads, outputs=()):
        found = at(self, loads, outputs)
        return found | {"utilisation": np.where(loads["torque"] > 10, np.nan, found["utilisation"])}

    monkeypatch.setattr(Envelope, "at", without_a_result_above_ten)
    points, _ = Envelope(beam, beam.resolve({}), ["torque", "moment"]).reach(np.array([[1.0], [0.0]]))
    assert points[:, 0] == approx([10, 0])


UNITS = {
    "height * area_bottom / area_top": "mm",
    "stirrup_area / stirrup_spacing": "mm²/mm",
    "2 * stirrups_needed": "mm²/mm",
    "max(0.1, stirrups_needed) - stirrup_area / '150 mm'": "mm²/mm",
    "sqrt(stirrups_needed ** 2)": "mm²/mm",
    "hypot(stirrups_needed, '0.02 in2/ft')": "mm²/mm",
    "stirrup_area / stirrups_needed": "mm",
    "stirrups_needed * stirrup_spacing": "mm²",
    "sqrt(area_bottom)": "mm",
    "area_bottom * fy / (0.85 * fc * width)": "mm",
    "height * (area_bottom > 1000)": "mm",
    "own": "mm²/mm",
}


def test_units_are_carried_through_an_expression():
    config = {"model": "ec2_2004", "parameters": BEAM | {"torque": 20, "own": {"expr": "area_top / width"}}}
    config["where"] = "own > 0"
    si, us = (sweep.query(config, columns=list(UNITS), units=system) for system in ("si", "us"))
    for text, unit in UNITS.items():
        assert (si.attrs["units"][text], us.attrs["units"][text]) == (unit, unit.replace("mm", "in")), text
        assert si[text][0] == approx(us[text][0] * 25.4 ** (2 if unit == "mm²" else 1))
    assert si["height * area_bottom / area_top"][0] == approx(1500)
