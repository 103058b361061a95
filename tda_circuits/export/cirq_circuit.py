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
from tda_circuits.export.placement import Placement
from tda_circuits.export.subject import Subject, is_many_circuits
from tda_circuits.native.cirq_gates import CIRQ_GATES, operations
from tda_circuits.native.foreign import foreign_operations
from tda_circuits.native.gates import NAMES
from tda_circuits.wording import Message

MOST_GATES = 1_000_000


def to_cirq(compilation: Compilation, name: str, unitary: bool, native: bool) -> cirq.Circuit:
    """Write a compiled stage as a Cirq circuit, with its header as a tag."""
    if is_many_circuits(compilation, name):
        raise InputError(
            "This estimation is many circuits", 'call `experiments()`, or name a stage like "walk".'
        )
    subject = Subject(compilation, name, unitary, native)
    return cirq.Circuit.from_moments(*moments(subject), tags=[json.dumps(subject.header)])


def moments(placement: Placement) -> Iterator[cirq.Moment]:
    """The stage's gates and its last measurements, as Cirq's moments."""
    qubits = [cirq.NamedQubit(name) for name in placement.qubit_names]
    if placement.native is not None:
        circuit = cirq.Circuit(operations(placement.native, qubits))
        untouched = set() if placement.measured else set(qubits) - circuit.all_qubits()
        yield from cirq.Circuit(circuit, cirq.I.on_each(sorted(untouched)))
    else:
        yield from _in_turn(placement, qubits)
    for name in placement.measured:
        readout = [qubit for qubit in qubits if qubit.name.startswith(f"{name}[")]
        yield cirq.Moment(cirq.measure(*readout, key=name))


def _in_turn(placement: Placement, qubits: list[cirq.NamedQubit]) -> Iterator[cirq.Moment]:
    """The gates, one a moment: Cirq's packing would undo the order that keeps the state sparse."""
    found = leaves_of(placement.stage)
    size = sum(found[leaf] for leaf in NAMES) + (
        0 if placement.unitary else 3 * found[leaves.UNAND]
    )
    size += sum(found[leaf] for leaf in found.keys() - leaves.LEAVES)
    cure = Message("use {--to qasm}, which has loops")
    placement.refuse_past(MOST_GATES, size, "Cirq operations", cure)
    # Every qubit appears, even one that no gate touches.
    yield cirq.Moment(cirq.I.on_each(qubits))
    if gradient := qubits[: -1 - gradient_bits_of(placement.stage) : -1]:
        yield cirq.Moment(cirq.H.on_each(gradient))
        yield cirq.Moment(cirq.Z(qubit) ** -(0.5**j) for j, qubit in enumerate(gradient))
    for leaf, numbers in flatten(placement.stage):
        given = [qubits[number] for number in numbers]
        if leaf == leaves.UNAND and not placement.unitary:
            a, b, target = given
            repair = cirq.CZ(a, b).with_classical_controls("uncomputed")
            measure = cirq.measure(target, key="uncomputed")
            yield from map(cirq.Moment, (cirq.H(target), measure, repair, cirq.reset(target)))
        elif leaf in NAMES:
            yield cirq.Moment(CIRQ_GATES[NAMES[leaf]].on(*given))
        elif leaf not in leaves.LEAVES:
            yield from map(cirq.Moment, foreign_operations(leaf, given, gradient))


def cirq_json(subject: Subject) -> Iterator[str]:
    """Yield what `cirq.to_json` would write, piece by piece and with the header first."""
    tag = json.dumps(json.dumps(subject.header))
    yield f'{{"cirq_type": "Circuit", "tags": [{tag}], "moments": ['
    for number, moment in enumerate(moments(subject)):
        yield ("," if number else "") + cirq.to_json(moment, indent=None, separators=(",", ":"))
    yield "]}"
