"""A superposition of the ways to choose k colour classes, each weighted by its size."""

import functools
import math

import numpy as np
from attrs import field, frozen

from bloqs.core import Circuit, Shapes, Stage, Wires
from bloqs.parts.arithmetic import add
from bloqs.parts.logic import ones_of
from bloqs.parts.phase_gradient import nearest_steps, radians_of
from bloqs.parts.real_state import rotate_by_table, rotate_by_table_price


def log_symmetric_sums(log_weights: tuple[float, ...], k: int) -> np.ndarray:
    """Entry [i, j] is the logarithm of e_j of the weights from i on."""
    sums = np.full((len(log_weights) + 1, k + 1), -np.inf)
    sums[:, 0] = 0
    for i in reversed(range(len(log_weights))):
        sums[i, 1:] = np.logaddexp(sums[i + 1, 1:], log_weights[i] + sums[i + 1, :-1])
    return sums


@frozen
class ChoiceStep(Stage):
    """Choose one class or not, by an angle that depends on how many are chosen so far."""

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
    """Goes through the classes with a counter, which ends at zero again.

    Args:
        log_weights: The logarithm of each class's weight.
        k: How many classes to choose.
        bits: The precision of the angles. A forced choice is exact at any precision.
    """

    log_weights: tuple[float, ...] = field(repr=False)
    k: int
    bits: int

    @functools.cached_property
    def _sums(self) -> np.ndarray:
        return log_symmetric_sums(self.log_weights, self.k)

    @property
    def log_total(self) -> float:
        return float(self._sums[0, self.k])

    def _so_far(self, position: int) -> range:
        """How many classes can have been chosen before this one."""
        to_come = len(self.log_weights) - position
        return range(max(0, self.k - to_come), min(self.k, position) + 1)

    def _log_odds(self, position: int, so_far: int) -> tuple[float, float]:
        """The logarithms of the probabilities of passing this class over, and of choosing it."""
        left, sums = self.k - so_far, self._sums
        choose = self.log_weights[position] + sums[position + 1, left - 1] if left else -math.inf
        return sums[position + 1, left] - sums[position, left], choose - sums[position, left]

    @functools.cached_property
    def steps(self) -> list[ChoiceStep]:
        steps = []
        for position in range(len(self.log_weights)):
            counts = self._so_far(position)
            odds = [self._log_odds(position, so_far) for so_far in counts]
            radians = [math.atan2(math.exp(yes / 2), math.exp(no / 2)) for no, yes in odds]
            angles = tuple(nearest_steps(angle, self.bits) for angle in radians)
            steps.append(ChoiceStep(angles, counts.start, self.bits, self.k.bit_length()))
        return steps

    @functools.cached_property
    def unevenness(self) -> float:
        """The largest |log(prepared / ideal probability)| over all k-sets."""
        extremes = {0: (0.0, 0.0)}
        for position, step in enumerate(self.steps):
            reached: dict[int, list[float]] = {}
            for so_far, steps in enumerate(step.angles, step.fewest):
                # The cosine as a sine, so that a quarter turn gives exactly zero.
                sines = [(1 << self.bits - 2) - steps, steps]
                for chosen, ideal in enumerate(self._log_odds(position, so_far)):
                    if ideal == -math.inf:
                        continue
                    if not sines[chosen]:
                        return math.inf
                    error = 2 * math.log(math.sin(radians_of(sines[chosen], self.bits))) - ideal
                    errors = reached.setdefault(so_far + chosen, [])
                    errors += [before + error for before in extremes[so_far]]
            extremes = {count: (min(errors), max(errors)) for count, errors in reached.items()}
        return float(max(map(abs, extremes[self.k])))

    @property
    def price(self) -> int:
        counting = len(self.steps) * (self.k.bit_length() - 1)
        return counting + sum(rotate_by_table_price(step.angles, self.bits) for step in self.steps)

    @property
    def shapes(self) -> Shapes:
        return {"chosen": (len(self.log_weights),), "counter": (self.k.bit_length(),)}

    def build(self, c: Circuit, chosen: Wires, counter: Wires) -> None:
        for step, bit in zip(self.steps, chosen, strict=True):
            c.call(step, chosen=bit, counter=counter)
        c.x(*(counter[position] for position in ones_of(self.k)))
