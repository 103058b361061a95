import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

from tda_circuits.classical.cliques import random_growth
from tda_circuits.classical.cliques.random_table import table_source
from tda_circuits.graphs import as_graph


def dense_spot():
    graph = nx.gnp_random_graph(70, 0.25, seed=1)
    graph.add_edges_from(nx.complete_graph(9).edges)
    return graph


def hub():
    graph = nx.gnp_random_graph(70, 0.2, seed=2)
    graph.add_edges_from((0, vertex) for vertex in range(1, 70))
    return graph


def ordered_cliques(graph, size):
    """Each ordered clique's set of vertices, and the product of its numbers of choices."""
    level = [(frozenset(), set(graph), 1)]
    for _ in range(size):
        level = [
            (members | {vertex}, common & set(graph[vertex]), weight * len(common))
            for members, common, weight in level
            for vertex in common
        ]
    return [members for members, _, _ in level], np.array([weight for _, _, weight in level])


def test_the_rows_are_uniform_cliques_and_follow_the_seed():
    graph = nx.gnp_random_graph(12, 0.6, seed=3)
    source = table_source(as_graph(graph), 3, 1e-3, 0.01)
    rows, seconds = source.draw(6000)
    seen = Counter(map(frozenset, rows.tolist()))
    assert set(seen) == set(ordered_cliques(graph, 3)[0])
    assert chisquare(list(seen.values())).pvalue > 1e-3
    assert seconds >= 0
    assert source.lost_share < 1e-3
    assert np.array_equal(source.draw(6000)[0], rows)
    other = table_source(as_graph(graph), 3, 1e-3, 0.01, seed=1)
    assert not np.array_equal(other.draw(6000)[0], rows)


@pytest.mark.parametrize("share", [0.2, pytest.param(0.02, marks=pytest.mark.slow)])
@pytest.mark.parametrize("graph", [dense_spot(), hub(), nx.powerlaw_cluster_graph(90, 5, 0.7, 1)])
def test_a_tables_mean_is_within_its_error_as_often_as_stated(graph, share):
    """The function is 1 on the cliques that the cap harms most."""
    cliques, weights = ordered_cliques(graph, 4)
    heavy = {cliques[i] for i in np.flatnonzero(weights >= np.quantile(weights, 0.97))}
    truth = np.mean([clique in heavy for clique in cliques])
    seeds, chance, length, loaded = 30, 0.1, 2000, as_graph(graph)
    hoeffding = math.sqrt(math.log(2 / chance) / (2 * length))
    understated = missed = 0
    for seed in range(seeds):
        source = table_source(loaded, 4, share, chance, seed)
        lost = np.maximum(1 - math.exp(source.log_cap) / weights, 0).mean()
        assert source.lost_share < share
        understated += lost > source.lost_share
        mean = np.mean([frozenset(row) in heavy for row in source.draw(length)[0].tolist()])
        missed += abs(mean - truth) > lost + hoeffding
    assert max(understated, missed) <= seeds * chance + 2 * math.sqrt(seeds * chance)


def test_cliques_too_rare_to_sample_give_no_source(monkeypatch):
    monkeypatch.setattr(random_growth, "_MOST_COST", 0.01)
    graph = nx.cycle_graph(3000)
    graph.add_edge(0, 2)
    assert table_source(as_graph(graph), 3, 0.01, 0.01) is None
