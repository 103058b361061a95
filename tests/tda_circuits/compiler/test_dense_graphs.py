import math
import random

import networkx as nx
import pytest
from attrs import evolve

from bloqs.core import ancillas_of, leaves
from bloqs.parts.parities import AddParities
from tda_circuits import CompiledBetti, InputError, Limits, compile_betti
from tda_circuits.classical.cliques.sampled_bounds import sampled_bounds
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.pipeline import compile_graph
from tda_circuits.graphs import as_graph, load_graph
from tests import reference
from tests.faults import failed, in_the_middle, planted, sampled
from tests.refusals import refused

NORMALISED = {"cutoff": 1, "normalised_error": 0.01}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "dim", "options", "most"),
    [
        ("chessboard:8,32", 7, {}, 3.6e5),
        ("chessboard:16,64", 15, {}, 2.0e6),
        ("multipartite:16,16", 15, {"minimise": "toffolis"}, 5.83e5),
    ],
)
def test_the_targets(graph, dim, options, most):
    counted = compile_betti(graph, dim, **options).resources()
    assert counted.toffoli <= most
    assert counted.plan.predicted_toffoli == pytest.approx(counted.toffoli, rel=0.02)


@pytest.mark.slow
def test_a_shuffled_chessboard_costs_the_same():
    family = compile_betti("chessboard:6,20", 5).resources()
    edges = load_graph("chessboard:6,20").edges.tolist()
    random.Random(0).shuffle(edges)
    promises = {"betti": family.betti, "gap": family.laplacian_gap, "cliques": family.cliques}
    shuffled = compile_betti(nx.Graph(edges), 5, **promises).resources()
    assert shuffled.plan.clique_test == "odd-classes"
    assert shuffled.toffoli == pytest.approx(family.toffoli, rel=0.02)


def test_the_cheap_step_is_for_the_top_dimension_alone():
    graph = nx.petersen_graph()
    assert "odd_step" in compile_betti(graph, 1).stages
    graph.add_edge(0, 2)
    assert "odd_step" not in compile_betti(graph, 1).stages


def test_a_normalised_error_computes_no_betti_number_or_spectrum(monkeypatch):
    for name in ("holes", "gap", "spectrum"):
        monkeypatch.delattr(f"tda_circuits.classical.piece.Piece.{name}")
    counted = compile_betti("gnp:30,0.5,1", 2, **NORMALISED).resources()
    assert (counted.betti, counted.sources["betti"]) == (None, "skipped")
    assert counted.plan.abs_error == pytest.approx(0.01 * counted.cliques)
    assert counted.plan.guaranteed_range == (0, counted.cliques)


def test_only_one_tolerance():
    with refused(InputError, "--abs-error and --normalised-error"):
        compile_betti("gnp:30,0.5,1", 2, abs_error=1, normalised_error=0.1)


@pytest.mark.slow
def test_sampling_is_trusted_only_when_asked():
    options = {"cutoff": 1, "normalised_error": 0.03, "limits": Limits(simplices=10)}
    strict = compile_betti("gnp:100,0.7,1", 7, **options).resources()
    trusting = compile_betti("gnp:100,0.7,1", 7, trust_sampling=True, **options).resources()
    assert "counting" in strict.stages
    assert (strict.sources["growth_bounds"], strict.plan.lost_share) == ("proven", 0)
    advised = float(strict.advice[0].split("about ")[1].split()[0])
    assert advised == pytest.approx(trusting.toffoli, rel=0.2)
    assert "counting" not in trusting.stages
    assert trusting.sources["cliques"] == trusting.sources["growth_bounds"] == "sampled"
    assert "planted" in trusting.notes[0]
    assert sum(trusting.plan.failure_budget.values()) == pytest.approx(0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph", [nx.gnp_random_graph(30, 0.6, 1), nx.powerlaw_cluster_graph(60, 5, 0.7, 1)]
)
def test_the_lost_share_is_within_its_bound_as_often_as_stated(graph):
    every = reference.orders_within(graph, [len(graph)] * 4).total()
    truth, misses = {}, 0
    for seed in range(50):
        [(bounds, most)] = sampled_bounds(as_graph(graph), 4, [0.03], 0.1, seed)
        if bounds not in truth:
            truth[bounds] = 1 - reference.orders_within(graph, bounds).total() / every
        assert 0.01 < truth[bounds] < most + 0.01 < 0.06
        misses += truth[bounds] > most
    assert misses <= 5 + 2 * math.sqrt(5)


@pytest.mark.slow
def test_odd_classes_never_serve_an_odd_step():
    """Here the odd-class reflection is free, so the top dimension seems to save nothing."""
    options = Options(without=frozenset({"by-factor"}))
    compilation = compile_graph(load_graph("multipartite:3,2"), 1, options, Limits())
    assert CompiledBetti(compilation).verify().passed
    assert CompiledBetti(compilation).simulate(seed=1).success_probability >= 0.95


@pytest.mark.slow
def test_parities_are_shared_where_no_qubit_is_spent_and_are_still_proved():
    options = {"cutoff": 1, "normalised_error": 0.05, "trust_sampling": True}
    compiled = compile_betti("gnp:120,0.5,1", 4, preparation="table", **options)
    table, reflection = compiled.stages["prepare"], compiled.stages["reflect"]
    assert table.lanes > 1
    assert reflection.test.batched
    unshared = evolve(table, lanes=1), evolve(reflection.test, batched=False).factor_reflection
    assert max(map(ancillas_of, (table, reflection))) <= max(map(ancillas_of, unshared))
    assert not sampled(compiled) & {"prepare", "reflect"}
    with planted(AddParities, in_the_middle(leaves.CX, alter=False)):
        assert "reflect" in failed(compiled)
