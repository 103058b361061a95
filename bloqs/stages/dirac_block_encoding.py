"""The paper's Dirac operator, which selects a Majorana string, and B_G as a `BlockEncoding`."""

import numpy as np
from attrs import field, frozen, validators
from qualtran import BloqBuilder, QAny, Signature, SoquetT
from qualtran.bloqs.block_encoding import BlockEncoding
from qualtran.bloqs.reflections.prepare_identity import PrepareIdentity
from qualtran.bloqs.state_preparation.black_box_prepare import BlackBoxPrepare

from bloqs.core import toffolis
from bloqs.core.circuit import GRADIENT, Circuit, Shapes, Wire, Wires, split
from bloqs.core.stage import Stage, gradient_bits_of
from bloqs.interfaces.cliques import CliqueTest
from bloqs.interfaces.walk import Dirac
from bloqs.parts.arithmetic import at_least, at_least_price
from bloqs.parts.iteration import index_bits, iterate
from bloqs.parts.logic import flip_if, parity
from bloqs.parts.uniform import Uniform


@frozen
class SelectMajorana(Stage):
    """γ_index = Z…Z X_index, or X on `beyond` for an index past n; nothing where `skip` is 1."""

    n: int
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {
            "simplex": (self.n,),
            "index": (index_bits(self.n),),
            "beyond": (int(self.n.bit_count() > 1),),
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
        """Whether to apply a string and, where that can happen, whether the index is past n."""
        c.x(skip)
        if self.n.bit_count() == 1:
            return [skip]
        stray = c.and_(skip, at_least(c, index, self.n))
        return [parity(c, [skip, stray]), stray]


@frozen
class SelectedDirac(Dirac):
    """A Hermitian unitary whose block at `ancilla` = 0 is Σ γ_j / normalisation.

    The normalisation is n, raised by the share `waste` at most where n is no power of two.
    Where `skip` is 1 it does nothing.

    References:
        Berry et al., arXiv:2209.13581, section III D.
    """

    n: int = field(validator=validators.ge(1))
    waste: float = 1e-4
    self_inverse = True

    @property
    def uniform(self) -> Uniform:
        return Uniform.within(self.n, self.waste)

    @property
    def normalisation(self) -> float:
        return self.n / (1 - self.uniform.waste)

    @property
    def drift(self) -> float:
        """The strings have exactly equal weights."""
        return 0.0

    @property
    def price(self) -> int:
        ranging = at_least_price(index_bits(self.n), self.n) + (self.n.bit_count() > 1)
        return self.n - 1 + ranging + 2 * toffolis(self.uniform)

    @property
    def ancillas(self) -> int:
        ranging = at_least_price(index_bits(self.n), self.n) + 3 if self.n.bit_count() > 1 else 0
        return max(self.uniform.ancillas, ranging + index_bits(self.n) + 1)

    @property
    def _layout(self) -> tuple[int, ...]:
        return self.uniform.size, *SelectMajorana(self.n).shapes["beyond"]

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
    """`dirac` between two tests, whose failures leave the block `ancilla` = 0."""

    dirac: SelectedDirac
    test: CliqueTest

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.dirac.n,), "ancilla": (self.dirac.shapes["ancilla"][0] + 2,)}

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
    """Block-encodes B_G/α, with α = n, for use with the rest of Qualtran.

    `epsilon` is 0 only while `resource` holds the phase gradient. The caller prepares it, with
    Qualtran's `PhaseGradientState(resource_bitsize)`; Qualtran's combinators do not. With zeros
    there, the block is not B_G/α. Where n is a power of two there is no such register.

    The walk needs less: it keeps the test in its reflection, and so runs it half as often.

    Args:
        test: The projector onto the complex; a `WeightWindowTest` gives the paper's B_G.

    Registers:
        system: The `simplex` register, under the name that Qualtran's combinators expect.
        ancilla: Zero on the block.
        resource: The phase gradient, which is returned unchanged.
    """

    test: CliqueTest

    @property
    def stage(self) -> ProjectedDirac:
        return ProjectedDirac(SelectedDirac(self.test.n), self.test)

    @property
    def alpha(self) -> float:
        return self.stage.dirac.normalisation

    @property
    def epsilon(self) -> float:
        return 0.0

    @property
    def system_bitsize(self) -> int:
        return self.test.n

    @property
    def ancilla_bitsize(self) -> int:
        return self.stage.shapes["ancilla"][0]

    @property
    def resource_bitsize(self) -> int:
        return gradient_bits_of(self.stage)

    @property
    def signal_state(self) -> BlackBoxPrepare:
        return BlackBoxPrepare(PrepareIdentity.from_bitsizes([self.ancilla_bitsize]))

    @property
    def signature(self) -> Signature:
        return Signature.build_from_dtypes(
            system=QAny(self.system_bitsize),
            ancilla=QAny(self.ancilla_bitsize),
            resource=QAny(self.resource_bitsize),
        )

    def build_composite_bloq(self, bb: BloqBuilder, **soqs: SoquetT) -> dict[str, SoquetT]:
        inner = {"system": "simplex", "ancilla": "ancilla", "resource": GRADIENT}
        ends = bb.add_d(self.stage, **{inner[name]: bb.split(soq) for name, soq in soqs.items()})
        return {name: bb.join(np.asarray(ends[inner[name]])) for name in soqs}
