"""The calls into GUDHI. Run as a script, this file makes one of them for a parent process.

It imports nothing of the package, so that the process starts quickly.
"""

import faulthandler
import mmap
import os
import pickle
import signal
import sys
import threading
import time
from pathlib import Path

import gudhi
import numpy as np
from numpy.typing import NDArray

OUT_OF_MEMORY = 3  # an exit status
HAS_CPU_TIMER = hasattr(signal, "setitimer")  # Windows has none, and counts elapsed time
_MEMORY_IN_PAGES = Path("/proc/self/statm")  # Linux only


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
) -> gudhi.SimplexTree:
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


def _watch_memory(allowance: int) -> None:
    """Exit on growing by `allowance` bytes. GUDHI crashes if the system denies it memory."""

    def resident() -> int:
        return int(_MEMORY_IN_PAGES.read_text().split()[1]) * mmap.PAGESIZE

    ceiling = resident() + allowance
    while resident() <= ceiling:
        time.sleep(0.1)
    os._exit(OUT_OF_MEMORY)


if __name__ == "__main__":
    name, arguments, seconds, allowance = pickle.load(sys.stdin.buffer)
    # Either ends the process, even if the parent was killed.
    if HAS_CPU_TIMER:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, seconds)
    else:
        faulthandler.dump_traceback_later(seconds + 1, exit=True)
    if allowance and _MEMORY_IN_PAGES.exists():
        threading.Thread(target=_watch_memory, args=[allowance], daemon=True).start()
    pickle.dump(globals()[name](*arguments), sys.stdout.buffer)
