"""Turning a complex, or two of which the second holds the first, into graphs with their holes.

A *flag complex* is one in which every clique of its edges is a face, so its own graph will do. Any
other complex is subdivided until it is one.
"""

import itertools
import math
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tda_circuits.graphs.complexes.simplices import Simplices, distinct
from tda_circuits.graphs.complexes.subdivision import Subdivision, TooManySplitsError
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.rips import Integers

# GUDHI's count of cliques is quick for simplices of up to this size, and about this many triangles.
_MOST_QUICK_SIZE = 4
_MOST_QUICK_WORK = 50_000_000


class Subdivided(str):
    """A note that the graph has vertices which the input lacks."""


class Drawn(NamedTuple):
    """The graphs of some complexes, with their vertices numbered alike.

    Attributes:
        labels: The name of each number. A new vertex is named for the face that it lies in.
        vertices: The numbers that each graph has, rising.
        edges: Each graph's edges, as pairs of those numbers.
        note: What was done to the complexes, if anything was.
    """

    labels: Sequence[Hashable]
    vertices: Sequence[Integers]
    edges: Sequence[Integers]
    note: str | None = None


def drawn(
    complexes: Sequence[Simplices], labels: Sequence[Hashable], dim: int | None, limits: Limits
) -> Drawn:
    """Find graphs whose clique complexes have the holes of these, with few new vertices.

    Args:
        complexes: One complex, or several of which the last holds the others.
        labels: The name of each vertex number.
        dim: The highest dimension whose holes must be kept, or None for all.
        limits: The sizes past which the work is refused.
    """
    most_size = math.inf if dim is None else dim + 2
    edges = [each.edges(limits) for each in complexes]
    vertices = [distinct(each.vertices) for each in complexes]
    pairs = zip(complexes, edges, strict=True)
    if all(is_surely_flag(*each, most_size) for each in pairs):
        return Drawn(labels, vertices, edges)
    # The barycentric subdivision always works, and has about this many new vertices or more.
    faces = len(edges[-1]) + int((complexes[-1].sizes > 2).sum())
    with suppress(TooManySplitsError):
        rows = (each.rows() for each in complexes)
        split = Subdivision(rows, len(labels), most_size, min(2 * faces, limits.vertices))
        if not split.splits:
            return Drawn(labels, vertices, edges)
        added = len(split.splits)
        note = (
            f"put a new vertex in {added:,} {'edge' if added == 1 else 'edges'}, so that "
            f"the graph's cliques are the complex's faces{_up_to(dim)}"
        )
        return Drawn(
            _with_middles(labels, split.splits),
            [np.array(each) for each in split.vertices()],
            [np.array(each, dtype=np.int64).reshape(-1, 2) for each in split.edges()],
            Subdivided(note),
        )
    return _barycentric(complexes, labels, dim, limits)


def _up_to(dim: int | None) -> str:
    return "" if dim is None else f" up to dimension {dim + 1}"


def is_surely_flag(simplices: Simplices, edges: Integers, most_size: float) -> bool:
    """Say whether a quick count shows each clique of up to `most_size` vertices to be a face."""
    if most_size <= 2 or len(edges) < 3:
        return True
    degrees, largest = np.bincount(edges.ravel()), int(simplices.sizes.max())
    if largest > _MOST_QUICK_SIZE or degrees[edges].min(axis=1).sum() > _MOST_QUICK_WORK:
        return False
    from gudhi import SimplexTree

    count = np.count_nonzero(degrees) + len(edges)
    # Stopping at the first size that differs keeps a dense graph's cliques from being listed.
    for size in range(3, int(min(most_size, largest + 1)) + 1):
        cliques = SimplexTree()
        cliques.insert_batch(edges.T, np.zeros(len(edges)))
        cliques.expansion(size - 1)
        count += _count_faces(simplices, size)
        if cliques.num_simplices() != count:
            return False
    return True


def _count_faces(simplices: Simplices, size: int) -> int:
    """Count the different faces that have this many vertices."""
    faces = [
        block[:, choice]
        for block, _ in simplices.blocks()
        for choice in itertools.combinations(range(block.shape[1]), size)
    ]
    if not faces:
        return 0
    rows = np.vstack(faces)
    return 1 + int(np.diff(rows[np.lexsort(rows.T)], axis=0).any(axis=1).sum())


def _with_middles(labels: Sequence[Hashable], splits: Sequence[tuple[int, int]]) -> list[Hashable]:
    """Name each new vertex for the vertices of the face that it lies in, as in "a,b"."""
    carriers: dict[int, set[int]] = {}
    named = _Names(labels)
    for ends in splits:
        carrier = set[int]().union(*(carriers.get(end, {end}) for end in ends))
        carriers[len(named.labels)] = carrier
        named.add(sorted(carrier))
    return named.labels


class _Names:
    """The vertices' names, to which `add` appends one for a face. If taken, it gains a ' mark."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self.labels, self._taken = list(labels), set(map(str, labels))

    def add(self, face: Sequence[int]) -> None:
        name = ",".join(sorted(str(self.labels[vertex]) for vertex in face))
        while name in self._taken:
            name += "'"
        self._taken.add(name)
        self.labels.append(name)


def _barycentric(
    complexes: Sequence[Simplices], labels: Sequence[Hashable], dim: int | None, limits: Limits
) -> Drawn:
    """Give each face a vertex, and join two where one face holds the other."""
    named, vertices, edges = _Names(labels), [], []
    number: dict[tuple[int, ...], int] = {(vertex,): vertex for vertex in range(len(labels))}
    for simplices in complexes:
        faces: dict[tuple[int, ...], None] = {}
        for block, _ in simplices.faces(math.inf if dim is None else dim + 2, limits):
            for row in block.tolist():
                faces |= dict.fromkeys([*_parts(row), tuple(row)])
                limits.check_vertices(len(faces))
        limits.check_edges(sum(2 ** len(face) - 2 for face in faces))
        for face in itertools.filterfalse(number.__contains__, faces):
            number[face] = len(number)
            named.add(face)
        ends = (number[end] for face in faces for part in _parts(face) for end in (part, face))
        vertices.append(np.sort([number[face] for face in faces]))
        edges.append(np.fromiter(ends, np.int32).reshape(-1, 2))
    note = f"the graph is the barycentric subdivision, with a vertex for each face{_up_to(dim)}"
    return Drawn(named.labels, vertices, edges, Subdivided(note))


def _parts(face: Sequence[int]) -> list[tuple[int, ...]]:
    """List a face's smaller faces, other than the empty one."""
    return [part for size in range(1, len(face)) for part in itertools.combinations(face, size)]
