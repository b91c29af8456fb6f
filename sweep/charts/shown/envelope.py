"""The load combinations at which one beam fails."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Array
from ...equations.declaration import INVALID
from ...errors import InputError, listed
from ...queries.source import Source
from ...study.study import Study

_CUTS, _TURNS = 14, 9


@dataclass(frozen=True)
class Envelope:
    """The edge of the loads that one beam carries. A load at which it has no result lies beyond that edge."""

    study: Study
    values: Mapping[str, Any]  # of the beam, and of the loads that are held
    axes: Sequence[str]  # the loads that grow

    @cached_property
    def _source(self) -> Source:
        return Source(replace(self.study, where=None))  # `where` speaks of the study's own loads

    def at(self, loads: Mapping[str, Any], outputs: Sequence[str] = ()) -> dict[str, Array]:
        """Give the utilisation, the mode and any other outputs of the beam under these loads."""
        # A peak moment belongs to one set of loads, and is not known for the others.
        unknown = {each.name: 0.0 for each in self.study.model.parameters if each.grows}
        return self._source.at({"utilisation", "mode", *outputs}, {**self.values, **unknown, **loads})

    def _along(self, points: Array, mode: int | None = None) -> tuple[Array, Array]:
        results = self.at(dict(zip(self.axes, points, strict=True)), () if mode is None else ["utilisation_by_mode"])
        return results["utilisation"] if mode is None else results["utilisation_by_mode"][mode], results["mode"]

    def reach(self, directions: Array, mode: int | None = None) -> tuple[Array, Array]:
        """Find where rays (one row for each axis) meet the envelope or one mode's curve, and the modes there."""
        start, code = (each.item() for each in self._along(np.zeros((len(self.axes), 1)), mode))
        name = self.study.model_name
        if code == INVALID:
            raise InputError(f"This beam cannot be built for {name}: {self.study.results.invalid_when}.")
        held = [load for load in self.study.model.load_names if load not in self.axes and self.values[load] != 0]
        if start >= 1:
            raise InputError(f"In {name} this beam fails under {listed(held)} alone. Hold a smaller value.")
        with np.errstate(all="ignore"):
            if not held:  # utilisation is then proportional to the distance along the ray
                utilisation, modes = self._along(directions, mode)
                return np.where(utilisation > 0, directions / utilisation, np.nan), modes
            # Many trials a call, as each call of the equations has a fixed cost.
            reaches, rays = np.append(0, 4.0 ** np.arange(_CUTS - 1)), np.arange(directions[0].size)
            trials = reaches[:, None] + 0.0 * rays
            flat = directions.reshape(len(self.axes), 1, -1)
            for _ in range(_TURNS):
                passes = self._along(flat * trials[1:], mode)[0] < 1
                first, failed = passes.argmin(axis=0), ~passes.all(axis=0)
                low, high = trials[first, rays], trials[first + 1, rays]
                trials = np.where(failed, np.linspace(low, high, _CUTS), trials)
            points = (flat[:, 0] * high).reshape(directions.shape)
            return np.where(failed.reshape(directions.shape[1:]), points, np.nan), self._along(points, mode)[1]

    def pure_capacities(self, sign: float = 1.0) -> Array:
        """Give the capacity under each load alone, with nothing held."""
        free = Envelope(self.study, {**self.values, **dict.fromkeys(self.study.model.load_names, 0.0)}, self.axes)
        return sign * np.diagonal(free.reach(sign * np.eye(len(self.axes)))[0])

    def scales(self) -> Array:
        """Give sizes that spread rays evenly, whatever the units."""
        pure = self.pure_capacities()
        pure = np.where(np.isnan(pure), self.pure_capacities(-1.0), pure)
        usable = np.isfinite(pure) & (pure > 0)
        return np.where(usable, pure, pure[usable].max() if usable.any() else 1.0)
