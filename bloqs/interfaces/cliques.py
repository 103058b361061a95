"""What every clique test has in common, and the reflection on one."""

import abc
from collections.abc import Mapping
from typing import NamedTuple

from attrs import frozen
from qualtran.drawing import ModPlus, WireSymbol

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires
from bloqs.core.combinators import Part
from bloqs.core.formula import Formula
from bloqs.core.sizes import Size, excess, largest
from bloqs.graph import Adjacency, GraphSize
from bloqs.parts.logic import Condition, flip_if, negate_if


class CliqueTestPrice(NamedTuple):
    """Toffolis and qubits in closed form, so that a planner need not build the gates.

    Attributes:
        tally: The Toffolis that fill `work`.
        held: The Toffolis that compute the conditions.
        conditions: How many wires must have the right value.
        work: The qubits of `work`.
        scratch: The most ancillas that are borrowed on the way to the conditions.
        kept: The ancillas that hold the conditions.
    """

    tally: Size
    held: Size
    conditions: Size
    work: Size = 0
    scratch: Size = 0
    kept: Size = 0

    @property
    def flag(self) -> Size:
        """The Toffolis of the test itself, which leaves `work` filled."""
        return self.tally + self.held + excess(self.conditions, 1)

    @property
    def reflection(self) -> Size:
        """The Toffolis of a reflection on the test, which also clears `work`."""
        return 2 * self.tally + self.held + excess(self.conditions, 2)

    def ancillas(self, guards: Size = 0) -> Size:
        """What the test borrows beside `work`, if the result also depends on `guards` qubits."""
        return largest(self.scratch, self.kept + excess(self.conditions + guards, 2))

    def reflection_ancillas(self, guards: Size = 0) -> Size:
        """What a reflection on the test borrows, `work` included."""
        return largest(self.work + self.ancillas(guards), 1)

    def beside(self, held: Size, conditions: Size, kept: Size) -> "CliqueTestPrice":
        """The price with further conditions, which take `held` Toffolis and `kept` ancillas."""
        return self._replace(
            held=self.held + held, conditions=self.conditions + conditions, kept=self.kept + kept
        )


class CliqueTest(Stage):
    """Tests whether a set of vertices is a clique. It is the base of every clique test.

    A subclass says on which strings it is right. It writes the test in two parts. The *tally* goes
    into `work` on few ancillas, and must be paid for again to be undone. The *conditions* are held
    on ancillas, and are undone for free. To write one, give `n`, `price`, `conditions` and, if
    there is a `work` register, `tally`.

    Cost:
        `price.flag` Toffolis.

    Registers:
        simplex: n qubits, returned unchanged. Qubit i is 1 if vertex i is in the set.
        work: Starts at zero, and is left holding the tally. Not every test has this register.
        flag: A qubit that is flipped where the set is a clique.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Section III B.
    """

    @property
    @abc.abstractmethod
    def n(self) -> Size:
        """The number of vertices."""

    @property
    def width(self) -> Size:
        """The qubits of `simplex`."""
        return self.n

    @property
    def work_size(self) -> Size:
        """The qubits of `work`."""
        return self.price.work

    @property
    @abc.abstractmethod
    def price(self) -> CliqueTestPrice:
        """The Toffolis and qubits, in closed form."""

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        """Fill `work`, in a test that has such a register."""
        raise NotImplementedError(f"{self} keeps no tally.")

    @abc.abstractmethod
    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        """What holds on cliques alone, for use inside `holding`."""

    def conditions_at_weight(
        self, c: Circuit, simplex: Wires, work: Wires, weight: Wires
    ) -> Condition:
        """What holds on cliques alone, given the number of vertices where that can vary."""
        return self.conditions(c, simplex, work)

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.width,), "work": (self.work_size,), "flag": ()}

    @property
    def wire_labels(self) -> Mapping[str, str | WireSymbol]:
        return {"simplex": "clique?", "flag": ModPlus()}

    def cost_formula(self) -> Formula:
        return Formula(self.price.flag, ancillas=self.price.ancillas())

    def build(self, c: Circuit, simplex: Wires, work: Wires, flag: Wire) -> None:
        if work:
            c.call(Tally(self), simplex=simplex, work=work)
        with c.holding(self.conditions, simplex, work) as condition:
            flip_if(c, condition, flag)

    def passes(self, c: Circuit, simplex: Wires) -> Condition:
        """The whole test on ancillas, for use inside `holding`."""
        work = c.ancillas(self.work_size)
        if work:
            c.call(Tally(self), simplex=simplex, work=work)
        return self.conditions(c, simplex, work)


class GraphTest(CliqueTest):
    """A test that holds its graph."""

    graph: Adjacency | GraphSize

    @property
    def n(self) -> Size:
        return self.graph.n


class FactoredTest(GraphTest):
    """A test whose reflection is a product, with a factor for each component of the complement."""

    @property
    @abc.abstractmethod
    def factor_reflection(self) -> Stage:
        """The stage that applies that product to `simplex`."""

    @property
    @abc.abstractmethod
    def factor_prices(self) -> list[CliqueTestPrice]:
        """The price of the test in each factor that takes a Toffoli."""


class Tally(Part):
    """The part of a clique test that fills `work`."""

    whole: CliqueTest
    registers = ("simplex", "work")

    def build(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        self.whole.tally(c, simplex, work)


class ExtendedTest(CliqueTest):
    """Further conditions on top of another test, which keeps the tally."""

    @property
    @abc.abstractmethod
    def extended(self) -> CliqueTest:
        """The test to which the conditions are added."""

    @property
    def n(self) -> Size:
        return self.extended.n

    @property
    def lean(self) -> bool:
        """Whether the other test is in a form that saves ancillas. Not every test has one."""
        return getattr(self.extended, "lean", False)

    @property
    def label_values(self) -> Mapping[str, object]:
        return {**self.extended.label_values, **super().label_values}

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        c.call(Tally(self.extended), simplex=simplex, work=work)


@frozen
class CliqueReflection(Stage):
    """Reflects about the cliques: it leaves them alone, and negates every other string.

    It applies 2P - I, where P keeps the strings that pass `test` while `guards` holds
    `guard_values`.

    Cost:
        `test.price.reflection` Toffolis, and at most one more for each guard. The tally is paid for
        twice, and the conditions once.

    Args:
        test: The clique test. It may be symbolic.
        guard_values: A 0 or 1 for each further qubit on which the reflection depends.

    Registers:
        simplex: n qubits, returned unchanged. Qubit i is 1 if vertex i is in the set.
        guards: A qubit for each guard value, returned unchanged. It is absent if there are none.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Lemma 3 and section III C.
    """

    test: CliqueTest
    guard_values: tuple[int, ...] = ()
    self_inverse = takes_symbols = True

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.test.width,), "guards": (len(self.guard_values),)}

    @property
    def label_values(self) -> Mapping[str, object]:
        return self.test.label_values

    @property
    def wire_labels(self) -> Mapping[str, str | WireSymbol]:
        return {"simplex": "2P-I"}

    def cost_formula(self) -> Formula:
        price = self.test.price.beside(0, len(self.guard_values), 0)
        return Formula(price.reflection, ancillas=price.reflection_ancillas())

    def build(self, c: Circuit, simplex: Wires, guards: Wires) -> None:
        with c.holding(self.test.passes, simplex) as condition:
            negate_if(c, {**condition, **dict(zip(guards, self.guard_values, strict=True))})
        c.negate()


@frozen
class NoTest(CliqueTest):
    """Passes every set, as the test after a preparation whose every success is a clique.

    Cost:
        One X gate, and no Toffoli.

    Args:
        size: The number of vertices, n.

    Registers:
        simplex: n qubits, which are not touched.
        flag: A qubit that is always flipped.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        It takes the place of the test of section III B.
    """

    size: int
    name = "none"

    @property
    def n(self) -> int:
        return self.size

    @property
    def price(self) -> CliqueTestPrice:
        return CliqueTestPrice(0, 0, 0)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        return {}
