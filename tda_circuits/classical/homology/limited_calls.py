"""GUDHI calls within the limits. A large one runs apart, as nothing else could stop it."""

import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.homology.provenance import Provenance
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Limits
from tda_circuits.graphs.limits import MEGABYTE
from tda_circuits.output import progress

# Jobs up to these sizes end in a moment, and need no process of their own.
_QUICK_SIMPLICES = 30_000
QUICK_COLLAPSE_WORK = 50_000_000  # the work of a collapse is the sum of the squared degrees

_BYTES_PER_ALLOWED_SIMPLEX = 160
_LEAST_MEMORY = 100_000_000
_LONGEST_WAIT = 2_000_000  # seconds; the system's timers overflow not far above


def collapsed(
    n: int, edges: NDArray[np.int32], levels: NDArray, limits: Limits
) -> tuple[NDArray[np.int32], NDArray]:
    from tda_circuits.classical.homology.gudhi_calls import collapse

    if np.square(np.bincount(edges.ravel())).sum() <= QUICK_COLLAPSE_WORK:
        return collapse(n, edges, levels)
    return _run_apart("collapsing edges", collapse, (n, edges, levels), limits)


def eliminated(
    call: Callable[..., Any],
    arguments: tuple,
    simplices: int,
    limits: Limits,
    provenance: Provenance,
) -> list[Any]:
    """The result of `call` for each prime, which is its last argument."""
    if simplices <= _QUICK_SIMPLICES:
        return [call(*arguments, prime) for prime in provenance.primes(is_small=True)]
    doing = f"eliminating on {simplices:,} simplices"
    memory = max(_BYTES_PER_ALLOWED_SIMPLEX * limits.simplices, _LEAST_MEMORY)
    return [
        _run_apart(doing, call, (*arguments, *provenance.primes(is_small=False)), limits, memory)
    ]


def _run_apart(
    doing: str,
    call: Callable[..., Any],
    arguments: tuple,
    limits: Limits,
    memory: int | None = None,
) -> Any:
    from tda_circuits.classical.homology.gudhi_calls import HAS_CPU_TIMER, OUT_OF_MEMORY

    seconds = min(limits.seconds, _LONGEST_WAIT)
    too_long = LimitError(f"{doing} passed the limit of {limits.seconds:g} s; raise --max-seconds")
    try:
        with progress.task(doing.capitalize()):
            child = subprocess.run(
                [sys.executable, "-P", call.__code__.co_filename],
                input=pickle.dumps((call.__name__, arguments, seconds, memory)),
                capture_output=True,
                timeout=None if HAS_CPU_TIMER else seconds,
            )
    except subprocess.TimeoutExpired:
        raise too_long from None
    if HAS_CPU_TIMER and child.returncode == -signal.SIGPROF:
        raise too_long
    if child.returncode:
        said = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        if memory and child.returncode == OUT_OF_MEMORY:
            raise LimitError(
                f"{doing} filled the {memory // MEGABYTE:,} MB that a limit of "
                f"{limits.simplices:,} simplices allows; raise --max-simplices"
            )
        raise LimitError(
            f"GUDHI stopped while {doing} ({said or f'status {child.returncode}'}); "
            "if memory ran out, free some"
        )
    return pickle.loads(child.stdout)
