"""A list of simplices, held in arrays."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.rips import Floats, Integers

# An edge lies in several simplices, so this many pairs may be listed for each edge of the limit.
_PAIRS_AN_EDGE = 5


@dataclass(frozen=True, eq=False)
class Simplices:
    """Simplices of any sizes, each of which stands for all its faces too.

    Attributes:
        vertices: The vertex numbers of all the simplices, end to end. None has one twice.
        sizes: How many vertices each has.
        values: The value at which each appears, which is 0 if there is no filtration.
    """

    vertices: Integers
    sizes: Integers
    values: Floats

    @classmethod
    def of(cls, rows: Iterable[Sequence[int]], values: Sequence[float] | None = None) -> Self:
        """Make the list from each simplex's vertex numbers."""
        rows = list(rows)
        vertices = np.fromiter(itertools.chain.from_iterable(rows), np.int32)
        sizes = np.fromiter(map(len, rows), np.int32)
        return cls(vertices, sizes, np.zeros(len(rows)) if values is None else np.array(values))

    @classmethod
    def of_blocks(cls, blocks: Sequence[Integers]) -> Self:
        """Make the list from arrays that each hold simplices of one size, one a row."""
        vertices = np.concatenate([block.ravel() for block in blocks]).astype(np.int32)
        sizes = np.concatenate([np.full(len(block), block.shape[1]) for block in blocks])
        return cls(vertices, sizes, np.zeros(len(sizes)))

    def where(self, is_kept: NDArray[np.bool_]) -> "Simplices":
        """Select some of the simplices."""
        vertices = self.vertices[np.repeat(is_kept, self.sizes)]
        return Simplices(vertices, self.sizes[is_kept], self.values[is_kept])

    def renumbered(self, numbers: Integers) -> "Simplices":
        """Give vertex v the number `numbers[v]`."""
        return Simplices(numbers[self.vertices], self.sizes, self.values)

    def blocks(self) -> Iterator[tuple[Integers, Floats]]:
        """Yield the simplices of each size, each as a rising row, and their values."""
        for size in distinct(self.sizes).tolist():
            alike = self.where(self.sizes == size)
            yield np.sort(alike.vertices.reshape(-1, size), axis=1), alike.values

    def rows(self) -> list[list[int]]:
        """List each simplex's vertices, from the largest simplex down."""
        return [row for block, _ in reversed(list(self.blocks())) for row in block.tolist()]

    def edges(self, limits: Limits) -> Integers:
        """List every two vertices that share a simplex, once and with the lower first."""
        limits.check_edges(math.comb(int(self.sizes.max()), 2))
        pairs = int((self.sizes.astype(np.int64) * (self.sizes - 1) // 2).sum())
        limits.check_edges(pairs // _PAIRS_AN_EDGE)
        keys, base = [], int(self.vertices.max()) + 1
        for block, _ in self.blocks():
            lower, upper = np.triu_indices(block.shape[1], 1)
            keys.append(distinct(block[:, lower].astype(np.int64) * base + block[:, upper]))
        return np.column_stack(np.divmod(distinct(np.concatenate(keys)), base))

    def faces(self, most_size: float, limits: Limits) -> Iterator[tuple[Integers, Floats]]:
        """Yield arrays as `blocks` does, with each simplex cut down to `most_size` vertices.

        A larger simplex is replaced by all its faces of that size.
        """
        count = 0
        for block, values in self.blocks():
            if (size := block.shape[1]) <= most_size:
                limits.check_simplices(2**size - 1)
                yield block, values
                continue
            count += len(block) * math.comb(size, int(most_size))
            limits.check_simplices(count)
            choices = np.array(list(itertools.combinations(range(size), int(most_size))))
            yield block[:, choices].reshape(-1, int(most_size)), np.repeat(values, len(choices))


def distinct(numbers: Integers) -> Integers:
    """List the different numbers, rising. Sorting is quicker than `np.unique`'s hash table."""
    rising = np.sort(numbers, axis=None)
    return rising[np.diff(rising, prepend=-1) != 0]
