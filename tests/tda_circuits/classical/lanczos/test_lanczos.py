"""The Lanczos bounds against dense spectra."""

import json
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom
from typer.testing import CliRunner

from tda_circuits import InputError, LimitError, Limits, bound_betti
from tda_circuits.classical.goal import Goal
from tda_circuits.classical.lanczos.neighbourhood import step_from_each
from tda_circuits.classical.lanczos.quadrature import Steps
from tda_circuits.classical.lanczos.random_cliques import RandomCliques
from tda_circuits.classical.lanczos.search import Bounds, Search
from tda_circuits.classical.sampling.laplacian import pack_adjacency
from tda_circuits.cli.app import app
from tda_circuits.graphs import as_graph
from tests import reference
from tests.refusals import refused


def uneven_graph(seed):
    """A random graph with hubs, a dense spot, both or neither, and a dimension that has cliques."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(12, 26))
    graph = nx.gnp_random_graph(n, rng.uniform(0.15, 0.45), seed)
    for hub in range(2 * (seed & 1)):
        graph.add_edges_from((hub, v) for v in range(2, n) if rng.random() < 0.8)
    if seed & 2:
        graph.add_edges_from(e for e in combinations(range(n - 8, n), 2) if rng.random() < 0.9)
    largest = max(map(len, nx.find_cliques(graph)))
    return graph, int(rng.integers(min(largest, 4)))


def dense_laplacian(graph, dim):
    by_size = {size: [] for size in (dim, dim + 1, dim + 2)}
    for clique in nx.enumerate_all_cliques(graph):
        by_size.get(len(clique), []).append(tuple(sorted(clique)))

    def boundary(size):
        rows = {face: row for row, face in enumerate(by_size[size - 1])}
        matrix = np.zeros((len(rows), len(by_size[size])))
        for column, cell in enumerate(by_size[size] if rows else []):
            for place in range(size):
                matrix[rows[cell[:place] + cell[place + 1 :]], column] = (-1) ** place
        return matrix

    down, up = boundary(dim + 1), boundary(dim + 2)
    return by_size[dim + 1], down.T @ down + up @ up.T


def steps_from_every_clique(graph, cliques, steps, most=10**6):
    codes = np.random.default_rng(0).integers(2**64, size=len(graph), dtype=np.uint64)
    found = step_from_each(pack_adjacency(as_graph(graph)), codes, np.array(cliques), steps, most)
    return Steps(*found[:2]), found[2]


@pytest.mark.parametrize("seed", range(12))
def test_each_cliques_bounds_are_certain_and_close_in_long_after_rounding_sets_in(seed):
    graph, dim = uneven_graph(seed)
    cliques, laplacian = dense_laplacian(graph, dim)
    values, vectors = np.linalg.eigh(laplacian)
    cliques, vectors = cliques[:8], vectors[:8]
    # Whole numbers are often eigenvalues, and rounding must not let them in.
    cutoff = 1 + seed % 2
    kernel, low = (np.square(vectors[:, values < x]).sum(axis=1) for x in (1e-9, cutoff - 1e-9))
    steps, _ = steps_from_every_clique(graph, cliques, 150)
    np.testing.assert_allclose(steps.diagonal[:, 0], np.diag(laplacian)[:8], atol=1e-12)
    for taken in (1, 2, 3, 8, 40, 150):
        most, least = steps.shares(taken, cutoff)
        assert (most >= kernel - 1e-9).all() and (least <= low + 1e-9).all()
    np.testing.assert_allclose(most, kernel, atol=1e-6)
    assert (least >= kernel - 1e-6).all()


def test_a_cliques_own_polynomial_is_the_best_and_beats_a_shared_one():
    graph, dim = uneven_graph(3)[0], 2
    cliques, laplacian = dense_laplacian(graph, dim)
    powers = np.array([np.linalg.matrix_power(laplacian, j) for j in range(3)])

    def least_square(columns):
        """The least mean of ‖p(Δ)σ‖² over these cliques, for p of degree 2 with p(0) = 1."""
        first, *rest = powers[:, :, columns].reshape(3, -1)
        fit = np.linalg.lstsq(np.transpose(rest), first)[0]
        return np.square(first - fit @ rest).sum() / len(columns)

    most, _ = steps_from_every_clique(graph, cliques, 2)[0].shares(2, 1)
    np.testing.assert_allclose(most, [least_square([i]) for i in range(len(most))], atol=1e-6)
    assert most.mean() < 0.9 * least_square(list(range(len(most))))


def test_a_start_takes_no_step_past_the_limit():
    graph = nx.gnp_random_graph(20, 0.5, 1)
    cliques, _ = dense_laplacian(graph, 2)
    _, free = steps_from_every_clique(graph, cliques, 3)
    _, limited = steps_from_every_clique(graph, cliques, 3, most=40)
    assert (free > 40).any()
    np.testing.assert_array_equal(limited, np.where(free > 40, np.nan, free))


def drawn_bounds(graph, dim, cutoff, failure, seed):
    """The last bounds of the first attempt, on a complex that could have been listed."""
    goal = Goal(0, 0, 0.06, failure, cutoff)
    search, last = Search(goal, np.random.default_rng(seed), Limits(), lambda: 1e9), None
    for found in RandomCliques(as_graph(graph), dim + 1, search).findings():
        if last and (not isinstance(found, Bounds) or found.steps <= last.steps):
            break
        last = found if isinstance(found, Bounds) else None
    return last.at_most, last.at_least


def listed_bounds(graph, dim, cutoff, failure, seed):
    found = bound_betti(
        graph, dim, normalised_error=0.06, cutoff=cutoff, failure=failure, seed=seed
    )
    assert found.listed and found.betti is not None
    return found.betti_at_most, found.count_at_least


@pytest.mark.parametrize("bounds", [drawn_bounds, listed_bounds])
@pytest.mark.parametrize(
    "graphs",
    [12, pytest.param(100, marks=pytest.mark.slow), pytest.param(400, marks=pytest.mark.long)],
)
def test_each_bound_holds_as_often_as_stated(bounds, graphs):
    failure, wrong, close = 0.2, np.zeros(2), 0
    for seed in range(graphs):
        graph, dim = uneven_graph(seed)
        values = np.linalg.eigvalsh(dense_laplacian(graph, dim)[1])
        betti = int((values < 1e-9).sum())
        # Just under the gap, both bounds have the same target and no slack.
        cutoff = 0.99 * values[betti] if seed % 3 and betti < len(values) else 1
        most, least = bounds(graph, dim, cutoff, failure, seed)
        wrong += most < betti, least > (values <= cutoff).sum()
        close += most - least <= 0.125 * len(values)
    print(f"wrong {wrong}, close {close}, of {graphs}")
    assert wrong.max() <= binom.ppf(0.99, graphs, failure / 2)
    assert close >= 0.8 * graphs


@pytest.mark.parametrize("seed", range(6))
def test_exact_finds_gudhis_number_with_no_gap(seed):
    graph, dim = uneven_graph(seed)
    expected = reference.persistent_betti(graph, graph, dim)
    assert bound_betti(graph, dim, exact=True, failure=0.001).betti == expected


def test_a_join_too_large_to_list_is_bounded_round_its_known_answer():
    arguments = {"gap": 5, "normalised_error": 0.05, "limits": Limits(simplices=700)}
    found = bound_betti("multipartite:5,4", 3, **arguments)
    assert not found.listed
    assert found.count_at_least <= 4**4 <= found.betti_at_most
    assert found.betti == pytest.approx(4**4, abs=0.05 * 5**4)


def test_the_seed_fixes_the_result():
    arguments = {"cutoff": 1, "normalised_error": 0.01, "limits": Limits(simplices=10**5)}
    found = [bound_betti("gnp:512,0.8,1", 15, **arguments, seed=seed) for seed in (0, 0, 1)]
    assert found[0] == found[1] != found[2]


@pytest.mark.parametrize("simplices", [1, 10**6])
def test_with_no_time_the_bounds_are_wide_but_true(simplices):
    found = bound_betti("karate", 1, exact=True, limits=Limits(seconds=1e-9, simplices=simplices))
    assert found.betti is None
    assert found.count_at_least <= 9 <= found.betti_at_most
    assert "`Limits.seconds`" in str(found)


def test_no_cliques_and_too_many_vertices():
    assert bound_betti("karate", 7).betti == bound_betti("karate", 70).betti == 0
    assert bound_betti("karate", 20, limits=Limits(simplices=100)).betti == 0
    with refused(LimitError, "over 32,768 vertices.*--max-simplices"):
        bound_betti(nx.path_graph(33_000), 1, limits=Limits(simplices=100))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"gap": 3}, "lower --gap"),
        ({"gap": 0}, "--gap is 0"),
        ({"gap": 1, "cutoff": 1}, "leave out --gap"),
        ({"exact": True, "rel_error": 0.1}, "give only one"),
        ({"seed": -1}, "--seed"),
    ],
)
def test_bad_arguments(arguments, message):
    with refused(InputError, message):
        bound_betti("karate", 1, **arguments)


def test_the_command():
    def run(flags):
        return CliRunner().invoke(app, ["betti", "karate", "--dim", "1", *flags.split()])

    found = json.loads(run("--method lanczos --exact --gap 0.4 --json").stdout)
    assert [found[key] for key in ("betti", "betti_at_most", "count_at_least")] == [9, 9, 9]
    assert "betti at most   9 (97.5% confidence)" in run("--method lanczos").stdout
    assert "--jobs need --method pimc or power" in run("--method lanczos --jobs 2").stderr
    assert "--exact need --method lanczos" in run("--method pimc --exact").stderr


def test_a_step_past_the_limit_counts_as_growth_in_the_forecast():
    graph = as_graph(nx.gnp_random_graph(60, 0.5, 0))

    def touched(limit):
        goal = Goal(0, 0, 0.01, 0.05, 1)
        search = Search(goal, np.random.default_rng(0), Limits(simplices=limit), lambda: 60)
        *_, sizes = RandomCliques(graph, 4, search)._sample(0, 2, 20)
        return sizes[:, -1]

    unlimited = touched(10**6)
    assert (unlimited > 100).any()
    assert touched(100).tolist() == np.minimum(unlimited, 100).tolist()
