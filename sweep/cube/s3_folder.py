"""A cube's folder in an S3 bucket."""

import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..errors import require_extra
from .folder import Folder
from .remote_folder import RemoteFolder

_S3_BATCH = 1000


class S3Folder(RemoteFolder):
    """Credentials and the endpoint come from the usual AWS variables and files, on each machine."""

    def __init__(self, location: str) -> None:
        self.location = location.rstrip("/")
        self._deletes_together = True
        _ = self.files  # without the extra for S3, the error comes now

    def _connect(self) -> Any:
        return s3_files()

    async def _download(self, files: Any, key: str, most_bytes: int) -> bytes:
        bucket, _, path = f"{self.location.removeprefix('s3://')}/{key}".partition("/")
        reply = await files._call_s3("get_object", Bucket=bucket, Key=path)
        try:
            self._check_size(key, reply.get("ContentLength", 0), most_bytes)
            return await self._joined(key, reply["Body"].iter_chunks(1 << 20), most_bytes)
        finally:
            reply["Body"].close()

    def _write(self, key: str, data: bytes) -> None:
        self.files.pipe_file(f"{self.location}/{key}", data)

    def _names(self, key: str) -> list[str]:
        place = f"{self.location}/{key}".rstrip("/")
        marker = place.removeprefix("s3://") + "/"
        entries = [entry for entry in self.files.ls(place, detail=True) if entry["name"] != marker]
        paths = [entry["name"] for entry in entries if entry["type"] != "directory" or self._holds_files(entry["name"])]
        return list({path.rstrip("/").rsplit("/", 1)[-1] for path in paths})

    def _holds_files(self, path: str) -> bool:
        """Some stores, such as SeaweedFS, go on listing a prefix for minutes after its last object is gone."""
        bucket, _, prefix = path.rstrip("/").partition("/")
        request = {"Bucket": bucket, "Prefix": f"{prefix}/", "MaxKeys": 20}
        while True:
            page = self.files.call_s3("list_objects_v2", **request)
            if any(not each["Key"].endswith("/") for each in page.get("Contents", ())):
                return True
            if not (page.get("IsTruncated") and page.get("NextContinuationToken")):
                return False
            request |= {"ContinuationToken": page["NextContinuationToken"], "MaxKeys": _S3_BATCH}

    def _remove_together(self, bucket: str, keys: Sequence[str]) -> bool:
        """Some stores lack DeleteObjects, or refuse the checksum that comes with it (s3fs issue 931)."""
        batch = {"Objects": [{"Key": key} for key in keys], "Quiet": True}
        try:
            return not self.files.call_s3("delete_objects", Bucket=bucket, Delete=batch).get("Errors")
        except Exception:  # each store says so in its own way; a fault of another kind shows again one by one
            return False

    def _remove(self, paths: Sequence[str]) -> None:
        # Not `rm`, which would read brackets and stars in a name as a pattern.
        for start in range(0, len(paths), _S3_BATCH):
            buckets, keys = zip(*(path.split("/", 1) for path in paths[start : start + _S3_BATCH]), strict=True)
            self._deletes_together = self._deletes_together and self._remove_together(buckets[0], keys)
            for key in () if self._deletes_together else keys:
                with suppress(FileNotFoundError):
                    self.files.call_s3("delete_object", Bucket=buckets[0], Key=key)

    def _delete(self, key: str) -> None:
        self._remove(self.files.find(f"{self.location}/{key}".rstrip("/")))

    def delete_files(self, keys: Sequence[str]) -> None:
        paths = [f"{self.location.removeprefix('s3://')}/{self._confined(key)}" for key in keys]
        self._attempt("delete from", lambda: self._remove(paths))

    def copy_from(self, other: Folder, key: str) -> None:
        """Within the store: the data does not pass through this machine."""
        self._confined(key)
        self._attempt("write to", lambda: self.files.cp_file(f"{other.location}/{key}", f"{self.location}/{key}"))


def s3_files() -> Any:
    s3fs = require_extra("s3fs", "s3", "Storage on S3")
    return s3fs.S3FileSystem(use_listings_cache=False, endpoint_url=os.environ.get("AWS_ENDPOINT_URL"))
