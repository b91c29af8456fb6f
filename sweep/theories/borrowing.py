"""sweep.modes: one of our models, called inside a user's theory."""

from math import nan
from typing import Any

from ..equations import Term, smaller, term_of, where
from ..equations.expressions import read_expression
from ..errors import InputError, listed, shown, suggestion
from ..kernels.tracing import in_range, verdict_of
from ..notation.units import parse_unit
from .loading import load_model
from .model_lookup import configured_model, read_options
from .tracing import ask_for_one_load_factor


class _ChosenMode(dict[str, Term]):
    """Of a model whose option chooses one of several theories. The others can be looked up, but do not compete."""

    def __init__(self, chosen: str, every: dict[str, Term]) -> None:
        super().__init__({chosen: every[chosen]})
        self.every = every

    def __missing__(self, name: str) -> Term:
        return self.every[name]


def modes(model: Any, **inputs: Any) -> dict[str, Term]:
    """Call one of sweep's models from inside a theory of your own.

    Parameters
    ----------
    model : str or theory
        A name from `list_models`, the file of a theory, or a function under `@sweep.theory`.
    **inputs
        The model's parameters and loads in N, mm and radians, and its options. What is left out takes its default.

    Returns
    -------
    dict
        Each mode's demand over strength at these loads. All are NaN for a beam that the model finds invalid.

    Examples
    --------
    >>> @sweep.theory
    ... def doubled(width, height, fc, torque):
    ...     found = sweep.modes("cracking", width=width, height=height, fc=fc, torque=2 * torque)
    ...     return {name + "_twice": value for name, value in found.items()}
    >>> sweep.check(doubled, width=300, height=600, fc=30, torque=10)["utilisation"] > 0
    True
    """
    declared = load_model(model)
    options = {each.name: inputs.pop(each.name) for each in declared.options if each.name in inputs}
    found = configured_model(declared, read_options(declared, options))
    if unknown := sorted(inputs.keys() - found.inputs.keys()):
        raise InputError(f"{found.name} has no input {shown(unknown[0])}. {suggestion(unknown[0], found.inputs)}")
    factors = {name: parse_unit(each.unit).factor for name, each in found.inputs.items()}
    units = {name: each.unit for name, each in found.inputs.items()}
    values = {name: term_of(value) for name, value in inputs.items()}
    while waiting := [each for name, each in found.inputs.items() if name not in values]:
        for each in waiting:
            if isinstance(each.default, str):
                formula = read_expression(each.default, units, each.unit)
                if formula.names <= values.keys():
                    held = formula({name: values[name] / factors[name] for name in formula.names})
                    values[each.name] = held * factors[each.name]
            elif each.default is not None:
                values[each.name] = term_of(each.default * factors[each.name])
        if not any(each.name in values for each in waiting):
            lacking = [each.name for each in waiting if each.default is None or each.alternative]
            raise InputError(f"{found.name} needs {listed(lacking)}. Pass it on from the theory's own arguments.")
    # In the best estimate, one failure passes from mode to mode as the loads grow. So no mode has a λ of its own.
    if found.load_factor == "together" and not found.factored:
        ask_for_one_load_factor()
    verdict = verdict_of(found, values)
    assert verdict.governing
    valid = term_of(verdict.valid)
    for name, each in found.inputs.items():
        valid &= in_range(values[name] / factors[name], each)
    # A mode that does not compete, such as failing at the first crack, sets a limit on all the others.
    limited = len(found.failure_modes) < len(found.modes) and found.load_factor == "given"
    every = {
        name: where(valid, smaller(verdict.governing.utilisation, value) if limited else value, nan)
        for name, value in verdict.modes.items()
    }
    if isinstance(verdict.governing.mode, int):
        return _ChosenMode(found.modes[verdict.governing.mode].name, every)
    return every
