"""A finished cube as one zip file; and a zip as a folder again, for as long as a run works on it."""

import json
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import InputError, SweepError, listed, notify
from . import chunks as codec
from . import metadata, staging
from .cube import Cube, open_cube
from .folder import ROOT, LocalFolder
from .lock import exclusive
from .receipts import MERGED, RECEIPTS
from .replacing import replacing
from .zip_folder import ZipFolder, close_archives

UNPACKED = ".unpacked"


def _descriptions(cube: Cube) -> dict[str, bytes]:
    """All but the chunks. Where xarray has rewritten some of these files, they are made anew from the study."""
    files: dict[str, Any] = {key: cube.folder.read(key) for key in cube.file_checksums}
    if any(codec.crc(data or b"") != cube.file_checksums[key] for key, data in files.items()):
        files |= metadata.zarr_files(cube.study, cube.blocks.chunks, cube.revision)
    attributes = cube.attributes | {"file_checksums": json.dumps({key: codec.crc(data) for key, data in files.items()})}
    root = metadata.root_document(attributes)
    return {ROOT: root, metadata.SPARE: root, **files, f"{RECEIPTS}/{MERGED}": codec.sealed(cube.receipts.tobytes())}


def pack(cube: Any, output: str | os.PathLike[str]) -> Path:
    """Write a finished cube as one zip file, which every command reads and which xarray opens too.

    Each chunk is checked on the way, so a damaged cube is refused.

    Parameters
    ----------
    cube : path or address
        The cube, wherever it lies.
    output : path
        The file to write. Its name ends in .zip.

    Returns
    -------
    pathlib.Path
        That file.

    Examples
    --------
    >>> _ = sweep.run(study, "study.zarr", progress=False)
    >>> sweep.info(sweep.pack("study.zarr", "study.zip"))["complete"]
    True
    """
    if Path(output).suffix.lower() != ".zip" or "://" in str(output):
        raise InputError(f"{output}: a packed cube is a file on this machine, whose name ends in .zip.")
    opened = open_cube(cube)
    if added := metadata.users_arrays(opened.folder):
        notify(f"The zip holds only what sweep wrote, and so not {listed(added)}.")
    with replacing(output) as scratch:
        with zipfile.ZipFile(scratch, "w") as archive:
            for key, data in _descriptions(opened).items():
                archive.writestr(zipfile.ZipInfo(key), data)
            for block in range(opened.blocks.count):
                keys = [opened.chunk_key(layer, block) for layer in range(len(opened.layers))]
                for layer, chunk in enumerate(opened.folder.read_many(keys)):
                    opened.checked(layer, block, chunk)
                    archive.writestr(zipfile.ZipInfo(keys[layer]), chunk or b"")
        close_archives()
    return Path(output)


def _unpack(packed: ZipFolder, folder: LocalFolder) -> None:
    """The root goes last, so that a folder with a root holds all that the zip did."""
    own = {*metadata.own_entries(packed), ROOT}
    for key in sorted(packed.keys(), key=lambda key: key == ROOT):
        if key.split("/")[0] in own:
            folder.write(key, packed.read(key) or b"")


@contextmanager
def unpacked(packed: ZipFolder, overwrite: bool) -> Iterator[str]:
    """A folder beside the zip for a run to work in. It is packed when the run ends, and kept if that is cut short."""
    folder = LocalFolder(packed.location + UNPACKED)
    with exclusive(LocalFolder(packed.location)):
        if packed.path.exists() and not metadata.holds_a_cube(packed):
            raise InputError(f"{packed.location} exists and is not a cube. Choose another name.")
        if packed.path.exists() and (others := set(packed.names()) - {ROOT, *metadata.own_entries(packed)}):
            raise InputError(
                f"{packed.location} also holds {listed(sorted(others))}, which would be lost. Unzip it first."
            )
        is_copy = packed.path.exists() and not overwrite and folder.read(ROOT) is None
        if is_copy:
            _unpack(packed, folder)
        try:
            yield folder.location
        except InputError:
            with suppress(SweepError):
                if is_copy:  # the zip still holds all of it
                    staging.erase(folder)
                folder.remove_if_empty()
            raise
        pack(folder.location, packed.path)
        staging.erase(folder)
        folder.remove_if_empty()
