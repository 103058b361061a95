"""Simulates one run of a compiled circuit, with the same gates that are counted."""

import secrets

import numpy as np

from bloqs.circuits.betti_circuit import RunSequence
from tda_circuits.classical import betti_number, laplacian_spectrum
from tda_circuits.classical.holes.named import MeasuredWeight
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.decoder import Decoder
from tda_circuits.compiler.options import check_seed
from tda_circuits.compiler.run import count_up_to
from tda_circuits.compiler.shot_results import noise_warning, weights_note
from tda_circuits.devices.experiments import jobs_of
from tda_circuits.errors import LimitError
from tda_circuits.resources.notes import notes_on
from tda_circuits.simulation import capacity
from tda_circuits.simulation.distribution import MOST_WEIGHED_CLIQUES, Distribution, distribution_of
from tda_circuits.simulation.noisy_run import check_noise, noisy_run
from tda_circuits.simulation.result import Simulation
from tda_circuits.simulation.sums import sum_of
from tda_circuits.verification.checks.estimation import prove_sequence
from tda_circuits.wording import Message

_TOO_MANY_TO_WEIGH = (
    f"The harmonic weights are simulated for up to {MOST_WEIGHED_CLIQUES:,} cliques. The command "
    "`holes` computes them classically."
)


def simulate(
    compilation: Compilation, seed: int | None, gates: bool, max_memory: int, noise: float | None
) -> Simulation:
    """Draw one run from the distribution that the gates give, and judge it by the exact answer."""
    if seed is not None:
        check_seed(seed)
    seed = secrets.randbelow(10**6) if seed is None else int(seed)
    max_memory = capacity.checked_memory(max_memory)
    if noise is None:
        for each in compilation.runs:
            capacity.check(each, gates, max_memory)
    else:
        check_noise(noise)
        jobs_of(compilation)
    if isinstance(sequence := compilation.circuit, RunSequence):
        prove_sequence(sequence, [each.circuit for each in compilation.runs])
    least, exact = _truth(compilation)
    broken = compilation.promises_broken_within(compilation.limits)
    random, estimate = np.random.default_rng(seed), float(compilation.classical_part)
    count_angle = measured = None
    weights: tuple[MeasuredWeight, ...] | None = None
    if noise is not None and compilation.runs:
        measured, distribution = noisy_run(compilation, noise, random, max_memory)
        terms, estimate = [(1, compilation.runs[0].decoder, distribution)], measured.estimate
        weights = measured.weights
    else:
        terms = [
            (term.sign, term.run.decoder, distribution_of(term.run, gates, max_memory))
            for term in compilation.terms
            if term.run
        ]
        for sign, decoder, distribution in terms:
            if distribution.draw:
                tally = distribution.draw(random)
                estimate, weights = estimate + sign * tally.ends[1], tally.weights
                continue
            count_angle = distribution.counting.draw(random) if distribution.counting else None
            angle = distribution.estimation.draw(random)
            estimate += sign * float(decoder.betti(angle, count_angle))

    run, tolerance, counted = compilation.run, compilation.tolerance, None
    accepted = (least - float(tolerance.at(least)), exact + float(tolerance.at(exact)))
    if run:
        ((_, decoder, distribution),) = terms
        success = _probability_within(accepted, decoder, distribution)
        angles, chances = distribution.estimation
        estimates, which = np.unique(decoder.betti(angles, count_angle), return_inverse=True)
        probabilities = np.bincount(which, chances).astype(np.float64)
        counted = None if count_angle is None else decoder.clique_count(count_angle)
    else:
        room = float(tolerance.at(exact))
        estimates, probabilities = sum_of(terms, compilation.classical_part, room)
        success = float(probabilities[np.abs(estimates - exact) <= room * bool(terms)].sum())
    # A sum of terms can come out below zero, which no Betti number is.
    low, high = tolerance.interval(estimate) if terms else (estimate, estimate)
    interval = measured.interval if measured else (low, max(low, high))
    noise_only = run.method.noise_only(run) if run else None
    if noise_only is not None and tolerance.rounded:
        noise_only = float(round(noise_only))
    notes = [*notes_on(compilation, broken), *(measured.notes if measured else ())]
    if noise_only is not None and not measured:
        notes += filter(None, [noise_warning(noise_only, interval)])
        notes += filter(
            None, [_TOO_MANY_TO_WEIGH if weights is None else weights_note(compilation)]
        )
    return Simulation(
        vertices=compilation.graph.n_vertices,
        edges=compilation.graph.n_edges,
        dim=compilation.facts.dim,
        recipe=compilation.options.recipe,
        seed=seed,
        estimate=estimate,
        interval=interval,
        confidence=0.0 if broken else 1 - compilation.options.failure if terms else 1.0,
        exact=exact,
        accepted=accepted if terms and not tolerance.rounded else (exact, exact),
        success_probability=min(success, 1),
        counted_cliques=counted,
        shortcuts=tuple(dict.fromkeys(name for *_, each in terms for name in each.shortcuts)),
        notes=tuple(notes),
        estimates=estimates,
        probabilities=probabilities,
        count_range=(least, exact) if run and run.count_range else None,
        guaranteed_range=run.plan.guaranteed_range if run and not (noise or broken) else None,
        noise=None if noise is None else float(noise),
        noise_only=noise_only,
        dropped=measured.dropped if measured else 0,
        weights=weights,
        broken_promises=broken,
        provenance=compilation.provenance("simulate", seed=seed, gates=gates or None, noise=noise),
    )


def _truth(compilation: Compilation) -> tuple[int, int]:
    """Compute the least and the largest right answer, which differ only under a cut-off.

    The circuit may have been sized by a promise, or with no Betti number at all. The run is still
    judged by the true value.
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
        cause = Message("The run has nothing to be judged by: {why}", why=error.words)
        remark = "Simulate a smaller graph, or check the stages with `verify`."
        raise LimitError(cause).changed(remark=remark) from None


def _probability_within(
    ends: tuple[float, float], decoder: Decoder, distribution: Distribution
) -> float:
    """Find the probability that the estimate, before any rounding, lies between the ends."""
    angles, probabilities = distribution.estimation
    count_angles, count_probabilities = distribution.counting or (None, np.ones(1))
    # For each count, the estimate rises with the angle: the accepted readings are one stretch.
    scales = np.atleast_1d(decoder.scale(count_angles))
    sines, below = np.sin(angles) ** 2, np.append(0, np.cumsum(probabilities))
    first = np.searchsorted(sines, (ends[0] - decoder.offset) / scales, side="left")
    last = np.searchsorted(sines, (ends[1] - decoder.offset) / scales, side="right")
    return float(count_probabilities @ (below[last] - below[first]))
