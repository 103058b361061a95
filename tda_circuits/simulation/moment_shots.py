"""The distribution of an estimation by moments, from the gates of its shots."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import fft, stats

from bloqs.circuits.moments import MomentShot, MomentShots
from bloqs.core.circuit import Op
from bloqs.core.stage import ops_of
from bloqs.variants.moments.step import MomentStep
from tda_circuits.compiler.decoder import angle_of
from tda_circuits.compiler.methods.support.moment_sizing import coefficients_of, squared_ranges
from tda_circuits.compiler.methods.support.moment_tally import parities_and_cliques
from tda_circuits.compiler.run import Run
from tda_circuits.errors import LimitError
from tda_circuits.output import progress
from tda_circuits.simulation.readings import Readings
from tda_circuits.simulation.recurrence import Array
from tda_circuits.sparse import Lowering, SparseState
from tda_circuits.verification.techniques.machine import Excerpt
from tda_circuits.wording import Message

# The most circuits × vertices × basis states, which is several minutes.
_MOST_WORK = 3e10
_BYTES_A_STATE = 100
# The sum's distribution lies on a grid of this size, which reaches this many of Hoeffding's
# standard deviations either way. What lies beyond has a probability below 1e-21.
_GRID, _DEVIATIONS = 1 << 14, 10
_DUST = 1e-15


def check_capacity(shots: MomentShots, max_memory: int) -> None:
    """Refuse shots that are too large to run. Each may spread over all 2^n sets of n vertices."""
    n, circuits = shots.graph.n, len(shots.cliques) * len(shots.repetitions)
    work = f"Simulating {circuits:,} circuits of 2^{n} basis states"
    if circuits * n << n > _MOST_WORK:
        raise LimitError(
            f"{work} would take too long",
            Message("use {--estimation amplitude}, which is the default, or try {--reduce}."),
        )
    if (needed := _BYTES_A_STATE << n) > max_memory:
        raise LimitError(f"{work} needs {needed:,} bytes", Message("raise {--max-memory}."))


def moment_chances(shots: MomentShots, lowering: Lowering, max_memory: int) -> Array:
    """Run every shot's gates, and give the chance that each succeeds."""
    every = shots.shots
    with progress.task("Running circuits", len(every)) as advance:
        by_clique = []
        for place in range(len(shots.cliques)):
            own = every[place :: len(shots.cliques)]
            by_clique.append(list(_chances(own, lowering, max_memory)))
            advance(len(own))
    return np.transpose(by_clique).ravel()


def _chances(shots: list[MomentShot], lowering: Lowering, max_memory: int) -> Iterator[float]:
    """Yield each shot's chance of success, going on from the shot before where it can."""
    n, qubits = shots[0].graph.n, max(lowering.gates(shot).n_qubits for shot in shots)
    state, done = SparseState.zero(qubits, max_memory), list[Op]()
    for shot in shots:
        ops = list(_with_steps_opened(shot))
        if ops[: len(done)] != done:
            state, done = SparseState.zero(qubits, max_memory), []
        state.apply(lowering.gates(Excerpt(n, tuple(ops[len(done) :]))))
        done = ops
        strings = state.bits(range(n)) @ (1 << np.arange(n, dtype=np.uint64))
        _, is_success = parities_and_cliques(shot, strings)
        yield float(np.linalg.norm(state.amplitudes[is_success]) ** 2)


def _with_steps_opened(shot: MomentShot) -> Iterator[Op]:
    """Yield a shot's gates with each step split up, so that a shot begins the next longer one."""
    for gate, wires in ops_of(shot):
        if isinstance(gate, MomentStep):
            yield from ((part, tuple(wires[each] for each in own)) for part, own in ops_of(gate))
        else:
            yield gate, wires


def sum_readings(
    run: Run, shots: list[MomentShot], kept: NDArray[np.int64], chances: Array
) -> Readings:
    """Give the distribution of the weighted sum of the measured moments, on a fine grid.

    Args:
        run: The run, whose decoder turns each angle of the result into an estimate.
        shots: Its different shots.
        kept: How many runs of each are summed.
        chances: The chance that one of those succeeds.
    """
    all_coefficients, cliques = coefficients_of(run.sizing), run.facts.cliques
    is_run = kept > 0
    coefficients = all_coefficients[[shot.steps for shot in shots]][is_run]
    kept, chances = kept[is_run], chances[is_run].clip(0, 1)
    mean = cliques * all_coefficients[0] + coefficients @ (2 * chances - 1)
    step = _DEVIATIONS * math.sqrt(squared_ranges(coefficients, kept)) / _GRID
    transform = np.ones(_GRID // 2 + 1, dtype=complex)
    for coefficient, times, chance in zip(coefficients, kept, chances, strict=True):
        reach = _DEVIATIONS * math.sqrt(times) / 2
        hits = np.arange(
            max(int(times * chance - reach), 0), min(times * chance + reach, times) + 1
        )
        places = 2 * coefficient * (hits / times - chance) / step
        transform *= fft.rfft(_on_the_grid(places, stats.binom.pmf(hits, times, chance)))
    probabilities = fft.fftshift(fft.irfft(transform))
    places = np.flatnonzero(probabilities > _DUST)
    kernels = (mean + step * (places - _GRID // 2)).clip(0, cliques)
    angles = angle_of(kernels / run.decoder.scale())
    return Readings(angles, probabilities[places] / probabilities[places].sum())


def _on_the_grid(places: Array, probabilities: Array) -> Array:
    """Split each probability between its two neighbours on a circular grid, keeping the mean."""
    below = np.floor(places)
    lower, upper_share = below.astype(np.int64) % _GRID, places - below
    at_lower = np.bincount(lower, probabilities * (1 - upper_share), _GRID)
    at_upper = np.bincount((lower + 1) % _GRID, probabilities * upper_share, _GRID)
    return np.add(at_lower, at_upper, dtype=np.float64)
