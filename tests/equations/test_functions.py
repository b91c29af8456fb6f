import numpy as np
import pytest
from scipy.optimize import brentq

from sweep import equations as eq
from tests.kernels.harness import run

pytestmark = pytest.mark.usefixtures("engine")
WIDE = np.geomspace(1e-60, 1e60, 997)


@pytest.mark.parametrize(
    ("ours", "numpy", "values"),
    [
        (eq.exp, np.exp, np.r_[np.linspace(-700, 700, 999), -800]),
        (eq.log, np.log, np.r_[WIDE, 1 + np.geomspace(1e-15, 1, 50), 0, -1]),
        (eq.cbrt, np.cbrt, np.r_[WIDE, 0]),
        (lambda x: x**0.6 + x**-1.75 + x**3, lambda x: x**0.6 + x**-1.75 + x**3, WIDE),
        (eq.atan, np.arctan, np.r_[WIDE, np.linspace(-5, 5, 999)]),
        (eq.sin, np.sin, np.linspace(-3, 3, 998)),
        (eq.cot, lambda x: 1 / np.tan(x), np.linspace(0.01, 1.4, 999)),
    ],
)
def test_elementary_functions_are_exact_to_rounding(ours, numpy, values):
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(run(lambda p: ours(p.x), x=values), numpy(values), rtol=5e-14)


def test_roots_do_not_cancel():
    # aλ² − bλ = c with a tiny: λ is b/a to 1 part in 1e20.
    found = run(lambda p: eq.root_minus(p.x, 1.0, 1.0) + eq.root(p.x, -p.y, 1.0), x=np.array([1e-20, 2e-20]), y=1.0)
    np.testing.assert_allclose(found, [2e-20, 4e-20], rtol=1e-14)


def test_solve_finds_what_brent_finds_and_stays_on_the_safe_side():
    x, y = np.linspace(0.1, 30, 37)[:, None], np.linspace(0.5, 3, 11)
    found = run(lambda p: eq.solve(lambda r: r**3 + p.y * eq.sqrt(r) - p.x, 0.0, 10.0), x=x, y=y)
    expected = np.vectorize(lambda x, y: brentq(lambda r: r**3 + y * r**0.5 - x, 0, 10, xtol=1e-15))(x, y)
    np.testing.assert_allclose(found, expected, rtol=1e-11)
    assert (found**3 + y * np.sqrt(found) - x < 1e-13).all()


def test_solve_at_a_jump_and_without_a_root():
    found = run(lambda p: eq.solve(lambda r: eq.where(r > p.x, 5.0, -1.0), 1.0, 2.0), x=np.array([0.5, 1.3, 2.5]))
    np.testing.assert_allclose(found, [1, 1.3, 2], rtol=1e-11)
    assert found[1] <= 1.3


def test_solve_within_solve():
    def sixth_power(p):
        return eq.solve(lambda a: eq.solve(lambda b: b**6 - a, 0.0, 9.0) - p.x, 0.0, 1000.0, 1e-10)

    np.testing.assert_allclose(run(sixth_power, x=np.array([1.5, 2, 3])), [1.5**6, 64, 729], rtol=1e-8)


def test_an_equation_cannot_branch():
    with pytest.raises(TypeError, match="where"):
        run(lambda p: p.x if p.x > 0 else 0.0, x=1.0)


def test_released_functions_take_their_keywords():
    calls = [eq.sqrt(value=4.0), eq.hypot(a=3.0, b=4.0)]
    calls += [getattr(eq, name)(x=1.0) for name in ("atan", "cbrt", "cos", "cot", "exp", "log", "sin", "tan")]
    assert [each.operation for each in calls[:3]] == ["sqrt", "hypot", "atan"]
