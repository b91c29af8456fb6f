"""Groups the rows of a force table into members, so that each can be given a beam of its own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..dimensions import Dimension, MemberDimension


class Members(NamedTuple):
    dimension: Dimension  # with every column of the table that is the same in all the rows of each member
    rows: list[Array]  # the positions of each member's rows


def _as_text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def members_of(cases: Dimension, key_columns: Sequence[str], loads: Sequence[str]) -> Members:
    """The members that these columns name, in the order of their first rows. The `loads` always stay with the rows."""
    rows_of: dict[tuple[str, ...], list[int]] = {}
    keys = zip(*(map(_as_text, np.asarray(cases.columns[name]).tolist()) for name in key_columns), strict=True)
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
    # Each column is an array of the cube, as the dimension is, so one that shares its name takes another.
    columns = {
        f"case_{name}" if name.lower() == MemberDimension.RESERVED_NAME else name: each
        for name, each in columns.items()
    }
    columns[MemberDimension.NUMBER] = np.arange(len(rows), dtype=float)
    labels = [" ".join(key) for key in rows_of]
    if len(set(labels)) < len(labels):  # "A B", "C" and "A", "B C"
        labels = [" / ".join(key) for key in rows_of]
    return Members(MemberDimension(MemberDimension.RESERVED_NAME, np.array(labels, dtype=object), columns), rows)
