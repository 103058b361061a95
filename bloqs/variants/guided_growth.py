"""Cliques grown one common neighbour at a time."""

import functools

from attrs import field, frozen

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, ancillas_of, split
from bloqs.core.sizes import index_bits
from bloqs.graph import Adjacency, adjacency_of
from bloqs.interfaces.preparation import IndexedPreparation, PreparationPrice
from bloqs.parts.arithmetic import AddOnes, at_least, at_least_price
from bloqs.parts.iteration import FlipIndexed, Lookup, one_hot, one_hot_price
from bloqs.parts.logic import Condition, ones_of, parity, xor_into
from bloqs.parts.ranking import LeanSearch, Locate, has_rank, has_rank_price
from bloqs.parts.uniform import Uniform, indices_of

_Grown = tuple[list[Wires], Wire]
"""The wires of each picked vertex, and the wire that says whether every step found one.

A pick is a binary number in the lean form, and otherwise has one wire for each vertex.
"""


@frozen
class Neighbours(Stage):
    """XORs into `neighbours` those of the vertex that is set in `pick`, by CNOTs alone.

    That is the product of the adjacency matrix and `pick`, over GF(2).
    """

    graph: Adjacency = field(converter=adjacency_of)
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {"pick": (self.graph.n,), "neighbours": (self.graph.n,)}

    def build(self, c: Circuit, pick: Wires, neighbours: Wires) -> None:
        everyone = (1 << self.graph.n) - 1
        with c.holding(parity, pick) as any_pick:
            for row, target in zip(self.graph.rows, neighbours, strict=True):
                if 2 * row.bit_count() > self.graph.n:
                    c.cx(any_pick, target)
                    row ^= everyone
                xor_into(c, [pick[vertex] for vertex in ones_of(row)], target)


def _below(c: Circuit, number: Wires, bound: int) -> Wire:
    """Compute on a new wire whether `number` is less than `bound`."""
    result = at_least(c, number, bound)
    c.x(result)
    return result


@frozen
class GuidedGrowth(IndexedPreparation):
    """Samples a clique by growing it, one common neighbour at a time.

    Step j draws a random *rank* r below bounds[j], and picks the r-th common neighbour of the
    vertices that are picked so far. It fails if there is none. Each ordering of a clique has the
    probability 1/Π bounds, and whatever succeeds is a clique, so no test follows.

    Cost:
        O(kn) Toffolis, however many edges there are: a few for each vertex at each step.

    Args:
        graph: A networkx graph, an adjacency matrix or an `Adjacency`.
        bounds: A bound for each of the k steps, of which the first is n. No clique of j vertices
            may have more than bounds[j] common neighbours, unless `ceilings` are given.
        waste: The largest probability that one draw is at or above its bound.
        lean: Borrow about n log₂ k ancillas in place of 4kn, at about 3 times the Toffolis. Each
            vertex then counts the picks that it is joined to.
        ceilings: Bounds that every clique does meet, if `bounds` are tighter than that. An ordering
            of a clique is then never sampled if one of its vertices has a rank at or above its
            step's bound.
        is_tested: Whether a test follows after all, as in a relative complex. A round of
            amplification then holds the whole candidate.

    Registers:
        simplex: n qubits that start at zero. Qubit i becomes 1 if vertex i is chosen.
        seed: Starts at zero, and is left holding each step's r.
        work: If `lean`, k⌈log₂ n⌉ qubits that start at zero, and are left holding the picks'
            numbers.
        ok: A qubit that starts at zero, and becomes 1 where the sample did not fail.
        phase_grad: The phase gradient, returned unchanged. It is absent if no gate needs it.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        It takes the place of the Dicke state and the test of sections III A and III B. The
        construction is ours; see docs/explanation/tuned.md.
    """

    graph: Adjacency = field(converter=adjacency_of)
    bounds: tuple[int, ...]
    waste: float = 1e-3
    lean: bool = False
    ceilings: tuple[int, ...] = ()
    is_tested: bool = False
    n: int = field(init=False)
    k: int = field(init=False)
    name = "guided-growth"

    @n.default
    def _vertices(self) -> int:
        return self.graph.n

    @k.default
    def _steps(self) -> int:
        if self.bounds[:1] != (self.graph.n,) or min(self.bounds) < 1:
            raise ValueError(
                f"`bounds` is {self.bounds}; give a tuple of positive numbers that starts with the "
                f"number of vertices, {self.graph.n}."
            )
        return len(self.bounds)

    @functools.cached_property
    def uniforms(self) -> list[Uniform]:
        return [Uniform.within(bound, self.waste) for bound in self.bounds]

    @property
    def _rank_sizes(self) -> list[int]:
        """The bits of the rank at each step after the first: enough for every common neighbour."""
        return [index_bits(most) for most in (self.ceilings or self.bounds)[1:]]

    @property
    def _range_checks(self) -> list[int]:
        """The steps at which a draw past the bound could find a vertex."""
        tighter = (j for j, most in enumerate(self.ceilings) if most > self.bounds[j])
        return [j for j in tighter if self.bounds[j].bit_count() > 1]

    @property
    def _searches(self) -> list[LeanSearch]:
        """The lean form's search at each step after the first.

        Each vertex counts the earlier picks that it is joined to, of which there are `counted`. No
        count is larger, so a count equals `counted` if it has a one wherever that number does.
        """
        sizes = enumerate(self._rank_sizes)
        return [LeanSearch(self.n, 1 + counted.bit_count(), size) for counted, size in sizes]

    @property
    def work_size(self) -> int:
        return self.k * index_bits(self.n) if self.lean else 0

    @property
    def price(self) -> PreparationPrice:
        write, last_pick = self._lean_price() if self.lean else self._wide_price()
        for step in self._range_checks:
            write += at_least_price(index_bits(self.bounds[step]), self.bounds[step]) + 1
        marks = self.k * max(self.n - 2, 0) if self.lean else 0
        hold = write + 2 * marks if self.is_tested else write - last_pick
        return PreparationPrice(self.draw_price, write + marks, hold)

    def _wide_price(self) -> tuple[int, int]:
        """Return the Toffolis of holding every pick, and those saved by not finding the last."""
        picks = [Locate(self.n, size).price + self.n for size in self._rank_sizes]
        every = one_hot_price(self.n, False) + sum(picks) + self.n * max(self.k - 2, 0)
        return every, picks[-1] - has_rank_price(self.n, self._rank_sizes[-1]) if picks else 0

    def _lean_price(self) -> tuple[int, int]:
        """Return the two figures of `_wide_price` for the lean form."""
        searches = self._searches
        lookups = 4 * len(searches) * max(self.n - 2, 0)
        counts = 2 * self.n * sum(counted.bit_length() - 1 for counted in range(1, self.k - 1))
        checks = at_least_price(index_bits(self.n), self.n) + len(searches)
        every = lookups + counts + checks + sum(search.price(True) for search in searches)
        return every, searches[-1].price(True) - searches[-1].price(False) if searches else 0

    @functools.cached_property
    def ancillas(self) -> int:
        if self.lean:
            counters = self.n * max(self.k - 2, 0).bit_length()
            borrowed = max((search.borrowed for search in self._searches), default=0)
            held = counters + sum(search.kept + 1 for search in self._searches) + borrowed
        else:
            held = sum(Locate(self.n, size).ancillas + 2 * self.n for size in self._rank_sizes)
            held += self.n
        return max(held + index_bits(self.n), *map(ancillas_of, self.uniforms))

    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        with c.holding(self._grow, simplex, seed, True) as (picks, found):
            c.cx(found, ok)
            if not self.lean:
                self._mark(c, picks, simplex)
                return
            # Undoing the growth needs `simplex` empty, so the picks wait in `work`.
            numbers = split(work, *map(len, picks))
            c.xor([wire for pick in picks for wire in pick], work)
        self._mark(c, numbers, simplex)

    def candidate(self, c: Circuit, simplex: Wires, seed: Wires) -> tuple[Wires, Condition]:
        # Where success is all that amplification asks, the last vertex need not be found.
        picks, found = self._grow(c, simplex, seed, self.is_tested)
        if self.is_tested:
            self._mark(c, picks, simplex)
        return simplex, {found: 1}

    def _mark(self, c: Circuit, picks: list[Wires], simplex: Wires) -> None:
        for pick in picks:
            if self.lean:
                c.call(FlipIndexed(self.n), index=pick, targets=simplex)
            else:
                c.xor(pick, simplex)

    def _grow(self, c: Circuit, simplex: Wires, seed: Wires, pick_last: bool) -> _Grown:
        drawn = indices_of(self.uniforms, seed)
        sizes = zip(drawn[1:], self._rank_sizes, strict=True)
        ranks: list[Wires] = [[*rank, *c.ancillas(size - len(rank))] for rank, size in sizes]
        if self.lean:
            picks, found = self._grow_numbers(c, simplex, drawn[0], ranks, pick_last)
        else:
            picks, found = self._grow_one_hot(c, drawn[0], ranks, pick_last)
        for step in self._range_checks:
            found = c.and_(found, _below(c, drawn[step], self.bounds[step]))
        return picks, found

    def _grow_numbers(
        self, c: Circuit, simplex: Wires, first: Wires, ranks: list[Wires], pick_last: bool
    ) -> _Grown:
        """Grow a clique in the lean form, with each pick as a binary number.

        The empty `simplex` is borrowed for the newest pick's neighbours. A counter for each vertex
        holds how many of the earlier picks it is joined to.
        """
        picks, found = [first], _below(c, first, self.n)
        neighbours = Lookup(self.graph.rows, len(first), self.n)
        counters: list[Wires] = []
        for counted, (rank, search) in enumerate(zip(ranks, self._searches, strict=True)):
            newest, is_last = picks[-1], counted == self.k - 2
            planes = [simplex, *(counters[bit] for bit in ones_of(counted))]
            c.call(neighbours, index=newest, output=simplex)
            if is_last and not pick_last:
                exists = search.exists(c, planes, rank)
            else:
                number, exists = search.find(c, planes, rank)
                picks.append(number)
            if not is_last:
                if len(counters) < (counted + 1).bit_length():
                    counters.append(c.ancillas(self.n))
                for bit, *counter in zip(simplex, *counters, strict=True):
                    c.call(AddOnes(1, len(counter)), bits=[bit], total=counter)
            c.call(neighbours, index=newest, output=simplex)
            found = c.and_(found, exists)
        return picks, found

    def _grow_one_hot(
        self, c: Circuit, first: Wires, ranks: list[Wires], pick_last: bool
    ) -> _Grown:
        """Grow a clique with each pick as one wire for each vertex, and keep every step's wires.

        If the last step finds a vertex, then every step did.
        """
        picks: list[Wires] = [one_hot(c, first, self.n)[0]]
        common: Wires = []
        for rank in ranks:
            if common:
                with c.holding(self._neighbours, picks[-1]) as neighbours:
                    common = [c.and_(*pair) for pair in zip(common, neighbours, strict=True)]
            else:
                common = self._neighbours(c, picks[-1])
            if len(picks) == self.k - 1 and not pick_last:
                return picks, has_rank(c, common, rank)
            block, offset = Locate(self.n, len(rank)).find(c, common, rank)
            places = (divmod(vertex, len(offset)) for vertex in range(self.n))
            picks.append([c.and_(block[which], offset[where]) for which, where in places])
        return picks, parity(c, picks[-1])

    def _neighbours(self, c: Circuit, pick: Wires) -> Wires:
        neighbours = c.ancillas(self.n)
        c.call(Neighbours(self.graph), pick=pick, neighbours=neighbours)
        return neighbours
