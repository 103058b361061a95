"""The families that name a well-known space, against GUDHI and networkx."""

import gudhi
import networkx as nx
import pytest

from tda_circuits import InputError, LimitError, betti_number
from tda_circuits.graphs import load_graph
from tests.refusals import refused

BETTI_NUMBERS = {
    "cycle:4": [1, 1, 0],
    "cycle:9": [1, 1, 0],
    "complete:1": [1, 0],
    "complete:6": [1, 0, 0, 0],
    "cross-polytope:1": [2, 0],
    "cross-polytope:2": [1, 1, 0],
    "cross-polytope:4": [1, 0, 0, 1, 0],
    "torus:4,4": [1, 2, 1, 0],
    "torus:4,7": [1, 2, 1, 0],
    "torus:6,5": [1, 2, 1, 0],
    "petersen": [1, 6, 0],
}


def clique_complex(graph):
    tree = gudhi.SimplexTree()
    for simplex in [*([v] for v in range(graph.n_vertices)), *graph.edges.tolist()]:
        tree.insert(simplex)
    tree.expansion(graph.n_vertices)
    return tree


@pytest.mark.parametrize(("family", "expected"), BETTI_NUMBERS.items())
def test_each_has_the_betti_numbers_of_its_space(family, expected):
    tree = clique_complex(load_graph(family))
    tree.compute_persistence(persistence_dim_max=True)
    assert [*tree.betti_numbers(), 0, 0][: len(expected)] == expected
    assert [betti_number(family, dim) for dim in range(len(expected))] == expected


def test_the_smallest_torus_is_a_surface():
    tree = clique_complex(load_graph("torus:4,4"))
    edges = [simplex for simplex, _ in tree.get_simplices() if len(simplex) == 2]
    assert (tree.dimension(), len(edges)) == (2, 48)
    assert {len(tree.get_cofaces(edge, 1)) for edge in edges} == {2}


@pytest.mark.parametrize(
    ("family", "network"),
    [
        ("cycle:7", nx.cycle_graph(7)),
        ("complete:5", nx.complete_graph(5)),
        ("cross-polytope:3", nx.complete_multipartite_graph(2, 2, 2)),
        ("petersen", nx.petersen_graph()),
    ],
)
def test_the_vertices_are_numbered_as_in_networkx(family, network):
    graph = load_graph(family)
    assert graph.edges.tolist() == sorted(map(sorted, network.edges))
    assert not graph.notes


@pytest.mark.parametrize(
    ("family", "words"),
    [
        ("cycle:3", "N >= 4"),
        ("cycle:-1", "N >= 4"),
        ("torus:3,9", "M >= 4 and N >= 4"),
        ("torus:-5,-5", "M >= 4 and N >= 4"),
        ("complete:0", "N >= 1"),
        ("cross-polytope:0", "D >= 1"),
        ("torus:5", "such as torus:4,6"),
        ("cycle:4.5", "such as cycle:5"),
        ("cycle", "such as cycle:5"),
    ],
)
def test_a_size_that_gives_no_such_space_is_refused(family, words):
    with refused(InputError, words):
        load_graph(family)


@pytest.mark.parametrize(
    ("family", "flag"),
    [
        (f"cycle:{10**30}", "--max-vertices"),
        (f"torus:{10**15},{10**15}", "--max-vertices"),
        ("complete:1000000", "--max-edges"),
        ("cross-polytope:100000", "--max-edges"),
    ],
)
def test_a_huge_one_is_refused_unbuilt(family, flag):
    with refused(LimitError, flag):
        load_graph(family)


@pytest.mark.parametrize("name", ["petersen", "cycle:5", "torus"])
def test_a_file_of_that_name_wins(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text("a b\nb c\n")
    assert list(load_graph(name).labels) == ["a", "b", "c"]
