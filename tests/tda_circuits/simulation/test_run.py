import math

import networkx as nx
import numpy as np
import pytest

from bloqs.circuits.betti_circuit import FilteredCliques
from bloqs.parts import kaiser_window
from tda_circuits import InputError, LimitError, compile_betti
from tda_circuits.simulation.distribution import Runner
from tests import reference
from tests.harness import marginal, sparse
from tests.refusals import refused

TWO_PIECES = nx.disjoint_union(nx.path_graph(3), nx.path_graph(2))
SQUARE, PENTAGON, OCTAHEDRON = nx.cycle_graph(4), nx.cycle_graph(5), nx.octahedral_graph()


def simulated(graph, dim, **options):
    return compile_betti(graph, dim, **options).simulate(seed=1)


def assert_right(graph, dim, **options):
    run, exact = simulated(graph, dim, **options), reference.betti(graph, dim)
    assert run.exact == exact
    assert run.success_probability >= 1 - options.get("failure", 0.05)
    if not options.get("count_cliques"):
        tolerance = options.get("abs_error") or options.get("rel_error", 0.05) * exact or 0.5
        inside = run.probabilities[abs(run.estimates - exact) <= tolerance].sum()
        assert inside == pytest.approx(run.success_probability)
    return run


@pytest.mark.parametrize(
    ("graph", "dim", "recipe"),
    [
        *((graph, 1, recipe) for graph in (SQUARE, PENTAGON) for recipe in ("tuned", "paper")),
        *((OCTAHEDRON, 2, recipe) for recipe in ("tuned", "paper")),
        *((TWO_PIECES, 0, recipe) for recipe in ("tuned", "paper")),
        *((nx.wheel_graph(5), 1, recipe) for recipe in ("tuned", "paper")),
        (nx.cycle_graph(7), 1, "tuned"),
        (nx.complete_multipartite_graph(3, 3, 3), 2, "tuned"),
        (nx.petersen_graph(), 1, "tuned"),
        (nx.empty_graph(1), 0, "tuned"),
        (nx.empty_graph(3), 0, "paper"),
    ],
)
def test_the_estimate_is_right(graph, dim, recipe):
    assert_right(graph, dim, recipe=recipe)


@pytest.mark.slow
@pytest.mark.parametrize("recipe", ["tuned", "paper"])
@pytest.mark.parametrize("number", range(1, 53))
def test_every_graph_on_up_to_five_vertices(number, recipe):
    graph = nx.graph_atlas(number)
    for dim in range(len(graph)):
        assert_right(graph, dim, recipe=recipe)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"preparation": "colour-classes"},
        {"preparation": "colour-classes", "clique_test": "edges"},
        {"preparation": "guided-growth"},
        {"dicke": "unary"},
        {"count_cliques": True, "dicke": "unary"},
        {"count_cliques": True, "preparation": "guided-growth"},
        {"abs_error": 0.2},
        {"failure": 1e-4, "rel_error": 0.2},
    ],
    ids=str,
)
@pytest.mark.parametrize("graph", reference.random_graphs(3, [6, 7], seed=8))
def test_each_forced_stage_and_target(graph, options):
    assert_right(graph, 1, **options)


def test_threshold_dicke_and_the_leanest_circuit():
    assert_right(nx.path_graph(3), 1, recipe="paper", dicke="threshold")
    qubits = compile_betti(nx.petersen_graph(), 1).resources().qubits
    assert compile_betti(nx.petersen_graph(), 1, max_qubits=qubits - 10).resources().qubits < qubits
    assert_right(nx.petersen_graph(), 1, max_qubits=qubits - 10)


def test_a_promise_of_half_the_truth_still_gives_the_truth():
    run = assert_right(nx.complete_bipartite_graph(3, 3), 1, betti=2)
    assert run.estimate == pytest.approx(4, rel=0.05)


def test_a_gap_far_too_large_gives_a_visibly_wrong_answer():
    run = simulated(nx.cycle_graph(7), 1, gap=6)
    assert run.success_probability < 0.01
    assert run.estimate > 1.5


def test_a_wrong_clique_count_scales_the_answer_unless_the_circuit_counts():
    graph = nx.disjoint_union(nx.complete_bipartite_graph(3, 4), nx.empty_graph(1))
    options = {"cliques": 13, "dicke": "unary"}
    assert simulated(graph, 1, **options).success_probability < 0.5
    run = assert_right(graph, 1, count_cliques=True, **options)
    assert run.counted_cliques == pytest.approx(12, rel=0.05)


@pytest.mark.parametrize(("cutoff", "counts"), [(0.5, (1, 1)), (2.0, (1, 3))])
def test_a_cutoff_lands_between_its_two_counts(cutoff, counts):
    spectrum = np.linalg.eigvalsh(reference.reduced_laplacian(PENTAGON, 2))
    compiled = compile_betti(PENTAGON, 1, cutoff=cutoff)
    assert compiled.resources().count_range == counts == (1, (spectrum <= cutoff).sum())
    run = compiled.simulate(seed=1)
    assert run.accepted == pytest.approx((0.95 * counts[0], 1.05 * counts[1]))
    assert run.success_probability >= 0.95


def test_a_cutoff_counts_the_eigenvalues_in_its_passband():
    filter_ = compile_betti(PENTAGON, 1, cutoff=2.0).stages["filter"]
    plan = compile_betti(PENTAGON, 1, cutoff=2.0).resources().plan
    phase = math.asin(math.sqrt(plan.passband / 5))
    response = filter_.weights.amplitudes**2 @ np.cos(2 * phase * np.arange(filter_.weights.length))
    assert 1 - plan.error_shares["passband"] * 0.05 <= response**2 < 1


@pytest.mark.parametrize("options", [{}, {"recipe": "paper"}, {"count_cliques": True}], ids=str)
def test_the_whole_circuit_gives_the_same_distribution(options, monkeypatch):
    monkeypatch.setattr(kaiser_window, "PADDING_BITS", 2)
    compiled = compile_betti(SQUARE, 1, rel_error=0.9, failure=0.3, **options)
    quick, whole = compiled.simulate(seed=3), compiled.simulate(seed=3, gates=True)
    assert whole.shortcuts == ("phase-gradient",)
    assert whole.probabilities == pytest.approx(quick.probabilities, abs=1e-10)
    assert whole.estimate == quick.estimate


@pytest.mark.parametrize(
    "options", [{"dicke": "unary"}, {"preparation": "colour-classes"}], ids=str
)
def test_dropping_failures_and_parting_the_cliques_changes_nothing(options):
    compiled = compile_betti(PENTAGON, 1, **options)
    filtered = FilteredCliques(compiled.stages["amplify"], compiled.stages["filter"])
    whole = marginal(sparse(filtered), "flag")[1]
    assert Runner(compiled._compilation.run, False, 10**9).flag_probability(
        filtered
    ) == pytest.approx(whole, abs=1e-12)


@pytest.mark.parametrize(
    "options",
    [{"preparation": "colour-classes"}, {"preparation": "guided-growth"}, {"dicke": "unary"}],
    ids=str,
)
def test_the_inverse_survives_the_strings_that_only_the_whole_circuit_meets(options, monkeypatch):
    monkeypatch.setattr(kaiser_window, "PADDING_BITS", 2)
    compiled = compile_betti(PENTAGON, 1, rel_error=0.9, failure=0.3, **options)
    quick, whole = compiled.simulate(seed=3), compiled.simulate(seed=3, gates=True)
    assert whole.probabilities == pytest.approx(quick.probabilities, abs=1e-10)


def test_decode_reads_the_bits_as_the_simulation_does():
    compiled = compile_betti(SQUARE, 1)
    size = compiled.resources().plan.estimation.phase_bits
    estimates = compiled.simulate(seed=0).estimates
    for reading in (0, 777, 2**size - 777):
        bits = [reading >> position & 1 for position in range(size)]
        assert compiled.decode(bits) == pytest.approx(estimates[min(reading, 2**size - reading)])
    with refused(InputError, f"{size} bits"):
        compiled.decode([0, 1])


def test_seeds_repeat_and_intervals_cover():
    compiled = compile_betti(SQUARE, 1, rel_error=0.2)
    runs = [compiled.simulate(seed=seed) for seed in range(20)]
    assert compiled.simulate(seed=4) == runs[4]
    assert len({run.estimate for run in runs}) > 10
    assert sum(run.interval[0] <= 1 <= run.interval[1] for run in runs) >= 17


@pytest.mark.parametrize(
    ("graph", "arguments", "cure"),
    [
        ("multipartite:320,2", {}, "tens of thousands of cliques"),
        (nx.petersen_graph(), {"max_memory": 10**5}, "would fit"),
        (nx.cycle_graph(14), {"gates": True}, "without --gates"),
    ],
)
def test_a_run_that_would_not_fit_is_refused(graph, arguments, cure):
    with refused(LimitError, cure):
        compile_betti(graph, 1).simulate(seed=0, **arguments)


@pytest.mark.parametrize("noise", [None, 0.01])
@pytest.mark.parametrize(("size", "cure"), [("4GB", "number of bytes"), (0, "positive size")])
def test_a_limit_on_memory_that_is_no_size_is_refused(size, cure, noise):
    compiled = compile_betti(nx.cycle_graph(4), 1, estimation="moments", exact=True)
    with refused(InputError, f"--max-memory is {size!r}; give a {cure}"):
        compiled.simulate(max_memory=size, noise=noise)


def test_memory_may_have_no_limit():
    compiled = compile_betti(nx.cycle_graph(4), 1)
    assert compiled.simulate(1, max_memory=float("inf")) == compiled.simulate(1)


def test_a_preparation_with_too_many_seeds_is_named():
    with refused(LimitError, "the preparation takes 2"):
        simulated(nx.petersen_graph(), 1, dicke="threshold")
