"""The one route by which the parts of a job reach threads or a cluster.

Parts go out through a bounded window, so that memory does not grow with their number. On a cluster, every task first
checks its worker, which covers those that join late. Nothing here blocks for long, so a job always notices that its
workers are gone or that nobody wants it any more.
"""

import asyncio
import os
import pickle
import threading
import uuid
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache, partial
from itertools import chain, islice
from typing import Any, TypeVar

from ..errors import RunError, SweepError
from ..kernels.memory import keep_buffers
from .admission import Needs, admit
from .roll_call import RollCall

Result = TypeVar("Result")
Submit = Callable[[Any], Future[Any]]  # starts the work on one part

_ATTEMPTS = 4
_POLL_SECONDS = 0.25
_TASKS_A_THREAD = 3
# An adaptive cluster grows only if it sees over five seconds of work for each worker.
_SHARED_TASKS_A_THREAD, _MOST_TASKS = 64, 4096
_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)


@contextmanager
def stopping_when(abandoned: threading.Event) -> Iterator[None]:
    """Make any job within stop soon after this event is set."""
    token = _abandoned.set(abandoned)
    try:
        yield
    finally:
        _abandoned.reset(token)


def stop_if_abandoned() -> None:
    """Raise if nobody waits for the present job any more."""
    if (abandoned := _abandoned.get()) and abandoned.is_set():
        raise RunError("The work was stopped, since nobody is waiting for it.")


class Threads:
    """The cores of this machine."""

    def threads(self) -> int:
        return os.cpu_count() or 1

    def check(self) -> None:
        """Do nothing, since threads cannot be lost."""

    @contextmanager
    def working_on(self, function: Callable[[Any], Any]) -> Iterator[Submit]:
        keep_buffers()
        pool = ThreadPoolExecutor(self.threads())
        try:
            yield lambda part: pool.submit(function, part)
        finally:
            pool.shutdown(cancel_futures=True)


@lru_cache(maxsize=2)
def _unpickled(function: bytes) -> Any:
    keep_buffers()
    return pickle.loads(function)


def _on_worker(needs: Needs, function: bytes, part: Any) -> Any:
    """The function is loaded only after the check. If Dask itself failed to load it, the worker would die."""
    admit(needs)
    return _unpickled(function)(part)


class Cluster:
    """The workers of a Dask client. Those that are there now are checked at once, before any work is done.

    `way_on` ends the message of each failure. `tended` says that a queue of ours replaces lost workers.
    """

    def __init__(
        self, client: Any, needs: Needs, *, way_on: str = "Give the same command again.", tended: bool = False
    ) -> None:
        self._client, self._needs, self._way_on, self._roll = client, needs, way_on, RollCall(client, tended)
        self.threads()
        try:
            replies = client.run(admit, needs, on_error="return").values()
        except Exception as error:
            raise self._explained(error) from None
        for reply in replies:
            # A worker that died while being asked is no reason to stop.
            if isinstance(reply, Exception) and not isinstance(reply, OSError):
                raise self._explained(reply)

    def _lost(self) -> RunError:
        return RunError(f"The connection to the Dask scheduler was lost. {self._way_on}")

    def _explained(self, error: BaseException) -> SweepError:
        if isinstance(error, SweepError):
            return error
        if self._client.status != "running":
            return self._lost()
        text = f"{type(error).__name__}: {error}"
        if isinstance(error, ImportError) or "No module named" in text or "deserial" in text.lower():
            return RunError(
                f"The cluster cannot load sweep ({text[:200]}). Install the same one on the scheduler and every worker."
            )
        return RunError(f"A worker failed ({text}). {self._way_on}")

    def threads(self) -> int:
        try:
            return self._roll.threads()
        except Exception:  # a closed connection shows in many forms
            raise self._lost() from None

    def check(self) -> None:
        """Raise if the scheduler or the last worker is gone."""
        if self._client.status != "running":
            raise self._lost()
        if not self.threads() and self._roll.is_deserted():
            raise RunError(
                f"The cluster has lost its last worker, and no other has come. Start a worker. {self._way_on}"
            )

    @contextmanager
    def working_on(self, function: Callable[[Any], Any]) -> Iterator[Submit]:
        import cloudpickle
        from distributed import KilledWorker

        client, pickled, ended = self._client, cloudpickle.dumps(function), threading.Event()
        under_way: set[Any] = set()

        # This runs on the client's own loop: `gather` waits for ever if the last worker dies with a result.
        async def result_of(part: Any) -> Any:
            for attempt in range(1, _ATTEMPTS + 1):
                if ended.is_set():
                    break
                future = None
                try:
                    task = partial(_on_worker, self._needs, pickled, part)
                    future = client.submit(task, key=f"sweep-{uuid.uuid4().hex}")
                    under_way.add(future)
                    return await client.gather(future, asynchronous=True)
                except (KilledWorker, CancelledError, asyncio.CancelledError, OSError) as error:
                    if attempt == _ATTEMPTS or client.status != "running":
                        raise self._explained(error) from None
                except Exception as error:
                    raise self._explained(error) from None
                finally:
                    under_way.discard(future)
            return None

        try:
            yield lambda part: asyncio.run_coroutine_threadsafe(result_of(part), client.loop.asyncio_loop)
        finally:
            ended.set()
            if client.status == "running":
                with suppress(Exception):
                    client.cancel(under_way)


def dispatch(
    function: Callable[[Any], Result],
    parts: Iterable[Any],
    workers: Threads | Cluster,
    *,
    in_order: bool = False,
    shared: bool = False,
) -> Generator[list[Result], None, None]:
    """Apply a function to each part of a job.

    Parameters
    ----------
    function : callable
        It takes one part. For a cluster, it must be possible to pickle it.
    parts : iterable
        They are taken only as there is room for them.
    workers : Threads or Cluster
        Where the work is done.
    in_order : bool
        Give the results in the order of the parts. Otherwise each comes when it is ready.
    shared : bool
        Give out many parts ahead, for workers that may still join. Their results must be small.

    Yields
    ------
    list
        The results that are ready. While there are none, it is an empty list a few times a second.
    """
    waiting, running = iter(parts), list[Future[Result]]()
    with workers.working_on(function) as submit:
        while True:
            stop_if_abandoned()
            workers.check()
            window = _TASKS_A_THREAD * max(workers.threads(), 1)
            if shared:
                window = max(window, min(_SHARED_TASKS_A_THREAD * workers.threads(), _MOST_TASKS))
            running += map(submit, islice(waiting, max(window - len(running), 0)))
            if not running:
                return
            done = wait(running[:1] if in_order else running, _POLL_SECONDS, FIRST_COMPLETED).done
            running = [future for future in running if future not in done]
            yield [future.result() for future in done]


def stream(function: Callable[[Any], Result], parts: Iterable[Any], workers: Threads | Cluster) -> Iterator[Result]:
    """Give the function of each part, in order."""
    waiting = iter(parts)
    # The first is done here and alone: a point query or an early limit then starts nothing.
    for part in islice(waiting, 1):
        stop_if_abandoned()
        yield function(part)
    with closing(dispatch(function, waiting, workers, in_order=True)) as results:
        yield from chain.from_iterable(results)
