"""One stage as a Cirq circuit, or as a file: Cirq's JSON, QREF or OpenQASM."""

import functools
import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Literal, get_args

import cirq

from bloqs.core import leaves
from bloqs.core.counting import count_gates, flatten, leaves_of
from bloqs.core.stage import Inverse, Repeat, Stage, callees_of, gradient_bits_of
from tda_circuits.compiler.pipeline import Compilation
from tda_circuits.errors import InputError
from tda_circuits.export.native import NAMES
from tda_circuits.export.qasm import Writer
from tda_circuits.export.subject import Subject
from tda_circuits.output import progress
from tda_circuits.output.files import replacing
from tda_circuits.output.report import REPORT_FORMAT_VERSION

Format = Literal["qasm", "qasm2", "cirq", "qref"]
_SUFFIXES = {".qasm2": "qasm2", ".qref": "qref", ".qref.json": "qref", ".json": "cirq"}
MOST_GATES = 1_000_000
_GATES: dict[str, cirq.Gate] = {
    **{"x": cirq.X, "z": cirq.Z, "h": cirq.H, "s": cirq.S, "sdg": cirq.S**-1},
    **{"cx": cirq.CX, "cz": cirq.CZ, "ccx": cirq.CCX, "unand": cirq.CCX},
    "reset": cirq.ResetChannel(),
}
_ROTATIONS = {"ry": cirq.ry, "p": lambda angle: cirq.Z ** (angle / math.pi)}
_QREF_COUNTS = ("toffoli", "clifford", "measurement")


def write(
    compilation: Compilation, path: Path, stage: str, to: str | None, unitary: bool, native: bool
) -> dict[str, Any]:
    """Write the file, in the format of its suffix unless `to` is given, and say what it holds."""
    if to is None:
        to = next((to for end, to in _SUFFIXES.items() if path.name.lower().endswith(end)), "qasm")
    if to not in get_args(Format):
        raise InputError(f"--to is {to!r}; choose {' or '.join(get_args(Format))}.")
    if to == "qref" and (unitary or native):
        flag = "--native" if native else "--unitary"
        raise InputError(f"QREF holds the reported counts, and no gates; leave out {flag}.")
    subject = Subject(compilation, stage, unitary, native)
    if to.startswith("qasm"):
        lines: Iterable[str] = Writer(subject, 2 if to == "qasm2" else 3).lines()
    else:
        lines = _cirq_json(subject) if to == "cirq" else [json.dumps(_qref(subject), indent=1)]
    with (
        progress.task("Writing"),
        replacing(path) as scratch,
        scratch.open("w", encoding="ascii", newline="\n") as file,
    ):
        file.writelines(f"{line}\n" for line in lines)
    keys = ("vertices", "edges", "dim", "recipe", "stage", "toffoli", "qubits", "uncompute")
    if_any = ("shots", "native", "cnots", "note")
    summary = {key: value for key, value in subject.parameters.items() if key in keys + if_any}
    return {"format_version": REPORT_FORMAT_VERSION, **summary, "to": to, "path": str(path)}


def _moments(subject: Subject) -> Iterator[cirq.Moment]:
    qubits = [cirq.NamedQubit(name) for name in subject.qubit_names]
    if subject.native is not None:
        circuit = cirq.Circuit(
            (_GATES.get(name) or _ROTATIONS[name](angle)).on(*(qubits[each] for each in numbers))
            for name, numbers, angle in subject.native
        )
        untouched = set() if subject.measured else set(qubits) - circuit.all_qubits()
        yield from cirq.Circuit(circuit, cirq.I.on_each(sorted(untouched)))
    else:
        yield from _in_turn(subject, qubits)
    for name in subject.measured:
        readout = [qubit for qubit in qubits if qubit.name.startswith(f"{name}[")]
        yield cirq.Moment(cirq.measure(*readout, key=name))


def _in_turn(subject: Subject, qubits: list[cirq.NamedQubit]) -> Iterator[cirq.Moment]:
    """The gates, one a moment: Cirq's packing would undo the order that keeps the state sparse."""
    found = leaves_of(subject.stage)
    size = sum(found[leaf] for leaf in NAMES) + (0 if subject.unitary else 3 * found[leaves.UNAND])
    subject.refuse_past(MOST_GATES, size, "Cirq operations", "use --to qasm, which has loops")
    # Every qubit appears, even one that no gate touches.
    yield cirq.Moment(cirq.I.on_each(qubits))
    if gradient := qubits[: -1 - gradient_bits_of(subject.stage) : -1]:
        yield cirq.Moment(cirq.H.on_each(gradient))
        yield cirq.Moment(cirq.Z(qubit) ** -(0.5**j) for j, qubit in enumerate(gradient))
    for leaf, numbers in flatten(subject.stage):
        given = [qubits[number] for number in numbers]
        if leaf == leaves.UNAND and not subject.unitary:
            a, b, target = given
            repair = cirq.CZ(a, b).with_classical_controls("uncomputed")
            measure = cirq.measure(target, key="uncomputed")
            yield from map(cirq.Moment, (cirq.H(target), measure, repair, cirq.reset(target)))
        elif leaf in NAMES:
            yield cirq.Moment(_GATES[NAMES[leaf]].on(*given))


def to_cirq(subject: Subject) -> cirq.Circuit:
    return cirq.Circuit.from_moments(*_moments(subject), tags=[json.dumps(subject.header)])


def _cirq_json(subject: Subject) -> Iterator[str]:
    """What `cirq.to_json` would write, streamed, and with the header first."""
    tag = json.dumps(json.dumps(subject.header))
    yield f'{{"cirq_type": "Circuit", "tags": [{tag}], "moments": ['
    for number, moment in enumerate(_moments(subject)):
        yield ("," if number else "") + cirq.to_json(moment, indent=None, separators=(",", ":"))
    yield "]}"


def _qref(subject: Subject) -> dict[str, Any]:
    """The call tree for estimators such as Bartiq. A routine's counts sum those of its children."""

    def resources(calls: dict[Stage, int]) -> list[dict[str, Any]]:
        def total(name: str) -> int:
            return sum(times * getattr(count_gates(stage), name) for stage, times in calls.items())

        return [{"name": name, "type": "additive", "value": total(name)} for name in _QREF_COUNTS]

    @functools.cache
    def routine(stage: Stage) -> dict[str, Any]:
        callees, children = _children(stage), []
        for number, (callee, calls) in enumerate(callees.items()):
            child = {"name": f"{callee}_{number}", **routine(callee)}
            if calls > 1:
                repetition = {"count": calls, "sequence": {"type": "constant", "multiplier": 1}}
                child = {"name": f"repeat_{number}", "repetition": repetition, "children": [child]}
            children.append(child)
        own = resources({stage: 1, **{callee: -calls for callee, calls in callees.items()}})
        if children and any(each["value"] for each in own):
            children.append({"name": "own_gates", "resources": own})
        return {"type": str(stage), "resources": resources({stage: 1}), "children": children}

    root = routine(subject.stage)
    registers = subject.registers.items()
    ports = [{"name": name, "direction": "through", "size": size} for name, size in registers]
    qubits = {"name": "qubits", "type": "qubits", "value": subject.parameters["qubits"]}
    opening = {"name": subject.name, "meta": subject.header, "ports": ports}
    program = {**opening, **root, "resources": [*root["resources"], qubits]}
    return {"version": "v1", "program": program}


def _children(stage: Stage) -> Counter[Stage]:
    """The callees that hold a Toffoli. A repeat counts as its body, and an inverse as its stage."""
    found: Counter[Stage] = Counter()
    for callee, calls in callees_of(stage).items():
        while isinstance(callee, Inverse | Repeat):
            calls *= callee.times if isinstance(callee, Repeat) else 1
            callee = callee.bloq if isinstance(callee, Repeat) else callee.stage
        if isinstance(callee, Stage) and count_gates(callee).toffoli:
            found[callee] += calls
    return found
