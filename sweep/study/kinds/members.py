"""Groups the rows of a force table into members, so that each can be given a beam of its own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...notation.symbols import names_a_member
from ...tables.values import EMPTY_LOADS
from ..dimensions import Dimension, MemberDimension
from ..study import Study


class Members(NamedTuple):
    dimension: Dimension  # with every column of the table that is the same in all the rows of each member
    rows: list[Array]  # the positions of each member's rows
    keys: dict[str, str]  # the table's columns that name a member, and what the dimension calls each


def member_name(value: object) -> str:
    """Write a cell that names a member, so that 101 does not become 101.0."""
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def member_columns(cases: Dimension) -> list[str]:
    """The columns whose headers name a member, if the table has more than one member."""
    names = [name for name in cases.columns if names_a_member(name)]
    return names if any(len(set(np.asarray(cases.columns[name]).tolist())) > 1 for name in names) else []


def pooled_columns(study: Study, groups: Sequence[Array]) -> dict[str, Array]:
    """For each group of the table's rows: the greatest of each unchecked force, and all the loads with empty cells."""
    assert study.cases
    columns, pooled = study.cases.columns, {}
    for name in (name for name in study.unchecked if name in columns):
        sizes = np.nan_to_num(np.abs(np.asarray(columns[name])))
        pooled[name] = np.array([sizes[rows].max() for rows in groups])
    if EMPTY_LOADS in columns:
        empty = np.asarray(columns[EMPTY_LOADS])
        names = (sorted(set(" ".join(empty[rows]).split())) for rows in groups)
        pooled[EMPTY_LOADS] = np.array([" ".join(each) for each in names], dtype=object)
    return pooled


def _own_name(name: str) -> str:
    """Each column is an array of the cube, as the dimension is, so one that shares its name takes another."""
    return f"case_{name}" if name.lower() == MemberDimension.RESERVED_NAME else name


def members_of(study: Study, key_columns: Sequence[str]) -> Members:
    """The members that these columns name, in the order of their first rows. The loads always stay with the rows."""
    cases, loads = study.cases, study.model.growing
    assert cases
    rows_of: dict[tuple[str, ...], list[int]] = {}
    keys = zip(*(map(member_name, np.asarray(cases.columns[name]).tolist()) for name in key_columns), strict=True)
    for position, key in enumerate(keys):
        rows_of.setdefault(key, []).append(position)
    rows = [np.array(positions) for positions in rows_of.values()]
    first_rows = np.array([positions[0] for positions in rows])
    first_row_of = np.empty(len(cases), np.intp)
    for positions in rows:
        first_row_of[positions] = positions[0]

    columns = {}
    for name in [*key_columns, *(name for name in cases.columns if name not in (*key_columns, *loads))]:
        column = np.asarray(cases.columns[name])
        if np.array_equal(column, column[first_row_of], equal_nan=column.dtype != object):
            columns[name] = column[first_rows]
    columns = {_own_name(name): each for name, each in (columns | pooled_columns(study, rows)).items()}
    columns[MemberDimension.NUMBER] = np.arange(len(rows), dtype=float)
    labels = [" ".join(key) for key in rows_of]
    if len(set(labels)) < len(labels):  # "A B", "C" and "A", "B C"
        labels = [" / ".join(key) for key in rows_of]
    dimension = MemberDimension(MemberDimension.RESERVED_NAME, np.array(labels, dtype=object), columns)
    return Members(dimension, rows, {name: _own_name(name) for name in key_columns})
