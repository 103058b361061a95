"""The bloqs that a sizing calls for, from which a method builds its main estimation."""

import functools
import math

import numpy as np

from bloqs.circuits.amplification import AmplifiedCliques
from bloqs.parts.kaiser_window import KaiserWindow
from bloqs.parts.real_state import RealState
from bloqs.stages.chebyshev_filter import ChebyshevFilter, chebyshev_weights
from bloqs.stages.phase_estimation import AmplitudeEstimation
from tda_circuits.compiler.sizing import FilterSize, Sizing
from tda_circuits.compiler.target import Target
from tda_circuits.errors import LimitError


class Parts:
    """Makes the stages of one sizing.

    Attributes:
        sizing: The numbers that size them.
        target: What they must achieve.
        cliques: The amplified sample.
    """

    def __init__(self, sizing: Sizing, target: Target) -> None:
        self.sizing, self.target = sizing, target
        sampler, lean = sizing.choice.sampler, sizing.choice.lean
        self.cliques = AmplifiedCliques(
            sampler.filled(), sampler.test, sizing.rounds, sizing.damping, lean
        )

    def counting(self) -> AmplitudeEstimation | None:
        """Make the estimation that counts the cliques, if the circuit is to count them."""
        sizing = self.sizing
        if sizing.count_angle_error is None:
            return None
        failure, alpha = sizing.failures["counting"], self.target.kaiser_alpha
        window = KaiserWindow.shortest(sizing.count_angle_error, failure, alpha=alpha)
        one_sample = AmplifiedCliques(self.cliques.preparation, self.cliques.test, rounds=0)
        return AmplitudeEstimation(one_sample, window, lean=sizing.choice.lean)

    def filter(self) -> ChebyshevFilter:
        """Make the filter, of a sizing that has one."""
        assert self.sizing.filter
        return ChebyshevFilter(self.sizing.choice.walk, _weight_state(self.sizing.filter))

    def window(self) -> KaiserWindow:
        """Make the shortest window with which the main estimation keeps to its budget."""
        sizing = self.sizing
        sides = sizing.budget.sides(self.target, self.target.kernels)
        failure, alpha = sizing.failures["estimation"], self.target.kaiser_alpha
        return KaiserWindow.shortest(sizing.angle_error, failure, sides, alpha=alpha)


@functools.lru_cache(16)
def _weight_state(size: FilterSize) -> RealState:
    """Make the state of a filter's weights, with the fewest bits that keep to its `rounding`."""
    ideal = chebyshev_weights(size.length, size.edge)
    for bits in range(max(3, int(math.log2(1 / size.rounding))), 56):
        state = RealState.from_amplitudes(np.sqrt(ideal), bits)
        if np.abs(state.amplitudes**2 - ideal).sum() <= size.rounding:
            return state
    raise LimitError(
        "The filter's weights would need more digits than double precision has",
        "give a larger tolerance.",
    )
