"""Stage 5: the qubitized walk, whose phases carry the Dirac operator's eigenvalues."""

from collections.abc import Mapping
from typing import Any, Self

import sympy
from attrs import field, frozen
from qualtran import Bloq, bloq_example
from qualtran.drawing import WireSymbol

from bloqs.core import Circuit, Shapes, Wire, Wires
from bloqs.core.arguments import bloq_argument
from bloqs.core.combinators import Repeat
from bloqs.core.formula import Formula
from bloqs.core.labels import short
from bloqs.core.sizes import Real, Size
from bloqs.core.stage import Stage
from bloqs.graph import GraphLike, GraphSize, cycle
from bloqs.interfaces.cliques import CliqueReflection, CliqueTest, CliqueTestPrice, FactoredTest
from bloqs.interfaces.walk import Dirac, WalkPrice, WalkStep, walk_price
from bloqs.stages.clique_tests import WeightWindowTest
from bloqs.stages.dirac_block_encoding import SelectedDirac


@frozen
class Walk(WalkStep):
    """One step of the qubitized walk, whose phases carry the eigenvalues of the Dirac operator B_G.

    The step is W = i(2P - I)V. V is the unitary of `dirac`, whose block is Σ γ_j / λ, and P keeps
    the strings that pass `test` while `ancilla` is zero. Each eigenvalue E of B_G gives W the
    eigenvalues

        ±exp(±i arcsin(E/λ)),

    so the kernel, whose dimension is the Betti number, has the phase 0 or π. Make the paper's walk
    with `from_graph`.

    Cost:
        One `dirac` and one `CliqueReflection`, and a Toffoli for each qubit of `ancilla`. For the
        paper's walk that is 2n + O(log n), and under 6 for each edge or 4 for each missing edge.

    Args:
        dirac: V, such as a `SelectedDirac` or a `DiracUnitary`.
        test: The projector on the complex.
        by_factor: Reflect on a parity test one component of the complement at a time.
        top: k, if the walk starts on k-cliques and there is no larger one. Every other step is then
            an `OddStep`, and `test` need be right only on strings of k vertices.
        last: A cheaper test than `test` for the strings left after an even number of steps.

    Registers:
        simplex: n qubits. Qubit i is 1 if vertex i is in the set.
        ancilla: That of `dirac`, if it has one. The walk starts with it at zero.
        skip: A qubit, returned unchanged. Where it is 1 only 2P - I acts, so two skipped steps
            cancel, and the costly test never needs a control.
        catalysts: That of `dirac`, if it has one.
        phase_grad: The phase gradient, returned unchanged. It is absent if `dirac` needs none.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Section III D, lemma 5 and appendix E.
    """

    dirac: Dirac = field(validator=bloq_argument("a Dirac operator, or call `from_graph`"))
    test: CliqueTest = field(validator=bloq_argument("a clique test, or call `from_graph`"))
    by_factor: bool = True
    top: int | None = None
    last: CliqueTest | None = None
    name = "one-hot"
    takes_symbols = True

    @classmethod
    def from_graph(
        cls, graph: GraphLike | GraphSize, k: Size, *, missing_edges: bool = False
    ) -> Self:
        """Make the paper's walk around a graph's cliques of k vertices.

        The arguments are those of `WeightWindowTest.from_graph`.
        """
        test = WeightWindowTest.from_graph(graph, k, missing_edges=missing_edges)
        return cls(SelectedDirac(test.n), test)

    @property
    def normalisation(self) -> Real:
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
    def ancilla_size(self) -> Size:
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

    @property
    def label_values(self) -> Mapping[str, object]:
        return self.test.label_values

    @property
    def wire_labels(self) -> Mapping[str, str | WireSymbol]:
        return {"simplex": f"W(n={short(self.test.n)})"}

    def cost_formula(self) -> Formula:
        # Each qubit of `ancilla` is one more control of the reflection, at one Toffoli.
        guards = self.ancilla_size
        calls: dict[Bloq, Size] = {self.dirac: 1, CliqueReflection(self.test): 1}
        return Formula(guards, calls, ancillas=self.test.price.reflection_ancillas(guards))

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


@bloq_example
def _walk_small() -> Walk:
    """The 4-cycle, around its edges."""
    return Walk.from_graph(cycle(4), 2)


@bloq_example
def _walk_symbolic() -> Walk:
    """Any graph and clique size."""
    n, edges, k = sympy.symbols("n E k")
    return Walk.from_graph(GraphSize(n, edges), k)


EXAMPLES = (_walk_small, _walk_symbolic)
