"""What folders on S3 and on the web share: a connection for each process, and downloads of bounded size."""

import os
from abc import abstractmethod
from collections.abc import AsyncIterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..limits import CUBE_DESCRIPTION_BYTES
from .folder import Folder

_REQUESTS_AT_ONCE = 16


class RemoteFolder(Folder):
    _connection: tuple[int, Any] = (-1, None)  # the process that made it, and fsspec's file system

    @abstractmethod
    def _connect(self) -> Any: ...

    @abstractmethod
    async def _download(self, files: Any, key: str, most_bytes: int) -> bytes: ...

    @property
    def files(self) -> Any:
        """The store as an fsspec file system. A forked process makes its own, as it cannot use its parent's."""
        if self._connection[0] != os.getpid():
            self._connection = os.getpid(), self._connect()
        return self._connection[1]

    async def _joined(self, key: str, pieces: AsyncIterator[bytes], most_bytes: int) -> bytes:
        """The body of a reply. It is counted as it comes, since a server need not say how long it will be."""
        received, size = [], 0
        async for piece in pieces:
            size += len(piece)
            self._check_size(key, size, most_bytes)
            received.append(piece)
        return b"".join(received)

    def _read(self, key: str, most_bytes: int) -> bytes:
        from fsspec.asyn import sync

        files = self.files
        return sync(files.loop, self._download, files, key, most_bytes)

    def read_many(self, keys: Sequence[str], most_bytes: int = CUBE_DESCRIPTION_BYTES) -> list[bytes | None]:
        _ = self.files  # connect once, before the threads start
        with ThreadPoolExecutor(_REQUESTS_AT_ONCE) as pool:
            return list(pool.map(lambda key: self.read(key, most_bytes), keys))
