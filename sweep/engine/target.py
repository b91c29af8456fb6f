"""Guards whatever a run finds in its output folder."""

from ..cube import metadata
from ..cube.cube import Cube
from ..cube.folder import Folder
from ..errors import CubeError, InputError
from ..kernels.fingerprint import equations_fingerprint
from ..study import record
from ..study.study import Study


def existing_cube(folder: Folder, study: Study, overwrite: bool) -> Cube | None:
    """The cube to go on with. None means start afresh; anything that must not be touched raises."""
    try:
        attributes = metadata.read_attributes(folder)
    except CubeError:
        if overwrite:
            return None
        raise
    if attributes is None and not metadata.is_vacant(folder):
        raise InputError(f"{folder.location} exists and is not a cube. Choose another name, or remove it yourself.")
    if attributes is None or overwrite:
        return None
    keep = "Choose another name, or add --overwrite to replace it."
    if attributes["model"] == study.model_name and attributes["equations"] != equations_fingerprint(study.model):
        raise InputError(f"{folder.location} was computed with other equations, and cannot be added to. {keep}")
    if metadata.damaged_files(folder, attributes)[:1] == [metadata.STUDY]:
        if attributes["study_checksum"] != record.checksum(record.to_bytes(study)):
            raise InputError(f"{folder.location} holds a different study. {keep}")
        metadata.write_metadata(folder, study, tuple(attributes["chunks"]))
    old = Cube(folder)
    if changes := record.differences(old.study, study):
        lines = "".join(f"\n  {change}" for change in changes[:20])
        raise InputError(
            f"{folder.location} holds a different study:{lines}\nOnly values and outputs can be added. {keep}"
        )
    return old
