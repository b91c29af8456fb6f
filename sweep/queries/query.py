"""Prepares a query: rows of a cube, by value, range and condition."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import product
from typing import Any

from ..errors import about
from ..notation.numbers import whole_number
from ..notation.spelling import read_choice
from ..study.designs import CODE_NUMBER
from ..study.distributions import deviate_of
from ..study.expressions import TRUTH, names_in
from .gaps import Gaps, gaps_in
from .named_values import Source, open_source, stream
from .rows import Query
from .selection import Between, Interpolated, narrow
from .worst_rows import WorstQuery


def _default_columns(source: Source) -> list[str]:
    study = source.study
    columns = [name for dimension in study.dimensions for name in (dimension.name, *dimension.columns)]
    working = {name for text in study.implied.values() for name in names_in(text)} - {
        *study.model.inputs,
        "effective_depth",
    }
    columns = [name.removesuffix(deviate_of("")) for name in columns if name not in (*working, CODE_NUMBER)]
    for name in study.outputs:
        columns += [each for each, (variable, _) in source.layers.items() if variable == name] or [name]
    return list(dict.fromkeys(columns))


def prepare(
    cube: Any,
    selection: Mapping[str, Any],
    between: Between = "refuse",
    where: str | None = None,
    sort: str | None = None,
    descending: bool = False,
    limit: int | None = None,
    columns: Sequence[str] = (),
    client: Any = None,
    worst_by: Sequence[str] | str = (),
) -> Query:
    source, index = narrow(open_source(cube), selection, between)
    with about("columns"):
        extra = [read_choice(name, [*source.units, *source.labels]) for name in columns]
    if limit is not None:
        with about("limit"):
            limit = whole_number(limit, 1, 10**15)
    names = (*_default_columns(source), *extra, *(["mode_change"] if isinstance(source, Interpolated) else []))
    prepared = Query(source, index, tuple(dict.fromkeys(names)), where, sort, descending, limit, client)
    if worst_by:
        with about("worst_by"):
            wanted = worst_by.split(",") if isinstance(worst_by, str) else worst_by
            by = [read_choice(name, [*source.study.dims, *source.labels, *source.study.units]) for name in wanted]
        shown = tuple(dict.fromkeys([*by, *names, source.study.model.main_result, "mode"]))
        asked = (where, sort, descending, limit, client)
        prepared = WorstQuery(source, index, shown, *asked, by=tuple(dict.fromkeys(by)))
    used = [name for each in (prepared.condition, prepared.order) if each for name in each.names]
    if source.cube and source.results_behind([*names, *used]) - set(source.stored):
        source.cube.warn_if_stale()
    if source.results_behind(used) and not re.search(r"==\s*.invalid", where or ""):
        if not source.cube:  # counted on the way, so that the kernel runs once
            return replace(prepared, counts_gaps=True)
        each = stream(partial(gaps_in, source), product(*source.runs(index)), client)
        reduce(Gaps.plus, each).warn(source.study)
    return prepared


def column_units(prepared: Query) -> dict[str, str]:
    units = prepared.source.units
    return {name: units[name] for name in prepared.columns if units.get(name, "1") not in ("", "1", TRUTH)}
