"""Long results come in batches, and are sorted on disk."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep.queries import sorting
from sweep.queries.query import prepare
from sweep.queries.sorting import Sorter, joined, length, sliced
from tests.helpers import plain


@pytest.fixture(autouse=True)
def little_memory(monkeypatch):
    for name, value in {"_HELD_ROWS": 150, "_PAGE_ROWS": 16, "_PAGES_AT_ONCE": 2}.items():
        monkeypatch.setattr(sorting, name, value)
    monkeypatch.setattr("sweep.queries.rows.BATCH_ROWS", 100)


@pytest.mark.parametrize("limit", [None, 1, 40, 150, 700, 1900, 2000, 5000])
@pytest.mark.parametrize("seed", range(3))
def test_any_rows_come_as_pandas_sorts_them(seed, limit):
    draw = np.random.default_rng(seed)
    key = draw.choice([np.nan, np.inf, -np.inf, -0.0, *range(20)], 2000)
    key = [key, np.sort(key), np.sort(key)[::-1]][seed]
    rows, sorter = {"key": key, "place": draw.permutation(2000)}, Sorter(["key", "place"], limit)
    for batch in sliced(rows, int(draw.integers(20, 200))):
        sorter.add(batch)
        assert sorter.count < 2 * (limit or 2000)
    wanted = pd.DataFrame(rows).sort_values(["key", "place"])[:limit]
    assert joined(list(sorter.emptied()))["place"].tolist() == wanted["place"].tolist()


@pytest.mark.parametrize("limit", [None, 7, 2500])
@pytest.mark.parametrize("sort", [None, "utilisation"])
def test_a_limit_or_a_sort_comes_in_small_batches(cube, sort, limit):
    data = plain(cube).utilisation
    wanted = data.to_dataframe().reset_index()
    wanted = wanted.sort_values(sort, ascending=False, kind="stable") if sort else wanted
    batches = list(prepare(cube, {}, sort=sort, descending=bool(sort), limit=limit).batches())
    assert max(map(length, batches)) <= 100
    np.testing.assert_array_equal(pd.DataFrame(joined(batches))[wanted.columns], wanted[:limit])


def test_a_long_table_is_laid_out_as_a_short_one_is(cli, cube, monkeypatch):
    words = ["query", cube, "--limit", 1000, "--sort", "utilisation", "--columns", "flags"]
    in_batches = cli(*words).out
    monkeypatch.undo()
    assert len(in_batches.splitlines()) == 1002 and in_batches == cli(*words).out


def test_rows_in_netcdf_keep_their_types_and_units(cube, tmp_path):
    rows = sweep.query(cube, limit=250, columns=["ductile", "flags", "height / width"], output=tmp_path / "a.nc")
    found = xr.load_dataset(tmp_path / "a.nc").rename({"height  over  width": "height / width"})
    assert (found.ductile.dtype, found.utilisation.dtype, found.torque.units) == (bool, np.float32, "kN·m")
    for name in rows:
        np.testing.assert_array_equal(found[name].values.tolist(), rows[name].tolist())
