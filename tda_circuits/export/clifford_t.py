"""Toffolis and Ands as Clifford and T gates, at four T gates each.

References:
    Gidney, arXiv:1709.06648, for the And. Jones, arXiv:1212.5069, for the Toffoli.
"""

from collections.abc import Sequence
from typing import TypeVar

from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.counting import leaves_of
from bloqs.core.stage import Stage
from tda_circuits.native.gates import NAMES

Qubit = TypeVar("Qubit")


def clifford_t_gates(
    leaf: Bloq, qubits: Sequence[Qubit], spare: Qubit
) -> list[tuple[str, Sequence[Qubit]]]:
    """Write one leaf as gates under their OpenQASM names, where "unand" is undone by measurement.

    Args:
        leaf: The gate.
        qubits: Its controls, and then its target.
        spare: A qubit at zero, which a Toffoli borrows.
    """
    if leaf == leaves.AND:
        return _and(*qubits)
    if leaf == leaves.CCX:
        a, b, target = qubits
        return [*_and(a, b, spare), ("cx", [spare, target]), ("unand", [a, b, spare])]
    return [(NAMES[leaf], qubits)]


def count_t_gates(stage: Stage) -> int:
    """Count the T gates and their inverses that `clifford_t_gates` writes for a whole stage."""
    return sum(
        leaves_of(stage)[leaf] * (name in ("t", "tdg"))
        for leaf in leaves.TOFFOLIS
        for name, _ in clifford_t_gates(leaf, range(3), 3)
    )


def _and(a: Qubit, b: Qubit, target: Qubit) -> list[tuple[str, Sequence[Qubit]]]:
    """Turn a target at zero into a AND b. The last gate takes back a phase of i on that branch."""
    on = [target]
    return [
        ("h", on),
        ("t", on),
        ("cx", [b, target]),
        ("tdg", on),
        ("cx", [a, target]),
        ("t", on),
        ("cx", [b, target]),
        ("tdg", on),
        ("h", on),
        ("sdg", on),
    ]
