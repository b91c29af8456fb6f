"""Settles every dimension of a chart: drawn along an axis, spread over curves or panels, or fixed."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from functools import partial
from itertools import product
from operator import itemgetter
from typing import Any

import numpy as np

from ...arrays import Array
from ...equations.declaration import FIRST_MODE
from ...equations.expressions import Expression, split_label
from ...errors import CubeError, InputError, about, listed, notify, suggestion
from ...models import MODELS
from ...notation.spelling import fold, read_choice
from ...notation.units import display_unit
from ...queries.opening import open_source
from ...queries.selection import Between, narrow, spelled
from ...queries.source import Source
from ...study.other_models import under
from ...theories.model_lookup import known_parameters
from ...validation.lab_sets import bias_text
from ..tabulated import Tabulated
from .expression_axes import Course, course_of, dimension_behind
from .naming import Naming, model_words
from .scene import Axis
from .wording import as_plain, capitalised, spoken

MOST_PANELS = 24
_VERIFIED_POINTS = 4_000_000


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
        math: bool = False,
    ) -> None:
        """`roles` maps x, y, by, row and col to dimensions, or x and y to expressions.

        Those in `ignore` play no part in the chart.

        Those in `keep` keep all their selected values.
        """
        display_unit("1", system)
        opened = open_source(cube)
        self.source, index = narrow(opened, selection, between)
        self.study, self.system = self.source.study, system
        self.positions = dict(zip(self.study.dims, index, strict=True))
        self.naming = Naming(self.study, system, math)
        self.roles: dict[str, str] = {}
        self.axes: dict[str, tuple[str, Expression]] = {}  # for x and y: the user's label, and what the axis shows
        named = {role: split_label(str(text)) for role, text in roles.items() if text is not None}
        # An expression runs along a dimension that no other role has taken.
        for role in sorted(named, key=lambda role: fold(named[role][1]) not in map(fold, self.study.dims)):
            with about(role):
                self._assign(role, *named[role], taken=keep)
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
                guessed += [] if name in ignore else [f"{spoken(name)} {self.label(name, self.positions[name][0])}"]
        if guessed:
            notify(f"Taken at their middle values: {', '.join(guessed)}. Choose others with name=value.")
        self.ignored, self.limit = ignore, self.study.results.limit
        if self.study.cost > 1:
            self.source = Tabulated(self.study, self.source.cube, list(self.positions.values()))
        if target is not None:
            if not self.limit.is_a_target:
                raise InputError("target: it is a β, and this study has no `reliability`. Leave it out.")
            self.limit = self.limit.at(target)

    def _assign(self, role: str, label: str, text: str, taken: Sequence[str]) -> None:
        study = self.study
        is_a_quantity = text in self.source.units or not re.fullmatch(r"[\w ]+", text)
        if role in ("x", "y") and is_a_quantity and fold(text) not in map(fold, study.dims):
            expression, spoken_for = self.source.expression(text), {*taken, *self.roles.values()}
            free = [name for name, part in self.positions.items() if len(part) > 1 and name not in spoken_for]
            name = dimension_behind(self.source, expression, free)
        elif text in study.units and text not in study.dims:
            raise InputError(f"{text} is not a dimension of this study. Choose from: {listed(study.dims)}.")
        else:
            name = read_choice(text, study.dims)
            expression = Expression(name, frozenset([name]), study.units.get(name, ""), itemgetter(name))
        if name in self.roles.values():
            raise InputError(f"{name} is used twice. Give each role its own dimension.")
        self.roles[role], self.axes[role] = name, (label, expression)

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

    def course(self, role: str, at: Mapping[str, int]) -> Course:
        """Where the values of the dimension of x or y are drawn, with the other dimensions at these positions."""
        name, expression = self.continuous(role), self.axes[role][1]
        factor, labels = self.naming.factor(expression.unit), self.labels(name)
        if expression.text == name:
            return Course(ends := np.array([labels.min(), labels.max()]), ends * factor)
        with about(role):
            other = self.roles.get("y" if role == "x" else "x")
            is_a_result = self.source.results_behind(expression.names) or any("." in each for each in expression.names)
            if other and (is_a_result or any(other in self.study.depends_on[each] for each in expression.names)):
                raise InputError(f"{expression.text} changes with {other} too. Give each axis a dimension of its own.")
            return course_of(self.source, expression, name, labels, self.fixed(at), factor)

    def axis(self, role: str, courses: Sequence[Course]) -> Axis:
        (label, expression), shown = self.axes[role], np.concatenate([course.shown for course in courses])
        is_log = self.is_log(self.roles[role]) and shown.min() > 0
        return Axis(self.naming.title(expression.text, expression.unit, label), shown.min(), shown.max(), is_log)

    def heading(self, role: str) -> str:
        """What a table calls an axis: words alone, with the unit."""
        (label, expression), naming = self.axes[role], self.naming
        return as_plain(naming.title(expression.text, expression.unit, label or naming.words(expression.text)))

    def label(self, name: str, position: int) -> str:
        value = self.study.dimension(name).labels[position]
        if name in self.study.units:
            return self.naming.quantity(value, self.study.units[name], 5)
        is_a_model = self.study.dimension(name).labels_stand_alone and value in MODELS
        return model_words(MODELS[value]) if is_a_model else str(value)

    def setting(self, name: str, position: int) -> str:
        label = self.label(name, position)
        return label if self.study.dimension(name).labels_stand_alone else self.naming.setting(name, label)

    def labels_at(self, at: Mapping[str, int]) -> dict[str, Any]:
        return {name: self.study.dimension(name).labels[[position]].tolist()[0] for name, position in at.items()}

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
            return self.source.expression(split_label(text)[1])

    def default_value(self) -> str:
        """A capacity, unless every axis changes the loads: a capacity is then the same all along a ray."""
        study, values = self.study, self.study.resolve(self.fixed({}))
        moving = frozenset[str]().union(*(study.depends_on[load] for load in study.model.load_names))
        if study.results.answer:
            return study.results.answer
        if study.cases and self.roles.get("x") == study.cases.name:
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
        if source.cube is None or self.study.cost > 1 or np.prod([len(part) for part in index]) > _VERIFIED_POINTS:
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

    def conditions(self, leave_out: Sequence[str] = ()) -> list[str]:
        """All that is held fixed, or that follows from a formula."""
        study, naming, parts, found = self.study, self.naming, [], self.study.results.found
        values = study.resolve(self.fixed({}))
        moving, known = {*self.roles.values(), *self.ignored}, known_parameters(study.model)
        named = [each.name for each in study.dimensions if each.has_names and each.name not in moving]
        parts += [self.setting(name, self.positions[name][0]) for name in named]
        parts += [
            f"{spoken(each.parameter)} {each.how(str)}" for name, each in found.items() if name in study.procedures
        ]
        relevant = {*known, *study.formula_names, *study.distributions, *study.dims} - {*leave_out, *study.procedures}
        for name in (name for name in (*study.given_units, *study.formulas) if name in relevant):
            quantity = partial(naming.quantity, held=study.units[name])
            if name in study.scattered_names:
                if name in study.distributions:
                    parts.append(f"{naming.words(name)} {study.distributions[name].text(quantity)}")
            elif name in found:
                parts.append(f"{naming.words(name)} {found[name].how(quantity)}")
            elif not study.depends_on[name] & moving and name not in study.found_names:
                parts.append(naming.setting(name, quantity(float(values[name]))))
            elif name in study.formulas:
                parts.append(f"{spoken(name)} = {spoken(study.formulas[name])}")
        parts += [f"{label} = {spoken(each.text)}" for label, each in self.axes.values() if label and "$" not in label]
        usual = {each.name: each.choices[0] for each in study.model.options if each.choices and not study.theory}
        options = {name: value for name, value in study.options.items() if value != usual.get(name)}
        return parts + [
            f"{spoken(name)} {value if isinstance(value, str) else 'as given'}" for name, value in options.items()
        ]

    def caption(self, leave_out: Sequence[str] = ()) -> str:
        return capitalised("; ".join([*self.conditions(leave_out), "other parameters at their defaults"])) + "."

    def bias(self, modes: Collection[int]) -> str:
        """`modes` are the codes that the chart shows."""
        solid = not self.study.resolve(self.fixed({})).get("web_thickness")
        return bias_text(self.study, [self.study.model.mode_names[code] for code in modes], solid)

    def credit(self, modes: Collection[int] = ()) -> str:
        if caveat := self.study.results.caveat:
            return f"Judged by {model_words(self.study.model)}, and interpolated between grid points. {caveat}"
        return f"{self.study.model.source}; {self.study.model.basis}. {self.bias(modes)}".strip()

    def under(self, model: str) -> "View":
        """The same chart of another model, from its equations."""
        if (study := under(self.study, model)) is self.study:
            return self
        other = copy(self)
        other.source, other.study = Source(study), study
        return other

    def minimum_mask(self, value: Expression) -> int:
        """The flags that say that a code asks for more than the strength does."""
        shows_what_is_found = self.source.results_behind(value.names) & set(self.study.results.of_found_inputs)
        return self.study.kind.with_limits(self.study)[1] if shows_what_is_found else 0

    def with_limits(self) -> Source:
        """The same study, with the code's least steel and greatest spacing met too."""
        return Source(self.study.kind.with_limits(self.study)[0])

    def range_mask(self, value: Expression) -> int:
        """The flags are of the steel that is given, which a chart of the steel needed does not show."""
        results = self.study.results
        if results.flags_are_doubts:
            harmless = sum(1 << bit for bit, flag in enumerate(results.flags) if flag.name in results.harmless_flags)
            return results.flag_mask("out_of_range") & ~harmless
        needs = any(name.endswith("_needed") for name in value.names) and self.study.model.factored
        return 0 if needs else self.study.results.flag_mask("out_of_range") & ~self.minimum_mask(value)

    def limits_broken(self, value: Expression, flags: Array) -> dict[int, str]:
        """For each flag to mark that is raised anywhere among these: its mask, and its limit in words."""
        raised = int(np.bitwise_or.reduce(flags, None)) & self.range_mask(value)
        return {1 << bit: flag.description for bit, flag in enumerate(self.study.results.flags) if raised >> bit & 1}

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
