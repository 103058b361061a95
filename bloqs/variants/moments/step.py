"""One step of the walk, with no control and no register but the set of vertices."""

from collections.abc import Mapping

from attrs import frozen

from bloqs.core import Circuit, Shapes, Stage, Wires
from bloqs.interfaces.cliques import CliqueTest
from bloqs.variants.moments.ladder import LadderDirac


@frozen(cache_hash=True)
class MomentStep(Stage):
    """Applies V and then a reflection: one step (2P - I)V of the walk, up to a global phase.

    A walk from a clique of k vertices holds strings of the parity of k after each even step, and
    of the other parity after each odd one. The two kinds of step may have different reflections.

    Cost:
        That of `dirac` and of `reflection`.

    Args:
        dirac: The Dirac operator, as the unitary V.
        reflection: The stage that stands for 2P - I. It gives the cliques one phase, and the other
            strings that this step meets the opposite phase.

    Registers:
        simplex: n qubits. Qubit i is 1 if vertex i is in the set.
        phase_grad: The phase gradient, returned unchanged. It is absent if no gate needs it.
    """

    dirac: LadderDirac
    reflection: Stage
    name = "one-hot"

    @property
    def normalisation(self) -> float:
        """The number by which the Dirac operator is divided."""
        return self.dirac.normalisation

    @property
    def drift(self) -> float:
        """The most by which rounded angles move an eigenvalue of that quotient."""
        return self.dirac.drift

    @property
    def test(self) -> CliqueTest | None:
        """The clique test that the reflection runs, if it runs one."""
        return getattr(self.reflection, "test", None)

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.dirac.n,)}

    @property
    def label_values(self) -> Mapping[str, object]:
        return {"n": self.dirac.n}

    def build(self, c: Circuit, simplex: Wires) -> None:
        c.call(self.dirac, simplex=simplex)
        c.call(self.reflection, simplex=simplex)
