"""Stage 4: the Dirac operator as a block of a unitary, which selects a vertex to add or remove."""

from collections.abc import Mapping
from typing import Self

import numpy as np
import sympy
from attrs import field, frozen
from qualtran import (
    Bloq,
    BloqBuilder,
    DecomposeTypeError,
    QAny,
    Register,
    Signature,
    SoquetT,
    bloq_example,
)
from qualtran.bloqs.block_encoding import BlockEncoding
from qualtran.bloqs.reflections.prepare_identity import PrepareIdentity
from qualtran.bloqs.state_preparation.black_box_prepare import BlackBoxPrepare
from qualtran.drawing import Text, TextBox, WireSymbol
from qualtran.resource_counting import SympySymbolAllocator
from qualtran.resource_counting.generalizers import ignore_split_join

from bloqs.core.arguments import bloq_argument
from bloqs.core.circuit import GRADIENT, Circuit, Shapes, Wire, Wires, split
from bloqs.core.formula import Formula
from bloqs.core.labels import labelled
from bloqs.core.sizes import (
    Real,
    Size,
    as_size,
    index_bits,
    is_expression,
    largest,
    no_less_than,
    raggedness,
)
from bloqs.core.stage import Stage, gradient_bits_of
from bloqs.graph import GraphLike, GraphSize, cycle
from bloqs.interfaces.cliques import CliqueTest
from bloqs.interfaces.walk import Dirac
from bloqs.parts.arithmetic import at_least, at_least_price
from bloqs.parts.iteration import iterate
from bloqs.parts.logic import flip_if, parity
from bloqs.parts.uniform import Uniform, check_waste
from bloqs.stages.clique_tests import WeightWindowTest

_DEFAULT_WASTE = 1e-4
# Hadamards alone waste less than this, whatever the number of vertices.
_WASTE_OF_HADAMARDS = 0.5


@frozen
class SelectMajorana(Stage):
    """Applies the Majorana string γ_j = Z…Z X_j, for the vertex j in `index`.

    An index of n or more flips `beyond` instead. Where `skip` is 1 it does nothing.
    """

    n: int
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {
            "simplex": (self.n,),
            "index": (index_bits(self.n),),
            "beyond": (raggedness(self.n),),
            "skip": (),
        }

    def build(self, c: Circuit, simplex: Wires, index: Wires, beyond: Wires, skip: Wire) -> None:
        with c.holding(self._switches, index, skip) as (active, *stray):
            c.xor(stray, beyond)
            before = parity(c, [active])
            for vertex, selected in iterate(c, index, range(self.n), active):
                c.cx(selected, before, simplex[vertex])
                c.cz(before, simplex[vertex])
            c.free(before)

    def _switches(self, c: Circuit, index: Wires, skip: Wire) -> Wires:
        """Compute a wire that says whether to apply a string.

        If n is not a power of two, a second wire says whether to flip `beyond` instead.
        """
        c.x(skip)
        if self.n.bit_count() == 1:
            return [skip]
        stray = c.and_(skip, at_least(c, index, self.n))
        return [parity(c, [skip, stray]), stray]


@frozen
class SelectedDirac(Dirac):
    """Block-encodes the Dirac operator of all sets of n vertices, in a Hermitian unitary V.

    That operator is Σ γ_j, where the Majorana string γ_j = Z…Z X_j adds or removes vertex j with
    the sign of the boundary map. V prepares an even superposition of j, applies γ_j, and
    unprepares. So

        <0|V|0> = Σ γ_j / λ  on `ancilla`,

    where λ is n if n is a power of two, and otherwise at most n/(1 - `waste`).

    Cost:
        n - 1 Toffolis where n is a power of two. Otherwise at most 5⌈log₂ n⌉ + 20 more, at the
        default `waste`.

    Args:
        n: The number of vertices. It may be symbolic.
        waste: The largest probability that j is out of range. From 0.5 up, Hadamards alone prepare
            j, and λ is n rounded up to a power of two.

    Registers:
        simplex: n qubits. Qubit i is 1 if vertex i is in the set.
        ancilla: ⌈log₂ n⌉ qubits for j, and up to two more. The block is where they are zero.
        skip: A qubit, returned unchanged. Where it is 1, V does nothing.
        phase_grad: The phase gradient, returned unchanged. It is absent if Hadamards prepare j.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Section III D.
    """

    n: Size = field(converter=as_size, validator=no_less_than(1))
    waste: float = field(default=_DEFAULT_WASTE, validator=check_waste)
    self_inverse = takes_symbols = True

    @property
    def uniform(self) -> Uniform:
        """The superposition that selects a vertex."""
        return Uniform.within(self.n, self.waste)

    @property
    def normalisation(self) -> Real:
        """The number λ by which the sum Σ γ_j is divided, or a bound on it if n is symbolic."""
        if not is_expression(self.n):
            return self.n / (1 - self.uniform.waste)
        if self.uniform.coin_bits:
            return self.n / (1 - raggedness(self.n) * sympy.Rational(str(self.waste)))
        return 2**self.uniform.index_size

    @property
    def drift(self) -> float:
        """Zero: rounding moves no eigenvalue, as every γ_j has exactly the same weight."""
        return 0.0

    @property
    def price(self) -> Size:
        ranging = raggedness(self.n) * (at_least_price(index_bits(self.n), self.n) + 1)
        return self.n - 1 + ranging + 2 * self.uniform.price

    @property
    def ancillas(self) -> Size:
        ranging = raggedness(self.n) * (at_least_price(index_bits(self.n), self.n) + 3)
        return largest(self.uniform.ancillas, ranging + index_bits(self.n) + 1)

    def cost_formula(self) -> Formula:
        gradient_bits = gradient_bits_of(self.uniform)
        return Formula(self.price, ancillas=self.ancillas, gradient_bits=gradient_bits)

    @property
    def _layout(self) -> tuple[Size, Size]:
        return self.uniform.size, raggedness(self.n)

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.n,), "ancilla": (sum(self._layout),), "skip": ()}

    def build(self, c: Circuit, simplex: Wires, ancilla: Wires, skip: Wire) -> None:
        seed, beyond = split(ancilla, *self._layout)
        index = seed[: self.uniform.index_size]
        with c.holding(Circuit.call, self.uniform, seed=seed):
            c.call(SelectMajorana(self.n), simplex=simplex, index=index, beyond=beyond, skip=skip)


@frozen
class ProjectedDirac(Stage):
    """Runs `dirac` between two clique tests. It holds the gates of `DiracBlockEncoding`.

    A test that fails flips a qubit of `ancilla`, and so takes the state out of the block in which
    `ancilla` is zero.
    """

    dirac: SelectedDirac
    test: CliqueTest
    takes_symbols = True

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.dirac.n,), "ancilla": (self.dirac.shapes["ancilla"][0] + 2,)}

    @property
    def label_values(self) -> Mapping[str, object]:
        return self.test.label_values

    def cost_formula(self) -> Formula:
        price = self.test.price
        testing = 2 * (price.flag + price.tally)
        return Formula(testing, {self.dirac: 1}, price.reflection_ancillas(), held=1)

    def build(self, c: Circuit, simplex: Wires, ancilla: Wires) -> None:
        *selection, failed_before, failed_after = ancilla
        self._flag_failure(c, simplex, failed_before)
        with c.holding(Circuit.ancilla) as never:
            c.call(self.dirac, simplex=simplex, ancilla=selection, skip=never)
        self._flag_failure(c, simplex, failed_after)

    def _flag_failure(self, c: Circuit, simplex: Wires, failed: Wire) -> None:
        c.x(failed)
        with c.holding(self.test.passes, simplex) as condition:
            flip_if(c, condition, failed)


@frozen
class DiracBlockEncoding(BlockEncoding):
    """Block-encodes a clique complex's Dirac operator, as a Qualtran `BlockEncoding`.

    The operator is B_G = P (Σ γ_j) P, where P keeps the strings that pass `test`, and Σ γ_j is the
    operator of `SelectedDirac`. On the cliques of k vertices its square is the Laplacian. Then

        <0|U|0> = B_G / α  on `ancilla`,  with α = n or a little more.

    U is this bloq. `from_graph` makes one that needs nothing prepared. The constructor's default
    `waste` brings α nearer to n, but adds a `resource` register if n is not a power of two. You
    must then prepare that register with Qualtran's `PhaseGradientState(resource_bitsize)`, as
    Qualtran's combinators of block encodings do not.

    Cost:
        `SelectedDirac`, and twice what it takes to run and undo `test`. `Walk` keeps the test in
        its reflection, and so runs it half as often.

    Args:
        test: The projector on the complex. A `WeightWindowTest` gives the paper's B_G.
        waste: The largest probability that the choice of a vertex is out of range, as in
            `SelectedDirac`. From 0.5 up, no `resource` register is needed.

    Registers:
        system: A `QAny` of n qubits, whose highest bit is vertex 0.
        ancilla: A `QAny` for the choice of vertex and the two tests. The block is where it is zero.
        resource: A `QAny` for the phase gradient, returned unchanged. It is absent if none is
            needed.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Section III D and lemma 5.
    """

    test: CliqueTest = field(validator=bloq_argument("a clique test, or call `from_graph`"))
    waste: float = field(default=_DEFAULT_WASTE, validator=check_waste)

    @classmethod
    def from_graph(
        cls, graph: GraphLike | GraphSize, k: Size, *, missing_edges: bool = False
    ) -> Self:
        """Block-encode the Dirac operator on a graph's cliques of k - 1, k and k + 1 vertices.

        Args:
            graph: A networkx graph, an adjacency matrix, an `Adjacency` or a `GraphSize`.
            k: The clique size, which is the homology's dimension plus one.
            missing_edges: Test the missing edges and not the edges. That is cheaper where more than
                about half of the pairs of vertices are joined.

        Returns:
            A block encoding with no `resource` register, so that nothing need be prepared
            beforehand. Its α is n rounded up to a power of two.
        """
        test = WeightWindowTest.from_graph(graph, k, missing_edges=missing_edges)
        return cls(test, _WASTE_OF_HADAMARDS)

    @property
    def stage(self) -> ProjectedDirac:
        """The same gates as a `Stage`, whose registers are arrays of qubits."""
        return ProjectedDirac(SelectedDirac(self.test.n, self.waste), self.test)

    @property
    def alpha(self) -> Real:
        """The number α by which the block divides the Dirac operator."""
        return self.stage.dirac.normalisation

    @property
    def epsilon(self) -> float:
        """The error of the block, which is zero."""
        return 0.0

    @property
    def system_bitsize(self) -> Size:
        """The number of qubits in `system`, which is the number of vertices."""
        return self.test.n

    @property
    def ancilla_bitsize(self) -> Size:
        """The number of qubits in `ancilla`."""
        return self.stage.shapes["ancilla"][0]

    @property
    def resource_bitsize(self) -> Size:
        """The number of qubits in `resource`, which is 0 if no phase gradient is needed."""
        return gradient_bits_of(self.stage)

    @property
    def signal_state(self) -> BlackBoxPrepare:
        """The preparation of the state of `ancilla` that marks the block, which is all zeros."""
        return BlackBoxPrepare(PrepareIdentity.from_bitsizes([self.ancilla_bitsize]))

    @property
    def signature(self) -> Signature:
        return Signature.build_from_dtypes(
            system=QAny(self.system_bitsize),
            ancilla=QAny(self.ancilla_bitsize),
            resource=QAny(self.resource_bitsize),
        )

    def is_symbolic(self) -> bool:
        """Say whether the test is symbolic, so that there is a formula in place of gates."""
        return self.test.is_symbolic()

    def build_composite_bloq(self, bb: BloqBuilder, **soqs: SoquetT) -> dict[str, SoquetT]:
        if self.is_symbolic():
            raise DecomposeTypeError(f"{self} is symbolic, so it has no gates; give it a graph.")
        inner = {"system": "simplex", "ancilla": "ancilla", "resource": GRADIENT}
        ends = bb.add_d(self.stage, **{inner[name]: bb.split(soq) for name, soq in soqs.items()})
        return {name: bb.join(np.asarray(ends[inner[name]])) for name in soqs}

    def build_call_graph(self, ssa: SympySymbolAllocator) -> dict[Bloq, int]:
        return {self.stage: 1}

    def wire_symbol(self, reg: Register | None, idx: tuple[int, ...] = ()) -> WireSymbol:
        if reg is None:
            return Text(str(self))
        return TextBox("B/α" if reg.name == "system" else reg.name)

    def __str__(self) -> str:
        return labelled(type(self).__name__, self.test.label_values)


@bloq_example
def _selected_dirac_small() -> SelectedDirac:
    """Five vertices."""
    return SelectedDirac(5)


@bloq_example
def _selected_dirac_symbolic() -> SelectedDirac:
    """n vertices."""
    return SelectedDirac(sympy.Symbol("n"))


@bloq_example(generalizer=ignore_split_join)
def _dirac_block_encoding_small() -> DiracBlockEncoding:
    """The 4-cycle, around its edges."""
    return DiracBlockEncoding.from_graph(cycle(4), 2)


@bloq_example
def _dirac_block_encoding_symbolic() -> DiracBlockEncoding:
    """Any graph and clique size."""
    n, edges, k = sympy.symbols("n E k")
    return DiracBlockEncoding.from_graph(GraphSize(n, edges), k)


EXAMPLES = (
    _selected_dirac_small,
    _selected_dirac_symbolic,
    _dirac_block_encoding_small,
    _dirac_block_encoding_symbolic,
)
