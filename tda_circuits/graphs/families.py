"""The built-in families of graphs, each named by a few numbers, as in `multipartite:16,16`.

Those that take M,K are from Berry et al., arXiv:2209.13581. Each is a join of K equal clusters of
vertices, so it has every edge between two clusters. M sets the size of a cluster, and the vertices
are numbered cluster by cluster.
"""

import math
import random
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs.graph import Formula, Graph
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.simplify import simple_graph
from tda_circuits.graphs.spaces import cycle, torus
from tda_circuits.output import progress
from tda_circuits.output.display import printable
from tda_circuits.wording import Message

# `gnp` draws one number for each pair of vertices, however few become edges.
_DRAWS_PER_ALLOWED_EDGE = 25

# One cluster: its numbers of vertices and of edges, and a function that lists the neighbours of its
# vertex i that are above i.
_Cluster = tuple[int, int, Callable[[int], list[int]]]


def _isolated(m: int) -> _Cluster:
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
    """Describe a cluster of two cliques of `m` vertices, matched by `m` edges.

    The paper gives it as points in a plane. It is built from its edges here, because double
    precision cannot tell the distances of those points apart.
    """
    return 2 * m, m * m, lambda i: [*range(i + 1, m), i + m] if i < m else [*range(i + 1, 2 * m)]


_CLUSTERS: dict[str, Callable[[int], _Cluster]] = {
    "multipartite": _isolated,
    "multipartite-edge": _one_edge,
    "multipartite-matching": _matching,
    "rips-planar": _prism,
}
FAMILIES = {
    "cycle": "N",
    "complete": "N",
    "cross-polytope": "D",
    "torus": "M,N",
    **dict.fromkeys(_CLUSTERS, "M,K"),
    "gnp": "N,P,SEED",
    "chessboard": "K,M",
}
_SAMPLE_ARGUMENTS = {"N": "5", "D": "3", "M,N": "4,6", "N,P,SEED": "96,0.3,1"}
NAMED_GRAPHS = {"karate": "karate_club_graph", "petersen": "petersen_graph"}
"""Each graph's function in networkx. The karate club is Zachary's (J. Anthropol. Res. 33, 452)."""


def is_family(source: str) -> bool:
    """Tell whether `source` names a built-in graph or family. Its numbers are not checked."""
    return source in NAMED_GRAPHS or source.partition(":")[0] in FAMILIES


def build_family(source: str, limits: Limits) -> Graph:
    """Build the graph that a name such as `karate` or `multipartite:4,3` stands for."""
    if source in NAMED_GRAPHS:
        import networkx as nx

        network = getattr(nx, NAMED_GRAPHS[source])()
        return simple_graph(range(len(network)), list(network.edges), limits)
    name, numbers = source.partition(":")[0], _numbers_of(source)
    builders: dict[str, Callable[..., Graph]] = {
        "cycle": cycle,
        "complete": _complete,
        "cross-polytope": _cross_polytope,
        "torus": torus,
        "gnp": _random,
        "chessboard": _chessboard,
    }
    try:
        if name in _CLUSTERS:
            return _join_of_clusters(_CLUSTERS[name](numbers[0]), numbers[1], limits)
        return builders[name](*numbers, limits)
    except LimitError as error:
        if name not in ("multipartite", "chessboard", "gnp"):
            raise
        raise error.with_cure(f"predict its cost with `forecast {source}`") from None


def _numbers_of(source: str) -> list[Any]:
    """Read a family's arguments, and refuse those that name no graph."""
    name, _, arguments = source.partition(":")
    letters = FAMILIES[name].split(",")
    try:
        numbers: list[Any] = [
            float(word) if letter == "P" else int(word)
            for letter, word in zip(letters, arguments.split(","), strict=True)
        ]
    except ValueError:
        example = f"{name}:{_SAMPLE_ARGUMENTS.get(FAMILIES[name], '4,3')}"
        raise InputError(
            f"'{printable(source)}' should be {name}:{FAMILIES[name]}, such as {example}"
        ) from None
    if name == "gnp" and not (numbers[0] >= 1 and 0 <= numbers[1] <= 1):
        raise InputError(f"'{source}' needs N >= 1 and a probability P from 0 to 1")
    # A cycle and a torus need more than 1, and say why themselves.
    if name not in ("gnp", "cycle", "torus") and min(numbers) < 1:
        least = " and ".join(f"{letter} >= 1" for letter in sorted(letters, reverse=True))
        raise InputError(f"'{source}' needs {least}")
    return numbers


def _complete(n: int, limits: Limits) -> Graph:
    return _join_of_clusters(_isolated(1), n, limits)


def _cross_polytope(axes: int, limits: Limits) -> Graph:
    """Build a sphere: the two ends of each axis, each joined to all but its opposite."""
    return _join_of_clusters(_isolated(2), axes, limits)


def _by_rows(
    n: int, n_edges: int, later: Callable[[int], NDArray[np.integer]], limits: Limits
) -> Graph:
    """Build a graph of `n` vertices, where `later(u)` lists u's neighbours that are above u."""
    limits.check_vertices(n)
    limits.check_edges(n_edges)
    rows = []
    with progress.task("Making the edges", n) as advance:
        for u in range(n):
            rows.append(np.asarray(later(u), np.int32))
            advance(1)
    firsts = np.repeat(np.arange(n, dtype=np.int32), list(map(len, rows)))
    return Graph(range(n), np.column_stack([firsts, np.concatenate(rows)]))


def _chessboard(rows: int, columns: int, limits: Limits) -> Graph:
    """Build the graph of a board's squares, joined where two rooks would not attack each other.

    The squares are numbered row by row.
    """

    def later(u: int) -> NDArray[np.integer]:
        below = np.arange(u - u % columns + columns, rows * columns if columns > 1 else 0)
        return below[below % columns != u % columns]

    board = _by_rows(rows * columns, math.comb(rows, 2) * columns * (columns - 1), later, limits)
    return Graph(board.labels, board.edges, formula=chessboard_formula(rows, columns))


def chessboard_formula(rows: int, columns: int) -> Formula | None:
    """Return the closed-form facts of a chessboard graph, or None if they are not known.

    For a shorter side k and a longer side m, they hold in dimension k - 1 if k >= 2 and
    m >= 2k - 1. See Friedman and Hanlon, J. Algebraic Combin. 8, 193.
    """
    k, m = sorted((rows, columns))
    if k < 2 or m < 2 * k - 1:
        return None
    betti = sum((-1) ** j * math.comb(k, j) * math.perm(m, k - j) for j in range(k + 1))
    return Formula(k - 1, math.perm(m, k), betti, m - 2 * k + 2)


def _join_of_clusters(cluster: _Cluster, copies: int, limits: Limits) -> Graph:
    size, inner_edges, later_neighbours = cluster
    n, n_edges = size * copies, copies * inner_edges + math.comb(copies, 2) * size * size

    def later(u: int) -> NDArray[np.integer]:
        first = u - u % size
        inner = np.array(later_neighbours(u - first), int)
        return np.concatenate([first + inner, np.arange(first + size, n)])

    return _by_rows(n, n_edges, later, limits)


def _random(n: int, p: float, seed: int, limits: Limits) -> Graph:
    """Build the graph of `networkx.gnp_random_graph`, from the same random numbers.

    NumPy has the same generator as Python, so it can take over Python's state and draw in bulk.
    """
    limits.check_vertices(n)
    pairs = math.comb(n, 2)
    if (needed := -(-pairs // _DRAWS_PER_ALLOWED_EDGE)) > limits.edges >= p * pairs:
        raise LimitError(
            f"gnp draws {pairs:,} pairs of vertices, which is more than the limit on edges allows",
            Message("raise {--max-edges} to {needed}", needed=needed),
        )
    *words, position = random.Random(seed).getstate()[1]
    stream = np.random.RandomState()
    stream.set_state(("MT19937", np.array(words, dtype=np.uint32), position, 0, 0.0))

    def later(u: int) -> NDArray[np.integer]:
        return u + 1 + np.flatnonzero(stream.random_sample(n - 1 - u) < p)

    return _by_rows(n, round(p * pairs), later, limits)
