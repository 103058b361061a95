"""The vertices of each clique of one size."""

import numpy as np

from tda_circuits.classical.cliques.skeleton import Skeleton
from tda_circuits.classical.splitting import degree_ranks
from tda_circuits.graphs import Graph
from tda_circuits.graphs.rips import Integers


def clique_rows(graph: Graph, skeleton: Skeleton, size: int) -> Integers:
    """List the graph's cliques of `size` vertices, each as a rising row."""
    if not skeleton.count(size):
        return np.zeros((0, size), dtype=np.int32)
    rows = np.argsort(degree_ranks(graph)).astype(np.int32)[:, np.newaxis]
    for each in range(2, size + 1):
        faces = skeleton.boundary(each).indices.reshape(-1, each)
        rows = np.column_stack([rows[faces[:, -1]], rows[faces[:, 0], -1]])
    return np.sort(rows, axis=1)
