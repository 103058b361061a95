"""Dense linear algebra from the definitions, and GUDHI. Nothing here imports the product.

A set of vertices is an integer, with bit v for vertex v.
"""

from collections import Counter
from itertools import combinations

import gudhi
import networkx as nx
import numpy as np


def members(mask):
    return [v for v in range(mask.bit_length()) if mask >> v & 1]


def is_clique(graph, mask):
    return all(graph.has_edge(u, v) for u, v in combinations(members(mask), 2))


def cliques(graph, k):
    masks = (sum(1 << v for v in subset) for subset in combinations(range(len(graph)), k))
    return [mask for mask in masks if is_clique(graph, mask)]


def full_dirac(n):
    """Build the boundary operator of the full simplex, empty set included, plus its transpose."""
    boundary = np.zeros((1 << n, 1 << n))
    for mask in range(1 << n):
        for position, vertex in enumerate(members(mask)):
            boundary[mask ^ 1 << vertex, mask] = (-1) ** position
    return boundary + boundary.T


def graph_dirac(graph, sizes=None):
    """Build `full_dirac` on the graph's cliques, or those of these sizes, and zero elsewhere."""
    inside = np.array(
        [
            is_clique(graph, mask) and (sizes is None or mask.bit_count() in sizes)
            for mask in range(1 << len(graph))
        ]
    )
    return full_dirac(len(graph)) * np.outer(inside, inside)


def reduced_laplacian(graph, k):
    """Build the Laplacian on the cliques of k vertices, with the empty set as a simplex."""
    dirac, basis = graph_dirac(graph), cliques(graph, k)
    return (dirac @ dirac)[np.ix_(basis, basis)]


def betti(graph, dim):
    if not cliques(graph, dim + 1):
        return 0
    spectrum = np.linalg.eigvalsh(reduced_laplacian(graph, dim + 1))
    return int((spectrum < 1e-9).sum()) + (dim == 0)


def reduced_gap(graph, k):
    spectrum = np.linalg.eigvalsh(reduced_laplacian(graph, k))
    return spectrum[spectrum > 1e-9].min()


def random_graphs(count, sizes, seed):
    rng = np.random.default_rng(seed)
    return [
        nx.gnp_random_graph(int(rng.choice(sizes)), rng.uniform(0.3, 0.85), int(rng.integers(1e6)))
        for _ in range(count)
    ]


def chessboard(rows, columns):
    rooks = nx.cartesian_product(nx.complete_graph(rows), nx.complete_graph(columns))
    return nx.convert_node_labels_to_integers(nx.complement(rooks))


def orders_within(graph, bounds):
    """Count the orders in which guided growth can pick each clique's vertices.

    At each step the vertex must be among the first `bounds[step]` common neighbours.
    """
    found = Counter()

    def grow(mask, common, left):
        if not left:
            found[mask] += 1
            return
        for vertex in sorted(common)[: left[0]]:
            grow(mask | 1 << vertex, common & set(graph[vertex]), left[1:])

    grow(0, set(graph), bounds)
    return found


def relative_cliques(earlier, later, k):
    return [mask for mask in cliques(later, k) if not is_clique(earlier, mask)]


def relative_laplacian(earlier, later, k):
    """Build the Laplacian on the k-cliques of `later` that are not cliques of `earlier`."""
    inside = np.array([not is_clique(earlier, mask) for mask in range(1 << len(later))])
    dirac = graph_dirac(later) * np.outer(inside, inside)
    basis = relative_cliques(earlier, later, k)
    return (dirac @ dirac)[np.ix_(basis, basis)]


def nested_graphs(seed, sizes):
    """Draw (earlier, later): a random subgraph of a random graph, on the same vertices."""
    rng = np.random.default_rng(seed)
    [later] = random_graphs(1, sizes, seed)
    earlier, share = later.copy(), rng.uniform(0.03, 0.4)
    earlier.remove_edges_from([edge for edge in later.edges if rng.random() < share])
    return earlier, later


def persistent_betti(earlier, later, dim):
    """Count the holes of `earlier` that last until `later`, by GUDHI."""
    tree = gudhi.SimplexTree()
    for vertex in later:
        tree.insert([vertex], 0 if vertex in earlier else 1)
    for edge in later.edges:
        tree.insert(edge, 0 if earlier.has_edge(*edge) else 1)
    tree.expansion(dim + 1)
    tree.compute_persistence(101, persistence_dim_max=True)
    return [*tree.persistent_betti_numbers(0.5, 1.5), *[0] * (dim + 1)][dim]


def clique_chance(graph, clique, steps):
    """Find the chance that t = `steps` steps of the walk from the clique σ end on a clique.

    That is ‖T_t(B/√n) σ‖², for the Dirac operator B on n vertices and Chebyshev's polynomial T_t.
    """
    values, vectors = np.linalg.eigh(graph_dirac(graph) / np.sqrt(len(graph)))
    chebyshev = np.cos(steps * np.arccos(values.clip(-1, 1)))
    return float(np.sum((chebyshev * vectors[sum(1 << v for v in clique)]) ** 2))


def small_graphs(most_vertices, connected=False):
    """List every graph of up to this many vertices, once up to isomorphism."""
    graphs = (each for each in nx.graph_atlas_g()[1:] if len(each) <= most_vertices)
    return [each for each in graphs if not connected or nx.is_connected(each)]
