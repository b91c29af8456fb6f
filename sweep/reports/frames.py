"""sweep.query: rows of a cube as a DataFrame."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..queries.point_tables import is_frame
from ..queries.query import prepare
from ..queries.selection import merged, read_between
from .export import export
from .shown_units import in_units

if TYPE_CHECKING:
    import pandas as pd


def query(
    cube: Any,
    select: Mapping[str, Any] | None = None,
    *,
    at: Any = None,
    where: str | None = None,
    sort: str | None = None,
    descending: bool = False,
    limit: int | None = None,
    columns: Sequence[str] = (),
    nearest: bool = False,
    interpolate: bool = False,
    exact: bool = False,
    client: Any = None,
    worst_by: Sequence[str] | str = (),
    units: str = "si",
    output: Any = None,
    **selection: Any,
) -> "pd.DataFrame":
    """Rows of a cube. Select with `width=300`, `fc="5 ksi"`, `height="500:700"`, a slice or a list.

    `columns` adds any input or result. The unit of each column is in the frame's `attrs["units"]`.
    `worst_by` keeps the governing row for each value of those dimensions or columns. `output` also writes a file.
    """
    import pandas as pd

    between = read_between(nearest, interpolate, exact)

    if at is None and is_frame(select):
        at, select = select, None
    chosen = merged(select, selection)
    prepared = prepare(cube, chosen, between, where, sort, descending, limit, columns, client, worst_by, at)
    if output is not None:
        export(prepared, output, system=units)
    batches, shown = in_units(prepared, units, label=False, whole=True)
    frame = pd.DataFrame(next(batches))
    frame.attrs["units"] = shown
    return frame
