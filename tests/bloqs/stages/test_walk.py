import math

import networkx as nx
import numpy as np
import pytest
from qualtran.bloqs.block_encoding import BlockEncoding, ChebyshevPolynomial
from qualtran.resource_counting import QECGatesCost, get_cost_value
from scipy.signal import windows

from bloqs import ClassTest, RealState
from bloqs.core.combinators import Repeat
from bloqs.core.counting import toffolis
from bloqs.stages.chebyshev_filter import (
    ChebyshevFilter,
    chebyshev_length,
    chebyshev_ripple,
    chebyshev_weights,
)
from bloqs.stages.clique_tests import EdgeCountTest, MissingEdgeTest, WeightWindowTest
from bloqs.stages.dirac_block_encoding import DiracBlockEncoding, SelectedDirac
from bloqs.stages.qubitized_walk import Walk
from bloqs.variants.dirac_unitary import DiracUnitary
from bloqs.variants.odd_classes import OddClassTest
from bloqs.variants.parity import ParityTest
from bloqs.variants.relative import RelativeTest
from tests import reference
from tests.harness import adjacency, block, colouring, dense, marginal, sparse


def tuned_walk(graph, k, bits=40):
    return Walk(DiracUnitary(len(graph), bits), ParityTest(adjacency(graph), colouring(graph)))


def missing_edge_walk(graph, k):
    return Walk(SelectedDirac(len(graph)), WeightWindowTest(MissingEdgeTest(adjacency(graph)), k))


def edge_walk(graph, k):
    return Walk(SelectedDirac(len(graph)), WeightWindowTest(EdgeCountTest(adjacency(graph), k), k))


every_walk = pytest.mark.parametrize("make_walk", [tuned_walk, missing_edge_walk, edge_walk])
CASES = [(nx.cycle_graph(4), 2), (nx.house_graph(), 2), (nx.octahedral_graph(), 3)]
CASES += [(nx.empty_graph(1), 1), (nx.disjoint_union(nx.path_graph(2), nx.path_graph(3)), 1)]


@pytest.mark.parametrize(
    ("run", "n"), [(dense, 2), (dense, 4), *((sparse, n) for n in range(1, 8))]
)
def test_dirac_unitary(run, n):
    dirac = DiracUnitary(n, 40)
    expected = reference.full_dirac(n) / math.sqrt(n)
    assert block(run, dirac, "simplex", 1 << n) == pytest.approx(expected, abs=1e-10)
    assert block(run, dirac, "simplex", 1 << n, skip=1) == pytest.approx(np.eye(1 << n))


@pytest.mark.parametrize(("run", "n", "bits"), [(dense, 3, 5), (sparse, 5, 4), (sparse, 7, 6)])
def test_rounding_moves_the_dirac_by_its_drift(run, n, bits):
    dirac = DiracUnitary(n, bits)
    error = block(run, dirac, "simplex", 1 << n) - reference.full_dirac(n) / math.sqrt(n)
    assert np.linalg.norm(error, 2) == pytest.approx(dirac.drift)
    assert dirac.drift > 1e-3


@pytest.mark.parametrize(("run", "n"), [(dense, 4), *((sparse, n) for n in range(1, 7))])
def test_selected_dirac(run, n):
    dirac = SelectedDirac(n)
    expected = reference.full_dirac(n) / dirac.normalisation
    assert block(run, dirac, "simplex", 1 << n) == pytest.approx(expected)
    assert block(run, dirac, "simplex", 1 << n, skip=1) == pytest.approx(np.eye(1 << n))
    assert dirac.normalisation == pytest.approx(n, rel=1.1e-4)


@pytest.mark.parametrize(("graph", "k"), CASES[:2])
def test_block_encoding_is_the_graphs_dirac(graph, k):
    encoding = DiracBlockEncoding(edge_walk(graph, k).test)
    expected = reference.graph_dirac(graph, (k - 1, k, k + 1)) / encoding.alpha
    assert block(sparse, encoding.stage, "simplex", 1 << len(graph)) == pytest.approx(expected)
    assert isinstance(encoding, BlockEncoding)
    cube = get_cost_value(ChebyshevPolynomial(encoding, 3).decompose_bloq(), QECGatesCost())
    assert cube.and_bloq + cube.toffoli >= 3 * toffolis(encoding.stage)


def assert_eigenphases(run, walk, graph, k):
    """On an eigenvector of B_G, W and W² fix the 2 x 2 block, and so its two eigenvalues."""
    sizes = range(len(graph) + 1) if isinstance(walk.dirac, DiracUnitary) else (k - 1, k, k + 1)
    basis = [mask for size in sizes for mask in reference.cliques(graph, size)]
    energies, vectors = np.linalg.eigh(reference.graph_dirac(graph, sizes)[np.ix_(basis, basis)])
    phases = np.arcsin(np.clip(energies / walk.dirac.normalisation, -1, 1))
    for power in (1, 2, 3):
        matrix = block(run, Repeat(walk, power), "simplex", 1 << len(graph), basis)[basis]
        moments = (np.exp(1j * phases) ** power + (-np.exp(-1j * phases)) ** power) / 2
        assert vectors.T @ matrix @ vectors == pytest.approx(np.diag(moments), abs=1e-7)


@every_walk
@pytest.mark.parametrize(("graph", "k"), CASES)
def test_walk_eigenphases(make_walk, graph, k):
    assert_eigenphases(sparse, make_walk(graph, k), graph, k)


@pytest.mark.slow
@pytest.mark.parametrize("make_walk", [tuned_walk, missing_edge_walk])
def test_walk_eigenphases_in_cirq(make_walk):
    graph = nx.path_graph(4) if make_walk is tuned_walk else nx.empty_graph(2)
    assert_eigenphases(dense, make_walk(graph, 1), graph, 1)


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@pytest.mark.parametrize(("length", "edge"), [(2, 0.9), (18, 0.25), (200, 0.03)])
def test_weights_are_the_dolph_chebyshev_window(length, edge):
    ripple = chebyshev_ripple(length, edge)
    window = windows.chebwin(length + 1, -20 * math.log10(ripple))
    folded = window[length // 2 :] * np.where(np.arange(length // 2 + 1), 2, 1) / window.sum()
    assert chebyshev_weights(length, edge) == pytest.approx(folded)
    assert folded.min() > 0
    assert chebyshev_length(ripple * 1.0001, edge) == length


def test_a_long_filter_keeps_a_tiny_ripple():
    edge, length = 1e-4, chebyshev_length(1e-10, 1e-4)
    weights = chebyshev_weights(length, edge)
    phases = math.asin(edge) * np.linspace(1, 3, 40)
    response = np.cos(2 * np.outer(phases, np.arange(len(weights)))) @ weights
    assert abs(response).max() == pytest.approx(1e-10, rel=0.01)


def filtered_trace(run, filter_, graph, k):
    states = (run(filter_, simplex=clique) for clique in reference.cliques(graph, k))
    return sum(marginal(state, "flag").get(1, 0) for state in states)


def designed(walk, gap, ripple=0.01, bits=30):
    edge = math.sqrt(gap) / walk.dirac.normalisation - walk.dirac.drift
    return ChebyshevFilter.design(walk, chebyshev_length(ripple, edge), edge, bits)


@every_walk
@pytest.mark.parametrize(("graph", "k"), CASES)
def test_filtered_weight_is_the_reduced_betti_number(make_walk, graph, k):
    filter_ = designed(make_walk(graph, k), reference.reduced_gap(graph, k))
    excess = filtered_trace(sparse, filter_, graph, k) - (reference.betti(graph, k - 1) - (k == 1))
    assert -1e-9 <= excess <= 0.01**2 * len(reference.cliques(graph, k))


def test_coarse_angles_leave_the_kernel_alone():
    graph = nx.cycle_graph(5)
    filter_ = designed(tuned_walk(graph, 2, bits=5), reference.reduced_gap(graph, 2), 1e-4)
    assert filtered_trace(sparse, filter_, graph, 2) == pytest.approx(1, abs=1e-7)


def test_filter_in_cirq():
    graph = nx.cycle_graph(4)
    filter_ = designed(tuned_walk(graph, 2), 2, ripple=0.1, bits=4)
    phases = np.arcsin(
        np.sqrt(np.linalg.eigvalsh(reference.reduced_laplacian(graph, 2)).clip(0, 4)) / 2
    )
    response = np.cos(2 * np.outer(phases, range(3))) @ filter_.weights.amplitudes**2
    assert filtered_trace(dense, filter_, graph, 2) == pytest.approx((response**2).sum())
    assert (response**2).sum() == pytest.approx(1, abs=0.2)  # the angles have four bits


def test_the_filter_needs_the_root_of_the_laplacians_gap():
    graph = nx.complete_multipartite_graph(3, 3, 3)
    walk = tuned_walk(graph, 3)
    assert filtered_trace(sparse, designed(walk, 3, 0.03), graph, 3) < 8 * 1.003
    assert filtered_trace(sparse, designed(walk, 3**2, 0.03), graph, 3) > 8 * 1.2


def test_a_coherent_superposition_of_cliques_gives_the_wrong_weight():
    graph = nx.complete_bipartite_graph(2, 2)
    filter_, total = designed(tuned_walk(graph, 2), 2), {}
    for clique in reference.cliques(graph, 2):
        for key, amplitude in sparse(filter_, simplex=clique).items():
            total[key] = total.get(key, 0) + amplitude / 2
    assert marginal(total, "flag").get(1, 0) < 0.001
    assert filtered_trace(sparse, filter_, graph, 2) / 4 == pytest.approx(0.25, abs=0.001)


def assert_filters(walk, most_power, cliques, laplacian):
    filter_ = ChebyshevFilter(walk, RealState.from_amplitudes(np.arange(most_power + 1) + 2, 40))
    values, vectors = np.linalg.eigh(laplacian / walk.normalisation**2)
    phases = np.arcsin(np.sqrt(values.clip(0, 1)))
    response = np.cos(2 * np.outer(phases, range(most_power + 1))) @ filter_.weights.amplitudes**2
    found = np.zeros((len(cliques), len(cliques)), complex)
    for column, clique in enumerate(cliques):
        for key, amplitude in sparse(filter_, simplex=clique).items():
            if key.flag:
                found[cliques.index(key.simplex), column] += amplitude
    assert found == pytest.approx(vectors * response @ vectors.T, abs=1e-7)


@pytest.mark.parametrize("most_power", [1, 2, 3, 4, 6])
@pytest.mark.parametrize(
    ("graph", "k"),
    [(nx.empty_graph(3), 1), (nx.cycle_graph(5), 2), (reference.chessboard(3, 3), 3)],
)
def test_the_top_dimension_filter_is_the_same_polynomial(graph, k, most_power):
    classes = colouring(graph)
    odd = OddClassTest(ClassTest(adjacency(graph), classes), k, (classes,))
    walk = Walk(DiracUnitary(len(graph), 40), odd, top=k)
    laplacian = reference.reduced_laplacian(graph, k)
    assert_filters(walk, most_power, reference.cliques(graph, k), laplacian)


@pytest.mark.parametrize("recipe", ["tuned", "paper"])
@pytest.mark.parametrize("seed", [1, 2, 5])
def test_the_relative_walk_filters_the_relative_laplacian(recipe, seed):
    (earlier, later), k = reference.nested_graphs(seed, [6]), 2 + seed % 2
    old_or_absent = nx.complement(nx.difference(later, earlier))
    inner = ClassTest(adjacency(old_or_absent), colouring(later))
    if recipe == "tuned":
        test = RelativeTest(ParityTest(adjacency(later), colouring(later)), inner)
        walk = Walk(DiracUnitary(6, 40), test)
    else:
        test = RelativeTest(EdgeCountTest(adjacency(later), k), inner)
        walk = Walk(SelectedDirac(6), WeightWindowTest(test, k))
    assert toffolis(test) == test.price.flag
    basis = reference.relative_cliques(earlier, later, k)
    assert basis
    assert_filters(walk, 3, basis, reference.relative_laplacian(earlier, later, k))


def test_real_catalysts_give_the_same_filter_in_cirq():
    graph = nx.cycle_graph(4)
    test = ParityTest(adjacency(graph), colouring(graph), shallow=True)
    weights = RealState.from_amplitudes([1, 1], 3)
    shallow = ChebyshevFilter(Walk(DiracUnitary(4, catalysts=2), test), weights)
    expected = sparse(ChebyshevFilter(tuned_walk(graph, 2), weights), simplex=3)
    assert dense(shallow, simplex=3) == pytest.approx(expected)
    assert sparse(shallow, simplex=3) == pytest.approx(expected)
