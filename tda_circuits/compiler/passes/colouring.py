"""A proper colouring that leaves few candidates, and further ones that cover missing edges."""

import functools
import math
from collections.abc import Iterator

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from bloqs.graph import Adjacency, Classes
from bloqs.parts.logic import ones_of
from bloqs.variants.class_choice import log_symmetric_sums

# Each of networkx's strategies, with the most vertices on which it is quick.
_STRATEGIES = {
    "largest_first": math.inf,
    "smallest_last": math.inf,
    "connected_sequential_bfs": math.inf,
    "independent_set": 400,
}
_MOST_SATURATION_VERTICES = 400
_MOST_NETWORKX_EDGES = 200_000
_MOST_GREEDY_VERTICES = 2048


@functools.lru_cache(4)
def best_colouring(graph: Adjacency, k: int) -> Classes:
    """The colouring with the least e_k(class sizes) among those tried.

    No class spans two components of the complement, so those are coloured one at a time.
    """
    per_factor = [_colourings(graph, ones_of(factor)) for factor in graph.join_factors()]
    whole = [sum(parts, ()) for parts in zip(*per_factor, strict=True)]

    def log_candidates(classes: Classes) -> float:
        sizes = tuple(math.log(len(members)) for members in classes)
        return float(log_symmetric_sums(sizes, k)[0, k])

    return min(dict.fromkeys(whole), key=log_candidates)


def _colourings(graph: Adjacency, vertices: list[int]) -> list[Classes]:
    """One colouring of the subgraph for each strategy, with its largest class first."""
    return [
        tuple(
            tuple(vertices[local] for local in sorted(members))
            for members in sorted(classes, key=len, reverse=True)
        )
        for classes in _by_each_strategy(graph.induced(vertices))
    ]


# A join's factors are often equal.
@functools.lru_cache(4)
def _by_each_strategy(factor: Adjacency) -> list[list[set[int]]]:
    """The classes that each strategy finds; first fit stands in for one that would be slow."""
    found = [_first_fit(factor)] * (len(_STRATEGIES) + 3)
    if factor.n_edges and factor.n <= _MOST_GREEDY_VERTICES:
        missing = _missing_edges(factor)
        found[-1] = list(map(set, _covering(missing, missing)))
    if 0 < factor.n_edges <= _MOST_NETWORKX_EDGES:
        network = nx.empty_graph(factor.n)
        network.add_edges_from(zip(*np.argwhere(np.triu(factor.matrix())).T.tolist(), strict=True))
        for which, (strategy, most_vertices) in enumerate(_STRATEGIES.items()):
            if factor.n <= most_vertices:
                found[which] = list(nx.utils.groups(nx.greedy_color(network, strategy)).values())
        if factor.n <= _MOST_SATURATION_VERTICES:
            found[len(_STRATEGIES)] = by_saturation(factor)
    return found


def by_saturation(graph: Adjacency) -> list[set[int]]:
    """Colour next the vertex that sees the most colours, and then has the most neighbours.

    This is Brélaz's DSATUR. networkx gives the same classes, but takes cubic time.
    """
    joined, classes = graph.matrix(), list[set[int]]()
    sees = np.zeros((graph.n + 1, graph.n), dtype=bool)  # by colour, then by vertex
    urgency = joined.sum(axis=1).astype(float)
    for _ in range(graph.n):
        vertex = int(urgency.argmax())
        colour = int(sees[:, vertex].argmin())
        if colour == len(classes):
            classes.append(set())
        classes[colour].add(vertex)
        urgency[joined[vertex] & ~sees[colour]] += graph.n
        urgency[vertex] = -math.inf
        sees[colour] |= joined[vertex]
    return classes


def _first_fit(graph: Adjacency) -> list[set[int]]:
    classes, uncoloured = [], (1 << graph.n) - 1
    while uncoloured:
        members, free = set(), uncoloured
        while free:
            vertex = (free & -free).bit_length() - 1
            members.add(vertex)
            uncoloured ^= 1 << vertex
            free &= graph.missing(vertex)
        classes.append(members)
    return classes


def further_colourings(graph: Adjacency, first: Classes) -> Iterator[tuple[Classes, NDArray]]:
    """Colourings, one after another, whose classes hold many missing edges that none has held.

    With each comes the matrix of the missing edges that are left.
    """
    if graph.n > _MOST_GREEDY_VERTICES:
        return
    missing = _missing_edges(graph)
    left = _outside(first, missing)
    while left.any():
        classes = _covering(missing, left)
        left = _outside(classes, left)
        yield classes, left


def _missing_edges(graph: Adjacency) -> NDArray[np.bool_]:
    return ~(graph.matrix() | np.eye(graph.n, dtype=bool))


def _outside(classes: Classes, pairs: NDArray[np.bool_]) -> NDArray[np.bool_]:
    colour = np.zeros(len(pairs), dtype=int)
    for which, members in enumerate(classes):
        colour[list(members)] = which
    return pairs & (colour[:, None] != colour)


def _covering(missing: NDArray[np.bool_], wanted: NDArray[np.bool_]) -> Classes:
    """Each class grows by the vertex in most `wanted` pairs with its members and candidates."""
    classes, is_free, degrees = [], np.ones(len(missing), dtype=bool), wanted.sum(axis=1)
    while is_free.any():
        members = [int(np.argmax(np.where(is_free, degrees, -1)))]
        candidates = np.flatnonzero(missing[members[0]] & is_free)
        scores = wanted[candidates][:, [*candidates, *members]].sum(axis=1)
        while len(candidates):
            members.append(int(candidates[np.argmax(scores)]))
            stays = missing[members[-1], candidates]
            dropped = candidates[~stays & (candidates != members[-1])]
            candidates = candidates[stays]
            scores = scores[stays] - wanted[dropped][:, candidates].sum(axis=0)
        is_free[members] = False
        degrees -= wanted[members].sum(axis=0)
        classes.append(tuple(sorted(members)))
    return tuple(classes)
