"""sweep.table: what each column of a user's table would become."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..config.with_tables import vocabulary_of
from ..results import Record
from ..tables.request import read_request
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
    lines = strict_mapping(files[0]) + ["peak_moment: true"] * request.peak_moment
    if request.join:
        own = [*strict_mapping(files[1]), f"by: {json.dumps(request.by)}", f"zones: {list(request.join.zones)}"]
        lines += ["join:", *(f"  {line}" for line in own)]
    return Record({"files": files, "mapping": "cases:\n" + "".join(f"  {line}\n" for line in lines)}, "files")
