"""How many shots a tolerance takes."""

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from tda_circuits.errors import LimitError

MOST_SHOTS = 10**15


def shot_failures(shots: ArrayLike, chances: NDArray[np.float64]) -> NDArray[np.float64]:
    """The most probability that the share of successes is not strictly inside an interval.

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


def fewest_shots(guess: float, chances: NDArray[np.float64], failure: float) -> int:
    """The least number, to within 1%, that fails this rarely. More need not fail less."""
    shots = max(int(guess / 4), 1)
    while shot_failures(shots, chances).max() > failure:
        shots += 1 + shots // 100
        if shots > MOST_SHOTS:
            raise LimitError(
                f"The tolerance needs over {MOST_SHOTS:.0e} shots, the limit; give a larger one, "
                "or leave out --estimation shots."
            )
    return shots
