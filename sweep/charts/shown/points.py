"""Marks the rows of a table, such as lab tests, on a chart."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array
from ...config.look_up_rows import counts_by_magnitude, differences, study_of_rows
from ...config.with_tables import fill_empty_cells
from ...equations.expressions import Expression
from ...errors import InputError, about, collect_notices, listed, notify
from ...notation.spelling import fold
from ...queries.interpolation import find_cells
from ...queries.look_ups import among_steel
from ...queries.point_tables import read_points
from ...study.study import Study
from ...tables.columns import EFFECTIVE_DEPTH
from ...tables.values import differ
from .scene import Label, Line, Panel
from .view import View

MOST_NAMED = 25
_COLOUR = "#b00020"


class Points:
    """A row gives an axis outright, or gives what the axis is worked out from. Its other values are the chart's."""

    def __init__(self, view: View, given: Any, pages: Mapping[str, Sequence[Any]]) -> None:
        """`pages` holds all the labels of each dimension that changes from page to page."""
        self.view, study = view, view.study
        with about("points"):
            self.table = table = read_points(study, given)
        fill_empty_cells(study, table, "points", only=study.dims)
        if "centroid_bottom" not in study.model.inputs:
            table.parameters.pop(EFFECTIVE_DEPTH.name, None)
        for name in (each for each in study.dims if each in table.units and counts_by_magnitude(study, each)):
            drawn = replace(study.dimension(name), labels=view.labels(name))
            mirrored = find_cells(drawn, table.columns[name], by_magnitude=True).mirrored
            table.columns[name] = np.where(mirrored, -1, 1) * table.columns[name]
        self.columns = {name.removeprefix("case_"): np.asarray(column) for name, column in table.columns.items()}
        self.count = len(table.labels)
        self.own_steel: dict[str, Array] = {}  # the columns of each dimension of written steel, at the rows' labels
        for dimension in (each for each in study.dimensions if each.parameter_entries() and not each.is_axis):
            is_spread = dimension.name in (*view.roles.values(), *pages)
            if is_spread and dimension.columns.keys() & table.units.keys():
                position = among_steel(dimension, table)
                self.columns[dimension.name] = np.where(position < 0, "", dimension.labels[position])
                self.own_steel |= {name: column[position] for name, column in dimension.columns.items()}
        self.legend = Path(given).stem.replace("_", " ") if isinstance(given, str | Path) else "points"
        self.on_axes: set[str] = set()  # the names that the chart's axes show
        spread = {view.roles[role]: view.labels(view.roles[role]) for role in ("row", "col") if role in view.roles}
        self.page = view.labels_at({name: view.positions[name][0] for name in pages})
        self.panel_of = {
            name: self._nearest_label(name, np.asarray(labels))
            for name, labels in {**spread, **pages}.items()
            if name in self.columns
        }

    def _nearest_label(self, name: str, labels: Array) -> Array:
        """For each row, the label of the panel or the page on which it is drawn."""
        dimension, column = replace(self.view.study.dimension(name), labels=labels), self.columns[name]
        if not dimension.is_axis:
            if lost := np.count_nonzero(~np.isin(column, labels)):
                notify(f"points: {lost:,} of them have a {name} that the chart does not show, and are left out.")
            return column
        nearest = labels[find_cells(dimension, column).moved_to_nearest(dimension, column).below]
        if moved := np.count_nonzero(differ(column, nearest)):
            notify(f"points: {moved:,} of them have another {name} than any that is drawn, and go with the nearest.")
        return nearest

    def _beams(self, places: Mapping[str, Any]) -> Study:
        """The study of the rows, each with these columns of the chart where it gives none."""
        own = {name: self.columns.get(name, column) for name, column in self.table.columns.items()}
        with about("points"):
            return study_of_rows(self.view.study, replace(self.table, columns=own), places, key="points")

    def _numbers(self) -> dict[str, Array]:
        """The numeric columns. A test's load is its capacity, and its solved parameter is what it required."""
        numbers = {name: column for name, column in self.columns.items() if column.dtype != object}
        stand_ins = {f"{load}_capacity": load for load in self.view.study.model.load_names}
        stand_ins |= {found.result: found.parameter for found in self.view.study.results.found.values()}
        return {name: numbers[other] for name, other in stand_ins.items() if other in numbers} | numbers

    def require(self, names: Collection[str]) -> None:
        """Raise unless the table has a column for each of these names."""
        self.on_axes |= set(names)
        if lacking := sorted(set(names) - self._numbers().keys()):
            raise InputError(f"points: the table has no column for {listed(lacking)}, which an axis needs. Add one.")

    def values(self, expression: Expression, label: str, at: Mapping[str, int], moving: Sequence[str]) -> Array:
        """Give an axis's value at each row, as it is drawn. Along `moving`, the chart has no one value."""
        view, study, numbers = self.view, self.view.study, self._numbers()
        self.on_axes |= {name.removesuffix("_capacity") for name in expression.names}
        own = next((name for name in numbers if label and fold(name) == fold(label)), None)
        if own and own not in study.units and not self.table.units.get(own):
            return numbers[own]  # a column with the axis's own label holds the numbers as they are drawn
        unknown = {column for name in moving for column in study.dimension(name).columns} - numbers.keys()
        with collect_notices():  # `tell_of_other_beams` gives them once
            rows = self._beams(view.fixed(at))
        given = numbers | {name: each for name, each in rows.columns_at([slice(None)]).items() if name not in unknown}
        known = rows.resolve_formulas(given)
        lacking = expression.names - known.keys()
        if study.results.found.keys() - numbers.keys():
            lacking |= (expression.names & set(study.found_names)) - numbers.keys()
        self.require([name.removesuffix("_capacity") for name in lacking])
        return np.broadcast_to(expression(known) * view.naming.factor(expression.unit), self.count)

    def tell_of_other_beams(self, held: Mapping[str, float] | None = None) -> None:
        """Name the inputs in which any row is not the beam that is charted. `held` are loads that the chart holds."""
        view, study = self.view, self.view.study
        places = view.fixed({}) | self.own_steel | dict(held or {})
        moving = {column for name in (*view.roles.values(), *self.page) for column in study.dimension(name).columns}
        shown = moving | self.on_axes | {found.parameter for found in study.results.found.values()}
        places |= {name: self.columns[name] for name in shown & self.table.units.keys() & study.units.keys()}
        rows = self._beams(places)
        apart = differences(study, places, rows, self.table, within=1e-3)
        if apart := {name: each for name, each in apart.items() if name not in shown}:
            count = np.any(list(apart.values()), axis=0).sum()
            notify(f"points: {count:,} of {self.count:,} have another {listed(apart)} than the chart shows.")

    def mark(self, panel: Panel, xs: Array, ys: Array) -> None:
        """Draw the rows that belong on this panel."""
        rows, labels = np.ones(self.count, bool), {**self.page, **panel.at}
        for name, own in self.panel_of.items():
            rows &= own == labels[name]
        spots = np.column_stack([xs, ys])[rows]
        names = [str(name) for name in self.columns["name"][rows]] if "name" in self.columns else []
        panel.lines.append(Line(spots, _COLOUR, 1.0, legend=self.legend, hover=names, markers=True, marker="D"))
        if len(names) <= MOST_NAMED:
            panel.labels += [Label(name, "beside", spot[None]) for name, spot in zip(names, spots, strict=False)]


def tell_of_points_beyond(panels: Sequence[Panel]) -> None:
    """Say how many marks lie beyond the axes of their panels."""
    marks = [
        panel.fractions(line.points)
        for panel in panels
        for line in panel.lines
        if line.markers and line.colour == _COLOUR
    ]
    if beyond := sum(int((~((each >= -1e-9) & (each <= 1 + 1e-9)).all(axis=1)).sum()) for each in marks):
        notify(f"points: {beyond:,} of them lie beyond the axes, or have an empty cell. Widen --xlim or --ylim.")
