"""Cirq circuits of plain Cirq gates, and their JSON."""

import json
from collections.abc import Iterator

import cirq
from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.counting import leaves_of
from bloqs.core.schedule import flatten
from bloqs.core.stage import gradient_bits_of
from tda_circuits.export.subject import Subject

MOST_GATES = 1_000_000

_GATES: dict[Bloq, cirq.Gate] = {
    leaves.X: cirq.X,
    leaves.Z: cirq.Z,
    leaves.H: cirq.H,
    leaves.S: cirq.S,
    leaves.S_DAG: cirq.S**-1,
    leaves.CX: cirq.CX,
    leaves.CZ: cirq.CZ,
    leaves.CCX: cirq.CCX,
    leaves.AND: cirq.CCX,
    leaves.UNAND: cirq.CCX,
    leaves.DISCARD: cirq.ResetChannel(),
}


def check_size(subject: Subject, unitary: bool) -> None:
    found = leaves_of(subject.stage)
    size = sum(found[leaf] for leaf in _GATES) + (0 if unitary else 3 * found[leaves.UNAND])
    subject.refuse_past(MOST_GATES, size, "Cirq operations", "use --to qasm, which has loops")


def _moments(subject: Subject, unitary: bool) -> Iterator[cirq.Moment]:
    """The gates, one a moment: Cirq's packing would undo the order that keeps the state sparse."""
    qubits = [cirq.NamedQubit(name) for name in subject.qubit_names]
    # Every qubit appears, even one that no gate touches.
    yield cirq.Moment(cirq.I.on_each(qubits))
    if gradient := qubits[: -1 - gradient_bits_of(subject.stage) : -1]:
        yield cirq.Moment(cirq.H.on_each(gradient))
        yield cirq.Moment(cirq.Z(qubit) ** -(0.5**j) for j, qubit in enumerate(gradient))
    for leaf, numbers in flatten(subject.stage):
        given = [qubits[number] for number in numbers]
        if leaf == leaves.UNAND and not unitary:
            a, b, target = given
            repair = cirq.CZ(a, b).with_classical_controls("uncomputed")
            steps = (
                cirq.H(target),
                cirq.measure(target, key="uncomputed"),
                repair,
                cirq.reset(target),
            )
            yield from map(cirq.Moment, steps)
        elif leaf in _GATES:
            yield cirq.Moment(_GATES[leaf].on(*given))
    for name in subject.measured:
        readout = [qubit for qubit in qubits if qubit.name.startswith(f"{name}[")]
        yield cirq.Moment(cirq.measure(*readout, key=name))


def to_cirq(subject: Subject, unitary: bool) -> cirq.Circuit:
    check_size(subject, unitary)
    return cirq.Circuit.from_moments(*_moments(subject, unitary), tags=[json.dumps(subject.header)])


def json_lines(subject: Subject, unitary: bool) -> Iterator[str]:
    """What `cirq.to_json` would write, streamed, and with the header first."""
    tag = json.dumps(json.dumps(subject.header))
    yield f'{{"cirq_type": "Circuit", "tags": [{tag}], "moments": ['
    for number, moment in enumerate(_moments(subject, unitary)):
        yield ("," if number else "") + cirq.to_json(moment, indent=None, separators=(",", ":"))
    yield "]}"
