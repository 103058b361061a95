"""The filters that are worth trying, and the tolerance that a filter of a given length keeps."""

import functools
import math
from collections.abc import Iterable
from dataclasses import replace

from bloqs.stages.chebyshev_filter import MOST_FILTER_STEPS, chebyshev_length, chebyshev_ripple
from tda_circuits.compiler.choice import Walker
from tda_circuits.compiler.sizing import FilterSize
from tda_circuits.compiler.target import Target, Tolerance
from tda_circuits.errors import LimitError
from tda_circuits.wording import Message, Option

LEAST_RIPPLE = 1e-11
MOST_LEAK_SHARE = 0.8
"""The most of the tolerance that the leak of a filter may take, if the user set its length."""

_LEAK_SHARES = (0.6, 0.4, 0.25, 0.15, 0.1, 0.06, 0.035, 0.02, 0.01, 0.004)
_WEIGHT_ROUNDING_SHARE = 0.03
# A computed gap can be high in its last digits.
_GAP_MARGIN = 1 - 1e-6


class GapTooSmallError(LimitError):
    """The filter for this gap would be too long. The cure depends on where the gap came from.

    Attributes:
        steps: The steps that the filter would need.
    """

    steps: float


def edge_of(stop: float, normalisation: float, drift: float) -> float:
    """Give the filter's *edge*: the least scaled eigenvalue that it must suppress.

    Args:
        stop: The least eigenvalue of the Laplacian to suppress.
        normalisation: The number by which the walk divides the Dirac operator.
        drift: The most that rounding moves an eigenvalue of that scaled operator.
    """
    return _GAP_MARGIN * math.sqrt(stop) / normalisation - drift


@functools.lru_cache(16)
def filter_sizes(edge: float, stop: float, target: Target) -> list[FilterSize]:
    """List the filters whose leaks take various shares of the tolerance, or the user's one.

    Raises:
        LimitError: The filter would be too long, or too fine for double precision.
    """
    ripples = _ripples(target)
    if ripples[0] < LEAST_RIPPLE:
        raise LimitError(
            f"The filter would need a ripple of {ripples[0]:.1g}, and double precision allows "
            f"no less than {LEAST_RIPPLE:g}: the Betti number is too small a share of the cliques.",
            Message("Give a larger {--abs-error}."),
        )
    if edge > 0 and target.filter_length:
        return [_of_length(target.filter_length, edge, target)]
    if (steps := chebyshev_length(ripples[0], edge) if edge > 0 else math.inf) > MOST_FILTER_STEPS:
        refusal = GapTooSmallError(
            f"A gap of {stop:.3g} needs a filter of over {MOST_FILTER_STEPS:,} steps, the limit."
        )
        refusal.steps = steps
        raise refusal
    sizes = {}
    for ripple in ripples:
        if (
            ripple >= LEAST_RIPPLE
            and (length := chebyshev_length(ripple, edge)) <= MOST_FILTER_STEPS
        ):
            sizes[length] = FilterSize(length, edge, _WEIGHT_ROUNDING_SHARE * ripple)
    return list(sizes.values())


def _ripples(target: Target) -> list[float]:
    """List the ripples whose leaks take each share of the tolerance, from the largest down."""
    largest = min(math.sqrt(float(target.tolerance_at(target.least)) / target.suppressed), 1)
    return [largest * math.sqrt(share) for share in _LEAK_SHARES]


def _of_length(length: int, edge: float, target: Target) -> FilterSize:
    """Size the filter whose length the user set."""
    if length > MOST_FILTER_STEPS:
        raise LimitError(
            Message("{given} is past the limit", given=Option("filter_length", length)),
            f"give {MOST_FILTER_STEPS:,} or fewer.",
        )
    # Steps that would take the ripple below what doubles resolve lower the edge instead.
    edge = min(edge, math.tanh(math.acosh(1 / LEAST_RIPPLE) / length))
    # Weights need be no finer than the tolerance can tell.
    ripple = max(chebyshev_ripple(length, edge), _ripples(target)[-1])
    return FilterSize(length, edge, _WEIGHT_ROUNDING_SHARE * ripple)


def kept_by_its_filter(target: Target, walkers: Iterable[Walker]) -> Target:
    """Widen the tolerance, if the user's filter leaks too much for it on the best of the walks."""
    prices = ((each.stop, each.walk.price) for each in walkers)
    edge = max(edge_of(stop, price.normalisation, price.drift) for stop, price in prices)
    if not target.filter_length or edge <= 0:
        return target
    leak = _of_length(target.filter_length, edge, target).ripple ** 2 * target.suppressed
    if (needed := leak / MOST_LEAK_SHARE) <= target.tolerance_at(target.least):
        return target
    wider = Tolerance(None, _rounded_up(needed))
    if target.tolerance.relative:
        relative = _rounded_up(needed / (target.least + target.offset))
        wider = Tolerance(relative, None) if relative < 1 else wider
    return replace(target, tolerance=wider, asked=target.tolerance)


def _rounded_up(value: float) -> float:
    """Round a number up to two significant digits."""
    power = math.floor(math.log10(value)) - 1
    return float(f"{math.ceil(value / 10.0**power)}e{power}")
