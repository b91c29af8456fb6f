"""Takes beams out of a study, to put other loads on them or give them to another model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..config.loading import load_study
from ..equations.declaration import Model
from ..errors import InputError, collect_notices
from ..study import checks
from ..study.study import Study
from ..theories.model_lookup import find_model, known_parameters, read_options
from ..theories.stored_theory import from_data


def _sister(study: Study, model: str | Model) -> Model:
    target = from_data(study.theory) if study.theory and model == study.model_name else find_model(model)
    if target.name != study.model_name and not (target.rectangular and study.model.rectangular):
        raise InputError(f"{target.name} and {study.model_name} do not describe the same kind of member.")
    return target


def _options_for(study: Study, target: Model) -> dict[str, Any]:
    """Without a user's theory's own options, which mean nothing to another model."""
    own = {option.name for option in study.model.options} if study.theory and target.graph != study.theory else set()
    return {name: value for name, value in study.options.items() if name not in own}


def restate(study: Study, values: Mapping[str, Any], model: str | Model) -> Study:
    """The beams with these values (scalars, or arrays of one length) under a model, with its own defaults."""
    target = _sister(study, model)
    defaults = study.defaults.keys() - (study.implied.keys() & target.inputs.keys())
    given = {name: values[name] for name in known_parameters(target) if name in values and name not in defaults}
    given |= {name: values[name] for name in study.model.load_names}
    count = max(map(np.size, given.values()))
    rows = [{name: float(np.broadcast_to(value, count)[at]) for name, value in given.items()} for at in range(count)]
    with collect_notices():  # the study has had its say on these values
        return load_study({"model": target, "options": _options_for(study, target), "cases": rows})


def under(study: Study, model: str | Model) -> Study:
    """The same grid and formulas under a model, with its own defaults."""
    target = _sister(study, model)
    if (target.name, target.graph) == (study.model_name, study.theory):
        return study
    if study.results.beyond_the_kernel:
        raise InputError(
            "models: this study keeps to one model. To set codes side by side, list them in `designed_by`."
        )
    with collect_notices():  # the study has had its say on these values
        options = read_options(target, _options_for(study, target))
        other = replace(study.under(target, options), outputs=("utilisation", "mode"), pass_or_fail=False)
        checks.check_required(other)
        checks.check_study(other, study.formula_names, None)
        other.kind.check(other)
    return other
