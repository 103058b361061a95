"""Measures how often the Euler characteristic predicts the Betti number of a solvable graph.

Each graph is solved exactly by GUDHI, and asked for the two dimensions with the most cliques, to
each tolerance. The script prints the table in docs/explanation/euler.md.
It takes about five minutes.
Run: OMP_NUM_THREADS=1 python benchmarks/euler.py
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator

import networkx as nx
import numpy as np

from tda_circuits import LimitError, Limits
from tda_circuits.classical.euler.census import exact_census
from tda_circuits.classical.euler.prediction import predictions
from tda_circuits.classical.goal import Goal
from tda_circuits.classical.survey import Survey
from tda_circuits.graphs import Graph, as_graph, load_graph

TOLERANCES = (0.03, 0.01, 0.003, 0.001)
RANDOM_GRAPHS, OF_EACH_OTHER_KIND = 200, 10
DENSITIES, LOG_CLIQUES = (0.15, 0.75), (3.5, 6)
SOLVING = Limits(simplices=2_000_000, seconds=5)


def sizes(random: np.random.Generator) -> tuple[int, float]:
    """Draw a density, and the vertices at which a random graph has a drawn number of cliques."""
    p, wanted = round(random.uniform(*DENSITIES), 2), 10 ** random.uniform(*LOG_CLIQUES)

    def cliques(n: int) -> float:
        return sum(math.comb(n, k) * p ** math.comb(k, 2) for k in range(1, 40))

    return next(n for n in itertools.count(5) if cliques(n) > wanted), p


def random_graphs(random: np.random.Generator) -> Iterator[Graph]:
    for seed in range(RANDOM_GRAPHS):
        yield load_graph("gnp:{},{},{}".format(*sizes(random), seed))


def other_graphs(random: np.random.Generator) -> Iterator[Graph]:
    for seed in range(OF_EACH_OTHER_KIND):
        n, p = sizes(random)
        degree, communities = 2 * round(n * p / 2), [[1.3 * p, 0.7 * p], [0.7 * p, 1.3 * p]]
        parts = max(round(1 / (1 - p)), 3)
        yield from map(
            as_graph,
            [
                nx.watts_strogatz_graph(n, degree, 0.3, seed),
                nx.barabasi_albert_graph(n, degree // 2, seed),
                nx.Graph(nx.stochastic_block_model([n // 2] * 2, communities, seed=seed).edges),
                nx.Graph(nx.planted_partition_graph(parts, n // parts, 0, p, seed).edges),
                nx.random_geometric_graph(n, math.sqrt(min(p, 12 / n) / 2), seed=seed),
            ],
        )
    for prime in (29, 37, 41, 53, 61, 73, 89, 97, 101, 109):
        yield as_graph(nx.Graph(nx.paley_graph(prime)))


def tally(graphs: Iterator[Graph]) -> tuple[Counter, float]:
    """Count the outcomes, and find the worst error of a reliable exact count, in doubts."""
    counts, worst = Counter(), 0.0
    for seed, graph in enumerate(graphs):
        try:
            survey, census = Survey(graph, SOLVING), exact_census(graph, 10**8)
            if census is None:
                raise LimitError("too many cliques")
            dims = sorted(np.argsort(census.counts)[-2:].tolist(), reverse=True)
            truth = {dim: survey.betti(dim) for dim in dims if dim}
        except LimitError:
            counts["unsolved"] += 1
            continue
        counts["solved"] += 1
        for (dim, betti), share in itertools.product(truth.items(), TOLERANCES):
            goal = Goal(0, 0, share, 0.05, 0)
            *_, (found, _) = predictions(graph, dim, goal, seed, Limits(), lambda: 60)
            error = abs(found.betti - betti)
            counts[share, not found.objection, error <= share * census.cliques(dim)] += 1
            if not found.objection and not found.census.samples:
                worst = max(worst, error / found.doubt)
    return counts, worst


def cell(counts: Counter, share: float, is_reliable: bool) -> str:
    right, wrong = counts[share, is_reliable, True], counts[share, is_reliable, False]
    return f"{right} of {right + wrong}"


if __name__ == "__main__":
    found = [tally(each(np.random.default_rng(2))) for each in (random_graphs, other_graphs)]
    for name, (counts, worst) in zip(("Random", "Other"), found, strict=True):
        solved = f"{counts['solved']} solved and {counts['unsolved']} not"
        print(f"{name} graphs: {solved}; a reliable error was at most {worst:.2g} doubts")
    for share in TOLERANCES:
        cells = [cell(counts, share, each) for counts, _ in found for each in (True, False)]
        print(f"| {100 * share:g}% | {' | '.join(cells)} |")
