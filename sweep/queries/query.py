"""Prepares a query: rows of a cube, by value, range and condition."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import product
from typing import Any

from ..arrays import counting
from ..chance.random_parameters import deviate_of
from ..equations.expressions import TRUTH, names_in, split_label
from ..errors import InputError, about, shown
from ..notation.numbers import whole_number
from ..notation.spelling import fold, read_choice
from ..study.study import Study
from ..tables.own_schedules import GOVERNING
from .gaps import Gaps, shows_in_modes
from .interpolation import MODE_CHANGE, OUTSIDE
from .look_ups import look_up
from .opening import open_source
from .point_tables import as_dataset, paired_arrays
from .rows import Query
from .schedules import as_schedule
from .selection import Between, narrow
from .source import Source
from .worst_rows import WorstQuery


def _input_columns(study: Study) -> list[str]:
    columns = [name for dimension in study.dimensions for name in (dimension.name, *dimension.columns)]
    working = {name for text in study.implied.values() for name in names_in(text)} - {
        *study.model.inputs,
        "effective_depth",
    }
    working |= {name for dimension in study.dimensions for name in dimension.working_columns}
    return [name.removesuffix(deviate_of("")) for name in columns if name not in working]


def _result_columns(source: Source) -> list[str]:
    """The stored results. What was chosen comes first, since it is the answer, and where it governs comes last."""
    results, columns = source.study.results, []
    names = [name for name in source.study.outputs if not results[name].is_a_detail]
    if results.chosen:
        governing = [name for name in names if name.startswith(GOVERNING)]
        chosen = [name for name in names if results[name].is_a_choice and name not in governing]
        checked = [name for name in names if name not in governing]
        names = list(dict.fromkeys([*chosen, results.answer, *checked, *governing]))
    for name in names:
        columns += [each for each, (variable, _) in source.layers.items() if variable == name] or [name]
    return columns


def _with_columns(source: Source, columns: Sequence[str]) -> tuple[Source, list[str]]:
    """Each is a name, an expression, or `label: expression`. An expression goes by its label, or else by its text."""
    known = [*source.units, *source.labels]
    names, formulas = list[str](), dict[str, str]()
    for label, text in map(split_label, map(str, columns)):
        if text.isidentifier() or fold(text) in map(fold, known):
            text = read_choice(text, known)
        if label in known or not label.isprintable():
            raise InputError(f"{shown(label)} cannot label a column: it has a meaning of its own. Choose another.")
        if label or text not in known:
            if source.labels_of(text) is None:
                source.expression(text)
            if formulas.setdefault(label or text, text) != text:
                raise InputError(f"the label {shown(label)} is repeated. Give each column its own.")
        names.append(label or text)
    return replace(source, formulas=formulas), names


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
    at: Any = None,
) -> Query:
    """Check a question and make it ready to be answered. `sweep.query` explains the arguments."""
    opened, paired = open_source(cube), paired_arrays(selection) if at is None else {}
    of_members, governing = dict[str, str](), dict[str, str]()
    if at is None and not paired:
        source, index = narrow(opened, selection, between)
        first = _input_columns(source.study)
        if (members := source.study.cases) and source.study.results.member_keys:
            source, of_members, governing = as_schedule(source)
            first = [*of_members, *(name for name in first if name not in (members.name, *members.columns))]
    else:
        others = {name: spec for name, spec in selection.items() if name not in paired}
        source, first = look_up(opened, as_dataset(paired) if paired else at, others, between, cross=bool(paired))
        index = [counting(source.study.size)]
        source = source.scanning(index)
    with about("columns"):
        source, extra = _with_columns(source, [columns] if isinstance(columns, str) else columns)
    if limit is not None:
        with about("limit"):
            limit = whole_number(limit, 1, 10**15)
    marks = [name for name in (MODE_CHANGE, OUTSIDE) if name in source.stored]
    names = (*first, *_result_columns(source), *governing, *extra, *marks)
    shown_as = {name: each.written_as for name, each in source.study.results.items() if each.written_as}
    shown_as |= of_members | governing
    asked = (where, sort, descending, limit, client)
    prepared = Query(source, index, tuple(dict.fromkeys(names)), *asked, shown_as=shown_as)
    if worst_by:
        with about("worst_by"):
            wanted = worst_by.split(",") if isinstance(worst_by, str) else worst_by
            by = [read_choice(name, [*source.study.dims, *source.labels, *source.study.units]) for name in wanted]
        listed = tuple(dict.fromkeys([*by, *names, source.study.results.main, "mode"]))
        prepared = WorstQuery(source, index, listed, *asked, by=tuple(dict.fromkeys(by)), shown_as=shown_as)
    used = {name for each in prepared.expressions for name in each.names}
    if opened.cube and source.results_needed_for([*map(prepared.name_shown_in, names), *used]) - set(source.stored):
        opened.cube.warn_if_stale()
    if not any(map(source.is_result, used)):
        return prepared
    if not (source.cube and shows_in_modes(source, used)):  # counted on the way, so that the kernel runs once
        return replace(prepared, counts_gaps=True)
    each = source.stream(prepared.gaps_in, product(*source.runs(index)), client)
    reduce(Gaps.plus, each).warn(source.study)
    return prepared


def column_units(prepared: Query) -> dict[str, str]:
    """Give the unit of each column that has one."""
    source, shown_names = prepared.source, {column: prepared.name_shown_in(column) for column in prepared.columns}
    units = {column: source.unit_label_of(name) or source.unit_of(name) for column, name in shown_names.items()}
    return {name: unit for name, unit in units.items() if unit not in ("", "1", TRUTH)}
