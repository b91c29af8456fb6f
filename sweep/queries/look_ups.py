"""A cube's results at each row of a table of points.

The rows become a study of one dimension, whose results are read from the cube's grid. So whatever a query can do
with a cube, such as filtering, sorting and exporting, it can do with a look-up.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..arrays import Array
from ..cube.cube import Cube
from ..cube.gathering import Cells, gather
from ..equations.expressions import TRUTH
from ..errors import InputError, about, listed, notify
from ..study import checks
from ..study.dimensions import CaseDimension, Dimension
from ..study.inputs import Index
from ..study.study import Study
from ..tables.values import Cases, numbered_rows
from ..theories.model_lookup import refused_features
from .point_tables import read_points
from .selection import AS_PRINTED, Between, label_text, narrow, spelled
from .source import Source

ROW, OUTSIDE = "row", "outside"


@dataclass(frozen=True)
class LookUp(Source):
    """`found` holds what was read from the cube. Any other result comes from the kernel."""

    found: Mapping[str, Array] = field(default_factory=dict)
    blank: Array = field(default_factory=lambda: np.zeros(0, bool))  # the rows that have no results

    @cached_property
    def units(self) -> dict[str, str]:
        return Source(self.study).units | {name: TRUTH for name in (OUTSIDE, "mode_change") if name in self.found}

    def results_behind(self, names: Any) -> set[str]:
        return super().results_behind(names) | ({OUTSIDE, "mode_change"} & set(names))

    @property
    def stored(self) -> tuple[str, ...]:
        return tuple(self.found)

    def read(self, variable: str, index: Index) -> Array:
        return self.found[variable][..., index[0]]

    def fetch(self, names: Collection[str], index: Index) -> dict[str, Any]:
        values, blank = super().fetch(names, index), self.blank[index[0]]
        for name in (
            name for name in values if name != OUTSIDE and blank.any() and ("." in name or self.results_behind([name]))
        ):
            kind = np.asarray(values[name]).dtype
            values[name] = np.where(blank, kind.type(np.nan if kind.kind == "f" else 0), values[name])
        return values


def _along_axis(dimension: Dimension, values: Array) -> tuple[Cells, Array]:
    """Each value's cell, and whether it lies outside the axis. A label typed as it is shown is that label."""
    order = np.argsort(dimension.labels)
    labels = dimension.labels[order]
    above = np.minimum(np.searchsorted(labels, values), len(labels) - 1)
    below = np.maximum(above - 1, 0)
    nearest = np.where(np.abs(values - labels[below]) < np.abs(labels[above] - values), below, above)
    close = np.maximum(AS_PRINTED * np.abs(values), 1e-14 * np.abs(labels).max())
    step = np.diff(labels).min() if len(labels) > 1 else np.inf
    on_grid = np.abs(values - labels[nearest]) <= np.minimum(close, 0.01 * step)
    outside = ~on_grid & ~((values > labels[0]) & (values < labels[-1]))
    scale = np.log if dimension.scale == "log" else np.asarray
    with np.errstate(all="ignore"):
        weight = (scale(values) - scale(labels[below])) / (scale(labels[above]) - scale(labels[below]))
    settled = on_grid | outside
    first, second = (order[np.where(settled, nearest, side)] for side in (below, above))
    return Cells(first, second, np.where(settled, 0.0, weight)), outside


def _among_labels(dimension: Dimension, values: Array) -> tuple[Cells, Array]:
    def text(label: Any) -> str:
        return f"{label:.15g}" if isinstance(label, float) else str(label)

    if dimension.is_random:
        numbers = values if values.dtype.kind == "f" else np.full(len(values), -1.0)
        at = np.where((numbers >= 0) & (numbers < len(dimension)) & (numbers % 1 == 0), numbers, -1).astype(np.int64)
    else:
        position = {label: at for at, label in enumerate(dimension.labels.tolist())}
        at = np.array([position.get(text(value), -1) for value in values.tolist()], dtype=np.int64)
    return Cells(np.maximum(at, 0), np.maximum(at, 0), np.zeros(len(at))), at < 0


def _settled_between(study: Study, name: str, cells: Cells, values: Array, between: Between, rows: Array) -> Cells:
    """The cells of an axis once it is decided what to do with the values that lie between its labels."""
    off_grid, labels = cells.below != cells.above, study.dimension(name).labels
    if between == "refuse" and off_grid.any():
        at = int(off_grid.argmax())
        asked, low, high = (
            label_text(study, name, v) for v in (values[at], *labels[[cells.below[at], cells.above[at]]])
        )
        raise InputError(
            f"row {rows[at]}: {name} {asked} lies between the grid values {low} and {high}. "
            "Use --nearest, --interpolate or --exact."
        )
    if between != "nearest" or not off_grid.any():
        return cells
    notify(f"{name}: the nearest grid value is used, and shown, in {off_grid.sum():,} row(s).")
    nearest = np.where(values - labels[cells.below] <= labels[cells.above] - values, cells.below, cells.above)
    return Cells(nearest, nearest, np.zeros(len(values)))


def _with_other_dimensions(
    source: Source, points: Cases, selection: Mapping[str, Any], between: Between, cross: bool
) -> tuple[Study, Cases]:
    """The points with a column for each dimension that they lack, from the selection."""
    if twice := spelled(source.study, selection).keys() & points.columns.keys():
        raise InputError(f"{min(twice)} is selected, and is a column of the points too. Keep one of them.")
    narrowed, index = narrow(source, selection, between)
    study = narrowed.study
    lacking = {
        d.name: d.labels[part] for d, part in zip(study.dimensions, index, strict=True) if d.name not in points.columns
    }
    free = [name for name, labels in lacking.items() if len(labels) > 1]
    if free and not cross:
        raise InputError(
            f"the points have no {listed(free)}. Add a column, or give one value for all, as in {free[0]}=…."
        )
    shape = (len(points.labels), *map(len, lacking.values()))
    if math.prod(shape) > limits.TABLE_ROWS:
        raise InputError(f"that makes over {limits.TABLE_ROWS:,} points. Select fewer values of {listed(free)}.")
    own, *others = np.unravel_index(np.arange(math.prod(shape)), shape)
    points = points.take(own)
    points.columns = {name: np.asarray(column) for name, column in points.columns.items()}
    for (name, labels), at in zip(lacking.items(), others, strict=True):
        points.columns[name] = labels[at].astype(np.float64) if study.dimension(name).is_random else labels[at]
    return replace(study, dimensions=source.study.dimensions), points


class _Placed(NamedTuple):
    """Where the points lie on the grid."""

    cells: list[Cells]  # for each dimension
    columns: dict[str, Array]  # the study's own, at each point
    outside: Array
    unknown: Array  # the rows that name a case or a sample that is not there


def _placed(study: Study, points: Cases, between: Between) -> _Placed:
    count = len(points.labels)
    placed = _Placed([], {}, np.zeros(count, bool), np.zeros(count, bool))
    for dimension in study.dimensions:
        name, values = dimension.name, points.columns[dimension.name]
        if not dimension.is_axis:
            cells, beyond = _among_labels(dimension, values)
            placed.columns.update({each: np.asarray(column[cells.below]) for each, column in dimension.columns.items()})
            values = np.where(beyond, values.astype(str), dimension.labels[cells.below].astype(str)).astype(object)
            placed.unknown[beyond] = True
        elif (empty := np.isnan(values)).any():
            raise InputError(f"row {points.row_numbers[int(empty.argmax())]}: {name} is empty. Give a value.")
        else:
            cells, beyond = _along_axis(dimension, values)
            cells = _settled_between(study, name, cells, values, between, points.row_numbers)
            values = np.where((cells.below == cells.above) & ~beyond, dimension.labels[cells.below], values)
        placed.cells.append(cells)
        placed.columns[name] = values
        placed.outside[beyond] = True
    return placed


def _other_inputs(study: Study, points: Cases, placed: _Placed) -> tuple[dict[str, Array], dict[str, Array]]:
    """The columns that give an input which is no dimension, such as an fc; and the rows where the study has another."""
    own = study.resolve({name: column for name, column in placed.columns.items() if name in study.given_units})
    names = ({*study.units, *refused_features(study.model)} & points.units.keys()) - set(study.dims)
    if solved := names & set(study.found_names):
        raise InputError(f"{min(solved)} follows from `solve`, so a point cannot give it. Rename or remove its column.")
    columns, differing = {}, {}
    for name in sorted(names):
        column, held = points.columns[name], own.get(name, 0.0)
        columns[name] = np.where(np.isnan(column), held, column)
        if (rows := np.abs(columns[name] - held) > AS_PRINTED * np.abs(held)).any():
            differing[name] = rows
    return columns, differing


def _can_be_replaced(study: Study, name: str) -> bool:
    """Whether the kernel can be run at another value of it."""
    follows_its_alternative = name in study.defaults and bool(study.model.inputs[name].alternative)
    return name in study.units and not follows_its_alternative and name not in study.random_names


def _read_from(cube: Cube, placed: _Placed, blank: Array) -> dict[str, Array]:
    inside, found = np.flatnonzero(~blank), {}
    for name, values in gather(cube, [each.take(inside) for each in placed.cells], len(inside)).items():
        found[name] = np.zeros((*values.shape[:-1], len(blank)), values.dtype)
        found[name][..., inside] = values
    return found


def look_up(
    source: Source, given: Any, selection: Mapping[str, Any], between: Between, cross: bool = False
) -> tuple[LookUp, list[str]]:
    """The source of the rows, and the names of their own columns. With `cross`, each is taken with all that is left."""
    between = "exact" if between == "interpolate" and source.cube is None else between
    with about("at"):
        study, points = _with_other_dimensions(source, read_points(source.study, given), selection, between, cross)
        placed = _placed(study, points, between)
        inputs, differing = _other_inputs(study, points, placed)
    outside = np.any([placed.outside, *differing.values()], axis=0)
    columns, blank, found = points.columns | placed.columns | inputs, outside, {OUTSIDE: outside}
    if between == "exact":
        fixed = [rows for name, rows in differing.items() if not _can_be_replaced(study, name)]
        blank = np.any([placed.unknown, *fixed], axis=0)
        for name in columns.keys() & study.model.inputs.keys():
            checks.check_values(study.model.inputs[name], columns[name], np.asarray(points.row_numbers))
    elif source.cube:
        found |= _read_from(source.cube, placed, blank)
    if between != "interpolate":
        found.pop("mode_change", None)
    if outside.any():
        causes = f", some by their {listed(differing)}" * bool(differing)
        how = f"{blank.sum():,} of them have no results" if blank.any() else "The kernel was run there"
        notify(f"{outside.sum():,} of {len(outside):,} rows lie outside the cube{causes}. {how}; see `outside`.")
    return LookUp(_study_of_rows(study, columns, points.units, len(outside)), None, found, blank), list(points.columns)


def _study_of_rows(study: Study, columns: Mapping[str, Array], units: Mapping[str, str], count: int) -> Study:
    numeric = [name for name, column in columns.items() if column.dtype != object]
    return replace(
        study,
        dimensions=(CaseDimension(ROW, numbered_rows(count), columns),),
        constants={name: value for name, value in study.constants.items() if name not in columns},
        formulas={name: text for name, text in study.formulas.items() if name not in columns},
        given_units={**study.given_units, **{name: study.units.get(name, units.get(name, "")) for name in numeric}},
        distributions={name: each for name, each in study.distributions.items() if name not in columns},
    )
