"""The inputs of a rule as factors and levels, and a rule as text: an expression for `where`, and words for people."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..notation.units import conversion, display_unit
from ..queries.source import Source
from .power_laws import Law, Range, Rule, Sample

_MOST_LEVELS, _MOST_CASES = 64, 30


class Text(NamedTuple):
    expression: str
    words: str


def _joined(parts: list[Text], expression: str, words: str) -> Text:
    return Text(expression.join(part.expression for part in parts), words.join(part.words for part in parts))


def _rounded(number: float, digits: int) -> float:
    return float(f"{number:.{digits}g}")


def _quantity(number: float, unit: str) -> Text:
    if unit == "1":
        return Text(f"{number:.12g}", f"{number:g}")
    return Text(f"'{number:.12g} {unit.replace('·m', 'm').replace('·', '-').replace('²', '2')}'", f"{number:g} {unit}")


def _shortest_between(low: float, high: float) -> float:
    """A round number that is above `low`, and at most `high`."""
    candidates = (_rounded(each, digits) for digits in range(1, 13) for each in (high, (low + high) / 2))
    return high if _rounded(high, 4) == high else next((each for each in candidates if low < each <= high), high)


class Input(NamedTuple):
    name: str
    unit: str
    values: Array  # at each sampled point; for a case, its number
    cases: list[str]  # empty for a number
    starts: Array  # the least value of each level

    def range_text(self, allowed: Array) -> Text:
        if self.cases:
            is_most = allowed.sum() > max(len(allowed) / 2, 1)
            names = [self.cases[int(code)] for code in self.starts[allowed != is_most]]
            negation = "not " if is_most else ""
            test = f"{negation}in {names!r}" if len(names) != 1 else f"{'!=' if is_most else '=='} {names[0]!r}"
            return Text(f"{self.name} {test}", f"{self.name} is {negation}{' or '.join(names)}")
        levels, parts = np.flatnonzero(allowed), []
        if levels[0] > 0:
            edge = self.starts[levels[0]]
            low = _quantity(_shortest_between(self.values[self.values < edge].max(), edge), self.unit)
            parts.append(Text(f"{self.name} >= {low.expression}", f"{self.name} ≥ {low.words}"))
        if levels[-1] + 1 < len(allowed):
            edge = self.starts[levels[-1] + 1]
            high = _quantity(0.0 - _shortest_between(-edge, -self.values[self.values < edge].max()), self.unit)
            parts.append(Text(f"{self.name} <= {high.expression}", f"{self.name} ≤ {high.words}"))
        return _joined(parts, " and ", " and ")


class Factor(NamedTuple):
    """An input over a round value of its own size. One that is zero or signed is first made positive."""

    input: int
    text: Text
    logs: Array


def _factors(at: int, given: Input) -> Iterator[Factor]:
    def factor(top: Text, values: Array) -> Factor:
        usual = _rounded(float(np.exp(np.log(values).mean())), 1)
        text = _joined([top, _quantity(usual, given.unit)], " / ", " / ")
        return Factor(at, Text(f"({text.expression})", f"({text.words})"), np.log(values / usual))

    def raised(top: Text, values: Array, by: float) -> Factor:
        text = _joined([top, _quantity(by, given.unit)], " + ", " + ")
        return factor(Text(f"({text.expression})", f"({text.words})"), values + by)

    name, values = Text(given.name, given.name), given.values
    if values.min() > 0:
        yield factor(name, values)
        return
    small = _rounded(np.abs(values).max() / 20, 1)
    yield raised(name if values.min() == 0 else Text(f"abs({given.name})", f"|{given.name}|"), np.abs(values), small)
    if values.min() < 0 < values.max():
        yield raised(name, values, _rounded(np.ptp(values) / 2 - 1.5 * values.min(), 1))


def _input(source: Source, name: str, values: Array, system: str) -> Input | None:
    cases, held = source.labels_of(name), source.unit_of(name) or "1"
    unit = display_unit(held, system)
    values = values if cases is not None else values * conversion(held, unit)
    distinct = np.unique(values)
    if len(distinct) < 2 or not np.isfinite(distinct).all() or (cases is not None and len(distinct) > _MOST_CASES):
        return None
    if len(distinct) > _MOST_LEVELS:
        distinct = np.unique(np.quantile(values, np.arange(_MOST_LEVELS) / _MOST_LEVELS, method="lower"))
    return Input(name, unit, values, [] if cases is None else list(map(str, cases)), distinct)


class Vocabulary:
    """All that a rule can be made of, at the sampled points."""

    def __init__(self, source: Source, columns: Mapping[str, Array], system: str) -> None:
        found = (_input(source, name, values, system) for name, values in columns.items())
        self.inputs = [each for each in found if each]
        self.factors = [
            factor for at, each in enumerate(self.inputs) if not each.cases for factor in _factors(at, each)
        ]

    def sample(self, points: Array, holds: Array, weights: Array) -> Sample:
        logs = np.array([factor.logs[points] for factor in self.factors]).reshape(-1, len(points))
        levels = np.array([np.searchsorted(each.starts, each.values[points], "right") - 1 for each in self.inputs])
        is_special = [bool(each.cases or each.starts[0] <= 0) for each in self.inputs]
        return Sample(logs, levels, [not each.cases for each in self.inputs], is_special, holds, weights)

    def upright(self, law: Law) -> tuple[Text, float]:
        """The law's product as text, and a sign.

        The factor that matters most comes first, with a positive exponent. If all exponents had to change their signs
        for that, the sign is -1. Otherwise it is 1.
        """
        used = sorted(
            np.flatnonzero(law.exponents), key=lambda at: -abs(law.exponents[at]) * self.factors[at].logs.std()
        )
        sign, parts = float(np.sign(law.exponents[used[0]])), []
        for at in used:
            power, text = sign * law.exponents[at], self.factors[at].text
            raised = Text(f"{text.expression}**{power:g}", f"{text.words}^{power:g}".replace("^-", "^−"))
            parts.append(text if power == 1 else raised)
        return _joined(parts, " * ", " · "), sign

    def law_text(self, law: Law) -> Text:
        product, sign = self.upright(law)
        test = f" {'>' if sign > 0 else '<'} {np.exp(sign * law.log_threshold):.5g}"
        return Text(product.expression + test, product.words + test)

    def _as_range(self, law: Law, sample: Sample) -> Range | None:
        """A law of one input is a plain range, unless it holds at both ends."""
        if np.count_nonzero(law.exponents) > 1:
            return None
        at = self.factors[np.flatnonzero(law.exponents)[0]].input
        levels, count = sample.levels[at], len(self.inputs[at].starts)
        allowed = 2 * np.bincount(levels, sample.within_laws([law], False), count) > np.bincount(levels, None, count)
        return Range(at, allowed) if 0 < allowed.sum() == np.ptp(np.flatnonzero(allowed)) + 1 < count else None

    def tidied(self, rule: Rule, sample: Sample) -> Rule:
        """With the roundest thresholds that cost next to nothing, and with ranges in place of laws of one input."""
        for at, law in enumerate(rule.laws):
            sign, least = self.upright(law)[1], sample.f1(rule) - 0.002
            for digits in (2, 3, 4):
                threshold = sign * np.log(_rounded(np.exp(sign * law.log_threshold), digits))
                changed = replace(rule, laws=(*rule.laws[:at], Law(law.exponents, threshold), *rule.laws[at + 1 :]))
                if sample.f1(changed) >= least:
                    break
            rule = changed
        ranges = [None if rule.either else self._as_range(law, sample) for law in rule.laws]
        laws = tuple(law for law, own in zip(rule.laws, ranges, strict=True) if own is None)
        return Rule(laws, (*rule.ranges, *filter(None, ranges)), rule.either)

    def clauses(self, rule: Rule) -> list[Text]:
        """All of which must hold."""
        laws = list(map(self.law_text, rule.laws))
        if rule.either:
            either = _joined(laws, " or ", "\nor ")
            laws = [Text(f"({either.expression})", f"({either.words})") if rule.ranges else either]
        return laws + [self.inputs[each.input].range_text(each.allowed) for each in rule.ranges]

    def text(self, rule: Rule) -> Text:
        return _joined(self.clauses(rule) or [Text("1 > 0", "everywhere")], " and ", "\nand ")
