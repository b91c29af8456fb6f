"""A cube's results at each row of a table of points.

The rows become a study of one dimension, whose results are read from the cube's grid. So whatever a query can do
with a cube, such as filtering, sorting and exporting, it can do with a look-up.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Array
from ..config.look_up_rows import USUAL_STIRRUPS, column_name, counts_by_magnitude, differences, study_of_rows
from ..config.with_tables import fill_empty_cells
from ..errors import InputError, about, listed, notify
from ..notation.bars import read_bars
from ..study import checks
from ..study.dimensions import Dimension
from ..study.inputs import Index
from ..study.study import Study
from ..tables.values import EMPTY_LOADS, MILD, Cases, differ
from .gathering import gather
from .interpolation import AS_PRINTED, BLANK, MODE_CHANGE, OUTSIDE, Cells, LookedUp, find_cells
from .point_tables import read_points
from .selection import Between, allowed_between, between_words, narrow, spelled, ways_between
from .source import Source


@dataclass(frozen=True)
class LookUp(LookedUp):
    """The rows of a table. `found` holds what was read from the cube, and any other result comes from the kernel."""

    found: Mapping[str, Array] = field(kw_only=True)

    def looked_up(self, names: Collection[str], index: Index) -> dict[str, Array]:
        return {name: self.found[name][..., index[0]] for name in self.found.keys() & {*names, BLANK}}

    def _for_other_model(self, study: Study) -> Source:
        return LookUp(study, points=self.points, grid=Source(study), found={BLANK: self.found[BLANK]})


def _is_spelled_out(study: Study, dimension: Dimension, points: Cases) -> bool:
    """Whether the points say which of the dimension's written bars or stirrups they have by parameters, not by name."""
    names = dimension.columns.keys() & study.model.inputs.keys() - {"stirrup_area", *USUAL_STIRRUPS}
    is_steel = dimension.has_names and dimension is not study.cases and bool(names)
    return is_steel and dimension.name not in points.columns and names <= points.units.keys()


def among_steel(dimension: Dimension, points: Cases) -> Array:
    """Give each point the position of the one label whose bars or stirrups it has, or -1."""
    given: dict[str, Any] = USUAL_STIRRUPS | {name: points.columns[name] for name in points.units}
    positions, matches = np.zeros(len(points.labels), np.int64), np.zeros(len(points.labels), int)
    for position, label in enumerate(dimension.labels):
        fits = np.ones(len(positions), bool)
        for name in dimension.columns.keys() & given.keys():
            fits &= ~differ(given[name], dimension.columns[name][position])
            if written := points.bars.get(name):
                agrees = [read_bars(cell) in (None, read_bars(label)) for cell in written.distinct]
                fits &= np.array(agrees)[written.codes]
        positions[fits] = position
        matches += fits
    return np.where(matches == 1, positions, -1)


def _among_labels(dimension: Dimension, values: Array) -> Array:
    """For each value, the position of that label, or -1."""
    if dimension.is_random:
        numbers = values if values.dtype.kind == "f" else np.full(len(values), -1.0)
        is_a_draw = (numbers >= 0) & (numbers < len(dimension)) & (numbers % 1 == 0)
        return np.where(is_a_draw, numbers, -1).astype(np.int64)
    position = {label: at for at, label in enumerate(dimension.labels.tolist())}
    texts = (f"{value:.15g}" if isinstance(value, float) else str(value) for value in values.tolist())
    return np.array([position.get(text, -1) for text in texts], dtype=np.int64)


def _along_axis(study: Study, dimension: Dimension, points: Cases, between: Between) -> Cells:
    """The points' cells along an axis. Their column takes the grid's own value wherever that is the one used."""
    name, values = dimension.name, points.columns[dimension.name]
    cells = find_cells(dimension, values, counts_by_magnitude(study, name))
    if between == "nearest" and cells.between.any():
        notify(f"{name}: the nearest grid value is used, and shown, in {cells.between.sum():,} row(s).")
        cells = cells.moved_to_nearest(dimension, values)
    points.columns[name] = np.where(cells.between | cells.outside, values, cells.labels_of(dimension, cells.below))
    return cells


def _with_other_dimensions(
    source: Source, points: Cases, selection: Mapping[str, Any], between: Between, cross: bool
) -> tuple[Study, Cases]:
    """The points with a column for each dimension that they lack, from the selection."""
    if twice := selection.keys() & points.columns.keys():
        raise InputError(f"{min(twice)} is selected, and is a column of the points too. Keep one of them.")
    narrowed, index = narrow(source, selection, between)
    study, lacking = narrowed.study, {}
    for each, part in zip(study.dimensions, index, strict=True):
        if each.name in selection or not (each.name in points.columns or _is_spelled_out(study, each, points)):
            lacking[each.name] = each.labels[part].astype(np.float64) if each.is_random else each.labels[part]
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
    points.columns |= {name: labels[at] for (name, labels), at in zip(lacking.items(), others, strict=True)}
    return replace(study, dimensions=source.study.dimensions), points


def _placed(study: Study, points: Cases, between: Between) -> tuple[list[Cells], dict[str, Array], Array]:
    """Place the points on the grid.

    Give their cells along each dimension, the study's columns there, and the rows that name a label that is not there.
    """
    cells, places, unknown = [], {}, np.zeros(len(points.labels), bool)
    for dimension in study.dimensions:
        name = dimension.name
        if dimension.is_axis:
            cells.append(_along_axis(study, dimension, points, between))
            places[name] = points.columns[name]
            if name not in points.units:  # it is selected, so any column for its alternative stands above it
                del points.columns[name]
            continue
        if name in points.columns:
            own = Cells.at(_among_labels(dimension, named := points.columns.pop(name)))
            places[name] = np.where(own.outside, named.astype(str), dimension.labels[own.below].astype(str)).astype(
                object
            )
            points.units.pop(name, None)
            unknown |= own.outside
        else:
            own = Cells.at(among_steel(dimension, points))
            places[name] = np.where(own.outside, "", dimension.labels[own.below])
            for each in dimension.columns.keys() & USUAL_STIRRUPS.keys() - points.columns.keys():
                points.columns[each], points.units[each] = np.full(len(unknown), USUAL_STIRRUPS[each]), "1"
        cells.append(own)
        places |= {each: np.asarray(column[own.below]) for each, column in dimension.columns.items()}
    return cells, places, unknown


def _refuse_rows_between(
    study: Study, points: Cases, cells: Sequence[Cells], places: Mapping[str, Array], inside: Array
) -> None:
    for dimension, each in zip(study.dimensions, cells, strict=True):
        if (wrong := each.between & inside).any():
            at, name = int(wrong.argmax()), dimension.name
            raise InputError(
                f"at: row {points.row_numbers[at]}: {name} {between_words(study, dimension, each, places[name], at)}. "
                f"Choose one of them, or {ways_between(study)}."
            )


def _tell_of_outside(outside: Array, blank: Array, causes: Collection[str]) -> None:
    by_what = f", some by their {listed(causes)}" if causes else ""
    how = f"{blank.sum():,} of them have no results" if blank.any() else "The kernel was run there"
    notify(f"{outside.sum():,} of {len(outside):,} rows lie outside the cube{by_what}. {how}; see `outside`.")


def look_up(
    source: Source, given: Any, selection: Mapping[str, Any], between: Between, cross: bool = False
) -> tuple[LookUp, list[str]]:
    """Give the source of a table's rows, and the names of their own columns.

    With `cross`, each row is taken with every selected value of the dimensions that the table lacks.
    """
    exact = between == "exact" or (between == "interpolate" and source.cube is None)
    between, selection = "exact" if exact else allowed_between(source.study, between), spelled(source.study, selection)
    with about("at"):
        points = read_points(source.study, given)
        if solved := points.units.keys() & set(source.study.found_names):
            raise InputError(
                f"{min(solved)} follows from `{source.study.results.found_by}`, so a point cannot give it. "
                "Rename or remove its column."
            )
        study, points = _with_other_dimensions(source, points, selection, between, cross)
    if study.implied != source.study.implied and not exact:  # the selection wrote bars that the cube does not hold
        exact, between = True, "exact"
    fill_empty_cells(study, points, "at", only=study.dims)
    shown = [*(column_name(study, name) for name in points.columns if name not in (MILD, EMPTY_LOADS)), *study.dims]
    with about("at"):
        cells, places, unknown = _placed(study, points, between)
        for name in points.units.keys() & study.model.inputs.keys() if exact else ():
            filled = ~np.isnan(points.columns[name])
            checks.check_values(study.model.inputs[name], points.columns[name][filled], points.row_numbers[filled])
        rows = study_of_rows(study, points, places, key="at", exact=exact, chosen={*selection, *study.dims})
    # A flag that is not stored is worked out for the row's own beam, but a solved value may have been held to it.
    with_flags = "flags" in study.outputs or bool(study.results.found)
    differing = differences(study, places, rows, points, within=AS_PRINTED, with_flags=with_flags)
    blank = outside = np.any([unknown, *(each.outside for each in cells), *differing.values()], axis=0)
    if between == "refuse":
        _refuse_rows_between(study, points, cells, places, ~outside)
    grid, found = Source(study) if exact else source, {}
    if exact:
        # The kernel takes no feature that its model lacks, and no one value of a random input.
        fixed = [name for name in differing if name not in study.units or name in study.scattered_names]
        blank = np.any([unknown, *(differing[name] for name in fixed if name in points.units)], axis=0)
    elif source.cube:
        found = gather(source.cube, cells, ~outside)
    if outside.any():
        _tell_of_outside(outside, blank, differing)
    if np.any(beside := found.get(BLANK, False)):
        notify(
            f"{np.sum(beside):,} rows lie beside a grid point with no result, and so have none. Use --exact for them."
        )
    marks = (MODE_CHANGE, OUTSIDE) if between == "interpolate" and MODE_CHANGE in found else (OUTSIDE,)
    return LookUp(rows, grid=grid, marks=marks, found=found | {OUTSIDE: outside, BLANK: blank | beside}), shown
