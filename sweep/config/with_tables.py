"""Where a config meets its table: what each gives, the empty cells, and values that the two dispute."""

from collections.abc import Collection, Mapping

import numpy as np

from ..arrays import Array
from ..equations import Model
from ..equations.expressions import names_in, read_expression
from ..errors import InputError, notify, shown
from ..notation.units import with_unit
from ..study.study import Study
from ..tables.columns import Vocabulary, in_yaml, settle
from ..tables.values import EMPTY_LOADS, Cases, differ, note_empty_loads
from ..theories.model_lookup import known_parameters


def vocabulary_of(
    model: Model,
    given: Collection[str] = (),
    swept: Collection[str] = (),
    used: Collection[str] = (),
    taken: Collection[str] = (),
) -> Vocabulary:
    """Tell the reader of a table what it must know of a study. `Vocabulary` explains the arguments."""
    known, symbols = known_parameters(model), dict(model.symbols)
    return Vocabulary(
        known,
        model.load_names,
        set(given),
        swept,
        used,
        taken,
        symbols,
        set(model.inputs),
        results=set(model.variables),
    )


def swept_names(varied: set[str], formulas: Mapping[str, str]) -> set[str]:
    """The names that are varied, and all that follow from them."""
    following = {name for name, text in formulas.items() if names_in(text, list(varied)) & varied}
    return varied if following <= varied else swept_names(varied | following, formulas)


def fill_empty_cells(
    study: Study,
    cases: Cases,
    key: str = "cases",
    *,
    only: Collection[str] | None = None,
    beside: Mapping[str, Array] | None = None,
) -> None:
    """Give each empty cell of an optional parameter its default, in all the columns or in `only` some.

    `key` is what notices call the table. `beside` holds further values of each row, which a default may use.
    """
    known = known_parameters(study.model)
    if EMPTY_LOADS not in cases.columns:
        loads = [name for name in study.model.load_names if name not in {*study.constants, *study.formulas}]
        note_empty_loads(cases, {name: np.isnan(cases.columns[name]) for name in loads if name in cases.units})
    names = [name for name in cases.units if name in known and (only is None or name in only)]
    for name in sorted(names, key=lambda name: (isinstance(known[name].default, str), name)):
        column, default = cases.columns[name], known[name].default
        if not (empty := np.isnan(column)).any():
            continue
        place = f"{key}: row {cases.row_numbers[int(empty.argmax())]}, column '{name}'"
        if isinstance(default, str):
            values = study.resolve_formulas({**(beside or {}), **{each: cases.columns[each] for each in cases.units}})
            if known[name].alternative or not names_in(default) <= values.keys() - set(study.found_names):
                raise InputError(f"{place}: the cell is empty. Give a value.")
            default = read_expression(default, study.units, known[name].unit)(values)
        cases.columns[name] = np.where(empty, np.asarray(default), column)
        notify(f"{place}: {empty.sum():,} empty cell(s) took the default, {known[name].default}.")


def refuse_conflicts(study: Study, cases: Cases) -> None:
    """Raise if a column gives another value of a parameter than the config does."""
    if not cases.rivals:
        return
    values = study.resolve(study.columns_at(study.each_case))
    for name, (file, header, key, column) in cases.rivals.items():
        if name in values and (wrong := differ(column, given := np.ravel(values[name]))).any():
            at, unit = int(wrong.argmax()), study.units[name] or "1"
            raise settle(
                f"{file or 'cases'}: {name} is {with_unit(column[at], unit)} in the column {shown(header)}, and "
                f"{with_unit(given[at % len(given)], unit)} in the config. Say which holds.",
                [
                    f"columns: {{{key}: {in_yaml(header)}}}    # the column",
                    f"ignore: [{in_yaml(header)}]    # the config",
                ],
            )
