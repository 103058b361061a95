"""The guarantee that a classical method must meet to match a circuit's."""

from dataclasses import dataclass
from statistics import NormalDist


@dataclass(frozen=True)
class Goal:
    """The error that an estimate of the Betti number may have. It is the sum of three parts.

    Attributes:
        relative: The error allowed as a share of the Betti number, or of 1 if that is larger.
        absolute: The error allowed whatever the answer.
        normalised: The error allowed as a share of the clique count.
        failure: The probability with which the error may be larger.
        stop: The gap, or the cut-off: the eigenvalues from here up must not count.
    """

    relative: float
    absolute: float
    normalised: float
    failure: float
    stop: float

    def tolerance(self, betti: float, cliques: float) -> float:
        """Return the error that is allowed for this Betti number and clique count."""
        return self.relative * max(betti, 1) + self.absolute + self.normalised * cliques

    @property
    def deviations(self) -> float:
        """The number of standard errors that a normal error exceeds with probability `failure`."""
        return -NormalDist().inv_cdf(self.failure / 2)
