"""What each preparation's seed means, written apart from its gates, and samples of the seeds."""

import abc
import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, product
from typing import ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from bloqs import CliqueTable, ColourClassPreparation, GuidedGrowth, ThresholdDicke, UnaryDicke
from bloqs.cliques.neighbour_lists import number_bits, slots_of
from bloqs.parts.adjacency import Classes, mask_of
from bloqs.parts.iteration import index_bits
from bloqs.parts.logic import ones_of
from bloqs.parts.uniform import Uniform
from bloqs.preparation.base import Draw, Preparation, Write
from bloqs.preparation.tuples import TuplePreparation
from tda_circuits.proofs.definitions.complexes import Context
from tda_circuits.proofs.evidence import TOLERANCE, Evidence, require
from tda_circuits.proofs.methods.every_input import EMPTY_STRING, SAMPLES, Listing
from tda_circuits.proofs.methods.logic import Bit, Bits, Logic, to_bits, to_integers
from tda_circuits.proofs.methods.machine import Machine
from tda_circuits.simulation.sparse import Lowering, SparseState

_P = TypeVar("_P", bound=Preparation)


class Sample(NamedTuple):
    """What a seed stands for. Where `ok` is 0, the set may be anything."""

    simplex: Bits
    ok: Bit


@dataclass(frozen=True)
class SeedDefinition(abc.ABC, Generic[_P]):
    """Says which set of vertices each seed of one preparation stands for.

    A seed is a prefix (a choice of classes, or nothing) and then one index a `Uniform`.
    With `gives_cliques_only`, every success is a clique of the graph.
    """

    preparation: _P
    context: Context
    gives_cliques_only: ClassVar[bool] = False
    patience: ClassVar[int] = 1
    """How many times the usual work a check of every seed may take."""

    @property
    def uniforms(self) -> list[Uniform]:
        return self.preparation.uniforms

    @abc.abstractmethod
    def sample_of(self, logic: Logic, prefix: Bits, indices: list[Bits]) -> Sample: ...

    def leading_to(self, vertices: list[int]) -> tuple[int, list[int]]:
        """A prefix and indices that give this k-clique, or random ones if those are not known."""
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
        return logic.one

    @property
    def exclusive(self) -> Classes:
        """Classes in each of which a successful sample has at most one vertex."""
        return ()

    def is_candidate(self, logic: Logic, simplex: Bits) -> Bit:
        """Whether a successful sample can be this set; the test need be right nowhere else."""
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
        """`logic` narrowed to the seeds that are drawn, and what they stand for."""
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
        """Seeds of cliques, random ones, and both with one index redrawn."""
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


class SimulatedSeeds(SeedDefinition[Preparation]):
    """The seeds are those that its gates draw, and each stands for the set that they write."""

    @property
    def uniforms(self) -> list[Uniform]:
        return []

    def sample_of(self, logic: Logic, prefix: Bits, indices: list[Bits]) -> Sample:
        found = Machine(logic).run(Write(self.preparation), {"seed": prefix})
        return Sample(found["simplex"], found["ok"][0])

    @functools.cached_property
    def _probabilities(self) -> dict[int, float]:
        gates = Lowering().gates(Draw(self.preparation))
        state = SparseState.zero(max(gates.n_qubits, 1))
        state.apply(gates)
        seeds = to_integers(state.bits(range(self.preparation.seed_size)))
        return dict(zip(seeds, np.abs(state.amplitudes) ** 2, strict=True))

    @property
    def drawn(self) -> Listing:
        return Listing.of(list(self._probabilities), self.preparation.seed_size)

    @property
    def samples(self) -> list[int]:
        return self.context.random.choices(list(self._probabilities), k=SAMPLES)

    def check_evenness(self) -> Evidence:
        """Checks that every member comes with the probability that the preparation states."""
        preparation, count = self.preparation, len(self._probabilities)
        seeds = to_integers(to_bits(list(self._probabilities), preparation.seed_size).T)
        simplex, ok = self.sample_of(Logic(every := (1 << count) - 1, every), seeds, [])
        sets = to_integers(to_bits([bit & ok for bit in simplex], count).T)
        found: dict[int, float] = defaultdict(float)
        for each, probability in zip(sets, self._probabilities.values(), strict=True):
            found[each] += probability
        stated = math.exp(-preparation.log_candidates)
        # With more members than seeds, one of these is never drawn.
        for member in itertools.islice(self.context.complex.each_member(self.context.k), count + 1):
            error = abs(math.log(found[member] / stated)) if found[member] else math.inf
            require(
                error <= preparation.unevenness + TOLERANCE,
                f"it gives the clique {ones_of(member)} with probability {found[member]:.9g}, "
                f"and states {stated:.9g}",
            )
        return Evidence("every clique's probability, by simulation")


class UnarySeeds(SeedDefinition[UnaryDicke]):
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
    gives_cliques_only = True

    @property
    def operations(self) -> int:
        return sum(5 * self.preparation.n * uniform.size for uniform in self.uniforms)

    @functools.cached_property
    def _sides(self) -> list[tuple[bool, list[int]]]:
        """Each vertex's neighbours or, if they are the more, all the other vertices."""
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
    """The numbers in full slots, and then an empty slot whose number is 0."""
    full = [bit for each in numbers for bit in (*each, *[logic.zero] * (bits + 1 - len(each)))]
    return [*full, *[logic.zero] * bits, logic.one]


class TupleSeeds(SeedDefinition[TuplePreparation]):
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
    TuplePreparation: TupleSeeds,
}
"""These let a preparation be checked at any size. One that has none is simulated."""
