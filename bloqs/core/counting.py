"""Counting the single gates of a stage, and the calls between stages."""

import functools
from collections import Counter

from attrs import frozen
from qualtran import Bloq, CompositeBloq, DecomposeNotImplementedError, DecomposeTypeError
from qualtran.bloqs.basic_gates import Power, TwoBitCSwap
from qualtran.bloqs.mcmt import And
from qualtran.resource_counting import GateCounts, QECGatesCost, get_cost_value
from qualtran.resource_counting.classify_bloqs import bloq_is_rotation

from bloqs.core import leaves
from bloqs.core.sizes import is_expression
from bloqs.core.stage import CACHED_BLOQS, Stage, callees_of


@frozen
class GateCount:
    """The gates of a bloq, counted from its decomposition.

    Attributes:
        toffoli: The number of Toffolis, with each And and each controlled swap counted as one.
        clifford: The number of Clifford gates. Undoing an And takes one.
        measurement: The number of measurements. Undoing an And takes one, and so does a reset.
        t: The number of T gates. No compiled circuit has any, but a controlled Hadamard takes two.
        rotation: The number of rotations by other angles, which only a wrapped bloq of Qualtran's
            can bring.
    """

    toffoli: int
    clifford: int
    measurement: int
    t: int = 0
    rotation: int = 0


@functools.lru_cache(CACHED_BLOQS)
def leaves_of(bloq: Bloq) -> Counter[Bloq]:
    """Count how often a bloq runs each gate. A bloq that is not a stage is taken as one gate."""
    if not isinstance(bloq, Stage):
        return Counter({bloq: 1})
    total: Counter[Bloq] = Counter()
    for callee, calls in callees_of(bloq).items():
        for leaf, count in leaves_of(callee).items():
            total[leaf] += calls * count
    return total


def count_gates(bloq: Bloq) -> GateCount:
    """Count the gates of any bloq, by following its decomposition down to single gates.

    Unlike Qualtran's `QECGatesCost`, this never takes a bloq's word for what it costs.

    Args:
        bloq: One of ours, one of Qualtran's, or a mixture.

    Returns:
        The counts, as the attributes `toffoli`, `clifford`, `measurement`, `t` and `rotation`.

    Raises:
        ValueError: If some bloq below states a cost, but does not decompose into gates.
        DecomposeTypeError: If one of our stages is symbolic.
    """
    found = _single_gates(bloq)
    foreign = GateCounts()
    for gate in found.keys() - leaves.LEAVES:
        foreign += found[gate] * get_cost_value(gate, QECGatesCost())
    return GateCount(
        toffoli=sum(found[leaf] for leaf in leaves.TOFFOLIS)
        + (foreign.toffoli + foreign.and_bloq + foreign.cswap),
        clifford=sum(found[leaf] for leaf in leaves.CLIFFORDS)
        + (found[leaves.UNAND] + foreign.clifford),
        measurement=found[leaves.UNAND] + found[leaves.DISCARD] + foreign.measurement,
        t=foreign.t,
        rotation=foreign.rotation,
    )


def _single_gates(bloq: Bloq) -> Counter[Bloq]:
    """Count each gate as `leaves_of` does, but with Qualtran's bloqs decomposed too."""
    found = leaves_of(bloq)
    if found.keys() <= leaves.LEAVES:
        return found
    total: Counter[Bloq] = Counter()
    for leaf, calls in found.items():
        for gate, count in _gates_of_foreign(leaf).items():
            total[gate] += calls * count
    return total


@functools.lru_cache(CACHED_BLOQS)
def _gates_of_foreign(bloq: Bloq) -> Counter[Bloq]:
    if bloq in leaves.LEAVES or isinstance(bloq, And | TwoBitCSwap) or bloq_is_rotation(bloq):
        return Counter({bloq: 1})
    if isinstance(bloq, Power) and not is_expression(bloq.power):
        return Counter({gate: n * bloq.power for gate, n in _single_gates(bloq.bloq).items()})
    try:
        whole = bloq if isinstance(bloq, CompositeBloq) else bloq.decompose_bloq()
    except (DecomposeNotImplementedError, DecomposeTypeError) as error:
        if type(bloq).__module__.startswith("bloqs."):
            raise
        if bloq.bloq_counts():
            raise ValueError(
                f"{bloq} states a cost, but has no gates to count. Qualtran's QECGatesCost "
                "gives the cost that it states."
            ) from error
        return Counter({bloq: 1})
    return sum((_single_gates(part.bloq) for part in whole.bloq_instances), Counter())


def toffolis(bloq: Bloq) -> int:
    """Count the Toffolis of a bloq, as `count_gates` does.

    Args:
        bloq: A bloq that decomposes into gates.

    Returns:
        The number of Toffolis, with each And and each controlled swap counted as one.

    Raises:
        ValueError: If the bloq has rotations, whose cost that number would leave out.
    """
    count = count_gates(bloq)
    if count.rotation:
        raise ValueError(f"{bloq} has rotations, which a count of Toffolis would leave out.")
    return count.toffoli


def calls_to(target: Bloq, within: Bloq) -> int:
    """Count how often `within` runs `target` or its inverse."""
    wanted = {target, target.adjoint()}

    @functools.cache
    def calls(bloq: Bloq) -> int:
        if not isinstance(bloq, Stage):
            return 0
        if bloq in wanted:
            return 1
        return sum(times * calls(callee) for callee, times in callees_of(bloq).items())

    return calls(within)


def distinct_stages(root: Stage) -> list[Stage]:
    """List `root` and every stage below it, each once and after the stages that it calls."""
    found: dict[Stage, None] = {}

    def visit(stage: Stage) -> None:
        if stage not in found:
            for callee in callees_of(stage):
                if isinstance(callee, Stage):
                    visit(callee)
            found[stage] = None

    visit(root)
    return list(found)
