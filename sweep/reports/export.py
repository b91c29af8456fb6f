"""Rows as a table, CSV, JSON, xlsx, Parquet or NetCDF."""

import json
import os
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path

import numpy as np

from ..arrays import Lazy
from ..cube.metadata import coordinate_attributes, coordinates, variable_attributes
from ..cube.replacing import replacing
from ..errors import InputError, require_extra
from ..queries.look_ups import ROW
from ..queries.query import column_units
from ..queries.rows import ROWS_IN_MEMORY, Query, Rows
from ..queries.worst_rows import WorstQuery
from .shown_units import in_units
from .text_tables import csv_encoding, write_text

FORMATS = {".txt": "table", ".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".parquet": "parquet", ".nc": "netcdf"}
FORMATS |= {".pdf": "pdf", ".html": "html"}


def _write_parquet(batches: Iterable[Rows], units: Mapping[str, str], path: Path) -> None:
    arrow = require_extra("pyarrow", "parquet", "Parquet")
    tables = (arrow.table(rows, metadata={"units": json.dumps(dict(units))}) for rows in batches)
    first = next(tables)
    with require_extra("pyarrow.parquet", "parquet", "Parquet").ParquetWriter(path, first.schema) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)


def _write_netcdf(prepared: Query, path: Path) -> None:
    """A plain selection keeps its grid; rows that were filtered or sorted lie along one dimension."""
    import xarray as xr

    study, source = prepared.source.study, prepared.source
    dataset = xr.Dataset(attrs={"model": study.model_name, "source": study.model.source})
    if prepared.where or prepared.sort or prepared.limit or isinstance(prepared, WorstQuery) or ROW in study.dims:
        for name, column in prepared.rows().items():
            dataset[name] = ("row", column, {"units": unit} if (unit := column_units(prepared).get(name)) else {})
    elif prepared.points > 10 * ROWS_IN_MEMORY:
        raise InputError(f"{prepared.points:,} points are too many for one NetCDF file. Select fewer.")
    else:
        index = dict(zip(study.dims, prepared.index, strict=True))
        for name, (dim, values) in coordinates(study).items():
            if dim in index:
                dataset.coords[name] = (dim, values[index[dim]], coordinate_attributes(study, name))
        names = [name for name in prepared.columns if name not in dataset.coords]
        for name, values in source.fetch(names, prepared.index).items():
            known = name in study.model.variables
            attributes = variable_attributes(study, name) if known else {"units": column_units(prepared).get(name, "1")}
            if name not in names:  # only a column's expression uses it
                continue
            name = name.replace("/", " over ")  # NetCDF reads a slash as a group
            spread = np.broadcast_to(values, study.shape_of(prepared.index))
            # CF wants these in the type of their variable.
            codes = {
                key: np.array(attributes[key], spread.dtype)
                for key in ("flag_values", "flag_masks")
                if attributes.get(key)
            }
            dataset[name] = (study.dims, spread, {key: value for key, value in attributes.items() if value} | codes)
        if "mode_change" in dataset:
            prepared.rows()  # for its notice
    dataset.to_netcdf(path, engine="h5netcdf")


def export(
    prepared: Query,
    target: str | os.PathLike[str],
    form: str | None = None,
    system: str = "si",
    block: Mapping[str, str] | None = None,
) -> None:
    """`block` heads printed sheets."""
    form = form or FORMATS.get(Path(target).suffix.lower())
    if form is None:
        raise InputError(f"{target}: the ending does not tell the format. Use {', '.join(FORMATS)}, or --format.")
    if form == "netcdf" and system != "si":
        raise InputError("NetCDF files are written in SI units. Leave out --units.")
    with replacing(target) as path:
        if form == "netcdf":
            _write_netcdf(prepared, path)
            return
        if form in ("pdf", "html"):
            from .content import TitleBlock
            from .files import book_of_sheets

            path.write_bytes(book_of_sheets(prepared, form, system, TitleBlock(**block or {})))
            return
        if form == "xlsx":
            from .workbook import write_workbook

            write_workbook(prepared, system, path)
            return
        batches, units = in_units(prepared, system, label=form != "table")
        if form == "parquet":
            _write_parquet(batches, units, path)
            return
        named = (prepared.source.labels.get(name, ()) for name in prepared.columns)
        labels = [text for each in named if not isinstance(each, Lazy) for text in each]  # those are row numbers
        first = next(batches)
        encoding = csv_encoding([*first, *labels]) if form == "csv" else "utf-8"
        batches = chain([first], batches)
        with path.open("w", encoding=encoding, newline="") as file:
            write_text(batches, units, form, file)
