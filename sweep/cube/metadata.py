"""Every file of a cube other than its chunks and receipts: attributes, coordinates and the study."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from operator import getitem
from typing import Any

import numpy as np

from .. import __version__
from ..arrays import Array
from ..equations.declaration import Mode, Model
from ..errors import CubeError, InputError
from ..study import stored_form
from ..study.model_lookup import known_parameters
from ..study.study import Study
from . import chunks as codec
from .folder import PRIVATE, ROOT, SCRATCH, Folder
from .layout import Blocks
from .receipts import read_receipts, receipt_type

FORMAT_VERSIONS = (1, 2)
STUDY = f"{PRIVATE}/study"
# xarray replaces a group's attributes whenever it adds an array to it.
SPARE = f"{PRIVATE}/attributes"
COMPLETE, UNFINISHED = "complete", "unfinished"


def variable_attributes(study: Study, name: str) -> dict[str, Any]:
    model = study.model
    attributes: dict[str, Any] = {"units": model.variables[name].unit, "long_name": model.variables[name].description}
    if name == "mode":
        attributes |= {"flag_values": list(range(len(model.mode_names))), "flag_meanings": " ".join(model.mode_names)}
    elif name == "design_point":
        attributes["units_by_variable"] = [study.units[each] or "1" for each in model.random]
    elif name == "flags":
        masks = [1 << bit for bit in range(len(model.flags))]
        attributes |= {"flag_masks": masks, "flag_meanings": " ".join(flag.name for flag in model.flags)}
    return attributes


def coordinate_attributes(study: Study, name: str) -> dict[str, Any]:
    known = known_parameters(study.model)
    attributes = {
        "units": study.units.get(name) or "1",
        "long_name": known[name].description if name in known else name,
    }
    return attributes | ({"scale": "log"} if name in study.dims and study.dimension(name).scale == "log" else {})


def coordinates(study: Study, modes: Sequence[Mode] = ()) -> dict[str, tuple[str, Array]]:
    """Name -> its dimension and values."""
    found: dict[str, tuple[str, Array]] = {}
    for dimension in (each for each in study.dimensions if each.is_stored):
        columns = {dimension.name: dimension.labels, **dimension.columns}
        found |= {name: (dimension.name, values) for name, values in columns.items()}
    for name in study.outputs:
        if over := study.model.variables[name].over:
            found[over] = (over, np.array(study.model.layers(name, modes), dtype=object))
    return found


def zarr_files(study: Study, chunks: tuple[int, ...], revision: int | None = None) -> dict[str, bytes]:
    """The coordinates, and the description of each array."""
    import zarr
    from zarr.codecs import BloscCodec, Crc32cCodec, ZstdCodec

    modes = study.model.modes_at(revision or study.model.revision)
    files: dict[str, Any] = {}
    group = zarr.open_group(zarr.storage.MemoryStore(files), mode="w", zarr_format=3)
    # A group, so that Zarr readers pass over it without a warning.
    group.create_group(PRIVATE)
    for name, (dimension, values) in coordinates(study, modes).items():
        array = group.create_array(
            name,
            shape=values.shape,
            chunks=values.shape,
            dtype=str if values.dtype == object else values.dtype,
            compressors=(ZstdCodec(level=1), Crc32cCodec()),
            dimension_names=[dimension],
            attributes=coordinate_attributes(study, name),
            config={"write_empty_chunks": True},
        )
        array[:] = np.asarray(values)
    riders = " ".join(name for name, (dimension, _) in coordinates(study).items() if name != dimension)
    for name in study.outputs:
        dtype, over = codec.dtype_of(name, study.precision), study.model.variables[name].over
        blosc = BloscCodec(
            cname=codec.COMPRESSOR,
            clevel=codec.LEVEL,
            shuffle="shuffle" if codec.shuffles(study) else "noshuffle",
            blocksize=codec.BLOSC_BLOCK,
            typesize=dtype.itemsize,
        )
        group.create_array(
            name,
            shape=study.shape + (len(study.model.layers(name, modes)),) * bool(over),
            chunks=chunks + (1,) * bool(over),
            dtype=dtype,
            fill_value=codec.fill_of(dtype),
            compressors=(blosc, Crc32cCodec()),
            dimension_names=study.dims + (over,) * bool(over),
            attributes=variable_attributes(study, name) | ({"coordinates": riders} if riders else {}),
        )
    return {key: buffer.to_bytes() for key, buffer in files.items() if key != ROOT}


def _json_at(folder: Folder, key: str, *path: str) -> Any:
    try:
        return reduce(getitem, path, json.loads(folder.read(key) or b""))
    except (ValueError, KeyError, TypeError):
        return None


def _is_ours(attributes: Any) -> bool:
    return isinstance(attributes, dict) and {"format_version", "study_checksum"} <= attributes.keys()


def write_attributes(folder: Folder, attributes: dict[str, Any]) -> None:
    """Those that the user has added are kept."""
    found = _json_at(folder, ROOT, "attributes")
    attributes = (found if isinstance(found, dict) else {}) | attributes
    document = json.dumps({"zarr_format": 3, "node_type": "group", "attributes": attributes}, indent=1).encode()
    folder.write(ROOT, document)
    folder.write(SPARE, document)


def _attributes(study: Study, chunks: tuple[int, ...], files: dict[str, bytes], revision: int) -> dict[str, Any]:
    return {
        "format_version": stored_form.format_version(study),
        "sweep_version": __version__,
        "state": UNFINISHED,
        "model": study.model_name,
        "source": study.model.source,
        "equations": f"revision {revision}",
        "config": json.dumps(stored_form.to_config(study), ensure_ascii=False),
        "chunks": list(chunks),
        "study_checksum": stored_form.checksum(files[STUDY]),
        "file_checksums": json.dumps({key: codec.crc(data) for key, data in files.items()}),
    }


def write_metadata(folder: Folder, study: Study, chunks: tuple[int, ...]) -> None:
    """Start a cube, or restore these files of one. It is marked unfinished until a run has seen every block."""
    files = {STUDY: stored_form.to_bytes(study), **zarr_files(study, chunks)}
    # The root goes first: whatever a crash leaves is then known to be a cube, and of which study.
    write_attributes(folder, _attributes(study, chunks, files, study.model.revision))
    for key, data in files.items():
        folder.write(key, data)


def _rebuilt(folder: Folder, stored: bytes) -> dict[str, Any]:
    """Only release 0.1 kept no spare copy, so the cube is of revision 1."""
    try:
        study = stored_form.from_bytes(stored)
        grid = _json_at(folder, f"{study.outputs[0]}/{ROOT}", "chunk_grid", "configuration", "chunk_shape")
        chunks = tuple(grid[: len(study.dims)])
    except (ValueError, KeyError, TypeError, EOFError):
        raise CubeError(
            f"{folder.location} is a cube whose {ROOT} is lost or damaged. Run its config again with --overwrite."
        ) from None
    modes = study.model.modes_at(1)
    receipts = read_receipts(folder, receipt_type(len(modes), len(codec.layers_of(study, modes))))
    state = COMPLETE if len(receipts) == Blocks(study.shape, chunks).count else UNFINISHED
    files = {STUDY: stored, **zarr_files(study, chunks, 1)}
    return _attributes(study, chunks, files, 1) | {"state": state, "sweep_version": "0.1.0"}


def root_is_ours(folder: Folder) -> bool:
    return _is_ours(_json_at(folder, ROOT, "attributes"))


def read_attributes(folder: Folder) -> dict[str, Any] | None:
    """None if the folder holds no cube of ours."""
    if not _is_ours(attributes := _json_at(folder, ROOT, "attributes")):
        if (stored := folder.read(STUDY)) is None:
            return None
        attributes = spare if _is_ours(spare := _json_at(folder, SPARE, "attributes")) else _rebuilt(folder, stored)
    if (version := attributes["format_version"]) not in FORMAT_VERSIONS:
        raise InputError(f"{folder.location} has format version {version}; this sweep reads 1 and 2. Upgrade sweep.")
    return attributes


def own_entries(folder: Folder) -> set[str]:
    """The names that sweep wrote in a cube's folder. Anything else there is the user's."""
    with suppress(CubeError):
        if attributes := read_attributes(folder):
            return {key.split("/")[0] for key in json.loads(attributes["file_checksums"])}
    return {PRIVATE}


def users_arrays(folder: Folder) -> dict[str, list[str]]:
    """Name -> its dimensions."""
    names = set(folder.names()) - own_entries(folder)
    arrays = [name for name in sorted(names) if _json_at(folder, f"{name}/{ROOT}", "node_type") == "array"]
    return {name: _json_at(folder, f"{name}/{ROOT}", "dimension_names") or [] for name in arrays}


def revision_of(attributes: dict[str, Any]) -> int | None:
    """Of the model that made the cube. Release 0.1 wrote a hash of the model's files, and is revision 1."""
    match = re.fullmatch(r"revision ([1-9]\d*)|[0-9a-f]{20}", str(attributes["equations"]))
    return int(match[1] or 1) if match else None


def corrections(model: Model, attributes: dict[str, Any]) -> str:
    """How the installed model differs from the one that made the cube, or '' if it does not."""
    revision = revision_of(attributes)
    if revision is None or revision > model.revision:
        return f"It was computed with other equations than this sweep has for {model.name}: upgrade sweep."
    changes = " ".join(each.corrected for each in model.revisions[revision - 1 :])
    return changes and f"It holds revision {revision} of {model.name}, which has been corrected since. {changes}"


def is_vacant(folder: Folder) -> bool:
    """Empty, or holding only what a run that was killed in its first moment leaves."""
    names = folder.names()
    return not names or (names == [PRIVATE] and {f"{PRIVATE}/{n}" for n in folder.names(PRIVATE)} <= {SCRATCH, SPARE})


def damaged_files(folder: Folder, attributes: dict[str, Any]) -> list[str]:
    expected = json.loads(attributes["file_checksums"])
    files = zip(expected, folder.read_many(list(expected)), strict=True)
    return [key for key, data in files if codec.crc(data or b"") != expected[key]] + [ROOT] * (not root_is_ours(folder))
