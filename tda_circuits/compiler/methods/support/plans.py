"""The amplifications and the filters that are worth trying for one choice of stages."""

import math
from typing import NamedTuple

import numpy as np

from bloqs.circuits.amplification import DAMPING_BITS
from bloqs.parts.phase_gradient import nearest_steps
from tda_circuits.compiler.budget import Array
from tda_circuits.compiler.choice import NonzeroSpectrum
from tda_circuits.compiler.methods.support.filter_sizes import edge_of, filter_sizes
from tda_circuits.compiler.sizing import FilterSize
from tda_circuits.compiler.target import Target


class Errors(NamedTuple):
    """All that the errors of a choice depend on.

    Choices that differ only in their tests or their lean stages have equal errors, and so can share
    one search.

    Attributes:
        success: The probability that one sample is a clique.
        unevenness: The most that rounding moves the logarithm of a clique's probability.
        lost_share: The largest share of the ordered cliques that the preparation never samples.
        table_rows: The rows of a table of cliques, if the preparation reads one.
        normalisation: The factor by which the walk scales the Dirac operator down.
        drift: The most that rounding moves the scaled operator.
        stop: The least eigenvalue to suppress.
        spectrum: The nonzero eigenvalues, for a method that uses them.
    """

    success: float
    unevenness: float
    lost_share: float
    table_rows: int
    normalisation: float
    drift: float
    stop: float
    spectrum: NonzeroSpectrum | None


class Plans(NamedTuple):
    """The amplifications and the lengths of walk to try, in every combination.

    Attributes:
        amplifications: The rounds of each, and its damping in steps of the coin's angle.
        steps: The lengths of walk.
        filters: The filter of each length, or none at all if the walk does not filter.
        mean_cot: For each length, the first bound of `direct_error.turns`.
        least_turn: For each length, the second.
        bias: The most that the estimation's bias and its leak may be.
        ceilings: For each length, the most that the amplified success may be, if that is limited.
    """

    amplifications: list[tuple[int, int]]
    steps: list[int]
    filters: list[FilterSize]
    mean_cot: Array
    least_turn: Array
    bias: float = 0
    ceilings: Array | None = None


def filter_plans(errors: Errors, target: Target) -> Plans:
    """List the plans whose walk is a Chebyshev filter.

    Raises:
        LimitError: The filter would be too long, or too fine for double precision.
    """
    edge = edge_of(errors.stop, errors.normalisation, errors.drift)
    filters = filter_sizes(edge, errors.stop, target)
    amplifications = [(0, 0)] if errors.table_rows else _amplifications(errors.success)
    ones = np.ones(len(filters))
    return Plans(amplifications, [each.length for each in filters], filters, ones, ones)


def _reaching(success: float, wanted: float) -> tuple[float, int, float]:
    """Work out how amplification takes the probability `success` to `wanted`.

    Returns:
        The rounds that it would take, as a real number; the next whole number above that; and the
        damping coin's angle, in radians, with which that many rounds land on `wanted`.
    """
    angle = math.asin(math.sqrt(min(wanted, 1)))
    rounds = angle / (2 * math.asin(math.sqrt(min(success, 1)))) - 0.5
    past = max(math.floor(rounds) + 1, 0)
    undamped = math.sin(angle / (2 * past + 1)) ** 2 / success
    return rounds, past, 2 * math.acos(math.sqrt(min(undamped, 1)))


def _amplifications(success: float) -> list[tuple[int, int]]:
    """List the rounds and damping to try.

    They are up to 41 numbers of rounds short of the peak of the success, and the first number past
    that peak, both with damping and without.
    """
    peak, past, damping = _reaching(success, 1)
    short = {int(peak * share) for share in np.linspace(0, 1, 41)}
    damped = [(past, 0), (past, nearest_steps(damping, DAMPING_BITS))]
    return [(rounds, 0) for rounds in sorted(short)] + damped


def held_below(success: float, most: Array) -> list[tuple[int, int]]:
    """List the rounds and damping that leave the success just under each of `most`."""
    found = set()
    for each in most:
        _, past, damping = _reaching(success, each)
        steps = math.ceil(math.ldexp(damping / math.tau, DAMPING_BITS))
        found |= {(max(past - 1, 0), 0), (past, steps), (past, steps + 1)}
    return sorted((rounds, steps) for rounds, steps in found if steps < 1 << DAMPING_BITS - 1)
