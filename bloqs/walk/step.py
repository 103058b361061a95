"""The qubitized walk, in the one-hot encoding and in the compact one."""

import math
from typing import Any, NamedTuple

from attrs import frozen

from bloqs.cliques import neighbour_lists
from bloqs.cliques.base import CliqueReflection, CliqueTest, CliqueTestPrice
from bloqs.cliques.parity import FactorReflection, ParityTest
from bloqs.core import Circuit, Shapes, Wire, Wires
from bloqs.core.stage import Repeat, Stage
from bloqs.parts.logic import flip_if, negate_if, parity, zeros
from bloqs.walk.dirac import DiracUnitary
from bloqs.walk.selected_dirac import SelectedDirac


class WalkPrice(NamedTuple):
    """Toffolis and qubits in closed form, and the numbers that set a filter's length.

    Attributes:
        two_steps: The Toffolis of `two_steps`.
        ancillas: The most that a step borrows, with its catalysts.
        ancilla_size: The qubits of its `ancilla` register.
        last_test: The price of the test that ends a filter.
    """

    two_steps: int
    ancillas: int
    ancilla_size: int
    last_test: CliqueTestPrice
    normalisation: float
    drift: float


def walk_price(
    dirac: DiracUnitary | SelectedDirac,
    reflections: list[CliqueTestPrice],
    last_test: CliqueTestPrice,
    is_top: bool,
) -> WalkPrice:
    """The price of a walk whose reflection is the product of those on these tests."""
    guards, catalysts = (dirac.shapes.get(name, (0,))[0] for name in ("ancilla", "catalysts"))
    guarded = [each.beside(0, guards, 0) for each in reflections]
    reflecting = sum(each.reflection for each in guarded)
    return WalkPrice(
        2 * dirac.price + (1 if is_top else 2) * reflecting,
        catalysts + max([dirac.ancillas, *(each.reflection_ancillas() for each in guarded)]),
        guards,
        last_test,
        dirac.normalisation,
        dirac.drift,
    )


@frozen
class Walk(Stage):
    """W = i(2P - I)V, with eigenvalues ±exp(±i arcsin(E/λ)) for each eigenvalue E of B_G.

    P keeps the strings that pass `test` with `ancilla` at zero. Where `skip` is 1 only the
    reflection acts, so two skipped steps cancel and the costly test never needs a control.

    Args:
        dirac: V, whose normalisation is λ.
        test: The projector onto the complex.
        by_factor: Reflect on a parity test one component of the complement at a time.
        top: k, if the walk starts on k-cliques and there is no larger one. Every other step is
            then an `OddStep`, and `test` need be right only on strings of k vertices.
        last: A cheaper test than `test` for the strings left after an even number of steps.

    References:
        Berry et al., arXiv:2209.13581, section III D and appendix E.
    """

    dirac: DiracUnitary | SelectedDirac
    test: CliqueTest
    by_factor: bool = True
    top: int | None = None
    last: CliqueTest | None = None
    name = "one-hot"

    @property
    def normalisation(self) -> float:
        return self.dirac.normalisation

    @property
    def drift(self) -> float:
        return self.dirac.drift

    @property
    def two_steps(self) -> Stage:
        """The stage whose powers the filter sums."""
        return Repeat(self, 2) if self.top is None else TopSteps(self)

    @property
    def last_test(self) -> CliqueTest:
        return self.last or self.test

    @property
    def parts(self) -> dict[str, Stage]:
        """The named stages, each after those it calls."""
        odd = {} if self.top is None else {"odd_step": OddStep(self.dirac, self.top)}
        return {"dirac": self.dirac, "reflect": self.reflection, **odd, "walk": self}

    @property
    def ancilla_size(self) -> int:
        return self.dirac.shapes.get("ancilla", (0,))[0]

    @property
    def reflection(self) -> Stage:
        if self.by_factor and isinstance(self.test, ParityTest) and not self.ancilla_size:
            return FactorReflection(self.test)
        return CliqueReflection(self.test, (0,) * self.ancilla_size)

    @property
    def reflection_prices(self) -> list[CliqueTestPrice]:
        if isinstance(reflection := self.reflection, FactorReflection):
            return reflection.test.factor_prices
        return [self.test.price]

    @property
    def price(self) -> WalkPrice:
        is_top = self.top is not None
        return walk_price(self.dirac, self.reflection_prices, self.last_test.price, is_top)

    @property
    def shapes(self) -> Shapes:
        return {
            "simplex": (self.test.n,),
            "ancilla": (self.ancilla_size,),
            "skip": (),
        } | self.dirac.shapes

    def build(
        self, c: Circuit, simplex: Wires, ancilla: Wires, skip: Wire, catalysts: Wires = ()
    ) -> None:
        c.call(self.dirac, simplex=simplex, ancilla=ancilla, skip=skip, catalysts=catalysts)
        c.call(self.reflection, simplex=simplex, guards=ancilla)
        with c.holding(Circuit.x, skip):
            c.s(skip)


@frozen
class OddStep(Stage):
    """A walk step from k vertices, where no clique has k + 1: its reflection is Clifford.

    After V, every string of k - 1 vertices is a clique and none of k + 1 is, so S on each qubit
    tells them apart. Where `skip` is 1 it does nothing to a string of k vertices.
    """

    dirac: DiracUnitary | SelectedDirac
    k: int

    @property
    def shapes(self) -> Shapes:
        return self.dirac.shapes

    def build(self, c: Circuit, simplex: Wires, skip: Wire, catalysts: Wires = ()) -> None:
        c.call(self.dirac, simplex=simplex, skip=skip, catalysts=catalysts)
        for wire in simplex:
            c.s(wire)
        with c.holding(Circuit.x, skip):
            c.z(skip)
        with c.holding(Circuit.ancilla) as one, c.holding(Circuit.x, one):
            for _ in range(self.k % 4):
                c.s_dag(one)


@frozen
class TopSteps(Stage):
    """Two steps in the top dimension: an `OddStep`, then an ordinary one.

    Where `skip` is 1, one reflection is left over. `SelectedPower` switches an odd number of calls
    only in its first block, when the filter holds cliques alone, and in its last, after which the
    filter keeps cliques alone. So that reflection needs no control.
    """

    walk: Walk

    @property
    def shapes(self) -> Shapes:
        return self.walk.shapes

    def build(self, c: Circuit, /, **registers: Any) -> None:
        c.call(self.walk.parts["odd_step"], **registers)
        c.call(self.walk, **registers)


@frozen
class EmptySwap(Stage):
    """S: flips each slot's flag where its number is in the uniform state.

    So it fills the empty slot with every vertex at once, and empties each full one.
    """

    n: int
    k: int
    self_inverse = True
    simplex_name = neighbour_lists.REGISTER

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (neighbour_lists.slots_width(self.n, self.k),)}

    def build(self, c: Circuit, simplex: Wires) -> None:
        for number, flag in zip(*neighbour_lists.slots_of(simplex, self.k), strict=True):
            with c.holding(Circuit.h, *number):
                flip_if(c, zeros(number), flag)


@frozen
class SlotReflection(Stage):
    """One of the walk's two reflections; nothing where `skip` is 1.

    At `home` it is +1 where a slot is empty and the rest are a clique. Otherwise it is +1 where
    every slot is full and they are no clique. Elsewhere it is -1.
    """

    test: neighbour_lists.NeighbourListTest
    home: bool
    self_inverse = True
    simplex_name = neighbour_lists.REGISTER

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.test.width,), "skip": ()}

    def build(self, c: Circuit, simplex: Wires, skip: Wire) -> None:
        with (
            c.holding(self.test.joined, simplex) as joined,
            c.holding(parity, neighbour_lists.slots_of(simplex, self.test.k)[1]) as has_empty,
        ):
            negate_if(c, {**joined, has_empty: int(self.home), skip: 0})
            if not self.home:
                negate_if(c, {has_empty: 0, skip: 0})
        negate_if(c, {skip: 0})


@frozen
class CompactWalk(Stage):
    """W = R_home S R_outside S, which stands for two steps of the one-hot `Walk`.

    On the cliques, W^j is cos(2j arcsin √(Δ/2^b)) for the Laplacian Δ and b bits a number. It has
    no rotation, and does nothing where `skip` is 1.
    """

    test: neighbour_lists.NeighbourListTest
    simplex_name = neighbour_lists.REGISTER
    name = "compact"
    drift = 0.0
    ancilla_size = 0

    @property
    def normalisation(self) -> float:
        return math.sqrt(1 << neighbour_lists.number_bits(self.test.n))

    @property
    def price(self) -> WalkPrice:
        test = self.test.price
        swap = (self.test.k + 1) * (neighbour_lists.number_bits(self.test.n) - 1)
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
