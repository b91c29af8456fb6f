"""Named values over a study's grid: read from its cube where they are stored, else worked out."""

import math
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..cube.cube import Cube, open_cube
from ..cube.layout import BLOCK_POINTS, pieces
from ..errors import InputError
from ..kernels.compute import Array
from ..models.declaration import FIRST_MODE, Model
from ..study.config import load_study
from ..study.expressions import TRUTH, Expression, read_expression
from ..study.study import FieldsOnly, Index, Study

Result = TypeVar("Result")
_CORE = ("utilisation", "mode", "flags")
_SMALL = 1_000_000


def is_config(source: Any) -> bool:
    if isinstance(source, str | os.PathLike):
        return Path(source).suffix.lower() in (".yaml", ".yml", ".toml", ".json") and not Path(source).is_dir()
    return isinstance(source, dict | Study)


def ductile(model: Model, mode: Array, flags: Any) -> Array:
    by_code = np.array([False] * FIRST_MODE + [each.ductile for each in model.modes])
    return by_code[mode] & (flags & model.flag_mask("brittle") == 0)


def run_kernel(study: Study, given: Mapping[str, Any], needed: Collection[str], **more: Any) -> dict[str, Array]:
    """Analyses share a few compiled kernels between them, since compiling takes longer than most of them."""
    outputs = _CORE if set(needed) <= set(_CORE) else tuple(study.model.variables)
    shape = more.pop("shape", None) or np.broadcast_shapes(*map(np.shape, given.values()))
    return study.compute(given, outputs, shape, layout="flat" if math.prod(shape) < _SMALL else None, **more)


@dataclass(frozen=True)
class Source(FieldsOnly):
    study: Study
    cube: Cube | None = None

    @property
    def stored(self) -> tuple[str, ...]:
        return self.study.outputs if self.cube else ()

    @cached_property
    def _by_mode(self) -> dict[str, int]:
        return {f"utilisation_{name}": at for at, name in enumerate(self.study.model.failure_modes)}

    @cached_property
    def _flags(self) -> dict[str, int]:
        return {flag.name: bit for bit, flag in enumerate(self.study.model.flags) if flag.name not in self.study.units}

    @cached_property
    def _texts(self) -> dict[str, tuple[int, list[str], Array]]:
        """Text columns: their axis, their distinct values, and each row's position among those."""
        found = {}
        if "case" in self.study.dims:
            cases = self.study.dimension("case")
            for name, column in {"case": cases.labels, **cases.columns}.items():
                if column.dtype == object:
                    codes: dict[str, int] = {}
                    positions = np.array([codes.setdefault(text, len(codes)) for text in column.tolist()])
                    found[name] = (self.study.dims.index("case"), list(codes), positions)
        return found

    @cached_property
    def units(self) -> dict[str, str]:
        """Of every number and condition that can be asked for by name."""
        variables = self.study.model.variables
        results = {name: each.unit for name, each in variables.items() if name not in ("mode", "utilisation_by_mode")}
        truths = dict.fromkeys(("ductile", *self._flags), TRUTH)
        sample = {"sample": "1"} if "sample" in self.study.dims else {}
        return self.study.units | sample | results | dict.fromkeys(self._by_mode, "1") | truths

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        """Variables whose values are positions in a list of names."""
        return {"mode": list(self.study.model.mode_names)} | {name: each[1] for name, each in self._texts.items()}

    @cached_property
    def _expressions(self) -> dict[tuple[str, str | None], Expression]:
        return {}

    def expression(self, text: str, unit: str | None = None) -> Expression:
        if (text, unit) not in self._expressions:
            self._expressions[text, unit] = read_expression(text, self.units, unit, self.labels)
        return self._expressions[text, unit]

    def results_behind(self, names: Iterable[str]) -> set[str]:
        needed = set()
        for name in names:
            if name == "ductile":
                needed |= {"mode", "flags"} if self.study.model.flag_mask("brittle") else {"mode"}
            elif name in self._by_mode or name in self._flags:
                needed.add("flags" if name in self._flags else "utilisation_by_mode")
            elif name in self.study.model.variables:
                needed.add(name)
        return needed

    def derive(self, names: Iterable[str], values: Mapping[str, Any], results: Mapping[str, Array]) -> dict[str, Any]:
        found = {}
        for name in names:
            if name == "ductile":
                found[name] = ductile(self.study.model, results["mode"], results.get("flags", 0))
            elif name in self._flags:
                found[name] = results["flags"] >> self._flags[name] & 1 == 1
            elif name in self._by_mode and name not in values:
                found[name] = results["utilisation_by_mode"][self._by_mode[name], ...]
            elif name in results or name in values:
                found[name] = results[name] if name in results else values[name]
            else:
                raise InputError(f"{name} is a label, and has no value here. Use an input or a result.")
        return found

    def at(self, names: Collection[str], given: Mapping[str, Any]) -> dict[str, Any]:
        """At any values of the columns, from the kernel."""
        needed = self.results_behind(names)
        return self.derive(names, self.study.resolve(given), run_kernel(self.study, given, needed) if needed else {})

    def read(self, variable: str, index: Index) -> Array:
        assert self.cube
        return self.cube.read(variable, index)

    def fetch(self, names: Collection[str], index: Index) -> dict[str, Any]:
        """On the grid. The values broadcast to the shape of the index."""
        study, needed = self.study, self.results_behind(names)
        columns = study.columns_at(index)
        results = {}
        if missing := needed - set(self.stored):
            results = run_kernel(study, columns, missing, shape=study.shape_of(index))
        results |= {name: self.read(name, index) for name in needed & set(self.stored)}
        values = study.resolve(columns) if any(name in study.units for name in names) else {}
        for name in set(names) - study.units.keys() - results.keys():
            if name == "sample" or name in self._texts:
                axis = study.dims.index(name if name == "sample" else "case")
                codes = study.dimensions[axis].labels if name == "sample" else self._texts[name][2]
                values[name] = codes[index[axis]].reshape([-1 if at == axis else 1 for at in range(len(index))])
        return self.derive(names, values, results)

    def runs(self, index: list[Array]) -> list[list[Array]]:
        """For each dimension, the positions in rising order, cut so that each combination is a bounded read."""
        if self.cube:
            return self.cube.runs(index)
        chunks = pieces([len(part) for part in index], BLOCK_POINTS // 4).chunks
        return [np.split(np.sort(part), range(size, len(part), size)) for part, size in zip(index, chunks, strict=True)]


def open_source(source: Any) -> Source:
    """A cube, or a config, whose values then all come from the kernel."""
    if isinstance(source, Source):
        return source
    if is_config(source):
        return Source(load_study(source))
    cube = open_cube(source)
    return Source(cube.study, cube)


def stream(function: Callable[[Any], Result], parts: Iterable[Any], client: Any = None) -> Iterator[Result]:
    """The function of each part, in order, on Dask, with only a few parts in memory at a time."""
    waiting = iter(parts)
    threads = max(sum(client.nthreads().values()), 1) if client else os.cpu_count() or 1
    # The first goes alone: a point query or an early limit then needs no Dask at all.
    for part in islice(waiting, 1):
        yield function(part)
    while batch := list(islice(waiting, 4 * threads)):
        import dask

        tasks = [dask.delayed(partial(function, part), pure=False)() for part in batch]
        yield from dask.compute(*tasks, scheduler=client or "threads")
