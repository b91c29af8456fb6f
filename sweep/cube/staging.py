"""An extended cube is built beside the old one and takes its place only when whole.

At every moment one of the two is a complete cube, and `readable_folder` finds it.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

from ..errors import CubeError, SweepError
from . import metadata
from .folder import PRIVATE, ROOT, Folder, LocalFolder, ReadOnlyFolder, S3Folder, patiently
from .receipts import RECEIPTS

STAGED, RETIRED = ".extending", ".replaced"


def _is_complete(folder: Folder) -> bool:
    with suppress(CubeError):
        attributes = folder.read(ROOT) is not None and metadata.read_attributes(folder)
        return bool(attributes and attributes["state"] == metadata.COMPLETE)
    return False


def readable_folder(folder: Folder) -> Folder:
    if (
        not isinstance(folder, ReadOnlyFolder)
        and folder.read(ROOT) is None
        and _is_complete(staged := folder.sibling(STAGED))
    ):
        return staged
    return folder


def erase(folder: Folder) -> None:
    """Remove a cube, in an order that leaves an unfinished cube or an empty folder if it is cut short."""
    with suppress(SweepError):  # a damaged root or a full disk must not stop the removal
        if attributes := metadata.read_attributes(folder):
            metadata.write_attributes(folder, attributes | {"state": metadata.UNFINISHED})
    folder.delete(RECEIPTS)
    for name in metadata.own_entries(folder) - {PRIVATE}:
        folder.delete(name)
    folder.delete(PRIVATE)
    folder.delete(ROOT)
    if folder.location.endswith((STAGED, RETIRED)):
        folder.remove_if_empty()


def _swap(folder: LocalFolder, staged: Folder) -> None:
    if folder.path.exists():
        patiently(os.rename, folder.path, folder.location + RETIRED)
    patiently(os.rename, staged.location, folder.path)


def _copy_over(folder: S3Folder, staged: Folder) -> None:
    # S3 has no rename. Without its root the folder is no cube, so readers turn to the staged one meanwhile.
    folder.delete(ROOT)
    for name in metadata.own_entries(staged):
        folder.delete(f"{name}/c")
    prefix = staged.location.removeprefix("s3://") + "/"
    keys = [path.removeprefix(prefix) for path in folder.files.find(staged.location)]
    folder.delete(RECEIPTS)
    copy = partial(folder.copy_from, staged)
    with ThreadPoolExecutor(16) as pool:
        list(pool.map(copy, [key for key in keys if key != ROOT and not key.endswith("/")]))
    copy(ROOT)
    erase(staged)


def settle(folder: Folder) -> None:
    """Put a complete staged cube in place, and clear up after any such move that was cut short."""
    staged, retired = folder.sibling(STAGED), folder.sibling(RETIRED)
    if _is_complete(staged):
        if isinstance(folder, LocalFolder):
            _swap(folder, staged)
        elif isinstance(folder, S3Folder):
            _copy_over(folder, staged)
    if isinstance(folder, LocalFolder) and retired.read(ROOT) is not None and _is_complete(folder):
        for name in set(retired.names()) - {ROOT, *metadata.own_entries(retired), *folder.names()}:
            patiently(os.rename, f"{retired.location}/{name}", folder.path / name)
        erase(retired)
