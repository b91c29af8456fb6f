"""A sheet as one page that needs no network and runs no script."""

from html import escape

from .content import MODES_TITLE, Printed, Quantities, mode_note
from .drawing import as_svg
from .typesetting import clauses, mathml

_STYLE = """
body { font: 13px/1.4 system-ui, sans-serif; color: #1a1a1a; max-width: 180mm; margin: 2em auto; padding: 0 1em }
h1 { font-size: 20px; margin: 0 } h2 { font-size: 14px; margin: 1.3em 0 0.3em; break-after: avoid }
table { border-collapse: collapse; width: 100% } tr { border-top: 1px solid #ddd; break-inside: avoid }
td { padding: 2px 8px 2px 0 } .number { text-align: right; white-space: nowrap } .governs { background: #eef4f9 }
.verdict { border: 1.5px solid; padding: 8px; font-weight: 600 } small, footer { color: #555 }
math { font-size: 15px; math-style: normal; margin: 4px 0 } svg { max-width: 100%; height: auto }
footer { margin-top: 2em } @page { margin: 15mm }
"""


def _table(table: Quantities) -> str:
    row = '<tr><td>{}</td><td class="number">{}</td><td>{}</td><td>{}</td></tr>'
    return f"<h2>{escape(table.title)}</h2><table>{''.join(row.format(*map(escape, r)) for r in table.rows)}</table>"


def _equation(text: str) -> str:
    return "<br>".join(escape(c) if isinstance(c, str) else f"<math>{mathml(c)}</math>" for c in clauses(text))


def as_html(sheet: Printed) -> bytes:
    modes = "".join(
        f'<tr class="{"governs" * mode["governs"]}"><td><b>{escape(mode["name"])}</b></td>'
        f'<td class="number">{mode["utilisation"]:.4f}</td>'
        f"<td>{escape(mode['description'])}{', and governs' * mode['governs']}<br>"
        f"{_equation(mode['equation'])}<br><small>{escape(mode_note(mode))}</small></td></tr>"
        for mode in sheet.modes
    )
    lines = [
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(sheet.title)}</title>',
        f'<link rel="icon" href="data:,"><style>{_STYLE}</style></head><body>',
        f'<h1>{escape(sheet.title)}</h1><p>{escape(sheet.subtitle)}</p><p class="verdict">{escape(sheet.verdict)}</p>',
        f"<ul>{''.join(f'<li>{escape(remark)}</li>' for remark in sheet.remarks)}</ul>",
        as_svg(sheet.drawing) if sheet.drawing else "",
        *map(_table, sheet.before),
        f"<h2>{MODES_TITLE}</h2><table>{modes}</table>" if modes else "",
        *map(_table, sheet.after),
        f"<footer>{escape(sheet.footer)}</footer></body></html>\n",
    ]
    return "\n".join(lines).encode()
