import numpy as np
import pytest
from qualtran.bloqs.rotations.phase_gradient import PhaseGradientState

from bloqs.parts.fourier import FourierTransform
from bloqs.parts.phase_gradient import Phase, PhaseByRegister, TwoTGates
from bloqs.parts.real_state import RealState
from bloqs.parts.uniform import Uniform
from tests.harness import block, dense, gradient_state, marginal, sparse, vector

# Each test on both proves the simulator's ideal rotations equal to the gates.
both = pytest.mark.parametrize("run", [dense, sparse])


def test_the_gradient_is_qualtrans():
    circuit = PhaseGradientState(4).decompose_bloq().flatten().to_cirq_circuit()
    assert circuit.final_state_vector() == pytest.approx(gradient_state(4), abs=1e-6)


@both
@pytest.mark.parametrize(("bits", "width"), [(2, 1), (2, 2), (3, 3), (4, 2), (4, 4)])
@pytest.mark.parametrize("sign", [0, 1])
def test_phase_by_register(run, bits, width, sign):
    matrix = block(run, PhaseByRegister(bits, width, True), "angle", 1 << width, sign=sign)
    turns = (-1) ** sign * np.arange(1 << width) / (1 << bits)
    assert matrix == pytest.approx(np.diag(np.exp(2j * np.pi * turns)))


@both
@pytest.mark.parametrize(("steps", "bits"), [(1, 3), (7, 3), (0, 4), (11, 5), (-3, 4)])
def test_phase(run, steps, bits):
    expected = np.diag([1, np.exp(2j * np.pi * steps / 2**bits)])
    assert block(run, Phase(steps, bits), "target", 2) == pytest.approx(expected)
    assert block(run, Phase(steps, bits).adjoint(), "target", 2) == pytest.approx(expected.conj())


@both
def test_two_t_gates(run):
    t = np.diag([1, np.exp(0.25j * np.pi)])
    assert block(run, TwoTGates(), "targets", 4) == pytest.approx(np.kron(t, t))


@pytest.mark.parametrize(("run", "bits"), [(dense, 1), (dense, 2), (dense, 3), (sparse, 5)])
def test_fourier_transform(run, bits):
    expected = np.fft.ifft(np.eye(1 << bits), norm="ortho")
    assert block(run, FourierTransform(bits), "index", 1 << bits) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("run", "length", "bits"),
    [(dense, 3, 4), (dense, 5, 4), *((sparse, length, 14) for length in (1, 2, 3, 6, 8, 21))],
)
def test_real_state(run, length, bits):
    wanted = np.random.default_rng(length).normal(size=length) if length > 1 else np.ones(1)
    state = RealState.from_amplitudes(wanted, bits)
    prepared = vector(run(state), "index", 32)
    assert prepared == pytest.approx(np.pad(state.amplitudes, (0, 32 - length)))
    error = np.linalg.norm(prepared[:length] - wanted / np.linalg.norm(wanted))
    assert error <= np.pi / 2**bits * length.bit_length()


@pytest.mark.parametrize("waste", [0.5, 0.05, 1e-4])
@pytest.mark.parametrize("length", [1, 2, 3, 5, 6, 7, 12, 17])
def test_uniform(length, waste):
    uniform = Uniform.within(length, waste)
    weights = np.zeros(1 << uniform.index_size)
    for seed, weight in marginal(sparse(uniform), "seed").items():
        weights[seed % len(weights)] += weight
    assert weights[:length] == pytest.approx(np.exp(-uniform.log_outcomes))
    assert weights[length:].sum() <= waste
