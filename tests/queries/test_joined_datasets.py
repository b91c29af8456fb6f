"""xarray keeps the first Dataset's names of codes when it joins two. sweep must never give those for the second."""

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.cube import code_origins
from tests.helpers import BEAM, mode_names, plain, study

MODELS = ("yousif", "aci_318_19")
LOADS = {"torque": [0, 20, 60, 200], "moment": [-50, 0, 400]}


def flag_names(data):
    names = data["flags"].attrs["flag_meanings"].split()
    name = np.vectorize(lambda bits: " ".join(each for at, each in enumerate(names) if bits & 2**at), [object])
    return name(data["flags"].values)


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two")
    for model in MODELS:
        config = study(model, {"outputs": ["utilisation", "mode", "flags"]}, width=300, height=600, **LOADS)
        sweep.run(config, folder / model, progress=False)
    return [folder / model for model in MODELS]


JOINS = {
    "new dimension": lambda a, b: xr.concat([a, b], "model"),
    "the second of them": lambda a, b: xr.concat([a, b], "model").isel(model=1),
    "one point": lambda a, b: xr.concat([a, b], "model").isel(model=1, torque=2, moment=2),
    "own dimension": lambda a, b: xr.concat([a.isel(torque=[0, 1]), b.isel(torque=[2, 3])], "torque"),
    "reordered": lambda a, b: xr.concat([a, b], "model").isel(model=[1, 0]),
    "one chunk": lambda a, b: xr.concat([a, b], "model").chunk(-1),
    "where": lambda a, b: a.where(a.torque < 30, b),
    "combined": lambda a, b: a.isel(torque=[0, 1]).combine_first(b),
}
LAZILY_KNOWN = ("new dimension", "the second of them", "one point", "own dimension")


@pytest.mark.parametrize("join", JOINS)
@pytest.mark.parametrize("held", ["lazy", "loaded", "loaded after", "half loaded", "plain"])
def test_joined_cubes_have_the_right_names_or_none(paths, held, join):
    cubes = [plain(path) if held == "plain" else sweep.open(path) for path in paths]
    for cube in {"loaded": cubes, "half loaded": cubes[1:]}.get(held, ()):
        cube.load()
    both = JOINS[join](*cubes)
    both = both.compute() if held == "loaded after" else both
    for name, in_words in (("mode", mode_names), ("flags", flag_names)):
        apart = [each[name].copy(data=in_words(each).astype(object)) for each in map(plain, paths)]
        try:
            found = getattr(both.sweep, name)
        except sweep.InputError as error:
            assert "may be of several models" in str(error) and not (held == "lazy" and join in LAZILY_KNOWN)
        else:
            assert found.values.tolist() == JOINS[join](*apart).values.tolist()


@pytest.mark.parametrize("join", JOINS)
def test_joined_cubes_are_not_queried_or_charted_as_the_first(paths, join):
    both = JOINS[join](*map(sweep.open, paths))
    for ask in (both.sweep.query, both.sweep.mode_map, both.sweep.sensitivity):
        with pytest.raises(sweep.InputError, match="Dataset"):
            ask()


def test_what_is_of_one_model_keeps_its_names(paths):
    first, second = map(sweep.open, paths)
    wanted = mode_names(plain(paths[1]))
    assert xr.concat([second, second], "again").sweep.mode.values.tolist() == [wanted.tolist()] * 2
    assert second.isel(torque=[3, 1]).load().sweep.mode.isel(torque=0).values.tolist() == (
        second["mode"].copy(data=wanted).isel(torque=3).values.tolist()
    )
    assert plain(paths[1]).sweep.mode.values.tolist() == wanted.tolist() != first.sweep.mode.values.tolist()
    result = sweep.evaluate("yousif", **BEAM, torque=np.array([[5.0, 20], [40, 90]]))
    assert result.isel(dim_0=1).sweep.mode.values.tolist() == mode_names(result)[1].tolist()


def test_results_in_memory_are_joined_freely_until_there_is_a_second_model(monkeypatch):
    monkeypatch.setattr(code_origins, "_EVER_HANDED_OUT", {"mode": set(), "flags": set()})
    results = [sweep.evaluate("yousif", **BEAM | {"fc": fc}, **LOADS) for fc in (20, 50)]
    assert xr.concat(results, "fc").sweep.mode.values.tolist() == [mode_names(each).tolist() for each in results]
    with pytest.raises(sweep.InputError, match="several models"):
        _ = xr.concat([results[0], sweep.evaluate("aci_318_19", **BEAM, **LOADS)], "model", join="outer").sweep.mode
