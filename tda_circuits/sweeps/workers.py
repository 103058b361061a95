"""Local processes that fail one at a time, and end with their parent.

`ProcessPoolExecutor` does neither: one death breaks the whole pool, and hides which call caused it.
"""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from tda_circuits.errors import LimitError
from tda_circuits.processes import ONE_THREAD, Child, ChildStopped
from tda_circuits.wording import Message, Words


class ChildPerThread:
    """A set of child processes, one for each calling thread. Each computes on one thread.

    Args:
        fewer_at_once: How the user would run fewer calls at once, for the error of a dead process.
    """

    def __init__(self, fewer_at_once: Words) -> None:
        self._cure = Message("if memory ran out, {fewer}.", fewer=fewer_at_once)
        self._by_thread: dict[int, Child] = {}
        self._lock = threading.Lock()
        self._is_stopped = False

    def call(self, job: Callable[[], Any]) -> Any:
        """Return what `job` returns in this thread's process. If that dies, try once more."""
        thread = threading.get_ident()
        for _ in range(2):
            with self._lock:
                if self._is_stopped:
                    raise CancelledError
                child = self._by_thread[thread] = self._by_thread.get(thread) or Child(**ONE_THREAD)
            try:
                return child.call(job)
            except ChildStopped as stop:
                detail = stop.detail
                with self._lock:
                    self._by_thread.pop(thread).end()
        raise LimitError(f"Its worker died twice, with {detail}", self._cure)

    def end(self) -> None:
        """End the processes, even in the middle of their calls, and start no more."""
        with self._lock:
            self._is_stopped = True
            for child in self._by_thread.values():
                child.end()


class Workers(Executor):
    """An executor that runs each call in one of `jobs` processes, on one thread.

    A call whose process dies gets one more try.
    """

    def __init__(self, jobs: int) -> None:
        self._threads = ThreadPoolExecutor(jobs)
        self._children = ChildPerThread(Message("lower {--jobs}"))

    def submit(self, call: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future:
        """Queue a call, whose function and arguments must have pickles."""
        return self._threads.submit(self._children.call, partial(call, *arguments, **keywords))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the processes; unless told to `wait`, in the middle of their calls."""
        self._threads.shutdown(wait, cancel_futures=cancel_futures)
        self._children.end()
