import dataclasses
import math
import pickle
import random
import re

import networkx as nx
import numpy as np
import pytest

from tda_circuits import InputError, LimitError, Limits, compile_betti
from tda_circuits.compiler.passes.colouring import best_colouring, by_saturation
from tda_circuits.compiler.passes.growth_bounds import growth_bounds
from tests import reference
from tests.harness import adjacency
from tests.refusals import refused


def resources(graph, dim, **options):
    return compile_betti(graph, dim, **options).resources()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "dim", "promises", "most", "published"),
    [
        ("multipartite:16,16", 15, {}, 3.0e6, 6.8e9),
        ("multipartite-edge:16,16", 15, {}, 6e7, 2e10),
        ("multipartite-matching:16,16", 15, {}, 1.5e11, 2e13),
        ("gnp:96,0.3,1", 2, {}, 7e7, 3e10),
    ],
)
def test_the_benchmark_instances(graph, dim, promises, most, published):
    counted = resources(graph, dim, **promises)
    assert counted.toffoli <= most
    assert counted.stages["walk"].toffoli <= 3 * counted.vertices + 100
    assert counted.published_toffoli == pytest.approx(published, rel=0.15)
    assert counted.plan.predicted_toffoli == pytest.approx(counted.toffoli, rel=0.02)


@pytest.mark.slow
def test_the_flagship_costs_the_same_from_a_shuffled_edge_list(tmp_path):
    shuffler, names = random.Random(1), list(range(256))
    shuffler.shuffle(names)
    edges = [
        f"v{names[u]} v{names[v]}" for u, v in nx.complete_multipartite_graph(*[16] * 16).edges
    ]
    shuffler.shuffle(edges)
    (tmp_path / "graph.txt").write_text("\n".join(edges))
    family, shuffled = resources("multipartite:16,16", 15), resources(tmp_path / "graph.txt", 15)
    assert shuffled.toffoli == family.toffoli
    assert shuffled.qubits <= 1000


@pytest.mark.slow
@pytest.mark.parametrize("graph", reference.random_graphs(16, range(1, 15), seed=3))
def test_the_tuned_recipe_never_costs_more_than_the_papers(graph):
    for dim in range(3):
        assert resources(graph, dim).toffoli <= resources(graph, dim, recipe="paper").toffoli


@pytest.mark.slow
@pytest.mark.parametrize("graph", reference.random_graphs(4, range(8, 30), seed=4))
def test_no_forced_choice_beats_the_planners(graph):
    chosen = resources(graph, 1, minimise="toffolis")
    for forced in ("colour-classes", "guided-growth"):
        other = resources(graph, 1, preparation=forced)
        assert other.plan.preparation == forced
        assert chosen.toffoli <= 1.05 * other.toffoli
    assert chosen.plan.preparation not in [each.preparation for each in chosen.plan.runners_up[-1:]]


@pytest.mark.slow
@pytest.mark.parametrize(("graph", "dim"), [("multipartite-edge:8,4", 3), ("gnp:40,0.4,2", 2)])
def test_max_qubits_trades_toffolis_for_ancillas(graph, dim):
    free = resources(graph, dim)
    assert resources(graph, dim, max_qubits=free.qubits).toffoli == free.toffoli
    with refused(LimitError, "the least is") as refusal:
        compile_betti(graph, dim, max_qubits=10)
    least = int(re.search(r"least is (\d+)", str(refusal.value))[1])
    tight = resources(graph, dim, max_qubits=least)
    assert tight.qubits == least < free.qubits
    assert tight.toffoli > free.toffoli
    with refused(LimitError, f"the least is {least}"):
        compile_betti(graph, dim, max_qubits=least - 1)


def test_the_budgets_are_spent_whole():
    plan = resources(
        "multipartite-edge:6,3", 2, count_cliques=True, preparation="colour-classes"
    ).plan
    assert sum(plan.failure_budget.values()) == pytest.approx(0.05)
    assert all(plan.error_shares[name] > 0 for name in ("estimation", "filter", "rounding"))
    assert plan.counting.calls > 0


def test_counting_joins_the_total():
    counted = resources("gnp:20,0.4,1", 1, count_cliques=True, recipe="paper")
    assert (
        counted.toffoli == counted.stages["counting"].toffoli + counted.stages["estimation"].toffoli
    )
    assert "counting" not in resources("gnp:20,0.4,1", 1, recipe="paper").stages


def test_a_count_that_is_only_sampled_is_redone_in_the_circuit():
    counted = resources("gnp:60,0.8,1", 5, betti=100, gap=1, limits=Limits(simplices=100))
    assert counted.sources["cliques"] == "sampled"
    assert "counting" in counted.stages


def test_stage_calls_follow_the_plan():
    counted = resources("gnp:20,0.3,1", 2, recipe="paper")
    plan, stages = counted.plan, counted.stages
    assert plan.rounds > 0
    assert stages["filter"].calls == plan.estimation.calls
    assert stages["walk"].calls == plan.estimation.calls * plan.filter_length
    assert stages["prepare"].calls == plan.estimation.calls * (2 * plan.rounds + 1)


def test_a_zero_betti_number_is_planned_for_absolute_error():
    counted = resources(nx.complete_graph(5), 2)
    assert (counted.plan.rel_error, counted.plan.abs_error) == (None, 0.5)
    assert "absolute error 1/2" in counted.notes[0]


def test_no_cliques_no_circuit():
    compiled = compile_betti(nx.cycle_graph(5), 2)
    assert (compiled.bloq, dict(compiled.stages)) == (None, {})
    assert (compiled.resources().betti, compiled.resources().toffoli) == (0, 0)
    assert compiled.simulate(seed=0).estimate == 0
    with refused(InputError, "no circuit"):
        compiled.to_cirq("walk")


def test_the_result_is_immutable_and_keeps_the_labels():
    compiled = compile_betti(nx.cycle_graph(["a", ("b", 1), 7, "d"]), dim=1)
    assert compiled.labels == ("a", ("b", 1), 7, "d")
    with pytest.raises(dataclasses.FrozenInstanceError):
        compiled.bloq = None
    with pytest.raises(TypeError):
        compiled.stages["walk"] = None
    assert pickle.loads(pickle.dumps(compiled)).bloq == compiled.bloq


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rel_error": 1}, "--rel-error"),
        ({"rel_error": math.nan}, "--rel-error"),
        ({"failure": 0}, "--failure"),
        ({"failure": 1e-30}, "too small"),
        ({"abs_error": -1}, "--abs-error"),
        ({"abs_error": 1, "rel_error": 0.1}, "only one"),
        ({"rel_error": 1e-14}, "double precision"),
        ({"recipe": "best"}, "spectral or paper"),
        ({"dicke": "unary", "clique_test": "class-pairs"}, "needs --preparation colour-classes"),
        ({"max_qubits": 0}, "--max-qubits"),
        ({"cutoff": 99}, "every eigenvalue"),
        ({"cutoff": 1, "gap": 1}, "leave out --gap"),
        ({"gap": 1e-14}, "--cutoff"),
        ({"cliques": 35}, "at most 27 cliques"),
    ],
)
def test_bad_options_name_the_cause(options, message):
    with refused(InputError, message):
        compile_betti("multipartite:3,3", 2, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"failure": 1e-10},
        {"failure": 0.99},
        {"rel_error": 0.999},
        {"rel_error": 1e-9},
        {"abs_error": 1e9},
        {"betti": 0},
    ],
    ids=str,
)
def test_extreme_targets_compile(options):
    counted = resources("multipartite-edge:4,3", 2, **options)
    assert counted.toffoli > 0
    assert 0 < counted.plan.error_shares["estimation"] <= 1


@pytest.mark.parametrize("graph", reference.random_graphs(8, range(3, 11), seed=5))
def test_colourings_are_proper_and_growth_bounds_exact(graph):
    classes = best_colouring(adjacency(graph), 2)
    assert sorted(v for members in classes for v in members) == list(graph)
    assert not any(graph.subgraph(members).edges for members in classes)
    k = max(map(len, nx.find_cliques(graph)))
    exact = [
        max(
            sum(reference.is_clique(graph, clique | 1 << v) for v in graph) - size
            for clique in reference.cliques(graph, size)
        )
        for size in range(k)
    ]
    assert list(growth_bounds(adjacency(graph), k)) == exact
    assert np.all(np.array(growth_bounds(adjacency(graph), k, search=False)) >= exact)


@pytest.mark.parametrize("graph", reference.random_graphs(10, range(2, 40), seed=6))
def test_saturation_order_gives_the_classes_of_networkx(graph):
    colours = nx.greedy_color(graph, "saturation_largest_first")
    assert by_saturation(adjacency(graph)) == list(nx.utils.groups(colours).values())
