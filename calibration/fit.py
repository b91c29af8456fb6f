"""The best estimate's constants, and its errors on each series of tests from a fit without that series."""

from dataclasses import replace
from math import inf

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from sweep.config.loading import load_study
from sweep.equations import Parameter
from sweep.kernels.compute import compute
from sweep.models import MODELS
from sweep.models.best_estimate.declaration import FITTED, MODEL
from sweep.models.best_estimate.interaction import equations

from .lab_files import TITLES

TORSION = {"torsion": 0.5, "torsion_crushing": 3.0}
SHEAR = {"shear": 1.0, "strut": 0.7, "strut_fc": 0.7, "strut_size": 0.1, "gradient": 0.1}
SHEAR |= {"fade": 0.35, "reach": 2.4, "interlock": 0.2}
START = TORSION | SHEAR
_TESTS_WORTH_A_SERIES = 4
# How many times its size an overestimate counts, in the kinds of tests where the fit takes the safe side. Series of
# spans with stirrups disagree the most, and a slender beam without stirrups fails with no warning.
_UNSAFE_COUNTS = {"slender_stirrups": 2, "short_stirrups": 2, "slender_plain": 1.5}
BANDS = {"below 1.5": (0, 1.5), "1.5 to 2.4": (1.5, 2.4), "2.4 to 2.8": (2.4, 2.8), "2.8 and above": (2.8, inf)}
# The model with its constants as inputs.
_FREE = replace(
    MODEL,
    parameters=(*MODEL.parameters, *(Parameter(f"c_{name}", "1", name, low=-inf) for name in START)),
    equations=lambda p: equations(p, {name: getattr(p, f"c_{name}") for name in START}, FITTED["kinds"]),
)


def _predicted(tests, constants):
    values = {name: tests[name].to_numpy() for name in MODEL.inputs}
    values = {name: each if np.ptp(each) else each[0] for name, each in values.items()}
    values |= {f"c_{name}": np.full(len(tests), value) for name, value in (START | constants).items()}
    return compute(_FREE, values, (len(tests),), ())


def with_ratios(tests, constants):
    """The tests with their `ratio` of test over predicted, by these constants."""
    return tests.assign(ratio=_predicted(tests, constants)["utilisation"])


def series_weights(tests):
    """The tests of one series share much of their error, so a long series counts as little more than a short one."""
    sizes = tests.groupby(["kind", "series"]).series.transform("size").to_numpy()
    # The two constants of torsion are plain factors, so no series can bend a shape there.
    return np.where(tests.kind == "torsion", 1.0, 1 / (1 + sizes / _TESTS_WORTH_A_SERIES))


def best_constants(tests, start, counted=slice(None)):
    """By least squares on the logarithm of test over predicted, with each test weighed by its series."""
    weights = np.sqrt(series_weights(tests))[counted]
    unsafe_counts = tests.kind.map(_UNSAFE_COUNTS).fillna(1).to_numpy()[counted]

    def errors(values):
        logs = np.log(_predicted(tests, dict(zip(start, values, strict=True)))["utilisation"][counted])
        return weights * logs * np.where(logs < 0, unsafe_counts, 1)

    found = least_squares(errors, list(start.values()), diff_step=1e-5, xtol=1e-4, ftol=1e-6).x
    return dict(zip(start, found.tolist(), strict=True))


def with_each_left_out(tests, start):
    """The constants, and the tests with their `ratio` of test over predicted."""
    constants, ratios = best_constants(tests, start), np.empty(len(tests))
    for series in tests.series.unique():
        own = (tests.series == series).to_numpy()
        ratios[own] = _predicted(tests, best_constants(tests, constants, ~own))["utilisation"][own]
    return {name: round(value, 3) for name, value in constants.items()}, tests.assign(ratio=ratios)


def figures(ratios):
    found = {"mean": ratios.mean(), "cov": ratios.std(ddof=1) / ratios.mean(), "overestimated": (ratios < 1).mean()}
    found |= dict(zip(("p05", "p95"), np.quantile(ratios, [0.05, 0.95], method="weibull"), strict=True))
    return {"count": len(ratios)} | {name: round(float(value), 3) for name, value in found.items()}


def _result(kind, model, rows, ratios):
    """In the form of `sweep validate`."""
    each = zip(rows.series, rows.shear, ratios, strict=True)
    tests = [
        {"name": series, "test": V, "predicted": V / ratio, "unit": "kN", "ratio": ratio, "mode": ""}
        for series, V, ratio in each
    ]
    return {"model": model.name, "set": kind, "title": TITLES[kind], **figures(ratios), "tests": tests}


def _by_code(kind, code, rows):
    """A code has no shear_span, and is given the same section and loads."""
    cases = rows[[name for name in code.inputs if name in rows and name != "fcu"]].to_dict("records")
    study = load_study({"model": code, "cases": cases})
    return _result(kind, code, rows, study.compute(study.columns_at([slice(None)]), (), study.shape)["utilisation"])


def by_band(tests):
    """The figures of the spans with stirrups, by a/d."""
    spans = tests[tests.kind.str.endswith("_stirrups")]
    slenderness = (spans.shear_span / (spans.height - spans.centroid_bottom)).round(9)
    bands = {name: spans[(slenderness >= low) & (slenderness < high)] for name, (low, high) in BANDS.items()}
    return {name: figures(rows.ratio) | {"series": rows.series.nunique()} for name, rows in bands.items()}


def fit(tests):
    """What fitted.json holds, and each model's results on the files that are not shipped."""
    twisted = tests.kind == "torsion"
    first, torsion = with_each_left_out(tests[twisted], TORSION)
    second, others = with_each_left_out(tests[~twisted], SHEAR)
    by_kind = dict(list(pd.concat([torsion, others]).groupby("kind")))
    results = []
    for kind in TITLES:
        results.append(_result(kind, MODEL, by_kind[kind], by_kind[kind].ratio))
        results += [
            _by_code(kind, code, by_kind[kind]) for code in MODELS.values() if "axial" in code.inputs and code.factored
        ]
    kinds = {kind: figures(rows.ratio) for kind, rows in by_kind.items()}
    return {"constants": first | second, "kinds": kinds, "bands": by_band(others)}, results
