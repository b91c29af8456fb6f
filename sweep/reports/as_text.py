"""A sheet for the terminal."""

from ..equations.formula_text import SYMBOLS, write
from .content import Printed, Shown, Table, by_heading
from .text_tables import format_table, printable


def _table(table: Table) -> list[str]:
    text = format_table(table.header or [""] * 3, table.rows)
    return ["", table.title, *(f"  {line}" for line in text.split("\n") if line)]


def line_text(shown: Shown) -> tuple[str, str]:
    """Write a step's formula, and the formula with its numbers. Each is '' where there is none."""
    if not (formula := shown.line.formula):
        return "", ""
    numbers = write(formula, shown.numbers)
    if shown.note:
        numbers += f" ({shown.note})"
    tests = "".join(f", since {write(test, SYMBOLS)}" for test in shown.line.tests)
    return write(formula, SYMBOLS) + tests, numbers if formula.parts else ""


def _line(shown: Shown) -> list[str]:
    step, (formula, numbers) = shown.line.step, line_text(shown)
    about = "; ".join(filter(None, (step.clause, step.meaning)))
    short = " = ".join(dict.fromkeys(filter(None, (formula, shown.result))))
    first = f"  {shown.line.symbol} = {formula if numbers else short}"
    second = f"  {' ' * len(shown.line.symbol)} = {numbers} = {shown.result}"
    if about:
        first += f"    [{about}]"
    return [first, second] if numbers else [first]


def as_text(sheet: Printed) -> str:
    """Write a sheet for the terminal."""
    lines = [sheet.title, sheet.subtitle, *_table(sheet.loads), *_table(sheet.inputs)]
    if sheet.lines:
        lines += ["", f"Calculation. {sheet.units_note}"]
    for heading, group in by_heading(sheet.lines):
        lines += ["", heading, *(text for shown in group for text in _line(shown))]
    # A terminal shows the end of its output, so the checks and the verdict come last.
    lines += [line for table in (*sheet.results, *sheet.checks) for line in _table(table)]
    lines += ["", "Assumptions", *(f"  {each}" for each in sheet.assumptions)]
    if sheet.warnings:
        lines += ["", "Flags and remarks", *(f"  {each}" for each in sheet.warnings)]
    return "\n".join(map(printable, [*lines, "", sheet.verdict]))
