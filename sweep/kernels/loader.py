"""Compiles each kernel once, and keeps it on disk for the next process."""

import os
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
from filelock import FileLock

from ..models.declaration import Model
from . import compiler, source
from .fingerprint import digest, equations_fingerprint

_kernels: dict[tuple[Any, ...], Callable[..., None]] = {}
_lock = threading.Lock()


def cache_folder() -> Path:
    if chosen := os.environ.get("SWEEP_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "torsion-sweep"


@cache
def _toolchain() -> str:
    return digest(Path(compiler.__file__).read_text(encoding="utf-8"), numba.__version__, sys.version)


def build(model: Model, text: str, name: str, layout: source.Layout, precision: str, file: Path | None) -> Any:
    module = ModuleType(name)
    helpers = ("TILE", "prefer_wide_vectors", "tile", "padded", "fill", "fetch", "store", "changed")
    vars(module).update(source.namespace(model), **{helper: getattr(compiler, helper) for helper in helpers})
    # numba finds a cached function's globals through its module's name.
    sys.modules[name] = module
    exec(compile(text, str(file or name), "exec"), vars(module))
    for stage in (module.prepare_beam, module.prepare_load, module.load_of, module.finish, module.finish_alone):
        compiler.inlined(stage)
    loads = len(model.loads) if layout == "nested" else None
    return compiler.compile_kernel(module.kernel, loads, precision, cache=file is not None)


def _load(model: Model, outputs: tuple[str, ...], layout: source.Layout, precision: str) -> Callable[..., None]:
    text = source.stages(model, outputs) + source.loops(model, outputs, layout)
    # numba's cache misses edits in other files, so the folder's name covers all the code that goes in.
    name = f"sweep_{model.name}_{digest(text, precision, equations_fingerprint(model), _toolchain())}"
    folder = cache_folder() / name
    # A cache that is read-only, full or damaged costs only the time to compile.
    with suppress(Exception):
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "lock", timeout=600):
            file = folder / "kernel.py"
            if not file.exists():
                with tempfile.NamedTemporaryFile("w", dir=folder, delete=False, encoding="utf-8") as scratch:
                    scratch.write(text)
                os.replace(scratch.name, file)
            return build(model, text, name, layout, precision, file)
    return build(model, text, name, layout, precision, None)


def kernel_for(model: Model, outputs: tuple[str, ...], layout: source.Layout, precision: str) -> Callable[..., None]:
    key = (model.name, model.point, tuple(model.settings.items()), outputs, layout, precision)
    if key not in _kernels:
        with _lock:
            if key not in _kernels:
                _kernels[key] = _load(model, outputs, layout, precision)
    return _kernels[key]
