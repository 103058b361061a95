"""A mesh as its file gives it, and as a simplicial complex of the same shape."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.simplices import Simplices, distinct
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.graph import counted
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Floats, Integers
from tda_circuits.wording import Message

# The sides of each solid, by the places of their corners in VTK's order.
SOLIDS: dict[str, list[tuple[int, ...]]] = {
    "tetra": [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)],
    "pyramid": [(0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
    "wedge": [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    "hexahedron": [
        *((0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4)),
        *((1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)),
    ],
}


@dataclass
class Mesh:
    """Points, and the cells that join them. A cell's corners are places among the points.

    Attributes:
        points: The coordinates of each vertex.
        polygons: Arrays of polygons of one size, one a row. A polygon of two corners is a line.
        solids: Arrays of solids, each with its name in `SOLIDS`.
        first: The number by which the file calls its first vertex.
        has_faces: Whether the file has faces that were not read, as only its points were wanted.
    """

    points: Floats
    polygons: list[Integers] = field(default_factory=list)
    solids: list[tuple[str, Integers]] = field(default_factory=list)
    first: int = 0
    has_faces: bool = False


def by_size(polygons: Iterable[Sequence[int]]) -> list[Integers]:
    """Gather polygons into one array for each number of corners."""
    alike: dict[int, list[Sequence[int]]] = {}
    for polygon in polygons:
        alike.setdefault(len(polygon), []).append(polygon)
    return [np.array(rows, dtype=np.int64) for size, rows in alike.items() if size]


def complex_of(mesh: Mesh, request: Request) -> Complex:
    """Cut the cells into simplices. A polygon becomes a disc, and a solid a ball."""
    cells, n = [*mesh.polygons, *(block for _, block in mesh.solids)], len(mesh.points)
    if not any(block.size for block in cells):
        raise InputError(
            "the mesh has no faces", Message("give {--threshold} in place of {--format mesh}")
        )
    used = distinct(np.concatenate([block.ravel() for block in cells]) + 1) - 1
    if (lowest := min(block.min(initial=0) for block in cells)) < 0 or used[-1] >= n:
        wrong, last = (lowest if lowest < 0 else used[-1]) + mesh.first, mesh.first + n - 1
        raise InputError(
            f"a face names the vertex {wrong}, and the vertices are {mesh.first} to {last}",
            "correct it",
        )
    if len(used) < n:
        request.doubt(f"left out {counted(n - len(used), 'point')} that no face uses")
    if twins := len(used) - len(set(as_bytes(mesh.points[used]).tolist())):
        request.doubt(
            f"kept {counted(twins, 'point')} apart from others in the same place, as the file does"
        )
    blocks = [block for name, solid in mesh.solids for block in _cut_solids(name, solid)]
    surface, added = _cut_polygons(mesh.polygons, n, may_add=not mesh.solids)
    simplices = Simplices.of_blocks([part for each in blocks + surface for part in _proper(each)])
    kept = np.append(used, np.arange(n, n + added))
    labels = [*(used + mesh.first).tolist(), *(f"inner {place}" for place in range(1, added + 1))]
    numbered = Simplices(
        np.searchsorted(kept, simplices.vertices), simplices.sizes, simplices.values
    )
    coordinates = _with_inner_points(mesh.points[used], added, numbered)
    return replace(Complex.of(numbered, labels, request), coordinates=coordinates)


def _with_inner_points(points: Floats, added: int, simplices: Simplices) -> Floats | None:
    """Place each added vertex amid the points that it shares a face with, if all are finite."""
    if not np.isfinite(points).all():
        return None
    if not added:
        return points
    triangles = simplices.where(simplices.sizes == 3).vertices.reshape(-1, 3)
    sums, counts = np.zeros((added, points.shape[1])), np.zeros((added, 1))
    for first, second in itertools.permutations(range(3), 2):
        inner, corner = triangles[:, first] - len(points), triangles[:, second]
        is_spoke = (inner >= 0) & (corner < len(points))
        np.add.at(sums, inner[is_spoke], points[corner[is_spoke]])
        np.add.at(counts, inner[is_spoke], 1)
    return np.vstack([points, sums / counts])


def as_bytes(points: Floats) -> np.ndarray:
    """Give each point as one value that equals another just where the points are equal."""
    rows = np.ascontiguousarray(points + 0.0)  # The sum turns -0 into 0.
    return rows.view(np.dtype((np.void, rows.itemsize * rows.shape[1]))).ravel()


def _from_least(polygons: Integers) -> Integers:
    """Turn each polygon so that it starts at its least corner."""
    turned = (polygons.argmin(axis=1)[:, None] + np.arange(polygons.shape[1])) % polygons.shape[1]
    return np.take_along_axis(polygons, turned, axis=1)


def _fans(polygons: Integers) -> Integers:
    """Cut each polygon into triangles at its least corner, as any cell that shares it does."""
    corners = [(0, at, at + 1) for at in range(1, polygons.shape[1] - 1)]
    return _from_least(polygons)[:, corners].reshape(-1, 3)


def _cut_solids(name: str, solids: Integers) -> Iterator[Integers]:
    """Join each solid's least corner to the triangles of its sides."""
    if name == "tetra":
        yield solids
        return
    for side in SOLIDS[name]:
        apexes = np.repeat(solids.min(axis=1), len(side) - 2)
        # A side through that corner gives triangles, which are faces of the others' tetrahedra.
        yield np.column_stack([apexes, _fans(solids[:, side])])


def _proper(block: Integers) -> Iterator[Integers]:
    """Yield the simplices by size. One that repeats a corner becomes a smaller simplex."""
    rising = np.sort(block, axis=1)
    is_new = np.diff(rising, axis=1, prepend=-1) != 0
    sizes = is_new.sum(axis=1)
    for size in distinct(sizes).tolist():
        yield rising[sizes == size][is_new[sizes == size]].reshape(-1, size)


def _cut_polygons(polygons: list[Integers], n: int, may_add: bool) -> tuple[list[Integers], int]:
    """Cut polygons into triangles, and count the vertices that this adds to the mesh's `n`.

    A polygon is cut along its diagonals. But a diagonal that is also an edge, or another polygon's
    diagonal, would glue two cells where the mesh does not. If `may_add`, such a polygon is filled
    with the help of new vertices inside it.
    """
    simplices = [block for block in polygons if block.shape[1] <= 3]
    large = [_distinct_polygons(block) for block in polygons if block.shape[1] > 3]
    if not (large and may_add):
        return simplices + [_fans(block) for block in large], 0

    def keys(ends: Integers, others: Integers) -> Integers:
        return np.minimum(ends, others).astype(np.int64) * n + np.maximum(ends, others)

    sides = distinct(np.concatenate([keys(b, np.roll(b, 1, 1)).ravel() for b in simplices + large]))
    diagonals = [keys(block[:, :1], block[:, 2:-1]) for block in large]
    every, times = np.unique(np.concatenate([d.ravel() for d in diagonals]), return_counts=True)
    taken, added = np.concatenate([sides, every[times > 1]]), 0
    for block, own in zip(large, diagonals, strict=True):
        has_repeat = (np.diff(np.sort(block, axis=1), axis=1) == 0).any(axis=1)
        is_plain = ~(np.isin(own, taken).any(axis=1) | has_repeat)
        simplices.append(_fans(block[is_plain]))
        for corners in block[~is_plain].tolist():
            triangles, inner = _disc(corners, n + added)
            simplices.append(np.array(triangles))
            added += inner
    return simplices, added


def _distinct_polygons(polygons: Integers) -> Integers:
    """Keep one of the polygons that differ only in their first corner or their direction."""
    turned = _from_least(polygons)
    backward = np.column_stack([turned[:, 0], turned[:, :0:-1]])
    return np.unique(np.where(turned[:, 1:2] <= turned[:, -1:], turned, backward), axis=0)


def _disc(corners: list[int], inner: int) -> tuple[list[tuple[int, ...]], int]:
    """Fill a polygon with triangles on new vertices from `inner` up, and count those vertices."""
    corners = [
        a for a, b in zip(corners, corners[1:] + corners[:1], strict=True) if a != b
    ] or corners[:1]
    size = len(corners)
    sides = [(at, (at + 1) % size) for at in range(size)]
    if size <= 3:
        return [tuple(corners)], 0
    if len(set(corners)) == size:
        return [(corners[a], corners[b], inner) for a, b in sides], 1
    # A corner that comes twice would have one spoke for two, so a ring keeps them apart.
    ring: list[tuple[int, ...]] = [(corners[a], corners[b], inner + a) for a, b in sides]
    ring += [(corners[b], inner + a, inner + b) for a, b in sides]
    return ring + [(inner, inner + at, inner + at + 1) for at in range(1, size - 1)], size
