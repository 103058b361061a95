"""The distribution of a phase estimation's readings."""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import fft

from bloqs.parts.kaiser_window import KaiserWindow
from tda_circuits.compiler.decoder import angle_of
from tda_circuits.simulation.recurrence import Array
from tda_circuits.verification.evidence import require_close
from tda_circuits.verification.techniques.states import state_of

# Counts of successes go this many standard deviations either way, in at most so many groups.
_DEVIATIONS, _MOST_GROUPS = 10, 1 << 20


class Readings(NamedTuple):
    """Each angle that an estimation can read, rising, and its probability."""

    angles: Array
    probabilities: Array

    @classmethod
    def of_readout(cls, probabilities: Array) -> Self:
        """Make them from the probability of each value of the readout register.

        A value and its negative read the same angle.
        """
        half = len(probabilities) // 2
        folded = probabilities[: half + 1].copy()
        folded[1:half] += probabilities[:half:-1]
        return cls._of_folded(folded)

    @classmethod
    def _of_folded(cls, folded: Array) -> Self:
        folded /= folded.sum()
        return cls(np.linspace(0, math.pi / 2, len(folded)), folded)

    @classmethod
    def of_shots(cls, shots: int, chance: float) -> Self:
        """Make the readings of repeated shots, each of which succeeds with this chance.

        The squared sine of a reading is the share of the shots that succeed.
        """
        from scipy import stats  # It takes half a second to import, which most runs are spared.

        binomial = stats.binom(shots, min(chance, 1))
        reach = _DEVIATIONS * (binomial.std() + _DEVIATIONS)
        least, most = max(int(binomial.mean() - reach), 0), min(int(binomial.mean() + reach), shots)
        group = (most - least) // _MOST_GROUPS + 1
        ends = np.arange(least - 1, most + group, group)
        probabilities = np.diff(binomial.cdf(ends)).clip(0)
        middles = ends[1:] - (group - 1) / 2
        return cls(angle_of(middles / shots), probabilities / probabilities.sum())

    @classmethod
    def of_phase_estimation(cls, window: KaiserWindow, overlaps: Array) -> Self:
        """Make the readings of a phase estimation, from its window's gates and its overlaps.

        `overlaps` holds <ψ|G^j|ψ> for the Grover step G and the prepared state ψ, for each j from 0
        to 2 `window.steps` + 1.
        """
        by_sign = state_of(window).reshape(2, -1)
        require_close(by_sign[:, window.steps + 1 :], 0, "the window past its last power")
        forth, back = by_sign[:, : window.steps + 1]
        by_power = np.append(back[::-1], forth)
        spectrum = fft.fft(by_power, fft.next_fast_len(2 * len(by_power)))
        lags = fft.ifft(np.abs(spectrum) ** 2)[: len(by_power)] * overlaps
        # The imaginary parts cancel between a value and its negative.
        folded = 2 * fft.rfft(lags.real, 1 << window.phase_bits).real - lags[0].real
        folded[1:-1] *= 2
        return cls._of_folded(folded.clip(0, out=folded))

    @property
    def median(self) -> float:
        return float(self.angles[np.searchsorted(np.cumsum(self.probabilities), 0.5)])

    def draw(self, random: np.random.Generator) -> float:
        return float(random.choice(self.angles, p=self.probabilities))
