"""A smaller graph with the same Betti number, ordinary or persistent, in one dimension.

References:
    Boissonnat and Pritam, Edge collapse and persistence of flag complexes, SoCG 2020.
"""

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from tda_circuits.classical.homology.limited_calls import collapsed
from tda_circuits.classical.ordering import MOST_ORDERED_VERTICES, structural_order
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.nested import Nested
from tda_circuits.output import progress
from tda_circuits.wording import Message

# On a large graph, a pass that removes less than this share of the edges is the last.
_LEAST_PROGRESS = 1e-3
_MOST_UNASKED_WORK = 2e8  # the sum of the squared degrees
# Up to here, pruning with Python's sets is quicker than loading the compiled loops.
_MOST_EDGES_IN_SETS = 120_000
# Several orders of the vertices are tried, while their number times the edges is within this.
_EDGES_IN_ALL_ORDERS = 20_000
_MOST_ORDERS = 16


def reduced(pair: Nested, dim: int, limits: Limits) -> Nested:
    """Shrink the graph, keeping its Betti number but not its cliques or its gap.

    What is left depends on the order in which the rules meet the vertices. So a small graph is
    reduced in several orders, which its edges decide, and the smallest result is kept. Its vertices
    stay in the order of the input.
    """
    graph = pair.later
    if graph.n_vertices > MOST_ORDERED_VERTICES or not 0 < graph.n_edges <= _EDGES_IN_ALL_ORDERS:
        return reduced_in_order(pair, dim, limits)
    results = []
    for order in _orders(graph):
        numbered = _sorted(order.tolist(), np.argsort(order)[graph.edges], pair.is_new)
        results.append(reduced_in_order(numbered, dim, limits))
        if results[-1].later.n_edges in (0, graph.n_edges):
            break  # Nothing is left, or no rule applies, so no other order can do better.
    best = min(results, key=lambda each: (each.later.n_vertices, each.later.n_edges))
    kept, places = np.unique(np.array(best.later.labels, dtype=np.int64), return_inverse=True)
    return _sorted([graph.labels[v] for v in kept.tolist()], places[best.later.edges], best.is_new)


def _orders(graph: Graph) -> Iterator[np.ndarray]:
    """Yield the structural order of the vertices, and then seeded shuffles of it."""
    order, shuffles = np.array(structural_order(graph.dense_adjacency())), np.random.default_rng(0)
    for _ in range(min(_EDGES_IN_ALL_ORDERS // graph.n_edges, graph.n_vertices // 2, _MOST_ORDERS)):
        yield order
        order = shuffles.permutation(order)


def reduced_in_order(pair: Nested, dim: int, limits: Limits) -> Nested:
    """Apply every rule until nothing changes, taking the vertices as they are numbered."""
    if pair.later.n_edges > limits.simplices:
        raise LimitError(
            Message(
                "{--reduce} holds all {edges:,} edges, past the limit of {most:,} simplices",
                edges=pair.later.n_edges,
                most=limits.simplices,
            ),
            Message("raise {--max-simplices}"),
        )
    pruned = _pruning_for(pair.later)
    with progress.task("Reducing the graph"):
        pair = pruned(pair, dim)
        while before := pair.later.n_edges:
            graph = pair.later
            edges, levels = collapsed(graph.n_vertices, graph.edges, pair.is_new, limits)
            pair = pruned(_sorted(graph.labels, edges, levels > 0), dim)
            if before - pair.later.n_edges <= _LEAST_PROGRESS * before:
                break
    return pair


def worthwhile_reduction(pair: Nested, dim: int, limits: Limits) -> Graph | None:
    """Return the reduced later graph if it is much smaller and quick to find, and else None."""
    graph = pair.later
    if np.square(graph.degrees()).sum() > _MOST_UNASKED_WORK:
        return None
    try:
        small = reduced(pair, dim, limits).later
    except LimitError:
        return None
    shrinks = small.n_vertices <= 0.8 * graph.n_vertices or small.n_edges < 0.6 * graph.n_edges
    return small if shrinks else None


def _pruning_for(graph: Graph) -> Callable[[Nested, int], Nested]:
    """Choose the quicker way to apply the rules that look at one vertex or edge."""
    if graph.n_edges <= _MOST_EDGES_IN_SETS:
        return lambda pair, dim: _Pruning(pair, dim).run()
    from tda_circuits.classical.homology.compiled_pruning import pruned

    return pruned


def _sorted(labels: Sequence[Hashable], edges: np.ndarray, is_new: np.ndarray) -> Nested:
    """Make a nested pair from edges in any order, each marked by whether it is new."""
    n, (u, v) = len(labels), edges.astype(np.int64).T
    # One key holds an edge and its mark, as sorting numbers is far quicker than sorting rows.
    keys = np.sort(2 * (np.minimum(u, v) * n + np.maximum(u, v)) + is_new)
    edges = np.column_stack(np.divmod(keys >> 1, max(n, 1))).astype(np.int32)
    return Nested(Graph(labels, edges), keys & 1 == 1, n)


class _Pruning:
    """The rules that look at one vertex or edge, each tried again when a neighbour changes."""

    def __init__(self, pair: Nested, dim: int) -> None:
        self._labels, self._dim = pair.later.labels, dim
        self._later = _closed_neighbourhoods(pair.later)
        self._earlier = _closed_neighbourhoods(pair.earlier) if pair.grows else self._later
        self._waiting = deque(np.argsort(pair.later.degrees(), kind="stable").tolist())
        self._is_waiting = [True] * len(self._labels)

    def run(self) -> Nested:
        later, earlier = self._later, self._earlier
        while self._waiting:
            vertex = self._waiting.popleft()
            self._is_waiting[vertex] = False
            if self._is_needless(vertex):
                for other in later[vertex] - {vertex}:
                    self._cut(vertex, other)
                later[vertex].clear()
            elif self._dim >= 2:
                # An edge matters only if its common neighbours can hold a sphere, which takes
                # 2 dim - 2 of them. These sets also hold the edge's two ends.
                for other in later[vertex] - {vertex}:
                    if len(later[vertex] & later[other]) < 2 * self._dim:
                        self._cut(vertex, other)
        kept = [vertex for vertex, near in enumerate(later) if near]
        rows = [(u, v, v not in earlier[u]) for u in kept for v in later[u] if u < v]
        table = np.array(rows, dtype=np.int64).reshape(-1, 3)
        labels = [self._labels[vertex] for vertex in kept]
        return _sorted(labels, np.searchsorted(kept, table[:, :2]), table[:, 2] > 0)

    def _is_needless(self, vertex: int) -> bool:
        """Say whether a vertex has too few neighbours to matter, or has a cover in both graphs.

        A cover is a neighbour that is joined to all the vertex's other neighbours.
        """
        near, first_near = self._later[vertex], self._earlier[vertex]
        if len(near) <= 2 and self._dim:
            return True
        # A vertex that is isolated in the earlier graph matters there only in dimension 0.
        is_covered = self._dim and len(first_near) == 1
        return any(
            other != vertex
            and near <= self._later[other]
            and (is_covered or first_near <= self._earlier[other])
            for other in near
        )

    def _cut(self, u: int, v: int) -> None:
        for end, other in ((u, v), (v, u)):
            self._later[end].discard(other)
            self._earlier[end].discard(other)
            if not self._is_waiting[end]:
                self._is_waiting[end] = True
                self._waiting.append(end)


def _closed_neighbourhoods(graph: Graph) -> list[set[int]]:
    adjacency = graph.sparse_adjacency()
    starts, others = adjacency.indptr.tolist(), adjacency.indices.tolist()
    return [{u, *others[starts[u] : starts[u + 1]]} for u in range(graph.n_vertices)]
