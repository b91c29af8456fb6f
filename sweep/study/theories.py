"""@sweep.theory: a plain function of NumPy arithmetic as a model."""

import inspect
import math
import re
import sys
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import replace
from functools import partial, update_wrapper
from typing import Annotated, Any, get_args, get_origin

from ..equations import Mode, Model, Parameter, Term, Verdict, step, term_of
from ..equations.terms import NoValue, in_order
from ..errors import InputError, SweepError, about, nearest_name, notify, shown
from ..models import MODELS
from ..models import parameters as shared
from ..notation.units import parse_unit
from .expressions import names_in
from .stored_theory import NAME, as_data, from_data

_INSTEAD = {
    r"\bmath\.(\w+)": r"Write np.\1 for math.\1.",
    r"(?<![\w.])(max|min)\(|np\.a?(max|min)\(|np\.(max|min)imum\.reduce": "Write np.maximum(a, b) or np.minimum(a, b).",
    r"\b(if|elif|while)\b": "Write np.where(condition, a, b) for an `if`, and & and | for `and` and `or`.",
    r"\b(and|or|not)\b|<.*<|>.*>": "Write &, | and ~, with each comparison in brackets.",
    r"\b(float|int|round|range)\(": "Keep to NumPy's functions, such as np.floor and np.round.",
}


class Theory:
    """It can still be called as the function that it was."""

    def __init__(self, function: Callable[..., Any], ductile: Collection[str] | None = None, source: str = "") -> None:
        self.function, self.ductile, self.source = function, ductile, source
        update_wrapper(self, function)

    def __call__(self, *given: Any, **named: Any) -> Any:
        return self.function(*given, **named)


def theory(function: Any = None, *, ductile: Collection[str] | None = None, source: str = "") -> Any:
    """Makes a model of a function that returns each mode's utilisation, in N, mm, MPa and radians.

    `ductile` names the modes that are; `source` is cited on sheets and charts.
    """
    return partial(theory, ductile=ductile, source=source) if function is None else Theory(function, ductile, source)


@contextmanager
def users_code(file: str) -> Iterator[None]:
    """Any error from within names the user's line, and says what to write instead."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if frame.filename == file]
        line, text = (
            (own[-1].lineno, own[-1].line or "") if own else (getattr(error, "lineno", 0), getattr(error, "text", ""))
        )
        problem = str(error) if isinstance(error, SweepError | NoValue) else f"{type(error).__name__}: {error}."
        if isinstance(error, TypeError) and (isinstance(error, NoValue) or "Term" in str(error)):
            found = (
                match.expand(advice) for pattern, advice in _INSTEAD.items() if (match := re.search(pattern, text))
            )
            advice = next(found, "")
            problem = f"A value stands for all the beams at once. {advice}" if advice else problem
        place = f"{file}, line {line}: {shown((text or '').strip())}" if line else file
        raise InputError(f"{place}: {problem}") from None


def _ours() -> dict[str, Parameter]:
    """Those of the beam models stand above others of the same name."""
    models = sorted(MODELS.values(), key=lambda model: (model.rectangular, model.name == "best_estimate"))
    return {name: each for model in models for name, each in model.inputs.items()}


def _parameter(argument: inspect.Parameter, annotation: Any) -> Parameter:
    name, ours = argument.name, _ours()
    notes = (
        [each for each in get_args(annotation)[1:] if isinstance(each, str)]
        if get_origin(annotation) is Annotated
        else []
    )
    unit = next((each for each in notes if each != "load"), None)
    if argument.kind not in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY) or not NAME.fullmatch(name):
        raise InputError("give each input a plain name of its own, starting with a letter.")
    if name in ours:
        found = replace(ours[name], caution="", symbol="")
        if unit and parse_unit(unit).dimension != parse_unit(found.unit).dimension:
            raise InputError(f"this is one of sweep's names, and is in {found.unit}. Choose another name.")
    else:
        if near := nearest_name(name, ours, cutoff=0.88):
            notify(f"{name} is taken as a number of the theory's own. Did you mean {near}?")
        parse_unit(unit or "1")
        found = (
            shared.load(name, unit or "1", name)
            if "load" in notes
            else Parameter(name, unit or "1", name, low=-math.inf)
        )
    if argument.default is argument.empty:
        return found
    if isinstance(argument.default, bool) or not isinstance(argument.default, int | float):
        raise InputError(f"its default, {shown(argument.default)}, is not a number. Give one, or none.")
    # Beside a unit it is in that unit, and otherwise in those that the function works in.
    default = argument.default * parse_unit(unit or "1").factor / parse_unit(found.unit).factor
    # What ours says of its own default no longer holds.
    description = found.description.split("; 0 ")[0] if default else found.description
    return replace(found, default=float(f"{default:.14g}"), alternative="", description=description)


def _inputs(function: Callable[..., Any]) -> dict[str, Parameter]:
    """With those of ours that their defaults follow from."""
    inputs, ours = {}, _ours()
    with users_code(function.__code__.co_filename):
        annotations = inspect.get_annotations(function, eval_str=True)
    for name, argument in inspect.signature(function).parameters.items():
        with about(f"{function.__name__}, argument {name}"):
            inputs[name] = _parameter(argument, annotations.get(name))
    while missing := sorted(
        {n for each in inputs.values() if isinstance(each.default, str) for n in names_in(each.default)} - inputs.keys()
    ):
        inputs |= {name: replace(ours[name], symbol="") for name in missing}
    return inputs


def _call_with_names(function: Callable[..., Any], inputs: Mapping[str, Term]) -> tuple[Any, dict[Term, str]]:
    """Its result, and the names of its variables and of those of its helpers in the same file."""
    names: dict[Term, str] = {}

    def watch(frame: Any, event: str, _: Any) -> None:
        if event == "return" and frame.f_code.co_filename == function.__code__.co_filename:
            names.update({value: name for name, value in frame.f_locals.items() if isinstance(value, Term)})

    def watched() -> Any:
        sys.setprofile(watch)
        try:
            return function(**inputs)
        finally:
            sys.setprofile(None)

    if sys.getprofile() is None:
        return watched(), names
    with ThreadPoolExecutor(1) as apart:  # the user's own profiler could not be put back
        return apart.submit(copy_context().run, watched).result(), names


def _with_steps(roots: list[Term], names: Mapping[Term, str]) -> list[Term]:
    """Each variable becomes a step."""
    new: dict[Term, Term] = {}
    for term in in_order(roots, lambda term: term.arguments):
        made = Term(term.operation, [new[each] for each in term.arguments], term.detail) if term.arguments else term
        is_a_value = term.arguments and not term.is_truth and term.operation not in ("step", "loop")
        new[term] = step(names[term][:60], "", made, "") if term in names and is_a_value else made
    return [new[root] for root in roots]


def _modes(function: Callable[..., Any], p: Any) -> dict[str, Term]:
    with users_code(function.__code__.co_filename):
        found, names = _call_with_names(
            function, {name: getattr(p, name) for name in inspect.signature(function).parameters}
        )
    found = found if isinstance(found, Mapping) else {"failure": found}
    numbers = all(isinstance(value, Term | int | float) or hasattr(value, "item") for value in found.values())
    if not found or not numbers or any(term_of(value).is_truth for value in found.values()):
        raise InputError(
            f'{function.__name__} must return each mode\'s utilisation, as in {{"cracking": abs(torque) / Tcr}}.'
        )
    modes = [re.sub(r"\W+", "_", str(name)).strip("_") for name in found]
    if len(set(modes)) < len(modes):
        raise InputError(f"{function.__name__} has two modes of one name. Rename one of them.")
    return dict(zip(modes, _with_steps(list(map(term_of, found.values())), names), strict=True))


def model_of(given: Theory) -> Model:
    """As its function stands now."""
    function, inputs = given.function, _inputs(given.function)
    name = re.sub(r"\W+", "", function.__name__).strip("_") or "theory"
    name += "_theory" * (name.lower() in MODELS)
    loads = tuple(each for each in inputs.values() if each.group == "loads" and not each.grows)
    if not loads:
        raise InputError(
            f'{name} takes no load. Add torque, moment, shear or axial, or an Annotated[float, "kN", "load"].'
        )
    modes = _modes(function, type("Inputs", (), {name: Term("input", detail=name, axes=1) for name in inputs}))
    if odd := set(given.ductile or ()) - modes.keys():
        raise InputError(f"{name}: `ductile` names {shown(min(odd))}, which is none of its modes.")
    steel = [each for each in ("area_bottom", "area_top", "area_side") if each in inputs]
    rectangular = {"width", "height"} <= inputs.keys() or not inputs.keys() & {"force", "sigma_x", "sigma_y", "tau"}
    model = Model(
        name=name,
        title=(inspect.getdoc(function) or name).splitlines()[0].rstrip(".")[:200],
        source=given.source or "a user's theory",
        parameters=tuple(each for each in inputs.values() if each not in loads),
        loads=loads,
        modes=tuple(
            Mode(
                mode,
                mode.replace("_", " "),
                "unknown" if given.ductile is None else "yield" if mode in given.ductile else "over",
                "",
            )
            for mode in modes
        ),
        equations=lambda p: Verdict(modes),
        cost=_cost(inputs, steel),
        load_factor="each",
        rectangular=rectangular,
        unchecked="anything but its own modes",
        invalid_when="a value is out of range, or the theory gives NaN or a negative utilisation",
    )
    return from_data(as_data(model))


def _cost(inputs: Collection[str], bars: Collection[str]) -> str:
    """The steel, as far as the theory has it; or else the concrete."""
    stirrups = {"stirrup_area", "stirrup_spacing", "width", "height"} <= set(inputs)
    steel = [*bars, *["stirrup_area * 2 * (width + height) / stirrup_spacing"] * stirrups]
    return " + ".join(steel) or " * ".join(name for name in ("width", "height") if name in inputs) or "0"
