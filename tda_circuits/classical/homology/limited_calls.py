"""GUDHI calls within the limits. A large one runs in a child process, which can be stopped."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.homology.assurance import Assurance
from tda_circuits.classical.homology.gudhi_calls import collapse
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Limits
from tda_circuits.graphs.limits import MEGABYTE
from tda_circuits.output import progress
from tda_circuits.processes import Allowance, Child, ChildStopped
from tda_circuits.wording import Message

# Jobs up to these sizes end in a moment, and need no process of their own.
QUICK_SIMPLICES = 30_000
QUICK_COLLAPSE_WORK = 50_000_000  # the work of a collapse is the sum of the squared degrees

_BYTES_PER_ALLOWED_SIMPLEX = 160
_LEAST_MEMORY = 100_000_000

_Result = TypeVar("_Result")


def collapsed(
    n: int, edges: NDArray[np.int32], levels: NDArray, limits: Limits
) -> tuple[NDArray[np.int32], NDArray]:
    """Run `gudhi_calls.collapse` within the limits, and return the edges left and their levels."""
    if np.square(np.bincount(edges.ravel())).sum() <= QUICK_COLLAPSE_WORK:
        return collapse(n, edges, levels)
    return _run_in_child("collapsing edges", collapse, (n, edges, levels), limits)


def eliminated(
    call: Callable[..., _Result],
    arguments: tuple,
    simplices: int,
    limits: Limits,
    assurance: Assurance,
) -> list[_Result]:
    """Run an elimination within the limits, once for each prime, and list the results.

    `call` takes `arguments` and then the prime. `simplices` is the size of the complex, which
    decides the primes, and whether a child process is used.
    """
    if simplices <= QUICK_SIMPLICES:
        return [call(*arguments, prime) for prime in assurance.primes(is_small=True)]
    doing = f"eliminating on {simplices:,} simplices"
    memory = max(_BYTES_PER_ALLOWED_SIMPLEX * limits.simplices, _LEAST_MEMORY)
    [prime] = assurance.primes(is_small=False)
    return [_run_in_child(doing, call, (*arguments, prime), limits, memory)]


def _run_in_child(
    doing: str,
    call: Callable[..., _Result],
    arguments: tuple,
    limits: Limits,
    memory: float = math.inf,
) -> _Result:
    try:
        allowance = Allowance(cpu=limits.seconds, memory=memory)
        with progress.task(doing.capitalize()), Child(allowance) as child:
            return child.call(call, *arguments)
    except MemoryError:
        raise LimitError(f"memory ran out while {doing}", "free some memory") from None
    except ChildStopped as stop:
        raise _refusal(stop, doing, limits, memory) from None


def _refusal(stop: ChildStopped, doing: str, limits: Limits, memory: float) -> LimitError:
    if stop.limit == "cpu":
        return LimitError(
            f"{doing} passed the limit of {limits.seconds:g} s", Message("raise {--max-seconds}")
        )
    if stop.limit == "memory":
        return LimitError(
            f"{doing} filled the {memory // MEGABYTE:,} MB that a limit of "
            f"{limits.simplices:,} simplices allows",
            Message("raise {--max-simplices}"),
        )
    return LimitError(
        f"GUDHI stopped while {doing} ({stop.detail})", "if memory ran out, free some"
    )
