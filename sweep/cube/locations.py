"""Which kind of place a user's text names: a folder, a zip file, S3, or a web address."""

import os

from ..errors import InputError, shown
from .folder import Folder, LocalFolder, Location
from .s3_folder import S3Folder
from .web_folder import WebFolder
from .zip_folder import ZipFolder


def folder_at(location: Location) -> Folder:
    """The folder that a path or an address names. Nothing is read yet."""
    text = os.fspath(location)
    if text.startswith("s3://"):
        return S3Folder(text)
    if text.lower().startswith(("http://", "https://")):
        return WebFolder(text)
    if "://" in text or not text or "\0" in text:
        raise InputError(
            f"{shown(text)} is not a place for a cube. Give a folder, a .zip, s3://bucket/name.zarr or a web address."
        )
    is_zip = text.lower().endswith(".zip") and not os.path.isdir(os.path.expanduser(text))
    return ZipFolder(text) if is_zip else LocalFolder(text)
