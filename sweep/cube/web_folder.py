"""A finished cube on a plain static server, which need neither list folders nor serve parts of files."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import quote, urlsplit

from ..errors import InputError
from .folder import ReadOnlyFolder
from .receipts import MERGED, RECEIPTS

CONNECT_SECONDS, SILENT_SECONDS = 10.0, 15.0


class WebFolder(ReadOnlyFolder):
    def __init__(self, location: str) -> None:
        import aiohttp
        import fsspec

        try:
            address = urlsplit(location)
            is_address = address.hostname and address.port != 0
        except ValueError:
            is_address = False
        if not is_address:
            raise InputError(f"{location} is not a web address. Give one such as https://example.org/study.zarr.")
        if address.path.lower().endswith(".zip"):
            raise InputError(
                f"{location} is a zip on the web. Download it first, or give the address of a .zarr folder."
            )
        self._address = address._replace(path=address.path.rstrip("/"), fragment="")
        self.location = self._address.geturl()
        timeout = aiohttp.ClientTimeout(total=600, sock_connect=CONNECT_SECONDS, sock_read=SILENT_SECONDS)
        self.files: Any = fsspec.filesystem("http", client_kwargs={"timeout": timeout, "trust_env": True})

    def _read(self, key: str) -> bytes:
        try:
            return self.files.cat_file(self._address._replace(path=f"{self._address.path}/{quote(key)}").geturl())
        except TimeoutError:
            raise TimeoutError("the server did not answer in time") from None
        except Exception as error:
            if getattr(error, "status", None) in (401, 403):
                raise PermissionError(f"the server refuses to give {key}") from None
            raise

    def read_many(self, keys: Sequence[str]) -> list[bytes | None]:
        with ThreadPoolExecutor(8) as pool:
            return list(pool.map(self.read, keys))

    def _names(self, key: str) -> list[str]:
        """A finished cube has merged all its receipts into one file, so nothing has to be listed."""
        return [MERGED] if key == RECEIPTS else []
