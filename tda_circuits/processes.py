"""Runs calls in a child process, which can be stopped at a limit and ends with its parent.

`multiprocessing` would import the user's script again in the child, and its pools cannot end one
call. Only the standard library is imported at the top, so that a child starts quickly.
"""

import inspect
import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, NamedTuple, Self, cast

ONE_THREAD: dict[str, Any] = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
"""The environment in which a child's BLAS and its simulator each take one thread."""

_POLL_SECONDS = 0.1
_SERVE = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"


class Allowance(NamedTuple):
    """What one call may use, counted from when its modules and arguments are loaded.

    Attributes:
        clock: Seconds of elapsed time.
        cpu: Seconds of CPU time.
        memory: Bytes by which the process may grow.
    """

    clock: float = math.inf
    cpu: float = math.inf
    memory: float = math.inf


class ChildStopped(Exception):
    """The child passed its allowance, or died.

    Attributes:
        limit: The field of `Allowance` that it passed, or None if it died.
        detail: If it died, its exit status and the last line of its stderr.
    """

    def __init__(self, limit: str | None, detail: str = "") -> None:
        super().__init__(limit, detail)
        self.limit, self.detail = limit, detail


class Child:
    """A Python process that makes one call at a time. Leaving its `with` block ends it.

    Args:
        allowance: What each call may use. There is no limit unless it is given.
        environment: Variables to set in the child, beside those that it inherits.
    """

    _cpu_seconds_of_all = 0.0

    def __init__(self, allowance: Allowance | None = None, **environment: str) -> None:
        self.allowance = allowance or Allowance()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env={**os.environ, **environment},
        )
        self._requests = cast("IO[bytes]", self._process.stdin)
        self._replies: SimpleQueue[bytes | None] = SimpleQueue()
        arguments = self._process.stdout, self._replies, lambda: self._replies.put(None)
        threading.Thread(target=_listen, args=arguments, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Return what `function` returns in the child, or raise what it raises."""
        [result] = self.results(function, *arguments)
        return result

    def results(self, function: Callable[..., Any], *arguments: Any) -> Iterator[Any]:
        """Call `function` in the child, and yield its result, or each value if it is a generator.

        Values are yielded as they come, so that a later stop does not lose them.

        Raises:
            ChildStopped: If the child passes its allowance or dies.
        """
        with suppress(OSError):  # A dead child is reported below.
            _send(self._requests, (function, arguments))
        pid, at_start, spent = None, _usage(None), 0.0
        try:
            while True:
                try:
                    reply = self._replies.get(timeout=_POLL_SECONDS)
                except Empty:
                    used = {name: now - at_start[name] for name, now in _usage(pid).items()}
                    spent = used.get("cpu", spent)
                    self._check(used)
                    continue
                if reply is None:
                    raise ChildStopped(None, self._last_words())
                kind, value, spent = pickle.loads(reply)
                self._check({"cpu": spent})
                if kind == "started":
                    pid, at_start = value, _usage(value)
                elif kind == "result":
                    yield value
                elif kind == "raised":
                    raise value
                else:
                    return
        finally:
            Child._cpu_seconds_of_all += spent

    def _check(self, used: Mapping[str, float]) -> None:
        for limit, amount in used.items():
            if amount > getattr(self.allowance, limit):
                raise ChildStopped(limit)

    def _last_words(self) -> str:
        """Describe a dead child by its exit status and the last line of its stderr."""
        status, said = f"status {self._process.wait()}", ""
        with suppress(ValueError):  # Another thread has ended the child.
            self._errors.seek(0)
            said = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        return f"{status}: {said}" if said else status

    def end(self) -> None:
        """Kill the child. Any child of its own then sees its input close, and exits."""
        self._process.kill()
        self._process.wait()
        self._errors.close()
        with suppress(OSError):
            self._requests.close()


def _usage(pid: int | None) -> dict[str, float]:
    """Read a process's totals by the fields of `Allowance`, or none if it is not running."""
    import psutil

    if pid:
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            cpu, memory = sum(process.cpu_times()[:2]), process.memory_info().rss
            return {"clock": time.monotonic(), "cpu": cpu, "memory": memory}
    return {}


def cpu_seconds() -> float:
    """Return the CPU time of this process and of its children's calls, stopped ones included."""
    return time.process_time() + Child._cpu_seconds_of_all


def _send(pipe: IO[bytes], message: tuple[object, ...]) -> None:
    # Pickled twice, so that the listening thread imports nothing and cannot fail.
    pickle.dump(pickle.dumps(message), pipe)
    pipe.flush()


def _listen(pipe: IO[bytes], messages: SimpleQueue[Any], at_end: Callable[[], None]) -> None:
    """Put each message from the pipe in the queue, and call `at_end` once the pipe closes."""
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
    at_end()


def _serve() -> None:
    """Run the child's main loop, which makes each call that it is sent and replies."""
    # Ctrl-C reaches the whole process group, and it is the parent's to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The pipes are moved off the standard streams, which a library might use.
    source, sink = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    jobs: SimpleQueue[bytes] = SimpleQueue()
    # The input closes however the parent ends. GUDHI and our Numba loops let this thread run.
    threading.Thread(target=_listen, args=(source, jobs, lambda: os._exit(1)), daemon=True).start()
    while True:
        function, arguments = pickle.loads(jobs.get())
        started = cpu_seconds()
        _send(sink, ("started", os.getpid(), 0.0))
        try:
            found = function(*arguments)
            for value in found if inspect.isgenerator(found) else [found]:
                _send(sink, ("result", value, cpu_seconds() - started))
            _send(sink, ("ended", None, cpu_seconds() - started))
        except Exception as error:
            _send(sink, ("raised", error, cpu_seconds() - started))
