import math
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

import sweep
from benchmarks import numpy_yousif
from sweep.config.loading import load_study
from sweep.equations import Verdict, where
from sweep.equations.declaration import FIRST_MODE, INVALID
from sweep.kernels import compute, machine_code
from sweep.kernels.tally import tally
from sweep.kernels.tracing import trace
from tests.helpers import BEAM, random_beams, span, study
from tests.kernels.harness import results, run, small_model


def whole(config, outputs=()):
    loaded = load_study(config)
    return loaded.compute(loaded.columns_at([slice(None)] * len(loaded.dims)), outputs, loaded.shape)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_numba_gives_numpys_bits_on_any_grid(seed, monkeypatch):
    draw = np.random.default_rng(seed)
    ranges = {"width": (90, 500), "fc": (20, 60), "area_top": (0, 900), "prestress_bottom": (0, 900)}
    ranges |= {"stirrup_spacing": (60, 300), "torque": (0, 90), "moment": (-200, 300), "shear": (0, 300)}
    names = draw.permutation(list(ranges))[:5]
    axes = {name: span(*ranges[name], int(draw.choice([2, 3, 5, 11, 17]))) for name in names}
    config = {"model": "yousif", "parameters": BEAM | {"torque": 30, "tendon_area_bottom": 500} | axes}
    by_numpy = whole(config, ["flags", "margin"])
    monkeypatch.setattr(compute, "NUMPY_OPERATIONS", 0)
    monkeypatch.setattr(compute, "_KERNEL_POINTS", 700)
    for name, values in whole(config, ["flags", "margin"]).items():
        np.testing.assert_array_equal(values, by_numpy[name])


@pytest.mark.parametrize("row", [3, 300])
def test_a_choice_between_rows_and_a_condition_along_them_keep_their_lanes(row, engine):
    def chosen(p, choose):
        divisor = choose(p.x < 0, p.y + 3, p.z)
        return choose((p.y > 0) & (p.z > p.x), 1 / divisor, choose(p.x < 0, p.y, p.z))

    draw = np.random.default_rng(row)
    x, (y, z) = draw.normal(size=(1, 70, 1, 1)), draw.normal(size=(2, 1, 1, 1, row))
    expected = chosen(SimpleNamespace(x=x, y=y, z=z), np.where)
    np.testing.assert_array_equal(run(lambda p: chosen(p, where), x=x, y=y, z=z), expected)


def test_the_stored_precision_kernel_matches_a_separate_calculation(engine):
    beams = {name: values[:, None] + 50 * name.startswith("area") for name, values in random_beams(14, 60).items()}
    loads = dict(
        zip(("torque", "moment", "shear"), np.random.default_rng(15).uniform(-300, 300, (3, 1, 900)), strict=True)
    )
    result = sweep.evaluate("yousif", **beams, **loads, outputs=["utilisation", "mode"], precision="float32")
    utilisation, mode = numpy_yousif.evaluate(**beams, **loads)
    np.testing.assert_allclose(result.utilisation, utilisation, rtol=2e-7)
    np.testing.assert_array_equal(result["mode"], mode)


def test_a_bad_beam_or_an_endless_load_is_invalid(engine):
    loaded = load_study(study(width=300, stirrup_spacing=150, moment=0, shear=0))
    found = loaded.compute({"height": np.array([[600.0], [20.0]]), "torque": np.array([0, 40, np.inf, np.nan])})
    invalid = [[False, False, True, True], [True] * 4]
    np.testing.assert_array_equal(found["mode"] == INVALID, invalid)
    np.testing.assert_array_equal(np.isnan(found["utilisation"]), invalid)


def test_the_tie_rule_survives_choosing_within_each_set_of_axes(engine):
    def equations(p):
        modes = [p.y, p.x, p.y * (1 + 8e-7), p.z, p.y * (1 + 4e-7), p.z * (1 + 6e-7), p.z * (1 - 3e-7)]
        return Verdict(dict(zip("abcdefg", modes, strict=True)), outputs={"f": 0.0})

    near = 1 + np.linspace(-2e-6, 2e-6, 41) * 0.977
    x, y, z = np.ix_(near, near, near)
    each = np.array(np.broadcast_arrays(y, x, y * (1 + 8e-7), z, y * (1 + 4e-7), z * (1 + 6e-7), z * (1 - 3e-7)))
    expected = (each >= each.max(axis=0) * (1 - 1e-6)).argmax(axis=0)
    found = results(small_model(equations, "abcdefg"), x=x, y=y, z=z)["mode"]
    np.testing.assert_array_equal(found, expected + FIRST_MODE)


def test_the_tie_rule_survives_modes_that_swap_places(engine):
    def modes(p, choose):
        a, d = choose(p.z < 1, (p.x, p.y), (p.y, p.x))
        b, f = choose(p.x < 1, (p.y * (1 + 7e-7), p.z), (p.z, p.y * (1 + 7e-7)))
        return [a, b, p.y * (1 - 4e-7), d, p.z * (1 + 5e-7), f, p.x * (1 + 3e-7)]

    def equations(p):
        return Verdict(dict(zip("abcdefg", modes(p, where), strict=True)), outputs={"f": 0.0})

    x, y, z = np.ix_(*[1 + np.linspace(-2e-6, 2e-6, 40) * 0.977] * 3)
    whole_grid = SimpleNamespace(**dict(zip("xyz", np.broadcast_arrays(x, y, z), strict=True)))
    each = np.array(modes(whole_grid, np.where))
    expected = (each >= each.max(axis=0) * (1 - 1e-6)).argmax(axis=0)
    found = results(small_model(equations, "abcdefg"), x=x, y=y, z=z)["mode"]
    np.testing.assert_array_equal(found, expected + FIRST_MODE)


def test_zero_times_infinity_is_not_folded(engine):
    found = run(lambda p: p.y * (1 / p.x) + p.y / p.x, x=np.array([0.0, 2.0]), y=0.0)
    np.testing.assert_array_equal(found, [np.nan, 0])


def test_editing_a_number_needs_no_new_kernel(monkeypatch):
    monkeypatch.setattr(compute, "NUMPY_OPERATIONS", 0)
    first, kernels = whole(study())["utilisation"], len(machine_code._kernels)
    second = whole(study(fc=41, cover=33, area_top=1500, shear=75))["utilisation"]
    assert len(machine_code._kernels) == kernels and (first != second).any()


def test_the_compiled_tally_counts_as_numpy_does():
    draw = np.random.default_rng(3)
    mode, utilisation = np.sort(draw.integers(17, size=70_001)).astype(np.uint8), draw.uniform(0, 2, 70_001)
    counts, overloaded = tally(mode, utilisation, 17, among=10**9)
    assert (counts.tolist(), overloaded) == (np.bincount(mode).tolist(), (utilisation > 1).sum())


def in_new_process(cache_folder, before=""):
    code = f"{before}import sweep, sys; u = sweep.evaluate('membrane', thickness=99, fc=40, tau=[5, 6]).utilisation"
    code += "; print(float(u[0]), 'numba' in sys.modules)"
    environment = os.environ | {"SWEEP_CACHE_DIR": str(cache_folder)}
    value, compiled = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True).split()
    assert float(value) == pytest.approx(0.5)
    return compiled == "True"


COMPILING = "from sweep.kernels import compute; compute.NUMPY_OPERATIONS = 0; "


@pytest.mark.slow
def test_a_small_study_loads_no_compiler(tmp_path):
    assert not in_new_process(tmp_path)


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path):
    (tmp_path / "file").write_text("")
    assert in_new_process(tmp_path / "file" / "cache", COMPILING)


@pytest.mark.slow
def test_stored_code_runs_without_numba_and_is_made_again_if_damaged(tmp_path):
    assert in_new_process(tmp_path, COMPILING)
    assert not in_new_process(tmp_path, COMPILING)
    (code,) = (path for path in (tmp_path / "kernels").iterdir() if not path.suffix)
    code.write_bytes(code.read_bytes()[:-700] + bytes(700))
    assert in_new_process(tmp_path, COMPILING)
    assert not in_new_process(tmp_path, COMPILING)


def test_code_that_calls_numba_runs_but_is_not_stored(tmp_path, monkeypatch):
    def with_numbas_help(out):
        out[0] = math.gamma(out[0])

    def plain(out):
        out[0] *= 2

    monkeypatch.setenv("SWEEP_CACHE_DIR", str(tmp_path))
    value = np.array([5.0])
    for function in (with_numbas_help, plain):
        machine_code.compiled(lambda function=function: function, ["float64*"], function.__name__)(value)
    stored = [path for path in (tmp_path / "kernels").iterdir() if not path.suffix]
    assert value[0] == pytest.approx(2 * 24) and len(stored) == 1


def test_evaluate_crosses_arrays_and_pairs_data_arrays():
    crossed = sweep.evaluate("yousif", **BEAM | {"height": ["20 in", 600]}, torque=np.array([10.0, 20, 30]))
    assert crossed.utilisation.dims == ("height", "torque") and crossed.height.values.tolist() == [508, 600]
    heights = xr.DataArray([20.0, 24], dims="beam", coords={"beam": ["a", "b"]}, attrs={"units": "in"})
    paired = sweep.evaluate("yousif", **BEAM | {"height": heights}, torque=xr.DataArray([30, 10], dims="beam"))
    assert paired.utilisation.sel(beam="a") == crossed.utilisation.sel(height=508, torque=30)


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"height": [600, -1]}, "out of range"), ({"torque": [1, np.nan]}, "finite"), ({"axial": [0, 5]}, "cannot take")],
)
def test_evaluate_refuses_bad_arrays(changes, words):
    with pytest.raises(sweep.InputError, match=words):
        sweep.evaluate("yousif", **BEAM | changes)


def test_a_model_that_is_traced_again_keeps_its_results():
    before = sweep.check("space_truss", **BEAM, torque=30)["utilisation"]
    trace.cache_clear()
    assert sweep.check("space_truss", **BEAM, torque=30)["utilisation"] == before
