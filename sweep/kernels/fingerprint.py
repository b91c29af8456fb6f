"""Hashes of source text, which tie a cube to its equations and a cached kernel to its code."""

import hashlib
import re
import sys
from functools import cache
from pathlib import Path

from ..models.declaration import Model

_IMPORT = re.compile(r"^from \.(\w*) import (.+)$", re.MULTILINE)


def _with_imports(path: Path, found: dict[str, str]) -> dict[str, str]:
    if path.name not in found and path.is_file():
        found[path.name] = path.read_text(encoding="utf-8")
        for module, names in _IMPORT.findall(found[path.name]):
            for name in [module] if module else [part.split()[0] for part in names.split(",")]:
                _with_imports(path.with_name(f"{name}.py"), found)
    return found


def digest(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:20]


@cache
def _of_module(name: str) -> str:
    sources = _with_imports(Path(sys.modules[name].__file__ or ""), {})
    return digest(*(sources[file] for file in sorted(sources)))


def equations_fingerprint(model: Model) -> str:
    """Changes with the model's module and with any module of the models package that it draws on."""
    return _of_module(model.point.__module__)
