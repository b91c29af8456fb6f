"""A study, ready to give the inputs and results of any of its points."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Array
from ..chance.random_parameters import Distribution, deviate_of
from ..equations.declaration import EXCLUDED, Model, Parameter
from ..equations.expressions import TRUTH, Expression, names_in, read_expression
from ..errors import InputError, about
from ..kernels.compute import Grid, compute
from ..kernels.tracing import at_given_loads, fingerprint
from ..notation.units import BARE
from ..theories.model_lookup import configured_model, find_model, known_parameters
from ..theories.stored_theory import from_data, graph_of
from .solving import Solve, searching, with_results

Index = Sequence[slice | Array]  # for each dimension, the positions wanted


@dataclass(frozen=True, eq=False)
class FieldsOnly:
    """Pickles without its cached expressions, which are closures; a worker works them out again."""

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}


@dataclass(frozen=True, eq=False)
class Dimension:
    """An axis has one column, of its own name. `case` and `sample` have one for each parameter that they set."""

    name: str
    labels: Array
    columns: Mapping[str, Array]
    scale: str = "linear"

    @property
    def is_axis(self) -> bool:
        return self.name in self.columns

    @property
    def is_stored(self) -> bool:
        """More samples than this are drawn again from their seed, and have no coordinates."""
        return self.name != "sample" or len(self) * max(len(self.columns), 10) <= limits.POINTS_IN_MEMORY

    def in_rising_order(self, positions: Array) -> Array:
        """These positions, sorted by their values. Cases have no order, and stay as they are."""
        return positions[np.argsort(self.labels[positions])] if self.is_axis else positions

    def __len__(self) -> int:
        return len(self.labels)


@dataclass(frozen=True, eq=False)
class Study(FieldsOnly):
    """What the user gave, in the usual units. Defaults and derived values are worked out from it."""

    model_name: str
    options: Mapping[str, Any]
    constants: Mapping[str, float]
    formulas: Mapping[str, str]
    dimensions: tuple[Dimension, ...]
    given_units: Mapping[str, str]  # of constants and numeric columns
    where: str | None = None
    outputs: tuple[str, ...] = ("utilisation", "mode")
    precision: str = "float32"
    distributions: Mapping[str, Distribution] = field(default_factory=dict)
    samples: Mapping[str, Any] | None = None
    readings: tuple[Mapping[str, Any], ...] = ()  # how each column of the table of cases was read
    solve: Solve | None = None  # its parameter is among the constants, at the second end of its range
    implied: Mapping[str, str] = field(default_factory=dict)  # formulas in place of defaults, from written bars
    theory: str = ""  # the graph of a model that is not ours
    bars: Mapping[str, Sequence[str]] = field(default_factory=dict)  # how the config wrote each area's values
    pass_or_fail: bool = False  # `utilisation` then only tells on which side of 1 the true one lies
    reliability: Mapping[str, Any] | None = None  # only in a ReliabilityStudy
    designed_by: tuple[Mapping[str, Any], ...] = ()  # each code's entry, as it is stored
    sizing: Expression | None = None  # what they give, which expressions call `required`
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # each name's `label` and `math`

    @cached_property
    def beam_model(self) -> Model:
        """The theory or code itself."""
        return from_data(self.theory) if self.theory else configured_model(find_model(self.model_name), self.options)

    @cached_property
    def model(self) -> Model:
        return self._with_results()

    def _with_results(self) -> Model:
        sized = self._parameter(self.designed_by[0]["solve"]["for"]) if self.designed_by else None
        if not self.solve:
            return with_results(self.beam_model, sized)
        return with_results(self.beam_model, self._parameter(self.solve.name), sized)

    def _parameter(self, name: str) -> Parameter:
        own = Parameter(name, self.given_units.get(name, BARE), name)
        return known_parameters(self.beam_model).get(name, own)

    @property
    def equations(self) -> str:
        """A fingerprint, by which a worker knows that it has the same."""
        return fingerprint(self.beam_model, self.outputs)

    @property
    def cost(self) -> int:
        """Of a point, in evaluations of the model."""
        return 1

    def under(self, model: Model, options: Mapping[str, Any]) -> "Study":
        return replace(self, model_name=model.name, options=options, theory=graph_of(model, options))

    @cached_property
    def solved_names(self) -> tuple[str, ...]:
        return self.following([self.solve.name] if self.solve else [])

    @cached_property
    def random_names(self) -> tuple[str, ...]:
        return self.following([*self._deviates, *self.distributions])

    def behind(self, name: str) -> set[str]:
        """This name, and all from which it follows."""
        names = {name}
        for each, expression in reversed(self.expressions.items()):
            names |= expression.names if each in names else set()
        return names

    def following(self, first: Iterable[str]) -> tuple[str, ...]:
        """These names, and all that follow from them."""
        names = list(first)
        for name, expression in self.expressions.items():
            names += [name] * bool(name not in names and expression.names & set(names))
        return tuple(names)

    @cached_property
    def kernel_model(self) -> Model:
        if not self.solve:
            return at_given_loads(self.beam_model) if self.pass_or_fail else self.beam_model
        formulas = tuple((name, self.expressions[name].text) for name in self.solved_names[1:])
        return searching(self.model, self.solve, formulas, tuple(self.units.items()))

    def at_required(self, given: Mapping[str, Any], required: Any) -> dict[str, Any]:
        """Every named value, for the beam that the other results are of."""
        assert self.solve
        others = {name: value for name, value in given.items() if name not in self.solved_names}
        return self.resolve(others | {self.solve.name: np.where(np.isnan(required), self.solve.end, required)})

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.dimensions))

    @property
    def dims(self) -> tuple[str, ...]:
        return tuple(dimension.name for dimension in self.dimensions)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def dimension(self, name: str) -> Dimension:
        return self.dimensions[self.dims.index(name)]

    @cached_property
    def defaults(self) -> dict[str, Any]:
        given = {*self.given_units, *self.formulas}
        return {name: self.implied.get(name, p.default) for name, p in self.model.inputs.items() if name not in given}

    @property
    def unchecked(self) -> dict[str, str]:
        """The table's columns of forces that no equation reads, such as the weak axis's, and their headers."""
        return {each["unchecked"]: each["header"] for each in self.readings if "unchecked" in each}

    @cached_property
    def formula_names(self) -> set[str]:
        """All that the user's own expressions use."""
        terms = [text for each in self.distributions.values() for text in each.formulas.values()]
        texts = filter(None, (*self.formulas.values(), *terms, self.where))
        return {name for text in texts for name in names_in(text)}

    @cached_property
    def _undrawn(self) -> dict[str, Distribution]:
        """Those that are no column of samples. Each is an expression of its deviate, which is 0 unless it is given."""
        drawn = self.dimension("sample").columns if "sample" in self.dims else {}
        return {name: each for name, each in self.distributions.items() if name not in drawn}

    @cached_property
    def _deviates(self) -> dict[str, float]:
        return dict.fromkeys(map(deviate_of, self._undrawn), 0.0)

    @cached_property
    def expressions(self) -> dict[str, Expression]:
        """The user's formulas and the defaults that follow other values, each after those that it uses."""
        texts = {name: text for name, text in self.defaults.items() if isinstance(text, str)} | dict(self.formulas)
        known = known_parameters(self.model)
        units = {name: known[name].unit for name in self.defaults if name not in texts} | dict(self.given_units)
        worked_out, graph = {*texts, *self._undrawn, *["required"] * bool(self.sizing)}, {}
        for name in [*texts, *self._undrawn]:
            with about(f"parameters.{name}"):
                own = [texts[name]] if name in texts else self._undrawn[name].formulas.values()
                graph[name] = sorted({used for text in own for used in names_in(text, [*units, *texts])} & worked_out)
        graph |= {"required": sorted(self.sizing.names & worked_out)} if self.sizing else {}
        try:
            order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            circle = " -> ".join(reversed(error.args[1]))
            raise InputError(f"parameters: the expressions are circular: {circle}. Give one of them a value.") from None
        expressions = {}
        for name in order:
            with about(f"parameters.{name}"):
                # Names later in the order are listed only so that a misspelling can be matched to them.
                scope, unit = dict.fromkeys(texts, BARE) | units, known[name].unit if name in known else None
                if name in texts:
                    expressions[name] = read_expression(texts[name], scope, unit)
                elif name in self._undrawn:
                    expressions[name] = self._undrawn[name].expression(name, scope, unit or units[name] or None)
                elif self.sizing:
                    expressions[name] = self.sizing
            units[name] = expressions[name].unit
        return expressions

    @cached_property
    def units(self) -> dict[str, str]:
        """Of every number that has a name in this study."""
        derived = {name: expression.unit for name, expression in self.expressions.items()}
        return {name: self.model.inputs[name].unit for name in self.defaults} | dict(self.given_units) | derived

    @cached_property
    def condition(self) -> Expression | None:
        with about("where"):
            return None if self.where is None else read_expression(self.where, self.units, TRUTH)

    @cached_property
    def depends_on(self) -> dict[str, frozenset[str]]:
        """The dimensions along which each name varies."""
        found = dict.fromkeys([*self.units, *self._deviates], frozenset[str]())
        found |= {name: frozenset([dimension.name]) for dimension in self.dimensions for name in dimension.columns}
        for name, expression in self.expressions.items():
            found[name] = frozenset[str]().union(*(found[used] for used in expression.names))
        return found

    @cached_property
    def beam_dims(self) -> tuple[str, ...]:
        """Those that change the beam; along the others, only loads change."""
        varying = frozenset[str]().union(*(self.depends_on[p.name] for p in self.model.parameters if not p.grows))
        return tuple(name for name in self.dims if name in varying)

    @cached_property
    def _input_axes(self) -> dict[str, int]:
        return {
            name: sum(1 << self.dims.index(dim) for dim in self.depends_on[name]) for name in self.kernel_model.inputs
        }

    def ordered(self, dims: Sequence[str]) -> "Study":
        return replace(self, dimensions=tuple(map(self.dimension, dims)))

    def columns_at(self, index: Index, only: Collection[str] | None = None) -> dict[str, Array]:
        """The numeric columns at these positions, shaped to broadcast against each other."""
        found = {}
        for axis, (dimension, positions) in enumerate(zip(self.dimensions, index, strict=True)):
            shape = [-1 if other == axis else 1 for other in range(len(index))]
            for name, column in dimension.columns.items():
                if name in self.given_units and (only is None or name in only):
                    found[name] = column[positions].reshape(shape)
        return found

    def shape_of(self, index: Index) -> tuple[int, ...]:
        sides = zip(self.shape, index, strict=True)
        return tuple(len(range(size)[part] if isinstance(part, slice) else part) for size, part in sides)

    def resolve(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every named value, from those of the columns. A given value stands above a constant or a formula."""
        values = {name: value for name, value in self.defaults.items() if not isinstance(value, str)}
        values |= {**self._deviates, **self.constants, **given}
        for name, expression in self.expressions.items():
            if name not in given and expression.names <= values.keys():
                values[name] = expression(values)
        return values

    def compute(
        self,
        given: Mapping[str, Any],
        outputs: Collection[str] = (),
        shape: tuple[int, ...] | None = None,
        precision: str = "float64",
        block: tuple[int, ...] | None = None,
        exclude: bool = True,
        among: int = 0,
        with_mode: bool = True,
    ) -> dict[str, Array]:
        """Results at any values of the columns, on or off the grid.

        With `block`, they are a part of the grid. `among` counts the points of the whole job that this is a part of.
        """
        values = self.resolve(given)
        shape = np.broadcast_shapes(*map(np.shape, given.values())) if shape is None else shape
        grid = None if block is None else Grid(block, self._input_axes)
        model, among = self.kernel_model, among or (self.size if grid else 0)
        # A chart moves from one value of a dimension to the next.
        fixed = [name for name in model.inputs if self.depends_on[name] and np.ndim(values[name]) == 0]
        changing = [name for name in fixed if values[name] != 0] if shape and not grid else []
        results = compute(model, values, shape, outputs, precision, grid, among, changing, with_mode)
        if self.sizing and "required" in outputs:
            results["required"] = np.broadcast_to(values["required"], shape).astype(precision)
        return self._without_excluded(results, values) if exclude else results

    def _without_excluded(self, results: dict[str, Array], values: Mapping[str, Any]) -> dict[str, Array]:
        if self.condition and np.any(left_out := ~self.condition(values)):
            for name, array in results.items():
                blank = {"mode": EXCLUDED, "flags": 0}.get(name, np.nan)
                np.copyto(array, array.dtype.type(blank), where=left_out)
        return results
