"""The bytes of one chunk: little-endian values, Blosc lz4, then a CRC-32C.

These are standard Zarr v3 codecs, applied here directly: zarr's own pipeline would cost more than the arithmetic.
"""

from typing import Final, NamedTuple

import google_crc32c
import numpy as np
from numcodecs import blosc

from ..kernels.compute import Array
from ..study.study import Study

COMPRESSOR: Final = "lz4"
LEVEL = 5
BLOSC_BLOCK = 1 << 16  # fits the processor's cache, which makes compression a quarter quicker


class Layer(NamedTuple):
    """A variable with a file for each block; utilisation_by_mode has one layer for each mode."""

    variable: str
    position: int | None
    dtype: np.dtype

    def key(self, place: tuple[int, ...]) -> str:
        return "/".join(map(str, (self.variable, "c", *place, *([] if self.position is None else [self.position]))))


def dtype_of(variable: str, precision: str) -> np.dtype:
    return np.dtype({"mode": "uint8", "flags": "uint16"}.get(variable, precision)).newbyteorder("<")


def fill_of(dtype: np.dtype) -> float:
    return np.nan if dtype.kind == "f" else 0


def layers_of(study: Study) -> list[Layer]:
    modes = range(len(study.model.failure_modes))
    return [
        Layer(name, position, dtype_of(name, study.precision))
        for name in study.outputs
        for position in (modes if name == "utilisation_by_mode" else [None])
    ]


def crc(data: bytes) -> int:
    return google_crc32c.value(data)


def sealed(data: bytes) -> bytes:
    return data + crc(data).to_bytes(4, "little")


def seal_of(data: bytes) -> int:
    return int.from_bytes(data[-4:], "little")


def unsealed(data: bytes) -> bytes | None:
    """The content, or None if it does not match its checksum."""
    content = data[:-4]
    return content if len(data) > 4 and crc(content) == seal_of(data) else None


def encode(values: Array, chunks: tuple[int, ...], dtype: np.dtype) -> bytes:
    if values.shape != chunks:
        padded = np.full(chunks, fill_of(dtype), dtype=dtype)
        padded[tuple(map(slice, values.shape))] = values
        values = padded
    flat = np.ascontiguousarray(values, dtype=dtype).reshape(-1)
    return sealed(blosc.compress(flat, COMPRESSOR.encode(), LEVEL, blosc.SHUFFLE, BLOSC_BLOCK, typesize=dtype.itemsize))


def decode(content: bytes, chunks: tuple[int, ...], dtype: np.dtype) -> Array:
    return np.frombuffer(blosc.decompress(content), dtype=dtype).reshape(chunks)
