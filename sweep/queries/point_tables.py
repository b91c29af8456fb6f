"""The points that a look-up asks for: from a file, a DataFrame, a Dataset, or DataArrays that share a dimension."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..config.look_up_rows import ROW
from ..config.with_tables import vocabulary_of
from ..errors import InputError
from ..notation.spelling import fold
from ..study.dimensions import BarsDimension, CaseDimension
from ..study.parameters import reserved_names
from ..study.study import Study
from ..tables.cases import read_cases
from ..tables.cells import Cells
from ..tables.columns import EFFECTIVE_DEPTH
from ..tables.request import is_request
from ..tables.table import Table
from ..tables.values import MILD, Cases
from .interpolation import MODE_CHANGE, OUTSIDE


def is_frame(value: Any) -> bool:
    """Whether the value is a pandas DataFrame or an xarray Dataset."""
    return hasattr(value, "data_vars") or (hasattr(value, "columns") and hasattr(value, "iloc"))


def paired_arrays(selection: Mapping[str, Any]) -> dict[str, Any]:
    """The DataArrays of a selection, if any two share a dimension. They then list points, as in `evaluate`."""
    arrays = {name: value for name, value in selection.items() if getattr(value, "dims", ())}
    dims = [dim for array in arrays.values() for dim in array.dims]
    return arrays if len(set(dims)) < len(dims) else {}


def as_dataset(arrays: Mapping[str, Any]) -> Any:
    """Join DataArrays that list points into one Dataset."""
    import xarray as xr

    try:
        aligned = xr.align(*arrays.values(), join="exact")
    except ValueError as error:
        raise InputError(f"The arrays do not line up ({error}). Give shared dimensions the same labels.") from None
    return xr.Dataset({name: array.variable for name, array in zip(arrays, aligned, strict=True)})


def _cells(values: Any) -> Cells:
    values = np.asarray(values)
    if values.dtype.kind in "iuf" and np.isfinite(values).all():
        return Cells(values.astype(np.float64), np.arange(len(values)))
    return Cells.of([None if each is None or each != each else each for each in values.tolist()])


def _frame_as_table(frame: Any) -> Table:
    """A unit in the attributes joins its column's header."""
    if hasattr(frame, "data_vars"):
        sizes = dict(frame.sizes)
        columns = {name: array.set_dims(sizes).values.ravel() for name, array in frame.variables.items()}
        units = {name: array.attrs.get("units") for name, array in frame.variables.items()}
        count = math.prod(sizes.values())
    else:
        frame = frame.reset_index() if any(frame.index.names) else frame
        if not frame.columns.is_unique:
            raise InputError("it has a column twice. Keep one of them.")
        columns = {
            name: frame[name].to_numpy(object, na_value=None) if frame[name].hasnans else frame[name] for name in frame
        }
        units, count = frame.attrs.get("units", {}), len(frame)
    if not count or not columns:
        raise InputError("it has no rows. Give at least one point.")
    headers = [f"{name} [{units[name]}]" if units.get(name) not in (None, "", "1") else str(name) for name in columns]
    return Table(headers, list(map(_cells, columns.values())), np.arange(1, count + 1))


def read_points(study: Study, given: Any) -> Cases:
    """Read a table of points by the rules of `cases`. A column that names a result is renamed, so both can be shown."""
    if not (is_frame(given) or is_request(given) or isinstance(given, list | tuple)):
        raise InputError("give a file, a DataFrame, a Dataset, or a list with the `name: value` entries of each point.")
    labelled = {each.name for each in study.dimensions if not each.is_axis and each is not study.cases}
    own = {name for name in (*study.given_units, *study.formulas) if name.isidentifier()} - study.model.inputs.keys()
    own -= {EFFECTIVE_DEPTH.name, MILD} - study.formula_names
    # A column with the name of the study's cases picks them, though its table had numbers under that header.
    own -= {name for name in own if study.cases and fold(name) == study.cases.name}
    taken = (reserved_names(study.model) | {ROW, OUTSIDE, MODE_CHANGE}) - labelled
    table = _frame_as_table(given) if is_frame(given) else given
    of_bars = [each.name for each in study.dimensions if isinstance(each, BarsDimension)]
    vocabulary = replace(vocabulary_of(study.model, used=own, taken=taken), labels=of_bars)
    cases = read_cases(table, vocabulary, list_labels=not is_frame(given))
    if label := next((each["header"] for each in cases.readings if each["parameter"] == "name"), None):
        cases.columns[fold(label) if fold(label) == CaseDimension.RESERVED_NAME else "name"] = np.asarray(cases.labels)
    if study.cases and "load_case" in cases.columns:
        cases.columns[study.cases.name] = cases.columns.pop("load_case")
        cases.units.pop("load_case", None)
    return cases
