"""Times `betti_number` beside a direct call of GUDHI over the same field.

GUDHI gets the better of two runs, with edge collapses and without. Time is CPU time, the least
of three runs, child processes included.
Run: python benchmarks/betti.py
"""

import resource
import time
from collections.abc import Callable
from functools import partial

import gudhi
import networkx as nx
import numpy as np
import page

from tda_circuits.classical import betti_number, gather_facts
from tda_circuits.graphs import Graph, as_graph, load_graph

REPEATS = 3


def sphere(n_points: int, threshold: float) -> Graph:
    points = np.random.default_rng(0).normal(size=(n_points, 3))
    return as_graph(points / np.linalg.norm(points, axis=1, keepdims=True), threshold=threshold)


def direct(graph: Graph, dim: int, collapses: int) -> int:
    tree = gudhi.SimplexTree()
    tree.insert_batch(graph.edges.T, np.zeros(graph.n_edges))
    if collapses:
        tree.collapse_edges(collapses)
    tree.expansion(dim + 1)
    tree.compute_persistence(16381, persistence_dim_max=tree.dimension() <= dim)
    return [*tree.betti_numbers(), *[0] * (dim + 1)][dim]


def cpu_seconds() -> float:
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def timed(function: Callable[..., int], *arguments: object) -> tuple[float, int]:
    runs = []
    for _ in range(REPEATS):
        started = cpu_seconds()
        answer = function(*arguments)
        runs.append((cpu_seconds() - started, answer))
    return min(runs)


def row(make: Callable[[], Graph], dim: int) -> page.Cells:
    ours, betti = timed(betti_number, graph := make(), dim)
    runs = [timed(direct, graph, dim, collapses) for collapses in (0, 3)]
    if any(answer != betti for _, answer in runs):
        raise SystemExit(f"The Betti number is {betti} here, but GUDHI gives {runs}.")
    peer = min(seconds for seconds, _ in runs)
    return [str(dim), f"{ours:.2f}", f"{peer:.2f}", page.ratio(peer, ours)]


def scale_free(n_vertices: int) -> Graph:
    return as_graph(nx.powerlaw_cluster_graph(n_vertices, 5, 0.5, seed=0))


FAMILIES = {"gnp:96,0.3,1": 2, "gnp:1000,0.1,1": 2, "gnp:130,0.5,1": 3, "gnp:200,0.5,1": 2}
ROWS = {
    **{f"`{name}`": partial(row, partial(load_graph, name), dim) for name, dim in FAMILIES.items()},
    "Scale-free, 20,000 vertices": partial(row, partial(scale_free, 20_000), 1),
    "5,000 points on a sphere": partial(row, partial(sphere, 5000, 0.15), 2),
}
TITLES = ["Graph", "dim", "`betti_number`, seconds", "GUDHI, seconds", "Ratio"]

if __name__ == "__main__":
    # Start-up: the libraries and the compiled counter.
    gather_facts(load_graph("gnp:20,0.4,1"), 1)
    gather_facts(load_graph("gnp:256,0.5,1"), 3, betti=1, gap=1)
    page.main([page.Table("betti", TITLES, ROWS)])
