"""The estimate that `decode_shots` returns, summed over the runs of a compilation."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from tda_circuits.compiler.compilation import Compilation
from tda_circuits.errors import InputError


@dataclass(frozen=True)
class ShotEstimate:
    """A Betti number from shots.

    Attributes:
        estimate: The estimate, which is rounded to a whole number under `exact`.
        interval: Holds the true value with probability `confidence`, on a machine with no noise,
            for any number of shots. It is exact for the binomial, and allows for the filter's leak.
        confidence: One less the failure probability that the circuit was compiled for.
        shots: The number of shots in the results.
        successes: How many of them succeeded.
    """

    estimate: float
    interval: tuple[float, float]
    confidence: float
    shots: int
    successes: int


def decode_shots(compilation: Compilation, results: object) -> ShotEstimate:
    """Decode the results of many shots.

    Args:
        compilation: The circuits that were run.
        results: One run's result, or a list with one for each run of a persistent Betti number.

    Raises:
        InputError: There is no circuit, its method has no shots, or these are not their results.
    """
    compilation.required_circuit()
    terms = [(term.sign, term.run) for term in compilation.terms if term.run]
    given = results if isinstance(results, Sequence) else [results]
    wanted = [run.method.result_count(run) for _, run in terms]
    if len(given) != sum(wanted):
        raise InputError(f"Give one result for each of the {sum(wanted)} runs, in a list.")
    ends, shots, successes = np.full(3, float(compilation.classical_part)), 0, 0
    remaining = iter(given)
    for (sign, run), count in zip(terms, wanted, strict=True):
        tally = run.method.decode_shots(run, list(islice(remaining, count)))
        # A term that is subtracted lowers the sum most where it is largest.
        ends += sign * tally.ends[::sign]
        shots, successes = shots + tally.shots, successes + tally.successes
    low, estimate, high = ends.tolist()
    interval = max(low, 0), max(high, 0)
    return ShotEstimate(estimate, interval, 1 - compilation.options.failure, shots, successes)
