"""The trace of a propagator at one length, with its standard error."""

import math
from dataclasses import dataclass

import numpy as np

from tda_circuits.classical.cliques.random_starts import Cliques
from tda_circuits.classical.sampling.batches import Batches
from tda_circuits.classical.sampling.closed_paths import Propagator, close_paths
from tda_circuits.errors import LimitError
from tda_circuits.wording import Message

# Starting cliques are the independent units, and a standard error needs a fair number of them.
MIN_STARTS = 128
MIN_PATHS, MAX_PATHS = 4, 4096  # Half paths on each side of one start.
MIN_SAMPLES = 2 * MIN_PATHS * MIN_STARTS
# Halves meet about once in (mean weight)² pairs, so a start's paths grow with that weight.
PATHS_PER_UNIT_WEIGHT = 8
PROBE_STARTS = 16
MAX_WEIGHT = 1e50  # Its fourth power, in the variance, still fits a double.
BATCH_COST = 0.02  # Nominal seconds.


@dataclass(frozen=True)
class Trace:
    """An estimate of a trace, given the clique count.

    Attributes:
        length: The propagator's time or power.
        value: The estimate.
        std_error: Its standard error.
        unsigned: The same estimate with every path's sign dropped.
        samples: The half paths behind it.
        sample_cost: The nominal seconds that one half path takes.
        is_starved: Whether so few paths closed that `std_error` itself is in doubt.
        pair_weight: The mean magnitude of the weight of two halves, whether or not they meet.
    """

    length: float
    value: float
    std_error: float
    unsigned: float
    samples: int
    sample_cost: float
    is_starved: bool
    pair_weight: float = 1.0

    @property
    def scale(self) -> float:
        """What errors are relative to. The Betti number is whole, so this is at least 1."""
        return max(self.value, 1.0)

    def ceiling(self, n_errors: float = 2) -> float:
        """Return an upper bound on the trace, at `n_errors` standard errors."""
        return max(self.value, 0.0) + n_errors * self.std_error

    def samples_for(self, std_error: float) -> float:
        """Predict the samples that would bring the standard error down to `std_error`."""
        ratio = min(self.std_error / std_error, 1e100)
        return self.samples * ratio**2


class TraceSampler:
    """Measures one trace, after a few trial paths have shown their weight and cost."""

    def __init__(
        self, propagator: Propagator, cliques: Cliques, length: float, batches: Batches
    ) -> None:
        self._propagator, self._cliques, self._length = propagator, cliques, length
        self._batches, rng = batches, batches.new_generator()
        starts, _ = cliques.draw(PROBE_STARTS, rng)
        left, right = propagator.sample_half_paths(starts, length, MIN_PATHS, rng)
        rows_per_path = max(1, (left.rows_read + right.rows_read) / (2 * MIN_PATHS * PROBE_STARTS))
        self._path_cost = rows_per_path * cliques.row_cost
        self._largest_weight(right.weights)
        for_meetings = PATHS_PER_UNIT_WEIGHT * float(np.abs(right.weights).mean())
        for_rare_cliques = self._cliques.draw_cost / self._path_cost
        for_prompt_interrupts = 10 * BATCH_COST / self._path_cost
        wanted = min(max(for_meetings, for_rare_cliques), for_prompt_interrupts, MAX_PATHS)
        self._wanted_paths = max(MIN_PATHS, round(wanted))

    @property
    def sample_cost(self) -> float:
        return self._path_cost + self._cliques.draw_cost / (2 * self._wanted_paths)

    def measure(self, samples: int, description: str) -> Trace:
        """Draw `samples` half paths, rounded up to a whole number of starts."""
        n_paths = max(MIN_PATHS, min(self._wanted_paths, samples // (2 * MIN_STARTS)))
        n_starts = max(MIN_STARTS, math.ceil(samples / (2 * n_paths)))
        n_batches = math.ceil(
            n_starts * (self._cliques.draw_cost + 2 * n_paths * self._path_cost) / BATCH_COST
        )
        batch_starts = max(1, n_starts // n_batches)
        n_batches = math.ceil(n_starts / batch_starts)
        n_starts = n_batches * batch_starts

        def run_batch(rng: np.random.Generator) -> tuple[np.ndarray, float]:
            starts, shares = self._cliques.draw(batch_starts, rng)
            left, right = self._propagator.sample_half_paths(starts, self._length, n_paths, rng)
            heaviest = self._largest_weight(left.weights) * self._largest_weight(right.weights)
            signed, unsigned = (shares * each for each in close_paths(left, right))
            pairs = np.abs(left.weights).mean(axis=1) @ np.abs(right.weights).mean(axis=1)
            sums = np.array([signed.sum(), np.square(signed).sum(), unsigned.sum(), pairs])
            return sums, heaviest * float(shares.max()) / left.ends.shape[1] ** 2

        means, heaviest_meeting = np.zeros(4), 0.0
        for sums, heaviest in self._batches.run(run_batch, n_batches, description):
            means += sums / n_starts
            heaviest_meeting = max(heaviest_meeting, heaviest / n_starts)
        mean, mean_square, mean_unsigned, pair_weight = map(float, means)

        # Starts are independent, so their spread includes all correlation within a chain. It cannot
        # show meetings too rare to have been seen; allow for one more, of the heaviest halves.
        variance = max(0.0, mean_square - mean**2) / (n_starts - 1) + heaviest_meeting**2
        count = self._cliques.count
        return Trace(
            length=self._length,
            value=count * mean,
            std_error=count * math.sqrt(variance),
            unsigned=count * mean_unsigned,
            samples=2 * n_paths * n_starts,
            sample_cost=self.sample_cost,
            is_starved=4 * heaviest_meeting > mean_unsigned,
            pair_weight=pair_weight,
        )

    @staticmethod
    def _largest_weight(weights: np.ndarray) -> float:
        largest = float(np.abs(weights).max())
        if not largest <= MAX_WEIGHT:
            raise LimitError(
                f"the sign problem swamps the signal: path weights pass {MAX_WEIGHT:.0e}",
                Message("lower {--time} or {--power}, or leave it out"),
            )
        return largest
