"""The rows of a state in memory: their layout in blocks, and the guard on their size."""

import copy
import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import LimitError
from tda_circuits.sparse import keys as keying
from tda_circuits.sparse.backlog import Backlog
from tda_circuits.sparse.dropping import keep_rows
from tda_circuits.sparse.fusion import Matrices
from tda_circuits.sparse.gates import Rows
from tda_circuits.sparse.lanes import aligned_zeros
from tda_circuits.sparse.lookahead import directions
from tda_circuits.sparse.mixing import mix, partner_offset
from tda_circuits.sparse.planes import (
    EIGHTH_ROOTS,
    EIGHTHS_PLANES,
    FIRST_QUBIT,
    Amplitudes,
    Flags,
    Indices,
    Words,
    pack,
    unpack,
    words_for,
)
from tda_circuits.sparse.reversible import apply_cnots, pay_phases
from tda_circuits.sparse.sharing import run_reversible_shared, shared
from tda_circuits.sparse.small_states import run_in_blocks

DEFAULT_MAX_MEMORY = 4 * 10**9
_MOST_ROWS = 1 << 31
# Filling blocks may multiply the rows by this much: a filler costs far less than a hashed row.
_MOST_FILL = 32
_FEW_ROWS = 2048
# A state of this many words has outgrown a core's own cache, and is worth sharing among threads.
_MANY_WORDS = 2048
_BITS = 1 << np.arange(32, dtype=np.uint64)
_EIGHTHS_PHASES = EIGHTH_ROOTS[[1, 2, 4]]


class _Kept(NamedTuple):
    """A flag for each row, and how many are set before each tile of rows and after the last."""

    flags: Flags
    before: NDArray[np.int64]

    @classmethod
    def of(cls, flags: Flags) -> Self:
        return cls(flags, keying.kept_before(flags))

    @property
    def total(self) -> int:
        return int(self.before[-1])


class Table:
    """A state's rows, as the bit planes of `planes.py` and an array of amplitudes.

    While gates run, the rows stand in *blocks* of 2^size_bits, each closed under the flips that the
    branching gates make. *Fillers* of amplitude zero take the empty places. The amplitudes of a
    large state may then lag behind its planes, until `settle` is called.

    Attributes:
        inner: How each plane varies within a block: as the parity of these bits of the row's
            number, or in any way if it is marked IRREGULAR.
        live: The number of rows that are not fillers.
        peak: The most that `live` has been.
        gate_bytes: What the gates in hand take of `max_memory`.
        threads: The most threads that share a loop. No result depends on how the rows are shared.
    """

    def __init__(self, bits: Flags, amplitudes: Amplitudes, max_memory: int, threads: int) -> None:
        self.n_qubits, self.max_memory, self.threads = bits.shape[1], max_memory, threads
        self.gate_bytes = 0
        self._backlog: Backlog | None = None
        self._guard(len(bits), 2 * self._bytes_for(len(bits)))  # Packing takes as much again.
        self._allocate(len(bits), size_bits=0)
        self.amplitudes[:] = amplitudes
        pack(bits, self.planes[FIRST_QUBIT:])
        self._norm = 0.0  # Found when the first blocks are formed.
        self.live = self.peak = len(bits)

    def bits(self, qubits: Iterable[int] | None = None) -> Flags:
        """Read these qubits, or all, as a table with a row for each basis state."""
        planes = self.planes[FIRST_QUBIT:]
        return unpack(planes if qubits is None else planes[list(qubits)], len(self.amplitudes))

    def widened(self, n_qubits: int) -> Self:
        """Return a copy, with new qubits at |0> if it has fewer than `n_qubits`."""
        other, rows = copy.copy(self), len(self.amplitudes)
        other.n_qubits = max(n_qubits, self.n_qubits)
        other._guard(rows, self._bytes_for(rows) + other._bytes_for(rows))
        other._allocate(rows, self.size_bits)
        other.planes[: len(self.planes)], other.inner[: len(self.inner)] = self.planes, self.inner
        other.amplitudes[:] = self.amplitudes
        return other

    def run_plain(self, fused: Rows, products: Matrices, start: int, stop: int) -> int:
        """Run gates from `start` toward `stop`, and return the position of the first not run.

        It stops early at a gate that the caller must handle, such as a measurement, a failed
        ancilla check or a branching gate that needs new blocks.
        """
        span = fused, products, start, stop, self.planes, self.inner
        if self.planes.shape[1] < _MANY_WORDS:
            state = self.size_bits, self._padded, self._norm, self.live, self._least_live
            position, self.live, peak = run_in_blocks(*span, *state)
            self.peak = max(self.peak, peak)
            return position
        position, owed = run_reversible_shared(*span, self.threads)
        if len(owed):
            self._pay(EIGHTHS_PLANES, owed)
        return position

    def settle(self) -> None:
        """Bring the amplitudes up to date, drop the fillers, and pay the eighths that are owed."""
        self._end_backlog()
        if self.size_bits and self.live < len(self.amplitudes):
            self.keep(self._occupied())
        if self.planes[:EIGHTHS_PLANES].any():
            self._pay(0, _EIGHTHS_PHASES)
            self.planes[:EIGHTHS_PLANES] = 0

    def keep(self, kept: Flags) -> None:
        """Drop the rows that are not flagged. No backlog may be waiting."""
        if (count := int(np.count_nonzero(kept))) == len(kept):
            return
        self._guard(count, self._bytes_for(len(kept)) + self._bytes_for(count))
        planes, amplitudes = self.planes, self.amplitudes
        planes[EIGHTHS_PLANES:FIRST_QUBIT] = 0  # These are paid, and zeros need no copying.
        self._allocate(count, size_bits=0)
        if count:
            keep_rows(kept, planes, amplitudes, self.planes, self._padded)
        self.live = count

    def branch(self, qubit: int, matrix: Amplitudes, upcoming: Rows) -> None:
        """Apply a 2x2 matrix. `upcoming` is this gate and those after it."""
        target, offset = FIRST_QUBIT + qubit, 0
        if self.live >= self._least_live:
            offset = partner_offset(self.planes, self.inner, self.size_bits, target)
        if not offset:
            self._end_backlog()
            # The work of looking ahead is kept in step with that of hashing the rows.
            self._form_blocks(*directions(upcoming[: 256 + self.live // 32], self.n_qubits))
            offset = 1
        if (words := self.planes.shape[1]) >= _MANY_WORDS and Backlog.takes(offset):
            self._backlog = self._backlog or Backlog(words)
            self._backlog.add(self.planes, target, offset, matrix)
            if self._backlog.is_full:
                self._catch_up()
        else:
            self._catch_up()
            mixing = partial(mix, self.planes, target, offset, matrix, self._padded, self._norm)
            self.live = sum(shared(mixing, words, self.threads))
            self.peak = max(self.peak, self.live)
            self.planes[:EIGHTHS_PLANES] = 0

    @property
    def _least_live(self) -> int:
        """The number of live rows below which the blocks are formed anew, to shed fillers."""
        rows = len(self.amplitudes)
        return math.ceil(rows / (2 * _MOST_FILL)) if rows > _FEW_ROWS else 0

    def _catch_up(self) -> None:
        if self._backlog and (lives := self._backlog.apply(self._padded, self._norm, self.threads)):
            self.live, self.peak = lives[-1], max(self.peak, *lives)

    def _end_backlog(self) -> None:
        self._catch_up()
        self._backlog = None

    def _pay(self, first_plane: int, phases: Amplitudes) -> None:
        self._catch_up()
        owed = self.planes[first_plane : first_plane + len(phases)]
        self._on_words(partial(pay_phases, owed, phases, self._padded))

    def _on_words(self, loop: Callable[[int, int], None]) -> None:
        shared(loop, self.planes.shape[1], self.threads)

    def _occupied(self) -> Flags:
        flags = np.empty(len(self.amplitudes), np.bool_)
        self._on_words(partial(keying.mark_occupied, self._padded, flags))
        return flags

    def _form_blocks(self, pivots: Indices, cnots: Flags) -> None:
        """Lay the occupied rows out in new blocks, along what `lookahead.directions` chose."""
        kept = _Kept.of(self._occupied())
        count = kept.total
        slots = 2 << count.bit_length()
        working = 4 * (slots + 2 * count)
        apply_cnots(self.planes, self.inner, pivots, cnots, False)
        listed, keys = self._keys(kept, pivots, working)
        held = self._bytes_for(len(kept.flags)) + keys.nbytes + working
        table, blocks, leaders = (np.empty(size, np.uint32) for size in (slots, count, count))

        # Fillers are a luxury: they must leave room for the next change of layout.
        affordable = (self.max_memory // 4 - held) * 64 // self._bytes_for(64)
        most = max(min(max(_MOST_FILL * count, _FEW_ROWS), affordable, _MOST_ROWS), count, 1)
        size_bits = len(pivots)
        while True:
            found = keying.find_blocks(keys, len(listed), size_bits, table, blocks, leaders)
            if (rows := found << size_bits) <= most or size_bits == 1:
                break
            size_bits = max(1, size_bits - ((rows - 1) // most).bit_length())
        self._guard(rows, held + self._bytes_for(rows))
        self._rebuild(kept, listed, keys, blocks, leaders[:found], size_bits)
        apply_cnots(self.planes, self.inner, pivots, cnots, True)

    def _keys(self, kept: _Kept, inner: Indices, working: int) -> tuple[Indices, Words]:
        """Return the planes that vary and the kept rows' keys, if they fit beside `working`."""
        listed = keying.key_planes(self.planes, inner)
        parts, count = words_for(len(listed)), kept.total
        self._guard(count, self._bytes_for(len(kept.flags)) + 8 * parts * count + working)
        keys = np.empty((parts, count), np.uint64)
        for part, words in enumerate(keys):
            own = listed[64 * part :][:64]
            self._on_words(partial(keying.load_keys, self.planes, own, *kept, words))
        return listed, keys

    def _rebuild(
        self,
        kept: _Kept,
        listed: Indices,
        keys: Words,
        blocks: Indices,
        leaders: Indices,
        size_bits: int,
    ) -> None:
        is_one: Flags = np.count_nonzero(self.planes[:, :1], axis=1) > 0
        old = self.amplitudes
        self._allocate(len(leaders) << size_bits, size_bits)
        if not len(leaders):
            return
        self._norm = keying.move_amplitudes(old, *kept, keys[0], blocks, size_bits, self.amplitudes)
        is_one[:FIRST_QUBIT] = is_one[listed] = False
        self.planes[is_one] = ~np.uint64(0)
        for part, own in enumerate(keys):
            stored = own, leaders, listed[64 * part :][:64], self.planes
            shared(partial(keying.store_keys, *stored), words_for(len(leaders)), self.threads)
        filling = partial(keying.fill_blocks, self.planes, listed, size_bits)
        shared(filling, len(listed), self.threads, cost=self.planes.shape[1] / 32, unit=1)
        self.inner[listed[EIGHTHS_PLANES:][:size_bits]] = _BITS[:size_bits]

    def _allocate(self, rows: int, size_bits: int) -> None:
        self.planes = np.zeros((FIRST_QUBIT + self.n_qubits, words_for(rows)), np.uint64)
        self._padded = aligned_zeros(64 * words_for(rows), np.complex128)
        self.amplitudes = self._padded[:rows]
        self.inner = np.zeros(len(self.planes), np.uint64)
        self.size_bits = size_bits

    def _bytes_for(self, rows: int) -> int:
        """Count the bytes of planes and amplitudes, plus four a row for the backlog or masks."""
        return words_for(rows) * (8 * (FIRST_QUBIT + self.n_qubits) + 64 * (16 + 4))

    def _guard(self, rows: int, needed: int) -> None:
        """Raise a `LimitError` if `needed` bytes, or so many rows, are too many."""
        if (needed := needed + self.gate_bytes) > self.max_memory:
            raise LimitError(
                f"The simulation needs {needed / 1e6:,.1f} MB for {rows:,} basis states of "
                f"{self.n_qubits:,} qubits, and may use {self.max_memory / 1e6:,.1f} MB.",
                "Raise the memory limit, or simulate a smaller instance.",
            )
        if rows > _MOST_ROWS:
            raise LimitError(
                f"The simulation needs {rows:,} basis states; the most is 2^31.",
                "Simulate a smaller instance.",
            )
