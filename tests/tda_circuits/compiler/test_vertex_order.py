"""The count does not depend on the order in which the vertices come."""

import random

import networkx as nx
import pytest

from bloqs import Adjacency
from tda_circuits import Limits, compile_betti
from tda_circuits.classical.homology.reduction import reduced
from tda_circuits.compiler.passes.colouring import best_colouring, colourings
from tda_circuits.compiler.passes.ordering import structural_order
from tda_circuits.graphs import as_graph
from tda_circuits.graphs.nested import Nested

# Each graph with its dimension, and release 0.3's median Toffolis over `shuffled` seeds 0 to 19.
MEDIANS = {
    "florentine": (nx.florentine_families_graph(), 1, 784_103),
    "karate": (nx.karate_club_graph(), 1, 1_109_229),
    "dodecahedron": (nx.dodecahedral_graph(), 1, 183_113),
    "gnp 24": (nx.gnp_random_graph(24, 0.45, seed=1), 2, 1_526_843),
    "gnp 40": (nx.gnp_random_graph(40, 0.2, seed=3), 1, 1_439_364),
}
SHAPES = [
    nx.petersen_graph(),
    nx.complete_multipartite_graph(3, 3, 2),
    nx.grid_2d_graph(4, 5),
    nx.balanced_tree(2, 3),
    nx.barbell_graph(4, 2),
    nx.complete_graph(4),
    nx.empty_graph(3),
    nx.gnp_random_graph(30, 0.3, seed=0),
]


def shuffled(graph, seed):
    vertices = list(graph)
    random.Random(seed).shuffle(vertices)
    copy = nx.empty_graph(len(graph))
    copy.add_edges_from((vertices.index(u), vertices.index(v)) for u, v in graph.edges)
    return copy


@pytest.mark.parametrize("graph", SHAPES)
def test_every_labelling_gives_one_ordered_graph(graph):
    ordered = set()
    for seed in range(4):
        adjacency = Adjacency.from_networkx(shuffled(graph, seed))
        order = structural_order(adjacency)
        assert sorted(order) == list(range(len(graph)))
        ordered.add(adjacency.induced(order))
    assert len(ordered) == 1


@pytest.mark.parametrize("graph", SHAPES)
def test_every_colouring_is_proper_in_the_users_labels(graph):
    graph = shuffled(graph, 1)
    for classes in colourings(Adjacency.from_networkx(graph), 2):
        colour = {vertex: which for which, members in enumerate(classes) for vertex in members}
        assert sorted(sum(classes, ())) == list(graph)
        assert all(colour[u] != colour[v] for u, v in graph.edges)


def test_a_shuffled_board_is_still_coloured_by_its_rows():
    board = nx.tensor_product(nx.complete_graph(4), nx.complete_graph(9))
    assert len(best_colouring(Adjacency.from_networkx(shuffled(board, 0)), 4)) == 4


@pytest.mark.parametrize(
    "shuffles", [pytest.param(2, marks=pytest.mark.slow), pytest.param(20, marks=pytest.mark.long)]
)
@pytest.mark.parametrize("name", MEDIANS)
def test_shuffles_give_one_count_no_higher_than_the_released_median(name, shuffles):
    graph, dim, median = MEDIANS[name]
    reports = [compile_betti(shuffled(graph, seed), dim).resources() for seed in range(shuffles)]
    [(toffoli, _)] = {(each.toffoli, each.qubits) for each in reports}
    assert toffoli <= median


@pytest.mark.slow
def test_weights_by_degree_break_their_ties_alike():
    graphs = (shuffled(nx.karate_club_graph(), seed) for seed in range(2))
    reports = [compile_betti(each, 1, "spectral").resources() for each in graphs]
    assert {each.plan.weights for each in reports} == {"degree"}
    assert len({each.toffoli for each in reports}) == 1


@pytest.mark.parametrize("name", ["karate", "gnp 24"])
def test_shuffles_leave_one_reduced_graph_in_the_users_order(name):
    graph, dim, _ = MEDIANS[name]
    left = []
    for seed in range(4):
        given = shuffled(graph, seed)
        small = reduced(Nested.alone(as_graph(given)), dim, Limits()).later
        assert list(small.labels) == sorted(small.labels)
        left.append(nx.Graph([(small.labels[u], small.labels[v]) for u, v in small.edges]))
        assert all(given.has_edge(*edge) for edge in left[-1].edges)
    assert all(nx.is_isomorphic(each, left[0]) for each in left)
