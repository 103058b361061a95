"""Turns the measured bits of estimation by moments into a Betti number."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np
import scipy
from numpy.typing import NDArray

from bloqs.circuits.moments import MomentShot, MomentShots
from bloqs.graph import mask_of
from tda_circuits.classical.complexes import decompose
from tda_circuits.classical.holes.named import MeasuredWeight
from tda_circuits.classical.homology.assurance import Assurance
from tda_circuits.compiler.budget import Array
from tda_circuits.compiler.methods.base import Tally
from tda_circuits.compiler.methods.support.bit_order import Verdict, Verdicts, check_bit_order
from tda_circuits.compiler.methods.support.clique_weights import measured_weights
from tda_circuits.compiler.methods.support.measured_bits import Bits, counts_of
from tda_circuits.compiler.methods.support.moment_sizing import coefficients_of, squared_ranges
from tda_circuits.compiler.methods.support.sign_fitting import are_cliques
from tda_circuits.errors import InputError
from tda_circuits.graphs.limits import DEFAULT_LIMITS

if TYPE_CHECKING:
    from tda_circuits.compiler.run import Run

# Noise takes a bit toward a fair coin, and hardly past it. Results are refused as another circuit's
# only if a bit is wrong in more than this share of the shots, and that is beyond chance.
_MOST_WRONG_SHARE, _BEYOND_CHANCE = 0.55, 1e-9

Counts = NDArray[np.int64]


class Outcomes(NamedTuple):
    """The shots of one circuit, by what they gave.

    Attributes:
        cliques: Those that gave a clique of the right parity.
        others: Those that gave another string of that parity.
        dropped: Those of the wrong parity, which only an error can give.
    """

    cliques: int
    others: int
    dropped: int


def moment_tally(run: "Run", results: Sequence[object]) -> Tally:
    """Decode the results of all the circuits, which come in the order of `MomentShots.shots`.

    Raises:
        InputError: These are not the results of those circuits.
    """
    shots = cast(MomentShots, run.circuit.estimation).shots
    counts = [counts_of(result, run.graph.n_vertices, may_be_empty=True) for result in results]
    if read_as := next((each.read_as for each in counts if each.read_as), None):
        check_bit_order(_first_steps(shots, counts), 1.0, read_as)
    numbered = enumerate(zip(shots, counts, strict=True))
    hits, misses, dropped = np.array([_outcomes(*each, place) for place, each in numbered]).T
    return tally_of_outcomes(run, hits, misses, dropped)


def tally_of_outcomes(run: "Run", hits: Counts, misses: Counts, dropped: Counts) -> Tally:
    """Decode the three counts of `Outcomes`, which each have an entry for every circuit."""
    shots = cast(MomentShots, run.circuit.estimation).shots
    kept = hits + misses
    if not (kept + dropped).any():
        raise InputError("These results hold no shots", "run each circuit at least once.")
    coefficients = coefficients_of(run.sizing)[[shot.steps for shot in shots]]
    # The moment of a circuit with no shot left could be anything from -1 to 1.
    has_shots, confidence = kept > 0, math.log(2 / run.plan.failure_budget["estimation"])
    ranges = squared_ranges(coefficients[has_shots], kept[has_shots])
    error = math.sqrt(confidence * ranges / 2) + np.abs(coefficients[~has_shots]).sum()
    terms = coefficients * (hits - misses) / np.maximum(kept, 1)
    kernel = _constant(run) + float(terms.sum())
    ends = [_least_kernel(run, kernel - error), kernel, _largest_kernel(run, kernel + error)]
    return Tally.of(
        _as_betti(run, np.array(ends)),
        noise_only=moment_noise(run),
        rounded=run.target.tolerance.rounded,
        shots=int((kept + dropped).sum()),
        successes=int(hits.sum()),
        dropped=int(dropped.sum()),
        weights=_weights(run, terms, kept),
    )


def _weights(run: "Run", terms: Array, kept: Counts) -> tuple[MeasuredWeight, ...]:
    """Sum each clique's own terms, which gives its entry on the filter's diagonal."""
    cliques = [shot.clique for shot in cast(MomentShots, run.circuit.estimation).shots]
    cliques = cliques[: run.facts.cliques]  # The circuits go through them once for each length.
    constant, *coefficients = coefficients_of(run.sizing)
    sums, kept = constant + terms.reshape(-1, len(cliques)).sum(0), kept.reshape(-1, len(cliques))
    sizes = np.abs(coefficients)
    ranges = np.array([squared_ranges(sizes[each > 0], each[each > 0]) for each in kept.T])
    confidence = math.log(2 * len(cliques) / run.plan.failure_budget["estimation"])
    errors = np.sqrt(confidence * ranges / 2) + sizes @ (kept == 0) + run.plan.filter_ripple
    return measured_weights(run, cliques, np.array([sums - errors, sums, sums + errors]))


def moment_decoding(run: "Run") -> dict[str, object]:
    """Say how to decode the circuits, as the entries of an exported header."""
    k, offset = run.facts.dim + 1, run.target.offset
    total = "betti_offset + the sum over the circuits of coefficient * (2 * successes / kept - 1)"
    return {
        "shots": run.plan.estimation.calls,
        "kept": f"the number of ones in readout, plus the circuit's steps, has the parity of {k}",
        "success": "the shot is kept, and every two vertices with a 1 in readout share an edge",
        "betti_offset": offset + _constant(run),
        "decode": f"round({total})" if run.target.tolerance.rounded else total,
    }


def parities_and_cliques(
    shot: MomentShot, strings: NDArray[np.uint64]
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Say of each string whether this shot keeps it, and whether it is then a success."""
    is_kept = np.bitwise_count(strings) % 2 == (len(shot.clique) + shot.steps) % 2
    return is_kept, is_kept & are_cliques(shot.graph, strings)


def _constant(run: "Run") -> float:
    """Give the part of the sum that takes no step, and so no circuit."""
    return run.facts.cliques * float(coefficients_of(run.sizing)[0])


def _first_steps(shots: Sequence[MomentShot], results: Sequence[Mapping[Bits, int]]) -> Verdicts:
    """Judge the shots of the circuits of one step, which add or remove just one vertex."""

    def verdict_on(bits: Bits, shot: MomentShot) -> Verdict:
        changed = set(np.flatnonzero(bits).tolist()) ^ set(shot.clique)
        return Verdict.SOUND if len(changed) == 1 else Verdict.IMPOSSIBLE

    verdicts = Verdicts()
    for shot, counts in zip(shots, results, strict=True):
        for bits, count in counts.items() if shot.steps == 1 else ():
            verdicts[verdict_on(bits, shot), verdict_on(bits[::-1], shot)] += count
    return verdicts


def _outcomes(shot: MomentShot, counts: Mapping[Bits, int], place: int) -> Outcomes:
    """Sort the shots of circuit number `place`, and refuse them if they cannot be its own."""
    masks = [mask_of(np.flatnonzero(bits).tolist()) for bits in counts]
    strings, times = np.array(masks, dtype=np.uint64), np.array([*counts.values()], dtype=np.int64)
    is_kept, is_success = parities_and_cliques(shot, strings)
    hits, kept, total = int(times[is_success].sum()), int(times[is_kept].sum()), int(times.sum())
    if _is_mostly(total - kept, total):
        raise _not_its_result(
            place, f"{total - kept:,} of its {total:,} shots have the wrong parity"
        )
    # One step flips each bit of the clique with the chance 1/n.
    if shot.steps == 1 and shot.graph.n > 1:
        flipped = strings ^ mask_of(shot.clique)
        for bit in range(shot.graph.n):
            if _is_mostly(wrong := int(times[flipped >> bit & 1 == 1].sum()), total):
                raise _not_its_result(place, f"bit {bit} is wrong in {wrong:,} of {total:,} shots")
    return Outcomes(hits, kept - hits, total - kept)


def _is_mostly(count: int, total: int) -> bool:
    """Say whether `count` wrong shots among `total` are more than noise could give."""
    if count <= _MOST_WRONG_SHARE * total:
        return False
    return bool(scipy.stats.binom.sf(count - 1, total, _MOST_WRONG_SHARE) < _BEYOND_CHANCE)


def _not_its_result(place: int, evidence: str) -> InputError:
    return InputError(
        f"Result {place} can hardly be that of circuit {place}, even with noise: {evidence}.",
        "Give the results of this graph's `experiments()`, in their order.",
    )


def _least_kernel(run: "Run", trace: float) -> float:
    """Give the least kernel with which the ripple could raise the filter's trace this high."""
    ripple = run.plan.filter_ripple
    return (trace - ripple * run.facts.cliques) / (1 - ripple)


def _largest_kernel(run: "Run", trace: float) -> float:
    """Give the largest kernel with which the ripple could lower the filter's trace this far."""
    ripple = run.plan.filter_ripple
    return (trace + ripple * run.facts.cliques) / (1 + ripple)


def _as_betti(run: "Run", kernels: Array) -> Array:
    return kernels.clip(0, run.facts.cliques) + run.target.offset


def moment_noise(run: "Run") -> float:
    """Give the estimate, before any rounding, that strings of fair coins would give."""
    n, whole = run.graph.n_vertices, decompose(run.graph, DEFAULT_LIMITS, Assurance(run.graph))
    by_parity = [1, 0]  # The empty set is a clique too.
    for size in range(n, 0, -1):
        by_parity[size % 2] += whole.cliques(size)
    coefficients = coefficients_of(run.sizing)
    shares = [
        by_parity[(run.facts.dim + 1 + t) % 2] / 2 ** (n - 1) for t in range(len(coefficients))
    ]
    moments = 2 * np.array(shares) - 1
    kernel = _constant(run) + run.facts.cliques * (coefficients[1:] @ moments[1:])
    return float(_as_betti(run, kernel))
