"""@sweep.theory: a plain function of NumPy arithmetic as a model."""

import inspect
import re
import sys
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from dataclasses import replace
from functools import partial, update_wrapper
from typing import Any

from ..equations import Mode, Model, Output, Term, Verdict, step, term_of
from ..equations.declaration import Family
from ..equations.terms import in_order
from ..errors import InputError, about, listed, notify, shown
from ..models import MODELS
from ..notation.units import parse_unit
from .signatures import Signature, read_signature, shipped_loads, shipped_parameters
from .stored_theory import NAME, as_data, from_data
from .users_errors import users_code

_COMMON_RESULTS = ("utilisation", "mode", "utilisation_by_mode", "margin", "flags", "required", "designed", "ductile")
_load_factor: ContextVar[list[Any]] = ContextVar("load_factor")  # of the theory that is being traced


def ask_for_one_load_factor() -> None:
    """Have λ found for all the modes of the theory together, and not for each by itself."""
    _load_factor.get([]).append("together")


class Theory:
    """It can still be called as the function that it was."""

    def __init__(
        self,
        function: Callable[..., Any],
        ductile: Collection[str] | None = None,
        source: str = "",
        outputs: Mapping[str, str] | None = None,
    ) -> None:
        self.function, self.ductile, self.source, self.outputs = function, ductile, source, outputs or {}
        update_wrapper(self, function)

    def __call__(self, *given: Any, **named: Any) -> Any:
        return self.function(*given, **named)


def theory(
    function: Any = None,
    *,
    ductile: Collection[str] | None = None,
    source: str = "",
    outputs: Mapping[str, str] | None = None,
) -> Any:
    """Make a model of a function that returns each mode's utilisation. Use it as a decorator.

    The function works in N, mm, MPa and radians. An argument that has the name of one of sweep's parameters or loads
    is that one. A `Literal` or `bool` argument is an option, and any other is a number of the theory's own.

    Parameters
    ----------
    function : callable
        It returns a dict of each mode's demand over its strength, and of any outputs.
    ductile : list of str, optional
        The modes in which failure is ductile.
    source : str, optional
        What sheets and charts cite.
    outputs : dict, optional
        The returned keys that are results and no modes, each with the unit in which to show it.

    Returns
    -------
    callable
        The function, which now also goes wherever the name of a model does.

    Examples
    --------
    >>> @sweep.theory(outputs={"strength": "kN"})
    ... def plain_shear(width, height, shear):
    ...     strength = 0.5 * width * height
    ...     return {"crack": abs(shear) / strength, "strength": strength}
    >>> result = sweep.check(plain_shear, width=300, height=600, shear=45)
    >>> result["utilisation"], result["strength"]
    (0.5, 90.0)
    """
    if function is None:
        return partial(theory, ductile=ductile, source=source, outputs=outputs)
    return Theory(function, ductile, source, outputs)


def _call_with_names(function: Callable[..., Any], inputs: Mapping[str, Any]) -> tuple[Any, dict[Term, str]]:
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
        if term in names and is_a_value:
            made = step(names[term][:60], "", made, "")
        elif term in names and term.operation == "step" and term.detail.stated and not term.detail.unit:
            made.detail = term.detail._replace(symbol=names[term][:60])  # a root or a minimum
        new[term] = made
    return [new[root] for root in roots]


def _returned(function: Callable[..., Any], arguments: Mapping[str, Any]) -> dict[str, Term]:
    """Each key that the function returns, as a name, with its value."""
    with users_code(function.__code__.co_filename):
        found, names = _call_with_names(function, arguments)
    found = found if isinstance(found, Mapping) else {"failure": found}
    numbers = all(isinstance(value, Term | int | float) or hasattr(value, "item") for value in found.values())
    if not found or not numbers or any(term_of(value).is_truth for value in found.values()):
        raise InputError(
            f'{function.__name__} must return each mode\'s utilisation, as in {{"cracking": abs(torque) / Tcr}}.'
        )
    keys = [re.sub(r"\W+", "_", str(name)).strip("_") for name in found]
    if len(set(keys)) < len(keys):
        raise InputError(f"{function.__name__} has two modes of one name. Rename one of them.")
    return dict(zip(keys, _with_steps(list(map(term_of, found.values())), names), strict=True))


def _outputs(given: Theory, signature: Signature, returned: Collection[str]) -> tuple[Output, ...]:
    if not isinstance(given.outputs, Mapping):
        raise InputError('give each with its unit, as in outputs={"strain": "1"}.')
    capacities = [f"{load}_capacity" for load in signature.loads]
    taken = {*_COMMON_RESULTS, *capacities, *signature.inputs, "case", "sample", "failure_mode"}
    for name, unit in given.outputs.items():
        if name not in returned or not NAME.fullmatch(name):
            raise InputError(f"the function returns no {shown(name)}. It returns {listed(returned)}.")
        if name in taken:
            raise InputError(f"{name} is an input, or a result that every model has. Choose another name.")
        parse_unit(str(unit))
    if len(given.outputs) == len(returned):
        raise InputError("every returned key is an output. Return at least one mode's utilisation too.")
    return tuple(Output(name, str(unit) or "1", name.replace("_", " ")) for name, unit in given.outputs.items())


def _warn_of_results_taken_as_modes(name: str, modes: Collection[str], signature: Signature) -> None:
    results = {each for model in MODELS.values() for each in model.variables} | {*_COMMON_RESULTS}
    usual_modes = {mode.name for model in MODELS.values() for mode in model.modes} | shipped_loads()
    others = (results | shipped_parameters().keys() | signature.inputs.keys()) - usual_modes - {*signature.loads}
    for mode in (each for each in modes if each in others):
        notify(
            f"{name} returns '{mode}', which is taken as the utilisation of a failure mode. If it is a result, "
            f'declare it: @sweep.theory(outputs={{"{mode}": "its unit"}}).'
        )


def _family(given: Theory, mode: str) -> Family:
    return "unknown" if given.ductile is None else "yield" if mode in given.ductile else "over"


def _traced(given: Theory, name: str, signature: Signature, options: Mapping[str, str]) -> Model:
    """The model for one choice of each option."""
    function, inputs = given.function, signature.inputs
    chosen = {option: options.get(option, next(iter(values))) for option, values in signature.options.items()}
    arguments: dict[str, Any] = {each: Term("input", detail=each, axes=1) for each in inputs}
    arguments |= {option: signature.options[option][choice] for option, choice in chosen.items()}
    _load_factor.set(load_factors := ["each"])
    returned = _returned(function, {each: arguments[each] for each in inspect.signature(function).parameters})
    with about(f"{name}, outputs"):
        outputs = _outputs(given, signature, returned)
    modes = {key: value for key, value in returned.items() if key not in given.outputs}
    _warn_of_results_taken_as_modes(name, modes, signature)
    if (odd := set(given.ductile or ()) - modes.keys()) and not signature.options:
        raise InputError(f"{name}: `ductile` names {shown(min(odd))}, which is none of its modes.")
    steel = [each for each in ("area_bottom", "area_top", "area_side") if each in inputs]
    model = Model(
        name=name,
        title=(inspect.getdoc(function) or name).splitlines()[0].rstrip(".")[:200],
        source=given.source or "a user's theory",
        parameters=tuple(each for each in inputs.values() if each.name not in signature.loads),
        loads=tuple(inputs[load] for load in signature.loads),
        modes=tuple(Mode(mode, mode.replace("_", " "), _family(given, mode), "") for mode in modes),
        equations=lambda p: Verdict(modes, outputs={each.name: returned[each.name] for each in outputs}),
        outputs=outputs,
        # The graph is of these choices, so it offers no others.
        options=tuple(replace(each, choices=(chosen[each.name],)) for each in signature.declared_options),
        cost=_cost(inputs, steel),
        load_factor=load_factors[-1],  # type: ignore[arg-type]
        rectangular={"width", "height"} <= inputs.keys() or not inputs.keys() & {"force", "sigma_x", "sigma_y", "tau"},
        unchecked="anything but its own modes",
        invalid_when="a value is out of range, or the theory gives NaN or a negative utilisation",
    )
    return from_data(as_data(model))


def model_of(given: Theory, name: str = "") -> Model:
    """As its function stands now. It goes by the function's name, unless another is given."""
    signature = read_signature(given.function)
    name = name or re.sub(r"\W+", "", given.function.__name__).strip("_") or "theory"
    if name.lower() in MODELS:
        name += "_theory"
    if not signature.loads:
        raise InputError(
            f'{name} takes no load. Add torque, moment, shear or axial, or an Annotated[float, "kN", "load"].'
        )
    model = _traced(given, name, signature, {})
    if not signature.options:
        return model

    def configure(declared: Model, options: Mapping[str, Any], convert: Any) -> Model:
        return _traced(given, name, signature, options)

    return replace(model, options=signature.declared_options, configure=configure)


def _cost(inputs: Collection[str], bars: Collection[str]) -> str:
    """The steel, as far as the theory has it; or else the concrete."""
    stirrups = {"stirrup_area", "stirrup_spacing", "width", "height"} <= set(inputs)
    steel = [*bars, *["stirrup_area * 2 * (width + height) / stirrup_spacing"] * stirrups]
    return " + ".join(steel) or " * ".join(name for name in ("width", "height") if name in inputs) or "0"
