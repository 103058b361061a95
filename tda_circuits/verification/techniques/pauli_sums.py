"""A sum of Pauli strings, followed through Cliffords and phase gates."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from qualtran.bloqs.basic_gates import ZPowGate

from bloqs.core import leaves
from bloqs.core.circuit import Op
from tda_circuits.verification.evidence import MismatchError, require
from tda_circuits.verification.techniques.logic import to_bits, to_integers

Terms = Mapping[tuple[int, int], complex]
"""The coefficient of each string X^x Z^z, by the masks (x, z) of its qubits."""

_DUST = 1e-13
_PHASE_GATES = {leaves.Z: -1, leaves.S: 1j, leaves.S_DAG: -1j}


class PauliSum:
    """A weighted sum of Pauli strings.

    Each string is a column of two tables of bits. A weight of zero marks a free column.

    Args:
        terms: The strings to start from, with their weights.
        n_qubits: The number of qubits.
        capacity: The most strings that the sum may hold. Needing more is a `MismatchError`.
    """

    def __init__(self, terms: Terms, n_qubits: int, capacity: int) -> None:
        keys = [*terms, *[(0, 0)] * (capacity - len(terms))]
        self._x, self._z = (to_bits(masks, n_qubits).T.copy() for masks in zip(*keys, strict=True))
        self._weights = np.zeros(capacity, dtype=complex)
        self._weights[: len(terms)] = list(terms.values())

    def terms(self, columns: np.ndarray | None = None) -> dict[tuple[int, int], complex]:
        """Return the strings in these columns, or else all of them, with their weights."""
        columns = np.flatnonzero(self._weights) if columns is None else columns
        masks = (to_integers(planes[:, columns].T) for planes in (self._x, self._z))
        return dict(zip(zip(*masks, strict=True), self._weights[columns], strict=True))

    def conjugate_by(self, ops: Iterable[Op]) -> None:
        """Replace the sum P by U P U†, where U is these gates."""
        x, z, weights = self._x, self._z, self._weights
        for gate, (a, *others) in ops:
            if gate is leaves.CX:
                x[others[0]] ^= x[a]
                z[a] ^= z[others[0]]
            elif gate is leaves.CZ:
                z[a] ^= x[others[0]]
                z[others[0]] ^= x[a]
                weights[x[a] & x[others[0]]] *= -1
            elif gate is leaves.X:
                weights[z[a]] *= -1
            elif gate is leaves.H:
                weights[x[a] & z[a]] *= -1
                x[a], z[a] = z[a].copy(), x[a].copy()
            elif gate in _PHASE_GATES:
                weights[x[a]] *= _PHASE_GATES[gate]
                z[a] ^= x[a] & (gate is not leaves.Z)
            elif isinstance(gate, ZPowGate):
                self._rotate(a, math.pi * gate.exponent)
            else:
                raise MismatchError(f"it holds the unexpected gate {gate}")

    def _rotate(self, qubit: int, angle: float) -> None:
        """Conjugate by a phase gate: X becomes cos X + i sin XZ, and other terms stay."""
        columns = np.flatnonzero(self._x[qubit] & (self._weights != 0))
        turned: dict[tuple[int, int], complex] = {}
        for (x, z), weight in self.terms(columns).items():
            for key, factor in (
                ((x, z), math.cos(angle)),
                ((x, z ^ 1 << qubit), 1j * math.sin(angle)),
            ):
                turned[key] = turned.get(key, 0) + factor * weight
        turned = {key: weight for key, weight in turned.items() if abs(weight) > _DUST}
        self._weights[columns] = 0
        if not turned:
            return
        free = np.flatnonzero(self._weights == 0)[: len(turned)]
        require(len(free) == len(turned), "a Pauli string spreads further than the operator allows")
        for planes, masks in zip((self._x, self._z), zip(*turned, strict=True), strict=True):
            planes[:, free] = to_bits(masks, len(planes)).T
        self._weights[free] = list(turned.values())
