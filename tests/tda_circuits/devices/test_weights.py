"""Harmonic weights from measured bits, against the dense projector."""

import json

import cirq
import networkx as nx
import numpy as np
import pytest

from tda_circuits import compile_betti
from tda_circuits.simulation import capacity, distribution
from tests import homology

# A 5-cycle, with a triangle on one edge and a tail.
GRAPH = nx.Graph(["ab", "bc", "cd", "de", "ea", "af", "bf", "dg"])
MOMENTS = {"estimation": "moments", "abs_error": 0.1}
SHOTS = {"estimation": "shots", "abs_error": 0.05}
slow = pytest.mark.slow


def assert_within_their_errors(weights, graph=GRAPH, dim=1, widest=0.06):
    true = homology.harmonic_weights(homology.clique_complex(graph), dim)
    assert sorted(tuple(sorted(each.simplex)) for each in weights) == sorted(true)
    for each in weights:
        assert abs(each.weight - true[tuple(sorted(each.simplex))]) <= each.error < widest
    assert [each.weight for each in weights] == sorted((e.weight for e in weights), reverse=True)


@slow
@pytest.mark.parametrize(
    ("graph", "options"),
    [(GRAPH, MOMENTS), (nx.Graph(["ab", "bc", "cd", "da", "de"]), {**SHOTS, "minimise": "qubits"})],
    ids=["moments", "shots"],
)
def test_plain_cirq_gives_the_weights(graph, options):
    found = compile_betti(graph, 1, **options).run(cirq.Simulator(seed=1), progress=False)
    assert_within_their_errors(found.weights, graph)
    assert sum(each.weight for each in found.weights) == pytest.approx(found.estimate, abs=0.02)


@pytest.mark.parametrize(
    ("options", "how"),
    [
        (MOMENTS, {}),
        pytest.param(MOMENTS, {"noise": 0}, marks=slow),
        pytest.param(SHOTS, {}, marks=slow),
        pytest.param({**SHOTS, "minimise": "qubits"}, {"gates": True}, marks=slow),
        pytest.param({**SHOTS, "recipe": "paper"}, {}, marks=slow),
        pytest.param({**SHOTS, "encoding": "compact"}, {}, marks=slow),
    ],
    ids=str,
)
def test_simulate_gives_the_weights(options, how):
    run = compile_betti(GRAPH, 1, **options).simulate(seed=1, **how)
    assert_within_their_errors(run.weights)
    assert sum(each.weight for each in run.weights) == pytest.approx(run.estimate, abs=0.02)
    first = json.loads(json.dumps(run.to_dict()))["weights"][0]
    assert first == {**vars(run.weights[0]), "simplex": list(run.weights[0].simplex)}
    assert f"{first['weight']:.4g} ± {first['error']:.2g}" in str(run)


@slow
def test_the_walk_as_a_matrix_gives_the_weights_or_says_why_not(monkeypatch):
    monkeypatch.setattr(capacity, "is_filter_costly", lambda *_: True)
    compiled = compile_betti(GRAPH, 1, **SHOTS)
    run = compiled.simulate(seed=1)
    assert "linear-filter" in run.shortcuts
    assert_within_their_errors(run.weights)
    monkeypatch.setattr(distribution, "MOST_WEIGHED_CLIQUES", 7)
    large = compiled.simulate(seed=1)
    assert large.weights is None
    assert "`holes` computes them" in large.notes[-1]
    assert large.success_probability == pytest.approx(run.success_probability)


@slow
@pytest.mark.parametrize("options", [MOMENTS, SHOTS], ids=str)
def test_in_dimension_0_each_component_has_a_weight_of_1(options):
    graph = nx.Graph(["ab", "cd", "de"])
    assert_within_their_errors(compile_betti(graph, 0, **options).simulate(1).weights, graph, 0)


@slow
@pytest.mark.parametrize("options", [MOMENTS, SHOTS], ids=str)
def test_all_the_errors_hold_at_once_as_often_as_stated(options):
    compiled = compile_betti(GRAPH, 1, **options, failure=0.2)
    draw = distribution.distribution_of(compiled._compilation.run, False, 10**9).draw
    true = homology.harmonic_weights(homology.clique_complex(GRAPH), 1)
    random, worst = np.random.default_rng(0), []
    for _ in range(200):
        weights = draw(random).weights
        worst.append(max(abs(w.weight - true[tuple(sorted(w.simplex))]) / w.error for w in weights))
    assert np.mean(np.array(worst) > 1) <= 0.2
    # Nor are they far wider than they need be.
    assert max(worst) > 0.4


def test_the_weights_come_from_the_bits_alone():
    square = nx.cycle_graph("abcd")
    compiled = compile_betti(square, 1, estimation="shots", exact=True)
    rest = (0,) * (compiled.stages["shot"].shapes["readout"][0] - 4)
    found = compiled.decode_shots({(0, 1, 1, 0, *rest): 20, (1, 0, 1, 0, *rest): 980})
    assert [each.simplex for each in found.weights if each.weight] == [("b", "c")]
    assert len(found.weights) == 4
    assert all(each.error > 0 for each in found.weights)


@slow
def test_weights_of_another_complex_say_so():
    run = compile_betti(GRAPH, 1, **MOMENTS, reduce=True).simulate(seed=1)
    assert_within_their_errors(run.weights, nx.cycle_graph("abcde"))
    assert "The harmonic weights are those of the reduced graph." in run.notes
    hollow = compile_betti([[0, 1], [1, 2], [0, 2]], 1, **MOMENTS, format="complex")
    assert "The harmonic weights are those of the subdivided complex." in hollow.simulate(1).notes


@slow
def test_phase_estimation_measures_no_clique():
    assert compile_betti("multipartite:2,2", 1).simulate(seed=1).to_dict()["weights"] is None
