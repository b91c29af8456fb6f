"""sweep.write_sheet."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, collect_notices, notify
from .content import printed
from .replacing import replacing
from .sheet import one_beam


def sheet_file(
    model: str, parameters: Mapping[str, Any], options: Mapping[str, Any] | None, form: str, system: str
) -> bytes:
    """The notices, such as what 3T20 became, are part of it."""
    with collect_notices() as notices:
        study = one_beam(model, parameters, options)
    for notice in notices:
        notify(notice)
    if form == "pdf":
        from .as_pdf import as_pdf

        return as_pdf(printed(study, system, notices))
    from .as_html import as_html

    return as_html(printed(study, system, notices))


def write_sheet(
    model: str,
    output: str | os.PathLike[str],
    *,
    options: Mapping[str, Any] | None = None,
    units: str = "si",
    **parameters: Any,
) -> None:
    """Write one beam's sheet as .html or .pdf, with the section drawn and the equations typeset."""
    save_sheet(model, parameters, options, output, units)


def save_sheet(
    model: str, parameters: Mapping[str, Any], options: Mapping[str, Any] | None, output: Any, system: str
) -> None:
    if (form := Path(output).suffix.lower().lstrip(".")) not in ("html", "pdf"):
        raise InputError(f"{output}: a sheet's name must end in .html or .pdf.")
    content = sheet_file(model, parameters, options, form, system)
    with replacing(output) as path:
        path.write_bytes(content)
