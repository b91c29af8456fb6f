"""Reads the text of users' files, and configs in YAML, TOML and JSON."""

import codecs
import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, about, notify, shown
from . import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TOO_DEEP = f"it is nested more than {limits.NESTING} deep, or refers to itself. A config needs 4 levels."
_TOO_MANY = f"it holds more than {limits.CONFIG_ITEMS:,} items. Use a range, or a table under `cases`."


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1) if path.stat().st_size <= limit else None
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be read ({getattr(error, 'strerror', error)}). Give a readable file.") from None
    if data is None or len(data) > limit:
        raise InputError(f"it is larger than the limit of {limit / 1e6:g} MB. Split it, or use ranges.")
    return data


def decode(data: bytes, name: str) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"it is cut short or is not valid {encoding}. Save it again as UTF-8.") from None
        notify(f"{name} is not UTF-8, so it was read as Windows-1252. If a label looks wrong, save it as UTF-8.")
        text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("it is not a text file. Save it as UTF-8 text, or a table as .xlsx.")
    return text.replace("\ufeff", "").replace("\u200b", "").replace("\r\n", "\n").replace("\r", "\n")


def check_size(tree: Any, children: Any = None) -> None:
    """Walks aliases as if they were written out, so that a small file cannot stand for a huge one."""
    pending, seen = [(tree, 0)], 0
    while pending:
        item, depth = pending.pop()
        inner = children(item) if children else list(item.values()) if isinstance(item, Mapping) else item
        if isinstance(inner, list | tuple):
            seen += len(inner)
            if depth >= limits.NESTING or seen > limits.CONFIG_ITEMS:
                raise InputError(_TOO_DEEP if depth >= limits.NESTING else _TOO_MANY)
            pending += [(child, depth + 1) for child in inner]


def _yaml(text: str) -> Any:
    from ruamel.yaml import YAML, YAMLError
    from ruamel.yaml.constructor import DuplicateKeyError

    def children(node: Any) -> Any:
        return node if isinstance(node, tuple) else node.value

    yaml = YAML(typ="safe", pure=True)
    try:
        node = yaml.compose(text.expandtabs(4))
        if node is None:
            return None
        check_size(node, children)
        return yaml.constructor.construct_document(node)
    except YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None) or str(error)
        line = f"line {mark.line + 1}: " if mark else ""
        if isinstance(error, DuplicateKeyError):
            raise InputError(f"{line}a key is repeated: {problem[:200]}. Keep one of them.") from None
        raise InputError(f"{line}this is not valid YAML: {problem[:200]}. Check the indents and brackets.") from None


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {shown(key)} is repeated. Keep one of them.")
        found[key] = value
    return found


def parse_config(text: str, kind: str) -> Any:
    text, depth = text.replace("\xa0", " "), 0
    if not text.strip():
        return None
    for bracket in re.findall(r"[\[\]{}]", text):
        depth = depth + 1 if bracket in "[{" else max(depth - 1, 0)
        if depth > limits.NESTING:
            raise InputError(_TOO_DEEP)
    try:
        if kind == "json":
            return json.loads(text, object_pairs_hook=unique_keys)
        return tomllib.loads(text) if kind == "toml" else _yaml(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except (ValueError, TypeError, AssertionError) as error:
        line = re.search(r"line (\d+)", str(error))
        lines = text.split("\n")
        place = shown(lines[min(int(line[1]), len(lines)) - 1].strip()) if line else "it"
        raise InputError(f"this is not valid {kind.upper()}: {error}. Correct {place}.") from None


def read_config(path: Path) -> Any:
    with about(str(path)):
        data = read_bytes(path, limits.CONFIG_BYTES)
        kind = path.suffix.lower().lstrip(".")
        if kind not in ("yaml", "yml", "toml", "json"):
            raise InputError("a config's name must end in .yaml, .toml or .json. `sweep init` writes one.")
        return parse_config(decode(data, path.name), "yaml" if kind == "yml" else kind)
