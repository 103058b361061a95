"""Gates as rows of integers, nested so that a long circuit never stands in memory unrolled."""

from collections.abc import Iterator, Sequence

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike, NDArray

Rows = NDArray[np.int32]
"""One gate a row: its code, three qubits (repeated if it has fewer) and an argument."""

QUBITS, ROW_SIZE = slice(1, 4), 5

# The argument of UNITARY numbers a matrix; that of UNAND and FREE, the bloq to blame.
X, CX, CCX, CZ, UNAND, FREE, UNITARY, DISCARD = range(8)
# Fusion replaces each UNITARY by a BRANCH, or by a phase after an X if it flips the qubit. EIGHTHS
# is a phase whose argument counts eighths of a turn, and PHASE is any other.
EIGHTHS, PHASE, BRANCH = range(8, 11)

CHUNK = 1 << 14
_ALWAYS_INLINED = 32


class Operands:
    """The matrices and the bloqs that the arguments of gates point to."""

    def __init__(self) -> None:
        self.matrices = np.zeros((16, 4), dtype=np.complex128)
        self.owners: list[object] = []
        self._numbers: dict[bytes, int] = {}

    def matrix(self, unitary: ArrayLike) -> int:
        """Store a 2x2 matrix if it is new, and return its number."""
        entries = np.asarray(unitary, dtype=np.complex128).ravel()
        number = self._numbers.setdefault(entries.tobytes(), len(self._numbers))
        if number == len(self.matrices):
            self.matrices = np.concatenate([self.matrices, np.zeros_like(self.matrices)])
        self.matrices[number] = entries
        return number

    def owner(self, bloq: object) -> int:
        """Store a bloq to blame for a dirty ancilla, and return its number."""
        self.owners.append(bloq)
        return len(self.owners) - 1


@frozen(eq=False)
class Block:
    """Rows of gates, and calls to other blocks with the qubits that they are given."""

    parts: tuple["Rows | tuple[Block, Rows]", ...]
    n_qubits: int
    length: int
    toffolis: int

    def unrolled(self, qubits: Rows) -> Iterator[Rows]:
        """Yield the gates in order, with every call expanded and qubit i renamed `qubits[i]`."""
        for part in self.parts:
            if isinstance(part, tuple):
                callee, given = part
                yield from callee.unrolled(qubits.take(given))
            else:
                for start in range(0, len(part), CHUNK):
                    rows = part[start : start + CHUNK].copy()
                    rows[:, QUBITS] = qubits.take(rows[:, QUBITS])
                    yield rows

    def chunks(self) -> Iterator[Rows]:
        """Yield the gates in order, about `CHUNK` at a time."""
        waiting: list[Rows] = []
        gathered = done = 0
        for rows in self.unrolled(np.arange(self.n_qubits, dtype=np.int32)):
            waiting.append(rows)
            gathered += len(rows)
            if gathered - done >= CHUNK or gathered == self.length:
                yield np.concatenate(waiting)
                waiting, done = [], gathered


class BlockWriter:
    """Gathers gates and calls. Short callees are copied in, long ones referred to."""

    def __init__(self) -> None:
        self._parts: list[Rows | tuple[Block, Rows]] = []
        self._arrays: list[Rows] = []
        self._rows: list[tuple[int, ...]] = []
        self._length = self._toffolis = 0

    def gate(self, code: int, qubits: Sequence[int], argument: int = 0) -> None:
        """Append one gate, given by its code, its qubits and its argument."""
        last = qubits[-1]
        self._rows.append((code, qubits[0], qubits[1] if len(qubits) > 1 else last, last, argument))
        self._length += 1
        self._toffolis += code == CCX

    def call(self, callee: Block, qubits: Sequence[int]) -> None:
        """Append a call to a block, whose qubit i is this block's `qubits[i]`."""
        self._length += callee.length
        self._toffolis += callee.toffolis
        given = np.array(qubits, dtype=np.int32)
        if self._length <= CHUNK or callee.length <= _ALWAYS_INLINED:
            self._pack_rows()
            self._arrays.extend(callee.unrolled(given))
        else:
            self._join_arrays()
            self._parts.append((callee, given))

    def finish(self, n_qubits: int) -> Block:
        """Return all that was appended, as a block on `n_qubits`."""
        self._join_arrays()
        return Block(tuple(self._parts), n_qubits, self._length, self._toffolis)

    def _pack_rows(self) -> None:
        if self._rows:
            self._arrays.append(np.array(self._rows, dtype=np.int32))
            self._rows = []

    def _join_arrays(self) -> None:
        self._pack_rows()
        if self._arrays:
            self._parts.append(np.concatenate(self._arrays))
            self._arrays = []


@frozen(eq=False, repr=False)
class GateList:
    """A stage as plain gates, for `SparseState.apply`. Get one from `Lowering.gates`.

    `len()` gives the number of gates.
    """

    _block: Block
    _operands: Operands

    @property
    def n_qubits(self) -> int:
        """The number of qubits that the gates act on, ancillas included."""
        return self._block.n_qubits

    @property
    def toffolis(self) -> int:
        """The number of `And` and `Toffoli` gates. Uncomputing an `And` is not counted."""
        return self._block.toffolis

    def __len__(self) -> int:
        return self._block.length

    def __repr__(self) -> str:
        return f"<GateList of {self._block.length} gates on {self.n_qubits} qubits>"
