"""The search of `optimise` against the whole grid, in the cases where it could take a wrong short cut."""

import numpy as np
import pytest

import sweep
from sweep.config.loading import load_study
from sweep.study.kinds.best_beam import trial


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    """So that small studies have several batches, and run every sieve."""
    monkeypatch.setattr(trial, "_FIRST_BATCH", 40)
    monkeypatch.setattr(trial, "_FEWEST_SHARING", 1)


def on_its_grid(study, outputs):
    return study.compute(study.columns_at([slice(None)] * len(study.dims)), outputs, study.shape, block=study.shape)


def least_of_whole_grid(config, cost, qualifies=lambda values: True):
    """The least cost at each point, from a plain check of every beam under every load."""
    goal = config["optimise"]
    whole = load_study({key: value for key, value in config.items() if key != "optimise"})
    whole = whole.ordered(sorted(whole.dims, key=[*load_study(config).dims, *whole.dims].index))
    results = on_its_grid(whole, ["flags"])
    values = whole.resolve(whole.columns_at([slice(None)] * len(whole.dims)))
    passes = (results["utilisation"] <= goal.get("utilisation", 1)) & qualifies(values)
    if goal.get("limits", True):
        passes &= (results["flags"] & whole.model.flag_mask("out_of_range")) == 0
    counts = results["mode"] != whole.model.mode_names.index("excluded")
    counts |= any(name in config.get("where", "") for name in goal["over"])  # no candidate is excused from a row
    rows = tuple(whole.dims.index(name) for name in goal.get("for_all", []))
    costs = np.where(counts, np.where(passes, cost(values), np.inf), -np.inf).max(axis=rows)
    least = np.where(costs == -np.inf, np.inf, costs).reshape(*load_study(config).shape, -1).min(axis=-1)
    return np.where(least < np.inf, least, np.nan)


def assert_exact(config, *reference):
    expected = least_of_whole_grid(config, *reference)
    assert np.isfinite(expected).any()
    np.testing.assert_allclose(on_its_grid(load_study(config), ["optimum"])["optimum"], expected, rtol=1e-12)


def price(values):
    stirrups = 30000 * values["stirrup_area"] / values["stirrup_spacing"]
    return values["width"] * values["height"] + 60 * (values["area_bottom"] + values["area_top"]) + stirrups


PRICE = "width * height + 60 * (area_bottom + area_top) + 30000 * stirrup_area / stirrup_spacing * '1 mm'"


def real_bars(model, seed):
    rng = np.random.default_rng(seed)

    def some(choices, count):
        return rng.choice(choices, count, replace=False).tolist()

    parameters = {
        "moment": [0, *some(range(-250, -9), 1), *some(range(10, 500), 3)],
        "torque": [0, *some(range(-40, 0), 1), *some(range(1, 60), 2)],
        "shear": [0, *some(range(10, 400), 2)],
        "fc": 30,
        "width": some(range(200, 500, 50), 3),
        "height": some(range(350, 900, 50), 3),
        "area_bottom": {"bars": {"count": some(range(2, 8), 2), "diameter": some([12, 16, 20, 25, 32], 3)}},
        "area_top": some(["2T12", "3T16", "4T20", "4T25"], 2),
        "area_side": [0, "4T12"],
        "stirrups": some(["T8@250", "T8@100", "T10@150", "T12@200", "T12@75"], 3),
    }
    if model == "yousif":
        del parameters["shear"]
    over = ["width", "height", "area_bottom", "area_top", "area_side", "stirrups"]
    goal = {"over": over, "minimise": PRICE, "limits": seed % 4 != 3, "utilisation": [1, 0.85, 1.2][seed % 3]}
    return {"model": model, "parameters": parameters, "optimise": goal}


SLOW_SEEDS = [("ec2_2004", 0), ("ec2_2004", 1), ("ec2_2004", 2), ("aci_318_19", 3), ("aci_318_19", 6)]
SLOW_SEEDS += [(model, 0) for model in ("ec2_2023", "aashto_lrfd", "mc2010", "is_456", "best_estimate")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "seed"),
    [("yousif", 0), ("yousif", 1), *(pytest.param(*each, marks=pytest.mark.slow) for each in SLOW_SEEDS)],
)
def test_seeded_real_bars_equal_the_whole_grid(model, seed):
    assert_exact(real_bars(model, seed), price)


@sweep.theory
def plain(width, height, moment, torque, fc=30, area_bottom=1000):
    """More steel hurts beyond a point."""
    bending = abs(moment) / (area_bottom * (1 - area_bottom / 5000) * height * 400)
    return {"bending": bending, "twist": abs(torque) / (0.002 * fc * width * width * height * 5)}


SECTIONS = {"width": [200, 300, 450], "height": [300, 450, 600, 900], "area_bottom": [500, 1200, 2500, 4500]}
LOADS = {"moment": [0, 60, 150, 300], "torque": [0, 5, 20]}


def small(parameters, goal=None, **keys):
    goal = {"over": list(SECTIONS), "minimise": "width * height + 60 * area_bottom"} | (goal or {})
    return {"model": plain, "parameters": SECTIONS | LOADS | parameters, "optimise": goal} | keys


def area(values):
    return values["width"] * values["height"] + 60 * values["area_bottom"]


SAMPLED = {"fc": {"lognormal": {"mean": 30, "cov": 0.2}}, "torque": {"normal": {"mean": 10, "cov": 0.3}}}
SELF_WEIGHT = {"load": [10, 30, 60], "span": 6, "weight": {"expr": "25 * width * height / '1 m2'"}}
SELF_WEIGHT |= {"moment": {"expr": "(load + weight) * span ** 2 / 8 * '1 kN*m'"}}
STUDIES = {
    "the beam's own weight is a load": (small(SELF_WEIGHT), area),
    "a chosen value changes only a load": (
        small(
            {"share": [0.7, 1], "peak": [50, 150, 300], "moment": {"expr": "share * peak"}},
            {"over": [*SECTIONS, "share"], "minimise": "(width * height + 60 * area_bottom) / share"},
        ),
        lambda v: area(v) / v["share"],
    ),
    "a load is chosen": (
        small({}, {"over": ["moment", "width"], "minimise": "width / (moment + '1 kN*m') * '1 kN*m'"}),
        lambda v: v["width"] / (v["moment"] + 1),
    ),
    "a price is a dimension": (
        small({"rate": [5, 60, 900]}, {"minimise": "width * height + rate * area_bottom"}, where="rate > 0"),
        lambda v: v["width"] * v["height"] + v["rate"] * v["area_bottom"],
    ),
    "the beam follows a load": (small({"fc": {"expr": "'1 MPa' * (20 + moment / '10 kN*m')"}}), area),
    "a mass is the same for every candidate": (
        small({}, {"over": ["area_bottom"], "minimise": "steel_mass + concrete_mass"}),
        lambda v: 7850e-6 * v["area_bottom"] + 2400e-6 * v["width"] * v["height"],
    ),
    "samples are points": (small(SAMPLED, samples={"count": 8}), area),
    "samples are rows": (small(SAMPLED, {"for_all": ["sample"]}, samples={"count": 40}), area),
    "where reads a load and a candidate": (small({}, where="moment < 100 or height < 800"), area),
    "where reads a load and a row": (small({}, {"for_all": ["torque"]}, where="moment > 100 or torque < 10"), area),
    "where reads a row and a candidate": (small({}, {"for_all": ["torque"]}, where="width > 250 or torque < 9"), area),
    "a condition reads a load": (
        small({}, {"subject_to": "height >= moment * '3 mm' / '1 kN*m' and width < height"}),
        area,
        lambda v: (v["height"] >= 3 * v["moment"]) & (v["width"] < v["height"]),
    ),
}


@pytest.mark.parametrize("name", STUDIES)
def test_names_that_vary_in_unusual_ways(name):
    assert_exact(*STUDIES[name])


@pytest.mark.parametrize("changed", [{"fc": 12}, {"span": 9}, {"rate": 900}, {"load": 47}])
def test_a_look_up_at_another_value_equals_the_study_of_that_value(changed):
    parameters = SELF_WEIGHT | {"load": [10, 60], "fc": 30, "rate": 60}
    goal = {"minimise": "width * height + rate * area_bottom"}
    study = load_study(small(parameters, goal, where="rate > 0"))
    point = {"load": np.array([10.0]), "torque": np.array([20.0])}
    found = study.compute(point | {name: np.array([value], float) for name, value in changed.items()}, ["optimum"])
    alone = small(parameters | {"load": [10], "torque": [20]} | changed, goal, where="rate > 0")
    expected = least_of_whole_grid(alone, lambda v: v["width"] * v["height"] + v["rate"] * v["area_bottom"])
    assert found["optimum"].item() == expected.item()


def building(goal):
    rows = [("B1", "edge", 60, 0), ("B2", "inner", 60, 0), ("B1", "edge", 20, 1), ("B2", "inner", 20, 1)]
    cases = [dict(zip(("Beam", "kind", "moment", "torque"), row, strict=True)) for row in rows]
    goal = goal | {"subject_to": "kind == 'inner' or height >= 600"}
    return small({}, goal, cases=cases) | {"parameters": SECTIONS}


def test_a_condition_may_read_a_members_text():
    found = on_its_grid(load_study(building({"for_each": "Beam"})), ["height"])
    assert found["height"][0] >= 600 > found["height"][1]


def test_a_condition_on_the_text_of_a_point_is_refused_at_once():
    with pytest.raises(sweep.InputError, match="kind is a label of the cube's own points"):
        load_study(building({}))


def test_a_beam_at_exactly_its_limit_fares_as_in_the_whole_grid():
    @sweep.theory
    def exact(width, height, torque):
        return {"twist": torque / (1e3 * width * height)}

    sizes = list(range(110, 400, 10))
    torques = sorted({width * height / 1e3 for width in sizes for height in sizes})
    goal = {"over": ["width", "height"], "minimise": "width * height"}
    config = {"model": exact, "parameters": {"width": sizes, "height": sizes, "torque": torques}, "optimise": goal}
    assert np.nanmax(on_its_grid(load_study(config), [])["utilisation"]) <= 1
    assert_exact(config, lambda values: values["width"] * values["height"])


@pytest.mark.slow
def test_blocks_and_engines_give_the_same_bits(monkeypatch):
    study = load_study(real_bars("aci_318_19", 0))
    outputs = list(study.results.computed_with(study.outputs))
    whole = on_its_grid(study, outputs)
    monkeypatch.setattr("sweep.kernels.compute.NUMPY_OPERATIONS", 0)
    for index in ([slice(None)] * 3, [slice(3, 4), slice(2, 3), slice(1, 2)], [slice(2, 5), slice(None), slice(1, 3)]):
        part = study.compute(study.columns_at(index), outputs, study.shape_of(index), block=study.shape)
        for name in outputs:
            np.testing.assert_array_equal(part[name], whole[name][tuple(index)], err_msg=name)


def test_members_under_a_further_dimension_of_rows():
    config = building({"for_each": "Beam", "for_all": ["fc"]})
    config["cases"][3]["torque"] = 9
    found = on_its_grid(load_study(config | {"parameters": SECTIONS | {"fc": [40, 12, 25]}}), ["optimum"])
    own_rows = [{"moment": case["moment"], "torque": case["torque"]} for case in config["cases"][1::2]]
    alone = small({}, {"for_all": ["case", "fc"]}, cases=own_rows) | {"parameters": SECTIONS | {"fc": [40, 12, 25]}}
    assert found["optimum"][1] == least_of_whole_grid(alone, area)
