"""Sets a mode's equation, which is declared as plain text, as MathML or as matplotlib's TeX."""

import html
import re
from typing import Any, NamedTuple

_FUNCTIONS = ("hypot", "legs", "length", "cot", "tan", "cos", "sin", "max", "min")
_NAME = r"[A-Za-z][A-Za-z0-9]*(?:,[a-z]+(?![A-Za-z0-9]))?|φ[fc](?![a-z])|[λφΣ]|[α-ω](?:[a-z0-9]+(?:,max)?)?"
_TOKEN = re.compile(rf"\s*(\d+(?:\.\d+)?|{'|'.join(_FUNCTIONS)}|{_NAME}|\S)")
_PROSE = re.compile(
    rf"(?<![A-Za-zα-ω,])(?!{'|'.join(_FUNCTIONS)})(?:[a-z]{{4,}}|as|at|is|in|or|of|the|for)(?![A-Za-z])"
)
_CLOSERS = {"(": ")", "[": "]", "|": "|"}
_BETWEEN = {"+", "−", "=", "<", ">", "≤", "≥", "·", ",", ":"}


class Node(NamedTuple):
    kind: str  # row, fenced, fraction, root, power, symbol, word, number or sign
    parts: tuple[Any, ...]


def _bare(node: Node) -> Node:
    """Without the brackets that a fraction's bar or a root's sign makes needless."""
    while node.kind == "row" and len(node.parts) == 1:
        node = node.parts[0]
    return node.parts[1] if node.kind == "fenced" and node.parts[0] != "|" else node


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = _TOKEN.findall(text)[::-1]

    def _next_is(self, *tokens: str) -> bool:
        return bool(self.tokens) and self.tokens[-1] in tokens

    def _atom(self) -> Node:
        token = self.tokens.pop()
        if token in _CLOSERS:
            inner = self.row(_CLOSERS[token])
            return Node("fenced", (token, inner, self.tokens.pop()))
        if token in "√∛":
            return Node("root", (_bare(self._factor()), "3" * (token == "∛")))
        if token[0].isalpha() and token not in _FUNCTIONS:
            return Node("symbol", (token[0], token[1:]))
        return Node("word" if token in _FUNCTIONS else "number" if token[0].isdigit() else "sign", (token,))

    def _factor(self) -> Node:
        node = self._atom()
        while self._next_is("²", "'", "^"):
            mark = self.tokens.pop()
            above = (
                self._atom()
                if mark == "^"
                else Node("number" if mark == "²" else "sign", ({"²": "2", "'": "′"}[mark],))
            )
            node = Node("power", (node, above))
        return node

    def _product(self, closer: str) -> Node:
        factors = []
        while self.tokens and not self._next_is(*_BETWEEN, "/", closer):
            factors.append(self._factor())
        return Node("row", tuple(factors))

    def row(self, closer: str = "") -> Node:
        parts = []
        while self.tokens and not self._next_is(closer):
            if self._next_is(*_BETWEEN):
                parts.append(Node("sign", (self.tokens.pop(),)))
                continue
            parts.append(self._product(closer))
            while self._next_is("/"):
                self.tokens.pop()
                parts[-1] = Node("fraction", (_bare(parts[-1]), _bare(self._product(closer))))
        return Node("row", tuple(parts))


def clauses(equation: str) -> list[Node | str]:
    """Each is a formula, or words."""
    return [part if _PROSE.search(part) else _Parser(part.replace("²", " ²")).row() for part in equation.split("; ")]


def mathml(node: Node) -> str:
    inner = [mathml(part) if isinstance(part, Node) else html.escape(part) for part in node.parts]
    forms = {
        "row": "<mrow>" + "{}" * len(inner) + "</mrow>",
        "fenced": "<mrow><mo>{}</mo>{}<mo>{}</mo></mrow>",
        "fraction": "<mfrac>{}{}</mfrac>",
        "root": "<mroot>{}<mn>{}</mn></mroot>" if inner and inner[-1] else "<msqrt>{}</msqrt>",
        "power": "<msup>{}{}</msup>",
        "symbol": "<msub><mi>{}</mi><mtext>{}</mtext></msub>" if inner and inner[-1] else "<mi>{}</mi>",
        "word": '<mi>{}</mi><mspace width="0.1em"/>',
        "number": "<mn>{}</mn>",
        "sign": "<mo>{}</mo>",
    }
    text = forms[node.kind].format(*inner)
    return f"<mrow>{text}</mrow>" if node.kind == "word" else text


def tex(node: Node) -> str:
    inner = [tex(part) if isinstance(part, Node) else part for part in node.parts]
    if node.kind == "sign":
        return {"−": "-", "·": r"\cdot ", "′": r"\prime ", "≤": r"\leq ", "≥": r"\geq ", ",": r",\ "}.get(
            inner[0], inner[0]
        )
    forms = {
        "row": "{}" * len(inner),
        "fenced": r"\left{}{}\right{}",
        "fraction": r"\dfrac{{{}}}{{{}}}",
        "root": r"\sqrt[{1}]{{{0}}}" if inner and inner[-1] else r"\sqrt{{{}}}",
        "power": "{{{}}}^{{{}}}",
        "symbol": r"{}_{{\mathrm{{{}}}}}" if inner and inner[-1] else "{}",
        "word": r"\mathrm{{{}}}\,",
        "number": "{}",
    }
    return forms[node.kind].format(*inner)
