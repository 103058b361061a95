"""The state of a simulation, and the running of gates on it, a fused chunk at a time."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from tda_circuits.simulation.sparse import planes
from tda_circuits.simulation.sparse.fusion import ROUNDING, Matrices, fuse
from tda_circuits.simulation.sparse.gates import (
    BRANCH,
    DISCARD,
    PHASE,
    Block,
    GateList,
    Operands,
    Rows,
)
from tda_circuits.simulation.sparse.reversible import run_reversible
from tda_circuits.simulation.sparse.table import DEFAULT_MAX_MEMORY, Table

Draw = Callable[[], float]
"""A source of numbers uniform in [0, 1)."""

# Rows that fail an ancilla check with less than this share of the probability are rounding error.
_NEGLIGIBLE = 1e-20
# The work between two chances for Ctrl-C, and between two reports of progress.
_WORDS_A_CALL, _ROWS_A_REPORT = 1 << 27, 1 << 24
Seed = int | np.random.Generator | None


class DirtyAncillaError(RuntimeError):
    """A qubit was released, or an `And` uncomputed, and was not left at |0>."""


def run(
    table: Table,
    block: Block,
    operands: Operands,
    draw: Draw,
    advance: Callable[[int], object] | None = None,
) -> None:
    global_phase = 1 + 0j
    for chunk in block.chunks():
        fused, products, phase = fuse(chunk, operands.matrices, table.n_qubits)
        global_phase *= phase
        # The chunk is held in pieces and whole; fusion reserves two gates for each.
        table.gate_bytes = 4 * chunk.nbytes + products.nbytes
        reported = 0
        for share in _run_fused(table, fused, products, operands, draw):
            done = int(share * len(chunk))
            if advance:
                advance(done - reported)
            reported = done
    table.settle()
    if abs(global_phase - 1) > ROUNDING:
        table.amplitudes *= global_phase / abs(global_phase)


def _run_fused(
    table: Table, fused: Rows, products: Matrices, operands: Operands, draw: Draw
) -> Iterator[float]:
    """Runs fused gates, and now and then yields the share of them that is done."""
    phases = np.empty(planes.PHASE_PLANES, np.complex128)
    position = work = 0
    while position < len(fused) and len(table.amplitudes):
        stop = min(len(fused), position + 1 + _WORDS_A_CALL // table.planes.shape[1])
        position, owed = run_reversible(
            fused, products, position, stop, table.planes, table.inner, phases
        )
        if owed:
            table.pay(planes.EIGHTHS_PLANES, phases[:owed])
        if position < stop and (gate := fused[position].tolist())[0] != PHASE:
            code, *_, qubit, argument = gate
            if code == BRANCH:
                table.branch(qubit, products[argument], fused[position:])
            elif code == DISCARD:
                measure(table, qubit, draw)
                table.planes[planes.FIRST_QUBIT + qubit] = 0
            else:
                _drop_dust(table, qubit, operands.owners[argument])
            position += 1
        work += len(table.amplitudes)
        if work > _ROWS_A_REPORT or position == stop < len(fused):
            work = 0
            yield position / len(fused)
    yield 1.0


def _weight(table: Table, rows: planes.Flags) -> float:
    parts = table.amplitudes.view(np.float64).reshape(-1, 2)
    return float(np.einsum("rp,rp,r->", parts, parts, rows))


def _drop_dust(table: Table, qubit: int, owner: object) -> None:
    """Answer a failed ancilla check, which fillers and rounding error can also cause."""
    table.settle()
    dirty = table.bits([qubit])[:, 0]
    if _weight(table, dirty) > _NEGLIGIBLE * _weight(table, ~dirty):
        raise DirtyAncillaError(
            f"{owner} releases a qubit that is not at |0> in {np.count_nonzero(dirty):,} of "
            f"{len(dirty):,} basis states."
        )
    table.keep(~dirty)


def measure(table: Table, qubit: int, draw: Draw) -> bool:
    """Collapse the qubit, and keep the norm."""
    table.settle()
    ones = table.bits([qubit])[:, 0]
    if ones.all() or not ones.any():
        return bool(ones.any())
    weights = _weight(table, ~ones), _weight(table, ones)
    outcome = bool(draw() * sum(weights) < weights[1])
    table.keep(ones == outcome)
    if weights[outcome]:
        table.amplitudes *= math.sqrt(sum(weights) / weights[outcome])
    return outcome


class SparseState:
    """Basis states, or rows, each with an amplitude. The state need not be normalised.

    Gates that do not branch keep the rows in order, and keep duplicates apart.

    Args:
        bits: One row a basis state, one column a qubit.
        amplitudes: One a row.
        max_memory: The bytes that the state and its working buffers may take.
        seed: Decides the outcomes of resets.

    Raises:
        LimitError: The state would not fit in `max_memory`.
    """

    def __init__(
        self,
        bits: ArrayLike,
        amplitudes: ArrayLike,
        max_memory: int = DEFAULT_MAX_MEMORY,
        seed: Seed = None,
    ) -> None:
        bits, amplitudes = np.asarray(bits, np.bool_), np.asarray(amplitudes, np.complex128)
        if bits.ndim != 2 or amplitudes.shape != bits.shape[:1]:
            raise ValueError(
                f"Give a table of bits and one amplitude a row, not arrays of shapes {bits.shape} "
                f"and {amplitudes.shape}."
            )
        if not np.isfinite(amplitudes).all():
            raise ValueError("The amplitudes must be finite.")
        self._table = Table(bits, amplitudes, max_memory)
        self._random = np.random.default_rng(seed)

    @classmethod
    def zero(cls, n_qubits: int, max_memory: int = DEFAULT_MAX_MEMORY, seed: Seed = None) -> Self:
        """|0...0>."""
        return cls(np.zeros((1, n_qubits), np.bool_), [1], max_memory, seed)

    @property
    def n_qubits(self) -> int:
        return self._table.n_qubits

    @property
    def amplitudes(self) -> planes.Amplitudes:
        """A copy of the amplitudes, one a row."""
        return self._table.amplitudes.copy()

    @property
    def peak(self) -> int:
        """The most basis states held at any time so far."""
        return self._table.peak

    def __len__(self) -> int:
        return len(self._table.amplitudes)

    def __repr__(self) -> str:
        return f"<SparseState of {len(self)} basis states on {self.n_qubits} qubits>"

    def bits(self, qubits: Iterable[int] | None = None) -> planes.Flags:
        """One row a basis state, one column for each of `qubits` (default: all)."""
        return self._table.bits(qubits)

    def keep(self, mask: ArrayLike) -> None:
        """Drop the rows at which `mask` is false. Nothing is renormalised."""
        mask = np.ascontiguousarray(mask)
        if mask.dtype != np.bool_ or mask.shape != (len(self),):
            raise ValueError(f"Give one boolean for each of the {len(self)} rows.")
        self._table.keep(mask)

    def apply(self, gates: GateList, advance: Callable[[int], object] | None = None) -> None:
        """Run the gates in place on the lowest qubits. After an error the state is undefined.

        Args:
            gates: What `Lowering.gates` returned.
            advance: Called now and then with the number of gates done since its last call.

        Raises:
            DirtyAncillaError: A bloq released a qubit that was not at |0>.
            LimitError: The state would outgrow `max_memory`.
        """
        if gates.n_qubits > self.n_qubits:
            raise ValueError(
                f"The gates act on {gates.n_qubits} qubits, and the state has {self.n_qubits}."
            )
        run(self._table, gates._block, gates._operands, self._random.random, advance)
