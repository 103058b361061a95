"""The span of sparse vectors modulo a prime, grown one vector at a time."""

import heapq
import random

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tda_circuits.classical.holes.chains import Chain, chain_at
from tda_circuits.classical.holes.clock import Clock
from tda_circuits.graphs.rips import Integers

PRIME = 2**61 - 1
"""The usual modulus. A chance of 1/PRIME is negligible, and a few residues add within 64 bits."""

_ROWS_AT_ONCE = 100_000


class Span:
    """Vectors in echelon form. Each one's *pivot* is its last nonzero entry, and no two share one.

    Most rows of a boundary matrix add nothing to the span, and reducing them to zero is the bulk of
    an ordinary elimination. Here they are skipped. A *witness* is a random vector orthogonal to the
    span, and a row that is orthogonal to it lies in the span, but for a chance of 1/prime.

    Attributes:
        width: The length of the vectors.
        prime: The modulus.
        vectors: The vector of each pivot, scaled so that its pivot is 1, without that entry.
    """

    def __init__(self, width: int, prime: int, clock: Clock) -> None:
        self.width, self.prime, self._clock = width, prime, clock
        self.vectors: dict[int, Chain] = {}
        self._entries, self._random = 0, random.Random(0)

    def copy(self, clock: Clock) -> "Span":
        """Make an equal span that can grow on its own, against another clock."""
        other = Span(self.width, self.prime, clock)
        other.vectors, other._entries = dict(self.vectors), self._entries
        other._random.seed(self._random.random())
        return other

    def extend(self, rows: csr_array) -> dict[int, int]:
        """Add the rows of an integer matrix, in their order.

        Returns:
            For each row that was outside the span of all before it, the pivot that it became.
        """
        pivots = {} if self.vectors else self._add_apparent(rows)
        is_waiting = np.diff(rows.indptr) > 0
        is_waiting[list(pivots)] = False
        waiting: Integers = np.flatnonzero(is_waiting)
        while len(waiting := self._outside(rows, waiting)):
            wasted = done = 0
            # A new witness is worth its price once as much has been spent on needless rows.
            while done < len(waiting) and wasted <= self.width + self._entries + len(waiting):
                row = int(waiting[done])
                pivot, work = self._add(chain_at(rows, row))
                if pivot is None:
                    wasted += work
                else:
                    pivots[row] = pivot
                done += 1
                self._clock.check()
            waiting = waiting[done:]
        return pivots

    def witness(self) -> NDArray[np.object_]:
        """Draw a random vector that is orthogonal to the span."""
        values: list[int] = []
        for place in range(self.width):
            if (vector := self.vectors.get(place)) is None:
                values.append(self._random.randrange(self.prime))
            else:
                values.append(-sum(values[at] * each for at, each in vector.items()) % self.prime)
        return np.array(values, dtype=object)

    def complement(self) -> dict[int, Chain]:
        """Return a basis of the vectors orthogonal to the span, one for each place with no pivot.

        That vector is 1 at its own place. It is 0 at every other such place, and at every earlier
        place.
        """
        basis: dict[int, Chain] = {p: {} for p in range(self.width) if p not in self.vectors}
        by_place: list[Chain] = []
        for place in range(self.width):
            sums = {place: 1} if place in basis else {}
            for at, factor in self.vectors.get(place, {}).items():
                for free, value in by_place[at].items():
                    sums[free] = (sums.get(free, 0) - factor * value) % self.prime
            by_place.append({free: value for free, value in sums.items() if value})
            for free, value in by_place[-1].items():
                basis[free][place] = value
            self._clock.check()
        return basis

    def _add_apparent(self, rows: csr_array) -> dict[int, int]:
        """Add each row whose last entry no earlier row has. No reduction would change it."""
        filled = np.flatnonzero(np.diff(rows.indptr))
        if not len(filled):
            return {}
        last = np.maximum.reduceat(rows.indices, rows.indptr[filled])
        columns = rows.tocsc()
        apparent = filled[columns.indices[columns.indptr[last]] == filled].tolist()
        return {row: self._keep(chain_at(rows, row)) for row in apparent}

    def _outside(self, rows: csr_array, waiting: Integers) -> Integers:
        """Keep those of the waiting rows that are not in the span."""
        if not len(waiting):
            return waiting
        witness, kept = self.witness(), []
        for start in range(0, len(waiting), _ROWS_AT_ONCE):
            some = rows[batch := waiting[start : start + _ROWS_AT_ONCE]]
            products = np.add.reduceat(witness[some.indices] * some.data, some.indptr[:-1])
            kept.append(batch[products % self.prime != 0])
        return np.concatenate(kept)

    def _add(self, vector: Chain) -> tuple[int | None, int]:
        """Reduce a vector, and keep what is left. Give its pivot, if any, and the work done."""
        latest_first, work = [-place for place in vector], len(vector)
        heapq.heapify(latest_first)
        while latest_first:
            place = -heapq.heappop(latest_first)
            if not (factor := vector.pop(place) % self.prime):
                continue
            if (known := self.vectors.get(place)) is None:
                return self._keep(vector | {place: factor}), work
            for at, value in known.items():
                if at not in vector:
                    heapq.heappush(latest_first, -at)
                vector[at] = vector.get(at, 0) - factor * value
            work += len(known) + 1
        return None, work

    def _keep(self, vector: Chain) -> int:
        pivot = max(vector)
        scale = pow(vector.pop(pivot), -1, self.prime)
        scaled = ((place, value * scale % self.prime) for place, value in vector.items())
        self.vectors[pivot] = {place: value for place, value in scaled if value}
        self._entries += len(self.vectors[pivot])
        return pivot
