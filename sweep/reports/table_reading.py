"""sweep.table: what each column of a user's table would become."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..config.with_tables import vocabulary_of
from ..results import Record
from ..tables.request import TableRequest, read_request
from ..tables.survey import strict_mapping, survey
from ..theories.loading import load_model


def table(file: str | os.PathLike[str] | Mapping[str, Any], model: Any = "ec2_2004") -> dict[str, Any]:
    """Show how the columns of a table would be read as cases.

    Parameters
    ----------
    file : path or dict
        A CSV or xlsx file, or a mapping as under `cases`.
    model : str or theory
        A name from `list_models`, the file of a theory, or a function under `@sweep.theory`.

    Returns
    -------
    dict
        `files` has each column and what it becomes. `mapping` is the same as YAML, to paste into a config.

    Examples
    --------
    >>> _ = Path("forces.csv").write_text("name,torque [kNm],moment [kNm]\\nspan,20,150\\n")
    >>> print(sweep.table("forces.csv")["mapping"].splitlines()[0])
    cases:
    """
    files, request = survey(file, vocabulary_of(load_model(model)), Path, guess=True), read_request(file)
    lines = strict_mapping(files[0])
    for key in ("units", "envelope", "peak_moment"):
        if getattr(request, key) != getattr(TableRequest, key):
            lines.append(f"{key}: {str(getattr(request, key)).lower()}")
    if request.join:
        by = request.by if request.by == request.join.by else dict(zip(request.by, request.join.by, strict=True))
        own = [*strict_mapping(files[1]), f"by: {json.dumps(by)}", f"zones: {list(request.join.zones)}"]
        if request.join.units != request.units:
            own.append(f"units: {request.join.units}")
        lines += ["join:", *(f"  {line}" for line in own)]
    return Record({"files": files, "mapping": "cases:\n" + "".join(f"  {line}\n" for line in lines)}, "files")
