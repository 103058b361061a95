"""The calls to GUDHI. They take and return plain arrays, so that a child process can run them."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from gudhi import SimplexTree


def collapse(
    n_vertices: int, edges: NDArray[np.int32], levels: NDArray[np.integer]
) -> tuple[NDArray[np.int32], NDArray[np.integer]]:
    """Remove edges without changing the persistent homology.

    `levels` says at which step of the filtration each edge appears. Return the edges that are left,
    in no order, and the level of each.
    """
    from gudhi.flag_filtration.edge_collapse import reduce_graph
    from scipy.sparse import coo_matrix

    links = coo_matrix((levels.astype(float), tuple(edges.T)), shape=(n_vertices, n_vertices))
    while True:
        before, links = links.nnz, reduce_graph(links)
        if links.nnz >= 0.99 * before:
            return np.column_stack([links.row, links.col]), links.data.astype(int)


def _persistence(
    n_vertices: int, edges: NDArray[np.int32], levels: NDArray, top_dim: int, prime: int
) -> "SimplexTree":
    import gudhi

    tree = gudhi.SimplexTree()
    tree.insert_batch(np.arange(n_vertices)[np.newaxis], np.zeros(n_vertices))
    tree.insert_batch(edges.T, levels.astype(float))
    tree.expansion(top_dim + 1)
    # GUDHI leaves out the complex's own top dimension unless asked, and it may be a wanted one.
    tree.compute_persistence(prime, persistence_dim_max=tree.dimension() <= top_dim)
    return tree


def betti_numbers(n_vertices: int, edges: NDArray[np.int32], top_dim: int, prime: int) -> list[int]:
    """Compute the clique complex's Betti numbers modulo `prime`, in dimensions 0 to `top_dim`."""
    found = _persistence(n_vertices, edges, np.zeros(len(edges)), top_dim, prime).betti_numbers()
    return found + [0] * (top_dim + 1 - len(found))


def bars(
    n_vertices: int, edges: NDArray[np.int32], levels: NDArray, top_dim: int, prime: int
) -> list[NDArray[np.float64]]:
    """Compute each hole's birth and death, by dimension up to `top_dim`. No death is infinity."""
    tree = _persistence(n_vertices, edges, levels, top_dim, prime)
    found = (tree.persistence_intervals_in_dimension(dim) for dim in range(top_dim + 1))
    return [np.reshape(each, (-1, 2)) for each in found]
