"""Turns the columns of one table into values in the usual units, and says how each was read."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ..arrays import LONG, Array, Lazy, taken
from ..errors import InputError, about, listed, notify, shown
from ..notation import symbols
from ..notation.bars import STIRRUP_NAMES, read_bars, read_section, read_stirrups
from ..notation.numbers import own_unit
from ..notation.spelling import fold
from ..notation.units import conversion, with_unit
from . import cells, programs
from .ambiguous_columns import possible_loads
from .cells import Cells
from .columns import LOADS, SIZE, Column, Reading, Source, Vocabulary, ignoring, lines_reading, settle
from .table import UNNAMED

_SIGNS = {"moment": ", sagging positive", "axial": ", tension positive"}
MILD = "mild_stirrups"  # a column of 1 for each row whose stirrups are written with R
EMPTY_LOADS = "empty_loads"  # a column that names each row's loads whose cells were empty
TAKEN_AS_ZERO = "taken_as_zero"  # the column in which answers show those, with the loads that nothing gives
_OUR_COLUMNS = (MILD, EMPTY_LOADS, TAKEN_AS_ZERO)


class Rival(NamedTuple):
    """A column's values for a parameter that the config gives too."""

    file: str
    header: str
    key: str  # what the column is read as, which for 300x600 or Ø10@150 gives several parameters
    values: Array


@dataclass
class Cases:
    labels: Array
    row_numbers: Array
    columns: dict[str, Array] = field(default_factory=dict)  # an empty cell that has a default is NaN
    units: dict[str, str] = field(default_factory=dict)  # of the numeric columns
    other_ends: dict[str, list[Array]] = field(default_factory=dict)  # of the loads that have several columns
    bars: dict[str, Cells] = field(default_factory=dict)  # of the areas that are written as bars
    rivals: dict[str, Rival] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)  # the header behind each column that is read
    # For each column of the files: its `file` and `header`, the `parameter` or None, and `how` it was read. A force
    # that is not checked has its coordinate under `unchecked`; a schedule's idle members are under `without_forces`.
    readings: list[dict[str, Any]] = field(default_factory=list)

    def take(self, rows: Array) -> "Cases":
        return Cases(
            taken(self.labels, rows),
            taken(self.row_numbers, rows),
            {name: taken(column, rows) for name, column in self.columns.items()},
            dict(self.units),
            {name: [end[rows] for end in ends] for name, ends in self.other_ends.items()},
            {name: Cells(each.distinct, each.codes.astype(np.int32)[rows]) for name, each in self.bars.items()},
            {name: rival._replace(values=rival.values[rows]) for name, rival in self.rivals.items()},
            dict(self.parameters),
            list(self.readings),
        )


def differ(a: Any, b: Any) -> Array:
    """Tell where values differ by more than typing or converting would round them. An empty cell never differs."""
    return np.abs(a - b) > 1e-3 * np.maximum(np.abs(a), np.abs(b))


def note_empty_loads(cases: Cases, empty: Mapping[str, Array]) -> None:
    """Add a column that names each row's loads whose cells are empty, so that a cube still knows of them."""
    if not any(rows.any() for rows in empty.values()):
        return
    kinds, kind_of_row = np.unique(np.column_stack(list(empty.values())), axis=0, return_inverse=True)
    names = np.array([" ".join(compress(empty, kind)) for kind in kinds], dtype=object)
    cases.columns[EMPTY_LOADS] = names[kind_of_row.ravel()]


def _row_names(positions: Array) -> Array:
    return np.fromiter(map(str, (positions + 1).tolist()), object, len(positions))


def numbered_rows(count: int) -> Any:
    """Label rows 1, 2, 3 and so on. A long table's labels are made only when they are asked for."""
    return Lazy(_row_names, count, object) if count > LONG else _row_names(np.arange(count))


def coordinate_name(header: str) -> str:
    """Turn a header into a name that a cube's coordinate can have."""
    return re.sub(r"\W+", "_", header).strip("_")[:60] or "column"


def _looks_like_an_input(column: Column) -> bool:
    is_known = symbols.input_spoken_of(column.name) is not None or symbols.meaning(column.name)[0] not in ("", *LOADS)
    return is_known and column.holds_a_value


class _Converter:
    def __init__(self, reading: Reading, vocabulary: Vocabulary) -> None:
        self.reading, self.vocabulary, self.rows = reading, vocabulary, reading.row_numbers
        read = [source.column.cells for each in reading.sources.values() for source in each]
        self.mark = cells.table_mark(read, reading.decimal_commas_likely)
        labels = cells.labels(reading.label.cells, self.rows) if reading.label else numbered_rows(len(self.rows))
        self.cases = Cases(labels, self.rows)
        nodes = programs.end_column(reading)
        self.far_end = programs.at_far_end(reading, nodes) if nodes else None

    def _record(self, column: Column, parameter: str | None, how: str, **more: str) -> None:
        file = self.reading.request.file
        self.cases.readings.append({"file": file, "header": column.header, "parameter": parameter, "how": how} | more)

    def _at(self, wrong: Array, column: Column) -> str:
        return f"row {self.rows[int(wrong.argmax())]}, column {shown(column.header)}"

    def _put(self, name: str, values: Array, column: Column, key: str) -> None:
        """As a column of the cases, unless the config or another column gives it: then the two must agree."""
        vocabulary, cases = self.vocabulary, self.cases
        if vocabulary.is_covered_by(name, vocabulary.swept):
            return
        if vocabulary.is_covered_by(name, vocabulary.given) and key not in self.reading.asked:
            cases.rivals[name] = Rival(self.reading.request.file, column.header, key, values)
        elif name not in cases.columns:
            cases.columns[name], cases.parameters[name] = values, column.header
            cases.units.setdefault(name, vocabulary.readable[name].unit if name in vocabulary.readable else "1")
        elif (wrong := differ(values, cases.columns[name])).any():
            raise settle(
                f"{self._at(wrong, column)}: {name} is {values[wrong][0]:g} here, and "
                f"{cases.columns[name][wrong][0]:g} in the column {shown(cases.parameters[name])}.",
                [ignoring(column)],
            )
        else:
            cases.columns[name] = np.where(np.isnan(cases.columns[name]), values, cases.columns[name])

    def _signed(self, name: str, source: Source, values: Array) -> tuple[Array, str]:
        """A column whose header says hogging or compression does so, whether it holds sizes or signed values."""
        column = source.column
        if name in _SIGNS and symbols.direction(column.name) < 0:
            if not (values < 0).any() or (name == "moment" and not (values > 0).any()):
                return 0.0 - np.abs(values), ", with its sign turned" if (values > 0).any() else ""
            if source.sign > 0 and (values > 0).any() and not self.reading.program:
                raise InputError(
                    f"{self._at(values > 0, column)}: the header says that these are hogging or compression, but they "
                    "have both signs. Put a minus before it under `columns` if those are positive, or else rename it."
                )
        if self.far_end is not None and name in _SIGNS:
            return np.where(self.far_end, -source.sign, source.sign) * values + 0.0, ", from member end forces"
        return (values, "") if source.sign > 0 else (0.0 - values, ", with its sign turned")

    def _numbers(self, name: str, source: Source) -> Array:
        column, vocabulary = source.column, self.vocabulary
        known = vocabulary.readable.get(name)
        with about(f"column {shown(column.header)}"):
            unit = known.unit if known else own_unit((), column.unit or cells.cell_unit(column.cells, self.mark))
        values = cells.numbers(column.cells, column.header, unit, column.unit, self.mark, self.rows, name)
        required = (known is None or known.default is None) and not self._rivalled(name)
        if required and np.isnan(values).any():
            raise InputError(f"{self._at(np.isnan(values), column)}: the cell is empty. Give a value.")
        if name in LOADS and name not in vocabulary.loads and fold(column.name) != name and np.nansum(abs(values)):
            raise settle(
                f"the column {shown(column.header)} is {name}, which this model cannot take.", [ignoring(column)]
            )
        if not known:
            self.cases.units[name] = unit
        values, turned = self._signed(name, source, values)
        how = name + (f" in {column.unit or unit}" if unit not in ("", "1") else "") + _SIGNS.get(name, "")
        repeated = ", as the config has it too" if self._rivalled(name) else ""
        self._record(column, name, how + turned + repeated)
        return values

    def _rivalled(self, name: str) -> bool:
        return self.vocabulary.is_covered_by(name, self.vocabulary.given) and name not in self.reading.asked

    def _each(self, column: Column, read: Any, names: tuple[str, ...]) -> dict[str, Array]:
        """`read` gives a cell's values by name."""
        found: list[Mapping[str, float] | None] = cells.interpreted(column.cells, read, column.header, self.rows)
        given = [name for name in names if any(name in (each or ()) for each in found)]
        return {n: np.array([(each or {}).get(n, np.nan) for each in found])[column.cells.codes] for n in given}

    def _size(self, column: Column) -> dict[str, Array]:
        if column.cells.empty.any():
            raise InputError(f"{self._at(column.cells.empty, column)}: the cell is empty. Give a value.")
        depth_first = re.search(r"\b(h|d|depth|height)\s*[x×*]\s*(b|w|width)", column.header.lower())
        names = ("height", "width") if depth_first else ("width", "height")
        unit = column.unit if column.dimension else ""
        self._record(column, SIZE.name, " x ".join(names) + (f" in {unit}" if unit and column.is_bare else ""))
        return self._each(column, lambda cell: dict(zip(names, read_section(cell, unit), strict=True)), names)

    def _stirrups(self, column: Column, name: str) -> dict[str, Array]:
        """Ø10@150 gives the bar as well as the spacing."""

        def read(cell: Any) -> dict[str, float]:
            found = read_stirrups(cell, column.unit if name == "stirrup_spacing" else "")
            return found.values | ({MILD: 1.0} if found.mild else {}) if found else {}

        values = self._each(column, read, (*STIRRUP_NAMES, MILD)) if column.cells.plain is None else {}
        values.pop(name, None)
        if (
            "stirrup_diameter" in {*self.vocabulary.given, *self.reading.sources} - {name}
            and name not in self.reading.asked
        ):
            values.pop("stirrup_area", None)  # it follows from the diameter that is given
        if "stirrup_legs" in values and "stirrup_legs" not in {*self.vocabulary.given, *self.reading.sources}:
            values["stirrup_legs"] = np.nan_to_num(values["stirrup_legs"], nan=2)
        return values | ({MILD: np.nan_to_num(values[MILD])} if MILD in values else {})

    def _load(self, name: str, sources: list[Source]) -> Array:
        values, *others = ends = [self._numbers(name, source) for source in sources]
        if others and name not in _SIGNS:  # counts by magnitude
            return np.fmax.reduce(np.abs(ends))
        named = {
            end: at for at, each in enumerate(sources) for end in ("max", "min") if end in each.column.name.lower()
        }
        if len(ends) == len(set(named.values())) == 2 and sources[0].sign == sources[1].sign:
            low = sources[named["min"]]
            if (wrong := low.sign * (ends[named["min"]] - ends[named["max"]]) > 0).any() and not symbols.direction(
                low.column.name
            ):
                high = sources[named["max"]].column
                lines = lines_reading(self.vocabulary.known[name], [Source(high), Source(low.column, -1)])
                problem = (
                    f"{self._at(wrong, low.column)}: the minimum is above the maximum. It may be a size with no sign."
                )
                raise settle(problem, lines)
        if others and self._rivalled(name):
            raise InputError(f"{name} is under `parameters`, and the table has an envelope of it. Keep one of them.")
        if others:
            self.cases.other_ends[name] = others
        return values

    def _passenger(self, column: Column) -> str:
        name, vocabulary, reading = coordinate_name(column.name), self.vocabulary, self.reading
        if (
            name.lower() in (*vocabulary.taken, *vocabulary.readable, *vocabulary.used, *_OUR_COLUMNS)
            and name.lower() != SIZE.name
        ):
            name = "load_case" if name.lower() == "case" else f"case_{name}"
        if name.lower() in map(str.lower, self.cases.columns):
            raise InputError(f"the column {shown(column.header)} is repeated. Keep one of them.")
        is_load = bool(possible_loads(column, vocabulary)) and not column.is_a_label
        values, unit = cells.passenger(column.cells, column.unit, self.mark, self.rows, is_load)
        self.cases.columns[name] = values
        if unit is not None:
            self.cases.units[name] = unit
        if column not in reading.unread:  # the config gives the same
            return name
        largest = np.nanmax(np.abs(values), initial=0) if is_load and unit is not None else 0
        if column in reading.swept:
            self._record(column, None, f"not read: the config sweeps {reading.swept[column]}")
        elif unit is not None and largest > 1e-6:
            size = with_unit(largest * conversion(unit, column.unit or unit), column.unit or unit or "1", 4)
            more = {} if symbols.is_beside_the_check(column.name) else {"unchecked": name}
            self._record(column, None, f"NOT CHECKED, and reaches {size}", **more)
        else:
            self._record(
                column,
                None,
                "ignored" if column in reading.ignored else "not read" if column in reading.open else "a label",
            )
        return name

    def _notify(self, passengers: list[str]) -> None:
        readings = self.cases.readings
        renamed = [
            r
            for r in readings
            if r["parameter"] and not re.match(rf"{r['parameter']}(?![a-z\d]|_m[ai])", fold(r["header"]))
        ]
        if renamed := renamed + [
            r for r in readings if "sweeps" in r["how"] or (r not in renamed and "turned" in r["how"])
        ]:
            notify("Columns: " + "; ".join(f"{shown(r['header'])} is {r['how']}" for r in renamed) + ".")
        if passengers:
            notify(f"These columns are not parameters, and ride along as labels: {listed(passengers)}.")
        if unused := [shown(column.header) for column in self.reading.open if _looks_like_an_input(column)]:
            notify(f"These columns look like inputs, and are NOT USED: {listed(unused)}. Check that none is needed.")
        if unchecked := [f"{shown(r['header'])} is {r['how']}" for r in readings if r["how"].startswith("NOT")]:
            notify("; ".join(unchecked) + ".")
        if self.reading.program and programs.is_summary(self.reading):
            notify("A summary holds only the extremes of the whole table. To check each member, save all its forces.")
        if self.far_end is not None:
            notify("Member end forces check the ends only. For the span between them, save section forces.")

    def convert(self, list_labels: bool) -> Cases:
        reading, more = self.reading, []
        if reading.label:
            self._record(reading.label, "name", "the rows' names")
        for name, sources in reading.sources.items():
            column = sources[0].column
            if name == SIZE.name and name not in self.vocabulary.used:
                more += [(*each, column, name) for each in self._size(column).items()]
                continue
            self._put(name, self._load(name, sources), column, name)
            if name in STIRRUP_NAMES:
                more += [(*each, column, name) for each in self._stirrups(column, name).items()]
            elif name.startswith("area_") and any(map(read_bars, column.cells.words)):
                self.cases.bars[name] = column.cells
        for each in more:
            self._put(*each)
        # A column that only repeats the config, or that names a section, is kept as a label too.
        kept = [each[0].column for name, each in reading.sources.items() if name not in self.cases.columns]
        unnamed = [column for column in reading.unread if column.header.startswith(UNNAMED)]
        for column in unnamed:
            notify(f"Column {column.header.split()[-1]} of the table has no header and was left out.")
        passengers = [self._passenger(column) for column in reading.unread if column not in unnamed]
        self._notify(passengers if list_labels else [])
        for column in kept:
            self._passenger(column)
        return self.cases


def values_of(reading: Reading, vocabulary: Vocabulary, list_labels: bool = True) -> Cases:
    """Convert the columns of one table, and tell the user how they were read."""
    return _Converter(reading, vocabulary).convert(list_labels)
