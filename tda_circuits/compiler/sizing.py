"""The cheapest rounds, filter length and error split for one choice of stages.

Costs here are closed forms that rank the choices. Reported counts come from the gates.
"""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from bloqs.core.counting import toffolis
from bloqs.estimation.kaiser_window import narrowest_interval
from bloqs.parts.rotations import nearest_steps
from bloqs.preparation.amplification import DAMPING_BITS, damped_share
from bloqs.walk.chebyshev_filter import chebyshev_length, chebyshev_ripple
from bloqs.walk.compact import CompactWalk
from bloqs.walk.step import Walk
from tda_circuits.compiler.budget import Array, ErrorBudget, count_angle_error, failure_budget
from tda_circuits.compiler.choice import Choice
from tda_circuits.compiler.decoder import sample_success
from tda_circuits.compiler.menu import MOST_STAGE_TOFFOLIS
from tda_circuits.compiler.target import MOST_CLIQUES, Target
from tda_circuits.errors import LimitError

MOST_FILTER_STEPS = 2_000_000
LEAST_RIPPLE = 1e-11

_LEAST_SUCCESS = 1e-60
_LEAK_SHARES = (0.6, 0.4, 0.25, 0.15, 0.1, 0.06, 0.035, 0.02, 0.01, 0.004)
_COUNT_SHARES = (0.9, 0.7, 0.55, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02)
_WEIGHT_ROUNDING_SHARE = 0.03
# A computed gap can be high in its last digits.
_GAP_MARGIN = 1 - 1e-6


@dataclass(frozen=True)
class FilterSize:
    """A filter's steps and edge, and the summed error allowed in its rounded weights."""

    length: int
    edge: float
    rounding: float

    @property
    def ripple(self) -> float:
        return chebyshev_ripple(self.length, self.edge) + self.rounding

    @property
    def overhead(self) -> float:
        """Toffolis to prepare the weights and unprepare them."""
        levels = (self.length // 2).bit_length()
        return 2 * (self.length + levels * (math.log2(1 / self.rounding) - 2)) + 3 * levels


@dataclass(frozen=True)
class Sizing:
    """The numbers that make a choice of stages meet the target."""

    choice: Choice
    rounds: int
    damping: int
    filter: FilterSize
    budget: ErrorBudget
    angle_error: float
    count_angle_error: float | None
    predicted_toffoli: float


@functools.lru_cache(4)
def _filter_sizes(walk: Walk | CompactWalk, target: Target) -> list[FilterSize]:
    edge = _GAP_MARGIN * math.sqrt(target.stop) / walk.normalisation - walk.drift
    suppressed = max(target.cliques * target.count_spread - target.least, 1)
    largest = min(math.sqrt(float(target.tolerance_at(target.least)) / suppressed), 1)
    ripples = [largest * math.sqrt(share) for share in _LEAK_SHARES]
    if ripples[0] < LEAST_RIPPLE:
        raise LimitError(
            f"The filter would need a ripple of {ripples[0]:.1g}, and doubles resolve "
            f"{LEAST_RIPPLE:g}: the Betti number is too small a share of the cliques. "
            "Give a larger --abs-error."
        )
    if edge <= 0 or chebyshev_length(ripples[0], edge) > MOST_FILTER_STEPS:
        raise LimitError(
            f"A gap of {target.stop:.3g} needs a filter of over {MOST_FILTER_STEPS:,} steps, the "
            "limit. Use --recipe tuned, or count up to a larger eigenvalue with --cutoff."
        )
    sizes = {}
    for ripple in ripples:
        if (
            ripple >= LEAST_RIPPLE
            and (length := chebyshev_length(ripple, edge)) <= MOST_FILTER_STEPS
        ):
            sizes[length] = FilterSize(length, edge, _WEIGHT_ROUNDING_SHARE * ripple)
    return list(sizes.values())


def _amplifications(success: float) -> list[tuple[int, int]]:
    """Rounds and damping worth trying: short of the peak, and the first past it, damped or not."""
    peak = math.pi / (4 * math.asin(math.sqrt(min(success, 1)))) - 0.5
    short = {int(peak * share) for share in np.linspace(0, 1, 41)}
    past = int(peak) + 1
    wanted = math.sin(math.pi / (4 * past + 2)) ** 2 / success
    damping = nearest_steps(2 * math.acos(math.sqrt(min(wanted, 1))), DAMPING_BITS)
    return [(rounds, 0) for rounds in sorted(short)] + [(past, 0), (past, damping)]


def _calls(angle_error: Array, failure: float) -> Array:
    calls = narrowest_interval(failure)[1] / np.maximum(angle_error, 1e-200)
    return np.where(angle_error > 0, np.maximum(calls, 1), np.inf)


def size(choice: Choice, target: Target) -> Sizing | None:
    """The cheapest sizing, or None if none meets the target."""
    preparation, walk = choice.preparation, choice.walk
    success = sample_success(target.cliques, preparation.log_candidates)
    too_rare = success < _LEAST_SUCCESS or preparation.log_candidates > math.log(MOST_CLIQUES)
    if too_rare or preparation.unevenness > 1:
        return None
    if isinstance(walk, Walk) and walk.test.price.flag > MOST_STAGE_TOFFOLIS:
        raise LimitError(
            f"The walk's clique test would hold over {MOST_STAGE_TOFFOLIS:,} Toffolis, the limit; "
            "use --recipe tuned."
        )
    amplifications, filters = _amplifications(success), _filter_sizes(walk, target)
    shares = _COUNT_SHARES if target.counted else (0,)

    # The axes: amplification, filter, the count's share.
    rounds = np.array([float(each) for each, _ in amplifications])[:, None, None]
    undamped = np.array([damped_share(each) for _, each in amplifications])[:, None, None]
    ripple = np.array([each.ripple for each in filters])[:, None]
    count_error = target.relative_room * np.array(shares)
    budget = ErrorBudget(
        success, preparation.unevenness, rounds, undamped, ripple, count_error, choice.lost_share
    )
    angle_error, failures = budget.angle_error(target), failure_budget(target)

    draw, write, hold = preparation.price
    coin = (undamped < 1) * (DAMPING_BITS - 2)
    per_qubit = 1 + choice.lean
    sample = draw + write + choice.test.price.flag + 1
    sample += toffolis(preparation.finish) if preparation.finish else 0
    one_round = 2 * (draw + coin) + (2 * write if hold is None else hold)
    one_round += choice.test.price.reflection + per_qubit * max(preparation.seed_size - 2, 0)
    filtering = [each.length / 2 * toffolis(walk.two_steps) + each.overhead for each in filters]
    # Each reflection about zero serves two calls.
    zeroed = (
        preparation.width + preparation.seed_size + preparation.work_size + choice.test.work_size
    )
    sample_call = sample + per_qubit * (zeroed + 2) / 2
    call = sample_call + coin + rounds * one_round + np.array(filtering)[:, None]
    cost = _calls(angle_error, failures["estimation"]) * (call + walk.last_test.price.flag)
    count_angle = count_angle_error(success, count_error, target.count_spread)
    if target.counted:
        cost = cost + _calls(count_angle, failures["counting"]) * sample_call

    best = amplification, which_filter, share = np.unravel_index(np.argmin(cost), cost.shape)
    if not np.isfinite(cost[best]):
        return None
    chosen = replace(
        budget,
        rounds=rounds[amplification].squeeze(),
        undamped=undamped[amplification].squeeze(),
        ripple=ripple[which_filter].squeeze(),
        count_error=count_error[share],
    )
    return Sizing(
        choice,
        *amplifications[amplification],
        filters[which_filter],
        chosen,
        float(angle_error[best]),
        float(count_angle[share]) if target.counted else None,
        float(cost[best]),
    )
