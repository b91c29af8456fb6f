"""Compiles each kernel once with numba, and keeps it on disk for the next process."""

import logging
import sys
import threading
import time
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numba

from ..file_lock import try_lock
from .graph_cache import cache_folder, digest

# Serial and free of the GIL: Dask supplies the threads.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_WAIT_SECONDS, _PATIENCE_SECONDS = 120, 1.0
_COMPILING = "Compiling the equations for this kind of study. The next one will start at once."
_kernels: dict[str, Any] = {}
_lock = threading.Lock()


def _checksums(folder: Path) -> bytes:
    files = sorted(folder.glob("kernel.*"))
    return "".join(f"{zlib.crc32(path.read_bytes()):08x} {path.name}\n" for path in files).encode()


def _through_disk(folder: Path, source: str, signature: str, define: Callable[[Path], Any]) -> Any:
    folder.mkdir(parents=True, exist_ok=True)
    with open(f"{folder}.lock", "a") as lock:
        deadline = time.monotonic() + _WAIT_SECONDS
        while not try_lock(lock):
            if time.monotonic() > deadline:
                raise TimeoutError(f"{folder} stays locked")
            time.sleep(0.05)
        file, record = folder / "kernel.py", folder / "checksums"
        if not file.is_file() or file.read_bytes() != source.encode():
            file.write_bytes(source.encode())
        kernel = define(file)
        # numba would run damaged machine code, so an entry that is not as it was written is made again.
        # It keeps that code beside the source, or under NUMBA_CACHE_DIR.
        code = Path(kernel.stats.cache_path)
        if not record.is_file() or record.read_bytes() != _checksums(code):
            for damaged in code.glob("kernel.*"):
                damaged.unlink()
        kernel.compile(signature)
        with suppress(OSError):
            record.write_bytes(_checksums(code))
        return kernel


def compiled(source: str, signature: str, names: Mapping[str, Any], behind: str, sums: bool = False) -> Any:
    """The function `kernel` of the source. `behind` describes all the code that `names` brings in.

    With `sums` it may add in any order, and so in vectors.
    """
    name = f"sweep_{digest(source, signature, behind, numba.__version__, sys.version)}"

    def define(file: Path | None) -> Any:
        # numba finds a cached function's globals through its module's name.
        module = sys.modules[name] = ModuleType(name)
        vars(module).update(names)
        exec(compile(source, str(file or name), "exec"), vars(module))
        return numba.njit(cache=file is not None, fastmath={"reassoc"} if sums else False, **_OPTIONS)(module.kernel)

    with _lock:
        if name not in _kernels:
            notice = threading.Timer(_PATIENCE_SECONDS, logging.getLogger("sweep").warning, [_COMPILING])
            notice.start()
            try:
                _kernels[name] = _through_disk(cache_folder() / name, source, signature, define)
            # A cache that is read-only, full or without locks costs only the time to compile.
            except (OSError, RuntimeError):
                (kernel := define(None)).compile(signature)
                _kernels[name] = kernel
            finally:
                notice.cancel()
        return _kernels[name]
