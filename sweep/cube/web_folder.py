"""A finished cube on a plain static server, which need neither list folders nor serve parts of files."""

from typing import Any
from urllib.parse import quote, urlsplit

from ..errors import InputError
from .folder import ReadOnlyFolder
from .receipts import MERGED, RECEIPTS
from .remote_folder import RemoteFolder

CONNECT_SECONDS, SILENT_SECONDS = 10.0, 15.0


class WebFolder(ReadOnlyFolder, RemoteFolder):
    def __init__(self, location: str) -> None:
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

    def _connect(self) -> Any:
        import aiohttp
        import fsspec

        timeout = aiohttp.ClientTimeout(total=600, sock_connect=CONNECT_SECONDS, sock_read=SILENT_SECONDS)
        return fsspec.filesystem("http", client_kwargs={"timeout": timeout, "trust_env": True})

    async def _download(self, files: Any, key: str, most_bytes: int) -> bytes:
        session = await files.set_session()
        async with session.get(self._address._replace(path=f"{self._address.path}/{quote(key)}").geturl()) as reply:
            if reply.status == 404:
                raise FileNotFoundError(key)
            if reply.status in (401, 403):
                raise PermissionError(f"the server refuses to give {key}")
            reply.raise_for_status()
            return await self._joined(key, reply.content.iter_any(), most_bytes)

    def _read(self, key: str, most_bytes: int) -> bytes:
        try:
            return super()._read(key, most_bytes)
        except TimeoutError:
            raise TimeoutError("the server did not answer in time") from None

    def _names(self, key: str) -> list[str]:
        """A finished cube has merged all its receipts into one file, so nothing has to be listed."""
        return [MERGED] if key == RECEIPTS else []
