"""The Chebyshev filter, as a linear combination of walk powers."""

import math
from typing import Self

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, split
from bloqs.interfaces.walk import WalkStep
from bloqs.parts.catalysts import new_catalysts
from bloqs.parts.iteration import index_bits
from bloqs.parts.logic import flip_if, zeros
from bloqs.parts.powers import SelectedPower
from bloqs.parts.real_state import RealState


def chebyshev_ripple(length: int, edge: float) -> float:
    """The filter's largest value at eigenvalues E/λ from `edge` up."""
    if not length:
        return 1.0
    decay = math.exp(-length * math.atanh(edge)) if edge < 1 else 0.0
    return 2 * decay / (1 + decay**2)


def chebyshev_length(ripple: float, edge: float) -> int:
    """The least even length whose ripple from `edge` up is no larger."""
    if ripple >= 1:
        return 0
    return 2 * math.ceil(math.acosh(1 / ripple) / math.atanh(edge) / 2) if edge < 1 else 2


def chebyshev_weights(length: int, edge: float) -> NDArray[np.float64]:
    """The w_j >= 0, summing to 1, with Σ w_j cos(2jφ) = ε T_length(cos φ / √(1 - edge²)).

    This is the Dolph-Chebyshev window, folded in half. SciPy's `chebwin` forms 1/√(1 - edge²)
    directly, which loses most of a small edge's digits.
    """
    edge = min(edge, 1 - 1e-12)
    half = length // 2
    sines = np.sin(np.pi * np.arange(half + 1) / (length + 1))
    excess = (edge - sines) * (edge + sines) / ((1 - edge) * (1 + edge))
    lobe = np.cosh(length * np.arcsinh(np.sqrt(np.maximum(excess, 0))))
    ripples = np.cos(length * np.arcsin(np.sqrt(np.clip(-excess, 0, 1))))
    response = np.where(excess > 0, lobe, ripples)
    weights = np.fft.irfft(response / response[0], length + 1)[: half + 1]
    weights[1:] *= 2
    return np.maximum(weights, 0)


@frozen
class ChebyshevFilter(Stage):
    """Where `flag` becomes 1, a state on cliques is multiplied by Σ w_j cos(2j arcsin(B_G/λ)).

    That is 1 on the kernel whatever the rounding, as the weights sum to 1. On the cliques, W^2j
    and W^-2j act alike. So the filter runs forward powers only and tests once at the end.

    Args:
        walk: One step.
        weights: Prepares the square roots of w_0, w_1, ...

    References:
        Berry et al., arXiv:2209.13581, section III E.
    """

    walk: WalkStep
    weights: RealState

    @classmethod
    def design(cls, walk: WalkStep, length: int, edge: float, bits: int) -> Self:
        """`length` walk steps (an even number) that suppress E/λ from `edge` up."""
        if length < 0 or length % 2 or edge <= 0:
            raise ValueError("Give an even length and a positive edge.")
        return cls(walk, RealState.from_amplitudes(np.sqrt(chebyshev_weights(length, edge)), bits))

    @property
    def length(self) -> int:
        return 2 * (self.weights.length - 1)

    @property
    def _layout(self) -> list[int]:
        return [
            index_bits(self.weights.length),
            self.walk.ancilla_size,
            self.walk.last_test.work_size,
            1,
        ]

    @property
    def shapes(self) -> Shapes:
        return {"simplex": self.walk.shapes["simplex"], "garbage": (sum(self._layout),), "flag": ()}

    def build(self, c: Circuit, simplex: Wires, garbage: Wires, flag: Wire) -> None:
        power, ancilla, tally, (passed,) = split(garbage, *self._layout)
        self.sum_powers(c, simplex, power, ancilla)
        c.call(self.walk.last_test, simplex=simplex, work=tally, flag=passed)
        flip_if(c, {passed: 1, **zeros(power, ancilla)}, flag)

    def sum_powers(self, c: Circuit, simplex: Wires, power: Wires, ancilla: Wires) -> None:
        """Write the weighted sum of the walk's powers, which holds where `power` is zero again."""
        powers = SelectedPower(self.walk.two_steps, self.length // 2)
        with (
            c.holding(Circuit.call, self.weights, index=power),
            c.holding(new_catalysts, *self.walk.shapes.get("catalysts", (0,))) as catalysts,
        ):
            c.call(powers, simplex=simplex, ancilla=ancilla, power=power, catalysts=catalysts)
