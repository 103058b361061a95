"""One stage as a Cirq circuit."""

import json
from collections.abc import Iterator

import cirq

from bloqs.core import leaves
from bloqs.core.counting import leaves_of
from bloqs.core.schedule import flatten
from bloqs.core.stage import gradient_bits_of
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.errors import InputError
from tda_circuits.export.destination import GateForm
from tda_circuits.export.placement import EARLIER_FLAG, Placement
from tda_circuits.export.subject import Subject, is_many_circuits
from tda_circuits.native.cirq_gates import CIRQ_GATES, operations
from tda_circuits.native.foreign import foreign_operations
from tda_circuits.native.gates import NAMES
from tda_circuits.wording import Message

MOST_GATES = 1_000_000


def to_cirq(compilation: Compilation, name: str, form: GateForm) -> cirq.Circuit:
    """Write a compiled stage as a Cirq circuit, with its header as a tag."""
    if is_many_circuits(compilation, name):
        raise InputError(
            "This estimation is many circuits", 'call `experiments()`, or name a stage like "walk".'
        )
    subject = Subject(compilation, name, form, for_cirq=True)
    return cirq.Circuit.from_moments(*moments(subject), tags=[json.dumps(subject.header)])


def moments(placement: Placement) -> Iterator[cirq.Moment]:
    """Yield the stage's gates and its last measurements, as Cirq's moments."""
    qubits = [cirq.NamedQubit(name) for name in placement.qubit_names]
    if placement.native is not None:
        circuit = cirq.Circuit(_flag_set_aside(placement), operations(placement.native, qubits))
        untouched = set() if placement.measured else set(qubits) - circuit.all_qubits()
        yield from cirq.Circuit(circuit, cirq.I.on_each(sorted(untouched)))
    else:
        yield from _in_turn(placement, qubits)
    for name in placement.measured:
        start = f"{placement.renamed.get(name, name)}["
        readout = [qubit for qubit in qubits if qubit.name.startswith(start)]
        yield cirq.Moment(cirq.measure(*readout, key=name))


def _flag_set_aside(placement: Placement) -> list[cirq.Operation]:
    """Move an earlier stage's flag to a qubit of its own. From zero, these gates do nothing."""
    if EARLIER_FLAG not in placement.registers:
        return []
    flag, earlier = (cirq.NamedQubit(f"{name}[0]") for name in ("flag", EARLIER_FLAG))
    return [cirq.CX(flag, earlier), cirq.CX(earlier, flag)]


def _in_turn(placement: Placement, qubits: list[cirq.NamedQubit]) -> Iterator[cirq.Moment]:
    """Yield each gate as a moment of its own.

    Cirq's packing of moments would change the order of the gates, which keeps the state sparse.
    """
    found, measured = leaves_of(placement.stage), not placement.unitary
    size = sum(
        found[leaf] * (4 if name == "unand" and measured else 1)
        for leaf in NAMES
        for name in placement.gate_names_of(leaf)
    )
    size += sum(found[leaf] for leaf in found.keys() - leaves.LEAVES)
    cure = Message("use {--to qasm}, which has loops")
    placement.refuse_past(MOST_GATES, size, "Cirq operations", cure)
    # Every qubit appears, even one that no gate touches.
    yield cirq.Moment(cirq.I.on_each(qubits))
    yield from map(cirq.Moment, _flag_set_aside(placement))
    if gradient := qubits[: -1 - gradient_bits_of(placement.stage) : -1]:
        if measured and "readout" not in placement.registers:
            # A stage before this one leaves its gradient prepared, and entangled with nothing.
            yield cirq.Moment(cirq.reset_each(*gradient))
        yield cirq.Moment(cirq.H.on_each(gradient))
        yield cirq.Moment(cirq.Z(qubit) ** -(0.5**j) for j, qubit in enumerate(gradient))
    spare = cirq.NamedQubit(placement.spare)
    for leaf, numbers in flatten(placement.stage):
        given = [qubits[number] for number in numbers]
        if leaf in NAMES:
            for name, on in placement.gates_of(leaf, given, spare):
                if name == "unand" and measured:
                    yield from map(cirq.Moment, _measured_unand(*on))
                else:
                    yield cirq.Moment(CIRQ_GATES[name].on(*on))
        elif leaf not in leaves.LEAVES:
            yield from map(cirq.Moment, foreign_operations(leaf, given, gradient))


def _measured_unand(a: cirq.Qid, b: cirq.Qid, target: cirq.Qid) -> list[cirq.Operation]:
    repair = cirq.CZ(a, b).with_classical_controls("uncomputed")
    return [cirq.H(target), cirq.measure(target, key="uncomputed"), repair, cirq.reset(target)]


def cirq_json(subject: Subject) -> Iterator[str]:
    """Yield what `cirq.to_json` would write, piece by piece and with the header first."""
    tag = json.dumps(json.dumps(subject.header))
    yield f'{{"cirq_type": "Circuit", "tags": [{tag}], "moments": ['
    for number, moment in enumerate(moments(subject)):
        yield ("," if number else "") + cirq.to_json(moment, indent=None, separators=(",", ":"))
    yield "]}"
