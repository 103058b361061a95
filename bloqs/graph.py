"""A graph in the form that a bloq can hold: immutable and quick to hash."""

import functools
from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike, NDArray

Classes = tuple[tuple[int, ...], ...]
"""The colour classes of a proper colouring."""


def mask_of(vertices: Iterable[int]) -> int:
    return sum(1 << vertex for vertex in vertices)


@frozen(cache_hash=True)
class Adjacency:
    """Bit v of `rows[u]` says that u and v are joined."""

    rows: tuple[int, ...] = field(repr=lambda rows: f"<{len(rows)} vertices>")

    @classmethod
    def from_matrix(cls, matrix: ArrayLike) -> Self:
        dense = np.asarray(matrix, dtype=bool)
        if dense.ndim != 2 or not np.array_equal(dense, dense.T) or dense.diagonal().any():
            raise ValueError("Give a symmetric adjacency matrix with a zero diagonal.")
        return cls._from_dense(dense)

    @classmethod
    def _from_dense(cls, dense: NDArray[np.bool_]) -> Self:
        packed = np.packbits(dense, axis=1, bitorder="little")
        return cls(tuple(int.from_bytes(row.tobytes(), "little") for row in packed))

    @property
    def n(self) -> int:
        return len(self.rows)

    @functools.cached_property
    def n_edges(self) -> int:
        return sum(row.bit_count() for row in self.rows) // 2

    @property
    def n_missing(self) -> int:
        return self.n * (self.n - 1) // 2 - self.n_edges

    def missing(self, vertex: int) -> int:
        """The mask of the other vertices that `vertex` is not joined to."""
        return ((1 << self.n) - 1) ^ self.rows[vertex] ^ (1 << vertex)

    def matrix(self, vertices: Sequence[int] | None = None) -> NDArray[np.bool_]:
        """The dense matrix, or its rows for `vertices`."""
        rows = self.rows if vertices is None else [self.rows[vertex] for vertex in vertices]
        data = b"".join(row.to_bytes((self.n + 7) // 8, "little") for row in rows)
        packed = np.frombuffer(data, dtype=np.uint8).reshape(len(rows), -1)
        return np.unpackbits(packed, axis=1, count=self.n, bitorder="little").view(bool)

    def induced(self, vertices: Sequence[int]) -> Self:
        """The subgraph on `vertices`, numbered in that order."""
        return self._from_dense(self.matrix(vertices).take(vertices, axis=1))

    def join_factors(self) -> list[int]:
        """The masks of the components of the complement: no missing edge leaves one."""
        factors, unseen = [], (1 << self.n) - 1
        while unseen:
            factor = frontier = unseen & -unseen
            while frontier:
                vertex = frontier.bit_length() - 1
                reached = self.missing(vertex) & ~factor
                factor |= reached
                frontier = frontier ^ (1 << vertex) | reached
            factors.append(factor)
            unseen ^= factor
        return factors
