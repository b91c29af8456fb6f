"""The size that a code gives each beam of another study."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...arrays import Array
from ..dimensions import CodeDimension, Dimension
from ..study import Study

_BLOCK = (1024,)


@lru_cache(maxsize=64)
def _over_points(code: Study, varying: tuple[str, ...]) -> Study:
    return replace(code, dimensions=(Dimension("point", np.arange(1), dict.fromkeys(varying, np.zeros(1))),))


@dataclass(frozen=True)
class Sizing:
    """Each code as a study that solves for the size, and the names whose values it takes from the other study."""

    codes: tuple[Study, ...]
    taken: tuple[list[str], ...]
    points_in_job: int

    def results(self, values: Mapping[str, Any]) -> tuple[Array, Array]:
        """The size, NaN where none in the range passes; and whether it breaks the code's least or most."""
        number = values.get(CodeDimension.NUMBER, 0)
        shape = np.broadcast_shapes(np.shape(number), *(np.shape(values[name]) for each in self.taken for name in each))
        required, breaks_limit = np.full(shape, np.nan), np.zeros(shape, bool)
        for at, (code, names) in enumerate(zip(self.codes, self.taken, strict=True)):
            if count := int((chosen := np.broadcast_to(number == at, shape)).sum()):
                given = {name: values[name] for name in names}
                columns = {name: np.broadcast_to(v, shape)[chosen] for name, v in given.items() if np.ndim(v)}
                found = _over_points(code, tuple(columns)).compute(
                    given | columns, ["required", "flags"], (count,), block=_BLOCK, points_in_job=self.points_in_job
                )
                required[chosen] = found["required"]
                limits = [code.results.found.keys() & set(flag.limits) for flag in code.model.flags]
                breaks_limit[chosen] = found["flags"] & sum(1 << bit for bit, on in enumerate(limits) if on) != 0
        return required, breaks_limit

    def __call__(self, values: Mapping[str, Any]) -> Array:
        return self.results(values)[0]
