"""How many threads a simulation uses, and the one way in which it shares work among them.

The compiled loops release the interpreter's lock, and run on plain Python threads. Numba's own
threading layers are not used: one breaks after a fork, and another under calls from two threads.
"""

import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.wording import Message

_Piece = TypeVar("_Piece")
_Result = TypeVar("_Result")

MOST_THREADS = 1024
_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")

_chosen: ContextVar[int | None] = ContextVar("threads", default=None)


def _new_helpers() -> ThreadPoolExecutor:
    """Make a pool that starts a thread only when all its others are busy."""
    return ThreadPoolExecutor(MOST_THREADS, thread_name_prefix="tda-circuits")


_helpers = _new_helpers()
# Held by the thread whose `using_threads` sets BLAS. Another would put back the wrong setting.
_blas_lock = threading.RLock()


def _start_anew() -> None:
    """Replace the pool and the lock in a forked child, which inherits no other thread."""
    global _helpers, _blas_lock
    _helpers, _blas_lock = _new_helpers(), threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_anew)


def usable_cores() -> int:
    """Count the cores that this process may use, by its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _quota_cores())


@cache
def _quota_cores() -> int:
    with suppress(OSError, ValueError):  # The quota reads "max" if there is none.
        quota, period = map(int, _CPU_QUOTA.read_text().split())
        return min(math.ceil(quota / period), MOST_THREADS)
    return MOST_THREADS


def thread_count(count: int | None = None) -> int:
    """Check a number of threads, or find the default if it is None.

    The default is the count of the enclosing `using_threads`, or else the usable cores, but no more
    than `OMP_NUM_THREADS`. Pools of worker processes, such as Dask's, set that variable to 1.

    Raises:
        InputError: The count is not a whole number from 1 to `MOST_THREADS`.
    """
    if count is None:
        return _chosen.get() or _default_count()
    is_whole = isinstance(count, int | np.integer) and not isinstance(count, bool)
    if not (is_whole and 1 <= count <= MOST_THREADS):
        raise InputError(
            Message("{--threads} is {count!r}", count=count),
            f"give a whole number from 1 to {MOST_THREADS:,}, or leave it out to use every core.",
        )
    return int(count)


def _default_count() -> int:
    # OpenMP takes a list, whose first entry is for the outermost loops.
    with suppress(ValueError):
        if (most := int(os.environ.get("OMP_NUM_THREADS", "").partition(",")[0])) > 0:
            return min(most, usable_cores())
    return usable_cores()


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """Set the threads of the states made in this block, of `simulate`'s loops, and of BLAS.

    OpenBLAS has one setting for the whole process. If blocks in several threads overlap, the first
    to begin sets it, and puts it back when it ends.

    Args:
        count: The number of threads. None changes nothing.

    Raises:
        InputError: The count is not a whole number from 1 to `MOST_THREADS`.
    """
    if count is None:
        yield
        return
    # SciPy has a BLAS of its own, and only one that is loaded can be limited.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    with ExitStack() as stack:
        stack.callback(_chosen.reset, _chosen.set(count := thread_count(count)))
        if _blas_lock.acquire(blocking=False):
            stack.callback(_blas_lock.release)
            stack.enter_context(threadpool_limits(min(count, usable_cores()), user_api="blas"))
        yield


def in_parallel(
    work: Callable[[_Piece], _Result], pieces: Sequence[_Piece], threads: int
) -> list[_Result]:
    """Call `work` on each piece, on up to so many threads, and list the results in order.

    The calling thread takes pieces too, so the work ends even if no other thread can start. After
    an error or Ctrl-C no further piece is begun, and none is still running when this returns.
    """
    if threads == 1 or len(pieces) < 2:
        return [work(piece) for piece in pieces]
    results: list[Any] = [None] * len(pieces)
    waiting = list(reversed(range(len(pieces))))

    def take_pieces() -> None:
        try:
            while (number := _popped(waiting)) is not None:
                results[number] = work(pieces[number])
        finally:
            waiting.clear()

    helpers: list[Future[None]] = []
    try:
        with suppress(RuntimeError):  # The interpreter is shutting down.
            for _ in range(min(threads, len(pieces)) - 1):
                helpers.append(_helpers.submit(take_pieces))
        take_pieces()
    finally:
        waiting.clear()
        wait(begun := [helper for helper in helpers if not helper.cancel()])
    for helper in begun:
        helper.result()
    return results


def _popped(numbers: list[int]) -> int | None:
    try:
        return numbers.pop()
    except IndexError:
        return None
