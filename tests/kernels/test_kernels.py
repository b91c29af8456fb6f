import os
import platform
import re
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import sweep
from benchmarks import numpy_yousif
from sweep.kernels import fingerprint, loader, source
from sweep.kernels.compute import compute
from sweep.models import MODELS
from sweep.models.declaration import INVALID
from sweep.study.config import load_study
from tests.helpers import BEAM, random_beams, study


@pytest.mark.parametrize("loads_follow_beam", [False, True])
def test_sharing_work_between_beams_changes_no_bit(loads_follow_beam):
    # More loads than one tile holds, and neighbours that differ in one parameter at a time.
    axes = {"stirrup_spacing": [100, 150], "area_top": [0, 600], "fc": [30, 50], "prestress_bottom": [0, 300]}
    axes |= {
        "unbonded_length": [0, 9000],
        "tendon_area_bottom": 350,
        "torque": list(range(41)),
        "width": 300,
        "height": 600,
    }
    shear = {"expr": "torque / stirrup_spacing"} if loads_follow_beam else 60
    loaded = load_study(study(**axes, moment=list(range(-200, 300, 20)), shear=shear))
    columns, outputs = loaded.columns_at([slice(None)] * len(loaded.dims)), tuple(loaded.model.variables)
    nested, flat = (loaded.compute(columns, outputs, layout=layout) for layout in ("nested", "flat"))
    for name in outputs:
        np.testing.assert_array_equal(nested[name], flat[name])


def test_the_stored_precision_kernel_matches_numpy():
    beams = {name: values[:, None] + 50 * name.startswith("area") for name, values in random_beams(14, 60).items()}
    loads = dict(
        zip(("torque", "moment", "shear"), np.random.default_rng(15).uniform(-300, 300, (3, 1, 900)), strict=True)
    )
    result = sweep.evaluate("yousif", **beams, **loads, outputs=["utilisation", "mode"], precision="float32")
    utilisation, mode = numpy_yousif.evaluate(**beams, **loads)
    np.testing.assert_allclose(result.utilisation, utilisation, rtol=2e-7)
    np.testing.assert_array_equal(result["mode"], mode)


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_a_bad_beam_or_an_endless_load_is_invalid(precision):
    loaded = load_study(study())
    given = {"height": np.array([[600.0], [20.0]]), "torque": np.array([0, 40, np.inf, np.nan]), "moment": 0.0}
    values = loaded.resolve(loaded.columns_at([slice(0, 1)] * len(loaded.dims)))
    values = {name: np.ravel(values[name])[0] for name in loaded.model.inputs} | given | {"shear": 0.0}
    found = compute(loaded.model, values, (2, 4), (), precision)
    invalid = [[False, False, True, True], [True] * 4]
    np.testing.assert_array_equal(found["mode"] == INVALID, invalid)
    np.testing.assert_array_equal(np.isnan(found["utilisation"]), invalid)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_the_load_loop_is_vectorised():
    model, outputs = load_study(study()).model, ("utilisation", "mode")
    text = source.stages(model, outputs) + source.loops(model, outputs, "nested")
    kernel = loader.build(model, text, "sweep_inspected", "nested", "float32", None)
    assert len(re.findall(r"sqrtpd", kernel.inspect_asm(kernel.signatures[0]))) >= 5


def test_the_fingerprint_covers_the_modules_that_a_model_draws_on():
    files = fingerprint._with_imports(fingerprint.Path(sys.modules["sweep.models.yousif"].__file__), {})
    assert {
        "yousif.py",
        "cracking.py",
        "over_reinforced.py",
        "section.py",
        "algebra.py",
        "parameters.py",
    } <= files.keys()
    assert "membrane.py" not in files
    assert len({fingerprint.equations_fingerprint(model) for model in MODELS.values()}) == len(MODELS)


def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path):
    (tmp_path / "file").write_text("")
    code = "import sweep; print(float(sweep.evaluate('membrane', thickness=99, fc=40, tau=5).utilisation))"
    environment = os.environ | {"SWEEP_CACHE_DIR": str(tmp_path / "file" / "cache")}
    assert float(subprocess.check_output([sys.executable, "-c", code], env=environment)) == pytest.approx(0.5)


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
