from unittest import mock

import gudhi
import networkx as nx
import numpy as np
import pytest

from tda_circuits.classical.homology import reduction
from tda_circuits.classical.homology.reduction import reduced
from tda_circuits.graphs import Limits, as_graph
from tda_circuits.graphs.nested import Nested
from tests import reference


def network(graph):
    found = nx.empty_graph(graph.labels)
    found.add_edges_from((graph.labels[u], graph.labels[v]) for u, v in graph.edges)
    return found


def reduced_both_ways(pair, dim):
    """As a small graph is reduced, and as a large one is."""
    with mock.patch.object(reduction, "_MOST_EDGES_IN_SETS", -1):
        compiled = reduced(pair, dim, Limits())
    return reduced(pair, dim, Limits()), compiled


def assert_kept(earlier, later, dims):
    pair = Nested.of(as_graph(earlier), as_graph(later))
    for dim in dims:
        expected = reference.persistent_betti(earlier, later, dim)
        for small in reduced_both_ways(pair, dim):
            found = network(small.earlier), network(small.later)
            assert all(later.has_edge(*edge) for edge in found[1].edges)
            assert all(earlier.has_edge(*edge) for edge in found[0].edges)
            assert reference.persistent_betti(*found, dim) == expected


@pytest.mark.parametrize("graph", reference.random_graphs(60, range(2, 24), seed=7))
def test_the_betti_number_stays(graph):
    assert_kept(graph, graph, range(5))


@pytest.mark.parametrize("dim", range(1, 5))
def test_the_smallest_sphere_stays_whole_among_clutter(dim):
    sphere = nx.complete_multipartite_graph(*[2] * (dim + 1))
    cluttered = nx.compose(sphere, nx.path_graph([0, "a", "b"]))
    cluttered.add_edges_from(("twin", vertex) for vertex in [0, *sphere[0]])
    for small in reduced_both_ways(Nested.alone(as_graph(cluttered)), dim):
        assert nx.is_isomorphic(network(small.later), sphere)


def test_the_compiled_rules_leave_less_of_points_in_a_plane():
    points = np.random.default_rng(0).random((1000, 2))
    graph = as_graph(points, threshold=0.056)
    in_sets, compiled = (each.later for each in reduced_both_ways(Nested.alone(graph), 1))
    assert compiled.n_edges < 0.9 * in_sets.n_edges
    assert gudhi_betti(compiled) == gudhi_betti(graph) > 10


def gudhi_betti(graph):
    tree = gudhi.SimplexTree()
    tree.insert_batch(graph.edges.T, np.zeros(graph.n_edges))
    tree.expansion(2)
    tree.compute_persistence(persistence_dim_max=True)
    return tree.betti_numbers()[1]


@pytest.mark.parametrize("seed", range(80))
def test_the_persistent_betti_number_stays(seed):
    assert_kept(*reference.nested_graphs(seed, range(4, 20)), range(1, 4))
