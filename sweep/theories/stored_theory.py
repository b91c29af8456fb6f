"""A model that is not ours, as JSON. Every use of it goes through this form, so a cube needs nothing else."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from functools import lru_cache, partial
from typing import Any, get_args

from ..equations import (
    Flag,
    Governing,
    Inputs,
    Mode,
    Model,
    Option,
    Output,
    Parameter,
    Term,
    Verdict,
    larger,
    smaller,
    term_of,
)
from ..equations.declaration import SPECIAL_MODES, Family, Group
from ..equations.formula_text import SYMBOLS, write
from ..equations.steps import Step
from ..equations.stored_graph import BadGraph, from_nodes, require, to_nodes
from ..equations.terms import FIRST_LOOP_BIT, in_order
from ..errors import InputError, shown
from ..kernels.lines import general_lines
from ..kernels.tracing import verdict_of
from ..models import MODELS
from ..notation.units import is_unit
from .model_lookup import configured_model

_LARGEST = 5_000_000  # characters
NAME = re.compile(r"[^\W\d_]\w{0,59}")
_TEXTS = ("name", "title", "source", "cost", "unchecked", "invalid_when", "load_factor")
_SWITCHES = ("complete", "factored", "predicts", "rectangular")
_PARTS: dict[str, Any] = {"parameters": Parameter, "loads": Parameter, "modes": Mode, "outputs": Output, "flags": Flag}


def _symbols(model: Model) -> dict[str, Term]:
    return {name: Term("input", detail=name, axes=1) for name in model.inputs}


def _roots(model: Model, inputs: Mapping[str, Term]) -> list[Term]:
    verdict = verdict_of(model, inputs)
    assert verdict.governing
    values = [verdict.valid, *verdict.governing, *(verdict.modes[name] for name in model.failure_modes)]
    outputs = verdict.all_outputs()
    values += [*(outputs[each.name] for each in model.outputs), *(verdict.flags[each.name] for each in model.flags)]
    return list(map(term_of, values))


def as_data(model: Model) -> str:
    """A theory's declaration and graph as JSON text, for its cubes to store."""
    nodes, roots = to_nodes(_roots(model, _symbols(model)))
    data = {name: getattr(model, name) for name in (*_TEXTS, *_SWITCHES, "indifferent_to")}
    data |= {name: list(map(asdict, getattr(model, name))) for name in _PARTS}
    if model.options and all(len(each.choices) == 1 for each in model.options):  # as a function was called
        data["options"] = {option.name: option.choices[0] for option in model.options}
    return json.dumps(data | {"nodes": nodes, "roots": roots}, ensure_ascii=False, separators=(",", ":"))


def _check_text(text: Any, longest: int = 2000) -> None:
    require(isinstance(text, str) and len(text) <= longest and text.isprintable(), "a text is too long, or is none")


def _check_step(step: Step) -> None:
    for text in (step.symbol, step.clause, step.unit):
        _check_text(text, 100)
    _check_text(step.meaning)
    require(
        step.symbol and is_unit(step.unit) and isinstance(step.stated, bool),
        "a step has no symbol, or a unit that is not known",
    )


def _part(kind: Any, given: Mapping[str, Any]) -> Any:
    part = kind(**{name: tuple(value) if isinstance(value, list) else value for name, value in given.items()})
    for each in fields(kind):
        value = getattr(part, each.name)
        if each.type is str or isinstance(value, str):
            _check_text(value)
        like = each.type if each.type in (str, bool) else int | float if each.type is float else object
        require(isinstance(value, like), f"{each.name} is of the wrong kind")
    require(NAME.fullmatch(part.name) and part.name not in SPECIAL_MODES, f"{shown(part.name)} cannot be a name")
    require(is_unit(getattr(part, "unit", "")), "a unit is not known")
    require(kind is not Mode or part.family in get_args(Family), "a mode's family is not known")
    require(kind is not Flag or all(isinstance(each, str) for each in part.limits), "a flag's limits are no names")
    if kind is Parameter:
        require(len(part.usual) == 2 and all(isinstance(end, int | float) for end in part.usual), "a range is not one")
        require(
            isinstance(part.default, int | float | str | None) and part.group in get_args(Group), "a default is not one"
        )
    return part


def _verdict(model: Model, data: Mapping[str, Any], p: Inputs) -> Verdict:
    terms = from_nodes(data["nodes"], {name: term_of(getattr(p, name)) for name in model.inputs}, _check_step)
    require(all(type(at) is int and at >= 0 for at in data["roots"]), "a result is not among the operations")
    valid, utilisation, mode, *rest = (terms[at] for at in data["roots"])
    names = (model.failure_modes, [each.name for each in model.outputs], [each.name for each in model.flags])
    require(len(rest) == sum(map(len, names)), "its results are not those that it declares")
    values = iter(rest)
    modes, outputs, flags = ({name: next(values) for name in each} for each in names)
    numbers = (utilisation, mode, *modes.values(), *outputs.values())
    require(all(each.is_truth for each in (valid, *flags.values())), "a flag is no condition")
    require(not any(each.is_truth or each.operation == "loop" for each in numbers), "a result is no number")
    if mode.operation != "first_highest" or list(map(id, mode.arguments)) != list(map(id, modes.values())):
        # A code beyond the modes would be counted outside its table.
        mode = smaller(larger(mode, 0.0), len(model.modes) - 1)
    return Verdict(modes, valid, Governing(utilisation, mode), flags, outputs)


def _model(text: str) -> Model:
    require(len(text) <= _LARGEST, "it is too large")
    data = json.loads(text)
    parts = {name: tuple(_part(kind, each) for each in data[name]) for name, kind in _PARTS.items()}
    for name in _TEXTS:
        _check_text(data[name])
    require(
        NAME.fullmatch(data["name"]) and data["load_factor"] in ("given", "together", "each"), "its name is not one"
    )
    given: dict[str, Any] = {name: data[name] for name in _TEXTS} | {name: bool(data[name]) for name in _SWITCHES}
    given |= parts | {"indifferent_to": tuple(map(str, data["indifferent_to"])), "equations": None}
    for option, choice in data.get("options", {}).items():
        _check_text(choice, 100)
        require(NAME.fullmatch(option), "an option's name is not one")
    options = tuple(Option(name, name.replace("_", " "), (choice,)) for name, choice in data.get("options", {}).items())
    model = Model(**given, options=options, graph=text)
    names = [each.name for name in _PARTS if name != "modes" for each in parts[name]]
    require(
        len(set(names)) == len(names) <= 500 and len(set(model.mode_names)) == len(model.mode_names),
        "a name is repeated",
    )
    require(
        model.loads and model.failure_modes and len(model.modes) <= 100 and len(model.flags) <= 16,
        "it needs a load, 1 to 100 modes, and 16 flags at most",
    )
    require(all(each.alternative in ("", *model.inputs) for each in model.parameters), "a parameter is missing")
    model = replace(model, equations=partial(_verdict, model, data))
    require(all(root.axes < FIRST_LOOP_BIT for root in _roots(model, _symbols(model))), "a state lies outside its loop")
    return model


@lru_cache(maxsize=32)
def from_data(text: str) -> Model:
    """The theory that `as_data` wrote. The text may come from anyone, and no code is run."""
    try:
        return _model(text)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError) as error:
        fault = error if isinstance(error, BadGraph) else "it is not in the form that sweep writes"
        raise InputError(f"The theory's graph cannot be used: {fault}.") from None


def _arithmetic(model: Model) -> str:
    """Without the names of the steps."""
    roots, bare = _roots(model, _symbols(model)), dict[Term, Term]()
    for term in in_order(roots, lambda term: term.arguments):
        arguments = [bare[each] for each in term.arguments]
        bare[term] = arguments[0] if term.operation == "step" else Term(term.operation, arguments, term.detail)
    return repr(to_nodes([bare[root] for root in roots]))


def changes(old: Model, new: Model) -> list[str]:
    """In words: how one theory's equations or modes differ from another's."""
    if (old.mode_names, old.load_factor, _arithmetic(old)) == (new.mode_names, new.load_factor, _arithmetic(new)):
        return []
    before, after = (
        {
            line.symbol: write(line.formula, SYMBOLS._replace(number="{:.12g}".format))
            for line in general_lines(model)
            if line.formula
        }
        for model in (old, new)
    )
    found = [
        f"theory: {symbol} was {before.get(symbol, 'not there')[:300]}, now {after.get(symbol, 'not there')[:300]}"
        for symbol in before | after
        if before.get(symbol) != after.get(symbol)
    ]
    return found or ["theory: its equations, or the order of its modes, have changed"]


def graph_of(model: Model, options: Mapping[str, Any]) -> str:
    """Nothing for one of ours, which a cube names."""
    if MODELS.get(model.name) is model:
        return ""
    configured = configured_model(model, options)
    return configured.graph or as_data(configured)
