"""GUDHI calls within the limits. A large one runs in a child process, which can be stopped."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.homology.provenance import Provenance
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Limits
from tda_circuits.graphs.limits import MEGABYTE
from tda_circuits.output import progress
from tda_circuits.processes import Allowance, Child, ChildStopped
from tda_circuits.wording import Message

# Jobs up to these sizes end in a moment, and need no process of their own.
_QUICK_SIMPLICES = 30_000
QUICK_COLLAPSE_WORK = 50_000_000  # the work of a collapse is the sum of the squared degrees

_BYTES_PER_ALLOWED_SIMPLEX = 160
_LEAST_MEMORY = 100_000_000


def collapsed(
    n: int, edges: NDArray[np.int32], levels: NDArray, limits: Limits
) -> tuple[NDArray[np.int32], NDArray]:
    """Collapse edges, keeping the persistence: the edges left, and the level of each."""
    if np.square(np.bincount(edges.ravel())).sum() <= QUICK_COLLAPSE_WORK:
        return collapse(n, edges, levels)
    return _run_in_child("collapsing edges", collapse, (n, edges, levels), limits)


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
    [prime] = provenance.primes(is_small=False)
    return [_run_in_child(doing, call, (*arguments, prime), limits, memory)]


def _run_in_child(
    doing: str, call: Callable[..., Any], arguments: tuple, limits: Limits, memory: float = math.inf
) -> Any:
    try:
        allowance = Allowance(cpu=limits.seconds, memory=memory)
        with progress.task(doing.capitalize()), Child(allowance) as child:
            return child.call(call, *arguments)
    except MemoryError:
        raise LimitError(f"memory ran out while {doing}", "free some") from None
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


def collapse(
    n_vertices: int, edges: NDArray[np.int32], levels: NDArray[np.integer]
) -> tuple[NDArray[np.int32], NDArray[np.integer]]:
    """Fewer edges, in no order, and the level at which each appears, with the same persistence."""
    from gudhi.flag_filtration.edge_collapse import reduce_graph
    from scipy.sparse import coo_matrix

    links = coo_matrix((levels.astype(float), tuple(edges.T)), shape=(n_vertices, n_vertices))
    while True:
        before, links = links.nnz, reduce_graph(links)
        if links.nnz >= 0.99 * before:
            return np.column_stack([links.row, links.col]), links.data.astype(int)


def _persistence(
    n_vertices: int, edges: NDArray[np.int32], levels: NDArray, top_dim: int, prime: int
) -> Any:
    import gudhi

    tree = gudhi.SimplexTree()
    tree.insert_batch(np.arange(n_vertices)[np.newaxis], np.zeros(n_vertices))
    tree.insert_batch(edges.T, levels.astype(float))
    tree.expansion(top_dim + 1)
    # GUDHI leaves out the complex's own top dimension unless asked, and it may be a wanted one.
    tree.compute_persistence(prime, persistence_dim_max=tree.dimension() <= top_dim)
    return tree


def betti_numbers(n_vertices: int, edges: NDArray[np.int32], top_dim: int, prime: int) -> list[int]:
    """The clique complex's Betti numbers modulo `prime`, in dimensions 0 to `top_dim`."""
    found = _persistence(n_vertices, edges, np.zeros(len(edges)), top_dim, prime).betti_numbers()
    return found + [0] * (top_dim + 1 - len(found))


def bars(
    n_vertices: int, edges: NDArray[np.int32], levels: NDArray, top_dim: int, prime: int
) -> list[NDArray[np.float64]]:
    """For each dimension to `top_dim`, the birth and death of each hole; infinity for no death."""
    tree = _persistence(n_vertices, edges, levels, top_dim, prime)
    found = (tree.persistence_intervals_in_dimension(dim) for dim in range(top_dim + 1))
    return [np.reshape(each, (-1, 2)) for each in found]
