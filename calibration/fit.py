"""The best estimate's two constants, and its errors on tests that were left out of the fit."""

from dataclasses import replace
from functools import partial

import numpy as np

from sweep.kernels.compute import compute
from sweep.models.best_estimate.declaration import FITTED, MODEL
from sweep.models.best_estimate.interaction import equations
from sweep.validation.lab_sets import lab_study

SETS = {"torsion": "torsion_tests", "shear": "shear_tests"}
# Test over prediction is found at these values of a constant, and interpolated between them.
SCALES = np.linspace(0.9, 1.25, 15)


def _ratios(name, values, count):
    """A row for each of SCALES."""
    rows = []
    for scale in SCALES:
        constants = {"torsion": 1.0, "shear": 1.0, name: float(scale)}
        model = replace(MODEL, equations=partial(equations, constants=constants, band=FITTED["band"]))
        rows.append(compute(model, values, (count,), ())["utilisation"])
    return np.array(rows)


def _groups(name, values, cases):
    """The shear file names no series, so beams of one width are taken as one."""
    return cases.columns["group"] if name == "torsion" else values["width"].round()


def _best(ratios):
    """The constant at which the mean of test over prediction is 1."""
    return float(np.interp(-1.0, -ratios.mean(axis=1), SCALES))


def fit():
    found = {"constants": {}, "band": {}, "left_out": {}}
    for name, config in SETS.items():
        study = lab_study(config)
        cases, values = study.dimension("case"), study.resolve(study.columns_at([slice(None)]))
        ratios, groups = _ratios(name, values, len(cases)), _groups(name, values, cases)
        left_out = np.empty(len(cases))
        for group in set(groups):
            scale = _best(ratios[:, groups != group])
            left_out[groups == group] = [np.interp(scale, SCALES, each) for each in ratios[:, groups == group].T]
        found["constants"][name] = round(_best(ratios), 3)
        found["band"][name] = np.quantile(left_out, [0.05, 0.95]).round(3).tolist()
        mean, cov = left_out.mean(), left_out.std(ddof=1) / left_out.mean()
        found["left_out"][name] = {"count": len(cases), "mean": round(mean, 3), "cov": round(cov, 4)}
        found["left_out"][name] |= {"overestimated": round((left_out < 1).mean(), 3), "groups": len(set(groups))}
    return found
