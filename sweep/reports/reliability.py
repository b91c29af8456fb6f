"""One beam's reliability as data, and as the tables of a sheet."""

import math
from collections.abc import Mapping
from typing import Any

from ..chance.random_parameters import DISTRIBUTIONS
from ..errors import InputError, about
from ..notation.spelling import fold
from ..notation.units import display_unit, value_in, with_unit
from ..study.kinds.random_beams import TARGET_BETA
from ..study.parameter_entries import read_value
from ..theories.loading import load_model
from ..theories.model_lookup import known_parameters

Table = tuple[str, list[str], list[list[str]]]


def split_random(model: Any, parameters: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any], Any]:
    """Split parameters into the nominal beam, the user's own distributions, and the share of imposed load."""
    nominal, own, known = dict(parameters), {}, known_parameters(load_model(model))
    for name, spec in parameters.items():
        if isinstance(spec, Mapping) and set(map(fold, spec)) & set(DISTRIBUTIONS):
            with about(name):
                distribution: Any = read_value(name, spec, known[name].unit if name in known else None, "")[0]
                if name not in known or distribution.formulas:
                    raise InputError("a check takes distributions of the model's parameters, in plain numbers.")
            own[name], nominal[name] = spec, distribution.nominal
    return nominal, own, nominal.pop("imposed_share", 0.5)


def headline(found: Mapping[str, Any]) -> str:
    """Say in a few sentences what β is, and how the beam is likeliest to fail."""
    if math.isnan(found["beta"]):
        return f"There is no β. At its medians the beam is: {found['mode']}, {found['description']}."
    error = f" ± {found['beta_error']:.3f}" if math.isfinite(found["beta_error"]) else ""
    return (
        f"β = {found['beta']:.2f}{error}, a probability of failure of {found['failure_probability']:.2g}. EN 1990 aims "
        f"at {TARGET_BETA:g} in 50 years. Likeliest mode: {found['mode']}, {found['description']}."
    )


def variables_table(found: Mapping[str, Any], system: str) -> Table:
    """Give the table of random variables, with their sensitivities and design point."""

    def quantity(value: float, unit: str) -> str:
        return with_unit(value_in(value, unit, system), display_unit(unit, system), 4)

    rows = [
        [v["name"], f"{v['alpha']:+.2f}", f"{100 * v['alpha'] ** 2:.0f} %"]
        + [quantity(v[key], v["unit"]) for key in ("median", "design_point")]
        + [v["description"]]
        for v in found["variables"]
    ]
    header = ["variable", "α", "α²", "median", "design point", "distribution"]
    return "Random variables. α is above 0 for a resistance, and α² is its share of the scatter", header, rows
