"""A superposition of the ways to choose k colour classes, each weighted by its size."""

import functools
import math
from typing import NamedTuple

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

from bloqs.core import Circuit, Shapes, Stage, Wires
from bloqs.parts.arithmetic import add
from bloqs.parts.logic import ones_of
from bloqs.parts.real_state import rotate_by_table, rotate_by_table_price


def log_symmetric_sums(log_weights: tuple[float, ...], k: int) -> np.ndarray:
    """Tabulate the logarithms of the elementary symmetric polynomials of some weights.

    Entry [i, j] is for the sum, over every way to choose j of the weights from the i-th on, of the
    product of those chosen. j runs from 0 to k.
    """
    sums = np.full((len(log_weights) + 1, k + 1), -np.inf)
    sums[:, 0] = 0
    for i in reversed(range(len(log_weights))):
        sums[i, 1:] = np.logaddexp(sums[i + 1, 1:], log_weights[i] + sums[i + 1, :-1])
    return sums


def _so_far(position: int, classes: int, k: int) -> range:
    """Give the range of how many classes can have been chosen before the one at `position`."""
    return range(max(0, k - (classes - position)), min(k, position) + 1)


class _IdealChoice(NamedTuple):
    """A choice with exact angles, which every precision shares.

    Attributes:
        log_total: The logarithm of the summed weight of all the ways to choose.
        log_odds: Entry [i, c, j] is the logarithm of the probability of passing class i over
            (c = 0) or of choosing it (c = 1), once j are chosen. It is -∞ where that cannot happen.
        radians: Entry [i, j] is the angle that gives those two probabilities.
    """

    log_total: float
    log_odds: NDArray[np.float64]
    radians: NDArray[np.float64]


@functools.lru_cache(16)
def _ideal_choice(log_weights: tuple[float, ...], k: int) -> _IdealChoice:
    sums, classes = log_symmetric_sums(log_weights, k).tolist(), len(log_weights)
    log_odds, radians = np.full((classes, 2, k + 1), -math.inf), np.zeros((classes, k + 1))
    for position, (weight, here, after) in enumerate(
        zip(log_weights, sums, sums[1:], strict=False)
    ):
        for so_far in _so_far(position, classes, k):
            left = k - so_far
            no = after[left] - here[left]
            yes = weight + after[left - 1] - here[left] if left else -math.inf
            log_odds[position, :, so_far] = no, yes
            radians[position, so_far] = math.atan2(math.exp(yes / 2), math.exp(no / 2))
    return _IdealChoice(sums[0][k], log_odds, radians)


@frozen
class ChoiceStep(Stage):
    """Chooses one class or not, by an angle that depends on how many are chosen so far.

    `angles` has an entry for each value of `counter` from `fewest` up. The choice is then added to
    `counter`.
    """

    angles: tuple[int, ...]
    fewest: int
    bits: int
    counter_size: int

    @property
    def shapes(self) -> Shapes:
        return {"chosen": (1,), "counter": (self.counter_size,)}

    def build(self, c: Circuit, chosen: Wires, counter: Wires) -> None:
        rotate_by_table(c, counter, chosen[0], self.angles, self.bits, self.fewest)
        add(c, chosen, counter)


@frozen(cache_hash=True)
class ClassChoice(Stage):
    """Prepares a superposition of the ways to choose k classes, with a qubit for each class.

    The probability of a choice is in proportion to the product of its classes' weights. The stage
    goes through the classes in turn, and counts those chosen in `counter`, which ends at zero
    again.

    Args:
        log_weights: The logarithm of each class's weight.
        k: How many classes to choose.
        bits: The precision of the angles. A forced choice is exact at any precision.
    """

    log_weights: tuple[float, ...] = field(repr=False)
    k: int
    bits: int

    @property
    def _ideal(self) -> _IdealChoice:
        return _ideal_choice(self.log_weights, self.k)

    @property
    def log_total(self) -> float:
        """The logarithm of the summed weight of all the ways to choose k classes."""
        return self._ideal.log_total

    @functools.cached_property
    def _angles(self) -> NDArray[np.int64]:
        """The ideal angles, each as the nearest whole number of steps of 2π/2^bits."""
        return np.rint(np.ldexp(self._ideal.radians / math.tau, self.bits)).astype(np.int64)

    @functools.cached_property
    def steps(self) -> list[ChoiceStep]:
        """The step for each class, in order."""
        steps = []
        for position, angles in enumerate(self._angles.tolist()):
            counts = _so_far(position, len(self.log_weights), self.k)
            possible = tuple(angles[counts.start : counts.stop])
            steps.append(ChoiceStep(possible, counts.start, self.bits, self.k.bit_length()))
        return steps

    @functools.cached_property
    def unevenness(self) -> float:
        """The most by which rounding moves the logarithm of any choice's probability."""
        ideal = self._ideal.log_odds
        is_possible = ideal > -math.inf
        # The cosine as a sine, so that a quarter turn gives exactly zero.
        steps = np.stack([(1 << self.bits - 2) - self._angles, self._angles], axis=1)[is_possible]
        if not steps.all():
            return math.inf
        errors = 2 * np.log(np.sin(np.ldexp(steps * math.tau, -self.bits))) - ideal[is_possible]
        # The last axis holds an error and its negative, so that one maximum finds both extremes.
        signed = np.full((*ideal.shape, 2), -math.inf)
        signed[is_possible] = np.outer(errors, (1, -1))
        worst = np.full((self.k + 1, 2), -math.inf)
        worst[0] = 0
        for passing, choosing in signed:
            chosen, worst = worst + choosing, worst + passing
            np.maximum(worst[1:], chosen[:-1], out=worst[1:])
        return float(abs(worst[self.k]).max())

    @property
    def price(self) -> int:
        """The Toffolis, worked out without building the gates."""
        counting = len(self.steps) * (self.k.bit_length() - 1)
        return counting + sum(rotate_by_table_price(step.angles, self.bits) for step in self.steps)

    @property
    def shapes(self) -> Shapes:
        return {"chosen": (len(self.log_weights),), "counter": (self.k.bit_length(),)}

    def build(self, c: Circuit, chosen: Wires, counter: Wires) -> None:
        for step, bit in zip(self.steps, chosen, strict=True):
            c.call(step, chosen=bit, counter=counter)
        c.x(*(counter[position] for position in ones_of(self.k)))
