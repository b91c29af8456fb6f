"""Settles every dimension of a chart: drawn along an axis, spread over curves or panels, or fixed."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..equations.declaration import FIRST_MODE
from ..errors import CubeError, InputError, about, listed, notify, suggestion
from ..notation.spelling import read_choice
from ..notation.units import conversion, display_unit, with_unit
from ..queries.beams import under
from ..queries.named_values import Source
from ..queries.opening import open_source
from ..queries.selection import Between, narrow, spelled
from ..study.expressions import Expression
from ..study.model_lookup import known_parameters
from ..study.reliability import BIT, NOTIONAL
from ..study.solving import TARGET_BETA
from ..validation.lab_sets import bias_text
from .scene import OUT_OF_RANGE, Axis
from .tabulated import Tabulated

MOST_PANELS = 24
_VERIFIED_POINTS = 4_000_000


def spoken(name: str) -> str:
    return name.replace("_", " ") if name.isidentifier() else name


class Limit(NamedTuple):
    """The line that parts passing from failing."""

    name: str
    level: float
    legend: str


class View:
    def __init__(
        self,
        cube: Any,
        selection: Mapping[str, Any],
        between: Between,
        system: str,
        roles: Mapping[str, str | None],
        ignore: Sequence[str] = (),
        keep: Sequence[str] = (),
        target: float | None = None,
    ) -> None:
        """`roles` maps x, y, by, row and col to dimensions. Those in `ignore` play no part in the chart.

        Those in `keep` keep all their selected values.
        """
        display_unit("1", system)
        opened = open_source(cube)
        self.source, index = narrow(opened, selection, between)
        self.study, self.system = self.source.study, system
        self.positions = dict(zip(self.study.dims, index, strict=True))
        self.roles: dict[str, str] = {}
        for role, name in roles.items():
            if name is not None:
                self._assign(role, name)
        chosen, guessed = spelled(self.study, selection), list[str]()
        for name, part in self.positions.items():
            role = next((role for role, each in self.roles.items() if each == name), "")
            if role in ("by", "row", "col") and name not in chosen:
                most = 8 if role == "by" else 3
                self.positions[name] = part[np.unique(np.linspace(0, len(part) - 1, most).round().astype(int))]
            elif not role and len(part) > 1 and name not in keep:
                if name in chosen and name not in ignore:
                    raise InputError(f"{name}: a chart needs one value of it. For several, use --by, --col or --row.")
                self.positions[name] = part[[(len(part) - 1) // 2]]
                guessed += [] if name in ignore else [self.setting(name, self.positions[name][0])]
        if guessed:
            notify(f"Taken at their middle values: {', '.join(guessed)}. Choose others with name=value.")
        self.ignored, self.limit = ignore, Limit("utilisation", 1.0, "utilisation 1")
        if self.study.reliability:
            self.source = Tabulated(self.study, self.source.cube, list(self.positions.values()))
            target = (self.study.solve.limit if self.study.solve else TARGET_BETA) if target is None else target
            self.limit = Limit("beta", target, f"target β {target:g}")
        elif target is not None:
            raise InputError("target: it is a β, and this study has no `reliability`. Leave it out.")

    def _assign(self, role: str, name: str) -> None:
        with about(role):
            if name in self.study.units and name not in self.study.dims:
                raise InputError(f"{name} is not a dimension of this study. Choose from: {listed(self.study.dims)}.")
            name = read_choice(name, self.study.dims)
            if name in self.roles.values():
                raise InputError(f"{name} is used twice. Give each role its own dimension.")
        self.roles[role] = name

    def continuous(self, role: str) -> str:
        if role not in self.roles:
            raise InputError(f"This chart needs --{role}. {suggestion('', self.study.dims)}")
        name = self.roles[role]
        if not self.study.dimension(name).is_axis or len(self.positions[name]) < 2:
            raise InputError(f"{role}: {name} is not an axis with two or more values. Choose another dimension.")
        return name

    def labels(self, name: str) -> Array:
        return self.study.dimension(name).labels[self.positions[name]]

    def is_log(self, name: str) -> bool:
        return self.study.dimension(name).scale == "log"

    def unit(self, held: str) -> str:
        return display_unit(held or "1", self.system)

    def factor(self, held: str) -> float:
        return conversion(held or "1", self.unit(held))

    def title(self, name: str, held: str) -> str:
        unit = self.unit(held)
        return spoken(name) + ("" if unit == "1" else f" ({unit})")

    def quantity(self, value: float, held: str, digits: int = 4) -> str:
        return with_unit(value * self.factor(held), self.unit(held), digits)

    def axis(self, name: str) -> Axis:
        held = self.study.units[name]
        shown = self.labels(name) * self.factor(held)
        return Axis(self.title(name, held), shown.min(), shown.max(), self.is_log(name))

    def label(self, name: str, position: int) -> str:
        value = self.study.dimension(name).labels[position]
        return self.quantity(value, self.study.units[name]) if name in self.study.units else str(value)

    def setting(self, name: str, position: int) -> str:
        return f"{spoken(name)} {self.label(name, position)}"

    def fixed(self, at: Mapping[str, int]) -> dict[str, Any]:
        """The columns' values, at these positions and the fixed ones."""
        index = [np.array([at.get(name, part[0])]) for name, part in self.positions.items()]
        return {name: column.item() for name, column in self.study.columns_at(index).items()}

    @property
    def columns(self) -> int:
        count = len(self.positions[self.roles["col"]]) if "col" in self.roles else 1
        return count if "row" in self.roles or count <= 4 else 3

    def panels(self) -> Iterator[tuple[str, dict[str, int]]]:
        names = [self.roles[role] for role in ("row", "col") if role in self.roles]
        places = list(product(*(self.positions[name].tolist() for name in names)))
        if len(places) > MOST_PANELS:
            raise InputError(f"That makes {len(places)} panels; the most is {MOST_PANELS}. Select fewer values.")
        for place in places:
            at = dict(zip(names, place, strict=True))
            yield ", ".join(self.setting(*each) for each in at.items()), at

    def value(self, text: str) -> Expression:
        with about("value"):
            return self.source.expression(text)

    def default_value(self) -> str:
        """A capacity, unless every axis changes the loads: a capacity is then the same all along a ray."""
        study, values = self.study, self.study.resolve(self.fixed({}))
        moving = frozenset[str]().union(*(study.depends_on[load] for load in study.model.load_names))
        if study.solve or study.reliability:
            return "required" if study.solve else "beta"
        if self.roles.get("x") == "case":
            return "utilisation"
        if all(self.roles[role] in moving - set(study.beam_dims) for role in ("x", "y") if role in self.roles):
            return "utilisation"
        acting = [
            load
            for load in study.model.load_names
            if values[load] != 0 or study.depends_on[load] & {*self.roles.values()}
        ]
        return f"{acting[0]}_capacity" if acting else "utilisation"

    def verify(self) -> None:
        """A chart is drawn by the kernel. Reading the same points from the cube shows damage, or other equations."""
        source, index = self.source, list(self.positions.values())
        if source.cube is None or self.study.reliability or np.prod([len(part) for part in index]) > _VERIFIED_POINTS:
            return
        if source.cube.same_equations:
            source.cube.check_chunks(source.stored[:2], index)
            return
        stored = source.fetch(source.stored[:2], index)
        fresh = Source(self.study).fetch(list(stored), index)
        if not all(np.allclose(stored[name], fresh[name], rtol=1e-5, equal_nan=True) for name in stored):
            raise CubeError(
                "The installed equations give other values than this cube holds, so its chart would not show it. "
                "Run the study again with --overwrite, or use --exact to chart the installed equations."
            )

    def caption(self, leave_out: Sequence[str] = ()) -> str:
        study, parts = self.study, []
        values = study.resolve(self.fixed({}))
        moving, known = {*self.roles.values(), *self.ignored}, known_parameters(study.model)
        named = [each.name for each in study.dimensions if each.labels.dtype == object and each.name not in moving]
        parts += [self.setting(name, self.positions[name][0]) for name in named]
        parts += (
            [f"{study.model.solved.name} {study.sizing.text}"]
            if study.sizing and study.model.solved and not study.solve
            else []
        )
        used = {
            name for each in study.expressions.values() for name in each.names if each.text in study.formulas.values()
        }
        for name in (*study.given_units, *study.formulas):
            if (
                name in leave_out
                or name not in {*known, *used, *study.distributions, *study.dims}
                or name == "required"
            ):
                continue
            if study.reliability and name in study.random_names:
                if name in study.distributions:
                    quantity = partial(self.quantity, held=study.units[name])
                    parts.append(f"{spoken(name)} {study.distributions[name].text(quantity)}")
            elif study.solve and name == study.solve.name:
                ends = " to ".join(self.quantity(end, study.units[name]) for end in study.solve[1:3])
                parts.append(f"{spoken(name)} sought from {ends}, for a {study.solve.aim} of {study.solve.limit:g}")
            elif not study.depends_on[name] & moving and name not in study.solved_names:
                parts.append(f"{spoken(name)} {self.quantity(float(values[name]), study.units[name])}")
            elif name in study.formulas:
                parts.append(f"{name} = {study.formulas[name]}")
        usual = {option.name: option.choices[0] for option in study.model.options if option.choices}
        parts += [f"{spoken(name)} {value}" for name, value in study.options.items() if value != usual.get(name)]
        return "; ".join([*parts, "other parameters at their defaults"]) + "."

    def bias(self, modes: Collection[int]) -> str:
        """`modes` are the codes that the chart shows."""
        solid = not self.study.resolve(self.fixed({})).get("web_thickness")
        return bias_text(self.study, [self.study.model.mode_names[code] for code in modes], solid)

    def credit(self, modes: Collection[int] = ()) -> str:
        if self.study.reliability:
            return f"Judged by {self.study.model_name}, and interpolated between grid points. {NOTIONAL}"
        return f"{self.study.model.source}; {self.study.model.basis}. {self.bias(modes)}".strip()

    def under(self, model: str) -> "View":
        """The same chart of another model, from its equations."""
        if (study := under(self.study, model)) is self.study:
            return self
        other = copy(self)
        other.source, other.study = Source(study), study
        return other

    def name_of(self, text: str) -> str:
        if self.study.reliability and text == "beta":
            return "reliability index β"
        return (
            f"{spoken(self.study.model.solved.name)} required"
            if self.study.model.solved and text == "required"
            else text
        )

    def minimum_mask(self, value: Expression) -> int:
        """The flags that say that a code asks for more than the strength does."""
        solve, flags = self.study.solve, self.study.model.flags
        if not solve or not self.source.results_behind(value.names) & {"required"}:
            return 0
        return sum(1 << bit for bit, flag in enumerate(flags) if solve.name in flag.limits)

    def range_mask(self, value: Expression) -> int:
        """The flags are of the steel that is given, which a chart of the steel needed does not show."""
        if self.study.reliability:  # sampling does not rest on an exact design point
            harmless = BIT["not_converged"] * (self.study.reliability["method"] != "form")
            return self.study.model.flag_mask("out_of_range") & ~harmless
        needs = any(name.endswith("_needed") for name in value.names) and self.study.model.factored
        return 0 if needs else self.study.model.flag_mask("out_of_range") & ~self.minimum_mask(value)

    def range_legend(self, value: Expression, flags: Array) -> str:
        if not self.study.reliability:
            return OUT_OF_RANGE
        raised = int(np.bitwise_or.reduce(flags, None)) & self.range_mask(value)
        return f"flagged {listed(self.study.model.flag_names(raised))}"

    def obstacles(self, value: Expression, values: Mapping[str, Any]) -> Array:
        """Where no value serves, the code of the mode that prevents it; elsewhere 0."""
        model, found = self.study.model, np.zeros(np.shape(values["mode"]), dtype=np.uint8)
        if "required" in values:
            found = np.where(np.isnan(values["required"]) & (values["mode"] >= FIRST_MODE), values["mode"], found)
        for name in value.names:
            if name.endswith("_needed") and "strut" in model.mode_names:
                found = np.where(np.isinf(values[name]), model.mode_names.index("strut"), found)
        return found

    def names_behind(self, value: Expression) -> set[str]:
        return {self.limit.name, "mode", "flags", *value.names, *self.source.results_behind(value.names) & {"required"}}
