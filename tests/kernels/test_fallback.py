"""A numba that is switched off, missing or changed costs only time, and the user is told once."""

import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
import yaml
from distributed import Client, LocalCluster
from llvmlite import binding
from numba.core import codegen

import sweep
from sweep.errors import collect_notices
from sweep.kernels import compute, machine_code, program, slow_notices, sums, tally
from tests.helpers import contents, study

SHEAR_STRESSES = np.linspace(1, 9, 50)


def forget_kernels():
    for function in (program.program_for, tally._kernel, sums._adding_kernel, sums._counting_kernel):
        function.cache_clear()


@pytest.fixture
def new_process(monkeypatch, tmp_path):
    """As a process that has compiled nothing and told nothing, and that finds every job large."""
    monkeypatch.setenv("SWEEP_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(machine_code, "_kernels", {})
    monkeypatch.setattr(machine_code, "_PATIENCE_SECONDS", 600)
    monkeypatch.setattr(slow_notices, "_told", set())
    monkeypatch.setattr(compute, "NUMPY_OPERATIONS", 0)
    monkeypatch.setattr(tally, "_COMPILED_FROM", 0)
    monkeypatch.setattr(sums, "COMPILED_FROM", 0)
    forget_kernels()
    yield
    forget_kernels()


def utilisations():
    return sweep.evaluate("membrane", thickness=99, fc=40, tau=SHEAR_STRESSES).utilisation.values


@pytest.fixture(scope="module")
def by_numpy():
    return utilisations()


def told(caplog):
    return [record.getMessage() for record in caplog.records if record.name == "sweep"]


NO_COMPILER = {
    "switched off": lambda patch: patch.setattr(numba.config, "DISABLE_JIT", 1),
    "no numba": lambda patch: patch.setitem(sys.modules, "numba", None),
    "no llvmlite": lambda patch: [
        patch.setitem(sys.modules, f"sweep.kernels.{name}", None) for name in ("machine_code", "compiled")
    ],
}
NO_STORING = {
    "no object code": lambda patch: patch.setattr(codegen.CPUCodeLibrary, "serialize_using_object_code", None),
    "no loader": lambda patch: patch.delattr(binding, "ObjectFileRef"),
    "other hidden arguments": lambda patch: patch.setattr(machine_code, "_HIDDEN_ARGUMENTS", 3),
}


@pytest.mark.parametrize("fault", NO_COMPILER)
def test_every_kernel_gives_way_to_numpy_with_one_notice(fault, by_numpy, new_process, monkeypatch, caplog):
    NO_COMPILER[fault](monkeypatch)
    with collect_notices():  # which some callers use to drop notices
        assert (utilisations() == by_numpy).all()
    codes = np.array([[0, 2, 2], [1, 1, 2]], np.uint8)
    counts, overloaded = tally.tally(codes, codes * 0.6, 3, among=6)
    assert (counts.tolist(), overloaded) == ([1, 2, 3], 3)
    assert sums.count_lines(codes[:, :, None], 3, among=6).tolist() == [[[1, 0, 2]], [[0, 2, 1]]]
    sums.add_lines(codes * 1.0, 1, squares := np.zeros(2), among=6, squares_about=1.0)
    assert squares.tolist() == [3, 1]
    (notice,) = told(caplog)
    assert "NumPy" in notice and ("NUMBA_DISABLE_JIT" in notice) == (fault == "switched off")


def test_a_kernel_that_numba_rejects_is_tried_only_once(by_numpy, new_process, monkeypatch, caplog):
    tries = []

    def changed(function):
        tries.append(function)
        raise TypeError("intrinsic takes other arguments")

    monkeypatch.setattr(numba.extending, "intrinsic", changed)
    with ThreadPoolExecutor(3) as pool:
        assert (utilisations() == by_numpy).all()
        tried = len(tries)
        assert all((found == by_numpy).all() for found in pool.map(lambda _: utilisations(), range(3)))
    (notice,) = told(caplog)
    assert len(tries) == tried and "intrinsic takes other arguments" in notice


@pytest.mark.parametrize("fault", NO_STORING)
def test_code_that_cannot_be_stored_is_still_compiled(fault, by_numpy, new_process, monkeypatch, caplog):
    NO_STORING[fault](monkeypatch)
    monkeypatch.setattr("sweep.kernels.interpreter.Interpreter.__call__", None)
    assert (utilisations() == by_numpy).all()
    (notice,) = told(caplog)
    assert "cannot be kept" in notice


def test_numpy_takes_a_large_block_in_small_pieces(new_process, monkeypatch):
    NO_COMPILER["switched off"](monkeypatch)
    sizes, interpret = [], program.Interpreter.__call__

    def measured(interpreter, inputs):
        sizes.append(inputs["tau"].size)
        return interpret(interpreter, inputs)

    monkeypatch.setattr(program.Interpreter, "__call__", measured)
    sweep.evaluate("membrane", thickness=99, fc=40, tau=np.linspace(1, 9, 200_000), outputs=["utilisation"])
    assert sum(sizes) == 200_000 and max(sizes) < 100_000


def test_a_fault_on_a_worker_thread_is_told_once(cube, small_blocks, new_process, monkeypatch, cli):
    """Only the tally is compiled here, and only the workers ask for it."""
    monkeypatch.setattr(compute, "NUMPY_OPERATIONS", 1e30)
    NO_COMPILER["no numba"](monkeypatch)
    with open("study.yaml", "w") as file:
        yaml.safe_dump(study(), file, sort_keys=False)
    with warnings.catch_warnings(record=True) as warned:
        reply = cli("run", "study.yaml", "-o", "slow.zarr")
    assert reply.status == 0 and reply.err.count("cannot be compiled") == 1
    assert not [each for each in warned if each.category is slow_notices.SlowRouteWarning]
    assert sweep.query("slow.zarr").equals(sweep.query(cube))


LARGE = "from sweep.kernels import compute, tally; compute.NUMPY_OPERATIONS = tally._COMPILED_FROM = 0"


@pytest.mark.slow
def test_a_run_with_the_compiler_switched_off_writes_the_same_cube(tmp_path):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study(), sort_keys=False))
    sweep.run(tmp_path / "study.yaml", tmp_path / "usual.zarr", progress=False)
    words = ["run", str(tmp_path / "study.yaml"), "-o", str(tmp_path / "slow.zarr")]
    code = f"{LARGE}; from sweep.cli import main; raise SystemExit(main({words!r}))"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True)
    assert done.stderr.count("NUMBA_DISABLE_JIT") == 1 and "Compiling" not in done.stderr
    assert contents(tmp_path / "slow.zarr") == contents(tmp_path / "usual.zarr")


@pytest.mark.slow
def test_a_worker_in_another_process_warns_the_client(tmp_path):
    where = {"host": "127.0.0.1", "dashboard_address": None, "env": {"NUMBA_DISABLE_JIT": "1"}}
    with LocalCluster(n_workers=1, threads_per_worker=2, **where) as cluster, Client(cluster) as client:
        client.run(exec, LARGE, {})
        with pytest.warns(slow_notices.SlowRouteWarning, match="On a worker.*NUMBA_DISABLE_JIT") as warned:
            sweep.run(study(), tmp_path / "slow.zarr", client=client, progress=False)
    assert [each.category for each in warned].count(slow_notices.SlowRouteWarning) == 1
