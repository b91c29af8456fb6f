"""`correlation`: pairs of variables, each with the correlation of the variables themselves."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from ..chance.random_parameters import Distribution, deviate_of
from ..errors import InputError, about, shown
from ..notation.numbers import convert
from ..notation.spelling import read_choice
from .study import Study

_CHECKED_POINTS = 2000
Pairs = Sequence[Sequence[Any]]  # two names and a number


def read_correlation(given: Any, distributions: Mapping[str, Distribution]) -> list[list[Any]]:
    """In one order, so that the order of a config's lines does not change a cube."""
    pairs: dict[tuple[str, ...], float] = {}
    for entry in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(entry, list | tuple) or len(entry) != 3:
            raise InputError(f"{shown(entry)} must be two names and a number, as in [[fy, stirrup_fy, 0.5]].")
        with about("only distributions are correlated"):
            first, second = sorted(read_choice(name, distributions) for name in entry[:2])
        if first == second or (first, second) in pairs:
            raise InputError(f"{first} and {second} are repeated. Give each pair of two variables once.")
        pairs[first, second] = value = convert(entry[2], "1")
        if abs(value) >= 1:
            raise InputError(
                f"{first} and {second} cannot have a correlation of {value:g}. Give one between -1 and 1; "
                "for a variable that follows another exactly, write an `expr`."
            )
    return [[*names, value] for names, value in sorted(pairs.items())]


def factors_at(study: Study, pairs: Pairs, columns: Mapping[str, Any]) -> Array:
    """For each point that `columns` lists, the matrix that correlates the deviates, in the order of their names."""
    from ..chance.nataf import NODES, cholesky_factors

    paired = {name for pair in pairs for name in pair[:2]}
    given = {name: np.reshape(each, (-1, 1)) if np.ndim(each) else each for name, each in columns.items()}
    values = study.resolve(given | {deviate_of(name): NODES[None] for name in paired})
    at_nodes = dict(zip(paired, np.broadcast_arrays(*(np.nan_to_num(values[name]) for name in paired)), strict=True))
    with about("correlation"):
        return cholesky_factors(
            sorted(study.distributions), [(first, second, value) for first, second, value in pairs], at_nodes
        )


def check_correlation(study: Study, pairs: Pairs, key: str) -> Array | None:
    """The factors at points from all over the grid, of a study that has no samples yet. `key` gave the pairs."""
    if not pairs:
        return None
    for name in sorted({name for pair in pairs for name in pair[:2]}):
        if random := study.expressions[name].names & set(study.random_names) - {deviate_of(name)}:
            raise InputError(f"correlation: {name} follows {min(random)} already. Tie them in only one way.")
    generator, count = np.random.default_rng(0), min(8 * study.size, _CHECKED_POINTS)
    picks = [(each.columns, generator.integers(len(each), size=count)) for each in study.dimensions]
    columns = {name: column[at] for each, at in picks for name, column in each.items() if name in study.given_units}
    with about(key):
        return factors_at(study, pairs, columns)
