"""`experiments` and `run`, on Cirq's and Qiskit's own samplers and devices."""

import io
import random
import subprocess
import sys

import cirq
import networkx as nx
import numpy as np
import pytest
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from rich.console import Console

from tda_circuits import InputError, LimitError, compile_betti, compiled_betti
from tda_circuits.devices.qiskit_sampler import QiskitBatches
from tests import reference
from tests.refusals import refused

SMALL = [(graph, dim) for graph in reference.small_graphs(6) for dim in range(len(graph))]
SAMPLE = set(random.Random(1).sample(range(len(SMALL)), 6))
STAR = nx.relabel_nodes(nx.star_graph(4), cirq.LineQubit)


@pytest.fixture(scope="module")
def house():
    """Its one loop is not what pure noise gives."""
    return compile_betti(nx.house_graph(), 1, exact=True, estimation="moments")


def outcomes(circuit):
    """The chance of each measured string."""
    measured = circuit[-1].operations[0].qubits
    order = [*measured, *sorted(circuit.all_qubits() - {*measured})]
    state = circuit[:-1].final_state_vector(qubit_order=order, dtype=complex)
    return (abs(state) ** 2).reshape(1 << len(measured), -1).sum(axis=1)


@pytest.mark.parametrize(
    ("device", "gateset"),
    [
        ("line", None),
        (STAR, None),
        pytest.param("line", cirq.SqrtIswapTargetGateset(), marks=pytest.mark.slow),
        pytest.param(None, cirq.CZTargetGateset(), marks=pytest.mark.slow),
    ],
)
def test_a_fitted_circuit_measures_the_same_strings(house, device, gateset):
    plain, fitted = house.experiments()[-1], house.experiments(device=device, gateset=gateset)[-1]
    assert outcomes(fitted.circuit) == pytest.approx(outcomes(plain.circuit), abs=1e-6)
    pairs = [each.qubits for each in fitted.circuit.all_operations() if len(each.qubits) == 2]
    couplers = nx.path_graph(cirq.LineQubit.range(5)) if device == "line" else device
    assert couplers is None or all(couplers.has_edge(*pair) for pair in pairs)
    assert gateset is None or gateset.validate(fitted.circuit)


@pytest.mark.slow
def test_a_noisy_google_device_finds_the_loop(house):
    import cirq_google

    device = cirq_google.engine.create_device_from_processor_id("willow_pink")
    properties = cirq_google.engine.load_device_noise_properties("willow_pink")
    noise = cirq_google.NoiseModelFromGoogleNoiseProperties(properties)
    found = house.run(cirq.DensityMatrixSimulator(noise=noise, seed=1), device=device)
    assert (found.estimate, found.noise_only) == (1, 2) and found.dropped > 0
    with refused(InputError, "The device refuses the circuit"):
        house.experiments(device=device, gateset=cirq.SqrtIswapTargetGateset())


def noisy_aer():
    from qiskit_aer.noise import NoiseModel, depolarizing_error
    from qiskit_aer.primitives import SamplerV2

    model = NoiseModel()
    model.add_all_qubit_quantum_error(depolarizing_error(0.01, 2), ["cx", "cz"])
    return SamplerV2(seed=1, options={"backend_options": {"noise_model": model}})


def backend_on_a_line():
    from qiskit.providers.fake_provider import GenericBackendV2

    line = [[a, b] for a in range(5) for b in range(5) if abs(a - b) == 1]
    backend = GenericBackendV2(5, coupling_map=line, seed=1)
    return BackendSamplerV2(backend=backend, options={"seed_simulator": 1})


@pytest.mark.slow
@pytest.mark.parametrize("sampler", [noisy_aer, backend_on_a_line])
def test_a_noisy_qiskit_sampler_finds_the_loop(house, sampler):
    found = house.run(sampler())
    assert found.estimate == 1 and found.dropped > 0


@pytest.mark.parametrize(
    "sampler",
    [
        lambda: StatevectorSampler(seed=1),
        pytest.param(noisy_aer, marks=pytest.mark.slow),
        pytest.param(backend_on_a_line, marks=pytest.mark.slow),
    ],
)
def test_a_seeded_qiskit_sampler_gives_independent_shots_that_repeat(sampler):
    qubit, given = cirq.LineQubit(0), sampler()
    coin = cirq.Circuit(cirq.H(qubit), cirq.measure(qubit, key="readout"))

    def tosses():
        batches = QiskitBatches(given)
        results = [*batches.send([coin, coin], 64), *batches.send([coin], 64)]
        return [each.join_data().array.tobytes() for each in results]

    assert len(set(tosses())) == 3 and tosses() == tosses()


@pytest.mark.parametrize("estimation", ["moments", "shots"])
def test_both_methods_run_on_both_libraries(estimation):
    compiled = compile_betti(
        nx.complete_bipartite_graph(2, 3), 1, exact=True, estimation=estimation
    )
    for sampler in (cirq.Simulator(seed=1), StatevectorSampler(seed=1)):
        found = compiled.run(sampler)
        assert (found.estimate, found.shots) == (2, compiled.resources().shots)


def test_qiskits_own_list_of_results_decodes():
    from qiskit import qasm2

    compiled = compile_betti(nx.cycle_graph(4), 1, exact=True, estimation="moments")
    pubs = [
        (qasm2.loads(each.circuit.to_qasm()), None, each.repetitions)
        for each in compiled.experiments()
    ]
    results = StatevectorSampler(seed=np.random.default_rng(0)).run(pubs).result()
    assert compiled.decode_shots(results).estimate == 1


def test_circuits_go_in_batches_under_a_progress_bar(house, monkeypatch):
    class Recording(cirq.Simulator):
        def run_batch(self, programs, params_list=None, repetitions=1):
            sizes.append(len(programs))
            return super().run_batch(programs, params_list, repetitions)

    sizes, screen = [], io.StringIO()
    terminal = Console(file=screen, force_terminal=True, force_interactive=True)
    monkeypatch.setattr(compiled_betti, "Console", lambda stderr: terminal)
    assert house.run(Recording(seed=1), batch_size=4).estimate == 1
    assert sizes == [4, 2] * 4 and "Running circuits" in screen.getvalue()
    screen.truncate(0)
    house.run(cirq.Simulator(seed=1), progress=False)
    assert not screen.getvalue()


@pytest.mark.parametrize(
    ("graph", "dim"),
    [
        pytest.param(*case, marks=[] if place in SAMPLE else pytest.mark.long)
        for place, case in enumerate(SMALL)
        if reference.cliques(case[0], case[1] + 1)
    ],
)
def test_the_narrowest_shot_of_six_vertices_fits_plain_cirq(graph, dim):
    compiled = compile_betti(graph, dim, exact=True, estimation="shots", minimise="qubits")
    [experiment] = compiled.experiments()
    assert len(experiment.circuit.all_qubits()) <= 20


def test_the_narrowest_shot_of_the_pentagon_runs_and_verifies():
    compiled = compile_betti(
        nx.cycle_graph(5), 1, exact=True, estimation="shots", minimise="qubits"
    )
    assert len(compiled.to_cirq("shot", native=True).all_qubits()) <= 13
    assert compiled.run(cirq.Simulator(seed=1)).estimate == 1
    assert compiled.verify().passed and compiled.simulate(seed=1).success_probability >= 0.95


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"sampler": "simulator"}, "The sampler is a str"),
        ({"sampler": cirq.Simulator}, "such as `cirq.Simulator"),
        ({"batch_size": 0}, "`batch_size` is 0"),
        ({"device": "ring"}, "which qubits are coupled"),
        ({"device": nx.path_graph(9)}, "which qubits are coupled"),
        ({"device": nx.path_graph(cirq.LineQubit.range(4))}, "needs 5 connected qubits"),
        ({"gateset": "cz"}, "`gateset` is 'cz'"),
    ],
)
def test_a_bad_argument_is_refused(house, arguments, words):
    with refused(InputError, words):
        house.run(**{"sampler": cirq.Simulator(), **arguments})


def test_what_no_sampler_could_run_is_refused():
    with refused(InputError, "use --estimation moments or --estimation shots"):
        compile_betti(nx.cycle_graph(4), 1).experiments()
    with refused(LimitError, "`cirq.DensityMatrixSimulator` holds about 15"):
        compile_betti(nx.star_graph(16), 1, estimation="moments").run(cirq.DensityMatrixSimulator())
    with refused(LimitError, "shots, past the limit"):
        compile_betti(nx.cycle_graph(4), 1, abs_error=3e-4, estimation="moments").run(
            cirq.Simulator()
        )


@pytest.mark.slow
def test_qiskit_is_not_imported_for_cirq():
    code = (
        "import sys, cirq, tda_circuits\n"
        "compiled = tda_circuits.compile_betti('multipartite:2,2', 1, estimation='moments')\n"
        "compiled.run(cirq.Simulator())\n"
        "sys.exit('qiskit' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-W", "ignore", "-c", code]).returncode == 0
