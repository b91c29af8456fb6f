"""Marks the rows of a table, such as lab tests, on a chart."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array
from ...equations.expressions import Expression
from ...errors import InputError, about, listed, notify
from ...notation.spelling import fold
from ...queries.point_tables import read_points
from .scene import Label, Line, Panel
from .view import View

MOST_NAMED = 25
_COLOUR = "#b00020"


class Points:
    """A row gives an axis outright, or gives what the axis is worked out from. Its other values are the chart's."""

    def __init__(self, view: View, given: Any, page: Mapping[str, Any]) -> None:
        with about("points"):
            table = read_points(view.study, given)
        self.view, self.units, self.page = view, table.units, page
        self.columns = {name.removeprefix("case_"): np.asarray(column) for name, column in table.columns.items()}
        self.count = len(table.labels)
        self.legend = Path(given).stem.replace("_", " ") if isinstance(given, str | Path) else "points"

    def _numbers(self) -> dict[str, Array]:
        """A test's load is its capacity, and its value of what is solved for is what it required."""
        numbers = {name: column for name, column in self.columns.items() if column.dtype != object}
        stand_ins = {f"{load}_capacity": load for load in self.view.study.model.load_names}
        stand_ins |= {found.result: found.parameter for found in self.view.study.results.found.values()}
        return {name: numbers[other] for name, other in stand_ins.items() if other in numbers} | numbers

    def require(self, names: Collection[str]) -> None:
        if lacking := sorted(set(names) - self._numbers().keys()):
            raise InputError(f"points: the table has no column for {listed(lacking)}, which an axis needs. Add one.")

    def values(self, expression: Expression, label: str, at: Mapping[str, int], moving: Sequence[str]) -> Array:
        """In the units that are drawn. `moving` are the dimensions along which the chart has no one value."""
        view, study, numbers = self.view, self.view.study, self._numbers()
        own = next((name for name in numbers if label and fold(name) == fold(label)), None)
        if own and own not in study.units and not self.units.get(own):
            return numbers[own]  # a column with the axis's own label holds the numbers as they are drawn
        unknown = {column for name in moving for column in study.dimension(name).columns}
        fixed = {name: value for name, value in view.fixed(at).items() if name not in unknown}
        known = study.resolve(fixed | numbers)
        lacking = expression.names - known.keys()
        if study.results.found.keys() - numbers.keys():
            lacking |= (expression.names & set(study.found_names)) - numbers.keys()
        self.require([name.removesuffix("_capacity") for name in lacking])
        return np.broadcast_to(expression(known) * view.naming.factor(expression.unit), self.count)

    def mark(self, panel: Panel, xs: Array, ys: Array) -> None:
        """A row that gives another value of the panel's or the page's dimensions is left to the others."""
        rows, only = np.ones(self.count, bool), {**self.page, **panel.at}
        for name in only.keys() & self.columns.keys():
            column = self.columns[name]
            rows &= column == only[name] if column.dtype == object else np.isclose(column, only[name], rtol=1e-3)
        spots = np.column_stack([xs, ys])[rows]
        names = [str(name) for name in self.columns["name"][rows]] if "name" in self.columns else []
        panel.lines.append(Line(spots, _COLOUR, 1.0, legend=self.legend, hover=names, markers=True, marker="D"))
        if len(names) <= MOST_NAMED:
            panel.labels += [Label(name, "beside", spot[None]) for name, spot in zip(names, spots, strict=False)]


def tell_of_points_beyond(panels: Sequence[Panel]) -> None:
    marks = [
        panel.fractions(line.points)
        for panel in panels
        for line in panel.lines
        if line.markers and line.colour == _COLOUR
    ]
    if beyond := sum(int((~((each >= -1e-9) & (each <= 1 + 1e-9)).all(axis=1)).sum()) for each in marks):
        notify(f"points: {beyond:,} of them lie beyond the axes, or have an empty cell. Widen --xlim or --ylim.")
