"""Stage 5: the qubitized walk, whose phases carry the Dirac operator's eigenvalues."""

from typing import Any

from attrs import frozen

from bloqs.core import Circuit, Shapes, Wire, Wires
from bloqs.core.stage import Repeat, Stage
from bloqs.interfaces.cliques import CliqueReflection, CliqueTest, CliqueTestPrice, FactoredTest
from bloqs.interfaces.walk import Dirac, WalkPrice, WalkStep, walk_price


@frozen
class Walk(WalkStep):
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

    dirac: Dirac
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
        """The stage that applies 2P - I."""
        if test := self._factored_test:
            return test.factor_reflection
        return CliqueReflection(self.test, (0,) * self.ancilla_size)

    @property
    def _factored_test(self) -> FactoredTest | None:
        """The test, if the walk reflects on it one factor at a time."""
        may_factor = self.by_factor and not self.ancilla_size
        return self.test if may_factor and isinstance(self.test, FactoredTest) else None

    @property
    def reflection_prices(self) -> list[CliqueTestPrice]:
        """The price of each test on which the walk reflects."""
        if test := self._factored_test:
            return test.factor_prices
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

    dirac: Dirac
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
