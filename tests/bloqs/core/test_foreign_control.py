"""A control on any bloq of Qualtran's, against the bloq's own dense matrix."""

import itertools

import attrs
import cirq
import numpy as np
import pytest
import scipy.linalg
from qualtran import Bloq, Controlled, CtrlSpec, QBit, QUInt, Register, Side, Signature
from qualtran.bloqs import basic_gates as gates
from qualtran.bloqs.mcmt import And
from qualtran.bloqs.mod_arithmetic import CModMulK, ModDbl
from qualtran.resource_counting import QECGatesCost, get_cost_value

import bloqs
from bloqs.core.foreign_control import ControlFirst
from tda_circuits.native.foreign import foreign_operations


@attrs.frozen
class Rotate(Bloq):
    """Moves each qubit up one place, with no gate: it only hands its wires back in a new order."""

    @property
    def signature(self):
        return Signature([Register("x", QUInt(2)), Register("y", QBit(), shape=(2,))])

    def build_composite_bloq(self, bb, x, y):
        a, b = bb.split(x)
        return {"x": bb.join(np.array([b, y[0]]), QUInt(2)), "y": np.array([y[1], a])}


@attrs.frozen
class CrossedAnd(Bloq):
    """An And whose two inputs change places."""

    @property
    def signature(self):
        return Signature([Register("ctrl", QBit(), (2,)), Register("t", QBit(), side=Side.RIGHT)])

    def build_composite_bloq(self, bb, ctrl):
        ctrl, target = bb.add(And(), ctrl=ctrl)
        return {"ctrl": ctrl[::-1], "t": target}


@attrs.frozen
class CrossedCZ(Bloq):
    @property
    def signature(self):
        return Signature([Register("ctrl", QBit(), (2,))])

    def build_composite_bloq(self, bb, ctrl):
        ctrl, target = bb.add(CrossedAnd(), ctrl=ctrl)
        target = bb.add(gates.ZGate(), q=target)
        return {"ctrl": bb.add(And().adjoint(), ctrl=ctrl, target=target)}


@attrs.frozen
class Borrowing(Bloq):
    """Borrows a qubit in one state, applies `turn` to it, and gives it back in another."""

    state: Bloq
    turn: Bloq
    effect: Bloq

    @property
    def signature(self):
        return Signature.build(q=1)

    def build_composite_bloq(self, bb, q):
        borrowed = bb.add(self.state)
        if isinstance(self.state, gates.MinusState):
            q, borrowed = bb.add(gates.CNOT(), ctrl=q, target=borrowed)
        else:
            borrowed, q = bb.add(gates.CNOT(), ctrl=borrowed, target=q)
        bb.add(self.effect, q=bb.add(self.turn, q=borrowed))
        return {"q": q}


@attrs.frozen
class Moving(Bloq):
    """Moves its qubit's value to a new qubit, which it hands back in place of the old one."""

    @property
    def signature(self):
        return Signature.build(q=1)

    def build_composite_bloq(self, bb, q):
        q, new = bb.add(gates.CNOT(), ctrl=q, target=bb.add(gates.ZeroState()))
        new, q = bb.add(gates.CNOT(), ctrl=new, target=q)
        bb.add(gates.ZeroEffect(), q=q)
        return {"q": new}


def exported_matrix(bloq):
    """The matrix of the exported gates, between states in which every ancilla is zero."""
    own = cirq.LineQubit.range(bloq.signature.n_qubits())
    circuit = cirq.Circuit(foreign_operations(bloq, own))
    matrix = circuit.unitary(qubit_order=[*sorted(circuit.all_qubits() - set(own)), *own])
    return matrix[: 1 << len(own), : 1 << len(own)]


X, Z, SWAP = map(cirq.unitary, (cirq.X, cirq.Z, cirq.SWAP))
CASES = {
    "wires in a new order": (Rotate(), np.eye(16)[[v >> 1 | (v & 1) << 3 for v in range(16)]]),
    "an order that a part changes": (CrossedCZ(), SWAP @ cirq.unitary(cirq.CZ)),
    "a new qubit for an old one": (Moving(), np.eye(2)),
    "from one to zero": (Borrowing(gates.OneState(), gates.XGate(), gates.ZeroEffect()), X),
    "from minus to one": (Borrowing(gates.MinusState(), gates.Hadamard(), gates.OneEffect()), Z),
    "from minus to plus": (Borrowing(gates.MinusState(), gates.ZGate(), gates.PlusEffect()), Z),
    "controlled Hadamard": (gates.CHadamard(), cirq.unitary(cirq.H.controlled())),
    "controlled rotation": (
        Controlled(gates.XPowGate(0.3), CtrlSpec()),
        cirq.unitary(cirq.CX**0.3),
    ),
    "controlled And": (
        Controlled(CrossedCZ(), CtrlSpec()),
        scipy.linalg.block_diag(np.eye(4), SWAP @ cirq.unitary(cirq.CZ)),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_controlled_bloq_acts_only_where_its_control_is_set(name):
    bloq, matrix = CASES[name]
    expected = scipy.linalg.block_diag(np.eye(len(matrix)), matrix)
    assert exported_matrix(ControlFirst(bloq)) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("name", CASES)
def test_qualtran_counts_the_same_gates(name):
    controlled = ControlFirst(CASES[name][0])
    ours, theirs = bloqs.count_gates(controlled), get_cost_value(controlled, QECGatesCost())
    assert ours.toffoli == theirs.toffoli + theirs.and_bloq + theirs.cswap
    assert (ours.t, ours.rotation) == (theirs.t, theirs.rotation)


@pytest.mark.parametrize(
    ("doubling", "others"),
    [
        (ModDbl(QUInt(3), 5), ()),
        pytest.param(CModMulK(QUInt(3), 2, 5), (1,), marks=pytest.mark.long),
    ],
    ids=str,
)
def test_qualtrans_modular_arithmetic_can_be_controlled(doubling, others):
    controlled = ControlFirst(doubling)
    names = [register.name for register in controlled.signature]
    for control, x in itertools.product((0, 1), range(5)):
        values = dict(zip(names, (control, *others, x), strict=True))
        assert controlled.call_classically(**values) == (control, *others, (x << control) % 5)


@pytest.mark.parametrize("name", CASES)
def test_the_same_bloq_is_exported_without_a_control(name):
    bloq, matrix = CASES[name]
    assert exported_matrix(bloq) == pytest.approx(matrix, abs=1e-7)
