"""Candidates drawn from the classes of a proper colouring."""

import functools

from attrs import field, frozen

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, split, toffolis
from bloqs.core.serialisation import storable
from bloqs.core.sizes import index_bits
from bloqs.graph import Classes
from bloqs.interfaces.preparation import Preparation, PreparationPrice
from bloqs.parts.iteration import one_hot, one_hot_price
from bloqs.parts.logic import Condition, flip_if, zeros
from bloqs.parts.uniform import Uniform
from bloqs.variants.class_choice import ClassChoice

# A choice works out its angles once, however many variants of a preparation hold it.
_shared_choice = functools.lru_cache(64)(ClassChoice)


@frozen
class PickMember(Stage):
    """Flips the member of a class that `index` selects, or `beyond` if it is out of range.

    With `has_choice`, it acts only where the qubit `chosen` is 1.
    """

    size: int
    has_choice: bool
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {
            "chosen": (int(self.has_choice),),
            "index": (index_bits(self.size),),
            "members": (self.size,),
            "beyond": (int(self.size.bit_count() > 1),),
        }

    def build(self, c: Circuit, chosen: Wires, index: Wires, members: Wires, beyond: Wires) -> None:
        with c.holding(one_hot, index, self.size, *chosen) as (hits, misses):
            c.xor([*hits, *misses], [*members, *beyond])


@frozen(cache_hash=True)
class ColourClassPreparation(Preparation):
    """Samples k vertices from different classes of a proper colouring.

    It chooses k classes, weighted by their sizes, and then one vertex in each by a random index. A
    clique has at most one vertex in a class, so it is among these candidates. Their number is the
    sum, over the ways to choose k classes, of the product of the classes' sizes. A class whose
    index can be out of range weighs more by just that much, which keeps the candidates equally
    likely.

    Cost:
        About n Toffolis for the vertices. If there are c > k classes, choosing among them takes
        O(c(k + `choice_bits`)) more.

    Args:
        classes: A proper colouring with k classes or more, as a tuple of the vertices in each.
        k: The clique size.
        waste: The largest probability that one class's index is out of range.
        choice_bits: The precision of the rotations that choose the classes.
        lean: In each round of amplification, write the candidate and unwrite it, in place of
            holding it on n ancillas. That takes more Toffolis.

    Registers:
        simplex: n qubits that start at zero. Qubit i becomes 1 if vertex i is chosen.
        seed: Starts at zero. It is left holding a qubit for each class that says whether it was
            chosen, a counter that is zero again, and each class's index. If there are just k
            classes, it holds only the indices.
        work: A qubit for each class whose size is not a power of two. It starts at zero, and
            becomes 1 if that class's index is out of range.
        ok: A qubit that starts at zero, and becomes 1 where the sample did not fail.
        phase_grad: The phase gradient, returned unchanged. It is absent if no gate needs it.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        It takes the place of the Dicke state of section III A. The construction is ours; see
        docs/explanation/tuned.md.
    """

    classes: Classes = field(converter=storable, repr=lambda classes: f"<{len(classes)} classes>")
    k: int
    waste: float = 1e-3
    choice_bits: int = 16
    lean: bool = False
    n: int = field(init=False)
    name = "colour-classes"

    @n.default
    def _vertices(self) -> int:
        if len(self.classes) < self.k:
            raise ValueError(
                f"{len(self.classes)} colour classes hold no {self.k}-clique; give a k of at most "
                f"{len(self.classes)}."
            )
        return sum(map(len, self.classes))

    @functools.cached_property
    def uniforms(self) -> list[Uniform]:
        """The superposition from which each class's index is drawn."""
        return [Uniform.within(len(members), self.waste) for members in self.classes]

    @functools.cached_property
    def choice(self) -> ClassChoice | None:
        """The stage that chooses k of the classes, or None if there are only k."""
        if len(self.classes) == self.k:
            return None
        weights = tuple(uniform.log_outcomes for uniform in self.uniforms)
        return _shared_choice(weights, self.k, self.choice_bits)

    @property
    def seed_layout(self) -> list[int]:
        """The qubits in each part of `seed`: the choice, its counter, and each class's index."""
        choosing = [len(self.classes), self.k.bit_length()] if self.choice else [0, 0]
        return choosing + [uniform.size for uniform in self.uniforms]

    @property
    def seed_size(self) -> int:
        return sum(self.seed_layout)

    @property
    def work_size(self) -> int:
        return sum(len(members).bit_count() > 1 for members in self.classes)

    @property
    def log_candidates(self) -> float:
        if self.choice:
            return self.choice.log_total
        return sum(uniform.log_outcomes for uniform in self.uniforms)

    @property
    def unevenness(self) -> float:
        return self.choice.unevenness if self.choice else 0.0

    @functools.cached_property
    def ancillas(self) -> int:
        # Decoding an index leaves a wire for each member, and one for each branch past the last.
        sizes = map(len, self.classes)
        wires = [size + (-size % (1 << index_bits(size))).bit_count() for size in sizes]
        drawing = [uniform.ancillas for uniform in self.uniforms]
        drawing.append(2 * self.choice_bits - 3 if self.choice else 0)
        return max(max(wires) if self.lean else sum(wires), self.work_size - 2, *drawing)

    @functools.cached_property
    def price(self) -> PreparationPrice:
        draw = sum(map(toffolis, self.uniforms)) + (self.choice.price if self.choice else 0)
        picks = sum(one_hot_price(len(members), bool(self.choice)) for members in self.classes)
        hold = None if self.lean else picks + self.work_size
        return PreparationPrice(draw, picks + max(self.work_size - 1, 0), hold)

    def draw(self, c: Circuit, seed: Wires) -> None:
        chosen, counter, *parts = split(seed, *self.seed_layout)
        if self.choice:
            c.call(self.choice, chosen=chosen, counter=counter)
        for uniform, part in zip(self.uniforms, parts, strict=True):
            c.call(uniform, seed=part)

    def _picks(self, seed: Wires) -> list[tuple[tuple[int, ...], Wires, Wires]]:
        """List each class's members, with the qubit that chooses it (if any) and its index."""
        chosen, _, *parts = split(seed, *self.seed_layout)
        return [
            (members, chosen[which : which + 1], part[: index_bits(len(members))])
            for which, (members, part) in enumerate(zip(self.classes, parts, strict=True))
        ]

    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        unused = list(work)
        for members, chosen, index in self._picks(seed):
            pick = PickMember(len(members), bool(chosen))
            beyond = [unused.pop() for _ in range(*pick.shapes["beyond"])]
            vertices = [simplex[vertex] for vertex in members]
            c.call(pick, chosen=chosen, index=index, members=vertices, beyond=beyond)
        flip_if(c, zeros(work), ok)

    def candidate(self, c: Circuit, simplex: Wires, seed: Wires) -> tuple[Wires, Condition]:
        held: dict[int, Wire] = {}
        beyond: list[Wire] = []
        for members, chosen, index in self._picks(seed):
            hits, misses = one_hot(c, index, len(members), *chosen)
            held.update(zip(members, hits, strict=True))
            beyond += misses
        return [held[vertex] for vertex in range(self.n)], zeros(beyond)
