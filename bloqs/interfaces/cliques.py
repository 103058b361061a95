"""What every clique test has in common, and the reflection on one."""

import abc
from typing import NamedTuple

from attrs import astuple, frozen

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires
from bloqs.core.stage import Part
from bloqs.graph import Adjacency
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

    tally: int
    held: int
    conditions: int
    work: int = 0
    scratch: int = 0
    kept: int = 0

    @property
    def flag(self) -> int:
        return self.tally + self.held + max(self.conditions - 1, 0)

    @property
    def reflection(self) -> int:
        return 2 * self.tally + self.held + max(self.conditions - 2, 0)

    def ancillas(self, guards: int = 0) -> int:
        """What the test borrows beside `work`, if the result also depends on `guards` qubits."""
        return max(self.scratch, self.kept + max(self.conditions + guards - 2, 0))

    def reflection_ancillas(self, guards: int = 0) -> int:
        return max(self.work + self.ancillas(guards), 1)

    def beside(self, held: int, conditions: int, kept: int) -> "CliqueTestPrice":
        """The price with further conditions, which take `held` Toffolis and `kept` ancillas."""
        return self._replace(
            held=self.held + held, conditions=self.conditions + conditions, kept=self.kept + kept
        )


class CliqueTest(Stage):
    """flag ^= `simplex` is a clique, on the strings that the subclass names.

    A test has two parts. The tally goes into `work` on few ancillas, and must be paid for again
    to be undone. The conditions are held on ancillas, and undone for free.

    Registers:
        simplex: One qubit a vertex.
        work: Starts at zero and keeps the tally.
        flag: The result.
    """

    @property
    @abc.abstractmethod
    def n(self) -> int: ...

    @property
    def width(self) -> int:
        """The qubits of `simplex`."""
        return self.n

    @property
    def work_size(self) -> int:
        return self.price.work

    @property
    @abc.abstractmethod
    def price(self) -> CliqueTestPrice: ...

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

    graph: Adjacency

    @property
    def n(self) -> int:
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

    registers = ("simplex", "work")


class ExtendedTest(CliqueTest):
    """Further conditions on top of another test, which is the first field and keeps the tally."""

    @property
    def extended(self) -> CliqueTest:
        return astuple(self, recurse=False)[0]

    @property
    def n(self) -> int:
        return self.extended.n

    @property
    def lean(self) -> bool:
        return getattr(self.extended, "lean", False)

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        c.call(Tally(self.extended), simplex=simplex, work=work)


@frozen
class CliqueReflection(Stage):
    """2P - I, where P keeps the strings that pass `test` while `guards` holds `guard_values`."""

    test: CliqueTest
    guard_values: tuple[int, ...] = ()
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.test.width,), "guards": (len(self.guard_values),)}

    def build(self, c: Circuit, simplex: Wires, guards: Wires) -> None:
        with c.holding(self.test.passes, simplex) as condition:
            negate_if(c, {**condition, **dict(zip(guards, self.guard_values, strict=True))})
        c.negate()


@frozen
class NoTest(CliqueTest):
    """Passes everything: for a preparation whose every success is a clique."""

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
