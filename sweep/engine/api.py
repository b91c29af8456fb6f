"""sweep.run and sweep.verify."""

import os
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

from ..cube.cube import open_cube
from ..cube.folder import Location
from ..cube.status import find_faults
from ..study.config import Config, load_study
from ..study.study import Study
from .clusters import Compute
from .progress import show_progress
from .runner import Outcome, Run

if TYPE_CHECKING:
    import xarray as xr


def execute(study: Study | None, cube: Location, compute: Compute, overwrite: bool, progress: bool) -> Outcome:
    with show_progress() if progress else nullcontext(lambda done, total: None) as report:
        return Run(compute, report).into(cube, study, overwrite)


def run(
    config: Config,
    cube: Location,
    client: Any = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    cluster: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: bool = True,
) -> "xr.Dataset":
    """Compute a study (a path or a dict) into a cube, and return the cube, lazily.

    The same call again resumes an unfinished cube, or extends it if axes gained values or outputs were added.
    """
    from ..cube.dataset import open_dataset

    execute(load_study(config), cube, Compute(client, workers, scheduler, cluster), overwrite, progress)
    return open_dataset(cube)


def verify(cube: Location, repair: bool = False, client: Any = None, *, scheduler: str | None = None) -> dict[str, Any]:
    """Check that every block is there and intact. `repair` computes just those that are not."""
    opened = open_cube(cube, partial=True)
    faults, complete, computed = find_faults(opened), opened.complete, 0
    if repair and (faults or not complete):
        location = cube if isinstance(cube, str | os.PathLike) else opened.folder.location
        computed = execute(None, location, Compute(client, scheduler=scheduler), False, False).computed
    return {
        "ok": repair or (complete and not faults),
        "complete": complete or repair,
        "blocks": opened.blocks.count,
        "blocks_done": opened.blocks.count if repair else len(opened.receipts),
        "faults": faults,
        "points_recomputed": computed,
    }
