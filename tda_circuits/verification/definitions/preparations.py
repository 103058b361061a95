"""What the seed of each of our preparations means, written apart from its gates."""

import functools
from collections.abc import Sequence
from itertools import accumulate, pairwise, product

from bloqs import CliqueTable, ColourClassPreparation, GuidedGrowth, ThresholdDicke, UnaryDicke
from bloqs.core.sizes import index_bits
from bloqs.graph import Classes, mask_of
from bloqs.parts.logic import ones_of
from bloqs.parts.uniform import Uniform
from bloqs.variants.compact.slots import number_bits, slots_of
from bloqs.variants.compact.tuples import TuplePreparation
from bloqs.variants.listed_cliques import ListedCliques
from tda_circuits.verification.definitions.seeds import Sample, SeedDefinition
from tda_circuits.verification.definitions.simulated_seeds import ListedSeeds
from tda_circuits.verification.evidence import require
from tda_circuits.verification.techniques.logic import Bit, Bits, Logic


class UnarySeeds(SeedDefinition[UnaryDicke]):
    """A seed is k vertex numbers. It succeeds if they are all different, and all in range."""

    @property
    def uniforms(self) -> list[Uniform]:
        return [self.preparation.uniform] * self.preparation.k

    def sample_of(self, logic: Logic, prefix: Bits, indices: list[Bits]) -> Sample:
        picks = [logic.one_hot(index, self.preparation.n) for index in indices]
        simplex = [logic.any_of(hits) for hits in zip(*picks, strict=True)]
        return Sample(simplex, self.is_candidate(logic, simplex))

    def leading_to(self, vertices: list[int]) -> tuple[int, list[int]]:
        return 0, vertices


class ThresholdSeeds(SeedDefinition[ThresholdDicke]):
    """A seed is a number for each vertex. It gives the k largest, unless a tie makes them more."""

    @property
    def uniforms(self) -> list[Uniform]:
        return [Uniform(1 << self.preparation.work_size)] * self.preparation.n

    def sample_of(self, logic: Logic, prefix: Bits, indices: list[Bits]) -> Sample:
        # From the top bit down, each number is above the k-th largest, level with it, or below.
        above, level = [logic.zero] * len(indices), [logic.one] * len(indices)
        for bits in reversed(list(zip(*indices, strict=True))):
            rising = [each & bit for each, bit in zip(level, bits, strict=True)]
            reaching = [a | b for a, b in zip(above, rising, strict=True)]
            too_few = logic.below(logic.count(reaching), self.preparation.k)
            above = [a | too_few & b for a, b in zip(above, rising, strict=True)]
            level = [too_few & a ^ b for a, b in zip(level, rising, strict=True)]
        simplex = [a | b for a, b in zip(above, level, strict=True)]
        return Sample(simplex, self.is_candidate(logic, simplex))

    def leading_to(self, vertices: list[int]) -> tuple[int, list[int]]:
        random, values = self.context.random, 1 << self.preparation.work_size
        cut = random.randrange(min(1, values - 1), values)
        ranges = [(cut, values) if v in vertices else (0, cut) for v in range(self.preparation.n)]
        return 0, [random.randrange(*ends) for ends in ranges]


class ColourSeeds(SeedDefinition[ColourClassPreparation]):
    """A seed is a choice of k colour classes, and an index into every class.

    The prefix holds the choice. It is empty if every class is taken.
    """

    @functools.cached_property
    def places(self) -> dict[int, tuple[int, int]]:
        """Each vertex's class, and its index there."""
        classes = enumerate(self.preparation.classes)
        return {v: (which, index) for which, members in classes for index, v in enumerate(members)}

    @property
    def order(self) -> list[int]:
        """The seed's bits, with each class's index after the bit that chooses the class."""
        sizes, count = [uniform.size for uniform in self.uniforms], len(self.uniforms)
        order = list(range(count, self.prefix_size))
        for which, ends in enumerate(pairwise(accumulate(sizes, initial=self.prefix_size))):
            order += [which, *range(*ends)] if self.prefix_size else range(*ends)
        return order

    def random_prefix(self) -> int:
        chosen = self.context.random.sample(range(len(self.uniforms)), self.preparation.k)
        return mask_of(chosen) if self.prefix_size else 0

    def is_drawn(self, logic: Logic, prefix: Bits) -> Bit:
        if not prefix:
            return logic.one
        count, k = len(self.uniforms), self.preparation.k
        return logic.weight_between(prefix[:count], k, k) & logic.none_of(prefix[count:])

    @property
    def exclusive(self) -> Classes:
        return self.preparation.classes

    def sample_of(self, logic: Logic, prefix: Bits, indices: list[Bits]) -> Sample:
        # A clique with two vertices in one class would never be drawn.
        require(self.context.complex.is_coloured_by(self.exclusive), "a colour class holds an edge")
        simplex: dict[int, Bit] = {}
        failures = []
        for which, members in enumerate(self.preparation.classes):
            chosen = prefix[which] if prefix else logic.one
            hits = logic.one_hot(indices[which], len(members))
            simplex.update((v, chosen & hit) for v, hit in zip(members, hits, strict=True))
            failures.append(chosen & logic.none_of(hits))
        return Sample([simplex[v] for v in range(self.preparation.n)], logic.none_of(failures))

    def leading_to(self, vertices: list[int]) -> tuple[int, list[int]]:
        places = dict(self.places[vertex] for vertex in vertices)
        indices = [places.get(which, other) for which, other in enumerate(self.random_indices())]
        return mask_of(places) if self.prefix_size else 0, indices


class GuidedSeeds(SeedDefinition[GuidedGrowth]):
    """A seed is a first vertex, and then a rank among the common neighbours at each later step."""

    gives_cliques_only = True

    @property
    def operations(self) -> int:
        return sum(5 * self.preparation.n * uniform.size for uniform in self.uniforms)

    @functools.cached_property
    def _sides(self) -> list[tuple[bool, list[int]]]:
        """For each vertex, whether most vertices are its neighbours, and the shorter list.

        That list holds its neighbours or, if they are the most, all the vertices that are not.
        """
        n, rows = self.preparation.n, self.context.complex.graph.rows
        dense = [2 * row.bit_count() > n for row in rows]
        return [(d, ones_of(row ^ d * ((1 << n) - 1))) for d, row in zip(dense, rows, strict=True)]

    def sample_of(self, logic: Logic, prefix: Bits, indices: list[Bits]) -> Sample:
        n = self.preparation.n
        simplex = pick = logic.one_hot(indices[0], n)
        common = [logic.one] * n
        bounds, in_range = self.preparation.bounds, logic.one
        steps = zip(indices, bounds, self.preparation.ceilings or bounds, strict=True)
        for rank, bound, ceiling in list(steps)[1:]:
            in_range &= logic.below(rank, bound)
            found = logic.any_of(pick)
            for vertex, (is_dense, side) in enumerate(self._sides):
                near = logic.any_of(pick[other] for other in side)
                common[vertex] &= found ^ near if is_dense else near
            too_many = logic.one ^ logic.below(logic.count(common), ceiling + 1)
            logic.require_never(too_many, "a clique has more common neighbours than its bound")
            # The count starts at -1 - rank, and so overflows at the neighbour of that rank.
            padding = [logic.zero] * (index_bits(ceiling) - len(rank))
            counter, pick = [logic.one ^ bit for bit in (*rank, *padding)], []
            for carry in common:
                for position, bit in enumerate(counter):
                    counter[position], carry = bit ^ carry, bit & carry
                pick.append(carry)
            simplex = [a | b for a, b in zip(simplex, pick, strict=True)]
        return Sample(simplex, logic.any_of(pick) & in_range)

    def leading_to(self, vertices: list[int]) -> tuple[int, list[int]]:
        ranks, common = [], (1 << self.preparation.n) - 1
        for vertex in vertices:
            ranks.append((common & (1 << vertex) - 1).bit_count())
            common &= self.context.complex.graph.rows[vertex]
        return 0, ranks


class TableSeeds(SeedDefinition[CliqueTable]):
    """A seed is the number of a row in the table of cliques."""

    # Samples would miss most rows, so a table is worth a minute.
    gives_cliques_only, patience = True, 40

    @property
    def uniforms(self) -> list[Uniform]:
        return [self.preparation.uniform]

    def sample_of(self, logic: Logic, prefix: Bits, indices: list[Bits]) -> Sample:
        (index,), rows = indices, self.preparation.rows.tolist()
        # A bit for each row would not fit in memory, so each is made from the index's two halves.
        half = len(index) // 2
        low, high = (logic.one_hot(bits, 1 << len(bits)) for bits in (index[:half], index[half:]))
        simplex = [logic.zero] * self.preparation.n
        for row, (upper, lower) in zip(rows, product(high, low), strict=False):
            is_chosen = upper & lower
            for vertex in row:
                simplex[vertex] |= is_chosen
        return Sample(simplex, logic.below(index, len(rows)))


def written_slots(logic: Logic, numbers: Sequence[Bits], bits: int) -> list[Bit]:
    """Lay out the numbers in full slots of `bits` bits and a flag, and then an empty slot of 0."""
    full = [bit for each in numbers for bit in (*each, *[logic.zero] * (bits + 1 - len(each)))]
    return [*full, *[logic.zero] * bits, logic.one]


class TupleSeeds(SeedDefinition[TuplePreparation]):
    """A seed is k vertex numbers, and the place among the k + 1 slots for the empty one."""

    @property
    def order(self) -> list[int]:
        return list(range(self.preparation.seed_size))

    def is_candidate(self, logic: Logic, simplex: Bits) -> Bit:
        return logic.weight_between(slots_of(simplex, self.context.k)[1], 1, 1)

    def sample_of(self, logic: Logic, prefix: Bits, indices: list[Bits]) -> Sample:
        *numbers, place = indices
        simplex = written_slots(logic, numbers, number_bits(self.preparation.n))
        return Sample(simplex, logic.below(place, self.context.k + 1))

    def leading_to(self, vertices: list[int]) -> tuple[int, list[int]]:
        return 0, [*vertices, self.random_indices()[-1]]


DEFINITIONS: dict[type, type[SeedDefinition]] = {
    UnaryDicke: UnarySeeds,
    ThresholdDicke: ThresholdSeeds,
    ColourClassPreparation: ColourSeeds,
    GuidedGrowth: GuidedSeeds,
    CliqueTable: TableSeeds,
    ListedCliques: ListedSeeds,
    TuplePreparation: TupleSeeds,
}
"""The definition of each of our preparations. Any other is simulated, which limits its size."""
