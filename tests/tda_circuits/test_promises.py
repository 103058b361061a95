"""A false promise is named with its true value, and voids the guarantee."""

import json

import networkx as nx
import numpy as np
import pytest
from typer.testing import CliRunner

from tda_circuits import InputError, Limits, bound_betti, compile_betti
from tda_circuits.classical.promises import broken_promises, quick
from tda_circuits.classical.sampling import sample_betti
from tda_circuits.cli.app import app
from tda_circuits.graphs import as_graph
from tests import homology
from tests.refusals import refused

QUICK = quick(Limits())


def truth(graph, dim):
    """The four facts, from the dense Laplacian. The last two are None if there is no gap."""
    whole = homology.clique_complex(graph)
    below, own, above = (homology.of_size(whole, size) for size in range(dim, dim + 3))

    def matrix(simplices, faces):
        rows = [[homology.boundary({each: 1}).get(f, 0) for f in faces] for each in simplices]
        return np.array(rows, dtype=float).reshape(len(simplices), len(faces))

    down, up = matrix(own, below), matrix(above, own)
    values = np.linalg.eigvalsh(down @ down.T + up.T @ up)
    nonzero = values[values > 1e-8]
    facts = {"cliques": len(own), "betti": len(own) - len(nonzero)}
    if not len(nonzero):
        return facts | {"gap": None, "harmonic_gap": None}
    return facts | {"gap": nonzero.min(), "harmonic_gap": 1 / np.mean(1 / nonzero)}


def case(seed):
    random = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(int(random.integers(4, 12)), random.uniform(0.2, 0.8), seed=seed)
    dim = int(random.integers(3))
    return graph, dim, truth(graph, dim)


def run(line):
    result = CliRunner().invoke(app, line.split(), env={"COLUMNS": "300"})
    assert result.exit_code == 0, result.output
    return result.stdout


def test_true_promises_are_kept_and_false_ones_are_found_on_100_graphs():
    for seed in range(100):
        graph, dim, facts = case(seed)
        if dim == 0:
            del facts["harmonic_gap"]  # The walk has one more eigenvalue there.
        assert broken_promises(as_graph(graph), dim, QUICK, **facts) == (), seed
        false = {
            name: value + 1 if name in ("cliques", "betti") else value * 1.02
            for name, value in facts.items()
            if value is not None
        }
        found = broken_promises(as_graph(graph), dim, QUICK, **false)
        assert {each.name: each.given for each in found} == false, seed
        for each in found:
            assert each.found == pytest.approx(facts[each.name], 0.01 if each.approximate else 1e-9)


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 100))]
)
def test_a_report_on_true_promises_keeps_its_guarantee(seed):
    graph, dim, facts = case(seed)
    del facts["harmonic_gap"]
    found = compile_betti(graph, dim, **facts).resources()
    assert found.to_dict()["broken_promises"] == ()
    assert (found.guarantee is not None) == bool(facts["cliques"])


def test_loose_bounds_and_a_copied_gap_are_kept():
    gap = float(run("betti karate --dim 1 --with-gap").split()[-1])
    for promises in ({"betti": 3, "gap": 0.1}, {"gap": gap}, {"gap": gap + 1e-7}):
        assert broken_promises(as_graph("karate"), 1, QUICK, **promises) == ()


def test_the_harmonic_mean_is_bounded_by_the_plain_one_if_the_spectrum_is_too_large(monkeypatch):
    monkeypatch.setattr("tda_circuits.classical.spectrum.bounds._MOST_DENSE_ORDER", 1)
    [broken] = broken_promises(as_graph(nx.cycle_graph(5)), 1, QUICK, harmonic_gap=3)
    assert broken.found == pytest.approx(np.mean(2 - 2 * np.cos(2 * np.pi * np.arange(1, 5) / 5)))


def test_a_guess_for_a_circuit_that_counts_may_be_a_tenth_off():
    def broken(cliques):
        compiled = compile_betti(nx.cycle_graph(20), 1, cliques=cliques, count_cliques=True)
        return [each.found for each in compiled.resources().broken_promises]

    assert (broken(19), broken(17)) == ([], [20])


@pytest.mark.parametrize(
    ("flags", "name", "given", "found"),
    [
        ("--cliques 40", "cliques", 40, 78),
        ("--cliques 0", "cliques", 0, 78),
        ("--gap 5", "gap", 5, 0.4685252267),
        ("--betti 20", "betti", 20, 9),
    ],
)
def test_estimate_counts_but_claims_nothing(flags, name, given, found):
    report = json.loads(run(f"estimate karate --dim 1 {flags} --json"))
    [broken] = report["broken_promises"]
    assert (broken["name"], broken["given"], broken["found"]) == (name, given, pytest.approx(found))
    assert (report["toffoli"] > 0) == (given > 0)
    assert report["guarantee"] is report["terms"][0]["guarantee"] is None
    assert report["plan"] is None or report["plan"]["guaranteed_range"] is None
    text = run(f"estimate karate --dim 1 {flags}")
    assert text.startswith(f"The promise --{name} {given}")
    assert "failure probability" not in text and "Holds for" not in text
    assert "The graph has no clique" not in text


def test_the_printed_table_shows_that_there_is_no_guarantee():
    table = compile_betti(nx.cycle_graph(4), 1, gap=3).resources().to_latex()
    printed = [line for line in table.splitlines() if not line.startswith("%")]
    assert any("No guarantee" in line for line in printed)
    assert not any("Failure probability" in line for line in printed)


@pytest.mark.slow
def test_simulate_gives_no_interval():
    line = "simulate karate --dim 1 --cliques 40 --seed 1"
    text, report = run(line), json.loads(run(f"{line} --json"))
    assert text.startswith("The promise --cliques 40 is false: the number of cliques is 78.")
    assert "Guaranteed" not in text and "interval" not in text
    assert (report["confidence"], report["guaranteed_range"], report["exact"]) == (0, None, 9)


def test_simulate_checks_with_the_full_limits(monkeypatch):
    monkeypatch.setattr("tda_circuits.classical.promises._QUICK_SIMPLICES", 1)
    compiled = compile_betti(nx.cycle_graph(5), 1, gap=2, rel_error=0.4)
    assert compiled.resources().broken_promises == ()
    [broken] = compiled.simulate(seed=0).broken_promises
    assert broken.found == pytest.approx(2 - 2 * np.cos(2 * np.pi / 5))


def test_verify_says_that_right_gates_are_not_enough():
    found = compile_betti(nx.cycle_graph(4), 1, gap=3, rel_error=0.4).verify()
    assert found.passed and [each.found for each in found.broken_promises] == [pytest.approx(2)]
    assert str(found).startswith("The promise `gap=3.0` is false")


def test_a_refusal_gives_the_true_value():
    with refused(InputError, "cannot exceed the 5 cliques.* the number of cliques is 78"):
        compile_betti("karate", 1, cliques=5)


@pytest.mark.slow
def test_a_count_that_is_out_of_reach_is_checked_by_samples():
    graph = nx.gnp_random_graph(60, 0.5, seed=1)
    true = sum(len(clique) == 5 for clique in nx.enumerate_all_cliques(graph))
    tiny = Limits(simplices=1)
    assert broken_promises(as_graph(graph), 4, tiny, cliques=true) == ()
    [broken] = broken_promises(as_graph(graph), 4, tiny, cliques=3 * true)
    assert broken.approximate and broken.found == pytest.approx(true, 0.2)


@pytest.mark.slow
def test_the_classical_methods_claim_nothing_from_a_false_gap():
    graph = nx.cycle_graph(5)  # Its gap is 1.382.
    sampled = sample_betti(as_graph(graph), 1, gap=1.39, samples=20_000)
    assert sampled.is_upper_estimate and sampled.broken_promises[0].name == "gap"
    bounds = bound_betti(graph, 1, gap=1.39, abs_error=3)
    assert (bounds.gap, bounds.cutoff, bounds.broken_promises[0].name) == (None, 1.39, "gap")
    assert str(bounds).startswith("The promise")
    with refused(InputError, "the Laplacian's gap is 1.38"):
        bound_betti(graph, 1, gap=3)
