"""Finds a model by a file, a function or an installed package. This runs code, so no cube or request leads here."""

import linecache
import os
import sys
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ..equations import Model
from ..errors import InputError, about, listed, notify, shown, suggestion
from ..models import MODELS
from ..notation.config_files import read_config
from ..notation.spelling import fold
from ..notation.text_files import decode, read_bytes
from .model_lookup import configured_model, find_model, is_known, read_options
from .stored_theory import from_data, graph_of
from .tracing import Theory, model_of
from .users_errors import users_code

GROUP = "sweep.models"


def _as_model(given: Any, name: str = "") -> Model:
    if isinstance(given, Model):
        return replace(given, name=name) if name else given
    if not isinstance(given, Theory) and not hasattr(given, "__code__"):
        raise InputError(f"{shown(given)} is no theory. Put @sweep.theory above a function.")
    return model_of(given if isinstance(given, Theory) else Theory(given), name)


def theory_file(given: Any) -> tuple[str, str] | None:
    """The path and the function's name or '', of `theory.py` or `theory.py:name`."""
    text = os.fspath(given) if isinstance(given, str | os.PathLike) else ""
    path, _, name = text.rpartition(":") if ".py:" in text else (text, "", "")
    return (path, name.strip()) if path.lower().endswith(".py") else None


def _from_file(path: Path, name: str) -> Model:
    with about(str(path)):
        source = decode(read_bytes(path, 10_000_000), path.name)
    module = sys.modules[f"sweep_theory_{path.stem}"] = ModuleType(f"sweep_theory_{path.stem}")
    module.__file__ = str(path)
    linecache.cache[str(path)] = (len(source), None, source.splitlines(True), str(path))
    # It may import the files beside it.
    sys.path.insert(0, folder := str(path.resolve().parent))
    try:
        with users_code(str(path)):
            exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    finally:
        sys.path.remove(folder)
    found = {key: value for key, value in vars(module).items() if isinstance(value, Theory | Model)}
    if name:
        if name not in vars(module):
            raise InputError(f"{path} has no theory {shown(name)}. {suggestion(name, found)}")
        return _as_model(vars(module)[name])
    if len(found) != 1:
        fix = (
            f"Choose one of {listed(found)}, as in {path}:{min(found)}."
            if found
            else "Put @sweep.theory above its function."
        )
        raise InputError(f"{path} has {len(found) or 'no'} theories. {fix}")
    return _as_model(found.popitem()[1])


def _installed(entry: Any) -> Model:
    with about(f"model {entry.name}"), users_code(entry.value):
        return _as_model(entry.load(), entry.name)


def installed_models() -> list[Model]:
    """One that cannot be loaded gets a notice."""
    found = []
    for entry in (each for each in entry_points(group=GROUP) if each.name not in MODELS):
        try:
            found.append(_installed(entry))
        except InputError as error:
            notify(str(error))
    return found


def load_model(given: Any, folder: Path = Path()) -> Model:
    """From a name, `theory.py`, `theory.py:name` or a function. A path is relative to the folder."""
    if file := theory_file(given):
        return _from_file(folder / file[0], file[1])
    if callable(given):
        return _as_model(given)
    for entry in entry_points(group=GROUP) if isinstance(given, str) and not is_known(given) else ():
        if fold(entry.name) == fold(given):
            return _installed(entry)
    return find_model(given)


class Chosen(NamedTuple):
    model: Model
    options: dict[str, Any]
    theory: str

    @classmethod
    def stored(cls, name: str, options: Mapping[str, Any], theory: str) -> "Chosen":
        """A model just as it was chosen before: no file is read, and no option is spelled anew."""
        return cls(from_data(theory) if theory else configured_model(find_model(name), options), dict(options), theory)


def _with_files(model: Model, options: Any, folder: Path) -> Any:
    """An option that names a file gets its content, which the cube then keeps."""
    if not isinstance(options, Mapping):
        return options
    found, with_file = dict(options), [each.name for each in model.options if each.or_file]
    for key, value in options.items():
        if fold(key) in with_file and isinstance(value, str | os.PathLike) and Path(value).suffix:
            with about(f"options.{key}"):
                if not isinstance(content := read_config(folder / value), Mapping):
                    raise InputError(f"{value} must hold `name = value` entries. `sweep init de` writes an example.")
                found[key] = content
    return found


def read_model(config: Mapping[str, Any], folder: Path = Path(), confined: bool = True) -> Chosen:
    """The model that a config names, with its options. A cube's record gives one that was chosen already."""
    if isinstance(config.get("model"), Chosen):
        return config["model"]
    declared = find_model(config.get("model")) if confined else load_model(config.get("model"), folder)
    options = config.get("options", {})
    options = read_options(declared, options if confined else _with_files(declared, options, folder))
    theory = graph_of(declared, options)
    model = from_data(theory) if theory else configured_model(declared, options)
    return Chosen(model, options, theory)
