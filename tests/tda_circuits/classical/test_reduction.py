import networkx as nx
import pytest

from tda_circuits.classical.homology.reduction import reduced
from tda_circuits.graphs import Limits, as_graph
from tda_circuits.graphs.nested import Nested
from tests import reference


def network(graph):
    found = nx.empty_graph(graph.labels)
    found.add_edges_from((graph.labels[u], graph.labels[v]) for u, v in graph.edges)
    return found


def assert_kept(earlier, later, dims):
    for dim in dims:
        small = reduced(Nested.of(as_graph(earlier), as_graph(later)), dim, Limits())
        found = network(small.earlier), network(small.later)
        assert all(later.has_edge(*edge) for edge in found[1].edges)
        expected = reference.persistent_betti(earlier, later, dim)
        assert reference.persistent_betti(*found, dim) == expected


@pytest.mark.parametrize("graph", reference.random_graphs(60, range(2, 24), seed=7))
def test_the_betti_number_stays(graph):
    assert_kept(graph, graph, range(5))


@pytest.mark.parametrize("dim", range(1, 5))
def test_the_smallest_sphere_stays_whole_among_clutter(dim):
    sphere = nx.complete_multipartite_graph(*[2] * (dim + 1))
    cluttered = nx.compose(sphere, nx.path_graph([0, "a", "b"]))
    cluttered.add_edges_from(("twin", vertex) for vertex in [0, *sphere[0]])
    small = reduced(Nested.alone(as_graph(cluttered)), dim, Limits()).later
    assert nx.is_isomorphic(network(small), sphere)


@pytest.mark.parametrize("seed", range(80))
def test_the_persistent_betti_number_stays(seed):
    assert_kept(*reference.nested_graphs(seed, range(4, 20)), range(1, 4))
