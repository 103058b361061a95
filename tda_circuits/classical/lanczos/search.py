"""What the two ways to take Lanczos steps share: their task, and what they yield."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tda_circuits.classical.goal import Goal
from tda_circuits.graphs import Limits


class Bounds(NamedTuple):
    """The Betti number is `at_most` this, and the count up to the cut-off `at_least` that."""

    at_most: int
    at_least: int
    cliques: int
    steps: int
    samples: int
    listed: bool


class Forecast(NamedTuple):
    """The CPU `seconds` still to go, and the bytes that they need."""

    seconds: float
    steps: int
    memory: float
    listed: bool


@dataclass(frozen=True)
class Search:
    """One task, with its random numbers and its clock.

    Attributes:
        takes_wide_bounds: Whether to spend time on bounds that will miss the tolerance.
    """

    goal: Goal
    random: np.random.Generator
    limits: Limits
    seconds_left: Callable[[], float]
    takes_wide_bounds: bool = True

    def room(self, at_most: float, at_least: float, cliques: float) -> float:
        """How far apart these bounds may be, for one number to be within tolerance of both."""
        return sum(self.goal.tolerance(each, cliques) for each in (at_most, at_least))

    def chance(self, attempt: int) -> float:
        """The chance that one bound of this attempt is wrong. All of them add up to the failure."""
        return math.ldexp(self.goal.failure, -attempt - 2)
