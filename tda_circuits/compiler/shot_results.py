"""Decodes the results of many shots into an estimate, with its interval and its notes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, get_args

import numpy as np

from tda_circuits.classical.holes.named import MeasuredWeight
from tda_circuits.classical.promises import BrokenPromise, words_on
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.methods.support.measured_bits import BitOrder, InOrder, is_list_of_shots
from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.graphs import Subdivided
from tda_circuits.wording import worded


@dataclass(frozen=True)
class ShotEstimate:
    """A Betti number from shots.

    Attributes:
        estimate: The estimate, which is rounded to a whole number under `exact`.
        interval: A range that holds the true value with probability `confidence`, on a machine with
            no noise, for any number of shots. It allows for sampling error and the filter's leak
            alone. With no success at all, its upper end is not rounded under `exact`.
        confidence: One minus the failure probability that the circuit was compiled for.
        shots: The number of shots in the results.
        successes: How many of them succeeded.
        dropped: How many had a parity that only an error can give, and were left out.
        noise_only: The estimate that a machine would give if every bit were a fair coin.
        notes: Sentences that qualify the estimate.
        weights: Where the holes are: each clique's harmonic weight with its error, the heaviest
            first. It is empty for a persistent Betti number.
        broken_promises: The promises that are known to be false. If there are any, the interval has
            no guarantee, and the first of the `notes` says so.
    """

    estimate: float
    interval: tuple[float, float]
    confidence: float
    shots: int
    successes: int
    dropped: int = 0
    noise_only: float = 0.0
    notes: tuple[str, ...] = ()
    weights: tuple[MeasuredWeight, ...] = field(default=(), repr=False)
    broken_promises: tuple[BrokenPromise, ...] = ()

    @property
    def warning(self) -> str | None:
        """A sentence to say that pure noise gives a value in the interval, or else None."""
        return noise_warning(self.noise_only, self.interval) if self.shots else None

    def __str__(self) -> str:
        low, high = self.interval
        sure = "" if self.broken_promises else f"{100 * self.confidence:.10g}% "
        gist = (
            f"Estimate {self.estimate:.5g}, with the {sure}interval "
            f"{low:.5g} to {high:.5g}, from {self.shots:,} shots. Pure noise gives "
            f"{self.noise_only:.5g}."
        )
        first = int(bool(self.broken_promises))
        return "\n".join([*self.notes[:first], gist, *self.notes[first:]])


def decode_shots(
    compilation: Compilation, results: Any, bit_order: BitOrder | None = None
) -> ShotEstimate:
    """Decode the results of many shots.

    Args:
        compilation: The circuits that were run.
        results: One circuit's result, or a list with one for each circuit.
        bit_order: Where bit 0 stands in plain strings and tuples, if the user has said so.

    Raises:
        InputError: There is no circuit, its method has no shots, or these are not their results.
    """
    if bit_order not in (None, *get_args(BitOrder)):
        raise InputError(
            f"`bit_order` is {bit_order!r}", 'say where bit 0 stands, which is "first" or "last".'
        )
    # Qiskit's list of results is no `Sequence`.
    is_list = isinstance(results, Sequence) or type(results).__name__ == "PrimitiveResult"
    is_one = isinstance(results, str) or is_list_of_shots(results)
    given = list(results) if is_list and not is_one else [results]
    if bit_order:
        given = [InOrder(result, bit_order) for result in given]
    if given:
        compilation.required_circuit()
    terms = [(term.sign, term.run) for term in compilation.terms if term.run]
    wanted = [len(run.method.jobs(run)) or 1 for _, run in terms]
    if len(given) != sum(wanted):
        raise InputError(
            f"Give one result for each of the {sum(wanted):,} circuits, in a list and in their "
            f"order, and not {len(given):,}."
        )
    known, remaining = float(compilation.classical_part), iter(given)
    if not terms:
        note = f"{compilation.why_no_circuit} No circuit was run."
        return ShotEstimate(known, (known, known), 1.0, 0, 0, 0, known, (note,))
    ends, noise_only, counts = np.full(3, known), known, np.zeros(3, dtype=object)
    for (sign, run), count in zip(terms, wanted, strict=True):
        tally = run.method.decode_shots(run, list(islice(remaining, count)))
        # A term that is subtracted lowers the sum most where it is largest.
        ends += sign * np.array(tally.ends[::sign])
        noise_only += sign * tally.noise_only
        counts += [tally.shots, tally.successes, tally.dropped]
    (low, estimate, high), (shots, successes, dropped) = ends.tolist(), counts.tolist()
    interval, confidence = (max(low, 0.0), max(high, 0.0)), 1 - compilation.options.failure
    if not successes and interval[0] == interval[1]:
        # The interval lay wholly past what is possible, so these shots rule nothing out.
        interval = 0.0, float(max(compilation.facts.cliques, interval[1], 1))
    broken = compilation.broken_promises
    notes = [
        broken and worded(words_on(broken, "So this estimate has no guarantee.")),
        "The interval is for sampling error alone. It allows for no noise in the machine.",
        dropped and f"{dropped:,} of the {shots:,} shots had the wrong parity, and were dropped.",
        noise_warning(noise_only, interval),
        weights_note(compilation),
    ]
    said = tuple(note for note in notes if isinstance(note, str))
    weights = tally.weights if compilation.run else ()
    return ShotEstimate(
        estimate, interval, confidence, shots, successes, dropped, noise_only, said, weights, broken
    )


def weights_note(compilation: Compilation) -> str | None:
    """Say how the measured weights differ from the input's harmonic weights, if they do."""
    if not (run := compilation.run):
        return None
    differences = {
        "are those of the subdivided complex": any(
            isinstance(note, Subdivided) for note in compilation.graph.notes
        ),
        "are those of the reduced graph": compilation.options.reduce,
        "are for a Laplacian that weights the vertices by degree": run.plan.weights != "equal",
        "take in a part of each eigenvector below the cut-off": run.count_range is not None,
    }
    found = [words for words, holds in differences.items() if holds]
    return f"The harmonic weights {', and '.join(found)}." if found else None


def noise_warning(noise_only: float, interval: tuple[float, float]) -> str | None:
    """Say that pure noise gives a value in the interval, if it does."""
    if not interval[0] <= noise_only <= interval[1]:
        return None
    return (
        f"Pure noise would give {noise_only:.5g}, which lies in the interval. So this run does not "
        "show that a machine works."
    )
