"""The compact encoding's clique test, which looks up each vertex's neighbours."""

import functools
import math
from itertools import combinations

import numpy as np
from attrs import field, frozen, validators

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, split
from bloqs.graph import Adjacency, adjacency_of
from bloqs.interfaces.cliques import CliqueTestPrice, GraphTest
from bloqs.parts.arithmetic import at_least, at_least_price
from bloqs.parts.iteration import Lookup
from bloqs.parts.logic import Condition, flip_if, parity, zeros
from bloqs.variants.compact.slots import REGISTER, number_bits, slots_of, slots_width


@functools.lru_cache(4)
def later_neighbours(graph: Adjacency) -> list[list[int]]:
    """List each vertex's neighbours that come after it in a degeneracy order.

    That order keeps removing a vertex of the least degree. Each edge is then in just one list, and
    the longest list is as short as any order can make it.
    """
    degrees = np.array([row.bit_count() for row in graph.rows], dtype=float)
    lists: list[list[int]] = [[] for _ in graph.rows]
    for _ in graph.rows:
        vertex = int(degrees.argmin())
        degrees[vertex] = np.inf
        later = np.flatnonzero(graph.matrix([vertex])[0] & np.isfinite(degrees))
        degrees[later] -= 1
        lists[vertex] = later.tolist()
    return lists


@frozen
class IsListed(Stage):
    """Flips `found` once for each of the `length` entries that equals `own` XOR `other`."""

    length: int
    bits: int
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        number = (self.bits,)
        return {"own": number, "other": number, "entries": (self.length * self.bits,), "found": ()}

    def build(self, c: Circuit, own: Wires, other: Wires, entries: Wires, found: Wire) -> None:
        with c.holding(Circuit.xor, own, other):
            for entry in split(entries, *[self.bits] * self.length):
                with c.holding(Circuit.xor, other, entry):
                    flip_if(c, zeros(entry), found)


@frozen(cache_hash=True)
class NeighbourListTest(GraphTest):
    """Tests a tuple of vertex numbers for being a clique, by looking up each vertex's neighbours.

    A tuple passes where one slot is empty and the others hold a clique. The answer is right as long
    as at most one slot is empty.

    Each vertex has a list of neighbours, and each edge is in the list of one of its ends. An entry
    is the neighbour's number XOR that of the list's owner, and a short list is padded with zeros.
    So the padding matches only a repeated vertex, and does so from both sides, which cancels.

    Cost:
        About 2(k + 1)(n⌈d/`piece`⌉ + kdb) Toffolis, and twice the first term if `lean`. Here d is
        the length of the longest list, which is the graph's degeneracy, and b = ⌈log₂ n⌉.

    Args:
        graph: A networkx graph, an adjacency matrix or an `Adjacency`.
        k: The clique size.
        piece: How many entries of a list are looked up at a time.
        lean: Hold one piece at a time, and so look each up twice as often.

    Registers:
        numbers: k + 1 slots, each a vertex number of b = ⌈log₂ n⌉ bits and then a qubit that is 1
            if the slot is empty. It is returned unchanged.
        flag: A qubit that is flipped where the tuple passes.

    References:
        [A streamlined quantum algorithm for topological data analysis with exponentially
        fewer qubits](https://arxiv.org/abs/2209.12887).
        McArdle, Gilyén and Berta 2022. They keep such registers sorted; docs/explanation/tuned.md
        has our form.
    """

    graph: Adjacency = field(converter=adjacency_of)
    k: int
    piece: int = field(validator=validators.ge(1))
    lean: bool = False
    name = "neighbour-lists"
    simplex_name = REGISTER

    @property
    def width(self) -> int:
        return slots_width(self.n, self.k)

    @functools.cached_property
    def _pieces(self) -> list[range]:
        longest = max(map(len, later_neighbours(self.graph)))
        starts = range(0, longest, self.piece)
        return [range(start, min(start + self.piece, longest)) for start in starts]

    @functools.cached_property
    def _lookups(self) -> list[Lookup]:
        bits, lists = number_bits(self.n), later_neighbours(self.graph)

        def row(owner: int, piece: range) -> int:
            entries = lists[owner][piece.start : piece.stop]
            return sum((owner ^ entry) << bits * place for place, entry in enumerate(entries))

        return [
            Lookup(tuple(row(owner, piece) for owner in range(self.n)), bits, bits * len(piece))
            for piece in self._pieces
        ]

    @property
    def price(self) -> CliqueTestPrice:
        slots, bits, pieces = self.k + 1, number_bits(self.n), self._pieces
        lookups = slots * len(pieces)
        lookups += max(lookups - 1, 0) * self.lean
        comparisons = slots * self.k * sum(map(len, pieces)) * (bits - 1)
        pairs, ranges = math.comb(slots, 2), slots * (self.n < 1 << bits)
        held = pairs + ranges * (at_least_price(bits, self.n) + 1)
        held += 2 * (lookups * max(self.n - 2, 0) + comparisons)
        entries = [bits * len(piece) for piece in pieces] or [0]
        listed = entries[-1] if self.lean else slots * sum(entries)
        scratch = pairs + max(listed, entries[0]) + bits - 1
        kept = 2 * pairs + listed + ranges * (at_least_price(bits, self.n) + 2) + 1
        return CliqueTestPrice(0, held, pairs + ranges + 1, 0, scratch, kept)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        return {**self.joined(c, simplex), parity(c, slots_of(simplex, self.k)[1]): 1}

    def joined(self, c: Circuit, simplex: Wires) -> Condition:
        """Check that the full slots hold vertices, every two of which are joined.

        Call it through `Circuit.holding`.

        Args:
            c: The circuit on which to write.
            simplex: The wires of the register `numbers`.

        Returns:
            The value that each of some wires has where the check passes.
        """
        numbers, empty = slots_of(simplex, self.k)
        bits, faults = len(numbers[0]), []
        adjacent = {pair: c.ancilla() for pair in combinations(range(self.k + 1), 2)}
        turns = [(lookup, slot) for lookup in self._lookups for slot in range(self.k + 1)]
        for turn, (lookup, slot) in enumerate(turns, 1):
            own, entries = numbers[slot], c.ancillas(lookup.width)
            c.call(lookup, index=own, output=entries)
            for pair, found in adjacent.items():
                if slot in pair:
                    listed, other = IsListed(lookup.width // bits, bits), numbers[sum(pair) - slot]
                    c.call(listed, own=own, other=other, entries=entries, found=found)
            if self.lean and turn < len(turns):
                c.call(lookup, index=own, output=entries)
                c.free(*entries)
        for (first, second), found in adjacent.items():
            with (
                c.holding(parity, [empty[first], empty[second]]) as excused,
                c.holding(Circuit.x, found, excused),
            ):
                faults.append(c.and_(found, excused))
        if self.n < 1 << bits:
            for number, flag in zip(numbers, empty, strict=True):
                beyond = at_least(c, number, self.n)
                with c.holding(Circuit.x, flag):
                    faults.append(c.and_(beyond, flag))
        return zeros(faults)
