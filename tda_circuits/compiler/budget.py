"""The error budget: how precise the estimation must be once every other source has its share.

The main estimation measures a probability sin²θ, which is in proportion to the dimension of the
Laplacian's kernel. An argument named `kernels` lists the dimensions at which the budget is checked.
The filter's *leak* is the weight that it lets through from outside the kernel.

A *plan* here is one setting of the rounds, the walk's steps and the split of the error. The
arguments are arrays that broadcast, so that one call weighs many plans.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bloqs.parts.kaiser import narrowest_interval, symmetric_equivalent
from tda_circuits.compiler.decoder import angle_of, gain
from tda_circuits.compiler.target import SAMPLING_FAILURE_SHARE, Target
from tda_circuits.errors import LimitError
from tda_circuits.wording import Message, Option

Array = NDArray[np.float64]
Numbers = NDArray[Any] | float
"""One plan's number, or an array with one for each of many plans."""

GRADIENT_FAILURE_SHARE = 0.005
PASSBAND_SHARE = 0.1
# Covers the kernel dimensions that lie between those checked.
_MARGIN = 0.999


def failure_budget(target: Target, **spared: float) -> dict[str, float]:
    """Split the failure probability among its sources.

    An imperfect phase gradient is one of them, as it adds its trace distance from the ideal state.

    Args:
        target: What the circuit must achieve.
        spared: Further sources by name, each with the share that it takes from the main estimation.
    """
    gradient = GRADIENT_FAILURE_SHARE * target.failure
    names = ["estimation", "counting"] if target.counted else ["estimation"]
    fixed = {"phase_gradient": gradient}
    if target.rests_on_samples:
        fixed["sampling"] = SAMPLING_FAILURE_SHARE * target.failure
    each = (target.failure - sum(fixed.values())) / len(names)
    main = {"estimation": each * (1 - sum(spared.values()))}
    return dict.fromkeys(names, each) | main | {k: each * v for k, v in spared.items()} | fixed


def kaiser_interval(failure: float, alpha: float | None) -> tuple[float, float]:
    """Return the shape α of the Kaiser window, and the product of its calls and its error in θ.

    Raises:
        LimitError: The user's `alpha` cannot reach this failure probability.
    """
    try:
        return narrowest_interval(failure, alpha)
    except ValueError:
        enough = Option("kaiser_alpha", math.ceil(10 * narrowest_interval(failure)[0]) / 10)
        raise LimitError(
            Message(
                "The window of {given} has tails too heavy for this {--failure}",
                given=Option("kaiser_alpha", alpha),
            ),
            Message("give {enough} or more, or leave it out.", enough=enough),
        ) from None


def passband_loss(target: Target) -> float:
    """Return the share of its weight that an eigenvalue in the passband may lose to the filter.

    The passband holds the small eigenvalues that count in full under a cut-off. Without a cut-off
    there is none, and the loss is 0.
    """
    return PASSBAND_SHARE * target.relative_room if target.has_passband else 0.0


def count_angle_error(success: float, count_error: Array, spread: float) -> Array:
    """Return the error in θ within which the counting finds the cliques to `count_error`.

    Args:
        success: The probability that one sample is a clique, by the count that sized the circuit.
        count_error: The relative error that is allowed in the count.
        spread: The factor by which the true count may differ from that one.
    """
    errors = []
    for truth in (min(success / spread, 1), min(success * spread, 1)):
        above = angle_of(truth * (1 + count_error)) - angle_of(truth)
        below = angle_of(truth) - angle_of(truth * (1 - count_error))
        errors += [np.where(truth * (1 + count_error) < 1, above, np.inf), below]
    return np.minimum.reduce(errors)


@dataclass(frozen=True)
class ErrorBudget:
    """Every source of error in the estimate, other than the main estimation itself.

    Attributes:
        success: The probability that one sample is a clique, by the clique count.
        unevenness: The most that rounding moves the logarithm of a clique's probability.
        rounds: The rounds of amplification.
        undamped: The share of the samples that the damping coin lets through.
        ripple: The filter's largest value past the gap, its rounding included.
        count_error: The relative error of the counted cliques; 0 if they are not counted.
        lost_share: The largest share of the ordered cliques that the preparation never samples.
        table_rows: The rows of a table of cliques, if the preparation reads one.
        bias: Under direct estimation, the most that its bias and its leak may be.
        mean_cot: The first bound of `direct_error.turns`, on which that bias depends.
        least_turn: The second.
    """

    success: float
    unevenness: float
    rounds: Array
    undamped: Array
    ripple: Array
    count_error: Array
    lost_share: float
    table_rows: int
    bias: float
    mean_cot: Array
    least_turn: Array

    def gain_range(
        self, success: float, log_shift: Array | float, lost_share: float = 0.0
    ) -> tuple[Array, Array]:
        """Return the least and the largest gain of amplification, for a success that is uncertain.

        Args:
            success: The probability that one sample is a clique.
            log_shift: How far its logarithm may move either way.
            lost_share: A share of it that may be lost as well.
        """
        low, high = success * np.exp(-log_shift) * (1 - lost_share), success * np.exp(log_shift)
        # The gain falls as the success rises, until it reaches zero at half a turn.
        falling = (2 * self.rounds + 1) * angle_of(high * self.undamped) < np.pi
        least = np.where(falling, gain(high, self.rounds, self.undamped), 0)
        return least, gain(low, self.rounds, self.undamped)

    def angle_error(self, target: Target, failure: float) -> Array:
        """Return the error ± in θ that is left for the main estimation, or 0 or less if none is.

        The filter's leak only raises the true angle. Where that is near one end of the accepted
        interval it is far from the other, so nearly all the failure can go to the near end.
        """
        below, above, unsure = self._room(target, target.kernels)
        narrow, wide = np.minimum(below, above), np.maximum(below, above) + unsure
        interval = kaiser_interval(failure, target.kaiser_alpha)
        return symmetric_equivalent(narrow, wide, failure, interval).min(axis=(0, 1))

    def sides(self, target: Target, kernels: Array) -> Array:
        """Return how far θ may be misread downward and upward, for one plan.

        The axes are the two directions, the extreme cases of the budget, and `kernels`.
        """
        below, above, unsure = self._room(target, kernels)
        shifts = [[below + share * unsure, above + (1 - share) * unsure] for share in (0, 0.5, 1)]
        return np.concatenate(shifts, axis=1)

    def chances(self, target: Target, kernels: Array) -> Array:
        """Return the least and the largest true sin²θ, and the two ends of the accepted readings.

        A reading is accepted if it decodes to within the tolerance. Those four values are the first
        axis. The extremes of the clique count, `kernels` and the plans' own axes follow.
        """
        factors = sorted({1 / target.count_spread, target.count_spread})
        return np.stack([self._chances_at(target, kernels, each) for each in factors], axis=1)

    def _room(self, target: Target, kernels: Array) -> Array:
        """Return the room below the least true angle, that above the largest, and their span."""
        lowest, highest, bottom, top = self.angles(target, kernels)
        return _MARGIN * np.minimum([lowest - bottom, top - highest, highest - lowest], np.pi / 2)

    def angles(self, target: Target, kernels: Array) -> Array:
        """Return the four `chances` as angles θ."""
        least, largest, floor, ceiling = self.chances(target, kernels)
        # A reading past 0 or π/2 folds back, so an open end is the mirror image of the other.
        top = np.where(ceiling < 1, angle_of(ceiling), np.pi - angle_of(floor))
        bottom = np.where(floor > 0, angle_of(floor), -top)
        return np.stack([angle_of(least), angle_of(largest), bottom, top])

    def _chances_at(self, target: Target, kernels: Array, count_factor: float) -> Array:
        """Return the four `chances` if the true clique count is `count_factor` times the known."""
        cliques, success = target.cliques * count_factor, self.success * count_factor
        per_clique, uneven = self.success / target.cliques, np.exp(self.unevenness)
        true_low, true_high = self.gain_range(success, self.unevenness, self.lost_share)
        if target.counted:
            shift = self.unevenness - np.log1p(-self.count_error)
            assumed_low, assumed_high = self.gain_range(success, shift, self.lost_share)
        else:
            assumed_low, assumed_high = self.gain_range(self.success, 0.0)
        if self.table_rows:
            # Every row is a clique, however many there are and however many are lost.
            true_low = true_high = assumed_low / count_factor / (1 - self.lost_share)

        kernel = np.minimum(kernels, max(cliques, target.least))
        plans = np.ndim(true_low * self.ripple * assumed_low)
        kernel = kernel.reshape(-1, *[1] * plans)
        tolerance, others = target.tolerance_at(kernel), np.maximum(cliques - kernel, 0)
        kept = kernel * (1 - passband_loss(target)) - self.lost_share * cliques
        least = kept * per_clique / uneven * true_low / (1 + self.bias)
        likeliest = per_clique * uneven * true_high
        largest = (kernel + self.ripple**2 * others) * likeliest
        floor = (kernel - tolerance) * per_clique * assumed_high / (1 + self.bias / 2)
        ceiling = (kernel + tolerance) * per_clique * assumed_low / (1 + self.bias / 2)
        if self.bias:
            clearance = 1 - largest / self.least_turn
            holds = likeliest * others * self.mean_cot < self.bias * clearance
            floor, ceiling = np.where(holds, floor, 1), np.where(holds, ceiling, 0)
        return np.stack(np.broadcast_arrays(least, largest, floor, ceiling))

    def shares(self, target: Target) -> dict[str, float]:
        """Return each source's share of the tolerance at the least Betti number, for one plan."""
        kernel, tolerance = target.least, float(target.tolerance_at(target.least))

        def spread(log_shift: Array | float) -> float:
            low, high = self.gain_range(self.success, log_shift)
            return float(np.sqrt(high / low) - 1)

        errors = {
            "filter": float(self.ripple) ** 2 * (target.cliques - kernel),
            "rounding": kernel * (float(np.expm1(self.unevenness)) + spread(self.unevenness)),
            "counting": kernel * spread(-np.log1p(-self.count_error)),
            "passband": kernel * passband_loss(target),
        }
        if self.bias:
            errors["bias"] = kernel * self.bias / 2
        if target.rests_on_samples:
            miscount = 0 if target.counted else kernel * (target.count_spread - 1)
            errors["sampling"] = self.lost_share * target.cliques + miscount
        shares = {source: error / tolerance for source, error in errors.items()}
        # The leak raises the estimate, where the passband and lost cliques lower it.
        lowering = shares["passband"] + self.lost_share * target.cliques / tolerance
        overlap = min(shares["filter"], lowering)
        return {"estimation": 1 - sum(shares.values()) + overlap, **shares}
