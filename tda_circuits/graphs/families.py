"""Graphs named by a few numbers, such as `multipartite:16,16`.

All but `gnp` and `chessboard` are joins of K equal clusters, numbered cluster by cluster, from
Berry et al., arXiv:2209.13581.
"""

import math
import random
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs.graph import Formula, Graph
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.simplify import simple_graph
from tda_circuits.output import progress

# `gnp` draws one number for each pair of vertices, however few become edges.
_DRAWS_PER_ALLOWED_EDGE = 25

# Given M: the size of a cluster, its number of edges, and the later neighbours of its vertex i.
_Cluster = tuple[int, int, Callable[[int], list[int]]]


def _independent(m: int) -> _Cluster:
    return m, 0, lambda i: []


def _one_edge(m: int) -> _Cluster:
    if m < 2:
        raise InputError("multipartite-edge needs M >= 2, to hold an edge in each cluster")
    return m, 1, lambda i: [1] if i == 0 else []


def _matching(m: int) -> _Cluster:
    if m % 2:
        raise InputError("multipartite-matching needs an even M, to pair up each cluster")
    return m, m // 2, lambda i: [] if i % 2 else [i + 1]


def _prism(m: int) -> _Cluster:
    """K_m □ K_2, built exactly: doubles cannot tell the distances of its points apart."""
    return 2 * m, m * m, lambda i: [*range(i + 1, m), i + m] if i < m else [*range(i + 1, 2 * m)]


_CLUSTERS = {
    "multipartite": _independent,
    "multipartite-edge": _one_edge,
    "multipartite-matching": _matching,
    "rips-planar": _prism,
}
FAMILIES = {**dict.fromkeys(_CLUSTERS, "M,K"), "gnp": "N,P,SEED", "chessboard": "K,M"}
EXAMPLE = "karate"
"""Zachary's karate club (J. Anthropol. Res. 33, 452), as networkx ships it."""


def is_family(source: str) -> bool:
    return source == EXAMPLE or source.partition(":")[0] in FAMILIES


def build_family(source: str, limits: Limits) -> Graph:
    if source == EXAMPLE:
        import networkx as nx

        club = nx.karate_club_graph()
        return simple_graph(range(len(club)), list(club.edges), limits)
    name, _, arguments = source.partition(":")
    words = arguments.split(",")
    if name == "gnp":
        try:
            n_word, p_word, seed_word = words
            n, p, seed = int(n_word), float(p_word), int(seed_word)
        except ValueError:
            raise InputError(f"'{source}' should be gnp:N,P,SEED, such as gnp:96,0.3,1") from None
        if n < 1 or not 0 <= p <= 1:
            raise InputError(f"'{source}' needs N >= 1 and a probability P from 0 to 1")
        limits.check_vertices(n)
        return Graph(range(n), _random_edges(n, p, seed, limits))
    try:
        m, k = map(int, words)
    except ValueError:
        raise InputError(
            f"'{source}' should be {name}:{FAMILIES[name]}, such as {name}:4,3"
        ) from None
    if m < 1 or k < 1:
        raise InputError(f"'{source}' needs M >= 1 and K >= 1")
    if name == "chessboard":
        return _chessboard(m, k, limits)
    return _join_of_clusters(_CLUSTERS[name](m), k, limits)


def _chessboard(rows: int, columns: int, limits: Limits) -> Graph:
    """Squares numbered row by row, and joined where a rook on one does not attack the other."""
    limits.check_vertices(rows * columns)
    limits.check_edges(math.comb(rows, 2) * columns * (columns - 1))
    row, column = np.divmod(np.arange(rows * columns, dtype=np.int32), columns)
    edges = [np.empty((0, 2), dtype=np.int32)]
    for u in range((rows - 1) * columns * (columns > 1)):
        later = np.flatnonzero((row > row[u]) & (column != column[u])).astype(np.int32)
        edges.append(np.column_stack([np.full_like(later, u), later]))
    formula = chessboard_formula(rows, columns)
    return Graph(range(rows * columns), np.concatenate(edges), formula=formula)


def chessboard_formula(rows: int, columns: int) -> Formula | None:
    """The facts of a long board: Friedman and Hanlon, J. Algebraic Combin. 8, 193."""
    k, m = sorted((rows, columns))
    if k < 2 or m < 2 * k - 1:
        return None
    betti = sum((-1) ** j * math.comb(k, j) * math.perm(m, k - j) for j in range(k + 1))
    return Formula(k - 1, math.perm(m, k), betti, m - 2 * k + 2)


def _join_of_clusters(cluster: _Cluster, copies: int, limits: Limits) -> Graph:
    size, inner_edges, later_neighbours = cluster
    n = size * copies
    limits.check_vertices(n)
    n_edges = copies * inner_edges + math.comb(copies, 2) * size * size
    limits.check_edges(n_edges)
    edges = np.empty((n_edges, 2), dtype=np.int32)
    filled = 0
    for u in range(n):
        first = u - u % size
        inner = [first + i for i in later_neighbours(u - first)]
        for later in (inner, np.arange(first + size, n)):
            edges[filled : filled + len(later), 0] = u
            edges[filled : filled + len(later), 1] = later
            filled += len(later)
    return Graph(range(n), edges)


def _random_edges(n: int, p: float, seed: int, limits: Limits) -> NDArray[np.int32]:
    """The edges of `networkx.gnp_random_graph`, whose random stream NumPy can continue."""
    pairs = math.comb(n, 2)
    limits.check_edges(round(p * pairs))
    if pairs > _DRAWS_PER_ALLOWED_EDGE * limits.edges:
        raise LimitError(
            f"gnp on {n:,} vertices draws {pairs:,} pairs; "
            f"raise --max-edges to {-(-pairs // _DRAWS_PER_ALLOWED_EDGE)}"
        )
    *words, position = random.Random(seed).getstate()[1]
    stream = np.random.RandomState()
    stream.set_state(("MT19937", np.array(words, dtype=np.uint32), position, 0, 0.0))
    rows = []
    with progress.task("Drawing edges", pairs) as advance:
        for u in range(n):
            later = u + 1 + np.flatnonzero(stream.random_sample(n - 1 - u) < p)
            rows.append(np.column_stack([np.full_like(later, u), later]).astype(np.int32))
            advance(n - 1 - u)
    return np.concatenate(rows)
