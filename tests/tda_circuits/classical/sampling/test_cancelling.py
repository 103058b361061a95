import networkx as nx
import numpy as np
import pytest

from tda_circuits.classical.cliques.random_starts import count_cliques
from tda_circuits.classical.sampling.batches import Batches
from tda_circuits.classical.sampling.cancelling import cancelled_trace, resample
from tda_circuits.classical.sampling.laplacian import pack_adjacency
from tda_circuits.classical.sampling.path_integral import PathIntegral
from tda_circuits.classical.sampling.power_walk import PowerWalk
from tda_circuits.graphs import as_graph

GRAPH = nx.complete_bipartite_graph(4, 5)


def measure(kind, length, cost):
    adjacency, batches = pack_adjacency(as_graph(GRAPH)), Batches(seed=0, jobs=1)
    cliques = count_cliques(as_graph(GRAPH), 2, batches.new_generator())
    return cancelled_trace(kind(adjacency, 9), cliques, length, cost, batches)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "length"), [(PathIntegral, 3.0), (PowerWalk, 28)])
def test_cancelling_resolves_paths_too_long_for_plain_sampling(dense, kind, length):
    trace = measure(kind, length, cost=0.3)
    assert trace.length >= length
    assert trace.std_error < 1.5
    assert trace.value == pytest.approx(dense(GRAPH, 1).betti, abs=3 * trace.std_error)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "length"), [(PathIntegral, 0.4), (PowerWalk, 8)])
def test_cancelling_is_unbiased(dense, kind, length):
    trace = measure(kind, length, cost=2.0)
    expected = kind(None, 9).decay(dense(GRAPH, 1).spectrum, trace.length).sum()
    assert trace.std_error < 0.015 * expected
    assert trace.value == pytest.approx(expected, abs=3 * trace.std_error)


def test_cancelling_declines_what_it_cannot_afford():
    assert measure(PowerWalk, 4000, cost=0.3) is None


def test_resampling_keeps_the_expectation():
    rng, amplitudes = np.random.default_rng(0), np.array([0.0, 0.3, -2.0, 0.0, 0.05, 0.0])
    draws = [np.bincount(*resample(np.arange(6), amplitudes, 4, rng), 6) for _ in range(3000)]
    np.testing.assert_allclose(np.mean(draws, axis=0), amplitudes, atol=0.02)
