"""The CPU time of `--reduce` on sparse graphs, beside GUDHI's edge collapse alone.

It prints the table of docs/performance.md.
"""

import time

import networkx as nx
import numpy as np
from gudhi.flag_filtration.edge_collapse import reduce_graph
from scipy.sparse import coo_matrix

from tda_circuits.classical.homology import limited_calls
from tda_circuits.classical.homology.reduction import reduced
from tda_circuits.graphs import Graph, Limits, as_graph
from tda_circuits.graphs.nested import Nested


def plane(edges: int) -> Graph:
    """Random points in a square, with 10 neighbours each."""
    n = edges // 5
    points = np.random.default_rng(0).random((n, 2))
    return as_graph(points, threshold=(10 / np.pi / n) ** 0.5)


def scale_free(edges: int) -> Graph:
    return as_graph(nx.powerlaw_cluster_graph(edges // 3, 3, 0.5, seed=0))


def main() -> None:
    # Keep all the work in this process, whose CPU time is what is measured.
    limited_calls.QUICK_COLLAPSE_WORK = 10**18
    print("| Graph | Edges | Left | Seconds | Left by one GUDHI collapse | Its seconds |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for make in (plane, scale_free):
        for size in (10**5, 10**6):
            graph, started = make(size), time.process_time()
            left = reduced(Nested.alone(graph), 1, Limits()).later.n_edges
            ours, shape = time.process_time() - started, (graph.n_vertices,) * 2
            links = coo_matrix((np.zeros(graph.n_edges), tuple(graph.edges.T)), shape=shape)
            started = time.process_time()
            theirs = reduce_graph(links).nnz, time.process_time() - started
            name = make.__name__.replace("_", "-").capitalize()
            cells = f"{graph.n_edges:,} | {left:,} | {ours:.1f} | {theirs[0]:,} | {theirs[1]:.1f}"
            print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
