"""From `name=value` to positions on the grid. All labels are resolved here, with one tolerance."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..arrays import Array, counting
from ..equations.expressions import TRUTH
from ..errors import InputError, about, listed, notify, shown, suggestion
from ..notation.bars import read_stirrups
from ..notation.numbers import convert, read_notation, split_quantity
from ..notation.spelling import fold, read_choice
from ..notation.units import with_unit
from ..study import checks
from ..study.dimensions import Dimension
from ..study.inputs import Index
from ..study.study import Study
from .point_tables import is_frame, paired_arrays
from .source import Source

Between = Literal["refuse", "nearest", "interpolate", "exact"]
AS_PRINTED = 5e-6  # a label typed as it is shown, to six digits, is that label


def read_between(nearest: bool = False, interpolate: bool = False, exact: bool = False) -> Between:
    if nearest + interpolate + exact > 1:
        raise InputError("Choose only one of nearest, interpolate and exact.")
    return "nearest" if nearest else "interpolate" if interpolate else "exact" if exact else "refuse"


def label_text(study: Study, name: str, value: Any) -> str:
    return with_unit(value, study.units[name] or "1") if name in study.units else str(value)


def _items(spec: Any) -> list[Any]:
    if isinstance(spec, str):
        return spec.split(",")
    items = np.ravel(np.asarray(spec, dtype=object)).tolist()
    if not items:
        raise InputError("the list is empty. Give at least one value.")
    return items


def _numbers(items: list[Any], unit: str, name: str) -> list[float]:
    """A unit after the last value serves all: 12,14,16 in."""
    if any(map(read_stirrups, items)):
        raise InputError("a selection takes the spacing and the bar apart. Give a number.")
    bare = "" if read_notation(items[-1], name, unit) else split_quantity(items[-1])[1]
    return [convert(item, unit, bare, name=name) for item in items]


def _in_range(study: Study, dimension: Dimension, spec: str | slice) -> Array:
    ends = [spec.start, spec.stop] if isinstance(spec, slice) else [end.strip() or None for end in spec.split(":")]
    if len(ends) != 2 or getattr(spec, "step", None) is not None:
        raise InputError(f"{shown(spec)} is not a range. Write low:high; either end may be left out.")
    name, labels = dimension.name, dimension.labels
    given = [end for end in ends if end is not None]
    numbers = iter(_numbers(given, study.units.get(name, ""), name) if given else [])
    low = labels.min() if ends[0] is None else next(numbers)
    high = labels.max() if ends[1] is None else next(numbers)
    low, high = (labels[at] if (at := _on_grid(labels, end)) is not None else end for end in (low, high))
    positions = np.flatnonzero((labels >= low) & (labels <= high))
    span = f"the axis runs from {label_text(study, name, labels.min())} to {label_text(study, name, labels.max())}"
    if not positions.size:
        raise InputError(f"no grid value lies from {low:g} to {high:g}; {span}. Widen the range, low end first.")
    if low < labels.min() or high > labels.max():
        notify(f"{name}: {span}, which covers only part of the range asked for.")
    return positions


def _on_grid(labels: Array, value: float) -> int | None:
    gaps = np.abs(labels - value)
    at = int(gaps.argmin())
    runner_up = np.partition(gaps, 1)[1] if len(gaps) > 1 else np.inf
    close = max(AS_PRINTED * abs(value), 1e-14 * np.abs(labels).max())
    return at if gaps[at] <= min(close, 0.01 * runner_up) else None


def _neighbours(study: Study, dimension: Dimension, value: float) -> tuple[int, int]:
    labels = dimension.labels
    below, above = np.flatnonzero(labels < value), np.flatnonzero(labels > value)
    if not below.size or not above.size:
        asked, low, high = (label_text(study, dimension.name, each) for each in (value, labels.min(), labels.max()))
        raise InputError(
            f"{asked} is outside the axis, which runs from {low} to {high}. "
            "Choose a value within it, or use --exact to run the kernel there."
        )
    return int(below[labels[below].argmax()]), int(above[labels[above].argmin()])


def _position(study: Study, dimension: Dimension, value: float, between: Between) -> int:
    if (at := _on_grid(dimension.labels, value)) is not None:
        return at
    pair = _neighbours(study, dimension, value)
    asked, low, high = (label_text(study, dimension.name, each) for each in (value, *dimension.labels[list(pair)]))
    if between != "nearest":
        raise InputError(
            f"{asked} lies between the grid values {low} and {high}. "
            "Choose one of them, or use --nearest, --interpolate or --exact."
        )
    at = min(pair, key=lambda position: abs(dimension.labels[position] - value))
    notify(f"{dimension.name}: {low if at == pair[0] else high} is used, the nearest grid value to {asked}.")
    return at


def _cases(dimension: Dimension, spec: Any) -> Array:
    position = {label: at for at, label in enumerate(dimension.labels.tolist())}
    names = [spec] if isinstance(spec, str) and spec in position else [str(item).strip() for item in _items(spec)]
    if unknown := [name for name in names if name not in position]:
        raise InputError(f"there is no {dimension.name} {shown(unknown[0])}. {suggestion(unknown[0], position)}")
    return np.array([position[name] for name in dict.fromkeys(names)])


@dataclass(frozen=True)
class Interpolated(Source):
    """Stored values between grid points, linear along each axis (in the logarithm, along a log axis)."""

    brackets: Mapping[int, tuple[Array, Array, Array]] = field(default_factory=dict)  # axis -> below, above, weight

    @cached_property
    def units(self) -> dict[str, str]:
        return Source(self.study).units | {"mode_change": TRUTH}

    def results_behind(self, names: Any) -> set[str]:
        return super().results_behind(names) | ({"mode_change"} & set(names))

    @property
    def stored(self) -> tuple[str, ...]:
        return (*self.study.outputs, "mode_change")

    def runs(self, index: list[Array]) -> list[list[Array]]:
        return Source(self.study).runs(index)

    def receipt(self, part: Any) -> Any:
        return None

    def read(self, variable: str, index: Index) -> Array:
        assert self.cube
        wide, weights = list(index), {}
        for axis, (below, above, weight) in self.brackets.items():
            wide[axis] = np.concatenate([below[index[axis]], above[index[axis]]])
            weights[axis - len(index)] = weight[index[axis]].reshape([-1] + [1] * (len(index) - 1 - axis))
        name = "mode" if variable == "mode_change" else variable
        values = Source(self.cube.study, self.cube).fetch([name], wide)[name]
        changed = np.zeros(values.shape, dtype=bool)
        for axis, weight in weights.items():
            low, high = np.split(values, 2, axis)
            changed = np.logical_or(*np.split(changed, 2, axis)) | (low != high)
            if name == "mode":
                values = np.where(weight < 0.5, low, high)
            else:
                values = low | high if name == "flags" else np.where(low == high, low, low + weight * (high - low))
        return changed if variable == "mode_change" else values


def _bracket(study: Study, dimension: Dimension, values: list[float]) -> tuple[Array, Array, Array]:
    rows = []
    scale = np.log if dimension.scale == "log" else np.asarray
    for value in values:
        at = _on_grid(dimension.labels, value)
        below, above = (at, at) if at is not None else _neighbours(study, dimension, value)
        low, middle, high = scale([dimension.labels[below], value, dimension.labels[above]])
        rows.append((below, above, 0.0 if below == above else (middle - low) / (high - low)))
    below_all, above_all, weights = map(np.array, zip(*rows, strict=True))
    return below_all, above_all, weights


def _with_constant(study: Study, name: str, spec: Any, between: Between) -> Study:
    """For a name that is no dimension: it must be a constant, and have this value unless the kernel is to run."""
    if name not in study.units:
        raise InputError(f"this is not a dimension. {suggestion(name, study.dims)}")
    if name in study.found_names:
        raise InputError("it follows from `solve`. Select by a condition on it, with --where.")
    if name in study.scattered_names:
        raise InputError("it is random, and has no one value at a point. Select by a dimension.")
    if study.depends_on[name]:
        raise InputError(
            f"it follows from {listed(sorted(study.depends_on[name]))}. Select by that, or use --where '{name} == ...'."
        )
    value, held = _numbers([spec], study.units[name], name)[0], float(study.resolve({})[name])
    if abs(value - held) <= AS_PRINTED * abs(held):
        return study
    alternative = study.model.inputs[name].alternative if name in study.model.inputs else ""
    if between != "exact" or (alternative and name in study.defaults):
        fix = f"Give {alternative} instead" if between == "exact" else "Use --exact to run the kernel at another value"
        raise InputError(f"it is {label_text(study, name, held)} throughout this study. {fix}.")
    formulas = {each: text for each, text in study.formulas.items() if each != name}
    units = {**study.given_units, name: study.units[name]}
    return replace(study, constants={**study.constants, name: value}, formulas=formulas, given_units=units)


def spelled(study: Study, selection: Mapping[str, Any]) -> dict[str, Any]:
    names = {fold(name): name for name in (*study.units, *study.dims)}
    return {names.get(fold(name), name): spec for name, spec in selection.items()}


def merged(select: Any, selection: Mapping[str, Any]) -> dict[str, Any]:
    """A function's `select` and its further keywords, as one selection."""
    if select is not None and (is_frame(select) or not hasattr(select, "keys")):
        raise InputError(
            "select: give `name: value` entries, as in {'width': 300}. For a table of points, use `at` in sweep.query."
        )
    return {**({} if select is None else select), **selection}


def narrow(source: Source, selection: Mapping[str, Any], between: Between = "refuse") -> tuple[Source, list[Array]]:
    """The source to read from, and for each of its dimensions the positions that were selected."""
    with about("between"):
        read_choice(between, ("refuse", "nearest", "interpolate", "exact"))
    if paired := paired_arrays(selection):
        raise InputError(f"{listed(paired)} share a dimension, and so list points. Only `query` takes those.")
    if between == "interpolate" and source.cube is None:
        between = "exact"
    study = original = source.study
    index = list(map(counting, study.shape))
    brackets = {}
    for name, spec in spelled(study, selection).items():
        with about(name):
            if name not in study.dims:
                study = _with_constant(study, name, spec, between)
                continue
            axis, dimension = study.dims.index(name), study.dimension(name)
            if dimension.has_names:
                index[axis] = _cases(dimension, spec)
                continue
            if isinstance(spec, slice) or (isinstance(spec, str) and ":" in spec):
                index[axis] = _in_range(study, dimension, spec)
                continue
            values = list(dict.fromkeys(_numbers(_items(spec), study.units.get(name, ""), name)))
            off_grid = dimension.is_axis and any(_on_grid(dimension.labels, value) is None for value in values)
            if not (off_grid and between in ("exact", "interpolate")):
                index[axis] = np.array(list(dict.fromkeys(_position(study, dimension, v, between) for v in values)))
                continue
            if between == "interpolate":
                brackets[axis] = _bracket(study, dimension, values)
            elif min(values) < dimension.labels.min() or max(values) > dimension.labels.max():
                notify(f"{name}: this is outside the axis; the kernel was run there.")
            moved = replace(dimension, labels=np.array(values), columns={name: np.array(values)})
            study = replace(study, dimensions=tuple(moved if each is dimension else each for each in study.dimensions))
            index[axis] = np.arange(len(values))
    if brackets:
        return Interpolated(study, source.cube, brackets), index
    if study is not original:
        checks.check_study(study, set(study.units), None)
    if source.cube and between == "exact":
        source.cube.warn_if_stale()
    return (Source(study) if between == "exact" else source).scanning(index), index
