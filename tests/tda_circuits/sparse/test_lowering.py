import tracemalloc

import numpy as np
import pytest
from qualtran.bloqs.basic_gates import YGate

from bloqs.core.circuit import gradient_wire, width_of
from bloqs.core.combinators import Repeat
from bloqs.core.counting import toffolis
from bloqs.core.stage import gradient_bits_of, qubits_of
from bloqs.parts.fourier import FourierTransform
from bloqs.parts.phase_gradient import Phase, PhaseByRegister, TwoTGates
from bloqs.parts.real_state import RealState
from bloqs.parts.uniform import Uniform
from tda_circuits.sparse import Lowering, SparseState

STAGES = [
    TwoTGates(),
    Phase(11, 5),
    PhaseByRegister(5, 3, signed=True),
    PhaseByRegister(4, 4),
    FourierTransform(4),
    Uniform(5, 6),
    Repeat(RealState.from_amplitudes([1, -2, 3, 4, 5], 6), 3),
]


def table_of(size):
    return (np.arange(1 << size)[:, None] >> np.arange(size) & 1).astype(bool)


def final_vector(gates, width, start, gradient):
    """Run on `start` beside `gradient`, which lies on the last qubits."""
    bits_of_gradient = len(gradient).bit_length() - 1
    used = [*range(width), *range(gates.n_qubits - bits_of_gradient, gates.n_qubits)]
    bits = np.zeros((1 << len(used), gates.n_qubits), bool)
    bits[:, used] = table_of(len(used))
    state = SparseState(bits, np.kron(gradient, start))
    state.apply(gates)
    vector = np.zeros(len(bits), complex)
    vector[state.bits(used) @ (1 << np.arange(len(used)))] = state.amplitudes
    return vector


@pytest.mark.parametrize("stage", STAGES + [stage.adjoint() for stage in STAGES], ids=str)
def test_ideal_rotations_equal_the_additions_into_the_gradient(stage):
    width, bits = width_of(stage), gradient_bits_of(stage)
    start = np.random.default_rng(0).normal(size=(1 << width, 2)) @ [1, 1j]
    gradient = np.exp(-1j * np.pi * table_of(bits) @ 0.5 ** np.arange(bits))
    real, ideal = Lowering(ideal_rotations=False).gates(stage), Lowering().gates(stage)
    assert (real.toffolis, real.n_qubits) == (toffolis(stage), qubits_of(stage))
    assert ideal.n_qubits == qubits_of(stage) - bits
    np.testing.assert_allclose(
        final_vector(real, width, start, gradient),
        np.kron(gradient, final_vector(ideal, width, start, [1])),
        atol=1e-12,
    )


def test_the_fourier_transform_keeps_its_global_phase():
    start = np.random.default_rng(1).normal(size=(32, 2)) @ [1, 1j]
    result = final_vector(Lowering().gates(FourierTransform(5)), 5, start, [1])
    np.testing.assert_allclose(result, np.fft.ifft(start, norm="ortho"), atol=1e-12)


def increment(c, q):
    """Add 1 to a register, low bit first."""
    carries = [q[0]]
    for wire in q[1:-1]:
        carries.append(c.and_(carries[-1], wire))
    for position in reversed(range(1, len(q))):
        c.cx(carries[position - 1], q[position])
        if position > 1:
            c.unand(carries[position - 2], q[position - 1], carries[position - 1])
    c.x(q[0])


def test_nested_calls_land_on_the_right_qubits(written):
    def count_backwards(c, q):
        c.x(q[0])
        c.call(Repeat(written(16, increment), 12_345), q=q[:0:-1])

    gates = Lowering().gates(written(17, count_backwards))
    state = SparseState.zero(gates.n_qubits)
    state.apply(gates)
    assert state.bits(range(17)) @ (1 << np.arange(17))[::-1] == (1 << 16) + 12_345


def test_a_huge_power_is_never_unrolled(written):
    tracemalloc.start()
    try:
        gates = Lowering().gates(Repeat(written(16, increment), 10**9))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (len(gates), gates.toffolis) == (44 * 10**9, 14 * 10**9)
    assert peak < 10 << 20


def test_what_cannot_be_lowered_is_named(written):
    with pytest.raises(ValueError, match="Odd calls Y"):
        Lowering().gates(written(1, lambda c, q: c.call(YGate(), q=q), "Odd"))
    with pytest.raises(ValueError, match="Odd uses more of the phase gradient"):
        Lowering().gates(written(1, lambda c, q: c.cx(q[0], gradient_wire(1)), "Odd"))
