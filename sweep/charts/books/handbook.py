"""A book of several charts of several studies, with its own text and a workbook of the numbers."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ... import shipped
from ...config.loading import load_study
from ...errors import InputError, about, shown
from ...notation.config_files import read_config
from ...notation.spelling import read_keys
from ..building import build_pages
from ..drawing.output import as_table, write_file
from ..options import Options
from ..shown.wording import with_dollars_typeset
from .pdf import Part, as_book, chart_pages


def _part(given: Any, folder: Path) -> Part:
    keys = read_keys(given, ("title", "study", "chart"), ("title", "study", "chart"))
    with about(str(keys["title"])[:60]):
        study = load_study(folder / keys["study"] if isinstance(keys["study"], str) else keys["study"], folder)
        names = [name for name in Options._fields if name != "client"]
        with about("chart"):
            chart = read_keys(keys["chart"], ["kind", "select", *names], ["kind"])
        kind, selection = chart.pop("kind"), chart.pop("select", {})
        if isinstance(chart.get("points"), str):
            chart["points"] = folder / chart["points"]
        usual: dict[str, Any] = {"style": "print", "title": str(keys["title"])}
        options = Options(**usual | chart)
        return Part(str(keys["title"]), build_pages(kind, study, selection, options))


def _sections(given: Any) -> list[tuple[str, list[str]]]:
    if not isinstance(given, Mapping) or not all(isinstance(text, str) for text in given.values()):
        raise InputError(f"text: {shown(given)} must be `heading: paragraphs` entries.")
    paragraphs = {heading: [" ".join(each.split()) for each in text.split("\n\n")] for heading, text in given.items()}
    return [(str(heading), list(map(with_dollars_typeset, each))) for heading, each in paragraphs.items()]


def handbook(
    config: str | os.PathLike[str] | None = None, *, output: str | os.PathLike[str] = "handbook.pdf"
) -> tuple[Path, Path]:
    """Write a handbook of design aids as a PDF, and its numbers as a workbook beside it.

    Parameters
    ----------
    config : path, optional
        The handbook's text, studies and charts, as `sweep.init("handbook")` writes them. By default it is the shipped
        one, which has dimensionless charts for torsion with bending and with shear, to Eurocode 2 and ACI 318.
    output : path
        The PDF to write.

    Returns
    -------
    tuple of pathlib.Path
        The PDF and the workbook.

    Examples
    --------
    >>> part = {"title": "Capacity", "study": study, "chart": {"kind": "interaction", "pages": ["height"]}}
    >>> _ = Path("mine.json").write_text(json.dumps({"title": "Our beams", "parts": [part]}))
    >>> [path.name for path in sweep.handbook("mine.json", output="ours.pdf")]
    ['ours.pdf', 'ours.xlsx']
    """
    path, book = Path(shipped.HANDBOOK if config is None else config), Path(output)
    if book.suffix.lower() != ".pdf":
        raise InputError(f"{book}: a handbook's name must end in .pdf.")
    given = read_config(path)
    with about(str(path)):
        keys = read_keys(given, ("title", "text", "shared", "parts"), ("title", "parts"))
        if not isinstance(keys["parts"], list) or not keys["parts"]:
            raise InputError("parts: give a list of them, each with a `title`, a `study` and a `chart`.")
        sections, parts = _sections(keys.get("text", {})), [_part(each, path.parent) for each in keys["parts"]]
    charts = chart_pages(part.pages for part in parts)
    write_file(as_book(str(keys["title"]), parts, charts, sections), book)
    scenes = [replace(scene, title=part.title) for part in parts for scene in part.pages.scenes]
    write_file(as_table(scenes, "xlsx"), book.with_suffix(".xlsx"))
    return book, book.with_suffix(".xlsx")
