"""A simulated run of the very bloqs that are counted."""

import math
import secrets
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import signal

from bloqs.betti_circuit import RunSequence
from tda_circuits.classical import betti_number, laplacian_spectrum
from tda_circuits.compiler.decoder import Decoder
from tda_circuits.compiler.pipeline import Compilation
from tda_circuits.compiler.run import count_up_to
from tda_circuits.errors import InputError, LimitError
from tda_circuits.proofs.checks.estimation import prove_sequence
from tda_circuits.resources.notes import notes_on
from tda_circuits.simulation import capacity
from tda_circuits.simulation.distribution import Array, Distribution, distribution_of
from tda_circuits.simulation.result import Simulation

_STEPS_A_TOLERANCE = 2048
# An estimate more steps than this from its run's median is counted at that distance.
_REACH = 1 << 19
_MOST_PAIRS, _FEWEST_COUNTS = 1 << 24, 256
_DUST = 1e-15


def simulate(
    compilation: Compilation, seed: int | None, gates: bool, max_memory: int
) -> Simulation:
    if seed is not None and not (isinstance(seed, int | np.integer) and seed >= 0):
        raise InputError(f"--seed is {seed!r}; give a whole number, 0 or more.")
    seed = secrets.randbelow(10**6) if seed is None else int(seed)
    for each in compilation.runs:
        capacity.check(each, gates, max_memory)
    if isinstance(sequence := compilation.circuit, RunSequence):
        prove_sequence(sequence, [each.circuit for each in compilation.runs])
    least, exact = _truth(compilation)
    terms = [
        (term.sign, term.run.decoder, distribution_of(term.run, gates, max_memory))
        for term in compilation.terms
        if term.run
    ]

    random, estimate = np.random.default_rng(seed), float(compilation.classical_part)
    count_angle = None
    for sign, decoder, distribution in terms:
        count_angle = distribution.counting.draw(random) if distribution.counting else None
        estimate += sign * float(decoder.betti(distribution.estimation.draw(random), count_angle))

    run, tolerance, counted = compilation.run, compilation.tolerance, None
    accepted = (least - float(tolerance.at(least)), exact + float(tolerance.at(exact)))
    if run:
        ((_, decoder, distribution),) = terms
        success = _probability_within(accepted, decoder, distribution)
        angles, weights = distribution.estimation
        estimates, which = np.unique(decoder.betti(angles, count_angle), return_inverse=True)
        probabilities = np.bincount(which, weights).astype(np.float64)
        counted = None if count_angle is None else decoder.clique_count(count_angle)
    else:
        room = float(tolerance.at(exact))
        estimates, probabilities = sum_of(terms, compilation.classical_part, room)
        success = float(probabilities[np.abs(estimates - exact) <= room * bool(terms)].sum())
    # A sum of terms can come out below zero, which no Betti number is.
    low, high = tolerance.interval(estimate) if terms else (estimate, estimate)
    return Simulation(
        vertices=compilation.graph.n_vertices,
        edges=compilation.graph.n_edges,
        dim=compilation.facts.dim,
        recipe=compilation.options.recipe,
        seed=seed,
        estimate=estimate,
        interval=(low, max(low, high)),
        confidence=1 - compilation.options.failure if terms else 1.0,
        exact=exact,
        accepted=accepted if terms and not tolerance.rounded else (exact, exact),
        success_probability=min(success, 1),
        counted_cliques=counted,
        shortcuts=tuple(dict.fromkeys(name for *_, each in terms for name in each.shortcuts)),
        notes=notes_on(compilation),
        estimates=estimates,
        probabilities=probabilities,
        count_range=(least, exact) if run and run.count_range else None,
        guaranteed_range=run.plan.guaranteed_range if run else None,
    )


def _truth(compilation: Compilation) -> tuple[int, int]:
    """The least and the largest right answer, which differ only under a cut-off.

    A promise sizes the circuit, and some tolerances need no Betti number, but this judges the run.
    """
    graph, facts, run = compilation.pair.later, compilation.facts, compilation.run
    try:
        if run and run.count_range:
            least, most = run.count_range
            if most is not None:
                return least, most
            spectrum = laplacian_spectrum(graph, facts.dim, compilation.limits)
            least, most = (count_up_to(spectrum, x) for x in (run.plan.passband, run.plan.stopband))
            return least, most
        betti = facts.betti
        if {"given", "skipped"} & {facts.betti_source, facts.cliques_source}:
            betti = betti_number(graph, facts.dim, compilation.limits)
        return betti, betti
    except LimitError as error:
        raise LimitError(
            f"The run has nothing to be judged by: {error.message.rstrip('.')}. Simulate a smaller "
            "graph, or check the stages with `verify`."
        ) from None


def _probability_within(
    ends: tuple[float, float], decoder: Decoder, distribution: Distribution
) -> float:
    """The probability that the estimate lies between the ends before any rounding."""
    angles, probabilities = distribution.estimation
    count_angles, count_probabilities = distribution.counting or (None, np.ones(1))
    # For each count, the estimate rises with the angle: the accepted readings are one stretch.
    scales = np.atleast_1d(decoder.scale(count_angles))
    sines, below = np.sin(angles) ** 2, np.append(0, np.cumsum(probabilities))
    first = np.searchsorted(sines, (ends[0] - decoder.offset) / scales, side="left")
    last = np.searchsorted(sines, (ends[1] - decoder.offset) / scales, side="right")
    return float(count_probabilities @ (below[last] - below[first]))


def sum_of(
    terms: Sequence[tuple[int, Decoder, Distribution]], constant: int, tolerance: float
) -> tuple[Array, Array]:
    """Each value of the sum, rising, and its probability. Unrounded terms go on a fine grid."""
    is_whole = all(decoder.rounded for _, decoder, _ in terms)
    # A power of two keeps the whole numbers on the grid.
    step = 1.0 if is_whole else min(2.0 ** math.floor(math.log2(tolerance / _STEPS_A_TOLERANCE)), 1)
    start, total = constant / step, np.ones(1)
    for sign, decoder, distribution in terms:
        angles, probabilities = distribution.estimation
        count = distribution.counting.median if distribution.counting else None
        first = np.rint(sign * decoder.betti(distribution.estimation.median, count) / step) - _REACH
        binned = np.zeros(2 * _REACH + 1)
        for count, weight in _counts(distribution):
            places = np.rint(sign * decoder.betti(angles, count) / step) - first
            np.add.at(binned, places.clip(0, 2 * _REACH).astype(int), weight * probabilities)
        low, high = np.flatnonzero(binned)[[0, -1]]
        start, total = start + first + low, signal.convolve(total, binned[low : high + 1])
    places = np.flatnonzero(total > _DUST)
    return (start + places) * step, total[places]


def _counts(distribution: Distribution) -> Iterator[tuple[float | None, float]]:
    """Each reading of the count and its probability. Where they are many, neighbours merge."""
    if not distribution.counting:
        yield None, 1.0
        return
    angles, probabilities = distribution.counting
    most = max(_MOST_PAIRS // len(distribution.estimation.angles), _FEWEST_COUNTS)
    # The groups are lightest in the tails, where the failures are.
    groups = (np.arccos(1 - 2 * np.cumsum(probabilities).clip(0, 1)) / math.pi * most).astype(int)
    weights = np.bincount(groups, probabilities)
    moments = np.bincount(groups, probabilities * angles)
    yield from ((moments[at] / weights[at], weights[at]) for at in np.flatnonzero(weights))
