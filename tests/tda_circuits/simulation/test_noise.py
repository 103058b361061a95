"""`simulate` for moments, and with noise, against Cirq's own channels and samples."""

import json

import cirq
import networkx as nx
import numpy as np
import pytest
from typer.testing import CliRunner

from tda_circuits import InputError, LimitError, compile_betti
from tda_circuits.cli.app import app
from tda_circuits.devices.experiments import jobs_of, native_job
from tda_circuits.simulation.depolarising import noisy_outcomes
from tests import reference
from tests.refusals import refused

HOUSE = nx.house_graph()
FIVE = [g for g in reference.small_graphs(5, connected=True) if len(g) == 5 and g.size() < 10]


def by_moments(graph, dim=1, **options):
    return compile_betti(graph, dim, estimation="moments", **options)


def with_errors(circuit, rate):
    error = cirq.depolarize(rate, n_qubits=2)
    return cirq.Circuit(
        [each, error.on(*each.qubits)] if len(each.qubits) == 2 else each
        for each in circuit.all_operations()
    )


def test_the_distribution_has_the_mean_and_the_spread_of_the_dense_moments():
    compiled = by_moments(HOUSE, abs_error=0.5)
    run, jobs = compiled.simulate(seed=0), jobs_of(compiled._compilation)
    coefficients = np.array([job.about["coefficient"] for job in jobs])
    chances = [
        reference.clique_chance(HOUSE, job.about["clique"], job.about["steps"]) for job in jobs
    ]
    moments = 2 * np.array(chances) - 1
    mean = 6 - abs(coefficients).sum() + coefficients @ moments
    variance = coefficients**2 @ ((1 - moments**2) / [job.repetitions for job in jobs])
    assert run.estimates @ run.probabilities == pytest.approx(mean, abs=1e-3)
    assert (run.estimates - mean) ** 2 @ run.probabilities == pytest.approx(variance, rel=0.01)
    noiseless = compiled.simulate(seed=0, noise=0)
    assert noiseless.estimates @ noiseless.probabilities == pytest.approx(mean, abs=1e-3)
    assert noiseless.dropped == 0 and noiseless.noise_only == run.noise_only


def test_the_noise_is_cirqs_depolarising_channel_after_each_two_qubit_gate():
    compiled = by_moments(nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3)]), exact=True)
    cliques = compiled.resources().cliques
    jobs, experiments = jobs_of(compiled._compilation), compiled.experiments()
    found = noisy_outcomes([native_job(job) for job in jobs[1::cliques]], 4, 0.03, 10**9)
    noisy = with_errors(experiments[1::cliques][-1].circuit[:-1], 0.03)
    order = cirq.LineQubit.range(4)[::-1]
    density = cirq.DensityMatrixSimulator().simulate(noisy, qubit_order=order).final_density_matrix
    assert len(found) > 2 and found[-1] == pytest.approx(density.diagonal().real, abs=1e-5)


@pytest.mark.slow
def test_every_graph_on_five_vertices_survives_an_error_of_one_percent():
    runs = [by_moments(graph, exact=True).simulate(seed=1, noise=0.01) for graph in FIVE]
    assert [run.estimate for run in runs] == [reference.betti(graph, 1) for graph in FIVE]
    assert len(runs) == 20 and min(run.success_probability for run in runs) > 0.99
    assert sum(run.noise_only == run.exact for run in runs) == 3


def test_a_machine_that_always_errs_gives_the_answer_of_pure_noise():
    run = by_moments(HOUSE, abs_error=0.3).simulate(seed=1, noise=15 / 16)
    assert run.estimates @ run.probabilities == pytest.approx(run.noise_only, abs=1e-3)
    assert run.dropped > 0 and run.guaranteed_range is None


@pytest.mark.slow
def test_noisy_shots_have_the_mean_of_cirqs_own_samples():
    compiled = compile_betti(nx.path_graph(3), 1, abs_error=0.3, estimation="shots")
    circuit, run = compiled.experiments()[0].circuit, compiled.simulate(seed=1, noise=0.02)
    noisy = with_errors(circuit[:-1], 0.02) + circuit[-1]
    found = compiled.decode_shots(cirq.DensityMatrixSimulator(seed=1).run(noisy, repetitions=10**5))
    assert run.estimates @ run.probabilities == pytest.approx(found.estimate, rel=0.05)
    assert found.estimate > 0.1 and found.dropped > 0


def test_the_command_runs_with_noise(tmp_path):
    line = "simulate multipartite:2,2 --dim 1 --exact --estimation moments --noise 0.01 --seed 1"
    report = json.loads(CliRunner().invoke(app, [*line.split(), "--json"]).stdout)
    assert (report["estimate"], report["noise_only"], report["noise"]) == (1, 1, 0.01)
    printed = CliRunner().invoke(app, [*line.split(), "--plot", f"{tmp_path}/run.png"]).stdout
    assert "Pure noise would give 1" in printed and "sampling error alone" in printed
    assert (tmp_path / "run.png").exists()


@pytest.mark.parametrize("noise", [-0.1, 2, float("nan"), "0.1", True])
def test_a_noise_that_is_no_probability_is_refused(noise):
    with refused(InputError, "--noise is"):
        by_moments(HOUSE).simulate(noise=noise)


def test_what_does_not_fit_is_refused():
    with refused(InputError, "use --estimation moments"):
        compile_betti(HOUSE, 1).simulate(noise=0.01)
    with refused(LimitError, "density matrices of 17 qubits"):
        by_moments(nx.star_graph(16)).simulate(noise=0.01)
    with refused(LimitError, "raise --max-memory"):
        by_moments(nx.star_graph(16)).simulate(max_memory=10**6)
    with refused(LimitError, "too long; use --estimation amplitude"):
        by_moments(nx.complete_graph(30), 0).simulate()


def test_the_threads_change_no_result_and_a_bad_number_is_refused():
    line = "simulate multipartite:2,3 --dim 2 --estimation moments --seed 1 --json --threads"
    one, two, none = (CliRunner().invoke(app, [*line.split(), count]) for count in "120")
    assert json.loads(one.stdout) == json.loads(two.stdout)
    assert none.exit_code == 2 and "--threads is 0" in none.stderr
