"""Every path that the samplers can take, summed with its probability, against dense algebra."""

import networkx as nx
import numpy as np
import pytest

from tda_circuits.classical.sampling.closed_paths import HalfPaths, close_paths, fingerprint
from tda_circuits.classical.sampling.laplacian import pack_adjacency, row_sum_bound
from tda_circuits.classical.sampling.path_integral import (
    PathIntegral,
    follow_sweeps,
    trotter_error_bound,
)
from tda_circuits.classical.sampling.power_walk import PowerWalk, walk
from tda_circuits.graphs import as_graph

# Irregular, with and without cofaces, and with cycles of each sign.
TINY = [
    (nx.house_graph(), 0),
    (nx.house_graph(), 1),
    (nx.complete_bipartite_graph(2, 3), 1),
    (nx.complete_multipartite_graph(1, 2, 3), 2),
]


class ScriptedDice:
    """Stands in for a generator: follows `script`, then takes first choices, noting the others."""

    def __init__(self, script, longest_wait):
        self.script, self.longest_wait = script, longest_wait
        self.taken, self.other_scripts, self.probability = [], [], 1.0

    def choose(self, probabilities):
        if len(self.taken) < len(self.script):
            choice = self.script[len(self.taken)]
        else:
            choice = 0
            self.other_scripts += [[*self.taken, c] for c in range(1, len(probabilities))]
        self.taken.append(choice)
        self.probability *= probabilities[choice]
        return choice

    def geometric(self, p):
        """Every wait beyond `longest_wait` outlasts the path, so one outcome stands for all."""
        waits = [p * (1 - p) ** failures for failures in range(self.longest_wait)]
        return 1 + self.choose([*waits, (1 - p) ** self.longest_wait])

    def random(self):
        return self

    def __mul__(self, n_options):
        return self.choose([1 / n_options] * n_options)


def all_halves(start, move, longest_wait):
    """All outcomes of `move`, weighted so that their mean is its expectation."""
    ends, weights, scripts = [], [], [[]]
    while scripts:
        dice, clique = ScriptedDice(scripts.pop(), longest_wait), np.array(start)
        weights.append(move(clique, dice) * dice.probability)
        ends.append(fingerprint(clique))
        scripts += dice.other_scripts
    return HalfPaths(np.array([ends], dtype=np.uint64), len(ends) * np.array([weights]), 0)


@pytest.mark.parametrize(("graph", "dim"), TINY)
@pytest.mark.parametrize("steps", [1, 2, pytest.param(3, marks=pytest.mark.slow)])
def test_all_paths_sum_to_the_trace_of_the_trotter_product(dense, graph, dim, steps):
    reference, adjacency, time = dense(graph, dim), pack_adjacency(as_graph(graph)), 0.9
    swaps = np.empty((dim + 1, 1), dtype=np.uint64)

    def move(clique, dice):
        log_weight, sign, _ = follow_sweeps.py_func(
            adjacency, clique, swaps, 0, steps, time / (2 * steps), dice
        )
        return sign * np.exp(log_weight)

    most_swaps = np.count_nonzero(reference.laplacian, axis=1).max() - 1
    halves = [all_halves(start, move, steps * most_swaps) for start in reference.cliques]
    diagonal = [close_paths(half, half)[0][0] for half in halves]
    expected = reference.trotter_product(time, steps)
    np.testing.assert_allclose(diagonal, np.diag(expected), rtol=0, atol=1e-12)
    assert sum(diagonal) == pytest.approx(np.trace(expected), abs=1e-10)


@pytest.mark.parametrize(("graph", "dim"), TINY)
@pytest.mark.parametrize("power", [1, 4, 5])
def test_all_walks_sum_to_the_trace_of_the_matrix_power(dense, graph, dim, power):
    reference, adjacency = dense(graph, dim), pack_adjacency(as_graph(graph))
    norm_bound = row_sum_bound(adjacency, dim + 1)
    swaps = np.empty((dim + 1, 1), dtype=np.uint64)

    def half(start, steps):
        def move(clique, dice):
            return walk.py_func(adjacency, norm_bound, clique, swaps, steps, dice)[0]

        return all_halves(start, move, steps)

    total = sum(
        close_paths(half(start, power // 2), half(start, power - power // 2))[0][0]
        for start in reference.cliques
    )
    assert total == pytest.approx(np.trace(reference.matrix_power(norm_bound, power)), abs=1e-10)


@pytest.mark.parametrize("n_paths", [4, 32])
@pytest.mark.parametrize("method", ["pimc", "power"])
def test_compiled_samplers_are_unbiased_however_short_the_chain(dense, method, n_paths):
    graph = nx.lollipop_graph(3, 1)
    graph.add_edges_from([(2, 4), (2, 5), (5, 6), (6, 3)])
    reference, adjacency = dense(graph, 1), pack_adjacency(as_graph(graph))
    if method == "pimc":
        propagator, length = PathIntegral(adjacency, 7, fixed_steps=3), 1.0
        expected = reference.trotter_product(1.0, 3)
    else:
        propagator, length, expected = PowerWalk(adjacency, 7), 7, reference.matrix_power(7, 7)
    repeats = 60_000 // n_paths
    starts = np.repeat(reference.cliques, repeats, axis=0)
    halves = propagator.sample_half_paths(starts, length, n_paths, np.random.default_rng(0))
    found = close_paths(*halves)[0].reshape(-1, repeats)
    std_errors = found.std(axis=1) / np.sqrt(repeats)
    assert std_errors.max() < 0.02
    assert (np.abs(found.mean(axis=1) - np.diag(expected)) < 4 * std_errors + 1e-12).all()


@pytest.mark.parametrize(("graph", "dim"), TINY)
@pytest.mark.parametrize("steps", [16, 64, 512])
def test_the_trotter_bound_holds(dense, graph, dim, steps):
    reference = dense(graph, dim)
    norm_bound = row_sum_bound(pack_adjacency(as_graph(graph)), dim + 1)
    ratio = (
        np.trace(reference.trotter_product(0.8, steps)) / np.exp(-0.8 * reference.spectrum).sum()
    )
    assert abs(ratio - 1) <= trotter_error_bound(0.8 * norm_bound, steps) < 2
