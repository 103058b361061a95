"""Turns measured angles into an estimate. It uses neither the known Betti number nor the gap."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


def angle_of(probability: ArrayLike) -> NDArray[np.float64]:
    """Give the angle θ from 0 to π/2 whose sin²θ is this probability."""
    return np.arcsin(np.sqrt(np.clip(probability, 0, 1)))


def gain(success: ArrayLike, rounds: ArrayLike, undamped: ArrayLike) -> NDArray[np.float64]:
    """Return the factor by which amplification raises the probability of a clique.

    Args:
        success: The probability that one sample is a clique.
        rounds: The rounds of amplification.
        undamped: The share of the samples that the damping coin lets through. That coin lowers the
            success on purpose, so that a whole number of rounds ends at the probability that is
            wanted.
    """
    one_sample = np.clip(success, 1e-300, 1)
    turns = 2 * np.asarray(rounds, dtype=float) + 1
    return np.sin(turns * angle_of(one_sample * np.asarray(undamped))) ** 2 / one_sample


def sample_success(cliques: int, log_candidates: float) -> float:
    """Give the probability that one sample is a clique: the cliques over the candidates."""
    return math.exp(math.log(cliques) - log_candidates)


@dataclass(frozen=True)
class Decoder:
    """The numbers that turn a run's measured angles into its estimate.

    The main estimation measures an angle θ, from which the dimension of the kernel follows by

        sin²θ = gain × kernel / candidates / (1 + bias).

    Attributes:
        cliques: The number of cliques.
        log_candidates: The logarithm of one over a clique's probability in one sample.
        rounds: The rounds of amplification.
        undamped: The share of the samples that the damping coin lets through.
        offset: The Betti number minus the kernel's dimension.
        rounded: Whether the estimate is rounded to a whole number.
        bias: Half of the bias that the budget allows direct estimation, and 0 for other methods.
    """

    cliques: int
    log_candidates: float
    rounds: int
    undamped: float
    offset: int
    rounded: bool
    bias: float = 0.0

    def scale(self, count_angle: ArrayLike | None = None) -> NDArray[np.float64]:
        """Return the factor that turns sin²θ into the dimension of the kernel.

        If the circuit counted the cliques, its measured `count_angle` replaces the known count.
        """
        if count_angle is None:
            success: ArrayLike = sample_success(self.cliques, self.log_candidates)
        else:
            success = np.sin(count_angle) ** 2
        amplified = np.maximum(gain(success, self.rounds, self.undamped), 1e-100)
        return (1 + self.bias) * math.exp(self.log_candidates) / amplified

    def betti(self, angle: ArrayLike, count_angle: ArrayLike | None = None) -> NDArray[np.float64]:
        """Turn the measured angles into the estimate."""
        estimate = self.scale(count_angle) * np.sin(angle) ** 2 + self.offset
        return np.rint(estimate) if self.rounded else estimate

    def clique_count(self, count_angle: float) -> float:
        """Turn the angle that the counting measured into a number of cliques."""
        return math.sin(count_angle) ** 2 * math.exp(self.log_candidates)

    def as_formula(self, share: str, counted: str | None = None) -> dict[str, object]:
        """Write `betti` as the entries of an exported file's header.

        Args:
            share: A formula for sin²θ in the main estimation.
            counted: One for sin²θ in the counting, if that is to replace the clique count.
        """
        scale = "betti_scale"
        if counted:
            turned = f"sin({2 * self.rounds + 1} * asin(sqrt({self.undamped!r} * {counted})))"
            bias = f"{1 + self.bias!r} * " if self.bias else ""
            scale = f"{bias}exp({self.log_candidates!r}) * {counted} / {turned}**2"
        formula = f"betti_offset + {scale} * {share}"
        return {
            "betti_offset": self.offset,
            "betti_scale": None if counted else float(self.scale()),
            "decode": f"round({formula})" if self.rounded else formula,
        }
