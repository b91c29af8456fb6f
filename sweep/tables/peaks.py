"""The peak moment of each row: the largest of its sign between two points of contraflexure."""

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..notation import symbols
from .cells import groups_of
from .columns import Reading
from .envelope_marks import find_marks
from .values import Cases
from .zones import stations


def peak_moments(reading: Reading, cases: Cases) -> Array:
    """Give each row the peak of its member, combination and region of one sign; or 0, unknown, with one station."""
    if "moment" not in cases.columns or cases.other_ends or "peak_moment" in cases.columns:
        raise InputError("it needs one column of moments, and none of peak moments. Leave the key out.")
    members = reading.named(symbols.names_a_member) + [c for c in reading.labels if c.name in reading.request.by]
    # An envelope or a step is a combination of its own.
    others = reading.named(lambda name: symbols.names_a_case(name) or symbols.is_a_step(name))
    if (marks := find_marks(reading)) and marks.column is not reading.label:
        others.append(marks.column)
    if not members:
        raise InputError("it needs a column that names each row's member, such as `Beam`.")
    lines = groups_of([column.cells for column in (*members, *others)], len(reading.row_numbers))
    places = stations(reading, "it needs")[0]
    order = np.lexsort((places, lines))
    moment, line, place = np.nan_to_num(cases.columns["moment"])[order], lines[order], places[order]
    if ((line[2:] == line[:-2]) & (place[2:] == place[:-2])).any():
        raise InputError(
            "a member has one station three times in a combination. Add a column `Case` that tells them apart."
        )
    starts = np.append(True, (np.diff(line) != 0) | (np.diff(np.sign(moment)) != 0))
    region = np.cumsum(starts) - 1
    highest = np.maximum.reduceat(np.abs(moment), np.flatnonzero(starts))[region]
    seen = np.bincount(line)[line] > 1
    peaks = np.empty(len(order))
    peaks[order] = np.where(seen, np.sign(moment) * highest, 0.0)
    return peaks
