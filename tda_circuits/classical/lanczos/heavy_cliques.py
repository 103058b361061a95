"""How much of the kernel can hide on the few cliques that are drawn with a heavy weight.

The cliques that growth seldom reaches are seldom drawn, and each then counts for many. A run may
draw none of them, and yet they may hold every hole. The count's trials are far more numerous than
the draws, so they tell how much weight is there.
"""

import math
from typing import NamedTuple, Self

from tda_circuits.classical.cliques.random_starts import Cliques


class HeavyTail(NamedTuple):
    """By how much the drawn cliques' weights, whose mean is 1, exceed the usual weight.

    Attributes:
        mean: The mean of that excess.
        mean_square: A bound on the mean of its square.
    """

    mean: float
    mean_square: float

    @classmethod
    def of(cls, cliques: Cliques) -> Self:
        """Read the tail from the trials that counted these cliques."""
        log_ordered = math.log(cliques.count) + math.lgamma(cliques.growth.size + 1)
        usual = cliques.kept_share * math.exp(cliques.log_cap - log_ordered)
        trial_square = 1 + cliques.trials * cliques.relative_error**2
        return cls(max(1 - usual, 0), cliques.kept_share * trial_square)

    def beyond(self, ceiling: float) -> float:
        """Bound the mean by which a weight exceeds `ceiling`, using max(x - a, 0) <= x²/4a."""
        headroom = ceiling - (1 - self.mean)
        if headroom <= 0:
            return self.mean - headroom
        return min(self.mean, self.mean_square / (4 * headroom))

    def ceiling(self, lost: float) -> float:
        """Give a ceiling for which `beyond` is at most `lost`, or 0 if the whole tail is less."""
        return 1 + self.mean_square / (4 * lost) if self.mean > lost else 0
