"""Running calls on a Dask cluster. Dask is imported only if one is given."""

import pickle
import sys
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future, InvalidStateError
from contextlib import suppress
from functools import partial
from typing import Any

from tda_circuits.errors import LimitError
from tda_circuits.sweeps.workers import ChildPerThread

_of_thread = threading.local()


class Cluster(Executor):
    """An executor that runs each call on a Dask worker, in a process that does nothing else.

    Dask's own executor will not do, for two reasons. Its future never ends if a finished result is
    lost and cannot be computed again. And a worker's threads share one CPU clock, so their calls
    would spend each other's time limits.

    Args:
        client: A `distributed.Client`.
        placing: Keywords for the client's `submit`, such as `workers` and `resources`.
    """

    def __init__(self, client: Any, placing: Mapping[str, Any] | None = None) -> None:
        # A call is not pure, since a file that it names may have changed.
        self._client, self._placing = client, {**(placing or {}), "pure": False}

    @property
    def is_closed(self) -> bool:
        """Whether the client has closed, after which its futures may never end."""
        return self._client.status == "closed"

    def submit(self, call: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future:
        """Queue a call. Once its future has ended, the cluster forgets it."""
        from distributed.protocol.pickle import dumps

        # Dask's pickler includes a class from a notebook, which a worker's child cannot import.
        job = dumps(partial(call, *arguments, **keywords))
        remote = self._client.submit(_run_on_worker, job, **self._placing)
        future: Future = Future()
        # Releasing also cancels a call that has not yet run.
        future.add_done_callback(lambda _: remote.release())
        self._client.loop.add_callback(self._fetch, remote, future)
        return future

    async def _fetch(self, remote: Any, future: Future) -> None:
        with suppress(InvalidStateError):  # The future was cancelled meanwhile.
            try:
                result = await self._client.gather(remote, asynchronous=True)
            except Exception as error:
                future.set_exception(_explained(error, is_the_calls=remote.status == "error"))
            else:
                future.set_result(result)


def _explained(error: Exception, is_the_calls: bool) -> Exception:
    """Tell one call's failure, which becomes its row, from the cluster's, which ends the sweep."""
    from distributed import KilledWorker

    if isinstance(error, KilledWorker):
        return LimitError(
            "Each worker that took this point was lost", "see their logs, and rerun to try again."
        )
    return error if is_the_calls else BrokenExecutor(" ".join(str(error).split()).rstrip("."))


def with_own_futures(executor: Executor) -> Executor:
    """Put a `Cluster` in the place of a Dask client or its executor, and keep any other."""
    if dask := sys.modules.get("distributed"):
        if isinstance(executor, dask.Client):
            return Cluster(executor)
        if isinstance(executor, dask.cfexecutor.ClientExecutor):
            return Cluster(executor._client, executor._kwargs)
    return executor


class _ThreadsChild(ChildPerThread):
    """The process of one of a worker's threads. It ends when the thread does."""

    def __del__(self) -> None:
        self.end()


def _run_on_worker(job: bytes) -> Any:
    if not hasattr(_of_thread, "child"):
        _of_thread.child = _ThreadsChild("give each worker fewer threads")
    return _of_thread.child.call(partial(_run_pickled, job))


def _run_pickled(job: bytes) -> Any:
    return pickle.loads(job)()
