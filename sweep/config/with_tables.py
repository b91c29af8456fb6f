"""Where a config meets its table: what each gives, the empty cells, and values that the two dispute."""

from collections.abc import Collection, Mapping

import numpy as np

from ..equations import Model
from ..equations.expressions import names_in, read_expression
from ..errors import InputError, notify, shown
from ..notation.units import with_unit
from ..study.study import Study
from ..tables.columns import Vocabulary, in_yaml, settle
from ..tables.values import Cases, differ, note_empty_loads
from ..theories.model_lookup import known_parameters


def vocabulary_of(
    model: Model,
    given: Collection[str] = (),
    swept: Collection[str] = (),
    used: Collection[str] = (),
    taken: Collection[str] = (),
) -> Vocabulary:
    known, symbols = known_parameters(model), dict(model.symbols)
    return Vocabulary(known, model.load_names, set(given), swept, used, taken, symbols, set(model.inputs))


def swept_names(varied: set[str], formulas: Mapping[str, str]) -> set[str]:
    """Those, and all that follow from them."""
    following = {name for name, text in formulas.items() if names_in(text, list(varied)) & varied}
    return varied if following <= varied else swept_names(varied | following, formulas)


def fill_empty_cells(study: Study, cases: Cases) -> None:
    """An empty cell of an optional parameter takes the default."""
    known = known_parameters(study.model)
    note_empty_loads(cases, study.model.load_names)
    for name in sorted(
        known.keys() & cases.units.keys(), key=lambda name: (isinstance(known[name].default, str), name)
    ):
        column, default = cases.columns[name], known[name].default
        if not (empty := np.isnan(column)).any():
            continue
        place = f"cases: row {cases.row_numbers[int(empty.argmax())]}, column '{name}'"
        if isinstance(default, str):
            values = study.resolve({each: cases.columns[each] for each in cases.units})
            if known[name].alternative or not names_in(default) <= values.keys() - set(study.found_names):
                raise InputError(f"{place}: the cell is empty. Give a value.")
            default = read_expression(default, study.units, known[name].unit)(values)
        cases.columns[name] = np.where(empty, np.asarray(default), column)
        notify(f"{place}: {empty.sum():,} empty cell(s) took the default, {known[name].default}.")


def refuse_conflicts(study: Study, cases: Cases) -> None:
    """Of the columns that give what the config gives too."""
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
