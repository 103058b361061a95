"""The stages that no compiled circuit holds, on every input, against dense algebra.

`verify` never meets them, so `benchmarks/mutants` tries their mutants on these tests.
"""

import cirq
import networkx as nx
import numpy as np
import pytest
from attrs import frozen
from qualtran import BloqBuilder
from qualtran.bloqs.basic_gates import CNOT, Ry, Toffoli, ZPowGate
from scipy.special import i0

import bloqs
from bloqs.core.circuit import width_of
from bloqs.core.lowered import LoweredWithRotations
from tests import harness, reference


@frozen
class Scramble(bloqs.Stage):
    """Holds each kind of gate that takes a control with no T gate."""

    @property
    def shapes(self):
        return {"bits": (3,)}

    def build(self, c, bits):
        c.ccx(*bits)
        c.s(bits[2])
        c.cx(bits[0], bits[1])
        c.cz(bits[1], bits[2])
        c.x(bits[0])
        c.z(bits[1])


def rotations():
    bb = BloqBuilder()
    a, b, c = (bb.add_register(name, 1) for name in "abc")
    a, b = bb.add(CNOT(), ctrl=bb.add(Ry(0.4), q=a), target=b)
    (b, c), a = bb.add(Toffoli(), ctrl=[bb.add(ZPowGate(0.3), q=b), c], target=a)
    return bb.finalize(a=a, b=b, c=bb.add(Ry(-1.1), q=c))


PATH = nx.path_graph(3)
ENCODING = bloqs.DiracBlockEncoding.from_graph(PATH, 2)
ESTIMATION = bloqs.PhaseEstimation(Scramble(), bloqs.KaiserWindow.design(2, 1.2, 30))
LOWERED = LoweredWithRotations(rotations())
A, B, C = cirq.LineQubit.range(3)


def matrix_of(*gates):
    """With qubit 0 as the lowest bit."""
    return cirq.Circuit(gates).unitary([C, B, A])


def test_the_block_is_the_dirac_operator_and_every_string_returns_its_ancillas():
    stage = ENCODING.stage
    expected = reference.graph_dirac(PATH, (1, 2, 3)) / ENCODING.alpha
    assert harness.block(harness.sparse, stage, "simplex", 8) == pytest.approx(expected)
    # Qualtran's combinators run it outside the block too. The simulator raises on a dirty ancilla.
    for string in range(1 << width_of(stage)):
        harness.sparse(stage, simplex=string % 8, ancilla=string // 8)


def test_phase_estimation_sums_the_powers_on_every_state():
    unitary = matrix_of(
        cirq.CCX(A, B, C), cirq.S(C), cirq.CX(A, B), cirq.CZ(B, C), cirq.X(A), cirq.Z(B)
    )
    weights = i0(1.2 * np.pi * np.sqrt(1 - ((np.arange(6) - 2.5) / 3) ** 2))
    powers = [weight * np.linalg.matrix_power(unitary, p) for p, weight in enumerate(weights)]
    size = 1 << ESTIMATION.window.phase_bits
    expected = np.fft.fft(powers, size, axis=0, norm="ortho") / np.linalg.norm(weights)
    found = np.zeros_like(expected)
    for column in range(8):
        for key, amplitude in harness.sparse(ESTIMATION, bits=column).items():
            found[key.readout, key.bits, column] = amplitude
    assert cirq.allclose_up_to_global_phase(found, expected, atol=1e-7)


def test_a_lowered_bloq_keeps_its_rotations():
    expected = matrix_of(
        cirq.ry(0.4)(A), cirq.CX(A, B), cirq.Z(B) ** 0.3, cirq.CCX(B, C, A), cirq.ry(-1.1)(C)
    )
    assert harness.block(harness.sparse, LOWERED, "qubits", 8) == pytest.approx(expected)
