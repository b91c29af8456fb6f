"""A sheet as A4 pages. Lengths are points, down from the top left."""

import io
import textwrap
from collections.abc import Mapping
from typing import Any

from matplotlib import rc_context
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon
from matplotlib.textpath import TextPath

from .content import MODES_TITLE, Printed, Quantities, mode_note
from .drawing import Dot, Drawing, Text
from .typesetting import clauses, tex

_WIDTH, _HEIGHT, _MARGIN = 595.0, 842.0, 48.0
_SIZE, _GREY, _DRAWING_SCALE = 8.0, "#555555", 0.7
_ALIGNED = {"start": "left", "middle": "center", "end": "right"}


class _Pages:
    def __init__(self) -> None:
        self.sheets: list[Any] = []
        self.y = _HEIGHT

    def room(self, height: float) -> None:
        if self.y + height > _HEIGHT - _MARGIN:
            axes = Figure((_WIDTH / 72, _HEIGHT / 72)).add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(_HEIGHT, 0))
            axes.set_axis_off()
            self.sheets.append(axes)
            self.y = _MARGIN

    def put(self, x: float, text: str, size: float = _SIZE, **style: Any) -> None:
        self.sheets[-1].text(_MARGIN + x, self.y, text, size=size, **{"va": "top", "parse_math": False} | style)

    def paragraph(self, text: str, size: float = _SIZE, x: float = 0.0, **style: Any) -> None:
        letter = size * (0.62 if style.get("weight") else 0.55)
        for line in textwrap.wrap(text, int((_WIDTH - 2 * _MARGIN - x) / letter)):
            self.room(1.4 * size)
            self.put(x, line, size, **style)
            self.y += 1.4 * size

    def heading(self, text: str) -> None:
        self.y += 10
        self.room(70)
        self.paragraph(text, 10, weight="bold")

    def table(self, table: Quantities) -> None:
        self.heading(table.title)
        for name, value, unit, meaning in table.rows:
            self.room(24)
            self.put(0, name)
            self.put(165, value, ha="right")
            self.put(170, unit)
            self.paragraph(meaning, x=215)

    def mode(self, mode: Mapping[str, Any]) -> None:
        self.y += 5
        self.room(80)
        self.put(0, mode["name"], weight="bold")
        self.put(125, f"{mode['utilisation']:.4f}", ha="right", weight="bold" if mode["governs"] else "normal")
        self.paragraph(mode["description"] + ", and governs" * mode["governs"], x=135)
        for clause in clauses(mode["equation"]):
            if isinstance(clause, str):
                self.paragraph(clause, x=135)
                continue
            box = TextPath((0, 0), formula := f"${tex(clause)}$", size=9).get_extents()
            shrink = min((_WIDTH - 2 * _MARGIN - 135) / box.width, 1)
            self.room(box.height + 6)
            self.y += box.y1 * shrink + 2
            self.put(135, formula, 9 * shrink, parse_math=True, va="baseline")
            self.y += 5 - box.y0 * shrink
        self.paragraph(mode_note(mode), 7, x=135, color=_GREY)

    def drawing(self, drawing: Drawing) -> None:
        left, top, _, height = drawing.box
        self.room(height * _DRAWING_SCALE)
        axes = self.sheets[-1]

        def at(x: float, y: float) -> tuple[float, float]:
            return _MARGIN + (x - left) * _DRAWING_SCALE, self.y + (y - top) * _DRAWING_SCALE

        for part in drawing.parts:
            if isinstance(part, Text):
                axes.text(*at(part.x, part.y), part.words, size=_SIZE, ha=_ALIGNED[part.anchor], parse_math=False)
            elif isinstance(part, Dot):
                axes.add_patch(Circle(at(part.x, part.y), part.radius * _DRAWING_SCALE, fc=part.fill, lw=0))
            else:
                corners = [at(*each) for each in part.points]
                axes.add_patch(Polygon(corners, fc=part.fill, ec=part.stroke, lw=part.width * _DRAWING_SCALE))
        self.y += height * _DRAWING_SCALE


def as_pdf(sheet: Printed) -> bytes:
    pages = _Pages()
    pages.paragraph(sheet.title, 14, weight="bold")
    pages.paragraph(sheet.subtitle)
    pages.y += 8
    pages.paragraph(sheet.verdict, 9, weight="bold")
    for remark in sheet.remarks:
        pages.y += 3
        pages.paragraph(remark)
    if sheet.drawing:
        pages.drawing(sheet.drawing)
    for table in sheet.before:
        pages.table(table)
    if sheet.modes:
        pages.heading(MODES_TITLE)
    for mode in sheet.modes:
        pages.mode(mode)
    for table in sheet.after:
        pages.table(table)
    # TrueType fonts keep the text searchable.
    with rc_context({"pdf.fonttype": 42}), PdfPages(file := io.BytesIO(), metadata={"Title": sheet.title}) as book:
        for number, axes in enumerate(pages.sheets, 1):
            footer = f"{sheet.footer}; page {number} of {len(pages.sheets)}"
            axes.text(_MARGIN, _HEIGHT - _MARGIN / 2, footer, size=7, color=_GREY, parse_math=False)
            book.savefig(axes.figure)
    return file.getvalue()
