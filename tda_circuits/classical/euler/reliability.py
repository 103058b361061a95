"""When the prediction can be relied on, judged from the graph's clique counts alone.

`benchmarks/euler.py` measures how often it is right where this rule holds, and where it does not.
"""

import math

import numpy as np
from scipy.special import gammaln

from tda_circuits.classical.euler.census import Census
from tda_circuits.graphs import Graph

MOST_MISFIT = 0.1
# The prediction's error stays within about 3 times `doubt`, and may take half of the tolerance.
# Sampling takes the other half.
DOUBTS_IN_TOLERANCE = 6


def misfit(graph: Graph, census: Census) -> float:
    """Measure how far the counts are from a random graph's, as a share of all the cliques."""
    n = graph.n_vertices
    if not graph.n_edges:
        return 0
    sizes = np.arange(1.0, n + 1)
    log_subsets = gammaln(n + 1) - gammaln(sizes + 1) - gammaln(n - sizes + 1)
    log_expected = log_subsets + sizes * (sizes - 1) / 2 * math.log(_density(graph))
    differences = np.exp(np.minimum(log_expected, 600))
    differences[: len(census.counts)] -= np.array(census.counts, dtype=float)
    return float(np.abs(differences).sum() / float(sum(census.counts)))


def doubt(graph: Graph, census: Census, home: int, holes: float) -> float:
    """Estimate how many holes of a random graph lie outside the dimension `home`.

    They come mostly from maximal cliques, which no larger clique can fill. Those of the dimension
    below all count. Those of `home` itself count once the cliques lean to the dimension above, and
    then only as far as the `holes` that are predicted do not outnumber them.
    """

    def maximal(dim: int) -> float:
        others = max(graph.n_vertices - dim - 1, 0)
        return float(census.cliques(dim) * (1 - _density(graph) ** (dim + 1)) ** others)

    own = maximal(home) if census.cliques(home + 1) >= census.cliques(home - 1) else 0
    return 1 + maximal(home - 1) + own * min(own / max(holes, 1), 1)


def _density(graph: Graph) -> float:
    return graph.n_edges / max(math.comb(graph.n_vertices, 2), 1)
