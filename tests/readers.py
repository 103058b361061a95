"""Other people's readers of exported files. Each gives the Toffolis and the qubits that it finds.

They are imported late, as the quick tests need few of them.
"""

import json
import warnings
from pathlib import Path


def qdk_counts(path):
    from qdk.openqasm import estimate

    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return estimate(Path(path).read_text())["logicalCounts"]


def qdk(path):
    counts = qdk_counts(path)
    return counts["cczCount"], counts["numQubits"]


def _qiskit_toffolis(circuit, known):
    total = 0
    for instruction in circuit.data:
        operation = instruction.operation
        if operation.name == "for_loop":
            total += len(operation.params[0]) * _qiskit_toffolis(operation.blocks[0], known)
        elif operation.name.startswith(("do_", "unand")):
            if operation.name not in known:
                known[operation.name] = _qiskit_toffolis(operation.definition, known)
            total += known[operation.name]
        total += operation.name == "ccx"
    return total


def qiskit_2(path):
    """Read with Qiskit's strict mode, which keeps to OpenQASM 2 and qelib1.inc as published."""
    from qiskit import qasm2

    circuit = qasm2.load(path, strict=True)
    return _qiskit_toffolis(circuit, {}), circuit.num_qubits


def qiskit_3(path):
    from qiskit import qasm3

    circuit = qasm3.load(path)
    return _qiskit_toffolis(circuit, {}), circuit.num_qubits


def pytket(path, **keywords):
    from pytket import OpType
    from pytket.passes import DecomposeBoxes
    from pytket.qasm import circuit_from_qasm

    circuit = circuit_from_qasm(path, **keywords)
    DecomposeBoxes().apply(circuit)
    return circuit.n_gates_of_type(OpType.CCX), circuit.n_qubits


def _cirq_toffolis(circuit):
    import cirq

    flat = cirq.unroll_circuit_op(circuit, deep=True, tags_to_check=None)
    return sum(operation.gate == cirq.CCX for operation in flat.all_operations())


def cirq_qasm(path):
    """Read with Cirq's parser, which also counts the qubits that no gate touches."""
    from cirq.contrib.qasm_import._parser import QasmParser

    parsed = QasmParser().parse(Path(path).read_text())
    return _cirq_toffolis(parsed.circuit), sum(parsed.qregs.values())


def cirq_json(path):
    import cirq

    circuit = cirq.read_json(path)
    return sum(op.gate == cirq.CCX for op in circuit.all_operations()), len(circuit.all_qubits())


def qref(path):
    """Give the Toffolis that the file states, if it meets QREF's schema."""
    from qref import SchemaV1
    from qref.verification import verify_topology

    document = SchemaV1(**json.loads(Path(path).read_text()))
    assert verify_topology(document)
    return document.program.resources.by_name["toffoli"].value


def bartiq(path):
    """Give the Toffolis of a QREF file, as Bartiq adds them up from its leaves."""
    from bartiq import compile_routine
    from qref import SchemaV1

    def strip(routine):
        if routine.get("children"):
            routine["resources"] = []
            for child in routine["children"]:
                strip(child)

    document = json.loads(Path(path).read_text())
    strip(document["program"])
    return compile_routine(SchemaV1(**document)).routine.resources["toffoli"].value


BY_FORMAT = {"qasm": (qdk, qiskit_3), "qasm2": (qiskit_2, cirq_qasm, pytket), "cirq": (cirq_json,)}
