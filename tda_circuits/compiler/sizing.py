"""A sizing: the numbers that make one choice of stages meet the target, and their price."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bloqs.core.stage import Stage
from bloqs.stages.chebyshev_filter import chebyshev_ripple
from tda_circuits.compiler.budget import Array, ErrorBudget
from tda_circuits.compiler.choice import Choice
from tda_circuits.compiler.target import Target


@dataclass(frozen=True)
class FilterSize:
    """The size of a Chebyshev filter.

    Attributes:
        length: Its steps of the walk.
        edge: The least scaled eigenvalue of the Dirac operator that it suppresses.
        rounding: The summed error allowed in its rounded weights.
    """

    length: int
    edge: float
    rounding: float

    @property
    def ripple(self) -> float:
        """The filter's largest value past its edge, with the rounding included."""
        return chebyshev_ripple(self.length, self.edge) + self.rounding


@dataclass(frozen=True, eq=False)
class Sizing:
    """The numbers that make a choice of stages meet the target, and its predicted cost.

    Attributes:
        choice: The stages.
        rounds: The rounds of amplification.
        damping: The damping coin's angle in steps, or 0 if there is no coin.
        steps: The walk's steps, in one filter or in one mark of direct estimation.
        filter: The filter's size, or None if the method has no filter.
        budget: Every source of error other than the main estimation.
        failures: The failure probability, by source.
        angle_error: The error that is left for the main estimation, in the angle θ that it reads.
        count_angle_error: That for the estimation that counts the cliques, if there is one.
        calls: About how many calls, or shots, the main estimation takes.
        predicted_toffoli: The Toffolis of the whole run, by closed forms.
        predicted_qubits: Its logical qubits, by closed forms.
    """

    choice: Choice
    rounds: int
    damping: int
    steps: int
    filter: FilterSize | None
    budget: ErrorBudget
    failures: dict[str, float]
    angle_error: float
    count_angle_error: float | None
    calls: float
    predicted_toffoli: float
    predicted_qubits: int

    def holds(self, estimation: Stage, target: Target, kernels: Array) -> NDArray[np.bool_]:
        """Say whether this main estimation keeps the guarantee, at each dimension of the kernel."""
        failures = self.choice.method.failures(estimation, self, target, kernels)
        return failures.max(axis=0) <= self.failures["estimation"] + self.failures.get("table", 0)


def size(choice: Choice, target: Target) -> Sizing | None:
    """Find the sizing with the fewest Toffolis, or None if none meets the target.

    Raises:
        LimitError: The choice's method would pass one of its limits.
    """
    return choice.method.size(choice, target)
