"""Finds each row's member, and its zone, in a schedule."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError, about, listed
from .cells import groups_of
from .columns import Reading, find_column
from .zones import ZONES, shares_of_length, zone_column, zones_of

Member = tuple[str, ...]


class Join(NamedTuple):
    forces: Array | None  # the rows of forces, if some are taken twice: one at the end of a zone is checked in both
    schedule: Array  # for each of those, its row of the schedule
    without_forces: list[dict[str, str]]


def _members(reading: Reading) -> tuple[list[Member], Array]:
    """The distinct ones, and each row's position among them."""
    with about(reading.request.file):
        columns = [find_column(reading.columns, name).cells for name in reading.request.by]
    _, first, position = np.unique(groups_of(columns, len(reading.row_numbers)), return_index=True, return_inverse=True)
    return list(zip(*(cells.take(first).texts.tolist() for cells in columns), strict=True)), position


def join(forces: Reading, schedule: Reading) -> Join:
    """Find the row of the schedule for each row of forces, and the members that have no forces."""
    by, file = schedule.request.by, schedule.request.file

    def named(member: Member) -> str:
        return " ".join(f"{header} '{text}'" for header, text in zip(by, member, strict=True))

    scheduled, position = _members(schedule)
    zones = zone_column(schedule)
    words = (zones and zones_of(set(zones.cells.words))) or {}
    rows = np.full((len(scheduled), len(ZONES)), -1)
    for row, at in enumerate(position.tolist()):
        covered = [not zones or zones.cells.texts[row] in ("", words[zone]) for zone in ZONES]
        if (earlier := rows[at, covered].max()) >= 0:
            first, second = schedule.row_numbers[[earlier, row]]
            raise InputError(f"{named(scheduled[at])} is in {file} twice, in rows {first} and {second}. Keep one.")
        rows[at, covered] = row
    if (lacking := (rows < 0).any(axis=1)).any():
        raise InputError(f"{named(scheduled[int(lacking.argmax())])} lacks a zone in {file}. Give left, mid and right.")

    loaded, members = _members(forces)
    places = {member: at for at, member in enumerate(scheduled)}
    if missing := [member for member in loaded if member not in places]:
        raise InputError(f"{file} has no row for {listed(map(named, missing), 8)}. Add one for each member.")
    idle = [
        dict(zip(by, member, strict=True)) for member in sorted(places.keys() - set(loaded), key=places.__getitem__)
    ]
    rows = rows[[places[member] for member in loaded]]
    if not zones:
        return Join(None, rows[members, 0], idle)
    share, (start, end) = shares_of_length(forces, schedule, members, rows[members, 0]), schedule.request.zones
    inside = np.column_stack(
        [share <= start + 1e-9, (share >= start - 1e-9) & (share <= end + 1e-9), share >= end - 1e-9]
    )
    taken, zone = np.nonzero(inside)
    return Join(taken if len(taken) > len(share) else None, rows[members[taken], zone], idle)
