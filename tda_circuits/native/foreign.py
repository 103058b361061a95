"""Native gates for a Qualtran bloq that a stage calls, such as the unitary of an estimation."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import cirq
import numpy as np
from numpy.typing import NDArray
from qualtran import Bloq
from qualtran.cirq_interop import BloqAsCirqGate

from bloqs.core import leaves
from bloqs.core.circuit import GRADIENT
from bloqs.core.lowered import LoweredWithRotations
from bloqs.core.schedule import flatten
from bloqs.core.stage import ancillas_of, gradient_bits_of
from tda_circuits.errors import InputError
from tda_circuits.native.gates import Gate
from tda_circuits.wording import Message

_EXACT = {cirq.X: "x", cirq.H: "h", cirq.CX: "cx", cirq.CZ: "cz", cirq.CCX: "ccx"}
_PLAIN = (cirq.XPowGate, cirq.YPowGate, cirq.ZPowGate, cirq.CZPowGate, cirq.GlobalPhaseGate)
_SIMPLE = (*_EXACT, cirq.Y, *(cirq.Z**power for power in (1, 0.5, -0.5, 0.25, -0.25)))
# Cirq decomposes a matrix of up to this many qubits.
_MOST_QUBITS_BY_MATRIX = 3


def foreign_operations(
    bloq: Bloq, qubits: Sequence[cirq.Qid], gradient: Sequence[cirq.Qid] = ()
) -> Iterator[cirq.Operation]:
    """Decompose a bloq into Cirq's plain gates, with a Toffoli to make or undo each And.

    Args:
        bloq: The bloq.
        qubits: The qubits of its registers, end to end, without the phase gradient.
        gradient: The qubits of the phase gradient.
    """
    remaining = iter(qubits)
    sources = ((iter(gradient) if r.name == GRADIENT else remaining, r) for r in bloq.signature)
    ordered = [q for source, r in sources for q in itertools.islice(source, r.total_bits())]
    stage = LoweredWithRotations(bloq)
    try:
        borrowed = cirq.NamedQubit.range(ancillas_of(stage), prefix="borrowed")
        on_wire = [*ordered, *borrowed]
        for gate, wires in flatten(stage):
            yield from _plain_operations(gate, [on_wire[wire] for wire in wires])
    except ValueError as error:
        cure = "give a bloq that does."
        raise InputError(f"{bloq} does not decompose into gates", cure) from error


def _plain_operations(gate: Bloq, qubits: Sequence[cirq.Qid]) -> Sequence[cirq.Operation]:
    """Write a bloq that has no parts in Cirq's plain gates."""
    if gate in (leaves.ALLOCATE, leaves.FREE):
        return []
    if gate in (leaves.AND, leaves.UNAND):
        return [cirq.CCX(*qubits)]
    remaining = iter(qubits)
    registers = {
        each.name: np.reshape(
            [*itertools.islice(remaining, each.total_bits())], (*each.shape, each.bitsize)
        )
        for each in gate.signature
    }
    operation, _ = gate.as_cirq_op(cirq.SimpleQubitManager(), **registers)
    return cirq.decompose(operation or [], keep=_is_plain, fallback_decomposer=_from_its_matrix)


def _is_plain(operation: cirq.Operation) -> bool:
    gate = operation.gate
    return isinstance(gate, _PLAIN) or any(gate == exact for exact in _EXACT)


def _from_its_matrix(operation: cirq.Operation) -> cirq.OP_TREE | None:
    """Write a small bloq that has no decomposition from its matrix, or else return None."""
    gate, qubits = operation.gate, operation.qubits
    bloq = gate.bloq if isinstance(gate, BloqAsCirqGate) else gate
    if not isinstance(bloq, Bloq) or len(qubits) > _MOST_QUBITS_BY_MATRIX:
        return None
    try:
        matrix = bloq.tensor_contract()
    except NotImplementedError:
        return None
    if not qubits:
        return [cirq.global_phase_operation(complex(matrix))]
    if exact := next((each for each in _SIMPLE if _has_matrix(each, matrix)), None):
        return [exact.on(*qubits)]
    return [cirq.MatrixGate(matrix).on(*qubits)] if cirq.is_unitary(matrix) else None


def _has_matrix(gate: cirq.Gate, matrix: NDArray[np.complex128]) -> bool:
    own = cirq.unitary(gate)
    return own.shape == matrix.shape and np.allclose(own, matrix, rtol=0, atol=1e-12)


def foreign_gates(bloq: Bloq, wires: Sequence[int], fresh: Iterator[int]) -> Iterator[Gate]:
    """Write a bloq as native gates on `wires` and `fresh` ancillas, up to a global phase."""
    if gradient_bits_of(bloq):
        raise InputError(
            f"{bloq} uses the phase gradient, which a native circuit lacks",
            Message("leave out {--native}."),
        )
    qubits = cirq.LineQubit.range(len(wires))
    place = defaultdict[cirq.Qid, int](fresh.__next__, zip(qubits, wires, strict=True))
    for operation in foreign_operations(bloq, qubits):
        yield from _native(operation.gate, tuple(place[qubit] for qubit in operation.qubits))
    yield from (Gate("free", (wire,)) for wire in place.values() if wire not in wires)


def _native(gate: cirq.Gate | None, on: tuple[int, ...]) -> list[Gate]:
    """Write one of Cirq's plain gates as native gates. A global phase takes none."""
    if name := next((name for exact, name in _EXACT.items() if gate == exact), None):
        return [Gate(name, on)]
    if not isinstance(gate, cirq.EigenGate):
        return []
    angle = math.pi * gate.exponent
    if isinstance(gate, cirq.CZPowGate):
        halves = [Gate("p", (wire,), angle / 2) for wire in on]
        return [*halves, Gate("cx", on), Gate("p", on[1:], -angle / 2), Gate("cx", on)]
    if isinstance(gate, cirq.XPowGate):
        return [Gate("h", on), Gate("p", on, angle), Gate("h", on)]
    return [Gate("ry" if isinstance(gate, cirq.YPowGate) else "p", on, angle)]
