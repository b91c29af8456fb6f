"""Named values over a study's grid: read from its cube where they are stored, else worked out."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import le
from typing import Any, TypeVar

import numpy as np

from ..arrays import LONG, Array, Span, counting
from ..cube.cube import Cube
from ..cube.layout import BLOCK_POINTS, pieces
from ..engine.admission import needs_of
from ..engine.dispatch import Cluster, Threads, stream
from ..equations.declaration import FIRST_MODE, Model
from ..equations.expressions import TRUTH, Expression, names_in, read_expression
from ..errors import InputError, about
from ..notation.spelling import read_choice
from ..study.inputs import FieldsOnly, Index
from ..study.other_models import under
from ..study.study import Study

Result = TypeVar("Result")
UNCHECKED = " unchecked"  # a name for whether a row of a table has a force that is not checked


def _scan_block(shape: Sequence[int], cost: int) -> tuple[int, ...]:
    # Along one long axis each input takes as much room as the results.
    room = 16 * max(shape, default=0) // max(math.prod(shape), 1)
    return pieces(shape, max(BLOCK_POINTS // max(cost, room), 1)).chunks


def _coded(texts: Array) -> tuple[list[str], Array]:
    if len(texts) > LONG:
        import pandas as pd

        positions, distinct = pd.factorize(np.asarray(texts))
        return distinct.tolist(), positions.astype(np.min_scalar_type(len(distinct)))
    codes = {text: at for at, text in enumerate(dict.fromkeys(texts.tolist()))}
    return list(codes), np.fromiter(map(codes.__getitem__, texts), np.int64, len(texts))


def ductile(model: Model, mode: Array, flags: Any) -> Array:
    by_code = np.array([False] * FIRST_MODE + [each.ductile for each in model.modes])
    return by_code[mode] & (flags & model.flag_mask("brittle") == 0)


@dataclass(frozen=True)
class Source(FieldsOnly):
    study: Study
    cube: Cube | None = None
    points: int = field(default=0, kw_only=True)  # how many are about to be asked for, which says if compiling pays
    block: tuple[int, ...] | None = field(default=None, kw_only=True)  # of a scan, whose parts then share one kernel
    formulas: Mapping[str, str] = field(default_factory=dict, kw_only=True)  # of columns that are expressions

    def scanning(self, index: list[Array]) -> "Source":
        """Made ready for all of these positions."""
        shape = [len(part) for part in index]
        block = self.cube.blocks.chunks if self.cube else _scan_block(shape, self.study.cost)
        return replace(self, points=math.prod(shape), block=block if math.prod(shape) > math.prod(block) else None)

    def pass_or_fail(self) -> "Source":
        """For a question that only compares the utilisation with 1, which needs no search for λ."""
        return self if "utilisation" in self.stored else replace(self, study=replace(self.study, pass_or_fail=True))

    @property
    def stored(self) -> tuple[str, ...]:
        return self.study.outputs if self.cube else ()

    @cached_property
    def layers(self) -> dict[str, tuple[str, int]]:
        """A name for each layer of a variable with a further dimension, such as utilisation_top or alpha_fc."""
        results, modes = self.study.results, self.cube.modes if self.cube else ()
        return {
            f"{name.removesuffix('_by_mode')}_{label}": (name, at)
            for name in results
            for at, label in enumerate(results.layers(name, modes))
        }

    @cached_property
    def _flags(self) -> dict[str, int]:
        return {
            flag.name: bit for bit, flag in enumerate(self.study.results.flags) if flag.name not in self.study.units
        }

    @cached_property
    def _texts(self) -> dict[str, tuple[int, Any, Array]]:
        """Text columns: their axis, their distinct values, and each row's position among those."""
        found: dict[str, tuple[int, Any, Array]] = {}
        for axis, dimension in enumerate(self.study.dimensions):
            if dimension.has_names:  # each is there once
                found[dimension.name] = (axis, dimension.labels, counting(len(dimension)))
            found |= {name: (axis, *_coded(each)) for name, each in dimension.columns.items() if each.dtype == object}
        return found

    @cached_property
    def units(self) -> dict[str, str]:
        """Of every number and condition that can be asked for by name."""
        study, units = self.study, dict(self.study.units)
        if study.draws:
            units[study.draws.name] = "1"
        units |= {name: each.unit for name, each in study.results.items() if name != "mode" and not each.over}
        for name, (result, at) in self.layers.items():
            layered = study.results[result]
            units[name] = study.units[layered.layers[at]] if layered.in_units_of_layers else "1"
        if not study.results.scattered:  # a random beam has no one way to fail
            units["ductile"] = TRUTH
        return units | dict.fromkeys(self._flags, TRUTH)

    @cached_property
    def labels(self) -> dict[str, Any]:
        """Variables whose values are positions in a list of names."""
        return {"mode": list(self.study.model.mode_names)} | {name: each[1] for name, each in self._texts.items()}

    @cached_property
    def _expressions(self) -> dict[tuple[str, str | None], Expression]:
        return {}

    @cached_property
    def _others(self) -> dict[str, "Source"]:
        return {}

    def under(self, model: str) -> "Source":
        """The same points under another model, from its kernel."""
        if model not in self._others:
            self._others[model] = Source(under(self.study, model), points=self.points, block=self.block)
        return self._others[model]

    def _of_other_models(self, names: Iterable[str]) -> dict[str, tuple["Source", str]]:
        """For each name such as `aci_318_19.utilisation`: the source that has it, and its name there."""
        found = {}
        for name in (name for name in names if "." in name and name not in self.study.units):
            model, _, own = name.partition(".")
            with about(name):
                other = self.under(model)
                found[name] = other, read_choice(own, [*other.units, "mode"])
        return found

    def unit_of(self, name: str) -> str:
        """Of anything that `fetch` takes. It is '' for a label."""
        if name in self.formulas and self.labels_of(name) is None:
            return self.expression(self.formulas[name]).unit
        return self.units.get(name, "")

    def is_mode(self, value: str) -> bool:
        """Whether it is the governing mode: this model's, or another's as in `ec2_2004.mode`."""
        return re.fullmatch(r"(\w+\.)?mode", value) is not None

    def labels_of(self, name: str) -> Any:
        """The names that the values of a column stand for, or None if they are numbers."""
        name = self.formulas.get(name, name)
        if re.fullmatch(r"\w+\.mode", name):
            return self.under(name.partition(".")[0]).labels["mode"]
        return self.labels.get(name)

    def expression(self, text: str, unit: str | None = None) -> Expression:
        if (text, unit) not in self._expressions:
            others = self._of_other_models(names_in(text))
            units = self.units | {name: other.units[own] for name, (other, own) in others.items() if own != "mode"}
            labels = self.labels | {name: other.labels[own] for name, (other, own) in others.items() if own == "mode"}
            found = read_expression(text, units, unit, labels)
            # An area of steel for each unit of length has the dimension of a length.
            used = {units.get(name) for name in found.names}
            if found.unit == "mm" and used & {"mm²/mm", "mm²"} and not re.search(r"sqrt|\*\*", text):
                found = replace(found, unit="mm²/mm")
            self._expressions[text, unit] = found
        return self._expressions[text, unit]

    def _spelled_out(self, names: Iterable[str]) -> set[str]:
        """With each column that is an expression replaced by the names that it uses."""
        known = [*self.units, *self.labels]
        used = [names_in(self.formulas[name], known) if name in self.formulas else {name} for name in names]
        return set[str]().union(*used)

    def _gathered(
        self, names: Collection[str], read: Callable[["Source", Collection[str]], dict[str, Any]]
    ) -> dict[str, Any]:
        """`read` gives some values of one source's own. This adds those of other models, and the expressions."""
        plain = self._spelled_out(names) if self.formulas else names
        others = self._of_other_models(plain)
        values = read(self, [name for name in plain if name not in others])
        for source in {id(source): source for source, _ in others.values()}.values():
            wanted = {name: own for name, (each, own) in others.items() if each is source}
            found = read(source, set(wanted.values()))
            values |= {name: found[own] for name, own in wanted.items()}
        texts = {name: self.formulas[name] for name in names if name in self.formulas}
        for name, text in texts.items():
            values[name] = values[text] if self.labels_of(name) is not None else self.expression(text)(values)
        return values

    def results_behind(self, names: Iterable[str]) -> set[str]:
        needed = set()
        for name in self._spelled_out(names):
            if name == "ductile":
                needed |= {"mode", "flags"} if self.study.results.flag_mask("brittle") else {"mode"}
            elif name in self.layers or name in self._flags:
                needed.add("flags" if name in self._flags else self.layers[name][0])
            elif name in self.study.results:
                needed.add(name)
            elif name in self.study.found_names:
                needed.update(self.study.results.of_found_inputs)
        return needed

    def derive(self, names: Iterable[str], values: Mapping[str, Any], results: Mapping[str, Array]) -> dict[str, Any]:
        found = {}
        if set(names) & set(self.study.found_names) - results.keys():
            values = {**values, **self.study.values_at(values, results)}
        for name in names:
            if name == "ductile":
                found[name] = ductile(self.study.model, results["mode"], results.get("flags", 0))
            elif name in self._flags:
                found[name] = results["flags"] >> self._flags[name] & 1 == 1
            elif name in self.layers and name not in values:
                found[name] = results[self.layers[name][0]][self.layers[name][1], ...]
            elif name in results or name in values:
                found[name] = results[name] if name in results else values[name]
            else:
                raise InputError(f"{name} is a label, and has no value here. Use an input or a result.")
        return found

    def at(self, names: Collection[str], given: Mapping[str, Any]) -> dict[str, Any]:
        """At any values of the columns, from the kernel."""
        return self._gathered(names, lambda source, own: source.own_at(own, given))

    def own_at(self, names: Collection[str], given: Mapping[str, Any]) -> dict[str, Any]:
        needed = self.results_behind(names)
        values = self.study.resolve_formulas(given)
        return self.derive(names, values, self.study.compute(given, needed) if needed else {})

    def receipt(self, part: Sequence[Array]) -> Any:
        """Of the block that holds this part, or None if the values are not a cube's."""
        return self.cube.receipt(self.cube.block_at(part)) if self.cube else None

    def read(self, variable: str, index: Index) -> Array:
        assert self.cube
        return self.cube.read(variable, index)

    def fetch(self, names: Collection[str], index: Index) -> dict[str, Any]:
        """On the grid. The values broadcast to the shape of the index."""
        return self._gathered(names, lambda source, own: source.own_on_grid(own, index))

    def own_on_grid(self, names: Collection[str], index: Index) -> dict[str, Any]:
        study, needed = self.study, self.results_behind(names)
        results, missing, inputs = {}, needed - set(self.stored), any(name in study.units for name in names)
        columns = study.columns_at(index) if missing or inputs or UNCHECKED in names else {}
        if missing:
            shape = study.shape_of(index)
            block = self.block if self.block and all(map(le, shape, self.block)) else None
            with_mode = "mode" in missing or not block
            results = study.compute(
                columns, missing, shape, block=block, points_in_job=self.points, with_mode=with_mode
            )
        results |= {name: self.read(name, index) for name in needed & set(self.stored)}
        values = study.resolve_formulas(columns) if inputs else {}
        for name in set(names) - study.units.keys() - results.keys():
            if name in self._texts:
                axis, _, codes = self._texts[name]
            elif study.draws and name == study.draws.name:
                axis, codes = study.dims.index(name), study.draws.labels
            else:
                continue
            values[name] = codes[index[axis]].reshape([-1 if at == axis else 1 for at in range(len(index))])
        if UNCHECKED in names:
            values[UNCHECKED] = np.asarray(sum(abs(columns[name]) > 1e-6 for name in study.unchecked)) > 0
        return self.derive(names, values, results)

    def runs(self, index: list[Array]) -> list[list[Array]]:
        """For each dimension, the positions in rising order, cut so that each combination is a bounded read."""
        if self.cube:
            return self.cube.runs(index)
        return list(map(in_runs, index, _scan_block([len(part) for part in index], self.study.cost)))

    def stream(self, function: Callable[[Any], Result], parts: Iterable[Any], client: Any = None) -> Iterator[Result]:
        """Give the function of each part, in order. It runs on threads, or on workers that are fit for this source."""
        if client is None:
            return stream(function, parts, Threads())
        return stream(function, parts, Cluster(client, needs_of(self.study, self.cube.folder if self.cube else None)))


def in_runs(positions: Array, length: int) -> list[Array]:
    if isinstance(positions, Span):
        return positions.cut(length)
    ordered = np.sort(positions)
    return [ordered[start : start + length] for start in range(0, len(ordered), length)]
