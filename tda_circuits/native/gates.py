"""Gates under their OpenQASM names, as every export takes them."""

from collections.abc import Iterable
from typing import NamedTuple

from bloqs.core import leaves

# The leaves under their OpenQASM names.
NAMES = {
    **{leaves.X: "x", leaves.Z: "z", leaves.H: "h", leaves.S: "s", leaves.S_DAG: "sdg"},
    **{leaves.CX: "cx", leaves.CZ: "cz", leaves.CCX: "ccx", leaves.AND: "ccx"},
    **{leaves.UNAND: "unand", leaves.DISCARD: "reset"},
}
_CNOTS = {"cx": 1, "cz": 1, "ccx": 6}


class Gate(NamedTuple):
    """One gate of an exported circuit.

    Attributes:
        name: Its name in OpenQASM, or "unand" for the undoing of an And.
        qubits: The numbers of its controls, and then of its target.
        angle: Its angle in radians, which only `p` and `ry` have.
    """

    name: str
    qubits: tuple[int, ...]
    angle: float = 0.0


def count_cnots(gates: Iterable[Gate]) -> int:
    """Count the two-qubit gates. A CZ is a CNOT between Hadamards, and a Toffoli takes six."""
    return sum(_CNOTS.get(gate.name, 0) for gate in gates)
