"""From the measured bits of many shots to a Betti number."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import scipy

from bloqs.circuits.shots import Shot
from bloqs.variants.compact.slots import slots_of
from tda_circuits.compiler.assembly import stages_of
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.run import Run
from tda_circuits.errors import InputError

Bits = tuple[int, ...]


@dataclass(frozen=True)
class ShotEstimate:
    """A Betti number from shots.

    Attributes:
        estimate: Rounded to a whole number under `exact`.
        interval: Holds the true value with probability `confidence`, on a machine with no noise,
            for any number of shots. It is exact for the binomial, and allows for the filter's leak.
    """

    estimate: float
    interval: tuple[float, float]
    confidence: float
    shots: int
    successes: int


def shot_rule(run: Run) -> str:
    """When a shot counts as a success, in words."""
    width, k = run.choice.sampler.preparation.width, run.facts.dim + 1
    held = f"have a 1 at just the {k} vertices of a clique"
    if run.plan.encoding == "compact":
        held = (
            f"are {k + 1} slots, each a number from its lowest bit up and then a flag, where just "
            "one flag is 1 and the other slots' numbers are a clique"
        )
    outside = " that the earlier graph lacks" if run.subgraph else ""
    return f"the first {width} bits of readout {held}{outside}, and its other bits are 0"


def decode_shots(compilation: Compilation, results: Any) -> ShotEstimate:
    """`results` is one run's, or a list with one for each run of a persistent Betti number."""
    compilation.required_circuit()
    terms = [(term.sign, term.run) for term in compilation.terms if term.run]
    results = results if isinstance(results, Sequence) else [results]
    if len(results) != len(terms):
        raise InputError(f"Give one result for each of the {len(terms)} runs, in a list.")
    ends, shots, successes = np.full(3, float(compilation.classical_part)), 0, 0
    for (sign, run), result in zip(terms, results, strict=True):
        if not isinstance(shot := stages_of(run.circuit).get("shot"), Shot):
            raise InputError("Direct estimation has no shots; compile with --estimation shots.")
        counts = _counts(result, shot.shapes["readout"][0])
        hits = sum(count for bits, count in counts.items() if _succeeded(bits, run, shot.width))
        ends += sign * _estimates(run, hits, counts.total())[::sign]
        shots, successes = shots + counts.total(), successes + hits
    low, estimate, high = ends.tolist()
    interval = max(low, 0), max(high, 0)
    return ShotEstimate(estimate, interval, 1 - compilation.options.failure, shots, successes)


def _estimates(run: Run, hits: int, shots: int) -> np.ndarray:
    """The least Betti number that fits the hits, the estimate, and the largest."""
    budget, target, scale = run.sizing.budget, run.target, float(run.decoder.scale())
    test = scipy.stats.binomtest(hits, shots)
    low, high = test.proportion_ci(1 - run.plan.failure_budget["estimation"])
    spread = target.count_spread * math.exp(2 * budget.unevenness)
    lost = budget.lost_share * target.cliques
    if rows := budget.table_rows:  # by Hoeffding's inequality
        chance = run.plan.failure_budget["table"]
        lost += target.cliques * math.sqrt(math.log(2 / chance) / (2 * rows))
    least = scale * low / spread - float(budget.ripple) ** 2 * target.cliques - lost
    ends = np.array([least, scale * hits / shots, scale * high * spread + lost]) + target.offset
    return np.rint(ends) if target.tolerance.rounded else ends


def _counts(result: Any, width: int) -> Counter[Bits]:
    """How often each string of bits came, with bit 0 first."""
    counts: Counter[Bits] = Counter()
    try:
        if isinstance(result, Mapping):
            for key, count in result.items():
                bits = key.split()[0][::-1] if isinstance(key, str) else key
                counts[tuple(map(int, bits))] += count
        else:
            found = result.measurements
            imported = [f"readout_bits_{i}" for i in range(width)]  # from an OpenQASM file
            keys = ["readout"] if "readout" in found else imported
            counts.update(map(tuple, np.hstack([found[key] for key in keys]).tolist()))
        is_sound = all(len(bits) == width and {*bits} <= {0, 1} for bits in counts)
        is_sound &= all(count >= 0 and count == int(count) for count in counts.values())
    except (AttributeError, LookupError, TypeError, ValueError):
        is_sound = False
    if not (is_sound and counts.total()):
        raise InputError(
            f"Give the results of this circuit's stage `shot`, which measures {width} bits: a "
            "cirq.Result, or whole counts by string (bit 0 last) or by tuple (bit 0 first)."
        )
    return Counter({bits: int(count) for bits, count in counts.items()})


def _succeeded(bits: Bits, run: Run, width: int) -> bool:
    k, members = run.facts.dim + 1, np.flatnonzero(bits[:width]).tolist()
    if run.plan.encoding == "compact":
        slots = zip(*slots_of(bits[:width], k), strict=True)
        members = [int("".join(map(str, number[::-1])), 2) for number, empty in slots if not empty]
    if any(bits[width:]) or len(members) != k or max(members) >= run.graph.n_vertices:
        return False
    pairs = set(combinations(sorted(members), 2))
    graph, subgraph = run.edge_sets
    return pairs <= graph and not (run.subgraph and pairs <= subgraph)
