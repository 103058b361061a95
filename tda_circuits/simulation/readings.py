"""The angles that an estimation can read, and their probabilities."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal, stats

from tda_circuits.compiler.decoder import angle_of

Array = NDArray[np.float64]

# Counts of successes go this many standard deviations either way, in at most so many groups.
_DEVIATIONS, _MOST_GROUPS = 10, 1 << 20


class Readings(NamedTuple):
    """Each angle that an estimation can read, rising, and its probability."""

    angles: Array
    probabilities: Array

    @classmethod
    def of_readout(cls, probabilities: Array) -> Self:
        """From the probability of each value of the register; a value and its negative are one."""
        half = len(probabilities) // 2
        folded = probabilities[: half + 1].copy()
        folded[1:half] += probabilities[:half:-1]
        return cls(np.linspace(0, math.pi / 2, half + 1), folded / folded.sum())

    @classmethod
    def of_shots(cls, shots: int, chance: float) -> Self:
        """The angle whose squared sine is the share of the shots that succeed."""
        binomial = stats.binom(shots, min(chance, 1))
        reach = _DEVIATIONS * (binomial.std() + _DEVIATIONS)
        least, most = max(int(binomial.mean() - reach), 0), min(int(binomial.mean() + reach), shots)
        group = (most - least) // _MOST_GROUPS + 1
        ends = np.arange(least - 1, most + group, group)
        probabilities = np.diff(binomial.cdf(ends)).clip(0)
        middles = ends[1:] - (group - 1) / 2
        return cls(angle_of(middles / shots), probabilities / probabilities.sum())

    @classmethod
    def of_search(cls, turns: Array, weights: Array, window: NDArray, phase_bits: int) -> Self:
        """Phase estimation of G = (2|ψ><ψ| - 1) D on ψ, with these amplitudes of successive powers.

        D has the eigenvalues exp(±i turns), and ψ has half of each of `weights` on either sign.
        The two halves stay conjugate, so only one is followed.
        """
        start, eigenvalues = np.sqrt(weights), np.exp(1j * turns)
        state, overlaps = start.astype(complex), np.ones(len(window))
        for power in range(1, len(window)):
            state *= eigenvalues
            overlaps[power] = start @ state.real
            state = 2 * overlaps[power] * start - state
        lags = signal.correlate(window, window)[len(window) - 1 :] * overlaps
        return cls.of_readout((2 * fft.fft(lags, 1 << phase_bits).real - lags[0].real).clip(0))

    @property
    def median(self) -> float:
        return float(self.angles[np.searchsorted(np.cumsum(self.probabilities), 0.5)])

    def draw(self, random: np.random.Generator) -> float:
        return float(random.choice(self.angles, p=self.probabilities))
