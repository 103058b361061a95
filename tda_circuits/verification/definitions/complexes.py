"""The complex that a run walks on: the one place that says which strings are in it."""

import functools
import itertools
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from bloqs.graph import Adjacency, Classes, mask_of
from bloqs.parts.logic import ones_of
from bloqs.variants.compact.slots import slots_of
from tda_circuits.verification.evidence import TooLargeError
from tda_circuits.verification.techniques.logic import Bit, Bits, Logic

_MOST_VISITS = 500_000


@dataclass(frozen=True)
class CliqueComplex:
    """The cliques of a graph, less those of `subgraph`. These are called its members.

    A set of vertices is a string with one bit for each vertex.
    """

    graph: Adjacency
    subgraph: Adjacency | None = None

    @property
    def n(self) -> int:
        return self.graph.n

    @property
    def operations(self) -> int:
        """About how many operations on bits `holds` takes."""
        each = 4 * self.n + min(self.graph.n_missing, self.graph.n_edges * self.n.bit_length())
        return 2 * each if self.subgraph else each

    @property
    def cliques(self) -> "CliqueComplex":
        """The complex of all the graph's cliques, the subgraph's among them."""
        return CliqueComplex(self.graph)

    def holds(self, logic: Logic, simplex: Bits) -> Bit:
        """Return the bit that is 1 where the string is a member, of any size."""
        # Level j holds the ORs of 2^j vertices, so that a run of non-neighbours takes few.
        levels = [list(simplex)]
        while len(last := levels[-1]) > 1:
            levels.append([a | b for a, b in zip(last[::2], last[1::2], strict=False)])
        broken = logic.zero
        for vertex in reversed(range(self.n)):
            missing = self.graph.missing(vertex) >> vertex << vertex
            ends, blocks = ones_of(missing ^ missing << 1), []
            for start, stop in zip(ends[::2], ends[1::2], strict=True):
                while start < stop:
                    level = min(start & -start, stop - start).bit_length() - 1
                    blocks.append(levels[level][start >> level])
                    start += 1 << level
            broken |= simplex[vertex] & logic.any_of(blocks)
        if self.subgraph:
            broken |= CliqueComplex(self.subgraph).holds(logic, simplex)
        return logic.one ^ broken

    def members(self, size: int, most: int) -> list[int]:
        """List the members of `size` vertices, or raise `TooLargeError` past `most` of them."""
        found = list(itertools.islice(self.each_member(size), most + 1))
        if len(found) > most:
            raise TooLargeError
        return found

    def each_member(self, size: int) -> Iterator[int]:
        """Yield the members of `size` vertices. A long search ends in `TooLargeError`."""
        waiting, old = [(0, (1 << self.n) - 1, size)], self.subgraph
        for _ in range(_MOST_VISITS):
            if not waiting:
                return
            clique, later, needed = waiting.pop()
            if not needed:
                if not old or any(clique & old.missing(v) for v in ones_of(clique)):
                    yield clique
            elif 0 < needed <= later.bit_count():
                waiting += [
                    (clique | 1 << v, later >> v << v & self.graph.rows[v], needed - 1)
                    for v in ones_of(later)
                ]
        raise TooLargeError

    def is_coloured_by(self, classes: Classes) -> bool:
        """Say whether each vertex is in just one of the classes, and no class holds an edge."""
        masks = zip(classes, map(mask_of, classes), strict=True)
        has_edge = any(self.graph.rows[v] & mask for members, mask in masks for v in members)
        return not has_edge and sorted(itertools.chain(*classes)) == list(range(self.n))

    @functools.cached_property
    def edges(self) -> list[tuple[int, int]]:
        """The edges of the graph that the subgraph lacks."""
        old_rows = self.subgraph.rows if self.subgraph else [0] * self.n
        rows = zip(self.graph.rows, old_rows, strict=True)
        return [(u, v) for u, (row, old) in enumerate(rows) for v in ones_of(row & ~old) if u < v]

    def grow(self, size: int, random: random.Random, start: Sequence[int] = ()) -> list[int]:
        """Grow a random clique of up to `size` vertices from `start`, one vertex at a time.

        With a subgraph, half of them start from an edge that it lacks, and so are members.
        """
        if self.subgraph and self.edges and random.getrandbits(1):
            start = random.choice(self.edges)
        clique = list(start[:size])
        common = (1 << self.n) - 1
        for vertex in clique:
            common &= self.graph.rows[vertex]
        while common and len(clique) < size:
            # The first common neighbour at or after a random place.
            place = random.randrange(common.bit_length())
            clique.append(place + ((rest := common >> place) & -rest).bit_length() - 1)
            common &= self.graph.rows[clique[-1]]
        return clique

    def is_guarded_by(self, groups: list[list[list[int]]]) -> bool:
        """Try to show that a formula is 0 on the cliques, and 1 on the other strings next to them.

        The formula is the XOR over `groups` of the OR of each group's quadratic forms. A form is a
        XOR of products of two vertices, given as each vertex's mask of partners. A string is next
        to a clique if they differ in one vertex.

        A form of missing edges alone is 0 on a clique. With one more vertex v, it counts v's
        partners in the clique. Where no edge joins those partners it finds one at most, so it is
        their OR, and the other forms need be right only on the cliques that avoid them.
        """

        @functools.cache
        def is_independent(mask: int) -> bool:
            return not any(mask & self.graph.rows[vertex] for vertex in ones_of(mask))

        for vertex in range(self.n):
            unseen = self.graph.missing(vertex)
            woken = [masks for group in groups if any(masks := [form[vertex] for form in group])]
            partners = sorted(woken[0], key=int.bit_count) if woken else []
            if len(woken) > 1 or any(mask & ~unseen for mask in partners):
                return False
            for mask in partners * 2:
                if mask & unseen and is_independent(mask & unseen):
                    unseen &= ~mask
            if unseen:
                return False
        return True


@dataclass(frozen=True)
class SlotComplex(CliqueComplex):
    """The k-cliques in the compact encoding, each as k + 1 slots of which one is empty."""

    k: int = field(kw_only=True)

    @property
    def operations(self) -> int:
        return (self.k + 1) * ((self.k + 4) * self.n + 2 * self.graph.n_edges)

    def holds(self, logic: Logic, simplex: Bits) -> Bit:
        empty = slots_of(simplex, self.k)[1]
        return logic.weight_between(empty, 1, 1) & self.is_joined(logic, simplex)

    def is_joined(self, logic: Logic, simplex: Bits) -> Bit:
        """Return the bit that is 1 where the full slots hold vertices that are all adjacent."""
        numbers, empty = slots_of(simplex, self.k)
        hits, joined = [logic.one_hot(number, self.n) for number in numbers], logic.one
        neighbours = list(map(ones_of, self.graph.rows))
        for slot, own in enumerate(hits):
            joined &= empty[slot] | logic.any_of(own)
            near = [logic.any_of(own[u] for u in each) for each in neighbours] if slot else []
            for other in range(slot):
                adjacent = logic.any_of(a & b for a, b in zip(near, hits[other], strict=True))
                joined &= empty[slot] | empty[other] | adjacent
        return joined
