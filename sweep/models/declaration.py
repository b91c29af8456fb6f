"""What a model declares. Validation, kernels, sheets, legends, the dashboard and the docs all read this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any, Literal, NamedTuple

# A record with one attribute for each parameter (in N, mm and radians) and each setting of the model.
Inputs = Any
Family = Literal["yield", "partial", "over", "cracking"]

# Cube codes below FIRST_MODE mean the same in every model.
SPECIAL_MODES = {
    "not_computed": "not computed yet",
    "invalid": "cannot be built",
    "excluded": "left out by `where`",
    "unloaded": "no load",
}
NOT_COMPUTED, INVALID, EXCLUDED, UNLOADED, FIRST_MODE = range(5)


class Verdict(NamedTuple):
    """One point's result. The tuples follow the order of the declaration; values are in N, mm and radians."""

    utilisation: float
    mode: float  # a position in Model.modes; a float keeps the load loop in one register type
    by_mode: tuple[float, ...]
    flags: tuple[bool, ...]
    outputs: tuple[float, ...]


@dataclass(frozen=True)
class Parameter:
    name: str
    unit: str
    description: str
    default: float | str | None = None  # text is an expression; None is required
    low: float = 0.0
    high: float = inf
    positive: bool = False  # `low` itself is outside the range
    feature: bool = False  # a model without it must refuse it, unless it is zero
    alternative: str = ""  # exactly one of the two is given
    needs: str = ""  # a parameter that is probably forgotten if this one is given without it
    usual: tuple[float, float] = (0.0, inf)  # a non-zero value outside this is probably in another unit
    or_zero: bool = False  # zero is allowed beside the range, and means "work it out"

    def admits(self, value: Any) -> Any:
        above = value > self.low if self.positive or self.low == -inf else value >= self.low
        below = value < inf if self.high == inf else value <= self.high
        return (above & below) | ((value == 0) & self.or_zero)

    @property
    def range_text(self) -> str:
        if self.low == -inf:
            return "any number"
        text = f"above {self.low:g}" if self.positive else f"{self.low:g} or more"
        if self.high < inf:
            text = f"{text}, up to {self.high:g}" if self.positive else f"{self.low:g} to {self.high:g}"
        return f"0, or {text}" if self.or_zero else text


@dataclass(frozen=True)
class Option:
    name: str
    description: str
    choices: tuple[str, ...] = ()  # the first is the default; none means structured data for Model.configure


@dataclass(frozen=True)
class Mode:
    name: str
    description: str
    family: Family
    source: str
    equation: str
    competes: bool = True  # False: it can be reported as governing, but has no row in utilisation_by_mode

    @property
    def ductile(self) -> bool:
        return self.family == "yield"


@dataclass(frozen=True)
class Output:
    name: str
    unit: str
    description: str


@dataclass(frozen=True)
class Flag:
    name: str
    description: str
    out_of_range: bool = True  # False: information only
    brittle: bool = False  # failure is not ductile, whatever the mode


@dataclass(frozen=True)
class Derived:
    """A line of the calculation sheet, read from the beam stage's record at a dotted path."""

    path: str
    symbol: str
    unit: str
    description: str


@dataclass(frozen=True)
class Shared:
    """Work that only a part of the beam enters. Beams that agree in that part share it, load by load."""

    record: str  # the attribute of the beam stage's record that it reads
    function: Callable[..., Any]  # (that record, load record) -> a NamedTuple of floats, passed on to Model.point
    parameters: tuple[Parameter, ...]  # those behind the record; a hint for the order of the beams, nothing more


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    title: str
    source: str
    parameters: tuple[Parameter, ...]
    loads: tuple[Parameter, ...]
    modes: tuple[Mode, ...]
    beam: Callable[..., Any]  # Inputs -> a record with `valid`; all work that no load enters
    point: Callable[..., Verdict]  # (beam record, load record, shared results) -> Verdict; branch-free
    cost: str  # what a design search minimises by default
    load: Callable[..., Any] | None = None  # loads -> a NamedTuple of floats; all work that no beam enters
    shared: tuple[Shared, ...] = ()  # the most widely shared first
    options: tuple[Option, ...] = ()
    outputs: tuple[Output, ...] = ()
    flags: tuple[Flag, ...] = ()
    derived: tuple[Derived, ...] = ()
    invalid_when: str = "the bars do not fit, the walls meet, one wall is zero, or there are no stirrups"
    rectangular: bool = True  # shares the parameter names of the other rectangular beam models
    indifferent_to: tuple[str, ...] = ()  # features that the theory covers without needing their value
    mirrored: tuple[tuple[str, str], ...] = ()  # modes that trade equations when a hogging moment turns the beam over
    factored: bool = False  # applies a code's safety factors
    predicts: bool = True  # gives a strength that a test can be compared with
    # For options that change the modes: (model, options, convert(value, unit)) -> the model as configured.
    configure: Callable[["Model", Mapping[str, Any], Callable[[Any, str], float]], "Model"] | None = None
    outline: tuple[tuple[float, float], ...] = ()  # of a section that is no rectangle, for drawings
    settings: Mapping[str, Any] = field(default_factory=dict)  # numbers that are fixed at compile time

    @property
    def inputs(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in self.parameters + self.loads}

    @property
    def load_names(self) -> tuple[str, ...]:
        return tuple(load.name for load in self.loads)

    @property
    def failure_modes(self) -> tuple[str, ...]:
        return tuple(mode.name for mode in self.modes if mode.competes)

    @property
    def mode_names(self) -> tuple[str, ...]:
        """Names by cube code."""
        return (*SPECIAL_MODES, *(mode.name for mode in self.modes))

    @property
    def variables(self) -> dict[str, Output]:
        """Everything that a cube of this model can hold."""
        common = (
            Output("utilisation", "1", "load / capacity of the governing mode"),
            Output("mode", "1", "governing failure mode"),
            Output("utilisation_by_mode", "1", "utilisation of each mode"),
            Output("margin", "1", "relative gap between the governing mode and the runner-up"),
            *(Output(f"{load.name}_capacity", load.unit, f"{load.name} at failure") for load in self.loads),
            Output("flags", "1", "range warnings, one bit each"),
        )
        return {output.name: output for output in common + self.outputs}

    def flag_names(self, bits: int) -> list[str]:
        return [flag.name for position, flag in enumerate(self.flags) if bits >> position & 1]

    def flag_mask(self, kind: Literal["out_of_range", "brittle"]) -> int:
        return sum(1 << position for position, flag in enumerate(self.flags) if getattr(flag, kind))
