"""Keeps traced and folded graphs on disk, beside the compiled kernels, so that a command need not trace a model again.

An entry's name is a digest of all that it depends on: sweep's own source, the recipe of the model, and the request.
"""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..equations.declaration import Model
from ..equations.terms import FIRST_LOOP_BIT, Loop, SingleLoop, Term, in_order
from .disk_cache import cache_folder, digest, read_entry, write_entry

_SOURCES = ("equations", "kernels", "models", "notation", "study", "theories")
# Only a model whose whole making is known has a recipe. A copy made by `replace` has none until it is given one.
_recipes: WeakKeyDictionary[Model, str] = WeakKeyDictionary()


def made_by(model: Model, recipe: str, base: Model | None = None) -> Model:
    """Notes that this text, with the recipe of any model that it was made from, says all about the model."""
    if base is None or base in _recipes:
        _recipes.setdefault(model, recipe if base is None else f"{_recipes[base]}\n{recipe}")
    return model


@cache
def _source_digest() -> str:
    package = Path(__file__).parent.parent
    files = sorted(path for folder in _SOURCES for path in (package / folder).rglob("*.*") if path.suffix != ".pyc")
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in files if path.is_file())).hexdigest()


def remembered(model: Model, request: Any, make: Callable[[], Any]) -> Any:
    """What `make` gives, which must be plain data, as the request must be."""
    if model not in _recipes:
        return make()
    path = cache_folder() / "graphs" / digest(_source_digest(), _recipes[model], json.dumps(request))
    if (entry := read_entry(path)) is not None:
        return json.loads(entry)
    made = make()
    write_entry(path, json.dumps(made).encode())
    return made


def as_data(roots: Sequence[Term]) -> Any:
    """A constant whose value is known is stored as that, without what it was made from."""
    terms = in_order(roots, lambda term: term.arguments if term.value is None else ())
    place = {term: at for at, term in enumerate(terms)}
    nodes = []
    for term in terms:
        operation = "single loop" if isinstance(term.detail, SingleLoop) else term.operation
        content = [place[each] for each in term.arguments] if term.value is None else term.value.item()
        nodes.append([operation, term.detail, term.axes, content])
    return [nodes, [place[root] for root in roots]]


def with_axes(data: Any, axes_of_inputs: Mapping[str, Any]) -> Any:
    """Give a graph's inputs other axes. Its other terms keep only their loops, and `from_data` works out the rest."""
    nodes = []
    for operation, detail, axes, content in data[0]:
        is_varying_input = operation == "input" and axes
        new_axes = axes_of_inputs[detail] if is_varying_input else axes - axes % FIRST_LOOP_BIT
        nodes.append([operation, detail, new_axes, content])
    return [nodes, data[1]]


def from_data(data: Any) -> list[Term]:
    terms: list[Term] = []
    for operation, detail, axes, content in data[0]:
        if operation in ("loop", "single loop"):
            operation, detail = "loop", (Loop if operation == "loop" else SingleLoop)(*detail)
        is_known = not isinstance(content, list)
        arguments = [] if is_known else [terms[at] for at in content]
        terms.append(Term(operation, arguments, tuple(detail) if operation == "state" else detail, axes))
        if is_known:
            terms[-1].value = np.bool_(content) if isinstance(content, bool) else np.float64(content)
    return [terms[at] for at in data[1]]
