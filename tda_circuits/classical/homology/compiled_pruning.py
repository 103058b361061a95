"""The pruning rules of `reduction.py` as compiled loops, for graphs that repay loading Numba.

At this speed one more rule is affordable: a vertex goes if its edges can be collapsed one after
another until it is a leaf.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tda_circuits.graphs import Graph
from tda_circuits.graphs.nested import Nested
from tda_circuits.jit import jit

# Compiled code cannot be interrupted, so it returns after visiting so many neighbours.
_WORK_AT_ONCE = 1 << 18
# Trying the edges of a vertex with more neighbours takes longer, and removes hardly any more.
_MOST_COLLAPSING_DEGREE = 12
# An edge's state: removed, in the later graph alone, or in both graphs. Where one edge stands in
# for another, its state must be no lower.
_GONE, _NEW, _OLD = 0, 1, 2

_Integers = NDArray[np.int32]


class _Lists(NamedTuple):
    """Each vertex's neighbours in rising order. A cut edge stays listed until the next visit.

    Attributes:
        starts, stops: Where each vertex's list lies in `others` and `edges`.
        others: The neighbour at each place.
        edges: The number of the edge at each place.
        states: Each edge's state, by its number.
    """

    starts: NDArray[np.int64]
    stops: NDArray[np.int64]
    others: _Integers
    edges: _Integers
    states: NDArray[np.int8]


def pruned(pair: Nested, dim: int) -> Nested:
    """Remove vertices and edges until no rule applies to any."""
    graph, degrees = pair.later, pair.later.degrees()
    lists = _lists_of(pair, degrees)
    waiting = np.argsort(degrees, kind="stable")
    is_waiting, is_kept = np.ones((2, graph.n_vertices), dtype=bool)
    head, tail = 0, len(waiting)
    while head < tail:
        head, tail = _visit(*lists, dim, waiting, head, tail, is_waiting, is_kept)
    stays, numbers = lists.states != _GONE, (np.cumsum(is_kept) - 1).astype(np.int32)
    labels = [graph.labels[vertex] for vertex in np.flatnonzero(is_kept).tolist()]
    return Nested(Graph(labels, numbers[graph.edges[stays]]), pair.is_new[stays], len(labels))


def _lists_of(pair: Nested, degrees: NDArray[np.int64]) -> _Lists:
    starts, places = np.cumsum(degrees) - degrees, 2 * pair.later.n_edges
    states = np.where(pair.is_new, _NEW, _OLD).astype(np.int8)
    others, edges = np.empty((2, places), np.int32)
    lists = _Lists(starts, starts.copy(), others, edges, states)
    _fill(np.ascontiguousarray(pair.later.edges), lists.stops, lists.others, lists.edges)
    return lists


@jit()
def _fill(pairs: _Integers, stops: NDArray[np.int64], others: _Integers, edges: _Integers) -> None:
    """List each edge at both ends. The edges are sorted, and so each list comes out sorted."""
    for edge in range(len(pairs)):
        for side in range(2):
            end = pairs[edge, side]
            others[stops[end]], edges[stops[end]] = pairs[edge, 1 - side], edge
            stops[end] += 1


@jit()
def _place_of(vertex: int, others: _Integers, start: int, stop: int) -> int:
    """Find `vertex` in the sorted `others[start:stop]`, and return its index, or -1."""
    while start < stop:
        middle = (start + stop) >> 1
        if others[middle] == vertex:
            return middle
        if others[middle] < vertex:
            start = middle + 1
        else:
            stop = middle
    return -1


@jit()
def _visit(
    starts: NDArray[np.int64],
    stops: NDArray[np.int64],
    others: _Integers,
    edges: _Integers,
    states: NDArray[np.int8],
    dim: int,
    waiting: NDArray[np.int64],
    head: int,
    tail: int,
    is_waiting: NDArray[np.bool_],
    is_kept: NDArray[np.bool_],
) -> tuple[int, int]:
    """Try the rules at some vertices from the head of a circular queue, and give its new ends."""

    def state_between(u: int, v: int) -> int:
        place = _place_of(v, others, starts[u], stops[u])
        return _GONE if place < 0 else states[edges[place]]

    def is_covered(vertex: int, has_old: bool) -> bool:
        """Say whether one neighbour is joined to all the others, from as early as `vertex` is."""
        start, stop, missed = starts[vertex], stops[vertex], starts[vertex]
        for place in range(start, stop):
            cover = others[place]
            # An isolated vertex matters only in dimension 0, so above that a cover may come late.
            is_late = states[edges[place]] == _NEW and (has_old or dim == 0)
            if is_late or stops[cover] - starts[cover] < stop - start:
                continue
            # The search starts at the neighbour that the last one missed, as this may miss it too.
            left = stop - start
            while left and (
                missed == place or state_between(cover, others[missed]) >= states[edges[missed]]
            ):
                left, missed = left - 1, missed + 1 if missed + 1 < stop else start
            if not left:
                return True
        return False

    def has_few_triangles(u: int, v: int) -> bool:
        """Say whether the edge lies in too few triangles to matter in this dimension.

        Its link, the complex of its common neighbours, needs 2 dim - 2 vertices to hold a sphere.
        """
        if stops[u] - starts[u] > stops[v] - starts[v]:
            u, v = v, u
        needed, at = 2 * dim - 2, starts[u]
        while needed and at < stops[u]:
            needed -= states[edges[at]] != _GONE and state_between(v, others[at]) != _GONE
            at += 1
        return needed > 0

    shared = np.empty(_MOST_COLLAPSING_DEGREE, np.int32)
    since = np.empty(_MOST_COLLAPSING_DEGREE, np.int8)
    saved = np.empty(_MOST_COLLAPSING_DEGREE, np.int8)

    def collapses(vertex: int, place: int) -> bool:
        """Say whether one common neighbour of an edge's ends is always joined to all the others."""
        count, own = 0, states[edges[place]]
        for at in range(starts[vertex], stops[vertex]):
            if at != place and states[edges[at]] != _GONE:
                shared[count] = others[at]
                since[count] = min(own, states[edges[at]], state_between(others[place], others[at]))
                count += since[count] != _GONE
        for cover in range(count):
            at = 0
            while at < count and (
                since[at] == own
                if at == cover
                else state_between(shared[cover], shared[at]) >= since[at]
            ):
                at += 1
            if at == count:
                return True
        return False

    def collapses_to_a_leaf(vertex: int) -> bool:
        """Say whether the vertex's edges could be collapsed down to one. Nothing is changed."""
        start, stop = starts[vertex], stops[vertex]
        for place in range(start, stop):
            saved[place - start] = states[edges[place]]
        left, before = stop - start, 0
        while 1 < left != before:
            before = left
            for place in range(start, stop):
                if states[edges[place]] != _GONE and collapses(vertex, place):
                    states[edges[place]] = _GONE
                    left -= 1
        for place in range(start, stop):
            states[edges[place]] = saved[place - start]
        return left <= 1

    work = 0
    while head < tail and work < _WORK_AT_ONCE:
        vertex = waiting[head % len(waiting)]
        head, is_waiting[vertex] = head + 1, False
        start, stop, has_old = starts[vertex], starts[vertex], False
        for place in range(start, stops[vertex]):
            if states[edges[place]] != _GONE:
                others[stop], edges[stop] = others[place], edges[place]
                has_old |= states[edges[stop]] == _OLD
                stop += 1
        stops[vertex], work = stop, work + 1 + stop - start
        is_needless = is_covered(vertex, has_old)
        if not is_needless and dim > 0 and stop - start <= _MOST_COLLAPSING_DEGREE:
            is_needless = collapses_to_a_leaf(vertex)
        if is_needless:
            is_kept[vertex] = False
        for place in range(start, stop if is_needless or dim >= 2 else start):
            if is_needless or has_few_triangles(vertex, others[place]):
                states[edges[place]] = _GONE
                for end in (vertex, np.int64(others[place])):
                    if is_kept[end] and not is_waiting[end]:
                        waiting[tail % len(waiting)], is_waiting[end] = end, True
                        tail += 1
    return head, tail
