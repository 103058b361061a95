"""From the measured bits of one run's shots to its Betti number."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from bloqs.variants.compact.slots import slots_of
from tda_circuits.compiler.budget import Array
from tda_circuits.compiler.methods.base import Tally
from tda_circuits.errors import InputError

if TYPE_CHECKING:
    from tda_circuits.compiler.run import Run

Bits = tuple[int, ...]


def tally_of(run: "Run", result: object) -> Tally:
    """Decode many measurements of the run's stage `shot`.

    Args:
        run: The run whose shot was measured.
        result: A `cirq.Result`, or counts by string (bit 0 last) or by tuple (bit 0 first).

    Raises:
        InputError: The result is none of those, or is not of this shot's width.
    """
    counts = _counts(result, run.stages["shot"].shapes["readout"][0])
    width = run.choice.sampler.preparation.width
    hits = sum(count for bits, count in counts.items() if _succeeded(bits, run, width))
    return Tally(_estimates(run, hits, counts.total()), counts.total(), hits)


def shot_decoding(run: "Run", planned: int | None) -> dict[str, object]:
    """Say how to decode shots, with the number that the guarantee needs if that was `planned`."""
    formula = run.decoder.as_formula("successes / shots")
    return {"shots": planned, "success": _shot_rule(run), **formula}


def _shot_rule(run: "Run") -> str:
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


def _estimates(run: "Run", hits: int, shots: int) -> Array:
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


def _succeeded(bits: Bits, run: "Run", width: int) -> bool:
    k, members = run.facts.dim + 1, np.flatnonzero(bits[:width]).tolist()
    if run.plan.encoding == "compact":
        slots = zip(*slots_of(bits[:width], k), strict=True)
        members = [int("".join(map(str, number[::-1])), 2) for number, empty in slots if not empty]
    if any(bits[width:]) or len(members) != k or max(members) >= run.graph.n_vertices:
        return False
    pairs = set(combinations(sorted(members), 2))
    graph, subgraph = run.edge_sets
    return pairs <= graph and not (run.subgraph and pairs <= subgraph)
