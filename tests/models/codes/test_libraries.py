"""Against the values that tests/models/codes/references.py has stored."""

import numpy as np
import pytest

from sweep.config.loading import load_study
from sweep.equations import Term
from sweep.kernels.folding import Graph
from sweep.kernels.interpreter import Interpreter
from sweep.kernels.tracing import verdict_of
from sweep.notation.units import parse_unit
from tests.models.codes.references import CASES, FILE


def results_at_the_given_loads(model, values, names):
    """Modes, outputs and reported steps, in the usual units."""
    inputs = {
        name: Term("input", detail=name, axes=1) * parse_unit(each.unit).factor for name, each in model.inputs.items()
    }
    verdict = verdict_of(model, inputs)
    found = {each.detail.symbol: each / parse_unit(each.detail.unit).factor for each in verdict.derived} | verdict.modes
    outputs = verdict.all_outputs()
    found |= {each.name: outputs[each.name] / parse_unit(each.unit).factor for each in model.outputs}
    with np.errstate(all="ignore"):
        roots = Graph().rebuild([found[name] for name in names], {})
    return dict(
        zip(names, Interpreter(roots)({name: np.asarray(values[name], float) for name in model.inputs}), strict=True)
    )


@pytest.mark.parametrize("case", CASES)
def test_a_code_agrees_with_an_independent_library(case):
    stored, (model, _, variant) = np.load(FILE), case.partition(" ")
    inputs, expected = (
        {key.split("|")[2]: stored[key] for key in stored if key.startswith(f"{case}|{kind}|")}
        for kind in ("input", "expected")
    )
    rows = [dict(zip(inputs, row, strict=True)) for row in zip(*inputs.values(), strict=True)]
    study = load_study({"model": model, "options": {"level": variant} if "I" in variant else {}, "cases": rows})
    found = results_at_the_given_loads(study.model, study.resolve(inputs), list(expected))
    # AASHTO's constants are rounded in SI. The library of bending meshes its sections and iterates.
    for name, column in expected.items():
        tolerance = 3e-3 if model == "aashto_lrfd" or variant == "bending" else 1e-6
        np.testing.assert_allclose(found[name], column, rtol=tolerance, err_msg=name)
