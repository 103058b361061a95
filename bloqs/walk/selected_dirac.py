"""The paper's Dirac operator: a uniform superposition that selects a Majorana string."""

from attrs import field, frozen, validators

from bloqs.core.circuit import Circuit, Shapes, Wire, Wires, split
from bloqs.core.counting import toffolis
from bloqs.core.stage import Stage
from bloqs.parts.arithmetic import at_least, at_least_price
from bloqs.parts.iteration import index_bits, iterate
from bloqs.parts.logic import parity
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
class SelectedDirac(Stage):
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
