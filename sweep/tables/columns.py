"""A table's columns by name and unit, and the record of what each is read as."""

import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ..arrays import Array
from ..equations import Parameter
from ..errors import InputError, listed, shown, suggestion
from ..notation import symbols
from ..notation.bars import is_section, plain_text, read_bars, read_stirrups
from ..notation.grades import is_concrete_grade, yield_stress
from ..notation.spelling import fold, split_header
from ..notation.units import LENGTH, Dimension, is_unit, normalise, parse_unit
from .cells import Cells, cell_unit, quantities
from .load_units import HeaderUnit, as_force, unit_in_header
from .request import TableRequest
from .table import Table

LOADS = ("torque", "moment", "shear", "axial")
_UNIT_NAMES = {"tf": "metric tonnes", "shortton": "US tons of 2,000 lb", "longton": "UK tons of 2,240 lb"}
# What a column can be beside a parameter.
SIZE = Parameter("size", "mm", "width x height")
EFFECTIVE_DEPTH = Parameter("effective_depth", "mm", "from the compressed face to the stretched bars", positive=True)
SPAN_RATIO = Parameter("shear_span_ratio", "1", "a/d, the shear span over the effective depth")


@dataclass(frozen=True)
class Vocabulary:
    """What the reader of a table must know of the study."""

    known: Mapping[str, Parameter]
    loads: Collection[str]  # those that the model takes
    given: Collection[str] = ()  # what the config says outright
    swept: Collection[str] = ()  # those of them that it varies, whatever a column says
    used: Collection[str] = ()  # the names in its expressions
    taken: Collection[str] = ()  # names that a coordinate cannot have
    own_symbols: Mapping[str, str] = field(default_factory=dict)  # those that mean something else in this model
    inputs: Collection[str] = ()  # those of `known` that this model takes; the others are of related models
    labels: Collection[str] = ()  # headers whose cells are labels, though they look like bars
    results: Collection[str] = ()  # the names of the model's results

    @cached_property
    def readable(self) -> dict[str, Parameter]:
        """All that a column can be read as."""
        others = [SIZE, EFFECTIVE_DEPTH] if "height" in self.known else []
        if "shear_span" in self.inputs:
            others.append(SPAN_RATIO)
        return {each.name: each for each in others if each.name not in self.used} | dict(self.known)

    @cached_property
    def spellings(self) -> dict[str, str]:
        return {name.lower(): name for name in (*self.used, *self.known)}

    def is_covered_by(self, name: str, names: Collection[str]) -> bool:
        """Tell whether the names hold this parameter, or what stands in for it, as fcu does for fc."""
        return name in names or (name in self.known and self.known[name].alternative in names)


def _kind(word: str) -> str:
    text = plain_text(word)
    try:
        tests = {
            "a grade of concrete": is_concrete_grade(text),
            "a grade of steel": yield_stress(text),
            "bars": (bars := read_bars(word)) and all(5 <= group.diameter <= 60 for group in bars),
            "a section": is_section(word),
            "stirrups": re.search(r"\d", text) and read_stirrups(word),
        }
    except InputError:
        return "stirrups" if re.search(r"\d.*[@/].*\d", text) else "bars" if re.match(r"\(?\d", text) else ""
    return next((kind for kind, holds in tests.items() if holds), "")


@dataclass(eq=False)
class Column:
    header: str
    name: str
    unit: str
    cells: Cells
    made: bool = False  # by us: a part of Bar/Node/Case, or the zone
    unit_was_given: bool = False  # under `columns`, where it stands above the header's own words
    is_bare: bool = False  # it is read, and neither its header nor its cells say in what unit

    @property
    def reference(self) -> str:
        """How to name it under `columns`, so that it is read as it is now."""
        return f"{self.header} [{self.unit}]" if self.unit_was_given else self.name

    def take_unit(self, unit: str) -> None:
        self.unit = unit
        vars(self).pop("dimension", None)

    @cached_property
    def dimension(self) -> Dimension | None:
        unit = self.unit or cell_unit(Cells.of(self.cells.words[:200]))
        return parse_unit(unit).dimension if unit and is_unit(unit) else None

    @cached_property
    def holds_a_value(self) -> bool:
        plain = self.cells.plain
        return bool(plain.any()) if plain is not None else any(number for number, _ in quantities(self.cells))

    @cached_property
    def holds(self) -> str:
        """The notation of most of its cells, in words, or ''. The marks of members can look like any."""
        words = [word for word in self.cells.words[:500] if re.search(r"\d", word)]
        if self.is_a_label or self.cells.plain is not None or not words:
            return ""
        kinds = [_kind(word.rpartition("=")[2]) for word in words]
        most = max(filter(None, kinds), key=kinds.count, default="")
        return most if 2 * sum(map(bool, kinds)) >= len(words) else ""

    @property
    def is_a_label(self) -> bool:
        return symbols.names_a_member(self.name) or symbols.names_a_case(self.name)

    @property
    def is_position(self) -> bool:
        """Whether it gives each row's place along its member. `Section` does so only if it holds lengths."""
        may_be = fold(self.name) in ("section", "sec", "offset")
        return symbols.is_position(self.name) or (may_be and self.dimension == LENGTH and not self.holds)

    def fits(self, parameter: Parameter) -> bool:
        return self.dimension in (None, parse_unit(parameter.unit).dimension)


class Program(NamedTuple):
    """An analysis program, as programs.toml describes it."""

    name: str
    title: str
    columns: Mapping[str, list[str]]  # for each load, the headers that it may have
    turned: list[str]  # the loads whose sign is the opposite of ours
    weak_axis: list[str]
    marks: list[str]  # other headers, which tell its tables from those of like programs
    end_forces: list[str]  # a table with one of these headers holds member end forces
    position: list[str]  # its own words for the place along a member
    source: str


class Source(NamedTuple):
    column: Column
    sign: int = 1


@dataclass
class Reading:
    request: TableRequest
    columns: list[Column]
    row_numbers: Array
    decimal_commas_likely: bool
    program: Program | None = None
    sources: dict[str, list[Source]] = field(default_factory=dict)  # one, or a load's several
    asked: set[str] = field(default_factory=set)  # those under `columns`, which stand above the config
    label: Column | None = None
    ignored: list[Column] = field(default_factory=list)
    labels: list[Column] = field(default_factory=list)
    weak_axis: list[Column] = field(default_factory=list)
    swept: dict[Column, str] = field(default_factory=dict)  # each, and the parameter that the config varies

    @property
    def unread(self) -> list[Column]:
        read = [self.label, *(source.column for each in self.sources.values() for source in each)]
        return [column for column in self.columns if column not in read]

    @property
    def open(self) -> list[Column]:
        """Those that nothing accounts for yet."""
        accounted = (*self.ignored, *self.labels, *self.weak_axis, *self.swept)
        return [column for column in self.unread if column not in accounted and not column.made]

    def named(self, test: Any) -> list[Column]:
        return [column for column in self.unread if test(column.name) and column not in self.ignored]

    def keep(self, rows: Array) -> None:
        self.row_numbers = self.row_numbers[rows]
        for column in self.columns:
            column.cells = column.cells.take(rows)
            for name in ("dimension", "holds_a_value", "holds"):
                vars(column).pop(name, None)


def _parts(column: Column) -> list[Column]:
    """Robot's Bar/Node/Case is three columns."""
    names = [part.strip() for part in column.header.split("/")]
    parts = [str(cell or "").split("/", len(names) - 1) for cell in column.cells.distinct]
    if not all(len(each) == len(names) or each == [""] for each in parts):
        return []
    return [
        Column(
            name, *split_header(name), Cells([each[at % len(each)].strip() for each in parts], column.cells.codes), True
        )
        for at, name in enumerate(names)
    ]


def _split_off_mass(column: Column) -> None:
    """After the name of a load, t and kg are forces."""
    match = None if column.unit else re.fullmatch(r"(.+?)[\s,]+(t|[kK]g)", column.name)
    name, unit = match.groups() if match else (column.name, column.unit)
    if as_force(unit) != unit and {"shear", "axial"} & set(symbols.loads_by_name(name)):
        column.name, column.unit = name, as_force(unit)


def columns_of(table: Table, vocabulary: Vocabulary) -> list[Column]:
    """Split each header into a name and a unit, and a joint column such as Bar/Node/Case into its parts."""
    columns: list[Column] = []
    for header, cells in zip(table.headers, table.columns, strict=True):
        column = Column(header, *split_header(header, vocabulary.spellings, any_name=True), cells)
        _split_off_mass(column)
        if column.is_a_label and (earlier := sum(fold(header) == fold(each) for each in table.headers[: len(columns)])):
            column.header = column.name = f"{header} {earlier + 1}"
        columns.append(column)
    joint = [each for each in columns if "/" in each.header and symbols.names_a_member(each.header.split("/")[0])]
    return columns + [part for each in joint if each.cells.plain is None for part in _parts(each)]


def find_column(columns: list[Column], header: str) -> Column:
    """Find the one column that a user means by this header, or raise."""

    def without_number(text: str) -> str:
        return re.sub(r"_no\.?$", "", fold(text))

    wanted = normalise(header)
    for key in (normalise, fold, lambda text: symbols.squeezed(normalise(text)).lower(), without_number):
        found = [column for column in columns if key(wanted) in (key(column.header), key(column.name))]
        if len(found) > 1:
            raise InputError(f"{shown(header)} fits the columns {listed(c.header for c in found)}. Rename one of them.")
        if found:
            return found[0]
    # The lower of two header rows.
    with suppress(ValueError):
        (column,) = [each for each in columns if each.header.endswith(f" {wanted}")]
        return column
    raise InputError(f"there is no column {shown(header)}. {suggestion(header, [c.name for c in columns])}")


def in_yaml(text: str) -> str:
    """Write a header as YAML, in quotation marks where it needs them."""
    plain = re.fullmatch(r"-?[^\W\d][\w ./-]*", text) and text.lower() not in ("true", "false", "null")
    return text if plain else json.dumps(text, ensure_ascii=False)


def signed(header: str, sign: int) -> str:
    """Write a header as `columns` takes it, with a minus if its sign is to be turned."""
    return f"-{header}" if sign < 0 else header


def _unit_choices(column: Column, load: Parameter) -> list[tuple[str, str]]:
    """If the unit of this column is in doubt as that load: each way to write it under `columns`, and when it holds."""
    found = stated_unit(column, load)
    if not found.word:
        return []
    choices = [
        (unit, f"if '{found.word}' means {_UNIT_NAMES.get(unit.partition('·')[0], unit)}") for unit in found.meanings
    ]
    if load.unit not in found.meanings:
        choices.append((load.unit, f"if it is in {load.unit}"))
    return [(f"{column.header} [{unit}]", condition) for unit, condition in choices]


def stated_unit(column: Column, load: Parameter) -> HeaderUnit:
    """Give what the header says of the column's unit, beyond what `Column.unit` holds already."""
    # In `Axial force N` the letter is as likely the symbol as the unit.
    is_bare_letter = column.unit == "N" and load.name == "axial" and re.search(r"[a-zA-Z]{4} N$", column.header)
    if column.unit_was_given or (column.unit and is_unit(column.unit) and not is_bare_letter):
        return HeaderUnit()
    return unit_in_header(column.header, load.name, parse_unit(load.unit).dimension)


def lines_reading(load: Parameter, sources: Sequence[Source], condition: str = "") -> list[str]:
    """Write the line that reads these columns as a load; or one for each meaning, if a header's unit is in doubt."""
    choices = [_unit_choices(source.column, load) for source in sources]
    lines = []
    for turn in range(max(*map(len, choices), 1)):
        headers, conditions = [], [condition]
        for (column, sign), own in zip(sources, choices, strict=True):
            header, holds = own[min(turn, len(own) - 1)] if own else (column.reference, "")
            headers.append(in_yaml(signed(header, sign)))
            conditions.append(holds)
        written = headers[0] if len(headers) == 1 else f"[{', '.join(headers)}]"
        comment = " and ".join(dict.fromkeys(filter(None, conditions)))
        line = f"columns: {{{load.name}: {written}}}"
        lines.append(f"{line}    # {comment}" if comment else line)
    return lines


def ignoring(*columns: Column) -> str:
    """Write the line of a mapping that ignores these columns."""
    return f"ignore: [{', '.join(in_yaml(column.name) for column in columns)}]"


def settle(problem: str, lines: Iterable[str]) -> InputError:
    """Make an error that lists some lines of a config, any one of which ends the doubt."""
    lines = list(lines)
    which = "one of these lines" if len(lines) > 1 else "this line"
    advice = f"Give the table as a mapping, with its name under `file`, and add {which}:"
    return InputError("\n  ".join([f"{problem} {advice}", *lines]))
