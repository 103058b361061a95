"""The Dirac operator as a ladder of rotations between neighbouring qubits."""

import math

import numpy as np
from attrs import field, frozen, validators
from numpy.typing import NDArray

from bloqs.core import Circuit, Shapes, Stage, Wires
from bloqs.parts.phase_gradient import nearest_steps, radians_of, rotate_y


@frozen
class MajoranaLadder(Stage):
    """Applies the unitary U with U X_0 U† = Σ w_j γ_j, in n - 1 CNOTs between neighbours.

    The w_j are the `weights` of `LadderDirac`. Rung j of the ladder turns a part of X_j into Z_j. A
    CNOT that is controlled in the X basis then extends that part to Z_j X_(j+1).
    """

    n: int
    bits: int

    @property
    def angles(self) -> list[int]:
        """Each rung's angle in steps of 2π/2^bits. It leaves 1/(n - j) of the weight on γ_j."""
        return [nearest_steps(math.acos(left**-0.5), self.bits) for left in range(self.n, 1, -1)]

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.n,)}

    def build(self, c: Circuit, simplex: Wires) -> None:
        for rung, steps in enumerate(self.angles):
            rotate_y(c, simplex[rung], -steps, self.bits)
            with c.holding(Circuit.h, simplex[rung]):
                c.cx(simplex[rung], simplex[rung + 1])


@frozen
class LadderDirac(Stage):
    """Applies V = Σ γ_j / √n as `DiracUnitary` does, but saves CNOTs where that saves Toffolis.

    Cost:
        2n - 2 rotations of at most `bits` - 2 Toffolis each. With rotations as gates it takes
        2n - 2 CNOTs, all between neighbours on a line.

    Args:
        n: The number of vertices.
        bits: The precision of the rotations.

    Registers:
        simplex: n qubits. Qubit i is 1 if vertex i is in the set.
        phase_grad: The phase gradient, returned unchanged. It is absent if no gate needs it.

    References:
        [Quantum machine learning with subspace states](https://arxiv.org/abs/2202.00054).
        Kerenidis and Prakash 2022. The loader of linear depth.
    """

    n: int = field(validator=validators.ge(1))
    bits: int = field(default=12, validator=validators.ge(3))
    self_inverse = True

    @property
    def _ladder(self) -> MajoranaLadder:
        return MajoranaLadder(self.n, self.bits)

    @property
    def normalisation(self) -> float:
        """The number by which the sum is divided."""
        return math.sqrt(self.n)

    @property
    def weights(self) -> NDArray[np.float64]:
        """The coefficient of each γ_j, rounding included."""
        angles = np.array([radians_of(steps, self.bits) for steps in self._ladder.angles])
        return np.append(np.cos(angles), 1) * np.append(1, np.cumprod(np.sin(angles)))

    @property
    def drift(self) -> float:
        """The distance from the ideal V in operator norm, or infinity if a weight rounds to 0."""
        weights = self.weights
        return math.dist(weights, [self.n**-0.5] * self.n) if weights.min() > 1e-9 else math.inf

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.n,)}

    def build(self, c: Circuit, simplex: Wires) -> None:
        with c.holding(Circuit.call, self._ladder.adjoint(), simplex=simplex):
            c.x(simplex[0])
