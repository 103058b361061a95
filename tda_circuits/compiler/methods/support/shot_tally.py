"""Turns the measured bits of one run's shots into its Betti number."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, cast

import numpy as np
import scipy

from bloqs.circuits.shots import Shot
from bloqs.variants.compact.slots import number_bits
from tda_circuits.classical.cliques.skeleton import Skeleton
from tda_circuits.classical.holes.named import MeasuredWeight
from tda_circuits.compiler.budget import Array
from tda_circuits.compiler.methods.base import Tally
from tda_circuits.compiler.methods.support.bit_order import Verdict, Verdicts, check_bit_order
from tda_circuits.compiler.methods.support.clique_weights import Clique, measured_weights
from tda_circuits.compiler.methods.support.measured_bits import Bits, Counts, counts_of
from tda_circuits.errors import InputError

if TYPE_CHECKING:
    from tda_circuits.compiler.run import Run

# With more cliques than this, those that no shot gave are left out of the weights.
_MOST_UNSEEN, _MOST_LISTING_TRIALS = 10_000, 2_000_000
_BEYOND_CHANCE = 1e-9


def tally_of(run: "Run", result: object) -> Tally:
    """Decode many measurements of the run's stage `shot`.

    Args:
        run: The run whose shot was measured.
        result: Its measurements, in any form that `counts_of` reads.

    Raises:
        InputError: The result has no such form, or this shot can hardly have given it.
    """
    counts = counts_of(result, run.stages["shot"].shapes["readout"][0])
    successes = {clique: int(count) for clique, count in successes_by_clique(run, counts).items()}
    _check_fit(run, counts, sum(successes.values()))
    return tally_of_successes(run, successes, counts.total(), int(_drops(run, counts)))


def tally_of_successes(
    run: "Run", successes: Mapping[Clique, int], shots: int, dropped: int
) -> Tally:
    """Decode how many of the shots succeeded with each clique, and how many were dropped."""
    hits, kept = sum(successes.values()), shots - dropped
    ends = _estimates(run, np.array(hits), kept, run.target.cliques) + run.target.offset
    tally = Tally.of(
        ends,
        noise_only=shot_noise(run),
        rounded=run.target.tolerance.rounded,
        shots=shots,
        successes=hits,
        dropped=dropped,
        weights=_weights(run, successes, kept),
    )
    # A machine that does nothing has no success either, so that must not read as certainty.
    return tally if hits else tally._replace(ends=(*tally.ends[:2], float(ends[2])))


def _check_fit(run: "Run", counts: Counts, successes: int) -> None:
    """Refuse shots that fit far better reversed, or that fit worse than any noise would leave."""
    shot, sampled = cast(Shot, run.stages["shot"]), run.plan.amplified_success
    if counts.read_as:
        verdicts = Verdicts()
        for bits, count in counts.items():
            verdicts[verdict_on(bits, run, shot), verdict_on(bits[::-1], run, shot)] += count
        reversed_ = successes_by_clique(run, {bits[::-1]: count for bits, count in counts.items()})
        check_bit_order(
            verdicts, sampled, counts.read_as, (successes, int(sum(reversed_.values())))
        )
    if not any(count and _is_sampled(bits, shot) for bits, count in counts.items()):
        least = min(sampled, 0.5**shot.sample_checks)
        if (1 - least) ** counts.total() < _BEYOND_CHANCE:
            raise InputError(
                f"Each of these {counts.total():,} shots says that its sample failed, which even "
                "pure noise would hardly give",
                "give the results of this graph's shot, with the same options.",
            )


def verdict_on(bits: Bits, run: "Run", shot: Shot) -> Verdict:
    """Say whether the shot could give this string on a machine with no noise.

    The walk from a clique stays among the cliques of k - 1 to k + 1 vertices and what one call of
    the Dirac operator makes of them, which is to add or remove a vertex.
    """
    if not _is_sampled(bits, shot):
        return Verdict.UNSAMPLED
    k, members = run.facts.dim + 1, run.members_in(bits[: shot.width])
    if run.plan.encoding == "compact":
        is_possible = len(members) >= k - 1
    else:
        # Each call flips one vertex, unless it has left the walk's ancilla, which comes last, set.
        is_on_block = not any(bits[len(bits) - shot.filter.walk.ancilla_size :])
        is_odd = is_on_block and (len(members) - k) % 2
        is_possible = abs(len(members) - k) <= 2 and not is_odd
    is_sound = is_possible and _is_near_a_clique(members, run)
    return Verdict.SOUND if is_sound else Verdict.IMPOSSIBLE


def _is_near_a_clique(members: Sequence[int], run: "Run") -> bool:
    """Say whether these vertices are a clique, or would be without one of them."""
    pairs = combinations(enumerate(members), 2)
    missing = [{i, j} for (i, u), (j, v) in pairs if (u, v) not in run.edge_sets[0]]
    return not missing or bool(set.intersection(*missing))


def _is_sampled(bits: Bits, shot: Shot) -> bool:
    return not any(bits[shot.width : shot.width + shot.sample_checks])


def _weights(run: "Run", successes: Mapping[Clique, int], kept: int) -> tuple[MeasuredWeight, ...]:
    """Estimate each clique's weight as the Betti number is estimated, from its own successes."""
    cliques, k, skeleton = set(successes), run.facts.dim + 1, Skeleton(run.graph)
    if run.facts.cliques <= _MOST_UNSEEN and skeleton.grow(k, _MOST_LISTING_TRIALS):
        cliques.update(map(tuple, skeleton.rows(k).tolist()))
    listed = sorted(cliques)
    hits = np.array([successes.get(clique, 0) for clique in listed])
    ends = _estimates(run, hits, kept, most=1, bounds=max(run.facts.cliques, len(listed)))
    return measured_weights(run, listed, ends)


def successes_by_clique(run: "Run", counts: Mapping[Bits, float]) -> dict[Clique, float]:
    """Sum the counts, or the probabilities, of the strings that succeed with each clique."""
    width, found = cast(Shot, run.stages["shot"]).width, dict[Clique, float]()
    for bits, count in counts.items():
        if clique := _clique_of_success(bits, run, width):
            found[clique] = found.get(clique, 0) + count
    return found


def successes_and_drops(run: "Run", counts: Mapping[Bits, float]) -> tuple[float, float]:
    """Sum the counts, or the probabilities, of the strings that succeed and of those to drop."""
    return sum(successes_by_clique(run, counts).values()), _drops(run, counts)


def _drops(run: "Run", counts: Mapping[Bits, float]) -> float:
    """Sum the counts, or the probabilities, of the strings whose parity only an error can give."""
    shot = cast(Shot, run.stages["shot"])
    wrong = (count for bits, count in counts.items() if _has_wrong_parity(bits, run, shot))
    return sum(wrong) if _keeps_parity(run) else 0


def shot_decoding(run: "Run", planned: int | None) -> dict[str, object]:
    """Say how to decode shots, with the number that the guarantee needs if that was `planned`."""
    formula = run.decoder.as_formula("successes / shots")
    return {"shots": planned, "success": _shot_rule(run), **formula}


def _shot_rule(run: "Run") -> str:
    """Say in words when a shot counts as a success."""
    width, k = run.choice.sampler.preparation.width, run.facts.dim + 1
    held = f"have a 1 at just the {k} vertices of a clique"
    if run.plan.encoding == "compact":
        held = (
            f"are {k + 1} slots, each a number from its lowest bit up and then a flag, where just "
            "one flag is 1 and the other slots' numbers are a clique"
        )
    outside = " that the earlier graph lacks" if run.subgraph else ""
    return f"the first {width} bits of readout {held}{outside}, and its other bits are 0"


def _estimates(run: "Run", hits: Array, shots: int, most: float, bounds: int = 1) -> Array:
    """Give the least weight in the kernel that fits the hits, the estimate, and the largest.

    Args:
        run: The run.
        hits: The successes with some set of cliques, or with each of several.
        shots: The shots that were kept.
        most: The number of cliques in each set.
        bounds: How many such intervals must all hold at once.
    """
    if not shots:
        return np.multiply.outer([0.0, 0.0, most], np.ones_like(hits))
    budget, target, scale = run.sizing.budget, run.target, float(run.decoder.scale())
    # Clopper and Pearson's exact interval.
    tail, misses = run.plan.failure_budget["estimation"] / (2 * bounds), shots - hits
    low = np.where(hits, scipy.special.betaincinv(hits, misses + 1, tail), 0)
    high = np.where(misses, scipy.special.betainccinv(hits + 1, misses, tail), 1)
    spread = target.count_spread * math.exp(2 * budget.unevenness)
    lost = budget.lost_share * target.cliques
    if rows := budget.table_rows:  # by Hoeffding's inequality
        chance = run.plan.failure_budget["table"]
        lost += target.cliques * math.sqrt(math.log(2 * bounds / chance) / (2 * rows))
    least = scale * low / spread - float(budget.ripple) ** 2 * most - lost
    return np.array([least, scale * hits / shots, scale * high * spread + lost])


def _keeps_parity(run: "Run") -> bool:
    """Say whether a sample of k vertices keeps that parity through the filter's even steps."""
    return (
        run.plan.encoding == "one-hot"
        and not cast(Shot, run.stages["shot"]).filter.walk.ancilla_size
    )


def _has_wrong_parity(bits: Bits, run: "Run", shot: Shot) -> bool:
    """Say whether the shot's sample succeeded, and yet the set has a parity that it cannot have."""
    return _is_sampled(bits, shot) and sum(bits[: shot.width]) % 2 != (run.facts.dim + 1) % 2


def shot_noise(run: "Run") -> float:
    """Give the estimate, before any rounding, that strings of fair coins would give."""
    shot = cast(Shot, run.stages["shot"])
    strings, k = run.facts.cliques, run.facts.dim + 1
    if run.plan.encoding == "compact":
        # Any slot may be the empty one, and it may hold any number.
        strings *= math.factorial(k + 1) << number_bits(run.graph.n_vertices)
    dropped = 0.5 ** (shot.sample_checks + 1) if _keeps_parity(run) else 0
    success = strings / (1 << shot.shapes["readout"][0]) / (1 - dropped)
    return float(run.decoder.scale()) * success + run.target.offset


def _clique_of_success(bits: Bits, run: "Run", width: int) -> Clique | None:
    """Give the clique that a shot holds, if it succeeded."""
    k, members = run.facts.dim + 1, run.members_in(bits[:width])
    if any(bits[width:]) or len(members) != k or max(members) >= run.graph.n_vertices:
        return None
    pairs = set(combinations(members, 2))
    graph, subgraph = run.edge_sets
    is_member = pairs <= graph and not (run.subgraph and pairs <= subgraph)
    return members if is_member else None
