import itertools
import json

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

import sweep
from benchmarks import numpy_yousif
from sweep.insight.probability import estimate
from sweep.models import MODELS
from sweep.shipped import templates
from tests.helpers import BEAM, mode_names, plain, save, span, study

ISHIGAMI = "sin(a) + 7 * sin(b)**2 + 0.1 * c**4 * sin(a)"
KNOWN = {"a": (0.3139, 0.5576), "b": (0.4424, 0.4424), "c": (0.0, 0.2437)}  # Ishigami and Homma 1990


def three_factors(spec):
    # The output under test ignores the model; `where` only marks the variables as used.
    return {"model": "yousif", "parameters": BEAM | dict.fromkeys("abc", spec), "where": "a + b + c > -99"}


def test_sobol_indices_of_the_ishigami_function():
    config = three_factors({"uniform": [-np.pi, np.pi]})
    result = sweep.sensitivity(config, output=ISHIGAMI, count=2**14, seed=0)
    for name, found in result["indices"].items():
        assert (found["first"], found["total"]) == approx(KNOWN[name], abs=0.005)
        assert 0 < found["first_confidence"] < 0.03
    assert sweep.sensitivity(config, output=ISHIGAMI, count=2**14, seed=0) == result


def test_grid_indices_of_the_ishigami_function():
    config = three_factors(span(-np.pi * 0.99, np.pi * 0.99, 100))
    for name, found in sweep.sensitivity(config, output=ISHIGAMI, method="grid")["indices"].items():
        assert (found["first"], found["total"]) == approx(KNOWN[name], abs=0.001)


def test_morris_and_tornado_of_a_linear_function():
    config = three_factors({"uniform": [0, 1]})
    morris = sweep.sensitivity(config, output="a - 4 * b", method="morris")["indices"]
    assert [(name, found["mu_star"]) for name, found in morris.items()] == [
        ("b", approx(3.5)),
        ("a", approx(0.875)),
        ("c", 0),
    ]
    tornado = sweep.sensitivity(config, output="a - 4 * b", method="tornado")
    assert (tornado["base"], tornado["indices"]["b"]["low"], tornado["indices"]["b"]["high"]) == approx(
        (-1.5, 0.3, -3.3)
    )


def test_a_cubes_indices_are_exact(cli, cube):
    values = plain(cube).utilisation.astype(float)
    for name, found in json.loads(cli("sensitivity", cube, "--json").out)["indices"].items():
        others = [dim for dim in values.dims if dim != name]
        assert found["first"] == approx(float(values.mean(others).var() / values.var()), abs=1e-12)
        assert found["total"] == approx(float(values.var(name).mean() / values.var()), abs=1e-12)


@pytest.mark.parametrize("method", ["grid", "sobol"])
def test_gaps_and_a_constant_output_are_refused(method):
    with pytest.raises(
        sweep.InputError, match="at 1,980 of 5,940 points" if method == "grid" else "not a finite number at"
    ):
        sweep.sensitivity(study(width=[90, 300, 400]), method=method)
    with pytest.raises(sweep.InputError, match="constant"):
        sweep.sensitivity(study(), method=method, output="fc")


def test_probability_of_overload_against_the_normal_distribution(cli):
    # Pure bending fails at Fb·Y1 = 397.5 kN·m.
    loads = {"moment": {"normal": {"mean": 330, "cov": 0.15}}, "area_bottom": [1500, 4000], "area_top": 2000}
    config = {
        "model": "yousif",
        "parameters": BEAM | loads,
        "samples": {"method": "sobol", "count": 40_000, "seed": 2},
    }
    assert cli("run", save(config, "a.json")).status == 0
    weak, strong = json.loads(cli("probability", "a.zarr", "--json").out)
    expected = norm.sf(397.5, 330, 49.5)
    assert weak["overload"]["low"] < expected < weak["overload"]["high"]
    assert weak["overload"]["standard_error"] == approx((expected * (1 - expected) / 40_000) ** 0.5, rel=0.03)
    assert (weak["at"], weak["modes"]["Y1"]["probability"]) == ({"area_bottom": 1500}, 1)
    assert strong["overload"]["probability"] == 0 < strong["overload"]["high"]
    assert "±" in cli("probability", "a.zarr").out


def test_wilson_interval():
    # Newcombe 1998, Table I: 81 of 263.
    assert (estimate(81, 263)["low"], estimate(81, 263)["high"]) == approx((0.2553, 0.3662), abs=1e-4)


def steel(width, height, spacing):
    return 2100 + np.pi * 25 * 2 * (width + height - 140) / spacing


LOADS = [{"torque": 20, "moment": 250, "shear": 30}, {"torque": 35, "moment": -90, "shear": 60}]


@pytest.mark.parametrize("ductile", [False, True])
def test_design_against_trying_every_beam(cube, ductile):
    passing = []
    for width, height, spacing in itertools.product((250, 300, 400), range(400, 801, 100), (100, 150, 200)):
        beam = BEAM | {"width": width, "height": height, "stirrup_spacing": spacing}
        results = [numpy_yousif.evaluate(**beam, **load) for load in LOADS]
        if (worst := max(float(u) for u, _ in results)) <= 0.9 and (
            not ductile or all(code < 7 for _, code in results)
        ):
            passing.append((round(steel(width, height, spacing), 6), worst))
    result = sweep.design(cube, loads=LOADS, limit=0.9, ductile=ductile, best=3)
    assert result["qualifying"] == len(passing) > 3
    front = [
        beam for beam in sorted(passing) if not any(o != beam and o[0] <= beam[0] and o[1] <= beam[1] for o in passing)
    ]
    for name, expected in (("best", sorted(passing)[:3]), ("front", front)):
        np.testing.assert_allclose([(beam["cost"], beam["utilisation"]) for beam in result[name]], expected, rtol=1e-6)


def test_design_over_the_cubes_own_loads_with_a_cost(cube):
    data = plain(cube).sel(torque=slice(0, 30), moment=slice(0, 200))
    area = (data.width * data.height).where(data.utilisation.max(["torque", "moment"]) <= 1)
    best = sweep.design(cube, torque="0:30", moment="0:200", cost="width * height")["best"][0]
    assert best["cost"] == area.min()
    carried = data.sel({name: best[name] for name in ("width", "height", "stirrup_spacing")})
    assert best["utilisation"] == approx(float(carried.utilisation.max()))
    assert best["mode"] == mode_names(carried).ravel()[carried.utilisation.values.argmax()]


def test_design_says_when_nothing_qualifies(cli, cube):
    assert "No beam qualifies: the strongest of 45" in cli("design", cube, "--load", "moment=5000").out
    assert (
        "none of them fails only in a ductile mode"
        in cli("design", cube, "--load", "shear=100", "--ductile", "stirrup_spacing=200").out
    )
    assert (
        cli("design", cube, "--load", "torqe=5").status == cli("design", cube, "--load", "torque=5,spam=1").status == 2
    )


def test_design_never_offers_a_beam_that_is_invalid_or_excluded():
    config = study(extra={"where": "height >= 2 * width and torque < 500"}, width=[90, 300])
    for loads in (None, {"torque": 1}):
        beams = sweep.design(config, loads=loads, limit=99, best=99)["best"]
        assert {(beam["width"], beam["height"]) for beam in beams} == {(300, 600), (300, 700), (300, 800)}


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_every_model_can_be_queried_ranked_and_searched(model):
    config = templates()[model]
    assert len(sweep.query(config, limit=3)) == 3
    assert sweep.design(config, limit=1e6)["beams"] > 0
    selection = {"cracking": {"prestress_bottom": "0:300"}}.get(model, {})
    assert (
        sum(each["total"] for each in sweep.sensitivity(config, selection, method="grid")["indices"].values()) > 0.999
    )


@pytest.mark.slow
def test_validation_reproduces_the_sources():
    results = {(result["set"], result["model"]): result for result in sweep.validate()}
    # These are our own figures, held so that they cannot drift. The thesis has 0.98 and 12.8 %, and 1.02 and 10.2 %.
    for key, (count, mean, cov) in {
        ("yousif_failure", "yousif"): (25, 0.98, 0.133),
        ("yousif_cracking", "cracking"): (21, 1.03, 0.101),
    }.items():
        assert (results[key]["count"], results[key]["mean"], results[key]["cov"]) == (
            count,
            approx(mean, abs=0.005),
            approx(cov, abs=0.0015),
        )
    # This is the check against the sources: each mean that one of them prints.
    for result in results.values():
        if result["published"]:
            assert result["mean"] == approx(result["published"]["mean"], abs=0.03)
    assert results["nielsen_failure", "is_456"]["count"] == 9  # not the two prestressed beams
    assert results["yousif_failure", "space_truss"]["count"] == 15  # not those with shear


def test_validation_of_the_users_own_tests(cli, tmp_path):
    (tmp_path / "mine.csv").write_text("name,moment,observed\nA,397.5,yield\nB,477,yield\nC,318,crushing\n")
    shared = [f"{name}={value}" for name, value in (BEAM | {"area_top": 2000}).items()]
    result = json.loads(cli("validate", "mine.csv", "--model", "yousif", *shared, "--json", "-o", "a.png").out)[0]
    assert (result["count"], result["mean"], result["cov"]) == (3, approx(1), approx(0.2))
    assert (tmp_path / "a.png").stat().st_size > 10_000
    (tmp_path / "mine.csv").write_text("name,moment\nA,397.5\nB,0\n")
    assert "B (unloaded)" in cli("validate", "mine.csv", "--model", "yousif", *shared).err


def test_a_tornado_finds_the_extremes_wherever_they_lie(notices):
    drawn = {name: {"normal": {"mean": 100, "cov": 0.01}} for name in ("a", "b")}
    theory = sweep.theory(lambda shear, torque, a, b: (abs(shear) + abs(torque) / 1e3) / 1e3 / (a + b))
    config = {"model": theory, "cases": [{"shear": each} for each in (20, 180, 100, 20)]}
    config |= {
        "parameters": drawn | {"torque": [-40, 0, 40]},
        "samples": {"count": 8, "correlation": [["a", "b", 0.5]]},
    }
    found = sweep.sensitivity(config, method="tornado")["indices"]
    assert (found["case"]["swing"], found["torque"]["swing"]) == pytest.approx((160 / 200, 40 / 200))
    assert found["case"]["high_input"] == "2" and "leaves out their correlation" in notices[-1]


@pytest.mark.parametrize("method", ["sobol", "grid"])
def test_a_result_that_is_constant_but_for_rounding_is_refused(method):
    config = {"model": "best_estimate", "parameters": BEAM | {"torque": span(5, 90, 30)}}
    with pytest.raises(sweep.InputError, match="is constant"):
        sweep.sensitivity(config, output="torque_capacity", method=method)
