"""Compiles each kernel once, and keeps it on disk for the next process."""

import os
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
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


def _module(name: str, text: str, names: Mapping[str, Any], file: Path | None) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(names)
    # numba finds a cached function's globals through its module's name.
    sys.modules[name] = module
    exec(compile(text, str(file or name), "exec"), vars(module))
    return module


def _through_cache(name: str, text: str, make: Callable[[Path | None], Any]) -> Any:
    """`make` compiles the text, given the file that holds it, or None where no cache can be kept."""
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
            return make(file)
    return make(None)


def build(model: Model, text: str, name: str, layout: source.Layout, precision: str, file: Path | None) -> Any:
    helpers = ("TILE", "prefer_wide_vectors", "tile", "padded", "fill", "fetch", "store", "changed")
    module = _module(name, text, source.namespace(model) | {each: getattr(compiler, each) for each in helpers}, file)
    for stage in (module.prepare_beam, module.prepare_load, module.load_of, module.finish, module.finish_alone):
        compiler.inlined(stage)
    loads = len(model.loads) if layout == "nested" else None
    return compiler.compile_kernel(module.kernel, compiler.signature(loads, precision), precision, file is not None)


def _once(key: tuple[Any, ...], load: Callable[[], Any]) -> Any:
    if key not in _kernels:
        with _lock:
            if key not in _kernels:
                _kernels[key] = load()
    return _kernels[key]


def kernel_for(model: Model, outputs: tuple[str, ...], layout: source.Layout, precision: str) -> Callable[..., None]:
    def load() -> Any:
        text = source.stages(model, outputs) + source.loops(model, outputs, layout)
        # numba's cache misses edits in other files, so the folder's name covers all the code that goes in.
        name = f"sweep_{model.name}_{digest(text, precision, equations_fingerprint(model), _toolchain())}"
        return _through_cache(name, text, partial(build, model, text, name, layout, precision))

    return _once((model.name, model.point, tuple(model.settings.items()), outputs, layout, precision), load)


def tally_for(precision: str) -> Callable[..., int]:
    """The compiled form of source.TALLY."""
    name = f"sweep_tally_{digest(source.TALLY, precision, _toolchain())}"

    def make(file: Path | None) -> Any:
        names = {"prefer_wide_vectors": compiler.prefer_wide_vectors, "uint8": numba.uint8, "uint16": numba.uint16}
        tally = _module(name, source.TALLY, names, file).tally
        return compiler.compile_kernel(tally, f"i8(u1[::1], {precision}[::1], i8[::1])", precision, file is not None)

    return _once((name,), partial(_through_cache, name, source.TALLY, make))
