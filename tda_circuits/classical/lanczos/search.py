"""What the two ways to take Lanczos steps share: the task, and the form of their findings."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from tda_circuits.classical.goal import Goal
from tda_circuits.graphs import Limits


class Bounds(NamedTuple):
    """What a run has shown.

    Attributes:
        at_most: An upper bound on the Betti number.
        at_least: A lower bound on the count of eigenvalues below the cut-off.
        cliques: The number of cliques, which is sampled unless they were listed.
        steps: The Lanczos steps taken from a vector.
        samples: The number of random vectors or cliques.
        listed: Whether the steps were on the whole matrix.
    """

    at_most: int
    at_least: int
    cliques: int
    steps: int
    samples: int
    listed: bool


class Forecast(NamedTuple):
    """What it would take to settle the task.

    Attributes:
        seconds: The CPU time still to go.
        steps: The Lanczos steps needed from a vector.
        memory: The bytes that those steps need.
        listed: Whether the steps would be on the whole matrix.
    """

    seconds: float
    steps: int
    memory: float
    listed: bool


@dataclass(frozen=True)
class Search:
    """One task, with its random numbers and its clock.

    Attributes:
        goal: The guarantee to meet.
        random: The source of the vectors and the cliques.
        limits: The most that the work may hold.
        seconds_left: Gives the CPU time that remains.
        takes_wide_bounds: Whether to spend time on bounds that will miss the tolerance.
        listed_share: On the whole matrix, the share of `room` that is allowed for stopping after
            finitely many steps. Sampling error takes the rest.
    """

    goal: Goal
    random: np.random.Generator
    limits: Limits
    seconds_left: Callable[[], float]
    takes_wide_bounds: bool = True
    listed_share = 0.25

    def room(self, at_most: float, at_least: float, cliques: float) -> float:
        """Return how far apart the bounds may be, for one number to be within tolerance of both."""
        room = sum(self.goal.tolerance(each, cliques) for each in (at_most, at_least))
        return max(room, 1)  # The bounds are rounded to whole numbers.

    def chance(self, attempt: int) -> float:
        """Return the probability allowed for one bound of this attempt to be wrong.

        Over both bounds and all attempts, these add up to the goal's `failure`.
        """
        return math.ldexp(self.goal.failure, -attempt - 2)

    def vectors_needed(self, at_most: float, at_least: float, cliques: float, chance: float) -> int:
        """Count the Gaussian vectors that nearly always suffice for `at_most` eigenvalues."""
        noise = (1 - self.listed_share) * self.room(at_most, at_least, cliques) / 2
        return math.ceil(2.5 * max(at_most, 1) * (ndtri(chance) / noise) ** 2)
