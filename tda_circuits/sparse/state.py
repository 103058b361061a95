"""`SparseState`: a state that the gates of a lowered stage can be run on."""

from collections.abc import Callable, Iterable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from tda_circuits.keywords import public
from tda_circuits.sparse import planes
from tda_circuits.sparse.engine import run
from tda_circuits.sparse.gates import GateList
from tda_circuits.sparse.table import DEFAULT_MAX_MEMORY, Table
from tda_circuits.sparse.threads import thread_count

Seed = int | np.random.Generator | None


class SparseState:
    """A quantum state, stored as a list of basis states, or rows, each with an amplitude.

    The state need not be normalised, and `len()` gives the number of rows. Gates that send each
    basis state to one basis state keep the rows in order, and keep duplicates apart. So one run can
    test a reversible circuit on many inputs.

    Args:
        bits: A table of booleans, with a row for each basis state and a column for each qubit.
        amplitudes: The complex amplitude of each row.
        max_memory: The bytes that the state and its working buffers may take.
        seed: The same seed gives the same outcomes of resets.
        threads: The most threads to use. The state is the same, bit for bit, for any number. By
            default it is one for each core that the process may use.

    Raises:
        ValueError: If the two arrays' shapes do not match, or an amplitude is not finite.
        InputError: If `threads` is not a whole number from 1 to 1,024.
        LimitError: If the state would not fit in `max_memory`.
    """

    @public()
    def __init__(
        self,
        bits: ArrayLike,
        amplitudes: ArrayLike,
        max_memory: int = DEFAULT_MAX_MEMORY,
        seed: Seed = None,
        *,
        threads: int | None = None,
    ) -> None:
        bits, amplitudes = np.asarray(bits, np.bool_), np.asarray(amplitudes, np.complex128)
        if bits.ndim != 2 or amplitudes.shape != bits.shape[:1]:
            raise ValueError(
                f"Give a table of bits and one amplitude a row, not arrays of shapes {bits.shape} "
                f"and {amplitudes.shape}."
            )
        if not np.isfinite(amplitudes).all():
            raise ValueError("The amplitudes must be finite.")
        self._table = Table(bits, amplitudes, max_memory, thread_count(threads))
        self._random = np.random.default_rng(seed)

    @classmethod
    def zero(
        cls,
        n_qubits: int,
        max_memory: int = DEFAULT_MAX_MEMORY,
        seed: Seed = None,
        *,
        threads: int | None = None,
    ) -> Self:
        """Make the state in which every qubit is 0.

        Args:
            n_qubits: The number of qubits.
            max_memory: The bytes that the state and its working buffers may take.
            seed: The same seed gives the same outcomes of resets.
            threads: The most threads to use.

        Returns:
            A state of one row, whose amplitude is 1.
        """
        return cls(np.zeros((1, n_qubits), np.bool_), [1], max_memory, seed, threads=threads)

    @property
    def n_qubits(self) -> int:
        """The number of qubits."""
        return self._table.n_qubits

    @property
    def amplitudes(self) -> planes.Amplitudes:
        """A copy of the amplitudes, with one for each row."""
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
        """Read the basis states.

        Args:
            qubits: The qubits to read. By default, all are read.

        Returns:
            A table of booleans, with a row for each basis state and a column for each of `qubits`.
        """
        return self._table.bits(qubits)

    def keep(self, mask: ArrayLike) -> None:
        """Drop some of the rows. Nothing is renormalised.

        Args:
            mask: One boolean for each row, which is true if the row stays.

        Raises:
            ValueError: If `mask` is not of that type and length.
        """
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
            ValueError: If the gates act on more qubits than the state has.
            DirtyAncillaError: If a bloq releases a qubit that is not at `|0>`.
            LimitError: If the state would outgrow `max_memory`.
        """
        if gates.n_qubits > self.n_qubits:
            raise ValueError(
                f"The gates act on {gates.n_qubits} qubits, and the state has {self.n_qubits}. "
                "Make a state of `gates.n_qubits` qubits, which includes the ancillas."
            )
        run(self._table, gates._block, gates._operands, self._random.random, advance)
