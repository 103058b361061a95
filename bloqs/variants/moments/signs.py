"""A diagonal gate that is given as a polynomial over GF(2)."""

from collections.abc import Mapping

from attrs import field, frozen

from bloqs.core import Circuit, Shapes, Stage, Wires
from bloqs.core.serialisation import storable
from bloqs.parts.logic import negate_if, ones_of


@frozen(cache_hash=True)
class SignPolynomial(Stage):
    """Negates the state once for each term whose qubits are all 1.

    A walk meets few of the 2^n strings, and only strings of one parity at each step. So a short
    polynomial often agrees with the reflection about the cliques on all that it meets.

    Cost:
        d - 2 Toffolis for each term of d >= 2 qubits. With rotations as gates it needs no ancilla.

    Args:
        n: The number of qubits.
        terms: The bit mask of each term's qubits. No mask may be 0.
        by_weight: Whether to apply S to every qubit too. That gives opposite signs to strings
            whose numbers of ones differ by 2.

    Registers:
        simplex: n qubits, returned unchanged.
    """

    n: int
    terms: tuple[int, ...] = field(converter=storable, repr=False)
    by_weight: bool = False

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.n,)}

    @property
    def label_values(self) -> Mapping[str, object]:
        return {"n": self.n, "terms": len(self.terms)}

    def build(self, c: Circuit, simplex: Wires) -> None:
        for wire in simplex if self.by_weight else ():
            c.s(wire)
        for term in self.terms:
            negate_if(c, {simplex[qubit]: 1 for qubit in ones_of(term)})
