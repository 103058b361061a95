"""Simplicial complexes, each read as a graph whose clique complex has the same homology.

That graph is the barycentric subdivision's: a vertex for each face, and an edge between two faces
where one holds the other. In a filtration, a face's vertex appears with the face.
"""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Content, Space, from_pairs, reach
from tda_circuits.graphs.scanning import quoted
from tda_circuits.graphs.simplify import simple_graph
from tda_circuits.graphs.tables.cells import as_float, is_number
from tda_circuits.graphs.tables.words import FILTRATION, plain
from tda_circuits.wording import Message, warn, worded

if TYPE_CHECKING:
    from gudhi import SimplexTree

_SMALL_SIMPLEX = 8  # vertices; a larger one may add very many faces at once


@dataclass(frozen=True, eq=False)
class Complex(Space):
    """A GUDHI `SimplexTree`, and the name of each of its vertex numbers."""

    tree: "SimplexTree"
    names: dict[int, str]

    def latest(self, threshold: float) -> float:
        """The last value that `threshold` takes in."""
        if threshold < self.start:
            raise InputError(
                f"the complex is empty until {self.start:g}", Message("raise {--threshold}")
            )
        return threshold if threshold == math.inf else float(reach(threshold, 0, np.dtype(float)))

    def graph(self, threshold: float, limits: Limits) -> Graph:
        latest = self.latest(threshold)
        faces = [tuple(face) for face, value in self.tree.get_simplices() if value <= latest]
        limits.check_edges(sum(2 ** len(face) - 2 for face in faces))
        place = {face: index for index, face in enumerate(faces)}
        ends = (
            end
            for face in faces
            for size in range(1, len(face))
            for part in itertools.combinations(face, size)
            for end in (place[part], place[face])
        )
        note = "the graph is the complex's barycentric subdivision, with a vertex for each face"
        # The names are sorted, so that --until can match the faces of two complexes.
        labels = [",".join(sorted(map(self.names.__getitem__, face))) for face in faces]
        return simple_graph(labels, np.fromiter(ends, np.int32), limits, notes=(*self.notes, note))


def _complex(tree: "SimplexTree", names: dict[int, str], request: Request) -> Content:
    if not names:
        raise InputError("the complex has no vertices")
    request.limits.check_vertices(tree.num_simplices())
    request.note(f"read a complex of dimension {tree.dimension()} on {len(names):,} vertices")
    start = min(value for _, value in tree.get_skeleton(0))
    found = Complex(tuple(names.values()), request.account.notes, start, (0, 0), tree, names)
    return found if request.wants_distances else found.graph(math.inf, request.limits)


def from_rows(rows: list[list[str]], request: Request) -> Content:
    """One simplex a row, with all its faces. A last cell may be the value at which it appears."""
    from gudhi import SimplexTree

    is_headed = request.header and FILTRATION.fullmatch(plain(rows[0][-1]))
    rows = [cells for row in rows[bool(request.header) :] if (cells := _unbracketed(row))]
    lasts, others = [row[-1] for row in rows], [cell for row in rows for cell in row[:-1]]
    has_fractions = any(map(_is_fraction, lasts)) and others and not any(map(_is_fraction, others))
    values = [0.0] * len(rows)
    if is_headed or has_fractions:
        request.note("took the last cell of each row for the value at which its simplex appears")
        values = [as_float(row.pop()) if is_number(row[-1]) else math.nan for row in rows]
    else:
        cure = "end each row with its value, written with a decimal point or headed 'filtration'"
        request.forbid_threshold("a complex with no filtration", cure)
    tree = SimplexTree()
    number: dict[str, int] = {}
    for value, _, row in sorted(zip(values, map(len, rows), rows, strict=True)):
        simplex = [number.setdefault(name, len(number)) for name in row]
        if not row or not math.isfinite(value) or len(set(row)) < len(row):
            raise InputError(f"{quoted(' '.join(row))} lacks a value or a vertex, or repeats one")
        if request.wants_distances and tree.filtration(simplex) < value:
            raise InputError(f"{quoted(' '.join(row))} is part of an earlier simplex", "correct it")
        request.limits.check_edges(3 ** min(len(row), 40) // 2)
        if tree.insert(simplex, value) and len(row) > _SMALL_SIMPLEX:
            request.limits.check_vertices(tree.num_simplices())
    return _complex(tree, dict(enumerate(number)), request)


def _unbracketed(cells: list[str]) -> list[str]:
    """A row's names, also where it is printed as a list, a tuple or a set."""
    is_printed = cells[0].startswith(("[", "(", "{"))
    return list(
        filter(None, re.split(r"[][(){},\s']|->", " ".join(cells)) if is_printed else cells)
    )


def _is_fraction(cell: str) -> bool:
    return is_number(cell) and not cell.lstrip("-").isdecimal()


def from_simplex_tree(tree: "SimplexTree", request: Request) -> Content:
    """A tree's graph if it is a skeleton of that graph's clique complex; else the complex."""
    if request.format not in (None, "complex"):
        raise InputError(
            f"a SimplexTree cannot be read as {request.format}", Message("leave out {--format}")
        )
    request.limits.check_vertices(tree.num_vertices())
    if request.wants_distances and tree.copy().make_filtration_non_decreasing():
        raise InputError("a simplex appears before its face", "call make_filtration_non_decreasing")
    labels, top = sorted(face[0] for face, _ in tree.get_skeleton(0)), tree.dimension()
    edges = {tuple(face): value for face, value in tree.get_skeleton(1) if len(face) == 2}
    lacking = 0 if request.format else _least_lacking(tree, edges)
    if lacking <= top or (request.wants_distances and not _follows_its_edges(tree)):
        return _complex(
            tree, {label: str(label) for label in labels}, request.guess(format="complex")
        )
    if lacking < math.inf:
        note = Message(
            "the SimplexTree stops at dimension {top}, and every larger clique of its graph "
            "was filled in, which changes the holes from dim {top} up; {--format complex} "
            "leaves them",
            top=top,
        )
        request.note(note)
        if request.dim is not None and request.dim >= top:
            warn(worded(note))
    pairs = np.searchsorted(labels, list(edges))
    if request.wants_distances:
        return from_pairs(tuple(labels), pairs, np.array(list(edges.values())), request)
    return request.graph(tuple(labels), pairs)


def _least_lacking(tree: "SimplexTree", edges: Iterable[tuple[int, ...]]) -> float:
    """The least dimension in which the tree lacks a clique of its graph."""
    later: dict[int, set[int]] = {face[0]: set() for face, _ in tree.get_skeleton(0)}
    for u, v in edges:
        later[u].add(v)
    lacking: Counter[int] = Counter()
    for face, _ in tree.get_simplices():
        lacking[len(face)] += len(set.intersection(*(later[vertex] for vertex in face)))
        lacking[len(face) - 1] -= 1
    return min((dim for dim, count in lacking.items() if count > 0), default=math.inf)


def _follows_its_edges(tree: "SimplexTree") -> bool:
    """Whether each vertex appears at 0, and each simplex with its last edge."""
    flag = tree.copy()
    flag.reset_filtration(-math.inf, min_dim=2)
    flag.make_filtration_non_decreasing()
    return flag == tree and not any(value for _, value in tree.get_skeleton(0))
