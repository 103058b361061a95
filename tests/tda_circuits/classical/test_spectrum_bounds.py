import math

import networkx as nx
import numpy as np
import pytest

from tda_circuits import LimitError
from tda_circuits.classical.spectrum import bounds
from tda_circuits.classical.spectrum.bounds import nonzero_spectrum
from tda_circuits.graphs import Limits, as_graph, load_graph
from tests import reference


def random_weights(n):
    weights = np.random.default_rng(n).uniform(0.3, 1, n)
    return weights / np.linalg.norm(weights)


def true_spectrum(graph, k, weights, earlier=None):
    def members(size):
        every = [[], *nx.enumerate_all_cliques(graph)]
        sized = (tuple(sorted(clique)) for clique in every if len(clique) == size)
        masks = {clique: sum(1 << vertex for vertex in clique) for clique in sized}
        return [c for c, m in masks.items() if not (earlier and reference.is_clique(earlier, m))]

    def boundary(size):
        faces, cliques = {face: i for i, face in enumerate(members(size - 1))}, members(size)
        matrix = np.zeros((len(cliques), len(faces)))
        for row, clique in enumerate(cliques):
            for place, vertex in enumerate(clique):
                if (face := clique[:place] + clique[place + 1 :]) in faces:
                    matrix[row, faces[face]] = (-1) ** place * weights[vertex]
        return matrix * math.sqrt(len(graph))

    down, up = boundary(k), boundary(k + 1)
    values = np.linalg.eigvalsh(down @ down.T + up.T @ up)
    return values[values > 1e-9]


def assert_holds(found, values, slack):
    assert sum(found.counts) == len(values)
    if not len(values):
        assert found.gap == found.harmonic_mean == math.inf
        return
    repeats = list(map(int, found.counts))
    assert (np.sort(np.repeat(found.lower, repeats)) <= values).all()
    assert (np.sort(np.repeat(found.upper, repeats)) >= values).all()
    assert found.gap == pytest.approx(values[0], rel=1e-5)
    assert found.largest == pytest.approx(values[-1], rel=0.021)
    assert 1 - slack <= found.harmonic_mean * np.mean(1 / values) <= 1


GRAPHS = [
    *reference.random_graphs(8, range(4, 12), seed=5),
    nx.empty_graph(3),
    nx.complete_graph(5),
    nx.complete_multipartite_graph(2, 3, 3),
    nx.full_join(nx.cycle_graph(5), nx.path_graph(range(5, 9))),
    nx.disjoint_union(nx.cycle_graph(4), nx.wheel_graph(5)),
]


@pytest.mark.parametrize("graph", GRAPHS)
def test_the_histogram_holds_the_spectrum(graph):
    n = len(graph)
    for dim in range(4):
        for weights in (None, random_weights(n)):
            values = true_spectrum(graph, dim + 1, [n**-0.5] * n if weights is None else weights)
            assert_holds(nonzero_spectrum(as_graph(graph), dim, weights=weights), values, 0.03)


@pytest.mark.parametrize("seed", range(8))
def test_a_relative_complex(seed):
    earlier, later = reference.nested_graphs(seed, range(6, 11))
    weights = random_weights(len(later))
    for dim in (1, 2):
        found = nonzero_spectrum(as_graph(later), dim, subgraph=as_graph(earlier), weights=weights)
        assert_holds(found, true_spectrum(later, dim + 1, weights, earlier), 0.01)


@pytest.mark.parametrize("dim", [0, 1, 2])
def test_counting_takes_the_place_of_a_dense_matrix(monkeypatch, dim):
    monkeypatch.setattr(bounds, "_MOST_DENSE_ORDER", 5)
    graph, weights = nx.gnp_random_graph(30, 0.35, seed=1), random_weights(30)
    found = nonzero_spectrum(as_graph(graph), dim, weights=weights)
    assert_holds(found, true_spectrum(graph, dim + 1, weights), 0.2)
    assert found.certified


def test_a_join_too_large_to_list():
    """Each of the 16 factors adds the eigenvalue 16 once, and 0 fifteen times."""
    found = nonzero_spectrum(load_graph("multipartite:16,16"), 15, quick=True)
    assert found.lower == pytest.approx(16 * np.arange(1, 17))
    assert found.counts == pytest.approx(
        [math.comb(16, j) * 15.0 ** (16 - j) for j in range(1, 17)]
    )


def test_large_work_is_refused():
    graph = load_graph("gnp:200,0.3,1")
    for options in ({"quick": True}, {"limits": Limits(simplices=1000)}):
        with pytest.raises(LimitError, match="the spectrum"):
            nonzero_spectrum(graph, 2, **options)


def test_without_inertia_the_bounds_are_wide_but_hold(monkeypatch):
    monkeypatch.setattr(bounds, "_MOST_DENSE_ORDER", 5)
    monkeypatch.setattr(bounds, "eigenvalues_above", lambda *_: None)
    graph, weights = nx.gnp_random_graph(30, 0.35, seed=1), random_weights(30)
    found = nonzero_spectrum(as_graph(graph), 1, weights=weights)
    values = true_spectrum(graph, 2, weights)
    assert sum(found.counts) == len(values)
    assert found.gap <= values[0] < values[-1] <= found.largest
    assert found.harmonic_mean <= 1 / np.mean(1 / values)
