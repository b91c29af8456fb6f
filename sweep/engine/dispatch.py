"""Feeds tasks to Dask through a bounded window, so that memory does not grow with their number."""

import queue
import time
import uuid
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from typing import Any

from ..errors import RunError, SweepError, notify

_ATTEMPTS = 4
_TASKS_A_THREAD = 3
_LOST = "The connection to the Dask scheduler was lost. Finished blocks are kept: run the same command to go on."


def thread_count(client: Any) -> int:
    try:
        return sum(client.nthreads().values())
    except Exception:  # a closed connection shows in many forms
        raise RunError(_LOST) from None


def explain(error: BaseException) -> SweepError:
    if isinstance(error, SweepError):
        return error
    text = f"{type(error).__name__}: {error}"
    if isinstance(error, ImportError) or "No module named" in text or "deserial" in text.lower():
        return RunError(f"The cluster cannot load sweep ({text[:200]}). Install it on the scheduler and every worker.")
    return RunError(f"A worker failed ({text}). Finished blocks are kept: run the same command to go on.")


def run_tasks(client: Any, function: Callable[..., Any], tasks: Iterable[Any]) -> Generator[list[Any], None, None]:
    """Yields results as they come, and an empty list a few times a second while there are none."""
    from distributed import KilledWorker

    waiting = iter(tasks)
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, tuple[tuple[Any, ...], int]] = {}

    def submit(arguments: tuple[Any, ...], attempt: int) -> None:
        try:
            future = client.submit(function, *arguments, key=f"sweep-{uuid.uuid4().hex}")
        except Exception as error:
            raise (explain(error) if client.status == "running" else RunError(_LOST)) from None
        running[future] = (arguments, attempt)
        future.add_done_callback(finished.put)

    def collect(futures: list[Any]) -> list[Any]:
        with suppress(Exception, CancelledError):  # one round trip when all is well
            results = client.gather(futures)
            for future in futures:
                del running[future]
            return results
        results = []
        for future in futures:
            arguments, attempt = running.pop(future)
            try:
                results.append(future.result())
            except (KilledWorker, CancelledError, OSError) as error:
                if client.status != "running":
                    raise RunError(_LOST) from None
                if attempt == _ATTEMPTS:
                    raise explain(error) from None
                submit(arguments, attempt + 1)
            except Exception as error:
                raise (explain(error) if client.status == "running" else RunError(_LOST)) from None
        return results

    threads, counted, told = 0, -1.0, False
    try:
        while True:
            if client.status != "running":
                raise RunError(_LOST)
            if time.monotonic() - counted > 1:
                threads, counted = thread_count(client), time.monotonic()
                if not threads and not told:
                    notify("The cluster has no workers yet; waiting for them. Ctrl-C stops the wait.")
                    told = True
            for arguments in islice(waiting, max(_TASKS_A_THREAD * max(threads, 1) - len(running), 0)):
                submit(arguments, 1)
            if not running:
                return
            futures = []
            with suppress(queue.Empty):
                futures.append(finished.get(timeout=0.25))
                while True:
                    futures.append(finished.get_nowait())
            yield collect(futures) if futures else []
    finally:
        if running and client.status == "running":
            with suppress(Exception):
                client.cancel(list(running))
