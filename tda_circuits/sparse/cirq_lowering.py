"""Lowers Cirq's gates, and bloqs wrapped as Cirq gates, to the simulator's blocks of gates."""

import pickle
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import cirq
import numpy as np
from qualtran.bloqs.mcmt import And
from qualtran.cirq_interop import BloqAsCirqGate

from bloqs.core import leaves
from bloqs.core.circuit import width_of
from bloqs.core.counting import leaves_of
from bloqs.core.foreign_control import ControlFirst
from bloqs.core.stage import Stage, ancillas_of
from bloqs.core.wiring import decomposition_of
from tda_circuits.sparse import gates
from tda_circuits.sparse.gates import Block, BlockWriter
from tda_circuits.sparse.lowering import Lowering

_CIRQ_CODES: dict[cirq.Gate, int] = {
    cirq.X: gates.X,
    cirq.CX: gates.CX,
    cirq.CZ: gates.CZ,
    cirq.CCX: gates.CCX,
}
# A subclass equals its parent whatever it does, so shortcuts go by the exact type.
_CODED_TYPES = {cirq.XPowGate, *map(type, _CIRQ_CODES)}


class CirqLowering:
    """Lowers each distinct gate once. A block acts on the gate's qubits, then on clean ancillas."""

    def __init__(self, ideal_rotations: bool) -> None:
        self._stages = Lowering(ideal_rotations)
        self.operands = self._stages._operands
        self._blocks: dict[Hashable, Block | None] = {}
        self._discarding: set[Block] = set()

    def block(self, gate: cirq.Gate) -> Block | None:
        """Lower a gate, or give None if it measures or adds noise."""
        if (key := _key_of(gate)) is None:
            return self._lower(gate)
        if key not in self._blocks:
            self._blocks[key] = self._lower(gate)
        return self._blocks[key]

    def is_deterministic(self, gate: cirq.Gate) -> bool:
        """Say whether the gate can be lowered and discards no qubit, so that every run is alike."""
        block = self.block(gate)
        return block is not None and block not in self._discarding

    def _lower(self, gate: cirq.Gate) -> Block | None:
        if set(cirq.qid_shape(gate)) - {2}:
            return None
        size, writer = cirq.num_qubits(gate), BlockWriter()
        bloq = _bloq_of(gate)
        if isinstance(bloq, Stage):
            return self._lower_stage(bloq, size)
        if isinstance(bloq, And):
            negated = [qubit for qubit, value in enumerate((bloq.cv1, bloq.cv2)) if not value]
            for qubit in negated:
                writer.gate(gates.X, [qubit])
            code = gates.UNAND if bloq.uncompute else gates.CCX
            writer.gate(code, range(3), self.operands.owner(bloq))
            for qubit in negated:
                writer.gate(gates.X, [qubit])
        elif type(gate) in _CODED_TYPES and gate in _CIRQ_CODES:
            writer.gate(_CIRQ_CODES[gate], range(size))
        elif size <= 1 and bloq is gate and (matrix := cirq.unitary(gate, None)) is not None:
            matrix = matrix if size else matrix[0, 0] * np.eye(2)
            writer.gate(gates.UNITARY, [0], self.operands.matrix(matrix))
        else:
            qubits = cirq.LineQubit.range(size)
            steps = _simpler_steps(gate, qubits)
            return None if steps is None else self._lower_steps(steps, qubits, bloq)
        return writer.finish(max(size, 1))

    def _lower_stage(self, stage: Stage, size: int) -> Block:
        # Cirq's qubits end with the gradient, where a stage's block has its ancillas first.
        width, ancillas, writer = width_of(stage), ancillas_of(stage), BlockWriter()
        order = [*range(width), *range(size, size + ancillas), *range(width, size)]
        writer.call(self._stages.gates(stage)._block, order)
        block = writer.finish(size + ancillas)
        if leaves.DISCARD in leaves_of(stage):
            self._discarding.add(block)
        return block

    def _lower_steps(
        self, steps: Iterable[cirq.Operation], qubits: Sequence[cirq.Qid], owner: object
    ) -> Block | None:
        place = {qubit: index for index, qubit in enumerate(qubits)}
        calls = []
        for step in steps:
            if step.gate is None or (callee := self.block(step.gate)) is None:
                return None
            calls.append((callee, [place.setdefault(qubit, len(place)) for qubit in step.qubits]))
        writer, n_qubits = BlockWriter(), len(place)
        for callee, given in calls:
            n_qubits = max(n_qubits, call_with_ancillas(writer, callee, given, len(place)))
        blamed = self.operands.owner(owner)
        for ancilla in range(len(qubits), len(place)):
            writer.gate(gates.FREE, [ancilla], blamed)
        block = writer.finish(n_qubits)
        if self._discarding.intersection(callee for callee, _ in calls):
            self._discarding.add(block)
        return block


def _key_of(gate: cirq.Gate) -> Hashable | None:
    """Make a key that two gates share only if they act alike, or return None if there is none.

    Equality is not enough. Cirq holds two PhasedXZGates equal even if their phases differ, and so
    any two gates or bloqs that wrap them. The pickle tells them apart, at any depth.
    """
    bloq = _bloq_of(gate)
    if isinstance(bloq, Stage):
        return bloq
    try:
        hash(gate)
        return pickle.dumps(gate), gate
    except Exception:  # A user's gate can fail to pickle in any way.
        return None


def call_with_ancillas(writer: BlockWriter, callee: Block, given: list[int], first: int) -> int:
    """Call a block, lending it qubits from `first` on; return the number after the last lent."""
    ancillas = range(first, first + callee.n_qubits - len(given))
    writer.call(callee, [*given, *ancillas])
    return ancillas.stop


def _simpler_steps(gate: cirq.Gate, qubits: Sequence[cirq.Qid]) -> Iterable[cirq.Operation] | None:
    """Decompose a gate as Cirq does, except where that turns a classical gate into rotations."""
    if isinstance(gate, BloqAsCirqGate) and not qubits:
        return [cirq.global_phase_operation(complex(gate.bloq.tensor_contract()))]
    if type(gate) is cirq.CSwapGate:
        control, a, b = qubits
        return [cirq.CX(b, a), cirq.CCX(control, a, b), cirq.CX(b, a)]
    if type(gate) is cirq.CZPowGate:
        phase = cirq.ZPowGate(exponent=gate.exponent, global_shift=gate.global_shift)
        return _on_all_set(qubits, [1, 1], phase, [])
    if (
        type(gate) is cirq.ControlledGate
        and len(values := list(gate.control_values.expand())) == 1
        and values[0] != (1,)
    ):
        controls, targets = qubits[: gate.num_controls()], qubits[gate.num_controls() :]
        return _on_all_set(controls, values[0], gate.sub_gate.controlled(), targets)
    if type(gate) is cirq.ControlledGate and _is_one_control_on_a_composite(gate):
        # Cirq would control each part in turn, and Qualtran's controlled And has no gates.
        return [BloqAsCirqGate(ControlFirst(_bloq_of(gate.sub_gate))).on(*qubits)]
    context = cirq.DecompositionContext(cirq.GreedyQubitManager("ancilla", maximize_reuse=True))
    steps = cirq.decompose_once(gate.on(*qubits), None, context=context)
    if steps is not None or (matrix := cirq.unitary(gate, None)) is None:
        return steps
    if len(qubits) == 1:
        return [cirq.MatrixGate(matrix).on(*qubits)]
    return cirq.flatten_to_ops(cirq.quantum_shannon_decomposition(list(qubits), matrix, atol=1e-12))


def _bloq_of(gate: cirq.Gate) -> Any:
    """Return the bloq that a gate wraps, or else the gate."""
    return gate.bloq if isinstance(gate, BloqAsCirqGate) else gate


def _is_one_control_on_a_composite(gate: cirq.ControlledGate) -> bool:
    if [*gate.control_values.expand()] != [(1,)] or not isinstance(gate.sub_gate, BloqAsCirqGate):
        return False
    return decomposition_of(gate.sub_gate.bloq) is not None


def _on_all_set(
    controls: Sequence[cirq.Qid],
    values: Sequence[int],
    gate: cirq.Gate,
    targets: Sequence[cirq.Qid],
) -> list[cirq.Operation]:
    """Apply `gate` to a qubit that flags whether the controls have `values`, and to `targets`."""
    compute = [cirq.X(qubit) for qubit, value in zip(controls, values, strict=True) if not value]
    product, *others = controls
    for number, control in enumerate(others):
        ancilla = cirq.NamedQubit(f"and{number}")
        compute.append(cirq.CCX(product, control, ancilla))
        product = ancilla
    return [*compute, gate.on(product, *targets), *reversed(compute)]
