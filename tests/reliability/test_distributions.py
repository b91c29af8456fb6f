import numpy as np
import pytest
from scipy import stats

import sweep
from sweep.config.loading import load_study
from tests.helpers import BEAM

KINDS = {"normal": {}, "lognormal": {}, "gumbel": {}, "weibull": {}, "gamma": {}}
KINDS |= {"beta": {"low": 20, "high": 70}, "truncated_normal": {"low": 28}}


def drawn(parameters, count=1 << 15, **samples):
    config = {"model": "yousif", "parameters": BEAM | {"torque": 30} | parameters}
    study = load_study(config | {"samples": {"count": count} | samples})
    return study.resolve(study.columns_at([slice(None)] * len(study.dims)))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scatter", [{"cov": 0.15}, {"sd": "6 MPa"}])
def test_the_mean_and_scatter_are_those_of_the_variable(kind, scatter):
    fc = drawn({"fc": {kind: {"mean": 40} | scatter | KINDS[kind]}})["fc"]
    assert (fc.mean(), fc.std()) == pytest.approx((40, 6), rel=1e-3)
    assert KINDS[kind].get("low", -np.inf) <= fc.min() and fc.max() <= KINDS[kind].get("high", np.inf)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("value", "fractile"), [(32, 0.05), (52, 0.98)])
@pytest.mark.parametrize("scatter", ["cov", "sd"])
def test_a_characteristic_value_lies_at_its_fractile(kind, value, fractile, scatter):
    spec = {"characteristic": value, "fractile": fractile, scatter: 0.12 if scatter == "cov" else 4.5}
    fc = drawn({"fc": {kind: spec | KINDS[kind]}})["fc"]
    assert np.quantile(fc, fractile) == pytest.approx(value, rel=1e-3)
    assert fc.std() / (fc.mean() if scatter == "cov" else 1) == pytest.approx(spec[scatter], rel=2e-3)


@pytest.mark.parametrize(
    ("kind", "law", "ends"),
    [
        ("gumbel", stats.gumbel_r(30, 4), {}),
        ("weibull", stats.weibull_min(7, scale=40), {}),
        ("gamma", stats.gamma(25, scale=1.5), {}),
        ("beta", stats.beta(2, 5, 20, 60), {"within": [20, 80]}),
        ("truncated_normal", stats.truncnorm(-1, 3, 30, 5), {"low": 25, "high": 45}),
    ],
)
def test_far_tails_are_scipys(kind, law, ends):
    spec = {kind: {"mean": law.mean(), "sd": law.std()} | ends}
    study = load_study({"model": "yousif", "parameters": BEAM | {"fc": spec}, "reliability": {}})
    z = np.array([8, 4, 0.5])
    found = study.distributions["fc"].at(np.concatenate([-z, z]))
    np.testing.assert_allclose(found, [*law.ppf(stats.norm.sf(z)), *law.isf(stats.norm.sf(z))], rtol=1e-6)


def test_a_mean_and_a_cov_may_follow_the_grid():
    spec = {"mean": {"expr": "Tk * share"}, "cov": {"expr": "0.1 + share / 4"}}
    torque = drawn({"share": [0, 0.4, 1], "Tk": "50 kN·m", "Q": {"gumbel": spec}, "torque": {"expr": "Q"}})["torque"]
    np.testing.assert_allclose([torque.mean(1), torque.std(1)], [[0, 20, 50], [0, 4, 17.5]], rtol=1e-3)


@pytest.mark.parametrize("method", ["sobol", "lhs", "random"])
def test_correlations_are_those_of_the_variables_themselves(method):
    parameters = {"fc": {"lognormal": {"mean": 40, "cov": 0.5}}, "torque": {"gumbel": {"mean": 30, "cov": 0.35}}}
    parameters |= {"fy": {"uniform": [400, 600]}}
    values = drawn(parameters, 1 << 18, method=method, correlation=[["torque", "fc", -0.6], ["fy", "fc", 0.5]])
    found = np.corrcoef([values[name] for name in ("fc", "torque", "fy")])
    assert (found[0, 1], found[0, 2], found[1, 2]) == pytest.approx((-0.6, 0.5, 0), abs=0.006)
    assert values["torque"].mean() == pytest.approx(30, rel=3e-3)


NORMAL, SKEWED = {"normal": {"mean": 40, "cov": 0.1}}, {"lognormal": {"mean": 40, "cov": 0.9}}


@pytest.mark.parametrize("key", ["samples", "reliability"])
@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        (
            [["fc", "fy", 0.7], ["fc", "shear", 0.7], ["fy", "shear", -0.8]],
            r"correlation of fy and shear \(-0.8\) is imp",
        ),
        ([["torque", "moment", -0.9]], r"moment and torque cannot .* only -0.552 to 1"),
        ([["fc", "fy", 1.2]], "fc and fy cannot"),
        ([["fc", "width", 0.5]], "only distributions"),
        ([["fc", "fy", 0.5], ["fy", "fc", 0.2]], "repeated"),
        (["fc", "fy", 0.5], "two names and a number"),
    ],
)
def test_an_impossible_correlation_names_the_pair(key, pairs, words):
    parameters = BEAM | {"fc": NORMAL, "fy": NORMAL, "shear": NORMAL, "torque": SKEWED, "moment": SKEWED}
    settings = {"correlation": pairs} | ({"count": 8} if key == "samples" else {})
    with pytest.raises(sweep.InputError, match=words):
        load_study({"model": "yousif", "parameters": parameters, key: settings})


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"gumbel": {"mean": 30}}, "give one of `cov`"),
        ({"gumbel": {"characteristic": 30, "cov": 0.1}}, "with its `fractile`"),
        ({"gumbel": {"characteristic": 30, "fractile": 98, "cov": 0.1}}, "5 % is 0.05"),
        ({"gumbel": {"mean": -30, "cov": 0.1}}, "expr: -Q"),
        ({"weibull": {"mean": -30, "cov": 0.1}}, "mean above 0"),
        ({"normal": {"mean": 0, "cov": 0.1}}, "give `sd`"),
        ({"normal": {"mean": 30, "sd": -1}}, "above 0"),
        ({"beta": {"mean": 30, "cov": 0.1}}, "Give ends"),
        ({"beta": {"mean": 30, "cov": 0.9, "low": 20, "high": 40}}, "less scatter"),
        ({"truncated_normal": {"mean": 30, "cov": 0.1}}, "needs an end"),
        ({"truncated_normal": {"mean": 30, "cov": 0.5, "low": 29}}, "less scatter"),
        ({"normal": {"mean": {"expr": "width"}, "cov": 0.1}}, "mean: 'width' gives"),
        ({"normal": {"mean": {"expr": "torque"}, "cov": 0.1}}, "circular"),
    ],
)
def test_bad_distributions(spec, words):
    with pytest.raises(sweep.InputError, match=words):
        drawn({"torque": spec}, 8)
