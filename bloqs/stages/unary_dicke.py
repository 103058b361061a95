"""Stage 2: sample k vertices by flipping one vertex for each of k random indices."""

from attrs import frozen

from bloqs.core import Circuit, Wire, Wires
from bloqs.interfaces.preparation import IndexedPreparation, PreparationPrice
from bloqs.parts.arithmetic import (
    AddOnes,
    at_least,
    at_least_price,
    group_size,
    grouped_sum_price,
)
from bloqs.parts.iteration import FlipIndexed
from bloqs.parts.logic import equals, flip_if, zeros
from bloqs.parts.uniform import Uniform, indices_of


@frozen
class UnaryDicke(IndexedPreparation):
    """k independent indices each flip a vertex; the sample succeeds if k are left set.

    Each k-set has probability k!/n^k, times the chance that all k indices are in range.

    Args:
        n: The number of vertices.
        k: The size of the set.
        waste: The largest probability that one index is out of range.

    References:
        Berry et al., arXiv:2209.13581, appendix B 2.
    """

    n: int
    k: int
    waste: float = 1e-3
    name = "unary"

    @property
    def uniform(self) -> Uniform:
        return Uniform.within(self.n, self.waste)

    @property
    def uniforms(self) -> list[Uniform]:
        return [self.uniform] * self.k

    @property
    def work_size(self) -> int:
        return self.k.bit_length()

    @property
    def price(self) -> PreparationPrice:
        flips = self.k * max(self.n - 2, 0)
        weight = grouped_sum_price(self.n, self.work_size) + self.work_size - 1
        ranges = (at_least_price(self.uniform.index_size, self.n) + 1) * len(self._ragged)
        return PreparationPrice(self.draw_price, flips + weight + ranges)

    @property
    def ancillas(self) -> int:
        bits, work = self.uniform.index_size, self.work_size
        ranges = (at_least_price(bits, self.n) + 2) * len(self._ragged) + work - 2
        return max(self.uniform.ancillas, bits - 1, group_size(work) + work - 1, ranges)

    @property
    def _ragged(self) -> range:
        """The indices that can be out of range: all of them, or none."""
        return range(self.k if self.n.bit_count() > 1 else 0)

    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        indices = indices_of(self.uniforms, seed)
        for index in indices:
            c.call(FlipIndexed(self.n), index=index, targets=simplex)
        size = group_size(len(work))
        for start in range(0, self.n, size):
            group = simplex[start : start + size]
            c.call(AddOnes(len(group), len(work)), bits=group, total=work)
        with c.holding(self._out_of_range, indices) as beyond:
            flip_if(c, equals(work, self.k) | zeros(beyond), ok)

    def _out_of_range(self, c: Circuit, indices: list[Wires]) -> Wires:
        return [at_least(c, indices[which], self.n) for which in self._ragged]
