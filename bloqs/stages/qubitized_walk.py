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

    The step is W = i(2P - I)V. V is the unitary `dirac`, whose block is Σ γ_j / λ. There γ_j adds
    or removes vertex j, and λ is the `normalisation`. The projector P keeps the strings that pass
    `test` while `ancilla` is zero. Each eigenvalue E of B_G gives W the eigenvalues

        ±exp(±i arcsin(E/λ)),

    so the kernel, whose dimension is the Betti number, has the phase 0 or π. Make the paper's walk
    with `from_graph`.

    Cost:
        One `dirac` and one `CliqueReflection`, and a Toffoli for each qubit of `ancilla`. For the
        paper's walk that is 2n + O(log n), and under 6 for each edge or 4 for each missing edge.

    Args:
        dirac: V, such as a `SelectedDirac` or a `DiracUnitary`.
        test: The clique test that defines P, such as a `WeightWindowTest` or a `ParityTest`.
        by_factor: Reflect on each of the graph's `join_factors` in turn. It has an effect only if
            `test` is a `ParityTest` and `dirac` has no `ancilla`.
        top: The clique size k, if the walk starts on k-cliques and the graph has no larger clique.
            Every other step of `two_steps` then needs no test, and `test` need be right only on
            strings of k vertices. It needs a `dirac` with no `ancilla`.
        last: The test with which a filter ends, if one that is cheaper than `test` will do. It need
            be right only on the strings that are left after an even number of steps.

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

    def __attrs_post_init__(self) -> None:
        if self.top is not None and "ancilla" in self.dirac.shapes:
            raise ValueError(
                f"`top` needs a `dirac` with no `ancilla`, and {self.dirac} has one. Give a "
                "`DiracUnitary`, or leave out `top`."
            )

    @classmethod
    def from_graph(
        cls, graph: GraphLike | GraphSize, k: Size, *, missing_edges: bool = False
    ) -> Self:
        """Make the paper's walk on a graph's cliques of k - 1, k and k + 1 vertices.

        Args:
            graph: A networkx graph, an adjacency matrix, an `Adjacency` or a `GraphSize`.
            k: The clique size, which is the homology's dimension plus one.
            missing_edges: Test the missing edges and not the edges. That is cheaper where more than
                about half of the pairs of vertices are joined.

        Returns:
            The walk of a `SelectedDirac` and a `WeightWindowTest`.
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
        """The stage that takes two steps of the walk. The filter sums its powers."""
        return Repeat(self, 2) if self.top is None else TopSteps(self)

    @property
    def last_test(self) -> CliqueTest:
        return self.last or self.test

    @property
    def parts(self) -> dict[str, Stage]:
        """The stages of the walk under their names in reports, each after those that it calls."""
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
    """Takes a walk step from k vertices, in a graph with no clique of k + 1, without a test.

    After V, every string of k - 1 vertices is a clique, and no string of k + 1 is. So an S gate on
    each qubit tells them apart, and the reflection takes no Toffoli. Where `skip` is 1, the step
    does nothing to a string of k vertices.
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
    """Takes two steps of a walk that has a `top`: an `OddStep`, and then an ordinary one.

    Where `skip` is 1, the ordinary step's reflection is left over, but it needs no control. Two
    such reflections cancel, and `SelectedPower` skips an odd number of calls only in its first
    block or its last. In the first the state holds nothing but cliques, and after the last the
    filter keeps nothing but cliques. The reflection leaves cliques alone.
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
