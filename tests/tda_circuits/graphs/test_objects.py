"""Families, networkx graphs and arrays."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs import as_graph, load_graph
from tests.refusals import refused


def join_of(cluster, copies):
    apart = nx.disjoint_union_all([nx.complement(cluster)] * copies)
    return nx.complement(apart)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("multipartite:3,4", nx.complete_multipartite_graph(3, 3, 3, 3)),
        ("multipartite:1,1", nx.empty_graph(1)),
        ("multipartite-edge:4,3", join_of(nx.from_dict_of_lists({0: [1], 1: [], 2: [], 3: []}), 3)),
        ("multipartite-matching:6,2", join_of(nx.Graph([(0, 1), (2, 3), (4, 5)]), 2)),
        ("rips-planar:3,2", join_of(nx.cartesian_product(nx.path_graph(2), nx.cycle_graph(3)), 2)),
        *(
            (f"gnp:{n},{p},{seed}", nx.gnp_random_graph(n, p, seed))
            for n, p, seed in [(96, 0.3, 1), (9, 0, 0), (9, 1, 0), (1, 0.5, 2), (30, 0.5, -(2**70))]
        ),
    ],
)
def test_families(name, expected):
    graph = load_graph(name)
    assert graph.n_vertices == len(expected)
    assert graph.edges.tolist() == sorted(map(sorted, expected.edges))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("multipartite:3", "should be multipartite:M,K"),
        ("multipartite", "should be multipartite:M,K"),
        ("multipartite:0,3", "M >= 1"),
        ("multipartite-edge:1,3", "M >= 2"),
        ("multipartite-matching:3,3", "even M"),
        ("gnp:5,nan,1", "probability"),
        ("gnp:5,0.5", "N,P,SEED"),
        ("multipartit:3,3", "no file and no family"),
    ],
)
def test_bad_families(name, message):
    with refused(InputError, message):
        load_graph(name)


@pytest.mark.parametrize(
    "name", ["multipartite:1000000,1000", "multipartite:1000,100", "gnp:1000000,1e-9,1"]
)
def test_families_past_the_limits(name):
    with refused(LimitError, "raise --max-.*`forecast"):
        load_graph(name)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_graphs_of_any_class_and_labels(kind):
    network = kind()
    network.add_nodes_from(["z", (1, 2), 3, frozenset()])
    network.add_edges_from([(3, "z"), ("z", 3), (3, 3), ((1, 2), 3)])
    graph = as_graph(network)
    assert graph.labels == ("z", (1, 2), 3, frozenset())
    assert graph.edges.tolist() == [[0, 2], [1, 2]]
    assert ("directions" in graph.notes[0]) == network.is_directed()


def test_every_form_of_one_graph():
    network = nx.petersen_graph()
    dense = nx.to_numpy_array(network)
    edges = np.array(network.edges)
    for data in (dense, dense > 0, np.triu(dense), dense.tolist(), edges, list(network.edges)):
        assert np.array_equal(as_graph(data).edges, edges)
    for sparse in (scipy.sparse.csr_array, scipy.sparse.lil_matrix):
        assert np.array_equal(as_graph(sparse(dense)).edges, edges)
        assert as_graph(sparse(dense)).notes == ()


def test_distances_as_a_ragged_triangle_or_a_sparse_matrix():
    assert as_graph([[], [1], [2, 1]], threshold=1).edges.tolist() == [[0, 1], [1, 2]]
    stored = scipy.sparse.coo_array(([0.0, 2.0], ([0, 1], [1, 2])), shape=(3, 3))
    assert as_graph(stored, format="distances", threshold=1).edges.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (None, {}, "NoneType"),
        (nx.Graph(), {}, "no vertices"),
        (nx.path_graph(2), {"threshold": 1}, "leave it out"),
        (np.ones((2, 2, 2)), {}, "shape"),
        (np.ones((3, 2)) / 2, {}, "--threshold"),
        (np.ones((3, 2)) * 1j, {"threshold": 1}, "real numbers"),
        (np.ones(6), {"threshold": 1, "format": "distances"}, "squareform"),
        ([[0, 0], [1, np.nan], [2, 2]], {"threshold": 1}, "row 1"),
        (scipy.sparse.csr_array((2, 3)), {}, "square"),
    ],
)
def test_bad_objects(data, options, message):
    with refused(InputError, message):
        as_graph(data, **options)
