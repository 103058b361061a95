"""Reading a GUDHI `SimplexTree`, as the graph whose cliques it holds or else as a complex."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.simplices import Simplices
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Content, from_pairs
from tda_circuits.wording import Message, warn, worded

if TYPE_CHECKING:
    from gudhi import SimplexTree


def from_simplex_tree(tree: "SimplexTree", request: Request) -> Content:
    """Read a tree as its graph if it holds all that graph's cliques up to its own dimension.

    It is read as a complex if it does not, or if the format says so, or if a threshold is to be
    applied and its values are not those of its edges.
    """
    if request.format not in (None, "complex"):
        raise InputError(
            f"a SimplexTree cannot be read as {request.format}", Message("leave out {--format}")
        )
    request.limits.check_vertices(tree.num_vertices())
    if request.wants_distances and tree.copy().make_filtration_non_decreasing():
        raise InputError(
            "a simplex appears before its face", "call the tree's make_filtration_non_decreasing"
        )
    labels, top = sorted(face[0] for face, _ in tree.get_skeleton(0)), tree.dimension()
    edges = {tuple(face): value for face, value in tree.get_skeleton(1) if len(face) == 2}
    lacking = 0 if request.format else _least_lacking(tree, edges)
    if lacking <= top or (request.wants_distances and not _follows_its_edges(tree)):
        faces, values = zip(*tree.get_simplices(), strict=True) if labels else ((), ())
        simplices = Simplices.of(faces, values)
        numbered = Simplices(
            np.searchsorted(labels, simplices.vertices), simplices.sizes, simplices.values
        )
        whole = Complex.of(numbered, list(map(str, labels)), request.guess(format="complex"))
        return replace(whole, numbers=tuple(labels))
    if lacking < math.inf:
        note = Message(
            "the SimplexTree stops at dimension {top}, and every larger clique of its graph "
            "was filled in, which changes the holes from dim {top} up; {--format complex} "
            "takes the tree as it is",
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
    """Find the least dimension in which the tree lacks a clique of its graph, or infinity."""
    later: dict[int, set[int]] = {face[0]: set() for face, _ in tree.get_skeleton(0)}
    for u, v in edges:
        later[u].add(v)
    lacking: Counter[int] = Counter()
    for face, _ in tree.get_simplices():
        lacking[len(face)] += len(set.intersection(*(later[vertex] for vertex in face)))
        lacking[len(face) - 1] -= 1
    return min((dim for dim, count in lacking.items() if count > 0), default=math.inf)


def _follows_its_edges(tree: "SimplexTree") -> bool:
    """Tell whether each vertex appears at 0, and each simplex with its last edge."""
    flag = tree.copy()
    flag.reset_filtration(-math.inf, min_dim=2)
    flag.make_filtration_non_decreasing()
    return flag == tree and not any(value for _, value in tree.get_skeleton(0))
