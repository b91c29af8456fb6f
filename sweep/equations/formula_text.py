"""Writes a formula on one line: for people, with symbols or numbers, or as Python arithmetic."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from .formulas import Node

_RANKS = {"if": 0, "or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "neg": 5, "*": 6, "/": 6, "**": 8}
_RANKS |= dict.fromkeys("<≤=≥>≠", 4)
_ATOM = 9


class Style(NamedTuple):
    name: Callable[[Node], str]
    number: Callable[[float], str]
    power: Callable[[str, str], str]  # from the base and the exponent, which has no brackets yet
    signs: dict[str, str]


def rounded(value: float) -> str:
    """To five digits, with powers of a thousand beyond those."""
    if not math.isfinite(value):
        return "∞" if value > 0 else "−∞" if value < 0 else "NaN"
    value = float(f"{value:.5g}")
    if value and not 1e-4 <= abs(value) < 1e6:
        power = 3 * math.floor(math.log10(abs(value)) / 3)
        return f"{value / 10**power:.5g}e{power}".replace("-", "−")
    return f"{value:.10g}".replace("-", "−")


def constant(value: float) -> str:
    """As it was probably written."""
    known = {math.pi: "π", math.pi / 180: "(π/180)", math.pi / 2: "(π/2)", math.pi / 4: "(π/4)"}
    near = Fraction(value).limit_denominator(12) if math.isfinite(value) else Fraction(0)
    if near.denominator in (3, 6, 12) and abs(near - value) < 1e-14:
        return f"({near})".replace("-", "−")
    return known.get(value) or rounded(value)


def rank(node: Node) -> int:
    negative = node.kind == "number" and node.value < 0
    return _RANKS.get("neg" if negative else node.kind, _ATOM)


def write(node: Node, style: Style) -> str:
    def part(at: int, least: int) -> str:
        text = write(node.parts[at], style)
        signed = text.startswith(("-", "−")) and least > 5
        return f"({text})" if rank(node.parts[at]) < least or signed else text

    kind, sign = node.kind, style.signs.get(node.kind, f" {node.kind} ")
    if kind in ("name", "number"):
        return style.name(node) if kind == "name" else style.number(node.value)
    if kind == "**":
        return style.power(part(0, _ATOM), part(1, 0))
    if kind in ("neg", "not"):
        return sign.lstrip() + part(0, 6)
    if kind == "if":
        return f"{part(1, 1)} if {part(0, 1)}, else {part(2, 0)}"
    if kind in _RANKS:
        # a/b·c could be read as a/(b·c).
        left = 7 if kind == "*" and node.parts[0].kind == "/" else _RANKS[kind]
        right = _RANKS[kind] + (kind in "-/" or (kind == "+" and write(node.parts[1], style).startswith(("-", "−"))))
        right += kind == "*" and node.parts[1].kind == "/"
        return part(0, left) + sign + part(1, right)
    if kind in style.signs and kind != "abs":
        return sign + part(0, _ATOM)
    inner = ", ".join(part(at, 1) for at in range(len(node.parts)))
    return f"|{inner}|" if kind in style.signs else f"{kind}({inner})"


def _plain_power(base: str, exponent: str) -> str:
    simple = exponent.replace(".", "").isdigit() or (
        exponent[0] == "(" and exponent.count("(") == 1 and exponent[-1] == ")"
    )
    return base + {"2": "²", "3": "³"}.get(exponent, f"^{exponent}" if simple else f"^({exponent})")


SIGNS = {"-": " − ", "neg": "−", "*": "·", "/": "/", "sqrt": "√", "cbrt": "∛", "abs": "|"}
SYMBOLS = Style(lambda node: node.named.symbol, constant, _plain_power, SIGNS)
NUMBERS = SYMBOLS._replace(name=lambda node: rounded(node.value), signs=SIGNS | {"*": " × "})
PYTHON = Style(
    lambda node: repr(node.value).removesuffix(".0"),
    lambda value: "pi" if value == math.pi else repr(value).removesuffix(".0"),
    lambda base, exponent: f"{base}**({exponent})",
    {"neg": "-"},
)
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "+": lambda a, b: a + b, "-": lambda a, b: a - b, "*": lambda a, b: a * b, "/": lambda a, b: a / b,
    "neg": lambda a: -a, "**": math.pow, "max": max, "min": min, "abs": abs, "cot": lambda x: 1 / math.tan(x),
}  # fmt: skip


def calculated(node: Node, value: Callable[[Node], float] = lambda name: name.value) -> float:
    """As a checker would work it out. It is NaN where a calculator would stop, as at a division by zero."""
    if node.kind in ("name", "number"):
        found = value(node) if node.kind == "name" else node.value
        return found if math.isfinite(found) else math.nan
    parts = [calculated(part, value) for part in node.parts]
    try:
        function = _FUNCTIONS.get(node.kind) or getattr(math, node.kind)
        return math.nan if any(map(math.isnan, parts)) else function(*parts)
    except (ArithmeticError, ValueError):
        return math.nan
