"""A parameter that is written as a distribution."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..equations.expressions import Expression, parse, read_expression
from ..errors import InputError, about, notify, shown
from ..notation.numbers import convert, own_unit
from ..notation.spelling import read_keys

DISTRIBUTIONS = ("uniform", "normal", "lognormal", "gumbel", "weibull", "gamma", "beta", "truncated_normal")
_BOUNDED, _PLAIN_NUMBERS = ("beta", "truncated_normal"), ("cov", "fractile")


def deviate_of(name: str) -> str:
    """The name of a variable's standard normal deviate. No name of a user's has a dot."""
    return f"{name}.deviate"


@dataclass(frozen=True)
class Distribution:
    kind: str
    terms: Mapping[str, float | str]  # text is an expression

    @property
    def formulas(self) -> dict[str, str]:
        return {key: term for key, term in self.terms.items() if isinstance(term, str)}

    @property
    def nominal(self) -> float | str:
        """The characteristic value, or else the mean."""
        if self.kind != "uniform":
            return self.terms.get("characteristic", self.terms.get("mean", ""))
        low, high = self.terms["low"], self.terms["high"]
        return f"(({low}) + ({high})) / 2" if self.formulas else (float(low) + float(high)) / 2

    def at(self, deviate: Any, **worked_out: Any) -> Array:
        from .distributions import value_at

        return value_at(self.kind, deviate, **{**self.terms, **worked_out})

    def quantile(self, probability: Any) -> Array:
        """Of one whose terms are all numbers."""
        if self.kind == "uniform":
            low, high = float(self.terms["low"]), float(self.terms["high"])
            return low + (high - low) * np.asarray(probability)
        return self.at(normal_deviate(probability))

    def expression(self, name: str, scope: Mapping[str, str], unit: str | None) -> Expression:
        """Its value from its deviate. Without a `unit` it takes that of its terms."""
        terms = {}
        for key, text in self.formulas.items():
            with about(key):
                terms[key] = read_expression(text, scope, "1" if key in _PLAIN_NUMBERS else unit)
            unit = unit if key in _PLAIN_NUMBERS else terms[key].unit or None

        def value(values: Mapping[str, Any]) -> Array:
            return self.at(values[deviate_of(name)], **{key: term(values) for key, term in terms.items()})

        names = frozenset([deviate_of(name)]).union(*(term.names for term in terms.values()))
        return Expression(self.text(), names, unit or "", value)

    def text(self, quantity: Callable[[float], str] = "{:g}".format) -> str:
        """In words. `quantity` writes a number that has the variable's unit."""
        terms = [
            f"{key} {term if isinstance(term, str) else f'{term:g}' if key in _PLAIN_NUMBERS else quantity(term)}"
            for key, term in self.terms.items()
        ]
        return f"{self.kind.replace('_', ' ')}, {', '.join(terms)}"

    def as_config(self) -> dict[str, Any]:
        terms = {key: {"expr": term} if isinstance(term, str) else term for key, term in self.terms.items()}
        return {self.kind: list(terms.values()) if self.kind == "uniform" else terms}


def normal_deviate(probability: Any) -> Array:
    from scipy.special import ndtri

    return ndtri(np.clip(probability, 1e-16, 1 - 1e-16))


def _ends(spec: Any, example: str) -> dict[str, Any]:
    if not isinstance(spec, list | tuple) or len(spec) != 2:
        raise InputError(f"{shown(spec)} must be two ends, as in {example}: [20, 40].")
    return {"low": spec[0], "high": spec[1]}


def _given_terms(kind: str, spec: Any) -> dict[str, Any]:
    if kind == "uniform":
        return _ends(spec, kind)
    keys = ("mean", "characteristic", "fractile", "cov", "sd", *(("low", "high", "within") if kind in _BOUNDED else ()))
    given = read_keys(spec, keys)
    if "within" in given:
        if given.keys() & {"low", "high"}:
            raise InputError("`within` gives both ends. Leave out `low` and `high`.")
        given |= _ends(given["within"], "within")
    if ("mean" in given) == ("characteristic" in given) or ("fractile" in given) != ("characteristic" in given):
        raise InputError("give `mean`, or else `characteristic` with its `fractile`, such as 0.05 for a strength.")
    if ("cov" in given) == ("sd" in given):
        raise InputError("give one of `cov`, the coefficient of variation, and `sd`, the standard deviation.")
    if kind == "truncated_normal" and not given.keys() & {"low", "high"}:
        raise InputError("a truncated normal needs an end. Give `low`, `high` or both.")
    return {key: given[key] for key in keys if key in given and key != "within"}


def _read_term(key: str, given: Any, unit: str, bare: str) -> float | str:
    if isinstance(given, Mapping):
        parse(text := read_keys(given, ["expr"], ["expr"])["expr"])
        return str(text)
    return convert(given, "1") if key in _PLAIN_NUMBERS else convert(given, unit, bare)


def _check(name: str, distribution: Distribution) -> None:
    """Terms that are expressions are met point by point: an impossible one makes its point invalid."""
    kind, numbers = distribution.kind, {k: v for k, v in distribution.terms.items() if not isinstance(v, str)}
    if numbers.get("low", -np.inf) >= numbers.get("high", np.inf):
        raise InputError(f"the range from {numbers['low']:g} to {numbers['high']:g} is empty. Put the lower end first.")
    if not 0 < (fractile := numbers.get("fractile", 0.5)) < 1:
        raise InputError(f"a fractile of {fractile:g} is no probability. Give one between 0 and 1: 5 % is 0.05.")
    cov, centre = numbers.get("cov", 0.1), numbers.get("mean", numbers.get("characteristic", 1))
    if not 0 < cov < 100 or numbers.get("sd", 1) <= 0:
        fix = "Give a `cov` or `sd` above 0, or write the parameter as a plain value."
    elif centre == 0 and "cov" in distribution.terms:
        fix = "A cov is a share of the mean: with a mean of 0, give `sd`."
    elif distribution.formulas or np.isfinite(distribution.at(np.array([-1.0, 1.0]))).all():
        if cov > 1:
            notify(f"{name}: a cov of {cov:g} is {100 * cov:g} % of the mean. For {cov:g} %, write {cov / 100:g}.")
        return
    elif kind in _BOUNDED:
        fix = "Give ends `low` and `high` that lie well to each side of the mean, or less scatter."
    elif centre <= 0:
        fix = "Give a mean above 0. For a negative load, draw its size Q and write {expr: -Q}."
    else:
        fix = "Give less scatter."
    terms = ", ".join(f"{key} {value:g}" for key, value in numbers.items())
    raise InputError(f"there is no {kind} distribution with {terms}. {fix}")


def read_distribution(name: str, kind: str, spec: Any, unit: str | None, bare: str) -> tuple[Distribution, str]:
    given = _given_terms(kind, spec)
    if unit is None:
        unit = own_unit([term for key, term in given.items() if key not in _PLAIN_NUMBERS], bare)
    distribution = Distribution(kind, {key: _read_term(key, term, unit, bare) for key, term in given.items()})
    _check(name, distribution)
    return distribution, unit
