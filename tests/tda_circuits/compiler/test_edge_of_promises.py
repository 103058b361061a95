"""The budgets of direct estimation and of a table, on the worst inputs that they allow."""

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom

from tda_circuits import compile_betti
from tda_circuits.classical.cliques.sampled_bounds import table_source
from tda_circuits.graphs import as_graph

pytestmark = pytest.mark.slow


def chance_of_each_reading(window, states):
    """Phase estimation, given the state after each power from -1 - steps to steps."""
    half = np.repeat(window.heights.amplitudes, 1 << window.run_bits)
    heights = np.concatenate([half[::-1], half])
    weights = abs(np.fft.fft(heights * states, 1 << window.phase_bits)) ** 2
    return weights / (heights @ heights) / (1 << window.phase_bits)


def is_right(run, betti):
    """For each reading, whether it decodes to within the tolerance."""
    size, plan = 1 << run.circuit.estimation.window.phase_bits, run.plan
    estimates = run.decoder.betti(np.pi * np.arange(size) / size)
    return abs(estimates - betti) <= (plan.abs_error or plan.rel_error * betti)


def direct_success(run, betti, eigenvalues, shares, drift=0):
    """The chance of a right answer if the nonzero eigenvalues are these, in these shares."""
    plan, window = run.plan, run.circuit.estimation.window
    flagged, kernel = plan.amplified_success, (betti - run.target.offset) / run.facts.cliques
    sines = np.minimum(np.sqrt(eigenvalues) / plan.walk_normalisation + drift, 1)
    turns = np.exp(1j * plan.mark_steps * np.arcsin(sines))
    marks = np.concatenate([[1, -1], -turns, -turns.conj()])
    others = flagged * (1 - kernel) * np.divide(shares, 2 * np.sum(shares))
    start = np.sqrt(np.concatenate([[1 - flagged, flagged * kernel], others, others]))
    states = [start.astype(complex)]
    for _ in range(2 * window.steps + 1):
        marked = marks * states[-1]
        states.append(2 * (start @ marked) * start - marked)
    return chance_of_each_reading(window, np.transpose(states)).sum(axis=0) @ is_right(run, betti)


def across(run):
    least, most = run.plan.guaranteed_range
    return {least, run.facts.betti, most}


@pytest.mark.parametrize(
    ("graph", "dim", "options"),
    [
        (nx.petersen_graph(), 1, {"betti": 4, "gap": 2, "rel_error": 0.2}),
        (nx.cycle_graph(40), 1, {"gap": 0.02, "harmonic_gap": 0.3, "exact": True}),
        (nx.cycle_graph(64), 1, {"gap": 0.005, "harmonic_gap": 3.9, "exact": True}),
        (nx.karate_club_graph(), 0, {"gap": 0.4, "harmonic_gap": 2, "failure": 0.3}),
        (nx.karate_club_graph(), 2, {"gap": 0.5, "harmonic_gap": 1}),
        ("multipartite:4,4", 3, {"gap": 4, "betti": 40, "rel_error": 0.1}),
    ],
)
def test_direct_estimation_holds_at_the_edge_of_its_promises(graph, dim, options):
    run = compile_betti(graph, dim, estimation="direct", **options)._compilation.run
    gap, top = options["gap"], run.choice.walker.spectrum.top
    mean, drift = options.get("harmonic_gap", gap), run.choice.walk.drift
    # The most weight that the harmonic mean allows at the gap, with the rest at one other value.
    spectra = [([mean], [1]), ([top], [1])] + [
        ([gap, other], [1 / mean - 1 / other, 1 / gap - 1 / mean])
        for other in np.linspace(mean, top, 3)[1:]
    ]
    for betti in across(run):
        for spectrum in spectra:
            for shift in {-drift, drift}:
                assert direct_success(run, betti, *spectrum, shift) >= 1 - run.plan.failure


@pytest.mark.parametrize(
    ("graph", "dim", "options"),
    [
        (nx.house_graph(), 1, {"exact": True}),
        (nx.petersen_graph(), 1, {"rel_error": 0.3, "failure": 0.02}),
        ("multipartite:3,3", 2, {}),
    ],
)
def test_direct_estimation_holds_at_the_edges_of_the_counted_bins(graph, dim, options):
    compiled = compile_betti(graph, dim, "spectral", estimation="direct", **options)
    run = compiled._compilation.run
    lower, upper, counts = np.transpose(run.choice.walker.spectrum.bins)
    for betti in across(run):
        for edges in (lower, upper):
            assert direct_success(run, betti, edges, counts) >= 1 - run.plan.failure


def table_successes(run, betti, means):
    """The chance of a right answer for each mean of the filter's square over the table."""
    window, angles = (
        run.circuit.estimation.window,
        np.arcsin(np.sqrt(run.plan.amplified_success * means)),
    )
    states = np.exp(2j * np.outer(angles, np.arange(2 * window.steps + 2)))
    return chance_of_each_reading(window, states) @ is_right(run, betti)


def with_table(graph, dim, **options):
    compiled = compile_betti(graph, dim, preparation="table", trust_sampling=True, **options)
    return compiled._compilation.run


@pytest.mark.parametrize(
    "options",
    [
        {"normalised_error": 0.05},
        {"normalised_error": 0.15, "failure": 0.3},
        {"normalised_error": 0.1, "failure": 0.005},
        {"rel_error": 0.3},
    ],
    ids=str,
)
def test_a_table_holds_if_each_clique_is_all_or_nothing(options):
    run = with_table("gnp:40,0.2,1", 1, **options)
    plan, rows = run.plan, run.plan.table_rows
    for betti in across(run):
        share, leak = betti / run.facts.cliques, plan.filter_ripple**2
        # The lost cliques are all in the kernel, or all outside it while the filter leaks.
        for lost, floor in ((plan.lost_share, 0), (0, leak)):
            chance = np.clip((share - lost) / (1 - plan.lost_share), 0, 1)
            hits = np.arange(*np.add(binom.interval(1 - 1e-7, rows, chance), [0, 1]))
            successes = table_successes(run, betti, floor + (1 - floor) * hits / rows)
            allowed = plan.failure - plan.failure_budget["sampling"]
            assert binom.pmf(hits, rows, chance) @ successes >= 1 - allowed


def hub_and_dense_spot():
    graph = nx.gnp_random_graph(45, 0.15, seed=4)
    graph.add_edges_from(nx.complete_graph(8).edges)
    graph.add_edges_from((44, vertex) for vertex in range(5, 25))
    return graph


@pytest.mark.parametrize("graph", [hub_and_dense_spot(), nx.powerlaw_cluster_graph(50, 3, 0.4, 1)])
def test_a_table_circuit_succeeds_as_often_as_stated(graph):
    run, n = with_table(graph, 1, normalised_error=0.05), len(graph)
    edges = [tuple(sorted(edge)) for edge in graph.edges]
    place = np.zeros((n, n), int)
    place[tuple(np.transpose(edges))] = range(len(edges))
    down = nx.incidence_matrix(graph, edgelist=edges, oriented=True).toarray()
    triangles = [sorted(each) for each in nx.enumerate_all_cliques(graph) if len(each) == 3]
    up = np.zeros((len(triangles), len(edges)))
    for row, (a, b, c) in zip(up, triangles, strict=True):
        row[[place[b, c], place[a, c], place[a, b]]] = 1, -1, 1
    values, vectors = np.linalg.eigh(down.T @ down + up.T @ up)
    weights = run.circuit.estimation.preparation.filter.weights.amplitudes**2
    phases = np.arcsin(np.sqrt(values.clip(0) / n))
    kept = vectors**2 @ (np.cos(2 * np.outer(phases, np.arange(len(weights)))) @ weights) ** 2

    means = []
    for seed in range(60):
        source = table_source(as_graph(graph), 2, run.plan.lost_share, 0.001, seed)
        means.append(kept[place[tuple(np.sort(source.draw(run.plan.table_rows)[0]).T)]].mean())
    assert table_successes(run, (values < 1e-9).sum(), np.array(means)).mean() >= 0.95
