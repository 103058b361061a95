"""What a definition of a preparation's seed must say, and samples of the seeds."""

import abc
import functools
from dataclasses import dataclass
from itertools import accumulate
from typing import ClassVar, Generic, NamedTuple, TypeVar

from bloqs.graph import Classes
from bloqs.interfaces.preparation import Preparation
from bloqs.parts.uniform import Uniform
from tda_circuits.verification.context import Context
from tda_circuits.verification.techniques.every_input import EMPTY_STRING, SAMPLES, Listing
from tda_circuits.verification.techniques.logic import Bit, Bits, Logic

_P = TypeVar("_P", bound=Preparation)


class Sample(NamedTuple):
    """The set that a seed stands for, and whether it succeeded. If not, the set may be anything."""

    simplex: Bits
    ok: Bit


@dataclass(frozen=True)
class SeedDefinition(abc.ABC, Generic[_P]):
    """Says which set of vertices each seed of one preparation stands for.

    A seed is a prefix, such as a choice of classes, and then an index for each of `uniforms`.

    Attributes:
        preparation: The preparation.
        context: The run's complex, and the source of samples.
        gives_cliques_only: Whether every successful sample must be a clique of the graph.
        patience: How many times the usual work a check of every seed may take.
    """

    preparation: _P
    context: Context
    gives_cliques_only: ClassVar[bool] = False
    patience: ClassVar[int] = 1

    @property
    def uniforms(self) -> list[Uniform]:
        """The uniform superpositions from which the seed's indices are drawn, in order."""
        return self.preparation.uniforms

    @abc.abstractmethod
    def sample_of(self, logic: Logic, prefix: Bits, indices: list[Bits]) -> Sample:
        """Compute the set that a seed stands for, and whether the seed succeeds."""

    def leading_to(self, vertices: list[int]) -> tuple[int, list[int]]:
        """Give a prefix and indices that stand for this clique, or else random ones."""
        return self.random_prefix(), self.random_indices()

    @property
    def drawn(self) -> Listing:
        """The leading bits of the seeds that are drawn; the other bits take every value."""
        return EMPTY_STRING

    @property
    def operations(self) -> int:
        """About how many operations `sample_of` takes, where they far outnumber the gates."""
        return 0

    def is_drawn(self, logic: Logic, prefix: Bits) -> Bit:
        """Return the bit that is 1 where the preparation can draw this prefix."""
        return logic.one

    @property
    def exclusive(self) -> Classes:
        """Classes in each of which a successful sample has at most one vertex."""
        return ()

    def is_candidate(self, logic: Logic, simplex: Bits) -> Bit:
        """Return the bit that is 1 where a successful sample can be this set.

        The test need be right on no other set.
        """
        holds = logic.weight_between(simplex, self.context.k, self.context.k)
        for members in reversed(self.exclusive):
            holds &= logic.weight_between([simplex[vertex] for vertex in members], 0, 1)
        if self.gives_cliques_only:
            holds &= self.context.complex.cliques.holds(logic, simplex)
        return holds

    def random_prefix(self) -> int:
        return 0

    def random_indices(self) -> list[int]:
        return [self.context.random.randrange(uniform.length) for uniform in self.uniforms]

    @functools.cached_property
    def prefix_size(self) -> int:
        return self.preparation.seed_size - sum(uniform.size for uniform in self.uniforms)

    def read(self, logic: Logic, seed: Bits) -> tuple[Logic, Sample]:
        """Return `logic` narrowed to the seeds that are drawn, and the sample that they give."""
        prefix, uniforms = seed[: self.prefix_size], self.uniforms
        starts = accumulate((uniform.size for uniform in uniforms), initial=len(prefix))
        indices = [seed[at : at + u.index_size] for at, u in zip(starts, uniforms, strict=False)]
        logic = logic.where(self.is_drawn(logic, prefix))
        return logic, self.sample_of(logic, prefix, indices)

    @property
    def order(self) -> list[int] | None:
        """The seed's bits in an order that keeps decision diagrams small, if there is one."""
        return None

    @functools.cached_property
    def samples(self) -> list[int]:
        """Seeds to try: those of cliques, random ones, and both kinds with one index redrawn."""
        random, k, uniforms = self.context.random, self.context.k, self.uniforms
        drawn = [self.leading_to(each[:k]) for each in self.context.grown if len(each) >= k]
        drawn += [(self.random_prefix(), self.random_indices()) for _ in range(SAMPLES // 2)]
        for prefix, indices in drawn[:]:
            which = random.randrange(len(indices))
            redrawn = random.getrandbits(uniforms[which].index_size)
            drawn.append((prefix, [*indices[:which], redrawn, *indices[which + 1 :]]))
        seeds = []
        for prefix, indices in drawn:
            seed = 0
            for uniform, index in zip(reversed(uniforms), reversed(indices), strict=True):
                coin = random.getrandbits(uniform.size - uniform.index_size)
                index &= (1 << uniform.index_size) - 1
                seed = seed << uniform.size | coin << uniform.index_size | index
            seeds.append(seed << self.prefix_size | prefix)
        return seeds
