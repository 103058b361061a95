"""Sizes estimation by moments: how long its circuits are, and how often each runs.

Let P(σ, t) be the chance that t steps from the clique σ end on a clique, and w_t the weights of the
Chebyshev filter. The estimate of the kernel's dimension is

    Σ_σ Σ_t w_t (-1)^t (2 P(σ, t) - 1).

With exact chances, each eigenvector outside the kernel adds at most the filter's ripple, of either
sign. Hoeffding's inequality bounds the error of the measured chances.
"""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from bloqs.circuits.moments import MomentShot, MomentShots
from bloqs.core.counting import toffolis
from bloqs.stages.chebyshev_filter import chebyshev_length, chebyshev_weights
from bloqs.variants.listed_cliques import ListedCliques
from tda_circuits.compiler.budget import Array, ErrorBudget, failure_budget, passband_loss
from tda_circuits.compiler.choice import Choice
from tda_circuits.compiler.methods.support.moment_limits import (
    check_circuits,
    check_cnots,
    check_shots,
)
from tda_circuits.compiler.methods.support.moment_walks import MomentWalker
from tda_circuits.compiler.sizing import FilterSize, Sizing
from tda_circuits.compiler.target import Target
from tda_circuits.native.circuit import NativeCircuit, native_circuit

# The ripple and the shots each get this share of the tolerance. What the ripple leaves of its own,
# as the steps are whole, is kept as a margin against a machine's noise.
_SHARE = 0.5
_LARGEST_EDGE = 1 - 1e-9


@dataclass(frozen=True)
class MomentBudget(ErrorBudget):
    """The budget of a filter that is summed classically, so that its ripple is not squared."""

    @classmethod
    def of(cls, ripple: float) -> "MomentBudget":
        """Make the budget in which nothing but this ripple moves the estimate."""
        zero, one = np.zeros(()), np.ones(())
        return cls(1.0, 0.0, zero, one, np.array(ripple), zero, 0.0, 0, 0.0, zero, one)

    def room(self, target: Target, kernels: Array) -> Array:
        """Give the error that is left for the shots, at each dimension of the kernel."""
        return _tolerance(target, kernels) - self.ripple * (target.cliques - kernels)

    def shares(self, target: Target) -> dict[str, float]:
        kernel, tolerance = target.least, float(target.tolerance_at(target.least))
        shares = {
            "filter": float(self.ripple) * (target.cliques - kernel) / tolerance,
            "rounding": 0.0,
            "counting": 0.0,
            "passband": kernel * passband_loss(target) / tolerance,
        }
        return {"estimation": _SHARE * (1 - shares["passband"]), **shares}


def _tolerance(target: Target, kernels: Array) -> Array:
    """Give the tolerance, less what the eigenvalues in a passband may lose."""
    return target.tolerance_at(kernels) - passband_loss(target) * kernels


def weights_of(sizing: Sizing) -> Array:
    """Give the weight w_t of each number of steps t, from 0 up."""
    assert sizing.filter
    return chebyshev_weights(sizing.filter.length, sizing.filter.edge)


def coefficients_of(sizing: Sizing) -> Array:
    """Give w_t (-1)^t, the coefficient of each moment."""
    weights = weights_of(sizing)
    return weights * (-1) ** np.arange(len(weights))


def squared_ranges(weights: ArrayLike, shots: ArrayLike) -> float:
    """Sum, over all the shots, the square of the range by which each can move the estimate.

    By Hoeffding's inequality, an error of ε or more has the chance 2 exp(-2ε²/this) at most.

    Args:
        weights: The weight of each circuit's moment.
        shots: How often each circuit runs.
    """
    return float(np.sum(4 * np.square(weights) / shots))


def moment_failures(
    estimator: MomentShots, sizing: Sizing, target: Target, kernels: Array
) -> Array:
    """Bound the chance of missing the tolerance, at each dimension of the kernel."""
    room = cast(MomentBudget, sizing.budget).room(target, kernels).clip(0)
    ranges = len(estimator.cliques) * squared_ranges(weights_of(sizing)[1:], estimator.repetitions)
    return 2 * np.exp(-2 * room[None] ** 2 / ranges)


def moment_sizing(choice: Choice, target: Target) -> Sizing | None:
    """Find the shortest circuits whose ripple takes half of the tolerance at most.

    Raises:
        LimitError: They would be too many or too long, or would run too often.
    """
    walk, kernels = choice.walk, target.kernels
    edge = min(math.sqrt(target.stop) / walk.normalisation - walk.drift, _LARGEST_EDGE)
    if edge <= 0:
        return None
    others = np.maximum(target.cliques - kernels, 1e-9)
    ripple = _SHARE * float((_tolerance(target, kernels) / others).min())
    size = FilterSize(max(chebyshev_length(ripple, edge), 2), edge, rounding=0.0)
    check_circuits(target.cliques * size.length // 2)
    budget, failures = MomentBudget.of(size.ripple), failure_budget(target)
    shots = _shots(choice, size, target, failures["estimation"])
    check_shots(shots.calls)
    # The shots of one length differ only in their X and Z gates.
    longest = range(1, len(shots.repetitions) + 1)
    alike = [_first_shot(shots, steps) for steps in longest]
    native = [native_circuit(shot) for shot in alike]
    check_cnots(target.cliques * sum(each.cnots for each in native))
    each_clique = sum(
        times * toffolis(shot) for times, shot in zip(shots.repetitions, alike, strict=True)
    )
    return Sizing(
        choice=choice,
        rounds=0,
        damping=0,
        steps=size.length,
        filter=size,
        budget=budget,
        failures=failures,
        angle_error=0.0,
        count_angle_error=None,
        calls=shots.calls,
        predicted_toffoli=float(target.cliques * each_clique),
        predicted_qubits=native[-1].qubits,
    )


def moment_shots(sizing: Sizing, target: Target) -> MomentShots:
    """Make the main estimation of a sizing."""
    assert sizing.filter
    return _shots(sizing.choice, sizing.filter, target, sizing.failures["estimation"])


def deepest_circuit(shots: MomentShots) -> NativeCircuit:
    """Give the native circuit of a shot with the most steps."""
    return native_circuit(_first_shot(shots, len(shots.repetitions)))


def _first_shot(shots: MomentShots, steps: int) -> MomentShot:
    return MomentShot(shots.graph, shots.odd_step, shots.even_step, shots.cliques[0], steps)


def _shots(choice: Choice, size: FilterSize, target: Target, failure: float) -> MomentShots:
    """Share out the shots in proportion to the weights, which takes the fewest in all."""
    weights = chebyshev_weights(size.length, size.edge)[1:]
    room = _SHARE * float(_tolerance(target, target.kernels).min())
    a_weight = 2 * target.cliques * weights.sum() * math.log(2 / failure) / room**2
    repetitions = tuple(int(weight * a_weight) + 1 for weight in weights)
    walker, listed = cast(MomentWalker, choice.walker), choice.sampler.preparation
    cliques = cast(ListedCliques, listed).cliques
    return MomentShots(walker.graph, walker.odd_step, walker.walk, cliques, repetitions)
