"""`ds.sweep`: sweep's functions as methods of the Datasets that it returns."""

import inspect
from collections.abc import Callable
from functools import partial, update_wrapper
from importlib import import_module
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError

_FUNCTIONS = (
    *("chart", "contour", "curves", "interaction", "mode_boundaries", "mode_map", "publish"),
    *("design", "probability", "query", "rules", "sensitivity", "info", "pack", "verify"),
)


@xr.register_dataset_accessor("sweep")
class SweepAccessor:
    """`ds.sweep.mode` is the mode by name. `ds.sweep.query(...)` is `sweep.query(ds, ...)`, and so are the others."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self._dataset = dataset

    @property
    def mode(self) -> xr.DataArray:
        """The governing mode by name. It is as lazy as the Dataset."""
        if "mode" not in self._dataset or "flag_meanings" not in self._dataset["mode"].attrs:
            raise InputError("This Dataset has no `mode` with its names. Use one from sweep.open, run or evaluate.")
        codes = self._dataset["mode"]
        names = np.array(codes.attrs["flag_meanings"].split())
        named = xr.apply_ufunc(names.take, codes, dask="parallelized", output_dtypes=[names.dtype], keep_attrs=False)
        return named.assign_attrs(long_name="governing mode")

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in _FUNCTIONS:
            raise AttributeError(f"ds.sweep has no {name!r}. It has mode, {', '.join(_FUNCTIONS)}.")
        function = getattr(import_module("sweep"), name)  # by name, since those functions stand above this folder
        if name != "chart":
            method: Any = partial(function, self._dataset)
            signature = inspect.signature(method)
            update_wrapper(method, function).__signature__ = signature  # type: ignore[attr-defined]
            return method
        return update_wrapper(lambda kind, *rest, **options: function(kind, self._dataset, *rest, **options), function)

    def __dir__(self) -> list[str]:
        return ["mode", *_FUNCTIONS]
