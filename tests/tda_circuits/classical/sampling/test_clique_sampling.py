import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

from tda_circuits import LimitError
from tda_circuits.classical.cliques import random_growth
from tda_circuits.classical.cliques.random_growth import Growth
from tda_circuits.classical.cliques.random_starts import count_cliques
from tda_circuits.graphs import as_graph, load_graph


def cliques_of(graph, k):
    return count_cliques(as_graph(graph), k, np.random.default_rng(0))


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_cliques_are_counted_and_drawn_uniformly(dense, k):
    graph = nx.gnp_random_graph(10, 0.65, seed=2)
    expected = dense(graph, k - 1).cliques
    cliques = cliques_of(graph, k)
    assert cliques.relative_error < 0.003
    assert cliques.count == pytest.approx(len(expected), rel=4 * cliques.relative_error + 1e-12)
    drawn, weights = cliques.draw(5000, np.random.default_rng(0))
    assert weights == pytest.approx(1)
    seen = Counter(map(tuple, drawn.tolist()))
    assert set(seen) == set(expected)
    assert chisquare(list(seen.values())).pvalue > 1e-3


@pytest.mark.slow
def test_a_small_graph_without_cliques_has_none():
    assert cliques_of(nx.petersen_graph(), 3).count == 0


def test_weights_undo_a_cap_that_is_too_low(dense, monkeypatch):
    monkeypatch.setattr("tda_circuits.classical.cliques.random_starts.MAX_CAP_RATIO", 0.3)
    graph = nx.disjoint_union(nx.complete_graph(6), nx.windmill_graph(5, 3))
    expected = dense(graph, 2).cliques
    drawn, weights = cliques_of(graph, 3).draw(100_000, np.random.default_rng(0))
    assert weights.max() > 3 * weights.min()
    for clique in expected:
        share = weights[(drawn == clique).all(axis=1)].sum() / len(weights)
        assert share == pytest.approx(1 / len(expected), rel=0.12)


@pytest.mark.parametrize(
    ("source", "k", "count"),
    [("multipartite:16,16", 16, 16**16), ("chessboard:8,16", 8, math.perm(16, 8))],
)
def test_cliques_far_too_rare_for_rejection_are_sampled(source, k, count):
    graph = load_graph(source)
    cliques = cliques_of(graph, k)
    assert cliques.count == pytest.approx(count)
    for clique in cliques.draw(20, np.random.default_rng(0))[0]:
        assert graph.dense_adjacency()[np.ix_(clique, clique)].sum() == k * (k - 1)


def test_a_lone_edge_and_a_lone_triangle_are_found():
    graph = nx.empty_graph(1000)
    graph.add_edge(7, 900)
    assert cliques_of(graph, 2).draw(1, np.random.default_rng(0))[0].tolist() == [[7, 900]]
    graph = nx.cycle_graph(6)
    graph.add_edge(0, 2)
    assert cliques_of(graph, 3).count == pytest.approx(1, rel=0.01)


def test_unseen_cliques_are_refused_and_not_taken_for_none(monkeypatch):
    monkeypatch.setattr("tda_circuits.classical.cliques.random_growth._MOST_COST", 0.002)
    with pytest.raises(LimitError, match="too few cliques"):
        cliques_of(nx.cycle_graph(3000), 3)


@pytest.mark.parametrize(
    ("n", "density", "k"),
    [(150, 0.7, 6), (150, 0.42, 5), (150, 0.3, 5), (9, 0.5, 1), (600, 0.004, 2)],
)
def test_growth_makes_the_trials_of_a_plain_loop(monkeypatch, n, density, k):
    """Dense rows run several trials at once, which must not show in the random numbers used."""
    monkeypatch.setattr(random_growth, "_TRIALS_AT_ONCE", 200)
    monkeypatch.setattr(random_growth, "_LEAST_SUCCESS_IN_LANES", 0)
    graph, expected = nx.gnp_random_graph(n, density, seed=1), []
    ours, plain = np.random.default_rng(0), np.random.default_rng(0)
    assert ours.integers(9, dtype=np.int32) == plain.integers(9, dtype=np.int32)
    for _ in range(500):
        common, picks = list(graph), []
        while common and len(picks) < k:
            rank = int(plain.random() * len(common))
            picks.append((common[rank], rank, len(common)))
            common = [vertex for vertex in common if vertex in graph.adj[picks[-1][0]]]
        expected += [picks] * (len(picks) == k)
    cliques, ranks, choices = np.moveaxis(expected, 2, 0)
    grown = Growth(as_graph(graph), k).grow(500, ours)
    assert np.array_equal(grown.cliques, cliques)
    assert np.array_equal(grown.ranks, ranks)
    assert grown.log_weights == pytest.approx(np.log(choices).sum(axis=1))
    assert ours.bit_generator.state == plain.bit_generator.state
