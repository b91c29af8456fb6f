"""Sets a formula with its subscripts and powers: as MathML, or as the inline markup of a PDF."""

import re
from html import escape

from ..equations.formula_text import NUMBERS, SYMBOLS, Style, rank, write
from ..equations.formulas import Node

_SYMBOL = re.compile(r"((?:cot|tan|[λΣΔ]|φ(?=[A-Z]))?[^\W\d_])([\w,. -]*)(['′]*)")


def _parts(symbol: str) -> tuple[str, str, str]:
    """The letter, its subscript and its primes. A word stays whole."""
    if mode := re.fullmatch(r"u\((.*)\)", symbol):
        return "u", mode[1], ""
    match = _SYMBOL.fullmatch(symbol)
    is_word = re.fullmatch(r"[a-z]{5,}.*|[a-z]{2,}_.*", symbol) and symbol[1:] not in ("left", "right", "duct")
    return (match[1], match[2].strip("_"), match[3]) if match and not is_word else (symbol, "", "")


def markup_symbol(symbol: str) -> str:
    """Write a symbol with its subscript, in the markup of a PDF's paragraphs."""
    letter, below, primes = map(escape, _parts(symbol))
    return f"{letter}{primes}<sub>{below}</sub>" if below else letter + primes


def _scientific(text: str) -> str:
    return re.sub(r"(\d)e(−?\d+)", r"\1×10<sup>\2</sup>", text)


def markup(node: Node, style: Style) -> str:
    """Write a formula in the markup of a PDF's paragraphs."""

    def name(each: Node) -> str:
        text = style.name(each)
        return markup_symbol(text) if style is SYMBOLS else f"({_scientific(text)})" if "e" in text else text

    signs = style.signs | {"<": " &lt; ", ">": " &gt; "}
    powers = Style(name, lambda value: _scientific(style.number(value)), "{}<sup>{}</sup>".format, signs)
    return write(node, powers)


def mathml_symbol(symbol: str) -> str:
    """Write a symbol as MathML."""
    letter, below, primes = map(escape, _parts(symbol))
    base = f"<mi>{letter}{primes}</mi>"
    return f"<msub>{base}<mtext>{below}</mtext></msub>" if below else base


def _number(text: str) -> str:
    digits, _, power = text.partition("e")
    scale = f"<mo>×</mo><msup><mn>10</mn><mn>{power}</mn></msup>" if power else ""
    return f"<mn>{digits}</mn>{scale}"


def _pieces(node: Node, style: Style) -> list[str]:
    """A line may break between them."""

    def part(at: int, least: int) -> list[str]:
        inner = node.parts[at]
        text = write(inner, style)
        bracketed = (
            rank(inner) < least
            or (least > 5 and text.startswith("−"))
            or (least > 8 and style is not SYMBOLS and "e" in text)
        )
        return [_fenced("(", _pieces(inner, style), ")")] if bracketed else _pieces(inner, style)

    def row(at: int, least: int = 0) -> str:
        return f"<mrow>{''.join(part(at, least))}</mrow>"

    kind = node.kind
    if kind in ("name", "number"):
        return [mathml_symbol(style.name(node)) if kind == "name" and style is SYMBOLS else _number(write(node, style))]
    if kind in ("/", "**", "sqrt", "cbrt"):
        forms = {"/": "<mfrac>{}{}</mfrac>", "**": "<msup>{}{}</msup>", "sqrt": "<msqrt>{}</msqrt>"}
        rows = [row(at, 9 * (kind == "**" and not at)) for at in range(len(node.parts))]
        return [forms.get(kind, "<mroot>{}<mn>3</mn></mroot>").format(*rows)]
    if kind == "neg":
        return ["<mo>−</mo>" + row(0, 6)]
    if rank(node) < 9:
        sign = f'<mo form="infix">{escape(style.signs.get(kind, kind).strip())}</mo>'
        return [
            *part(0, rank(node)),
            sign,
            *part(1, rank(node) + (kind == "-" or write(node.parts[1], style).startswith("−"))),
        ]
    if kind == "abs":
        return [_fenced("|", part(0, 0), "|")]
    inner = [piece for at in range(len(node.parts)) for piece in (*part(at, 0), "<mo>,</mo>")][:-1]
    return [f"<mi>{kind}</mi>", '<mo stretchy="false">(</mo>', *inner, '<mo stretchy="false">)</mo>']


def _fenced(left: str, pieces: list[str], right: str) -> str:
    return f"<mrow><mo>{left}</mo>{''.join(pieces)}<mo>{right}</mo></mrow>"


def mathml(node: Node, style: Style = NUMBERS) -> str:
    """Write a formula as MathML."""
    return "<wbr>".join(f"<math>{piece}</math>" for piece in _pieces(node, style))
