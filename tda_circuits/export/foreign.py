"""The gates of a bloq of Qualtran's that a stage calls, such as the unitary of an estimation."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import cirq
from qualtran import Bloq
from qualtran.bloqs.mcmt import And
from qualtran.cirq_interop import BloqAsCirqGate

from bloqs.core.circuit import GRADIENT
from bloqs.core.stage import gradient_bits_of
from tda_circuits.errors import InputError
from tda_circuits.export.gates import Gate
from tda_circuits.wording import Message

_EXACT = {cirq.X: "x", cirq.H: "h", cirq.CX: "cx", cirq.CZ: "cz", cirq.CCX: "ccx"}
_PLAIN = (cirq.XPowGate, cirq.YPowGate, cirq.ZPowGate, cirq.CZPowGate, cirq.GlobalPhaseGate)


def foreign_operations(
    bloq: Bloq, qubits: Sequence[cirq.Qid], gradient: Sequence[cirq.Qid] = ()
) -> Iterator[cirq.Operation]:
    """Decompose a bloq into Cirq's plain gates, with a Toffoli to make or undo each And.

    Args:
        bloq: The bloq.
        qubits: Those of its registers but the phase gradient, end to end.
        gradient: The qubits of the phase gradient.
    """
    remaining = iter(qubits)
    sources = ((iter(gradient) if r.name == GRADIENT else remaining, r) for r in bloq.signature)
    ordered = [q for source, r in sources for q in itertools.islice(source, r.total_bits())]
    context = cirq.DecompositionContext(cirq.GreedyQubitManager("borrowed", maximize_reuse=True))
    try:
        operations = cirq.decompose(
            BloqAsCirqGate(bloq).on(*ordered), keep=_is_plain, context=context
        )
    except ValueError as error:
        raise InputError(f"{bloq} does not decompose into gates", "give one that does.") from error
    for operation in operations:
        if isinstance(gate := operation.gate, And):
            controls = zip(operation.qubits, (gate.cv1, gate.cv2), strict=False)
            flips = [cirq.X(qubit) for qubit, value in controls if not value]
            yield from (*flips, cirq.CCX(*operation.qubits), *flips)
        else:
            yield operation


def _is_plain(operation: cirq.Operation) -> bool:
    gate = operation.gate
    return isinstance(gate, (And, *_PLAIN)) or any(gate == exact for exact in _EXACT)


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
