"""Compiles each kernel once with numba, and keeps its machine code on disk for the next process.

Importing numba and readying it takes longer than computing ten million points. A later process therefore loads the
code with llvmlite alone, which is the part of numba that talks to LLVM. That works because a kernel takes only numbers
and addresses, returns nothing, and calls nothing of numba's.
"""

import ctypes
import logging
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import numpy as np
from llvmlite import binding

from ..file_lock import try_lock
from .disk_cache import cache_folder, digest, read_entry, write_entry
from .slow_notices import CompilerOffError, tell_once

_WAIT_SECONDS, _PATIENCE_SECONDS = 120, 1.0
_COMPILING = "Compiling the equations for this kind of study. The next one will start at once."
_NOT_KEPT = "The compiled equations cannot be kept, so each large job starts a few seconds later."
_HIDDEN_ARGUMENTS = 2  # numba's functions first take the addresses at which to put a result and an exception
_NUMBERS = {"int64": ctypes.c_int64, "float64": ctypes.c_double}
_kernels: dict[str, Callable[..., None]] = {}
_owners: list[Any] = []  # each owns the memory of a kernel's code
_lock = threading.Lock()


class Code(NamedTuple):
    symbol: str
    object_file: bytes
    stands_alone: bool = True  # or else it calls a helper of numba's, and LLVM would abort a process that lacks it


@cache
def _processor_features() -> str:
    """Those that numba compiles for, such as "+avx2,-avx512f"."""
    with suppress(RuntimeError):  # LLVM cannot list them on every kind of processor
        return os.environ.get("NUMBA_CPU_FEATURES") or binding.get_host_cpu_features().flatten()
    return ""


def has_avx_512() -> bool:
    return "+avx512f" in _processor_features()


@cache
def _compiler_digest() -> str:
    """A digest of the compiler, its settings and the processor, since machines of several kinds may share a cache."""
    settings = sorted((name, value) for name, value in os.environ.items() if name.startswith("NUMBA_"))
    processor = (binding.get_process_triple(), binding.get_host_cpu_name(), _processor_features())
    sources = [path.read_text(encoding="utf-8") for path in sorted(Path(__file__).parent.glob("*.py"))]
    return digest(llvmlite.__version__, repr(settings), *processor, *sources)


def _require_numba() -> None:
    import numba

    config: Any = numba.config
    if config.DISABLE_JIT:
        raise CompilerOffError


def _numba_types(arguments: Sequence[str]) -> tuple[Any, ...]:
    import numba

    def numba_type(name: str) -> Any:
        number = getattr(numba.types, name.removesuffix("*"))
        return numba.types.CPointer(number) if name.endswith("*") else number

    return tuple(map(numba_type, arguments))


def _options(in_any_order: bool) -> dict[str, Any]:
    return {"error_model": "numpy", "fastmath": {"reassoc"} if in_any_order else False}


def _compile(function: Callable[..., None], arguments: Sequence[str], in_any_order: bool) -> Code:
    """Takes the machine code out of numba, through private parts that any release may change."""
    import numba

    compiler: Any = numba.njit
    signature = _numba_types(arguments)
    kernel = compiler(signature, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_options(in_any_order))(function)
    result = kernel.overloads[signature]
    symbol = result.fndesc.mangled_name
    _, _, (object_file, bitcode) = result.library.serialize_using_object_code()
    module = binding.parse_bitcode(bitcode)
    if len(list(module.get_function(symbol).arguments)) != _HIDDEN_ARGUMENTS + len(arguments):
        raise TypeError("numba calls its functions in a new way")  # and the old way would crash
    called = [each.name for each in module.functions if each.is_declaration]
    return Code(symbol, object_file, all(name.startswith("llvm.") for name in called))


def _caller(address: int | None, arguments: Sequence[str], hidden: int) -> Callable[..., None]:
    """The function at this address, which first takes so many hidden pointers."""
    if not address:
        raise LookupError("the machine code lacks its function")
    kinds: list[Any] = [ctypes.c_void_p] * hidden + [_NUMBERS.get(name, ctypes.c_void_p) for name in arguments]
    function = ctypes.CFUNCTYPE(None, *kinds)(address)

    def call(*given: Any) -> None:
        """ctypes lets go of the GIL meanwhile, so that Dask's threads run side by side."""
        unused = [ctypes.byref(ctypes.c_void_p())] * hidden
        function(*unused, *(each.ctypes.data if isinstance(each, np.ndarray) else each for each in given))

    return call


def _for_this_process(
    function: Callable[..., None], arguments: Sequence[str], in_any_order: bool
) -> Callable[..., None]:
    """Compiles through numba's public parts alone, which give no code that can be stored."""
    import numba

    callback = numba.cfunc(numba.void(*_numba_types(arguments)), **_options(in_any_order))(function)
    _owners.append(callback)
    return _caller(callback.address, arguments, hidden=0)


@contextmanager
def _one_process_at_a_time(path: Path) -> Iterator[None]:
    """Workers that start together then compile once. A cache that is read-only or has no locks only costs time."""
    with ExitStack() as stack:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context(path.with_suffix(".lock").open("a"))
            deadline = time.monotonic() + _WAIT_SECONDS
            while not try_lock(lock) and time.monotonic() < deadline:
                time.sleep(0.05)
        yield


def _stored(path: Path) -> Code | None:
    if (entry := read_entry(path)) is None:
        return None
    symbol, object_file = entry.split(b"\n", 1)
    return Code(symbol.decode(), object_file)


def _code_at(path: Path, compile_it: Callable[[], Code]) -> Code:
    if code := _stored(path):
        return code
    _require_numba()
    notice = threading.Timer(_PATIENCE_SECONDS, logging.getLogger("sweep").warning, [_COMPILING])
    notice.start()
    try:
        with _one_process_at_a_time(path):
            if (code := _stored(path)) is None:
                code = compile_it()
                if code.stands_alone:
                    write_entry(path, code.symbol.encode() + b"\n" + code.object_file)
            return code
    finally:
        notice.cancel()


def _load(code: Code, arguments: Sequence[str]) -> Callable[..., None]:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(jit=True)
    _owners.append(engine := binding.create_mcjit_compiler(binding.parse_assembly(""), machine))
    engine.add_object_file(binding.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    return _caller(engine.get_function_address(code.symbol), arguments, _HIDDEN_ARGUMENTS)


def compiled(
    define: Callable[[], Callable[..., None]], arguments: Sequence[str], described: str, in_any_order: bool = False
) -> Callable[..., None]:
    """The function that `define` gives, as machine code. `define` is called only if there is something to compile.

    `arguments` names their types: "int64" or "float64" for a number, and as in "float32*" for a contiguous array.
    `described` says all that the code depends on, besides the source of this package. With `in_any_order` it may add
    in any order, and so in vectors. It raises if numba cannot compile at all: see `fallback.py`.
    """
    name = digest(_compiler_digest(), described, *arguments)
    with _lock:
        if name not in _kernels:
            try:
                code = _code_at(cache_folder() / "kernels" / name, lambda: _compile(define(), arguments, in_any_order))
                _kernels[name] = _load(code, arguments)
            except Exception as error:  # a changed numba or llvmlite can raise anything
                _require_numba()
                _kernels[name] = _for_this_process(define(), arguments, in_any_order)
                tell_once(_NOT_KEPT, error)
        return _kernels[name]
