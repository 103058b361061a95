"""Colours a graph, so that no edge lies inside a colour class.

A *candidate* is a set of k vertices in k different classes. Every clique of k vertices is one, so a
colouring with few candidates makes a good preparation. Further colourings make a cheap clique test,
as each rules out the missing edges inside its classes.
"""

import functools
import math
import random
from collections.abc import Iterable, Iterator
from typing import TypeVar

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from bloqs.graph import Adjacency, Classes
from bloqs.parts.logic import ones_of
from bloqs.variants.class_choice import log_symmetric_sums
from tda_circuits.compiler.passes.ordering import structural_order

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
_MOST_TRIALS = 48
# The trials of one graph colour this many vertices at most, in all.
_MOST_RECOLOURED_VERTICES = 4096
_TRIALS_A_RESTART = 4

_Item = TypeVar("_Item")


@functools.lru_cache(4)
def colourings(graph: Adjacency, k: int) -> tuple[Classes, ...]:
    """List the colourings found, from the fewest candidates of k vertices up.

    No class spans two components of the complement, so those are coloured one at a time. Each is
    taken in its structural order, so the labels do not matter.
    """
    factors = []
    for vertices in map(ones_of, graph.join_factors()):
        order = [vertices[local] for local in structural_order(graph.induced(vertices))]
        factors.append((graph.induced(order), order))
    factors.sort(key=lambda each: each[0].rows)
    trials = min(_MOST_TRIALS, _MOST_RECOLOURED_VERTICES // graph.n)
    per_factor = [
        [
            tuple(tuple(order[local] for local in members) for members in classes)
            for classes in _of_one_factor(factor, trials)
        ]
        for factor, order in factors
    ]
    whole = [sum(parts, ()) for parts in zip(*per_factor, strict=True)]

    @functools.cache
    def log_candidates(sizes: tuple[int, ...]) -> float:
        return float(log_symmetric_sums(tuple(map(math.log, sizes)), k)[0, k])

    return tuple(sorted(dict.fromkeys(whole), key=lambda each: log_candidates(sizes_of(each))))


def best_colouring(graph: Adjacency, k: int) -> Classes:
    """Give the colouring with the fewest classes, and of those the one with fewest candidates."""
    return min(colourings(graph, k), key=len)


def sizes_of(classes: Classes) -> tuple[int, ...]:
    """List the sizes of the classes, from the least up."""
    return tuple(sorted(map(len, classes)))


# A join's factors are often equal.
@functools.lru_cache(4)
def _of_one_factor(factor: Adjacency, trials: int) -> list[Classes]:
    """Colour one factor of a join by each strategy, and `trials` times more.

    The best colouring comes first, and each has its classes by falling size.
    """
    found = [_by_falling_size(classes) for classes in _by_each_strategy(factor)]
    if not factor.n_edges:
        return found + found[:1] * trials
    choices, classes = random.Random(0), min(found, key=_merit)
    for trial in range(trials):
        is_restart = trial % _TRIALS_A_RESTART == 0 and factor.n <= _MOST_SATURATION_VERTICES
        found.append(
            _restarted(factor, choices) if is_restart else _recoloured(factor, classes, choices)
        )
        if len(found[-1]) <= len(classes):
            classes = found[-1]
    return sorted(found, key=_merit)


def _merit(classes: Classes) -> tuple[int, int]:
    """Rank a colouring: few classes first, then uneven ones, with fewer pairs between them."""
    return len(classes), -sum(len(members) ** 2 for members in classes)


def _by_falling_size(classes: Iterable[Iterable[int]]) -> Classes:
    ordered = (tuple(sorted(members)) for members in classes)
    return tuple(sorted(ordered, key=lambda members: (-len(members), members)))


def _shuffled(items: Iterable[_Item], choices: random.Random) -> list[_Item]:
    # Only `random()` is promised to give the same numbers in every version of Python.
    return sorted(items, key=lambda _: choices.random())


def _restarted(graph: Adjacency, choices: random.Random) -> Classes:
    """Colour by saturation, with the ties broken in a new random order."""
    order = _shuffled(range(graph.n), choices)
    found = by_saturation(graph.induced(order))
    return _by_falling_size([order[place] for place in members] for members in found)


def _recoloured(graph: Adjacency, classes: Classes, choices: random.Random) -> Classes:
    """Colour again by first fit, taking the classes in a new order. That never adds a class.

    This is a step of Culberson's iterated greedy colouring.
    """
    masks: list[int] = []
    for members in _shuffled(classes, choices):
        for vertex in members:
            row = graph[vertex]
            for colour, mask in enumerate(masks):
                if not mask & row:
                    masks[colour] |= 1 << vertex
                    break
            else:
                masks.append(1 << vertex)
    return _by_falling_size(map(ones_of, masks))


def _by_each_strategy(factor: Adjacency) -> list[list[set[int]]]:
    """List the classes that each strategy finds. First fit stands in for one that is too slow."""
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
    """Yield colourings whose classes hold many missing edges that no earlier class has held.

    `first` is the earliest colouring. With each comes the matrix of the missing edges that are
    left.
    """
    if graph.n > _MOST_GREEDY_VERTICES:
        return
    # Ties are broken in the order of `first`, which the labels did not decide.
    order = [vertex for members in first for vertex in members]
    missing, left = _missing_edges(graph.induced(order)), _outside(first, _missing_edges(graph))
    while left.any():
        found = _covering(missing, left[order][:, order])
        classes = tuple(tuple(order[place] for place in members) for members in found)
        left = _outside(classes, left)
        yield classes, left


def _missing_edges(graph: Adjacency) -> NDArray[np.bool_]:
    return ~(graph.matrix() | np.eye(graph.n, dtype=bool))


def _outside(classes: Classes, pairs: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Keep those of the `pairs` whose two vertices are in different classes."""
    colour = np.zeros(len(pairs), dtype=int)
    for which, members in enumerate(classes):
        colour[list(members)] = which
    return pairs & (colour[:, None] != colour)


def _covering(missing: NDArray[np.bool_], wanted: NDArray[np.bool_]) -> Classes:
    """Colour greedily, so that many of the `wanted` pairs lie inside classes.

    A class grows by the vertex that is in most wanted pairs with its members and with the vertices
    that could still join it. Both arguments are matrices, and `missing` holds the missing edges.
    """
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
