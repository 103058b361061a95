"""The cheapest rounds, walk steps and error split for one choice of stages.

Costs here are closed forms that rank the choices. Reported counts come from the gates.
"""

import functools
import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bloqs import AmplitudeEstimation
from bloqs.circuits.amplification import DAMPING_BITS, damped_share
from bloqs.circuits.shots import Shots
from bloqs.interfaces.walk import WalkPrice
from bloqs.parts.kaiser import narrowest_interval
from bloqs.parts.phase_gradient import nearest_steps
from bloqs.stages.chebyshev_filter import chebyshev_length, chebyshev_ripple
from tda_circuits.compiler import direct_error
from tda_circuits.compiler.budget import Array, ErrorBudget, count_angle_error, failure_budget
from tda_circuits.compiler.choice import Choice, price_of
from tda_circuits.compiler.decoder import gain, sample_success
from tda_circuits.compiler.shot_counts import shot_failures
from tda_circuits.compiler.table_error import CURVATURE, table_failures
from tda_circuits.compiler.target import MOST_CLIQUES, Target
from tda_circuits.errors import LimitError

MOST_FILTER_STEPS = 2_000_000
LEAST_RIPPLE = 1e-11

_LEAST_SUCCESS = 1e-60
_LEAK_SHARES = (0.6, 0.4, 0.25, 0.15, 0.1, 0.06, 0.035, 0.02, 0.01, 0.004)
_COUNT_SHARES = (0.9, 0.7, 0.55, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02)
# Of the main estimation's failure: what a table's error, or direct estimation's leak, may take.
_SPARED_SHARES = (0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.65)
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


@dataclass(frozen=True, eq=False)
class Sizing:
    """The numbers that make a choice of stages meet the target, and its predicted cost.

    Attributes:
        steps: The walk's steps, in one filter or in one mark of direct estimation.
        filter: None under direct estimation.
        calls: About how many calls, or shots, the main estimation takes.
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

    def holds(
        self, estimation: AmplitudeEstimation | Shots, target: Target, kernels: Array
    ) -> NDArray[np.bool_]:
        """Whether this estimation keeps the guarantee, at each dimension of the kernel."""
        budget, error = self.budget, self.angle_error
        if isinstance(estimation, Shots):
            failures = shot_failures(estimation.calls, budget.chances(target, kernels))
        elif budget.table_rows:
            lowest, highest, bottom, top = budget.angles(target, kernels)
            angles = np.concatenate([[true, bottom, top] for true in (lowest, highest)], axis=1)
            failures = table_failures(estimation.window, error, angles, budget.table_rows)
        else:
            failures = estimation.window.failures(budget.sides(target, kernels), error)
        return failures.max(axis=0) <= self.failures["estimation"] + self.failures.get("table", 0)


class _Grid(NamedTuple):
    """Plans on three axes: the amplification, the walk's steps, and the count's share."""

    amplifications: list[tuple[int, int]]
    steps: list[int]
    filters: list[FilterSize]
    budget: ErrorBudget
    failures: dict[str, float]
    angle_error: Array
    calls: Array
    count_angle_error: Array
    count_calls: Array


@functools.lru_cache(16)
def _filter_sizes(edge: float, stop: float, target: Target) -> list[FilterSize]:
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
            f"A gap of {stop:.3g} needs a filter of over {MOST_FILTER_STEPS:,} steps, the "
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


def _reaching(success: float, wanted: float) -> tuple[float, int, float]:
    """The rounds that would reach `wanted`, the next whole number, and the damping for that."""
    angle = math.asin(math.sqrt(min(wanted, 1)))
    rounds = angle / (2 * math.asin(math.sqrt(min(success, 1)))) - 0.5
    past = max(math.floor(rounds) + 1, 0)
    undamped = math.sin(angle / (2 * past + 1)) ** 2 / success
    return rounds, past, 2 * math.acos(math.sqrt(min(undamped, 1)))


def _amplifications(success: float) -> list[tuple[int, int]]:
    """Rounds and damping worth trying: short of the peak, and the first past it, damped or not."""
    peak, past, damping = _reaching(success, 1)
    short = {int(peak * share) for share in np.linspace(0, 1, 41)}
    damped = [(past, 0), (past, nearest_steps(damping, DAMPING_BITS))]
    return [(rounds, 0) for rounds in sorted(short)] + damped


def _held_below(success: float, most: Array) -> list[tuple[int, int]]:
    """Rounds and damping that leave the success just under each of `most`."""
    found = set()
    for each in most:
        _, past, damping = _reaching(success, each)
        steps = math.ceil(math.ldexp(damping / math.tau, DAMPING_BITS))
        found |= {(max(past - 1, 0), 0), (past, steps), (past, steps + 1)}
    return sorted((rounds, steps) for rounds, steps in found if steps < 1 << DAMPING_BITS - 1)


def _calls(angle_error: Array, failure: float, by_shots: bool = False) -> Array:
    error = np.maximum(angle_error, 1e-100)
    if by_shots:
        calls = (NormalDist().inv_cdf(failure / 2) / (2 * error)) ** 2
    else:
        calls = narrowest_interval(failure)[1] / error
    return np.where(angle_error > 0, np.maximum(calls, 1), np.inf)


@functools.lru_cache(512)
def _grid(
    sample: tuple[float, float, float, int],
    walk: WalkPrice,
    walker: tuple[str, float, direct_error.NonzeroSpectrum | None],
    target: Target,
    spared: float,
) -> _Grid | None:
    """The plans for these errors, which a choice's lean variants and other tests share."""
    (success, unevenness, lost_share, table_rows), (method, stop, spectrum) = sample, walker
    source = {"leak" if spectrum else "table": spared} if spared else {}
    failures, filters = failure_budget(target, **source), []
    bias = failures.get("leak", 0)
    if spectrum:
        steps = direct_error.mark_lengths(spectrum, walk).tolist()
        mean_cot, least_turn = np.transpose(
            [direct_error.turns(spectrum, walk, each) for each in steps]
        )
        # Sized for the known value alone, the guarantee would hold for hardly any other.
        ends = np.array([[target.least], [min(2 * target.most, target.cliques)]]) / target.cliques
        load = (1 - ends) * mean_cot / bias + ends / least_turn
        slack = target.count_spread * math.exp(unevenness) * (1 + 1e-9)
        ceilings = 1 / (slack * load.max(axis=0) + 1e-9)
        amplifications = _held_below(success, ceilings)
    else:
        edge = _GAP_MARGIN * math.sqrt(stop) / walk.normalisation - walk.drift
        filters = _filter_sizes(edge, stop, target)
        steps = [each.length for each in filters]
        mean_cot = least_turn = np.ones(len(steps))
        amplifications = [(0, 0)] if table_rows else _amplifications(success)
    if not amplifications:
        return None
    count_error = target.relative_room * np.array(_COUNT_SHARES if target.counted else (0,))
    budget = ErrorBudget(
        success,
        unevenness,
        np.array([float(each) for each, _ in amplifications])[:, None, None],
        np.array([damped_share(each) for _, each in amplifications])[:, None, None],
        np.array([each.ripple for each in filters] or [0.0] * len(steps))[:, None],
        count_error,
        lost_share,
        table_rows,
        bias,
        mean_cot[:, None],
        least_turn[:, None],
    )
    angle_error = budget.angle_error(target, failures["estimation"])
    if spectrum:
        reached = success * gain(success, budget.rounds, budget.undamped)
        angle_error = np.where(reached <= ceilings[:, None], angle_error, 0)
    elif table_rows:
        # A mean of this many rows has the variance 1/4M in θ.
        fits = 4 * table_rows * failures["table"] * angle_error**2 > CURVATURE
        angle_error = np.where(fits, angle_error, 0)
    calls = _calls(angle_error, failures["estimation"], method == "shots")
    count_angle = count_angle_error(success, count_error, target.count_spread)
    count_calls = _calls(count_angle, failures["counting"]) if target.counted else count_error
    estimations = angle_error, calls, count_angle, count_calls
    return _Grid(amplifications, steps, filters, budget, failures, *estimations)


def size(choice: Choice, target: Target) -> Sizing | None:
    """The sizing with the fewest Toffolis, or None if none meets the target."""
    sampler, walker, preparation = choice.sampler, choice.walker, choice.sampler.preparation
    success = sample_success(target.cliques, preparation.log_candidates)
    too_rare = success < _LEAST_SUCCESS or preparation.log_candidates > math.log(MOST_CLIQUES)
    if too_rare or preparation.unevenness > 1:
        return None
    sample = success, preparation.unevenness, sampler.lost_share, sampler.table_rows
    walk = price_of(choice.walk)._replace(two_steps=0, ancillas=0, last_test=None)
    laplacian, best, least = (walker.method, walker.stop, walker.spectrum), None, math.inf
    for share in _SPARED_SHARES if walker.spectrum or sampler.table_rows else (0,):
        if grid := _grid(sample, walk, laplacian, target, share):
            rounding = np.array([each.rounding for each in grid.filters])
            call = choice.sampling_price(grid.budget.rounds, grid.budget.undamped < 1)
            call = call + choice.walking_price(np.array(grid.steps), rounding)[:, None]
            cost = grid.calls * call + grid.count_calls * choice.sampling_price()
            if cost.min() < least:
                best, least = (grid, np.unravel_index(np.argmin(cost), cost.shape)), cost.min()
    return _sizing(choice, *best, float(least), target) if best else None


def _sizing(choice: Choice, grid: _Grid, best: tuple, toffoli: float, target: Target) -> Sizing:
    (amplification, length, share), budget = best, grid.budget
    (rounds, damping), steps = grid.amplifications[amplification], grid.steps[length]
    filter_ = grid.filters[length] if grid.filters else None
    chosen = replace(
        budget,
        rounds=budget.rounds[amplification, 0, 0],
        undamped=budget.undamped[amplification, 0, 0],
        ripple=budget.ripple[length, 0],
        count_error=budget.count_error[share],
        mean_cot=budget.mean_cot[length, 0],
        least_turn=budget.least_turn[length, 0],
    )
    calls = [float(grid.calls[best]), float(grid.count_calls[share])]
    qubits = choice.qubits_price(rounds, damping, steps, filter_.rounding if filter_ else 0, calls)
    count_angle_error = float(grid.count_angle_error[share]) if target.counted else None
    errors = chosen, grid.failures, float(grid.angle_error[best]), count_angle_error
    return Sizing(choice, rounds, damping, steps, filter_, *errors, calls[0], toffoli, qubits)
