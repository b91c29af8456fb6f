"""An axis that is an expression, such as M/(b·d²·fcd), which rises or falls with one dimension.

The chart is worked out along that dimension as usual. Only where it is drawn changes.
"""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...equations.expressions import Expression
from ...errors import InputError, listed
from ...queries.source import Source
from .boundaries import subdivide

_SAMPLES = 600


def dimension_behind(source: Source, expression: Expression, free: Collection[str]) -> str:
    """Find the free dimension that an expression runs along. Between a load and a size, it is the load."""
    study = source.study
    inputs = [study.depends_on[name] for name in expression.names if name in study.depends_on]
    is_a_result = len(inputs) < len(expression.names) or source.results_needed_for(expression.names)
    used = [name for name in study.dims if name in free and (is_a_result or any(name in each for each in inputs))]
    loads = [name for name in used if name not in study.beam_dims]
    if not used:
        raise InputError(
            f"{expression.text} is not a dimension of this study, and changes with none that is free. "
            f"Choose from: {listed(study.dims)}."
        )
    if len(used) > 1 and (len(loads) != 1 or is_a_result):
        raise InputError(f"{expression.text} changes with {listed(used)}. Fix all but one of them, as in {used[0]}=….")
    return used[0] if len(used) == 1 else loads[0]


class Course(NamedTuple):
    """An axis's values along its dimension, for one panel or curve."""

    along: Array  # rising values of the dimension
    shown: Array  # the axis's there, in the units that are drawn

    def __call__(self, values: Any) -> Array:
        return np.interp(values, self.along, self.shown)

    def inverse(self, shown: Any) -> Array:
        """Give the dimension's values where the axis shows these. They are NaN beyond the ends."""
        order = np.argsort(self.shown)
        return np.interp(shown, self.shown[order], self.along[order], np.nan, np.nan)


def course_of(
    source: Source, expression: Expression, dimension: str, labels: Array, fixed: Mapping[str, Any], factor: float
) -> Course:
    """Follow an expression along a dimension, and raise unless it only rises or only falls."""
    along = subdivide(labels, source.study.dimension(dimension).scale == "log", _SAMPLES)
    shown = np.broadcast_to(expression(source.at(expression.names, {**fixed, dimension: along})), along.shape)
    steps = np.diff(shown)
    if not (np.isfinite(shown).all() and ((steps > 0).all() or (steps < 0).all())):
        raise InputError(
            f"{expression.text} must be finite, and only rise or only fall as {dimension} grows. "
            f"Select a range in which it does, as in {dimension}=low:high."
        )
    return Course(along, shown * factor)
