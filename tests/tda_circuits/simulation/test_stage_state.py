"""`state_after`, beside dense algebra."""

import math
import pickle

import networkx as nx
import numpy as np
import pytest

from tda_circuits import InputError, LimitError, compile_betti
from tda_circuits.simulation import stage_state
from tests import reference
from tests.refusals import refused

HOUSE, SQUARE = nx.house_graph(), nx.cycle_graph(4)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.fixture(scope="module")
def house():
    return compile_betti(HOUSE, 1)


def as_vector(state, graph):
    vector = np.zeros(1 << len(graph), complex)
    for simplex, amplitude in state.items():
        vector[sum(1 << vertex for vertex in simplex)] = amplitude
    return vector


def random_state(graph):
    real, imaginary = np.random.default_rng(0).normal(size=(2, graph.number_of_edges()))
    return dict(zip(map(tuple, map(sorted, graph.edges)), real + 1j * imaginary, strict=True))


def dense_filter(graph, filter_, k=2):
    values, vectors = np.linalg.eigh(reference.reduced_laplacian(graph, k))
    angles = np.arcsin(np.sqrt(values.clip(0)) / filter_.walk.normalisation)
    response = sum(a**2 * np.cos(2 * j * angles) for j, a in enumerate(filter_.weights.amplitudes))
    return vectors * response @ vectors.T


@pytest.mark.parametrize(
    "options", [{}, slow({"recipe": "paper"}), slow({"estimation": "moments"})], ids=str
)
def test_the_dirac_stage_is_the_boundary_and_its_transpose(options):
    compiled, start = compile_betti(HOUSE, 1, **options), random_state(HOUSE)
    state, dirac = compiled.state_after("dirac", start=start), compiled.stages["dirac"]
    expected = reference.full_dirac(5) @ as_vector(start, HOUSE) / dirac.normalisation
    assert state.has_phases and state.start == "the given state"
    np.testing.assert_allclose(as_vector(state, HOUSE), expected, atol=5e-3)


@pytest.mark.parametrize("options", [{}, slow({"recipe": "paper"})], ids=str)
def test_the_filter_is_its_polynomial_of_the_laplacian(options):
    compiled, start = compile_betti(HOUSE, 1, **options), random_state(HOUSE)
    state, cliques = compiled.state_after("filter", start=start), reference.cliques(HOUSE, 2)
    expected = dense_filter(HOUSE, compiled.stages["filter"]) @ as_vector(start, HOUSE)[cliques]
    assert state.has_phases and len(state) == 6
    np.testing.assert_allclose(as_vector(state, HOUSE)[cliques], expected, atol=5e-3)


def test_joined_steps_are_a_chebyshev_polynomial(house):
    state = house.state_after("walk+walk", start=(0, 1))
    on_cliques = sum(abs(value) ** 2 for simplex, value in state.items() if simplex in HOUSE.edges)
    squares = reference.reduced_laplacian(HOUSE, 2) / house.stages["walk"].normalisation ** 2
    assert on_cliques == pytest.approx(np.sum((np.eye(6) - 2 * squares)[0] ** 2), abs=5e-3)
    assert state.probability == pytest.approx(1)


@pytest.mark.parametrize(
    ("graph", "options"),
    [(HOUSE, {}), slow(SQUARE, {"recipe": "paper"}), slow(SQUARE, {"encoding": "compact"})],
)
def test_without_a_start_the_values_are_roots_of_the_circuits_probabilities(graph, options):
    compiled, cliques = compile_betti(graph, 1, **options), reference.cliques(graph, 2)
    each = compiled.resources().plan.amplified_success / len(cliques)
    sample = compiled.state_after("amplify")
    assert sample.start == "zero" and not sample.has_phases and "root of a prob" in str(sample)
    assert dict(sample) == pytest.approx(dict.fromkeys(graph.edges, math.sqrt(each)), abs=1e-4)
    expected = np.sqrt(each * (dense_filter(graph, compiled.stages["filter"]) ** 2).sum(1))
    for stage in ("filter", "amplify+filter"):
        state = compiled.state_after(stage)
        assert not state.has_phases
        np.testing.assert_allclose(as_vector(state, graph)[cliques], expected, atol=2e-3)


def test_a_test_keeps_the_cliques_among_the_preparations_sets():
    compiled = compile_betti(HOUSE, 1, dicke="unary")
    proposed, kept = (compiled.state_after(stage) for stage in ("prepare", "test"))
    assert len(proposed) == 10 and kept.start == "the mixture that prepare leaves"
    assert dict(kept) == pytest.approx({edge: proposed[edge] for edge in HOUSE.edges})
    assert not compiled.state_after("test", start=(0, 4))


@pytest.mark.slow
def test_the_mark_negates_a_harmonic_cycle():
    compiled = compile_betti(SQUARE, 1, "spectral", estimation="direct")
    loop = {(0, 1): 0.5, (1, 2): 0.5, (2, 3): 0.5, (3, 0): 0.5}
    expected = {(0, 1): -0.5, (1, 2): -0.5, (2, 3): -0.5, (0, 3): 0.5}
    assert dict(compiled.state_after("mark", start=loop)) == pytest.approx(expected)


@pytest.mark.slow
def test_moments_start_from_each_clique_in_turn():
    state = compile_betti(HOUSE, 1, estimation="moments").state_after("dirac")
    expected = (reference.full_dirac(5)[:, reference.cliques(HOUSE, 2)] ** 2).mean(1) / 5
    np.testing.assert_allclose(as_vector(state, HOUSE) ** 2, expected, atol=2e-3)


def test_the_names_are_the_users_and_their_order_orients_a_clique():
    compiled = compile_betti(nx.cycle_graph(["d", "c", "b", "a"]), 1)
    forward, backward = (
        compiled.state_after("dirac", start=each) for each in (["d", "c"], ["c", "d"])
    )
    assert forward[("c",)] == pytest.approx(0.5) == -forward[("d",)]
    assert dict(backward) == pytest.approx({key: -value for key, value in forward.items()})
    assert compiled.state_after("dirac", start={"c", "d"}) == forward
    assert pickle.loads(pickle.dumps(forward)) == forward and "[d, c, b]" in str(forward)


@pytest.mark.parametrize(
    ("stage", "start", "words"),
    [
        ("estimation", None, "is a whole run"),
        ("wolk", None, "no stage 'wolk'"),
        ("round", None, 'ask for "round\\+prepare"'),
        ("amplify", (0, 1), "starts from zero"),
        ("walk", (0, 9), "no vertex 9"),
        ("walk", (0, 0), "repeats a vertex"),
        ("walk", [(0, 1), (1, 3)], "no vertex \\(0, 1\\)"),
        ("walk", 3, "tuple of names"),
        ("walk", {(0, 1): math.nan}, "finite number"),
        ("walk", {(0, 1): 1, (1, 0): 1}, "is zero"),
    ],
)
def test_what_has_no_state_is_refused(house, stage, start, words):
    with refused(InputError, words):
        house.state_after(stage, start=start)


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_WORK"])
def test_a_large_state_is_refused(house, limit, monkeypatch):
    monkeypatch.setattr(stage_state, limit, 1000)
    with refused(LimitError, "take a smaller graph"):
        house.state_after("filter", start=(0, 1))
