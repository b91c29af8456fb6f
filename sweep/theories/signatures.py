"""What the arguments of a user's function are: our parameters, numbers of its own, loads, or options."""

import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from ..equations import Option, Parameter
from ..equations.expressions import names_in
from ..errors import InputError, about, nearest_name, notify, shown
from ..models import MODELS
from ..models import parameters as shared
from ..notation.spelling import fold
from ..notation.units import ANGLE, parse_unit, with_unit
from .stored_theory import NAME
from .users_errors import users_code


class Signature(NamedTuple):
    inputs: dict[str, Parameter]
    loads: tuple[str, ...]  # the inputs that λ multiplies
    options: dict[str, dict[str, Any]]  # for each, its values by how a config spells them; the default is first

    @property
    def declared_options(self) -> tuple[Option, ...]:
        return tuple(Option(name, name.replace("_", " "), tuple(values)) for name, values in self.options.items())


@cache
def shipped_parameters() -> dict[str, Parameter]:
    """Those of the beam models stand above others of the same name."""
    models = sorted(MODELS.values(), key=lambda model: (model.rectangular, model.name == "best_estimate"))
    found: dict[str, Parameter] = {}
    for name, each in (item for model in models for item in model.inputs.items()):
        # A theory may borrow from any model, so it admits what any of them does.
        other = found[name] if name in found and found[name].unit == each.unit else each
        widest = min(each, other, key=lambda parameter: (parameter.low, parameter.positive))
        high, or_zero = max(each.high, other.high), each.or_zero or other.or_zero
        found[name] = replace(each, low=widest.low, positive=widest.positive, high=high, or_zero=or_zero)
    return found


def shipped_loads() -> set[str]:
    """The names that are loads in any shipped model."""
    return {name for model in MODELS.values() for name in model.load_names}


def _choices(argument: inspect.Parameter, annotation: Any) -> dict[str, Any]:
    """The values of an option. There are none if the argument is a number."""
    if get_origin(annotation) is Literal:
        values = list(get_args(annotation))
    elif annotation is bool or isinstance(argument.default, bool):
        values = [False, True]
    else:
        return {}
    if argument.name in shipped_parameters() or fold(argument.name) != argument.name:
        raise InputError("an option needs a name in lower case that is none of sweep's parameters. Choose another.")
    if argument.default is not argument.empty:
        if argument.default not in values:
            raise InputError(f"its default, {shown(argument.default)}, is none of its choices. Add it to them.")
        values.sort(key=lambda value: value != argument.default)
    choices = {str(value).lower() if isinstance(value, bool) else str(value): value for value in values}
    if len(set(map(fold, choices))) < len(values):
        raise InputError("two of its choices differ only in case or spacing. Rename one of them.")
    return choices


def _warn_of_other_unit(parameter: Parameter, default: float, unit: str | None) -> None:
    """Beside a unit a default is in that unit, and otherwise in N, mm and radians. The two are easily mixed up."""
    size, held = abs(default), parse_unit(parameter.unit)
    in_degrees = unit is not None and parse_unit(unit).factor != 1
    if not size or (held.factor == 1 and not in_degrees):
        return
    if held.dimension == ANGLE:
        looks_other = (size <= 2 * math.pi and bool(2 * size % 1)) if in_degrees else size > 2 * math.pi
        read_as, other = ("degrees", "radians") if in_degrees else ("radians", "degrees")
    elif held.dimension.force and held.factor > 1:
        looks_other = size >= 20 * held.factor if in_degrees else size < held.factor
        base = "N·mm" if held.dimension.length else "N"
        read_as, other = (str(unit), base) if in_degrees else (base, parameter.unit)
    else:
        return
    if looks_other:
        notify(
            f"{parameter.name}: its default, {default:g}, is read in {read_as}, which makes it "
            f"{with_unit(default * parse_unit(unit or '1').factor / held.factor, parameter.unit, 4)}. It looks like "
            f"a value in {other}. A default is in the unit that its annotation names, or else in N, mm and radians."
        )


def _notes(annotation: Any) -> list[str]:
    is_annotated = get_origin(annotation) is Annotated
    return [each for each in get_args(annotation)[1:] if isinstance(each, str)] if is_annotated else []


def _parameter(argument: inspect.Parameter, notes: list[str]) -> Parameter:
    name, ours = argument.name, shipped_parameters()
    unit = next((each for each in notes if each != "load"), None)
    if name in ours:
        found = replace(ours[name], caution="", symbol="")
        if unit and parse_unit(unit).dimension != parse_unit(found.unit).dimension:
            raise InputError(f"this is one of sweep's names, and is in {found.unit}. Choose another name.")
    else:
        if near := nearest_name(name, ours, cutoff=0.88):
            notify(f"{name} is taken as a number of the theory's own. Did you mean {near}?")
        parse_unit(unit or "1")
        own_number = Parameter(name, unit or "1", name, low=-math.inf)
        found = shared.load(name, unit or "1", name) if "load" in notes else own_number
    if argument.default is argument.empty:
        return found
    if not isinstance(argument.default, int | float):
        raise InputError(
            f"its default, {shown(argument.default)}, is not a number. Give one, or none. "
            'For a choice between words, write form: Literal["mean", "design"] = "mean".'
        )
    _warn_of_other_unit(found, argument.default, unit)
    default = argument.default * parse_unit(unit or "1").factor / parse_unit(found.unit).factor
    # What ours says of its own default no longer holds.
    description = found.description.split("; 0 ")[0] if default else found.description
    return replace(found, default=float(f"{default:.14g}"), alternative="", description=description)


def read_signature(function: Callable[..., Any]) -> Signature:
    """The inputs include those of ours from which the defaults of the others follow."""
    inputs, loads, options, ours = {}, [], {}, shipped_parameters()
    with users_code(function.__code__.co_filename):
        annotations = inspect.get_annotations(function, eval_str=True)
    for name, argument in inspect.signature(function).parameters.items():
        with about(f"{function.__name__}, argument {name}"):
            if argument.kind not in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY) or not NAME.fullmatch(name):
                raise InputError("give each input a plain name of its own, starting with a letter.")
            if choices := _choices(argument, annotations.get(name)):
                options[name] = choices
                continue
            notes = _notes(annotations.get(name))
            inputs[name] = _parameter(argument, notes)
            if name in shipped_loads() or ("load" in notes and name not in ours):
                loads.append(name)
    while True:
        formulas = [each.default for each in inputs.values() if isinstance(each.default, str)]
        missing = sorted({name for formula in formulas for name in names_in(formula)} - inputs.keys())
        if not missing:
            return Signature(inputs, tuple(loads), options)
        inputs |= {name: replace(ours[name], symbol="") for name in missing}
