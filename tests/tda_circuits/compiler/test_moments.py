"""Estimation by moments: its circuits, its guarantee and its limits."""

import pickle
import random

import cirq
import networkx as nx
import numpy as np
import pytest
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value

from tda_circuits import InputError, LimitError, compile_betti, forecast
from tda_circuits.compiler.methods.support import moment_limits
from tests import reference
from tests.refusals import refused

HOUSE = nx.house_graph()
SMALL = [(graph, dim) for graph in reference.small_graphs(6, connected=True) for dim in range(3)]
SAMPLE = set(random.Random(0).sample(range(len(SMALL)), 8))


def by_moments(graph, dim=1, **options):
    return compile_betti(graph, dim, estimation="moments", **options)


def cnots_of(circuit):
    sizes = [len(each.qubits) for each in circuit[:-1].all_operations()]
    assert max(sizes) <= 2
    return sizes.count(2)


def chance_by_cirq(graph, circuit):
    qubits = sorted(circuit.all_qubits())
    state = circuit[:-1].final_state_vector(qubit_order=qubits[::-1], dtype=complex)
    chances = (abs(state) ** 2).reshape(-1, 1 << len(graph)).sum(axis=0)
    return sum(chance for x, chance in enumerate(chances) if reference.is_clique(graph, x))


@pytest.mark.parametrize(
    ("graph", "dim", "most_cnots"),
    [(nx.cycle_graph(4), 1, 12), (nx.cycle_graph(5), 1, 35), (nx.octahedral_graph(), 2, 43)],
)
def test_the_smallest_graphs_take_a_qubit_for_each_vertex(graph, dim, most_cnots):
    compiled = by_moments(graph, dim, exact=True)
    report, experiments = compiled.resources(), compiled.experiments()
    assert {len(each.circuit.all_qubits()) for each in experiments} == {report.qubits, len(graph)}
    assert report.qubits == len(graph)
    assert max(cnots_of(each.circuit) for each in experiments) == report.cnots <= most_cnots
    assert (report.circuits, report.plan.method) == (len(experiments), "moments")
    assert report.shots == sum(each.repetitions for each in experiments)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_each_circuit_measures_its_chebyshev_moment(seed):
    [graph], dim = reference.random_graphs(1, [5, 6, 7], seed), seed % 3
    experiments = by_moments(graph, dim, abs_error=0.1).experiments()
    assert experiments
    for each in [*experiments[:: len(experiments) // 5 + 1], experiments[-1]]:
        wanted = reference.clique_chance(graph, each.clique, each.steps)
        assert chance_by_cirq(graph, each.circuit) == pytest.approx(wanted, abs=2e-3)


def test_a_clique_test_on_ancillas_gives_the_same_moments(monkeypatch):
    monkeypatch.setattr("tda_circuits.compiler.methods.support.sign_fitting._MOST_STRINGS", 0)
    graph = nx.wheel_graph(8)
    compiled = by_moments(graph, exact=True)
    last = compiled.experiments()[-1]
    assert last.steps > 3 and 8 < len(last.circuit.all_qubits()) == compiled.resources().qubits
    assert cnots_of(last.circuit) == compiled.resources().cnots
    wanted = reference.clique_chance(graph, last.clique, last.steps)
    assert chance_by_cirq(graph, last.circuit) == pytest.approx(wanted, abs=2e-3)
    assert compiled.verify().passed


@pytest.mark.parametrize(
    ("graph", "dim"),
    [
        *(
            pytest.param(*case, marks=[] if place in SAMPLE else pytest.mark.long)
            for place, case in enumerate(SMALL)
        ),
        *(
            pytest.param(graph, dim, marks=pytest.mark.slow if dim == 1 else pytest.mark.long)
            for graph in (nx.cubical_graph(), nx.petersen_graph())
            for dim in range(3)
        ),
    ],
)
def test_plain_cirq_finds_the_betti_number(graph, dim):
    found = by_moments(graph, dim, exact=True, failure=1e-4).run(cirq.Simulator(seed=1))
    assert found.estimate == reference.betti(graph, dim)
    assert found.interval == (found.estimate, found.estimate)


@pytest.mark.parametrize(
    ("graph", "dim", "betti"),
    [
        (nx.empty_graph(1), 0, 1),
        (nx.empty_graph(3), 0, 3),
        (nx.complete_graph(4), 1, 0),  # Its gap is n.
        (nx.complete_graph(3), 2, 0),
        (nx.path_graph(3), 2, 0),  # It has no clique.
    ],
)
def test_the_extreme_graphs_run_and_verify(graph, dim, betti):
    compiled = by_moments(graph, dim, exact=True)
    assert compiled.run(cirq.Simulator(seed=0)).estimate == betti
    assert compiled.simulate(seed=0).estimate == betti
    assert compiled.verify().passed


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.long) for s in range(1, 30))]
)
def test_twelve_vertices_take_at_most_twenty_qubits(seed):
    graph = nx.gnp_random_graph(12, 0.5 + seed % 10 / 20, seed)
    assert 12 <= by_moments(graph, 1 + seed % 3, exact=True).resources().qubits <= 20


@pytest.mark.parametrize(
    "options", [{"exact": True}, {"rel_error": 0.2}, {"normalised_error": 0.05}], ids=str
)
def test_the_guarantee_holds_on_the_worst_spectrum(options):
    """By Hoeffding's inequality, from the coefficients that the host sums with."""
    compiled = by_moments(HOUSE, failure=0.01, **options)
    plan, jobs = compiled.resources().plan, compiled._compilation.run.method.jobs
    circuits = [(job.about, job.repetitions) for job in jobs(compiled._compilation.run)]
    coefficients = {about["steps"]: about["coefficient"] for about, _ in circuits}
    coefficients[0] = 1 - sum(map(abs, coefficients.values()))
    angles = np.arccos(np.sqrt(np.linspace(reference.reduced_gap(HOUSE, 2), 5, 2000) / 5))
    leak = abs(sum(c * np.cos(2 * t * angles) for t, c in coefficients.items())).max()
    ranges = sum(4 * about["coefficient"] ** 2 / times for about, times in circuits)
    for betti in plan.guaranteed_range:
        room = (plan.abs_error or plan.rel_error * betti) - leak * (6 - betti)
        assert room > 0 and 2 * np.exp(-2 * room**2 / ranges) <= 0.01


def test_the_whole_run_is_counted_as_qualtran_counts_it():
    compiled = by_moments(nx.wheel_graph(6), exact=True)
    report, cost = compiled.resources(), get_cost_value(compiled.bloq, QECGatesCost())
    assert report.toffoli == cost.toffoli + cost.and_bloq == report.plan.predicted_toffoli
    assert report.fault_tolerant_qubits == get_cost_value(compiled.bloq, QubitCount()) > 6
    assert report.qdk_logical_counts["numQubits"] == report.fault_tolerant_qubits
    assert f"Logical qubits & ${report.fault_tolerant_qubits}$" in report.to_latex()
    parts = (report.stages[name] for name in ("dirac", "reflect", "odd_reflect"))
    assert sum(each.toffoli * each.calls for each in parts) == report.toffoli
    assert "Native circuits" in str(report)
    assert pickle.loads(pickle.dumps(compiled)) == compiled


def test_a_reduced_graph_runs_in_the_users_names():
    graph = nx.Graph([*zip("abcd", "bcda", strict=True), ("a", "e"), ("e", "f")])
    compiled = by_moments(graph, exact=True, reduce=True)
    assert {frozenset(each.clique) for each in compiled.experiments()} == {
        frozenset(edge) for edge in ("ab", "bc", "cd", "da")
    }
    assert compiled.run(cirq.Simulator(seed=0)).estimate == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "dim", "options", "words"),
    [
        ("multipartite:16,16", 15, {}, "256 qubits"),
        ("multipartite:4,8", 7, {}, "at least 65,536 different circuits"),
        (HOUSE, 1, {"gap": 1e-9}, "different circuits"),
        (HOUSE, 1, {"abs_error": 1e-6}, "shots, past its limit"),
    ],
)
def test_a_large_task_is_refused_with_the_method_to_use(graph, dim, options, words):
    with refused(LimitError, f"{words}.*use --estimation amplitude"):
        by_moments(graph, dim, **options)


def test_too_many_gates_are_refused(monkeypatch):
    in_all = sum(cnots_of(each.circuit) for each in by_moments(HOUSE).experiments())
    monkeypatch.setattr(moment_limits, "MOST_CNOTS", in_all - 1)
    with refused(LimitError, f"{in_all:,} CNOTs in all"):
        by_moments(HOUSE)


def test_what_it_cannot_do_is_refused_by_name():
    with refused(InputError, "has more than 5 cliques.*correct --cliques"):
        by_moments(HOUSE, cliques=5)
    with refused(LimitError, "the least is 5"):
        by_moments(HOUSE, max_qubits=4)
    with refused(InputError, "--estimation moments needs the graph itself"):
        forecast("multipartite:2,2", estimation="moments")
    with refused(InputError, "experiments"):
        by_moments(HOUSE).to_cirq()
    with refused(InputError, "decode_shots"):
        by_moments(HOUSE).decode([])
