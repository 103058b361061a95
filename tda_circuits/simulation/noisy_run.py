"""One run of the experiments on a noisy machine, and the distribution that it came from."""

from numbers import Real

import numpy as np
from numpy.typing import NDArray

from bloqs import ChebyshevFilter
from bloqs.circuits.moments import MomentShots
from bloqs.circuits.shots import Shots
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.methods.support.measured_bits import Bits
from tda_circuits.compiler.methods.support.moment_tally import parities_and_cliques
from tda_circuits.compiler.methods.support.shot_tally import successes_and_drops
from tda_circuits.compiler.run import Run
from tda_circuits.compiler.shot_results import ShotEstimate, decode_shots
from tda_circuits.devices.experiments import READOUT, jobs_of, native_job
from tda_circuits.errors import InputError
from tda_circuits.simulation.depolarising import noisy_outcomes
from tda_circuits.simulation.distribution import Distribution, Runner
from tda_circuits.simulation.moment_shots import sum_readings
from tda_circuits.simulation.readings import Readings
from tda_circuits.wording import Message


def check_noise(noise: object) -> None:
    """Raise an `InputError` unless this is a probability."""
    if isinstance(noise, bool) or not (isinstance(noise, Real) and 0 <= float(noise) <= 1):
        cause = Message("{--noise} is {noise!r}", noise=noise)
        raise InputError(cause, "give a probability from 0 to 1, such as 0.01.")


def noisy_run(
    compilation: Compilation, noise: float, random: np.random.Generator, max_memory: int
) -> tuple[ShotEstimate, Distribution]:
    """Draw every shot of a compilation that needs a circuit, and decode the measured bits.

    Returns:
        The estimate, and the distribution of those from runs that keep as many shots as this one.
    """
    jobs, run = jobs_of(compilation), compilation.runs[0]
    width = jobs[0].stage.shapes[READOUT][0]
    # Shots from one clique begin alike, so they run one after another.
    order = sorted(range(len(jobs)), key=lambda place: jobs[place].about.get("clique", []))
    found = noisy_outcomes([native_job(jobs[place]) for place in order], width, noise, max_memory)
    outcomes = np.array(found)[np.argsort(order)]
    counts = random.multinomial([job.repetitions for job in jobs], outcomes)
    estimate = decode_shots(compilation, [_by_bits(each, width) for each in counts])
    runner = _NoisyRunner(run, outcomes, counts, max_memory)
    readings = Readings(*run.method.simulate(run.circuit.estimation, runner))
    return estimate, Distribution(readings, None, ())


def _by_bits(values: NDArray[np.number], width: int) -> dict[Bits, float]:
    strings = np.flatnonzero(values).tolist()
    return {tuple(each >> bit & 1 for bit in range(width)): values[each].item() for each in strings}


class _NoisyRunner(Runner):
    """A `Runner` that runs no gates, but reads the outcomes that were found with noise.

    Args:
        run: The run.
        outcomes: For each job, the probability of each string.
        counts: For each job, how often each string came in the run that was drawn.
        max_memory: As for `Runner`.
    """

    def __init__(
        self, run: Run, outcomes: NDArray[np.float64], counts: NDArray[np.int64], max_memory: int
    ) -> None:
        super().__init__(run, True, max_memory)
        self._outcomes, self._counts = outcomes, counts

    def prepare_filter(self, filter_: ChebyshevFilter) -> None:
        """Do nothing, as the filter has run."""

    def shot_readings(self, shots: Shots) -> Readings:
        (width,) = shots.shot.shapes[READOUT]
        success, drop = successes_and_drops(self.run, _by_bits(self._outcomes[0], width))
        _, dropped = successes_and_drops(self.run, _by_bits(self._counts[0], width))
        return Readings.of_shots(max(shots.calls - int(dropped), 1), success / (1 - drop))

    def moment_readings(self, shots: MomentShots) -> Readings:
        strings, kept, chances = np.arange(1 << shots.graph.n, dtype=np.uint64), [], []
        for shot, outcomes, counts in zip(shots.shots, self._outcomes, self._counts, strict=True):
            is_kept, is_success = parities_and_cliques(shot, strings)
            kept.append(counts[is_kept].sum())
            chances.append(outcomes[is_success].sum() / outcomes[is_kept].sum())
        return sum_readings(self.run, shots.shots, np.array(kept), np.array(chances))
