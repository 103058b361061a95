"""The Euler characteristic's prediction and bound, against networkx and GUDHI."""

import json
import math
from collections import Counter

import gudhi
import networkx as nx
import numpy as np
import pytest
from typer.testing import CliRunner

from tda_circuits import InputError, LimitError, Limits
from tda_circuits.bounding import predict_betti
from tda_circuits.classical.euler.census import CensusSampler, exact_census
from tda_circuits.classical.euler.prediction import predictions
from tda_circuits.classical.goal import Goal
from tda_circuits.cli.app import app
from tda_circuits.graphs import as_graph
from tests.refusals import refused

ONLY_SAMPLES = Limits(simplices=1)


def counts_of(graph):
    by_size = Counter(map(len, nx.enumerate_all_cliques(graph)))
    return [by_size[size] for size in sorted(by_size)]


def alternating(counts):
    return sum((-1) ** dim * count for dim, count in enumerate(counts))


def betti_numbers(graph):
    tree = gudhi.SimplexTree()
    for simplex in [*([vertex] for vertex in graph), *graph.edges]:
        tree.insert(simplex)
    tree.expansion(len(graph))
    tree.compute_persistence(101, persistence_dim_max=True)
    return tree.betti_numbers()


@pytest.mark.parametrize(("n", "p"), [(1, 0), (6, 0), (9, 1), (11, 0.3), (12, 0.6), (12, 0.8)])
def test_exact_counts_give_the_characteristic_and_a_true_bound(n, p):
    graph = nx.gnp_random_graph(n, p, seed=1)
    counts = counts_of(graph)
    assert list(exact_census(as_graph(graph), 10**6).counts) == counts
    betti = [*betti_numbers(graph), 0]
    for dim, expected in enumerate(betti):
        found = predict_betti(graph, dim)
        assert found.euler_characteristic == alternating(betti)
        assert (found.samples, found.confidence) == (0, 1)
        assert found.betti_at_least <= expected


def test_the_morse_bound_is_not_always_zero():
    found = predict_betti(nx.complete_bipartite_graph(6, 6), 1)
    assert (found.betti_at_least, found.predicted_betti) == (36 - 12, 25)


def test_components_are_not_taken_for_holes():
    squares = nx.disjoint_union_all([nx.cycle_graph(4)] * 7)
    assert [predict_betti(squares, dim).predicted_betti for dim in range(3)] == [7, 7, 0]


def test_the_standard_errors_are_those_of_the_samples():
    graph = nx.gnp_random_graph(70, 0.4, seed=2)  # Its rows take two words.
    truth, ours = counts_of(graph), as_graph(graph)
    runs = [CensusSampler(ours, np.random.default_rng(seed)).sample(2000) for seed in range(200)]
    for scores in (
        [(run.euler - alternating(truth)) / run.euler_error for run in runs],
        *([(run.counts[dim] - truth[dim]) / run.errors[dim] for run in runs] for dim in (2, 3, 4)),
    ):
        assert abs(np.mean(scores)) < 0.3
        assert 0.8 < np.std(scores) < 1.2


def test_sampling_goes_on_until_every_count_is_within_half_the_tolerance():
    graph = nx.gnp_random_graph(60, 0.5, seed=3)
    truth, goal, misses = counts_of(graph), Goal(0, 0, 0.01, 0.05, 0), 0
    for seed in range(10):
        *_, (found, _) = predictions(as_graph(graph), 3, goal, seed, ONLY_SAMPLES, lambda: 60)
        census = found.census
        assert census.samples > 20_000
        assert 1.96 * max(census.euler_error, *census.errors) <= 0.00501 * census.counts[3]
        misses += abs(census.counts[3] - truth[3]) > 0.005 * truth[3]
        assert abs(census.euler - alternating(truth)) < 0.005 * truth[3]
    assert misses <= 2


def test_the_sampled_bound_gives_way_to_its_error():
    graph = nx.gnp_random_graph(300, 0.03, seed=4)
    vertices, edges, triangles, *_ = counts_of(graph)
    morse, ours = edges - vertices - triangles, as_graph(graph)
    for seed in range(20):
        found = predict_betti(ours, 1, rel_error=0.2, failure=0.001, seed=seed, limits=ONLY_SAMPLES)
        assert found.samples
        assert 0.9 * morse < found.betti_at_least <= morse


@pytest.mark.slow
def test_a_reliable_prediction_is_right_and_the_rule_turns_wrong_ones_away():
    outcomes, random = Counter(), np.random.default_rng(5)
    for seed in range(30):
        graph = nx.gnp_random_graph(int(random.integers(60, 90)), random.uniform(0.2, 0.45), seed)
        ours = as_graph(graph)
        for dim, betti in list(enumerate(betti_numbers(graph)))[1:4]:
            for share in (0.1, 0.02, 0.004):
                found = predict_betti(ours, dim, normalised_error=share)
                is_right = abs(found.predicted_betti - betti) <= share * found.cliques
                outcomes[found.reliable, is_right] += 1
    assert outcomes[True, False] == 0
    assert min(outcomes[True, True], outcomes[False, False]) >= 20


@pytest.mark.parametrize(
    "graph", [nx.random_geometric_graph(80, 0.2, seed=1), nx.turan_graph(24, 4)]
)
def test_a_graph_with_structure_is_not_reliable_at_any_tolerance(graph):
    found = predict_betti(graph, 1, normalised_error=0.9)
    assert not found.reliable
    assert "unlike a random graph's" in found.notes[-1]


def test_a_tolerance_out_of_reach_gives_no_prediction():
    limits = Limits(simplices=1, seconds=1e-9)
    found = predict_betti("gnp:60,0.5,1", 3, exact=True, limits=limits)
    assert (found.predicted_betti, found.reliable) == (None, False)
    assert "not settled" in str(found)
    assert "too large for the tolerance" in found.notes[-1]
    found = predict_betti("gnp:60,0.5,1", 30, normalised_error=0.1, limits=limits)
    assert "No sample reached dimension 30" in found.notes[-1]


def test_a_large_sparse_graph_is_counted_or_refused():
    ring = as_graph(nx.cycle_graph(33_000))
    assert predict_betti(ring, 1).predicted_betti == 1
    with refused(LimitError, "--max-simplices"):
        predict_betti(ring, 1, limits=ONLY_SAMPLES)


def test_bad_arguments_and_overflow_are_refused():
    with refused(InputError, "--seed"):
        predict_betti("karate", 1, seed=-1)
    with refused(LimitError, "another method"):
        CensusSampler(as_graph(np.ones((500, 500)) - np.eye(500)), np.random.default_rng(0)).sample(
            1
        )


def test_the_command_marks_its_prediction():
    def run(flags):
        return CliRunner().invoke(app, f"betti gnp:512,0.5,1 --method euler {flags}".split())

    task = "--dim 6 --normalised-error 0.02 --seed 1"
    found = json.loads(run(f"{task} --json").stdout)
    assert "betti" not in found
    assert found["reliable"]
    assert found["cliques"] == pytest.approx(math.comb(512, 7) / 2**21, rel=0.15)
    assert f"about {found['predicted_betti']:.4g} (reliable, but no proof)" in run(task).stdout
    assert "--cutoff need --method" in run(f"{task} --cutoff 1").stderr
