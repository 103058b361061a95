"""Graphs whose cliques make a well-known space, such as `cycle:5` or `torus:4,6`."""

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.simplify import simple_graph

# A loop of three edges is a clique, and so is filled in.
_SHORTEST_LOOP = 4


def cycle(n: int, limits: Limits) -> Graph:
    """Build a circle, with its vertices numbered in turn."""
    if n < _SHORTEST_LOOP:
        raise InputError(
            f"cycle needs N >= {_SHORTEST_LOOP}, as fewer vertices are a clique and have no hole",
            "give a larger N, or complete:3 for a triangle",
        )
    limits.check_vertices(n)
    limits.check_edges(n)
    vertices = np.arange(n)
    return simple_graph(range(n), np.column_stack([vertices, np.roll(vertices, -1)]), limits)


def torus(rows: int, columns: int, limits: Limits) -> Graph:
    """Build a grid that wraps round both ways, with a diagonal in each square.

    The vertices are numbered row by row.
    """
    if min(rows, columns) < _SHORTEST_LOOP:
        raise InputError(
            f"torus needs M >= {_SHORTEST_LOOP} and N >= {_SHORTEST_LOOP}, as a shorter loop round "
            "it is a clique and is filled in",
            "give torus:4,4 or larger",
        )
    limits.check_vertices(n := rows * columns)
    limits.check_edges(3 * n)
    grid = np.arange(n).reshape(rows, columns)
    ends = [np.roll(grid, step, axis=(0, 1)).ravel() for step in ((0, -1), (-1, 0), (-1, -1))]
    pairs = np.column_stack([np.tile(grid.ravel(), len(ends)), np.concatenate(ends)])
    return simple_graph(range(n), pairs, limits)
