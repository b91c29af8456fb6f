"""Maps of β against PySTRA and OpenTURNS, and against crude sampling."""

import math
import time

import numpy as np
from scipy import stats

import sweep
from sweep.config.loading import load_study
from sweep.study.limit_state import LimitState

from .common import Figure, at_least, timed_run

BEAM = {"width": 300, "height": 600, "stirrup_spacing": 150, "area_bottom": 2000, "area_top": 600}
# The kind, mean and standard deviation of each.
VARIABLES = {
    "fc": ("lognormal", 38, 5.7),
    "fy": ("lognormal", 560, 30),
    "stirrup_fy": ("lognormal", 560, 30),
    "cover": ("lognormal", 30, 5),
    "model_error": ("normal", 0, 1),
    "G": ("normal", 1, 0.1),
    "Q": ("gumbel", 0.6, 0.21),
    "effect": ("lognormal", 1, 0.1),
}
LOADS = {
    "moment": {"expr": "160 * (G + Q) / 2 * effect"},
    "torque": {"expr": "Tk * (G + Q) / 2 * effect"},
    "shear": {"expr": "Vk * (G + Q) / 2 * effect"},
}
PEERS_POINTS = [(10.0, 200.0), (20.0, 150.0), (30.0, 100.0), (40.0, 50.0), (35.0, 150.0)]
ERROR = 0.03


def config(Tk, Vk):
    drawn = {name: {kind: {"mean": mean, "sd": sd}} for name, (kind, mean, sd) in VARIABLES.items()}
    parameters = BEAM | drawn | LOADS | {"Tk": Tk, "Vk": Vk}
    return {"model": "best_estimate", "parameters": parameters, "reliability": {"seed": 1}}


def by_evaluate(Tk, Vk):
    """The limit state as a user would give it to another library: one call of sweep.evaluate for many trials."""
    import xarray as xr

    def margin(rows):
        given = {name: xr.DataArray(column, dims="trial") for name, column in zip(VARIABLES, rows.T, strict=True)}
        found = sweep.evaluate("best_estimate", outputs=["utilisation"], **BEAM, **LOADS, **given, Tk=Tk, Vk=Vk)
        return -np.log(found.utilisation.values)

    return margin


def by_kernel(Tk, Vk):
    """The very kernel that our own search calls, with nothing read or checked on the way."""
    study = load_study(config(Tk, Vk))
    state, names = LimitState(study, study.resolve({}), []), list(VARIABLES)

    def margin(rows):
        state.values = lambda points, u: study.resolve(dict(zip(names, rows.T[:, None], strict=True)))
        return state(np.zeros(1, int), rows[None]).margins[0, 0]

    return margin


def _cov_for(beta):
    return ERROR * stats.norm.pdf(beta) / stats.norm.cdf(-beta)


def with_openturns(margin):
    import openturns as ot

    laws = {"lognormal": ot.LogNormalMuSigma, "gumbel": ot.GumbelMuSigma}
    joint = ot.JointDistribution(
        [
            laws[kind](mean, sd).getDistribution() if kind in laws else ot.Normal(mean, sd)
            for kind, mean, sd in VARIABLES.values()
        ]
    )
    function = ot.PythonFunction(len(VARIABLES), 1, func_sample=lambda rows: margin(np.array(rows))[:, None])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(joint)), ot.Less(), 0.0)
    solver = ot.AbdoRackwitz()
    for kind in ("Absolute", "Relative", "Residual", "Constraint"):  # no tighter than ours
        getattr(solver, f"setMaximum{kind}Error")(1e-2)
    solver.setStartingPoint(joint.getMean())
    (form := ot.FORM(solver, event)).run()
    sampling = ot.PostAnalyticalImportanceSampling(form.getResult())
    sampling.setBlockSize(512)
    sampling.setMaximumOuterSampling(100)
    sampling.setMaximumCoefficientOfVariation(_cov_for(form.getResult().getHasoferReliabilityIndex()))
    sampling.run()
    return -stats.norm.ppf(sampling.getResult().getProbabilityEstimate())


def with_pystra(margin):
    import pystra

    model, options = pystra.StochasticModel(), pystra.AnalysisOptions()
    for name, (kind, mean, sd) in VARIABLES.items():
        model.addVariable(getattr(pystra, kind.capitalize())(name, mean, sd))
    options.setPrintOutput(False)
    options.setSamples(512)
    state = pystra.LimitState(lambda **x: margin(np.column_stack([np.ravel(x[name]) for name in VARIABLES])))
    (sampling := pystra.ImportanceSampling(analysis_options=options, stochastic_model=model, limit_state=state)).run()
    return float(np.ravel(sampling.getBeta())[0])


def _peer(library, limit_state, ours):
    """Points a second on one core, and the largest difference from our β."""
    margins = [limit_state(*point) for point in PEERS_POINTS]
    for margin in margins:
        margin(np.array([[mean for _, mean, _ in VARIABLES.values()]] * 2))
    started = time.perf_counter()
    found = [library(margin) for margin in margins]
    return len(found) / (time.perf_counter() - started), np.abs(np.subtract(found, ours)).max()


def _ours(Tk, Vk):
    study = load_study(config(Tk, Vk))
    return study.compute({}, ["beta_error"])


def reliability(folder):
    grid = config({"start": 5, "stop": 40, "count": 100}, {"start": 50, "stop": 200, "count": 100})
    usage = min(timed_run(folder, "beta", grid) for _ in range(2))
    rate, error = 10_000 / usage.seconds, float(sweep.open(folder / "beta.zarr").beta_error.max())
    text = f"{usage.seconds:.1f} s, {usage.megabytes:.0f} MB, standard error up to {error:.3f}"
    yield Figure(
        "β of 10,000 points, eight variables", text, f"≤ 500 MB, ≤ {ERROR}", usage.megabytes < 500 and error <= ERROR
    )
    ours = [float(_ours(*point)["beta"]) for point in PEERS_POINTS]
    for name, library in (("PySTRA", with_pystra), ("OpenTURNS", with_openturns)):
        for way, limit_state in (("sweep.evaluate", by_evaluate), ("our bare kernel", by_kernel)):
            theirs, gap = _peer(library, limit_state, ours)
            detail = f"{rate:,.0f} against {theirs:.2g} points/s; β differs by up to {gap:.2f}"
            yield at_least(f"Against {name} calling {way}", rate / theirs, 200, detail)


def crude(folder):
    """Our β against a plain count of 100 million samples, drawn by NumPy and checked at the given loads."""
    generator, count, piece = np.random.default_rng(1), 10**8, 10**6
    for point in PEERS_POINTS:
        margin, failures = by_kernel(*point), 0
        for _ in range(count // piece):
            columns = []
            for kind, mean, sd in VARIABLES.values():
                if kind == "lognormal":
                    variance = math.log(1 + (sd / mean) ** 2)
                    columns.append(generator.lognormal(math.log(mean) - variance / 2, math.sqrt(variance), piece))
                elif kind == "gumbel":
                    scale = sd * math.sqrt(6) / math.pi
                    columns.append(generator.gumbel(mean - np.euler_gamma * scale, scale, piece))
                else:
                    columns.append(generator.normal(mean, sd, piece))
            failures += np.count_nonzero(~(margin(np.array(columns).T) >= 0))
        counted, found = -stats.norm.ppf(failures / count), _ours(*point)
        text = f"{found['beta']:.3f} ± {found['beta_error']:.3f}, counted {counted:.3f} from {failures:,} failures"
        yield Figure("β at Tk {:g}, Vk {:g}".format(*point), text, "within 0.05", abs(found["beta"] - counted) < 0.05)
