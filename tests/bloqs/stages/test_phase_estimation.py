import math

import cirq
import numpy as np
import pytest
from attrs import frozen
from qualtran import BloqBuilder
from qualtran._infra.gate_with_registers import get_named_qubits
from qualtran.bloqs.basic_gates import Hadamard, OnEach, Ry
from qualtran.bloqs.mcmt import MultiControlX
from qualtran.resource_counting import QECGatesCost, get_cost_value
from scipy import special

from bloqs.core.counting import calls_to
from bloqs.core.stage import Stage
from bloqs.parts import kaiser_window
from bloqs.parts.kaiser import narrowest_interval
from bloqs.parts.kaiser_window import KaiserWindow
from bloqs.stages.phase_estimation import AmplitudeEstimation
from tests.harness import dense, marginal, sparse


@frozen
class Coin(Stage):
    angle: float

    @property
    def shapes(self):
        return {"flag": ()}

    def build(self, c, flag):
        c.call(Ry(2 * self.angle), q=flag)


@frozen
class BothOnes(Stage):
    @property
    def shapes(self):
        return {"pair": (2,), "flag": ()}

    def build(self, c, pair, flag):
        c.h(*pair)
        c.ccx(*pair, flag)


def transform(window, angle, heights=None):
    """The readout distribution, from the Fourier transform of the window."""
    half = np.repeat(window.heights.amplitudes if heights is None else heights, 2**window.run_bits)
    whole, powers = np.concatenate([half[::-1], half]), np.arange(-len(half), len(half))
    size, total = 1 << window.phase_bits, 0
    for sign in (1, -1):
        padded = np.zeros(size, complex)
        padded[powers] = whole * np.exp(2j * sign * angle * powers) / np.linalg.norm(whole)
        total = total + abs(np.fft.fft(padded)) ** 2 / size / 2
    return total


def distribution(run, estimation):
    weights = marginal(run(estimation), "readout")
    return np.array([weights.get(y, 0) for y in range(1 << estimation.window.phase_bits)])


@pytest.mark.parametrize("angle", [0, 0.3, math.pi / 2 - 0.3, math.pi / 2])
@pytest.mark.parametrize(("steps", "run_bits"), [(0, 0), (1, 0), (5, 0), (8, 0), (11, 2)])
def test_distribution_is_the_kaiser_windows_transform(angle, steps, run_bits):
    window = KaiserWindow.design(steps, 0.8, 30, run_bits)
    blocks = (steps + 1) >> run_bits
    kaiser = special.i0(0.8 * np.pi * np.sqrt(1 - ((np.arange(blocks) + 0.5) / blocks) ** 2))
    estimation = AmplitudeEstimation(Coin(angle), window)
    assert distribution(sparse, estimation) == pytest.approx(
        transform(window, angle, kaiser), abs=1e-8
    )
    assert calls_to(Coin(angle), estimation) == estimation.calls == 2 * steps + 1


def test_in_cirq(monkeypatch):
    monkeypatch.setattr(kaiser_window, "PADDING_BITS", 1)
    window = KaiserWindow.design(2, 0.71, 4)
    estimation = AmplitudeEstimation(BothOnes(), window)
    assert distribution(dense, estimation) == pytest.approx(
        transform(window, math.pi / 6), abs=1e-9
    )


@pytest.mark.parametrize(
    ("error", "failure"), [(0.4, 0.05), (0.05, 0.05), (0.002, 0.05), (0.03, 1e-6), (0.02, 0.6)]
)
def test_the_shortest_window_keeps_its_promise_without_slack(error, failure):
    window = KaiserWindow.shortest(error, failure)
    readings = np.arange(1 << window.phase_bits)
    angles = np.pi * np.minimum(readings, len(readings) - readings) / len(readings)
    misses = [
        transform(window, angle)[abs(angles - angle) > error].sum()
        for angle in 0.8 + np.linspace(0, np.pi / len(readings), 23)
    ]
    assert failure / 3 < max(misses) <= failure


def test_the_narrowest_interval_at_failure_one_in_twenty():
    alpha, product = narrowest_interval(0.05)
    assert (alpha, product) == pytest.approx((0.718, 2.56), abs=0.02)


def test_decoding_tells_an_amplitude_from_its_complement():
    for angle in (0.3, math.pi / 2 - 0.3):
        estimation = AmplitudeEstimation.within(Coin(angle), 0.1, 0.05)
        size = estimation.window.phase_bits
        near = [
            weight
            for y, weight in marginal(sparse(estimation), "readout").items()
            if abs(estimation.decode([y >> bit & 1 for bit in range(size)]) - angle) <= 0.1
        ]
        assert sum(near) >= 0.95


@pytest.mark.slow
def test_any_qualtran_bloq_can_be_the_preparation(monkeypatch):
    monkeypatch.setattr(kaiser_window, "PADDING_BITS", 1)
    bb = BloqBuilder()
    x, hit = bb.add_register("x", 2), bb.add_register("hit", 1)
    x = bb.add(OnEach(2, Hadamard()), q=x)
    controls, hit = bb.add(MultiControlX((1, 1)), controls=bb.split(x), target=hit)
    preparation = bb.finalize(x=bb.join(controls), hit=hit)
    window = KaiserWindow.design(1, 0.72, 4)
    estimation = AmplitudeEstimation(preparation, window, flag="hit")
    assert get_cost_value(estimation, QECGatesCost()).rotation == 0

    manager = cirq.GreedyQubitManager("ancilla", maximize_reuse=True)
    qubits = get_named_qubits(estimation.signature)
    circuit = estimation.on_registers(**qubits)
    gradient = cirq.Circuit(
        [cirq.H(q), cirq.Z(q) ** -(0.5**j)] for j, q in enumerate(qubits["phase_grad"].flat)
    )
    context = cirq.DecompositionContext(manager)
    gates = cirq.decompose(circuit, keep=lambda op: len(op.qubits) < 3, context=context)
    result = cirq.Simulator(seed=1).simulate(gradient + cirq.Circuit(gates))
    readout = result.density_matrix_of(list(qubits["readout"].flat)[::-1])
    assert np.diag(readout).real == pytest.approx(transform(window, math.pi / 6), abs=1e-4)


def test_a_preparation_without_the_flag_is_refused():
    with pytest.raises(ValueError, match="no qubit named 'good'"):
        AmplitudeEstimation.within(Coin(0.1), 0.1, 0.05, flag="good")
