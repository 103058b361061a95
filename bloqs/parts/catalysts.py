"""T gates that run side by side, each pair on a catalyst of its own.

A *catalyst* is a copy of the phase gradient's third qubit, which a pair of T gates uses and returns
unchanged. With only the gradient's own qubit, the pairs would have to take turns.
"""

from attrs import frozen

from bloqs.core.circuit import Circuit, Shapes, Wire, Wires
from bloqs.parts.arithmetic import carry_of
from bloqs.parts.logic import xor_into
from bloqs.parts.phase_gradient import GradientGadget, TwoTGates


def catalyst_shapes(count: int) -> Shapes:
    """Return the shape of a register of `count` catalysts, or no register if `count` is 0."""
    return {"catalysts": (count,)} if count else {}


@frozen
class Catalysts(GradientGadget):
    """Prepares an even number of catalysts from zero, by one Toffoli for every two.

    Ideal T gates need no catalyst, so the simulator's shortcut leaves them at zero.
    """

    count: int

    @property
    def shapes(self) -> Shapes:
        return {"catalysts": (self.count,)}

    def build(self, c: Circuit, catalysts: Wires) -> None:
        c.h(*catalysts)
        for start in range(0, self.count, 2):
            c.call(TwoTGates().adjoint(), targets=catalysts[start : start + 2])

    def build_ideal(self, c: Circuit, catalysts: Wires) -> None:
        return


@frozen
class ParallelTGates(GradientGadget):
    """Applies T to 2 × `pairs` qubits in Toffoli depth 1, given a catalyst for each pair."""

    pairs: int

    @property
    def shapes(self) -> Shapes:
        return {"targets": (2 * self.pairs,), "catalysts": (self.pairs,)}

    def build(self, c: Circuit, targets: Wires, catalysts: Wires) -> None:
        triples = list(zip(targets[::2], targets[1::2], catalysts, strict=True))
        with c.holding(_carries, triples) as carries:
            for carry in carries:
                c.s(carry)
        for *pair, catalyst in triples:
            xor_into(c, pair, catalyst)

    def build_ideal(self, c: Circuit, targets: Wires, catalysts: Wires) -> None:
        for start in range(0, len(targets), 2):
            TwoTGates().build_ideal(c, targets[start : start + 2])


def _carries(c: Circuit, triples: list[tuple[Wire, Wire, Wire]]) -> list[Wire]:
    return [carry_of(c, triple) for triple in triples]


def new_catalysts(c: Circuit, count: int) -> Wires:
    """Allocate and prepare `count` catalysts. Call it through `holding`, which undoes them."""
    catalysts = c.ancillas(count)
    if catalysts:
        c.call(Catalysts(count), catalysts=catalysts)
    return catalysts
