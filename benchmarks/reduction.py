"""Times `--reduce` on sparse graphs, beside GUDHI's edge collapse alone.

Run: python benchmarks/reduction.py
"""

import time
from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np
import page
from gudhi.flag_filtration.edge_collapse import reduce_graph
from scipy.sparse import coo_matrix

from tda_circuits.classical.homology import limited_calls
from tda_circuits.classical.homology.reduction import reduced
from tda_circuits.graphs import Graph, Limits, as_graph
from tda_circuits.graphs.nested import Nested


def plane(edges: int) -> Graph:
    """Make the graph of random points in a square, with 10 neighbours each."""
    n = edges // 5
    points = np.random.default_rng(0).random((n, 2))
    return as_graph(points, threshold=(10 / np.pi / n) ** 0.5)


def scale_free(edges: int) -> Graph:
    return as_graph(nx.powerlaw_cluster_graph(edges // 3, 3, 0.5, seed=0))


def timed(count: Callable[[], int]) -> tuple[float, int]:
    """Run up to three times within a second, and return the least CPU time and the count."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 1:
        started = time.process_time()
        found = count()
        times.append(time.process_time() - started)
    return min(times), found


def row(make: Callable[[int], Graph], size: int) -> page.Cells:
    graph = make(size)
    shape = (graph.n_vertices,) * 2
    links = coo_matrix((np.zeros(graph.n_edges), tuple(graph.edges.T)), shape=shape)
    ours, left = timed(lambda: reduced(Nested.alone(graph), 1, Limits()).later.n_edges)
    peer, its_left = timed(lambda: reduce_graph(links).nnz)
    cells = [f"{graph.n_edges:,}", f"{left:,}", f"{ours:.2f}", f"{its_left:,}", f"{peer:.2f}"]
    return [*cells, page.ratio(peer, ours)]


ROWS = {
    f"{name}, {adjective}": partial(row, make, size)
    for name, make in {"Plane": plane, "Scale-free": scale_free}.items()
    for adjective, size in {"small": 10**5, "large": 10**6}.items()
}
TITLES = ["Graph", "Edges", "Left", "Seconds", "Left by one GUDHI collapse", "Its seconds", "Ratio"]

if __name__ == "__main__":
    # Keep all the work in this process, whose CPU time is what is measured.
    limited_calls.QUICK_COLLAPSE_WORK = 10**18
    reduced(Nested.alone(plane(10**5)), 1, Limits())  # This loads any compiled loops.
    page.main([page.Table("reduction", TITLES, ROWS)])
