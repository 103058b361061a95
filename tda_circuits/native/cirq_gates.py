"""Gates under their OpenQASM names, as Cirq's operations."""

import math
from collections.abc import Iterable, Iterator, Sequence

import cirq

from tda_circuits.native.gates import Gate

CIRQ_GATES: dict[str, cirq.Gate] = {
    **{"x": cirq.X, "z": cirq.Z, "h": cirq.H, "s": cirq.S, "sdg": cirq.S**-1},
    **{"cx": cirq.CX, "cz": cirq.CZ, "ccx": cirq.CCX, "unand": cirq.CCX},
    **{"t": cirq.T, "tdg": cirq.T**-1, "reset": cirq.ResetChannel()},
}
_ROTATIONS = {"ry": cirq.ry, "p": lambda angle: cirq.Z ** (angle / math.pi)}


def operations(gates: Iterable[Gate], qubits: Sequence[cirq.Qid]) -> Iterator[cirq.Operation]:
    """Turn gates into Cirq's operations. A gate's qubit numbers are places in `qubits`."""
    for name, numbers, angle in gates:
        gate = CIRQ_GATES.get(name) or _ROTATIONS[name](angle)
        yield gate.on(*(qubits[number] for number in numbers))
