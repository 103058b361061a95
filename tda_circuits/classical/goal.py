"""The guarantee that a sampling method must give."""

from dataclasses import dataclass
from statistics import NormalDist


@dataclass(frozen=True)
class Goal:
    """The precision to reach: a sum of shares of the answer, of 1 and of the cliques.

    Attributes:
        stop: The gap, or the cut-off: the eigenvalues from here up must not count.
    """

    relative: float
    absolute: float
    normalised: float
    failure: float
    stop: float

    def tolerance(self, betti: float, cliques: float) -> float:
        return self.relative * max(betti, 1) + self.absolute + self.normalised * cliques

    @property
    def deviations(self) -> float:
        return -NormalDist().inv_cdf(self.failure / 2)
