"""Works out how many shots a tolerance takes."""

from statistics import NormalDist

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from tda_circuits.errors import LimitError
from tda_circuits.wording import Message, Option

MOST_SHOTS = 10**15


def normal_shots(angle_error: NDArray[np.float64], failure: float) -> NDArray[np.float64]:
    """Estimate the shots that find θ to within each error, by the normal approximation."""
    return (NormalDist().inv_cdf(failure / 2) / (2 * angle_error)) ** 2


def shot_failures(shots: ArrayLike, chances: NDArray[np.float64]) -> NDArray[np.float64]:
    """Bound the probability that the share of successes is not strictly inside an interval.

    `chances` holds the least and the largest chance of success, and the interval's two ends. The
    probability of an interval has one peak, so the worst chance is one of those two.
    """
    (least, largest, floor, ceiling), binom = chances, scipy.stats.binom  # loaded on first use
    too_few, enough = np.floor(floor * shots), np.ceil(ceiling * shots) - 1
    return np.maximum(
        *(
            binom.cdf(too_few, shots, chance) + binom.sf(enough, shots, chance)
            for chance in (least.clip(0, 1), largest.clip(0, 1))
        )
    )


def fewest_shots(guess: float, chances: NDArray[np.float64], failure: float, forced: Option) -> int:
    """Find the least number of shots, to within 1%, whose failure probability is low enough.

    The search goes upward in small steps, because more shots do not always fail less.

    Args:
        guess: About how many it takes. The search starts at a quarter of this.
        chances: As for `shot_failures`.
        failure: The failure probability that is allowed.
        forced: The option that asked for shots, for a refusal to name.
    """
    shots = max(int(guess / 4), 1)
    while shot_failures(shots, chances).max() > failure:
        shots += 1 + shots // 100
        if shots > MOST_SHOTS:
            raise LimitError(
                f"The tolerance needs over {MOST_SHOTS:.0e} shots, the limit",
                Message("give a larger one, or leave out {forced}.", forced=forced),
            )
    return shots
