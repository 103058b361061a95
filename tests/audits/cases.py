"""The marks of an audit's cases, and random tasks for it."""

import networkx as nx
import numpy as np
import pytest


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


def random_task(seed, least_failure=1e-4):
    """Draw a graph, a dimension and options. The promises need not be true of that graph."""
    rng = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(int(rng.integers(7, 11)), rng.uniform(0.6, 0.85), seed)
    tolerances = [
        {"betti": int(rng.integers(1, 5)), "rel_error": rng.uniform(0.2, 0.6)},
        {"betti": 1, "abs_error": rng.uniform(1, 3)},
        {"normalised_error": rng.uniform(0.05, 0.3)},
    ]
    failure = float(np.exp(rng.uniform(np.log(least_failure), np.log(0.5))))
    options = {"gap": rng.uniform(0.7, 2), "failure": failure, **tolerances[seed % 3]}
    return graph, int(rng.integers(3)), options
