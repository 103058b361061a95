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
    """The Toffolis and qubits of a clique test, worked out without building its gates.

    `CliqueTest` explains the two parts of a test, which are its tally and its conditions.

    Attributes:
        tally: The Toffolis that fill `work`. Clearing it costs as many again.
        held: The Toffolis that compute the conditions. Undoing them costs none.
        conditions: The number of wires that must each have the right value for a string to pass.
        work: The qubits of `work`.
        scratch: The most ancillas that are borrowed on the way to the conditions.
        kept: The ancillas that stay in use while the conditions are held.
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
        """Find the most ancillas that the test borrows, beside `work`.

        Args:
            guards: The number of further qubits on which the result depends.

        Returns:
            The number of ancillas.
        """
        return largest(self.scratch, self.kept + excess(self.conditions + guards, 2))

    def reflection_ancillas(self, guards: Size = 0) -> Size:
        """Find the most ancillas that a reflection on the test borrows, with `work` among them.

        Args:
            guards: The number of further qubits on which the reflection depends.

        Returns:
            The number of ancillas.
        """
        return largest(self.work + self.ancillas(guards), 1)

    def beside(self, held: Size, conditions: Size, kept: Size) -> "CliqueTestPrice":
        """Price the same test with further conditions added.

        Args:
            held: The Toffolis that compute the new conditions.
            conditions: The number of new conditions.
            kept: The ancillas that hold them.

        Returns:
            The price of the whole test.
        """
        return self._replace(
            held=self.held + held, conditions=self.conditions + conditions, kept=self.kept + kept
        )


class CliqueTest(Stage):
    """Tests whether a set of vertices is a clique. It is the base of every clique test.

    A *string* is a value of `simplex`, and so a set of vertices. Each subclass says on which
    strings its answer is right.

    A test has two parts. The *tally* is a summary of the string, such as its number of edges. It is
    written into `work` on few ancillas, and undoing it costs its Toffolis again. The *conditions*
    are wires that must each have a given value for the string to pass. They stay on ancillas, and
    undoing them costs no Toffoli.

    To write a test, define `n`, `price` and `conditions`, and also `tally` if it has a `work`
    register.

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
        """The number of qubits in `simplex`."""
        return self.n

    @property
    def work_size(self) -> Size:
        """The number of qubits in `work`."""
        return self.price.work

    @property
    @abc.abstractmethod
    def price(self) -> CliqueTestPrice:
        """The test's Toffolis and qubits, worked out without building its gates."""

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        """Write the gates that fill `work`. Only a test that has that register needs this.

        Args:
            c: The circuit on which to write.
            simplex: The wires of the string, which must keep their values.
            work: The wires that start at zero, and are to hold the tally.
        """
        raise NotImplementedError(f"{self} keeps no tally.")

    @abc.abstractmethod
    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        """Write the gates that compute the conditions. Call it through `Circuit.holding`.

        It may leave ancillas in use and wires changed, as `holding` undoes its gates.

        Args:
            c: The circuit on which to write.
            simplex: The wires of the string.
            work: The wires that hold the tally.

        Returns:
            A value, 0 or 1, for each of some wires. The string passes where all have their values.
        """

    def conditions_at_weight(
        self, c: Circuit, simplex: Wires, work: Wires, weight: Wires
    ) -> Condition:
        """Compute the conditions for strings whose number of vertices can vary.

        `WeightWindowTest` calls this in place of `conditions`. Only a test whose answer depends on
        the number of vertices needs to override it.

        Args:
            c: The circuit on which to write.
            simplex: The wires of the string.
            work: The wires that hold the tally.
            weight: The wires that hold the number of ones in the string, lowest bit first.

        Returns:
            The value that each of some wires must have, as from `conditions`.
        """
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
        """Run the whole test, with `work` on new ancillas. Call it through `Circuit.holding`.

        Args:
            c: The circuit on which to write.
            simplex: The wires of the string.

        Returns:
            The value that each of some wires must have, as from `conditions`.
        """
        work = c.ancillas(self.work_size)
        if work:
            c.call(Tally(self), simplex=simplex, work=work)
        return self.conditions(c, simplex, work)


class GraphTest(CliqueTest):
    """A clique test that has its graph as the field `graph`."""

    graph: Adjacency | GraphSize

    @property
    def n(self) -> Size:
        return self.graph.n


class FactoredTest(GraphTest):
    """A clique test whose reflection can be applied to each of the graph's factors in turn.

    The factors are those of `Adjacency.join_factors`: the components of the graph's complement.
    """

    @property
    @abc.abstractmethod
    def factor_reflection(self) -> Stage:
        """The stage that applies the reflection to `simplex`, one factor at a time."""

    @property
    @abc.abstractmethod
    def factor_prices(self) -> list[CliqueTestPrice]:
        """The price of the test on each factor, except those whose reflection takes no Toffoli."""


class Tally(Part):
    """The part of a clique test that fills `work`."""

    whole: CliqueTest
    registers = ("simplex", "work")

    def build(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        self.whole.tally(c, simplex, work)


class ExtendedTest(CliqueTest):
    """A clique test that adds conditions to another test, and shares that test's tally."""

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
