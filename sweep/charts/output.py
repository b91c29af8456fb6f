"""Turns a Scene into a figure, and a figure into a file."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..reports.replacing import replacing
from .interactive import page, plotly_figure
from .scene import Scene

Target = str | os.PathLike[str] | None
FORMATS = ("png", "svg", "pdf", "html")


def wants_html(output: Target) -> bool:
    """Also refuses an unknown ending, before any work."""
    ending = Path(output).suffix.lower().lstrip(".") if output is not None else "png"
    if ending not in FORMATS:
        raise InputError(f"{output}: a chart's name must end in .png, .svg, .pdf or .html.")
    return ending == "html"


def render(chart: Scene | dict[str, Any], output: Target = None, interactive: bool = False) -> Any:
    """A matplotlib figure; or a Plotly one, for an HTML file or on request. A dict is a Plotly figure already."""
    if isinstance(chart, Scene) and not (interactive or wants_html(output)):
        from .static import static_figure

        figure = static_figure(chart)
        if output is not None:
            with replacing(output) as path:
                figure.savefig(path, format=path.suffix.lower().lstrip("."))
        return figure

    from plotly.graph_objects import Figure

    data = plotly_figure(chart) if isinstance(chart, Scene) else chart
    if output is not None:
        if not wants_html(output):
            raise InputError(f"{output}: an interactive chart, and so the surface of three loads, is written as .html.")
        with replacing(output) as path:
            path.write_text(page(data), encoding="utf-8")
    return Figure(data, skip_invalid=True)


def as_book(figures: Sequence[Any]) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages

    with PdfPages(file := io.BytesIO()) as book:
        for figure in figures:
            book.savefig(figure)
    return file.getvalue()


def render_book(scenes: Sequence[Scene], output: Target) -> list[Any]:
    from .static import static_figure

    figures = list(map(static_figure, scenes))
    if output is not None:
        with replacing(output) as path:
            path.write_bytes(as_book(figures))
    return figures
