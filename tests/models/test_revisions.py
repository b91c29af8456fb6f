"""A model's results change only with its revision. Those of revision 1 were recorded by release 0.1."""

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.kernels import compute
from sweep.models import MODELS
from tests.helpers import paired
from tests.models.revisions import COMMON, every_choice, results, stored_file


def stored(model):
    data = dict(np.load(stored_file(model.name, model.revision)))
    return {key.removeprefix("input."): data.pop(key) for key in list(data) if key.startswith("input.")}, data


def unbounded(values):
    """Release 0.1 gave some infinite utilisations as huge numbers, and their capacities as tiny ones."""
    return np.where(np.abs(values) > 1e100, np.inf, values)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_results_are_those_of_the_declared_revision(model):
    inputs, expected = stored(model)
    found = results(model, inputs)
    for key, values in expected.items():
        message = f"{key} has changed: declare a Revision, and record it with tests/models/revisions.py"
        np.testing.assert_allclose(unbounded(found[key]), unbounded(values), rtol=1e-9, atol=1e-11, err_msg=message)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_numba_gives_the_bits_that_numpy_gives(model, monkeypatch):
    slow = model.factored and model.name != "ec2_2023"  # the codes share the search for the steel needed
    asked = {"options": every_choice(model)[-1], "outputs": COMMON if slow else "all"} | paired(**stored(model)[0])
    by_numpy = sweep.evaluate(model.name, **asked)
    monkeypatch.setattr(compute, "NUMPY_OPERATIONS", 0)
    xr.testing.assert_equal(sweep.evaluate(model.name, **asked), by_numpy)
