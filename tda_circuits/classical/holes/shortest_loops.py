"""A shortest basis of the holes in dimension 1.

Each loop of some shortest basis is one edge, joined to a *root* on the loop by two shortest paths.
So it is enough to try those candidates from the shortest up, and keep each that is independent.

Few of them are ever built. A *witness* is a random vector orthogonal to the boundaries and to the
loops kept so far. It gives each edge a number, whose sum round a loop is zero just if that loop
depends on them. The sums of all of one root's candidates come from one search, and equal sums mark
the same hole.

References:
    Busaryev, Cabello, Chen, Dey and Wang, arXiv:1107.3793.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from tda_circuits.classical.holes.chains import Chain, as_rows
from tda_circuits.classical.holes.clock import Clock
from tda_circuits.classical.holes.elimination import Elimination
from tda_circuits.classical.holes.span import PRIME
from tda_circuits.graphs import Limits
from tda_circuits.graphs.rips import Floats, Integers
from tda_circuits.output import progress

_CANDIDATES_A_HOLE = 8
_CANDIDATE = np.dtype([(name, np.int64) for name in ("length", "sum", "root", "reach", "edge")])


class _Forest(NamedTuple):
    """Shortest paths from some roots. A root, or a vertex out of reach, is its own parent."""

    depths: Floats
    parents: Integers
    parent_edges: Integers


class _Edges:
    """The edges of a graph, each directed from its lower vertex."""

    def __init__(self, edges: Integers) -> None:
        self.tails, self.heads = edges.T.astype(np.int32)
        self.n = int(edges.max()) + 1
        ends = np.append(self.tails, self.heads), np.append(self.heads, self.tails)
        self.adjacency = csr_array((np.ones(2 * len(edges)), ends), shape=(self.n, self.n))

    def forest(self, roots: Integers | int, reach: float = np.inf) -> _Forest:
        depths, parents, _ = dijkstra(
            self.adjacency, indices=roots, return_predecessors=True, limit=reach, min_only=True
        )
        parent_edges = np.zeros(self.n, dtype=np.int64)
        for near, far in ((self.tails, self.heads), (self.heads, self.tails)):
            used = np.flatnonzero(parents[far] == near)
            parent_edges[far[used]] = used
        return _Forest(depths, np.where(parents < 0, np.arange(self.n), parents), parent_edges)

    def sums(self, forest: _Forest, numbers: Integers, edges: Integers) -> Integers:
        """Sum the numbers round the loop that each of these edges closes in the forest."""
        children = np.flatnonzero(forest.parents != np.arange(self.n))
        steps, from_root = forest.parent_edges[children], np.zeros(self.n, dtype=np.int64)
        from_root[children] = np.where(self.heads[steps] == children, 1, -1) * numbers[steps]
        ancestors = forest.parents.copy()
        # Each pass doubles the stretch of path that has been summed.
        for _ in range(int(forest.depths[children].max(initial=0)).bit_length()):
            from_root[children] = (from_root[children] + from_root[ancestors[children]]) % PRIME
            ancestors[children] = ancestors[ancestors[children]]
        tails, heads = self.tails[edges], self.heads[edges]
        return (from_root[tails] + numbers[edges] - from_root[heads]) % PRIME

    def loop(self, forest: _Forest, edge: int) -> Chain:
        """Give the loop that an edge closes in the forest."""
        loop, tail, head = {edge: 1}, self.tails[edge], self.heads[edge]
        while tail != head:
            if forest.depths[tail] >= forest.depths[head]:
                step = int(forest.parent_edges[tail])
                loop[step], tail = 1 if self.heads[step] == tail else -1, forest.parents[tail]
            else:
                step = int(forest.parent_edges[head])
                loop[step], head = 1 if self.tails[step] == head else -1, forest.parents[head]
        return loop


def shortest_loops(elimination: Elimination, limits: Limits) -> list[Chain]:
    """Find independent loops, one for each hole, with the fewest edges in all, shortest first."""
    if not (betti := elimination.betti):
        return []
    edges, clock = _Edges(elimination.chains.simplices), Clock("finding the shortest loops", limits)
    span, loops, breadth = elimination.boundaries.copy(clock), list[Chain](), _CANDIDATES_A_HOLE
    while missing := betti - len(loops):
        numbers = span.witness().astype(np.int64)
        candidates = _as_loops(edges, _shortest(edges, numbers, breadth * missing, clock))
        loops += [candidates[row] for row in sorted(span.extend(as_rows(candidates, span.width)))]
        breadth *= 2
    return loops


def _roots(edges: _Edges, numbers: Integers) -> Integers:
    """Choose vertices such that every loop whose sum is not zero passes through one."""
    _, firsts = np.unique(connected_components(edges.adjacency)[1], return_index=True)
    sums = edges.sums(edges.forest(firsts), numbers, np.arange(len(numbers)))
    tails, heads = edges.tails[sums != 0], edges.heads[sums != 0]
    uses = np.bincount(np.append(tails, heads))
    return np.unique(np.where(uses[tails] >= uses[heads], tails, heads))


def _shortest(edges: _Edges, numbers: Integers, most: int, clock: Clock) -> np.ndarray:
    """List the shortest candidate for each nonzero sum, shortest first, and no more than `most`."""
    roots, found, held, bound = _roots(edges, numbers), [], 0, 2 * edges.n
    with progress.task("Finding the shortest loops", len(roots)) as advance:
        for done, root in enumerate(roots.tolist(), 1):
            forest = edges.forest(root, bound // 2)
            lengths = forest.depths[edges.tails] + forest.depths[edges.heads] + 1
            near = np.flatnonzero(lengths < bound)
            sums = edges.sums(forest, numbers, near)
            near, sums = near[sums != 0], sums[sums != 0]
            own = np.empty(len(near), _CANDIDATE)
            own["length"], own["edge"] = lengths[near], near
            own["root"], own["reach"] = root, bound // 2
            own["sum"] = np.minimum(sums, PRIME - sums)  # Either way round is the same hole.
            found.append(own)
            if (held := held + len(own)) > 2 * most:
                found = [_best(np.concatenate(found), most)]
                if (held := len(found[0])) == most:
                    bound = found[0]["length"][-1]
            advance(1)
            clock.check(done / len(roots))
    return _best(np.concatenate(found), most)


def _best(candidates: np.ndarray, most: int) -> np.ndarray:
    rising = candidates[np.argsort(candidates["length"], kind="stable")]
    return rising[np.sort(np.unique(rising["sum"], return_index=True)[1])[:most]]


def _as_loops(edges: _Edges, candidates: np.ndarray) -> list[Chain]:
    loops: list[Chain] = [{}] * len(candidates)
    for root in np.unique(candidates["root"]).tolist():
        own = np.flatnonzero(candidates["root"] == root)
        # The search is repeated as it was, since its reach can decide ties between paths.
        forest = edges.forest(root, candidates["reach"][own[0]])
        for place in own.tolist():
            loops[place] = edges.loop(forest, int(candidates["edge"][place]))
    return loops
