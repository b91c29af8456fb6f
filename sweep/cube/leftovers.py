"""What a stopped command leaves beside a cube. Half-written files are cleared, and work that can go on is named."""

from contextlib import suppress

from ..errors import SweepError, notify
from .attribute_checks import STUDY
from .folder import ROOT, Folder, LocalFolder
from .replacing import clear_abandoned_files
from .s3_folder import S3Folder
from .staging import RETIRED, STAGED
from .zip_folder import ZipFolder

UNPACKED = ".unpacked"
_GO_ON = "If it is a run that was stopped, give that `sweep run` command again to finish it, or delete the folder."


def _places_of_work(folder: Folder) -> list[tuple[Folder, str]]:
    """The folders in which a command on this cube may have worked, each with what to say of it."""
    places: list[tuple[Folder, str]] = []
    if isinstance(folder, ZipFolder):
        folder = LocalFolder(folder.location + UNPACKED)
        places.append((folder, f"holds work that has not been packed. {_GO_ON}"))
    if isinstance(folder, LocalFolder | S3Folder):
        places.append((folder.sibling(STAGED), f"holds an extension that is not yet in place. {_GO_ON}"))
    if isinstance(folder, LocalFolder):
        places.append((folder.sibling(RETIRED), "is a cube from before an extension. Delete it if it is not wanted."))
    return places


def see_to_leftovers(folder: Folder) -> None:
    """Clear or name whatever a stopped command has left beside this cube."""
    if isinstance(folder, LocalFolder | ZipFolder):
        clear_abandoned_files(folder.path.parent)
    for place, remark in _places_of_work(folder):
        with suppress(SweepError):  # a reader may have access to the cube alone
            if place.has(ROOT) or (isinstance(place, LocalFolder) and place.has(STUDY)):
                name = place.location.replace("\\", "/").rpartition("/")[2]
                notify(f"{name}, beside this cube, {remark}")
