"""The search for the cheapest rounds, walk steps and split of the error, for one choice of stages.

Costs here are closed forms that rank the choices. Reported counts come from the gates.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bloqs.circuits.amplification import damped_share
from tda_circuits.compiler.budget import (
    Array,
    ErrorBudget,
    count_angle_error,
    failure_budget,
    kaiser_interval,
)
from tda_circuits.compiler.choice import Choice
from tda_circuits.compiler.decoder import gain, sample_success
from tda_circuits.compiler.methods.support.plans import Errors, Plans
from tda_circuits.compiler.methods.support.table_error import CURVATURE
from tda_circuits.compiler.sizing import Sizing
from tda_circuits.compiler.target import MOST_CLIQUES, Target

if TYPE_CHECKING:
    from tda_circuits.compiler.methods.support.amplified import AmplifiedMethod

_LEAST_SUCCESS = 1e-60
_COUNT_SHARES = (0.9, 0.7, 0.55, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02)
# The shares of the main estimation's failure to try giving to a table or direct estimation's leak.
_SPARED_SHARES = (0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.65)


class Shape(NamedTuple):
    """The numbers of one plan that decide its qubits.

    Attributes:
        rounds: The rounds of amplification.
        damping: The damping coin's angle in steps, or 0 if there is no coin.
        steps: The steps of the walk in one call.
        rounding: The summed error allowed in a filter's weights, or 0 if there is no filter.
        calls: About how many calls the main estimation takes, and how many the count takes.
    """

    rounds: int
    damping: int
    steps: int
    rounding: float
    calls: tuple[float, float]


class _Grid(NamedTuple):
    """Plans on three axes: the amplification, the walk's steps, and the count's share."""

    plans: Plans
    budget: ErrorBudget
    failures: dict[str, float]
    angle_error: Array
    calls: Array
    count_angle_error: Array
    count_calls: Array


def cheapest(method: "AmplifiedMethod[Any]", choice: Choice, target: Target) -> Sizing | None:
    """Find the sizing with the fewest Toffolis, or None if none meets the target."""
    sampler, preparation, prices = choice.sampler, choice.sampler.preparation, choice.prices
    success = sample_success(target.cliques, preparation.log_candidates)
    too_rare = success < _LEAST_SUCCESS or preparation.log_candidates > math.log(MOST_CLIQUES)
    if too_rare or preparation.unevenness > 1:
        return None
    errors = Errors(
        success,
        preparation.unevenness,
        sampler.lost_share,
        sampler.table_rows,
        prices.walk.normalisation,
        prices.walk.drift,
        choice.walker.stop,
        choice.walker.spectrum,
    )
    best, least = None, math.inf
    for share in _SPARED_SHARES if method.spared_source(errors.table_rows) else (0,):
        if grid := _grid(method, errors, target, share):
            steps = np.array(grid.plans.steps)[:, None]
            rounding = np.array([each.rounding for each in grid.plans.filters])[:, None]
            call = method.sampling_price(choice, grid.budget.rounds, grid.budget.undamped < 1)
            call = call + method.walking_price(choice, steps, rounding)
            cost = grid.calls * call + grid.count_calls * prices.grover_call
            if cost.min() < least:
                best, least = (grid, np.unravel_index(np.argmin(cost), cost.shape)), cost.min()
    return _sizing(method, choice, *best, float(least), target) if best else None


def kaiser_calls(angle_error: Array, failure: float, target: Target) -> Array:
    """Estimate the calls with which phase estimation finds θ to within each error."""
    return kaiser_interval(failure, target.kaiser_alpha)[1] / angle_error


def _calls(
    needed: Callable[[Array, float, Target], Array],
    angle_error: Array,
    failure: float,
    target: Target,
) -> Array:
    """Return the `needed` calls, which are at least 1, and infinite where no error is left."""
    calls = needed(np.maximum(angle_error, 1e-100), failure, target)
    return np.where(angle_error > 0, np.maximum(calls, 1), np.inf)


@functools.lru_cache(512)
def _grid(
    method: "AmplifiedMethod[Any]", errors: Errors, target: Target, spared: float
) -> _Grid | None:
    """Work out every plan's errors and calls, or return None if there is no amplification to try.

    `spared` is the share of the main estimation's failure that goes to the method's
    `spared_source`.
    """
    success, source = errors.success, method.spared_source(errors.table_rows)
    failures = failure_budget(target, **({source: spared} if source else {}))
    plans = method.plans(errors, target, failures)
    if not plans.amplifications:
        return None
    count_error = target.relative_room * np.array(_COUNT_SHARES if target.counted else (0,))
    budget = ErrorBudget(
        success,
        errors.unevenness,
        np.array([float(each) for each, _ in plans.amplifications])[:, None, None],
        np.array([damped_share(each) for _, each in plans.amplifications])[:, None, None],
        np.array([each.ripple for each in plans.filters] or [0.0] * len(plans.steps))[:, None],
        count_error,
        errors.lost_share,
        errors.table_rows,
        plans.bias,
        plans.mean_cot[:, None],
        plans.least_turn[:, None],
    )
    angle_error = budget.angle_error(target, failures["estimation"])
    if plans.ceilings is not None:
        reached = success * gain(success, budget.rounds, budget.undamped)
        angle_error = np.where(reached <= plans.ceilings[:, None], angle_error, 0)
    if errors.table_rows:
        # A table of M rows gives θ a variance of 1/(4M).
        fits = 4 * errors.table_rows * failures["table"] * angle_error**2 > CURVATURE
        angle_error = np.where(fits, angle_error, 0)
    calls = _calls(method.calls, angle_error, failures["estimation"], target)
    count_angle = count_angle_error(success, count_error, target.count_spread)
    count_calls = np.zeros(1)
    if target.counted:
        count_calls = _calls(kaiser_calls, count_angle, failures["counting"], target)
    return _Grid(plans, budget, failures, angle_error, calls, count_angle, count_calls)


def _sizing(
    method: "AmplifiedMethod[Any]",
    choice: Choice,
    grid: _Grid,
    place: tuple[np.intp, ...],
    toffoli: float,
    target: Target,
) -> Sizing:
    """Make the sizing of the plan at this place in the grid."""
    (amplification, length, share), budget, plans = place, grid.budget, grid.plans
    (rounds, damping), steps = plans.amplifications[amplification], plans.steps[length]
    filter_ = plans.filters[length] if plans.filters else None
    calls = float(grid.calls[place]), float(grid.count_calls[share])
    shape = Shape(rounds, damping, steps, filter_.rounding if filter_ else 0, calls)
    return Sizing(
        choice=choice,
        rounds=rounds,
        damping=damping,
        steps=steps,
        filter=filter_,
        budget=replace(
            budget,
            rounds=budget.rounds[amplification, 0, 0],
            undamped=budget.undamped[amplification, 0, 0],
            ripple=budget.ripple[length, 0],
            count_error=budget.count_error[share],
            mean_cot=budget.mean_cot[length, 0],
            least_turn=budget.least_turn[length, 0],
        ),
        failures=grid.failures,
        angle_error=float(grid.angle_error[place]),
        count_angle_error=float(grid.count_angle_error[share]) if target.counted else None,
        calls=calls[0],
        predicted_toffoli=toffoli,
        predicted_qubits=method.qubits_price(choice, shape),
    )
