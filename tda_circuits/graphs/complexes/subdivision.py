"""Splitting edges until a complex is the clique complex of its own graph.

A clique that is no face, though all its smaller cliques are, is a *missing face*. The clique
complex would fill it in, and so lose a hole. A new vertex in the middle of one of its edges ends
that, and leaves the complex's shape as it was. It can make new missing faces, which are split too.
"""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

Face = frozenset[int]
Edge = tuple[int, int]

# This much work takes about ten seconds.
_MOST_STEPS = 15_000_000
# Splitting is given up if the missing faces outnumber both this and the splits allowed.
_FEW_MISSING = 10_000


class TooManySplitsError(Exception):
    """Splitting edges takes too long, or adds more vertices than it is allowed."""


class _Facets:
    """One complex, held as its facets, which are the faces that lie in no larger one.

    Attributes:
        stars: The facets that hold each vertex.
        neighbours: The vertices that share a facet with each vertex, itself included.
    """

    def __init__(self, rows: Iterable[Sequence[int]]) -> None:
        self.stars: dict[int, set[Face]] = defaultdict(set)
        self.neighbours: dict[int, set[int]] = defaultdict(set)
        for row in rows:
            if not self.around(row):
                self._add(frozenset(row))

    def around(self, face: Iterable[int]) -> set[Face]:
        """Find the facets that hold this set, which is a face if there is one."""
        first, *others = sorted((self.stars[vertex] for vertex in face), key=len)
        return first.intersection(*others)

    def _add(self, facet: Face) -> None:
        for vertex in facet:
            self.stars[vertex].add(facet)
            self.neighbours[vertex] |= facet

    def split(self, edge: Edge, middle: int) -> None:
        """Put a new vertex in the middle of an edge, if this complex has that edge."""
        u, v = edge
        for facet in self.around(edge):
            for vertex in facet:
                self.stars[vertex].remove(facet)
            for end in edge:
                self._add(facet - {end} | {middle})
        self.neighbours[u].discard(v)
        self.neighbours[v].discard(u)

    def unfilled_pairs(self, edge: Edge) -> int:
        """Count the missing triangles that the middle of this edge would be a corner of."""
        facets = self.around(edge)
        link = set[int]().union(*facets) - {*edge}
        beside: dict[int, set[int]] = defaultdict(set)
        for facet in facets:
            for vertex in facet:
                beside[vertex] |= facet
        return sum(len(self.neighbours[vertex] & link - beside[vertex]) for vertex in link) // 2


class Subdivision:
    """The result of splitting the same edges in several complexes, to end their missing faces.

    Args:
        complexes: The simplices of each complex, from the largest down.
        vertices: How many vertex numbers are in use.
        most_size: Missing faces with more vertices than this are left.
        most_splits: How many vertices may be added.

    Attributes:
        splits: The edge that each new vertex split. They are numbered from `vertices` up.

    Raises:
        TooManySplitsError: The work or the splits passed their limit.
    """

    def __init__(
        self,
        complexes: Iterable[Iterable[Sequence[int]]],
        vertices: int,
        most_size: float,
        most_splits: float,
    ) -> None:
        self._complexes = [_Facets(rows) for rows in complexes]
        self._vertices, self._most_size, self._steps = vertices, most_size, 0
        self.splits: list[Edge] = []
        # A large complex may take longer, in proportion.
        incidences = sum(len(star) for each in self._complexes for star in each.stars.values())
        self._most_steps = _MOST_STEPS + 100 * incidences
        self._most_missing = max(_FEW_MISSING, most_splits)
        suspects: Iterable[int] = range(vertices)
        while missing := self._missing_faces(suspects):
            first_new = vertices + len(self.splits)
            self._split_an_edge_of_each(missing)
            if len(self.splits) > most_splits:
                raise TooManySplitsError
            suspects = {*range(first_new, vertices + len(self.splits))}
            if most_size == math.inf:  # Only some were listed, so others may be left beside them.
                suspects = suspects.union(*missing)

    def edges(self) -> list[list[Edge]]:
        """List the edges that each complex now has."""
        return [
            [(u, v) for u, others in each.neighbours.items() for v in others if u < v]
            for each in self._complexes
        ]

    def vertices(self) -> list[list[int]]:
        """List the vertices that each complex now has, rising."""
        return [sorted(v for v, star in each.stars.items() if star) for each in self._complexes]

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self._most_steps:
            raise TooManySplitsError

    def _missing_faces(self, suspects: Iterable[int]) -> set[Face]:
        missing: set[Face] = set()
        for facets, vertex in itertools.product(self._complexes, suspects):
            missing.update(self._missing_at(facets, vertex))
            if len(missing) > self._most_missing:
                raise TooManySplitsError
        return missing

    def _missing_at(self, facets: _Facets, vertex: int) -> Iterator[Face]:
        """Yield missing faces that hold this vertex.

        The rest of such a face is a set of the vertex's neighbours that lies in some other facet.
        """
        near = facets.neighbours[vertex] - {vertex}
        # Such a facet has two of the neighbours, so the one with the most facets can be skipped.
        stars = sorted((facets.stars[other] for other in near), key=len)[:-1]
        self._spend(sum(map(len, stars)))
        beside = set[Face]().union(*stars) - facets.stars[vertex]
        for shared in {facet & near for facet in beside}:
            if len(shared) > 1 and not facets.around([vertex, *shared]):
                yield from (face | {vertex} for face in self._least(facets, vertex, sorted(shared)))

    def _least(self, facets: _Facets, vertex: int, shared: list[int]) -> Iterator[Face]:
        """Yield the least subsets of a face that make no face with the vertex."""
        if self._most_size == math.inf:
            # They can be too many to list, and one is enough to go on.
            for other in shared[:]:
                if not facets.around([vertex, *(each for each in shared if each != other)]):
                    shared.remove(other)
            yield frozenset(shared)
            return
        found: list[Face] = []
        for size in range(2, min(len(shared), int(self._most_size) - 1) + 1):
            self._spend(10 * math.comb(len(shared), size))
            for subset in map(frozenset, itertools.combinations(shared, size)):
                self._spend(len(found) if size > 2 else 0)
                has_less = size > 2 and any(each < subset for each in found)
                if not (has_less or facets.around([vertex, *subset])):
                    found.append(subset)
        yield from found

    def _split_an_edge_of_each(self, missing: set[Face]) -> None:
        """Split first the edges that end the most missing faces, and make the fewest."""
        through: dict[Edge, set[Face]] = defaultdict(set)
        for face in missing:
            self._spend(5 * len(face) ** 2)
            for edge in itertools.combinations(sorted(face), 2):
                through[edge].add(face)

        def loss(edge: Edge) -> int:
            self._spend(30)
            return sum(each.unfilled_pairs(edge) for each in self._complexes) - len(through[edge])

        waiting = sorted((loss(edge), edge) for edge in through)
        while waiting:
            expected, edge = heapq.heappop(waiting)
            if not through[edge]:
                continue
            if (found := loss(edge)) > expected:
                heapq.heappush(waiting, (found, edge))
                continue
            for facets in self._complexes:
                facets.split(edge, self._vertices + len(self.splits))
            self.splits.append(edge)
            for face in list(through[edge]):
                for other in itertools.combinations(sorted(face), 2):
                    through[other].discard(face)


def unheld_face(
    inner: Iterable[Sequence[int]], outer: Iterable[Sequence[int]]
) -> Sequence[int] | None:
    """Find a simplex of one complex that is no face of another, if there is one."""
    facets = _Facets(outer)
    return next((row for row in inner if not facets.around(row)), None)
