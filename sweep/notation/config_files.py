"""Parses configs in YAML, TOML and JSON."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import limits
from ..errors import InputError, about, shown
from .text_files import decode, read_bytes

_TOO_DEEP = f"it is nested more than {limits.NESTING} deep, or refers to itself. A config needs 4 levels."
_TOO_MANY = f"it holds more than {limits.CONFIG_ITEMS:,} items. Use a range, or a table under `cases`."


def check_size(tree: Any, children: Any = None) -> None:
    """Refuse a config that is too large.

    An alias counts as written out, so a small file cannot stand for a huge one.
    """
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
        tabbed = [number for number, each in enumerate(text.split("\n"), 1) if re.match(r"[ -]*\t\s*[^\s#]", each)]
        if tabbed:
            nearest = min(tabbed, key=lambda number: abs(number - 1 - mark.line) if mark else number)
            raise InputError(f"line {nearest} is indented with a tab, which YAML does not allow. Use spaces.") from None
        raise InputError(f"{line}this is not valid YAML: {problem[:200]}. Check the indents and brackets.") from None


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {shown(key)} is repeated. Keep one of them.")
        found[key] = value
    return found


def parse_config(text: str, kind: str) -> Any:
    """Read the text of a config in the given syntax. Empty text gives None."""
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
    """Read a config from its file."""
    with about(str(path)):
        data = read_bytes(path, limits.CONFIG_BYTES)
        kind = path.suffix.lower().lstrip(".")
        if kind not in ("yaml", "yml", "toml", "json"):
            raise InputError("a config's name must end in .yaml, .toml or .json. `sweep init` writes one.")
        return parse_config(decode(data, path.name), "yaml" if kind == "yml" else kind)
