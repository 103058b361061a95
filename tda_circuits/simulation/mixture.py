"""The state of the cliques once their garbage is set aside."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from tda_circuits.verification.evidence import TOLERANCE, require

MOST_CLIQUES = 100_000


class Mixture(NamedTuple):
    """States that cannot interfere, each scaled by the square root of its probability.

    A clique is one string in the one-hot encoding, and a sum of many in the compact one.

    Attributes:
        parts: For each string, the number of the state that it belongs to, rising.
        strings: The bits of `simplex`, with a row for each string.
        amplitudes: The amplitude of each string.
    """

    parts: NDArray[np.intp]
    strings: NDArray[np.bool_]
    amplitudes: NDArray[np.complex128]

    @classmethod
    def of(
        cls, simplex: NDArray[np.bool_], garbage: NDArray[np.bool_], values: NDArray[np.complex128]
    ) -> Self:
        """Trace the garbage out of a state, given as the bits and the amplitude of each string.

        Each value of the garbage leaves a state of `simplex`. Those with the same first string are
        merged, and it is a `MismatchError` if they are not parallel.
        """
        if not len(values):
            return cls(np.zeros(0, dtype=np.intp), simplex, values)
        strings, columns = _distinct_rows(simplex)
        states = sparse.csr_array((values, (_distinct_rows(garbage)[1], columns)))
        states.sort_indices()
        starts = states.indices[states.indptr[:-1]]
        _, first, which = np.unique(starts, return_index=True, return_inverse=True)
        weights = (abs(states) ** 2).sum(axis=1)
        units = sparse.diags_array(weights[first] ** -0.5) @ states[first]
        astray = weights - np.abs((units[which].conj() * states).sum(axis=1)) ** 2
        require(astray.sum() <= TOLERANCE * weights.sum(), "the garbage does not fix the clique")
        kept = (sparse.diags_array(np.bincount(which, weights) ** 0.5) @ units).tocoo()
        return cls(kept.row, strings[kept.col], kept.data)


def _distinct_rows(bits: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
    packed = np.packbits(np.ascontiguousarray(bits), axis=1)
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return bits[first], which
