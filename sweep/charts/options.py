"""All that can be asked of a chart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from ..errors import InputError
from ..queries.load_cases import LoadCases
from ..queries.selection import read_between
from .drawing.look import Look
from .shown.view import View

_OF_A_SLICE = {"x", "y", "pages", "points"}
_OF_A_MAP = _OF_A_SLICE | {"value", "levels", "row", "col", "target"}
# For each kind, the options that apply to it beside those of every chart.
KINDS = {
    "mode-map": _OF_A_MAP,
    "contour": _OF_A_MAP | {"models"},
    "curves": _OF_A_SLICE | {"value", "by", "row", "col", "log", "models", "target"},
    "alpha": {"by", "row", "col", "pages"},
    "interaction": _OF_A_SLICE | {"z", "by", "models", "loads", "normalise", "negative", "each_mode"},
    "effects": {"value", "client"},
    "pairs": {"value", "client"},
}


@dataclass(frozen=True)
class Options(Look):
    x: str | None = None
    y: str | None = None  # for curves: the dimension of the family, or the value to draw
    z: str | None = None
    by: str | None = None
    row: str | None = None
    col: str | None = None
    value: str | Sequence[str] = ()
    levels: Sequence[float] = ()
    units: str = "si"
    log: bool = False
    nearest: bool = False
    exact: bool = False
    models: Sequence[Any] = ()
    loads: LoadCases | None = None
    points: Any = None
    normalise: bool = False
    negative: bool = False
    each_mode: bool = False
    pages: Sequence[str] = ()  # dimensions; the PDF has a page for each of their values
    target: float | None = None  # of β
    client: Any = None

    @property
    def values(self) -> list[str]:
        return [self.value] if isinstance(self.value, str) else list(self.value)

    @property
    def model_names(self) -> list[Any]:
        return list(self.models) if isinstance(self.models, list | tuple) else [self.models]

    def one_value(self) -> str | None:
        if len(self.values) > 1:
            raise InputError("value: this chart shows one value. Give only one.")
        return next(iter(self.values), None)

    def refuse_those_not_for(self, kind: str) -> None:
        of_some = set[str]().union(*KINDS.values())
        for name in (field.name for field in fields(self) if field.name in of_some - KINDS[kind]):
            given = getattr(self, name)
            if given is not None and given is not False and not (isinstance(given, list | tuple) and not given):
                raise InputError(f"{name} does not apply to a {kind} chart. Leave it out.")

    def view(self, cube: Any, selection: Mapping[str, Any], **roles: str | None) -> View:
        between = read_between(self.nearest, exact=self.exact)
        roles = {"x": self.x, "row": self.row, "col": self.col} | roles
        return View(cube, selection, between, self.units, roles, target=self.target, math=self.math)
