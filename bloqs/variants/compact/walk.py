"""The walk in the compact encoding."""

import math

from attrs import frozen

from bloqs.core import Circuit, Shapes, Wire, Wires
from bloqs.core.stage import Stage
from bloqs.interfaces.cliques import CliqueTest
from bloqs.interfaces.walk import WalkPrice, WalkStep
from bloqs.parts.logic import flip_if, negate_if, parity, zeros
from bloqs.variants.compact import neighbour_lists
from bloqs.variants.compact.slots import REGISTER, number_bits, slots_of, slots_width


@frozen
class EmptySwap(Stage):
    """Flips each slot's flag where its number is in the uniform state. It is S in `CompactWalk`.

    So it fills the empty slot with every vertex at once, and empties each full one.
    """

    n: int
    k: int
    self_inverse = True
    simplex_name = REGISTER

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (slots_width(self.n, self.k),)}

    def build(self, c: Circuit, simplex: Wires) -> None:
        for number, flag in zip(*slots_of(simplex, self.k), strict=True):
            with c.holding(Circuit.h, *number):
                flip_if(c, zeros(number), flag)


@frozen
class SlotReflection(Stage):
    """Applies one of the two reflections of `CompactWalk`, or nothing where `skip` is 1.

    With `home`, it leaves alone the tuples that have an empty slot and a clique in the rest.
    Without, it leaves alone those whose slots are all full and are no clique. It negates every
    other tuple.
    """

    test: neighbour_lists.NeighbourListTest
    home: bool
    self_inverse = True
    simplex_name = REGISTER

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.test.width,), "skip": ()}

    def build(self, c: Circuit, simplex: Wires, skip: Wire) -> None:
        with (
            c.holding(self.test.joined, simplex) as joined,
            c.holding(parity, slots_of(simplex, self.test.k)[1]) as has_empty,
        ):
            negate_if(c, {**joined, has_empty: int(self.home), skip: 0})
            if not self.home:
                negate_if(c, {has_empty: 0, skip: 0})
        negate_if(c, {skip: 0})


@frozen
class CompactWalk(WalkStep):
    """Takes a step of the walk in the compact encoding, which stands for two steps of `Walk`.

    The step is W = R_home S R_outside S. S fills an empty slot with every vertex at once, and
    empties each full one. R_home reflects about the cliques with an empty slot, and R_outside about
    the full tuples that are not cliques. On the cliques, W^j acts as cos(2j arcsin √(Δ/2^b)), where
    Δ is the Laplacian and b = ⌈log₂ n⌉.

    Cost:
        Twice that of `test`, and 2(k + 1)(b - 1) more Toffolis. It has no rotation.

    Args:
        test: The clique test, which holds the graph and k.

    Registers:
        numbers: k + 1 slots, each a vertex number of b = ⌈log₂ n⌉ bits and then a qubit that is 1
            if the slot is empty.
        skip: A qubit, returned unchanged. Where it is 1, the step does nothing.

    References:
        [A streamlined quantum algorithm for topological data analysis with exponentially
        fewer qubits](https://arxiv.org/abs/2209.12887).
        McArdle, Gilyén and Berta 2022. They keep such registers sorted; docs/explanation/tuned.md
        has our form.
    """

    test: neighbour_lists.NeighbourListTest
    simplex_name = REGISTER
    name = "compact"
    drift = 0.0
    ancilla_size = 0

    @property
    def normalisation(self) -> float:
        return math.sqrt(1 << number_bits(self.test.n))

    @property
    def price(self) -> WalkPrice:
        test = self.test.price
        swap = (self.test.k + 1) * (number_bits(self.test.n) - 1)
        return WalkPrice(2 * (swap + test.flag), test.ancillas(1), 0, test, self.normalisation, 0)

    @property
    def two_steps(self) -> Stage:
        return self

    @property
    def last_test(self) -> CliqueTest:
        return self.test

    @property
    def parts(self) -> dict[str, Stage]:
        return {
            "swap": EmptySwap(self.test.n, self.test.k),
            "reflect_outside": SlotReflection(self.test, home=False),
            "reflect": SlotReflection(self.test, home=True),
            "walk": self,
        }

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.test.width,), "skip": ()}

    def build(self, c: Circuit, simplex: Wires, skip: Wire) -> None:
        for reflection in ("reflect_outside", "reflect"):
            c.call(self.parts["swap"], simplex=simplex)
            c.call(self.parts[reflection], simplex=simplex, skip=skip)
