"""The method on limit states whose β is known."""

import numpy as np
import pytest
from scipy import stats

from sweep.chance.aiming import first_reaching
from sweep.chance.analysis import analyse
from sweep.chance.design_points import Trial
from sweep.equations.declaration import FIRST_MODE, INVALID

norm, ROOT_2 = stats.norm, np.sqrt(2)


def lognormal(mean, sd):
    return stats.lognorm(np.sqrt(np.log1p((sd / mean) ** 2)), scale=mean / np.hypot(1, sd / mean))


def found(modes, variables, samples=1024, seed=0):
    """`modes` gives each mode's margin from the variables, which are standard normal if only their count is given."""
    laws = [norm] * variables if isinstance(variables, int) else variables

    def limit_state(points, u):
        z = np.moveaxis(u, -1, 0)
        x = [np.where(z < 0, law.ppf(norm.cdf(z)), law.isf(norm.sf(z))) for law, z in zip(laws, z, strict=True)]
        each = np.array(modes(*(z if isinstance(variables, int) else x)))
        whole = each.min(0)
        return Trial(np.concatenate([[whole], each]), np.where(np.isnan(whole), INVALID, FIRST_MODE + each.argmin(0)))

    result = analyse(limit_state, 1, len(laws), FIRST_MODE + 4, samples, seed)
    return result, {name for name, raised in result.flags.items() if raised[0]}


def four_branches(a, b):
    bent = 3 + 0.1 * (a - b) ** 2
    return [bent - (a + b) / ROOT_2, bent + (a + b) / ROOT_2, a - b + 7 / ROOT_2, b - a + 7 / ROOT_2]


def shaft(a, b, c, d, e):
    return [a - 32 / (np.pi * b**3) * np.hypot(c * d / 4, e)]


# Problems of the TNO reliability challenge, with the probabilities that otbenchmark (Baudin and others) publishes.
SHAFT = [stats.uniform(70, 10), norm(39, 0.1), stats.gumbel_r(1342.48, 272.894), norm(400, 0.1), norm(25e4, 35e3)]
FRAME = [lognormal(120, 12)] * 4 + [lognormal(50, 10), lognormal(40, 8)]
PUBLISHED = {
    "RP8": (lambda a, b, c, d, e, f: [a + 2 * b + 2 * c + d - 5 * e - 5 * f], FRAME, 7.898e-4),
    "RP14": (shaft, SHAFT, 7.7285e-4),
    "RP22": (lambda a, b: [2.5 - (a + b) / ROOT_2 + 0.1 * (a - b) ** 2], 2, 4.2073e-3),
    "RP24": (lambda a, b: [2.5 - 0.2357 * (a - b) + 0.00463 * (a + b - 20) ** 4], [norm(10, 3)] * 2, 2.86e-3),
    "RP25, parallel": (lambda a, b: [np.maximum(a**2 - 8 * b + 16, -16 * a + b + 32)], 2, 4.1486e-5),
    "RP28": (lambda a, b: [a * b - 146.14], [norm(78064, 11710), norm(0.0104, 0.00156)], 1.4533e-7),
    "RP31": (lambda a, b: [2 - b + 256 * a**4], 2, 3.2267e-3),
    "RP33, series": (lambda a, b, c: [3 * np.sqrt(3) - a - b - c, 3 - c], 3, 2.57e-3),
    "RP35, series": (lambda a, b: [2 - b + np.exp(-0.1 * a**2) + (0.2 * a) ** 4, 4.5 - a * b], 2, 3.4789e-3),
    "RP53": (lambda a, b: [np.sin(2.5 * a) + 2 - (a * a + 4) * (b - 1) / 20], [norm(1.5), norm(2.5)], 0.0313),
    "RP57, series": (
        lambda a, b: [np.maximum(3 - a**2 + b**3, 2 - a - 8 * b), (a + 3) ** 2 + (b + 3) ** 2 - 4], 2, 0.0284
    ),
    "RP75": (lambda a, b: [3 - a * b], 2, 9.8193e-3),
    "RP89, series": (lambda a, b: [8 - a**2 - b, 6 - a / 5 - b], 2, 5.43e-3),
    "RP107": (lambda *x: [5 * np.sqrt(10) - sum(x)], 10, 2.92e-7),
    "RP110, series": (
        lambda a, b: [np.where(a <= 3.5, 0.85 - 0.1 * a, 4 - a), np.where(b <= 2, 2.3 - b, 0.5 - 0.1 * b)], 2, 3.19e-5
    ),
    "RP111": (lambda a, b: [12.5 - abs(a * b)], 2, 7.65e-7),
    "four branches, series": (four_branches, 2, 2.2228e-3),
}  # fmt: skip


@pytest.mark.parametrize("name", PUBLISHED)
@pytest.mark.parametrize("as_one_mode", [False, True])
def test_published_problems(name, as_one_mode):
    modes, variables, probability = PUBLISHED[name]
    result, _ = found((lambda *x: [np.min(modes(*x), axis=0)]) if as_one_mode else modes, variables)
    assert result.beta[0] == pytest.approx(norm.isf(probability), abs=0.05) and result.error[0] <= 0.03


@pytest.mark.parametrize("beta", [-12, -3, -0.2, 0, 0.3, 3.8, 8, 25])
def test_a_plane_at_any_distance(beta):
    for samples in (0, 1024):
        result, flags = found(lambda a, b, c: [beta - 0.6 * a + 0.8 * b], 3, samples)
        assert result.beta[0] == pytest.approx(beta, abs=0.04 if samples else 1e-5)
        assert flags == ({"fails_at_medians"} if beta < 0 else set())
        np.testing.assert_allclose(result.u[0], [0.6 * beta, -0.8 * beta, 0], atol=1e-4)


def test_two_modes_of_equal_beta_double_the_probability():
    result, flags = found(lambda a, b: [3.8 - a, 3.8 - b], 2)
    assert result.beta[0] == pytest.approx(norm.isf(1 - norm.cdf(3.8) ** 2), abs=0.02) and not flags
    result, flags = found(lambda a, b: [3.8 - a, 3.8 - b], 2, samples=0)
    assert result.beta[0] == pytest.approx(3.8) and flags == {"several_modes"}


def test_the_likeliest_mode_need_not_govern_at_the_medians():
    assert found(lambda a, b: [0.1 * (5 - a), 3 - b], 2)[0].mode[0] == FIRST_MODE + 1


def test_the_standard_error_covers_the_true_one():
    runs = [found(PUBLISHED["RP22"][0], 2, seed=seed)[0] for seed in range(30)]
    assert np.std([each.beta[0] for each in runs]) < min(each.error[0] for each in runs)


def test_invalid_samples_count_as_failures():
    result, flags = found(lambda a, b: [np.where(b > 3, np.nan, 4 - a)], 2)
    assert result.beta[0] == pytest.approx(norm.isf(1 - norm.cdf(3) * norm.cdf(4)), abs=0.04)
    assert "invalid_samples" in flags and result.mode[0] == FIRST_MODE
    assert "invalid_samples" in found(lambda a, b: [np.where(b > 3, np.nan, 4 - a)], 2, samples=0)[1]


def test_what_cannot_be_answered_is_flagged():
    result, flags = found(lambda a: [2 + np.sin(a)], 1)
    assert np.isnan(result.beta[0]) and flags == {"no_failure_found"}
    assert found(lambda a: [np.sin(a) - 2], 1)[0].beta[0] == -np.inf
    assert "imprecise" in found(PUBLISHED["RP31"][0], 2, samples=4)[1]
    assert "not_converged" in found(PUBLISHED["RP25, parallel"][0], 2, samples=0)[1]


def test_the_first_value_that_reaches_a_target():
    roots = np.array([-1, 0.3, 7.77, 11])
    reached = first_reaching(lambda points, x: np.tanh(x - roots[points]), 4, 0, 10, whole=False)
    np.testing.assert_allclose(reached, [0, 0.3, 7.77, np.nan], atol=0.003)
    assert (reached[:3] >= roots[:3]).all()
    np.testing.assert_array_equal(first_reaching(lambda p, x: roots[p] - x, 4, 10, 0, whole=True), [np.nan, 0, 7, 10])
