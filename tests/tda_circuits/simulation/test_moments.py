"""The walk's moments, the linear filter and direct estimation's quadrature, by dense algebra."""

import itertools

import networkx as nx
import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval, chebvander
from scipy import sparse

from bloqs.parts.kaiser_window import KaiserWindow
from tda_circuits.simulation import marked_walk, moments, recurrence
from tda_circuits.simulation.linear_filter import LinearFilter
from tda_circuits.simulation.marked_walk import MOST_DRIFT, MarkedWalk, spectrum_of
from tda_circuits.simulation.moments import Laplacian, member_starts
from tda_circuits.simulation.quadrature import gauss_rule
from tda_circuits.simulation.readings import Readings
from tda_circuits.sparse.threads import using_threads
from tda_circuits.verification.evidence import TooLargeError

GRAPH = nx.gnp_random_graph(40, 0.33, seed=1)


def laplacian_of(graph, k, old=()):
    """With random vertex weights, and without the cliques among the `old` vertices."""
    gammas = np.random.default_rng(0).uniform(1, 2, len(graph))
    gammas /= np.linalg.norm(gammas)
    found = itertools.takewhile(lambda c: len(c) <= k + 1, nx.enumerate_all_cliques(graph))
    cliques = [tuple(sorted(each)) for each in ((), *found) if not old or set(each) - set(old)]
    fewer, members, more = ([c for c in cliques if len(c) == size] for size in (k - 1, k, k + 1))

    def removals(larger, smaller):
        matrix = np.zeros((len(larger), len(smaller)))
        for row, clique in enumerate(larger):
            for place, vertex in enumerate(clique):
                if (face := clique[:place] + clique[place + 1 :]) in smaller:
                    matrix[row, smaller.index(face)] = (-1) ** place * gammas[vertex]
        return sparse.csr_array(matrix)

    return Laplacian(removals(more, members), removals(members, fewer))


def mixture_of(laplacian, whole=0.9, share=1.0):
    random = np.random.default_rng(1)
    size = laplacian.down.shape[0]
    probabilities = random.uniform(1, 2, size) * (random.random(size) < share)
    return whole * probabilities / probabilities.sum()


def dense_spectrum(laplacian, probabilities):
    up, down = laplacian.up.toarray(), laplacian.down.toarray()
    eigenvalues, vectors = np.linalg.eigh(up.T @ up + down @ down.T)
    return eigenvalues, probabilities @ vectors**2


def filter_weights(degree):
    weights = np.random.default_rng(degree).random(degree + 1)
    return weights / weights.sum()


def kept_by_dense_algebra(laplacian, weights, probabilities):
    eigenvalues, shares = dense_spectrum(laplacian, probabilities)
    return shares @ chebval(1 - 2 * eigenvalues, weights) ** 2


@pytest.mark.slow
@pytest.mark.parametrize(("degree", "share"), [(0, 1), (3, 1), (150, 1), (150, 0.1)])
@pytest.mark.parametrize(
    ("graph", "k", "old"),
    [
        (GRAPH, 1, ()),
        (GRAPH, 2, ()),
        (GRAPH, 3, ()),
        (GRAPH, 2, range(20)),
        (nx.complete_graph(12), 2, ()),
        (nx.cycle_graph(50), 2, ()),
    ],
)
def test_the_linear_filter_keeps_what_dense_algebra_does(graph, k, old, degree, share):
    laplacian, weights = laplacian_of(graph, k, old), filter_weights(degree)
    probabilities = mixture_of(laplacian, share=share)
    expected = kept_by_dense_algebra(laplacian, weights, probabilities)
    assert LinearFilter(laplacian, weights).kept(probabilities) == pytest.approx(
        expected, abs=1e-12
    )


@pytest.mark.parametrize("factor", [0.3, 0.9, 0.99])
def test_a_guess_below_the_largest_eigenvalue_is_caught(factor, monkeypatch):
    laplacian, weights = laplacian_of(GRAPH, 2), filter_weights(150)
    probabilities, true_guess = mixture_of(laplacian), Laplacian.likely_top.func
    monkeypatch.setattr(Laplacian, "likely_top", property(lambda each: factor * true_guess(each)))
    expected = kept_by_dense_algebra(laplacian, weights, probabilities)
    assert LinearFilter(laplacian, weights).kept(probabilities) == pytest.approx(
        expected, abs=1e-12
    )


def test_a_good_guess_is_kept_and_bounds_the_eigenvalues():
    laplacian = laplacian_of(GRAPH, 2)
    p = mixture_of(laplacian)
    found = laplacian.enclosing_moments(member_starts(p), np.ones(len(p)), p.min(), lambda _: 80)
    assert 1 < found.top / dense_spectrum(laplacian, p)[0].max() < 1.02


@pytest.mark.parametrize("unrolled", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_moments_and_their_quadrature_on_any_number_of_threads(unrolled, monkeypatch):
    monkeypatch.setattr(moments, "_THREADED_WORK", 0)
    monkeypatch.setattr(recurrence, "_MANY_MEMBERS", 0 if unrolled else 10**9)
    laplacian, found = laplacian_of(GRAPH, 2), []
    probabilities = mixture_of(laplacian)
    for count in (1, 3):
        with using_threads(count):
            starts, ones = member_starts(probabilities), np.ones(len(probabilities))
            found.append(laplacian.moments(starts, ones, 0.8, 30))
    assert found[0].values.tobytes() == found[1].values.tobytes()
    for eigenvalues, weights, *_ in (
        dense_spectrum(laplacian, probabilities),
        gauss_rule(found[0]),
    ):
        expected = weights @ chebvander(1 - 2 * eigenvalues / 0.8, 59)
        assert found[0].values[:60] == pytest.approx(expected, abs=1e-11)


def readings_of(eigenvalues, weights, steps, window):
    overlaps = MarkedWalk.of(eigenvalues, weights, steps).overlaps(2 * window.steps + 2)
    return Readings.of_phase_estimation(window, overlaps).probabilities


def leak_of(eigenvalues, weights, steps):
    """The share of ψ outside the Grover step's main plane, from that step as a dense matrix."""
    phases = steps * np.arcsin(np.sqrt(eigenvalues.clip(0)))
    start = np.sqrt([*weights / 2, *weights / 2, 1 - weights.sum()])
    marks = np.append(-np.exp(1j * np.append(phases, -phases)), 1)
    turns, vectors = np.linalg.eig((2 * np.outer(start, start) - np.eye(len(start))) * marks)
    shares, angles = abs(start @ vectors) ** 2, abs(np.angle(turns))
    return 1 - shares[abs(angles - angles[shares.argmax()]) < 1e-7].sum()


@pytest.mark.parametrize(
    ("graph", "has_holes"),
    [(nx.gnp_random_graph(32, 0.3, seed=1), True), (nx.gnp_random_graph(19, 0.75, seed=1), False)],
)
def test_the_quadrature_keeps_its_bound(graph, has_holes, monkeypatch):
    monkeypatch.setattr(marked_walk, "_QUICK_DENSE", 0)
    laplacian, window, steps = laplacian_of(graph, 2), KaiserWindow.design(500, 1.0, 12, 2), 4
    probabilities = mixture_of(laplacian, whole=0.01)
    *rule, is_exact = spectrum_of(laplacian, probabilities, steps, 2 * window.steps + 1, 10**9)
    exact = dense_spectrum(laplacian, probabilities)
    assert not is_exact and len(rule[0]) < len(exact[0])
    assert (exact[0][0] < 1e-12) == has_holes
    found, expected = (readings_of(*each, steps, window) for each in (rule, exact))
    leak = leak_of(*exact, steps)
    assert abs(found - expected).sum() / 2 <= leak + MOST_DRIFT < 0.05
    near_the_peak = slice(2 * expected.argmax() + 200)
    assert abs(found - expected)[near_the_peak].sum() < MOST_DRIFT


def test_a_quadrature_with_too_few_nodes_is_not_taken(monkeypatch):
    monkeypatch.setattr(marked_walk, "_QUICK_DENSE", 0)
    monkeypatch.setattr(marked_walk, "_MOST_NODES", 60)
    laplacian = laplacian_of(nx.cycle_graph(200), 2)
    task = laplacian, mixture_of(laplacian, whole=0.001), 20, 5000
    assert spectrum_of(*task, max_memory=10**9).is_exact
    with pytest.raises(TooLargeError, match="spectrum of 200 cliques"):
        spectrum_of(*task, max_memory=10**6)
